//! The listings of transactions, calls and links.

use std::ops::ControlFlow;

use super::emitter::{Emitter, Listed, RecordSink};
use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::selection::Selector;
use crate::calls::{Call, Detail};
use crate::pairing::Transaction;
use crate::site::Site;

pub fn list_transactions(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    sink: &mut dyn RecordSink<Transaction>,
) -> Listed {
    let mut emitter = Emitter::new(analysis, sink);
    let tally = analysis.run(Stages::default(), &mut |event| {
        match event {
            Event::Transaction(transaction) if selector.keeps(&transaction) => {
                emitter.write_in_order(transaction.rank(), transaction)
            }
            Event::Horizon(time) => emitter.release(time),
            Event::Idle => emitter.flush(),
            Event::Transaction(_)
            | Event::Message(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Site(_) => {}
        }
        emitter.flow()
    });
    Listed { tally, records: emitter.written }
}

pub fn list_calls(
    analysis: &Analysis,
    selector: &Selector<Call>,
    detail: Detail,
    sink: &mut dyn RecordSink<Call>,
) -> Listed {
    let mut emitter = Emitter::new(analysis, sink);
    let tally = analysis.run(Stages { calls: Some(detail), ..Stages::default() }, &mut |event| {
        match event {
            Event::Call(call) if selector.keeps(&call) => emitter.write(call),
            Event::Idle => emitter.flush(),
            Event::Call(_)
            | Event::Message(_)
            | Event::Transaction(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Horizon(_) => {}
        }
        emitter.flow()
    });
    Listed { tally, records: emitter.written }
}

pub fn read_sites(analysis: &Analysis, take: &mut dyn FnMut(Site)) -> Tally {
    analysis.run(Stages { site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Site(site) => take(*site),
            Event::Message(_)
            | Event::Transaction(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Horizon(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    })
}
