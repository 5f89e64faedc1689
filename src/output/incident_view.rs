//! An incident as people read it.

use super::text_style::{TextStyle, unbroken};
use super::words::{joined, span};
use crate::base::text::{Count, plural};
use crate::incidents::Incident;
use crate::query::Context;

pub fn sentence(incident: &Incident, context: &Context) -> String {
    incident.sentence(&|node| context.name_of(node))
}

/// `12 calls, 3 with no position`, or nothing if it touched none.
pub fn calls_touched(incident: &Incident) -> Option<String> {
    let (calls, unlocated) = (incident.calls().len(), incident.no_position_calls().count() as u64);
    (calls > 0).then(|| format!("{}, {} with no position", plural(calls, "call"), Count(unlocated)))
}

/// `35 min 20 s`, or `4 min, ongoing`
pub fn length(incident: &Incident) -> String {
    let ongoing = if incident.is_ongoing { ", ongoing" } else { "" };
    format!("{}{ongoing}", incident.span().length().rounded())
}

/// `outage, ALPHA: 2026-03-14 14:02:10 to 14:37:30 UTC (35 min 20 s)`
pub fn heading(incident: &Incident, context: &Context) -> String {
    let what = joined([Some(incident.kind().to_string()), incident.carrier_names()], ", ");
    let length = unbroken(&format!("({})", length(incident)));
    format!("{what}: {} {length}", span(incident.span(), context))
}

/// The calls that it touched, and the side that failed.
pub fn toll(incident: &Incident) -> String {
    let calls = calls_touched(incident)
        .map_or("No call in the capture was touched.".into(), |calls| format!("It touched {calls}."));
    let sides = incident.failed_side_names();
    joined([Some(calls), (!sides.is_empty()).then(|| format!("Failed side: {}.", sides.join(", ")))], " ")
}

pub fn paragraph(incident: &Incident, context: &Context, style: TextStyle) -> String {
    let heading = style.bold(style.fold("", &heading(incident, context)).trim_end());
    format!(
        "{heading}\n{}{}",
        style.fold("  ", &sentence(incident, context)),
        style.fold("  ", &toll(incident))
    )
}
