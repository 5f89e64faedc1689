//! Formats that other programs read.

use serde_json::Value;

use crate::builder::samples;
use crate::run::{Status, e2shark};

#[test]
fn geojson_puts_longitude_first() {
    let collection = e2shark(&["transactions", "-T", "geojson"]).reading(&samples::healthy()).json();
    let point = &collection["features"][0]["geometry"]["coordinates"];
    assert_eq!([0, 1].map(|axis| point[axis].as_f64().map(f64::round)), [Some(-105.0), Some(40.0)]);
}

#[test]
fn sarif_declares_the_rule_of_each_result() {
    let log = e2shark(&["lint", "-T", "sarif"]).reading(&samples::vendor()).exits(Status::Failed).json();
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(log["version"], "2.1.0");
    assert!(results.iter().any(|result| result["ruleId"] == "error-code" && result["level"] == "error"));
    assert!(results.iter().all(|result| rules.iter().any(|rule| rule["id"] == result["ruleId"])));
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
