//! Encodes ANSI TCAP (T1.114).

/// A tag's octets as one number.
pub type Tag = u32;

pub mod tcap_tag {
    use super::Tag;

    pub const QUERY: Tag = 0xE2;
    pub const RESPONSE: Tag = 0xE4;
    pub const ABORT: Tag = 0xF6;
    pub const TRANSACTION_ID: Tag = 0xC7;
    pub const ABORT_CAUSE: Tag = 0xD7;
    pub const COMPONENTS: Tag = 0xE8;
    pub const INVOKE: Tag = 0xE9;
    pub const RETURN_RESULT: Tag = 0xEA;
    pub const RETURN_ERROR: Tag = 0xEB;
    pub const REJECT: Tag = 0xEC;
    pub const COMPONENT_ID: Tag = 0xCF;
    pub const PRIVATE_OPERATION: Tag = 0xD1;
    pub const PRIVATE_ERROR: Tag = 0xD4;
    pub const PROBLEM: Tag = 0xD5;
    pub const PARAMETER_SET: Tag = 0xF2;
}

use tcap_tag::*;

/// Every Invoke has this ID.
pub const INVOKE_ID: &[u8] = &[1];

#[derive(Clone, Copy)]
pub struct Tid(pub u32);

#[derive(Clone, Copy, PartialEq)]
pub struct Operation {
    pub family: u8,
    pub specifier: u8,
}

pub struct Problem {
    pub kind: u8,
    pub specifier: u8,
}

pub fn tlv(tag: Tag, value: &[u8]) -> Vec<u8> {
    const TWO_LENGTH_OCTETS: u8 = 0x82;
    let mut element = Vec::with_capacity(value.len() + 5);
    element.extend(tag.to_be_bytes().into_iter().skip_while(|octet| *octet == 0));
    if value.len() < 128 {
        element.push(value.len() as u8);
    } else {
        element.push(TWO_LENGTH_OCTETS);
        element.extend((value.len() as u16).to_be_bytes());
    }
    element.extend(value);
    element
}

pub fn constructed(tag: Tag, elements: &[Vec<u8>]) -> Vec<u8> {
    tlv(tag, &elements.concat())
}

pub fn query(tid: Tid, component: &[u8]) -> Vec<u8> {
    constructed(QUERY, &[transaction_id(tid), tlv(COMPONENTS, component)])
}

pub fn response(tid: Tid, component: &[u8]) -> Vec<u8> {
    constructed(RESPONSE, &[transaction_id(tid), tlv(COMPONENTS, component)])
}

pub fn abort(tid: Tid, cause: u8) -> Vec<u8> {
    constructed(ABORT, &[transaction_id(tid), tlv(ABORT_CAUSE, &[cause])])
}

fn transaction_id(tid: Tid) -> Vec<u8> {
    tlv(TRANSACTION_ID, &tid.0.to_be_bytes())
}

pub fn invoke(operation: Operation, parameters: &[Vec<u8>]) -> Vec<u8> {
    let code = tlv(PRIVATE_OPERATION, &[operation.family, operation.specifier]);
    constructed(INVOKE, &[tlv(COMPONENT_ID, INVOKE_ID), code, constructed(PARAMETER_SET, parameters)])
}

pub fn return_result(parameters: &[Vec<u8>]) -> Vec<u8> {
    return_result_for(INVOKE_ID, parameters)
}

pub fn return_result_for(component_id: &[u8], parameters: &[Vec<u8>]) -> Vec<u8> {
    constructed(RETURN_RESULT, &[tlv(COMPONENT_ID, component_id), constructed(PARAMETER_SET, parameters)])
}

pub fn return_error(code: u8) -> Vec<u8> {
    constructed(
        RETURN_ERROR,
        &[tlv(COMPONENT_ID, INVOKE_ID), tlv(PRIVATE_ERROR, &[code]), tlv(PARAMETER_SET, &[])],
    )
}

pub fn reject(component_id: &[u8], problem: Problem) -> Vec<u8> {
    let code = tlv(PROBLEM, &[problem.kind, problem.specifier]);
    constructed(REJECT, &[tlv(COMPONENT_ID, component_id), code, tlv(PARAMETER_SET, &[])])
}

/// How an MPC may refuse a request that it already has from another link.
pub fn duplicate_invoke() -> Vec<u8> {
    reject(INVOKE_ID, Problem { kind: 2, specifier: 1 })
}
