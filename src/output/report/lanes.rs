//! One lane for each carrier: its calls, answers, links and incidents on the shared axis.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::axis::{Axis, Stretch, Tick};
use super::caps::Caps;
use super::link_rows::{LinkRow, link_rows};
use super::plots::{Bars, Plot};
use super::text::Text;
use crate::analysis::Dossier;
use crate::base::text::{Count, plural};
use crate::calls::Verdict;
use crate::incidents::IncidentKind;
use crate::output::words::{joined, span};
use crate::pairing::{Carrier, Timers};
use crate::query::Context;
use crate::site::PairRecord;
use crate::stats::{CallCounts, Served};

/// The share of a phone's axis that a badge takes.
const BADGE_WIDTH: f64 = 0.075;
/// In pixels.
const BADGE_HEIGHT: usize = 22;
const MOST_BADGE_ROWS: usize = 4;

pub struct Chart {
    pub span: String,
    pub ticks: Vec<Tick>,
    pub lanes: Vec<Lane>,
    pub notes: Vec<String>,
}

pub struct Lane {
    pub name: Text,
    pub calls: String,
    pub incidents: Vec<LaneIncident>,
    /// Those of all its incidents, numbered or not.
    pub shades: Vec<Stretch>,
    pub badges: Vec<Badge>,
    pub badges_height: usize,
    pub plots: Vec<Plot>,
    pub links: Vec<LinkRow>,
}

pub struct LaneIncident {
    pub number: usize,
    pub kind: IncidentKind,
    along: Stretch,
}

pub struct Badge {
    pub number: usize,
    pub along: Stretch,
    pub y: usize,
}

/// What belongs in one lane.
#[derive(Default)]
struct Members<'a> {
    served: Vec<Served>,
    pairs: Vec<&'a PairRecord>,
    /// Indices among the overview's.
    incidents: BTreeSet<usize>,
}

pub struct ChartMaker<'a> {
    pub dossier: &'a Dossier,
    /// The indices of the incidents that have a section.
    pub numbered: BTreeSet<usize>,
    pub axis: Axis,
    pub caps: Caps,
    pub timers: &'a Timers,
    pub context: &'a Context,
}

impl<'a> ChartMaker<'a> {
    pub fn chart(&self) -> Chart {
        let mut lanes = Vec::new();
        let mut calls_off_axis = 0;
        let mut has_shared_lane = false;
        for (served, members) in self.capped(self.members()) {
            let buckets = members.served.iter().filter_map(|served| self.dossier.series.buckets.get(served));
            let bars = Bars::new(self.axis, buckets.flatten());
            calls_off_axis += bars.calls_off_axis();
            has_shared_lane |= served == Served::OtherCarriers;
            lanes.push(self.lane(&served, members, &bars));
        }
        let mut notes = self.left_out(calls_off_axis);
        if has_shared_lane {
            notes.push("There are too many carriers for a lane each, so the rest share one.".into());
        }
        Chart {
            span: span(self.axis.span, self.context),
            ticks: self.axis.ticks(&self.context.zone),
            lanes,
            notes,
        }
    }

    fn members(&self) -> BTreeMap<Served, Members<'a>> {
        let Dossier { overview, series, .. } = self.dossier;
        let mut members: BTreeMap<Served, Members> = BTreeMap::new();
        for served in series.buckets.keys() {
            members.entry(served.clone()).or_default().served.push(served.clone());
        }
        for record in &overview.site.pairs {
            for served in self.lanes_of(record.carriers.iter()) {
                members.entry(served).or_default().pairs.push(record);
            }
        }
        for (index, incident) in overview.incidents.iter().enumerate() {
            for served in self.lanes_of(incident.carriers.iter()) {
                members.entry(served).or_default().incidents.insert(index);
            }
        }
        members
    }

    /// A link that is shared with a carrier whom the filter left out gives that carrier no lane.
    fn lanes_of<'c>(&self, carriers: impl Iterator<Item = &'c Carrier>) -> BTreeSet<Served> {
        let series = &self.dossier.series;
        let mut lanes: BTreeSet<_> = carriers.map(|carrier| series.served(Some(carrier))).collect();
        let has_traffic = |served: &Served| series.buckets.contains_key(served);
        if self.dossier.picks_links && lanes.iter().any(has_traffic) {
            lanes.retain(has_traffic);
        }
        if lanes.is_empty() { BTreeSet::from([Served::NoKnownCarrier]) } else { lanes }
    }

    /// Beyond the cap, the carriers with the least trouble share one lane.
    fn capped(&self, mut members: BTreeMap<Served, Members<'a>>) -> BTreeMap<Served, Members<'a>> {
        let mut carriers: Vec<_> =
            members.keys().filter(|served| matches!(served, Served::Carrier(_))).cloned().collect();
        carriers.sort_by_cached_key(|served| {
            let Members { incidents, pairs, .. } = &members[served];
            let losses: usize = pairs.iter().map(|record| record.down.len()).sum();
            (incidents.first().copied().unwrap_or(usize::MAX), Reverse(losses))
        });
        for carrier in carriers.iter().skip(self.caps.lanes) {
            let Members { served, pairs, incidents } = members.remove(carrier).unwrap_or_default();
            let others = members.entry(Served::OtherCarriers).or_default();
            others.served.extend(served);
            others.pairs.extend(pairs);
            others.incidents.extend(incidents);
        }
        members
    }

    fn lane(&self, served: &Served, mut members: Members<'_>, bars: &Bars) -> Lane {
        let all_incidents = &self.dossier.overview.incidents;
        let numbered = members.incidents.intersection(&self.numbered).filter_map(|&index| {
            let incident = &all_incidents[index];
            Some(LaneIncident {
                number: index + 1,
                kind: incident.kind(),
                along: self.axis.stretch(incident.span())?,
            })
        });
        let incidents: Vec<_> = numbered.collect();
        let badges = badges(&incidents);
        members.pairs.sort_by_key(|record| record.pair);
        members.pairs.dedup_by_key(|record| record.pair);
        Lane {
            name: Text::of(match served {
                Served::Carrier(carrier) => carrier.to_string(),
                Served::OtherCarriers => "Other carriers".into(),
                Served::NoKnownCarrier => "No known carrier".into(),
            }),
            calls: calls_by_verdict(&bars.total().calls),
            shades: self.axis.cover(members.incidents.iter().map(|index| all_incidents[*index].span())),
            badges_height: badges.iter().map(|badge| badge.y + BADGE_HEIGHT / 2).max().unwrap_or(0),
            badges,
            incidents,
            plots: bars.plots(self.timers),
            links: link_rows(members.pairs, self.caps.pairs_in_lane, self.axis, self.context),
        }
    }

    fn left_out(&self, calls_off_axis: u64) -> Vec<String> {
        let overview = &self.dossier.overview;
        let incidents =
            overview.incidents.iter().filter(|incident| !incident.span().overlaps(self.axis.span));
        let earlier_links = overview.totals.links.saturating_sub(overview.site.links.len() as u64);
        let note =
            |count: u64, noun, why| (count > 0).then(|| format!("Left out: {} {why}.", plural(count, noun)));
        let notes = [
            note(calls_off_axis, "call", "with a timestamp far from the rest"),
            note(incidents.count() as u64, "incident", "outside these times"),
            note(earlier_links, "early link", "of too many to keep; their incidents are shaded all the same"),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// Each goes in the first row with room for it. One that finds none is still shaded, and listed by the lane.
fn badges(incidents: &[LaneIncident]) -> Vec<Badge> {
    let mut badges: Vec<Badge> = Vec::new();
    for &LaneIncident { number, along, .. } in incidents {
        let collides = |other: &Badge| {
            let distance = (other.along.middle().0 - along.middle().0).abs();
            distance < (other.along.width.0.max(BADGE_WIDTH) + along.width.0.max(BADGE_WIDTH)) / 2.0
        };
        let mut rows = (0..MOST_BADGE_ROWS).map(|row| row * BADGE_HEIGHT + BADGE_HEIGHT / 2);
        if let Some(y) = rows.find(|y| !badges.iter().any(|other| other.y == *y && collides(other))) {
            badges.push(Badge { number, along, y });
        }
    }
    badges
}

fn calls_by_verdict(calls: &CallCounts) -> String {
    let count =
        |verdict, words| (calls.with(verdict) > 0).then(|| format!("{} {words}", Count(calls.with(verdict))));
    let counts = [
        count(Verdict::Phase2, "Phase II"),
        count(Verdict::Phase1, "Phase I"),
        count(Verdict::NoPosition, "with no position"),
        count(Verdict::Unknown, "unknown"),
    ];
    match calls.total() {
        0 => "No calls.".into(),
        total => format!("{}: {}.", plural(total, "call"), joined(counts, ", ")),
    }
}
