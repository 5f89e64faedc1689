//! SS7 links: all that passes between two nodes, whichever association or frame carries it.

use std::collections::{BTreeMap, VecDeque};
use std::hash::BuildHasher;

use super::Pdu;
use super::adaptation::{self, Routed};
use super::sccp::Segmentation;
use crate::base::limits::{BUFFERED_BYTES, CONNECTIONS, MESSAGE_BYTES};
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::codec::framing::{self, Start};
use crate::net::Skip;
use crate::transport::*;

/// SCCP's reassembly timer is at most 20 s.
const REASSEMBLY_TIME: Elapsed = Elapsed::seconds(30);
/// The same message on another association this soon is its next hop through a transfer point.
const RELAY_TIME: Elapsed = Elapsed::seconds(1);
const REMEMBERED_MESSAGES: usize = 32;
const SEGMENT_OVERHEAD: usize = 512;

struct Link {
    id: LinkId,
    tap: Tap,
    last: Place,
    heard: [bool; 2],
    health: Health,
    /// The SCTP directions that each side has sent on.
    routes: Vec<(u32, Side)>,
    /// Hash, direction and time of the latest data.
    recent: VecDeque<(u64, Option<u32>, Time)>,
}

impl Link {
    fn hear(&mut self, side: Side, place: Place, tap: Tap, out: &mut Out) -> Origin {
        (self.last, self.tap, self.health.last_packet) = (place, tap, place.time);
        let origin = Origin { link: self.id, side, place };
        if !std::mem::replace(&mut self.heard[side], true) {
            out.happened(origin, LinkEvent::Heard);
        }
        origin
    }

    fn gap(&self, side: Side, count: u64, since: Time, place: Place, out: &mut Out) {
        out.happened(
            Origin { link: self.id, side, place },
            LinkEvent::Gap { missing: Missing::Chunks(count), since },
        );
    }
}

/// The user data of one SCCP message, with the packets that carried it.
#[derive(Default)]
struct Piece {
    bytes: Vec<u8>,
    carried: Vec<Carried>,
}

struct Segmented {
    first: Place,
    count: Option<u8>,
    /// By the number of segments that follow each.
    pieces: BTreeMap<u8, Piece>,
    charged: usize,
}

#[derive(Default)]
pub struct Links {
    /// By their nodes, the lower first.
    links: BTreeMap<[Node; 2], Link>,
    /// By origin, destination and reference.
    segmented: BTreeMap<([Node; 2], [u8; 3]), Segmented>,
}

fn orient([origin, destination]: [Node; 2]) -> ([Node; 2], Side) {
    if origin <= destination { ([origin, destination], Side::A) } else { ([destination, origin], Side::B) }
}

impl Links {
    /// Passes on the TCAP message in `pdu`, if it completes one.
    pub fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Out) -> Result<Option<(Origin, MessageNumber)>, Skip> {
        let routed = adaptation::unwrap(pdu, out.options.variant)?;
        let unitdata = &routed.unitdata;
        let mut piece = Piece { bytes: pdu.bytes[unitdata.data.clone()].to_vec(), carried: Vec::new() };
        if out.options.trace {
            piece.carried = carried(pdu, &routed);
        }
        let segmentation = unitdata.segmentation.filter(|part| !part.is_first || part.remaining > 0);
        let piece = match segmentation {
            // A returned message is only its first segment.
            Some(part) if unitdata.is_returned && !part.is_first => return Err(Skip::Ss7Fragment),
            Some(part) if !unitdata.is_returned => match self.join(routed.nodes, part, piece, pdu.place, out)
            {
                Some(whole) => whole,
                None => return Ok(None),
            },
            _ => piece,
        };
        match piece.bytes[..] {
            [0x60..=0x6F, ..] => return Err(Skip::ItuTcap),
            _ if piece.bytes.len() > MESSAGE_BYTES.max => {
                out.notices.reached(&MESSAGE_BYTES);
                return Err(Skip::OtherSs7User);
            }
            _ if framing::expected(&piece.bytes) == Start::No => return Err(Skip::OtherSs7User),
            _ => {}
        }
        let (nodes, side) = orient(routed.nodes);
        let link = self.link(nodes, pdu, out);
        let origin = link.hear(side, pdu.place, pdu.tap, out);
        let direction = pdu.route.map(|route| route.direction);
        link.routes.extend(
            direction.map(|direction| (direction, side)).filter(|route| !link.routes.contains(route)),
        );
        let hash = foldhash::fast::FixedState::default().hash_one((side, unitdata.is_returned, &piece.bytes));
        let is_relayed = |&(seen, by, time): &(u64, Option<u32>, Time)| {
            seen == hash && (by != direction || by.is_none()) && (pdu.place.time - time).abs() < RELAY_TIME
        };
        if link.recent.iter().any(is_relayed) {
            return Err(Skip::Repeat);
        }
        link.recent.truncate(REMEMBERED_MESSAGES);
        link.recent.push_front((hash, direction, pdu.place.time));
        let state = match pdu.route {
            _ if unitdata.is_returned => State::Returned,
            Some(route) if route.has_hole => State::NearGap,
            _ => State::Whole,
        };
        let trace = out.options.trace.then(|| {
            let (sctp, Routed { adaptation, variant, .. }) = (pdu.route.map(|route| route.ends), &routed);
            let (sccp_type, subsystems) = (unitdata.kind, unitdata.subsystems);
            let path = Ss7Path { sctp, adaptation, variant: *variant, sccp_type, subsystems };
            Box::new(Trace { carried: piece.carried, released_by: None, ss7: Some(path) })
        });
        Ok(Some((origin, out.message(origin, &piece.bytes, state, trace))))
    }

    fn link(&mut self, nodes: [Node; 2], pdu: &Pdu<'_>, out: &mut Out) -> &mut Link {
        if self.links.len() >= CONNECTIONS.max && !self.links.contains_key(&nodes) {
            out.notices.reached(&CONNECTIONS);
            let mut times: Vec<_> = self.links.values().map(|link| link.last.time).collect();
            let median = *times.select_nth_unstable(self.links.len() / 2).1;
            for (_, link) in self.links.extract_if(.., |_, link| link.last.time <= median) {
                let (link, health, at) = (link.id, link.health, pdu.place.time);
                out.batch.events.push(TransportEvent::Gone { link, health, at, why: Ending::Evicted });
            }
        }
        self.links.entry(nodes).or_insert_with(|| Link {
            id: out.open(|id| Opening {
                id,
                medium: Medium::Ss7,
                ends: nodes.map(|node| End { node, port: None }),
                first: pdu.place,
                opener: None,
                from_start: pdu.route.is_some_and(|route| route.from_start),
                heard: [false; 2],
                forced: false,
            }),
            tap: pdu.tap,
            last: pdu.place,
            heard: [false; 2],
            health: Health::default(),
            routes: Vec::new(),
            recent: VecDeque::new(),
        })
    }

    fn join(
        &mut self,
        nodes: [Node; 2],
        part: Segmentation,
        piece: Piece,
        place: Place,
        out: &mut Out,
    ) -> Option<Piece> {
        if out.buffered > BUFFERED_BYTES.max {
            out.notices.reached(&BUFFERED_BYTES);
            self.expire(Time::MAX, out);
        }
        let key = (nodes, part.reference);
        let new = || Segmented { first: place, count: None, pieces: BTreeMap::new(), charged: 0 };
        let segmented = self.segmented.entry(key).or_insert_with(new);
        segmented.charged += piece.bytes.len() + SEGMENT_OVERHEAD;
        out.buffered += piece.bytes.len() + SEGMENT_OVERHEAD;
        segmented.pieces.insert(part.remaining, piece);
        if part.is_first {
            segmented.count = Some(part.remaining + 1);
        }
        let count =
            segmented.count.filter(|count| segmented.pieces.range(..count).count() == usize::from(*count))?;
        let segmented = self.segmented.remove(&key)?;
        out.buffered -= segmented.charged;
        let mut whole = Piece::default();
        for (_, piece) in segmented.pieces.into_iter().take(count.into()).rev() {
            let shift = |carried: Carried| Carried {
                offset: carried.offset.map(|at| at + whole.bytes.len() as u32),
                ..carried
            };
            whole.carried.extend(piece.carried.into_iter().map(shift));
            whole.bytes.extend(piece.bytes);
        }
        Some(whole)
    }

    /// Gives up on segmented messages that have waited too long.
    pub fn expire(&mut self, now: Time, out: &mut Out) {
        let is_stale =
            |_: &_, segmented: &mut Segmented| (now - segmented.first.time).abs() > REASSEMBLY_TIME;
        for ((nodes, _), segmented) in self.segmented.extract_if(.., is_stale) {
            out.buffered -= segmented.charged;
            out.census.skipped[Skip::Ss7Fragment as usize] += segmented.pieces.len() as u64;
            let (nodes, side) = orient(nodes);
            if let Some(link) = self.links.get(&nodes) {
                link.gap(side, 1, segmented.first.time, segmented.first, out);
            }
        }
    }

    /// Lost chunks may have belonged to any link that uses their direction; if none does, to any at all.
    pub fn gap(&mut self, direction: Option<u32>, count: u64, since: Time, place: Place, out: &mut Out) {
        let is_used =
            self.links.values().flat_map(|link| &link.routes).any(|route| Some(route.0) == direction);
        for link in self.links.values() {
            let uses = |side: &Side| {
                !is_used || direction.is_some_and(|direction| link.routes.contains(&(direction, *side)))
            };
            Side::BOTH.into_iter().filter(uses).for_each(|side| link.gap(side, count, since, place, out));
        }
    }

    /// An acknowledgement shows that the capture sees the way back.
    pub fn heard_back(&mut self, direction: u32, place: Place, tap: Tap, out: &mut Out) {
        for link in self.links.values_mut() {
            if let Some(&(_, side)) = link.routes.iter().find(|route| route.0 == direction) {
                link.hear(side.other(), place, tap, out);
            }
        }
    }

    pub fn resent(&mut self, origin: Origin, number: MessageNumber, out: &mut Out) {
        if let Some(link) = self.links.values_mut().find(|link| link.id == origin.link) {
            link.health.retransmissions += 1;
            out.happened(origin, LinkEvent::Resent(Some(number)));
        }
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Out) {
        for link in self.links.values().filter(|link| link.tap == tap) {
            let place = Place { time, ..link.last };
            out.happened(Origin { link: link.id, side: Side::A, place }, LinkEvent::CaptureEnded);
        }
    }

    pub fn finish(mut self, now: Time, out: &mut Out) {
        self.expire(Time::MAX, out);
        let gone = |link: Link| TransportEvent::Gone {
            link: link.id,
            health: link.health,
            at: now,
            why: Ending::Over,
        };
        out.batch.events.extend(self.links.into_values().map(gone));
    }
}

/// The packets that carried the user data, and the headers around it but for the global titles.
fn carried(pdu: &Pdu<'_>, routed: &Routed) -> Vec<Carried> {
    let data = routed.unitdata.data.clone();
    let mut carried: Vec<_> = pdu.carried(data.clone(), Some(0)).collect();
    let mut holes = [
        routed.unitdata.titles[0].clone(),
        routed.unitdata.titles[1].clone(),
        data,
        pdu.bytes.len()..pdu.bytes.len(),
    ];
    holes.sort_by_key(|hole| hole.start);
    let mut at = 0;
    for hole in holes {
        carried.extend(pdu.carried(at..hole.start, None));
        at = at.max(hole.end);
    }
    carried
}
