//! `lint --require`: filters that the statistics of position requests must match.

use std::sync::Arc;

use crate::output::gates::Requirement;
use crate::query::records::stats::{self, Group};
use crate::query::{Context, Filter, Scope};
use crate::stats::{Class, Figures};
use crate::track::Transaction;

pub struct Requirements {
    filters: Vec<(String, Filter<stats::Record>)>,
    row: stats::Record,
    context: Arc<Context>,
}

impl Requirements {
    pub fn new(texts: &[String], context: &Arc<Context>) -> Result<Self, String> {
        let fields = Arc::new(stats::fields(&[]));
        let compile = |text: &String| Ok((text.clone(), Filter::compile(text, &fields, &context.zone)?));
        let group = Group { interval: None, class: Class::POSITION, by: Vec::new() };
        Ok(Self {
            filters: texts.iter().map(compile).collect::<Result<_, String>>()?,
            row: stats::Record { group, figures: Figures::default() },
            context: context.clone(),
        })
    }

    #[inline]
    pub fn add(&mut self, transaction: &Transaction) {
        if !self.filters.is_empty() && Class::of(transaction) == Class::POSITION {
            self.row.figures.add(transaction, self.context.phase_rule);
        }
    }

    pub fn judge(&self) -> Vec<Requirement> {
        let judge = |(text, filter): &(String, Filter<_>)| {
            let failure = self.failure(filter).map(|why| format!("--require '{text}' does not hold: {why}"));
            Requirement { filter: text.clone(), failure }
        };
        self.filters.iter().map(judge).collect()
    }

    fn failure(&self, filter: &Filter<stats::Record>) -> Option<String> {
        if self.row.figures.count() == 0 {
            return Some("the capture has no position requests".into());
        }
        let scope = Scope::new(&self.context);
        let measured = filter.subjects().map(|field| {
            let value = field.get(&self.row, &scope).map(|value| value.to_plain(self.context.precision));
            format!("{} is {}", field.name, value.as_deref().unwrap_or("absent"))
        });
        (!filter.matches(&self.row, &self.context)).then(|| measured.collect::<Vec<_>>().join(", "))
    }
}
