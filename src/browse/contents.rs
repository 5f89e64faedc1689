//! What was read, and what every screen asks of it.

use super::Request;
use super::tables::{ListKind, Table, Tables};
use crate::analysis::{Analysis, Archive, NotArchived, Selectable, archive};
use crate::base::notices::Notices;
use crate::base::time::Span;
use crate::calls::{Call, is_seen_to_fail};
use crate::incidents::Incident;
use crate::lint::Severity;
use crate::output::nothing_found::nothing_found;
use crate::pairing::Transaction;
use crate::query::Context;
use crate::redact::Redact;
use crate::site::Pair;
use crate::transport::LinkId;

pub struct Contents {
    pub archive: Archive,
    pub analysis: Analysis,
    tables: Tables,
    /// The window, or else the capture.
    pub span: Span,
    pub has_window: bool,
    pub has_wanted_numbers: bool,
    /// Those from before the browser opened, which are already on the terminal beneath it.
    earlier_warnings: Vec<String>,
}

/// One record of one list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Row {
    pub kind: ListKind,
    /// Among the archive's records of that kind.
    pub index: usize,
}

impl Contents {
    pub fn read(request: Request, is_cancelled: &dyn Fn() -> bool) -> Result<Self, NotArchived> {
        let Request { mut analysis, scope, tables, .. } = request;
        let unreadable = analysis.inputs.errors.iter().map(ToString::to_string);
        let earlier_warnings = unreadable.chain(analysis.notices.all()).collect();
        // Announced as they come, they would be written across the screen.
        analysis.notices = Notices::default();
        let archive = archive(&analysis, &scope, is_cancelled)?;
        if archive.tally.totals.links == 0 {
            analysis.notices.warn(nothing_found(&archive.tally.census));
        }
        Ok(Self {
            span: scope.window_within(archive.tally.census.span),
            has_window: scope.window != Span::ALL,
            has_wanted_numbers: scope.numbers.is_some(),
            archive,
            analysis,
            tables,
            earlier_warnings,
        })
    }

    pub fn context(&self) -> &Context {
        &self.analysis.context
    }

    pub fn table(&self, kind: ListKind) -> &dyn Table {
        self.tables.of(kind)
    }

    pub fn warnings(&self) -> Vec<String> {
        [self.earlier_warnings.clone(), self.analysis.notices.all()].concat()
    }

    /// The call with its transactions, as it may be shown.
    pub fn timeline(&self, call: usize) -> Call {
        let mut timeline = self.archive.timeline(call);
        if let Some(redactor) = self.analysis.redactor() {
            timeline.redact(redactor);
        }
        timeline
    }

    pub fn span_of(&self, Row { kind, index }: Row) -> Option<Span> {
        let archive = &self.archive;
        match kind {
            ListKind::Incidents => Some(archive.incidents[index].span()),
            ListKind::Calls => archive.call(index).span(),
            ListKind::Transactions => archive.transactions[index].span(),
            ListKind::Messages => archive.message(index).span(),
            ListKind::Findings => archive.findings[index].span(),
        }
    }

    /// The transactions that an extract of it holds.
    pub fn transactions_of(&self, Row { kind, index }: Row) -> Vec<usize> {
        let archive = &self.archive;
        match kind {
            ListKind::Incidents => {
                let calls = self.calls_of_incident(index).into_iter();
                let of_calls = calls.flat_map(|call| archive.transactions_of_call(call));
                of_calls.chain(self.transactions_around_incident(index)).collect()
            }
            ListKind::Calls => archive.transactions_of_call(index).collect(),
            ListKind::Transactions => vec![index],
            ListKind::Messages => archive.transactions_of_message(index).collect(),
            ListKind::Findings => {
                let message = archive.findings[index].transaction_message;
                message.into_iter().flat_map(|message| archive.transactions_with(message)).collect()
            }
        }
    }

    /// Those that failed come first.
    pub fn calls_of_incident(&self, incident: usize) -> Vec<usize> {
        let archive = &self.archive;
        let mut calls: Vec<_> =
            archive.incidents[incident].calls().filter_map(|number| archive.call_numbered(number)).collect();
        calls.sort_by_cached_key(|call| !archive.calls[*call].is_seen_to_fail());
        calls
    }

    /// From a heartbeat before it to one after, so that what worked before and after is seen too.
    fn surroundings(&self, incident: &Incident) -> Span {
        incident.span().widened(self.analysis.policy.context.settings.timers.heartbeat)
    }

    /// Those between its nodes, in its surroundings.
    pub fn links_of_incident(&self, incident: usize) -> impl Iterator<Item = LinkId> {
        let incident = &self.archive.incidents[incident];
        let span = self.surroundings(incident);
        let links = self.archive.links.iter();
        links
            .filter(move |link| link.span.overlaps(span) && incident.pairs().contains(&link.pair))
            .map(|link| link.id)
    }

    /// Those that belong to no call, between its nodes and in its surroundings.
    pub fn transactions_around_incident(&self, incident: usize) -> Vec<usize> {
        let (incident, all) = (&self.archive.incidents[incident], &self.archive.transactions);
        let span = self.surroundings(incident);
        let first = all.partition_point(|transaction| transaction.time() < span.start);
        let during = (first..all.len()).take_while(|index| all[*index].time() <= span.end);
        let is_between_its_nodes = |transaction: &Transaction| {
            let ends = transaction.esme().zip(transaction.mpc());
            ends.is_some_and(|(esme, mpc)| {
                incident.pairs().contains(&Pair { esme: esme.node, mpc: mpc.node })
            })
        };
        during.filter(|index| all[*index].call.is_none() && is_between_its_nodes(&all[*index])).collect()
    }

    /// Whether the record is marked, and `n` stops at it.
    pub fn is_amiss(&self, Row { kind, index }: Row) -> bool {
        let archive = &self.archive;
        let is_error = |finding: usize| archive.findings[finding].severity == Severity::Error;
        match kind {
            ListKind::Incidents => archive.incidents[index].harm() > 0,
            ListKind::Calls => archive.calls[index].is_seen_to_fail(),
            ListKind::Transactions => self.has_failed(&archive.transactions[index]),
            ListKind::Messages => archive.findings_on(index).any(is_error),
            ListKind::Findings => is_error(index),
        }
    }

    pub fn has_failed(&self, transaction: &Transaction) -> bool {
        is_seen_to_fail(transaction, &self.analysis.policy.context.settings)
    }
}
