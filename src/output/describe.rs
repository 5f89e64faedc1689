//! Callers, positions and messages in a few words. They say no more than the packets show.

use super::words::{joined, optional};
use crate::base::named::Named;
use crate::codec::ansi_tcap::{Component, ErrorCode, Problem};
use crate::codec::codes::ErrorName;
use crate::codec::parameters::Parameters;
use crate::codec::position::Point;
use crate::pairing::Transaction;
use crate::query::records::message::MessageRecord;
use crate::transport::MessageState;

const MOST_CALLER_NUMBERS: usize = 2;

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
    let numbers =
        [("ESRK", values.esrk), ("callback", values.callback), ("MIN", values.min), ("IMSI", values.imsi)];
    let known = numbers.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?)));
    known.take(MOST_CALLER_NUMBERS).collect::<Vec<_>>().join(", ")
}

fn answer(values: &Parameters, error: Option<ErrorCode>, problem: Option<Problem>) -> String {
    let error = error.map(|error| match error.name() {
        ErrorName::Undefined => format!("undefined error {}", error.code),
        name => name.to_string(),
    });
    let problem = problem.map(|problem| problem.to_string());
    let result = values.position_result.map(|result| result.value.to_string());
    joined([error, problem, result, position(values)], " ")
}

/// Its answer, or why it had none.
pub fn ending(transaction: &Transaction) -> String {
    if let Some(cause) = transaction.cause {
        return cause.to_string();
    }
    let values = &transaction.parameters;
    // These come before the position, which in a route request is the request's and not the answer's.
    if let Some(digits) = values.core.as_ref().and_then(|core| core.destination_digits) {
        return format!("route to {digits}");
    }
    if let Some(esrk) = values.esrk
        && !transaction.is_e2()
    {
        return format!("ESRK {esrk}");
    }
    answer(values, transaction.error, transaction.problem)
}

fn request(component: &Component) -> String {
    let values = &component.parameters;
    let name = component.operation.name.map_or_else(|| optional(component.operation_code), Into::into);
    let key = values.esrk.or(values.callback).or(values.min).or(values.imsi);
    let kind = values.request_type.map(|kind| kind.value.name().replace("-or-last-known", "/last"));
    joined([Some(name), kind, key.map(|key| key.to_string())], " ")
}

/// One line on a message, as in tshark's Info column.
pub fn message_info(record: &MessageRecord) -> String {
    let Some(component) = record.component() else {
        let kind = record.package.kind.map(|kind| kind.to_string());
        let abort = record.package.abort.map(|why| why.to_string());
        return joined([kind, abort], " ");
    };
    let text = if component.is_invoke() {
        request(component)
    } else {
        let answer = answer(&component.parameters, component.error, component.problem);
        if answer.is_empty() { optional(component.kind) } else { answer }
    };
    let remark = match record.sent.as_ref().map(|sent| sent.state) {
        Some(MessageState::Incomplete) => " [cut by the capture]",
        Some(MessageState::Returned) => " [returned]",
        _ if record.package.is_malformed() => " [malformed]",
        _ => "",
    };
    text + remark
}
