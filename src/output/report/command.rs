//! The command that lists an incident's calls.

use crate::base::time::{Elapsed, Span, Time};
use crate::incidents::Incident;
use crate::query::Context;

/// It lists every call of the incident's carriers in `reach`. Those of no known carrier may be theirs too.
pub fn calls_command(
    incident: &Incident,
    reach: Span,
    has_calls_of_no_carrier: bool,
    reading: &[String],
    context: &Context,
) -> String {
    let second = Elapsed::seconds(1);
    let typed = |time: Time| time.in_zone(&context.zone).strftime("%Y-%m-%dT%H:%M:%S%:z").to_string();
    let mut words = vec!["e2shark".into(), "calls".into()];
    words.extend_from_slice(reading);
    words.extend(["--from".into(), typed(reach.start), "--to".into(), typed(reach.end + second)]);
    let mut tests: Vec<_> = incident
        .carriers
        .iter()
        .map(|carrier| format!("carrier == {}", in_filter(&carrier.name())))
        .collect();
    if !tests.is_empty() {
        tests.extend(has_calls_of_no_carrier.then(|| "not carrier".into()));
        words.extend(["-Y".into(), tests.join(" or ")]);
    }
    words.iter().map(|word| in_shell(word)).collect::<Vec<_>>().join(" ")
}

fn in_filter(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// A carrier's name comes from the wire, and the reader will paste it into a shell.
fn in_shell(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:+=,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
