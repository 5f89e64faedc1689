//! How far a call has come in the carrier's core network, which decides what may still join it.

use super::core_leg::{CoreAct, CoreLeg};
use super::keys::{KeyCheck, KeyDuty, KeyEvidence};
use super::report::Report;
use super::trunk::Trunk;
use crate::base::time::Time;

#[derive(Default)]
pub(super) struct CoreState {
    /// The switch or MME has reported the call's end.
    pub is_terminated: bool,
    /// It began with a leg that may come before the origination request, and has had none yet.
    pub awaits_origination_since: Option<Time>,
    pub trunk: Option<Trunk>,
    pub report: Option<Report>,
    pub keys: KeyEvidence,
    /// An IAM lacked the key that the GMLC had assigned.
    pub has_wrong_key: bool,
    /// So no location report is to be expected.
    pub is_in_ansi_network: bool,
}

impl CoreState {
    pub fn beginning_with(first: &CoreLeg, start: Time) -> Self {
        let may_precede_origination = !first.asks_for_position && !matches!(first.act, CoreAct::Reports(_));
        Self { awaits_origination_since: may_precede_origination.then_some(start), ..Self::default() }
    }

    pub fn add(&mut self, leg: &CoreLeg) {
        self.keys.add(&leg.keys);
        self.is_in_ansi_network |= leg.act.is_of_ansi_network();
        match leg.act {
            CoreAct::Originates => self.awaits_origination_since = None,
            CoreAct::Ends | CoreAct::ReportsRelease => self.is_terminated = true,
            CoreAct::Seizes(trunk) => self.trunk = Some(trunk.after(self.trunk)),
            CoreAct::Reports(report) => self.report = Report::best_of(self.report, Some(report)),
            CoreAct::Locates | CoreAct::Accompanies | CoreAct::LocatesForGmlc => {}
        }
    }

    /// At most one of the two has a trunk.
    pub fn absorb(&mut self, other: Self) {
        self.is_terminated |= other.is_terminated;
        self.trunk = self.trunk.or(other.trunk);
        self.report = Report::best_of(self.report, other.report);
        self.keys.add(&other.keys);
        self.has_wrong_key |= other.has_wrong_key;
        self.is_in_ansi_network |= other.is_in_ansi_network;
    }

    pub fn take_key_checks(&mut self) -> Vec<KeyCheck> {
        let checks = self.keys.take_checks();
        self.has_wrong_key |=
            checks.iter().any(|check| check.duty == KeyDuty::CarryAssignedKey && !check.is_met);
        checks
    }
}
