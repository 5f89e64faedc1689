//! Transactions or calls into rows of figures.

use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::grouping::{Grouping, Groups};
use super::pass::{Analysis, Tally};
use super::selection::Selector;
use crate::calls::{Call, Detail};
use crate::pairing::Transaction;
use crate::query::records::call_stats::CallStatsRow;
use crate::query::records::stats::{self, StatsRow};
use crate::query::records::transaction;
use crate::stats::{CallFigures, Figures, RequestClass};

pub struct Statistics<Row, Figures> {
    pub rows: Vec<Row>,
    /// Of all the selected position requests, or calls, together.
    pub overall: Figures,
    pub tally: Tally,
}

pub fn statistics(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    grouping: &Grouping<Transaction>,
) -> Statistics<StatsRow, Figures> {
    let phase_rule = analysis.context.phase_rule;
    let mut groups = Groups::<_, _, Figures>::new(analysis, grouping);
    let mut positions = Figures::default();
    let mut add = |transaction: &Transaction| {
        let class = RequestClass::of(transaction);
        if !selector.keeps(transaction) {
            return groups.note_unselected(transaction, class, selector);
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
    let tally = analysis.run(
        Stages { calls: needs_calls.then_some(Detail::Steps), ..Stages::default() },
        &mut |event| {
            match event {
                Event::Transaction(transaction) => add(&transaction),
                Event::Message(_)
                | Event::Call(_)
                | Event::Finding(_)
                | Event::Site(_)
                | Event::Incident(_)
                | Event::Horizon(_)
                | Event::Pairing(_)
                | Event::Tick(_)
                | Event::Idle => {}
            }
            ControlFlow::Continue(())
        },
    );
    if !grouping.splits() && positions.count() > 0 {
        groups.insert(stats::POSITIONS, positions.clone());
    }
    Statistics { rows: groups.into_rows(selector, tally.census.span), overall: positions, tally }
}

pub fn call_statistics(
    analysis: &Analysis,
    selector: &Selector<Call>,
    grouping: &Grouping<Call>,
) -> Statistics<CallStatsRow, CallFigures> {
    let mut groups = Groups::<_, _, CallFigures>::new(analysis, grouping);
    let mut overall = CallFigures::default();
    let tally = analysis.run(Stages { calls: Some(Detail::Verdicts), ..Stages::default() }, &mut |event| {
        match event {
            Event::Call(call) if selector.keeps(&call) => {
                overall.add(&call);
                if let Some(figures) = groups.figures_for(&*call, (), call.start) {
                    figures.add(&call);
                }
            }
            Event::Call(call) => groups.note_unselected(&*call, (), selector),
            Event::Message(_)
            | Event::Transaction(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    Statistics { rows: groups.into_rows(selector, tally.census.span), overall, tally }
}
