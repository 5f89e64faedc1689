//! A call as a ladder: its messages and link events between its nodes, in order.

use super::narrative::{self, Look, caller, clock, conclusion, joined, node, optional, unbroken, zoned};
use crate::base::text::{plural, visible};
use crate::base::time::Time;
use crate::calls::{Call, LoggedEventKind};
use crate::capture::Place;
use crate::pairing::{Cause, CloseKind, Outcome, Transaction};
use crate::query::Context;
use crate::transport::Node;

/// Between two nodes' lines.
const RUNG: usize = 6;

struct Row {
    time: Time,
    place: Option<Place>,
    arrow: Option<[Node; 2]>,
    text: String,
}

fn rows_of(leg: &Transaction, context: &Context) -> [Row; 2] {
    let (values, [from, to]) = (&leg.parameters, [leg.requester.node, leg.responder.node]);
    let name = leg.operation.name.unwrap_or("request");
    let asked = joined([Some(name.into()), values.request_type.map(|kind| kind.value.to_string())], " ");
    let asked = asked + " " + &unbroken(&format!("(link {}, tid {})", leg.link.0, leg.tid));
    let request = Row { time: leg.time(), place: leg.request, arrow: Some([from, to]), text: asked };
    let Some(response) = leg.response else {
        let time = if leg.cause == Some(Cause::LinkClosed)
            || leg.cause.is_some_and(|cause| Outcome::from(cause) == Outcome::Unknown)
        {
            leg.time()
        } else {
            leg.deadline
        };
        return [
            request,
            Row {
                time,
                place: None,
                arrow: None,
                text: match leg.evidence.answered_elsewhere {
                    true => format!("tid {} was answered on another link", leg.tid),
                    false => format!("no answer to tid {}: {}", leg.tid, optional(leg.cause)),
                },
            },
        ];
    };
    let said = Some(narrative::ending(leg))
        .filter(|said| !said.is_empty())
        .unwrap_or_else(|| format!("{name} {}", leg.outcome));
    let text = joined(
        [
            Some(said),
            context.phase_rule.phase(values).map(|phase| unbroken(&format!("({phase})"))),
            leg.latency().map(|latency| unbroken(&format!("in {latency}"))),
            leg.is_late().then(|| "(too late)".into()),
            // Tells time lost in the network from time spent by the responder.
            leg.ack_time().filter(|_| leg.is_slow).map(|ack| format!("(acknowledged in {ack})")),
        ],
        " ",
    );
    [request, Row { time: response.time, place: Some(response), arrow: Some([to, from]), text }]
}

fn rows(call: &Call, context: &Context) -> Vec<Row> {
    let events = call.events.iter().map(|event| {
        let link = optional(event.link.map(|link| format!("link {}", link.0)));
        let text = match event.kind {
            LoggedEventKind::Opened => format!("{link} opened"),
            LoggedEventKind::Closed(CloseKind::Reset) => format!("{link} reset"),
            LoggedEventKind::Closed(CloseKind::Fin) => format!("{link} closed"),
            LoggedEventKind::Refused => "connection refused".into(),
            LoggedEventKind::Resent(_) => "request retransmitted".into(),
            LoggedEventKind::ZeroWindow => format!("zero window on {link}"),
            LoggedEventKind::Gap(missing) => format!("the capture lacks {missing} on {link}"),
        };
        Row { time: event.place.time, place: Some(event.place), arrow: Some([event.from, event.to]), text }
    });
    let mut rows: Vec<_> =
        call.transactions.iter().flat_map(|leg| rows_of(leg, context)).chain(events).collect();
    rows.sort_by_key(|row| row.time);
    rows
}

fn rungs(nodes: &[Node], arrow: Option<[Node; 2]>) -> String {
    let mut line: Vec<_> =
        (0..=nodes.len().saturating_sub(1) * RUNG).map(|at| if at % RUNG == 0 { '|' } else { ' ' }).collect();
    let column = |node| Some(nodes.iter().position(|known| *known == node)? * RUNG);
    if let Some([Some(from), Some(to)]) = arrow.map(|ends| ends.map(column))
        && from != to
    {
        line[from.min(to) + 1..from.max(to)].fill('-');
        let (tip, head) = if from < to { (to - 1, '>') } else { (to + 1, '<') };
        line[tip] = head;
    }
    line.into_iter().collect()
}

/// The call's nodes with their roles, those of E2 first.
fn nodes(call: &Call) -> Vec<(Node, String)> {
    let (e2, others): (Vec<_>, Vec<_>) = call.transactions.iter().partition(|leg| leg.is_e2());
    let mut nodes: Vec<(Node, String)> = Vec::new();
    for leg in e2.into_iter().chain(others) {
        for (end, party) in
            [leg.requester, leg.responder].into_iter().zip([leg.requester_party(), leg.responder_party()])
        {
            let role = if leg.is_e2() {
                party.title().into()
            } else {
                format!("{} {party}", leg.operation.protocol)
            };
            if nodes.iter().all(|(known, _)| *known != end.node) {
                nodes.push((end.node, role));
            }
        }
    }
    nodes
}

pub fn ladder(call: &Call, context: &Context, look: Look) -> String {
    let (nodes, roles): (Vec<_>, Vec<_>) = nodes(call).into_iter().unzip();
    let legend = (1..)
        .zip(&nodes)
        .zip(roles)
        .map(|((number, each), role)| Some(unbroken(&format!("({number}) {role} {}", node(*each, context)))));
    let heading = format!("Call at {}: {}", zoned(call.start, context), caller(&call.parameters));
    let mut text = look.bold(&heading) + "\n" + &look.fold("", &joined(legend, ", "));
    let numbers: String = (1..=nodes.len()).map(|number| format!("{number:<RUNG$}")).collect();
    text += &format!("\nTIME           FRAME  {}\n", numbers.trim_end());
    for row in rows(call, context) {
        let frame = optional(row.place.map(|place| place.frame));
        let file = row
            .place
            .filter(|_| context.files.len() > 1)
            .map(|place| format!(" [{}]", narrative::file(place, context)));
        let lead = format!("{}  {frame:>6}  {}  ", clock(row.time, context), rungs(&nodes, row.arrow));
        text += &look.fold(&lead, &visible(&(row.text + &optional(file))));
    }
    if call.transactions_left_out > 0 {
        text += &format!("... and {} not drawn\n", plural(call.transactions_left_out, "later transaction"));
    }
    text + "\n" + &look.fold("", &conclusion(call))
}
