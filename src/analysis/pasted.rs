//! Bytes from a log into messages, each with its findings.

use super::pasted_format::{PastedAs, split_messages};
use super::pasted_layers::{Found, PassedOver, PastedRun, Payload, find_payloads};
use crate::base::Map;
use crate::codec::PrivateNumbers;
use crate::lint::{MessageLinter, Policy};
use crate::query::records::message::MessageRecord;
use crate::redact::{Redact, Redactor};

pub struct Examined {
    /// Each describes its message's first component.
    pub messages: Vec<MessageRecord>,
    pub passed_over: PassedOver,
}

pub fn examine_pasted(runs: Vec<PastedRun>, told: PastedAs, policy: &Policy) -> Examined {
    let Found { payloads, passed_over } = find_payloads(runs, told);
    let mut linter = MessageLinter::new(policy);
    let mut messages = Vec::new();
    for Payload { format, bytes } in payloads {
        for bytes in split_messages(format, &bytes) {
            let mut record = MessageRecord::alone(format, bytes, policy.context.settings.codec);
            record.findings = linter.judge_alone(bytes, &record.package);
            messages.push(record);
        }
    }
    if let Some(redactor) = &policy.context.redactor {
        redact_together(&mut messages, redactor);
    }
    Examined { messages, passed_over }
}

/// Nothing is paired here, so the messages with one transaction ID stand for a transaction.
fn redact_together(records: &mut [MessageRecord], redactor: &Redactor) {
    let mut by_tid = Map::default();
    for MessageRecord { package, .. } in &*records {
        let private_numbers = by_tid.entry(package.tid).or_insert(PrivateNumbers::Known(Vec::new()));
        for component in &package.components {
            private_numbers.add(&component.parameters);
        }
    }
    for record in records {
        if let Some(private_numbers) = by_tid.get(&record.package.tid) {
            record.private_numbers.clone_from(private_numbers);
        }
        record.redact(redactor);
    }
}
