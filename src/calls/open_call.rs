//! A call that may yet get more legs, with what tells whether the next one is its own.

use smallvec::SmallVec;

use super::draft::CallDraft;
use super::leg::{Leg, LegKind, PositionRequest};
use super::movement::{Movement, Waypoint};
use super::names::Names;
use super::request_order::RequestOrder;
use super::settings::Settings;
use super::twins::{RecentRequests, TwinFound};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::operation::CallRole;
use crate::transport::Node;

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
    pub ended: Option<Time>,
    /// The switch has reported its end.
    pub is_terminated: bool,
    pub has_core_legs: bool,
    /// It began with a leg that may come before the origination request, and has had none yet.
    pub awaits_origination_since: Option<Time>,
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
        let may_precede_origination = matches!(&first.kind, LegKind::Core(core) if !core.asks_for_position);
        Self {
            began: first.start,
            awaits_origination_since: may_precede_origination.then_some(first.start),
            gaps_before: first.gaps_before,
            draft,
            ..Self::default()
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
        self.last_message = self.last_message.max(leg.end);
        if let Some(draft) = &mut self.draft {
            draft.add(leg, &self.names, notices);
        }
        self.order.may_hide_success |= self.gaps_before != leg.gaps_before;
        let step = match &leg.kind {
            LegKind::Request(request) => self.add_request(leg, request, settings, notices),
            LegKind::Core(core) => {
                self.add_core_leg(leg, core.role);
                Step::default()
            }
        };
        self.gaps_before = leg.gaps_before;
        step
    }

    fn add_core_leg(&mut self, leg: &Leg, role: CallRole) {
        self.has_core_legs = true;
        match role {
            CallRole::Originates => self.awaits_origination_since = None,
            CallRole::Ends => {
                self.is_terminated = true;
                self.ended.get_or_insert(leg.start);
            }
            _ => {}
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
        self.awaits_origination_since = None;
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
        Step { since_position, movement, twins, rebid_follows_success }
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
