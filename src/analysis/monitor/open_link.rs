//! Whether one link that is still followed works, as of now.

use crate::base::time::{Elapsed, Time};
use crate::pairing::{Cause, Missed, Transaction};
use crate::site::{Reply, SHORTEST_RUN};
use crate::transport::{LinkId, Tick};

/// Only the latest of a run are kept. A few more than make one, since some may yet be excused.
const KEPT_OF_RUN: usize = 4 * SHORTEST_RUN;

/// Whether the request's timer has ended by the wall clock alone, so that the capture may have stopped.
pub(super) fn has_outlasted_input(request: &Transaction, tick: Tick) -> bool {
    let has_timed_out = request.cause.is_some_and(|cause| cause != Cause::LinkClosed);
    has_timed_out && tick.is_wall_clock && tick.last_frame < request.deadline && request.deadline <= tick.now
}

struct Unanswered {
    serial: u64,
    /// It does not count until a frame from this time on shows that the capture is running.
    awaited_frame: Option<Time>,
}

#[derive(Clone, Copy)]
struct Undelivered {
    serial: u64,
    sent: Time,
}

pub(super) struct OpenLink {
    pub id: LinkId,
    pub is_closed: bool,
    pub has_message: bool,
    /// A later link of its pair has had a message, and it has not answered since.
    pub is_superseded: bool,
    /// The requests since the last that was answered.
    run: Vec<Unanswered>,
    last_answered: u64,
    /// The length of the run in which the pair's link before it ended.
    inherited_run: usize,
    /// From its MPC.
    last_heard: Time,
    /// The first request since then that did not reach the MPC.
    undelivered: Option<Undelivered>,
    /// Nothing came from its MPC for long after that. TCP holds later requests back, so no run would form.
    is_cut_off: bool,
}

impl OpenLink {
    pub fn new(id: LinkId, inherited_run: usize) -> Self {
        Self {
            id,
            is_closed: false,
            has_message: false,
            is_superseded: false,
            run: Vec::new(),
            last_answered: 0,
            inherited_run,
            last_heard: Time::MIN,
            undelivered: None,
            is_cut_off: false,
        }
    }

    pub fn run_length(&self) -> usize {
        match self.run.iter().filter(|request| request.awaited_frame.is_none()).count() {
            0 => 0,
            own => own + self.inherited_run,
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.is_cut_off || self.run_length() >= SHORTEST_RUN
    }

    pub fn works(&self) -> bool {
        !self.is_closed && !self.is_superseded && !self.has_stalled()
    }

    pub fn hear_mpc(&mut self, time: Time) {
        self.last_heard = self.last_heard.max(time);
        self.undelivered.take_if(|request| request.sent <= time);
    }

    /// The capture has run from `running_since` to `last_frame`.
    pub fn watch(&mut self, running_since: Time, last_frame: Time, longest_silence: Elapsed) {
        for request in &mut self.run {
            request.awaited_frame.take_if(|awaited| *awaited <= last_frame);
        }
        let waited = self.undelivered.map(|request| last_frame - request.sent.max(running_since));
        self.is_cut_off |= waited > Some(longest_silence);
    }

    /// A request comes again whenever its outcome or cause changes.
    pub fn add(&mut self, request: &Transaction, tick: Tick) {
        self.note_delivery(request);
        let earlier = self.run.iter().position(|other| other.serial == request.serial);
        let earlier = earlier.map(|index| self.run.remove(index));
        // That the capture has shown nothing more is no answer, and takes back no silence that it did show.
        let is_in_doubt = request.cause == Some(Cause::CaptureEnded)
            || request.cause == Some(Cause::CaptureGap)
                && request.evidence.missed == Some(Missed::LaterPackets);
        match Reply::to(request) {
            _ if is_in_doubt => self.run.extend(earlier.filter(|earlier| earlier.awaited_frame.is_none())),
            Some(Reply::Given(_)) => {
                self.last_answered = self.last_answered.max(request.serial);
                self.run.retain(|other| other.serial > request.serial);
                self.inherited_run = 0;
                self.is_superseded &= request.response.is_none();
                self.is_cut_off &= request.response.is_none();
            }
            Some(Reply::Withheld(_)) if request.serial > self.last_answered => {
                let awaited_frame = has_outlasted_input(request, tick).then_some(request.deadline);
                self.run.truncate(KEPT_OF_RUN - 1);
                self.run.insert(0, Unanswered { serial: request.serial, awaited_frame });
            }
            Some(Reply::Withheld(_)) | None => {}
        }
    }

    fn note_delivery(&mut self, request: &Transaction) {
        if !request.is_e2() || request.is_reversed {
            return;
        }
        if let Some(heard) = request.response.map(|place| place.time).max(request.evidence.acked) {
            self.hear_mpc(heard);
        }
        if request.cause != Some(Cause::NotDelivered) {
            self.undelivered.take_if(|undelivered| undelivered.serial == request.serial);
        } else if request.time() > self.last_heard {
            self.undelivered.get_or_insert(Undelivered { serial: request.serial, sent: request.time() });
        }
    }
}
