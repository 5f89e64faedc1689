//! Callers, positions and messages in a few words. They say no more than the packets show.

use super::trunk_words;
use super::words::{joined, optional};
use crate::base::named::Named;
use crate::base::text::visible;
use crate::calls::names_a_place;
use crate::codec::digits::Digits;
use crate::codec::lcs::LcsEvent;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::message::{Component, ErrorCode, ErrorName, OperationCode, Problem};
use crate::codec::operation::{Operation, Protocol};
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

fn imei(values: &Parameters) -> Option<Digits> {
    values.lcs()?.imei
}

pub fn caller(values: &Parameters) -> String {
    let numbers = [
        ("ESRK", values.esrk),
        ("callback", values.callback),
        ("MIN", values.min),
        ("IMSI", values.imsi),
        ("IMEI", imei(values)),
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
    let diagnostic = values.lcs().and_then(|lcs| lcs.diagnostic).map(|detail| format!("({detail})"));
    joined([error, diagnostic, problem, result], " ")
}

/// `ESRK 3035550150 ESRD 3035550180`
fn labelled_keys(esrk: Option<Digits>, esrd: Option<Digits>) -> String {
    joined([esrk.map(|esrk| format!("ESRK {esrk}")), esrd.map(|esrd| format!("ESRD {esrd}"))], " ")
}

/// Whether it is one of the protocols between a GSM or LTE core and its GMLC.
fn is_location_service(operation: &Operation) -> bool {
    matches!(operation.protocol, Protocol::Map | Protocol::Diameter)
}

fn operation_name(operation: &Operation, code: Option<OperationCode>) -> String {
    operation.name.map_or_else(|| optional(code), Into::into)
}

/// Why a report was sent, or which position is wanted.
fn purpose(values: &Parameters) -> Option<String> {
    let event = values.lcs().and_then(|lcs| lcs.event).map(LcsEvent::name);
    let event = event.map(|name| name.trim_start_matches("emergency-call-").to_owned());
    event.or_else(|| values.request_type.map(|kind| kind.value.name().replace("-or-last-known", "/last")))
}

/// The number that best names the caller. An IMEI alone would pass for an IMSI, so it is labelled.
fn subscriber(values: &Parameters) -> Option<String> {
    let number = values.callback.or(values.min).or(values.imsi).map(|number| number.to_string());
    number.or_else(|| imei(values).map(|imei| format!("IMEI {imei}")))
}

/// What a transaction asks for.
pub fn question(transaction: &Transaction) -> String {
    let Transaction { operation, operation_code, parameters, .. } = transaction;
    let name = || Some(operation_name(operation, *operation_code));
    match (transaction.kind, transaction.key()) {
        (Some(kind), None) => kind.to_string(),
        (Some(_), key) => optional(key),
        _ if operation.protocol == Protocol::Isup => {
            joined([name(), trunk_words::initial_address(parameters)], " ")
        }
        _ if is_location_service(operation) => {
            joined([name(), purpose(parameters), subscriber(parameters)], " ")
        }
        _ => optional(name()),
    }
}

/// Its answer, or why it had none.
pub fn ending(transaction: &Transaction) -> String {
    if let Some(cause) = transaction.cause {
        return cause.to_string();
    }
    if transaction.operation.protocol == Protocol::Isup {
        return trunk_words::ending(transaction);
    }
    let values = &transaction.parameters;
    let core = values.core.as_deref();
    let route = core.and_then(|core| core.destination_digits.or(core.routing_digits));
    let keys = match values.lcs() {
        Some(lcs) if is_location_service(transaction.operation) => {
            labelled_keys(lcs.assigned_esrk, lcs.assigned_esrd)
        }
        _ => labelled_keys(values.esrk.filter(|_| !transaction.is_e2()), None),
    };
    let parts = [
        Some(answer(values, transaction.error, transaction.problem)),
        route.map(|digits| format!("route to {digits}")),
        Some(keys),
        position(values).filter(|_| !transaction.request_has_position),
    ];
    joined(parts, " ")
}

fn request(component: &Component) -> String {
    let values = &component.parameters;
    let name = operation_name(component.operation, component.operation_code);
    if is_location_service(component.operation) {
        let key = Some(labelled_keys(values.esrk, None));
        return joined([Some(name), purpose(values), subscriber(values), key, position(values)], " ");
    }
    let key = values.esrk.map(|esrk| esrk.to_string()).or_else(|| subscriber(values));
    joined([Some(name), purpose(values), key], " ")
}

fn response(component: &Component) -> String {
    let values = &component.parameters;
    let said = answer(values, component.error, component.problem);
    if is_location_service(component.operation) {
        let name = operation_name(component.operation, component.operation_code);
        let said = if said.is_empty() && component.is_result() { "result".into() } else { said };
        let keys = labelled_keys(values.esrk, values.esrd);
        return joined([Some(name), Some(said), Some(keys), position(values)], " ");
    }
    let text = joined([Some(said), position(values)], " ");
    if text.is_empty() { optional(component.kind) } else { text }
}

/// One line on a message, as in tshark's Info column.
pub fn message_info(record: &MessageRecord) -> String {
    let Some(component) = record.component() else {
        let kind = record.package.kind.map(|kind| kind.to_string());
        let abort = record.package.abort.map(|why| why.to_string());
        return joined([kind, abort], " ");
    };
    let text = match record.package.circuit {
        Some(signal) => trunk_words::message(component, signal),
        None if component.is_invoke() => request(component),
        None => response(component),
    };
    let remark = match record.sent.as_ref().map(|sent| sent.state) {
        Some(MessageState::Incomplete) => " [cut by the capture]",
        Some(MessageState::Returned) => " [returned]",
        _ if record.package.is_malformed() => " [malformed]",
        _ => "",
    };
    text + remark
}
