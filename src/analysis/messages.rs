//! The listing of messages, each with its findings.

use super::emitter::{Emitter, Listed, RecordSink};
use super::engine::Stages;
use super::event::Event;
use super::held::HeldMessages;
use super::pass::Analysis;
use super::selection::{Selectable, Selector};
use super::sequels::Sequels;
use crate::base::ordered::Rank;
use crate::base::time::Time;
use crate::codec;
use crate::lint::MessageLinter;
use crate::pairing::{DecodedMessage, Transaction};
use crate::query::WantedNumbers;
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
    numbers: Option<WantedNumbers>,
    redacts: bool,
    held: HeldMessages,
    sequels: Sequels,
}

pub fn list_messages(
    analysis: &Analysis,
    mut selector: Selector<MessageRecord>,
    options: MessageOptions,
    sink: &mut dyn RecordSink<MessageRecord>,
) -> Listed {
    let mut lister = MessageLister {
        emitter: Emitter::new(analysis, sink),
        numbers: selector.numbers.take(),
        selector,
        linter: MessageLinter::new(&analysis.policy),
        decoding: analysis.context.codec,
        is_whole_message: options.is_whole_message,
        last_time: None,
        redacts: analysis.redactor().is_some(),
        held: HeldMessages::default(),
        sequels: Sequels::new(&analysis.notices),
    };
    lister.emitter.most_records = options.most_records.unwrap_or(u64::MAX);
    let tally = analysis.run(Stages { messages: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) => lister.message(decoded),
            Event::Transaction(transaction) => lister.transaction(&transaction),
            Event::Horizon(time) => lister.emitter.release(time),
            Event::Idle => lister.emitter.flush(),
            Event::Pairing(_) | Event::Tick(_) => {}
            Event::Call(_) | Event::Finding(_) | Event::Site(_) | Event::Incident(_) => {}
        }
        lister.emitter.flow()
    });
    Listed { tally, records: lister.emitter.written }
}

impl MessageLister<'_> {
    fn message(&mut self, decoded: &DecodedMessage<'_>) {
        let records = self.records(decoded);
        let is_wanted = self.numbers.as_ref().is_none_or(|wanted| {
            let has_number = records.iter().any(|record| record.has_number(wanted));
            self.sequels.follows(decoded, has_number) || has_number
        });
        let needs_transaction = !is_wanted || self.redacts;
        if needs_transaction && decoded.transaction_count() > 0 {
            self.held.hold(decoded, records, is_wanted);
        } else if is_wanted {
            self.emit(decoded.message.number, records);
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
        let is_wanted = self.numbers.as_ref().is_some_and(|wanted| transaction.has_number(wanted));
        for held in self.held.release(transaction, is_wanted) {
            if held.is_wanted {
                self.emit(held.number, held.records);
            }
        }
    }

    fn emit(&mut self, message: MessageNumber, mut records: Vec<MessageRecord>) {
        records.retain(|record| self.selector.keeps(record));
        if self.is_whole_message {
            records.truncate(1);
        }
        for record in records {
            // Only holding puts messages out of order.
            match record.place().filter(|_| self.numbers.is_some() || self.redacts) {
                Some(place) => self
                    .emitter
                    .write_in_order(Rank { time: place.time, serial: message.0.get() }, record.into()),
                None => self.emitter.write(record.into()),
            }
        }
    }
}
