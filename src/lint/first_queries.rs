//! Whoever sends a link's first query is taken for the ESME, until a position request settles the roles.

use std::collections::BTreeMap;

use crate::base::limits::LINKS;
use crate::codec::codes::RequestType;
use crate::codec::message::{Component, Stage, Tid};
use crate::codec::operation::Protocol;
use crate::pairing::DecodedMessage;
use crate::transport::{LinkId, Origin};

pub(super) struct FirstQuery {
    pub origin: Origin,
    pub tid: Option<Tid>,
}

/// Those of the links that have had no position request yet.
#[derive(Default)]
pub(super) struct FirstQueries(BTreeMap<LinkId, FirstQuery>);

impl FirstQueries {
    /// Returns the link's first query, if this E2 message shows that the MPC sent it.
    pub fn add(&mut self, decoded: &DecodedMessage<'_>) -> Option<FirstQuery> {
        let DecodedMessage { link, message, package, .. } = *decoded;
        if package.stage != Some(Stage::Opens) {
            return None;
        }
        if package.components.iter().any(asks_for_position) {
            return self.0.remove(&link.id).filter(|first| first.origin.side != link.requester_side());
        }
        if link.messages == 1 {
            // The site announces this limit.
            if self.0.len() >= LINKS.max {
                self.0.pop_first();
            }
            self.0.insert(link.id, FirstQuery { origin: message.origin, tid: package.tid });
        }
        None
    }
}

fn asks_for_position(component: &Component) -> bool {
    let is_test = component.parameters.request_type.is_some_and(|kind| kind.value == RequestType::Test);
    component.is_invoke() && component.operation.protocol == Protocol::Esp && !is_test
}
