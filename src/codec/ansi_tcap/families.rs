//! Which protocol and operation an operation code names.

use super::component_codes::{CodeSpace, OperationCode};
use super::{ansi41, esp, lsp};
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
pub fn find_operation(code: OperationCode) -> Option<&'static Operation> {
    if code.space == CodeSpace::National {
        return None;
    }
    let family = FAMILIES.iter().find(|family| family.code == code.family)?;
    let listed = family.listed.iter().find(|operation| operation.specifier == code.specifier);
    Some(listed.unwrap_or(family.unlisted))
}

impl Operation {
    pub const ESPOSREQ: &'static Self = &esp::OPERATIONS[0];

    /// How to read a protocol's message when its operation is not known.
    pub fn unlisted(protocol: Protocol) -> &'static Self {
        let family = FAMILIES.iter().find(|family| family.unlisted.protocol == protocol);
        family.map_or(&Self::OTHER, |family| family.unlisted)
    }

    pub fn names() -> Vec<&'static str> {
        let listed = FAMILIES.iter().flat_map(|family| family.listed);
        let mut names: Vec<_> = listed.filter_map(|operation| operation.name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
