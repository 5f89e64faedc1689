//! Records in words. They say no more than the packets show.

use anstyle::{AnsiColor, Style};

use super::table::{grid, show};
use crate::base::text::plural;
use crate::base::time::Time;
use crate::calls::{Call, FailureReason, Verdict};
use crate::capture::Place;
use crate::codec::ansi_tcap::{ErrorCode, Problem};
use crate::codec::codes::{ErrorName, PositionResult};
use crate::codec::parameters::Parameters;
use crate::codec::position::Point;
use crate::lint::Severity;
use crate::pairing::{Cause, Transaction};
use crate::query::{Context, Value};
use crate::site::Outage;
use crate::transport::Node;

const NO_BREAK: &str = "\u{a0}";

/// Text that `Look::fold` keeps on one line.
pub fn unbroken(text: &str) -> String {
    text.replace(' ', NO_BREAK)
}

/// How text is to look.
#[derive(Clone, Copy)]
pub struct Look {
    pub width: usize,
    pub has_colour: bool,
}

impl Look {
    fn paint(self, style: Style, text: &str) -> String {
        if self.has_colour { format!("{style}{text}{style:#}") } else { text.into() }
    }

    pub fn bold(self, text: &str) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub fn level(self, severity: Severity, text: &str) -> String {
        self.paint(
            [AnsiColor::Cyan, AnsiColor::Yellow, AnsiColor::Red][severity as usize].on_default().bold(),
            text,
        )
    }

    /// Text folded to the width, its first line after `lead` and the rest indented as far.
    pub fn fold(self, lead: &str, text: &str) -> String {
        let lines = grid(&[], vec![vec![text.into()]], Some(self.width.saturating_sub(lead.len()).max(20)));
        lines
            .replace(NO_BREAK, " ")
            .lines()
            .enumerate()
            .map(|(at, line)| format!("{:1$}{line}\n", if at == 0 { lead } else { "" }, lead.len()))
            .collect()
    }
}

pub fn clock(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%H:%M:%S%.3f").to_string()
}

pub fn date_time(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S").to_string()
}

pub fn zoned(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S %Z").to_string()
}

pub fn node(node: Node, context: &Context) -> String {
    if let Node::Ip(address) = node { show(&Value::Ip(address), context) } else { node.to_string() }
}

pub fn file(place: Place, context: &Context) -> &str {
    context.files.get(place.file as usize).map_or("", String::as_str)
}

pub fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn joined(parts: impl IntoIterator<Item = Option<String>>, between: &str) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(between)
}

/// `40.15060, -105.14190 ±21 m`
pub fn position(values: &Parameters) -> Option<String> {
    let area = values.area()?;
    if values.position.as_ref()?.is_coarsened {
        let near = area
            .centre()
            .map(Point::degrees)
            .map(|at| format!("near {:.1}, {:.1}", at.latitude, at.longitude));
        return Some(joined([near, Some("(redacted)".into())], " "));
    }
    let reach = area.reach().map(|reach| format!("±{:.0} m", reach.metres()));
    Some(joined([Some(area.centre().map_or("polygon".into(), |centre| centre.to_string())), reach], " "))
}

pub fn caller(values: &Parameters) -> String {
    let named =
        [("ESRK", values.esrk), ("callback", values.callback), ("MIN", values.min), ("IMSI", values.imsi)];
    joined(
        named.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?))).take(2).map(Some),
        ", ",
    )
}

pub fn answer(values: &Parameters, error: Option<ErrorCode>, problem: Option<Problem>) -> String {
    let result = values.position_result.map(|result| result.value.to_string());
    joined(
        [
            error.map(|error| match error.name() {
                ErrorName::Undefined => format!("undefined error {}", error.code),
                name => name.to_string(),
            }),
            problem.map(|problem| problem.to_string()),
            result,
            position(values),
        ],
        " ",
    )
}

pub fn ending(transaction: &Transaction) -> String {
    let values = &transaction.parameters;
    let route = values
        .carrier
        .as_ref()
        .and_then(|carrier| carrier.destination_digits)
        .map(|digits| format!("route to {digits}"));
    let key = values.esrk.filter(|_| !transaction.is_e2()).map(|esrk| format!("ESRK {esrk}"));
    // A route request's position is the request's own, not the answer's.
    let said = || route.or(key).unwrap_or_else(|| answer(values, transaction.error, transaction.problem));
    transaction.cause.map_or_else(said, |cause| cause.to_string())
}

fn trouble(trouble: FailureReason, count: u32) -> String {
    let requests = plural(count, "request");
    match trouble {
        FailureReason::NoAnswer(Cause::PeerSilent) => {
            format!("the MPC acknowledged {requests} and never answered")
        }
        FailureReason::NoAnswer(Cause::NotDelivered) => format!("{requests} went unacknowledged"),
        FailureReason::ClosedUndelivered => {
            format!("{requests} went unacknowledged until the link closed")
        }
        FailureReason::ClosedBy(by) => {
            format!("the {} closed the link with {requests} open", by.title())
        }
        FailureReason::NoAnswer(Cause::CaptureGap) => {
            format!("the capture may have missed the answer to {requests}")
        }
        FailureReason::NoAnswer(Cause::CaptureEnded) => format!("the capture ended with {requests} open"),
        FailureReason::NoAnswer(..) => format!("{requests} got no answer, and no acknowledgements show why"),
        FailureReason::LateAnswer | FailureReason::LateDelivery => {
            format!("the answer to {requests} came after the accept timer")
        }
        FailureReason::WrongLink => {
            format!("the MPC answered {requests} on another link, where the ESME does not look")
        }
        FailureReason::Error(ErrorName::Undefined) => {
            format!("the MPC answered {requests} with an undefined error")
        }
        FailureReason::Error(error) => format!("the MPC answered {requests} with the error {error}"),
        FailureReason::Rejected => format!("the MPC rejected {requests}"),
        FailureReason::Aborted => format!("the MPC's side aborted {requests}"),
        FailureReason::Declined(result) => format!("the MPC answered {requests} with {result}"),
        FailureReason::Unusable => format!("the MPC answered {requests} without a usable position"),
        FailureReason::Ambiguous => {
            format!("{requests} shared a transaction ID, so the answer may be another caller's")
        }
    }
}

/// What the PSAP got, and whose side failed.
pub fn conclusion(call: &Call) -> String {
    let after = |time: Option<_>| time.map_or(String::new(), |time| format!(" after {time}"));
    let place = optional(position(&call.parameters));
    let is_natural = |trouble| {
        call.phase.is_some() && trouble == FailureReason::Declined(PositionResult::CallerDisconnected)
    };
    let troubles = call.failures.iter().filter(|failure| !is_natural(failure.reason));
    let troubles = joined(troubles.map(|failure| Some(trouble(failure.reason, failure.requests))), "; ");
    let aside = if troubles.is_empty() { String::new() } else { format!(" Also, {troubles}.") };
    match call.verdict() {
        Verdict::Phase2 => format!(
            "The MPC gave a Phase II position{}; the best was {place}.{aside}",
            after(call.first_phase2)
        ),
        Verdict::Phase1 => format!(
            "The MPC gave only a cell sector (Phase I){}: {place}.{aside}",
            after(call.first_position)
        ),
        Verdict::Unknown if call.requests == 0 => {
            "The capture holds no E2 request for this call, so it cannot tell what the PSAP got.".into()
        }
        Verdict::Unknown => format!("The capture cannot tell whether the PSAP got a position: {troubles}."),
        Verdict::NoPosition => match joined(
            call.failed_sides().into_iter().map(|side| Some(format!("the {}", side.title()))),
            " and ",
        ) {
            sides if sides.is_empty() => {
                format!("The PSAP got no position: {troubles}. The packets do not show a side at fault.")
            }
            sides => format!("The PSAP got no position: {troubles}. The failure lies with {sides}."),
        },
    }
}

pub fn outage(outage: &Outage, context: &Context) -> String {
    let until = if outage.is_ongoing { ", until the capture ended" } else { "" };
    let refused = match outage.refusals {
        0 => String::new(),
        count => format!(", and refused {} to connect", plural(count, "attempt")),
    };
    format!(
        "ESME {} had no link for {} from {}{until}{refused}.",
        node(outage.esme, context),
        outage.end - outage.start,
        zoned(outage.start, context)
    )
}
