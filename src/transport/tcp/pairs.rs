//! Which clients and listeners have carried E2, and what was refused before that was known.

use std::net::{IpAddr, SocketAddr};

use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{QUIET_LINK, REFUSALS, TCP_PAIRS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Place;
use crate::transport::event::Attempt;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ClientAndListener {
    client: IpAddr,
    listener: SocketAddr,
}

impl ClientAndListener {
    pub fn new(client: SocketAddr, listener: SocketAddr) -> Self {
        Self { client: client.ip(), listener }
    }

    pub fn either_way([a, b]: [SocketAddr; 2]) -> [Self; 2] {
        [Self::new(a, b), Self::new(b, a)]
    }

    pub fn attempt(self, place: Place, refusals: u64) -> Attempt {
        Attempt { client: self.client, listener: self.listener, place, refusals }
    }
}

#[derive(Default)]
pub struct Pairs {
    /// Those that have carried E2, so that their next connection is a link from its handshake.
    known: Expiring<ClientAndListener, ()>,
    /// Between those not yet known.
    refusals: Expiring<ClientAndListener, Attempt>,
}

impl Pairs {
    pub fn add(&mut self, pair: ClientAndListener, now: Time, notices: &Notices) {
        self.known.insert(pair, (), now, &TCP_PAIRS, notices);
    }

    /// Notes a packet of the pair. False if it is not known to carry E2.
    pub fn hear(&mut self, pair: ClientAndListener, time: Time) -> bool {
        self.known.renew(&pair, time).is_some()
    }

    pub fn was_heard_after(&self, pair: ClientAndListener, time: Time) -> bool {
        self.known.last_used(&pair) > Some(time)
    }

    pub fn hold_refusal(&mut self, pair: ClientAndListener, place: Place, notices: &Notices) {
        match self.refusals.renew(&pair, place.time) {
            Some(earlier) => earlier.refusals += 1,
            None => self.refusals.insert(pair, pair.attempt(place, 1), place.time, &TCP_PAIRS, notices),
        }
    }

    pub fn take_refusals(&mut self, pair: ClientAndListener) -> Option<Attempt> {
        self.refusals.remove(&pair)
    }

    pub fn sweep(&mut self, sweeps: &Sweeps) {
        self.known.expire(sweeps.cutoff(&QUIET_LINK));
        self.refusals.expire(sweeps.cutoff(&REFUSALS));
    }
}
