//! ANSI-41, which the switch speaks.

use super::{CoreResult, HANDSET_DATA, POSITIONING_SERVICE, SERIAL_NUMBER, SWITCH};
use crate::builder::*;

const FLASHREQ: Operation = Operation { family: 9, specifier: 26 };
const ORREQ: Operation = Operation { family: 9, specifier: 47 };
pub const SMDBACK: Operation = Operation { family: 9, specifier: 51 };
pub const SMDFWD: Operation = Operation { family: 9, specifier: 52 };
pub const SMDPP: Operation = Operation { family: 9, specifier: 53 };
const CTRPT: Operation = Operation { family: 9, specifier: 92 };
const GPOSDIR: Operation = Operation { family: 9, specifier: 93 };
pub const GPOSREQ: Operation = Operation { family: 9, specifier: 94 };
pub const ISPOSREQ: Operation = Operation { family: 9, specifier: 95 };
pub const ISPOSREQFWD: Operation = Operation { family: 9, specifier: 96 };

const BILLING_ID: Tag = 0x81;
const SERVING_CELL: Tag = 0x82;
const DIGITS_DIALLED: Tag = 0x84;
const INTER_MSC_CIRCUIT: Tag = 0x86;
const MOBILE_ID: Tag = 0x88;
const ESN: Tag = 0x89;
const MSCID: Tag = 0x95;
const DIRECTORY_NUMBER: Tag = 0x9F5D;
const ORIGINATION_TRIGGERS: Tag = 0x9F62;
const BEARER_DATA: Tag = 0x9F69;
const TELESERVICE: Tag = 0x9F74;
const TRANSACTION_CAPABILITY: Tag = 0x9F7B;
const SERVICE_INDICATOR: Tag = 0x9F_8141;
const ROUTING_DIGITS: Tag = 0x9F_8170;
const POSITION_TIME: Tag = 0x9F_824B;
const GENERIC_DIGITS: Tag = 0x9F_824C;
const GEOGRAPHIC_POSITION: Tag = 0x9F_824D;
const POSITION_INFORMATION: Tag = 0xBF_8250;
const REQUEST_TYPE: Tag = 0x9F_8251;
const POSITION_RESULT: Tag = 0x9F_8252;
const POSITION_SOURCE: Tag = 0x9F_8253;

/// The phone dials 911.
pub fn origination(callback: Callback) -> Vec<u8> {
    dialling("911", callback)
}

pub fn dialling(number: &str, callback: Callback) -> Vec<u8> {
    let parameters = [
        billing_id(),
        mobile_id(),
        dialled(number),
        esn(),
        tlv(MSCID, &SWITCH),
        tlv(ORIGINATION_TRIGGERS, &[0; 4]),
        tlv(TRANSACTION_CAPABILITY, &[0; 2]),
        digits(DIRECTORY_NUMBER, DigitsType::Calling, callback.0),
    ];
    invoke(ORREQ, &parameters)
}

/// An answer to an origination.
pub fn route_by(esrk: Esrk) -> Vec<u8> {
    return_result(&[digits(DIRECTORY_NUMBER, DigitsType::Calling, esrk.0)])
}

/// An answer to an origination, with the ESRK as the number to dial.
pub fn route_by_dialling(esrk: Esrk) -> Vec<u8> {
    return_result(&[dialled(esrk.0)])
}

/// An answer to an origination, after which the ESME has to ask by callback number.
pub fn route_by_esrd() -> Vec<u8> {
    return_result(&[digits(GENERIC_DIGITS, DigitsType::Routing, ESRD)])
}

/// An answer to an origination, with a position for the switch to send along with the call.
pub fn route_with_position() -> Vec<u8> {
    return_result(&[geographic_position()])
}

/// The phone dials 911 as the third party of a call that has been handed off.
pub fn flash() -> Vec<u8> {
    let esrd = digits(ROUTING_DIGITS, DigitsType::Routing, ESRD);
    invoke(FLASHREQ, &[circuit(), mobile_id(), esn(), dialled("911"), esrd])
}

/// A gposreq, an isposreq or an isposreqfwd.
pub fn position_request(operation: Operation, request_type: RequestType) -> Vec<u8> {
    let mut parameters = vec![tlv(REQUEST_TYPE, &[request_type as u8]), mobile_id(), esn()];
    if operation == ISPOSREQFWD {
        parameters.push(circuit());
    }
    invoke(operation, &parameters)
}

/// It names the switch that serves the phone, as the answer to an isposreqfwd must.
pub fn located(taken: Duration) -> Vec<u8> {
    let result = tlv(POSITION_RESULT, &[PositionResult::Updated as u8]);
    return_result(&[result, tlv(MSCID, &SWITCH), position_information(taken)])
}

/// The switch has no position, and tells the MPC where the position equipment should look.
pub fn channel_information() -> Vec<u8> {
    let result = tlv(POSITION_RESULT, &[CoreResult::ChannelInformation as u8]);
    return_result(&[result, tlv(MSCID, &SWITCH), tlv(SERVING_CELL, &412_u16.to_be_bytes())])
}

pub fn handed_off() -> Vec<u8> {
    return_result(&[tlv(POSITION_RESULT, &[PositionResult::CallerHandedOff as u8])])
}

pub fn system_failure() -> Vec<u8> {
    return_result(&[tlv(POSITION_RESULT, &[CoreResult::SystemFailure as u8])])
}

/// The position equipment reports a position unasked.
pub fn position_directive(taken: Duration) -> Vec<u8> {
    invoke(GPOSDIR, &[position_information(taken), mobile_id(), esn()])
}

/// An smdpp, or between two switches an smdfwd or an smdback.
pub fn handset_data(operation: Operation) -> Vec<u8> {
    let mut parameters = vec![
        tlv(BEARER_DATA, &HANDSET_DATA),
        tlv(TELESERVICE, &[]),
        tlv(SERVICE_INDICATOR, &POSITIONING_SERVICE),
        mobile_id(),
    ];
    if operation != SMDPP {
        parameters.push(circuit());
    }
    invoke(operation, &parameters)
}

/// The phone hangs up.
pub fn termination() -> Vec<u8> {
    invoke(CTRPT, &[billing_id(), mobile_id()])
}

fn billing_id() -> Vec<u8> {
    let call_and_segment = [0, 0, 77, 0];
    tlv(BILLING_ID, &[&SWITCH[..], &call_and_segment].concat())
}

fn mobile_id() -> Vec<u8> {
    tlv(MOBILE_ID, &bcd(MIN))
}

fn esn() -> Vec<u8> {
    tlv(ESN, &SERIAL_NUMBER)
}

fn dialled(number: &str) -> Vec<u8> {
    digits(DIGITS_DIALLED, DigitsType::Dialled, number)
}

fn circuit() -> Vec<u8> {
    let group_and_member = [1, 5];
    tlv(INTER_MSC_CIRCUIT, &group_and_member)
}

fn geographic_position() -> Vec<u8> {
    tlv(GEOGRAPHIC_POSITION, &circle(ANYTOWN, WITHIN_21_M))
}

fn position_information(taken: Duration) -> Vec<u8> {
    let time = tlv(POSITION_TIME, &binary_time(taken));
    let source = tlv(POSITION_SOURCE, &[PositionSource::Agps as u8]);
    constructed(POSITION_INFORMATION, &[time, geographic_position(), source])
}
