//! The bytes of each frame in tshark's JSON, which repeats them under several fields.

use std::net::IpAddr;
use std::sync::LazyLock;

use etherparse::PacketBuilder;
use regex::Regex;

use super::hex_words::{decode, is_digit, is_hex};
use crate::base::text::pattern;

/// The key that each frame's fields stand under.
const LAYERS: &str = "\"layers\":";

#[derive(Default)]
pub struct JsonBytes {
    pub packets: Vec<Vec<u8>>,
    /// Frames that carry signalling, of which tshark gives no bytes without `-x`.
    pub frames_without_bytes: usize,
}

/// None for any other text. A JSON parser would not do, since tshark repeats keys within an object.
pub fn read(text: &str) -> Option<JsonBytes> {
    let (preamble, frames) = text.split_once(LAYERS)?;
    if !preamble.contains("\"_index\":") {
        return None;
    }
    let mut found = JsonBytes::default();
    for frame in frames.split(LAYERS).map(JsonFrame::of) {
        let packets = frame.packets();
        let has_signalling = ["sctp_data_tsn", "mtp3_opc"].iter().any(|name| frame.last(name).is_some());
        found.frames_without_bytes += usize::from(packets.is_empty() && has_signalling);
        found.packets.extend(packets);
    }
    Some(found)
}

struct JsonField<'t> {
    /// With `_` for `.`, as `-T ek` has it.
    name: String,
    /// One quoted text, or an array.
    value: &'t str,
}

struct JsonFrame<'t>(Vec<JsonField<'t>>);

impl<'t> JsonFrame<'t> {
    fn of(text: &'t str) -> Self {
        static FIELD: LazyLock<Regex> =
            LazyLock::new(|| pattern(r#""([a-z0-9_.]+)": ?("[^"]*"|\[[^\[\]{]*\])"#));
        let fields = FIELD.captures_iter(text).map(|parts| {
            let (_, [name, value]) = parts.extract();
            JsonField { name: name.replace('.', "_"), value }
        });
        Self(fields.collect())
    }

    /// `-T ek` puts the protocol before a name once more.
    fn values(&self, name: &str) -> Vec<&'t str> {
        let protocol = name.split('_').next().unwrap_or_default();
        let doubled = format!("{protocol}_{name}");
        let fields = self.0.iter().filter(|field| field.name == name || field.name == doubled);
        fields.flat_map(|field| field.value.split('"').skip(1).step_by(2)).collect()
    }

    /// In a tunnel, that of the inner packet.
    fn last(&self, name: &str) -> Option<&'t str> {
        self.values(name).pop()
    }

    fn bytes(&self, name: &str) -> Vec<Vec<u8>> {
        let hex = self.values(name).into_iter().filter(|value| is_hex(value));
        hex.map(|hex| decode(&hex.replace(|c| !is_digit(c), "")).collect()).collect()
    }

    /// From the outermost field that has them.
    fn packets(&self) -> Vec<Vec<u8>> {
        let whole = self.bytes("frame_raw");
        if !whole.is_empty() {
            return whole;
        }
        match self.bytes("tcp_payload").pop() {
            Some(payload) => vec![self.segment_around(&payload).unwrap_or(payload)],
            None => self.bytes("data_data"),
        }
    }

    /// With its headers again, so that segments are joined and their repeats are known.
    fn segment_around(&self, payload: &[u8]) -> Option<Vec<u8>> {
        const TIME_TO_LIVE: u8 = 64;
        let address = |v4, v6| self.last(v4).or(self.last(v6))?.parse::<IpAddr>().ok();
        let port = |name| self.last(name)?.parse().ok();
        let ethernet = PacketBuilder::ethernet2([0; 6], [0; 6]);
        let ip = match (address("ip_src", "ipv6_src")?, address("ip_dst", "ipv6_dst")?) {
            (IpAddr::V4(from), IpAddr::V4(to)) => ethernet.ipv4(from.octets(), to.octets(), TIME_TO_LIVE),
            (IpAddr::V6(from), IpAddr::V6(to)) => ethernet.ipv6(from.octets(), to.octets(), TIME_TO_LIVE),
            _ => return None,
        };
        let seq = self.last("tcp_seq_raw").or(self.last("tcp_seq"))?.parse().ok()?;
        let mut frame = Vec::new();
        ip.tcp(port("tcp_srcport")?, port("tcp_dstport")?, seq, u16::MAX).write(&mut frame, payload).ok()?;
        Some(frame)
    }
}
