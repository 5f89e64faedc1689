//! What a selection of transactions takes in of everything else: calls, links, outages and incidents.

use std::collections::{BTreeMap, BTreeSet};

use super::selection::Selector;
use crate::base::Set;
use crate::base::time::Span;
use crate::calls::Call;
use crate::incidents::Incident;
use crate::lint::Finding;
use crate::pairing::{CallNumber, Carrier, Transaction};
use crate::site::{Pair, Site};
use crate::transport::LinkId;

/// Whether a finding is selected.
pub(super) enum Kept {
    Yes,
    No,
    /// Which is known only after all transactions.
    IfLinkIs(LinkId),
}

/// A filter or a number picks links and carriers by their transactions, at whatever time. So the
/// window of an outage, which has no transactions, still shows the outage.
pub(super) struct Narrowing<'a> {
    selector: &'a Selector<Transaction>,
    links: Set<LinkId>,
    pairs: Set<Pair>,
    carriers: Set<Carrier>,
    /// The open calls that have a transaction which the filter matches.
    filtered_calls: Set<CallNumber>,
    /// The calls that have the number.
    found_calls: BTreeMap<CallNumber, Span>,
    /// Whether the filter matched the last transaction.
    matched_last: bool,
}

impl<'a> Narrowing<'a> {
    pub fn new(selector: &'a Selector<Transaction>) -> Self {
        Self {
            selector,
            links: Set::default(),
            pairs: Set::default(),
            carriers: Set::default(),
            filtered_calls: Set::default(),
            found_calls: BTreeMap::new(),
            matched_last: false,
        }
    }

    pub fn keeps_transaction(&mut self, transaction: &Transaction) -> bool {
        self.matched_last = self.selector.matches_filter(transaction);
        let is_in_window = self.selector.is_in_window(transaction);
        if self.matched_last && is_in_window && self.selector.filter.is_some() {
            self.filtered_calls.extend(transaction.call);
        }
        let is_picked = self.matched_last && self.selector.has_number(transaction);
        if is_picked && self.selector.picks_links() {
            self.links.insert(transaction.link);
            self.carriers.extend(transaction.carrier.clone());
        }
        is_picked && is_in_window
    }

    /// After its transactions.
    pub fn keeps_call(&mut self, call: &Call) -> bool {
        let matches_filter = self.selector.filter.is_none() || call.remove_from(&mut self.filtered_calls);
        let is_kept = matches_filter && self.selector.is_in_scope(call);
        if is_kept && self.selector.numbers.is_some() {
            self.found_calls.insert(call.number, Span { start: call.start, end: call.end });
        }
        is_kept
    }

    /// Right after its transaction, if it is about one.
    pub fn keeps_finding(&self, finding: &Finding) -> Kept {
        match finding.link.filter(|_| self.selector.filter.is_some()) {
            _ if !self.selector.is_in_scope(finding) => Kept::No,
            Some(link) if finding.transaction_message.is_none() => Kept::IfLinkIs(link),
            Some(_) if !self.matched_last => Kept::No,
            _ => Kept::Yes,
        }
    }

    /// After all transactions.
    pub fn keeps_link(&self, link: LinkId) -> bool {
        !self.selector.picks_links() || self.links.contains(&link)
    }

    /// After all its transactions and calls.
    pub fn narrow_site(&mut self, site: &mut Site) {
        site.links.retain(|record| self.keeps_link(record.link.id));
        if self.selector.picks_links() {
            self.pairs.extend(site.links.iter().map(|record| Pair::of(&record.link)));
        }
        site.links.retain(|record| self.selector.is_in_window(record));
        site.pairs.retain(|record| {
            self.keeps_pair(&record.pair) && record.watched_bounds().overlaps(self.selector.window)
        });
        site.outages.retain(|outage| self.keeps_span(outage.span, &outage.pairs, outage.carrier.iter()));
        site.refusals.retain(self.selector.window, |pair| self.keeps_pair(pair));
    }

    /// After the site.
    pub fn keeps_incident(&self, incident: &Incident) -> bool {
        let touched_found_call = || self.found_calls.keys().any(|call| incident.touched(*call));
        self.keeps_span(incident.span(), incident.pairs(), incident.carriers.iter()) || touched_found_call()
    }

    fn keeps_pair(&self, pair: &Pair) -> bool {
        !self.selector.picks_links() || self.pairs.contains(pair)
    }

    fn keeps_span<'c>(
        &self,
        span: Span,
        pairs: &BTreeSet<Pair>,
        mut carriers: impl ExactSizeIterator<Item = &'c Carrier>,
    ) -> bool {
        let has_carrier = self.carriers.is_empty()
            || carriers.len() == 0
            || carriers.any(|carrier| self.carriers.contains(carrier));
        let is_during_call =
            self.selector.numbers.is_none() || self.found_calls.values().any(|call| call.overlaps(span));
        span.overlaps(self.selector.window)
            && pairs.iter().any(|pair| self.keeps_pair(pair))
            && has_carrier
            && is_during_call
    }
}
