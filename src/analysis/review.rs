//! The stages that need transactions in order of their requests: carriers, calls, duplicates, the
//! site, incidents, and the rules on them.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use arrayvec::ArrayVec;

use super::event::Event;
use super::held_findings::HeldFindings;
use super::site_snapshots::{SiteSnapshots, SnapshotRequest, View};
use crate::base::cache::{PREFETCH_AHEAD, prefetch};
use crate::base::limits::ORDERED_RECORDS;
use crate::base::notices::Notices;
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::{CallAssembler, CallOrder, Detail, LoggedEvent, Step, may_be_duplicate};
use crate::capture::Watch;
use crate::incidents::IncidentFinder;
use crate::lint::{BlindSpot, Finding, Policy, RuleCounts, SequenceLinter};
use crate::pairing::{CallNumber, CircuitMessage, Kind, Link, Transaction};
use crate::site::{Carriers, Topology};
use crate::transport::Attempt;

/// One horizon may release five minutes of records, so a run stops after this many steps for each of
/// its inputs. A transaction takes one and its call another, so the rest go to catching up.
const STEPS_PER_INPUT: usize = 4;
const FEWEST_STEPS: usize = 512;
/// For how many transactions the entries of their keys are prefetched together.
const PREFETCHED: usize = 32;

pub(super) enum ReviewInput {
    /// With its rank, so that another core need not fetch the transaction only to queue it (2% of `summary`).
    Transaction(Rank, Box<Transaction>),
    /// It comes before the transaction that it is about.
    Finding(Box<Finding>),
    /// The same, but it is not to wait for that transaction.
    UrgentFinding(Box<Finding>),
    OnCircuit(Box<CircuitMessage>),
    LinkEvent(Box<LoggedEvent>),
    BlindSpot(Box<BlindSpot>),
    Attempt(Box<Attempt>),
    LinkEnded(Box<Link>),
    Horizon(Time),
    SnapshotRequest(Box<SnapshotRequest>),
    /// The input had stopped for this span.
    Silence(Span),
    /// It comes after the last horizon.
    End(Box<Watch>),
}

/// What one batch of inputs gave.
#[derive(Default)]
pub(super) struct Reviewed {
    pub events: Vec<Event<'static>>,
    /// Some inputs wait for the next run.
    pub is_behind: bool,
    /// With the last batch.
    pub rule_counts: Option<Box<RuleCounts>>,
}

/// The stages that run only if they are asked for.
pub(super) struct ReviewStages {
    pub detail: Detail,
    pub call_order: CallOrder,
    pub only_timelines_of: Option<BTreeSet<CallNumber>>,
    pub site: bool,
    pub incidents: bool,
    pub prompt_incidents: bool,
    pub rules: bool,
}

/// The run has taken all its steps.
struct Paused;

pub(super) struct Review {
    accept: Elapsed,
    inputs: VecDeque<ReviewInput>,
    steps_left: usize,
    /// The time of the last transaction added, until all that it releases is handed on.
    releasing: Option<Time>,
    unordered: Ordered<Box<Transaction>>,
    circuit_messages: Ordered<Box<CircuitMessage>>,
    /// How many have been taken from `unordered`.
    added: usize,
    carriers: Carriers,
    calls: CallAssembler,
    /// In order, from the oldest request that a twin may yet show to be a duplicate.
    awaiting_twins: VecDeque<Box<Transaction>>,
    findings: HeldFindings,
    linter: Option<SequenceLinter>,
    topology: Option<Topology>,
    incidents: Option<IncidentFinder>,
    /// Only for prompt incidents.
    snapshots: Option<SiteSnapshots>,
    /// The last that was handed on.
    horizon: Time,
    notices: Notices,
    out: Reviewed,
}

impl Review {
    pub fn new(policy: &Policy, stages: &ReviewStages, notices: &Notices) -> Self {
        let settings = policy.context.settings;
        let topology = stages.site.then(|| Topology::new(settings.timers, notices));
        Self {
            accept: settings.timers.accept,
            inputs: VecDeque::new(),
            steps_left: 0,
            releasing: None,
            unordered: Ordered::new(notices),
            circuit_messages: Ordered::new(notices),
            added: 0,
            carriers: Carriers::new(&policy.carrier_names, notices),
            calls: CallAssembler::new(settings, stages.detail, notices)
                .in_order(stages.call_order)
                .with_only_timelines_of(stages.only_timelines_of.clone()),
            awaiting_twins: VecDeque::new(),
            findings: HeldFindings::new(notices),
            linter: stages.rules.then(|| SequenceLinter::new(policy, notices)),
            topology: if stages.prompt_incidents { topology.map(Topology::followed_live) } else { topology },
            incidents: stages.incidents.then(|| IncidentFinder::new(settings.timers, notices)),
            snapshots: stages.prompt_incidents.then(SiteSnapshots::default),
            horizon: Time::MIN,
            notices: notices.clone(),
            out: Reviewed::default(),
        }
    }

    /// Where runs pause makes no difference to the events or their order.
    pub fn run(&mut self, inputs: Vec<ReviewInput>) -> Reviewed {
        self.steps_left = (inputs.len() * STEPS_PER_INPUT).max(FEWEST_STEPS);
        self.inputs.extend(inputs);
        while let Some(input) = self.inputs.pop_front() {
            match input {
                ReviewInput::Transaction(rank, transaction) => self.unordered.push(rank, transaction),
                ReviewInput::OnCircuit(message) => self.circuit_messages.push(message.rank(), message),
                ReviewInput::Finding(finding) => self.findings.hold(finding),
                ReviewInput::UrgentFinding(finding) => self.hand_on_by_mpc(finding),
                ReviewInput::LinkEvent(event) => self.calls.add_link_event(*event),
                ReviewInput::BlindSpot(spot) => {
                    if let Some(linter) = &mut self.linter {
                        linter.add_blind_spot(*spot);
                    }
                }
                ReviewInput::Attempt(attempt) => {
                    if let Some(topology) = &mut self.topology {
                        topology.add_attempt(&attempt);
                    }
                }
                ReviewInput::LinkEnded(link) => self.add_link(*link),
                ReviewInput::Horizon(horizon) => {
                    if self.advance(horizon).is_break() {
                        self.inputs.push_front(ReviewInput::Horizon(horizon));
                        self.out.is_behind = true;
                        break;
                    }
                }
                ReviewInput::SnapshotRequest(request) => self.look(*request),
                ReviewInput::Silence(span) => {
                    if let Some(snapshots) = &mut self.snapshots {
                        snapshots.add_silence(span);
                    }
                }
                ReviewInput::End(watch) => self.finish(&watch),
            }
        }
        std::mem::take(&mut self.out)
    }

    fn advance(&mut self, horizon: Time) -> ControlFlow<Paused> {
        loop {
            if let Some(now) = self.releasing {
                self.release(now)?;
                self.releasing = None;
            }
            let Some(transaction) = self.unordered.pop_before(horizon) else { break };
            if let Some(later) = self.unordered.get(PREFETCHED + PREFETCH_AHEAD) {
                prefetch::<Transaction>(later);
            }
            if self.added.is_multiple_of(PREFETCHED) {
                self.prefetch();
            }
            self.added += 1;
            self.steps_left = self.steps_left.saturating_sub(1);
            self.releasing = Some(transaction.time());
            self.add_circuit_messages_up_to(transaction.rank());
            self.add(transaction);
        }
        while let Some(message) = self.circuit_messages.pop_before(horizon) {
            self.calls.add_circuit_message(&message);
        }
        self.horizon = self.release(horizon)?;
        if let Some(incidents) = &mut self.incidents {
            incidents.test_calls_before(self.calls.next_turn(self.horizon));
        }
        self.out.events.push(Event::Horizon(self.horizon));
        ControlFlow::Continue(())
    }

    /// The entries of a key that has waited have left the cache. Reading many in a tight loop lets
    /// the misses overlap, which saves `summary` 9% of its processor time.
    fn prefetch(&mut self) {
        let requests =
            self.unordered.iter().take(PREFETCHED).filter(|next| next.kind == Some(Kind::Position));
        let keys: ArrayVec<_, PREFETCHED> = requests.filter_map(|request| request.parameters.esrk).collect();
        self.carriers.prefetch(&keys);
        self.calls.prefetch(&keys);
    }

    /// By rank, since one packet may hold a release and the next caller's IAM.
    fn add_circuit_messages_up_to(&mut self, rank: Rank) {
        while let Some(message) = self.circuit_messages.pop_below(rank) {
            self.calls.add_circuit_message(&message);
        }
    }

    fn add(&mut self, mut transaction: Box<Transaction>) {
        transaction.carrier = self.carriers.carrier_of(&transaction);
        let step = self.calls.add(&mut transaction);
        if let (Some(linter), Some(step)) = (&mut self.linter, &step) {
            linter.judge_step(&transaction, step);
        }
        self.awaiting_twins.push_back(transaction);
        if let Some(Step { twins, .. }) = step {
            for found in twins {
                if let Some(request) =
                    self.awaiting_twins.iter_mut().rfind(|held| held.serial == found.serial)
                {
                    request.twin = request.twin.max(Some(found.twin));
                }
            }
        }
    }

    /// Hands on all that no transaction from `now` on can change, and returns the time of the first that waits.
    fn release(&mut self, now: Time) -> ControlFlow<Paused, Time> {
        while let Some(oldest) = self.awaiting_twins.front() {
            let is_undecided = may_be_duplicate(oldest) && !oldest.is_duplicate();
            if is_undecided && now != Time::MAX && now - oldest.time() <= self.accept {
                if self.awaiting_twins.len() <= ORDERED_RECORDS.max {
                    break;
                }
                self.notices.reached(&ORDERED_RECORDS);
            }
            let Some(transaction) = self.awaiting_twins.pop_front() else { break };
            self.hand_on(transaction);
        }
        let released_until = self.awaiting_twins.front().map_or(now, |oldest| oldest.time().min(now));
        while let Some(finding) = self.findings.pop_before(released_until) {
            self.hand_on_by_mpc(finding);
        }
        while self.steps_left > 0 {
            let Some(call) = self.calls.pop_before(released_until) else {
                return ControlFlow::Continue(released_until);
            };
            self.steps_left -= 1;
            if let Some(incidents) = &mut self.incidents {
                incidents.add_call(&call, self.calls.next_turn(released_until));
            }
            self.out.events.push(Event::Call(call));
        }
        ControlFlow::Break(Paused)
    }

    fn hand_on(&mut self, transaction: Box<Transaction>) {
        if let Some(linter) = &mut self.linter {
            linter.judge(&transaction);
            for finding in linter.take_findings() {
                self.findings.hold(Box::new(finding));
            }
        }
        if let Some(topology) = &mut self.topology {
            topology.add_request(&transaction);
        }
        if let Some(incidents) = &mut self.incidents {
            incidents.add_request(&transaction);
        }
        let findings = self.findings.claim(&transaction);
        self.out.events.push(Event::Transaction(transaction));
        self.out.events.extend(findings.into_iter().map(Box::new).map(Event::Finding));
    }

    fn hand_on_by_mpc(&mut self, mut finding: Box<Finding>) {
        finding.carrier = finding.mpc.and_then(|mpc| self.carriers.only_one_of(mpc)).cloned();
        self.out.events.push(Event::Finding(finding));
    }

    fn add_link(&mut self, link: Link) {
        let Some(topology) = &mut self.topology else { return };
        topology.add_link(link);
        if topology.is_full() {
            // The capture goes on, so only the links themselves show when it was running.
            self.hand_on_site(&Watch::default());
        }
    }

    fn hand_on_site(&mut self, watch: &Watch) {
        let Some(topology) = &mut self.topology else { return };
        let site = topology.take_site(watch, &self.carriers);
        if let Some(incidents) = &mut self.incidents {
            incidents.add_site(&site);
        }
        self.out.events.push(Event::Site(Box::new(site)));
    }

    /// None unless incidents are prompt.
    fn snapshots(&mut self) -> Option<(&mut SiteSnapshots, View<'_>)> {
        let view = View {
            topology: self.topology.as_mut()?,
            incidents: self.incidents.as_mut()?,
            carriers: &self.carriers,
            horizon: self.horizon,
            events: &mut self.out.events,
        };
        Some((self.snapshots.as_mut()?, view))
    }

    fn look(&mut self, request: SnapshotRequest) {
        if let Some((snapshots, view)) = self.snapshots() {
            snapshots.look(request, view);
        }
    }

    fn finish(&mut self, watch: &Watch) {
        if let Some((snapshots, view)) = self.snapshots() {
            snapshots.last_look(watch, view);
        } else {
            self.hand_on_site(watch);
            let incidents = self.incidents.take().into_iter().flat_map(IncidentFinder::finish);
            self.out.events.extend(incidents.map(Box::new).map(Event::Incident));
        }
        self.out.rule_counts = self.linter.take().map(SequenceLinter::into_counts).map(Box::new);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::request;

    #[test]
    fn a_long_wait_is_released_in_short_runs_whole_and_in_order() {
        const CALLS: u64 = 1000;
        let stages = ReviewStages {
            detail: Detail::Verdicts,
            call_order: CallOrder::ByStart,
            only_timelines_of: None,
            site: true,
            incidents: false,
            prompt_incidents: false,
            rules: false,
        };
        let mut review = Review::new(&Policy::default(), &stages, &Notices::default());
        for serial in (0..CALLS).rev() {
            let key = format!("{}55501{:02}", 200 + serial / 100, serial % 100);
            let transaction = Transaction { serial, ..request(0, Initial, &key).located(Agps, 10) };
            review.run(vec![ReviewInput::Transaction(transaction.rank(), Box::new(transaction))]);
        }

        let mut runs =
            vec![review.run(vec![ReviewInput::Horizon(Time::MAX), ReviewInput::End(Box::default())])];
        while runs.last().unwrap().is_behind {
            runs.push(review.run(Vec::new()));
        }
        assert!(runs.iter().all(|run| run.events.len() <= FEWEST_STEPS));

        let told = runs.into_iter().flat_map(|run| run.events).map(|event| match event {
            Event::Transaction(transaction) => format!("request {}", transaction.serial),
            Event::Call(call) => format!("call {}", call.number.0),
            Event::Horizon(_) => "horizon".into(),
            Event::Site(_) => "site".into(),
            _ => "other".into(),
        });
        let each = |kind| (0..CALLS).map(move |number| format!("{kind} {number}"));
        assert!(told.eq(each("request").chain(each("call")).chain(["horizon".into(), "site".into()])));
    }
}
