//! A gate's result as SARIF 2.1.0, with all that GitHub's code scanning requires of it.

mod result;

use std::cmp::Reverse;

use serde_json::{Value, json};

use self::result::{SarifResult, message, results_json};
use super::findings::{party_and_message, whereabouts};
use super::gate_view::doubts;
use super::words::joined;
use crate::analysis::{GateResult, Requirement};
use crate::base::limits::SARIF_RESULTS;
use crate::base::notices::Notices;
use crate::base::text::plural;
use crate::capture::Damage;
use crate::lint::rules::{self, CAPTURE_DAMAGED};
use crate::lint::{Coverage, Finding, FindingGroups, Rule, Severity};
use crate::query::Context;

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const REQUIRE: &str = "require";

pub fn of_gate(gate: &GateResult, context: &Context, notices: &Notices) -> String {
    let mut rules: Vec<_> = gate.coverage.iter().map(covered_rule).collect();
    rules.push(require_rule());
    // What is true of the whole run is shown at the start of its first file.
    let first_file = context.files.first().map_or("", String::as_str);
    let mut results: Vec<_> =
        gate.requirements.iter().filter_map(|requirement| of_requirement(requirement, first_file)).collect();
    let shown = shown_findings(&gate.findings, SARIF_RESULTS.max.saturating_sub(results.len()), notices);
    let left_out = gate.findings.gravest_first().map(|group| group.count).sum::<u64>() - shown.len() as u64;
    results.extend(shown.into_iter().map(|finding| {
        let damage = || gate.damage.iter().find(|damage| finding.message.starts_with(&damage.to_string()));
        let unplaced = || damage().map_or(first_file, |damage| &damage.name);
        let file = finding.place.and_then(|place| context.files.get(place.file as usize));
        of_finding(finding, file.map_or_else(unplaced, String::as_str), context)
    }));
    let mut remarks: Vec<_> = doubts(gate).collect();
    if left_out > 0 {
        remarks.push(format!("the results leave out {}", plural(left_out, "further finding")));
    }
    log(rules, &results, gate.is_sound(), &remarks)
}

/// For a run that could open no input.
pub fn of_unopened(inputs: &[Damage]) -> String {
    let result = |damage| {
        let Damage { name, .. }: &Damage = damage;
        SarifResult {
            rule: CAPTURE_DAMAGED,
            level: Severity::Error,
            text: damage.to_string(),
            file: name,
            frame: 1,
            identity: name.clone(),
        }
    };
    let rules = rules::all().filter(|rule| rule.name == CAPTURE_DAMAGED).map(rule_descriptor).collect();
    log(rules, &inputs.iter().map(result).collect::<Vec<_>>(), false, &[])
}

fn log(rules: Vec<Value>, results: &[SarifResult<'_>], is_sound: bool, remarks: &[String]) -> String {
    let driver = json!({ "name": "e2shark", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let remarks: Vec<_> =
        remarks.iter().map(|text| json!({ "level": "warning", "message": message(text) })).collect();
    let invocation = json!({ "executionSuccessful": is_sound, "toolExecutionNotifications": remarks });
    let run = json!({ "tool": { "driver": driver }, "invocations": [invocation], "results": results_json(results) });
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

/// Where there is no room for all, each rule keeps its first finding, and then the gravest go first.
fn shown_findings<'a>(findings: &'a FindingGroups, room: usize, notices: &Notices) -> Vec<&'a Finding> {
    let mut ranked: Vec<_> =
        findings.gravest_first().flat_map(|group| group.examples.iter().enumerate()).collect();
    if ranked.len() > room {
        notices.reached(&SARIF_RESULTS);
        ranked.sort_by_key(|(nth, finding)| (*nth > 0, Reverse(finding.severity), *nth));
    }
    ranked.into_iter().take(room).map(|(_, finding)| finding).collect()
}

fn rule_descriptor(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.fires_when },
        "fullDescription": { "text": format!("{} Effect on a call: {}", rule.fires_when, rule.effect) },
        "help": { "text": format!("{} Source: {}.", rule.effect, rule.source) },
    })
}

fn covered_rule(coverage: &Coverage) -> Value {
    let Coverage { rule, severity, checked, failed } = coverage;
    let level = severity.unwrap_or(rule.severity).to_string();
    let mut descriptor = rule_descriptor(rule);
    descriptor["defaultConfiguration"] = json!({ "enabled": severity.is_some(), "level": level });
    descriptor["properties"] = json!({ "checked": checked, "failed": failed });
    descriptor
}

fn require_rule() -> Value {
    json!({
        "id": REQUIRE,
        "shortDescription": { "text": "A requirement does not hold." },
        "fullDescription": { "text": "The figures of the requests and calls do not match a --require filter." },
        "help": { "text": "`e2shark stats` and `e2shark stats --calls` show the figures, and --by breaks them down." },
        "defaultConfiguration": { "level": "error" },
    })
}

fn of_requirement<'a>(requirement: &Requirement, file: &'a str) -> Option<SarifResult<'a>> {
    let (text, identity) = (requirement.failure.clone()?, requirement.filter.clone());
    Some(SarifResult { rule: REQUIRE, level: Severity::Error, text, file, frame: 1, identity })
}

fn of_finding<'a>(finding: &Finding, file: &'a str, context: &Context) -> SarifResult<'a> {
    let whereabouts = finding.place.map(|_| format!("({})", whereabouts(finding, context)));
    // Neither the wording nor the frame's number, so that it outlasts a new release or a filtered copy of the file.
    let identity = [
        finding.party.map(|party| party.to_string()),
        finding.parameter.map(Into::into),
        finding.place.map(|place| place.time.0.to_string()),
        finding.tid.map(|tid| tid.to_string()),
    ];
    SarifResult {
        rule: finding.rule.name,
        level: finding.severity,
        text: joined(
            [Some(party_and_message(finding)), whereabouts, Some(format!("Source: {}.", finding.source))],
            " ",
        ),
        file,
        frame: finding.place.map_or(1, |place| place.frame.max(1)),
        identity: joined(identity, "/"),
    }
}
