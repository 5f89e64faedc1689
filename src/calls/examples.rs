//! Legs on the trunk and in the cores of GSM and LTE, for unit tests.

use super::{Call, CallAssembler, Detail, Settings, Step};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::codes::RequestType::{Initial, Updated};
use crate::codec::lcs::{LcsClient, LcsEvent};
use crate::codec::message::{ErrorCode, ErrorSpace};
use crate::codec::operation::{CallRole, NodeRole, Operation, Protocol, always};
use crate::codec::parameters::{CoreParameters, Parameters};
use crate::codec::trunk::{ReleaseCause, TrunkMode};
use crate::pairing::examples::{at, mpc, number, request};
use crate::pairing::{Outcome, Transaction};
use crate::transport::End;

pub const KEY: &str = "7205550101";
pub const OTHER_KEY: &str = "7205550102";
pub const ANN: &str = "3035550142";
pub const BEN: &str = "3035550143";

const fn operation(protocol: Protocol, role: CallRole, from: NodeRole, to: NodeRole) -> Operation {
    Operation { protocol, role, nodes: always(from, to), ..Operation::OTHER }
}

const IAM: Operation = operation(Protocol::Isup, CallRole::Seizes, NodeRole::Msc, NodeRole::Router);
const SLR: Operation = operation(Protocol::Map, CallRole::Reports, NodeRole::Msc, NodeRole::Mpc);
const LRR: Operation = operation(Protocol::Diameter, CallRole::Reports, NodeRole::Mme, NodeRole::Mpc);
const PSL: Operation = operation(Protocol::Map, CallRole::LocatesForClient, NodeRole::Mpc, NodeRole::Msc);

pub fn initial(second: i64) -> Transaction {
    request(second, Initial, KEY)
}

pub fn rebid(second: i64) -> Transaction {
    request(second, Updated, KEY)
}

/// It succeeds at once. The two nodes are told apart by their roles alone.
fn leg(second: i64, operation: &'static Operation) -> Transaction {
    let end = |role: NodeRole| End { node: mpc(role as u8), port: None };
    let roles = operation.nodes.unwrap();
    Transaction {
        operation,
        kind: None,
        requester: end(roles.requester),
        responder: end(roles.responder),
        outcome: Outcome::Result,
        cause: None,
        deadline: at(second + 30),
        parameters: Parameters::default(),
        ..initial(second)
    }
    .after(0)
}

/// In wireline mode, with `KEY`.
pub fn iam(second: i64) -> Transaction {
    leg(second, &IAM).with_key(KEY).with_core(|core| core.trunk.mode = Some(TrunkMode::Wireline))
}

pub fn ncas_iam(second: i64, caller: &str, esrd: &str) -> Transaction {
    let mut iam = leg(second, &IAM).with_core(|core| core.trunk.mode = Some(TrunkMode::Ncas)).of(caller);
    iam.parameters.esrd = number(esrd);
    iam
}

/// Of an origination, with no key.
pub fn slr(second: i64, caller: &str) -> Transaction {
    leg(second, &SLR).of(caller).on(LcsEvent::Origination)
}

pub fn lrr(second: i64, caller: &str) -> Transaction {
    leg(second, &LRR).of(caller).on(LcsEvent::Origination)
}

pub fn psl(second: i64, caller: &str) -> Transaction {
    leg(second, &PSL).of(caller).with_core(|core| core.lcs.client = Some(LcsClient::Emergency))
}

impl Transaction {
    pub(super) fn with_core(mut self, change: impl FnOnce(&mut CoreParameters)) -> Self {
        change(self.parameters.core.get_or_insert_default());
        self
    }

    /// An empty number is none.
    fn of(mut self, caller: &str) -> Self {
        self.parameters.callback = number(caller);
        self
    }

    pub(super) fn on(self, event: LcsEvent) -> Self {
        self.with_core(|core| core.lcs.event = Some(event))
    }

    pub(super) fn with_key(mut self, esrk: &str) -> Self {
        self.parameters.esrk = number(esrk);
        self
    }

    pub(super) fn with_imei(self, imei: &str) -> Self {
        self.with_core(|core| core.lcs.imei = number(imei))
    }

    /// A REL settles the IAM.
    pub(super) fn released(self, outcome: Outcome) -> Self {
        let cause = ReleaseCause { code: 34, name: None };
        Self { outcome, ..self.with_core(|core| core.trunk.release_cause = Some(cause)) }
    }

    pub(super) fn failing_with(self, code: u32) -> Self {
        Self { outcome: Outcome::Error, error: Some(ErrorCode { space: ErrorSpace::Map, code }), ..self }
    }
}

pub struct Assembled {
    pub steps: Vec<Step>,
    pub calls: Vec<Call>,
}

pub fn assemble(legs: impl IntoIterator<Item = Transaction>) -> Assembled {
    let mut assembler = CallAssembler::new(Settings::default(), Detail::Timelines, &Notices::default());
    let add = |(serial, leg)| assembler.add(&mut Transaction { serial, ..leg });
    let steps = (0..).zip(legs).filter_map(add).collect();
    let calls = std::iter::from_fn(|| assembler.pop_before(Time::MAX)).map(|call| *call).collect();
    Assembled { steps, calls }
}

/// Each call's legs, by their places in the story.
pub fn grouped(legs: impl IntoIterator<Item = Transaction>) -> Vec<Vec<u64>> {
    let serials = |call: &Call| call.transactions.iter().map(|leg| leg.serial).collect();
    assemble(legs).calls.iter().map(serials).collect()
}
