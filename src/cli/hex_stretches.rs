//! Finds the long stretches of hex in a line, whatever words and fields stand around them.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::base::text::pattern;

/// Each is in one spelling throughout, so that a length or an address after it is no part of it.
pub fn stretches(line: &str) -> impl Iterator<Item = Range<usize>> {
    static STRETCH: LazyLock<Regex> = LazyLock::new(|| {
        let spellings = [
            r"(?:0x)?H{8,}(?:\ H{8}\b)*",
            r"HH(?:(?:[\ :-]|\ \ )HH){7,}",
            r"HH(?:,\ ?HH){7,}",
            r"0xHH?(?:,?\ ?0xHH?){7,}",
            r"(?:\\xHH){8,}",
            r"H{4}(?:\ H{4}){3,}(?:\ HH)?",
        ];
        let hex = spellings.join("|").replace('H', "[0-9a-f]");
        // These three marks also stand inside addresses and times, which only a long word cannot be.
        let end = r"[.:-]?(?:$|\s) | [^0-9a-z.:-]";
        pattern(&format!(r"(?xi) (?:^|[^0-9a-z.]) (?: ({hex}) (?:{end}) | ([0-9a-f]{{16,}}) [.:-] )"))
    });
    let mut from = 0;
    // One character may end a stretch and come before the next.
    std::iter::from_fn(move || {
        let stretch = STRETCH.captures_at(line, from)?.iter().skip(1).flatten().next()?.range();
        from = stretch.end;
        Some(stretch)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(line: &str) -> Vec<&str> {
        stretches(line).map(|stretch| &line[stretch]).collect()
    }

    #[test]
    fn a_stretch_ends_where_its_spelling_does() {
        for after in [" 20 bytes", ": ok", ":20 ok", "-ok", "/20", "&link=1"] {
            assert_eq!(found(&format!("RX e406c70400000001{after}")), ["e406c70400000001"], "{after}");
        }
        assert_eq!(found("RX e4 06 c7 04 00 00 00 01 10.0.0.1"), ["e4 06 c7 04 00 00 00 01"]);
        assert_eq!(
            found("RX|e406c70400000001|e406c70400000002|20"),
            ["e406c70400000001", "e406c70400000002"]
        );
    }

    #[test]
    fn addresses_are_no_stretches() {
        let line = "14:32:05.123456 02:00:00:00:00:0a > 2001:0db8:0000:0000:0000:0000:0000:000a port 9200";
        assert_eq!(found(line), [""; 0]);
    }
}
