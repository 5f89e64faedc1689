//! A message once it is decoded, and paired with what it answers.

use super::link::Link;
use super::transaction::Transaction;
use crate::base::time::Elapsed;
use crate::capture::Place;
use crate::codec::message::{InvokeId, Package, Tid};
use crate::codec::operation::Protocol;
use crate::codec::{Asked, PrivateNumbers, RequestLookup, WireFormat};
use crate::redact::{Redact, Redactor};
use crate::transport::{Medium, Message};

pub struct DecodedMessage<'a> {
    pub link: &'a Link,
    pub message: &'a Message,
    pub bytes: &'a [u8],
    pub package: &'a Package,
    /// The transactions that it settles, as yet with only their requests' parameters.
    pub answers: &'a [Answered],
    /// How many transactions it begins.
    pub opened_requests: usize,
    /// It is a Diameter request or answer on another hop than its transaction's own, and counts for nothing.
    pub is_copy: bool,
    /// The open request whose transaction ID it uses again.
    pub reuses: Option<Place>,
    /// The time since the link's last message, unless the capture may have missed one.
    pub silence: Option<Elapsed>,
    pub(super) presumed: Protocol,
}

pub struct Answered {
    /// Which component answers; none for an Abort or an empty Response.
    pub component: Option<usize>,
    pub transaction: Box<Transaction>,
    /// The answer has yet to be seen on the asker's own hop, so the transaction settles later.
    pub(super) is_on_its_way: bool,
}

impl DecodedMessage<'_> {
    /// An E2 connection carries nothing else, but two SS7 nodes may.
    pub fn is_e2(&self) -> bool {
        let mut protocols = self.package.components.iter().map(|component| component.operation.protocol);
        self.link.is_e2()
            && self.package.format == WireFormat::AnsiTcap
            && (self.link.medium == Medium::Tcp || protocols.all(|protocol| protocol == Protocol::Esp))
    }

    pub fn transaction_count(&self) -> usize {
        self.answers.len() + self.opened_requests
    }

    /// Those of its transactions, as far as they are known when it arrives.
    pub fn private_numbers(&self) -> PrivateNumbers {
        if self.opened_requests > 0 || self.answers.is_empty() {
            return PrivateNumbers::Unknown;
        }
        PrivateNumbers::among(self.answers.iter().map(|answer| &answer.transaction.parameters))
    }

    pub fn decode_context(&self) -> DecodeContext {
        let paired = self.answers.iter().filter(|answer| answer.transaction.request.is_some());
        let requests = paired.map(|Answered { component, transaction, .. }| AnsweredRequest {
            component_id: component.and_then(|index| self.package.components[index].id),
            asked: Asked::new(transaction.operation, &transaction.parameters),
        });
        DecodeContext { requests: requests.collect(), presumed: self.presumed }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct AnsweredRequest {
    component_id: Option<InvokeId>,
    asked: Asked,
}

/// What the decoder was told about a message, kept so that it can decode it again.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DecodeContext {
    requests: Vec<AnsweredRequest>,
    presumed: Protocol,
}

impl DecodeContext {
    /// For a message on its own, which is presumed to be E2.
    pub const ALONE: Self = Self { requests: Vec::new(), presumed: Protocol::Esp };
    /// For one on its own that cannot be.
    pub const OUTSIDE_E2: Self = Self { requests: Vec::new(), presumed: Protocol::Other };
}

impl RequestLookup for DecodeContext {
    fn asked(&self, _: Tid, component_id: Option<InvokeId>) -> Option<Asked> {
        let same_id = self.requests.iter().find(|request| request.component_id == component_id);
        same_id.or(self.requests.first()).map(|request| request.asked)
    }

    fn protocol(&self) -> Protocol {
        self.presumed
    }
}

impl Redact for DecodeContext {
    fn redact(&mut self, redactor: &Redactor) {
        for emergency in self.requests.iter_mut().filter_map(|request| request.asked.emergency.as_mut()) {
            emergency.callback = emergency.callback.map(|number| redactor.number(number));
        }
    }
}
