//! Bytes from a log into messages, each with its findings.

use crate::base::Map;
use crate::codec::{PrivateNumbers, WireFormat, ber};
use crate::lint::{MessageLinter, Policy};
use crate::query::records::message::MessageRecord;
use crate::redact::{Redact, Redactor};

/// The lowest first octet of a package: a constructed tag of the private class.
const FIRST_PACKAGE_TAG: u8 = 0xE0;

/// Each record describes its message's first component.
pub fn examine_pasted(runs: &[Vec<u8>], policy: &Policy) -> Vec<MessageRecord> {
    let mut linter = MessageLinter::new(policy);
    let examine = |bytes| {
        let mut record = MessageRecord::alone(WireFormat::AnsiTcap, bytes, policy.context.settings.codec);
        record.findings = linter.judge_alone(bytes, &record.package);
        record
    };
    let mut records: Vec<_> = runs.iter().flat_map(|run| split_messages(run)).map(examine).collect();
    if let Some(redactor) = &policy.context.redactor {
        redact_together(&mut records, redactor);
    }
    records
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

/// Cuts a run of bytes at each message's length. What has none goes to the decoder whole.
fn split_messages(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let is_package = *rest.first()? >= FIRST_PACKAGE_TAG;
        let size = ber::extent(rest).ok().filter(|size| is_package && *size < rest.len());
        rest.split_off(..size.unwrap_or(rest.len()))
    })
}
