//! A call as a ladder: its messages and link events between its nodes, in order.

use super::conclusion::conclusion;
use super::describe::{caller, ending};
use super::text_style::{TextStyle, unbroken};
use super::words::{clock, file, joined, node, optional, zoned};
use crate::base::text::{plural, visible};
use crate::base::time::Time;
use crate::calls::{Call, LoggedEventKind};
use crate::capture::Place;
use crate::pairing::{Cause, CloseKind, Outcome, Party, Transaction};
use crate::query::Context;
use crate::transport::Node;

/// Columns between two nodes' lines.
const NODE_SPACING: usize = 6;

/// One line of the ladder.
struct Rung {
    time: Time,
    place: Option<Place>,
    arrow: Option<Arrow>,
    text: String,
}

#[derive(Clone, Copy)]
struct Arrow {
    from: Node,
    to: Node,
}

/// A node, and the role that it has in the call.
struct Participant {
    node: Node,
    role: String,
}

fn operation_name(leg: &Transaction) -> &'static str {
    leg.operation.name.unwrap_or("request")
}

fn request_rung(leg: &Transaction) -> Rung {
    let request_type = leg.parameters.request_type.map(|kind| kind.value.to_string());
    let ids = unbroken(&format!("(link {}, tid {})", leg.link.0, leg.tid));
    Rung {
        time: leg.time(),
        place: leg.request,
        arrow: Some(Arrow { from: leg.requester.node, to: leg.responder.node }),
        text: joined([Some(operation_name(leg).into()), request_type, Some(ids)], " "),
    }
}

fn no_answer_rung(leg: &Transaction) -> Rung {
    let was_cut_short =
        leg.cause.is_some_and(|cause| cause == Cause::LinkClosed || Outcome::from(cause) == Outcome::Unknown);
    let time = if was_cut_short { leg.time() } else { leg.deadline };
    let text = if leg.evidence.answered_elsewhere {
        format!("tid {} was answered on another link", leg.tid)
    } else {
        format!("no answer to tid {}: {}", leg.tid, optional(leg.cause))
    };
    Rung { time, place: None, arrow: None, text }
}

fn answer_rung(leg: &Transaction, context: &Context) -> Rung {
    let Some(response) = leg.response else { return no_answer_rung(leg) };
    let mut said = ending(leg);
    if said.is_empty() {
        said = format!("{} {}", operation_name(leg), leg.outcome);
    }
    let parts = [
        Some(said),
        context.phase_rule.phase(&leg.parameters).map(|phase| unbroken(&format!("({phase})"))),
        leg.latency().map(|latency| unbroken(&format!("in {latency}"))),
        leg.is_late().then(|| "(too late)".into()),
        // Tells time lost in the network from time spent by the responder.
        leg.ack_time().filter(|_| leg.is_slow).map(|ack| format!("(acknowledged in {ack})")),
    ];
    Rung {
        time: response.time,
        place: Some(response),
        arrow: Some(Arrow { from: leg.responder.node, to: leg.requester.node }),
        text: joined(parts, " "),
    }
}

fn rungs(call: &Call, context: &Context) -> Vec<Rung> {
    let mut rungs = Vec::new();
    for leg in &call.transactions {
        rungs.push(request_rung(leg));
        rungs.push(answer_rung(leg, context));
    }
    for event in &call.events {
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
        let arrow = Some(Arrow { from: event.from, to: event.to });
        rungs.push(Rung { time: event.place.time, place: Some(event.place), arrow, text });
    }
    rungs.sort_by_key(|rung| rung.time);
    rungs
}

/// Each participant's line, with the arrow between two of them.
fn draw_arrow(participants: &[Participant], arrow: Option<Arrow>) -> String {
    let last_column = participants.len().saturating_sub(1) * NODE_SPACING;
    let mut line: Vec<_> =
        (0..=last_column).map(|at| if at % NODE_SPACING == 0 { '|' } else { ' ' }).collect();
    let column = |node| Some(participants.iter().position(|known| known.node == node)? * NODE_SPACING);
    if let Some(arrow) = arrow
        && let Some(from) = column(arrow.from)
        && let Some(to) = column(arrow.to)
        && from != to
    {
        line[from.min(to) + 1..from.max(to)].fill('-');
        if from < to {
            line[to - 1] = '>';
        } else {
            line[to + 1] = '<';
        }
    }
    line.into_iter().collect()
}

/// Those of E2 come first.
fn participants(call: &Call) -> Vec<Participant> {
    let (e2, others): (Vec<_>, Vec<_>) = call.transactions.iter().partition(|leg| leg.is_e2());
    let mut participants: Vec<Participant> = Vec::new();
    for leg in e2.into_iter().chain(others) {
        let mut add = |node: Node, party: Party| {
            if participants.iter().all(|known| known.node != node) {
                let role = if leg.is_e2() {
                    party.title().into()
                } else {
                    format!("{} {party}", leg.operation.protocol)
                };
                participants.push(Participant { node, role });
            }
        };
        add(leg.requester.node, leg.requester_party());
        add(leg.responder.node, leg.responder_party());
    }
    participants
}

pub fn ladder(call: &Call, context: &Context, style: TextStyle) -> String {
    let participants = participants(call);
    let mut legend = Vec::new();
    let mut numbers = String::new();
    for (number, participant) in (1..).zip(&participants) {
        legend.push(unbroken(&format!(
            "({number}) {} {}",
            participant.role,
            node(participant.node, context)
        )));
        numbers += &format!("{number:<NODE_SPACING$}");
    }
    let heading = format!("Call at {}: {}", zoned(call.start, context), caller(&call.parameters));
    let mut text = style.bold(&heading) + "\n" + &style.fold("", &legend.join(", "));
    text += &format!("\nTIME           FRAME  {}\n", numbers.trim_end());
    for mut rung in rungs(call, context) {
        if let Some(place) = rung.place
            && context.files.len() > 1
        {
            rung.text += &format!(" [{}]", file(place, context));
        }
        let frame = optional(rung.place.map(|place| place.frame));
        let arrow = draw_arrow(&participants, rung.arrow);
        let lead = format!("{}  {frame:>6}  {arrow}  ", clock(rung.time, context));
        text += &style.fold(&lead, &visible(&rung.text));
    }
    if call.transactions_left_out > 0 {
        text += &format!("... and {} not drawn\n", plural(call.transactions_left_out, "later transaction"));
    }
    text + "\n" + &style.fold("", &conclusion(call))
}
