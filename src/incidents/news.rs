//! What is told of an incident while the input goes on.

/// The same in all the news of one incident. They count from 1, in the order in which they are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IncidentNumber(pub u64);

/// Each number has one `Began`, then any `Spread`, and then exactly one of the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Began,
    /// It goes on, and its carriers are no longer those that were told.
    Spread,
    /// Its record is final, and the same as a file gives. It is still ongoing only if the input has ended.
    Ended,
    /// It was not seen to end, but can be followed no further: the input has stopped, or its links or calls
    /// have given no sign for a day. Its record is final, and still ongoing.
    GivenUp,
    /// It has turned out to be part of this other incident.
    PartOf(IncidentNumber),
    /// Later packets have shown that it was no incident.
    Withdrawn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct News {
    pub number: IncidentNumber,
    pub change: Change,
}

impl News {
    /// Whether more news of this incident will come.
    pub fn is_active(self) -> bool {
        matches!(self.change, Change::Began | Change::Spread)
    }
}
