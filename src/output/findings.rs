//! Findings as a compiler shows them: grouped by rule, with the offending bytes marked.

use super::text_style::{TextStyle, unbroken};
use super::words::{clock, file, joined};
use crate::base::text::{plural, visible};
use crate::lint::{Finding, FindingGroup, FindingGroups};
use crate::query::Context;

const BYTES_SHOWN: usize = 20;
const BYTES_BEFORE_MARK: usize = 4;

/// File, frame and byte; time, link and transaction.
pub fn whereabouts(finding: &Finding, context: &Context) -> String {
    let parts = [
        finding.place.map(|place| format!("{} frame {}", visible(&file(place, context)), place.frame)),
        finding.span.as_ref().map(|span| format!("byte {}", span.start)),
        finding.place.map(|place| clock(place.time, context)),
        finding.link.map(|link| format!("link {}", link.0)),
        finding.tid.map(|tid| format!("tid {tid}")),
    ];
    joined(parts, ", ")
}

pub fn party_and_message(finding: &Finding) -> String {
    joined([finding.party.map(|party| party.title().into()), Some(finding.message.clone())], ": ")
}

fn citation(source: &str) -> String {
    unbroken(&format!("({source})"))
}

fn marked_bytes(finding: &Finding, style: TextStyle) -> Option<String> {
    let span = finding.span.as_ref()?;
    let first = span.start.saturating_sub(BYTES_BEFORE_MARK);
    let mut hex = String::new();
    let mut marks = String::new();
    for (byte, at) in finding.bytes.get(first..)?.iter().take(BYTES_SHOWN).zip(first..) {
        hex += &format!(" {byte:02x}");
        marks += if span.contains(&at) { " ^^" } else { "   " };
    }
    Some(format!(
        "      {first:04x} |{hex}\n           |{}\n",
        style.level(finding.severity, marks.trim_end())
    ))
}

pub fn compiler_view(findings: &FindingGroups, context: &Context, style: TextStyle) -> String {
    let mut text = String::new();
    for FindingGroup { rule, severity, source, count, examples } in findings.gravest_first() {
        let label = format!("{severity}[{}]", rule.name);
        let tally = format!("{label}: {}", plural(*count, "finding"));
        let heading = style.fold("", &joined([Some(tally), source.map(citation)], " "));
        text += &heading.replacen(&label, &style.level(*severity, &label), 1);
        for finding in examples {
            if finding.place.is_some() {
                text += &style.fold("  --> ", &whereabouts(finding, context));
            }
            let own_source = source.is_none().then(|| citation(finding.source));
            text += &style.fold("      ", &joined([Some(party_and_message(finding)), own_source], " "));
            if let Some(bytes) = marked_bytes(finding, style) {
                text += &bytes;
            }
        }
        if *count > examples.len() as u64 {
            text += &format!("  ... and {} more (--all shows them)\n", count - examples.len() as u64);
        }
        text.push('\n');
    }
    text
}
