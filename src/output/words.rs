//! Times, nodes and lists, written the same way in every view.

use crate::base::text::plural;
use crate::base::time::{Span, Time};
use crate::capture::Place;
use crate::query::Context;
use crate::transport::Node;

pub fn clock(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%H:%M:%S%.3f").to_string()
}

pub fn date_time(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S").to_string()
}

pub fn zoned(time: Time, context: &Context) -> String {
    time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S %Z").to_string()
}

/// `2026-03-14 14:02:10 to 14:37:30 UTC`. The end has its date too if that differs.
pub fn span(span: Span, context: &Context) -> String {
    let [start, end] = [span.start, span.end].map(|time| time.in_zone(&context.zone));
    let format = if start.date() == end.date() { "%H:%M:%S %Z" } else { "%Y-%m-%d %H:%M:%S %Z" };
    format!("{} to {}", date_time(span.start, context), end.strftime(format))
}

pub fn node(node: Node, context: &Context) -> String {
    context.name_of(node)
}

pub fn file(place: Place, context: &Context) -> std::borrow::Cow<'_, str> {
    context.file_of(place).unwrap_or_default()
}

pub fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Leaves out the parts that are absent or empty.
pub fn joined(parts: impl IntoIterator<Item = Option<String>>, between: &str) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(between)
}

/// `2 gaps`, or nothing for none.
pub fn count_if_any(count: u64, noun: &str) -> Option<String> {
    (count > 0).then(|| plural(count, noun))
}
