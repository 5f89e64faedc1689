//! Takes transactions in order of their requests, and hands on whole calls.

use std::collections::BTreeSet;

use indexmap::map::Entry;

use super::boundary::{self, Bearing};
use super::call::Call;
use super::circuits::Circuits;
use super::core_leg::{CoreAct, CoreLeg};
use super::draft::{CallDraft, LikelyPredecessor};
use super::failure::FailureReason;
use super::given_fixes::{GivenFix, GivenFixes};
use super::key_holders::KeyHolders;
use super::leg::{Leg, LegKind};
use super::link_log::{LinkLog, LoggedEvent};
use super::names::{Identities, Identity};
use super::open_call::{OpenCall, Step};
use super::queue::{CallOrder, CallQueue};
use super::settings::Settings;
use super::{joining, merging};
use crate::base::DenseMap;
use crate::base::cache::prefetch;
use crate::base::limits::{CALL_LEGS, QUIET_TRUNK_MINUTES};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::digits::Digits;
use crate::pairing::{CallNumber, CircuitMessage, Transaction};

/// The index is swept when it has grown by half and by this many.
const SWEEP_MARGIN: usize = 1024;

/// How much of each call its reader wants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// No calls: only how each request stands to its call.
    Steps,
    Verdicts,
    /// With its transactions and link events.
    Timelines,
}

/// What the search for a leg's call found.
enum Search {
    Joins(CallNumber),
    NoCall(Option<LikelyPredecessor>),
}

pub struct CallAssembler {
    settings: Settings,
    notices: Notices,
    detail: Detail,
    only_timelines_of: Option<BTreeSet<CallNumber>>,
    queue: CallQueue,
    /// Each identity leads to the newest call that has it.
    index: DenseMap<Identity, CallNumber>,
    /// False until a leg comes without an ESRK. Till then no call can be found by anything else,
    /// and leaving the rest out of the index saves `lint` 5% of its processor time.
    indexes_callers: bool,
    sweep_at: usize,
    /// False in a capture of E2 alone, where no two calls can turn out to be one.
    has_core_legs: bool,
    first_report: Option<Time>,
    circuits: Circuits,
    given_fixes: GivenFixes,
    key_holders: KeyHolders,
    link_log: LinkLog,
}

impl CallAssembler {
    pub fn new(settings: Settings, detail: Detail, notices: &Notices) -> Self {
        Self {
            settings,
            notices: notices.clone(),
            detail,
            only_timelines_of: None,
            queue: CallQueue::default(),
            index: DenseMap::default(),
            indexes_callers: false,
            sweep_at: 0,
            has_core_legs: false,
            first_report: None,
            circuits: Circuits::default(),
            given_fixes: GivenFixes::default(),
            key_holders: KeyHolders::default(),
            link_log: LinkLog::new(notices),
        }
    }

    /// Calls have the same numbers in every pass, so one pass can choose them for the next.
    pub fn with_only_timelines_of(self, calls: Option<BTreeSet<CallNumber>>) -> Self {
        Self { only_timelines_of: calls, ..self }
    }

    pub fn in_order(mut self, order: CallOrder) -> Self {
        self.queue.order = order;
        self
    }

    pub fn add_link_event(&mut self, event: LoggedEvent) {
        self.link_log.add(event);
    }

    /// In order with the transactions.
    pub fn add_circuit_message(&mut self, message: &CircuitMessage) {
        let Some(seized_by) = self.circuits.call_of(message) else { return };
        let waiting =
            self.queue.find(seized_by).filter(|(_, call)| message.place.time <= call.is_whole_after());
        let number = waiting.map(|(number, _)| number);
        let Some(call) = number.and_then(|number| self.queue.open(number)) else {
            return self.notices.reached(&QUIET_TRUNK_MINUTES);
        };
        call.add_circuit_message(message);
        if let Some(draft) = &mut call.draft {
            draft.add_circuit_message(message, self.detail == Detail::Timelines, &self.notices);
        }
    }

    /// Adds a transaction to its call, if it belongs to one, and marks it if its fix is an earlier caller's.
    pub fn add(&mut self, transaction: &mut Transaction) -> Option<Step> {
        let mut leg = Leg::of(transaction, &self.settings)?;
        if let Some(core) = leg.core() {
            self.note_core_leg(&leg, core);
        }
        let names_earlier_caller = self.names_earlier_caller(&leg);
        if names_earlier_caller == Some(true) {
            leg.disown_answer();
        }
        let mut identities = self.identities_of(&leg);
        let number = match self.search(&leg, &identities) {
            Search::Joins(number) => self.merge_with_keyless(number, &leg, &identities),
            Search::NoCall(predecessor) => self.begin(&leg, predecessor)?,
        };
        if let Some(core) = leg.core() {
            identities.extend(core.candidate_keys.into_iter().flatten().map(Identity::Esrk));
        }
        self.add_to_index(&leg, &identities, number);
        if let Some(CoreLeg { act: CoreAct::Seizes(trunk), .. }) = leg.core()
            && trunk.is_up()
        {
            self.circuits.seize(trunk.seizure, number, leg.start, &self.notices);
        }
        transaction.call = Some(number);
        transaction.is_fix_reused = self.refuse_reused_fix(&mut leg, number);
        let call = self.queue.open(number)?;
        let is_named_late = call.last_request.is_some() && call.names.callback.is_none();
        if is_named_late && let (Some(key), Some(callback)) = (leg.names.esrk, leg.names.callback) {
            self.given_fixes.name_caller(key, number, callback);
        }
        if let Some(draft) = &mut call.draft {
            draft.add_transaction(transaction, self.detail == Detail::Timelines, &self.notices);
        }
        Some(Step { names_earlier_caller, ..call.add(&leg, &self.settings, &self.notices) })
    }

    fn note_core_leg(&mut self, leg: &Leg, core: &CoreLeg) {
        self.has_core_legs = true;
        if matches!(core.act, CoreAct::Reports(_) | CoreAct::ReportsRelease) {
            self.first_report.get_or_insert(leg.start);
            self.key_holders.add(&leg.names, leg.start, &self.notices);
        }
    }

    /// None unless the answer names a caller, and a report has given the request's key to a call.
    fn names_earlier_caller(&self, leg: &Leg) -> Option<bool> {
        if self.key_holders.is_empty() || !leg.names.names_caller() {
            return None;
        }
        let key = leg.asked_key()?;
        let (_, call) = self.queue.find(*self.index.get(&Identity::Esrk(key))?)?;
        let had_the_key = || {
            self.given_fixes.has_given_one_to(key, leg.names.callback)
                || self.key_holders.has_held(key, &leg.names, &self.notices)
        };
        call.surely_holds_key_for(leg).then(|| call.names.is_another_caller(&leg.names) && had_the_key())
    }

    /// Joins to a request's call any other that its answer shows to be the same, and returns its number.
    fn merge_with_keyless(
        &mut self,
        mut number: CallNumber,
        leg: &Leg,
        identities: &[Identity],
    ) -> CallNumber {
        let Some(key) = leg.asked_key().filter(|_| self.has_core_legs) else { return number };
        for identity in
            identities.iter().filter(|each| matches!(each, Identity::Imsi(_) | Identity::Callback(_)))
        {
            if let Some((_, call)) = self.queue.find(number)
                && let Some((other, keyless)) =
                    self.index.get(identity).and_then(|other| self.queue.find(*other))
                && other != number
                && boundary::is_in_reach(leg, keyless)
                && merging::are_one_call(leg, call, keyless)
                && let Some(merged) = self.queue.merge(number, other)
            {
                self.given_fixes.renumber(key, number, merged);
                number = merged;
            }
        }
        number
    }

    /// Brings what is known of these keys into the cache.
    pub fn prefetch(&mut self, keys: &[Digits]) {
        self.given_fixes.prefetch(keys);
        for &number in keys.iter().filter_map(|key| self.index.get(&Identity::Esrk(*key))) {
            if let Some(call) = self.queue.open(number) {
                prefetch::<OpenCall>(call);
            }
        }
    }

    fn identities_of(&mut self, leg: &Leg) -> Identities {
        if !self.indexes_callers {
            if let (LegKind::Request(_), Some(key)) = (&leg.kind, leg.names.esrk) {
                return Identities::from_iter([Identity::Esrk(key)]);
            }
            self.indexes_callers = true;
            for (number, call) in self.queue.all_open() {
                self.index.extend(call.names.identities().into_iter().map(|identity| (identity, number)));
            }
        }
        leg.identities()
    }

    fn search(&mut self, leg: &Leg, identities: &[Identity]) -> Search {
        let mut predecessor = None;
        for identity in identities {
            let newest = self.index.get(identity).and_then(|number| self.queue.find(*number));
            let Some((number, call)) = newest.filter(|(_, call)| boundary::is_in_reach(leg, call)) else {
                continue;
            };
            match boundary::bearing(leg, *identity, call, &self.settings) {
                Bearing::Joins => return Search::Joins(number),
                Bearing::Unrelated => continue,
                Bearing::NextCall => {}
                Bearing::LikelyNextCall => {
                    predecessor = Some(LikelyPredecessor { names_caller: call.names.names_caller() });
                }
            }
            // The switch may still have to report the end of the earlier call, and a call that
            // only shares the callback still holds its ESRK.
            let holds_key = matches!(identity, Identity::Callback(_)) && call.names.esrk.is_some();
            if !holds_key && !call.awaits_release() {
                self.queue.close(number);
            }
        }
        Search::NoCall(predecessor)
    }

    fn begin(&mut self, leg: &Leg, predecessor: Option<LikelyPredecessor>) -> Option<CallNumber> {
        if leg.core().is_some_and(|core| !joining::begins_call(leg, core)) {
            return None;
        }
        let number = self.queue.next_number();
        let draft = (self.detail != Detail::Steps && self.may_be_wanted(number))
            .then(|| Box::new(CallDraft::new(leg.start, predecessor)));
        self.queue.push(OpenCall::new(leg, draft));
        Some(number)
    }

    /// A new call may turn out to be part of any that is still in the queue.
    fn may_be_wanted(&self, number: CallNumber) -> bool {
        let earliest = if self.has_core_legs { self.queue.first_number() } else { number };
        self.only_timelines_of.as_ref().is_none_or(|calls| calls.range(earliest..=number).next().is_some())
    }

    fn add_to_index(&mut self, leg: &Leg, identities: &[Identity], number: CallNumber) {
        if self.index.len() >= self.sweep_at {
            // Dropping the identities of closed calls in one sweep is quicker than seeking each out.
            self.index.retain(|_, number| self.queue.find(*number).is_some());
            self.sweep_at = self.index.len() * 3 / 2 + SWEEP_MARGIN;
        }
        let Some(call) = self.queue.open(number) else { return };
        if usize::from(call.indexed) >= CALL_LEGS.max {
            return self.notices.reached(&CALL_LEGS);
        }
        for identity in identities {
            // A key is the call's that was last asked for by it, even if a report began that call sooner.
            let takes_over = matches!(identity, Identity::Esrk(_)) && leg.core().is_none();
            match self.index.entry(*identity) {
                Entry::Occupied(newest) if *newest.get() == number => continue,
                Entry::Occupied(newest) if *newest.get() > number && !takes_over => continue,
                entry => _ = entry.insert_entry(number),
            }
            call.indexed += 1;
        }
    }

    /// A fix that an earlier caller on the key was given does not locate this one. True if it is such.
    fn refuse_reused_fix(&mut self, leg: &mut Leg, number: CallNumber) -> bool {
        let LegKind::Request(request) = &mut leg.kind else { return false };
        let (Some(key), Some(mark)) = (leg.names.esrk, request.fix_mark) else { return false };
        let callback = leg.names.callback.or_else(|| self.queue.open(number)?.names.callback);
        let given = GivenFix::new(mark, number, callback);
        let is_reused = self.given_fixes.is_reused(key, given, leg.start, &self.notices);
        if is_reused && matches!(request.answer, Ok(_) | Err(FailureReason::HeldForRebid)) {
            request.answer = Err(FailureReason::PositionReused);
        }
        is_reused
    }

    /// The next call, once no transaction from `horizon` on can belong to it.
    pub fn pop_before(&mut self, horizon: Time) -> Option<Box<Call>> {
        let is_wanted =
            |call: &Call| self.only_timelines_of.as_ref().is_none_or(|calls| calls.contains(&call.number));
        let mut whole_calls = std::iter::from_fn(|| self.queue.pop_before(horizon, &self.notices));
        let mut call = whole_calls.find(|call| is_wanted(call))?;
        let has_no_need =
            call.core.as_ref().is_some_and(|core| core.report.is_some() || core.is_in_ansi_network);
        call.lacks_report = !has_no_need && self.first_report.is_some_and(|first| first <= call.end);
        if self.detail == Detail::Timelines {
            call.events = self.link_log.events_for(call.start, call.end, &call.transactions);
            self.link_log.forget_before(self.queue.earliest_start().min(call.start));
        }
        Some(call)
    }

    /// No call that is still to be handed on has its turn before this.
    pub fn next_turn(&self, horizon: Time) -> Time {
        self.queue.next_turn().min(horizon)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::time::Elapsed;
    use crate::calls::call::Verdict;
    use crate::codec::codes::PositionResult::{CallerDisconnected, Inactive, NotAvailable};
    use crate::codec::codes::PositionSource::{Agps, CellSector};
    use crate::codec::codes::RequestType::{Initial, Updated};
    use crate::codec::position::Area;
    use crate::pairing::Cause;
    use crate::pairing::examples::{at, request};

    const KEY: &str = "7205550101";

    fn initial(second: i64) -> Transaction {
        request(second, Initial, KEY)
    }

    fn rebid(second: i64) -> Transaction {
        request(second, Updated, KEY)
    }

    fn calls_under(settings: Settings, requests: impl IntoIterator<Item = Transaction>) -> Vec<Call> {
        let mut assembler = CallAssembler::new(settings, Detail::Verdicts, &Notices::default());
        for (serial, request) in (1..).zip(requests) {
            assembler.add(&mut Transaction { serial, ..request });
        }
        std::iter::from_fn(|| assembler.pop_before(Time::MAX)).map(|call| *call).collect()
    }

    fn calls(requests: impl IntoIterator<Item = Transaction>) -> Vec<Call> {
        calls_under(Settings::default(), requests)
    }

    fn verdicts(calls: &[Call]) -> Vec<Verdict> {
        calls.iter().map(Call::verdict).collect()
    }

    /// A test call on one key each five minutes, and a caller on another at 100 s and at 3000 s.
    /// Gives each call's start, with the second at which it was handed on.
    fn handed_on(order: CallOrder) -> Vec<(Time, i64)> {
        let mut assembler =
            CallAssembler::new(Settings::default(), Detail::Verdicts, &Notices::default()).in_order(order);
        let mut handed_on = Vec::new();
        for second in (0..9000).step_by(100) {
            if second % 300 == 0 && second <= 6000 {
                assembler.add(&mut rebid(second).located(Agps, 10));
            }
            if second == 100 || second == 3000 {
                assembler.add(&mut request(second, Initial, "7205550102").located(Agps, 10));
            }
            let calls = std::iter::from_fn(|| assembler.pop_before(at(second)));
            handed_on.extend(calls.map(|call| (call.start, second)));
        }
        handed_on
    }

    #[test]
    fn a_recurring_test_call_holds_back_others_only_where_they_must_be_in_order() {
        assert_eq!(handed_on(CallOrder::ByStart), [(at(0), 6700), (at(100), 6700), (at(3000), 6700)]);
        assert_eq!(handed_on(CallOrder::LongOnesLater), [(at(100), 1800), (at(3000), 3700), (at(0), 6700)]);
        assert_eq!(handed_on(CallOrder::AsWhole), [(at(100), 800), (at(3000), 3700), (at(0), 6700)]);
    }

    #[test]
    fn a_closed_call_need_not_wait_for_an_earlier_open_one() {
        let first_handed_on = |order| {
            let mut assembler =
                CallAssembler::new(Settings::default(), Detail::Verdicts, &Notices::default())
                    .in_order(order);
            assembler.add(&mut request(0, Initial, "7205550102").located(Agps, 10));
            assembler.add(&mut initial(100).located(Agps, 10));
            assembler.add(&mut initial(200).located(Agps, 11));
            assembler.pop_before(at(200)).map(|call| call.start)
        };
        assert_eq!(first_handed_on(CallOrder::ByStart), None);
        assert_eq!(first_handed_on(CallOrder::ClosedOnesFirst), Some(at(100)));
    }

    #[test]
    fn the_best_position_is_phase_two_and_then_the_least_uncertain() {
        let sector = initial(0).located(CellSector, 5);
        let call = &calls([sector, rebid(20).located(Agps, 10), rebid(40).located(Agps, 11)])[0];
        assert_eq!(
            call.parameters.area().and_then(Area::reach).unwrap(),
            crate::codec::position::Uncertainty::coded(10)
        );
        assert_eq!(
            call.last_position.as_ref().unwrap().area.reach().unwrap(),
            crate::codec::position::Uncertainty::coded(11)
        );
        assert_eq!(call.first_position, Some(Elapsed::seconds(1)));
        assert_eq!(call.first_phase2, Some(Elapsed::seconds(21)));
    }

    #[test]
    fn an_answer_that_the_capture_may_have_missed_blames_no_one() {
        let failed = &calls([initial(0), rebid(20).unanswered(Cause::NotDelivered)])[0];
        assert_eq!(failed.failed_side_names(), ["mpc", "network"]);
        let unknown = &calls([initial(0), rebid(20).unanswered(Cause::CaptureGap)])[0];
        assert_eq!(unknown.verdict(), Verdict::Unknown);
        assert_eq!(unknown.failed_sides(), []);
    }

    #[test]
    fn only_a_twin_with_a_position_makes_a_duplicate() {
        let located = |second| initial(second).by_mate().located(Agps, 10);
        assert!(calls([initial(0), located(15)])[0].reasons().is_empty());
        assert!(calls([located(0), initial(15).told(Inactive)])[0].reasons().is_empty());
        assert_eq!(calls([initial(0), located(16)])[0].reasons(), ["peer-silent"]);
        assert_eq!(calls([initial(0), initial(5).located(Agps, 10)])[0].reasons(), ["peer-silent"]);
        assert_eq!(
            calls([initial(0), initial(0).by_mate().told(Inactive)])[0].reasons(),
            ["peer-silent", "inactive"]
        );
        assert_eq!(calls([initial(0).told(NotAvailable), located(1)])[0].reasons(), ["not-available"]);
    }

    #[test]
    fn an_earlier_callers_fix_locates_only_the_same_caller() {
        let given = |second, callback| initial(second).located(Agps, 10).taken_at(0).naming(callback);
        let found = calls([given(0, "3035550142"), given(7200, "3035550143"), given(9000, "3035550142")]);
        assert_eq!(verdicts(&found), [Verdict::Phase2, Verdict::Unknown, Verdict::Phase2]);
        assert_eq!(found[1].reasons(), ["position-reused"]);
        assert!(found[1].went_wrong());
    }

    #[test]
    fn a_fix_is_an_earlier_callers_only_if_its_time_and_its_area_are_the_same() {
        let second_verdict = |taken, uncertainty| {
            let first = initial(0).located(Agps, 10).taken_at(1).naming("3035550142");
            let second = initial(7200).located(Agps, uncertainty).taken_at(taken).naming("3035550143");
            calls([first, second])[1].verdict()
        };
        assert_eq!(second_verdict(1, 10), Verdict::Unknown);
        assert_eq!(second_verdict(0, 10), Verdict::Phase2);
        assert_eq!(second_verdict(1, 11), Verdict::Phase2);
    }

    #[test]
    fn a_call_that_is_only_its_end_is_unknown_and_no_failure() {
        let tail = &calls([rebid(0).told(CallerDisconnected)])[0];
        assert_eq!((tail.verdict(), tail.went_wrong()), (Verdict::Unknown, false));
        assert_eq!(verdicts(&calls([initial(0).told(CallerDisconnected)])), [Verdict::NoPosition]);
    }

    #[test]
    fn a_split_is_uncertain_unless_both_calls_name_their_callers() {
        let ann = || initial(0).located(Agps, 10).naming("3035550142");
        assert!(calls([ann(), initial(100)])[1].is_uncertain);
        assert!(
            !calls([ann(), initial(100), rebid(130).told(NotAvailable).naming("3035550143")])[1].is_uncertain
        );
        assert!(!calls([ann(), initial(700)])[1].is_uncertain);
    }

    #[test]
    fn an_sr_ali_host_only_stores_a_slow_position() {
        let slow = || [Transaction { is_slow: true, ..initial(0).located(Agps, 10).after(12) }];
        assert_eq!(verdicts(&calls(slow())), [Verdict::Phase2]);
        let held = calls_under(Settings { is_sr_ali: true, ..Settings::default() }, slow());
        assert_eq!((held[0].verdict(), held[0].reasons()), (Verdict::Unknown, vec!["held-for-rebid"]));
    }
}
