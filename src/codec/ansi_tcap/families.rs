//! Which protocol and operation an operation code names.

use super::{ansi41, esp, lsp};
use crate::codec::message::{CodeSpace, FamilyCode};
use crate::codec::operation::{Operation, Protocol};

struct Family {
    code: u8,
    listed: &'static [Operation],
    /// How to read an operation that is not listed.
    unlisted: &'static Operation,
}

const FAMILIES: &[Family] = &[
    Family { code: 1, listed: esp::OPERATIONS, unlisted: &esp::UNLISTED },
    Family { code: 2, listed: lsp::OPERATIONS, unlisted: &lsp::UNLISTED },
    Family { code: 9, listed: ansi41::OPERATIONS, unlisted: &ansi41::UNLISTED },
];

/// The row for an operation code, if its family is known. National codes belong to other services.
pub fn find_operation(code: FamilyCode) -> Option<&'static Operation> {
    if code.space == CodeSpace::National {
        return None;
    }
    let family = FAMILIES.iter().find(|family| family.code == code.family)?;
    let listed = family.listed.iter().find(|operation| operation.specifier == code.specifier);
    Some(listed.unwrap_or(family.unlisted))
}

/// How to read a message of a protocol on ANSI TCAP when its operation is not known.
pub fn unlisted_in_family(protocol: Protocol) -> &'static Operation {
    let family = FAMILIES.iter().find(|family| family.unlisted.protocol == protocol);
    family.map_or(&Operation::OTHER, |family| family.unlisted)
}

impl Operation {
    pub const ESPOSREQ: &'static Self = &esp::OPERATIONS[0];
}
