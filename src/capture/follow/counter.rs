//! The count that a capture program puts in the name of each rotated file.

/// dumpcap writes `e2_00007_20260314143000.pcapng`, and `tcpdump -C` writes `e2.pcap7`. Any other
/// number may be a time of day, whose skips mean nothing.
pub fn counter(name: &str) -> Option<u64> {
    let has_digits =
        |count: usize, part: &&str| part.len() == count && part.bytes().all(|b| b.is_ascii_digit());
    let parts = || name.split(['_', '.']);
    if parts().any(|part| has_digits(14, &part)) {
        return parts().rfind(|part| has_digits(5, part))?.parse().ok();
    }
    let count = name.split('.').skip(1).find_map(|part| {
        ["pcapng", "pcap", "cap"].into_iter().find_map(|extension| part.strip_prefix(extension))
    })?;
    count.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_in_a_name_is_no_counter() {
        for name in ["e2_00007_20260314143000.pcapng", "e2.pcap7", "e2.pcap007.gz", "e2-1430.pcap7"] {
            assert_eq!(counter(name), Some(7), "{name}");
        }
        for name in ["e2.pcap", "e2-1430.pcap", "e2.pcap.1430", "e2_20260314143000.pcap", "pcap7"] {
            assert_eq!(counter(name), None, "{name}");
        }
    }
}
