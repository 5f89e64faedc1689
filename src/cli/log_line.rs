//! Tells the hex on a line of a log from its time, its labels and its remarks.

use std::mem;
use std::sync::LazyLock;

use regex::Regex;

use super::hex_stretches::stretches;
use super::hex_words::{bytes_of, digit_count, is_byte, is_digit, is_hex, offset_in};
use crate::analysis::is_recognised;
use crate::base::text::pattern;

/// After words, a shorter run of digits is more likely a number, an ID or an address.
const FEWEST_UNSPACED_DIGITS: usize = 16;
const FEWEST_SPACED_BYTES: usize = 3;
/// However little follows these, it is data.
const DATA_LABELS: [&str; 6] = ["rx", "tx", "data", "hex", "payload", "pdu"];
/// A number follows these.
const NUMBER_LABELS: [&str; 9] = ["len", "length", "size", "port", "link", "seq", "id", "tid", "pid"];

/// Hex after one of these is a field of its own, as in CSV, JSON or XML.
const FIELD_OPENERS: [char; 10] = [',', ';', '|', '\t', '"', '\'', '(', '[', '<', '>'];

/// To be read as hex, or refused.
pub struct Labelled<'t> {
    /// Empty if it has none.
    pub label: &'t str,
    pub hex: &'t str,
}

pub enum LogLine<'t> {
    Data(Vec<Labelled<'t>>),
    /// A line of words, such as tcpdump's before each packet.
    Remark {
        /// It is long enough for a message, though it may as well be an ID.
        has_hex: bool,
    },
    Comment,
}

/// The long stretches of hex in a line.
#[derive(Default)]
struct HexFields<'t> {
    messages: Vec<Labelled<'t>>,
    has_others: bool,
}

/// What the lines so far have shown.
#[derive(Default)]
pub struct LogReader {
    has_times: bool,
    is_in_tree: bool,
    /// Of the last line of data that had a label, without its digits.
    last_label: Option<String>,
}

/// Without the marks of a quoted mail.
pub fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|c: char| c == '>' || c.is_whitespace()).trim_end()
}

impl LogReader {
    /// Takes every line. A tree of `tshark -V` runs to a blank one, and quotes bytes that its dump has in full.
    pub fn is_of_tree(&mut self, line: &str) -> bool {
        let begins_tree = line.starts_with("Frame ") && line.contains(" bytes on wire");
        self.is_in_tree = begins_tree || self.is_in_tree && !line.is_empty();
        self.is_in_tree
    }

    /// `is_in_run` says that bytes came just before, whose last row could look like a time.
    pub fn read<'t>(&mut self, line: &'t str, is_in_run: bool) -> LogLine<'t> {
        let line = without_comment(line);
        if line.trim().is_empty() {
            return LogLine::Comment;
        }
        let HexFields { messages, has_others } = self.fields(line, is_in_run);
        if !messages.is_empty() {
            return LogLine::Data(messages);
        }
        match self.hex_at_end(without_aside(line), is_in_run) {
            Some(data) => LogLine::Data(vec![data]),
            None => LogLine::Remark { has_hex: has_others },
        }
    }

    /// Words may follow a message, so it is told from an ID by its label or its content.
    fn fields<'t>(&mut self, line: &'t str, is_in_run: bool) -> HexFields<'t> {
        let mut fields = HexFields::default();
        let has_time_field = line.split_once([',', ';']).is_some_and(|(first, _)| is_clock(first));
        if is_hex(line) && !has_time_field && !line.contains('\t') {
            return fields;
        }
        let (mut after_message, mut after_stretch) = (0, 0);
        for stretch in stretches(line) {
            let since_last = &line[mem::replace(&mut after_stretch, stretch.end)..stretch.end];
            // A time or a length just before it may look like more of the same.
            let hex = if line[..stretch.start].ends_with(FIELD_OPENERS) {
                Some(&line[stretch.clone()])
            } else {
                self.hex_at_end(since_last, is_in_run).map(|field| field.hex).filter(|hex| is_hex(hex))
            };
            let Some(hex) = hex else { continue };
            let field = Labelled { label: &line[after_message..offset_in(line, hex)], hex };
            if !self.is_message(&field) {
                let has_letter = field.hex.contains(|c: char| is_digit(c) && c.is_alphabetic());
                fields.has_others |= has_letter && digit_count(field.hex) >= FEWEST_UNSPACED_DIGITS;
            } else if goes_on(hex, &line[stretch.end..]) {
                return HexFields { messages: Vec::new(), has_others: true };
            } else {
                fields.messages.push(field);
                after_message = stretch.end;
            }
        }
        fields
    }

    fn is_message(&self, &Labelled { label, hex }: &Labelled<'_>) -> bool {
        let is_named = ends_with_one_of(label, &DATA_LABELS) || self.is_last_label(label);
        if digit_count(hex) >= FEWEST_UNSPACED_DIGITS {
            is_named || is_recognised(&bytes_of(hex))
        } else {
            is_named && is_recognised(&bytes_of(hex))
        }
    }

    /// None for a line of words.
    fn hex_at_end<'t>(&mut self, line: &'t str, is_in_run: bool) -> Option<Labelled<'t>> {
        let words: Vec<_> = line.split_whitespace().collect();
        let may_be_last_row = words.len() == 1 && is_in_run && !self.has_times;
        let stamp = stamp_length(&words).filter(|_| !may_be_last_row);
        self.has_times |= stamp.is_some();
        let words = &words[stamp.unwrap_or(0)..];
        let label_words = words.iter().rposition(|word| !is_hex(word)).map_or(0, |last| last + 1);
        let (labels, values) = words.split_at(label_words);
        let from = |word: &'t str| line.split_at(offset_in(line, word));
        if stamp.is_none() && !labels.iter().any(|word| is_label(word)) {
            return Some(Labelled { label: "", hex: line });
        }
        if let Some(first) = start_of_mistyped_hex(labels, values) {
            return Some(Labelled { label: from(first).0, hex: from(first).1 });
        }
        let (label, hex) = from(first_value(labels.last().copied(), values)?);
        (labels.is_empty() || self.is_data(label, hex)).then_some(Labelled { label, hex })
    }

    /// Notes the label of a line of data, and says whether the last one had the same.
    pub fn repeats_label(&mut self, label: &str) -> bool {
        let repeats = self.is_last_label(label);
        self.last_label = Some(shape(label).collect());
        repeats
    }

    fn is_data(&self, label: &str, hex: &str) -> bool {
        let names_data = label.trim_end().ends_with([':', '=']) && ends_with_one_of(label, &DATA_LABELS);
        digit_count(hex) >= FEWEST_UNSPACED_DIGITS
            || hex.split_whitespace().filter(|word| is_byte(word)).count() >= FEWEST_SPACED_BYTES
            || names_data
            || self.is_last_label(label)
    }

    fn is_last_label(&self, label: &str) -> bool {
        self.last_label.as_ref().is_some_and(|last| last.chars().eq(shape(label)))
    }
}

fn shape(label: &str) -> impl Iterator<Item = char> {
    label.chars().filter(|c| !c.is_ascii_digit() && !c.is_whitespace())
}

/// `#12` is a number in a label, and no comment.
fn without_comment(line: &str) -> &str {
    static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?-u)^#|\s#([ a-zA-Z#]|$)|(^|\s)/[/*]"));
    COMMENT.find(line).map_or(line, |comment| &line[..comment.start()])
}

/// Such as `(41 bytes)`.
fn without_aside(line: &str) -> &str {
    match line.rsplit_once(" (") {
        Some((before, aside)) if aside.ends_with(')') && !is_hex(aside.trim_end_matches(')')) => before,
        _ => line,
    }
}

pub fn is_clock(word: &str) -> bool {
    static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?-u)^\[?([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d([.,]\d+|:\d{3}|:\d{6})?)?[\]:,]*$")
    });
    CLOCK.is_match(word)
}

/// How many words go up to the end of the line's timestamp, which is made of hex digits too.
fn stamp_length(words: &[&str]) -> Option<usize> {
    static BESIDE_CLOCK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?-u)^\[?(\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4}|[+-]\d\d:?\d\d|\[\d+\])[\]:,]*$")
    });
    let at = words.iter().position(|word| is_clock(word))?;
    let is_alike = |word: &&&str| word.len() == words[at].len() && word.contains(':') && is_hex(word);
    let is_among_bytes = words.iter().filter(is_alike).count() > 1 || byte_run(&words[..at]).is_some();
    (!is_among_bytes)
        .then(|| at + 1 + words[at + 1..].iter().take_while(|word| BESIDE_CLOCK.is_match(word)).count())
}

/// Whether what follows a stretch is more of its bytes, in another spelling or after a slip.
fn goes_on(stretch: &str, rest: &str) -> bool {
    let is_same_field = rest.starts_with(' ') || rest.starts_with(',') && stretch.contains(',');
    let words: Vec<_> = rest.split_whitespace().take(1 + FEWEST_SPACED_BYTES).collect();
    let Some((next, later)) = words.split_first().filter(|_| is_same_field) else { return false };
    let is_number = next.chars().all(|c| c.is_ascii_digit());
    let is_plain = next.chars().all(char::is_alphanumeric);
    let is_slip = is_plain && (!is_label(next) && !is_number || byte_run(later).is_some());
    is_slip || is_hex(rest) && digit_count(rest) > 0
}

/// Whether it is more than hex with a slip in it.
fn is_label(word: &str) -> bool {
    let is_arrow = word.chars().all(|c| "<>-|".contains(c));
    let strangers = word.chars().filter(|c| c.is_alphabetic() && !is_digit(*c)).count();
    let is_word = word.len() > 2 && word.chars().all(char::is_alphabetic);
    is_arrow
        || is_word
        || strangers > 1
        || word.contains(['=', ':', '/'])
        || word.len() > 3 && word.contains('.')
}

fn ends_with_one_of(label: &str, names: &[&str]) -> bool {
    let last = label.split(|c: char| !c.is_alphanumeric()).rfind(|word| !word.is_empty());
    last.is_some_and(|last| names.iter().any(|name| name.eq_ignore_ascii_case(last)))
}

/// `DATA=e4` as its key and its value.
fn split_key(word: &str) -> Option<(&str, &str)> {
    let is_key = |key: &str| !is_hex(key) && !key[..key.len() - 1].ends_with(|c: char| c.is_ascii_digit());
    let mut splits = word.match_indices(['=', ':']).take(8).map(|(at, _)| word.split_at(at + 1));
    splits.find(|(key, value)| is_key(key) && is_hex(value) && digit_count(value) > 0)
}

/// Where the data begins: in the last label, or among the words of hex digits after it.
fn first_value<'t>(last_label: Option<&'t str>, values: &[&'t str]) -> Option<&'t str> {
    let mut values = values.iter().copied().filter(|word| digit_count(word) > 0).peekable();
    match last_label.map(|label| (label, split_key(label))) {
        Some((_, Some((key, value)))) => {
            let is_like_next = values.peek().is_none_or(|next| digit_count(next) == digit_count(value));
            if ends_with_one_of(key, &DATA_LABELS) || is_like_next && !ends_with_one_of(key, &NUMBER_LABELS) {
                return Some(value);
            }
        }
        Some((label, None)) if ends_with_one_of(label, &NUMBER_LABELS) => {
            values.next_if(|word| word.trim_end_matches([':', ',']).parse::<u32>().is_ok());
        }
        _ => {}
    }
    // `E2:` is a label too.
    let first = values.next()?;
    values.next().filter(|next| first.ends_with(':') && !next.ends_with(':')).or(Some(first))
}

fn byte_run(words: &[&str]) -> Option<usize> {
    words.windows(FEWEST_SPACED_BYTES).position(|run| run.iter().all(|word| is_byte(word)))
}

/// Hex among what would be labels. To pass over it would decode a message without its start.
fn start_of_mistyped_hex<'t>(labels: &[&'t str], values: &[&'t str]) -> Option<&'t str> {
    let strangers = |word: &str| word.chars().filter(|c| !is_digit(*c) && !":-".contains(*c)).count();
    let is_long_with_slip = |word: &&'t str| {
        let value = word.rsplit('=').next().unwrap_or(word);
        let has_letter = value.contains(|c: char| is_digit(c) && c.is_alphabetic());
        let is_address = value.contains("::") || value.contains(':') && value.contains('.');
        digit_count(value) >= FEWEST_UNSPACED_DIGITS
            && has_letter
            && !is_address
            && !is_hex(value)
            && strangers(value) <= 3
            && split_key(word).is_none()
    };
    let last_is_slip = || {
        let (last, before) = labels.split_last()?;
        let is_alike = |word: &&str| word.len() == last.len() && is_hex(word);
        let has_one_slip = strangers(last) == 1 && last.contains(|c: char| c.is_ascii_digit());
        let is_among_hex =
            values.first().is_some_and(is_alike) && (has_one_slip || before.last().is_some_and(is_alike));
        let is_plain = last.chars().all(char::is_alphanumeric) && !ends_with_one_of(last, &DATA_LABELS);
        (is_among_hex && is_plain).then_some(*last)
    };
    let begins_with_bytes =
        labels.first_chunk::<2>().is_some_and(|pair| pair.iter().all(|word| is_byte(word)));
    begins_with_bytes
        .then_some(0)
        .or_else(|| byte_run(labels))
        .map(|at| labels[at])
        .or_else(|| labels.iter().copied().find(is_long_with_slip))
        .or_else(last_is_slip)
}
