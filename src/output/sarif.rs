//! A gate's result as SARIF 2.1.0.

use serde_json::{Value, json};

use super::findings::{party_and_message, whereabouts};
use super::words::file;
use crate::analysis::GateResult;
use crate::lint::{Coverage, Finding};
use crate::query::Context;

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";

pub fn sarif(gate: &GateResult, context: &Context) -> String {
    let rules: Vec<_> = gate.coverage.iter().map(rule_descriptor).collect();
    let findings = gate.findings.gravest_first().flat_map(|group| &group.examples);
    let mut results: Vec<_> = findings.map(|finding| finding_result(finding, context)).collect();
    for why in gate.unmet() {
        results.push(json!({ "ruleId": "require", "level": "error", "message": { "text": why } }));
    }
    let driver = json!({ "name": "e2shark", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let run = json!({ "tool": { "driver": driver }, "results": results });
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

fn rule_descriptor(coverage: &Coverage) -> Value {
    let Coverage { rule, severity, checked, failed } = coverage;
    let level = severity.unwrap_or(rule.severity).to_string();
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.fires_when },
        "help": { "text": format!("{} Source: {}.", rule.effect, rule.source) },
        "defaultConfiguration": { "enabled": severity.is_some(), "level": level },
        "properties": { "checked": checked, "failed": failed },
    })
}

fn finding_result(finding: &Finding, context: &Context) -> Value {
    let uri = percent_encoded(file(finding.place.unwrap_or_default(), context));
    json!({
        "ruleId": finding.rule.name,
        "level": finding.severity.to_string(),
        "message": { "text": format!("{} ({})", party_and_message(finding), whereabouts(finding, context)) },
        "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri } } }],
    })
}

fn percent_encoded(path: &str) -> String {
    let mut uri = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/._-~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
