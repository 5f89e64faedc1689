//! The capture on one screen: what went wrong, and what is in it.

use super::conclusion::{conclusion, uncertain_calls};
use super::describe::caller;
use super::facts::facts;
use super::incident_view;
use super::link_notes::outage_sentence;
use super::nothing_found::nothing_found;
use super::text_style::{TextStyle, unbroken};
use super::words::{date_time, joined};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::base::time::Time;
use crate::calls::{Call, Verdict};
use crate::incidents::Incident;
use crate::lint::Severity;
use crate::lint::rules::NO_E2_TRAFFIC;
use crate::query::Context;
use crate::site::Outage;
use crate::stats::{CallCounts, CauseCount, Overview};

const MOST_INCIDENTS: usize = 10;
/// Up to this many calls or outages are told one by one.
const EXAMPLES: usize = 3;
const MOST_CAUSES: usize = 5;
const MOST_CARRIERS: usize = 4;
const MOST_RULES: usize = 4;

pub fn verdict(overview: &Overview) -> String {
    let has_e2 = overview.totals.e2_messages > 0;
    let calls = overview.calls.total();
    let mut sentences = Vec::new();
    if !has_e2 {
        sentences.push(nothing_found(&overview.census));
    }
    if !overview.incidents.is_empty() {
        sentences.push(format!("{}.", plural(overview.incidents.len(), "incident")));
    }
    if overview.is_narrowed && overview.classes.is_empty() && calls == 0 {
        sentences.push("No transaction matches the selection.".into());
    }
    sentences.extend(failed_on_trunk(&overview.calls));
    if overview.nameless_seizures > 0 {
        let seizures = plural(overview.nameless_seizures, "emergency IAM");
        sentences.push(format!("{seizures} had no number by which a PSAP could ask."));
    }
    sentences.extend(unlocated(&overview.calls));
    sentences.extend(all_located(overview));
    if has_e2 {
        let errors = overview.findings.count(Severity::Error);
        sentences.push(format!("Conformance: {}.", plural(errors, "error")));
    }
    sentences.join(" ")
}

fn failed_on_trunk(counts: &CallCounts) -> Option<String> {
    let although = match counts.failed_on_trunk {
        0 => return None,
        _ if counts.located() < counts.total() => "",
        1 => ", although it had a position",
        _ => ", although each had a position",
    };
    let calls = plural(counts.total(), "call");
    Some(format!("{} of {calls} failed on the trunk{although}.", Count(counts.failed_on_trunk)))
}

fn unlocated(counts: &CallCounts) -> impl Iterator<Item = String> {
    let lost = counts.with(Verdict::NoPosition);
    let unseen = counts.with(Verdict::Unknown) - counts.stale;
    let noun = if counts.stale > 0 { "other call" } else { "call" };
    let sentences = [
        (lost > 0).then(|| format!("{} of {} got no position.", Count(lost), plural(counts.total(), "call"))),
        (counts.stale > 0).then(|| {
            let calls = plural(counts.stale, "call");
            format!("{calls} got an earlier caller's fix or number, and may not have been located.")
        }),
        (unseen > 0)
            .then(|| format!("The capture cannot tell whether {} got a position.", plural(unseen, noun))),
    ];
    sentences.into_iter().flatten()
}

fn all_located(overview: &Overview) -> Option<String> {
    let counts = &overview.calls;
    let sound = counts.total() - counts.failed_on_trunk;
    if sound == 0 || counts.located() < counts.total() {
        return None;
    }
    // A caller who could not be asked for leaves no call in the capture.
    let is_whole = overview.incidents.is_empty() && overview.outages + overview.nameless_seizures == 0;
    let calls = if sound == 1 { "call".into() } else { plural(sound, "call") };
    Some(match counts.failed_on_trunk {
        0 if is_whole => "Every call got a position.".into(),
        0 => format!("The {calls} in the capture got a position."),
        _ => format!("The other {calls} in the capture got a position."),
    })
}

fn incident_list(incidents: &[Incident], context: &Context, style: TextStyle) -> String {
    let Some(first) = incidents.first() else { return String::new() };
    let written = |time: Time, format| time.in_zone(&context.zone).strftime(format).to_string();
    let day = written(first.span().start, "%Y-%m-%d");
    let mut times = incidents.iter().flat_map(|incident| [incident.span().start, incident.span().end]);
    let is_one_day = times.all(|time| written(time, "%Y-%m-%d") == day);
    let format = if is_one_day { "%H:%M" } else { "%m-%d %H:%M" };

    let when = written(first.span().start, if is_one_day { "%Y-%m-%d, %Z" } else { "%Z" });
    let mut text = format!("\n{}\n", style.bold(&format!("Incidents, worst first ({when})")));
    for incident in incidents.iter().take(MOST_INCIDENTS) {
        let span = incident.span();
        let end = if incident.is_ongoing { "the end".into() } else { written(span.end, format) };
        let unlocated = incident.no_position_calls().count();
        let parts = [
            Some(format!("{} to {end}, {}:", written(span.start, format), incident.kind())),
            Some(incident_view::sentence(incident, context)),
            (unlocated > 0).then(|| format!("{} got no position.", unbroken(&plural(unlocated, "call")))),
        ];
        text += &style.fold("- ", &joined(parts, " "));
    }
    if let Some(rest) = the_rest(incidents.len(), MOST_INCIDENTS, "lesser incident") {
        text += &style.fold("- ", &rest);
    }
    text
}

/// Sentences on what no incident explains: calls that failed, outages and findings.
pub fn what_else_went_wrong(overview: &Overview, context: &Context) -> Vec<String> {
    let mut sentences = other_calls(overview, context);
    sentences.extend(uncertain_calls(&overview.calls));
    let is_explained = |outage: &&Outage| {
        let mut at_the_time =
            overview.incidents.iter().filter(|incident| incident.span().overlaps(outage.span));
        at_the_time.any(|incident| !incident.pairs().is_disjoint(&outage.pairs))
    };
    let outages: Vec<_> = overview.site.outages.iter().filter(|outage| !is_explained(outage)).collect();
    sentences.extend(outages.iter().take(EXAMPLES).map(|outage| outage_sentence(outage, context)));
    sentences.extend(the_rest(outages.len(), EXAMPLES, "more outage"));
    sentences.extend(findings(overview));
    sentences
}

/// A few are told one by one, and more are counted by cause.
fn other_calls(overview: &Overview, context: &Context) -> Vec<String> {
    let count: u64 = overview.other_unlocated.iter().map(|cause| cause.calls).sum();
    let is_untouched =
        |call: &&Call| !overview.incidents.iter().any(|incident| incident.touched(call.number));
    let examples: Vec<_> = overview.unlocated.iter().filter(is_untouched).take(EXAMPLES).collect();
    if examples.len() as u64 == count {
        let told = |call: &Call| {
            format!(
                "{}, {}. {}",
                date_time(call.start, context),
                caller(&call.parameters),
                conclusion(call, context)
            )
        };
        return examples.into_iter().map(told).collect();
    }
    let noun = if overview.incidents.is_empty() { "call" } else { "other call" };
    let sentence = |causes: &[CauseCount]| {
        let calls = plural(causes.iter().map(|cause| cause.calls).sum::<u64>(), noun);
        let outcome = match causes[0].verdict {
            Verdict::NoPosition => "got no position",
            Verdict::Unknown => "may have got no position",
            Verdict::Phase1 => "failed on the trunk with a Phase I position",
            Verdict::Phase2 => "failed on the trunk with a Phase II position",
        };
        let rest = the_others(causes.len(), MOST_CAUSES, "other cause");
        let causes = causes.iter().take(MOST_CAUSES).map(|cause| Some(cause_count(cause)));
        format!("{calls} {outcome}: {}.", joined(causes.chain([rest]), "; "))
    };
    overview.other_unlocated.chunk_by(|a, b| a.verdict == b.verdict).map(sentence).collect()
}

/// `17 not-available (ALPHA 11, BRAVO 6)`
fn cause_count(cause: &CauseCount) -> String {
    let text = format!("{} {}", Count(cause.calls), cause.reason);
    if !(1..=MOST_CARRIERS).contains(&cause.by_carrier.len()) {
        return text;
    }
    let carriers = cause
        .by_carrier
        .iter()
        .map(|(carrier, calls)| Some(unbroken(&format!("{carrier} {}", Count(*calls)))));
    format!("{text} ({})", joined(carriers, ", "))
}

fn findings(overview: &Overview) -> Option<String> {
    let groups = overview.findings.gravest_first();
    let groups: Vec<_> =
        groups.filter(|group| group.severity > Severity::Note && group.rule.name != NO_E2_TRAFFIC).collect();
    let named = groups.iter().take(MOST_RULES).map(|group| {
        Some(format!(
            "{} {}",
            group.rule.name,
            unbroken(&format!("({})", plural(group.count, group.severity.name())))
        ))
    });
    let rest = the_others(groups.len(), MOST_RULES, "more rule");
    (!groups.is_empty()).then(|| format!("Findings: {}.", joined(named.chain([rest]), ", ")))
}

fn the_others(total: usize, shown: usize, noun: &str) -> Option<String> {
    (total > shown).then(|| format!("and {}", plural(total - shown, noun)))
}

fn the_rest(total: usize, shown: usize, noun: &str) -> Option<String> {
    the_others(total, shown, noun).map(|others| format!("... {others}."))
}

pub fn summary(overview: &Overview, context: &Context, style: TextStyle) -> String {
    let mut text = style.bold(style.fold("", &verdict(overview)).trim_end()) + "\n";
    text += &incident_list(&overview.incidents, context, style);
    let has_incidents = !overview.incidents.is_empty();
    let sentences = what_else_went_wrong(overview, context);
    if !sentences.is_empty() {
        let heading = if has_incidents { "What else went wrong" } else { "What went wrong" };
        text += &format!("\n{}\n", style.bold(heading));
        text.extend(sentences.iter().map(|sentence| style.fold("- ", sentence)));
    }
    text.push('\n');
    for fact in facts(overview, context) {
        text += &style.fold(&format!("{:12}", fact.label), &fact.text);
    }
    if has_incidents {
        text += "\nNext: e2shark incidents, calls --timeline, or report on the same capture.\n";
    } else if !sentences.is_empty() {
        text += "\nNext: e2shark calls --timeline, links, or lint on the same capture.\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_with_an_earlier_callers_fix_are_told_apart_from_those_that_the_capture_missed() {
        let told = |stale| {
            let counts = CallCounts { verdicts: [0, 0, 0, 3], stale, ..CallCounts::default() };
            unlocated(&counts).collect::<Vec<_>>()
        };
        assert_eq!(told(0), ["The capture cannot tell whether 3 calls got a position."]);
        assert_eq!(
            told(3),
            ["3 calls got an earlier caller's fix or number, and may not have been located."]
        );
        assert_eq!(told(2)[1], "The capture cannot tell whether 1 other call got a position.");
    }
}
