//! Known findings, keyed on what stays the same from one capture to the next.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::finding::Finding;
use super::rules;

const VERSION: u32 = 1;

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FindingKind {
    rule: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    party: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parameter: Option<String>,
}

impl FindingKind {
    fn of(finding: &Finding) -> Self {
        let party = finding.party.map(|party| party.to_string());
        Self { rule: finding.rule.name.into(), party, parameter: finding.parameter.map(Into::into) }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    version: u32,
    findings: BTreeSet<FindingKind>,
}

impl Default for Baseline {
    fn default() -> Self {
        Self { version: VERSION, findings: BTreeSet::new() }
    }
}

impl Baseline {
    pub fn parse(text: &str) -> Result<Self, String> {
        let baseline: Self =
            serde_json::from_str(text).map_err(|error| format!("not a baseline: {error}"))?;
        if baseline.version != VERSION {
            return Err(format!(
                "baseline version {} is not known; this release reads {VERSION}",
                baseline.version
            ));
        }
        baseline.findings.iter().try_for_each(|key| rules::find(&key.rule).map(drop))?;
        Ok(baseline)
    }

    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    pub fn add(&mut self, finding: &Finding) {
        self.findings.insert(FindingKind::of(finding));
    }

    pub fn holds(&self, finding: &Finding) -> bool {
        self.findings.contains(&FindingKind::of(finding))
    }
}
