//! What the first bytes of a run say of the message that may begin there.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// A package of this size begins here; it may be longer than the bytes at hand.
    Package(usize),
    /// A package in the indefinite form begins here, and has not ended yet.
    Unfinished,
    /// Too few bytes to tell.
    Undecided,
    TooLarge,
    No,
}
