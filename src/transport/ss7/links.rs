//! The table of SS7 links, and the way of each message onto its link.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use super::adaptation;
use super::link::{RecentMessage, Ss7Link};
use super::reassembly::{ExpiredMessage, SccpReassembly, UserData};
use super::routed::Routed;
use crate::base::limits::{CONNECTIONS, MESSAGE_BYTES};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::codec::ansi_tcap::framing::{self, Start};
use crate::net::{Packet, Skip};
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, LinkEvent, MessageState, Origin, Side};
use crate::transport::node::Node;
use crate::transport::pdu::{DirectionId, Pdu, PduSource};
use crate::transport::sctp::{Closing, DataChunk, Delivered, LostChunks, SctpUser};
use crate::transport::trace::{Trace, Unit};

const ITU_TCAP_TAGS: RangeInclusive<u8> = 0x60..=0x6F;

#[derive(Default)]
pub struct Ss7Links {
    /// By their nodes, the lower first.
    links: BTreeMap<[Node; 2], Ss7Link>,
    reassembly: SccpReassembly,
}

/// The link's key, and the side of the origin.
fn orient([origin, destination]: [Node; 2]) -> ([Node; 2], Side) {
    if origin <= destination { ([origin, destination], Side::A) } else { ([destination, origin], Side::B) }
}

fn check_ansi_tcap(bytes: &[u8], notices: &Notices) -> Result<(), Skip> {
    if bytes.first().is_some_and(|tag| ITU_TCAP_TAGS.contains(tag)) {
        return Err(Skip::ItuTcap);
    }
    if bytes.len() > MESSAGE_BYTES.max {
        notices.reached(&MESSAGE_BYTES);
        return Err(Skip::OtherSs7User);
    }
    if framing::expected(bytes) == Start::No { Err(Skip::OtherSs7User) } else { Ok(()) }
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
            self.gap_on_every_link(LostChunks { count: 1, since: place.time, place }, out);
            return Err(Skip::BadHeader);
        }
        let unit = Unit::Frame { file: place.file, frame: place.frame };
        let sources = &[PduSource { place, unit, position: 0, length: packet.bytes.len() }];
        self.pdu(&Pdu { bearer: packet.bearer, bytes: packet.bytes, sources, place, tap, path: None }, out)?;
        Ok(())
    }

    /// The whole user data of the message, or `None` while segments of it are still to come.
    fn user_data(
        &mut self,
        pdu: &Pdu<'_>,
        routed: &Routed,
        out: &mut Collector,
    ) -> Result<Option<UserData>, Skip> {
        let unitdata = &routed.unitdata;
        let data = UserData {
            bytes: pdu.bytes[unitdata.data.clone()].to_vec(),
            carried: if out.options.trace { routed.carried(pdu) } else { Vec::new() },
        };
        let Some(segmentation) = unitdata.segmentation else { return Ok(Some(data)) };
        // Of a returned message, only the first segment comes back.
        if unitdata.kind.is_returned() {
            return if segmentation.is_first { Ok(Some(data)) } else { Err(Skip::PartialMessage) };
        }
        if segmentation.is_first && segmentation.remaining == 0 {
            return Ok(Some(data));
        }
        if out.buffered.overflows(&out.notices) {
            self.expire(Time::MAX, out);
        }
        Ok(self.reassembly.add(routed.nodes, segmentation, data, pdu.place, out))
    }

    fn link(&mut self, nodes: [Node; 2], pdu: &Pdu<'_>, out: &mut Collector) -> &mut Ss7Link {
        if self.links.len() >= CONNECTIONS.max && !self.links.contains_key(&nodes) {
            self.evict(pdu.place.time, out);
        }
        self.links.entry(nodes).or_insert_with(|| Ss7Link::open(nodes, pdu, out))
    }

    /// Ends the longest idle half.
    fn evict(&mut self, now: Time, out: &mut Collector) {
        out.notices.reached(&CONNECTIONS);
        let mut times: Vec<_> = self.links.values().map(|link| link.last.time).collect();
        let (_, &mut median, _) = times.select_nth_unstable(self.links.len() / 2);
        for (_, link) in self.links.extract_if(.., |_, link| link.last.time <= median) {
            out.gone(link.id, link.health, now, Ending::Evicted);
        }
    }

    /// Gives up on segmented messages that have waited too long.
    pub fn expire(&mut self, now: Time, out: &mut Collector) {
        for ExpiredMessage { nodes, first } in self.reassembly.expire(now, out) {
            let (nodes, side) = orient(nodes);
            if let Some(link) = self.links.get(&nodes) {
                link.gap(side, LostChunks { count: 1, since: first.time, place: first }, out);
            }
        }
    }

    fn gap_on_every_link(&self, lost: LostChunks, out: &mut Collector) {
        for link in self.links.values() {
            for side in Side::BOTH {
                link.gap(side, lost, out);
            }
        }
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Collector) {
        for link in self.links.values().filter(|link| link.tap == tap) {
            let place = Place { time, ..link.last };
            out.link_event(Origin { link: link.id, side: Side::A, place }, LinkEvent::CaptureEnded);
        }
    }

    pub fn finish(mut self, now: Time, out: &mut Collector) {
        self.expire(Time::MAX, out);
        for link in self.links.values() {
            out.gone(link.id, link.health, now, Ending::Over);
        }
    }
}

impl SctpUser for Ss7Links {
    fn recognises(&self, data: &DataChunk<'_>) -> bool {
        adaptation::is_sigtran(data)
    }

    /// Passes on the TCAP message in `pdu`, if it completes one.
    fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> Result<Option<Delivered>, Skip> {
        let routed = adaptation::parse(pdu, out.options.variant)?;
        let Some(UserData { bytes, carried }) = self.user_data(pdu, &routed, out)? else { return Ok(None) };
        check_ansi_tcap(&bytes, &out.notices)?;
        let (nodes, side) = orient(routed.nodes);
        let link = self.link(nodes, pdu, out);
        let origin = link.hear(side, pdu.place, pdu.tap, out);
        let direction = pdu.path.map(|path| path.direction);
        if let Some(direction) = direction {
            link.note_use(direction, side);
        }
        let is_returned = routed.unitdata.kind.is_returned();
        let hash = foldhash::fast::FixedState::default().hash_one((side, is_returned, &bytes));
        if !link.admit(RecentMessage { hash, direction, time: pdu.place.time }) {
            return Err(Skip::Repeat);
        }
        let state = if is_returned {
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
        let number = out.message(origin, &bytes, state, trace);
        Ok(Some(Delivered { origin, number }))
    }

    fn heard_back(&mut self, direction: DirectionId, place: Place, tap: Tap, out: &mut Collector) {
        for link in self.links.values_mut() {
            if let Some(sender) = link.sender_on(direction) {
                link.hear(sender.other(), place, tap, out);
            }
        }
    }

    fn resent(&mut self, message: Delivered, place: Place, out: &mut Collector) {
        if let Some(link) = self.links.values_mut().find(|link| link.id == message.origin.link) {
            link.health.retransmissions += 1;
            out.link_event(Origin { place, ..message.origin }, LinkEvent::Resent(Some(message.number)));
        }
    }

    fn closed(&mut self, _closing: Closing, _out: &mut Collector) {}

    /// The chunks may have belonged to any link that uses their direction; if none does, to any at all.
    fn lost(&mut self, direction: DirectionId, lost: LostChunks, out: &mut Collector) {
        if self.links.values().all(|link| link.sender_on(direction).is_none()) {
            return self.gap_on_every_link(lost, out);
        }
        for link in self.links.values() {
            for side in Side::BOTH {
                if link.has_used(direction, side) {
                    link.gap(side, lost, out);
                }
            }
        }
    }
}
