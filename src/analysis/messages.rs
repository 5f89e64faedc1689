//! The listing of messages, each with its findings.

use super::emitter::{Emitter, Listed, RecordSink};
use super::engine::Stages;
use super::event::Event;
use super::pass::Analysis;
use super::selection::{Selectable, Selector};
use crate::base::Map;
use crate::base::ordered::Rank;
use crate::base::time::Time;
use crate::codec;
use crate::lint::MessageLinter;
use crate::pairing::{DecodedMessage, Transaction};
use crate::query::records::message::MessageRecord;
use crate::transport::MessageNumber;

#[derive(Clone, Copy)]
pub struct MessageOptions {
    /// One record for a message, rather than one for each of its components.
    pub is_whole_message: bool,
    pub most_records: Option<u64>,
}

struct MessageLister<'a> {
    emitter: Emitter<'a, MessageRecord>,
    selector: Selector<MessageRecord>,
    linter: MessageLinter,
    decoding: codec::DecodeOptions,
    is_whole_message: bool,
    last_time: Option<Time>,
    number: Option<String>,
    /// Messages without the number wait here for their transaction, which may have it.
    waiting: Map<MessageNumber, Vec<MessageRecord>>,
}

pub fn list_messages(
    analysis: &Analysis,
    mut selector: Selector<MessageRecord>,
    options: MessageOptions,
    sink: &mut dyn RecordSink<MessageRecord>,
) -> Listed {
    let mut lister = MessageLister {
        emitter: Emitter::new(analysis, sink),
        number: selector.number.take(),
        selector,
        linter: MessageLinter::new(&analysis.policy),
        decoding: analysis.context.codec,
        is_whole_message: options.is_whole_message,
        last_time: None,
        waiting: Map::default(),
    };
    lister.emitter.most_records = options.most_records.unwrap_or(u64::MAX);
    let tally = analysis.run(Stages { messages: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) => lister.message(decoded),
            Event::Transaction(transaction) => lister.transaction(&transaction),
            Event::Horizon(time) => lister.emitter.release(time),
            Event::Idle => lister.emitter.flush(),
            Event::Call(_) | Event::Finding(_) | Event::Site(_) => {}
        }
        lister.emitter.flow()
    });
    Listed { tally, records: lister.emitter.written }
}

impl MessageLister<'_> {
    fn message(&mut self, decoded: &DecodedMessage<'_>) {
        let records = self.records(decoded);
        let is_wanted =
            self.number.as_ref().is_none_or(|wanted| records.iter().any(|record| record.has_number(wanted)));
        let is_in_transaction =
            !decoded.answers.is_empty() || decoded.package.kind.is_some_and(|kind| kind.is_query());
        if is_wanted {
            self.emit(decoded.message.number, records);
        } else if is_in_transaction {
            self.waiting.insert(decoded.message.number, records);
        }
    }

    fn records(&mut self, decoded: &DecodedMessage<'_>) -> Vec<MessageRecord> {
        self.linter.judge(decoded);
        let findings = self.linter.take_findings();
        let previous = self.last_time.replace(decoded.message.origin.place.time);
        let record = |index| {
            let mut record = MessageRecord::of(decoded, index, self.decoding);
            record.findings = findings.clone();
            if let Some(sent) = &mut record.sent {
                sent.previous = previous;
            }
            record
        };
        (0..decoded.package.components.len().max(1)).map(record).collect()
    }

    fn transaction(&mut self, transaction: &Transaction) {
        for message in transaction.messages() {
            if let Some(records) = self.waiting.remove(&message)
                && self.number.as_ref().is_some_and(|wanted| transaction.has_number(wanted))
            {
                self.emit(message, records);
            }
        }
    }

    fn emit(&mut self, message: MessageNumber, mut records: Vec<MessageRecord>) {
        records.retain(|record| self.selector.keeps(record));
        if self.is_whole_message {
            records.truncate(1);
        }
        for record in records {
            // Only waiting for a number puts messages out of order.
            match record.place().filter(|_| self.number.is_some()) {
                Some(place) => {
                    self.emitter.write_in_order(Rank { time: place.time, serial: message.0 }, record.into())
                }
                None => self.emitter.write(record.into()),
            }
        }
    }
}
