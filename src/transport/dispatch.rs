//! Hands each frame to its transport protocol, and runs their timers.

use super::census::Census;
use super::clock::CaptureClock;
use super::collector::Collector;
use super::event::{EventBatch, Tick, TransportEvent};
use super::expiry::Expiry;
use super::options::TransportOptions;
use super::sctp::Associations;
use super::tcp::{M3uaTable, TcpTable};
use super::users::SctpUsers;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::{Frame, Place, Tap};
use crate::net::{self, Bearer, Decapsulator, Packet, Segment, Skip};

/// Later stages enforce their limits on each tick, so one comes even if the timestamps stand still.
const TICK_MESSAGES: u64 = 8192;

pub struct Transport {
    network: Decapsulator,
    protocols: Protocols,
    clock: CaptureClock,
    expiry: Expiry,
    messages_at_last_tick: u64,
}

/// Apart from the decapsulator, which a packet may borrow from.
struct Protocols {
    tcp: TcpTable,
    m3ua: M3uaTable,
    sctp: Associations,
    users: SctpUsers,
    out: Collector,
}

impl Transport {
    pub fn new(options: TransportOptions, notices: &Notices) -> Self {
        let protocols = Protocols {
            tcp: TcpTable::default(),
            m3ua: M3uaTable::default(),
            sctp: Associations::default(),
            users: SctpUsers::default(),
            out: Collector::new(options, notices),
        };
        Self {
            network: Decapsulator::new(notices),
            protocols,
            expiry: Expiry::default(),
            clock: CaptureClock::default(),
            messages_at_last_tick: 0,
        }
    }

    #[inline]
    pub fn frame(&mut self, frame: &Frame<'_>, tap: Tap) {
        let time = frame.place.time;
        let has_moved = if self.protocols.out.is_wall_clock {
            self.clock.advance_live(time)
        } else {
            self.clock.advance(time)
        };
        if has_moved || self.protocols.out.message_count() >= self.messages_at_last_tick + TICK_MESSAGES {
            self.tick();
        }
        self.protocols.out.census.count(frame);
        let read = match net::plain_packet(frame) {
            Some(packet) => self.protocols.packet(&packet, frame.place, tap),
            None => self.decapsulate(frame, tap),
        };
        if let Err(reason) = read {
            self.protocols.out.census.skip(reason, 1);
        }
    }

    /// Says whether the next frame is live, and stamped near the wall clock.
    pub fn set_wall_clock(&mut self, is_wall_clock: bool) {
        self.protocols.out.is_wall_clock = is_wall_clock;
    }

    /// Runs the timers, since no frame before this time is still expected.
    pub fn wait_until(&mut self, time: Time) {
        self.clock.wait_until(time);
        let earlier_events = self.batch().events.len();
        self.tick();
        // The capture itself may have stopped, so no link counts as watched since its last frame.
        let last_frame = self.clock.last_frame();
        for event in &mut self.batch().events[earlier_events..] {
            if let TransportEvent::Gone { at, .. } = event {
                *at = last_frame.min(*at);
            }
        }
    }

    fn decapsulate(&mut self, frame: &Frame<'_>, tap: Tap) -> Result<(), Skip> {
        match self.network.unwrap(frame)? {
            Some(packet) => self.protocols.packet(&packet, frame.place, tap),
            None => Ok(()),
        }
    }

    fn tick(&mut self) {
        let Protocols { tcp, m3ua, sctp, users, out } = &mut self.protocols;
        let now = self.clock.now();
        let tcp_horizon = tcp.tick(now, out).min(m3ua.tick(now, &mut users.ss7, out));
        users.ss7.expire(now, out);
        let sctp_horizon = sctp.tick(now, users, out).min(users.diameter.tick(now, out));
        let tick = Tick {
            horizon: tcp_horizon.min(sctp_horizon),
            now,
            last_frame: self.clock.last_frame(),
            is_wall_clock: out.is_wall_clock,
        };
        self.expiry.run(tick.last_frame.min(now), tcp, m3ua, sctp, users, out);
        out.batch.events.push(TransportEvent::Clock(tick));
        self.messages_at_last_tick = out.message_count();
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time) {
        let Protocols { tcp, sctp, users, out, .. } = &mut self.protocols;
        tcp.tap_ended(tap, time, out);
        sctp.tap_ended(tap, users, out);
        users.ss7.tap_ended(tap, time, out);
        users.diameter.tap_ended(tap, time, out);
    }

    pub fn dropped(&mut self, packets: u64, until: Time) {
        let out = &mut self.protocols.out;
        out.census.dropped_packets = out.census.dropped_packets.saturating_add(packets);
        out.batch.events.push(TransportEvent::Dropped(until));
    }

    /// The events since the last call.
    pub fn batch(&mut self) -> &mut EventBatch {
        &mut self.protocols.out.batch
    }

    /// Gives up on all that is still awaited, and ends every link.
    pub fn finish(self) -> (EventBatch, Census) {
        let Protocols { tcp, m3ua, mut sctp, mut users, mut out } = self.protocols;
        let now = self.clock.now().min(self.clock.last_frame());
        tcp.finish(now, &mut out);
        m3ua.finish(&mut users.ss7, &mut out);
        sctp.finish(&mut users, &mut out);
        users.ss7.finish(now, &mut out);
        users.diameter.finish(now, &mut out);
        out.census.skip(Skip::Fragment, self.network.lost_fragments());
        out.census.unread.clone_from(self.network.unread());
        out.census.messages = out.message_count();
        (out.batch, out.census)
    }
}

impl Protocols {
    fn packet(&mut self, packet: &Packet<'_>, place: Place, tap: Tap) -> Result<(), Skip> {
        let Self { tcp, m3ua, sctp, users, out } = self;
        match packet.bearer {
            Bearer::Tcp => {
                let segment = Segment::parse(packet)?;
                out.census.tcp_segments += 1;
                if m3ua.claims(packet, &segment, tcp) {
                    m3ua.segment(packet, &segment, place, tap, &mut users.ss7, out);
                    return Ok(());
                }
                tcp.segment(packet, &segment, place, tap, out)
            }
            Bearer::Sctp => {
                out.census.sctp_packets += 1;
                sctp.packet(packet, place, tap, users, out)
            }
            Bearer::Mtp2 | Bearer::Mtp2Extended | Bearer::Mtp3 | Bearer::M3ua => {
                users.ss7.mtp_frame(packet, place, tap, out)
            }
        }
    }
}
