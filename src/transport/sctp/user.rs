//! What SCTP tells the protocol above it.

use super::packet::DataChunk;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::Skip;
use crate::transport::collector::Collector;
use crate::transport::event::{LinkId, MessageNumber, Origin, Side};
use crate::transport::pdu::{DirectionId, Pdu, SctpPath};

/// How a chunk came that had not been seen before.
pub struct Arrival {
    pub path: SctpPath,
    pub place: Place,
    pub tap: Tap,
    /// The capture has the whole handshake, so that even the loss of a first chunk shows.
    pub are_both_starts_known: bool,
}

/// A message that was passed on, so that its acknowledgement or repeat is worth reporting.
#[derive(Clone, Copy)]
pub struct Delivered {
    pub link: LinkId,
    pub side: Side,
    pub number: MessageNumber,
}

impl Delivered {
    /// That of a later packet about it.
    pub fn origin(self, place: Place) -> Origin {
        Origin { link: self.link, side: self.side, place }
    }
}

/// Data that was sent and that the capture lacks.
#[derive(Clone, Copy)]
pub struct LostChunks {
    pub count: u64,
    /// When nothing was missing yet.
    pub since: Time,
    /// The packet that shows the loss.
    pub place: Place,
}

/// The end of an association, by ABORT or SHUTDOWN. A direction that carried no data is absent.
#[derive(Clone, Copy)]
pub struct Closing {
    /// The direction on which the end that closed it sent.
    pub outgoing: Option<DirectionId>,
    /// The direction on which that end received.
    pub incoming: Option<DirectionId>,
    pub is_abort: bool,
    /// Something between the ends sent it in that end's name.
    pub is_forged: bool,
    pub place: Place,
}

pub trait SctpUser {
    /// Whether a path is worth following from this chunk on.
    fn recognises(&self, data: &DataChunk<'_>) -> bool;

    /// Told before the chunk is used, even if it is cut or only a fragment.
    fn arrived(&mut self, _data: &DataChunk<'_>, _arrival: &Arrival, _out: &mut Collector) {}

    fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> Result<Option<Delivered>, Skip>;

    /// The two are one association's. Told only when no PDU has shown it.
    fn opposed(&mut self, directions: [DirectionId; 2], now: Time, out: &mut Collector);

    /// The receiver of `direction` sent an acknowledgement, so the capture sees the way back.
    fn heard_back(&mut self, direction: DirectionId, place: Place, tap: Tap, out: &mut Collector);

    fn acked(&mut self, direction: DirectionId, message: Delivered, place: Place, out: &mut Collector);

    /// The sender of `direction` acknowledged `tsn`, and the capture has no data of the opposite direction.
    fn acked_unseen(&mut self, _direction: DirectionId, _tsn: u32, _place: Place, _out: &mut Collector) {}

    fn resent(&mut self, message: Delivered, place: Place, out: &mut Collector);

    fn lost(&mut self, direction: DirectionId, lost: LostChunks, out: &mut Collector);

    /// Told once for each association. After a SHUTDOWN, data that was already queued may still come.
    fn closed(&mut self, closing: Closing, out: &mut Collector);

    /// The direction is followed no further, whether or not a close was seen.
    fn abandoned(&mut self, direction: DirectionId);
}
