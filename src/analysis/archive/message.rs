//! A message kept as its bytes, which take a tenth of the room of its record.

use std::sync::Arc;

use super::FrameOnLink;
use crate::base::Set;
use crate::capture::Place;
use crate::codec::{DecodeOptions, WireFormat};
use crate::pairing::{DecodeContext, DecodedMessage};
use crate::query::records::message::{MessageRecord, PairedRequest, Sent};
use crate::transport::{Carried, End, Hosts, LinkId, Medium, MessageNumber, MessageState, Trace, Unit};

/// One component of a message, or a message with none.
pub(super) struct PackedMessage {
    pub number: MessageNumber,
    pub place: Place,
    envelope: Arc<Envelope>,
    bytes: Box<[u8]>,
    request: Option<Box<PairedRequest>>,
    carriage: Carriage,
}

/// What many messages have in common.
#[derive(PartialEq, Eq, Hash)]
struct Envelope {
    link: LinkId,
    medium: Medium,
    is_e2: bool,
    source: End,
    destination: End,
    hosts: Option<Hosts>,
    state: MessageState,
    format: WireFormat,
    decode_context: DecodeContext,
    component: usize,
    transaction_count: usize,
}

/// The packets that carried a message, as far as its tree tells of them.
enum Carriage {
    /// It lay whole in the TCP segment of its own frame, as nearly all do.
    OneSegment {
        sequence: u32,
    },
    Other(Option<Box<Trace>>),
}

impl Carriage {
    fn of(decoded: &DecodedMessage<'_>) -> Self {
        let Some(trace) = &decoded.message.trace else { return Self::Other(None) };
        if let [Carried { place, unit: Unit::Stream { .. }, position, length, .. }] = trace.carried[..]
            && place == decoded.message.origin.place
            && length as usize == decoded.bytes.len()
            && trace.ss7.is_none()
        {
            return Self::OneSegment { sequence: position };
        }
        let mut carried: Vec<_> =
            trace.carried.iter().filter(|part| part.offset.is_some()).cloned().collect();
        carried.shrink_to_fit();
        Self::Other(Some(Box::new(Trace { carried, released_by: None, ss7: trace.ss7.clone() })))
    }
}

#[derive(Default)]
pub(super) struct MessagePacker {
    envelopes: Set<Arc<Envelope>>,
}

impl MessagePacker {
    pub fn pack(&mut self, decoded: &DecodedMessage<'_>, component: usize) -> PackedMessage {
        let DecodedMessage { link, message, .. } = *decoded;
        let envelope = Envelope {
            link: link.id,
            medium: link.medium,
            is_e2: decoded.is_e2(),
            source: link.ends[message.origin.side],
            destination: link.ends[message.origin.side.other()],
            hosts: message.hop.as_ref().and_then(|hop| hop.hosts),
            state: message.state,
            format: decoded.package.format,
            decode_context: decoded.decode_context(),
            component,
            transaction_count: decoded.transaction_count(),
        };
        PackedMessage {
            number: message.number,
            place: message.origin.place,
            envelope: self.shared(envelope),
            bytes: decoded.bytes.into(),
            request: PairedRequest::of(decoded, component).map(Box::new),
            carriage: Carriage::of(decoded),
        }
    }

    fn shared(&mut self, envelope: Envelope) -> Arc<Envelope> {
        /// Where each message has one of its own, sharing gains nothing and the set must not grow for ever.
        const MOST_SHARED: usize = 65_536;

        if let Some(known) = self.envelopes.get(&envelope) {
            return known.clone();
        }
        if self.envelopes.len() >= MOST_SHARED {
            self.envelopes.clear();
        }
        let envelope = Arc::new(envelope);
        self.envelopes.insert(envelope.clone());
        envelope
    }
}

impl PackedMessage {
    pub fn frame(&self) -> FrameOnLink {
        FrameOnLink::new(self.envelope.link, self.place)
    }

    pub fn component(&self) -> usize {
        self.envelope.component
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    pub fn transaction_count(&self) -> usize {
        self.envelope.transaction_count
    }

    pub fn unpack(&self, options: DecodeOptions) -> MessageRecord {
        let Envelope { link, medium, is_e2, source, destination, hosts, state, format, component, .. } =
            *self.envelope;
        let trace = self.trace();
        MessageRecord {
            sent: Some(Sent {
                place: self.place,
                link,
                medium,
                is_e2,
                source,
                destination,
                hosts,
                state,
                previous: None,
                trace,
            }),
            index: component,
            request: self.request.as_deref().copied(),
            ..MessageRecord::decode(format, &self.bytes, options, self.envelope.decode_context.clone())
        }
    }

    fn trace(&self) -> Option<Box<Trace>> {
        let position = match &self.carriage {
            Carriage::OneSegment { sequence } => *sequence,
            Carriage::Other(trace) => return trace.clone(),
        };
        let Envelope { source, destination, .. } = *self.envelope;
        let segment = Carried {
            place: self.place,
            unit: Unit::Stream { source: source.socket()?, destination: destination.socket()? },
            position,
            length: self.bytes.len() as u32,
            offset: Some(0),
            stand_in: None,
        };
        Some(Box::new(Trace { carried: vec![segment], ..Trace::default() }))
    }
}
