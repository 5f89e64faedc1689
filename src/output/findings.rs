//! Findings as a compiler shows them: grouped by rule, with the offending bytes marked.

use super::narrative::{Look, clock, file, joined, unbroken};
use crate::base::text::{plural, visible};
use crate::lint::{Finding, FindingGroup, FindingGroups};
use crate::query::Context;

/// File, frame and byte; time, link and transaction.
pub fn whereabouts(finding: &Finding, context: &Context) -> String {
    let parts = [
        finding.place.map(|place| format!("{} frame {}", visible(file(place, context)), place.frame)),
        finding.span.as_ref().map(|span| format!("byte {}", span.start)),
        finding.place.map(|place| clock(place.time, context)),
        finding.link.map(|link| format!("link {}", link.0)),
        finding.tid.map(|tid| format!("tid {tid}")),
    ];
    joined(parts, ", ")
}

pub fn charge(finding: &Finding) -> String {
    joined([finding.party.map(|party| party.title().into()), Some(finding.message.clone())], ": ")
}

fn marked_bytes(finding: &Finding, look: Look) -> Option<String> {
    let span = finding.span.as_ref()?;
    let first = span.start.saturating_sub(4);
    let shown = finding.bytes.get(first..)?.iter().take(20).zip(first..);
    let (hex, marks): (String, String) = shown
        .map(|(byte, at)| (format!(" {byte:02x}"), if span.contains(&at) { " ^^" } else { "   " }))
        .unzip();
    Some(format!(
        "      {first:04x} |{hex}\n           |{}\n",
        look.level(finding.severity, marks.trim_end())
    ))
}

pub fn compiler_view(findings: &FindingGroups, context: &Context, look: Look) -> String {
    let mut text = String::new();
    for FindingGroup { rule, severity, count, examples } in findings.gravest_first() {
        let (name, source) = (rule.name, rule.source);
        let label = format!("{severity}[{name}]");
        let heading = look.fold(
            "",
            &format!("{label}: {} {}", plural(*count, "finding"), unbroken(&format!("({source})"))),
        );
        text += &heading.replacen(&label, &look.level(*severity, &label), 1);
        for finding in examples {
            text.extend(finding.place.map(|_| look.fold("  --> ", &whereabouts(finding, context))));
            text += &look.fold("      ", &charge(finding));
            text.extend(marked_bytes(finding, look));
        }
        if *count > examples.len() as u64 {
            text += &format!("  ... and {} more (--all shows them)\n", count - examples.len() as u64);
        }
        text.push('\n');
    }
    text
}
