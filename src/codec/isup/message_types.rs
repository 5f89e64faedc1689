//! The message types, and the operation of each that is listed.

use crate::base::time::Elapsed;
use crate::codec::operation::{Answer, CallRole, NodeRole, Operation, Protocol, always};

pub const IAM: u8 = 0x01;
pub const CONTINUITY: u8 = 0x05;
pub const ACM: u8 = 0x06;
pub const CON: u8 = 0x07;
pub const ANM: u8 = 0x09;
pub const REL: u8 = 0x0C;
pub const SUSPEND: u8 = 0x0D;
pub const RESUME: u8 = 0x0E;
pub const RLC: u8 = 0x10;
pub const CONTINUITY_CHECK: u8 = 0x11;
pub const RSC: u8 = 0x12;
pub const BLOCKING: u8 = 0x13;
pub const UNBLOCKING_ACKNOWLEDGED: u8 = 0x16;
pub const GRS: u8 = 0x17;
pub const GROUP_BLOCKING: u8 = 0x18;
pub const GROUP_UNBLOCKING_ACKNOWLEDGED: u8 = 0x1B;
pub const GROUP_RESET_ACKNOWLEDGED: u8 = 0x29;
pub const CPG: u8 = 0x2C;
pub const CONFUSION: u8 = 0x2F;

pub const UNLISTED: Operation = Operation {
    protocol: Protocol::Isup,
    title: "Unlisted message",
    answer: Answer::NotDue,
    ..Operation::OTHER
};

const fn listed(specifier: u8, name: &'static str, title: &'static str) -> Operation {
    Operation { specifier, name: Some(name), title, ..UNLISTED }
}

pub const OPERATIONS: &[Operation] = &[
    Operation {
        source: Some("J-STD-036-A D.1"),
        // T7 is 20 to 30 s.
        answer: Answer::Awaited(Elapsed::seconds(30)),
        role: CallRole::Seizes,
        nodes: always(NodeRole::Msc, NodeRole::Router),
        ..listed(IAM, "iam", "Initial Address")
    },
    listed(ACM, "acm", "Address Complete"),
    listed(ANM, "anm", "Answer"),
    listed(REL, "rel", "Release"),
    listed(RLC, "rlc", "Release Complete"),
    listed(CPG, "cpg", "Call Progress"),
    listed(CON, "con", "Connect"),
    listed(RSC, "rsc", "Reset Circuit"),
    listed(GRS, "grs", "Circuit Group Reset"),
];

#[inline]
pub fn find_operation(message_type: u8) -> Option<&'static Operation> {
    OPERATIONS.iter().find(|operation| operation.specifier == message_type)
}
