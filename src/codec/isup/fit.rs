//! How well some bytes suit a variant, where the carrier does not say which it is.

use std::cmp::Ordering;

use super::layout::{HEADER_LENGTH, Header, Layout};
use super::message_types::{CON, IAM, find_operation};
use super::parts::{Part, walk};
use crate::codec::format::Variant;

/// The sixth octet after an IAM's type is ITU's first pointer, and ANSI's second.
const TELLING_OCTET: usize = HEADER_LENGTH + 5;
const ITU_FIRST_POINTER: u8 = 2;
const LEAST_ANSI_SECOND_POINTER: u8 = 5;

/// From the worst.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    None,
    /// The variant has the type, but the rest is broken or is not known.
    Type,
    /// A broken or cut IAM that begins as the variant's do.
    Beginning,
    Padded,
    Exact,
}

/// 0 if the bytes, from the CIC on, are no message of this variant; else more the better they suit it.
pub fn fit(bytes: &[u8], variant: Variant) -> u8 {
    let Some(header) = Header::read(bytes, variant) else { return 0 };
    let is_odd = header.spare_bits != 0 || (header.message_type, variant) == (CON, Variant::Ansi);
    (2 * fit_after_header(bytes, header.message_type, variant) as u8).saturating_sub(is_odd.into())
}

/// The variant that suits the bytes better. Most messages but an IAM suit both alike.
pub fn variant_of(bytes: &[u8]) -> Option<Variant> {
    match fit(bytes, Variant::Ansi).cmp(&fit(bytes, Variant::Itu)) {
        Ordering::Greater => Some(Variant::Ansi),
        Ordering::Less => Some(Variant::Itu),
        Ordering::Equal => None,
    }
}

/// Where anything may come, this accepts only a listed type whose pointers and lengths all agree.
pub fn is_convincing(bytes: &[u8], variant: Variant) -> bool {
    Header::read(bytes, variant).is_some_and(|Header { spare_bits, message_type, .. }| {
        spare_bits == 0
            && find_operation(message_type).is_some()
            && fit_after_header(bytes, message_type, variant) >= Fit::Padded
    })
}

fn fit_after_header(bytes: &[u8], message_type: u8, variant: Variant) -> Fit {
    let Some(layout) = Layout::of(message_type, variant) else {
        return if is_assigned(message_type, variant) { Fit::Type } else { Fit::None };
    };
    let mut is_broken = false;
    let mut is_padded = false;
    walk(bytes, layout, |part| {
        is_broken |= part.fault().is_some();
        is_padded |= matches!(part, Part::Padding(_));
    });
    if !is_broken {
        return if is_padded { Fit::Padded } else { Fit::Exact };
    }
    match (bytes.get(TELLING_OCTET).filter(|_| message_type == IAM), variant) {
        (None, _) => Fit::Type,
        (Some(&ITU_FIRST_POINTER), Variant::Itu) | (Some(LEAST_ANSI_SECOND_POINTER..), Variant::Ansi) => {
            Fit::Beginning
        }
        _ => Fit::None,
    }
}

/// ANSI's own types count down from the top.
fn is_assigned(message_type: u8, variant: Variant) -> bool {
    matches!((message_type, variant), (0x01..=0x43, _) | (0xE9..=0xED, Variant::Ansi))
}
