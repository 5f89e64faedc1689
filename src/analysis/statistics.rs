//! Transactions into rows of figures.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::selection::Selector;
use crate::base::limits::STATS_ROWS;
use crate::base::time::Elapsed;
use crate::calls::Detail;
use crate::pairing::Transaction;
use crate::query::records::stats::{Group, StatsRow};
use crate::query::records::transaction;
use crate::query::{Field, Scope, Value};
use crate::redact::Redact;
use crate::stats::{Figures, RequestClass};

/// What gets a row of its own, besides each class of request.
pub struct Grouping {
    pub by: Vec<Field<Transaction>>,
    pub interval: Option<Elapsed>,
}

pub struct Statistics {
    pub rows: Vec<StatsRow>,
    /// All position requests together.
    pub positions: Figures,
    pub tally: Tally,
}

pub fn statistics(analysis: &Analysis, selector: &Selector<Transaction>, grouping: &Grouping) -> Statistics {
    let phase_rule = analysis.context.phase_rule;
    let is_split = !grouping.by.is_empty() || grouping.interval.is_some();
    let mut rows: BTreeMap<Group, Figures> = BTreeMap::new();
    let mut positions = Figures::default();
    let mut add = |transaction: &Transaction| {
        if RequestClass::of(transaction) == RequestClass::POSITION {
            positions.add(transaction, phase_rule);
            if !is_split {
                return;
            }
        }
        let group = grouping.group_of(transaction, analysis);
        if rows.len() >= STATS_ROWS.max && !rows.contains_key(&group) {
            return analysis.notices.reached(&STATS_ROWS);
        }
        rows.entry(group).or_default().add(transaction, phase_rule);
    };
    let needs_calls = selector.needs_calls() || grouping.by.iter().any(transaction::needs_calls);
    let tally = analysis.run(
        Stages { calls: needs_calls.then_some(Detail::Steps), ..Stages::default() },
        &mut |event| {
            match event {
                Event::Transaction(transaction) if selector.keeps(&transaction) => add(&transaction),
                Event::Transaction(_)
                | Event::Message(_)
                | Event::Call(_)
                | Event::Finding(_)
                | Event::Site(_)
                | Event::Incident(_)
                | Event::Horizon(_)
                | Event::Idle => {}
            }
            ControlFlow::Continue(())
        },
    );
    if !is_split && positions.count() > 0 {
        rows.insert(Group::POSITIONS, positions.clone());
    }
    let rows = rows.into_iter().map(|(group, figures)| StatsRow { group, figures }).collect();
    Statistics { rows, positions, tally }
}

impl Grouping {
    fn group_of(&self, transaction: &Transaction, analysis: &Analysis) -> Group {
        Group {
            interval: self.interval.map(|interval| transaction.time().floor(interval)),
            class: RequestClass::of(transaction),
            by: if self.by.is_empty() { Vec::new() } else { self.values_of(transaction, analysis) },
        }
    }

    fn values_of(&self, transaction: &Transaction, analysis: &Analysis) -> Vec<Option<Value<'static>>> {
        let redacted = analysis.redactor().map(|redactor| {
            let mut copy = transaction.clone();
            copy.redact(redactor);
            copy
        });
        let shown = redacted.as_ref().unwrap_or(transaction);
        let scope = Scope::new(&analysis.context);
        self.by.iter().map(|field| field.get(shown, &scope).map(Value::into_owned)).collect()
    }
}
