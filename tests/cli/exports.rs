//! Formats that other programs read.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::builder::samples;
use crate::run::{Status, e2shark};

#[test]
fn geojson_puts_longitude_first() {
    let collection = e2shark(&["transactions", "-T", "geojson"]).reading(&samples::healthy()).json();
    let point = &collection["features"][0]["geometry"]["coordinates"];
    assert_eq!([0, 1].map(|axis| point[axis].as_f64().map(f64::round)), [Some(-105.0), Some(40.0)]);
}

fn sarif_of_vendor(flags: &[&str]) -> Value {
    let lint = e2shark(&["lint", "-T", "sarif", "--require", "p95_ms < 1", "absent.pcap"]).args(flags);
    lint.reading(&samples::vendor()).exits(Status::Refused).says("absent.pcap").says("does not hold").json()
}

fn results(log: &Value) -> &[Value] {
    log["runs"][0]["results"].as_array().unwrap()
}

#[test]
fn every_sarif_result_has_a_declared_rule_a_file_and_a_line() {
    let log = sarif_of_vendor(&[]);
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    assert_eq!(log["version"], "2.1.0");
    for rule in ["error-code", "require", "capture-damaged"] {
        assert!(results(&log).iter().any(|result| result["ruleId"] == rule && result["level"] == "error"));
    }
    for result in results(&log) {
        let rule = rules.iter().find(|rule| rule["id"] == result["ruleId"]).unwrap();
        assert!(
            ["shortDescription", "fullDescription", "help"].iter().all(|key| rule[key]["text"].is_string())
        );
        let location = &result["locations"][0]["physicalLocation"];
        let uri = location["artifactLocation"]["uri"].as_str().unwrap();
        assert!(!uri.is_empty() && (uri == "absent.pcap") == (rule["id"] == "capture-damaged"), "{result}");
        let line = location["region"]["startLine"].as_u64().unwrap();
        let text = result["message"]["text"].as_str().unwrap();
        assert!(
            text.contains(&format!(" frame {line},")) || (line == 1 && !text.contains(" frame ")),
            "{result}"
        );
    }
}

#[test]
fn sarif_fingerprints_differ_between_results_and_not_between_runs() {
    let fingerprints = |flags: &[&str]| -> BTreeSet<String> {
        let log = sarif_of_vendor(flags);
        let of = |result: &Value| {
            result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().into()
        };
        results(&log).iter().map(of).collect()
    };
    // Each run reads the capture under another name.
    let all = fingerprints(&[]);
    assert_eq!(all.len(), results(&sarif_of_vendor(&[])).len());
    assert_eq!(fingerprints(&["--tz", "America/Denver"]), all);
    assert!(fingerprints(&["--select", "error-code"]).is_subset(&all));
}

#[test]
fn junit_tells_failed_from_skipped_and_passed() {
    let xml = e2shark(&["lint", "-T", "junit"]).reading(&samples::vendor()).exits(Status::Failed).text();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let verdict = |rule| {
        let case = document.descendants().find(|case| case.attribute("name") == Some(rule)).unwrap();
        case.first_element_child().map(|child| child.tag_name().name())
    };
    assert_eq!(verdict("error-code"), Some("failure"));
    assert_eq!(verdict("problem-code"), Some("skipped"));
    assert_eq!(verdict("package-type"), None);
}

#[track_caller]
fn assert_fits_schema(record_kind: &str, command: &[&str]) {
    let schema = jsonschema::validator_for(&e2shark(&["fields", record_kind, "--schema"]).json()).unwrap();
    let captures = [samples::outage(), samples::vendor(), samples::whole_call()];
    let records: Vec<Value> =
        captures.iter().flat_map(|capture| e2shark(command).reading(capture).records()).collect();
    assert!(!records.is_empty());
    for record in records {
        assert!(schema.is_valid(&record), "{record}");
    }
}

#[test]
fn real_output_fits_its_schema() {
    assert_fits_schema("message", &["dissect"]);
    assert_fits_schema("monitor", &["monitor"]);
    assert_fits_schema("transaction", &["transactions"]);
    assert_fits_schema("call-stats", &["stats", "--calls"]);
    assert_fits_schema("pair", &["links", "--pairs"]);
    assert_fits_schema("incident", &["incidents", "samples/site"]);
    assert_fits_schema("call", &["calls"]);
    assert_fits_schema("link", &["links"]);
    assert_fits_schema("stats", &["stats"]);
    assert_fits_schema("finding", &["lint", "--fail-on", "never"]);
    assert_fits_schema("summary", &["summary"]);
}
