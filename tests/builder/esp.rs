//! Encodes the position request of E2 and its answers, in NENA's dialect.

use std::ops::Deref;

use super::position::*;
use super::tcap::{Operation, Tag, constructed, invoke, return_error, return_result, tlv};
use super::time::Duration;

pub mod request_tag {
    use super::Tag;

    pub const ESME_ID: Tag = 0xC0;
    pub const REQUEST_TYPE: Tag = 0xC1;
    pub const ESRK: Tag = 0xC2;
    pub const CALLBACK: Tag = 0xC3;
    pub const ESRD: Tag = 0xC4;
}

pub mod result_tag {
    use super::Tag;

    pub const POSITION_RESULT: Tag = 0xC0;
    pub const POSITION_INFORMATION: Tag = 0xE1;
    pub const CALLBACK: Tag = 0xC2;
    pub const ESRD: Tag = 0xC3;
    pub const ESRK_TIME: Tag = 0xC4;
    pub const MIN: Tag = 0xC5;
    pub const IMSI: Tag = 0xC6;
    pub const CALL_STATUS: Tag = 0xC7;
    pub const COMPANY_ID: Tag = 0xC8;
    pub const LOCATION: Tag = 0xCE;
}

#[derive(Clone, Copy)]
pub struct Esrk<'a>(pub &'a str);

#[derive(Clone, Copy)]
pub struct Callback<'a>(pub &'a str);

pub const ESRK: Esrk = Esrk("7205550101");
pub const CALLER: Callback = Callback("3035550142");
pub const ESRD: &str = "7205550190";
pub const MIN: &str = "3035550199";

const ADDRESS: &str =
    "<CEL>412</CEL><SEC>2</SEC><HNO>100</HNO><STN>EXAMPLE</STN><STS>DR</STS><MCN>ANYTOWN</MCN><STA>CO</STA>";

#[derive(Clone, Copy)]
pub enum RequestType {
    Initial = 1,
    Updated = 2,
    UpdatedOrLastKnown = 3,
    Test = 4,
}

/// As an answer, it comes with no other parameter.
#[derive(Clone, Copy)]
pub enum PositionResult {
    Initial = 1,
    Updated = 2,
    LastKnown = 3,
    NotAvailable = 4,
    CallerDisconnected = 5,
    CallerHandedOff = 6,
    Inactive = 7,
    Unresponsive = 8,
    Refused = 9,
    Test = 10,
}

impl PositionResult {
    pub fn parameter(self) -> Vec<u8> {
        tlv(result_tag::POSITION_RESULT, &[self as u8])
    }
}

#[derive(Clone, Copy)]
pub enum ErrorCode {
    SystemFailure = 1,
    UnexpectedDataValue = 3,
    UnrecognizedKey = 4,
}

pub enum DigitsType {
    Unused = 0,
    Dialled = 1,
    Calling = 2,
    Routing = 4,
}

pub fn bcd(number: &str) -> Vec<u8> {
    let octet = |pair: &[u8]| pair.iter().rfold(0, |octet, digit| octet << 4 | (digit - b'0'));
    number.as_bytes().chunks(2).map(octet).collect()
}

pub fn digits(tag: Tag, kind: DigitsType, number: &str) -> Vec<u8> {
    const NATIONAL: u8 = 0;
    const TELEPHONY_IN_BCD: u8 = 0x21;
    tlv(tag, &[&[kind as u8, NATIONAL, TELEPHONY_IN_BCD, number.len() as u8], &bcd(number)[..]].concat())
}

/// Encoded parameters with one-octet tags, for a story to alter.
pub struct Parameters(pub Vec<Vec<u8>>);

impl Parameters {
    /// Puts `parameter` in place of the one with its tag.
    pub fn with(mut self, parameter: Vec<u8>) -> Self {
        let place = self.place_of(parameter[0].into());
        self.0[place] = parameter;
        self
    }

    pub fn without(mut self, tag: Tag) -> Self {
        self.0.remove(self.place_of(tag));
        self
    }

    pub fn and(mut self, parameter: Vec<u8>) -> Self {
        self.0.push(parameter);
        self
    }

    fn place_of(&self, tag: Tag) -> usize {
        self.iter().position(|parameter| Tag::from(parameter[0]) == tag).expect("a parameter with that tag")
    }
}

impl Deref for Parameters {
    type Target = [Vec<u8>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub fn request(request_type: RequestType, esrk: Esrk) -> Parameters {
    keyless_request(request_type).and(digits(request_tag::ESRK, DigitsType::Routing, esrk.0))
}

pub fn request_by_callback(caller: Callback) -> Parameters {
    keyless_request(RequestType::Initial).and(digits(request_tag::CALLBACK, DigitsType::Calling, caller.0))
}

pub fn request_by_callback_and_esrd(caller: Callback, esrd: &str) -> Parameters {
    request_by_callback(caller).and(digits(request_tag::ESRD, DigitsType::Routing, esrd))
}

pub fn keyless_request(request_type: RequestType) -> Parameters {
    Parameters(vec![
        tlv(request_tag::ESME_ID, b"ALI1"),
        tlv(request_tag::REQUEST_TYPE, &[request_type as u8]),
    ])
}

pub fn esposreq(parameters: &[Vec<u8>]) -> Vec<u8> {
    invoke(Operation { family: 1, specifier: 1 }, parameters)
}

pub fn heartbeat() -> Vec<u8> {
    esposreq(&keyless_request(RequestType::Test).and(tlv(request_tag::ESRK, &[])))
}

/// A conforming answer with a position, which was taken when the request was sent.
pub struct Fix<'a> {
    callback: Callback<'a>,
    source: PositionSource,
    uncertainty: Uncertainty,
    centre: Point,
    taken: Option<Duration>,
    result: PositionResult,
    company_id: &'static str,
}

/// Phase I.
pub fn cell_sector(callback: Callback) -> Fix {
    Fix { source: PositionSource::CellSector, uncertainty: WITHIN_2_KM, ..agps(callback) }
}

/// Phase II.
pub fn agps(callback: Callback) -> Fix {
    Fix {
        callback,
        source: PositionSource::Agps,
        uncertainty: WITHIN_21_M,
        centre: ANYTOWN,
        taken: None,
        result: PositionResult::Initial,
        company_id: "ACME",
    }
}

impl Fix<'_> {
    pub fn centred_on(self, centre: Point) -> Self {
        Self { centre, ..self }
    }

    pub fn taken_at(self, time: Duration) -> Self {
        Self { taken: Some(time), ..self }
    }

    pub fn with_result(self, result: PositionResult) -> Self {
        Self { result, ..self }
    }

    pub fn sent_by(self, company_id: &'static str) -> Self {
        Self { company_id, ..self }
    }

    pub fn parameters(self, asked_at: Duration) -> Parameters {
        let shape = circle(self.centre, self.uncertainty);
        let position = position_parts(self.taken.unwrap_or(asked_at), &shape, self.source);
        Parameters(vec![
            self.result.parameter(),
            constructed(result_tag::POSITION_INFORMATION, &position),
            digits(result_tag::CALLBACK, DigitsType::Calling, self.callback.0),
            digits(result_tag::ESRD, DigitsType::Routing, ESRD),
            tlv(result_tag::COMPANY_ID, self.company_id.as_bytes()),
            tlv(result_tag::LOCATION, ADDRESS.as_bytes()),
        ])
    }
}

pub struct Error(pub ErrorCode);

pub trait Answer {
    fn component(self, asked_at: Duration) -> Vec<u8>;
}

impl Answer for Fix<'_> {
    fn component(self, asked_at: Duration) -> Vec<u8> {
        return_result(&self.parameters(asked_at))
    }
}

impl Answer for PositionResult {
    fn component(self, _: Duration) -> Vec<u8> {
        return_result(&[self.parameter()])
    }
}

impl Answer for Error {
    fn component(self, _: Duration) -> Vec<u8> {
        return_error(self.0 as u8)
    }
}

impl Answer for Parameters {
    fn component(self, _: Duration) -> Vec<u8> {
        return_result(&self)
    }
}

/// A component that is already encoded.
impl Answer for Vec<u8> {
    fn component(self, _: Duration) -> Vec<u8> {
        self
    }
}
