//! What a selection of findings takes in of the transactions and calls, so that a gate measures what it judges.

use std::collections::BTreeSet;

use super::selection::Selector;
use crate::base::limits::KEYS;
use crate::base::named::Named;
use crate::base::{Map, Set};
use crate::calls::Call;
use crate::lint::{Finding, Rule, Severity, rules};
use crate::pairing::{CallNumber, Carrier, Outcome, Party, Transaction};
use crate::transport::Node;

/// The fields that a finding has from its transaction.
const OWNER_FIELDS: &[&str] = &["carrier", "mpc"];
/// Those whose every value can be tried.
const ENUMERATED_FIELDS: &[&str] = &["rule", "severity", "party"];
/// Enough to show how carriers are spelt.
const CARRIERS_NAMED: usize = 10;

/// Whose traffic something is.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Owner {
    carrier: Option<Carrier>,
    mpc: Option<Node>,
}

/// What the filter says about whose traffic is judged.
#[derive(Clone, Copy, PartialEq)]
enum OwnerFilter {
    Absent,
    Narrows,
    /// It also tests fields such as the message, so it cannot be applied to a transaction.
    Entangled,
}

pub(super) struct GateScope {
    selector: Selector<Finding>,
    party: Option<Party>,
    owner_filter: OwnerFilter,
    /// Whether the filter could keep a finding of each owner met. It is only a cache.
    owners: Map<Owner, bool>,
    first_kept_owner: Option<Owner>,
    /// The open calls that have a transaction which the filter takes in.
    filtered_calls: Set<CallNumber>,
    has_party: bool,
    pub has_e2: bool,
    /// Some of those in the capture, where the filter picks by owner.
    pub carriers: BTreeSet<Carrier>,
}

impl GateScope {
    pub fn new(selector: Selector<Finding>, party: Option<Party>) -> Self {
        let subjects =
            || selector.filter.iter().flat_map(|filter| filter.subjects()).map(|field| &*field.name);
        let owner_filter = if !subjects().any(|name| OWNER_FIELDS.contains(&name)) {
            OwnerFilter::Absent
        } else if subjects().all(|name| OWNER_FIELDS.contains(&name) || ENUMERATED_FIELDS.contains(&name)) {
            OwnerFilter::Narrows
        } else {
            OwnerFilter::Entangled
        };
        Self {
            selector,
            party,
            owner_filter,
            owners: Map::default(),
            first_kept_owner: None,
            filtered_calls: Set::default(),
            has_party: false,
            has_e2: false,
            carriers: BTreeSet::new(),
        }
    }

    /// Whether it may leave out some traffic, and not only some findings.
    pub fn is_narrowed(&self) -> bool {
        self.selector.has_scope() || self.owner_filter == OwnerFilter::Narrows
    }

    /// The filter names a carrier or an MPC, but the figures are those of all.
    pub fn is_entangled(&self) -> bool {
        self.owner_filter == OwnerFilter::Entangled
    }

    /// The side that was to be judged, if it took part in nothing.
    pub fn absent_party(&self) -> Option<Party> {
        self.party.filter(|_| !self.has_party)
    }

    pub fn keeps_transaction(&mut self, transaction: &Transaction) -> bool {
        if self.owner_filter == OwnerFilter::Narrows {
            let mpc = transaction.mpc().map(|mpc| mpc.node);
            if !self.keeps_owner(Owner { carrier: transaction.carrier.clone(), mpc }) {
                return false;
            }
            self.filtered_calls.extend(transaction.call);
        }
        let is_kept = self.selector.is_in_scope(transaction);
        if is_kept {
            self.has_e2 |= transaction.is_e2();
            self.has_party |= self.party.is_some_and(|party| takes_part(party, transaction));
        }
        is_kept
    }

    /// After its transactions.
    pub fn keeps_call(&mut self, call: &Call) -> bool {
        let matches_filter =
            self.owner_filter != OwnerFilter::Narrows || call.remove_from(&mut self.filtered_calls);
        matches_filter && self.selector.is_in_scope(call)
    }

    pub fn keeps_finding(&self, finding: &Finding) -> bool {
        self.is_of_party(finding) && self.selector.keeps(finding)
    }

    /// One on all the calls that were kept. It has no owner, time or number, since those chose the calls.
    pub fn keeps_overall_finding(&self, finding: &Finding) -> bool {
        let Owner { carrier, mpc } =
            self.first_kept_owner.clone().unwrap_or(Owner { carrier: None, mpc: None });
        self.is_of_party(finding)
            && self.selector.matches_filter(&Finding { carrier, mpc, ..finding.clone() })
    }

    fn is_of_party(&self, finding: &Finding) -> bool {
        self.party.is_none_or(|party| finding.party == Some(party))
    }

    fn keeps_owner(&mut self, owner: Owner) -> bool {
        if let Some(is_kept) = self.owners.get(&owner) {
            return *is_kept;
        }
        let is_kept = possible_findings(&owner).any(|finding| self.selector.matches_filter(&finding));
        if is_kept {
            self.first_kept_owner.get_or_insert_with(|| owner.clone());
        }
        if self.carriers.len() < CARRIERS_NAMED {
            self.carriers.extend(owner.carrier.clone());
        }
        if self.owners.len() >= KEYS.max {
            // Which half goes makes no difference to any result.
            let mut is_kept = [true, false].into_iter().cycle();
            self.owners.retain(|_, _| is_kept.next() == Some(true));
        }
        self.owners.insert(owner, is_kept);
        is_kept
    }
}

/// Whether the transaction gives anything by which to judge that side.
fn takes_part(party: Party, transaction: &Transaction) -> bool {
    let has_request = transaction.request.is_some();
    let has_outcome = transaction.outcome != Outcome::Unknown;
    match party {
        Party::Esme => transaction.is_e2() && has_request,
        Party::Mpc => transaction.is_e2() && has_outcome,
        Party::Requester => !transaction.is_e2() && has_request,
        Party::Responder => !transaction.is_e2() && has_outcome,
        Party::Network | Party::Capture => true,
    }
}

/// One for each value of the enumerated fields.
fn possible_findings(owner: &Owner) -> impl Iterator<Item = Finding> {
    let parties = || Party::ALL.iter().copied().map(Some).chain([None]);
    rules::all().flat_map(move |rule| {
        Severity::ALL
            .iter()
            .flat_map(move |&severity| parties().map(move |party| blank(rule, severity, party, owner)))
    })
}

fn blank(rule: &'static Rule, severity: Severity, party: Option<Party>, owner: &Owner) -> Finding {
    Finding {
        rule,
        severity,
        source: rule.source,
        is_lawful: false,
        message: String::new(),
        party,
        parameter: None,
        place: None,
        link: None,
        tid: None,
        mpc: owner.mpc,
        carrier: owner.carrier.clone(),
        call: None,
        transaction_message: None,
        span: None,
        bytes: Vec::new(),
        numbers: Vec::new(),
    }
}
