//! Findings for CI systems: JUnit XML and SARIF.

use askama::filters::{Html, escape};
use serde_json::json;

use super::findings::{charge, whereabouts};
use super::narrative::file;
use crate::analysis::{GateResult, Requirement};
use crate::base::text::visible;
use crate::lint::{Coverage, Finding, FindingGroup};
use crate::query::Context;

fn xml(text: &str) -> String {
    escape(visible(text), Html).map(|text| text.to_string()).unwrap_or_default()
}

pub fn junit(gate: &GateResult, context: &Context) -> String {
    let mut cases: Vec<(String, String)> = Vec::new();
    for Coverage { rule, severity, checked, .. } in &gate.coverage {
        let found: Vec<_> =
            gate.findings.gravest_first().filter(|group| group.rule.name == rule.name).collect();
        let lines = found.iter().flat_map(|group| &group.examples);
        let lines: String = lines
            .map(|finding| xml(&format!("{}: {}", whereabouts(finding, context), charge(finding))) + "\n")
            .collect();
        let body = match found.first() {
            Some(FindingGroup { severity: level, count, .. }) if gate.is_grave(*level) => {
                format!(
                    "<failure type=\"{level}\" message=\"{count} found: {} ({})\">{lines}</failure>",
                    xml(rule.fires_when),
                    xml(rule.source)
                )
            }
            Some(_) => format!("<system-out>{lines}</system-out>"),
            None if severity.is_none() => "<skipped message=\"off\"/>".into(),
            None if *checked == 0 => "<skipped message=\"not exercised\"/>".into(),
            None => String::new(),
        };
        cases.push((rule.name.into(), body));
    }
    for (number, Requirement { filter, failure }) in (1..).zip(&gate.requirements) {
        let body = failure.as_ref().map(|why| format!("<failure type=\"error\" message=\"{}\"/>", xml(why)));
        cases.push((xml(&format!("require {number}: {filter}")), body.unwrap_or_default()));
    }
    let count = |element| cases.iter().filter(|(_, body)| body.starts_with(element)).count();
    let totals = format!(
        "tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\"",
        cases.len(),
        count("<failure"),
        count("<skipped")
    );
    let cases: String = cases
        .iter()
        .map(|(name, body)| format!("<testcase classname=\"e2shark\" name=\"{name}\">{body}</testcase>\n"))
        .collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"e2shark\" {totals}>\n{cases}</testsuite>\n</testsuites>\n"
    )
}

pub fn sarif(gate: &GateResult, context: &Context) -> String {
    let rules = gate.coverage.iter().map(|Coverage { rule, severity, checked, failed, .. }| {
        json!({
            "id": rule.name,
            "shortDescription": { "text": rule.fires_when },
            "help": { "text": format!("{} Source: {}.", rule.effect, rule.source) },
            "defaultConfiguration": { "enabled": severity.is_some(), "level": severity.unwrap_or(rule.severity).to_string() },
            "properties": { "checked": checked, "failed": failed },
        })
    });
    let result = |finding: &Finding| {
        let encode = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"/._-~".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        let uri: String = file(finding.place.unwrap_or_default(), context).bytes().map(encode).collect();
        json!({
            "ruleId": finding.rule.name,
            "level": finding.severity.to_string(),
            "message": { "text": format!("{} ({})", charge(finding), whereabouts(finding, context)) },
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri } } }],
        })
    };
    let failed_gates = gate.requirements.iter().filter_map(|requirement| {
        Some(json!({ "ruleId": "require", "level": "error", "message": { "text": requirement.failure.as_ref()? } }))
    });
    let results: Vec<_> = gate
        .findings
        .gravest_first()
        .flat_map(|group| &group.examples)
        .map(result)
        .chain(failed_gates)
        .collect();
    let driver = json!({ "name": "e2shark", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Vec<_>>() });
    let schema = "https://json.schemastore.org/sarif-2.1.0.json";
    format!(
        "{:#}\n",
        json!({ "$schema": schema, "version": "2.1.0", "runs": [{ "tool": { "driver": driver }, "results": results }] })
    )
}
