//! The remarks under the table of links.

use super::text_style::TextStyle;
use super::words::{count_if_any, joined, node, optional, zoned};
use crate::base::named::Named;
use crate::base::text::plural;
use crate::query::Context;
use crate::site::{LinkRecord, Outage, Redundancy};

const MOST_NOTES: usize = 200;

#[derive(Default)]
pub struct LinkNotes {
    notes: Vec<String>,
    redundancy: Option<Redundancy>,
}

impl LinkNotes {
    pub fn add_link(&mut self, record: &LinkRecord) {
        self.redundancy = self.redundancy.or(record.redundancy);
        let remarks = remarks(record);
        if !remarks.is_empty() {
            self.notes.push(format!("Link {}: {remarks}.", record.link.id.0));
        }
    }

    pub fn add_outage(&mut self, outage: &Outage, context: &Context) {
        self.notes.push(outage_sentence(outage, context));
    }

    pub fn footer(mut self, style: TextStyle) -> String {
        if self.notes.len() > MOST_NOTES {
            self.notes.truncate(MOST_NOTES);
            self.notes.push("More remarks are left out; --format csv and --outages have them all.".into());
        }
        if let Some(redundancy) = self.redundancy {
            self.notes.push(format!("Redundancy layout: {redundancy} ({}).", redundancy.meaning()));
        }
        let lines: String = self.notes.iter().map(|note| style.fold("", note)).collect();
        if lines.is_empty() { lines } else { format!("\n{lines}") }
    }
}

/// What is out of the ordinary on a link.
fn remarks(record: &LinkRecord) -> String {
    let link = &record.link;
    let not_e2 = || {
        let protocol = link.protocol.map_or("TCAP", Named::name);
        format!("not E2: {protocol} from {} to {}", link.requester_end().node, link.responder_end().node)
    };
    let remarks = [
        (!link.is_e2()).then(not_e2),
        record.down.map(|down| format!("down for {down} before")),
        count_if_any(record.refused_attempts, "refused attempt"),
        count_if_any(link.unanswered, "unanswered request"),
        count_if_any(link.health.retransmissions, "retransmission"),
        count_if_any(link.health.zero_windows, "zero window"),
        count_if_any(link.gaps, "capture gap"),
        count_if_any(link.missed_bytes, "missed byte"),
    ];
    joined(remarks, ", ")
}

pub fn outage_sentence(outage: &Outage, context: &Context) -> String {
    let until = if outage.is_ongoing { ", until the capture ended" } else { "" };
    let refused = match outage.refusals {
        0 => String::new(),
        count => format!(", and refused {} to connect", plural(count, "attempt")),
    };
    format!(
        "ESME {} had no working link{} for {} from {}{until}{refused}.",
        node(outage.esme, context),
        optional(outage.carrier.as_ref().map(|carrier| format!(" to {carrier}"))),
        outage.span.length(),
        zoned(outage.span.start, context)
    )
}
