//! Shows every AVP to an observer, and tells it which values identify nobody.

use std::net::IpAddr;

use super::avp::{Avp, Avps, HAS_VENDOR, MANDATORY, NO_VENDOR, PROTECTED, SHORTEST_HEADER, THREE_GPP};
use super::dictionary::{self, Syntax};
use super::header::{Header, show_flags};
use super::outcome::ResultCode;
use super::{operations, values};
use crate::base::limits::NESTING;
use crate::base::text::visible;
use crate::codec::codes::{describe, describe_from};
use crate::codec::digits::Digits;
use crate::codec::observer::{Content, DigitsEncoding, Observer};
use crate::codec::position::gad;

const IPV4_FAMILY: [u8; 2] = [0, 1];
const IPV6_FAMILY: [u8; 2] = [0, 2];

/// A value that fits its syntax.
struct Reading {
    text: String,
    /// Absent for a value that redaction must blank.
    content: Option<Content>,
}

impl Reading {
    fn public(text: impl ToString) -> Self {
        Self { text: text.to_string(), content: Some(Content::Public) }
    }

    fn private(text: impl ToString) -> Self {
        Self { text: text.to_string(), content: None }
    }

    fn number(number: Digits, encoding: DigitsEncoding) -> Self {
        Self { text: number.to_string(), content: Some(Content::Number(number, encoding)) }
    }
}

/// The message ends at `end`.
pub fn show_message(header: Header, avps: Avps<'_>, end: usize, observer: &mut impl Observer) {
    observer.enter(0..end, 0..end, || {
        let Header { application, command, .. } = header;
        let role = if header.is_request() { "Request" } else { "Answer" };
        format!("{role}: {} ({application}/{command})", operations::title(application, command))
    });
    header.show(observer);
    for avp in avps.clone() {
        show_avp(avp, 1, observer);
    }
    if let Some(span) = avps.leftover() {
        observer.raw(span, || "Unreadable".into());
    }
    observer.leave();
}

fn show_avp(avp: Avp<'_>, depth: usize, observer: &mut impl Observer) {
    let definition = dictionary::definition(avp.id);
    let syntax = definition.map_or(Syntax::Octets, |definition| definition.syntax);
    let reading = read(avp, syntax);
    observer.enter(avp.span(), avp.value_span(), || match (definition, &reading) {
        (Some(definition), Some(reading)) => format!("{}: {}", definition.name, reading.text),
        (Some(definition), None) => definition.name.into(),
        (None, _) => format!("Unknown AVP {}", avp.id.code),
    });
    show_header(avp, observer);
    match syntax {
        // In a broken group, what looks like a header may be the middle of a number.
        Syntax::Group if depth < NESTING.max && Avps::within(avp).leftover().is_none() => {
            Avps::within(avp).for_each(|member| show_avp(member, depth + 1, observer));
        }
        Syntax::Estimate => _ = gad::decode(avp.value, avp.value_span().start, observer),
        Syntax::Group => observer.raw(avp.value_span(), || "Unreadable".into()),
        _ => match reading {
            Some(Reading { content: Some(content), .. }) => observer.content(avp.value_span(), content),
            Some(_) => {}
            None => observer.raw(avp.value_span(), || "Value".into()),
        },
    }
    observer.leave();
}

fn show_header(avp: Avp<'_>, observer: &mut impl Observer) {
    let at = avp.start;
    observer.field(at..at + 4, || format!("AVP Code: {}", avp.id.code));
    let flags = [(HAS_VENDOR, "Vendor-specific"), (MANDATORY, "Mandatory"), (PROTECTED, "Protected")];
    show_flags(at + 4, avp.header.flags, &flags, observer);
    observer.field(at + 5..at + SHORTEST_HEADER, || format!("AVP Length: {}", avp.header.length));
    if avp.header.flags & HAS_VENDOR != 0 {
        observer.field(at + SHORTEST_HEADER..avp.value_span().start, || match avp.id.vendor {
            THREE_GPP => format!("Vendor: 3GPP ({THREE_GPP})"),
            NO_VENDOR => format!("Vendor: None ({NO_VENDOR})"),
            vendor => format!("Vendor: {vendor}"),
        });
    }
}

/// A value of a wrong length may have taken in the next AVP, so it has no reading.
fn read(avp: Avp<'_>, syntax: Syntax) -> Option<Reading> {
    Some(match syntax {
        Syntax::Number => Reading::public(avp.number()?),
        Syntax::Choice(labels) => {
            let number = avp.number()?;
            Reading::public(number.try_into().map_or(number.to_string(), |code| describe_from(labels, code)))
        }
        Syntax::Event => Reading::public(describe(dictionary::event(avp.number()?), avp.number()?)),
        Syntax::Client => Reading::public(describe(values::client(avp.number()?), avp.number()?)),
        Syntax::ResultCode => Reading::public(ResultCode::of(avp)?.describe()),
        Syntax::Group => Reading::private(ResultCode::of(avp)?.describe()),
        Syntax::PrivateNumber => Reading::private(avp.number()?),
        Syntax::Name => Reading::public(text(avp.value)?),
        Syntax::PrivateText => Reading::private(text(avp.value)?),
        Syntax::TextDigits => match values::text_digits(avp.value) {
            Some(number) => Reading::number(number, DigitsEncoding::Ia5),
            None => Reading::private(text(avp.value)?),
        },
        Syntax::Tbcd => Reading::number(Digits::from_tbcd(avp.value)?, DigitsEncoding::Bcd),
        Syntax::IpAddress => Reading::public(ip_address(avp.value)?),
        Syntax::Estimate => Reading::private(gad::decode(avp.value, 0, &mut ()).position?.area?.centre()?),
        Syntax::Cell => Reading::public(values::cell(avp)?),
        Syntax::Octets => return None,
    })
}

/// An AVP's header nearly always holds a zero octet, and text never does.
fn text(value: &[u8]) -> Option<String> {
    let text = str::from_utf8(value).ok().filter(|text| !text.contains('\0'))?;
    Some(visible(text).into())
}

fn ip_address(value: &[u8]) -> Option<IpAddr> {
    match value.split_first_chunk()? {
        (&IPV4_FAMILY, address) => <[u8; 4]>::try_from(address).ok().map(IpAddr::from),
        (&IPV6_FAMILY, address) => <[u8; 16]>::try_from(address).ok().map(IpAddr::from),
        _ => None,
    }
}
