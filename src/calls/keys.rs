//! Whether a call's location report and its trunk agree on its key.

use super::names::agree;
use crate::base::time::Time;
use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::message::Tid;
use crate::codec::operation::Protocol;
use crate::pairing::Transaction;
use crate::transport::LinkId;

/// Where a request is, for a finding that only a later transaction brings to light.
#[derive(Clone, Copy, Debug)]
pub struct Citation {
    pub protocol: Protocol,
    pub place: Place,
    pub link: LinkId,
    pub tid: Tid,
}

impl Citation {
    pub fn of(request: &Transaction) -> Self {
        let protocol = request.operation.protocol;
        Self { protocol, place: request.place(), link: request.link, tid: request.tid }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyDuty {
    /// An IAM carries a key that the GMLC assigned before it.
    CarryAssignedKey,
    /// The report of a call in wireline mode has its ESRK.
    ReportEsrk,
}

#[derive(Clone, Copy, Debug)]
pub struct KeyCheck {
    pub duty: KeyDuty,
    pub is_met: bool,
    pub request: Citation,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Keys {
    pub esrk: Option<Digits>,
    pub esrd: Option<Digits>,
}

impl Keys {
    pub fn is_empty(self) -> bool {
        self.esrk.or(self.esrd).is_none()
    }

    /// In either place, since the trunk's mode decides how a number is read.
    fn shares_one_with(self, other: Self) -> bool {
        [self.esrk, self.esrd].into_iter().any(|key| agree(key, other.esrk) || agree(key, other.esrd))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CarriedKeys {
    pub keys: Keys,
    pub iam: Citation,
}

/// Those in a report's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct AssignedKeys {
    pub keys: Keys,
    pub time: Time,
}

/// The ESRK of a report that the GMLC accepted.
#[derive(Clone, Copy, Debug)]
pub(super) struct GivenKey {
    pub time: Time,
    pub gaps_before: u32,
}

/// What one leg, or all of a call's, say of its keys. The legs come in any order, so each half of a
/// check waits here for the other.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KeyEvidence {
    pub carried: Option<CarriedKeys>,
    pub assigned: Option<AssignedKeys>,
    pub is_wireline: bool,
    /// It holds only if the call turns out to be in wireline mode.
    pub origination: Option<KeyCheck>,
    pub given: Option<GivenKey>,
}

impl KeyEvidence {
    pub fn add(&mut self, new: &Self) {
        self.carried = new.carried.or(self.carried);
        self.assigned = new.assigned.or(self.assigned);
        self.is_wireline |= new.is_wireline;
        self.origination = new.origination.or(self.origination);
        self.given = new.given.or(self.given);
    }

    /// Those that can now be made. Each is made once.
    pub fn take_checks(&mut self) -> Vec<KeyCheck> {
        let on_trunk = self.assigned.and_then(|assigned| {
            // A switch that has waited too long for its key routes on a default one.
            let carried = self.carried.take_if(|carried| assigned.time <= carried.iam.place.time)?;
            let is_met = carried.keys.shares_one_with(assigned.keys);
            Some(KeyCheck { duty: KeyDuty::CarryAssignedKey, is_met, request: carried.iam })
        });
        let on_report = self.origination.take_if(|_| self.is_wireline);
        on_trunk.into_iter().chain(on_report).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::KeyDuty::{self, CarryAssignedKey, ReportEsrk};
    use crate::calls::examples::*;
    use crate::codec::codes::PositionSource::Agps;
    use crate::pairing::examples::number;
    use crate::pairing::{Cause, Transaction};

    fn met(duty: KeyDuty, legs: impl IntoIterator<Item = Transaction>) -> Vec<bool> {
        let checks = assemble(legs).steps.into_iter().flat_map(|step| step.key_checks);
        checks.filter(|check| check.duty == duty).map(|check| check.is_met).collect()
    }

    #[test]
    fn only_an_iam_after_the_result_must_carry_the_assigned_key() {
        let assigning = || slr(0, ANN).with_core(|core| core.lcs.assigned_esrd = number(KEY)).after(2);
        assert_eq!(met(CarryAssignedKey, [assigning(), ncas_iam(3, ANN, KEY)]), [true]);
        assert_eq!(met(CarryAssignedKey, [assigning(), ncas_iam(3, ANN, OTHER_KEY)]), [false]);
        assert!(met(CarryAssignedKey, [assigning(), ncas_iam(1, ANN, OTHER_KEY)]).is_empty());
        assert!(met(CarryAssignedKey, [slr(0, ANN), ncas_iam(3, ANN, OTHER_KEY)]).is_empty());
    }

    #[test]
    fn a_wireline_calls_slr_is_judged_once_unless_its_result_may_have_been_missed() {
        let judged =
            |report| met(ReportEsrk, [report, iam(1), initial(2).located(Agps, 10).naming(ANN), rebid(30)]);
        assert_eq!(judged(slr(0, ANN).with_key(KEY)), [true]);
        assert_eq!(judged(slr(0, ANN)), [false]);
        assert!(judged(slr(0, ANN).unanswered(Cause::CaptureGap)).is_empty());
        assert!(judged(lrr(0, ANN)).is_empty());
    }
}
