//! Shares SCTP between SS7 and Diameter. A direction is SS7's unless it has shown Diameter.

use super::collector::Collector;
use super::diameter::DiameterLinks;
use super::pdu::{DirectionId, Pdu};
use super::sctp::{Arrival, Closing, DataChunk, Delivered, LostChunks, SctpUser};
use super::ss7::Ss7Links;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::Skip;

#[derive(Default)]
pub struct SctpUsers {
    pub ss7: Ss7Links,
    pub diameter: DiameterLinks,
}

impl SctpUsers {
    fn of(&mut self, direction: DirectionId) -> &mut dyn SctpUser {
        if self.diameter.has(direction) { &mut self.diameter } else { &mut self.ss7 }
    }
}

impl SctpUser for SctpUsers {
    fn recognises(&self, data: &DataChunk<'_>) -> bool {
        self.ss7.recognises(data) || self.diameter.recognises(data)
    }

    fn arrived(&mut self, data: &DataChunk<'_>, arrival: &Arrival, out: &mut Collector) {
        self.diameter.arrived(data, arrival, out);
    }

    fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> Result<Option<Delivered>, Skip> {
        if self.diameter.claims(pdu, out) { self.diameter.pdu(pdu, out) } else { self.ss7.pdu(pdu, out) }
    }

    fn opposed(&mut self, directions: [DirectionId; 2], now: Time, out: &mut Collector) {
        self.of(directions[0]).opposed(directions, now, out);
    }

    fn heard_back(&mut self, direction: DirectionId, place: Place, tap: Tap, out: &mut Collector) {
        self.of(direction).heard_back(direction, place, tap, out);
    }

    fn acked(&mut self, direction: DirectionId, message: Delivered, place: Place, out: &mut Collector) {
        self.of(direction).acked(direction, message, place, out);
    }

    fn acked_unseen(&mut self, direction: DirectionId, tsn: u32, place: Place, out: &mut Collector) {
        self.of(direction).acked_unseen(direction, tsn, place, out);
    }

    /// Each knows its own links.
    fn resent(&mut self, message: Delivered, place: Place, out: &mut Collector) {
        self.ss7.resent(message, place, out);
        self.diameter.resent(message, place, out);
    }

    fn lost(&mut self, direction: DirectionId, lost: LostChunks, out: &mut Collector) {
        self.of(direction).lost(direction, lost, out);
    }

    /// Each knows its own directions.
    fn closed(&mut self, closing: Closing, out: &mut Collector) {
        self.ss7.closed(closing, out);
        self.diameter.closed(closing, out);
    }

    fn abandoned(&mut self, direction: DirectionId) {
        self.ss7.abandoned(direction);
        self.diameter.abandoned(direction);
    }
}
