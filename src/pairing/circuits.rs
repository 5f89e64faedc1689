//! Pairs ISUP, which has no transaction IDs: an IAM is settled by what next happens on its circuit.

use super::circuit_message::CircuitMessage;
use super::decoded::Answered;
use super::event::{Emit, PairingEvent};
use super::keys::{Circuit, ScopedTid};
use super::link_state::HeldCircuit;
use super::missed::Missed;
use super::pairer::{Pairer, may_have_missed_answer};
use super::pending::Slot;
use super::requests::Asking;
use super::transaction::Outcome;
use crate::codec::message::{CircuitAct, CircuitSignal, Tid};
use crate::transport::{Message, MessageState, Origin};

/// How a message settles the IAM before it, if it does. The IAM's own sender sends forward.
fn outcome_of(act: CircuitAct, is_forward: bool) -> Option<Outcome> {
    match (act, is_forward) {
        (CircuitAct::Accept, false) => Some(Outcome::Result),
        (CircuitAct::Release, false) => Some(Outcome::Error),
        (CircuitAct::Release, true) | (CircuitAct::Reset { .. }, _) => Some(Outcome::Abort),
        (CircuitAct::Accept, true) | (CircuitAct::Seize | CircuitAct::Other, _) => None,
    }
}

impl Pairer {
    pub(super) fn pair_on_circuit(&mut self, message: &Message, signal: CircuitSignal, emit: &mut Emit<'_>) {
        let further = if let CircuitAct::Reset { further } = signal.act { further } else { 0 };
        for cic in signal.cic..=signal.cic.saturating_add(further.into()) {
            self.signal_circuit(message, CircuitSignal { cic, ..signal }, emit);
        }
    }

    fn signal_circuit(&mut self, message: &Message, signal: CircuitSignal, emit: &mut Emit<'_>) {
        let Some(state) = self.links.get_mut(&message.origin.link) else { return };
        let CircuitSignal { cic, act } = signal;
        let held = match act {
            CircuitAct::Seize | CircuitAct::Release | CircuitAct::Reset { .. } => {
                state.held_circuits.remove(&cic)
            }
            CircuitAct::Accept | CircuitAct::Other => state.held_circuits.get(&cic).copied(),
        };
        let tid = ScopedTid { scope: state.circuit_scope, tid: Tid::of_circuit(cic) };
        let seizure = self.pending.on_circuit(Circuit { scope: tid.scope, cic });
        let is_answer = seizure.is_some_and(|slot| self.settle_seizure(slot, message, act, emit));
        if act == CircuitAct::Seize {
            self.seize(message, cic, tid, emit);
        } else if let Some(held) = held.filter(|_| !is_answer) {
            self.tell_call(message, act, held, emit);
        }
    }

    /// True if the message is the IAM's answer.
    fn settle_seizure(
        &mut self,
        slot: Slot,
        message: &Message,
        act: CircuitAct,
        emit: &mut Emit<'_>,
    ) -> bool {
        let Origin { link, side, place } = message.origin;
        let (Some(request), Some(state)) = (self.pending.get_mut(slot), self.links.get(&link)) else {
            return false;
        };
        let outcome = outcome_of(act, side == request.asker);
        if outcome.is_none() && act != CircuitAct::Seize {
            return false;
        }
        let is_hole_backward = if side == request.asker {
            message.state == MessageState::NearGap
        } else {
            message.follows_hole()
        };
        if is_hole_backward {
            request.note_missed(Missed::Answer);
        }
        // After an answer that the capture missed, a release is only the call's ordinary end.
        let may_follow_answer = act != CircuitAct::Accept && may_have_missed_answer(request, state);
        let is_in_time = place.time <= request.transaction.deadline;
        let Some(outcome) = outcome.filter(|_| is_in_time && !may_follow_answer) else {
            self.give_up(slot, emit);
            return false;
        };
        let Some(request) = self.pending.remove(slot) else { return false };
        let mut transaction = request.transaction;
        transaction.response = Some(place);
        transaction.response_message = Some(message.number);
        transaction.outcome = outcome;
        self.answers.push(Answered { component: Some(0), transaction, is_on_its_way: false });
        true
    }

    fn seize(&mut self, message: &Message, cic: u16, tid: ScopedTid, emit: &mut Emit<'_>) {
        self.open_invokes(message, Asking { tid, silence: None, is_ambiguous: false }, emit);
        let is_emergency =
            self.package.components.iter().any(|iam| !iam.operation.is_ordinary(&iam.parameters));
        if is_emergency && let Some(state) = self.links.get_mut(&message.origin.link) {
            let gaps = state.gap_counts();
            let Origin { side, place, .. } = message.origin;
            let held = HeldCircuit { seizure: self.last_serial, seized_by: side, since: place.time, gaps };
            state.held_circuits.insert(cic, held);
        }
    }

    fn tell_call(&mut self, message: &Message, act: CircuitAct, held: HeldCircuit, emit: &mut Emit<'_>) {
        let Some(component) = self.package.components.first() else { return };
        let Origin { link, side, place } = message.origin;
        // The circuit is free by now in any case. But if the capture missed its next IAM, the cause is that call's.
        let gaps = self.links.get(&link).map(|state| state.gap_counts());
        let is_own_cause =
            gaps == Some(held.gaps) && !message.follows_hole() && message.state == MessageState::Whole;
        let release_cause = component.parameters.trunk().and_then(|trunk| trunk.release_cause);
        self.last_serial += 1;
        emit(PairingEvent::OnCircuit(&CircuitMessage {
            seizure: held.seizure,
            serial: self.last_serial,
            place,
            operation: component.operation,
            code: component.operation_code,
            act,
            is_forward: side == held.seized_by,
            release_cause: release_cause.filter(|_| is_own_cause),
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_far_end_accepts_or_refuses() {
        assert_eq!(outcome_of(CircuitAct::Accept, false), Some(Outcome::Result));
        assert_eq!(outcome_of(CircuitAct::Release, false), Some(Outcome::Error));
        assert_eq!(outcome_of(CircuitAct::Accept, true), None);
        assert_eq!(outcome_of(CircuitAct::Release, true), Some(Outcome::Abort));
    }

    #[test]
    fn a_reset_from_either_end_aborts_and_other_messages_settle_nothing() {
        for is_forward in [false, true] {
            assert_eq!(outcome_of(CircuitAct::Reset { further: 0 }, is_forward), Some(Outcome::Abort));
            assert_eq!(outcome_of(CircuitAct::Other, is_forward), None);
        }
    }
}
