//! Records as delimited lines: CSV, and tshark's `-T fields`.

use crate::base::text::visible;
use crate::query::{Field, Scope, Value};

/// tshark's `-E` options. What they leave open, the dialect decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Delimiters {
    header: Option<bool>,
    separator: Option<char>,
    quote: Option<u8>,
}

impl Delimiters {
    /// Each option is `KEY=VALUE`, or several of those joined by commas.
    pub fn parse(options: &[String]) -> Result<Self, String> {
        let mut delimiters = Self::default();
        for option in options {
            let mut rest = option.as_str();
            while !rest.is_empty() {
                let (key, tail) = rest.split_once('=').unwrap_or((rest, ""));
                // A comma that starts a value is the value.
                let end = tail.match_indices(',').map(|(at, _)| at).find(|at| *at > 0).unwrap_or(tail.len());
                delimiters.set(key, &tail[..end]).ok_or_else(|| {
                    let choices = "header=y|n, separator=CHAR|/t|/s or quote=d|s|n";
                    format!("cannot use -E \"{}\"; write {choices}", visible(option))
                })?;
                rest = tail.get(end + 1..).unwrap_or_default();
            }
        }
        Ok(delimiters)
    }

    pub fn without_header(self) -> Self {
        Self { header: Some(false), ..self }
    }

    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        match (key, value) {
            ("header", "y" | "n") => self.header = Some(value == "y"),
            ("separator", "/t" | "\\t") => self.separator = Some('\t'),
            ("separator", "/s") => self.separator = Some(' '),
            ("separator", _) => self.separator = Some(value.parse().ok()?),
            ("quote", "d") => self.quote = Some(b'"'),
            ("quote", "s") => self.quote = Some(b'\''),
            ("quote", "n") => self.quote = None,
            _ => return None,
        }
        Some(())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Csv,
    Tshark,
}

pub(super) struct Lines<R> {
    columns: Vec<Field<R>>,
    dialect: Dialect,
    header: bool,
    separator: String,
    /// Goes around every value, needed or not.
    quote: Option<u8>,
}

impl<R> Lines<R> {
    pub fn new(columns: Vec<Field<R>>, dialect: Dialect, delimiters: Delimiters) -> Self {
        let usual_separator = match dialect {
            Dialect::Csv => ',',
            Dialect::Tshark => '\t',
        };
        let separator = delimiters.separator.unwrap_or(usual_separator).to_string();
        Self {
            columns,
            dialect,
            header: delimiters.header.unwrap_or(dialect == Dialect::Csv),
            separator,
            quote: delimiters.quote,
        }
    }

    pub fn write_header(&self, out: &mut Vec<u8>) {
        if self.header {
            self.write_line(out, |out, column| {
                out.extend_from_slice(column.name.as_bytes());
            });
        }
    }

    pub fn write(&self, out: &mut Vec<u8>, record: &R, scope: &Scope) {
        self.write_line(out, |out, column| match &column.get(record, scope) {
            Some(Value::Text(text)) => {
                if self.dialect == Dialect::Csv && is_formula(text) {
                    out.push(b'\'');
                }
                out.extend_from_slice(visible(text).as_bytes());
            }
            Some(value) => value.write_plain(scope.context.precision, out),
            None => {}
        });
    }

    fn write_line(&self, out: &mut Vec<u8>, write_cell: impl Fn(&mut Vec<u8>, &Field<R>)) {
        for (index, column) in self.columns.iter().enumerate() {
            if index > 0 {
                out.extend(self.separator.bytes());
            }
            let start = out.len();
            write_cell(out, column);
            if let Some(quote) = self.quote_for(&out[start..]) {
                enclose(out, start, quote);
            }
        }
        out.push(b'\n');
    }

    fn quote_for(&self, cell: &[u8]) -> Option<u8> {
        let separator = *self.separator.as_bytes().first()?;
        match (self.quote, self.dialect) {
            // CSV readers skip a blank line, and the record would be lost.
            _ if cell.is_empty() => (self.dialect == Dialect::Csv && self.columns.len() == 1).then_some(b'"'),
            (None, Dialect::Csv) => memchr::memchr2(separator, b'"', cell).map(|_| b'"'),
            (quote, _) => quote,
        }
    }
}

/// Whether a spreadsheet would run it.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Quotes what was written from `start` on.
fn enclose(out: &mut Vec<u8>, start: usize, quote: u8) {
    let cell = out.split_off(start);
    out.push(quote);
    for byte in cell {
        if byte == quote {
            out.push(quote);
        }
        out.push(byte);
    }
    out.push(quote);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(options: &[&str]) -> Result<Delimiters, String> {
        Delimiters::parse(&options.iter().map(ToString::to_string).collect::<Vec<_>>())
    }

    #[test]
    fn options_come_apart_or_together() {
        let expected = Ok(Delimiters { header: Some(true), separator: Some(','), quote: Some(b'"') });
        assert_eq!(parse(&["header=y", "separator=,", "quote=d"]), expected);
        assert_eq!(parse(&["quote=d,header=y,separator=,"]), expected);
        assert_eq!(parse(&["separator=,,header=y,quote=d"]), expected);
    }

    #[test]
    fn other_options_are_refused() {
        for option in ["header", "header=maybe", "separator=", "separator=ab", "colour=y"] {
            assert!(parse(&[option]).is_err(), "{option}");
        }
    }
}
