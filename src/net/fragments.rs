//! IP reassembly, bounded in bytes and time.

use std::collections::{BTreeMap, VecDeque};

use super::cursor::HeaderCursor;
use super::ip::IpFragment;
use super::packet::{Bearer, Host, Packet};
use super::skip::Skip;
use crate::base::Map;
use crate::base::budget::ByteBudget;
use crate::base::limits::FRAGMENT_BYTES;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};

const LIFETIME: Elapsed = Elapsed::seconds(30);
const FRAGMENT_OVERHEAD: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DatagramKey {
    source: Host,
    destination: Host,
    id: u32,
    pub protocol: u8,
}

impl DatagramKey {
    /// A cursor at the start of this datagram's reassembled `bytes`.
    pub fn cursor(self, bytes: &[u8]) -> HeaderCursor<'_> {
        let packet = Packet {
            bearer: Bearer::Tcp,
            source: self.source,
            destination: self.destination,
            identification: self.id as u16,
            time_to_live: None,
            bytes,
            missing: 0,
            wrapped: true,
        };
        HeaderCursor { packet }
    }
}

pub struct Datagram {
    pub key: DatagramKey,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
struct PartialDatagram {
    since: Time,
    /// By offset.
    fragments: BTreeMap<usize, Vec<u8>>,
    length: Option<usize>,
    /// Bytes from the start that have no hole.
    covered: usize,
}

#[derive(Clone, Copy)]
struct FirstSeen {
    time: Time,
    key: DatagramKey,
}

pub struct IpReassembly {
    partials: Map<DatagramKey, PartialDatagram>,
    /// Oldest first. A completed datagram stays listed until it reaches the front.
    queue: VecDeque<FirstSeen>,
    budget: ByteBudget,
    dropped: u64,
    notices: Notices,
}

impl IpReassembly {
    pub fn new(notices: &Notices) -> Self {
        Self {
            partials: Map::default(),
            queue: VecDeque::new(),
            budget: ByteBudget::new(&FRAGMENT_BYTES, FRAGMENT_OVERHEAD),
            dropped: 0,
            notices: notices.clone(),
        }
    }

    pub fn add(&mut self, fragment: &IpFragment<'_>, now: Time) -> Result<Option<Datagram>, Skip> {
        let IpFragment { packet, header } = fragment;
        if packet.missing > 0 {
            return Err(Skip::Fragment);
        }
        self.expire(now);
        let key = DatagramKey {
            source: packet.source,
            destination: packet.destination,
            id: header.id,
            protocol: header.protocol,
        };
        let partial = self.partials.entry(key).or_insert_with(|| {
            self.queue.push_back(FirstSeen { time: now, key });
            PartialDatagram { since: now, ..PartialDatagram::default() }
        });
        partial.fragments.entry(header.offset).or_insert_with(|| {
            self.budget.charge(packet.bytes.len());
            packet.bytes.to_vec()
        });
        if !header.more {
            partial.length = Some(header.offset + packet.bytes.len());
        }
        for (offset, bytes) in partial.fragments.range(header.offset..) {
            if *offset > partial.covered {
                break;
            }
            partial.covered = partial.covered.max(offset + bytes.len());
        }
        let Some(length) = partial.length.filter(|length| partial.covered >= *length) else {
            return Ok(None);
        };
        let mut bytes = Vec::with_capacity(length);
        for (offset, fragment) in self.remove(&key) {
            let overlap = bytes.len().saturating_sub(offset);
            bytes.extend(fragment.iter().skip(overlap));
        }
        bytes.truncate(length);
        Ok(Some(Datagram { key, bytes }))
    }

    fn remove(&mut self, key: &DatagramKey) -> BTreeMap<usize, Vec<u8>> {
        let fragments = self.partials.remove(key).unwrap_or_default().fragments;
        for bytes in fragments.values() {
            self.budget.refund(bytes.len());
        }
        fragments
    }

    fn expire(&mut self, now: Time) {
        while let Some(&FirstSeen { time, key }) = self.queue.front() {
            if self.partials.get(&key).is_some_and(|partial| partial.since == time) {
                if (now - time).abs() <= LIFETIME && !self.overflows() {
                    return;
                }
                self.dropped += self.remove(&key).len() as u64;
            }
            self.queue.pop_front();
        }
    }

    fn overflows(&self) -> bool {
        // Completed datagrams pile up in the queue behind one that never completes.
        if self.queue.len() * size_of::<DatagramKey>() > FRAGMENT_BYTES.max {
            self.notices.reached(&FRAGMENT_BYTES);
            return true;
        }
        self.budget.overflows(&self.notices)
    }

    pub fn lost(&self) -> u64 {
        self.dropped + self.partials.values().map(|partial| partial.fragments.len() as u64).sum::<u64>()
    }
}
