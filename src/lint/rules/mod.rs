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

/// Rules are numbered through the groups, from 0.
pub(super) const fn nth(mut index: usize) -> Option<&'static Rule> {
    let mut groups = GROUPS;
    while let [(_, rules), later @ ..] = groups {
        if index < rules.len() {
            return Some(&rules[index]);
        }
        (index, groups) = (index - rules.len(), later);
    }
    None
}

pub(super) const COUNT: usize = {
    let mut count = 0;
    while nth(count).is_some() {
        count += 1;
    }
    count
};

pub fn all() -> impl Iterator<Item = &'static Rule> {
    (0..).map_while(nth)
}

pub fn find(name: &str) -> Result<&'static Rule, String> {
    let unknown = || format!("there is no rule \"{name}\"{}", suggest(name, all().map(|rule| rule.name)));
    all().find(|rule| rule.name == name).ok_or_else(unknown)
}
