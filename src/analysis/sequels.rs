//! The messages that go with a wanted request although they are no part of its transaction: the later
//! ones on an IAM's circuit, and a Diameter request's other hops with their answers.

use std::collections::VecDeque;

use crate::base::Set;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{SEIZED_CIRCUITS, UNRELEASED_CIRCUIT};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::message::{CircuitAct, CircuitSignal, EndToEndId, OperationCode, Stage, Tid};
use crate::codec::{WireFormat, isup};
use crate::pairing::{DecodedMessage, PAIRING_TIME};
use crate::transport::{LinkId, Node, Side};

/// It holds only what wanted requests have left open.
#[derive(Default)]
pub struct Sequels {
    circuits: Expiring<Circuit, CircuitState>,
    sweeps: Sweeps,
    requests: Set<DiameterKey>,
    /// The oldest first.
    expiries: VecDeque<Expiry>,
    notices: Notices,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Circuit {
    /// The lower first.
    nodes: [Node; 2],
    cic: u16,
}

#[derive(Clone, Copy, PartialEq)]
enum CircuitState {
    Seized,
    /// Only the RLC is still to come.
    Freed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum DiameterKey {
    OnAnyHop(EndToEndId),
    OnOneHop { link: LinkId, requester: Side, tid: Tid },
}

struct Expiry {
    time: Time,
    key: DiameterKey,
}

impl Sequels {
    pub fn new(notices: &Notices) -> Self {
        Self { notices: notices.clone(), ..Self::default() }
    }

    /// Takes every message in turn, and says whether it goes with an earlier one that was wanted.
    pub fn follows(&mut self, decoded: &DecodedMessage<'_>, is_wanted: bool) -> bool {
        match decoded.package.circuit {
            Some(signal) => self.on_circuit(decoded, signal, is_wanted),
            None => decoded.package.format == WireFormat::Diameter && self.in_diameter(decoded, is_wanted),
        }
    }

    fn on_circuit(&mut self, decoded: &DecodedMessage<'_>, signal: CircuitSignal, is_wanted: bool) -> bool {
        let now = decoded.message.origin.place.time;
        if self.sweeps.is_due(now) {
            self.circuits.expire(self.sweeps.cutoff(&UNRELEASED_CIRCUIT));
        }
        let mut nodes = decoded.link.ends.map(|end| end.node);
        nodes.sort_unstable();
        let circuit = Circuit { nodes, cic: signal.cic };
        match signal.act {
            CircuitAct::Seize => {
                if is_wanted {
                    self.circuits.insert(circuit, CircuitState::Seized, now, &SEIZED_CIRCUITS, &self.notices);
                } else {
                    self.circuits.remove(&circuit);
                }
                false
            }
            CircuitAct::Release => self.free(circuit),
            CircuitAct::Reset { further } => {
                let range = signal.cic..=signal.cic + u16::from(further);
                range.filter(|&cic| self.free(Circuit { cic, ..circuit })).count() > 0
            }
            CircuitAct::Other if is_release_complete(decoded) => self.circuits.remove(&circuit).is_some(),
            CircuitAct::Accept | CircuitAct::Other => {
                self.circuits.get(&circuit) == Some(&CircuitState::Seized)
            }
        }
    }

    /// False for a second release or reset, which may end a call whose IAM the capture missed.
    fn free(&mut self, circuit: Circuit) -> bool {
        let state = self.circuits.get_mut(&circuit);
        state.is_some_and(|state| std::mem::replace(state, CircuitState::Freed) == CircuitState::Seized)
    }

    fn in_diameter(&mut self, decoded: &DecodedMessage<'_>, is_wanted: bool) -> bool {
        let origin = decoded.message.origin;
        let now = origin.place.time;
        while let Some(expired) = self.expiries.pop_front_if(|expiry| expiry.time < now) {
            self.requests.remove(&expired.key);
        }
        let Some(tid) = decoded.package.tid else { return false };
        let on_this_hop = |requester| DiameterKey::OnOneHop { link: origin.link, requester, tid };
        if decoded.package.stage != Some(Stage::Opens) {
            return self.requests.remove(&on_this_hop(origin.side.other()));
        }
        let on_any_hop = decoded.package.end_to_end.map(DiameterKey::OnAnyHop);
        let is_copy = decoded.is_copy && on_any_hop.is_some_and(|key| self.requests.contains(&key));
        for key in on_any_hop.into_iter().chain([on_this_hop(origin.side)]) {
            if !is_wanted && !is_copy {
                self.requests.remove(&key);
            } else if self.requests.insert(key) {
                self.expiries.push_back(Expiry { time: now + PAIRING_TIME, key });
            }
        }
        is_copy
    }
}

fn is_release_complete(decoded: &DecodedMessage<'_>) -> bool {
    let code = decoded.package.components.first().and_then(|component| component.operation_code);
    code == Some(OperationCode::Number(isup::RLC.into()))
}
