//! A value written in a filter, read as the type of the field that it is compared with.

use std::cmp::Ordering;
use std::net::IpAddr;

use ipnet::IpNet;
use jiff::tz::TimeZone;

use crate::base::named::suggest;
use crate::base::phone::national;
use crate::base::text::Hex;
use crate::base::time::Time;
use crate::query::phone::phone_digits;
use crate::query::value::{Type, Value};

#[derive(Clone, Copy)]
pub enum Written<'t> {
    Bare(&'t str),
    Quoted(&'t str),
}

impl<'t> Written<'t> {
    pub fn text(self) -> &'t str {
        let (Self::Bare(text) | Self::Quoted(text)) = self;
        text
    }
}

pub enum Literal {
    /// `billionths` is the same exactly, where it is written with at most nine places.
    Number {
        number: f64,
        billionths: Option<i128>,
    },
    Bool(bool),
    Text(String),
    Phone(String),
    Hex(String),
    /// Eight decimal digits are as likely to be an identifier copied from a listing, so both readings match.
    DecimalOrHex {
        converted: String,
        verbatim: String,
    },
    Time(Time),
    Network(IpNet),
}

impl Literal {
    pub fn parse(written: Written, kind: &Type, zone: &TimeZone) -> Result<Self, String> {
        let text = written.text();
        let or_expected =
            |literal: Option<Self>, what| literal.ok_or_else(|| format!("\"{text}\" is not {what}"));
        match kind {
            Type::Integer | Type::Decimal => or_expected(
                number(text).map(|number| Self::Number { number, billionths: billionths(text) }),
                "a number",
            ),
            Type::Bool => or_expected(truth(text).map(Self::Bool), "true or false"),
            Type::Enum(names) => member(text, names).map(Self::Text),
            Type::Text => Ok(Self::Text(text.to_owned())),
            Type::Phone => phone_digits(text).map(Self::Phone),
            Type::Hex => decimal(written).map_or_else(|| hex_digits(text).map(Self::Hex), Ok),
            Type::Bytes => octets(written).map(Self::Text),
            Type::Time => Time::parse(text, zone).map(Self::Time),
            Type::Address => {
                or_expected(address(text), "an IP address, a network like 192.0.2.0/24 or a point code")
            }
        }
    }

    /// How `value` stands to this literal; `None` where they have no order, as IPv4 and IPv6.
    pub fn place(&self, value: &Value) -> Option<Ordering> {
        match (self, value) {
            (Self::Number { billionths: Some(own), .. }, _) if let Some(value) = value.as_billionths() => {
                Some(value.cmp(own))
            }
            (Self::Number { number, .. }, _) => value.as_f64()?.partial_cmp(number),
            (Self::Bool(truth), Value::Bool(value)) => Some(value.cmp(truth)),
            (Self::Text(text), _) => Some(value.as_str()?.cmp(text)),
            (Self::Phone(digits), _) => Some(order_phones(value.as_str()?, digits)),
            (Self::DecimalOrHex { verbatim, .. }, _) if value.as_str() == Some(verbatim) => {
                Some(Ordering::Equal)
            }
            (Self::Hex(digits) | Self::DecimalOrHex { converted: digits, .. }, _) => {
                Some(order_hex(value.as_str()?, digits))
            }
            (Self::Time(time), Value::Time(value)) => Some(value.cmp(time)),
            (Self::Network(network), Value::Ip(ip)) if network.contains(ip) => Some(Ordering::Equal),
            (Self::Network(network), Value::Ip(ip)) if network.addr().is_ipv4() == ip.is_ipv4() => {
                Some(ip.cmp(&network.addr()))
            }
            _ => None,
        }
    }
}

pub fn order_phones(a: &str, b: &str) -> Ordering {
    order_numerals(national(a), national(b))
}

pub fn order_hex(a: &str, b: &str) -> Ordering {
    order_numerals(a.trim_start_matches('0'), b.trim_start_matches('0'))
}

fn order_numerals(a: &str, b: &str) -> Ordering {
    (a.len(), a).cmp(&(b.len(), b))
}

pub fn hex_digits(text: &str) -> Result<String, String> {
    let lower = text.to_ascii_lowercase();
    let digits = lower.strip_prefix("0x").unwrap_or(&lower).replace([':', '-', '.', ' '], "");
    if digits.is_empty() || text.starts_with('-') || !digits.chars().all(|c| c.is_ascii_hexdigit()) {
        return Err(format!("\"{text}\" is not hex; write it like 0xe2e40002 or e2:e4:00:02"));
    }
    Ok(digits)
}

/// `c2:09` or `c209` as hex digits. Quoted text that is not hex stands for its own octets.
pub fn octets(written: Written) -> Result<String, String> {
    let text = written.text();
    let groups: Vec<_> = text.split([':', '-', '.', ' ']).collect();
    let pad = |group: &&str| {
        if group.len() == 1 && groups.len() > 1 { format!("0{group}") } else { (*group).into() }
    };
    match (hex_digits(&groups.iter().map(pad).collect::<String>()), written) {
        (Err(_), Written::Quoted(_)) => Ok(Hex(text.as_bytes()).to_string()),
        (Err(_), Written::Bare(_)) => {
            Err(format!("\"{text}\" is not hex; write bytes like c2:09, and text in quotes"))
        }
        (digits, _) => digits,
    }
}

/// Quotes or a leading zero mark digits as hex, the way that they are printed.
fn decimal(written: Written) -> Option<Literal> {
    let Written::Bare(text) = written else { return None };
    let converted = format!("{:x}", text.parse::<u128>().ok().filter(|_| !text.starts_with('0'))?);
    Some(match text.len() {
        8 => Literal::DecimalOrHex { converted, verbatim: text.to_owned() },
        _ => Literal::Hex(converted),
    })
}

fn number(text: &str) -> Option<f64> {
    match text.to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(|number| number as f64),
        None => text.parse().ok().filter(|number: &f64| number.is_finite()),
    }
}

fn billionths(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    format!("{whole}{fraction:0<9}").parse().ok().filter(|_| fraction.len() <= 9)
}

fn truth(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn member(text: &str, names: &[&'static str]) -> Result<String, String> {
    let kebab = text.replace('_', "-");
    let found = names.iter().find(|name| **name == text || name.eq_ignore_ascii_case(&kebab));
    found.map(|name| (*name).to_owned()).ok_or_else(|| {
        format!("\"{text}\" is not one of: {}{}", names.join(", "), suggest(text, names.iter().copied()))
    })
}

fn address(text: &str) -> Option<Literal> {
    if let Ok(network) = text.parse::<IpAddr>().map(IpNet::from).or_else(|_| text.parse()) {
        return Some(Literal::Network(network));
    }
    if text.strip_prefix("gt:").is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit())) {
        return Some(Literal::Text(text.to_lowercase()));
    }
    let parts = text.split('-').map(|part| part.parse::<u32>().ok().map(|part| part.to_string()));
    let parts = parts.collect::<Option<Vec<_>>>()?;
    matches!(parts.len(), 1 | 3).then(|| Literal::Text(parts.join("-")))
}
