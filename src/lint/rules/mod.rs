//! The rule table: each rule's facts stand beside its check.

mod calls;
mod capture;
mod encoding;
mod leg_calls;
mod links;
mod location;
mod location_services;
mod parameters;
mod position;
mod transactions;
mod trunks;

pub(super) use self::calls::REQUEST_TYPE_ORDER;
pub use self::capture::{CAPTURE_DAMAGED, NO_E2_TRAFFIC, ON_SOUNDNESS, can_regress};
pub(super) use self::transactions::{LATE_RESPONSE, SLOW_ROUTING};
use super::rule::Rule;
use crate::base::named::suggest;

pub struct RuleGroup {
    #[cfg_attr(not(test), expect(dead_code, reason = "only the generated manual shows it"))]
    pub title: &'static str,
    pub rules: &'static [Rule],
}

pub const GROUPS: &[RuleGroup] = &[
    RuleGroup { title: "Encoding", rules: encoding::RULES },
    RuleGroup { title: "Parameters", rules: parameters::RULES },
    RuleGroup { title: "Positions", rules: position::RULES },
    RuleGroup { title: "Location descriptions", rules: location::RULES },
    RuleGroup { title: "Transactions", rules: transactions::RULES },
    RuleGroup { title: "Links", rules: links::RULES },
    RuleGroup { title: "Calls", rules: calls::RULES },
    RuleGroup { title: "Trunks", rules: trunks::RULES },
    RuleGroup { title: "Location services of GSM and LTE", rules: location_services::RULES },
    RuleGroup { title: "Legs of one call", rules: leg_calls::RULES },
    RuleGroup { title: "Capture", rules: capture::RULES },
];

pub fn all() -> impl Iterator<Item = &'static Rule> {
    GROUPS.iter().flat_map(|group| group.rules)
}

pub fn find(name: &str) -> Result<&'static Rule, String> {
    let unknown = || format!("there is no rule \"{name}\"{}", suggest(name, all().map(|rule| rule.name)));
    all().find(|rule| rule.name == name).ok_or_else(unknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::operation::Protocol;
    use crate::lint::Interface;

    #[test]
    fn no_rule_cites_an_e2_profile_beyond_e2() {
        for rule in all().filter(|rule| rule.runs_on.contains(&Interface::LspOrAnsi41)) {
            for protocol in [Protocol::Lsp, Protocol::Ansi41, Protocol::Other] {
                let source = rule.source_for(protocol);
                assert!(!source.contains("NENA") && !source.contains("SR/ALI"), "{}: {source}", rule.name);
            }
        }
    }

    #[test]
    fn a_rule_of_e2_has_a_clause_for_each_other_leg_that_it_judges() {
        for rule in all().filter(|rule| rule.runs_on.contains(&Interface::E2)) {
            for protocol in [Protocol::Isup, Protocol::Map, Protocol::Diameter] {
                let runs = Interface::of_leg(protocol).is_some_and(|leg| rule.runs_on.contains(&leg));
                assert_eq!(runs, rule.clause_on(protocol).is_some(), "{} on {protocol}", rule.name);
            }
        }
    }

    #[test]
    fn every_rule_is_explained_in_sentences() {
        for rule in all() {
            for text in [rule.background, rule.fires_when, rule.effect, rule.remedy] {
                assert!(
                    text.starts_with(char::is_uppercase) && text.ends_with('.'),
                    "{}: {text:?}",
                    rule.name
                );
            }
        }
    }
}
