//! The links of a site for people: a few connections each get a row, and many are summed by pair.

use super::link_notes::{connection_notes, duplicate_note, layout_note, outage_notes};
use super::listing::Column;
use super::table::{View, grid};
use super::text_style::TextStyle;
use super::views;
use super::words::node;
use crate::analysis::SummedSite;
use crate::base::named::Named;
use crate::base::text::plural;
use crate::query::Context;

/// Up to this many connections are listed without being asked for.
const FEW_CONNECTIONS: usize = 10;

pub struct LinkView<'a> {
    pub context: &'a Context,
    pub style: TextStyle,
    pub terminal_width: Option<usize>,
    /// A row for each connection, however many there are.
    pub lists_connections: bool,
}

impl LinkView<'_> {
    pub fn render(&self, summed: SummedSite) -> String {
        let site = &summed.site;
        let has_connection_rows = self.lists_connections || site.links.len() <= FEW_CONNECTIONS;
        let mut notes = if has_connection_rows { connection_notes(&site.links) } else { Vec::new() };
        notes.extend(duplicate_note(&summed.pairs));
        notes.extend(outage_notes(&site.outages, self.context));
        notes.extend(layout_note(site));
        let tables = if has_connection_rows {
            [self.table(views::links(), summed.site.links), self.table(views::pairs(), summed.pairs)]
        } else {
            let connections = plural(site.links.len(), "connection");
            notes.push(format!("--connections lists the {connections}, with their health and capture gaps."));
            let others = self.other_links(&summed);
            [self.table(views::pairs(), summed.pairs), others]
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
        view.draw(table, &widths)
    }

    fn other_links(&self, summed: &SummedSite) -> String {
        let rows = summed.others.iter().map(|(ends, traffic)| {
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
