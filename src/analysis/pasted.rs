//! Bytes from a log into messages, each with its findings.

use crate::base::Map;
use crate::base::named::named;
use crate::codec::start::Start;
use crate::codec::{PrivateNumbers, Variant, WireFormat, ber, diameter, isup, itu_tcap};
use crate::lint::{MessageLinter, Policy};
use crate::query::records::message::MessageRecord;
use crate::redact::{Redact, Redactor};

/// The lowest first octet of a package: a constructed tag of the private class.
const FIRST_PACKAGE_TAG: u8 = 0xE0;

named! {
    pub enum PastedProtocol {
        AnsiTcap = "ansi-tcap",
        ItuTcap = "itu-tcap",
        Isup = "isup",
        Diameter = "diameter",
    }
}

/// What the user says of the bytes. The rest is told by content.
#[derive(Clone, Copy, Default)]
pub struct PastedAs {
    pub protocol: Option<PastedProtocol>,
    /// Of ISUP.
    pub variant: Option<Variant>,
}

struct PastedMessage<'a> {
    format: WireFormat,
    bytes: &'a [u8],
}

/// Each record describes its message's first component.
pub fn examine_pasted(runs: &[Vec<u8>], told: PastedAs, policy: &Policy) -> Vec<MessageRecord> {
    let mut linter = MessageLinter::new(policy);
    let examine = |PastedMessage { format, bytes }| {
        let mut record = MessageRecord::alone(format, bytes, policy.context.settings.codec);
        record.findings = linter.judge_alone(bytes, &record.package);
        record
    };
    let mut records: Vec<_> = runs.iter().flat_map(|run| split_messages(run, told)).map(examine).collect();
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
fn split_messages(run: &[u8], told: PastedAs) -> impl Iterator<Item = PastedMessage<'_>> {
    // One run has one format, so the tail of a broken message is never taken for another protocol's.
    let format = told.format_of(run);
    let mut rest = run;
    std::iter::from_fn(move || {
        let size = first_size(format, rest).filter(|size| *size < rest.len());
        let bytes = rest.split_off(..size.unwrap_or(rest.len())).filter(|bytes| !bytes.is_empty())?;
        Some(PastedMessage { format, bytes })
    })
}

/// ISUP has no length of its own.
fn first_size(format: WireFormat, bytes: &[u8]) -> Option<usize> {
    match format {
        WireFormat::AnsiTcap => ber::extent(bytes).ok().filter(|_| bytes[0] >= FIRST_PACKAGE_TAG),
        WireFormat::ItuTcap => ber::extent(bytes).ok().filter(|_| itu_tcap::envelope(bytes).is_some()),
        WireFormat::Diameter => stated_size(diameter::framing::expected(bytes)),
        WireFormat::Isup(_) => None,
    }
}

impl PastedAs {
    fn format_of(self, run: &[u8]) -> WireFormat {
        let variant = self.variant.or_else(|| isup::variant_of(run)).unwrap_or(Variant::Ansi);
        match self.protocol {
            Some(PastedProtocol::AnsiTcap) => WireFormat::AnsiTcap,
            Some(PastedProtocol::ItuTcap) => WireFormat::ItuTcap,
            Some(PastedProtocol::Isup) => WireFormat::Isup(variant),
            Some(PastedProtocol::Diameter) => WireFormat::Diameter,
            None if isup::is_convincing(run, variant) => WireFormat::Isup(variant),
            None if stated_size(diameter::framing::convincing(run)).is_some() => WireFormat::Diameter,
            None if itu_tcap::envelope(run).is_some() => WireFormat::ItuTcap,
            None => WireFormat::AnsiTcap,
        }
    }
}

fn stated_size(start: Start) -> Option<usize> {
    if let Start::Package(size) = start { Some(size) } else { None }
}
