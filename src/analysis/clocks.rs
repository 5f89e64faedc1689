//! Puts inputs that hold the same packets on one clock, before any pass reads them.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::capture::{InputFile, Inputs, series};
use crate::net::{Bearer, Decapsulator, Packet, Segment};

/// The beginnings that are compared: so many frames, of a series' first files, of the first series.
const SAMPLED_FRAMES: usize = 16_384;
const SAMPLED_FILES: usize = 3;
const SAMPLED_SERIES: usize = 16;
/// A smaller difference may be only the way from one tap to the other.
const LEAST_OFFSET: Elapsed = Elapsed::millis(50);
/// How far the differences may scatter and still show one offset.
const SCATTER: Elapsed = Elapsed::millis(500);
/// Without an IPv4 ID, a retransmission looks like the packet itself, so this many must agree.
const LEAST_WITHOUT_ID: usize = 3;
const SCTP_HEADER: usize = 12;

/// What stays the same of a packet from one tap to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fingerprint {
    digest: u64,
    has_id: bool,
}

/// When each packet was first seen.
type Sample = BTreeMap<Fingerprint, Time>;

/// Files that were stamped by one clock.
struct Clock {
    files: Vec<usize>,
    sample: Sample,
}

/// Moves each input that was not shifted by hand to the clock of the first that shares packets with it.
pub fn align_clocks(inputs: &mut Inputs, notices: &Notices) {
    if inputs.files.len() < 2 {
        return;
    }
    let mut unplaced = clocks(&inputs.files);
    while !unplaced.is_empty() {
        let Clock { files: first_files, sample: mut placed } = unplaced.remove(0);
        while let Some((clock, offset)) = take_measurable(&mut unplaced, &placed, &inputs.files) {
            if offset != Elapsed::ZERO {
                notices.warn(announcement(&clock, offset, &inputs.files[first_files[0]], &inputs.files));
            }
            for &file in &clock.files {
                inputs.files[file].shift_by(offset);
            }
            for (packet, time) in clock.sample {
                placed.entry(packet).or_insert(time + offset);
            }
        }
    }
    inputs.sort();
}

fn take_measurable(
    clocks: &mut Vec<Clock>,
    placed: &Sample,
    files: &[InputFile],
) -> Option<(Clock, Elapsed)> {
    let is_free = |clock: &Clock| !clock.files.iter().any(|file| files[*file].is_shifted_by_hand);
    let mut free = clocks.iter().enumerate().filter(|(_, clock)| is_free(clock));
    let (index, offset) = free.find_map(|(index, clock)| Some((index, offset(&clock.sample, placed)?)))?;
    Some((clocks.remove(index), offset))
}

fn announcement(clock: &Clock, offset: Elapsed, first: &InputFile, files: &[InputFile]) -> String {
    let name = &files[clock.files[0]].name;
    let others = if clock.files.len() > 1 { " and the files rotated with it" } else { "" };
    let way = if offset < Elapsed::ZERO { "ahead of" } else { "behind" };
    format!(
        "the clock of {name}{others} is {} {way} that of {}, as the packets in both show; \
        its times were moved to match",
        offset.abs(),
        first.name
    )
}

/// In the order in which the inputs were given.
fn clocks(files: &[InputFile]) -> Vec<Clock> {
    let given_at = |indices: &[usize]| indices.iter().map(|index| files[*index].given_at).min();
    let mut all_series = series(files);
    all_series.sort_by_key(|series| given_at(series));
    let mut clocks = Vec::new();
    for mut series in all_series.into_iter().take(SAMPLED_SERIES) {
        series.retain(|index| files[*index].start.is_some());
        if !series.is_empty() {
            clocks.extend(clocks_of_series(series, files));
        }
    }
    clocks.sort_by_key(|clock| given_at(&clock.files));
    clocks
}

/// Rotated files have one clock. Names such as `tap1` and `tap2` only look rotated, which shows
/// when they hold the same packets at different times.
fn clocks_of_series(series: Vec<usize>, files: &[InputFile]) -> Vec<Clock> {
    let alone = |index: &usize| Clock { files: vec![*index], sample: sample(&files[*index]) };
    let mut sampled: Vec<_> = series.iter().take(SAMPLED_FILES).map(alone).collect();
    let mut joint = Sample::new();
    for clock in &sampled {
        if offset(&clock.sample, &joint).is_some_and(|offset| offset != Elapsed::ZERO) {
            sampled.extend(series.iter().take(SAMPLED_SERIES).skip(SAMPLED_FILES).map(alone));
            return sampled;
        }
        for (packet, time) in &clock.sample {
            joint.entry(*packet).or_insert(*time);
        }
    }
    vec![Clock { files: series, sample: joint }]
}

fn sample(file: &InputFile) -> Sample {
    let mut network = Decapsulator::new(&Notices::default());
    let mut sample = Sample::new();
    file.visit_beginning(SAMPLED_FRAMES, |frame| {
        if let Ok(Some(packet)) = network.unwrap(frame)
            && let Some(fingerprint) = fingerprint(&packet)
            && !frame.place.untimed
        {
            sample.entry(fingerprint).or_insert(frame.place.time);
        }
    });
    sample
}

/// Only a whole packet with data has one. Checksums are left out, since offload leaves them unset at the sender.
fn fingerprint(packet: &Packet<'_>) -> Option<Fingerprint> {
    const SCTP_PORTS_AND_TAG: usize = 8;
    let mut hasher = DefaultHasher::new();
    (packet.source, packet.destination, packet.identification).hash(&mut hasher);
    let data = match packet.bearer {
        Bearer::Tcp => {
            let segment = Segment::parse(packet).ok()?;
            (segment.source_port, segment.destination_port, segment.seq, segment.ack).hash(&mut hasher);
            segment.payload
        }
        Bearer::Sctp => {
            packet.bytes.get(..SCTP_PORTS_AND_TAG)?.hash(&mut hasher);
            packet.bytes.get(SCTP_HEADER..).filter(|chunks| holds_data_chunk(chunks))?
        }
        // Without IP, nothing tells a packet from a later one that says the same.
        _ => return None,
    };
    data.hash(&mut hasher);
    // A keep-alive repeats one byte for ever.
    let is_telling = data.len() > 1 && packet.missing == 0;
    is_telling.then(|| Fingerprint { digest: hasher.finish(), has_id: packet.identification != 0 })
}

fn holds_data_chunk(mut chunks: &[u8]) -> bool {
    const DATA: u8 = 0;
    const I_DATA: u8 = 64;
    while let [kind, _flags, high, low, ..] = *chunks {
        if matches!(kind, DATA | I_DATA) {
            return true;
        }
        let length = usize::from(u16::from_be_bytes([high, low])).max(1).next_multiple_of(4);
        chunks = chunks.get(length..).unwrap_or_default();
    }
    false
}

/// What to add to the times of `sample` to put it on the clock of `reference`, if most shared packets agree.
fn offset(sample: &Sample, reference: &Sample) -> Option<Elapsed> {
    let shared =
        || sample.iter().filter_map(|(packet, time)| Some((packet, *reference.get(packet)? - *time)));
    let mut differences: Vec<_> = shared().map(|(_, difference)| difference).collect();
    differences.sort();
    let median = *differences.get(differences.len() / 2)?;
    let agreeing = || shared().filter(|(_, difference)| (*difference - median).abs() <= SCATTER);
    let count = agreeing().count();
    let is_proven = count >= LEAST_WITHOUT_ID || agreeing().any(|(packet, _)| packet.has_id);
    let offset = if median.abs() < LEAST_OFFSET { Elapsed::ZERO } else { median };
    (is_proven && count * 2 > differences.len()).then_some(offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen_at(millis: &[i64], has_id: bool) -> Sample {
        let packet =
            |(digest, at): (u64, &i64)| (Fingerprint { digest, has_id }, Time(0) + Elapsed::millis(*at));
        (0..).zip(millis).map(packet).collect()
    }

    #[test]
    fn the_offset_is_what_most_shared_packets_show() {
        let reference = seen_at(&[0, 1000, 2000], true);
        assert_eq!(offset(&seen_at(&[7000, 8000, 30_000], true), &reference), Some(Elapsed::seconds(-7)));
        assert_eq!(offset(&seen_at(&[7000, 18_000, 30_000], true), &reference), None);
        assert_eq!(offset(&seen_at(&[20, 1020, 2020], true), &reference), Some(Elapsed::ZERO));
    }

    #[test]
    fn packets_without_an_id_may_be_retransmissions_unless_three_agree() {
        let reference = seen_at(&[0, 1000, 2000], false);
        assert_eq!(offset(&seen_at(&[3000, 4000], false), &reference), None);
        assert_eq!(offset(&seen_at(&[3000, 4000, 5000], false), &reference), Some(Elapsed::seconds(-3)));
    }
}
