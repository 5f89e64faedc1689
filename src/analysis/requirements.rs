//! Filters that the statistics of position requests and of calls must match.

use std::sync::Arc;

use crate::calls::Call;
use crate::lint::CallOutcomes;
use crate::pairing::Transaction;
use crate::query::records::call_stats::{self, CallStatsRow};
use crate::query::records::stats::{self, StatsRow};
use crate::query::{Context, Field, Fields, Filter, Scope};
use crate::stats::{CallFigures, Figures, RequestClass};

const LOCATED_SHARE: &str = "located_share";

/// One requirement, once it is judged.
pub struct Requirement {
    pub filter: String,
    pub failure: Option<String>,
}

/// All that a requirement can ask about.
struct Measured {
    requests: StatsRow,
    calls: CallStatsRow,
}

struct Condition {
    text: String,
    filter: Filter<Measured>,
    is_on_requests: bool,
    is_on_calls: bool,
}

pub struct Requirements {
    conditions: Vec<Condition>,
    measured: Measured,
    context: Arc<Context>,
}

impl Requirements {
    pub fn new(texts: &[String], context: &Arc<Context>) -> Result<Self, String> {
        let request_fields = Arc::new(stats::fields(&[]));
        let fields = Arc::new(measured_fields(&request_fields));
        let mut conditions = Vec::new();
        for text in texts {
            let filter = Filter::compile(text, &fields, &context.zone)?;
            let is_on_requests = filter.subjects().any(|field| request_fields.find(&field.name).is_ok());
            let is_on_calls = Filter::compile(text, &request_fields, &context.zone).is_err();
            conditions.push(Condition { text: text.clone(), filter, is_on_requests, is_on_calls });
        }
        let requests = StatsRow { group: stats::POSITIONS, figures: Figures::default() };
        let measured = Measured { requests, calls: CallStatsRow::default() };
        Ok(Self { conditions, measured, context: context.clone() })
    }

    pub(super) fn add_transaction(&mut self, transaction: &Transaction) {
        if !self.conditions.is_empty() && RequestClass::of(transaction) == RequestClass::POSITION {
            self.measured.requests.figures.add(transaction, self.context.phase_rule);
        }
    }

    pub(super) fn add_call(&mut self, call: &Call) {
        self.measured.calls.figures.add(call);
    }

    pub(super) fn into_call_figures(self) -> CallFigures {
        self.measured.calls.figures
    }

    /// `source` names what was measured, such as "the capture".
    pub(super) fn judge(&self, outcomes: &CallOutcomes, source: &str) -> Vec<Requirement> {
        let judge = |condition: &Condition| {
            let text = &condition.text;
            let failure = self
                .failure(condition, outcomes, source)
                .map(|why| format!("--require '{text}' does not hold: {why}"));
            Requirement { filter: text.clone(), failure }
        };
        self.conditions.iter().map(judge).collect()
    }

    fn failure(&self, condition: &Condition, outcomes: &CallOutcomes, source: &str) -> Option<String> {
        let (measured, filter) = (&self.measured, &condition.filter);
        if condition.is_on_requests && measured.requests.figures.count() == 0 {
            return Some(format!("{source} has no position requests"));
        }
        if condition.is_on_calls && measured.calls.figures.counts.total() == 0 {
            return Some(format!("{source} has no calls"));
        }
        let scope = Scope::new(&self.context);
        // Otherwise `not p95_ms > 2000` would pass an MPC that never answers.
        let has_every_figure = filter.needed_fields().all(|field| field.get(measured, &scope).is_some());
        if has_every_figure && filter.matches(measured, &self.context) {
            let is_on_located_share = filter.subjects().any(|field| field.name == LOCATED_SHARE);
            let doubt = outcomes.doubt().filter(|_| is_on_located_share)?;
            return Some(format!("{doubt}, and {LOCATED_SHARE} speaks only for the rest"));
        }
        let figures = filter.subjects().map(|field| match field.get(measured, &scope) {
            Some(value) => format!("{} is {}", field.name, value.to_plain(self.context.precision)),
            None => format!("{} is absent ({})", field.name, why_absent(&field.name)),
        });
        Some(figures.collect::<Vec<_>>().join(", "))
    }
}

/// A name that both records have, such as `phase2_share`, is that of requests.
fn measured_fields(request_fields: &Fields<StatsRow>) -> Fields<Measured> {
    let call_fields = call_stats::fields(&[]);
    let of_requests = request_fields.iter().filter(|field| field.name != "record");
    let of_calls = call_fields.iter().filter(|field| request_fields.find(&field.name).is_err());
    let of_requests = of_requests.map(|field| of_part(field, |measured| &measured.requests));
    let of_calls = of_calls.map(|field| of_part(field, |measured| &measured.calls));
    Fields::new(request_fields.kind(), of_requests.chain(of_calls).collect())
}

fn of_part<R: 'static>(field: &Field<R>, part: fn(&Measured) -> &R) -> Field<Measured> {
    let inner = field.clone();
    Field::new(field.name.clone(), field.kind.clone(), field.meaning.clone(), move |measured, scope| {
        inner.get(part(measured), scope)
    })
}

fn why_absent(field: &str) -> &'static str {
    const BY_PREFIX: [(&str, &str); 8] = [
        (LOCATED_SHARE, "the verdict of every call is unknown"),
        ("first_position_", "no call got a position on E2"),
        ("first_phase2_", "no call got a Phase II position on E2"),
        ("phase2_share", "no answer has a position"),
        ("uncertainty_", "no answer has a position with an uncertainty"),
        ("ack_", "the capture has no acknowledgement of a request"),
        ("after_ack_", "no request was acknowledged and then answered"),
        ("operation", "only requests outside E2 have one"),
    ];
    let found = BY_PREFIX.iter().find(|(prefix, _)| field.starts_with(prefix));
    found.map_or("no position request was answered", |(_, why)| why)
}
