//! The wire format of pasted bytes, and where their messages end.

use crate::base::named::named;
use crate::codec::start::Start;
use crate::codec::{Variant, WireFormat, ansi_tcap, ber, diameter, isup, itu_tcap};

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
    /// Of MTP3, SCCP and ISUP.
    pub variant: Option<Variant>,
}

/// Cuts a run of bytes at each message's length. What has none goes to the decoder whole. One run has one
/// format, so the tail of a broken message is never taken for another protocol's.
pub(super) fn split_messages(format: WireFormat, mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let size = first_size(format, rest).filter(|size| *size < rest.len());
        rest.split_off(..size.unwrap_or(rest.len())).filter(|bytes| !bytes.is_empty())
    })
}

/// Whether more bytes could belong to the last message.
pub(super) fn is_unfinished(format: WireFormat, run: &[u8]) -> bool {
    let last = split_messages(format, run).last().unwrap_or_default();
    !matches!(format, WireFormat::Isup(_)) && first_size(format, last) != Some(last.len())
}

/// ISUP is left out, since a few bytes from the middle of another message may pass for it.
pub(super) fn begins_message(bytes: &[u8]) -> bool {
    let starts = [ansi_tcap::framing::convincing(bytes), diameter::framing::convincing(bytes)];
    starts.into_iter().any(|start| stated_size(start).is_some()) || itu_tcap::envelope(bytes).is_some()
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
    pub(super) fn format_of(self, run: &[u8]) -> WireFormat {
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
