//! The requests that got no answer, kept as evidence.

use super::extent::TouchedCall;
use crate::base::limits::UNANSWERED_REQUESTS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::base::{Map, Set};
use crate::calls::{Call, FailureReason, Verdict};
use crate::pairing::{CallNumber, Carrier, Transaction};
use crate::site::{Reply, Site};
use crate::transport::{LinkId, Node};

/// A request may still be sent this long after its link has closed.
const CLOSING_TIME: Elapsed = Elapsed::seconds(10);

/// Requests with no answer between them, named by the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RunId {
    serial: u64,
    start: Time,
}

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

impl LostRequest {
    pub fn runs(&self) -> impl Iterator<Item = RunId> {
        [self.run_on_link, self.run_at_mpc].into_iter().chain(self.run_of_callers)
    }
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
    /// The calls of these requests that are not yet whole.
    awaited: Set<CallNumber>,
    /// Those that ended with no position.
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
            awaited: Set::default(),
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
        let new_run = RunId { serial: request.serial, start: request.time() };
        self.awaited.extend(request.call);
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
        if self.awaited.is_empty() {
            return;
        }
        for former in call.former_numbers() {
            if self.awaited.remove(former) {
                self.renumber(*former, call);
            }
        }
        if self.awaited.remove(&call.number) && call.verdict() == Verdict::NoPosition {
            self.unlocated.insert(call.number);
        }
    }

    /// For the requests that were lost before their call turned out to be part of an earlier one.
    fn renumber(&mut self, former: CallNumber, call: &Call) {
        self.awaited.insert(call.number);
        let first = self.requests.partition_point(|request| request.time < call.start);
        for request in self.requests[first..].iter_mut().filter(|request| request.call == Some(former)) {
            request.call = Some(call.number);
        }
    }

    pub fn awaits(&self, call: CallNumber) -> bool {
        self.awaited.contains(&call)
    }

    fn open_runs(&self) -> impl Iterator<Item = RunId> {
        self.link_runs.values().chain(self.mpc_runs.values()).chain(self.caller_runs.values()).copied()
    }

    /// Those that no answer has ended.
    pub fn open_runs_begun_by(&self, time: Time) -> Set<RunId> {
        self.open_runs().filter(|run| run.start <= time).collect()
    }

    /// The start of the first such run from `time` on.
    pub fn earliest_run_since(&self, time: Time) -> Option<Time> {
        self.open_runs().map(|run| run.start).filter(|start| *start >= time).min()
    }

    pub fn end_runs_of_closed_links(&mut self, site: &Site, now: Time) {
        let closed = |link: LinkId| site.link_record(link)?.link.closed();
        self.link_runs.retain(|link, _| closed(*link).is_none_or(|closed| now - closed <= CLOSING_TIME));
    }

    pub fn forget_before(&mut self, time: Time) {
        self.requests.drain(..self.requests.partition_point(|request| request.time < time));
        let runs: Set<_> = self.requests.iter().flat_map(LostRequest::runs).collect();
        self.link_runs.retain(|_, run| runs.contains(run));
        self.mpc_runs.retain(|_, run| runs.contains(run));
        self.caller_runs.retain(|_, run| runs.contains(run));
        let calls: Set<_> = self.requests.iter().filter_map(|request| request.call).collect();
        self.awaited.retain(|call| calls.contains(call));
        self.unlocated.retain(|call| calls.contains(call));
    }

    pub fn call_of(&self, request: &LostRequest) -> Option<TouchedCall> {
        request.call.map(|number| TouchedCall { number, has_no_position: self.unlocated.contains(&number) })
    }
}
