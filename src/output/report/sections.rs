//! An incident's row in the table, and its section of evidence.

use super::command::calls_command;
use super::ladder::Ladder;
use super::link_rows::pair_name;
use super::text::Text;
use crate::analysis::{Case, Dossier};
use crate::base::text::{Count, plural};
use crate::incidents::{Incident, IncidentKind};
use crate::output::incident_view::{calls_touched, length, sentence};
use crate::output::words::span;
use crate::query::Context;
use crate::stats::Served;

const MOST_PAIRS: usize = 8;

pub struct Section {
    pub number: usize,
    pub kind: IncidentKind,
    pub carriers: Option<Text>,
    pub sentence: Text,
    pub span: String,
    pub length: String,
    pub links: Vec<Text>,
    pub call_count: Count,
    pub unlocated_count: Count,
    pub calls: String,
    pub failed_side: String,
    pub command: Text,
    pub ladders_note: Option<String>,
    pub ladders: Vec<Ladder>,
}

impl Section {
    pub fn of(
        case: &Case,
        ladders: Vec<Ladder>,
        dossier: &Dossier,
        reading: &[String],
        context: &Context,
    ) -> Self {
        let incident = &dossier.overview.incidents[case.index];

        let sides = incident.failed_side_names();
        let has_calls_of_no_carrier = dossier.series.buckets.contains_key(&Served::NoKnownCarrier);
        Self {
            number: case.index + 1,
            kind: incident.kind(),
            carriers: incident.carrier_names().map(Text::of),
            sentence: Text::of(sentence(incident, context)),
            span: span(incident.span(), context),
            length: length(incident),
            links: links(incident, dossier, context),
            call_count: Count(incident.calls().len() as u64),
            unlocated_count: Count(incident.no_position_calls().count() as u64),
            calls: calls(incident, case),
            failed_side: if sides.is_empty() {
                "the packets do not show it".into()
            } else {
                sides.into_iter().map(side_in_words).collect::<Vec<_>>().join(", ")
            },
            command: Text::of(calls_command(incident, case.reach, has_calls_of_no_carrier, reading, context)),
            ladders_note: ladders_note(ladders.len(), case.selected_calls),
            ladders,
        }
    }
}

/// A carrier's engineer could take `mpc` for one server's fault.
fn side_in_words(side: &str) -> &str {
    if side == "mpc" { "mpc (the carrier's side)" } else { side }
}

fn links(incident: &Incident, dossier: &Dossier, context: &Context) -> Vec<Text> {
    let pairs = incident.pairs().iter().filter(|pair| !dossier.unselected_mpcs.contains(&pair.mpc));
    let mut links: Vec<_> = pairs.take(MOST_PAIRS).map(|pair| Text::of(pair_name(*pair, context))).collect();
    let rest = incident.pairs().len() - links.len();
    links.extend((rest > 0).then(|| Text::of(format!("and {}", plural(rest, "further pair")))));
    links
}

fn calls(incident: &Incident, case: &Case) -> String {
    match calls_touched(incident) {
        None => "none in the capture".into(),
        Some(calls) if case.selected_calls == incident.calls().len() => calls,
        Some(calls) => format!("{calls}; the selection holds {}", Count(case.selected_calls as u64)),
    }
}

fn ladders_note(drawn: usize, calls: usize) -> Option<String> {
    (drawn < calls).then(|| match drawn {
        0 => "The page has no room to draw its calls.".into(),
        _ => format!("Drawn below: {drawn} of {}, unlocated ones first.", plural(calls, "call")),
    })
}
