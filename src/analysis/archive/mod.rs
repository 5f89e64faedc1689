//! Every record of the selection, held in memory for a reader who goes back and forth among them.

mod call;
mod collector;
mod message;

use std::borrow::Cow;
use std::ops::Range;

use call::PackedCall;
pub use collector::{NotArchived, archive};
use message::PackedMessage;

use super::pass::Tally;
use crate::base::Map;
use crate::base::time::Span;
use crate::calls::Call;
use crate::capture::Place;
use crate::codec::message::CircuitAct;
use crate::codec::{DecodeOptions, PrivateNumbers};
use crate::incidents::Incident;
use crate::lint::Finding;
use crate::pairing::{CallNumber, CircuitMessage, Transaction};
use crate::query::records::message::MessageRecord;
use crate::site::Pair;
use crate::transport::{LinkId, MessageNumber};

/// Records have their true values, and are known by their indices.
#[derive(Default)]
pub struct Archive {
    /// The worst first.
    pub incidents: Vec<Incident>,
    /// In order of their start.
    pub calls: Vec<PackedCall>,
    /// In order of their requests.
    #[allow(clippy::vec_box, reason = "they come boxed, and a copy would double them while the list grows")]
    pub transactions: Vec<Box<Transaction>>,
    /// In order of their times.
    pub findings: Vec<Finding>,
    pub links: Vec<LinkLife>,
    pub tally: Tally,
    /// One for each component, in order of their numbers.
    messages: Vec<PackedMessage>,
    /// In order of the messages.
    memberships: Vec<Membership>,
    findings_by_frame: Map<FrameOnLink, Vec<usize>>,
    /// What each call that proved to be part of another is now.
    merged_calls: Map<CallNumber, CallNumber>,
    decoding: DecodeOptions,
}

pub struct LinkLife {
    pub id: LinkId,
    pub pair: Pair,
    pub span: Span,
}

/// A message is part of the transaction with this index.
struct Membership {
    message: MessageNumber,
    transaction: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FrameOnLink {
    link: LinkId,
    file: u32,
    frame: u64,
}

impl FrameOnLink {
    fn new(link: LinkId, Place { file, frame, .. }: Place) -> Self {
        Self { link, file, frame }
    }

    fn of_finding(finding: &Finding) -> Option<Self> {
        Some(Self::new(finding.link?, finding.place?))
    }
}

impl Archive {
    /// Sorts what was collected, and relates each kind of record to the others.
    fn index(&mut self) {
        Incident::sort_worst_first(&mut self.incidents);
        self.calls.sort_unstable_by_key(PackedCall::number);
        self.transactions.sort_by_key(|transaction| transaction.rank());
        self.messages.sort_unstable_by_key(|message| (message.number, message.component()));
        self.findings.sort_by_key(|finding| finding.place.map(|place| place.time));
        self.memberships.reserve_exact(self.messages.len());
        for (transaction, record) in self.transactions.iter().enumerate() {
            self.memberships.extend(record.messages().map(|message| Membership { message, transaction }));
        }
        self.memberships.sort_unstable_by_key(|each| (each.message, each.transaction));
        for (index, finding) in self.findings.iter().enumerate() {
            if let Some(frame) = FrameOnLink::of_finding(finding) {
                self.findings_by_frame.entry(frame).or_default().push(index);
            }
        }
    }

    pub fn call_numbered(&self, number: CallNumber) -> Option<usize> {
        let number = self.merged_calls.get(&number).copied().unwrap_or(number);
        self.calls.binary_search_by_key(&number, PackedCall::number).ok()
    }

    pub fn transactions_of_call(&self, call: usize) -> impl Iterator<Item = usize> {
        let position = |rank| self.transactions.binary_search_by_key(rank, |each| each.rank()).ok();
        self.calls[call].legs().iter().filter_map(position)
    }

    /// Without its transactions.
    pub fn call(&self, call: usize) -> Cow<'_, Call> {
        self.calls[call].unpack(|| Some(&self.transactions[self.transactions_of_call(call).next()?]))
    }

    /// The call with its transactions again, as `calls --timeline` has it.
    pub fn timeline(&self, call: usize) -> Call {
        let legs = self.transactions_of_call(call).map(|index| (*self.transactions[index]).clone());
        Call { transactions: legs.collect(), ..self.call(call).into_owned() }
    }

    pub fn message_count(&self) -> usize {
        self.messages.len()
    }

    /// One for each of its components. None if the selection left it out.
    pub fn messages_numbered(&self, number: MessageNumber) -> Range<usize> {
        let start = self.messages.partition_point(|message| message.number < number);
        let count = self.messages[start..].iter().take_while(|message| message.number == number).count();
        start..start + count
    }

    pub fn transactions_with(&self, message: MessageNumber) -> impl Iterator<Item = usize> {
        let start = self.memberships.partition_point(|each| each.message < message);
        let own = self.memberships[start..].iter().take_while(move |each| each.message == message);
        own.map(|each| each.transaction)
    }

    pub fn transactions_of_message(&self, message: usize) -> impl Iterator<Item = usize> {
        self.transactions_with(self.messages[message].number)
    }

    /// Decoded again, with its findings.
    pub fn message(&self, message: usize) -> MessageRecord {
        let findings = self.findings_on(message).map(|finding| self.findings[finding].clone());
        MessageRecord { findings: findings.collect(), ..self.messages[message].unpack(self.decoding) }
    }

    /// Unknown unless all of the message's transactions are here.
    pub fn private_numbers(&self, message: usize) -> PrivateNumbers {
        let own: Vec<_> = self.transactions_of_message(message).collect();
        if own.is_empty() || own.len() < self.messages[message].transaction_count() {
            return PrivateNumbers::Unknown;
        }
        PrivateNumbers::among(own.into_iter().map(|index| &self.transactions[index].parameters))
    }

    pub fn findings_on(&self, message: usize) -> impl Iterator<Item = usize> {
        let packed = &self.messages[message];
        let in_frame = self.findings_by_frame.get(&packed.frame()).into_iter().flatten().copied();
        in_frame.filter(move |finding| self.is_about(&self.findings[*finding], message))
    }

    /// For a finding and a message of one frame, which may hold other messages too.
    fn is_about(&self, finding: &Finding, message: usize) -> bool {
        let packed = &self.messages[message];
        match finding.transaction_message {
            Some(number) if number == packed.number => true,
            // A finding on a transaction names its request, even where it is about the answer.
            Some(number) => {
                let named = self.messages_numbered(number);
                let is_in_frame = self.messages[named].iter().any(|named| named.frame() == packed.frame());
                let mut own = self.transactions_of_message(message);
                !is_in_frame && own.any(|index| self.transactions[index].request_message == Some(number))
            }
            None => {
                let is_on_message = finding.tid.is_some() || finding.span.is_some();
                is_on_message
                    && finding.span.as_ref().is_none_or(|_| finding.bytes.len() == packed.length())
                    && finding.tid == packed.unpack(self.decoding).package.tid
            }
        }
    }

    pub fn message_of_finding(&self, finding: usize) -> Option<usize> {
        let frame = FrameOnLink::of_finding(&self.findings[finding])?;
        let mut in_frame = (0..self.messages.len()).filter(|index| self.messages[*index].frame() == frame);
        in_frame.find(|message| self.is_about(&self.findings[finding], *message))
    }

    /// `seizure` is the IAM that it follows. One frame may hold messages of several circuits.
    pub fn message_on_circuit(&self, wanted: &CircuitMessage, seizure: &Transaction) -> Option<usize> {
        let cic = seizure.parameters.trunk()?.cic;
        let is_it = |packed: &PackedMessage| {
            packed.place == wanted.place && {
                let record = packed.unpack(self.decoding);
                let code = record.component().and_then(|component| component.operation_code);
                let is_reset = matches!(wanted.act, CircuitAct::Reset { .. });
                code == wanted.code && (is_reset || record.package.circuit.map(|signal| signal.cic) == cic)
            }
        };
        self.messages.iter().position(is_it)
    }
}
