//! The columns that each listing shows when none are chosen. Optional ones give way to a narrow terminal.

use super::describe::{ending, message_info, question};
use super::incident_view;
use super::link_notes::outage_sentence;
use super::listing::Column;
use super::stats_view::NO_CARRIER;
use super::trunk_words;
use super::words::{clock, date_time, joined, node, optional, span};
use crate::analysis::{Selectable, Selector, Tally};
use crate::base::named::Named;
use crate::base::time::{Elapsed, Span};
use crate::calls::Call;
use crate::incidents::Incident;
use crate::lint::{Coverage, Finding, Profile, Rule};
use crate::pairing::Transaction;
use crate::query::Context;
use crate::query::records::pair::PairRow;
use crate::query::records::{finding, message};
use crate::site::{LinkRecord, Outage};
use crate::transport::End;

/// The last line of a view, if a window was given.
pub fn window_line<R: Selectable>(selector: &Selector<R>, tally: &Tally) -> String {
    if selector.window == Span::ALL {
        return String::new();
    }
    format!("Window: {}.\n", span(selector.window_within(tally.census.span), &selector.context))
}

pub fn transactions() -> Vec<Column<Transaction>> {
    type R = Transaction;
    vec![
        Column::left("time", |r: &R, context| clock(r.time(), context)).sorted_by("time"),
        Column::right("link", |r: &R, _| r.link.0.to_string()).sorted_by("link").optional(1),
        Column::left("tid", |r: &R, _| {
            let cic = r.parameters.trunk().and_then(|trunk| trunk.cic);
            cic.map_or_else(|| r.tid.to_string(), trunk_words::circuit)
        })
        .optional(0),
        Column::left("asks for", |r: &R, _| question(r)),
        Column::left("outcome", |r: &R, _| r.outcome.to_string()).optional(2),
        Column::right("ms", |r: &R, _| {
            optional(r.latency().map(|latency| format!("{:.0}", latency.as_seconds() * 1e3)))
        })
        .sorted_by("latency_ms"),
        Column::left("answer", |r: &R, _| ending(r)),
    ]
}

pub fn messages(
    time: impl Fn(&message::MessageRecord, &Context) -> String + Send + Sync + 'static,
) -> Vec<Column<message::MessageRecord>> {
    type R = message::MessageRecord;
    vec![
        Column::right("no.", |r: &R, _| optional(r.place().map(|place| place.frame))).sorted_by("frame"),
        Column::left("time", time).sorted_by("time"),
        Column::left("source", |r: &R, context| {
            optional(r.sent.as_ref().map(|sent| node(sent.source.node, context)))
        })
        .optional(2),
        Column::left("destination", |r: &R, context| {
            optional(r.sent.as_ref().map(|sent| node(sent.destination.node, context)))
        })
        .optional(1),
        Column::left("tid", |r: &R, _| optional(r.package.tid)).optional(0),
        Column::left("info", |r: &R, _| message_info(r)),
    ]
}

pub fn calls() -> Vec<Column<Call>> {
    type R = Call;
    vec![
        Column::left("start", |r: &R, context| date_time(r.start, context)).sorted_by("start"),
        Column::left("esrk", |r: &R, _| optional(r.parameters.esrk)),
        Column::left("callback", |r: &R, _| optional(r.parameters.callback)).optional(5),
        Column::left("mpc", |r: &R, context| optional(r.first_request.map(|first| node(first.mpc, context))))
            .optional(4),
        Column::left("carrier", |r: &R, _| optional(r.carrier.as_ref())).optional(2),
        Column::right("requests", |r: &R, _| r.requests.to_string()).sorted_by("requests").optional(0),
        Column::left("verdict", |r: &R, _| r.verdict().to_string()),
        Column::right("first", |r: &R, _| optional(r.first_position))
            .sorted_by("first_position_ms")
            .optional(1),
        Column::right("phase ii", |r: &R, _| optional(r.first_phase2))
            .sorted_by("first_phase2_ms")
            .optional(3),
        Column::left("failed side", |r: &R, _| r.failed_side_names().join(",")),
        Column::left("reason", |r: &R, _| {
            let reasons = if r.phase.is_none() {
                Some(r.reasons().join(","))
            } else {
                r.trunk_failure().map(Into::into)
            };
            joined([reasons, r.is_uncertain.then(|| "(uncertain)".into())], " ")
        }),
    ]
}

pub fn incidents() -> Vec<Column<Incident>> {
    type R = Incident;
    vec![
        Column::left("start", |r: &R, context| date_time(r.span().start, context)).sorted_by("start"),
        Column::left("kind", |r: &R, _| r.kind().to_string()),
        Column::left("carrier", |r: &R, _| optional(r.carrier_names())),
        Column::right("length", |r: &R, _| incident_view::length(r)).sorted_by("duration_ms"),
        Column::right("calls", |r: &R, _| r.calls().len().to_string()).sorted_by("calls"),
        Column::right("unlocated", |r: &R, _| r.no_position_calls().count().to_string())
            .sorted_by("no_position_calls"),
        Column::left("failed side", |r: &R, _| r.failed_side_names().join(",")).optional(0),
    ]
}

pub fn findings() -> Vec<Column<Finding>> {
    type R = Finding;
    vec![
        Column::left("time", |r: &R, context| optional(r.place.map(|place| clock(place.time, context))))
            .sorted_by("time"),
        Column::left("level", |r: &R, _| r.severity.to_string()),
        Column::left("rule", |r: &R, _| r.rule.name.into()),
        Column::left("party", |r: &R, _| optional(r.party)),
        Column::left("message", |r: &R, _| r.message.clone()),
    ]
}

/// A link outside E2 has no ESME or MPC, so it shows its protocol; the remarks name its ends.
fn e2_end(record: &LinkRecord, end: End, context: &Context) -> String {
    match record.link.protocol {
        Some(protocol) if !record.link.is_e2() => format!("({protocol})"),
        _ => node(end.node, context),
    }
}

pub fn links() -> Vec<Column<LinkRecord>> {
    vec![
        Column::right("link", |r: &LinkRecord, _| r.link.id.0.to_string()),
        Column::left("esme", |r: &LinkRecord, context| e2_end(r, r.link.requester_end(), context)),
        Column::left("mpc", |r: &LinkRecord, context| e2_end(r, r.link.responder_end(), context)),
        Column::left("opened", |r: &LinkRecord, context| {
            optional(r.link.opened().map(|time| clock(time, context)))
        }),
        Column::left("closed", |r: &LinkRecord, context| {
            optional(r.link.close.map(|close| clock(close.place.time, context)))
        }),
        Column::left("close", |r: &LinkRecord, _| {
            optional(r.link.close.map(|close| format!("{} by {}", close.kind, r.link.closer(close))))
        }),
        Column::right("asked", |r: &LinkRecord, _| r.link.transactions.to_string()).optional(1),
        Column::right("heartbeat", |r: &LinkRecord, _| optional(r.link.heartbeat_round_trips.mean()))
            .optional(0),
    ]
}

pub fn outages() -> Vec<Column<Outage>> {
    vec![Column::left("outage", outage_sentence)]
}

pub fn pairs() -> Vec<Column<PairRow>> {
    type R = PairRow;
    let length = |length: Elapsed| if length < Elapsed::seconds(10) { length } else { length.rounded() };
    vec![
        Column::left("esme", |r: &R, context| node(r.pair.esme, context)),
        Column::left("mpc", |r: &R, context| node(r.pair.mpc, context)),
        Column::left("carrier", |r: &R, _| r.carrier_names().unwrap_or_else(|| NO_CARRIER.into())),
        Column::right("links", |r: &R, _| r.traffic.connections.to_string()).optional(2),
        Column::right("available", |r: &R, _| optional(r.working_share())),
        Column::right("down", move |r: &R, _| {
            optional((r.availability.breaks > 0).then(|| length(r.availability.down)))
        }),
        Column::right("longest", move |r: &R, _| optional(r.availability.longest_break.map(length)))
            .optional(1),
        Column::right("requests", |r: &R, _| r.traffic.transactions.to_string()).optional(0),
        Column::right("unanswered", |r: &R, _| r.traffic.unanswered.to_string()).optional(3),
    ]
}

pub fn coverage() -> Vec<Column<Coverage>> {
    vec![
        Column::left("rule", |r: &Coverage, _| r.rule.name.into()),
        Column::left("level", |r: &Coverage, _| optional(r.severity)),
        Column::right("checked", |r: &Coverage, _| r.checked.to_string()),
        Column::right("failed", |r: &Coverage, _| r.failed.to_string()),
        Column::left("status", |r: &Coverage, _| finding::CoverageStatus::of(r).name().replace('-', " ")),
    ]
}

pub fn rules() -> Vec<Column<&'static Rule>> {
    type R = &'static Rule;
    vec![
        Column::left("rule", |r: &R, _| r.name.into()),
        Column::left("level", |r: &R, _| r.severity.to_string()),
        Column::left("profiles", |r: &R, _| {
            if r.profiles.len() == Profile::ALL.len() { "all".into() } else { finding::profiles(r) }
        }),
        Column::left("source", |r: &R, _| r.source.into()).optional(0),
    ]
}
