//! The message record: one for each component, or one for a package without any.

use super::wireshark::Layers;
use super::{HasParameters, file, legs, listed, name, names, node, parameters, port};
use crate::base::text::Hex;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::ansi_tcap::framing::has_only_dialogue;
use crate::codec::message::ErrorName;
use crate::codec::message::{Component, ComponentType, Package, PackageType};
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::codec::{self, DecodeOptions, PrivateNumbers, WireFormat};
use crate::lint::Finding;
use crate::pairing::{DecodeContext, DecodedMessage};
use crate::query::{Field, Fields, Type, Value};
use crate::transport::{End, Hosts, LinkId, Medium, MessageState, Trace};

#[derive(Clone)]
pub struct MessageRecord {
    /// Absent for bytes from a log.
    pub sent: Option<Sent>,
    pub bytes: Vec<u8>,
    pub package: Package,
    /// Which component the fields describe.
    pub index: usize,
    pub decode_context: DecodeContext,
    pub options: DecodeOptions,
    /// Those of its transactions, once whoever holds the record has seen them settle.
    pub private_numbers: PrivateNumbers,
    pub request: Option<PairedRequest>,
    pub findings: Vec<Finding>,
}

/// The request that a message answers.
#[derive(Clone, Copy)]
pub struct PairedRequest {
    pub place: Place,
    pub latency: Option<Elapsed>,
}

impl PairedRequest {
    pub fn of(decoded: &DecodedMessage<'_>, component: usize) -> Option<Self> {
        let mut answers = decoded.answers.iter();
        let answered = answers.find(|answer| answer.component.is_none_or(|own| own == component))?;
        Some(Self { place: answered.transaction.request?, latency: answered.transaction.latency() })
    }
}

#[derive(Clone)]
pub struct Sent {
    pub place: Place,
    pub link: LinkId,
    pub medium: Medium,
    pub is_e2: bool,
    pub source: End,
    pub destination: End,
    /// On SS7 over IP.
    pub hosts: Option<Hosts>,
    pub state: MessageState,
    /// The time of the message before it.
    pub previous: Option<Time>,
    pub trace: Option<Box<Trace>>,
}

impl MessageRecord {
    pub fn of(decoded: &DecodedMessage<'_>, index: usize, options: DecodeOptions) -> Self {
        let origin = decoded.message.origin;
        let link = decoded.link;
        Self {
            sent: Some(Sent {
                place: origin.place,
                link: link.id,
                medium: link.medium,
                is_e2: decoded.is_e2(),
                source: link.ends[origin.side],
                destination: link.ends[origin.side.other()],
                hosts: decoded.message.hop.as_ref().and_then(|hop| hop.hosts),
                state: decoded.message.state,
                previous: None,
                trace: decoded.message.trace.clone(),
            }),
            bytes: decoded.bytes.into(),
            package: decoded.package.clone(),
            index,
            decode_context: decoded.decode_context(),
            options,
            private_numbers: PrivateNumbers::Unknown,
            request: PairedRequest::of(decoded, index),
            findings: Vec::new(),
        }
    }

    /// Decodes bytes from a log, which have no link or clock.
    pub fn alone(format: WireFormat, bytes: &[u8], options: DecodeOptions) -> Self {
        let is_outside_e2 = format == WireFormat::AnsiTcap && has_only_dialogue(bytes);
        let decode_context = if is_outside_e2 { DecodeContext::OUTSIDE_E2 } else { DecodeContext::ALONE };
        Self::decode(format, bytes, options, decode_context)
    }

    /// It knows only what the bytes say.
    pub fn decode(
        format: WireFormat,
        bytes: &[u8],
        options: DecodeOptions,
        decode_context: DecodeContext,
    ) -> Self {
        let mut package = Package::default();
        codec::decode(format, bytes, options, &decode_context, &mut (), &mut package);
        Self {
            sent: None,
            bytes: bytes.into(),
            package,
            index: 0,
            decode_context,
            options,
            private_numbers: PrivateNumbers::Unknown,
            request: None,
            findings: Vec::new(),
        }
    }

    pub fn component(&self) -> Option<&Component> {
        self.package.components.get(self.index)
    }

    pub fn latency(&self) -> Option<Elapsed> {
        self.request?.latency
    }

    pub fn place(&self) -> Option<Place> {
        self.sent.as_ref().map(|sent| sent.place)
    }
}

impl HasParameters for MessageRecord {
    fn parameters(&self) -> Option<&Parameters> {
        Some(&self.component()?.parameters)
    }

    fn received(&self) -> Option<Time> {
        Some(self.place()?.time)
    }

    fn has_phase(&self) -> bool {
        self.component().is_some_and(|component| component.operation.protocol.is_over_ansi_tcap())
    }
}

const ALIASES: &[(&str, &[&str])] = &[
    ("frame.time", &["time"]),
    ("frame.number", &["frame"]),
    ("ip.addr", &["src", "dst"]),
    ("ip.src", &["src"]),
    ("ip.dst", &["dst"]),
    ("tcp.port", &["src_port", "dst_port"]),
    ("tcp.srcport", &["src_port"]),
    ("tcp.dstport", &["dst_port"]),
    ("ansi_tcap.identifier", &["tid"]),
];

pub fn fields() -> Fields<MessageRecord> {
    let mut all = vec![
        Field::new("time", Type::Time, "When the receiver could read it", |r: &MessageRecord, _| {
            Some(Value::Time(r.place()?.time))
        }),
        Field::new("file", Type::Text, "The capture file", |r: &MessageRecord, scope| file(r.place(), scope)),
        Field::new("frame", Type::Integer, "The frame, numbered per file", |r: &MessageRecord, _| {
            Some(Value::count(r.place()?.frame))
        }),
        Field::new("link", Type::Integer, "The link's number", |r: &MessageRecord, _| {
            Some(Value::count(r.sent.as_ref()?.link.0))
        }),
        Field::new("src", Type::Address, "The sender", |r: &MessageRecord, _| {
            Some(node(r.sent.as_ref()?.source.node))
        }),
        Field::new("src_port", Type::Integer, "The sender's port", |r: &MessageRecord, _| {
            port(r.sent.as_ref()?.source)
        }),
        Field::new("dst", Type::Address, "The receiver", |r: &MessageRecord, _| {
            Some(node(r.sent.as_ref()?.destination.node))
        }),
        Field::new("dst_port", Type::Integer, "The receiver's port", |r: &MessageRecord, _| {
            port(r.sent.as_ref()?.destination)
        }),
        Field::new("length", Type::Integer, "Its size in octets", |r: &MessageRecord, _| {
            Some(Value::count(r.bytes.len()))
        }),
        Field::new("incomplete", Type::Bool, "The capture has only its beginning", |r: &MessageRecord, _| {
            (r.sent.as_ref()?.state == MessageState::Incomplete).then_some(Value::Bool(true))
        }),
        Field::new("returned", Type::Bool, "SCCP sent it back undelivered", |r: &MessageRecord, _| {
            (r.sent.as_ref()?.state == MessageState::Returned).then_some(Value::Bool(true))
        }),
        Field::new(
            "malformed",
            Type::Bool,
            "Its lengths, nesting or envelope are broken",
            |r: &MessageRecord, _| {
                (r.package.is_malformed()
                    && r.sent.as_ref().is_none_or(|sent| sent.state != MessageState::Incomplete))
                .then_some(Value::Bool(true))
            },
        ),
        Field::new("package_type", names::<PackageType>(), "The TCAP package", |r: &MessageRecord, _| {
            r.package.kind.map(name)
        }),
        Field::new(
            "component_type",
            names::<ComponentType>(),
            "The TCAP component",
            |r: &MessageRecord, _| r.component()?.kind.filter(|_| r.package.format.is_tcap()).map(name),
        ),
        Field::new(
            "component",
            Type::Integer,
            "Which component, from 1, where there are several",
            |r: &MessageRecord, _| (r.package.components.len() > 1).then(|| Value::count(r.index + 1)),
        ),
        Field::new("tid", Type::Hex, "Transaction ID", |r: &MessageRecord, _| {
            Some(Value::hex(&r.package.tid?.octets()))
        }),
        Field::new("invoke_id", Type::Integer, "Component ID", |r: &MessageRecord, _| {
            r.component()?.id.map(Value::count)
        }),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &MessageRecord, _| {
            Some(name(r.component()?.operation.protocol))
        }),
        Field::new(
            "operation",
            Type::Enum(Operation::names()),
            "The operation's acronym",
            |r: &MessageRecord, _| r.component()?.operation.name.map(Value::Name),
        ),
        Field::new(
            "operation_code",
            Type::Text,
            "The operation's number: family/specifier, or in Diameter application/command",
            |r: &MessageRecord, _| r.component()?.operation_code.map(Value::short),
        ),
        Field::new(
            "request_frame",
            Type::Integer,
            "The frame of the request that it answers",
            |r: &MessageRecord, _| Some(Value::count(r.request?.place.frame)),
        ),
        Field::new("latency_ms", Type::Decimal, "From that request", |r: &MessageRecord, _| {
            r.latency().map(Value::millis)
        }),
        Field::new("error", names::<ErrorName>(), "The returned error", |r: &MessageRecord, _| {
            Some(name(r.component()?.error?.name()))
        }),
        Field::new("error_code", Type::Integer, "The error, as sent", |r: &MessageRecord, _| {
            Some(Value::count(r.component()?.error?.code))
        }),
        Field::new(
            "problem",
            Type::Text,
            "A Reject's type/specifier, or abort/cause",
            |r: &MessageRecord, _| r.package.abort.or_else(|| r.component()?.problem).map(Value::short),
        ),
        Field::new("findings", Type::Text, "The rules that it breaks", |r: &MessageRecord, _| {
            listed(r.findings.iter().map(|finding| finding.rule.name))
        }),
        Field::new("bytes", Type::Bytes, "The message in hex", |r: &MessageRecord, _| {
            Some(Value::Text(Hex(&r.bytes).to_string().into()))
        }),
    ];
    all.extend(parameters::all());
    all.extend(legs::all());
    super::with_hosts(Fields::new("message", all).with_aliases(ALIASES), |r| r.sent.as_ref()?.hosts)
        .with_frame_times()
        .with_protocols(|r| {
            let Sent { medium, hosts, is_e2, .. } = *r.sent.as_ref()?;
            let of_component = r.component().map(|component| component.operation.protocol);
            let protocol = r.package.format.only_protocol().or(of_component).unwrap_or(Protocol::Other);
            Some(Layers { medium, hosts, protocol, is_e2 })
        })
}
