//! Records as JSON objects. Written by hand because exports spend most of their time here.
//! Without the forced inlining here and in `Value::write_plain`, they take 10% longer.

use std::io::Write;

use crate::base::text::is_hazard;
use crate::base::time::Precision;
use crate::query::{Field, Scope, Value};

#[derive(Clone, Copy)]
pub enum Style {
    Compact,
    Pretty,
}

/// Padded, because copying a fixed size is quicker than a call to `memcpy`.
#[derive(PartialEq)]
struct MemberName {
    padded: Vec<u8>,
    length: usize,
}

impl MemberName {
    const BLOCK: usize = 32;

    fn new(mut padded: Vec<u8>) -> Self {
        let length = padded.len();
        padded.resize(length.max(Self::BLOCK), 0);
        Self { padded, length }
    }

    #[inline(always)]
    fn write(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.length;
        match self.padded.as_array::<{ Self::BLOCK }>() {
            Some(block) => out.extend_from_slice(block),
            None => self.padded.iter().for_each(|byte| out.push(*byte)),
        }
        out.truncate(end);
    }
}

pub struct Objects<R> {
    /// Each field with all that goes between the previous value and its own.
    members: Vec<(MemberName, Field<R>)>,
    close: &'static [u8],
}

impl<R> Objects<R> {
    pub fn new(columns: Vec<Field<R>>, style: Style) -> Self {
        let (comma, colon, close): (&[u8], &[u8], &[u8]) = match style {
            Style::Compact => (b",", b":", b"}"),
            Style::Pretty => (b",\n  ", b": ", b"\n}"),
        };
        let mut members = Vec::new();
        for column in columns {
            let mut key = comma.to_vec();
            write_string(&mut key, &column.name);
            key.extend_from_slice(colon);
            let key = MemberName::new(key);
            if members.iter().all(|(earlier, _)| *earlier != key) {
                members.push((key, column));
            }
        }
        Self { members, close }
    }

    pub fn write(&self, out: &mut Vec<u8>, record: &R, scope: &Scope) {
        let start = out.len();
        for (key, column) in &self.members {
            let found = column.get(record, scope);
            let Some(value) = &found else { continue };
            key.write(out);
            write_value(out, value, scope.context.precision);
        }
        // The brace takes the place of the first member's comma.
        match out.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => out.push(b'{'),
        }
        out.extend_from_slice(self.close);
    }
}

#[inline(always)]
fn write_value(out: &mut Vec<u8>, value: &Value, precision: Precision) {
    match value {
        Value::Integer(_) | Value::Decimal { .. } | Value::Bool(_) => value.write_plain(precision, out),
        Value::Text(text) => write_string(out, text),
        Value::Name(_) | Value::Short(_) | Value::Time(_) | Value::Ip(_) => {
            out.push(b'"');
            value.write_plain(precision, out);
            out.push(b'"');
        }
    }
}

fn write_string(out: &mut Vec<u8>, text: &str) {
    const IS_PLAIN: [bool; 256] = {
        let (mut plain, mut byte) = ([false; 256], b' ');
        while byte <= b'~' {
            plain[byte as usize] = byte != b'"' && byte != b'\\';
            byte += 1;
        }
        plain
    };
    out.push(b'"');
    if text.bytes().fold(true, |plain, byte| plain & IS_PLAIN[usize::from(byte)]) {
        out.extend_from_slice(text.as_bytes());
    } else {
        text.chars().for_each(|c| write_char(out, c));
    }
    out.push(b'"');
}

#[cold]
fn write_char(out: &mut Vec<u8>, c: char) {
    match c {
        '"' | '\\' => out.extend_from_slice(&[b'\\', c as u8]),
        _ if is_hazard(c) => _ = write!(out, "\\u{:04x}", c as u32),
        _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hazards_are_escaped_and_read_back() {
        let text = "a\"\\\n\x7f\u{202e}½";
        let mut out = Vec::new();
        write_value(&mut out, &Value::Text(text.into()), Precision::Micro);
        assert_eq!(str::from_utf8(&out).unwrap(), r#""a\"\\\u000a\u007f\u202e½""#);
        assert_eq!(serde_json::from_slice::<String>(&out).unwrap(), text);
    }
}
