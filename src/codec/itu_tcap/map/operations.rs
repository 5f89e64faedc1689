//! The three operations that are read.

use crate::base::time::Elapsed;
use crate::codec::operation::NodeRole::{Hlr, Mpc, Msc};
use crate::codec::operation::{Answer, CallRole, Operation, ParameterLayout, Protocol, always};
use crate::codec::parameters::Parameter::{self, *};

pub(super) const PSL: u8 = 83;
pub(super) const SRILCS: u8 = 85;
pub(super) const SLR: u8 = 86;

pub const UNLISTED: Operation =
    Operation { protocol: Protocol::Map, answer: Answer::Awaited(Elapsed::seconds(30)), ..Operation::OTHER };

pub const OPERATIONS: &[Operation] = &[
    Operation {
        specifier: SLR,
        name: Some("slr"),
        title: "Subscriber Location Report",
        source: Some("J-STD-036-A table 5-1; 3GPP TS 29.002"),
        role: CallRole::Reports,
        nodes: always(Msc, Mpc),
        request: needing(&[&[LcsEvent], &[LcsClient], &[SwitchNumber]]),
        ..UNLISTED
    },
    Operation {
        specifier: PSL,
        name: Some("psl"),
        title: "Provide Subscriber Location",
        source: Some("J-STD-036-A table 5-3; 3GPP TS 29.002"),
        answer: Answer::Awaited(Elapsed::seconds(60)),
        role: CallRole::LocatesForClient,
        nodes: always(Mpc, Msc),
        request: needing(&[&[LocationType], &[GmlcNumber], &[BareImsi, Msisdn]]),
        result: needing(&[&[Estimate]]),
        ..UNLISTED
    },
    Operation {
        specifier: SRILCS,
        name: Some("srilcs"),
        title: "Send Routing Info for LCS",
        nodes: always(Mpc, Hlr),
        ..UNLISTED
    },
];

/// The tags are in `layouts`, since MAP's nest and some go by position.
const fn needing(mandatory: &'static [&'static [Parameter]]) -> ParameterLayout {
    ParameterLayout { tags: &[], mandatory }
}

pub fn find_operation(code: i32) -> Option<&'static Operation> {
    OPERATIONS.iter().find(|operation| i32::from(operation.specifier) == code)
}
