//! Known kinds of finding, keyed on what stays the same from one capture to the next, and their rates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::exposure::{Basis, RatedFinding};
use super::rules;
use crate::base::named::Named;
use crate::base::significance::Frequency;
use crate::pairing::Party;

const WITHOUT_RATES: u32 = 1;
const WITH_RATES: u32 = 2;
const NEEDS_RATE: &str = "version 2 needs \"findings\", \"occasions\", \"out_of\" and \"basis\"";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FindingKind {
    pub rule: &'static str,
    pub party: Option<String>,
    pub parameter: Option<String>,
    /// Excused findings have a rate of their own, so that they neither hide nor stand for real faults.
    pub is_lawful: bool,
    pub basis: Basis,
}

impl FindingKind {
    pub fn of(RatedFinding { finding, basis }: &RatedFinding) -> Self {
        Self {
            rule: finding.rule.name,
            party: finding.party.map(|party| party.to_string()),
            parameter: finding.parameter.map(Into::into),
            is_lawful: finding.is_lawful,
            basis: *basis,
        }
    }

    fn on_every_basis(&self) -> impl Iterator<Item = Self> {
        Basis::ALL.iter().map(|&basis| Self { basis, ..self.clone() })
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
pub struct Baseline {
    allowances: BTreeMap<FindingKind, Allowance>,
    /// How much of each basis its capture had.
    traffic: BTreeMap<Basis, u64>,
}

/// Read first, since a later format may have anything beside it.
#[derive(Deserialize)]
#[serde(expecting = "an object with \"version\" and \"findings\"")]
struct Versioned {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct BaselineFile {
    version: u32,
    #[serde(default)]
    traffic: BTreeMap<String, u64>,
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
    out_of: Option<u64>,
    basis: Option<String>,
}

impl Entry {
    fn rate(&self) -> Result<Frequency, String> {
        let (Some(count), Some(occasions), Some(out_of)) = (self.findings, self.occasions, self.out_of)
        else {
            return Err(NEEDS_RATE.into());
        };
        if !(1..=count).contains(&occasions) || count > out_of {
            return Err("expected 1 <= \"occasions\" <= \"findings\" <= \"out_of\"".into());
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
        for (basis, count) in &file.traffic {
            baseline
                .traffic
                .insert(Basis::from_name(basis).map_err(|why| format!("traffic: {why}"))?, *count);
        }
        for (number, entry) in (1..).zip(&file.findings) {
            let kind = FindingKind {
                rule: rules::find(&entry.rule)?.name,
                party: entry.party.clone(),
                parameter: entry.parameter.clone(),
                is_lawful: entry.lawful,
                basis: Basis::Checks,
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
        let has_count = entry.findings.or(entry.occasions).or(entry.out_of).is_some();
        if entry.lawful || has_count || entry.basis.is_some() {
            return Err("version 1 has only \"rule\", \"party\" and \"parameter\"".into());
        }
        for is_lawful in [false, true] {
            let kind = FindingKind { is_lawful, ..kind.clone() };
            self.allowances.extend(kind.on_every_basis().map(|kind| (kind, Allowance::Any)));
        }
        Ok(())
    }

    fn allow_rate(&mut self, kind: FindingKind, entry: &Entry) -> Result<(), String> {
        entry.party.as_deref().map(Party::from_name).transpose()?;
        let rate = entry.rate()?;
        let basis = Basis::from_name(entry.basis.as_deref().ok_or(NEEDS_RATE)?)?;
        match self.allowances.insert(FindingKind { basis, ..kind }, Allowance::Rate(rate)) {
            Some(_) => Err("an earlier entry is of the same kind".into()),
            None => Ok(()),
        }
    }

    /// The text of a baseline that accepts these rates.
    pub fn json_of(rates: &BTreeMap<FindingKind, Frequency>, traffic: &BTreeMap<Basis, u64>) -> String {
        let entry = |(kind, rate): (&FindingKind, &Frequency)| Entry {
            rule: kind.rule.into(),
            party: kind.party.clone(),
            parameter: kind.parameter.clone(),
            lawful: kind.is_lawful,
            findings: Some(rate.count),
            occasions: Some(rate.occasions),
            out_of: Some(rate.out_of),
            basis: Some(kind.basis.to_string()),
        };
        let traffic = traffic.iter().map(|(basis, count)| (basis.to_string(), *count)).collect();
        let file = BaselineFile { version: WITH_RATES, traffic, findings: rates.iter().map(entry).collect() };
        format!("{:#}\n", serde_json::json!(file))
    }

    pub fn has_rates(&self) -> bool {
        self.allowances.values().any(|allowance| *allowance != Allowance::Any)
    }

    /// A fault that it knows only on another basis has a rate of none on this one.
    pub fn allowance(&self, kind: &FindingKind) -> Option<Allowance> {
        self.allowances.get(kind).copied().or_else(|| {
            let none = Frequency::independent(0, *self.traffic.get(&kind.basis)?);
            let is_known = kind.on_every_basis().any(|kind| self.allowances.contains_key(&kind));
            is_known.then_some(Allowance::Rate(none))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stray_bytes(is_lawful: bool) -> FindingKind {
        FindingKind { rule: "stray-bytes", party: None, parameter: None, is_lawful, basis: Basis::Outcomes }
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
        let text = Baseline::json_of(&[(stray_bytes(true), rate)].into(), &[(Basis::Heartbeats, 7)].into());
        let baseline = Baseline::parse(&text).unwrap();
        let on = |basis| baseline.allowance(&FindingKind { basis, ..stray_bytes(true) });
        assert_eq!(on(Basis::Heartbeats), Some(Allowance::Rate(Frequency::independent(0, 7))));
        assert_eq!(on(Basis::OtherOutcomes), None);
        assert_eq!(baseline.allowance(&stray_bytes(true)), Some(Allowance::Rate(rate)));
        assert_eq!(baseline.allowance(&stray_bytes(false)), None);
    }

    #[test]
    fn an_entry_that_does_not_fit_its_version_is_refused() {
        for (version, more, why) in [
            (1, r#", "out_of": 9"#, "version 1 has only"),
            (2, "", "version 2 needs"),
            (2, r#", "findings": 1, "occasions": 1, "out_of": 0"#, "expected 1 <="),
            (2, r#", "findings": 1, "occasions": 2, "out_of": 9"#, "expected 1 <="),
            (2, r#", "party": "mcp""#, "mpc"),
            (3, r#", "later": true"#, "version 3 is not known"),
        ] {
            let refusal = parse(version, more).err().unwrap();
            assert!(refusal.contains(why), "{refusal}");
        }
    }
}
