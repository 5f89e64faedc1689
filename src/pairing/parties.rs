//! On SS7, a request may be addressed to one name and answered under another. Its transaction then
//! belongs on the link between the asker and the answerer.

use std::collections::hash_map::Entry;

use super::keys::TidScope;
use super::link::Link;
use super::link_state::LinkState;
use super::pairer::Pairer;
use super::pending::PendingRequest;
use super::transaction::Transaction;
use crate::transport::{Hop, LinkId, Medium, Names, Node, Origin, Side};

/// A node, for as long as it has a link.
pub(super) struct Ss7Party {
    pub tid_scope: TidScope,
    pub has_asked: bool,
    pub link_ends: u32,
}

/// Two nodes, whichever of them asks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Parties([Node; 2]);

impl Parties {
    pub fn new(a: Node, b: Node) -> Self {
        Self([a.min(b), a.max(b)])
    }

    pub fn of(link: &Link) -> Self {
        Self::new(link.ends[Side::A].node, link.ends[Side::B].node)
    }
}

impl Link {
    pub(super) fn joins_parties_of(&self, transaction: &Transaction) -> bool {
        let [a, b] = self.ends.each_ref().map(|end| &end.node);
        let (requester, responder) = (&transaction.requester.node, &transaction.responder.node);
        (a, b) == (requester, responder) || (b, a) == (requester, responder)
    }
}

/// The calling party of an answer, or its OPC where that names the asker.
pub(super) fn answerer(hop: &Hop, asker: Node) -> Node {
    if hop.calling == asker { hop.origin } else { hop.calling }
}

impl Pairer {
    /// Names the responder of a request that was answered on SS7.
    pub(super) fn note_answerer(&mut self, request: &mut PendingRequest, hop: &Hop, answer: Origin) {
        let transaction = &mut request.transaction;
        let Some(asked_on) = self.links.get_mut(&transaction.link) else { return };
        let responder_side = request.asker.other();
        transaction.responder.node = answerer(hop, transaction.requester.node);
        if !transaction.evidence.ambiguous {
            let addressed = asked_on.link.ends[responder_side].node;
            self.routes.note_answer(addressed, transaction.responder.node, answer.place.time, &self.notices);
        }
        if transaction.link != answer.link {
            asked_on.hear_message(responder_side, answer.place.time);
            asked_on.halves.join(answer.link);
            self.links.entry(answer.link).and_modify(|state| state.halves.join(transaction.link));
        }
    }

    /// Moves a settled transaction from another link to the one between its parties, where there is one.
    pub(super) fn move_to_own_link(&mut self, transaction: &mut Transaction) {
        let parties = Parties::new(transaction.requester.node, transaction.responder.node);
        let Some(&own) = self.ss7_links.get(&parties) else { return };
        let [Some(from), Some(to)] = self.links.get_disjoint_mut([&transaction.link, &own]) else { return };
        // A closed link keeps the requests that it cut off, and takes no later ones.
        let is_after_close = to.link.closed().is_some_and(|closed| closed < transaction.time());
        if is_after_close || from.link.close.is_some() && to.link.close.is_none() {
            return;
        }
        if to.link.transactions == 0 && !to.senders.iter().any(|sender| sender.has_asked) {
            let asking_node =
                if transaction.is_reversed { transaction.responder } else { transaction.requester };
            to.link.protocol = from.link.protocol;
            to.link.requester = Side::BOTH.into_iter().find(|side| to.link.ends[*side] == asking_node);
        }
        from.hand_over_message(to);
        transaction.link = own;
    }

    /// Counts an answer that came under other names on its transaction's link.
    pub(super) fn move_answer(&mut self, from: LinkId, to: LinkId) {
        if from != to
            && let [Some(from), Some(to)] = self.links.get_disjoint_mut([&from, &to])
        {
            from.hand_over_message(to);
        }
    }

    /// The link as it is listed. None if it only lent its names to other links' messages.
    pub(super) fn listed_link(&mut self, state: LinkState) -> Option<Link> {
        let link = state.link;
        if link.medium != Medium::Ss7 {
            return Some(link);
        }
        self.ss7_links.remove(&Parties::of(&link));
        for end in link.ends {
            if let Entry::Occupied(mut party) = self.ss7_parties.entry(end.node) {
                party.get_mut().link_ends -= 1;
                if party.get().link_ends == 0 {
                    party.remove();
                }
            }
        }
        let listed = self.as_listed(link);
        self.totals.links -= u64::from(listed.is_none());
        listed
    }

    pub(super) fn as_listed(&self, mut link: Link) -> Option<Link> {
        if link.medium != Medium::Ss7 {
            return Some(link);
        }
        if link.messages == 0 && link.transactions == 0 {
            return None;
        }
        let responder = &mut link.ends[link.requester.unwrap_or_default().other()].node;
        link.is_to_shared_title = self.routes.answerers_for(*responder) == Names::Several;
        *responder = self.routes.node_behind(*responder);
        Some(link)
    }
}
