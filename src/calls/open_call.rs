//! A call that may yet get more legs, with what tells whether the next one is its own.

use smallvec::SmallVec;

use super::core_leg::{CoreAct, CoreLeg};
use super::core_state::CoreState;
use super::draft::CallDraft;
use super::keys::KeyCheck;
use super::leg::{Leg, LegKind, PositionRequest};
use super::movement::{Movement, Waypoint};
use super::names::Names;
use super::request_order::RequestOrder;
use super::settings::Settings;
use super::trunk::Trunk;
use super::twins::{RecentRequests, TwinFound};
use crate::base::limits::QUIET_TRUNK_MINUTES;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::pairing::CircuitMessage;
use crate::transport::Node;

/// A call with no message for this long is over.
pub(super) const IDLE_TIME: Elapsed = Elapsed::minutes(10);
const QUIET_TRUNK_TIME: Elapsed = Elapsed::minutes(QUIET_TRUNK_MINUTES.max as i64);

/// How a request stands to the rest of its call.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// Since this ESME was last given a position. This and the movement are absent where a gap in
    /// the capture may hide a change of caller.
    pub since_position: Option<Elapsed>,
    pub movement: Option<Movement>,
    pub twins: Vec<TwinFound>,
    /// For a rebid, where the capture shows all of its call since that ESME's Initial.
    pub rebid_follows_success: Option<bool>,
    /// For an answer that names a caller, on a key that a report gave to this call.
    pub names_earlier_caller: Option<bool>,
    /// They may be about earlier legs, which only this one shows to be of one call.
    pub key_checks: Vec<KeyCheck>,
}

#[derive(Clone, Copy)]
struct EsmeState {
    esme: Node,
    has_position_since: Option<Time>,
    has_sent_rebid: bool,
    has_sent_initial: bool,
}

#[derive(Default)]
pub(super) struct OpenCall {
    pub names: Names,
    pub began: Time,
    pub last_message: Time,
    pub last_request: Option<Time>,
    /// When the MPC first said that the caller had gone, or the switch reported the call's end.
    ended: Option<Time>,
    /// Absent while it has only E2 requests.
    pub core: Option<Box<CoreState>>,
    pub recent: RecentRequests,
    esmes: SmallVec<[EsmeState; 1]>,
    order: RequestOrder,
    last_waypoint: Option<Waypoint>,
    gaps_before: u32,
    /// How many of its identities are in the index.
    pub indexed: u16,
    /// Absent when only steps are wanted.
    pub draft: Option<Box<CallDraft>>,
}

impl OpenCall {
    pub fn new(first: &Leg, draft: Option<Box<CallDraft>>) -> Self {
        Self {
            began: first.start,
            core: first.core().map(|core| Box::new(CoreState::beginning_with(core, first.start))),
            gaps_before: first.gaps_before,
            draft,
            ..Self::default()
        }
    }

    pub fn trunk(&self) -> Option<&Trunk> {
        self.core.as_ref()?.trunk.as_ref()
    }

    fn is_trunk_up(&self) -> bool {
        self.trunk().is_some_and(Trunk::is_up)
    }

    /// The caller is seen to be still on the line, so a rebid on the key is for them.
    pub fn is_trunk_in_use(&self) -> bool {
        self.trunk().is_some_and(Trunk::is_in_use)
    }

    pub fn is_terminated(&self) -> bool {
        self.core.as_ref().is_some_and(|core| core.is_terminated)
    }

    /// The core network has yet to report its end, or to release its circuit.
    pub fn awaits_release(&self) -> bool {
        self.core.is_some() && !self.is_terminated() || self.is_trunk_up()
    }

    /// An IAM comes with its outcome, and so with a release that may be yet to happen.
    pub fn end_known_at(&self, now: Time) -> Option<Time> {
        let given_up = |trunk: &Trunk| trunk.given_up().filter(|_| self.last_request.is_none());
        let on_trunk = self.trunk().and_then(|trunk| trunk.freed.or(given_up(trunk)));
        self.ended.into_iter().chain(on_trunk.filter(|ended| *ended <= now)).min()
    }

    pub fn has_ended_by(&self, now: Time) -> bool {
        self.end_known_at(now).is_some_and(|ended| ended <= now)
    }

    pub fn had_position_before(&self, time: Time) -> bool {
        self.order.had_success_before(time)
    }

    /// A caller may talk for longer than the idle time with no rebid, and the release still belongs to the call.
    pub fn is_whole_after(&self) -> Time {
        self.last_message + if self.is_trunk_up() { QUIET_TRUNK_TIME } else { IDLE_TIME }
    }

    pub fn is_open_to(&self, leg: &Leg) -> bool {
        let may_come_late = || match &leg.kind {
            LegKind::Core(core) => core.act.reports_end(),
            LegKind::Request(request) => !request.is_initial && self.is_trunk_in_use(),
        };
        leg.start - self.last_message <= IDLE_TIME || may_come_late() && leg.start <= self.is_whole_after()
    }

    /// A report gave the key to this caller, and the capture cannot have missed its going to another.
    pub fn surely_holds_key_for(&self, request: &Leg) -> bool {
        let given = self.core.as_ref().and_then(|core| core.keys.given);
        let is_given = given
            .is_some_and(|given| given.time <= request.start && given.gaps_before == request.gaps_before);
        is_given && self.is_open_to(request) && !self.has_ended_by(request.start)
    }

    /// Its record, with what the core network showed.
    pub fn take_draft(&mut self) -> Option<Box<CallDraft>> {
        let mut draft = self.draft.take()?;
        if let Some(core) = &self.core {
            draft.add_core_state(core);
        }
        Some(draft)
    }

    /// Takes in a call that has had no E2 request.
    pub fn absorb(&mut self, other: Self) {
        self.names.learn(&other.names);
        self.began = self.began.min(other.began);
        self.last_message = self.last_message.max(other.last_message);
        self.ended = self.ended.into_iter().chain(other.ended).min();
        self.indexed = self.indexed.saturating_add(other.indexed);
        if let Some(core) = other.core {
            self.core.get_or_insert_default().absorb(*core);
        }
        match (&mut self.draft, other.draft) {
            (Some(draft), Some(other)) => draft.absorb(*other),
            // Half a record is none that anyone wants.
            (draft, _) => *draft = None,
        }
    }

    pub fn add_circuit_message(&mut self, message: &CircuitMessage) {
        self.last_message = self.last_message.max(message.place.time);
        let trunk = self.core.as_mut().and_then(|core| core.trunk.as_mut());
        if let Some(trunk) = trunk.filter(|trunk| trunk.seizure == message.seizure) {
            trunk.add(message);
        }
    }

    fn esme(&self, esme: Node) -> Option<&EsmeState> {
        self.esmes.iter().find(|state| state.esme == esme)
    }

    /// An ESME sends Initial again only while it has had no position and sent no rebid.
    pub fn may_retry(&self, esme: Node) -> bool {
        self.esme(esme).is_none_or(|state| state.has_position_since.is_none() && !state.has_sent_rebid)
    }

    pub fn add(&mut self, leg: &Leg, settings: &Settings, notices: &Notices) -> Step {
        self.names.learn(&leg.names);
        // The router sends the ESME the trunk's ESRD, whatever a report said.
        if leg.core().is_some_and(|core| matches!(core.act, CoreAct::Seizes(_))) {
            self.names.esrd = leg.names.esrd.or(self.names.esrd);
        }
        self.last_message = self.last_message.max(leg.end);
        if let Some(draft) = &mut self.draft {
            draft.add(leg, &self.names, notices);
        }
        self.order.may_hide_success |= self.gaps_before != leg.gaps_before;
        let mut step = match &leg.kind {
            LegKind::Request(request) => self.add_request(leg, request, settings, notices),
            LegKind::Core(core) => {
                self.add_core_leg(leg, core);
                Step::default()
            }
        };
        self.gaps_before = leg.gaps_before;
        if let Some(core) = &mut self.core {
            step.key_checks = core.take_key_checks();
        }
        step
    }

    fn add_core_leg(&mut self, leg: &Leg, core: &CoreLeg) {
        self.core.get_or_insert_default().add(core);
        if core.act.reports_end() {
            self.ended.get_or_insert(leg.start);
        }
    }

    fn add_request(
        &mut self,
        leg: &Leg,
        request: &PositionRequest,
        settings: &Settings,
        notices: &Notices,
    ) -> Step {
        self.last_request = Some(leg.start);
        if let Some(core) = &mut self.core {
            core.awaits_origination_since = None;
        }
        if request.was_told_disconnected {
            self.ended.get_or_insert(leg.end);
        }
        let twins = self.recent.add(leg, request, settings.timers.accept, notices);
        if let Some(draft) = &mut self.draft {
            draft.mark_duplicates(&twins);
        }
        let since_position = self.update_esme(leg, request);
        let follows_initial = self.esme(request.esme).is_some_and(|state| state.has_sent_initial);
        let rebid_follows_success = self.order.add(leg, request).filter(|_| follows_initial);
        let waypoint =
            request.answer.as_ref().ok().and_then(|fix| Waypoint::of(fix, leg.end, settings.codec.time_unit));
        let movement = waypoint.and_then(|next| Some(next.movement_from(self.last_waypoint.replace(next)?)));
        if self.gaps_before != leg.gaps_before || request.may_lack_request {
            return Step { twins, ..Step::default() };
        }
        Step { since_position, movement, twins, rebid_follows_success, ..Step::default() }
    }

    /// Returns how long the ESME had held a position when it asked.
    fn update_esme(&mut self, leg: &Leg, request: &PositionRequest) -> Option<Elapsed> {
        let index = self.esmes.iter().position(|state| state.esme == request.esme).unwrap_or_else(|| {
            self.esmes.push(EsmeState {
                esme: request.esme,
                has_position_since: None,
                has_sent_rebid: false,
                has_sent_initial: false,
            });
            self.esmes.len() - 1
        });
        let state = &mut self.esmes[index];
        let held_since = state.has_position_since.filter(|since| *since <= leg.start);
        state.has_sent_initial |= request.is_initial;
        state.has_sent_rebid |= !request.is_initial;
        if request.answer.as_ref().err().is_none_or(|reason| reason.leaves_esme_a_position()) {
            state.has_position_since = Some(leg.end);
        }
        held_since.map(|since| leg.start - since)
    }
}
