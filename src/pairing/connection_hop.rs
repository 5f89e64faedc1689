//! One of the connections that a Diameter request takes, by way of relays or when it is sent again.

use super::keys::ScopedTid;
use crate::transport::{End, LinkId, MessageNumber, Side};

#[derive(Clone, Copy)]
pub(super) struct ConnectionHop {
    pub link: LinkId,
    pub asker: Side,
    pub sender: End,
    pub receiver: End,
    /// The hop-by-hop ID.
    pub tid: ScopedTid,
    pub message: Option<MessageNumber>,
    /// Each side's count of gaps when it was sent.
    pub gaps_when_sent: [u32; 2],
    pub is_acked: bool,
    /// Only a relay's hop is, since an answer to the requester settles the request.
    pub is_answered: bool,
}
