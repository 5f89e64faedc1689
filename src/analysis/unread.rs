//! Names the frames that could not be read, with the way to convert them.

use std::collections::BTreeMap;

use crate::base::text::plural;
use crate::net::Unread;

/// A damaged capture can have thousands.
const NAMED_ETHER_TYPES: usize = 5;
const EXPORT_IP: &str = "tshark -r IN -U IP -w OUT";

/// `frames` has the number of frames of each kind.
pub fn warnings(frames: &BTreeMap<Unread, u64>) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut ether_types = Vec::new();
    for (&unread, &count) in frames {
        let skipped = plural(count, "frame");
        match unread {
            Unread::LinkType(link_type) => warnings.push(format!(
                "skipped {skipped} of link type {link_type}, which e2shark cannot read; convert the file with \
                 `{EXPORT_IP}`, or if the frames are really Ethernet, with `editcap -T ether IN OUT`"
            )),
            Unread::ExportedPdu => warnings.push(format!(
                "skipped {skipped} of link type 252 whose exported PDU is not ip, m3ua or mtp3; \
                 read the original capture, or export from it with `{EXPORT_IP}`"
            )),
            Unread::EtherType(kind) => ether_types.push(EtherTypeCount { kind, count }),
        }
    }
    warnings.extend(ether_type_warning(ether_types));
    warnings
}

struct EtherTypeCount {
    kind: u16,
    count: u64,
}

/// Names the commonest.
fn ether_type_warning(mut seen: Vec<EtherTypeCount>) -> Option<String> {
    if seen.is_empty() {
        return None;
    }
    seen.sort_by_key(|seen| std::cmp::Reverse(seen.count));
    let skipped = plural(seen.iter().map(|seen| seen.count).sum::<u64>(), "frame");
    let named: Vec<_> =
        seen.iter().take(NAMED_ETHER_TYPES).map(|seen| format!("{:#06x}", seen.kind)).collect();
    let named = named.join(", ");
    let others = if seen.len() > NAMED_ETHER_TYPES { " and others" } else { "" };
    Some(format!(
        "skipped {skipped} of EtherType {named}{others}, which e2shark cannot read; if E2 lies within, \
         convert the file with `{EXPORT_IP}`, or cut out a tag of N bytes with `editcap -L -C 12:N IN OUT`"
    ))
}
