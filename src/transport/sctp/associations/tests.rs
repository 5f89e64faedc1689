//! What the user is told when associations, taps and the table's room end.

use super::*;
use crate::base::notices::Notices;
use crate::capture::{Frame, link_type};
use crate::net::Decapsulator;
use crate::transport::options::TransportOptions;
use crate::transport::pdu::Pdu;
use crate::transport::sctp::{DataChunk, Delivered, LostChunks};

const ABORT: &[u8] = &[6, 0, 0, 4];
const REFLECTED_ABORT: &[u8] = &[6, 1, 0, 4];
const SHUTDOWN: &[u8] = &[7, 0, 0, 8, 0, 0, 0, 100];

#[derive(Clone, Copy)]
struct Path {
    from: u8,
    to: u8,
    tag: u32,
}

const OUT: Path = Path { from: 1, to: 2, tag: 0xA };
const BACK: Path = Path { from: 2, to: 1, tag: 0xB };

#[derive(Default)]
struct Log {
    /// The direction of each PDU.
    directions: Vec<DirectionId>,
    lines: Vec<String>,
}

impl SctpUser for Log {
    fn recognises(&self, _: &DataChunk<'_>) -> bool {
        true
    }

    fn pdu(&mut self, pdu: &Pdu<'_>, _: &mut Collector) -> Result<Option<Delivered>, Skip> {
        self.directions.extend(pdu.path.map(|path| path.direction));
        Ok(None)
    }

    fn opposed(&mut self, _: [DirectionId; 2], _: Time, _: &mut Collector) {}

    fn heard_back(&mut self, _: DirectionId, _: Place, _: Tap, _: &mut Collector) {}

    fn acked(&mut self, _: DirectionId, _: Delivered, _: Place, _: &mut Collector) {}

    fn abandoned(&mut self, _: DirectionId) {}

    fn resent(&mut self, _: Delivered, _: Place, _: &mut Collector) {}

    fn lost(&mut self, direction: DirectionId, lost: LostChunks, _: &mut Collector) {
        self.lines.push(format!("lost {} on {}", lost.count, direction.0));
    }

    fn closed(&mut self, closing: Closing, _: &mut Collector) {
        let how = if closing.is_abort { "abort" } else { "shutdown" };
        let name = |id: Option<DirectionId>| id.map_or("-".into(), |id| id.0.to_string());
        self.lines.push(format!("{how}, out {}, in {}", name(closing.outgoing), name(closing.incoming)));
    }
}

struct Bench {
    associations: Associations,
    log: Log,
    out: Collector,
}

impl Bench {
    /// Direction 0 goes out, and has sent TSN 100.
    fn one_way() -> Self {
        let out = Collector::new(TransportOptions::default(), &Notices::default());
        let mut bench = Self { associations: Associations::default(), log: Log::default(), out };
        bench.data(OUT, 100);
        bench
    }

    /// Direction 1 comes back, and each has acknowledged the other.
    fn both_ways() -> Self {
        let sack = |tsn: u32| [0x0300_0010, tsn, 0, 0].map(u32::to_be_bytes).concat();
        let mut bench = Self::one_way();
        bench.send(BACK, &sack(100));
        bench.data(BACK, 500);
        bench.send(OUT, &sack(500));
        bench
    }

    fn data(&mut self, path: Path, tsn: u32) {
        self.send(path, &[0x0003_0014, tsn, 0, 0, 0].map(u32::to_be_bytes).concat());
    }

    fn send(&mut self, path: Path, chunks: &[u8]) {
        let ip = [0x45, 0, 0, 0, 0, 0, 0, 0, 64, 132, 0, 0, 203, 0, 113, path.from, 203, 0, 113, path.to];
        let bytes = [&ip[..], &[0, 1, 0, 1], &path.tag.to_be_bytes(), &[0; 4], chunks].concat();
        let place = Place { link_type: link_type::RAW, ..Place::default() };
        let mut network = Decapsulator::new(&Notices::default());
        let packet = network.unwrap(&Frame { place, bytes: &bytes, wire_length: bytes.len() });
        let packet = packet.unwrap().unwrap();
        let _ = self.associations.packet(&packet, place, Tap::default(), &mut self.log, &mut self.out);
    }

    /// What is told of a packet that the capture has twice.
    fn told_of(mut self, path: Path, chunks: &[u8]) -> Vec<String> {
        self.send(path, chunks);
        self.send(path, chunks);
        self.log.lines
    }
}

#[test]
fn a_close_is_told_once_from_any_address() {
    let told = |path, chunks| Bench::both_ways().told_of(path, chunks);
    assert_eq!(told(OUT, ABORT), ["abort, out 0, in 1"]);
    assert_eq!(told(BACK, SHUTDOWN), ["shutdown, out 1, in 0"]);
    assert_eq!(told(Path { from: 102, to: 101, ..BACK }, ABORT), ["abort, out 1, in 0"]);
    assert_eq!(told(Path { tag: OUT.tag, ..BACK }, REFLECTED_ABORT), ["abort, out 1, in 0"]);
}

#[test]
fn a_close_with_the_wrong_tag_is_ignored() {
    let told = |path, chunks| Bench::both_ways().told_of(path, chunks);
    assert!(told(Path { tag: 0xC, ..BACK }, ABORT).is_empty());
    assert!(told(Path { tag: 0xC, ..BACK }, SHUTDOWN).is_empty());
    assert!(told(Path { tag: OUT.tag, ..BACK }, ABORT).is_empty());
    assert!(told(BACK, REFLECTED_ABORT).is_empty());
}

#[test]
fn an_end_that_sent_no_data_may_close() {
    assert_eq!(Bench::one_way().told_of(BACK, ABORT), ["abort, out -, in 0"]);
    assert_eq!(
        Bench::one_way().told_of(Path { tag: OUT.tag, ..BACK }, REFLECTED_ABORT),
        ["abort, out -, in 0"]
    );
}

#[test]
fn a_hole_ends_with_its_tap() {
    let mut bench = Bench::one_way();
    bench.data(OUT, 103);
    bench.associations.tap_ended(Tap::default(), &mut bench.log, &mut bench.out);
    assert_eq!(bench.log.lines, ["lost 2 on 0"]);
}

#[test]
fn no_id_is_given_twice_past_the_limit() {
    let mut bench = Bench::one_way();
    for tag in 1000..1000 + CONNECTIONS.max as u32 {
        bench.data(Path { tag, ..OUT }, 100);
    }
    assert!(bench.log.directions.is_sorted_by(|earlier, later| earlier < later));
}
