//! A comparison for people: the measures side by side, and the verdict.

use super::table::grid;
use super::text_style::TextStyle;
use crate::analysis::Compared;
use crate::base::significance::Change;
use crate::base::text::{Count, plural};
use crate::lint::Severity;
use crate::stats::{Comparison, Measure, Reading, Share, TestedRates};

/// Fewer calls than this on either side can show only the grossest change.
const FEW_CALLS: u64 = 100;

/// `98.00% (147 of 150)`, `300 ms`
pub fn reading(reading: Option<Reading>) -> String {
    match reading {
        Some(Reading::Share { count, out_of }) => {
            let share = Share::of(count, out_of).map(|share| share.to_string()).unwrap_or_default();
            format!("{share} ({} of {})", Count(count), Count(out_of))
        }
        Some(Reading::Latency { value, .. }) => value.to_string(),
        Some(Reading::Count(count)) => Count(count).to_string(),
        None => "not measured".into(),
    }
}

/// `from 10 in 300 requests to 50 in 300`
pub fn tested_rates(TestedRates { basis, before, after }: TestedRates) -> String {
    let size = plural(before.out_of, basis.noun());
    format!("from {} in {size} to {} in {}", Count(before.count), Count(after.count), Count(after.out_of))
}

fn has_findings(reading: Option<Reading>) -> bool {
    matches!(reading, Some(Reading::Share { count: 1.., .. }))
}

fn is_in_table(comparison: &&Comparison) -> bool {
    match comparison.measure {
        Measure::Rule(_) => has_findings(comparison.before) || has_findings(comparison.after),
        Measure::Scenario { .. } => false,
        _ => true,
    }
}

/// What BEFORE exercised and AFTER does not, and so cannot be seen to get worse.
fn is_lost(comparison: &&Comparison) -> bool {
    let is_exercised = |reading: Option<Reading>| reading.is_some_and(|reading| reading != Reading::Count(0));
    is_exercised(comparison.before) && !is_exercised(comparison.after)
}

/// `2 measures worse, 1 better`
pub fn counts(compared: &Compared) -> String {
    let (worse, better) = (compared.count(Change::Worse), compared.count(Change::Better));
    format!("{} worse, {} better", plural(worse, "measure"), Count(better))
}

pub fn view(compared: &Compared, style: TextStyle) -> String {
    let row = |each: &Comparison| {
        vec![each.measure.name(), reading(each.before), reading(each.after), each.change.to_string()]
    };
    let rows = compared.measures.iter().filter(is_in_table).map(row).collect();
    let mut text = grid(&["measure", "before", "after", "change"], rows, Some(style.width)) + "\n";
    for each in &compared.measures {
        if let Some(rates) = each.tested.map(tested_rates) {
            text += &style.fold("", &format!("{} is {}: it went {rates}.", each.measure.name(), each.change));
        }
    }
    let lost: Vec<_> = compared.measures.iter().filter(is_lost).map(|each| each.measure.name()).collect();
    if !lost.is_empty() {
        text += &style.fold("No longer exercised: ", &lost.join(", "));
    }
    if compared.fewest_calls < FEW_CALLS {
        let calls = plural(compared.fewest_calls, "call");
        text += &style
            .fold("", &format!("With {calls} on one side, only a large change can be told from chance."));
    }
    text.extend(compared.problems.iter().map(|problem| style.fold("", problem)));
    let verdict = if compared.fails() { style.level(Severity::Error, "FAIL") } else { style.bold("PASS") };
    format!("{text}{verdict}: {}\n", counts(compared))
}
