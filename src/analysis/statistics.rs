//! Transactions or calls into rows of figures.

use super::emitter::{Listed, RecordSink};
use super::engine::Stages;
use super::event::Event;
use super::grouping::{Grouping, Groups};
use super::pass::Analysis;
use super::selection::Selector;
use crate::calls::{Call, Detail};
use crate::pairing::Transaction;
use crate::query::records::call_stats::CallStatsRow;
use crate::query::records::stats::{self, StatsRow};
use crate::query::records::transaction;
use crate::stats::{CallFigures, Figures, RequestClass};

pub struct Statistics<Figures> {
    /// The rows.
    pub listed: Listed,
    /// Of all the selected position requests, or calls, together.
    pub overall: Figures,
}

pub fn statistics(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    grouping: &Grouping<Transaction>,
    sink: &mut dyn RecordSink<StatsRow>,
) -> Statistics<Figures> {
    let phase_rule = analysis.context.phase_rule;
    let mut groups = Groups::new(analysis, grouping, selector, sink);
    let mut positions = Figures::default();
    let mut add = |transaction: &Transaction, groups: &mut Groups<'_, _, _, Figures>| {
        let class = RequestClass::of(transaction);
        if !selector.keeps(transaction) {
            return groups.note_unselected(transaction, class);
        }
        if class == RequestClass::POSITION {
            positions.add(transaction, phase_rule);
            if !grouping.splits() {
                return;
            }
        }
        if let Some(figures) = groups.figures_for(transaction, class, transaction.time()) {
            figures.add(transaction, phase_rule);
        }
    };
    let needs_calls = selector.needs_calls() || grouping.by.iter().any(transaction::needs_calls);
    let prompt_calls = grouping.streams(analysis);
    let stages = Stages { calls: needs_calls.then_some(Detail::Steps), prompt_calls, ..Stages::default() };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) => add(&transaction, &mut groups),
            Event::Horizon(horizon) => groups.settle(horizon),
            Event::Idle => groups.flush(),
            Event::Message(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Pairing(_)
            | Event::Tick(_) => {}
        }
        groups.flow()
    });
    if !grouping.splits() && positions.count() > 0 {
        groups.insert(stats::POSITIONS, positions.clone());
    }
    let records = groups.finish(tally.census.span);
    Statistics { listed: Listed { tally, records }, overall: positions }
}

pub fn call_statistics(
    analysis: &Analysis,
    selector: &Selector<Call>,
    grouping: &Grouping<Call>,
    sink: &mut dyn RecordSink<CallStatsRow>,
) -> Statistics<CallFigures> {
    let mut groups = Groups::new(analysis, grouping, selector, sink);
    let mut overall = CallFigures::default();
    let streamed = grouping.intervals(analysis).filter(|_| grouping.streams(analysis));
    let stages =
        Stages { calls: Some(Detail::Verdicts), prompt_calls: streamed.is_some(), ..Stages::default() };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) => {
                if let Some(intervals) = &streamed {
                    groups.open_calls.add(&transaction, intervals);
                }
            }
            Event::Call(call) => {
                if selector.keeps(&call) {
                    overall.add(&call);
                    if let Some(figures) = groups.figures_for(&*call, (), call.start) {
                        figures.add(&call);
                    }
                } else {
                    groups.note_unselected(&*call, ());
                }
                groups.open_calls.remove(&call);
            }
            Event::Horizon(horizon) => groups.settle(horizon),
            Event::Idle => groups.flush(),
            Event::Message(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Pairing(_)
            | Event::Tick(_) => {}
        }
        groups.flow()
    });
    let records = groups.finish(tally.census.span);
    Statistics { listed: Listed { tally, records }, overall }
}
