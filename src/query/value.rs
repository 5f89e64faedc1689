//! What a field can hold.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};
use std::io::Write as _;
use std::net::{IpAddr, Ipv4Addr};

use arrayvec::ArrayString;

use crate::base::text::Hex;
use crate::base::time::{Elapsed, Precision, Time};

/// Values of one field, which share a variant and a number of places, sort in their natural order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value<'a> {
    Integer(i64),
    /// `units` divided by ten to the power of `places`: exact, unlike a float, and quick to print.
    Decimal {
        units: i64,
        places: u8,
    },
    Bool(bool),
    /// One of the program's own words, which needs no escaping.
    Name(&'static str),
    /// May come from the capture, so every output escapes it.
    Text(Cow<'a, str>),
    /// Trusted plain ASCII: digits, hex identifiers, point codes.
    Short(ArrayString<32>),
    Time(Time),
    Ip(IpAddr),
}

impl Value<'_> {
    pub fn millis(elapsed: Elapsed) -> Self {
        Self::Decimal { units: elapsed.0, places: 6 }
    }

    #[inline]
    pub fn rounded(number: f64, places: u8) -> Self {
        Self::Decimal { units: (number * scale(places)).round() as i64, places }
    }

    pub fn count(count: impl TryInto<i64>) -> Self {
        Self::Integer(count.try_into().unwrap_or(i64::MAX))
    }

    /// What is too long to be `Short` becomes `Text`.
    pub fn short(plain: impl Display) -> Self {
        let mut text = ArrayString::new();
        match write!(text, "{plain}") {
            Ok(()) => Self::Short(text),
            Err(_) => Self::Text(plain.to_string().into()),
        }
    }

    pub fn hex(bytes: &[u8]) -> Self {
        let mut text = ArrayString::new();
        for digit in Hex(&bytes[..bytes.len().min(16)]).digits() {
            text.push(digit);
        }
        Self::Short(text)
    }

    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Integer(number) => Value::Integer(number),
            Self::Decimal { units, places } => Value::Decimal { units, places },
            Self::Bool(truth) => Value::Bool(truth),
            Self::Name(name) => Value::Name(name),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Short(text) => Value::Short(text),
            Self::Time(time) => Value::Time(time),
            Self::Ip(address) => Value::Ip(address),
        }
    }

    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Decimal { units, places } => Some(units as f64 / scale(places)),
            _ => None,
        }
    }

    /// A number exactly, which a float cannot hold of a time in seconds.
    pub fn as_billionths(&self) -> Option<i128> {
        let (units, places) = match *self {
            Self::Integer(number) => (number, 0),
            Self::Decimal { units, places } => (units, places),
            _ => return None,
        };
        Some(i128::from(units) * 10_i128.pow(9_u32.checked_sub(places.into())?))
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(name),
            Self::Text(text) => Some(text),
            Self::Short(text) => Some(text),
            _ => None,
        }
    }

    /// As exports spell it, but neither quoted nor escaped.
    #[inline(always)]
    pub fn write_plain(&self, precision: Precision, out: &mut Vec<u8>) {
        match self {
            Self::Integer(digit @ 0..=9) => out.push(b'0' + *digit as u8),
            Self::Integer(number) => out.extend_from_slice(itoa::Buffer::new().format(*number).as_bytes()),
            Self::Decimal { units, places } => write_decimal(*units, usize::from(*places), out),
            Self::Bool(truth) => out.extend_from_slice(if *truth { b"true" } else { b"false" }),
            Self::Name(name) => out.extend_from_slice(name.as_bytes()),
            Self::Text(text) => out.extend_from_slice(text.as_bytes()),
            Self::Short(text) => out.extend_from_slice(text.as_bytes()),
            Self::Time(time) => time.write_rfc3339(precision, out),
            Self::Ip(IpAddr::V4(address)) => write_ipv4(*address, out),
            Self::Ip(IpAddr::V6(address)) => _ = write!(out, "{address}"),
        }
    }

    pub fn to_plain(&self, precision: Precision) -> String {
        let mut out = Vec::new();
        self.write_plain(precision, &mut out);
        String::from_utf8(out).unwrap_or_default()
    }
}

fn scale(places: u8) -> f64 {
    10_u64.pow(places.into()) as f64
}

/// Always with a decimal point, so that whatever loads an export takes the column for a float.
fn write_decimal(units: i64, places: usize, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units.unsigned_abs()).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    if units < 0 {
        out.push(b'-');
    }
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    out.push(b'.');
    match fraction.iter().rposition(|digit| *digit != b'0') {
        Some(last) => {
            out.resize(out.len() + places - fraction.len(), b'0');
            out.extend_from_slice(&fraction[..=last]);
        }
        None => out.push(b'0'),
    }
}

fn write_ipv4(address: Ipv4Addr, out: &mut Vec<u8>) {
    for octet in address.octets() {
        if octet >= 100 {
            out.push(b'0' + octet / 100);
        }
        if octet >= 10 {
            out.push(b'0' + octet / 10 % 10);
        }
        out.extend_from_slice(&[b'0' + octet % 10, b'.']);
    }
    out.pop();
}

/// Decides how a filter reads the values that a field is compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Decimal,
    Bool,
    Enum(Vec<&'static str>),
    Text,
    /// A string of digits that matches in any usual spelling.
    Phone,
    /// A string of lower-case hex digits that compares as a number.
    Hex,
    /// Text that spells octets in lower-case hex.
    Bytes,
    Time,
    /// An IP address or a point code.
    Address,
}

impl Type {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Decimal => "decimal",
            Self::Bool => "boolean",
            Self::Enum(_) => "enumeration",
            Self::Text | Self::Bytes => "text",
            Self::Phone => "digits",
            Self::Hex => "hex",
            Self::Time => "time",
            Self::Address => "address",
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer | Self::Decimal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(value: Value) -> String {
        value.to_plain(Precision::Micro)
    }

    #[test]
    fn decimals_are_trimmed_but_keep_a_point() {
        assert_eq!(plain(Value::millis(Elapsed::millis(312))), "312.0");
        assert_eq!(plain(Value::millis(Elapsed(-1500))), "-0.0015");
        assert_eq!(plain(Value::millis(Elapsed(0))), "0.0");
        assert_eq!(plain(Value::millis(Elapsed(i64::MIN))), "-9223372036854.775808");
        assert_eq!(plain(Value::rounded(-104.990_251_7, 6)), "-104.990252");
        assert_eq!(plain(Value::rounded(20.0, 0)), "20.0");
    }

    #[test]
    fn addresses_print_as_usual() {
        for address in ["0.9.10.100", "255.205.99.1", "2001:db8::1"] {
            assert_eq!(plain(Value::Ip(address.parse().unwrap())), address);
        }
    }

    #[test]
    fn what_does_not_fit_is_not_cut() {
        assert!(matches!(Value::short("7".repeat(32)), Value::Short(_)));
        assert_eq!(Value::short("7".repeat(33)), Value::Text("7".repeat(33).into()));
        assert_eq!(Value::count(u64::MAX), Value::Integer(i64::MAX));
    }
}
