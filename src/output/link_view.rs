//! The links of a site for people: a few connections each get a row, and many are summed by pair.

use std::collections::BTreeMap;

use super::link_notes::{connection_notes, duplicate_note, layout_note, outage_notes};
use super::listing::Column;
use super::table::{View, grid};
use super::text_style::TextStyle;
use super::views;
use super::words::node;
use crate::analysis::{OtherEnds, Selector, SummedSite};
use crate::base::named::Named;
use crate::base::text::plural;
use crate::base::time::Span;
use crate::query::Context;
use crate::site::LinkRecord;
use crate::stats::LinkTraffic;

/// Up to this many connections are listed without being asked for.
const FEW_CONNECTIONS: usize = 10;

pub struct LinkView<'a> {
    pub context: &'a Context,
    pub selector: &'a Selector<LinkRecord>,
    pub style: TextStyle,
    pub terminal_width: Option<usize>,
    /// A row for each connection, however many there are.
    pub lists_connections: bool,
}

impl LinkView<'_> {
    /// Empty if nothing is selected.
    pub fn render(&self, summed: SummedSite) -> String {
        if summed.pairs.is_empty() && summed.others.is_empty() {
            return String::new();
        }
        let has_connection_rows = self.lists_connections || summed.site.links.len() <= FEW_CONNECTIONS;
        let mut notes = Vec::from_iter(duplicate_note(&summed.pairs));
        notes.extend(outage_notes(&summed.site.outages, self.context));
        notes.extend(layout_note(&summed.site));
        let SummedSite { site, pairs, others } = summed;
        let links: Vec<_> = site.links.into_iter().filter(|link| self.selector.is_in_window(link)).collect();
        let pairs = self.table(views::pairs(), pairs);
        let tables = if has_connection_rows {
            notes.splice(..0, connection_notes(&links));
            if self.selector.window != Span::ALL && !links.is_empty() {
                notes.push("A connection's counts are of its whole life, and a pair's of the window.".into());
            }
            [self.table(views::links(), links), pairs]
        } else {
            let connections = plural(links.len(), "connection");
            notes.push(format!("--connections lists the {connections}, with their health and capture gaps."));
            [pairs, self.other_links(&others)]
        };
        let notes = notes.iter().map(|note| self.style.fold("", note)).collect();
        let parts: Vec<_> = tables.into_iter().chain([notes]).filter(|part| !part.is_empty()).collect();
        parts.join("\n")
    }

    fn table<R>(&self, columns: Vec<Column<R>>, rows: Vec<R>) -> String {
        if rows.is_empty() {
            return String::new();
        }
        let view = View { columns, terminal_width: self.terminal_width };
        let mut table = view.chunk(&rows.into_iter().map(Box::new).collect::<Vec<_>>(), self.context);
        let widths = view.open(&mut table);
        view.draw(table, &widths) + &view.note_of_dropped(&widths)
    }

    fn other_links(&self, others: &BTreeMap<OtherEnds, LinkTraffic>) -> String {
        let rows = others.iter().map(|(ends, traffic)| {
            vec![
                ends.protocol.map_or("TCAP", Named::name).into(),
                node(ends.requester, self.context),
                node(ends.responder, self.context),
                traffic.connections.to_string(),
                traffic.transactions.to_string(),
                traffic.unanswered.to_string(),
            ]
        });
        let header = ["protocol", "requester", "responder", "links", "requests", "unanswered"];
        grid(&header, rows.collect(), None)
    }
}
