//! The remarks under the table of links.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::facts::layouts;
use super::words::{count_if_any, joined, node, optional, zoned};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::query::Context;
use crate::query::records::pair::PairRow;
use crate::site::{LinkRecord, Outage, Site};

const MOST_CONNECTION_NOTES: usize = 200;
const MOST_OUTAGES: usize = 5;

pub(super) fn connection_notes(links: &[LinkRecord]) -> Vec<String> {
    let mut notes = links.iter().filter_map(|record| {
        let remarks = remarks(record);
        (!remarks.is_empty()).then(|| format!("Link {}: {remarks}.", record.link.id.0))
    });
    let mut shown: Vec<_> = notes.by_ref().take(MOST_CONNECTION_NOTES).collect();
    if notes.next().is_some() {
        shown.push("More remarks are left out; --format csv has them all.".into());
    }
    shown
}

/// An MPC that ignores duplicates would otherwise seem to fail.
pub(super) fn duplicate_note(pairs: &[PairRow]) -> Option<String> {
    let duplicates: u64 = pairs.iter().map(|row| row.traffic.unanswered_duplicates).sum();
    (duplicates > 0).then(|| {
        let duplicates = plural(duplicates, "duplicate");
        format!("The unanswered include {duplicates}, for which another link brought the position.")
    })
}

/// The longest few in order of time, and a count of the rest.
pub(super) fn outage_notes(outages: &[Outage], context: &Context) -> Vec<String> {
    let mut longest: Vec<_> = outages.iter().collect();
    longest.sort_by_key(|outage| Reverse(outage.span.length()));
    longest.truncate(MOST_OUTAGES);
    longest.sort_by_key(|outage| outage.span.start);
    let mut notes: Vec<_> = longest.iter().map(|outage| outage_sentence(outage, context)).collect();
    if outages.len() > longest.len() {
        let all = Count(outages.len() as u64);
        notes.push(format!("Those are the longest of {all} outages; --outages lists them all."));
    }
    notes
}

pub(super) fn layout_note(site: &Site) -> Option<String> {
    let seen: BTreeSet<_> = site.links.iter().filter_map(|record| record.redundancy).collect();
    let meanings = seen.iter().rev().map(|layout| Some(format!("{layout} means {}", layout.meaning())));
    (!seen.is_empty()).then(|| format!("Redundancy: {}; {}.", layouts(site), joined(meanings, "; ")))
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
