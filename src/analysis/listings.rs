//! The listings of transactions, calls, incidents and links.

use std::ops::ControlFlow;

use super::emitter::{Emitter, Listed, RecordSink};
use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::selection::{Selectable, Selector};
use crate::calls::{Call, Detail};
use crate::incidents::Incident;
use crate::pairing::Transaction;
use crate::site::Site;
use crate::stats::CallCounts;

pub fn list_transactions(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    sink: &mut dyn RecordSink<Transaction>,
) -> Listed {
    let mut emitter = Emitter::new(analysis, sink);
    // On a pipe a record is written as soon as it is settled.
    let stages = Stages {
        calls: Some(Detail::Steps),
        prompt_transactions: analysis.inputs.is_live(),
        ordinary_in_order: !analysis.inputs.is_live(),
        ..Stages::default()
    };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) if selector.keeps(&transaction) => emitter.write(transaction),
            Event::Idle => emitter.flush(),
            Event::Transaction(_)
            | Event::Message(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_) => {}
        }
        emitter.flow()
    });
    Listed { tally, records: emitter.written }
}

pub struct ListedCalls {
    pub listed: Listed,
    pub counts: CallCounts,
}

pub fn list_calls(
    analysis: &Analysis,
    selector: &Selector<Call>,
    detail: Detail,
    sink: &mut dyn RecordSink<Call>,
) -> ListedCalls {
    let mut counts = CallCounts::default();
    let mut emitter = Emitter::new(analysis, sink);
    let stages = Stages { calls: Some(detail), prompt_calls: analysis.inputs.is_live(), ..Stages::default() };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Call(call) if selector.keeps(&call) => {
                counts.add(&call);
                emitter.write(call);
            }
            Event::Idle => emitter.flush(),
            Event::Call(_)
            | Event::Message(_)
            | Event::Transaction(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_) => {}
        }
        emitter.flow()
    });
    ListedCalls { listed: Listed { tally, records: emitter.written }, counts }
}

/// A number selects the incidents that touched a call with it.
pub fn list_incidents(
    analysis: &Analysis,
    selector: &Selector<Incident>,
    sink: &mut dyn RecordSink<Incident>,
) -> Listed {
    let mut found_calls = Vec::new();
    let mut emitter = Emitter::new(analysis, sink);
    let is_prompt = is_one_live_capture(analysis);
    let stages =
        Stages { incidents: true, prompt_incidents: is_prompt, prompt_calls: is_prompt, ..Stages::default() };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Call(call) if selector.numbers.as_ref().is_some_and(|wanted| call.has_number(wanted)) => {
                found_calls.push(call.number);
            }
            Event::Incident(incident) if incident.is_final() => {
                let is_found =
                    selector.numbers.is_none() || found_calls.iter().any(|call| incident.touched(*call));
                if is_found && selector.is_in_window(&*incident) && selector.matches_filter(&incident) {
                    emitter.write(incident);
                }
            }
            Event::Idle => emitter.flush(),
            Event::Message(_)
            | Event::Incident(_)
            | Event::Transaction(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_) => {}
        }
        emitter.flow()
    });
    Listed { tally, records: emitter.written }
}

/// When each of several captures ran is known only at their end.
fn is_one_live_capture(analysis: &Analysis) -> bool {
    analysis.inputs.is_live() && analysis.inputs.files.len() == 1
}

pub fn read_sites(analysis: &Analysis, take: &mut dyn FnMut(Site)) -> Tally {
    analysis.run(Stages { site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Site(site) => take(*site),
            Event::Message(_)
            | Event::Transaction(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    })
}
