//! The way of each PDU onto the link between its parties.

use std::hash::BuildHasher;

use super::adaptation;
use super::copies::{MessageCopy, RecentMessages, Repeat};
use super::directions::{LastPacket, LinkSide};
use super::reassembly::{ExpiredMessage, SccpReassembly, UserData};
use super::routed::{Routed, UserPart, VariantHint};
use super::table::LinkTable;
use super::users::Users;
use crate::base::expiry::Sweeps;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::codec::WireFormat;
use crate::net::{Packet, Skip};
use crate::transport::collector::Collector;
use crate::transport::event::{LinkEvent, MessageState, Origin};
use crate::transport::pdu::{DirectionId, Pdu, PduSource};
use crate::transport::route::{Hop, RouteEvent};
use crate::transport::sctp::{Closing, DataChunk, Delivered, LostChunks, SctpUser};
use crate::transport::trace::{Trace, Unit};

#[derive(Default)]
pub struct Ss7Links {
    table: LinkTable,
    recent: RecentMessages,
    reassembly: SccpReassembly,
    users: Users,
}

/// What a message or segment keeps from hop to hop.
fn content_hash(pdu: &Pdu<'_>, routed: &Routed) -> u64 {
    let hasher = foldhash::fast::FixedState::default();
    let data = &pdu.bytes[routed.user.data()];
    match &routed.user {
        UserPart::Sccp(unitdata) => {
            hasher.hash_one((unitdata.kind.is_returned(), unitdata.segmentation, data))
        }
        // Many trunks carry the very same bytes, and no transfer point changes ISUP's label.
        UserPart::Isup { .. } => hasher.hash_one((routed.label, data)),
    }
}

impl Ss7Links {
    pub fn mtp_frame(
        &mut self,
        packet: &Packet<'_>,
        place: Place,
        tap: Tap,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        if packet.missing > 0 {
            out.census.cut_on_links += 1;
            self.table.lost_anywhere(LostChunks { count: 1, since: place.time, place }, out);
            return Err(Skip::BadHeader);
        }
        let unit = Unit::Frame { file: place.file, frame: place.frame };
        let sources = &[PduSource { place, unit, position: 0, length: packet.bytes.len() }];
        self.pdu(&Pdu { bearer: packet.bearer, bytes: packet.bytes, sources, place, tap, path: None }, out)?;
        Ok(())
    }

    /// The whole user data of the message, or `None` while segments of it are still to come.
    fn user_data<'a>(
        &mut self,
        pdu: &Pdu<'a>,
        routed: &Routed,
        hop: &Hop,
        out: &mut Collector,
    ) -> Result<Option<UserData<'a>>, Skip> {
        let data = UserData {
            bytes: pdu.bytes[routed.user.data()].into(),
            carried: if out.options.trace { routed.carried(pdu) } else { Vec::new() },
        };
        let Some(segmentation) = routed.user.unitdata().and_then(|unitdata| unitdata.segmentation) else {
            return Ok(Some(data));
        };
        // Of a returned message, only the first segment comes back.
        if routed.user.is_returned() {
            return if segmentation.is_first { Ok(Some(data)) } else { Err(Skip::PartialMessage) };
        }
        if segmentation.is_first
            && let Some(unfinished) = self.reassembly.restart(hop.calling, segmentation, out)
        {
            self.report_unfinished(unfinished, out);
        }
        if segmentation.is_first && segmentation.remaining == 0 {
            return Ok(Some(data));
        }
        if out.buffered.overflows(&out.notices) {
            self.expire(Time::MAX, out);
        }
        Ok(self.reassembly.add([hop.calling, hop.called], segmentation, data, pdu.place, out))
    }

    /// Passes on the message in `pdu`, if it completes one.
    fn new_message(
        &mut self,
        pdu: &Pdu<'_>,
        routed: &Routed,
        hop: &Hop,
        out: &mut Collector,
    ) -> Result<Option<Delivered>, Skip> {
        let Some(UserData { bytes, carried }) = self.user_data(pdu, routed, hop, out)? else {
            return Ok(None);
        };
        let format = match routed.user.unitdata() {
            Some(unitdata) => self.users.format_of(&bytes, unitdata, hop, &out.notices)?,
            None => WireFormat::Isup(routed.variant),
        };
        let state = if routed.user.is_returned() {
            MessageState::Returned
        } else if pdu.path.is_some_and(|path| path.reverse_has_hole) {
            MessageState::NearGap
        } else {
            MessageState::Whole
        };
        let trace = out
            .options
            .trace
            .then(|| Box::new(Trace { carried, released_by: None, ss7: Some(routed.path(pdu)) }));
        Ok(Some(self.table.send(hop, pdu, out, |usage, sender, out| {
            let origin = Origin { link: sender.link, side: sender.side, place: pdu.place };
            let number = out.message_by(Some(hop), format, origin, &bytes, state, trace);
            let sent = Delivered { link: sender.link, side: sender.side, number };
            usage.note(sent, hop.time, format, &routed.user, &bytes);
            sent
        })))
    }

    /// Whether bytes that were seen before are a new message all the same.
    fn begins_anew(&self, copy: &MessageCopy, hop: &Hop, bytes: &[u8]) -> bool {
        let Some(Delivered { link, side, number }) = copy.original else { return false };
        // A message whose link has ended is settled.
        let Some(link) = self.table.get(link) else { return true };
        let receiver = |hop: &Hop| hop.hosts.map(|hosts| hosts.destination);
        receiver(hop) == receiver(&copy.other_hop) && link.usage.is_asked_again(side.other(), number, bytes)
    }

    /// A copy is no message, but the acknowledgement of its hop is worth reporting.
    fn copy(
        &mut self,
        copy: MessageCopy,
        pdu: &Pdu<'_>,
        hop: Hop,
        out: &mut Collector,
    ) -> Result<Option<Delivered>, Skip> {
        let original = copy.original.ok_or(Skip::Repeat)?;
        let Delivered { link, side, .. } = original;
        self.table.carry(LinkSide { link, side }, pdu, out);
        match copy.repeat {
            Repeat::Stale => return Err(Skip::Repeat),
            Repeat::SentAgain => self.resent(original, pdu.place, out),
            Repeat::PassedOn => self.table.directions.note_relaying([copy.other_hop, hop], out),
        }
        out.route_event(RouteEvent::NextHop { link, message: original.number, hop: Box::new(hop) });
        out.census.skip(Skip::Repeat, 1);
        Ok(Some(original))
    }

    /// Gives up on segmented messages that have waited too long.
    pub fn expire(&mut self, now: Time, out: &mut Collector) {
        for unfinished in self.reassembly.expire(now, out) {
            self.report_unfinished(unfinished, out);
        }
    }

    fn report_unfinished(
        &self,
        ExpiredMessage { calling, called, first }: ExpiredMessage,
        out: &mut Collector,
    ) {
        self.table.lost_between(
            calling,
            called,
            LostChunks { count: 1, since: first.time, place: first },
            out,
        );
    }

    pub fn sweep(&mut self, sweeps: &Sweeps, now: Time, out: &mut Collector) {
        self.table.sweep(sweeps, now, out);
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Collector) {
        self.table.tap_ended(tap, time, out);
    }

    pub fn finish(mut self, now: Time, out: &mut Collector) {
        self.expire(Time::MAX, out);
        self.table.finish(now, out);
    }
}

impl SctpUser for Ss7Links {
    fn recognises(&self, data: &DataChunk<'_>) -> bool {
        adaptation::is_sigtran(data)
    }

    fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> Result<Option<Delivered>, Skip> {
        let now = pdu.place.time;
        if let Some(path) = pdu.path {
            self.table.directions.note_data(path, now, out);
        }
        for unavailable in adaptation::unavailable(pdu) {
            out.route_event(RouteEvent::Unavailable(unavailable));
        }
        let last_seizure = &|label| self.table.last_seizure(label);
        let mut routed = adaptation::parse(pdu, VariantHint { known: out.options.variant, last_seizure })?;
        let directions = &mut self.table.directions;
        if let (Some(redactor), UserPart::Sccp(unitdata)) = (&out.options.redactor, &mut routed.user) {
            unitdata.parties = unitdata.parties.map(|party| Some(party?.redacted(redactor)));
        }
        let hop = routed.hop(pdu);
        if let Some(direction) = hop.direction {
            directions.note_origin(direction, hop.origin, out);
        }
        let is_awaited = |id, sent: Delivered| {
            directions.get(id).is_some_and(|direction| {
                let would_show_ack = direction.far_end.acknowledges || direction.far_end.shook_hands;
                (would_show_ack || direction.is_closed) && direction.highest_acked < Some(sent.number)
            })
        };
        self.recent.expire(now, |id, sent| {
            directions.get(id).is_some_and(|direction| direction.highest_acked >= Some(sent.number))
        });
        let hash = content_hash(pdu, &routed);
        let copy = self.recent.find_copy(hash, &hop, is_awaited, &out.notices);
        if let Some(copy) = copy.filter(|copy| !self.begins_anew(copy, &hop, &pdu.bytes[routed.user.data()]))
        {
            return self.copy(copy, pdu, hop, out);
        }
        let delivered = self.new_message(pdu, &routed, &hop, out)?;
        self.recent.remember(hash, hop, delivered, &out.notices);
        Ok(delivered)
    }

    fn opposed(&mut self, directions: [DirectionId; 2], now: Time, out: &mut Collector) {
        self.table.directions.oppose(directions, now, out);
    }

    fn heard_back(&mut self, direction: DirectionId, place: Place, tap: Tap, out: &mut Collector) {
        self.table.heard_back(direction, LastPacket { place, tap }, out);
    }

    fn acked(&mut self, direction: DirectionId, message: Delivered, place: Place, out: &mut Collector) {
        if let Some(direction) = self.table.directions.get_mut(direction) {
            direction.highest_acked = direction.highest_acked.max(Some(message.number));
        }
        let origin = message.origin(place);
        out.route_event(RouteEvent::Acked { origin, message: message.number, direction });
    }

    fn acked_unseen(&mut self, direction: DirectionId, tsn: u32, place: Place, out: &mut Collector) {
        self.table.acked_unseen(direction, tsn, place.time, out);
    }

    fn resent(&mut self, message: Delivered, place: Place, out: &mut Collector) {
        if let Some(link) = self.table.get_mut(message.link) {
            link.retransmissions += 1;
            out.link_event(message.origin(place), LinkEvent::Resent(Some(message.number)));
        }
    }

    fn closed(&mut self, closing: Closing, out: &mut Collector) {
        self.table.close(closing, out);
    }

    fn abandoned(&mut self, direction: DirectionId) {
        if let Some(direction) = self.table.directions.get_mut(direction) {
            direction.is_closed = true;
        }
    }

    fn lost(&mut self, direction: DirectionId, lost: LostChunks, out: &mut Collector) {
        self.table.lost_on(direction, lost, out);
    }
}
