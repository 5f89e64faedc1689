//! Bytes from hex as people paste it: plain, punctuated, or a dump with offsets and a text column, alone or in a log.

use std::mem;

use super::hex_words::{decode, is_digit, is_hex, is_punctuation, offset_in, without_prefix};
use super::log_line::{Labelled, LogLine, LogReader, is_clock, unquoted};
use super::tshark_json::{self, JsonBytes};
use crate::analysis::PastedRun;
use crate::base::limits::MESSAGE_BYTES;
use crate::base::text::{plural, visible};

const FEWEST_OFFSET_DIGITS: usize = 4;
/// How many words of a log may come before a row of a dump.
const MOST_LABEL_WORDS: usize = 16;

pub struct PastedHex {
    pub runs: Vec<PastedRun>,
    /// Of what may hold a message and was passed over.
    pub warning: Option<String>,
}

/// A run ends at a blank line, at a label or a remark, and where the offsets of a dump start again from 0.
pub fn parse(text: &str) -> Result<PastedHex, String> {
    if let Some(found) = tshark_json::read(text) {
        return of_tshark(found);
    }
    let mut parser = HexParser::default();
    let read = text.lines().chain([""]).try_for_each(|line| parser.line(line));
    read.map_err(|mistake| mistake.explain(text))?;
    let warning = parser.unread.first().map(|first| {
        let line = text[..offset_in(text, first)].matches('\n').count() + 1;
        format!(
            "passed over {} with hex among words that begins no known message, the first at line {line}; \
            put RX: before it to have it decoded",
            plural(parser.unread.len(), "line")
        )
    });
    if !parser.runs.is_empty() || warning.is_some() {
        return Ok(PastedHex { runs: parser.runs, warning });
    }
    let mistake = parser.first_remark.and_then(|remark| parser.punctuated(remark).err());
    let why = mistake.map(|mistake| format!("; {}", mistake.explain(text)));
    Err(format!("there is no hex to decode{}", why.unwrap_or_default()))
}

fn of_tshark(JsonBytes { packets, frames_without_bytes }: JsonBytes) -> Result<PastedHex, String> {
    if packets.is_empty() {
        return Err("tshark's JSON has no bytes of a message; give tshark -x as well".into());
    }
    let warning = (frames_without_bytes > 0).then(|| {
        let frames = plural(frames_without_bytes, "frame");
        format!("passed over {frames} whose bytes tshark's JSON lacks; give tshark -x as well")
    });
    let runs = packets.into_iter().map(|bytes| PastedRun { bytes, may_continue: true });
    Ok(PastedHex { runs: runs.collect(), warning })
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
    runs: Vec<PastedRun>,
    bytes: Vec<u8>,
    may_continue: bool,
    log: LogReader,
    first_remark: Option<&'t str>,
    follows_remark: bool,
    /// The lines whose hex was passed over.
    unread: Vec<&'t str>,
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
        let line = unquoted(line);
        if self.log.is_of_tree(line) {
            return Ok(());
        }
        if line.is_empty() {
            return self.end_run();
        }
        if let (Some(dump), "*") = (&mut self.dump, line) {
            dump.repeats = true;
            return Ok(());
        }
        if let Some(row) = DumpRow::recognise(line, self.dump.as_ref()).or_else(|| self.row_after_label(line))
        {
            self.follows_remark = false;
            return self.row(&row);
        }
        match self.log.read(line, !self.bytes.is_empty()) {
            LogLine::Data(fields) => {
                fields.into_iter().try_for_each(|Labelled { label, hex }| self.data(label, hex.trim()))?
            }
            LogLine::Remark { has_hex } => {
                self.unread.extend(has_hex.then_some(line));
                self.first_remark.get_or_insert(line);
                self.follows_remark = true;
            }
            LogLine::Comment => {}
        }
        Ok(())
    }

    /// Only the first row of a dump or its next will do, since much in a log could be an offset.
    fn row_after_label(&self, line: &'t str) -> Option<DumpRow<'t>> {
        let is_due = |row: &DumpRow<'_>| {
            let is_next = self.dump.as_ref().is_some_and(|dump| dump.next_offset == row.offset);
            row.digits.len() >= FEWEST_OFFSET_DIGITS && (row.offset == 0 || is_next)
        };
        let words = || line.split_whitespace().take(MOST_LABEL_WORDS);
        let ends_label = |word: &str| !is_hex(word) || word.ends_with([':', ']']) || is_clock(word);
        let after_labels = words().zip(words().skip(1)).filter(|(before, _)| ends_label(before));
        let rests =
            after_labels.map(|(_, word)| &line[offset_in(line, word)..]).filter(|_| !line.starts_with('#'));
        rests.filter_map(|rest| DumpRow::recognise(rest, self.dump.as_ref())).find(is_due)
    }

    fn data(&mut self, label: &str, hex: &'t str) -> Result<(), Mistake<'t>> {
        if mem::take(&mut self.follows_remark) || !label.is_empty() {
            let may_continue = (label.is_empty() || self.log.repeats_label(label)) && !self.bytes.is_empty();
            self.end_run()?;
            self.may_continue = may_continue;
        }
        if hex.chars().all(is_digit) {
            self.unbroken(hex);
            return Ok(());
        }
        self.punctuated(hex)
    }

    fn end_run(&mut self) -> Result<(), Mistake<'t>> {
        self.require_whole_bytes()?;
        self.dump = None;
        let may_continue = mem::take(&mut self.may_continue);
        if !self.bytes.is_empty() {
            self.runs.push(PastedRun { bytes: mem::take(&mut self.bytes), may_continue });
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
        let mut rest = line.trim_start_matches(is_punctuation);
        while !rest.is_empty() {
            let prefixed = without_prefix(rest);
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
            self.end_run()?;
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
            if (gap > 1 && !is_divider) || word.starts_with(['|', '>', '#']) {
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

fn is_group(word: &str) -> bool {
    !word.is_empty() && word.len().is_multiple_of(2) && word.chars().all(is_digit)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    fn parse(text: &str) -> Result<Vec<Vec<u8>>, String> {
        Ok(super::parse(text)?.runs.into_iter().map(|run| run.bytes).collect())
    }

    #[test]
    fn a_log_is_passed_over() {
        for text in [
            "14:32:05 e2 27 c7 04",
            "2026-03-14 14:32:05 -0600 [1234] e2 27 c7 04",
            "[2026-03-14 14:32:05,120] e227c704",
            "Dec 14 14:32:05 ali1 e2d[77]: E2 RX 192.0.2.1:9200 len=41 e2 27 c7 04 (4 bytes)",
            "2026-03-14T14:32:05.000Z RX #12 len 41: e2 27 c7 04",
            "RX E2: e2 27 c7 04  # the first",
            "TX:e2:27:c7:04",
            "Frame 4: 4 bytes on wire\n    Data: e227c7040000002ae81f…\n\n0000  e2 27 c7 04",
            "<-- e2 27 c7 04",
            "tid=0000002a DATA=e2 27\n  c7 04",
            r#"{"link":1,"hex":"e227c704"}"#,
            "Hello,\nhere is a bad feed\n> > e2 27\n# more\n> > c7 04\nfrom 3035550142",
            "14:32:05 RX 0000  e2 27  .'\n14:32:05 TX nothing, length 41\n14:32:05 RX 0002  c7 04  ..",
            "static const unsigned char pkt4[4] = {\n0xe2, 0x27, /* .' */\n0xc7, 0x04 /* .. */\n};",
        ] {
            assert_eq!(parse(text), Ok(vec![vec![0xe2, 0x27, 0xc7, 4]]), "{text}");
        }
    }

    const PACKAGE: &[u8] = b"\xe4\x12\xc7\x04\0\0\0\x02\xe8\x0a\xea\x08\xcf\x01\x01\xf2\x03\xc0\x01\x0a";

    fn spellings() -> Vec<String> {
        let bytes =
            |prefix: &str| PACKAGE.iter().map(|byte| format!("{prefix}{byte:02x}")).collect::<Vec<_>>();
        let groups = |size| bytes("").chunks(size).map(|group| group.concat()).collect::<Vec<_>>().join(" ");
        let joined = ["", " ", ":", "-"].map(|between| bytes("").join(between));
        [&joined[..], &[groups(2), groups(4), bytes("0x").join(", "), bytes("\\x").concat()]].concat()
    }

    #[test]
    fn a_message_is_found_whatever_stands_around_it() {
        for layout in [
            "RX @ len=20",
            "14:32:05 RX @ len 20",
            "2026-03-14 14:32:05 1234 got @ from 192.0.2.1",
            "@ to 192.0.2.1",
            "RX @ 192.0.2.1:9200",
            "data=@ rc=0",
            "trace=4bf92f3577b34da6a3ce929d0e0e4736 sent @ span=00f067aa0ba902b7",
            r#"{"hex":"@","link":1}"#,
            r#"{"time": "14:32:05", "bytes": "@", "ok": true}"#,
            "14:32:05,RX,@",
            "14:32:05;RX;@;ok",
            "2026-03-14T14:32:05Z|RX|@|20",
            "14:32:05\tRX\t@\t20",
            "12\t@",
            "<pdu>@</pdu>",
            "sent a message (hex=@)",
            "It was @.",
        ] {
            for hex in spellings() {
                let text = format!("RX 01 02 03\n\n{}", layout.replace('@', &hex));
                assert_eq!(parse(&text), Ok(vec![vec![1, 2, 3], PACKAGE.to_vec()]), "{text}");
            }
        }
    }

    #[test]
    fn each_message_of_a_line_is_found() {
        for hex in spellings() {
            for text in
                [format!("asked={hex} told={hex}"), format!(r#"[{{"msg":"{hex}"}},{{"msg":"{hex}"}}]"#)]
            {
                assert_eq!(parse(&text), Ok(vec![PACKAGE.to_vec(); 2]), "{text}");
            }
        }
    }

    #[test]
    fn other_hex_among_words_gets_a_warning_and_a_number_none() {
        let warning = |line: &str| super::parse(&format!("RX: 01\n{line}")).unwrap().warning;
        assert!(warning("got ff12c70400000002e80a from 192.0.2.1").unwrap().contains("at line 2"));
        assert_eq!(warning("at 1773498720000000000 the phone 0010010055501000 called"), None);
    }

    #[test]
    fn bytes_are_never_taken_for_a_time() {
        assert_eq!(parse("e2:27\n03:53:11"), Ok(vec![vec![0xe2, 0x27, 3, 0x53, 0x11]]));
        assert_eq!(parse("03:53:11 e2:27:00"), Ok(vec![vec![3, 0x53, 0x11, 0xe2, 0x27, 0]]));
        assert_eq!(parse("14:32:05\ne2:27\n14:32:06\ne4:47"), Ok(vec![vec![0xe2, 0x27], vec![0xe4, 0x47]]));
    }

    #[test]
    fn a_slip_in_a_log_is_never_taken_for_a_label() {
        for text in [
            "RX: e2 2g c7 04 00",
            "e2 27 package",
            "RX: e2 zz c7 04 00",
            "RX: e2 27 c7 04 oops 00",
            "RX: e227c7040000002ge81f",
            "RX: e2 27 c7 04 00 00 00 2a e8 1g e9 1d len=12",
            "RX: e2 27 c7 04 00 00 00 2a e8 oops e9 1d cf",
        ] {
            assert!(parse(&format!("01\n{text}")).unwrap_err().starts_with("line 2, column"), "{text}");
        }
    }

    #[test]
    fn only_the_same_label_may_continue_a_message() {
        let runs = super::parse("14:32:05 RX: 01\n14:32:06 RX: 02\n14:32:06 TX: 03\n\n14:32:07 TX: 04")
            .unwrap()
            .runs;
        assert_eq!(runs.iter().map(|run| run.may_continue).collect::<Vec<_>>(), [false, true, false, false]);
    }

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
        fn no_text_panics(text in r"(0000|0x|00|f|ff|e406c70400000001|,|RX|=|>|#|14:32:05|\(|\)|[ :*|½\n\u{a0}+]| {2}|\\x|\n\*\n){0,24}") {
            let _ = parse(&text);
        }
    }
}
