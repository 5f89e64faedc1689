//! When each ESME-MPC pair of a lane was up and down.

use std::cmp::Reverse;

use super::axis::{Axis, Stretch};
use super::text::Text;
use crate::base::text::plural;
use crate::base::time::{Elapsed, Span};
use crate::output::words::node;
use crate::query::Context;
use crate::site::{Pair, PairRecord};

pub struct LinkRow {
    pub name: Text,
    pub downtime: String,
    /// Each is drawn over the one before.
    pub layers: [Layer; 3],
}

pub struct Layer {
    pub class: &'static str,
    pub height: u8,
    pub stretches: Vec<Stretch>,
}

pub fn pair_name(pair: Pair, context: &Context) -> String {
    format!("ESME {} – MPC {}", node(pair.esme, context), node(pair.mpc, context))
}

/// Beyond `most`, the pairs that were down the least share one row, so that no span is cut off.
pub fn link_rows(mut pairs: Vec<&PairRecord>, most: usize, axis: Axis, context: &Context) -> Vec<LinkRow> {
    pairs.sort_by_cached_key(|record| Reverse(total_length(down_spans(record, axis))));
    let rest = pairs.split_off(most.min(pairs.len()));
    pairs.sort_by_key(|record| (record.pair.mpc, record.pair.esme));
    let mut rows: Vec<_> =
        pairs.into_iter().map(|record| row(pair_name(record.pair, context), &[record], axis)).collect();
    if !rest.is_empty() {
        rows.push(row(
            format!("{}, drawn as down when any is", plural(rest.len(), "further pair")),
            &rest,
            axis,
        ));
    }
    rows
}

fn down_spans(record: &PairRecord, axis: Axis) -> impl Iterator<Item = Span> {
    record.down.iter().filter_map(move |down| axis.visible_part(down.span))
}

fn total_length(spans: impl Iterator<Item = Span>) -> Elapsed {
    spans.map(Span::length).sum()
}

fn row(name: String, pairs: &[&PairRecord], axis: Axis) -> LinkRow {
    let down = || pairs.iter().flat_map(|record| down_spans(record, axis));
    let unconnected = pairs.iter().flat_map(|record| &record.unconnected).map(|down| down.span);
    let length = total_length(down());
    let length = if length < Elapsed::seconds(1) { length } else { length.rounded() };
    LinkRow {
        name: Text::of(name),
        downtime: match down().count() {
            0 => String::new(),
            1 => format!("down for {length}"),
            times => format!("down {}, {length} in all", plural(times, "time")),
        },
        layers: [
            Layer {
                class: "up",
                height: 3,
                stretches: axis.cover(pairs.iter().flat_map(|record| record.watched.iter())),
            },
            Layer { class: "stalled", height: 13, stretches: axis.cover(down()) },
            Layer { class: "down", height: 13, stretches: axis.cover(unconnected) },
        ],
    }
}
