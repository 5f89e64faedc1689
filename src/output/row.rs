//! One record as a line of JSON, CSV or tshark's fields.

use std::sync::Arc;

use crate::base::text::{is_hazard, visible};
use crate::base::time::Precision;
use crate::query::{Context, Fields, Scope, Value};

/// tshark's `-E`.
#[derive(Clone, Copy, Default)]
pub struct Delimiters {
    pub header: Option<bool>,
    separator: Option<char>,
    quote: Option<char>,
}

impl Delimiters {
    pub fn parse(options: &[String]) -> Result<Self, String> {
        let mut parsed = Self::default();
        for option in options.iter().map(|option| option.replace("separator=,", "separator=/c")) {
            for pair in option.split(',').filter(|pair| !pair.is_empty()) {
                match pair.split_once('=').unwrap_or_default() {
                    ("header", value @ ("y" | "n")) => parsed.header = Some(value == "y"),
                    ("quote", value @ ("d" | "s" | "n")) => parsed.quote = (value != "n").then_some(if value == "d" { '"' } else { '\'' }),
                    ("separator", "/t") => parsed.separator = Some('\t'),
                    ("separator", "/s") => parsed.separator = Some(' '),
                    ("separator", "/c") => parsed.separator = Some(','),
                    ("separator", one) if one.chars().count() == 1 => parsed.separator = one.chars().next(),
                    _ => return Err(format!("-E {pair}: expected header=y|n, separator=CHAR|/t|/s or quote=d|s|n")),
                }
            }
        }
        Ok(parsed)
    }
}

struct Chosen {
    name: String,
    /// `,"name":`
    key: Vec<u8>,
    fields: Vec<usize>,
}

/// The chosen columns of a record kind.
pub struct Row<R> {
    table: Arc<Fields<R>>,
    chosen: Vec<Chosen>,
}

impl<R> Row<R> {
    /// No names means every field.
    pub fn new(table: &Arc<Fields<R>>, names: &[String]) -> Result<Self, String> {
        let all: Vec<_> = table.all.iter().map(|field| field.name.to_string()).collect();
        let choose = |name: &String| Ok(Chosen { key: format!(",\"{name}\":").into(), fields: table.resolve(name)?, name: name.clone() });
        let chosen = if names.is_empty() { &all } else { names }.iter().map(choose).collect::<Result<_, String>>()?;
        Ok(Self { table: table.clone(), chosen })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.chosen.iter().map(|chosen| &*chosen.name)
    }

    #[inline]
    fn value<'a>(&self, chosen: &Chosen, record: &'a R, scope: &'a Scope<'a>) -> Option<Value<'a>> {
        if let [only] = chosen.fields[..] {
            return self.table.all[only].get(record, scope);
        }
        let texts = chosen.fields.iter().filter_map(|field| Some(self.table.all[*field].get(record, scope)?.text().into_owned()));
        Some(Value::Text(texts.reduce(|all, next| all + "," + &next)?.into()))
    }

    pub fn values<'a>(&'a self, record: &'a R, scope: &'a Scope<'a>) -> impl Iterator<Item = Option<Value<'a>>> {
        self.chosen.iter().map(move |chosen| self.value(chosen, record, scope))
    }

    pub fn json(&self, record: &R, context: &Context, out: &mut Vec<u8>) {
        let (scope, start) = (Scope::new(context), out.len());
        for chosen in &self.chosen {
            if let Some(value) = self.value(chosen, record, &scope) {
                out.extend_from_slice(&chosen.key);
                json_value(&value, context.precision, out);
            }
        }
        // The first key's comma becomes the opening brace.
        match out.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => out.push(b'{'),
        }
        out.push(b'}');
    }

    pub fn delimited(&self, record: &R, context: &Context, style: Delimited, out: &mut Vec<u8>) {
        style.line(self.values(record, &Scope::new(context)), context.precision, out);
    }
}

#[inline]
fn json_value(value: &Value<'_>, precision: Precision, out: &mut Vec<u8>) {
    if matches!(value, Value::Integer(_) | Value::Decimal { .. } | Value::Bool(_)) {
        return value.write(precision, out);
    }
    let is_plain = |text: &str| text.bytes().fold(true, |all, c| all & matches!(c, b' '..=b'~') & (c != b'"') & (c != b'\\'));
    out.push(b'"');
    match value {
        Value::Text(text) if !is_plain(text) => text.chars().for_each(|c| match c {
            '"' | '\\' => out.extend([b'\\', c as u8]),
            _ if is_hazard(c) => out.extend(format!("\\u{:04x}", c as u32).bytes()),
            _ => out.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }),
        _ => value.write(precision, out),
    }
    out.push(b'"');
}

#[derive(Clone, Copy)]
pub struct Delimited {
    pub is_csv: bool,
    pub delimiters: Delimiters,
}

impl Delimited {
    pub fn line<'a>(self, values: impl Iterator<Item = Option<Value<'a>>>, precision: Precision, out: &mut Vec<u8>) {
        let separator = self.delimiters.separator.unwrap_or(if self.is_csv { ',' } else { '\t' });
        for (column, value) in values.enumerate() {
            if column > 0 {
                out.extend(separator.encode_utf8(&mut [0; 4]).bytes());
            }
            let (text, quote) = match (&value, self.delimiters.quote) {
                (None, _) => continue,
                (Some(Value::Text(text)), quote) => {
                    // A spreadsheet would run these as formulas.
                    let guard = separator != '\t' && text.trim_start().starts_with(['=', '+', '-', '@']);
                    let must_quote = self.is_csv && text.contains([separator, '"']);
                    (format!("{}{}", if guard { "'" } else { "" }, visible(text)), quote.or(must_quote.then_some('"')))
                }
                (Some(value), None) => {
                    value.write(precision, out);
                    continue;
                }
                (Some(value), quote) => (value.text().into_owned(), quote),
            };
            out.extend(quote.map_or(text.clone(), |q| format!("{q}{}{q}", text.replace(q, &format!("{q}{q}")))).bytes());
        }
        out.push(b'\n');
    }
}
