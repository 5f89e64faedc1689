//! What an SS7 link has been used for, as far as that bears on how its next message is taken.

use super::routed::UserPart;
use crate::base::time::Time;
use crate::codec::message::{Stage, Tid};
use crate::codec::{WireFormat, itu_tcap};
use crate::transport::event::{MessageNumber, Side};
use crate::transport::sctp::Delivered;

#[derive(Clone, Copy)]
struct Begun {
    tid: Tid,
    message: MessageNumber,
}

#[derive(Default)]
pub struct Usage {
    /// It has carried more than MAP between nodes that are no GMLC.
    pub may_serve_calls: bool,
    /// Its last IAM.
    pub last_seizure: Option<Time>,
    /// The latest dialogue of ITU TCAP that each side began.
    begun: [Option<Begun>; 2],
}

impl Usage {
    pub fn note(&mut self, sent: Delivered, time: Time, format: WireFormat, user: &UserPart, bytes: &[u8]) {
        match user {
            UserPart::Sccp(unitdata) if format == WireFormat::ItuTcap => {
                self.may_serve_calls |= unitdata.is_of_gmlc();
                let begin = itu_tcap::envelope(bytes).filter(|envelope| envelope.stage == Stage::Opens);
                if let Some(tid) = begin.and_then(|begin| begin.own_id) {
                    self.begun[sent.side] = Some(Begun { tid, message: sent.number });
                }
            }
            UserPart::Isup { is_seizure: true, .. } => {
                self.may_serve_calls = true;
                self.last_seizure = Some(time);
            }
            UserPart::Sccp(_) | UserPart::Isup { .. } => self.may_serve_calls = true,
        }
    }

    /// Whether `asker` has begun a dialogue since `earlier`, under the ID that `bytes` answer. MAP's IDs
    /// may be short and its results empty, so two answers in a row may be the very same bytes.
    pub fn is_asked_again(&self, asker: Side, earlier: MessageNumber, bytes: &[u8]) -> bool {
        self.begun[asker].is_some_and(|begun| {
            begun.message > earlier
                && itu_tcap::envelope(bytes).is_some_and(|envelope| envelope.peer_id == Some(begun.tid))
        })
    }
}
