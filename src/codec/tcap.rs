//! ANSI TCAP (T1.114) packages and components, as decoded.

use std::fmt;
use std::num::NonZeroU32;

use arrayvec::ArrayVec;

use super::ber::Element;
use super::codes::{ErrorName, coded};
use super::decoder::Defect;
use super::operation::{Operation, OperationCode};
use super::parameters::{Parameter, Parameters};
use crate::base::text::Hex;

pub const TRANSACTION_ID: u8 = 0xC7;
pub const DIALOGUE_PORTION: u8 = 0xF9;
pub const COMPONENT_SEQUENCE: u8 = 0xE8;
pub const PARAMETER_SET: u8 = 0xF2;
pub const PRIVATE_OPERATION: u8 = 0xD1;
pub const PRIVATE_ERROR: u8 = 0xD4;

coded! {
    pub enum PackageType {
        Unidirectional = 0xE1 "unidirectional" "Unidirectional",
        Query = 0xE2 "query-with-permission" "Query With Permission",
        QueryWithout = 0xE3 "query-without-permission" "Query Without Permission",
        Response = 0xE4 "response" "Response",
        Conversation = 0xE5 "conversation-with-permission" "Conversation With Permission",
        ConversationWithout = 0xE6 "conversation-without-permission" "Conversation Without Permission",
        Abort = 0xF6 "abort" "Abort",
    }
}

impl PackageType {
    pub fn is_query(self) -> bool {
        matches!(self, Self::Query | Self::QueryWithout)
    }

    pub fn is_conversation(self) -> bool {
        matches!(self, Self::Conversation | Self::ConversationWithout)
    }
}

coded! {
    pub enum ComponentType {
        Invoke = 0xE9 "invoke" "Invoke (Last)",
        Result = 0xEA "return-result" "Return Result (Last)",
        Error = 0xEB "return-error" "Return Error",
        Reject = 0xEC "reject" "Reject",
        InvokeNotLast = 0xED "invoke-not-last" "Invoke (Not Last)",
        ResultNotLast = 0xEE "return-result-not-last" "Return Result (Not Last)",
    }
}

/// One transaction ID: four octets when lawful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tid {
    value: u64,
    /// One more than the length, so that an absent ID takes no more room.
    beyond: NonZeroU32,
}

impl Tid {
    /// Of an overlong ID, the last eight octets count.
    pub fn new(bytes: &[u8]) -> Self {
        let value = match *bytes {
            [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
            _ => bytes.iter().fold(0, |value: u64, byte| value << 8 | u64::from(*byte)),
        };
        Self { value, beyond: NonZeroU32::MIN.saturating_add(bytes.len().min(8) as u32) }
    }

    pub fn octets(self) -> ArrayVec<u8, 8> {
        self.value.to_be_bytes().into_iter().skip(9 - self.beyond.get() as usize).collect()
    }
}

impl fmt::Display for Tid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.octets()).fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode {
    pub national: bool,
    pub code: u16,
}

impl ErrorCode {
    pub fn name(self) -> ErrorName {
        match u8::try_from(self.code) {
            _ if self.national => ErrorName::Undefined,
            Ok(137) => ErrorName::SystemFailure,
            code => code.ok().and_then(ErrorName::defined).unwrap_or(ErrorName::Undefined),
        }
    }
}

/// Why a component was rejected or a transaction aborted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Reject {
        kind: u8,
        specifier: u8,
    },
    /// No cause means that the user, not TCAP, aborted.
    Abort {
        cause: Option<u8>,
    },
}

const TRANSACTION_PROBLEMS: &[&str] = &[
    "unrecognized-package-type",
    "incorrect-transaction-portion",
    "badly-structured-transaction-portion",
    "unassigned-responding-transaction-id",
    "permission-to-release-problem",
    "resource-unavailable",
    // The rest are abort causes only.
    "unrecognized-dialogue-portion-id",
    "badly-structured-dialogue-portion",
    "missing-dialogue-portion",
    "inconsistent-dialogue-portion",
];

const PROBLEMS: &[(&str, &[&str])] = &[
    (
        "general",
        &[
            "unrecognized-component-type",
            "incorrect-component-portion",
            "badly-structured-component-portion",
            "incorrect-component-coding",
        ],
    ),
    (
        "invoke",
        &[
            "duplicate-invoke-id",
            "unrecognized-operation-code",
            "incorrect-parameter",
            "unrecognized-correlation-id",
        ],
    ),
    ("result", &["unrecognized-correlation-id", "unexpected-result", "incorrect-parameter"]),
    (
        "error",
        &[
            "unrecognized-correlation-id",
            "unexpected-return-error",
            "unrecognized-error",
            "unexpected-error",
            "incorrect-parameter",
        ],
    ),
    ("transaction", TRANSACTION_PROBLEMS.split_at(6).0),
];

/// `type/specifier` or `abort/cause`, with numbers where there is no name.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let index = |code: u8| usize::from(code).wrapping_sub(1);
        let ((kind, names), code) = match *self {
            Self::Abort { cause: None } => return f.write_str("abort/user"),
            Self::Abort { cause: Some(cause) } => (("abort", TRANSACTION_PROBLEMS), cause),
            Self::Reject { kind, specifier } => match PROBLEMS.get(index(kind)) {
                Some(row) => (*row, specifier),
                None => return write!(f, "{kind}/{specifier}"),
            },
        };
        match names.get(index(code)) {
            Some(name) => write!(f, "{kind}/{name}"),
            None => write!(f, "{kind}/{code}"),
        }
    }
}

/// A parameter as it lay in the message.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// Absent for a tag that the operation does not have.
    pub parameter: Option<Parameter>,
    pub element: Element,
    /// Its value is whole and is the first of its kind, so it was read.
    pub is_read: bool,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub element: Element,
    pub kind: Option<ComponentType>,
    pub id_element: Option<Element>,
    /// The invoke ID, or in an answer the ID that it echoes.
    pub id: Option<u8>,
    /// The operation, error or problem code.
    pub code_element: Option<Element>,
    pub operation_code: Option<OperationCode>,
    pub error: Option<ErrorCode>,
    pub problem: Option<Problem>,
    pub set_element: Option<Element>,
    /// What the parameters were read as.
    pub operation: &'static Operation,
    pub found: Vec<Found>,
    /// One bit for each [`Parameter`] in `found`.
    pub(super) present: u64,
    pub parameters: Parameters,
}

impl Component {
    #[inline(always)]
    pub(super) fn new(element: Element, found: Vec<Found>) -> Self {
        Self {
            element,
            kind: ComponentType::defined(element.tag().octet),
            id_element: None,
            id: None,
            code_element: None,
            operation_code: None,
            error: None,
            problem: None,
            set_element: None,
            operation: &Operation::OTHER,
            found,
            present: 0,
            parameters: Parameters::default(),
        }
    }

    /// A component of unknown type counts as an Invoke if it names an operation.
    pub fn is_invoke(&self) -> bool {
        match self.kind {
            Some(kind) => matches!(kind, ComponentType::Invoke | ComponentType::InvokeNotLast),
            None => self.operation_code.is_some(),
        }
    }

    pub fn is_result(&self) -> bool {
        matches!(self.kind, Some(ComponentType::Result | ComponentType::ResultNotLast))
    }

    pub fn has(&self, parameter: Parameter) -> bool {
        self.present >> parameter as u32 & 1 == 1
    }

    pub fn element_of(&self, parameter: Parameter) -> Option<Element> {
        if !self.has(parameter) {
            return None;
        }
        self.found.iter().find(|found| found.parameter == Some(parameter)).map(|found| found.element)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Package {
    pub element: Element,
    pub kind: Option<PackageType>,
    pub tid_element: Option<Element>,
    /// The sender's ID in a Query or Conversation; the receiver's in a Response or Abort.
    pub tid: Option<Tid>,
    /// The receiver's ID in a Conversation.
    pub peer_tid: Option<Tid>,
    pub abort: Option<Problem>,
    pub components: Vec<Component>,
    pub defects: Vec<Defect>,
}

impl Package {
    /// Empties it and keeps its allocations, but for one that is returned for the next component.
    #[inline]
    pub(super) fn clear(&mut self) -> Vec<Found> {
        let Self { element, kind, tid_element, tid, peer_tid, abort, components, defects } = self;
        (*element, *kind, *tid_element, *tid, *peer_tid, *abort) = Default::default();
        let mut spare =
            components.first_mut().map(|first| std::mem::take(&mut first.found)).unwrap_or_default();
        spare.clear();
        components.clear();
        defects.clear();
        spare
    }

    /// The ID by which the receiver knows the transaction, where the package can answer one.
    pub fn answered_tid(&self) -> Option<Tid> {
        match self.kind {
            Some(PackageType::Unidirectional) => None,
            _ => self.peer_tid.or(self.tid),
        }
    }

    /// Lengths, nesting or the envelope are broken, so what seems absent may just be unread.
    pub fn is_malformed(&self) -> bool {
        self.defects.iter().any(|defect| defect.kind.is_structural())
    }
}
