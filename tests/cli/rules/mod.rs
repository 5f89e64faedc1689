//! Each rule just past its boundary, where it fires, and on the nearest lawful capture, where nothing does.

mod beyond_e2;
mod calls;
mod capture;
mod case;
mod encoding;
mod leg_calls;
mod links;
mod location;
mod location_services;
mod parameters;
mod position;
mod samples;
mod stories;
mod transactions;
mod trunks;

use std::collections::BTreeSet;

use self::case::Case;
use crate::run::e2shark;

fn all_cases() -> Vec<Case> {
    let cases = [
        calls::cases(),
        capture::cases(),
        encoding::cases(),
        leg_calls::cases(),
        links::cases(),
        location::cases(),
        location_services::cases(),
        parameters::cases(),
        position::cases(),
        transactions::cases(),
        trunks::cases(),
    ];
    cases.into_iter().flatten().collect()
}

#[test]
fn every_rule_has_a_case() {
    let tested: BTreeSet<_> = all_cases().iter().map(|case| case.rule().to_owned()).collect();
    let listed: BTreeSet<_> = e2shark(&["rules"]).rows(&["rule"]).into_iter().collect();
    assert_eq!(tested, listed);
}

#[test]
fn each_example_is_what_its_rule_says_of_its_first_case() {
    let cases = all_cases();
    let mut untrue = Vec::new();
    for rule in e2shark(&["rules"]).records() {
        let case = cases.iter().find(|case| rule["rule"] == case.rule()).unwrap();
        let message = case.message();
        if rule["example"] != message {
            untrue.push(format!("{} says: {message}", case.rule()));
        }
    }
    assert!(untrue.is_empty(), "{untrue:#?}");
}

#[test]
fn a_rule_is_explained_with_all_that_its_record_holds() {
    let explain = || e2shark(&["rules", "slow-response"]);
    let view = explain().text().split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let records = explain().records();
    for (field, value) in records[0].as_object().unwrap().iter().filter(|(field, _)| *field != "record") {
        assert!(view.contains(&value.as_str().unwrap().to_lowercase()), "{field} is not in: {view}");
    }
}
