//! An update as one line, which is never folded, so that a log can be searched.

use crate::base::named::Named;
use crate::base::text::visible;
use crate::calls::Call;
use crate::incidents::{Change, Incident};
use crate::output::conclusion::conclusion;
use crate::output::describe::{caller, ending, question};
use crate::output::incident_view::{heading, sentence, toll};
use crate::output::words::{clock, joined, node, optional, zoned};
use crate::pairing::{Carrier, Outcome, Transaction};
use crate::query::Context;
use crate::query::records::update::{Subject, Update, UpdateEvent};
use crate::site::LinkRecord;
use crate::transport::Node;

pub fn line(update: &Update, context: &Context) -> String {
    let event = update.event;
    let text = match &update.subject {
        Subject::Transaction(request) => of_request(event, request, context),
        Subject::Call(call) => of_call(call, context),
        Subject::Link(link) => of_link(event, link, context),
        Subject::Incident(incident) => of_incident(event, incident, context),
    };
    let silence = update
        .capture_silent_since
        .map(|since| format!("; nothing has been captured since {}", clock(since, context)));
    format!("{}  {}{}\n", zoned(update.told_at, context), visible(&text), optional(silence))
}

/// `192.0.2.10 to 198.51.100.7 (ALPHA)`
fn ends(asker: Node, asked: Node, carrier: Option<&Carrier>, context: &Context) -> String {
    let carrier = optional(carrier.map(|carrier| format!(" ({carrier})")));
    format!("{} to {}{carrier}", node(asker, context), node(asked, context))
}

fn of_request(event: UpdateEvent, request: &Transaction, context: &Context) -> String {
    // What the capture may have missed is not called a failure.
    let is_unknown = event == UpdateEvent::Failed && request.outcome == Outcome::Unknown;
    let what = if is_unknown { "in doubt" } else { event.name() };
    let answer = [
        Some(request.outcome.to_string()),
        Some(ending(request)),
        request.latency().filter(|_| request.is_late()).map(|latency| format!("too late, after {latency}")),
        request.is_duplicate().then(|| "a duplicate, for which another link brought the position".into()),
    ];
    format!(
        "request {what}: {} at {} on link {}, {}: {}",
        question(request),
        clock(request.time(), context),
        request.link.0,
        ends(request.requester.node, request.responder.node, request.carrier.as_ref(), context),
        joined(answer, ", ")
    )
}

fn of_call(call: &Call, context: &Context) -> String {
    let start = clock(call.start, context);
    format!("call unlocated: {} at {start}. {}", caller(&call.parameters), conclusion(call, context))
}

fn of_link(event: UpdateEvent, record: &LinkRecord, context: &Context) -> String {
    let link = &record.link;
    let opened = link.opened().map(|time| format!("connected at {}", clock(time, context)));
    let parts = [
        Some(ends(link.requester_end().node, link.responder_end().node, record.carrier.as_ref(), context)),
        link.protocol.filter(|_| !link.is_e2()).map(|protocol| protocol.to_string()),
        match link.close {
            Some(close) if event == UpdateEvent::Closed => Some(format!(
                "{} by {} at {}",
                close.kind,
                link.closer(close),
                clock(close.place.time, context)
            )),
            _ => opened.or_else(|| Some(format!("first seen at {}", clock(link.first.time, context)))),
        },
        record.down.map(|down| format!("down for {down} before")),
    ];
    format!("link {} {event}: {}", link.id.0, joined(parts, ", "))
}

fn of_incident(event: UpdateEvent, incident: &Incident, context: &Context) -> String {
    let number = optional(incident.news.map(|news| news.number.0));
    let detail = match incident.news.map(|news| news.change) {
        Some(Change::PartOf(whole)) => format!("It is part of incident {}.", whole.0),
        Some(Change::Withdrawn) => "Later packets show that it was no incident.".into(),
        Some(Change::Ended | Change::GivenUp) => {
            format!("{} {}", sentence(incident, context), toll(incident))
        }
        _ => sentence(incident, context),
    };
    let heading = heading(incident, context).replace('\u{a0}', " ");
    format!("incident {number} {event}: {heading}. {detail}")
}
