//! Each rule just past its boundary, where it fires, and on the nearest lawful capture, where nothing does.

mod beyond_e2;
mod calls;
mod capture;
mod case;
mod encoding;
mod links;
mod location;
mod parameters;
mod position;
mod samples;
mod stories;
mod transactions;

use std::collections::BTreeSet;

use crate::run::e2shark;

#[test]
fn every_rule_has_a_case() {
    let cases = [
        calls::cases(),
        capture::cases(),
        encoding::cases(),
        links::cases(),
        location::cases(),
        parameters::cases(),
        position::cases(),
        transactions::cases(),
    ];
    let tested: BTreeSet<_> = cases.iter().flatten().map(|case| case.rule().to_owned()).collect();
    let listed: BTreeSet<_> = e2shark(&["rules"]).rows(&["rule"]).into_iter().collect();
    assert_eq!(tested, listed);
}
