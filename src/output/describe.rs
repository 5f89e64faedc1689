//! Callers, positions and messages in a few words. They say no more than the packets show.

use super::words::{joined, optional};
use crate::base::named::Named;
use crate::base::text::visible;
use crate::calls::names_a_place;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::message::ErrorName;
use crate::codec::message::{Component, ErrorCode, Problem};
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
    let numbers = [
        ("ESRK", values.esrk),
        ("callback", values.callback),
        ("MIN", values.min),
        ("IMSI", values.imsi),
        ("ESRD", values.esrd),
    ];
    let known = numbers.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?)));
    let text = known.take(MOST_CALLER_NUMBERS).collect::<Vec<_>>().join(", ");
    match values.callback {
        _ if text.is_empty() => "no key".into(),
        Some(callback) if callback.is_non_dialable() => text + " (cannot be dialled)",
        _ => text,
    }
}

/// `1601 DRY CREEK DR, LONGMONT, CO (cell 412, sector 2)`, if the description names a cell or a street.
pub fn described_place(values: &Parameters) -> Option<String> {
    let text = values.location.as_deref().filter(|text| names_a_place(text))?;
    let tag = |wanted: &str| {
        location::pieces(text).find_map(|piece| match piece {
            Piece::Tagged { index: Some(index), value, .. } if TAGS[index].name == wanted => {
                Some(visible(location::value_text(&text[value]).trim()).into_owned())
                    .filter(|value| !value.is_empty())
            }
            _ => None,
        })
    };
    let street = joined(["HNO", "HNS", "PRD", "STN", "STS", "POD"].map(tag), " ");
    let address = joined([Some(street), tag("MCN"), tag("STA")], ", ");
    let cell = joined(
        [tag("CEL").map(|id| format!("cell {id}")), tag("SEC").map(|id| format!("sector {id}"))],
        ", ",
    );
    Some(if address.is_empty() || cell.is_empty() { address + &cell } else { format!("{address} ({cell})") })
}

pub fn error_name(error: ErrorCode) -> String {
    match error.name() {
        ErrorName::Undefined => format!("undefined error {}", error.code),
        name => name.to_string(),
    }
}

/// The error, problem or result.
fn answer(values: &Parameters, error: Option<ErrorCode>, problem: Option<Problem>) -> String {
    let error = error.map(error_name);
    let problem = problem.map(|problem| problem.to_string());
    let result = values.position_result.map(|result| result.value.to_string());
    joined([error, problem, result], " ")
}

/// Its answer, or why it had none.
pub fn ending(transaction: &Transaction) -> String {
    if let Some(cause) = transaction.cause {
        return cause.to_string();
    }
    let values = &transaction.parameters;
    let core = values.core.as_deref();
    let route = core.and_then(|core| core.destination_digits.or(core.routing_digits));
    let key = values.esrk.filter(|_| !transaction.is_e2());
    let parts = [
        Some(answer(values, transaction.error, transaction.problem)),
        route.map(|digits| format!("route to {digits}")),
        key.map(|esrk| format!("ESRK {esrk}")),
        position(values).filter(|_| !transaction.request_has_position),
    ];
    joined(parts, " ")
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
        let said = answer(&component.parameters, component.error, component.problem);
        let answer = joined([Some(said), position(&component.parameters)], " ");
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
