//! Which hops of a link's answers a transfer point joins.

use super::timers::PAIRING_TIME;
use crate::base::limits::SS7_RELAYS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::transport::{DirectionId, HOP_TIME, Hop, MessageNumber};

/// An answer whose copy on another hop is awaited.
struct Sample {
    message: MessageNumber,
    hop: Hop,
    time: Time,
}

struct Relay {
    from: DirectionId,
    onward: Hop,
}

/// One answer at a time is followed, which is enough to learn routes that seldom change.
#[derive(Default)]
pub(super) struct Relays {
    sample: Option<Sample>,
    known: Vec<Relay>,
}

impl Relays {
    pub fn note_answer(&mut self, message: MessageNumber, hop: &Hop, time: Time) {
        if self.sample.as_ref().is_none_or(|sample| (time - sample.time).abs() > HOP_TIME) {
            self.sample = Some(Sample { message, hop: *hop, time });
        }
    }

    /// Where the addresses give the two hops no order, either may be the onward one.
    pub fn note_copy(&mut self, message: MessageNumber, copy: Hop, notices: &Notices) {
        let Some(sample) = self.sample.take_if(|sample| sample.message == message) else { return };
        for (from, onward) in [(sample.hop, copy), (copy, sample.hop)] {
            if let Some(direction) = from.direction.filter(|_| !onward.is_before(&from)) {
                self.known.retain(|relay| relay.from != direction);
                // As associations come and go, the oldest is nearly always long out of use.
                if self.known.len() == SS7_RELAYS.max
                    && self.known.pop().is_some_and(|oldest| copy.time - oldest.onward.time < PAIRING_TIME)
                {
                    notices.reached(&SS7_RELAYS);
                }
                self.known.insert(0, Relay { from: direction, onward });
            }
        }
    }

    /// The hop on which an earlier answer that came this way went on.
    pub fn onward_from(&self, hop: &Hop) -> Option<Hop> {
        self.known.iter().find(|relay| Some(relay.from) == hop.direction).map(|relay| relay.onward)
    }
}
