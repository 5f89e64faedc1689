//! Bytes from hex as people paste it: plain, punctuated, or a dump with offsets and a text column.

use std::mem;

use crate::base::limits::MESSAGE_BYTES;
use crate::base::text::visible;

const FEWEST_OFFSET_DIGITS: usize = 4;

/// A chunk ends at a blank line, and where the offsets of a dump start again from 0.
pub fn parse(text: &str) -> Result<Vec<Vec<u8>>, String> {
    let mut parser = HexParser::default();
    let read = text.lines().chain([""]).try_for_each(|line| parser.line(line));
    read.map_err(|mistake| mistake.explain(text))?;
    if parser.chunks.is_empty() { Err("there is no hex to decode".to_owned()) } else { Ok(parser.chunks) }
}

struct Mistake<'t> {
    /// A slice of the input, which is how its line and column are found.
    at: &'t str,
    cause: String,
}

impl<'t> Mistake<'t> {
    fn not_hex(at: &'t str) -> Self {
        let at = at.trim_start_matches(is_digit);
        Self { at, cause: format!("\"{}\" is not a hex digit", visible(&at[..at.ceil_char_boundary(1)])) }
    }

    fn odd(at: &'t str) -> Self {
        Self { at, cause: "an odd number of hex digits".to_owned() }
    }

    fn explain(&self, text: &str) -> String {
        let before = &text[..offset_in(text, self.at)];
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        format!("line {}, column {column}: {}", before.matches('\n').count() + 1, self.cause)
    }
}

#[derive(Default)]
struct HexParser<'t> {
    chunks: Vec<Vec<u8>>,
    bytes: Vec<u8>,
    dump: Option<Dump>,
    /// The last digit of unbroken hex that was wrapped in the middle of a byte.
    half: Option<&'t str>,
}

#[derive(Default)]
struct Dump {
    offset_digits: usize,
    next_offset: usize,
    last_row: Vec<u8>,
    /// A `*` line came last: `last_row` repeats up to the next offset.
    repeats: bool,
    has_text: bool,
}

impl<'t> HexParser<'t> {
    fn line(&mut self, line: &'t str) -> Result<(), Mistake<'t>> {
        let line = line.trim();
        if line.is_empty() {
            return self.end_chunk();
        }
        if let (Some(dump), "*") = (&mut self.dump, line) {
            dump.repeats = true;
            return Ok(());
        }
        match DumpRow::recognise(line, self.dump.as_ref()) {
            Some(row) => self.row(&row),
            None if line.chars().all(is_digit) => {
                self.unbroken(line);
                Ok(())
            }
            None => self.punctuated(line),
        }
    }

    fn end_chunk(&mut self) -> Result<(), Mistake<'t>> {
        self.require_whole_bytes()?;
        self.dump = None;
        if !self.bytes.is_empty() {
            self.chunks.push(mem::take(&mut self.bytes));
        }
        Ok(())
    }

    fn require_whole_bytes(&self) -> Result<(), Mistake<'t>> {
        match self.half {
            Some(half) => Err(Mistake::odd(half)),
            None => Ok(()),
        }
    }

    fn unbroken(&mut self, mut digits: &'t str) {
        if let Some(half) = self.half.take() {
            self.bytes.extend(decode(&[half, &digits[..1]].concat()));
            digits = &digits[1..];
        }
        let (whole, half) = digits.split_at(digits.len() & !1);
        self.bytes.extend(decode(whole));
        self.half = Some(half).filter(|half| !half.is_empty());
    }

    fn punctuated(&mut self, line: &'t str) -> Result<(), Mistake<'t>> {
        self.require_whole_bytes()?;
        let is_punctuation = |c: char| c.is_whitespace() || ",:;-{}[]\"'".contains(c);
        let mut rest = line.trim_start_matches(is_punctuation);
        while !rest.is_empty() {
            let prefixed = ["0x", "0X", "\\x"].iter().find_map(|prefix| rest.strip_prefix(prefix));
            let group = prefixed.unwrap_or(rest);
            let after = group.trim_start_matches(is_digit);
            let digits = &group[..group.len() - after.len()];
            if digits.is_empty() || after.starts_with(char::is_alphanumeric) {
                return Err(Mistake::not_hex(if after.is_empty() { rest } else { after }));
            }
            // `0x4` is a byte, but a bare `4` is more likely half of one.
            if digits.len() % 2 == 1 && (prefixed.is_none() || digits.len() > 1) {
                return Err(Mistake::odd(digits));
            }
            self.bytes.extend(decode(digits));
            rest = after.trim_start_matches(is_punctuation);
        }
        Ok(())
    }

    fn row(&mut self, row: &DumpRow<'t>) -> Result<(), Mistake<'t>> {
        self.require_whole_bytes()?;
        if row.offset == 0 {
            self.end_chunk()?;
        }
        let fresh = || Dump { offset_digits: row.digits.len(), next_offset: row.offset, ..Dump::default() };
        let dump = self.dump.get_or_insert_with(fresh);
        let skipped = row.offset.wrapping_sub(dump.next_offset);
        if mem::take(&mut dump.repeats)
            && skipped <= MESSAGE_BYTES.max
            && skipped.is_multiple_of(dump.last_row.len())
        {
            self.bytes.extend(dump.last_row.iter().cycle().take(skipped));
        } else if skipped != 0 {
            let cause =
                format!("the offset should be {:x} (hex); is part of the dump missing?", dump.next_offset);
            return Err(Mistake { at: row.digits, cause });
        }
        let hex = match row.before_matching_text(dump.has_text) {
            Some(hex) => hex,
            None => row.before_gap()?,
        };
        dump.has_text |= hex.len() < row.body.len();
        dump.last_row = hex.split_whitespace().flat_map(decode).collect();
        dump.next_offset = row.offset.saturating_add(dump.last_row.len());
        self.bytes.extend(&dump.last_row);
        Ok(())
    }
}

/// A line of a dump.
struct DumpRow<'t> {
    digits: &'t str,
    offset: usize,
    /// The bytes, and perhaps a text column.
    body: &'t str,
}

/// A word of a row's body.
struct DumpWord<'t> {
    text: &'t str,
    /// All of the body up to the gap before it.
    before: &'t str,
    /// In characters.
    gap: usize,
}

impl<'t> DumpRow<'t> {
    /// An offset is hex too, so its shape has to set it apart from the bytes after it.
    fn recognise(line: &'t str, dump: Option<&Dump>) -> Option<Self> {
        let (label, spaced) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        let digits = label.strip_suffix(':').unwrap_or(label);
        let digits = digits.strip_prefix("0x").unwrap_or(digits);
        let offset = usize::from_str_radix(digits, 16).ok()?;
        let body = spaced.trim_start();
        let first = body.split_whitespace().next().unwrap_or_default();
        let gap = spaced.len() - body.len();
        let stands_apart = if label.ends_with(':') {
            true
        } else if digits.len() < FEWEST_OFFSET_DIGITS {
            false
        } else if gap == 1 {
            first.len() == 2 && offset == 0
        } else {
            first.len() == 2 || (offset == 0 && first.len() != digits.len())
        };
        let continues = dump.is_some_and(|dump| dump.offset_digits == digits.len());
        // od leaves a single space, so a dump that does not start at 0 shows only in its round offsets.
        let is_round = digits.len() >= FEWEST_OFFSET_DIGITS
            && digits.starts_with('0')
            && offset % 16 == 0
            && first.len() == 2;
        let is_row = continues || (is_group(first) && (stands_apart || is_round));
        is_row.then_some(Self { digits, offset, body })
    }

    fn words(&self) -> impl Iterator<Item = DumpWord<'t>> {
        let body = self.body;
        body.split_whitespace().map(move |word| {
            let padded = &body[..offset_in(body, word)];
            let before = padded.trim_end();
            DumpWord { text: word, before, gap: padded[before.len()..].chars().count() }
        })
    }

    /// The hex part, if the rest of the line spells the same bytes. This holds even if spaces were squeezed.
    fn before_matching_text(&self, expect_text: bool) -> Option<&'t str> {
        const WIDEST_ROW: usize = 256;
        let mut spelled = String::new();
        for DumpWord { text: word, before, gap } in self.words().take(WIDEST_ROW) {
            let rest = &self.body[offset_in(self.body, word)..];
            if !before.is_empty() && (gap > 1 || expect_text || !rest.split_whitespace().all(is_group)) {
                // Tools differ on whether a space shows as itself or as a dot.
                let text = rest.split_whitespace().collect::<String>();
                if text == spelled.replace(' ', "") || text == spelled.replace(' ', ".") {
                    return Some(before);
                }
            }
            if !is_group(word) {
                break;
            }
            spelled
                .extend(decode(word).map(|byte| if matches!(byte, b' '..=b'~') { byte.into() } else { '.' }));
        }
        None
    }

    /// The hex part, going by layout alone: a wide gap ends it, except the one after each eighth byte.
    fn before_gap(&self) -> Result<&'t str, Mistake<'t>> {
        for (index, DumpWord { text: word, before, gap }) in self.words().enumerate() {
            let is_divider = gap == 2 && index == 8 && word.len() == 2;
            if (gap > 1 && !is_divider) || word.starts_with(['|', '>']) {
                return Ok(before);
            }
            if !is_group(word) {
                return Err(if word.chars().all(is_digit) {
                    Mistake::odd(word)
                } else {
                    Mistake::not_hex(word)
                });
            }
        }
        Ok(self.body)
    }
}

fn is_digit(c: char) -> bool {
    c.is_ascii_hexdigit()
}

fn is_group(word: &str) -> bool {
    !word.is_empty() && word.len().is_multiple_of(2) && word.chars().all(is_digit)
}

fn decode(digits: &str) -> impl Iterator<Item = u8> {
    let nibble = |digit: &u8| char::from(*digit).to_digit(16).unwrap_or_default() as u8;
    digits.as_bytes().chunks(2).map(move |pair| pair.iter().fold(0, |byte, digit| byte << 4 | nibble(digit)))
}

/// Where `part`, a slice of `whole`, starts.
fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn punctuation_does_not_matter() {
        for text in [
            "e2270400",
            "E2 27 04 00",
            "e2:27:04:00",
            "e2: 27: 04: 00",
            "e227 0400",
            "e227 04 00",
            "{0xe2, 0x27, 0x4, 0x00};",
            "\"\\xe2\\x27\\x04\\x00\"",
            "0xE2270400",
            "e22\r\n70400\n",
        ] {
            assert_eq!(parse(text), Ok(vec![vec![0xe2, 0x27, 4, 0]]), "{text}");
        }
    }

    #[test]
    fn a_text_column_is_never_taken_for_bytes() {
        for text in [
            "0000   e2 27 c7 04 00 00 00 01 e8 1f 20 41 4c 49 31 c1   .'........ ALI1.\n\
             0010   61 62                                             ab",
            "0000  e2 27 c7 04 00 00 00 01  e8 1f 20 41 4c 49 31 c1   .'...... .. ALI1.\n\
             0010  61 62                                              ab",
            "\t0x0000:  e227 c704 0000 0001 e81f 2041 4c49 31c1  .'.........ALI1.\n\
             \t0x0010:  6162                                     ab",
            "00000000: e227 c704 0000 0001 e81f 2041 4c49 31c1  .'........ ALI1.\n\
             00000010: 6162                                     ab",
            "00000000  e2 27 c7 04 00 00 00 01  e8 1f 20 41 4c 49 31 c1  |.'........ ALI1.|\n\
             00000010  61 62                                             |ab|\n00000012",
            "000000 e2 27 c7 04 00 00 00 01 e8 1f 20 41 4c 49 31 c1\n000010 61 62\n000012",
            "0000 e2 27 c7 04 00 00 00 01 e8 1f 20 41 4c 49 31 c1 .'........ ALI1.\n0010 61 62 ab",
        ] {
            assert_eq!(
                parse(text),
                Ok(vec![b"\xe2\x27\xc7\x04\0\0\0\x01\xe8\x1f ALI1\xc1ab".to_vec()]),
                "{text}"
            );
        }
        assert_eq!(parse("00000000: 61 62 20 63 64 20 65 66  ab cd ef"), Ok(vec![b"ab cd ef".to_vec()]));
    }

    #[test]
    fn bytes_are_never_taken_for_a_text_column() {
        assert_eq!(parse("000000 33 33 33"), Ok(vec![b"333".to_vec()]));
    }

    #[test]
    fn a_star_repeats_the_row_above() {
        assert_eq!(parse("000000 01 02\n*\n000006 03\n000007"), Ok(vec![vec![1, 2, 1, 2, 1, 2, 3]]));
    }

    #[test]
    fn chunks_end_at_blank_lines_and_new_dumps() {
        assert_eq!(
            parse("01\n02\n\n03\n0000  04\n0000  05"),
            Ok(vec![vec![1, 2], vec![3], vec![4], vec![5]])
        );
    }

    #[test]
    fn mistakes_are_located() {
        for (text, message) in [
            ("e2 27\n c7 0g", "line 2, column 6: \"g\" is not a hex digit"),
            ("e2 2 c7", "line 1, column 4: an odd number of hex digits"),
            ("e227c", "line 1, column 5: an odd number of hex digits"),
            ("0000  01 0z 03", "line 1, column 11: \"z\" is not a hex digit"),
            (
                "0000  01\n0020  02",
                "line 2, column 1: the offset should be 1 (hex); is part of the dump missing?",
            ),
            (" \n", "there is no hex to decode"),
        ] {
            assert_eq!(parse(text).unwrap_err(), message);
        }
    }

    proptest! {
        #[test]
        fn no_text_panics(text in r"(0000|0x|00|f|ff|[ :*|½\n\u{a0}+]| {2}|\\x|\n\*\n){0,24}") {
            let _ = parse(&text);
        }
    }
}
