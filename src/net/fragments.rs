//! IP reassembly, bounded in bytes and time.

use std::collections::{BTreeMap, VecDeque};

use super::{Bearer, Host, Layer, Packet, Peeled, Rest, Skip, peel};
use crate::base::Map;
use crate::base::limits::FRAGMENT_BYTES;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};

const LIFETIME: Elapsed = Elapsed::seconds(30);
/// Charged for each fragment besides its bytes, so that tiny ones cannot evade the limit.
const OVERHEAD: usize = 512;

pub struct Part {
    pub id: u32,
    pub protocol: u8,
    pub offset: usize,
    pub more: bool,
}

pub struct Fragment<'a> {
    pub packet: Packet<'a>,
    pub part: Part,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    source: Host,
    destination: Host,
    id: u32,
    protocol: u8,
}

pub struct Datagram {
    key: Key,
    pub bytes: Vec<u8>,
}

impl Datagram {
    pub(super) fn peel<'a>(&self, bytes: &'a [u8], notices: &Notices) -> Result<Peeled<'a>, Skip> {
        let Key { source, destination, id, protocol } = self.key;
        let identification = id as u16;
        let packet = Packet {
            bearer: Bearer::Tcp,
            source,
            destination,
            identification,
            bytes,
            missing: 0,
            wrapped: true,
        };
        peel(Layer::Protocol(protocol), Rest(packet), notices)
    }
}

#[derive(Default)]
struct Partial {
    since: Time,
    parts: BTreeMap<usize, Vec<u8>>,
    length: Option<usize>,
    /// Bytes from the start that have no hole.
    covered: usize,
}

pub struct Fragments {
    partials: Map<Key, Partial>,
    arrivals: VecDeque<(Time, Key)>,
    charged: usize,
    dropped: u64,
    notices: Notices,
}

impl Fragments {
    pub fn new(notices: &Notices) -> Self {
        Self {
            partials: Map::default(),
            arrivals: VecDeque::new(),
            charged: 0,
            dropped: 0,
            notices: notices.clone(),
        }
    }

    pub fn add(&mut self, fragment: &Fragment<'_>, now: Time) -> Result<Option<Datagram>, Skip> {
        let Fragment { packet, part } = fragment;
        if packet.missing > 0 {
            return Err(Skip::Fragment);
        }
        self.expire(now);
        let key = Key {
            source: packet.source,
            destination: packet.destination,
            id: part.id,
            protocol: part.protocol,
        };
        let partial = self.partials.entry(key).or_insert_with(|| {
            self.arrivals.push_back((now, key));
            Partial { since: now, ..Partial::default() }
        });
        partial.parts.entry(part.offset).or_insert_with(|| {
            self.charged += packet.bytes.len() + OVERHEAD;
            packet.bytes.to_vec()
        });
        if !part.more {
            partial.length = Some(part.offset + packet.bytes.len());
        }
        for (offset, bytes) in partial.parts.range(part.offset..) {
            if *offset > partial.covered {
                break;
            }
            partial.covered = partial.covered.max(offset + bytes.len());
        }
        let Some(length) = partial.length.filter(|length| partial.covered >= *length) else {
            return Ok(None);
        };
        let mut bytes = Vec::with_capacity(length);
        for (offset, part) in self.remove(&key) {
            bytes.extend(part.iter().skip(bytes.len().saturating_sub(offset)));
        }
        bytes.truncate(length);
        Ok(Some(Datagram { key, bytes }))
    }

    fn remove(&mut self, key: &Key) -> BTreeMap<usize, Vec<u8>> {
        let parts = self.partials.remove(key).unwrap_or_default().parts;
        self.charged -= parts.values().map(|bytes| bytes.len() + OVERHEAD).sum::<usize>();
        parts
    }

    fn expire(&mut self, now: Time) {
        while let Some(&(since, key)) = self.arrivals.front() {
            if self.partials.get(&key).is_some_and(|partial| partial.since == since) {
                if (now - since).abs() <= LIFETIME {
                    if self.charged.max(self.arrivals.len() * size_of::<Key>()) <= FRAGMENT_BYTES.max {
                        return;
                    }
                    self.notices.reached(&FRAGMENT_BYTES);
                }
                self.dropped += self.remove(&key).len() as u64;
            }
            self.arrivals.pop_front();
        }
    }

    pub fn lost(&self) -> u64 {
        self.dropped + self.partials.values().map(|partial| partial.parts.len() as u64).sum::<u64>()
    }
}
