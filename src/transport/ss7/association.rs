//! SCTP associations: repeats, fragments, acknowledgements and gaps, over any number of paths.

use std::collections::{BTreeMap, VecDeque};
use std::hash::BuildHasher;
use std::net::SocketAddr;

use super::links::Links;
use super::sctp::{Chunk, Data, SctpPacket};
use super::{Pdu, Route, adaptation};
use crate::base::limits::{BUFFERED_BYTES, CONNECTIONS, HELD_BYTES};
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Packet, Skip};
use crate::transport::{LinkEvent, MessageNumber, Origin, Out, REORDER_WAIT, RETRANSMIT_WAIT, Unit};

/// How many TSNs back a repeat is still recognised.
const MEMORY: i64 = 4096;
/// TSNs further than this from a direction's belong to some other association.
const WINDOW: i64 = 1 << 20;
const FRAGMENT_OVERHEAD: usize = 256;

struct Fragment {
    begins: bool,
    ends: bool,
    bytes: Vec<u8>,
    place: Place,
    unit: Unit,
}

/// One direction of an association. TSNs are extended so that they never wrap.
#[derive(Default)]
struct Direction {
    tag: u32,
    from_start: bool,
    /// All before this was seen or given up.
    next: i64,
    highest: i64,
    acked: Option<i64>,
    /// A hash of each recent chunk, which tells a repeat from another association's chunk.
    seen: BTreeMap<i64, u64>,
    fragments: BTreeMap<i64, Fragment>,
    fragment_bytes: usize,
    unacked: VecDeque<(i64, Origin, MessageNumber)>,
    hole_since: Option<Time>,
    whole_at: Time,
    last: Place,
}

#[derive(Default)]
pub struct Associations {
    directions: Vec<Direction>,
    /// Source and destination to the direction that last used that path.
    paths: Map<[SocketAddr; 2], usize>,
    by_tag: Map<([u16; 2], u32), Vec<usize>>,
    /// Tags announced in a handshake that the capture holds.
    announced: Set<u32>,
}

impl Associations {
    pub fn packet(
        &mut self,
        packet: &Packet<'_>,
        place: Place,
        tap: Tap,
        links: &mut Links,
        out: &mut Out,
    ) -> Result<(), Skip> {
        let sctp = SctpPacket::parse(packet.bytes).ok_or(Skip::BadHeader)?;
        let ends: [SocketAddr; 2] =
            [(packet.source.ip(), sctp.ports[0]).into(), (packet.destination.ip(), sctp.ports[1]).into()];
        let reverse = [ends[1], ends[0]];
        if self.paths.len().max(self.announced.len()) >= CONNECTIONS.max {
            out.notices.reached(&CONNECTIONS);
            self.finish(links, out);
        }
        let mut is_ours = self.paths.contains_key(&ends) || self.paths.contains_key(&reverse);
        for (_, chunk) in sctp.chunks() {
            match chunk {
                Chunk::Data(data) if self.paths.contains_key(&ends) || adaptation::may_be(&data) => {
                    is_ours = true;
                    let hash = foldhash::fast::FixedState::default().hash_one(data.bytes);
                    let index = self.direction(&sctp, ends, &data, hash, place);
                    let has_hole = self
                        .paths
                        .get(&reverse)
                        .is_some_and(|back| self.directions[*back].hole_since.is_some());
                    let direction = &mut self.directions[index];
                    let route =
                        Route { direction: index as u32, ends, from_start: direction.from_start, has_hole };
                    let arrival = Arrival { unit: sctp.unit(data.tsn), hash, place, tap, route };
                    if let Err(reason) = direction.data(&data, &arrival, links, out) {
                        out.census.skipped[reason as usize] += 1;
                    }
                }
                Chunk::Sack { tsn, blocks } => {
                    if let Some(&index) = self.paths.get(&reverse) {
                        self.directions[index].acknowledged(tsn, blocks, place, out);
                        links.heard_back(index as u32, place, tap, out);
                    }
                }
                Chunk::Init { tag } => _ = self.announced.insert(tag),
                Chunk::Data(_) | Chunk::Other => {}
            }
        }
        if is_ours { Ok(()) } else { Err(Skip::OtherSctp) }
    }

    /// A direction is known by its ports and tag, whatever path it takes.
    fn direction(
        &mut self,
        sctp: &SctpPacket<'_>,
        ends: [SocketAddr; 2],
        data: &Data<'_>,
        hash: u64,
        place: Place,
    ) -> usize {
        let fits = |index: &usize, reach: i64| {
            let direction = &self.directions[*index];
            let tsn = direction.extend(data.tsn);
            let is_other = direction.seen.get(&tsn).is_some_and(|seen| *seen != hash && !data.is_cut);
            direction.tag == sctp.tag && (tsn - direction.highest).abs() <= reach && !is_other
        };
        if let Some(index) = self.paths.get(&ends).filter(|index| fits(index, WINDOW)) {
            return *index;
        }
        let (back, known) =
            (self.paths.get(&[ends[1], ends[0]]), self.by_tag.entry((sctp.ports, sctp.tag)).or_default());
        let index =
            known.iter().rev().take(8).find(|index| Some(*index) != back && fits(index, MEMORY)).copied();
        let index = index.unwrap_or_else(|| {
            let (next, from_start) = (i64::from(data.tsn), self.announced.remove(&sctp.tag));
            let (tag, whole_at) = (sctp.tag, place.time);
            self.directions.push(Direction {
                tag,
                from_start,
                next,
                highest: next - 1,
                whole_at,
                ..Direction::default()
            });
            known.push(self.directions.len() - 1);
            self.directions.len() - 1
        });
        self.paths.insert(ends, index);
        index
    }

    pub fn tick(&mut self, now: Time, links: &mut Links, out: &mut Out) -> Time {
        let mut horizon = now;
        for (index, direction) in self.directions.iter_mut().enumerate() {
            let Some(since) = direction.hole_since else { continue };
            let wait = if direction.acked >= Some(direction.next) { REORDER_WAIT } else { RETRANSMIT_WAIT };
            if (now - since).abs() > wait {
                direction.give_up(index as u32, links, out);
            } else {
                horizon = horizon.min(since);
            }
        }
        if self.directions.len() >= CONNECTIONS.max {
            out.notices.reached(&CONNECTIONS);
            self.finish(links, out);
        }
        horizon
    }

    pub fn finish(&mut self, links: &mut Links, out: &mut Out) {
        for (index, mut direction) in std::mem::take(self).directions.into_iter().enumerate() {
            direction.give_up(index as u32, links, out);
        }
    }
}

struct Arrival {
    unit: Unit,
    hash: u64,
    place: Place,
    tap: Tap,
    route: Route,
}

impl Direction {
    fn extend(&self, tsn: u32) -> i64 {
        self.highest + i64::from(tsn.wrapping_sub(self.highest as u32) as i32)
    }

    fn review(&mut self, place: Place) {
        self.last = place;
        while self.seen.contains_key(&self.next) {
            self.next += 1;
        }
        while self.seen.first_key_value().is_some_and(|(tsn, _)| *tsn < self.highest - MEMORY) {
            self.seen.pop_first();
        }
        if self.next > self.highest {
            (self.hole_since, self.whole_at) = (None, place.time);
        } else {
            self.hole_since.get_or_insert(place.time);
        }
    }

    fn data(
        &mut self,
        data: &Data<'_>,
        arrival: &Arrival,
        links: &mut Links,
        out: &mut Out,
    ) -> Result<(), Skip> {
        let &Arrival { unit, hash, place, tap, route } = arrival;
        let tsn = self.extend(data.tsn);
        if self.seen.contains_key(&tsn) || tsn < self.highest - MEMORY {
            if let Some(&(_, origin, number)) = self.unacked.iter().find(|unacked| unacked.0 == tsn) {
                links.resent(Origin { place, ..origin }, number, out);
            }
            return Err(Skip::Repeat);
        }
        self.highest = self.highest.max(tsn);
        if !data.is_cut {
            self.seen.insert(tsn, hash);
        }
        self.review(place);
        if data.is_cut {
            out.census.cut_on_links += 1;
            return Err(Skip::BadHeader);
        }
        let mut deliver = |bytes: &[u8], parts: &[_], out: &mut Out| {
            links.pdu(&Pdu { bearer: Bearer::Sctp, bytes, parts, place, tap, route: Some(route) }, out)
        };
        let (sent, last) = if data.begins && data.ends {
            (deliver(data.bytes, &[(place, unit, data.bytes.len())], out)?, tsn)
        } else {
            let fragment =
                Fragment { begins: data.begins, ends: data.ends, bytes: data.bytes.to_vec(), place, unit };
            let Some((fragments, last)) = self.join(tsn, fragment, out) else { return Ok(()) };
            let parts: Vec<_> =
                fragments.iter().map(|part| (part.place, part.unit, part.bytes.len())).collect();
            (
                deliver(&fragments.into_iter().flat_map(|part| part.bytes).collect::<Vec<_>>(), &parts, out)?,
                last,
            )
        };
        if self.unacked.len() >= MEMORY as usize {
            self.unacked.pop_front();
        }
        self.unacked.extend(sent.map(|(origin, number)| (last, origin, number)));
        Ok(())
    }

    /// Holds a fragment. Once a message is whole, returns its fragments and its last TSN.
    fn join(&mut self, tsn: i64, fragment: Fragment, out: &mut Out) -> Option<(Vec<Fragment>, i64)> {
        if self.fragment_bytes > HELD_BYTES.max || out.buffered > BUFFERED_BYTES.max {
            out.notices.reached(if self.fragment_bytes > HELD_BYTES.max {
                &HELD_BYTES
            } else {
                &BUFFERED_BYTES
            });
            self.drop_fragments(out);
        }
        let charge = |fragment: &Fragment| fragment.bytes.len() + FRAGMENT_OVERHEAD;
        self.fragment_bytes += charge(&fragment);
        out.buffered += charge(&fragment);
        self.fragments.insert(tsn, fragment);
        let edge = |step: i64, is_edge: fn(&Fragment) -> bool| {
            let mut run = (0..).map(|n| tsn + n * step).map_while(|at| Some((at, self.fragments.get(&at)?)));
            run.find(|(_, fragment)| is_edge(fragment)).map(|(at, _)| at)
        };
        let last = edge(1, |fragment| fragment.ends)?;
        let first = edge(-1, |fragment| fragment.begins)?;
        let fragments: Vec<_> = (first..=last).filter_map(|at| self.fragments.remove(&at)).collect();
        let freed: usize = fragments.iter().map(charge).sum();
        self.fragment_bytes -= freed;
        out.buffered -= freed;
        Some((fragments, last))
    }

    fn drop_fragments(&mut self, out: &mut Out) {
        out.census.skipped[Skip::Ss7Fragment as usize] += std::mem::take(&mut self.fragments).len() as u64;
        out.buffered -= std::mem::take(&mut self.fragment_bytes);
    }

    fn acknowledged(&mut self, tsn: u32, blocks: &[[u8; 4]], place: Place, out: &mut Out) {
        let cumulative = self.extend(tsn);
        if (cumulative - self.highest).abs() > WINDOW {
            return;
        }
        self.acked = self.acked.max(Some(cumulative));
        self.highest = self.highest.max(cumulative);
        self.review(place);
        let in_block = |beyond: i64, &[a, b, c, d]: &[u8; 4]| {
            (i64::from(u16::from_be_bytes([a, b]))..=i64::from(u16::from_be_bytes([c, d]))).contains(&beyond)
        };
        self.unacked.retain(|&(tsn, origin, number)| {
            let is_acked = tsn <= cumulative || blocks.iter().any(|block| in_block(tsn - cumulative, block));
            if is_acked {
                out.happened(Origin { place, ..origin }, LinkEvent::Acked(number));
            }
            !is_acked
        });
    }

    fn give_up(&mut self, index: u32, links: &mut Links, out: &mut Out) {
        let missing =
            (self.highest + 1 - self.next).max(0) as u64 - self.seen.range(self.next..).count() as u64;
        if missing > 0 {
            links.gap(Some(index), missing, self.whole_at, self.last, out);
        }
        self.drop_fragments(out);
        (self.next, self.hole_since) = (self.highest + 1, None);
    }
}
