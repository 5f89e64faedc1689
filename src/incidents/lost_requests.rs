//! The requests that got no answer, kept as evidence.

use super::extent::TouchedCall;
use crate::base::limits::UNANSWERED_REQUESTS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::calls::{Call, FailureReason, Verdict};
use crate::pairing::{CallNumber, Carrier, Transaction};
use crate::site::Reply;
use crate::transport::{LinkId, Node};

/// Requests with no answer between them, named by the serial number of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RunId(u64);

#[derive(Clone, Debug)]
pub(super) struct LostRequest {
    pub time: Time,
    pub link: LinkId,
    pub reason: FailureReason,
    pub follows_idleness: bool,
    pub run_on_link: RunId,
    pub run_at_mpc: RunId,
    /// Among one carrier's position requests to the MPC, whatever became of heartbeats between them.
    pub run_of_callers: Option<RunId>,
    pub carrier: Option<Carrier>,
    pub call: Option<CallNumber>,
}

#[derive(PartialEq, Eq, Hash)]
struct CarrierAtMpc {
    carrier: Option<Carrier>,
    mpc: Node,
}

impl CarrierAtMpc {
    /// None unless it asks about a caller.
    fn of(request: &Transaction) -> Option<Self> {
        request.call.map(|_| Self { carrier: request.carrier.clone(), mpc: request.responder.node })
    }
}

pub(super) struct LostRequests {
    /// In order.
    pub requests: Vec<LostRequest>,
    link_runs: Map<LinkId, RunId>,
    mpc_runs: Map<Node, RunId>,
    caller_runs: Map<CarrierAtMpc, RunId>,
    /// The calls of these requests that have yet to end with a position.
    unlocated: Set<CallNumber>,
    notices: Notices,
}

impl LostRequests {
    pub fn new(notices: &Notices) -> Self {
        Self {
            requests: Vec::new(),
            link_runs: Map::default(),
            mpc_runs: Map::default(),
            caller_runs: Map::default(),
            unlocated: Set::default(),
            notices: notices.clone(),
        }
    }

    /// In order, and once it is known whether it is a duplicate.
    pub fn add_request(&mut self, request: &Transaction) {
        match Reply::to(request) {
            Some(Reply::Given(_)) => {
                self.link_runs.remove(&request.link);
                self.mpc_runs.remove(&request.responder.node);
                if !self.caller_runs.is_empty()
                    && let Some(answered) = CarrierAtMpc::of(request)
                {
                    self.caller_runs.remove(&answered);
                    self.caller_runs.remove(&CarrierAtMpc { carrier: None, ..answered });
                }
            }
            Some(Reply::Withheld(_)) => self.keep(request),
            None => {}
        }
    }

    fn keep(&mut self, request: &Transaction) {
        if self.requests.len() >= UNANSWERED_REQUESTS.max {
            return self.notices.reached(&UNANSWERED_REQUESTS);
        }
        let new_run = RunId(request.serial);
        self.unlocated.extend(request.call);
        self.requests.push(LostRequest {
            time: request.time(),
            link: request.link,
            reason: FailureReason::of(request).unwrap_or(FailureReason::of_wait(request)),
            follows_idleness: request.evidence.follows_idleness,
            run_on_link: *self.link_runs.entry(request.link).or_insert(new_run),
            run_at_mpc: *self.mpc_runs.entry(request.responder.node).or_insert(new_run),
            run_of_callers: CarrierAtMpc::of(request)
                .map(|asked| *self.caller_runs.entry(asked).or_insert(new_run)),
            carrier: request.carrier.clone(),
            call: request.call,
        });
    }

    /// After all its requests.
    pub fn add_call(&mut self, call: &Call) {
        for former in call.former_numbers() {
            if self.unlocated.remove(former) {
                self.renumber(*former, call);
            }
        }
        if !call.failures.is_empty() && call.verdict() != Verdict::NoPosition {
            self.unlocated.remove(&call.number);
        }
    }

    /// For the requests that were lost before their call turned out to be part of an earlier one.
    fn renumber(&mut self, former: CallNumber, call: &Call) {
        self.unlocated.insert(call.number);
        let first = self.requests.partition_point(|request| request.time < call.start);
        for request in self.requests[first..].iter_mut().filter(|request| request.call == Some(former)) {
            request.call = Some(call.number);
        }
    }

    pub fn call_of(&self, request: &LostRequest) -> Option<TouchedCall> {
        request.call.map(|number| TouchedCall { number, has_no_position: self.unlocated.contains(&number) })
    }
}
