//! Headers that e2shark cannot see past, though E2 may lie behind them.

use super::skip::Skip;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unread {
    LinkType(u16),
    /// One of a protocol that is not read.
    ExportedPdu,
    EtherType(u16),
}

impl Unread {
    pub(super) fn reason(self) -> Skip {
        match self {
            Self::LinkType(_) | Self::ExportedPdu => Skip::LinkType,
            Self::EtherType(_) => Skip::NotIp,
        }
    }
}
