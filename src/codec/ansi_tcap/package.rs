//! A package as decoded: the envelope and its components.

use super::component::Component;
use super::problem::Problem;
use super::tid::Tid;
use crate::codec::ber::Element;
use crate::codec::codes::coded;
use crate::codec::defect::Defect;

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
    /// Empties it and keeps its allocations.
    #[inline]
    pub(super) fn clear(&mut self) {
        let Self { element, kind, tid_element, tid, peer_tid, abort, components, defects } = self;
        *element = Element::default();
        *kind = None;
        *tid_element = None;
        *tid = None;
        *peer_tid = None;
        *abort = None;
        components.clear();
        defects.clear();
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
