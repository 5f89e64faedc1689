//! What the protocol modules declare: their operations and where each parameter sits.

use super::parameters::Parameter;
use super::{ansi41, esp, lsp};
use crate::base::named::named;
use crate::base::time::Elapsed;

named! {
    pub enum Protocol {
        Esp = "esp",
        Lsp = "lsp",
        Ansi41 = "ansi41",
        /// Some other user of ANSI TCAP.
        Other = "other",
    }
}

/// The operation family of each protocol, its operations, and how to read those it does not list.
const FAMILIES: &[(u8, &[Operation], &Operation)] = &[
    (1, esp::OPERATIONS, &esp::UNLISTED),
    (2, lsp::OPERATIONS, &lsp::UNLISTED),
    (9, ansi41::OPERATIONS, &ansi41::UNLISTED),
];

/// The parameters of one request, result or constructed parameter.
#[derive(Debug)]
pub struct ParameterLayout {
    pub slots: &'static [(u32, Parameter)],
    /// Of each group, one must be present.
    pub mandatory: &'static [&'static [Parameter]],
}

impl ParameterLayout {
    pub const EMPTY: Self = Self { slots: &[], mandatory: &[] };

    #[inline]
    pub fn parameter(&self, tag: u32) -> Option<Parameter> {
        // Most layouts number their slots from 0, so look there first.
        let in_place = self.slots.get(tag as usize).filter(|slot| slot.0 == tag);
        in_place.or_else(|| self.slots.iter().find(|slot| slot.0 == tag)).map(|slot| slot.1)
    }
}

/// What an operation means for an emergency call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallRole {
    /// Begins one, if its parameters show an emergency.
    Originates,
    /// Exists only for emergency calls.
    Locates,
    /// Belongs to a call if one is open for its subscriber.
    Accompanies,
    Ends,
    Unrelated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Due within the operation's default timer.
    Within(Elapsed),
    /// Due, but the standard sets no timer, or it is configured.
    Due,
    NotDue,
}

#[derive(Debug)]
pub struct Operation {
    pub protocol: Protocol,
    pub specifier: u8,
    /// The acronym; absent for operations that are only paired and timed.
    pub name: Option<&'static str>,
    pub title: &'static str,
    pub answer: Answer,
    pub role: CallRole,
    pub request: ParameterLayout,
    pub result: ParameterLayout,
    /// The inside of Position Information.
    pub position: &'static ParameterLayout,
}

impl Operation {
    pub const OTHER: Self = Self {
        protocol: Protocol::Other,
        specifier: 0,
        name: None,
        title: "Unlisted operation",
        answer: Answer::Due,
        role: CallRole::Unrelated,
        request: ParameterLayout::EMPTY,
        result: ParameterLayout::EMPTY,
        position: &esp::POSITION_INFORMATION,
    };

    pub const ESPOSREQ: &'static Self = &esp::OPERATIONS[0];

    /// The row for an operation code, if its family is known.
    pub fn find(code: OperationCode) -> Option<&'static Self> {
        // A national code's top bit only says that a reply is required.
        let family = if code.national { code.family & 0x7F } else { code.family };
        let (_, listed, unlisted) = FAMILIES.iter().find(|row| row.0 == family)?;
        Some(listed.iter().find(|operation| operation.specifier == code.specifier).unwrap_or(unlisted))
    }

    /// How to read a protocol's message when its operation is not known.
    pub fn unlisted(protocol: Protocol) -> &'static Self {
        FAMILIES
            .iter()
            .map(|row| row.2)
            .find(|unlisted| unlisted.protocol == protocol)
            .unwrap_or(&Self::OTHER)
    }

    pub fn names() -> Vec<&'static str> {
        let mut names: Vec<_> = FAMILIES.iter().flat_map(|row| row.1).filter_map(|row| row.name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperationCode {
    pub national: bool,
    pub family: u8,
    pub specifier: u8,
}

impl std::fmt::Display for OperationCode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.family, self.specifier)
    }
}
