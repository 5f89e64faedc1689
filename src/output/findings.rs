//! Findings as a compiler shows them: grouped by rule, with the offending bytes marked.

use std::collections::BTreeMap;

use super::narrative::{Look, clock, file, joined, unbroken};
use crate::base::text::{plural, visible};
use crate::lint::{Coverage, Finding, Severity};
use crate::query::Context;

/// Exact counts, and the earliest examples, for each level and rule.
#[derive(Default)]
pub struct Grouped(pub BTreeMap<(Severity, &'static str), (u64, Vec<Finding>)>);

impl Grouped {
    pub fn add(&mut self, finding: Finding, examples: usize) {
        let (count, kept) = self.0.entry((finding.severity, finding.rule.name)).or_default();
        *count += 1;
        kept.extend((kept.len() < examples).then_some(finding));
    }

    pub fn count(&self, level: Severity) -> u64 {
        self.0.iter().filter(|(key, _)| key.0 == level).map(|(_, found)| found.0).sum()
    }
}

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

pub fn compiler_view(grouped: &Grouped, context: &Context, look: Look) -> String {
    let mut text = String::new();
    for ((severity, name), (count, examples)) in grouped.0.iter().rev() {
        let source = examples.first().map_or("", |finding| finding.rule.source);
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

/// What the capture did not put to the test; with `in_full`, also how often it held each scenario.
pub fn coverage_notes(
    coverage: &[Coverage],
    scenarios: &[(&str, &str, u64)],
    in_full: bool,
    look: Look,
) -> String {
    let on = coverage.iter().filter(|rule| rule.severity.is_some());
    let idle = joined(on.clone().map(|rule| (rule.checked == 0).then(|| rule.rule.name.into())), ", ");
    let listed = |held: bool| {
        let name = |&(_, name, count): &(&str, &str, u64)| {
            ((count > 0) == held).then(|| if held { format!("{name} ({count})") } else { name.into() })
        };
        let group = |group: &[(&str, &str, u64)]| {
            Some(joined(group.iter().map(name), ", "))
                .filter(|names| !names.is_empty())
                .map(|names| format!("{}: {names}", group[0].0))
        };
        joined(scenarios.chunk_by(|a, b| a.0 == b.0).map(group), "; ")
    };
    let exercised =
        format!("{} of {} exercised", on.clone().filter(|rule| rule.checked > 0).count(), on.count());
    let lines = [
        ("Rules: ", exercised),
        ("Rules not exercised: ", idle),
        ("Scenarios seen: ", if in_full { listed(true) } else { String::new() }),
        ("Scenarios not exercised: ", listed(false)),
    ];
    lines.iter().filter(|(_, text)| !text.is_empty()).map(|(lead, text)| look.fold(lead, text)).collect()
}
