//! Text with its private parts overwritten.

use std::ops::Range;

use crate::codec::location::{self, Piece, TAGS};
use crate::codec::parameters::Identifier;

const MASK: u8 = b'X';

/// A local number, without its area code.
const FEWEST_PHONE_DIGITS: usize = 7;
/// The lengths of the groups in which people write a number, the longest spelling first.
const PHONE_GROUPINGS: &[&[usize]] = &[&[3, 3, 4], &[4, 3, 4], &[3, 7], &[6, 4], &[3, 4]];
/// As in `(303) 555`.
const LONGEST_SEPARATOR: usize = 2;

/// Keeps the known tags, and the values that name only the network or a wide area.
pub fn masked_location(text: &[u8]) -> Box<[u8]> {
    let mut masked: Box<[u8]> = text.into();
    for piece in location::pieces(text) {
        match piece {
            Piece::Tagged { index: Some(index), value, .. } => {
                let tag = &TAGS[index];
                if !tag.is_public || location::value_length(&text[value.clone()]) > tag.longest {
                    masked[value].fill(MASK);
                }
            }
            Piece::Tagged { index: None, name, value, span } => {
                let closing_tag = &mut masked[value.end..span.end];
                for letter in closing_tag.iter_mut().filter(|c| c.is_ascii_alphanumeric()) {
                    *letter = MASK;
                }
                masked[name].fill(MASK);
                masked[value].fill(MASK);
            }
            Piece::Broken { span, .. } => masked[span].fill(MASK),
        }
    }
    masked
}

pub fn mask_unless_printable(identifier: &mut Identifier) {
    if !identifier.is_printable() {
        *identifier = Identifier::new(&vec![MASK; identifier.len()]);
    }
}

/// Masks whatever may be a phone number, and keeps the dates that tell rotated files apart.
pub fn masked_file_name(name: &str) -> String {
    let groups = digit_groups(name);
    let mut masked = name.as_bytes().to_vec();
    for first in 0..groups.len() {
        for group in leading_phone_number(name, &groups[first..]) {
            masked[group.clone()].fill(MASK);
        }
    }
    String::from_utf8_lossy(&masked).into()
}

fn digit_groups(name: &str) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for (at, _) in name.match_indices(|c: char| c.is_ascii_digit()) {
        match groups.last_mut() {
            Some(group) if group.end == at => group.end += 1,
            _ => groups.push(at..at + 1),
        }
    }
    groups
}

/// The groups of the phone number that `groups` begins with, if it does.
fn leading_phone_number<'g>(name: &str, groups: &'g [Range<usize>]) -> &'g [Range<usize>] {
    let is_separator = |between: &str| {
        between.chars().count() <= LONGEST_SEPARATOR && !between.contains(char::is_alphabetic)
    };
    let grouped = PHONE_GROUPINGS.iter().find_map(|lengths| {
        let number = groups.get(..lengths.len())?;
        let has_lengths = number.iter().map(Range::len).eq(lengths.iter().copied());
        let is_joined = number.windows(2).all(|pair| is_separator(&name[pair[0].end..pair[1].start]));
        (has_lengths && is_joined).then_some(number)
    });
    let is_whole_number =
        |group: &Range<usize>| group.len() >= FEWEST_PHONE_DIGITS && !is_date(&name[group.clone()]);
    let ungrouped = groups.get(..1).filter(|first| first.iter().all(is_whole_number));
    grouped.or(ungrouped).unwrap_or_default()
}

/// YYYYMMDD, alone or with the time to the minute or second. With only the hour it has ten digits, as
/// a phone number does.
fn is_date(digits: &str) -> bool {
    matches!(digits.len(), 8 | 12 | 14)
        && digits.starts_with("20")
        && ("01"..="12").contains(&&digits[4..6])
        && ("01"..="31").contains(&&digits[6..8])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phone_number_in_a_file_name_is_masked_in_any_spelling() {
        assert_eq!(masked_file_name("é/303-555-0142.pcap"), "é/XXX-XXX-XXXX.pcap");
        assert_eq!(masked_file_name("+1 (303) 555.0142"), "+1 (XXX) XXX.XXXX");
        assert_eq!(masked_file_name("a13035550142b_555_0142"), "aXXXXXXXXXXXb_XXX_XXXX");
        assert_eq!(masked_file_name("303-5550142/20260314.pcap"), "XXX-XXXXXXX/20260314.pcap");
        assert_eq!(masked_file_name("442079460142"), "XXXXXXXXXXXX");
    }

    #[test]
    fn dates_counters_and_addresses_stay() {
        for name in ["e2_00001_20260314143000.pcap", "2026-03-14T14-30-00.pcap12", "192.168.100.200.pcap"] {
            assert_eq!(masked_file_name(name), name);
        }
    }

    #[test]
    fn an_unknown_tag_is_masked_but_stays_a_tag() {
        let masked = masked_location(b"<AB/><CD>e</CD><STN/><CPF>AT&amp;T</CPF>");
        assert_eq!(*masked, *b"<XX/><XX>X</XX><STN/><CPF>AT&amp;T</CPF>");
    }
}
