//! The rule table: each rule's facts stand beside its check.

mod calls;
mod capture;
mod encoding;
mod links;
mod location;
mod parameters;
mod position;
mod transactions;

use super::Rule;
use crate::base::named::suggest;

pub const GROUPS: &[(&str, &[Rule])] = &[
    ("Encoding", encoding::RULES),
    ("Parameters", parameters::RULES),
    ("Positions", position::RULES),
    ("Location descriptions", location::RULES),
    ("Transactions", transactions::RULES),
    ("Links", links::RULES),
    ("Calls", calls::RULES),
    ("Capture", capture::RULES),
];

pub fn all() -> impl Iterator<Item = &'static Rule> {
    GROUPS.iter().flat_map(|group| group.1)
}

pub fn find(name: &str) -> Result<&'static Rule, String> {
    let unknown = || format!("there is no rule \"{name}\"{}", suggest(name, all().map(|rule| rule.name)));
    all().find(|rule| rule.name == name).ok_or_else(unknown)
}
