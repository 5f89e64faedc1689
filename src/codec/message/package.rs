//! A package as decoded: the envelope and its components.

use super::component::Component;
use super::problem::Problem;
use super::tid::Tid;
use crate::codec::ber::Element;
use crate::codec::codes::labelled;
use crate::codec::defect::Defect;
use crate::codec::format::WireFormat;

labelled! {
    pub enum PackageType {
        Unidirectional = "unidirectional" "Unidirectional",
        Query = "query-with-permission" "Query With Permission",
        QueryWithout = "query-without-permission" "Query Without Permission",
        Response = "response" "Response",
        Conversation = "conversation-with-permission" "Conversation With Permission",
        ConversationWithout = "conversation-without-permission" "Conversation Without Permission",
        Abort = "abort" "Abort",
        Begin = "begin" "Begin",
        Continue = "continue" "Continue",
        End = "end" "End",
    }
}

/// Where a message stands in its exchange, whatever the wire format calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Opens,
    Continues,
    Ends,
    /// It is no part of an exchange, and nothing answers it.
    Alone,
}

impl PackageType {
    pub fn stage(self) -> Stage {
        match self {
            Self::Query | Self::QueryWithout | Self::Begin => Stage::Opens,
            Self::Conversation | Self::ConversationWithout | Self::Continue => Stage::Continues,
            Self::Response | Self::End | Self::Abort => Stage::Ends,
            Self::Unidirectional => Stage::Alone,
        }
    }
}

/// What an ISUP message does to its circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitSignal {
    pub cic: u16,
    pub act: CircuitAct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CircuitAct {
    /// IAM.
    Seize,
    /// ACM, ANM or CON.
    Accept,
    /// REL.
    Release,
    /// RSC, or GRS for this circuit and `further` ones after it.
    Reset { further: u8 },
    /// It settles nothing.
    Other,
}

/// What a Diameter request keeps from hop to hop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EndToEndId {
    /// A hash of the Origin-Host.
    pub origin: u64,
    pub id: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Package {
    pub format: WireFormat,
    pub element: Element,
    /// In TCAP only.
    pub kind: Option<PackageType>,
    /// Absent where the message does not show it.
    pub stage: Option<Stage>,
    pub tid_element: Option<Element>,
    /// The ID of the side that asked, or where the exchange continues, the sender's.
    pub tid: Option<Tid>,
    /// The receiver's ID, where the exchange continues.
    pub peer_tid: Option<Tid>,
    pub abort: Option<Problem>,
    /// In ISUP, which has no transaction IDs.
    pub circuit: Option<CircuitSignal>,
    /// In a Diameter request.
    pub end_to_end: Option<EndToEndId>,
    pub components: Vec<Component>,
    pub defects: Vec<Defect>,
}

impl Package {
    /// Empties it and keeps its allocations.
    #[inline]
    pub(in crate::codec) fn clear(&mut self, format: WireFormat) {
        let mut components = std::mem::take(&mut self.components);
        let mut defects = std::mem::take(&mut self.defects);
        components.clear();
        defects.clear();
        *self = Self { format, components, defects, ..Self::default() };
    }

    /// The ID by which the receiver knows the transaction, where the package can answer one.
    pub fn answered_tid(&self) -> Option<Tid> {
        match self.stage {
            Some(Stage::Alone) => None,
            _ => self.peer_tid.or(self.tid),
        }
    }

    /// Lengths, nesting or the envelope are broken, so what seems absent may just be unread.
    pub fn is_malformed(&self) -> bool {
        self.defects.iter().any(|defect| defect.kind.is_structural())
    }
}
