//! ISUP, on the trunks from a switch to a selective router.
//!
//! ```text
//! let trunks = scenario.trunks(TO_ROUTER);
//! let circuit = trunks.circuit(7);
//! circuit.at(1.s()).seize(Iam::wireline(ESRK)).answer_after(120.ms(), AddressComplete);
//! circuit.at(60.s()).release(Switch, NORMAL_CLEARING);
//! ```

pub use End::*;
pub use Signal::*;

use crate::builder::sigtran::{Node, Route, m2pa, m3ua_data};
use crate::builder::ss7::Ss7Link;
use crate::builder::*;

pub const TO_ROUTER: Route = Route { from: Node(9), to: Node(40) };

pub const NORMAL_CLEARING: u8 = 16;
pub const NO_CIRCUIT_AVAILABLE: u8 = 34;

const SERVICE_ISUP: u8 = 5;
const NATIONAL_NETWORK: u8 = 2;

/// How long the far end takes to acknowledge a chunk or a release.
const HOP: Duration = Duration::from_millis(10);

/// In ITU, a node's point code is just its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variant {
    Ansi,
    Itu,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signalling {
    M3ua,
    M2pa,
    /// Bare frames, for a capture whose link type is set to `LinkType::Mtp3`.
    Mtp3,
}

#[derive(Clone, Copy)]
pub enum End {
    Switch,
    Router,
}

impl End {
    fn far(self) -> Self {
        match self {
            Switch => Router,
            Router => Switch,
        }
    }

    fn side(self) -> Side {
        match self {
            Switch => Esme,
            Router => Mpc,
        }
    }
}

/// The circuits between two exchanges, and the link that signals for them.
pub struct Trunks {
    scenario: Scenario,
    link: Ss7Link,
    label: Route,
    variant: Variant,
    signalling: Signalling,
}

impl Scenario {
    /// In ANSI, over M3UA on an association between the two exchanges.
    pub fn trunks(&self, to_router: Route) -> Trunks {
        Trunks {
            scenario: self.clone(),
            link: self.ss7_link(to_router).with_own_tags(),
            label: to_router,
            variant: Variant::Ansi,
            signalling: Signalling::M3ua,
        }
    }
}

impl Trunks {
    pub fn speaking(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    pub fn over(self, signalling: Signalling) -> Self {
        Self { signalling, ..self }
    }

    /// The same trunks, as seen on the association to or from a transfer point.
    pub fn on_hop(self, hop: Route) -> Self {
        Self { link: self.scenario.ss7_link(hop).with_own_tags(), ..self }
    }

    /// That end sends a message which the capture misses.
    pub fn miss_message(&self, time: Duration, from: End) {
        self.link.at(time).miss_chunk(from.side());
    }

    pub fn circuit(&self, cic: u16) -> Circuit<'_> {
        Circuit { trunks: self, cic }
    }

    /// `message` starts at its CIC. SCTP at the far end acknowledges it.
    fn send(&self, time: Duration, from: End, message: &[u8]) {
        let route = if matches!(from, Switch) { self.label } else { self.label.reversed() };
        let sigtran = match self.signalling {
            Signalling::M3ua => self.m3ua(route, message),
            Signalling::M2pa => m2pa(&self.mtp3(route, message)),
            Signalling::Mtp3 => {
                let frame = self.mtp3(route, message);
                return self.scenario.plan(time, || Some(frame));
            }
        };
        self.link.at(time).send_sigtran(from.side(), sigtran);
        self.link.at(time + HOP).acknowledge(from.far().side());
    }

    fn m3ua(&self, route: Route, message: &[u8]) -> Vec<u8> {
        let code =
            |node: Node| if self.variant == Variant::Ansi { [0, 4, 5, node.0] } else { [0, 0, 0, node.0] };
        let label = [code(route.from), code(route.to), [SERVICE_ISUP, NATIONAL_NETWORK, 0, 0]].concat();
        m3ua_data(&[&label, message].concat())
    }

    fn mtp3(&self, route: Route, message: &[u8]) -> Vec<u8> {
        let label = match self.variant {
            Variant::Ansi => vec![route.to.0, 5, 4, route.from.0, 5, 4, 0],
            Variant::Itu => (u32::from(route.from.0) << 14 | u32::from(route.to.0)).to_le_bytes().into(),
        };
        [&[NATIONAL_NETWORK << 6 | SERVICE_ISUP][..], &label, message].concat()
    }
}

#[derive(Clone, Copy)]
pub struct Circuit<'a> {
    trunks: &'a Trunks,
    cic: u16,
}

impl Circuit<'_> {
    pub fn at(&self, time: Duration) -> Moment<'_, Self> {
        Moment { place: self, time }
    }
}

impl<'a> Moment<'_, Circuit<'a>> {
    /// The switch sends it.
    pub fn seize(self, iam: Iam) -> Seizure<'a> {
        let seizure = Seizure { circuit: *self.place, time: self.time };
        self.signal(Switch, InitialAddress(iam));
        seizure
    }

    pub fn signal(self, from: End, signal: Signal) {
        let Circuit { trunks, cic } = *self.place;
        trunks.send(self.time, from, &signal.bytes(cic, trunks.variant));
    }

    /// A REL, and the far end's RLC.
    pub fn release(self, from: End, cause: u8) {
        self.place.at(self.time + HOP).signal(from.far(), ReleaseComplete);
        self.signal(from, Release(cause));
    }
}

/// Dropping it leaves the IAM unanswered.
pub struct Seizure<'a> {
    circuit: Circuit<'a>,
    time: Duration,
}

impl Seizure<'_> {
    pub fn answer_after(self, latency: Duration, signal: Signal) {
        self.circuit.at(self.time + latency).signal(Router, signal);
    }
}

#[derive(Clone)]
pub enum Signal {
    InitialAddress(Iam),
    AddressComplete,
    Connect,
    Answered,
    /// With its event.
    Progress(u8),
    /// With its cause.
    Release(u8),
    ReleaseComplete,
    Reset,
    /// With the count of further circuits.
    GroupReset(u8),
    /// The bytes from the message type on.
    Raw(Vec<u8>),
}

impl Signal {
    pub fn bytes(&self, cic: u16, variant: Variant) -> Vec<u8> {
        const FREE_ORDINARY_SUBSCRIBER: [u8; 2] = [0x14, 0x04];
        const FROM_THE_LOCAL_NETWORK: u8 = 0x82;
        let [first, second] = FREE_ORDINARY_SUBSCRIBER;
        let message = match self {
            InitialAddress(iam) => iam.bytes(variant),
            AddressComplete => vec![0x06, first, second, 0],
            Connect => vec![0x07, first, second, 0],
            Answered => vec![0x09, 0],
            Progress(event) => vec![0x2C, *event, 0],
            Release(cause) => vec![0x0C, 2, 0, 2, FROM_THE_LOCAL_NETWORK, 0x80 | cause],
            ReleaseComplete if variant == Variant::Ansi => vec![0x10],
            ReleaseComplete => vec![0x10, 0],
            Reset => vec![0x12],
            GroupReset(further) => vec![0x17, 1, 1, *further],
            Raw(bytes) => bytes.clone(),
        };
        [&cic.to_le_bytes()[..], &message].concat()
    }
}

#[derive(Clone)]
pub struct Iam {
    category: u8,
    called: String,
    optional: Vec<u8>,
}

impl Iam {
    pub const EMERGENCY_CATEGORY: u8 = 224;
    pub const PLAIN_LINE: u8 = 0;
    pub const WIRELESS: u8 = 61;
    /// The type of Generic Digits that holds an ESRD.
    pub const LOCATION_IDENTIFICATION: u8 = 13;

    /// From an ordinary subscriber, with no optional parameter.
    pub fn to(called: &str) -> Self {
        Self { category: 10, called: called.into(), optional: Vec::new() }
    }

    /// J-STD-036-A D.1.1.
    pub fn wireline(esrk: Esrk) -> Self {
        Self::to("911").calling(esrk.0).oli(Self::PLAIN_LINE)
    }

    /// D.1.2.
    pub fn ncas(caller: Callback, esrd: &str) -> Self {
        Self::to("911")
            .calling(caller.0)
            .generic_digits(Self::LOCATION_IDENTIFICATION, esrd)
            .oli(Self::WIRELESS)
    }

    /// D.1.3.
    pub fn cas(caller: Callback, esrd: &str, position: &[u8]) -> Self {
        Self::ncas(caller, esrd).with(0x81, position)
    }

    pub fn category(self, category: u8) -> Self {
        Self { category, ..self }
    }

    pub fn calling(self, number: &str) -> Self {
        const FROM_THE_NETWORK: u8 = 3;
        self.with(0x0A, &party_number(number, FROM_THE_NETWORK))
    }

    pub fn charged_to(self, number: &str) -> Self {
        self.with(0xEB, &party_number(number, 0))
    }

    pub fn generic_digits(self, digits_type: u8, number: &str) -> Self {
        let scheme = (number.len() % 2) as u8;
        self.with(0xC1, &[vec![scheme << 5 | digits_type], bcd(number)].concat())
    }

    pub fn oli(self, line: u8) -> Self {
        self.with(0xEA, &[line])
    }

    /// Adds an optional parameter.
    pub fn with(mut self, code: u8, value: &[u8]) -> Self {
        self.optional.extend([&[code, value.len() as u8], value].concat());
        self
    }

    fn bytes(&self, variant: Variant) -> Vec<u8> {
        const SPEECH_SERVICE: [u8; 4] = [3, 0x80, 0x90, 0xA2];
        const AUDIO_MEDIUM: u8 = 3;
        let head = [0x01, 0, 0x60, 0, self.category];
        let called = party_number(&self.called, 0);
        let length = called.len() as u8;
        let to_optional = |before: u8| if self.optional.is_empty() { 0 } else { before + length + 2 };
        let middle = match variant {
            Variant::Ansi => [&[3, 6, to_optional(4)][..], &SPEECH_SERVICE].concat(),
            Variant::Itu => vec![AUDIO_MEDIUM, 2, to_optional(0)],
        };
        let end: &[u8] = if self.optional.is_empty() { &[] } else { &[0] };
        [&head[..], &middle, &[length], &called, &self.optional, end].concat()
    }
}

/// A national number in E.164's plan.
fn party_number(number: &str, screening: u8) -> Vec<u8> {
    const NATIONAL: u8 = 3;
    const E164: u8 = 0x10;
    let is_odd = (number.len() % 2) as u8;
    [vec![is_odd << 7 | NATIONAL, E164 | screening], bcd(number)].concat()
}
