//! Encodes ITU TCAP (Q.773), and tells the usual dialogue: one Invoke in a Begin, answered in an End.

use crate::builder::{Duration, Link, Moment, Side, Tag, Tid, constructed, tlv};

const INTEGER: Tag = 0x02;
const OBJECT_IDENTIFIER: Tag = 0x06;
const OWN_ID: Tag = 0x48;
const PEER_ID: Tag = 0x49;
const COMPONENTS: Tag = 0x6C;

/// An application context's name.
#[derive(Clone, Copy)]
pub struct Context(pub [u8; 7]);

/// MAP's for reports and enquiries.
pub const LOCATION_ENQUIRY: Context = Context([4, 0, 0, 1, 0, 38, 3]);
pub const CAMEL: Context = Context([4, 0, 0, 1, 0, 50, 1]);

impl Context {
    pub fn proposed(self) -> Vec<u8> {
        self.proposed_with(&[])
    }

    /// `more` follows the context, as user information does.
    pub fn proposed_with(self, more: &[u8]) -> Vec<u8> {
        dialogue_portion(&constructed(0x60, &[self.version_and_name(), more.to_vec()]))
    }

    pub fn accepted(self) -> Vec<u8> {
        self.response(0, 0)
    }

    pub fn refused(self) -> Vec<u8> {
        const CONTEXT_NOT_SUPPORTED: u8 = 2;
        self.response(1, CONTEXT_NOT_SUPPORTED)
    }

    fn response(self, result: u8, diagnostic: u8) -> Vec<u8> {
        let source = tlv(0xA3, &tlv(0xA1, &tlv(INTEGER, &[diagnostic])));
        let fields = [self.version_and_name(), tlv(0xA2, &tlv(INTEGER, &[result])), source];
        dialogue_portion(&constructed(0x61, &fields))
    }

    fn version_and_name(self) -> Vec<u8> {
        [tlv(0x80, &[7, 0x80]), tlv(0xA1, &tlv(OBJECT_IDENTIFIER, &self.0))].concat()
    }
}

fn dialogue_portion(unit: &[u8]) -> Vec<u8> {
    let syntax = tlv(OBJECT_IDENTIFIER, &[0x00, 0x11, 0x86, 0x05, 1, 1, 1]);
    tlv(0x6B, &constructed(0x28, &[syntax, tlv(0xA0, unit)]))
}

fn id(tag: Tag, tid: Tid) -> Vec<u8> {
    tlv(tag, &tid.0.to_be_bytes())
}

/// The dialogue portion and the components may each be empty, and are then left out.
fn package(tag: Tag, ids: &[Vec<u8>], dialogue: &[u8], components: &[u8]) -> Vec<u8> {
    let list = if components.is_empty() { Vec::new() } else { tlv(COMPONENTS, components) };
    constructed(tag, &[ids.concat(), dialogue.to_vec(), list])
}

pub fn begin(own: Tid, dialogue: &[u8], components: &[u8]) -> Vec<u8> {
    package(0x62, &[id(OWN_ID, own)], dialogue, components)
}

pub fn carry_on(own: Tid, peer: Tid, dialogue: &[u8], components: &[u8]) -> Vec<u8> {
    package(0x65, &[id(OWN_ID, own), id(PEER_ID, peer)], dialogue, components)
}

pub fn end(peer: Tid, dialogue: &[u8], components: &[u8]) -> Vec<u8> {
    package(0x64, &[id(PEER_ID, peer)], dialogue, components)
}

/// The reason is an `abort_cause`, a dialogue portion or nothing.
pub fn abort(peer: Tid, reason: &[u8]) -> Vec<u8> {
    package(0x67, &[id(PEER_ID, peer)], reason, &[])
}

pub fn abort_cause(code: u8) -> Vec<u8> {
    tlv(0x4A, &[code])
}

/// Every component has the invoke ID 1, until it is `numbered`.
fn component(tag: Tag, rest: &[u8]) -> Vec<u8> {
    constructed(tag, &[tlv(INTEGER, &[1]), rest.to_vec()])
}

pub fn numbered(invoke_id: i8, mut component: Vec<u8>) -> Vec<u8> {
    let header = if component[1] < 0x80 { 2 } else { 4 };
    component[header + 2] = invoke_id as u8;
    component
}

pub fn invoke(operation: u8, argument: &[u8]) -> Vec<u8> {
    component(0xA1, &[&tlv(INTEGER, &[operation]), argument].concat())
}

pub fn return_result(operation: u8, result: &[u8]) -> Vec<u8> {
    component(0xA2, &constructed(0x30, &[tlv(INTEGER, &[operation]), result.to_vec()]))
}

pub fn bare_result() -> Vec<u8> {
    component(0xA2, &[])
}

pub fn return_error(code: u8, parameter: &[u8]) -> Vec<u8> {
    component(0xA3, &[&tlv(INTEGER, &[code]), parameter].concat())
}

/// The kinds count from 0: general, invoke, result and error.
pub fn reject(kind: u8, specifier: u8) -> Vec<u8> {
    component(0xA4, &tlv(0x80 | Tag::from(kind), &[specifier]))
}

impl<'a, L: Link> Moment<'a, L> {
    /// Begins a dialogue of MAP's location services, whose ID is the time in milliseconds.
    pub fn invoke(self, from: Side, component: Vec<u8>) -> OpenDialogue<'a, L> {
        let tid = Tid(self.time.as_millis() as u32);
        self.place.deliver(self.time, from, begin(tid, &LOCATION_ENQUIRY.proposed(), &component));
        OpenDialogue { link: self.place, time: self.time, tid, responder: from.peer() }
    }
}

/// Dropping it leaves the Invoke unanswered.
pub struct OpenDialogue<'a, L> {
    link: &'a L,
    time: Duration,
    tid: Tid,
    responder: Side,
}

impl<L: Link> OpenDialogue<'_, L> {
    pub fn end_after(self, latency: Duration, component: Vec<u8>) {
        let package = end(self.tid, &LOCATION_ENQUIRY.accepted(), &component);
        self.link.deliver(self.time + latency, self.responder, package);
    }

    pub fn abort_after(self, latency: Duration, reason: &[u8]) {
        self.link.deliver(self.time + latency, self.responder, abort(self.tid, reason));
    }
}
