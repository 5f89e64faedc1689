//! GSM's MAP on ITU TCAP, between the switch and the GMLC.
//!
//! ```text
//! let lg = scenario.ss7_link(TO_GMLC);
//! let report = Report::origination(CALLER).with_esrk(ESRK).located(ANYTOWN);
//! lg.at(1.s()).invoke(SWITCH, report.slr()).end_after(40.ms(), acknowledged());
//! lg.at(9.s()).invoke(GMLC, Enquiry::about(CALLER).psl()).end_after(2.s(), located(ANYTOWN));
//! ```

use super::gad;
use super::itu_tcap::{invoke, return_error, return_result};
use crate::builder::sigtran::{Node, Route};
use crate::builder::*;

pub const TO_GMLC: Route = Route { from: Node(9), to: Node(30) };

/// On a link from the switch to the GMLC.
pub const SWITCH: Side = Side::Esme;
pub const GMLC: Side = Side::Mpc;

pub const IMSI: &str = "310150000004400";
pub const IMEI: &str = "001001005550110";
/// 911, and digits 8 to 14 of `IMEI`.
pub const NON_DIALABLE: Callback = Callback("9110555011");

const SWITCH_NUMBER: &str = "3035550101";
const GMLC_NUMBER: &str = "3035550102";

pub const PSL: u8 = 83;
pub const SRILCS: u8 = 85;
pub const SLR: u8 = 86;

const SEQUENCE: Tag = 0x30;
const OCTET_STRING: Tag = 0x04;
const ENUMERATED: Tag = 0x0A;

#[derive(Clone, Copy)]
pub enum Event {
    Origination = 0,
    Release = 1,
    MobileOriginated = 2,
    Handover = 5,
}

#[derive(Clone, Copy)]
pub enum Client {
    Emergency = 0,
    ValueAdded = 1,
}

#[derive(Clone, Copy)]
pub enum MapError {
    AbsentSubscriber = 27,
    SystemFailure = 34,
    ResourceLimitation = 51,
    UnauthorizedLcsClient = 53,
    PositionMethodFailure = 54,
}

impl MapError {
    pub fn bare(self) -> Vec<u8> {
        return_error(self as u8, &[])
    }

    pub fn with_diagnostic(self, code: u8) -> Vec<u8> {
        return_error(self as u8, &tlv(SEQUENCE, &tlv(0x80, &[code])))
    }
}

/// The low nibble first, with a filler after an odd count.
pub fn tbcd(number: &str) -> Vec<u8> {
    let octet = |pair: &[u8]| pair.get(1).map_or(0xF0, |high| high << 4) | pair[0] & 0x0F;
    number.as_bytes().chunks(2).map(octet).collect()
}

/// A North American number, in its international form.
pub fn address(number: &str) -> Vec<u8> {
    [vec![0x91], tbcd(&format!("1{number}"))].concat()
}

/// The fields of an argument: those that go by position, and then the rest by rising tag.
#[derive(Clone)]
struct Fields {
    leading: Vec<Vec<u8>>,
    tagged: Vec<(Tag, Vec<u8>)>,
}

impl Fields {
    fn set(&mut self, tag: Tag, value: &[u8]) {
        self.remove(tag);
        self.tagged.push((tag, value.to_vec()));
        self.tagged.sort_by_key(|(tag, _)| tag & 0x1F);
    }

    fn remove(&mut self, unwanted: Tag) {
        self.tagged.retain(|(tag, _)| *tag != unwanted);
    }

    fn sequence(&self) -> Vec<u8> {
        let tagged = self.tagged.iter().map(|(tag, value)| tlv(*tag, value));
        constructed(SEQUENCE, &self.leading.iter().cloned().chain(tagged).collect::<Vec<_>>())
    }
}

/// A subscriberLocationReport. It names its caller by number alone until told more.
#[derive(Clone)]
pub struct Report(Fields);

impl Report {
    pub const MSISDN: Tag = 0x80;
    pub const ESTIMATE: Tag = 0x85;
    pub const AGE: Tag = 0x86;

    pub fn origination(caller: Callback) -> Self {
        Self::of(Event::Origination, caller)
    }

    pub fn release(caller: Callback) -> Self {
        Self::of(Event::Release, caller)
    }

    pub fn of(event: Event, caller: Callback) -> Self {
        let client = match event {
            Event::MobileOriginated => Client::ValueAdded,
            _ => Client::Emergency,
        };
        let leading = vec![
            tlv(ENUMERATED, &[event as u8]),
            tlv(SEQUENCE, &tlv(0x80, &[client as u8])),
            tlv(SEQUENCE, &tlv(OCTET_STRING, &address(SWITCH_NUMBER))),
        ];
        Self(Fields { leading, tagged: Vec::new() }).with(Self::MSISDN, &address(caller.0))
    }

    pub fn with(mut self, tag: Tag, value: &[u8]) -> Self {
        self.0.set(tag, value);
        self
    }

    pub fn without(mut self, tag: Tag) -> Self {
        self.0.remove(tag);
        self
    }

    /// Leaves out the last of the mandatory fields.
    pub fn without_switch_number(mut self) -> Self {
        self.0.leading.pop();
        self
    }

    pub fn with_imsi(self, imsi: &str) -> Self {
        self.with(0x81, &tbcd(imsi))
    }

    pub fn with_imei(self, imei: &str) -> Self {
        self.with(0x82, &tbcd(imei))
    }

    pub fn with_esrd(self, esrd: &str) -> Self {
        self.with(0x83, &address(esrd))
    }

    pub fn with_esrk(self, esrk: Esrk) -> Self {
        self.with(0x84, &address(esrk.0))
    }

    /// A circle of 21 m, found just now.
    pub fn located(self, centre: Point) -> Self {
        self.with(Self::ESTIMATE, &gad::circle(centre, WITHIN_21_M)).with(Self::AGE, &[0])
    }

    pub fn asking_for_key(self) -> Self {
        self.with(0xA7, &tlv(0xA1, &tlv(0x80, &[])))
    }

    /// 310-150-4660-412.
    pub fn with_cell(self) -> Self {
        self.with(0xAD, &tlv(0x80, &[0x13, 0x00, 0x51, 0x12, 0x34, 0x01, 0x9C]))
    }

    pub fn slr(&self) -> Vec<u8> {
        invoke(SLR, &self.0.sequence())
    }
}

/// A report's result with no key in it.
pub fn acknowledged() -> Vec<u8> {
    return_result(SLR, &tlv(SEQUENCE, &[]))
}

pub fn assigning(esrk: Esrk) -> Vec<u8> {
    return_result(SLR, &tlv(SEQUENCE, &tlv(0x80, &address(esrk.0))))
}

pub fn assigning_esrd(esrd: &str) -> Vec<u8> {
    return_result(SLR, &tlv(SEQUENCE, &tlv(0x81, &address(esrd))))
}

/// A provideSubscriberLocation: an emergency client wants the current position, with the highest priority.
#[derive(Clone)]
pub struct Enquiry(Fields);

impl Enquiry {
    pub const PRIVACY_OVERRIDE: Tag = 0x81;
    pub const MSISDN: Tag = 0x83;
    pub const PRIORITY: Tag = 0x86;

    pub fn about(caller: Callback) -> Self {
        let leading = vec![tlv(SEQUENCE, &tlv(0x80, &[0])), tlv(OCTET_STRING, &address(GMLC_NUMBER))];
        let enquiry = Self(Fields { leading, tagged: Vec::new() }).for_client(Client::Emergency);
        enquiry.with(Self::MSISDN, &address(caller.0)).with(Self::PRIORITY, &[0])
    }

    pub fn with(mut self, tag: Tag, value: &[u8]) -> Self {
        self.0.set(tag, value);
        self
    }

    pub fn without(mut self, tag: Tag) -> Self {
        self.0.remove(tag);
        self
    }

    pub fn of_type(mut self, code: u8) -> Self {
        self.0.leading[0] = tlv(SEQUENCE, &tlv(0x80, &[code]));
        self
    }

    pub fn for_client(self, client: Client) -> Self {
        self.with(0xA0, &tlv(0x80, &[client as u8]))
    }

    pub fn with_imsi(self, imsi: &str) -> Self {
        self.with(0x82, &tbcd(imsi))
    }

    pub fn with_imei(self, imei: &str) -> Self {
        self.with(0x85, &tbcd(imei))
    }

    pub fn psl(&self) -> Vec<u8> {
        invoke(PSL, &self.0.sequence())
    }
}

/// An enquiry's result: a circle of 21 m, found just now.
pub fn located(centre: Point) -> Vec<u8> {
    estimated(&gad::circle(centre, WITHIN_21_M), &[tlv(0x80, &[0])])
}

pub fn estimated(estimate: &[u8], further: &[Vec<u8>]) -> Vec<u8> {
    return_result(PSL, &constructed(SEQUENCE, &[&[tlv(OCTET_STRING, estimate)], further].concat()))
}

/// The GMLC asks the HLR which switch serves a number.
pub fn srilcs(caller: Callback) -> Vec<u8> {
    let subscriber = tlv(0xA1, &tlv(0x81, &address(caller.0)));
    invoke(SRILCS, &constructed(SEQUENCE, &[tlv(0x80, &address(GMLC_NUMBER)), subscriber]))
}

pub fn served_by_the_switch(imsi: &str) -> Vec<u8> {
    let node = tlv(0xA1, &tlv(OCTET_STRING, &address(SWITCH_NUMBER)));
    return_result(SRILCS, &constructed(SEQUENCE, &[tlv(0xA0, &tlv(0x80, &tbcd(imsi))), node]))
}

/// Ordinary traffic: where to deliver a text message to this number.
pub fn short_message_routing(number: Callback) -> Vec<u8> {
    const SEND_ROUTING_INFO_FOR_SM: u8 = 45;
    let fields = [tlv(0x80, &address(number.0)), tlv(0x81, &[0]), tlv(0x82, &address(GMLC_NUMBER))];
    invoke(SEND_ROUTING_INFO_FOR_SM, &constructed(SEQUENCE, &fields))
}
