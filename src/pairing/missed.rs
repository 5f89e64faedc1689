//! What the capture missed. No vendor is blamed for any of it.

/// The part of a transaction that the capture may lack, from the least serious to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Missed {
    /// Any later packet on the link. A lost answer shows only in later packets, so without one,
    /// silence and loss look the same.
    LaterPackets,
    /// The rest of the wait: the capture ended before the requester's timer did.
    RestOfWait,
    /// Bytes, or a whole direction, that could hold the answer.
    Answer,
    /// The request that this answer belongs to. If it was paired, that may be with the wrong one.
    Request,
}
