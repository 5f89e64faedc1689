//! Filters that the statistics of position requests must match.

use std::sync::Arc;

use crate::pairing::Transaction;
use crate::query::records::stats::{self, Group, StatsRow};
use crate::query::{Context, Filter, Scope};
use crate::stats::{Figures, RequestClass};

/// One requirement, once it is judged.
pub struct Requirement {
    pub filter: String,
    pub failure: Option<String>,
}

struct Condition {
    text: String,
    filter: Filter<StatsRow>,
}

pub struct Requirements {
    conditions: Vec<Condition>,
    row: StatsRow,
    context: Arc<Context>,
}

impl Requirements {
    pub fn new(texts: &[String], context: &Arc<Context>) -> Result<Self, String> {
        let fields = Arc::new(stats::fields(&[]));
        let mut conditions = Vec::new();
        for text in texts {
            conditions.push(Condition {
                text: text.clone(),
                filter: Filter::compile(text, &fields, &context.zone)?,
            });
        }
        let row = StatsRow { group: Group::POSITIONS, figures: Figures::default() };
        Ok(Self { conditions, row, context: context.clone() })
    }

    pub(super) fn add(&mut self, transaction: &Transaction) {
        if !self.conditions.is_empty() && RequestClass::of(transaction) == RequestClass::POSITION {
            self.row.figures.add(transaction, self.context.phase_rule);
        }
    }

    pub(super) fn judge(&self) -> Vec<Requirement> {
        let judge = |Condition { text, filter }: &Condition| {
            let failure = self.failure(filter).map(|why| format!("--require '{text}' does not hold: {why}"));
            Requirement { filter: text.clone(), failure }
        };
        self.conditions.iter().map(judge).collect()
    }

    fn failure(&self, filter: &Filter<StatsRow>) -> Option<String> {
        if self.row.figures.count() == 0 {
            return Some("the capture has no position requests".into());
        }
        if filter.matches(&self.row, &self.context) {
            return None;
        }
        let scope = Scope::new(&self.context);
        let measured = filter.subjects().map(|field| {
            let value = field.get(&self.row, &scope).map(|value| value.to_plain(self.context.precision));
            format!("{} is {}", field.name, value.as_deref().unwrap_or("absent"))
        });
        Some(measured.collect::<Vec<_>>().join(", "))
    }
}
