//! Which requests to tell of and to count, and when.
//!
//! A request is seen up to three times: overdue, settled, and minutes later reviewed. It is told of as soon
//! as it is seen to fail, and again whenever a later sight differs.

use std::collections::BTreeMap;

use super::twins::{Asking, Progress, Twins};
use crate::base::Map;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::calls::{Settings, gives_position, may_be_duplicate};
use crate::codec::digits::Digits;
use crate::pairing::{Carrier, Cause, DecodedMessage, Kind, Outcome, Transaction, Twin};
use crate::query::records::update::UpdateEvent;

/// All that a correction can change.
#[derive(Clone, Copy, PartialEq)]
struct Standing {
    outcome: Outcome,
    cause: Option<Cause>,
    is_duplicate: bool,
}

impl Standing {
    fn of(request: &Transaction) -> Self {
        Self { outcome: request.outcome, cause: request.cause, is_duplicate: request.is_duplicate() }
    }
}

/// How a request was counted before the review saw it.
pub(super) struct Counted {
    pub outcome: Outcome,
    pub carrier: Option<Carrier>,
}

/// What has been made of a request that the review has yet to hand on. The review's limits bound these.
#[derive(Default)]
struct EarlyHistory {
    told: Option<Standing>,
    is_duplicate: bool,
    counted: Option<Counted>,
}

/// A request, and what is to be told of it.
pub(super) struct RequestNews {
    pub event: UpdateEvent,
    pub request: Box<Transaction>,
}

pub(super) struct Requests {
    settings: Settings,
    twins: Twins,
    histories: Map<u64, EarlyHistory>,
    /// Those that a twin may yet excuse, by their key and then their serial.
    suspects: Map<Digits, BTreeMap<u64, Box<Transaction>>>,
}

impl Requests {
    pub fn new(settings: Settings, notices: &Notices) -> Self {
        let twins = Twins::new(settings.timers.accept, notices);
        Self { settings, twins, histories: Map::default(), suspects: Map::default() }
    }

    pub fn note_message(&mut self, decoded: &DecodedMessage<'_>) {
        if decoded.opened_requests == 0 || !decoded.is_e2() {
            return;
        }
        let origin = decoded.message.origin;
        for invoke in decoded.package.components.iter().filter(|component| component.is_invoke()) {
            if let Some(key) = invoke.parameters.esrk.or(invoke.parameters.callback) {
                self.twins.note(
                    Asking {
                        message: decoded.message.number,
                        key,
                        link: origin.link,
                        time: origin.place.time,
                    },
                    Progress::Waiting,
                );
            }
        }
    }

    /// Takes a request that is overdue or settled, and marks it if it is a duplicate.
    pub fn add_early(&mut self, request: &mut Transaction) -> Option<RequestNews> {
        self.clear_suspect(request);
        let Some(asking) = asking(request) else { return self.news_of(request) };
        let is_located = request.kind == Some(Kind::Position) && gives_position(request, &self.settings);
        self.twins.note(asking, if is_located { Progress::Located } else { Progress::NoPosition });
        if !may_be_duplicate(request) {
            return self.news_of(request);
        }
        let twin = self.twins.best_of_others(asking);
        let history = self.histories.entry(request.serial).or_default();
        history.is_duplicate |= twin == Progress::Located;
        if history.is_duplicate {
            request.twin = Some(Twin::Located);
        } else {
            self.suspects.entry(asking.key).or_default().insert(request.serial, Box::new(request.clone()));
        }
        // An MPC rejects a second query while it works on the first, so that position is still to come.
        let awaits_twin = request.outcome == Outcome::Reject && twin == Progress::Waiting;
        if awaits_twin && !request.is_duplicate() { None } else { self.news_of(request) }
    }

    /// The suspects on this key whose twins have come to an end since, to be added again.
    pub fn decided_suspects(&self, key: Digits) -> Vec<Transaction> {
        let is_decided = |suspect: &Transaction| {
            let is_told = self.histories.get(&suspect.serial).is_some_and(|history| history.told.is_some());
            match asking(suspect).map(|asking| self.twins.best_of_others(asking)) {
                Some(Progress::Located) => true,
                Some(Progress::NoPosition) => !is_told && has_failed(suspect),
                Some(Progress::Waiting) | None => false,
            }
        };
        let on_key = self.suspects.get(&key).into_iter().flat_map(BTreeMap::values).map(Box::as_ref);
        on_key.filter(|suspect| is_decided(suspect)).cloned().collect()
    }

    /// How it has been counted so far, for the caller to change.
    pub fn counted(&mut self, request: &Transaction) -> &mut Option<Counted> {
        &mut self.histories.entry(request.serial).or_default().counted
    }

    /// Takes a request from the review, and forgets it.
    pub fn add_reviewed(&mut self, request: &Transaction) -> Option<RequestNews> {
        let news = self.news_of(request);
        self.histories.remove(&request.serial);
        self.clear_suspect(request);
        news
    }

    pub fn expire(&mut self, now: Time) {
        self.twins.expire(now);
        // By then every twin has ended.
        let accept = self.settings.timers.accept;
        self.suspects.retain(|_, on_key| {
            on_key.retain(|_, suspect| now - suspect.deadline <= accept + accept);
            !on_key.is_empty()
        });
    }

    fn clear_suspect(&mut self, request: &Transaction) {
        if let Some(on_key) = request.key().and_then(|key| self.suspects.get_mut(&key)) {
            on_key.remove(&request.serial);
        }
    }

    fn news_of(&mut self, request: &Transaction) -> Option<RequestNews> {
        let standing = Standing::of(request);
        let event = match self.histories.get(&request.serial).and_then(|history| history.told) {
            None if has_failed(request) => UpdateEvent::Failed,
            Some(told) if told != standing => UpdateEvent::Corrected,
            _ => return None,
        };
        self.histories.entry(request.serial).or_default().told = Some(standing);
        Some(RequestNews { event, request: Box::new(request.clone()) })
    }
}

fn asking(request: &Transaction) -> Option<Asking> {
    let key = request.key().filter(|_| request.is_e2())?;
    Some(Asking { message: request.request_message?, key, link: request.link, time: request.request?.time })
}

/// A silence that the capture may explain counts, since it may as well be a failure.
fn has_failed(request: &Transaction) -> bool {
    match request.outcome {
        _ if request.is_duplicate() || request.is_ordinary() => false,
        Outcome::Error | Outcome::Reject | Outcome::Abort | Outcome::Unanswered => true,
        Outcome::Unknown => request.cause == Some(Cause::CaptureGap),
        Outcome::Result => request.is_late(),
        Outcome::Orphan => false,
    }
}
