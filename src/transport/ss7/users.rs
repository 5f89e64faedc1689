//! Tells which of SCCP's users a message is for: ANSI TCAP, MAP on ITU TCAP, or one that is not read.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::sccp::{GMLC_SUBSYSTEM, Unitdata};
use crate::base::Map;
use crate::base::limits::{DIALOGUES, MESSAGE_BYTES};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::ansi_tcap::framing::{self, Start};
use crate::codec::message::Tid;
use crate::codec::{WireFormat, itu_tcap};
use crate::net::Skip;
use crate::transport::node::Node;
use crate::transport::route::Hop;

const ITU_TCAP_TAGS: RangeInclusive<u8> = 0x60..=0x6F;
/// The longest timer of a MAP location operation.
const DIALOGUE_TIME: Elapsed = Elapsed::seconds(600);

/// One side's ID for a dialogue.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DialogueId {
    node: Node,
    tid: Tid,
}

struct NotedDialogue {
    id: DialogueId,
    time: Time,
}

/// Only a dialogue's first packages name its context, so one that belies its subsystems is remembered.
#[derive(Default)]
pub struct Users {
    /// When each was last seen.
    belying: Map<DialogueId, Time>,
    /// The oldest first.
    noted: VecDeque<NotedDialogue>,
}

impl Users {
    pub fn format_of(
        &mut self,
        bytes: &[u8],
        unitdata: &Unitdata,
        hop: &Hop,
        notices: &Notices,
    ) -> Result<WireFormat, Skip> {
        if bytes.len() > MESSAGE_BYTES.max {
            notices.reached(&MESSAGE_BYTES);
            return Err(Skip::OtherSs7User);
        }
        if bytes.first().is_some_and(|tag| ITU_TCAP_TAGS.contains(tag)) {
            return if self.is_map(bytes, unitdata, hop, notices) {
                Ok(WireFormat::ItuTcap)
            } else {
                Err(Skip::ItuTcap)
            };
        }
        if framing::expected(bytes) == Start::No { Err(Skip::OtherSs7User) } else { Ok(WireFormat::AnsiTcap) }
    }

    fn is_map(&mut self, bytes: &[u8], unitdata: &Unitdata, hop: &Hop, notices: &Notices) -> bool {
        let Some(envelope) = itu_tcap::envelope(bytes) else { return false };
        self.forget_old(hop.time, notices);
        let has_map_subsystem = unitdata.subsystems.into_iter().flatten().any(is_map_subsystem);
        let own = envelope.own_id.map(|tid| DialogueId { node: hop.calling, tid });
        let peer = envelope.peer_id.map(|tid| DialogueId { node: hop.called, tid });
        let belies_subsystems = match envelope.context_is_map {
            Some(is_map) => is_map != has_map_subsystem,
            None => peer.is_some_and(|peer| self.belying.contains_key(&peer)),
        };
        if let Some(id) = own {
            if belies_subsystems {
                self.belying.insert(id, hop.time);
                self.noted.push_back(NotedDialogue { id, time: hop.time });
            } else {
                self.belying.remove(&id);
            }
        }
        has_map_subsystem != belies_subsystems
    }

    fn forget_old(&mut self, now: Time, notices: &Notices) {
        while let Some(&NotedDialogue { id, time }) = self.noted.front() {
            if (now - time).abs() <= DIALOGUE_TIME {
                if self.noted.len() < DIALOGUES.max {
                    break;
                }
                notices.reached(&DIALOGUES);
            }
            self.noted.pop_front();
            if self.belying.get(&id) == Some(&time) {
                self.belying.remove(&id);
            }
        }
    }
}

/// The HLR, VLR, MSC, EIR and AuC; the GMLC; the SIWF, SGSN and GGSN (3GPP TS 23.003 8).
fn is_map_subsystem(subsystem: u8) -> bool {
    matches!(subsystem, 6..=10 | GMLC_SUBSYSTEM | 148..=150)
}
