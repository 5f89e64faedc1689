//! The tracker's way through one message: decode it, pair it, show it, settle what it answers.

use super::awaiting::RequestMatcher;
use super::tracker::Tracker;
use super::{Answered, DecodedMessage, Listener};
use crate::codec;
use crate::codec::operation::Protocol;
use crate::codec::tcap::PackageType;
use crate::transport::{Medium, Message, Origin, State};

impl Tracker {
    pub(super) fn message(&mut self, message: &Message, bytes: &[u8], listener: &mut impl Listener) {
        let Origin { link: id, side, place } = message.origin;
        let Some(followed) = self.links.get_mut(id) else { return };
        let is_answer = matches!(
            bytes.first().and_then(|octet| PackageType::defined(*octet)),
            Some(PackageType::Response | PackageType::Abort)
        );
        let unknown =
            if is_answer && followed.link.medium == Medium::Tcp { Protocol::Esp } else { Protocol::Other };
        let presumed = followed.link.protocol.unwrap_or(unknown);
        let awaiting =
            RequestMatcher { open: &self.open, followed, asker: side.other(), now: place.time, presumed };
        codec::decode(bytes, self.settings.codec, &awaiting, &mut (), &mut self.package);

        let silence = followed.silence(place.time).filter(|_| message.state == State::Whole);
        followed.note(&self.package, message);
        let mut reuses = None;
        match message.state {
            State::Incomplete => self.totals.incomplete_messages += 1,
            State::Returned => self.returned(message.origin, listener),
            State::Whole | State::NearGap => {
                self.pair_answers(message, presumed);
                reuses = self.open_requests(message, listener);
            }
        }

        let Some(followed) = self.links.get(id) else { return };
        let (link, package, answers) = (&followed.link, &self.package, &self.answers[..]);
        let sighting = DecodedMessage { link, message, bytes, package, answers, reuses, silence, presumed };
        self.totals.messages += u64::from(message.state != State::Incomplete);
        self.totals.e2_messages += u64::from(sighting.is_e2());
        listener.message(&sighting);

        if answers.is_empty() {
            return;
        }
        let mut answers = std::mem::take(&mut self.answers);
        for Answered { component, mut transaction } in answers.drain(..) {
            if let Some(index) = component {
                transaction.parameters.fill_from(&mut self.package.components[index].parameters);
            }
            self.settle(transaction, listener);
        }
        self.answers = answers;
    }

    /// SCCP sent a query back to the node that it came from.
    #[cold]
    fn returned(&mut self, origin: Origin, listener: &mut impl Listener) {
        let (Some(followed), Some(tid)) = (self.links.get(origin.link), self.package.tid) else { return };
        if self.package.kind.is_some_and(PackageType::is_query) {
            let (asker, now) = (origin.side.other(), origin.place.time);
            let awaiting =
                RequestMatcher { open: &self.open, followed, asker, now, presumed: Protocol::Other };
            for slot in awaiting.all(tid) {
                self.open.get_mut(slot).into_iter().for_each(|request| request.evidence.returned = true);
                self.give_up(slot, listener);
            }
        }
    }
}
