//! Turning untrusted bytes into text, and text into something safe to show.

use std::borrow::Cow;
use std::fmt::{self, Write};

use regex::Regex;

/// UTF-8 where the bytes are that, else Latin-1.
pub fn from_wire(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
}

/// A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn from_file(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ => from_wire(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Characters that steer a terminal, reorder text, or are not allowed in XML.
pub fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The text with each hazard spelled out, as in `\x1b`.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hazard) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        let _ = match c as u32 {
            _ if !is_hazard(c) => shown.write_char(c),
            code @ ..=0xFF => write!(shown, "\\x{code:02x}"),
            code => write!(shown, "\\u{code:04x}"),
        };
    }
    Cow::Owned(shown)
}

/// Only for a regular expression that is written in the source.
pub fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// Lower-case hex with no separators.
pub struct Hex<'a>(pub &'a [u8]);

impl Hex<'_> {
    pub fn digits(&self) -> impl Iterator<Item = char> {
        let nibbles = self.0.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        nibbles.map(|nibble| b"0123456789abcdef"[usize::from(nibble)].into())
    }
}

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits().try_for_each(|digit| f.write_char(digit))
    }
}

/// A count with thousands separators.
pub struct Count(pub u64);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.0.to_string();
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert(at, ',');
        }
        f.pad(&text)
    }
}

/// `1 link`, `2 links`.
pub fn plural(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", Count(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hazards_are_spelled_out() {
        assert_eq!(visible("a\x1b[31m\u{9b}\u{202e}½"), "a\\x1b[31m\\x9b\\u202e½");
    }

    #[test]
    fn files_read_alike_in_every_encoding() {
        let forms: [&[u8]; 5] =
            [b"a\r\n", b"\xef\xbb\xbfa\n", b"\xff\xfea\0\r\0\n\0", b"\xfe\xff\0a\0\n", b"a\0\n\0"];
        for bytes in forms {
            assert_eq!(from_file(bytes), "a\n");
        }
    }

    #[test]
    fn counts_are_grouped() {
        assert_eq!([999, 1000, 1_234_567].map(|n| Count(n).to_string()), ["999", "1,000", "1,234,567"]);
    }
}
