//! Entry points into each stage, for the benchmarks and fuzz targets. Not a stable interface.

use std::io::Cursor;
use std::sync::Arc;

use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::{self, Frame, Place, Tap};
use crate::codec::tcap::Package;
use crate::lint::{Auditor, Finding, Judge, Linter, Policy};
use crate::net::Network;
use crate::query::records::transaction;
use crate::query::{Context, Filter};
use crate::redact::Redactor;
use crate::track::{Replay, Tracker};
use crate::transport::{Options, Transport};

const MOST_FRAMES: usize = 100_000;

/// Reads a capture in memory, and returns its frames with their link types.
pub fn read(bytes: &[u8]) -> Vec<(u16, Vec<u8>)> {
    let mut frames = Vec::new();
    let options = capture::ReadOptions { map: false, ahead: false };
    if let Ok(mut reader) = capture::Reader::from_stream(Box::new(Cursor::new(bytes.to_vec())), "", options) {
        while frames.len() < MOST_FRAMES && reader.advance(|| {}).unwrap_or(false) {
            let frame = reader.frame(0);
            frames.push((frame.place.link_type, frame.bytes.to_vec()));
        }
    }
    frames
}

/// The frames, 100 ms apart.
fn timed(frames: &[(u16, Vec<u8>)]) -> impl Iterator<Item = Frame<'_>> {
    frames.iter().zip(1..).map(|((link_type, bytes), frame)| {
        let place = Place {
            time: Time(frame as i64 * 100_000_000),
            frame,
            link_type: *link_type,
            ..Place::default()
        };
        Frame { place, bytes, wire_length: bytes.len() }
    })
}

/// Returns how many frames held a packet.
pub fn decapsulate(frames: &[(u16, Vec<u8>)]) -> usize {
    let mut network = Network::new(&Notices::default());
    timed(frames).filter(|frame| matches!(network.unwrap(frame), Ok(Some(_)))).count()
}

/// Reassembles, pairs and lints, and returns the number of transactions.
pub fn analyse(frames: &[(u16, Vec<u8>)]) -> u64 {
    let (notices, policy) = (Notices::default(), Policy::default());
    let mut transport = Transport::new(Options { trace: true, ..Options::default() }, &notices);
    timed(frames).for_each(|frame| transport.frame(&frame, Tap::default()));
    let (mut tracker, mut linter) = (
        Tracker::new(policy.terms.settings, &notices),
        Linter::new(Heedless, &policy, &Default::default(), &notices),
    );
    tracker.take(&mut transport.finish().0, &mut linter);
    let totals = tracker.finish(&mut linter);
    linter.finish(Time::MAX, totals.e2_messages);
    totals.transactions
}

/// Returns the number of defects.
pub fn decode(bytes: &[u8]) -> usize {
    let mut package = Package::default();
    crate::codec::decode(bytes, Default::default(), &Replay::ALONE, &mut (), &mut package);
    package.defects.len()
}

/// Decodes, judges and redacts one message.
pub fn examine(bytes: &[u8]) {
    let mut package = Package::default();
    crate::codec::decode(bytes, Default::default(), &Replay::ALONE, &mut (), &mut package);
    Judge::new(&Policy::default()).alone(bytes, &package);
    if let Ok(redactor) = Redactor::new(Some("key")) {
        redactor.message(bytes, Default::default(), &Replay::ALONE);
    }
}

pub fn filter(text: &str) -> bool {
    Filter::compile(text, &Arc::new(transaction::fields()), &Context::default().zone).is_ok()
}

pub fn hex(text: &str) -> bool {
    crate::cli::hex_input::parse(text).is_ok()
}

struct Heedless;

impl Auditor for Heedless {
    fn finding(&mut self, _: Finding) {}
}
