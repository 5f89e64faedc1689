//! Known kinds of finding, keyed on what stays the same from one capture to the next, and their rates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::finding::Finding;
use super::rules;
use crate::base::named::Named;
use crate::base::significance::Frequency;
use crate::pairing::Party;

const WITHOUT_RATES: u32 = 1;
const WITH_RATES: u32 = 2;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FindingKind {
    pub rule: &'static str,
    pub party: Option<String>,
    pub parameter: Option<String>,
    /// Excused findings have a rate of their own, so that they neither hide nor stand for real faults.
    pub is_lawful: bool,
}

impl FindingKind {
    pub fn of(finding: &Finding) -> Self {
        Self {
            rule: finding.rule.name,
            party: finding.party.map(|party| party.to_string()),
            parameter: finding.parameter.map(Into::into),
            is_lawful: finding.is_lawful,
        }
    }
}

/// How many findings of a kind a baseline accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Allowance {
    Any,
    /// Any rate that is not worse than this.
    Rate(Frequency),
}

#[derive(Default)]
pub struct Baseline(BTreeMap<FindingKind, Allowance>);

/// Read first, since a later format may have anything beside it.
#[derive(Deserialize)]
#[serde(expecting = "an object with \"version\" and \"findings\"")]
struct Versioned {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct BaselineFile {
    version: u32,
    findings: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    party: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parameter: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lawful: bool,
    findings: Option<u64>,
    occasions: Option<u64>,
    checks: Option<u64>,
}

impl Entry {
    fn rate(&self) -> Result<Frequency, String> {
        let (Some(count), Some(occasions), Some(out_of)) = (self.findings, self.occasions, self.checks)
        else {
            return Err("version 2 needs \"findings\", \"occasions\" and \"checks\"".into());
        };
        if !(1..=count).contains(&occasions) || count > out_of {
            return Err("expected 1 <= \"occasions\" <= \"findings\" <= \"checks\"".into());
        }
        Ok(Frequency { count, occasions, out_of })
    }
}

impl Baseline {
    pub fn parse(text: &str) -> Result<Self, String> {
        let malformed = |error| format!("not a baseline: {error}");
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        if ![WITHOUT_RATES, WITH_RATES].contains(&version) {
            return Err(format!("baseline version {version} is not known; this release reads 1 and 2"));
        }
        let file: BaselineFile = serde_json::from_str(text).map_err(malformed)?;
        let mut baseline = Self::default();
        for (number, entry) in (1..).zip(&file.findings) {
            let kind = FindingKind {
                rule: rules::find(&entry.rule)?.name,
                party: entry.party.clone(),
                parameter: entry.parameter.clone(),
                is_lawful: entry.lawful,
            };
            let added = match version {
                WITHOUT_RATES => baseline.allow_any(kind, entry),
                _ => baseline.allow_rate(kind, entry),
            };
            added.map_err(|why| format!("entry {number} ({}): {why}", entry.rule))?;
        }
        Ok(baseline)
    }

    fn allow_any(&mut self, kind: FindingKind, entry: &Entry) -> Result<(), String> {
        if entry.lawful || entry.findings.or(entry.occasions).or(entry.checks).is_some() {
            return Err("version 1 has only \"rule\", \"party\" and \"parameter\"".into());
        }
        for is_lawful in [false, true] {
            self.0.insert(FindingKind { is_lawful, ..kind.clone() }, Allowance::Any);
        }
        Ok(())
    }

    fn allow_rate(&mut self, kind: FindingKind, entry: &Entry) -> Result<(), String> {
        entry.party.as_deref().map(Party::from_name).transpose()?;
        match self.0.insert(kind, Allowance::Rate(entry.rate()?)) {
            Some(_) => Err("an earlier entry is of the same kind".into()),
            None => Ok(()),
        }
    }

    /// The text of a baseline that accepts these rates.
    pub fn json_of(rates: &BTreeMap<FindingKind, Frequency>) -> String {
        let entry = |(kind, rate): (&FindingKind, &Frequency)| Entry {
            rule: kind.rule.into(),
            party: kind.party.clone(),
            parameter: kind.parameter.clone(),
            lawful: kind.is_lawful,
            findings: Some(rate.count),
            occasions: Some(rate.occasions),
            checks: Some(rate.out_of),
        };
        let file = BaselineFile { version: WITH_RATES, findings: rates.iter().map(entry).collect() };
        format!("{:#}\n", serde_json::json!(file))
    }

    pub fn has_rates(&self) -> bool {
        self.0.values().any(|allowance| *allowance != Allowance::Any)
    }

    pub fn allowance(&self, kind: &FindingKind) -> Option<Allowance> {
        self.0.get(kind).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stray_bytes(is_lawful: bool) -> FindingKind {
        FindingKind { rule: "stray-bytes", party: None, parameter: None, is_lawful }
    }

    fn parse(version: u32, more: &str) -> Result<Baseline, String> {
        Baseline::parse(&format!(
            r#"{{"version": {version}, "findings": [{{"rule": "stray-bytes"{more}}}]}}"#
        ))
    }

    #[test]
    fn version_1_accepts_any_number_excused_or_not() {
        let baseline = parse(1, "").unwrap();
        assert_eq!(
            [false, true].map(|lawful| baseline.allowance(&stray_bytes(lawful))),
            [Some(Allowance::Any); 2]
        );
    }

    #[test]
    fn a_rate_reads_back_and_is_of_its_own_kind_only() {
        let rate = Frequency { count: 5, occasions: 3, out_of: 90 };
        let baseline = Baseline::parse(&Baseline::json_of(&[(stray_bytes(true), rate)].into())).unwrap();
        assert_eq!(baseline.allowance(&stray_bytes(true)), Some(Allowance::Rate(rate)));
        assert_eq!(baseline.allowance(&stray_bytes(false)), None);
    }

    #[test]
    fn an_entry_that_does_not_fit_its_version_is_refused() {
        for (version, more, why) in [
            (1, r#", "checks": 9"#, "version 1 has only"),
            (2, "", "version 2 needs"),
            (2, r#", "findings": 1, "occasions": 1, "checks": 0"#, "expected 1 <="),
            (2, r#", "findings": 1, "occasions": 2, "checks": 9"#, "expected 1 <="),
            (2, r#", "party": "mcp""#, "mpc"),
            (3, r#", "later": true"#, "version 3 is not known"),
        ] {
            let refusal = parse(version, more).err().unwrap();
            assert!(refusal.contains(why), "{refusal}");
        }
    }
}
