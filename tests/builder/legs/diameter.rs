//! Diameter, between LTE's core and the GMLC, on any link. The MME stands where the ESME does.
//!
//! ```text
//! let slg = scenario.at(0.s()).connect(GMLC, MME);
//! slg.at(1.s()).command(Esme, report(Event::Origination, PHONE)).answer_after(40.ms(), success());
//! slg.at(5.s()).command(Mpc, provide_location(PHONE)).answer_after(2.s(), located(ANYTOWN));
//! ```

use super::gad;
use crate::builder::*;

pub const DIAMETER_PORT: u16 = 3868;
pub const MME: Listener = Listener::host(40).port(DIAMETER_PORT);
/// It has the MPC's address.
pub const GMLC: Dialer = MPC.port(40_400);

const THREE_GPP: u32 = 10_415;
const SLG: u32 = 16_777_255;
const SLH: u32 = 16_777_291;
const S6A: u32 = 16_777_251;

const REQUEST: u8 = 0x80;
const PROXIABLE: u8 = 0x40;
const SENT_AGAIN: u8 = 0x10;

/// The codes of AVPs. Those from 700 up are 3GPP's.
pub mod code {
    pub const USER_NAME: u32 = 1;
    pub const SESSION_ID: u32 = 263;
    pub const ORIGIN_HOST: u32 = 264;
    pub const VENDOR_ID: u32 = 266;
    pub const RESULT_CODE: u32 = 268;
    pub const ROUTE_RECORD: u32 = 282;
    pub const ORIGIN_REALM: u32 = 296;
    pub const EXPERIMENTAL_RESULT: u32 = 297;
    pub const EXPERIMENTAL_RESULT_CODE: u32 = 298;
    pub const MSISDN: u32 = 701;
    pub const CLIENT_TYPE: u32 = 1241;
    pub const ESTIMATE: u32 = 1242;
    pub const IMEI: u32 = 1402;
    pub const LOCATION_TYPE: u32 = 2500;
    pub const ESTIMATE_AGE: u32 = 2514;
    pub const LTE_CELL: u32 = 2517;
    pub const EVENT: u32 = 2518;
}

#[derive(Clone)]
pub struct Avp {
    pub code: u32,
    pub vendor: Option<u32>,
    pub value: Vec<u8>,
}

impl Avp {
    pub fn new(code: u32, value: impl Into<Vec<u8>>) -> Self {
        Self { code, vendor: (code >= 700).then_some(THREE_GPP), value: value.into() }
    }

    pub fn number(code: u32, number: u32) -> Self {
        Self::new(code, number.to_be_bytes())
    }

    pub fn group(code: u32, members: &[Self]) -> Self {
        Self::new(code, members.iter().flat_map(Self::octets).collect::<Vec<_>>())
    }

    fn octets(&self) -> Vec<u8> {
        const MANDATORY: u32 = 0x4000_0000;
        const HAS_VENDOR: u32 = 0x8000_0000;
        let length = self.value.len() as u32;
        let header = match self.vendor {
            Some(vendor) => vec![self.code, HAS_VENDOR | MANDATORY | (12 + length), vendor],
            None => vec![self.code, MANDATORY | (8 + length)],
        };
        let mut bytes: Vec<_> = header.into_iter().flat_map(u32::to_be_bytes).collect();
        bytes.extend(&self.value);
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        bytes
    }
}

/// An empty identity is left out.
#[derive(Clone, Copy)]
pub struct Phone<'a> {
    /// North American, without its country code.
    pub number: &'a str,
    pub imsi: &'a str,
    pub imei: &'a str,
}

pub const PHONE: Phone = Phone { number: CALLER.0, imsi: "310150000004400", imei: "001001005550100" };

impl Phone<'_> {
    fn avps(self) -> Vec<Avp> {
        let with_country_code =
            if self.number.is_empty() { String::new() } else { format!("1{}", self.number) };
        let nibble = |digit: Option<&u8>| digit.map_or(0x0F, |digit| digit - b'0');
        let pairs = with_country_code.as_bytes().chunks(2);
        let tbcd: Vec<_> = pairs.map(|pair| nibble(pair.first()) | nibble(pair.get(1)) << 4).collect();
        let avps = [
            Avp::new(code::USER_NAME, self.imsi),
            Avp::new(code::MSISDN, tbcd),
            Avp::new(code::IMEI, self.imei),
        ];
        avps.into_iter().filter(|avp| !avp.value.is_empty()).collect()
    }
}

#[derive(Clone, Copy)]
pub enum Event {
    Origination = 0,
    Release = 1,
    MobileOriginated = 2,
    Handover = 3,
}

#[derive(Clone, Copy)]
pub struct Ids {
    pub hop_by_hop: u32,
    pub end_to_end: u32,
}

#[derive(Clone)]
pub struct Command {
    application: u32,
    code: u32,
    flags: u8,
    /// Unless the story gives them, both are the time of sending in milliseconds.
    ids: Option<Ids>,
    pub avps: Vec<Avp>,
}

impl Command {
    fn new(application: u32, code: u32, host: &str, own: Vec<Avp>) -> Self {
        let session = (application != 0).then(|| Avp::new(code::SESSION_ID, format!("{host};1;1")));
        let origin = [Avp::new(code::ORIGIN_HOST, host), Avp::new(code::ORIGIN_REALM, "example.net")];
        let flags = if application == 0 { REQUEST } else { REQUEST | PROXIABLE };
        Self {
            application,
            code,
            flags,
            ids: None,
            avps: session.into_iter().chain(origin).chain(own).collect(),
        }
    }

    /// It takes the place of any AVP with its code.
    pub fn with(self, avp: Avp) -> Self {
        self.without(avp.code).and(avp)
    }

    pub fn and(mut self, avp: Avp) -> Self {
        self.avps.push(avp);
        self
    }

    pub fn without(mut self, code: u32) -> Self {
        self.avps.retain(|avp| avp.code != code);
        self
    }

    /// With a fresh estimate: a circle of 21 m.
    pub fn at_point(self, centre: Point) -> Self {
        estimate(centre).into_iter().fold(self, Self::with)
    }

    pub fn numbered(self, id: u32) -> Self {
        Self { ids: Some(Ids { hop_by_hop: id, end_to_end: id }), ..self }
    }

    /// A numbered command, as a relay passes it on.
    pub fn relayed(self, hop_by_hop: u32) -> Self {
        self.on_hop(hop_by_hop).with(Avp::new(code::ROUTE_RECORD, "relay.example.net"))
    }

    /// A numbered command, as its sender repeats it after a failure.
    pub fn sent_again(self, hop_by_hop: u32) -> Self {
        Self { flags: self.flags | SENT_AGAIN, ..self.on_hop(hop_by_hop) }
    }

    fn on_hop(self, hop_by_hop: u32) -> Self {
        Self { ids: Some(Ids { hop_by_hop, ..self.ids.unwrap() }), ..self }
    }

    /// Of a numbered command.
    pub fn octets(&self) -> Vec<u8> {
        self.message(self.flags, &self.avps)
    }

    /// The answer to a numbered command.
    pub fn answer(&self, reply: Reply) -> Vec<u8> {
        let session = self.avps.iter().filter(|avp| avp.code == code::SESSION_ID).cloned();
        let origin =
            [Avp::new(code::ORIGIN_HOST, "peer.example.net"), Avp::new(code::ORIGIN_REALM, "example.net")];
        self.message(self.flags & PROXIABLE, &session.chain(reply.0).chain(origin).collect::<Vec<_>>())
    }

    fn message(&self, flags: u8, avps: &[Avp]) -> Vec<u8> {
        const VERSION: u32 = 0x0100_0000;
        let Ids { hop_by_hop, end_to_end } = self.ids.unwrap();
        let body: Vec<_> = avps.iter().flat_map(Avp::octets).collect();
        let length = 20 + body.len() as u32;
        let header =
            [VERSION | length, u32::from(flags) << 24 | self.code, self.application, hop_by_hop, end_to_end];
        [header.map(u32::to_be_bytes).concat(), body].concat()
    }
}

/// An lrr, with the phone's cell and no estimate.
pub fn report(event: Event, phone: Phone) -> Command {
    let own = [vec![Avp::number(code::EVENT, event as u32)], phone.avps(), vec![cell()]];
    Command::new(SLG, 8_388_621, "mme.example.net", own.concat())
}

/// A plr from emergency services, for the current position.
pub fn provide_location(phone: Phone) -> Command {
    let own = [vec![Avp::number(code::LOCATION_TYPE, 0), Avp::number(code::CLIENT_TYPE, 0)], phone.avps()];
    Command::new(SLG, 8_388_620, "gmlc.example.net", own.concat())
}

/// An rir.
pub fn routing_info(phone: Phone) -> Command {
    Command::new(SLH, 8_388_622, "gmlc.example.net", Phone { imei: "", ..phone }.avps())
}

/// Ordinary traffic of S6a.
pub fn update_location(phone: Phone) -> Command {
    Command::new(S6A, 316, "mme.example.net", phone.avps())
}

pub fn watchdog() -> Command {
    Command::new(0, 280, "mme.example.net", Vec::new())
}

/// 310-150-1688577.
fn cell() -> Avp {
    Avp::new(code::LTE_CELL, [0x13, 0x00, 0x51, 0x00, 0x19, 0xC4, 0x01])
}

fn estimate(centre: Point) -> [Avp; 2] {
    [Avp::new(code::ESTIMATE, gad::circle(centre, WITHIN_21_M)), Avp::number(code::ESTIMATE_AGE, 0)]
}

/// What an answer says.
#[derive(Clone)]
pub struct Reply(pub Vec<Avp>);

pub const UNABLE_TO_DELIVER: u32 = 3002;
pub const UNABLE_TO_COMPLY: u32 = 5012;
pub const UNREACHABLE_USER: u32 = 4221;
pub const POSITIONING_FAILED: u32 = 4225;

pub fn success() -> Reply {
    result_code(2001)
}

pub fn located(centre: Point) -> Reply {
    Reply([success().0, estimate(centre).into(), vec![cell()]].concat())
}

pub fn result_code(result: u32) -> Reply {
    Reply(vec![Avp::number(code::RESULT_CODE, result)])
}

pub fn experimental_result(result: u32) -> Reply {
    let members =
        [Avp::number(code::VENDOR_ID, THREE_GPP), Avp::number(code::EXPERIMENTAL_RESULT_CODE, result)];
    Reply(vec![Avp::group(code::EXPERIMENTAL_RESULT, &members)])
}

impl<'a, L: Link> Moment<'a, L> {
    pub fn command(self, from: Side, command: Command) -> PendingCommand<'a, L> {
        let command =
            if command.ids.is_some() { command } else { command.numbered(self.time.as_millis() as u32) };
        self.place.deliver(self.time, from, command.octets());
        PendingCommand { sent: self, responder: from.peer(), command }
    }

    /// A watchdog, and its answer 9 ms later.
    pub fn watchdog(self) {
        self.command(Esme, watchdog()).answer_after(9.ms(), success());
    }
}

/// Dropping it leaves the request unanswered.
pub struct PendingCommand<'a, L> {
    sent: Moment<'a, L>,
    responder: Side,
    command: Command,
}

impl<L: Link> PendingCommand<'_, L> {
    pub fn answer_after(self, latency: Duration, reply: Reply) {
        self.sent.place.deliver(self.sent.time + latency, self.responder, self.command.answer(reply));
    }
}
