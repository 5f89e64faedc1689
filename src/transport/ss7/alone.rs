//! The user data of one SS7 message that comes with no link, as from a log.

use super::adaptation::{self, MTP2_HEADER};
use super::routed::{UserPart, VariantHint};
use super::sccp::{self, Unitdata};
use super::sigtran::{COMMON_HEADER, VERSION};
use crate::base::limits::MESSAGE_BYTES;
use crate::base::named::Named;
use crate::codec::{Variant, isup};
use crate::net::{Bearer, Host, Skip};
use crate::transport::content::{Content, Unwrapped};
use crate::transport::octets::u32_at;
use crate::transport::pdu::{DirectionId, Pdu, SctpPath};
use crate::transport::route::Hosts;

/// MTP2's length indicator stops here.
const LONGEST_INDICATED: usize = 63;
const MTP2_CHECK_BITS: usize = 2;

fn user_part(bearer: Bearer, bytes: &[u8], known: Option<Variant>) -> Result<(UserPart, Variant), Skip> {
    // SUA names its nodes by their hosts, which nothing here needs.
    let path = SctpPath {
        direction: DirectionId(0),
        reverse: None,
        hosts: Hosts { source: Host::default(), destination: Host::default(), bearer: Bearer::Sctp },
        ports: [0; 2],
        from_start: false,
        reverse_has_hole: false,
        follows_hole: false,
    };
    let pdu = Pdu {
        bearer,
        bytes,
        sources: &[],
        place: Default::default(),
        tap: Default::default(),
        path: Some(path),
    };
    adaptation::parse(&pdu, VariantHint { known, last_seizure: &|_| None })
        .map(|routed| (routed.user, routed.variant))
}

fn content(bytes: &[u8], user: &UserPart, variant: Variant) -> Content {
    let data = bytes[user.data()].to_vec();
    match user.unitdata().map(|unitdata| unitdata.segmentation) {
        None => Content::Isup(variant, data),
        Some(Some(segment)) if !segment.is_first || segment.remaining > 0 => Content::Part,
        Some(_) => Content::Data(data),
    }
}

/// M3UA, M2UA, M2PA or SUA.
pub fn sigtran(bytes: &[u8], known: Option<Variant>) -> Option<Unwrapped> {
    let length = u32_at(bytes, 4)? as usize;
    if !bytes.starts_with(&[VERSION, 0]) || !(COMMON_HEADER..=MESSAGE_BYTES.max).contains(&length) {
        return None;
    }
    let is_cut = bytes.len().next_multiple_of(4) < length;
    let bytes = &bytes[..length.min(bytes.len())];
    let contents = match user_part(Bearer::M3ua, bytes, known) {
        Ok((user, variant)) => vec![content(bytes, &user, variant)],
        Err(_) if is_cut => vec![Content::Part],
        Err(Skip::BadHeader) => return None,
        Err(_) => Vec::new(),
    };
    Some(Unwrapped { contents, length: bytes.len(), is_cut })
}

/// SCCP, or an MSU with or without MTP2's header. None of them says what it is, so what it carries must.
pub fn unmarked(bytes: &[u8], known: Option<Variant>) -> Option<Unwrapped> {
    let is_convincing = |(user, variant): &(UserPart, Variant)| match user {
        UserPart::Sccp(unitdata) => is_convincing_sccp(unitdata),
        UserPart::Isup { data, .. } => {
            let data = &bytes[data.clone()];
            let fits_better = |other| isup::fit(data, *variant) > isup::fit(bytes, other);
            isup::is_convincing(data, *variant) && Variant::ALL.iter().copied().all(fits_better)
        }
    };
    let variants = Variant::ALL.iter().copied().filter(|variant| known.is_none_or(|known| known == *variant));
    let as_sccp = variants.filter_map(|variant| {
        Some((UserPart::Sccp(sccp::parse(bytes, 0..bytes.len(), variant).ok()?), variant))
    });
    let bearers = [Some(Bearer::Mtp3), has_mtp2_length(bytes).then_some(Bearer::Mtp2)];
    let as_msu = bearers.into_iter().flatten().filter_map(|bearer| user_part(bearer, bytes, known).ok());
    let (user, variant) = as_sccp.chain(as_msu).find(is_convincing)?;
    Some(Unwrapped { contents: vec![content(bytes, &user, variant)], length: user.data().end, is_cut: false })
}

/// A later segment does not begin as TCAP does, so there both addresses must be sound.
fn is_convincing_sccp(unitdata: &Unitdata) -> bool {
    unitdata.fit >= sccp::FIT_OF_TCAP
        || unitdata.segmentation.is_some() && unitdata.fit >= 2 * sccp::FIT_OF_ADDRESS
}

fn has_mtp2_length(bytes: &[u8]) -> bool {
    let Some((&[_, _, indicator], rest)) = bytes.split_first_chunk::<MTP2_HEADER>() else { return false };
    let lengths = [rest.len(), rest.len().saturating_sub(MTP2_CHECK_BITS)];
    lengths
        .map(|length| length.min(LONGEST_INDICATED))
        .contains(&(usize::from(indicator) & LONGEST_INDICATED))
}
