//! The one engine: transport events go in, and [`Event`]s come out.

use super::event::Event;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::calls::{CallAssembler, Detail, Settings};
use crate::lint::Linter;
use crate::pairing::{Pairer, PairingEvent, Totals};
use crate::site::{Site, Topology};
use crate::transport::EventBatch;

type Emit<'e> = dyn FnMut(Event<'_>) + 'e;

/// The stages to run after pairing. Each costs time, so a command asks only for what it shows.
#[derive(Default)]
pub struct Stages<'a> {
    /// Hand on each message.
    pub messages: bool,
    pub calls: Option<Detail>,
    pub site: bool,
    /// It needs the site, and brings that along.
    pub linter: Option<&'a mut Linter>,
}

pub struct Engine<'a> {
    pairer: Pairer,
    later: LaterStages<'a>,
}

struct LaterStages<'a> {
    wants_messages: bool,
    calls: Option<CallAssembler>,
    topology: Option<Topology>,
    linter: Option<&'a mut Linter>,
}

impl<'a> Engine<'a> {
    pub fn new(settings: Settings, stages: Stages<'a>, notices: &Notices) -> Self {
        let later = LaterStages {
            wants_messages: stages.messages,
            calls: stages.calls.map(|detail| CallAssembler::new(settings, detail, notices)),
            topology: (stages.site || stages.linter.is_some()).then(|| Topology::new(notices)),
            linter: stages.linter,
        };
        Self { pairer: Pairer::new(settings.timers, settings.codec, notices), later }
    }

    pub fn push(&mut self, batch: &EventBatch, emit: &mut Emit<'_>) {
        self.pairer.push(batch, &mut |event| self.later.push(event, emit));
    }

    /// Hands on all that is known, since more input may be long in coming.
    pub fn idle(&mut self, emit: &mut Emit<'_>) {
        self.later.catch_up(emit);
        emit(Event::Idle);
    }

    pub fn finish(mut self, capture_end: Time, emit: &mut Emit<'_>) -> Totals {
        let totals = self.pairer.finish(&mut |event| self.later.push(event, emit));
        self.later.catch_up(emit);
        if let Some(topology) = &mut self.later.topology {
            let site = topology.finish(capture_end);
            self.later.emit_site(site, emit);
        }
        totals
    }
}

impl LaterStages<'_> {
    fn push(&mut self, event: PairingEvent<'_>, emit: &mut Emit<'_>) {
        if let Some(linter) = &mut self.linter {
            linter.judge(&event);
        }
        if let Some(calls) = &mut self.calls {
            calls.push(&event, &mut |call| emit(Event::Call(call)));
        }
        match event {
            PairingEvent::Message(decoded) if self.wants_messages => emit(Event::Message(decoded)),
            PairingEvent::Settled(transaction) => emit(Event::Transaction(transaction)),
            PairingEvent::Attempt(attempt) => {
                if let Some(topology) = &mut self.topology {
                    topology.attempt(attempt);
                }
            }
            PairingEvent::LinkEnded(link) => {
                if let Some(site) = self.topology.as_mut().and_then(|topology| topology.link_ended(*link)) {
                    self.emit_site(site, emit);
                }
            }
            PairingEvent::Horizon(horizon) => {
                self.emit_findings(emit);
                emit(Event::Horizon(horizon.settled));
            }
            PairingEvent::Message(_)
            | PairingEvent::Overdue(_)
            | PairingEvent::LinkOpened(_)
            | PairingEvent::OnLink { .. } => {}
        }
    }

    fn catch_up(&mut self, emit: &mut Emit<'_>) {
        if let Some(linter) = &mut self.linter {
            linter.catch_up();
        }
        self.emit_findings(emit);
    }

    fn emit_site(&mut self, site: Site, emit: &mut Emit<'_>) {
        if let Some(linter) = &mut self.linter {
            linter.judge_links(&site);
        }
        self.emit_findings(emit);
        emit(Event::Site(Box::new(site)));
    }

    fn emit_findings(&mut self, emit: &mut Emit<'_>) {
        let Some(linter) = &mut self.linter else { return };
        for finding in linter.take_findings() {
            emit(Event::Finding(Box::new(finding)));
        }
    }
}
