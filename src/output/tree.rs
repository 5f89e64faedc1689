//! A message's whole tree and its bytes, as Wireshark shows them.

use std::ops::Range;

use super::narrative::{Look, file, node, optional};
use crate::base::text::{Hex, plural, visible};
use crate::codec;
use crate::codec::ber::Element;
use crate::codec::observer::Observer;
use crate::codec::tcap::Package;
use crate::net;
use crate::query::Context;
use crate::query::records::message::{MessageRecord, Sent};
use crate::transport::{State, Unit};

struct Line {
    depth: usize,
    span: Range<usize>,
    text: String,
}

struct Builder<'a> {
    bytes: &'a [u8],
    depth: usize,
    lines: Vec<Line>,
}

impl Observer for Builder<'_> {
    fn enter(&mut self, element: Element, label: impl FnOnce() -> String) {
        self.field(element.span(), label);
        self.depth += 1;
    }

    fn leave(&mut self) {
        self.depth -= 1;
    }

    fn field(&mut self, span: Range<usize>, label: impl FnOnce() -> String) {
        self.lines.push(Line { depth: self.depth, span, text: label() });
    }

    fn bits(&mut self, span: Range<usize>, mask: u32, label: impl FnOnce() -> String) {
        let value = self.bytes[span.clone()].iter().fold(0, |value, octet| value << 8 | u32::from(*octet));
        let mut drawn = String::new();
        for bit in (0..span.len() * 8).rev() {
            drawn.push(if mask >> bit & 1 == 0 { '.' } else { char::from(b'0' + (value >> bit & 1) as u8) });
            drawn.extend((bit % 4 == 0).then_some(' '));
        }
        self.field(span, || format!("{drawn}= {}", label()));
    }

    fn raw(&mut self, span: Range<usize>, label: impl FnOnce() -> String) {
        let bytes = self.bytes;
        if !span.is_empty() {
            self.field(span.clone(), || format!("{}: {}", label(), Hex(&bytes[span])));
        }
    }
}

/// The layers below TCAP, each a heading and its details.
fn layers(sent: &Sent, context: &Context) -> Vec<(String, Vec<String>)> {
    let (place, [source, destination]) = (sent.place, sent.ends.map(|end| node(end.node, context)));
    let time = place.time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S%.f %Z");
    let frame = vec![
        format!("Arrival Time: {time}"),
        format!("Link Type: {} ({})", net::link_type_name(place.link_type), place.link_type),
    ];
    let mut layers = vec![(format!("Frame {} of {}", place.frame, file(place, context)), frame)];
    let carried =
        sent.trace.iter().flat_map(|trace| &trace.carried).filter(|carried| carried.offset.is_some());
    let parts = carried.map(|carried| match carried.unit {
        Unit::Stream { .. } => format!(
            "[Segment: frame {}, Seq {}, {}]",
            carried.place.frame,
            carried.position,
            plural(carried.length, "byte")
        ),
        Unit::Chunk { tsn, .. } => {
            format!("[Chunk: frame {}, TSN {tsn}, {}]", carried.place.frame, plural(carried.length, "byte"))
        }
        Unit::Frame { frame, .. } => format!("[Frame {frame}, {}]", plural(carried.length, "byte")),
    });
    let parts = std::iter::once(format!("[Link: {}]", sent.link.0)).chain(parts).collect();
    let Some(path) = sent.trace.as_ref().and_then(|trace| trace.ss7.as_ref()) else {
        let [from, to] = sent.ends.map(|end| optional(end.port));
        layers.push((format!("Internet Protocol, Src: {source}, Dst: {destination}"), Vec::new()));
        layers.push((format!("Transmission Control Protocol, Src Port: {from}, Dst Port: {to}"), parts));
        return layers;
    };
    layers.extend(path.sctp.map(|[from, to]| {
        (format!("Stream Control Transmission Protocol, Src: {from}, Dst: {to}"), Vec::new())
    }));
    layers.push((
        format!("{} ({}), OPC: {source}, DPC: {destination}", path.adaptation, path.variant),
        Vec::new(),
    ));
    let [calling, called] = path.subsystems.map(optional);
    layers.push((format!("SCCP {}, Calling SSN: {calling}, Called SSN: {called}", path.sccp_type), parts));
    layers
}

pub fn tree(record: &MessageRecord, context: &Context, look: Look) -> String {
    let mut layers = record.sent.as_ref().map(|sent| layers(sent, context)).unwrap_or_default();
    let mut notes: Vec<_> =
        record.answers.iter().map(|(request, _)| format!("[Request in frame {}]", request.frame)).collect();
    notes.extend(
        record.answers.and_then(|(_, latency)| latency).map(|latency| format!("[Latency: {latency}]")),
    );
    notes.extend(match record.sent.as_ref().map(|sent| sent.state) {
        Some(State::Incomplete) => Some("[The capture has only the beginning of this message]".into()),
        Some(State::Returned) => Some("[SCCP returned this message undelivered]".into()),
        _ => None,
    });
    layers.push((format!("ANSI TCAP, {}", plural(record.bytes.len(), "byte")), notes));
    let mut text = String::new();
    for (heading, details) in layers {
        text += &(look.bold(&visible(&heading)) + "\n");
        text.extend(details.iter().map(|detail| format!("    {detail}\n")));
    }
    let mut builder = Builder { bytes: &record.bytes, depth: 1, lines: Vec::new() };
    codec::decode(
        &record.bytes,
        record.options,
        &record.decode_context,
        &mut builder,
        &mut Package::default(),
    );
    let lines = builder.lines;
    let home = |span: &Range<usize>| {
        let holding = lines
            .iter()
            .enumerate()
            .filter(|(_, line)| line.span.start <= span.start && span.end <= line.span.end);
        holding.min_by_key(|(_, line)| line.span.len()).map(|(at, _)| at)
    };
    let homes: Vec<_> =
        record.findings.iter().map(|finding| finding.span.as_ref().and_then(home).unwrap_or(0)).collect();
    for (at, line) in lines.iter().enumerate() {
        let indent = "    ".repeat(line.depth);
        text += &format!("{indent}{}\n", line.text);
        for (finding, _) in record.findings.iter().zip(&homes).filter(|(_, home)| **home == at) {
            let note = format!("[{}: {}: {}]", finding.severity, finding.rule.name, finding.message);
            text += &format!("{indent}    {}\n", look.level(finding.severity, &note));
        }
    }
    text
}

pub fn hex_dump(bytes: &[u8]) -> String {
    let rows = bytes.chunks(16).enumerate().map(|(row, bytes)| {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
        let text: String = bytes
            .iter()
            .map(|byte| if matches!(byte, b' '..=b'~') { char::from(*byte) } else { '.' })
            .collect();
        format!("{:04x}  {hex:48}  {text}\n", row * 16)
    });
    rows.collect()
}
