//! One rule, explained for a newcomer.

use super::text_style::TextStyle;
use crate::lint::Rule;
use crate::query::records::finding::profiles;

const INDENT: &str = "  ";

/// What the rule checks: first what is expected, and then when that counts as broken.
pub fn what_it_checks(rule: &Rule) -> String {
    let mut condition = rule.fires_when.chars();
    let initial = condition.next().unwrap_or_default().to_ascii_lowercase();
    format!("{} The rule fires when {initial}{}", rule.background, condition.as_str())
}

pub fn example_finding(rule: &Rule) -> String {
    format!("{}[{}]: {}", rule.severity, rule.name, rule.example)
}

pub fn explain(rule: &Rule, style: TextStyle) -> String {
    let mut text = format!("{} ({})\n", style.bold(rule.name), rule.severity);
    let sections = [
        ("What it checks", what_it_checks(rule)),
        ("Why it matters", rule.effect.into()),
        ("Example", example_finding(rule)),
        ("How to mend it", rule.remedy.into()),
    ];
    for (heading, body) in sections {
        text += &format!("\n{}\n{}", style.bold(heading), style.fold(INDENT, &body));
    }
    text.push('\n');
    let mut line = |label: &str, fact: &str| text += &style.fold(&format!("{label:12}"), fact);
    line("Profiles", &profiles(rule));
    line("Runs on", &format!("{} links", rule.interfaces()));
    line("Source", rule.source);
    for clause in rule.sources_beyond_e2 {
        line(&format!("On {}", clause.title), clause.source);
    }
    text
}
