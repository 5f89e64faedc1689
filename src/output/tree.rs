//! A message's whole tree, as Wireshark shows them.

use std::ops::Range;

use super::text_style::TextStyle;
use super::words::{file, node, optional};
use crate::base::text::{Hex, plural, visible};
use crate::capture::link_type;
use crate::codec;
use crate::codec::message::Package;
use crate::codec::observer::Observer;
use crate::lint::{Finding, Severity};
use crate::query::Context;
use crate::query::records::message::{MessageRecord, Sent};
use crate::transport::{Carried, MessageState, Unit};

const INDENT: &str = "    ";
const TCP: &str = "Transmission Control Protocol";
const SCTP: &str = "Stream Control Transmission Protocol";

/// One line of the tree. Those after it that are deeper lie inside it.
pub struct TreeLine {
    pub depth: usize,
    /// Its bytes in the message. The layers that carried the message have none.
    pub span: Option<Range<usize>>,
    pub text: String,
    pub kind: LineKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    /// It names a protocol layer.
    Heading,
    Detail,
    Finding(Severity),
}

struct TreeBuilder<'a> {
    bytes: &'a [u8],
    depth: usize,
    lines: Vec<TreeLine>,
}

impl Observer for TreeBuilder<'_> {
    fn enter(&mut self, span: Range<usize>, _value: Range<usize>, label: impl FnOnce() -> String) {
        self.field(span, label);
        self.depth += 1;
    }

    fn leave(&mut self) {
        self.depth -= 1;
    }

    fn field(&mut self, span: Range<usize>, label: impl FnOnce() -> String) {
        self.lines.push(TreeLine {
            depth: self.depth,
            span: Some(span),
            text: label(),
            kind: LineKind::Detail,
        });
    }

    fn bits(&mut self, span: Range<usize>, mask: u32, label: impl FnOnce() -> String) {
        let value = self.bytes[span.clone()].iter().fold(0, |value, octet| value << 8 | u32::from(*octet));
        let mut drawn = String::new();
        for bit in (0..span.len() * 8).rev() {
            drawn.push(if mask >> bit & 1 == 0 { '.' } else { char::from(b'0' + (value >> bit & 1) as u8) });
            if bit % 4 == 0 {
                drawn.push(' ');
            }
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

/// A heading and its details, for one protocol layer.
struct Section {
    heading: String,
    details: Vec<String>,
}

impl Section {
    fn bare(heading: String) -> Self {
        Self { heading, details: Vec::new() }
    }

    fn lines(self, span: Option<Range<usize>>) -> impl Iterator<Item = TreeLine> {
        let heading =
            TreeLine { depth: 0, span, text: visible(&self.heading).into(), kind: LineKind::Heading };
        let detail = |text| TreeLine { depth: 1, span: None, text, kind: LineKind::Detail };
        [heading].into_iter().chain(self.details.into_iter().map(detail))
    }
}

pub fn tree(record: &MessageRecord, context: &Context, style: TextStyle) -> String {
    let drawn = tree_lines(record, context).into_iter().map(|line| {
        let text = match line.kind {
            LineKind::Heading => style.bold(&line.text),
            LineKind::Detail => line.text,
            LineKind::Finding(severity) => style.level(severity, &line.text),
        };
        format!("{}{text}\n", INDENT.repeat(line.depth))
    });
    drawn.collect()
}

pub fn tree_lines(record: &MessageRecord, context: &Context) -> Vec<TreeLine> {
    let mut lines = Vec::new();
    if let Some(sent) = &record.sent {
        lines.extend(frame_section(sent, context).lines(None));
        lines.extend(transport_sections(sent, context).into_iter().flat_map(|section| section.lines(None)));
    }
    lines.extend(message_section(record).lines(Some(0..record.bytes.len())));
    lines.extend(elements_with_findings(record));
    lines
}

fn frame_section(sent: &Sent, context: &Context) -> Section {
    let place = sent.place;
    let time = place.time.in_zone(&context.zone).strftime("%Y-%m-%d %H:%M:%S%.f %Z");
    Section {
        heading: format!("Frame {} of {}", place.frame, file(place, context)),
        details: vec![
            format!("Arrival Time: {time}"),
            format!("Link Type: {} ({})", link_type::name(place.link_type), place.link_type),
        ],
    }
}

fn transport_sections(sent: &Sent, context: &Context) -> Vec<Section> {
    let source = node(sent.source.node, context);
    let destination = node(sent.destination.node, context);
    let mut details = vec![format!("[Link: {}]", sent.link.0)];
    if let Some(trace) = &sent.trace {
        details.extend(trace.carried.iter().filter(|carried| carried.offset.is_some()).map(carried_note));
    }
    let Some(path) = sent.trace.as_ref().and_then(|trace| trace.ss7.as_ref()) else {
        let from = optional(sent.source.port);
        let to = optional(sent.destination.port);
        let mut carried = sent.trace.iter().flat_map(|trace| &trace.carried);
        let is_on_sctp = carried.any(|carried| matches!(carried.unit, Unit::Chunk { .. }));
        let transport = if is_on_sctp { SCTP } else { TCP };
        return vec![
            Section::bare(format!("Internet Protocol, Src: {source}, Dst: {destination}")),
            Section { heading: format!("{transport}, Src Port: {from}, Dst Port: {to}"), details },
        ];
    };
    let mut sections = Vec::new();
    if let Some([from, to]) = path.sctp {
        sections.push(Section::bare(format!("{SCTP}, Src: {from}, Dst: {to}")));
    }
    if path.label != [sent.source.node, sent.destination.node] {
        details.insert(0, format!("Calling party: {source}, Called party: {destination}"));
    }
    let [opc, dpc] = path.label.map(|code| node(code, context));
    let routing = format!("{} ({}), OPC: {opc}, DPC: {dpc}", path.adaptation, path.variant);
    sections.push(Section::bare(routing));
    sections.extend(path.sccp.as_ref().map(|sccp| {
        let [calling, called] = sccp.subsystems.map(optional);
        Section::bare(format!("SCCP {}, Calling SSN: {calling}, Called SSN: {called}", sccp.kind))
    }));
    if let Some(innermost) = sections.last_mut() {
        innermost.details = details;
    }
    sections
}

fn carried_note(carried: &Carried) -> String {
    let size = plural(carried.length, "byte");
    match carried.unit {
        Unit::Stream { .. } => {
            format!("[Segment: frame {}, Seq {}, {size}]", carried.place.frame, carried.position)
        }
        Unit::Chunk { tsn, .. } => format!("[Chunk: frame {}, TSN {tsn}, {size}]", carried.place.frame),
        Unit::Frame { frame, .. } => format!("[Frame {frame}, {size}]"),
    }
}

fn message_section(record: &MessageRecord) -> Section {
    let mut details = Vec::new();
    if let Some(request) = record.request {
        details.push(format!("[Request in frame {}]", request.place.frame));
        if let Some(latency) = request.latency {
            details.push(format!("[Latency: {latency}]"));
        }
    }
    match record.sent.as_ref().map(|sent| sent.state) {
        Some(MessageState::Incomplete) => {
            details.push("[The capture has only the beginning of this message]".into())
        }
        Some(MessageState::Returned) => details.push("[SCCP returned this message undelivered]".into()),
        _ => {}
    }
    Section {
        heading: format!("{}, {}", record.package.format.title(), plural(record.bytes.len(), "byte")),
        details,
    }
}

/// Each finding goes under the narrowest line that holds its bytes, or else under the first.
fn elements_with_findings(record: &MessageRecord) -> Vec<TreeLine> {
    let mut builder = TreeBuilder { bytes: &record.bytes, depth: 1, lines: Vec::new() };
    codec::decode(
        record.package.format,
        &record.bytes,
        record.options,
        &record.decode_context,
        &mut builder,
        &mut Package::default(),
    );
    let lines = builder.lines;
    let line_of_finding: Vec<_> = record
        .findings
        .iter()
        .map(|finding| finding.span.as_ref().and_then(|span| narrowest_line(&lines, span)).unwrap_or(0))
        .collect();

    let mut with_findings = Vec::new();
    for (at, line) in lines.into_iter().enumerate() {
        let depth = line.depth + 1;
        with_findings.push(line);
        let own = record.findings.iter().zip(&line_of_finding).filter(|(_, line)| **line == at);
        with_findings.extend(own.map(|(finding, _)| TreeLine {
            depth,
            span: finding.span.clone(),
            text: finding_note(finding),
            kind: LineKind::Finding(finding.severity),
        }));
    }
    with_findings
}

pub fn finding_note(finding: &Finding) -> String {
    format!("[{}: {}: {}]", finding.severity, finding.rule.name, finding.message)
}

fn narrowest_line(lines: &[TreeLine], span: &Range<usize>) -> Option<usize> {
    let spans = lines.iter().enumerate().filter_map(|(at, line)| Some((at, line.span.as_ref()?)));
    let holding = spans.filter(|(_, own)| own.start <= span.start && span.end <= own.end);
    holding.min_by_key(|(_, own)| own.len()).map(|(at, _)| at)
}
