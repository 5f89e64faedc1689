//! Nokia's, Red Hat 6.1's and SuSE 6.3's tcpdump lengthened the record header and kept the magic number.

use super::byte_order::ByteOrder;

const RECORDS_TRIED: usize = 4;
const LONGEST_PACKET: u32 = 262_144;
const MICROSECONDS: u32 = 1_000_000;
const LONGEST_PAUSE_SECONDS: u32 = 7 * 86_400;

/// The usual length of a record header, unless the first records make sense only with a variant's.
pub fn record_header(records: &[u8], order: ByteOrder, usual: usize, variants: &[usize]) -> usize {
    if sound_records(records, order, usual).is_some() {
        return usual;
    }
    let fits = |header: &usize| sound_records(records, order, *header).is_some_and(|count| count > 1);
    variants.iter().copied().find(fits).unwrap_or(usual)
}

/// How many of the first records are at hand, if each is plausible with a header of this length.
fn sound_records(mut records: &[u8], order: ByteOrder, header: usize) -> Option<usize> {
    let mut previous = None;
    for count in 0..RECORDS_TRIED {
        let Some(words) = records.as_chunks().0.first_chunk() else { return Some(count) };
        let [seconds, micros, length, wire_length] = words.map(|word| order.u32(word));
        let follows = previous.is_none_or(|previous| seconds.abs_diff(previous) <= LONGEST_PAUSE_SECONDS);
        let has_sound_lengths = (1..=wire_length).contains(&length) && wire_length <= LONGEST_PACKET;
        if !follows || !has_sound_lengths || micros >= MICROSECONDS {
            return None;
        }
        previous = Some(seconds);
        records = records.get(header + length as usize..).unwrap_or_default();
    }
    Some(RECORDS_TRIED)
}
