//! A call as a ladder: its messages and link events between its nodes, in order.

use super::conclusion::conclusion;
use super::describe::{caller, described_place, ending, position};
use super::ladder_columns::{LadderColumn, columns};
use super::leg_rungs::{self, exchange_id};
use super::text_style::{TextStyle, unbroken};
use super::words::{clock, file, joined, optional, zoned};
use crate::base::text::{plural, visible};
use crate::base::time::{Elapsed, Time};
use crate::calls::{Call, FailureReason, LoggedEventKind, usable_area};
use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::pairing::{Cause, CircuitMessage, CloseKind, Outcome, Transaction};
use crate::query::Context;
use crate::transport::Node;

/// Columns between two nodes' lines.
const NODE_SPACING: usize = 6;

const NOTEWORTHY_AGE: Elapsed = Elapsed::seconds(60);

/// One line of the ladder.
pub(super) struct Rung {
    pub time: Time,
    pub place: Option<Place>,
    arrow: Option<Arrow>,
    pub text: String,
    subject: RungSubject,
}

/// What a rung tells of. The indices are among the call's transactions or its circuit messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RungSubject {
    Request(usize),
    /// Or the lack of one.
    Answer(usize),
    OnCircuit(usize),
    LinkEvent,
}

/// A ladder as text, in parts of whole lines.
pub struct LadderText {
    pub heading: String,
    /// The nodes, and the titles of the columns.
    pub legend: String,
    pub rungs: Vec<RungText>,
    pub conclusion: String,
}

pub struct RungText {
    pub subject: RungSubject,
    pub text: String,
}

#[derive(Clone, Copy)]
struct Arrow {
    from: Node,
    to: Node,
}

impl Arrow {
    fn of_request(leg: &Transaction) -> Self {
        Self { from: leg.requester.node, to: leg.responder.node }
    }

    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }

    /// The switch itself may withdraw its IAM, and either end may reset the circuit.
    fn of_answer(leg: &Transaction) -> Option<Self> {
        let forward = Self::of_request(leg);
        if leg.operation.role == CallRole::Seizes && leg.outcome == Outcome::Abort {
            return leg.parameters.trunk()?.release_cause.map(|_| forward);
        }
        Some(forward.reversed())
    }
}

/// An arrow between two columns, by their indices.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub from: usize,
    pub to: usize,
}

impl Rung {
    pub fn crossing(&self, columns: &[LadderColumn]) -> Option<Crossing> {
        let arrow = self.arrow?;
        let column = |node| columns.iter().position(|known| known.has(node));
        let (from, to) = (column(arrow.from)?, column(arrow.to)?);
        (from != to).then_some(Crossing { from, to })
    }
}

fn operation_name(leg: &Transaction) -> &'static str {
    leg.operation.name.unwrap_or("request")
}

fn request_rung(leg: &Transaction, subject: RungSubject) -> Rung {
    let request_type = leg.parameters.request_type.map(|kind| kind.value.to_string());
    let own_position = position(&leg.parameters).filter(|_| leg.request_has_position);
    let ids = unbroken(&format!("(link {}, {})", leg.link.0, exchange_id(leg)));
    Rung {
        time: leg.time(),
        place: leg.request,
        arrow: Some(Arrow::of_request(leg)),
        text: joined(
            [
                Some(operation_name(leg).into()),
                request_type,
                Some(joined([leg_rungs::request_details(leg), own_position], ", ")),
                Some(ids),
            ],
            " ",
        ),
        subject,
    }
}

fn no_answer_rung(leg: &Transaction, subject: RungSubject) -> Rung {
    let was_cut_short =
        leg.cause.is_some_and(|cause| cause == Cause::LinkClosed || Outcome::from(cause) == Outcome::Unknown);
    let time = if was_cut_short { leg.time() } else { leg.deadline };
    let about = if leg.operation.role == CallRole::Seizes { "on" } else { "to" };
    let text = if leg.evidence.answered_elsewhere {
        format!("{} was answered on another link", exchange_id(leg))
    } else {
        joined(
            [
                Some(format!("no answer {about} {}: {}", exchange_id(leg), optional(leg.cause))),
                duplicate_note(leg),
            ],
            " ",
        )
    };
    Rung { time, place: None, arrow: None, text, subject }
}

fn duplicate_note(leg: &Transaction) -> Option<String> {
    leg.is_duplicate().then(|| unbroken("(a lawful duplicate)"))
}

/// The phase of the answer's position and what is wrong with it, or the place that stands in for it.
fn position_notes(leg: &Transaction, context: &Context) -> Option<String> {
    let values = &leg.parameters;
    if usable_area(values).is_none() || leg.request_has_position {
        return described_place(values).map(|place| format!("described as {place}"));
    }
    let taken = values.position_time.and_then(|stamp| stamp.time(context.codec.time_unit));
    let age = taken.map(|taken| leg.end() - taken).filter(|age| *age > NOTEWORTHY_AGE);
    let notes = [
        // The GMLC is told no position source, so a position that it gets has no phase yet.
        context
            .phase_rule
            .phase(values)
            .filter(|_| leg.operation.role != CallRole::LocatesForClient)
            .map(|phase| unbroken(&format!("({phase})"))),
        age.map(|age| unbroken(&format!("(fix {age} old)"))),
        leg.is_fix_reused.then(|| unbroken("(an earlier caller's fix)")),
    ];
    Some(joined(notes, " "))
}

fn names_earlier_caller(leg: &Transaction, call: &Call) -> bool {
    let is_other = |named: Option<Digits>, own: Option<Digits>| {
        named.zip(own).is_some_and(|(named, own)| !named.is_zero() && !named.may_be_same_number(own))
    };
    let (answer, own) = (&leg.parameters, &call.parameters);
    call.failures.iter().any(|failure| failure.reason == FailureReason::StaleCaller)
        && (is_other(answer.callback, own.callback) || is_other(answer.imsi, own.imsi))
}

fn answer_rung(leg: &Transaction, subject: RungSubject, call: &Call, context: &Context) -> Rung {
    let Some(response) = leg.response else { return no_answer_rung(leg, subject) };
    let mut said = leg_rungs::answer(leg).unwrap_or_else(|| ending(leg));
    if said.is_empty() {
        said = format!("{} {}", operation_name(leg), leg.outcome);
    }
    let parts = [
        Some(said),
        position_notes(leg, context),
        duplicate_note(leg),
        names_earlier_caller(leg, call).then(|| "(it names an earlier caller)".into()),
        leg.names_another_callback().then(|| "(it names another callback than was asked for)".into()),
        leg.latency().map(|latency| unbroken(&format!("in {latency}"))),
        leg.is_late().then(|| "(too late)".into()),
        // Tells time lost in the network from time spent by the responder.
        leg.ack_time().filter(|_| leg.is_slow).map(|ack| format!("(acknowledged in {ack})")),
    ];
    Rung {
        time: response.time,
        place: Some(response),
        arrow: Arrow::of_answer(leg),
        text: joined(parts, " "),
        subject,
    }
}

fn circuit_rung(message: &CircuitMessage, subject: RungSubject, call: &Call) -> Rung {
    let forward = call.transactions.iter().find(|iam| iam.serial == message.seizure).map(Arrow::of_request);
    Rung {
        time: message.place.time,
        place: Some(message.place),
        arrow: forward.map(|arrow| if message.is_forward { arrow } else { arrow.reversed() }),
        text: leg_rungs::circuit_message(message),
        subject,
    }
}

pub(super) fn rungs(call: &Call, context: &Context) -> Vec<Rung> {
    let mut rungs = Vec::new();
    for (index, leg) in call.transactions.iter().enumerate() {
        rungs.push(request_rung(leg, RungSubject::Request(index)));
        rungs.push(answer_rung(leg, RungSubject::Answer(index), call, context));
    }
    for (index, message) in call.circuit_messages().iter().enumerate() {
        rungs.push(circuit_rung(message, RungSubject::OnCircuit(index), call));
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
        let subject = RungSubject::LinkEvent;
        rungs.push(Rung { time: event.place.time, place: Some(event.place), arrow, text, subject });
    }
    rungs.sort_by_key(|rung| rung.time);
    rungs
}

/// Each node's line, with the arrow between two of them.
fn draw_arrow(columns: &[LadderColumn], crossing: Option<Crossing>) -> String {
    let last_column = columns.len().saturating_sub(1) * NODE_SPACING;
    let mut line: Vec<_> =
        (0..=last_column).map(|at| if at % NODE_SPACING == 0 { '|' } else { ' ' }).collect();
    if let Some(crossing) = crossing {
        let (from, to) = (crossing.from * NODE_SPACING, crossing.to * NODE_SPACING);
        line[from.min(to) + 1..from.max(to)].fill('-');
        if from < to {
            line[to - 1] = '>';
        } else {
            line[to + 1] = '<';
        }
    }
    line.into_iter().collect()
}

pub fn heading(call: &Call, context: &Context) -> String {
    format!("Call at {}: {}", zoned(call.start, context), caller(&call.parameters))
}

pub(super) fn transactions_left_out(call: &Call) -> Option<String> {
    let count = call.transactions_left_out;
    (count > 0).then(|| format!("... and {} not drawn", plural(count, "later transaction")))
}

pub fn ladder(call: &Call, context: &Context, style: TextStyle) -> String {
    let LadderText { heading, legend, rungs, conclusion } = ladder_text(call, context, style);
    let rungs: String = rungs.into_iter().map(|rung| rung.text).collect();
    format!("{}\n{legend}{rungs}{conclusion}", style.bold(&heading))
}

pub fn ladder_text(call: &Call, context: &Context, style: TextStyle) -> LadderText {
    let columns = columns(&call.transactions);
    let mut legend = Vec::new();
    let mut numbers = String::new();
    for (number, column) in (1..).zip(&columns) {
        legend.push(unbroken(&format!("({number}) {} {}", column.role(), column.name(context))));
        numbers += &format!("{number:<NODE_SPACING$}");
    }
    let titles = format!("TIME           FRAME  {}", numbers.trim_end());
    let draw = |mut rung: Rung| {
        if let Some(place) = rung.place
            && context.files.len() > 1
        {
            rung.text += &format!(" [{}]", file(place, context));
        }
        let frame = optional(rung.place.map(|place| place.frame));
        let arrow = draw_arrow(&columns, rung.crossing(&columns));
        let lead = format!("{}  {frame:>6}  {arrow}  ", clock(rung.time, context));
        RungText { subject: rung.subject, text: style.fold(&lead, &visible(&rung.text)) }
    };
    let left_out = optional(transactions_left_out(call).map(|line| line + "\n"));
    LadderText {
        heading: heading(call, context),
        legend: format!("{}\n{titles}\n", style.fold("", &legend.join(", "))),
        rungs: rungs(call, context).into_iter().map(draw).collect(),
        conclusion: format!("{left_out}\n{}", style.fold("", &conclusion(call, context))),
    }
}
