//! Hands a message to the decoder of its wire format.

use super::format::WireFormat;
use super::message::{Package, RequestLookup};
use super::observer::Observer;
use super::operation::{Operation, Protocol};
use super::options::DecodeOptions;
use super::{ansi_tcap, diameter, isup, itu_tcap};

/// Each wire format's listed operations.
const LISTED: &[&[Operation]] = &[
    ansi_tcap::esp::OPERATIONS,
    ansi_tcap::lsp::OPERATIONS,
    ansi_tcap::ansi41::OPERATIONS,
    isup::OPERATIONS,
    itu_tcap::OPERATIONS,
    diameter::OPERATIONS,
];

/// Decodes `bytes` into `package`, whose allocations are reused.
#[inline]
pub fn decode(
    format: WireFormat,
    bytes: &[u8],
    options: DecodeOptions,
    requests: &dyn RequestLookup,
    observer: &mut impl Observer,
    package: &mut Package,
) {
    package.clear(format);
    match format {
        WireFormat::AnsiTcap => ansi_tcap::decode(bytes, options, requests, observer, package),
        WireFormat::ItuTcap => itu_tcap::decode(bytes, options, requests, observer, package),
        WireFormat::Isup(variant) => isup::decode(bytes, variant, options, observer, package),
        WireFormat::Diameter => diameter::decode(bytes, observer, package),
    }
}

impl Operation {
    /// How to read a message when its operation is not known. ANSI TCAP's is taken to be `presumed`.
    pub fn unlisted(format: WireFormat, presumed: Protocol) -> &'static Self {
        match format {
            WireFormat::AnsiTcap => ansi_tcap::unlisted_in_family(presumed),
            WireFormat::ItuTcap => &itu_tcap::UNLISTED,
            WireFormat::Isup(_) => &isup::UNLISTED,
            WireFormat::Diameter => &diameter::UNLISTED,
        }
    }

    pub fn names() -> Vec<&'static str> {
        let listed = LISTED.iter().copied().flatten();
        let mut names: Vec<_> = listed.filter_map(|operation| operation.name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
