//! What a rule found, and findings gathered by rule.

use std::collections::BTreeMap;
use std::ops::Range;

use super::policy::Severity;
use super::rule::Rule;
use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::message::Tid;
use crate::pairing::{CallNumber, Carrier, Party};
use crate::transport::{LinkId, MessageNumber, Node};

#[derive(Clone)]
pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    /// The standard allows it here, so it is a note whatever its rule's level.
    pub is_lawful: bool,
    pub message: String,
    /// The clause, which depends on the protocol of what was judged.
    pub source: &'static str,
    pub party: Option<Party>,
    pub parameter: Option<&'static str>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
    pub mpc: Option<Node>,
    /// That of its transaction, or else of its MPC. The rules do not know it, so it is set later.
    pub carrier: Option<Carrier>,
    /// That of its transaction, which is set later too.
    pub call: Option<CallNumber>,
    /// A message of the transaction that it is about, if it is about one.
    pub transaction_message: Option<MessageNumber>,
    /// The offending bytes of `bytes`, which is the message, already redacted if need be.
    pub span: Option<Range<usize>>,
    pub bytes: Vec<u8>,
    /// The true numbers of the caller concerned, for selecting; never shown.
    pub numbers: Vec<Digits>,
}

/// The findings of one rule at one level: an exact count, and the earliest examples.
pub struct FindingGroup {
    pub rule: &'static Rule,
    pub severity: Severity,
    /// Absent if its findings cite different clauses.
    pub source: Option<&'static str>,
    pub count: u64,
    pub examples: Vec<Finding>,
}

impl FindingGroup {
    fn count_in(&mut self, count: u64, source: Option<&'static str>) {
        self.count += count;
        self.source = self.source.filter(|_| self.source == source);
    }
}

#[derive(Default)]
pub struct FindingGroups {
    by_level_and_rule: BTreeMap<(Severity, &'static str), FindingGroup>,
}

impl FindingGroups {
    pub fn add(&mut self, finding: Finding, most_examples: usize) {
        let Finding { rule, severity, .. } = finding;
        let source = Some(finding.source);
        let empty = FindingGroup { rule, severity, source, count: 0, examples: Vec::new() };
        let group = self.by_level_and_rule.entry((severity, rule.name)).or_insert(empty);
        group.count_in(1, source);
        if group.examples.len() < most_examples {
            group.examples.push(finding);
        }
    }

    /// Keeps only the examples of the groups that it lacks.
    pub fn absorb(&mut self, other: Self) {
        for (key, group) in other.by_level_and_rule {
            let own = self.by_level_and_rule.entry(key);
            own.and_modify(|own| own.count_in(group.count, group.source)).or_insert(group);
        }
    }

    pub fn gravest_first(&self) -> impl Iterator<Item = &FindingGroup> {
        self.by_level_and_rule.values().rev()
    }

    pub fn count(&self, severity: Severity) -> u64 {
        self.gravest_first().filter(|group| group.severity == severity).map(|group| group.count).sum()
    }
}
