//! Entry points into each stage, for the benchmarks and fuzz targets. Not a stable interface.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use crate::analysis::{
    Analysis, Engine, PastedAs, PastedRun, Selector, Stages, archive, examine_pasted, survey,
};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::base::workers::Workers;
use crate::base::zone;
use crate::capture::{self, Frame, Place, Tap};
use crate::cli::hex_input;
use crate::codec::message::Package;
use crate::lint::{Linter, MessageLinter, Policy};
use crate::net::{Bearer, Decapsulator};
use crate::output::describe::message_info;
use crate::output::json::{Objects, Style};
use crate::output::summary::summary;
use crate::output::text_style::TextStyle;
use crate::output::timeline::ladder;
use crate::output::tree;
use crate::pairing::DecodeContext;
use crate::query::records::message::{self, MessageRecord};
use crate::query::{Context, Fields, Filter, Scope};
use crate::redact::{Redact, Redactor};
use crate::transport::{EventBatch, Transport, TransportOptions};

/// Keeps a small compressed input from filling memory.
const MOST_FRAMES: usize = 100_000;

static FIELDS: LazyLock<Arc<Fields<MessageRecord>>> = LazyLock::new(|| Arc::new(message::fields()));

/// A capture in memory.
pub struct Frames(Vec<OwnedFrame>);

struct OwnedFrame {
    place: Place,
    bytes: Vec<u8>,
    wire_length: usize,
}

impl Frames {
    /// All that can be read.
    pub fn read(bytes: &[u8]) -> Self {
        let mut frames = Vec::new();
        let options = capture::ReadOptions { map: false, ahead: false };
        if let Ok(mut reader) =
            capture::CaptureReader::from_stream(Box::new(Cursor::new(bytes.to_vec())), "", options)
        {
            while frames.len() < MOST_FRAMES && reader.advance(|_| {}).unwrap_or(false) {
                let frame = reader.frame(0);
                frames.push(OwnedFrame {
                    place: frame.place,
                    bytes: frame.bytes.to_vec(),
                    wire_length: frame.wire_length,
                });
            }
        }
        Self(frames)
    }

    fn iter(&self) -> impl Iterator<Item = Frame<'_>> {
        self.0.iter().map(|frame| Frame {
            place: frame.place,
            bytes: &frame.bytes,
            wire_length: frame.wire_length,
        })
    }

    /// Returns how many frames held TCP, and how many SS7.
    pub fn decapsulate(&self) -> [usize; 2] {
        let mut network = Decapsulator::new(&Notices::default());
        let mut tcp = 0;
        let mut ss7 = 0;
        for frame in self.iter() {
            let Ok(Some(packet)) = network.unwrap(&frame) else { continue };
            if packet.bearer == Bearer::Tcp {
                tcp += 1;
            } else {
                ss7 += 1;
            }
        }
        [tcp, ss7]
    }

    /// With `trace`, each message notes its packets, as for the tree.
    pub fn reassemble(&self, trace: bool) -> Events {
        let mut transport =
            Transport::new(TransportOptions { trace, ..TransportOptions::default() }, &Notices::default());
        for frame in self.iter() {
            transport.frame(&frame, Tap::default());
        }
        Events(transport.finish().0)
    }
}

/// A whole capture's messages and link events.
pub struct Events(EventBatch);

impl Events {
    fn analyse(self, stages: Stages<'_>) -> u64 {
        let mut engine = Engine::new(&Policy::default(), stages, &Workers::default(), &Notices::default());
        engine.push(&self.0, &mut |_| {});
        engine.finish(capture::Watch::default(), &mut |_| {}).transactions
    }

    /// Decodes and pairs, and returns the number of transactions.
    pub fn pair(self) -> u64 {
        self.analyse(Stages::default())
    }

    /// The same, with every rule.
    pub fn lint(self) -> u64 {
        let mut linter = Linter::new(&Policy::default(), &capture::Inputs::default(), &Notices::default());
        self.analyse(Stages { linter: Some(&mut linter), ..Stages::default() })
    }
}

/// Reads the files as one site, with their clocks aligned. Returns the summary, and each call's ladder as the
/// browser has it.
pub fn summarise(paths: &[PathBuf]) -> String {
    let analysis = Analysis::of_files(paths);
    let (context, style) = (&analysis.context, TextStyle { width: 80, has_colour: false });
    let selector = Selector::everything(context);
    let mut text = summary(&survey(&analysis, &selector), context, style);
    if let Ok(archive) = archive(&analysis, &selector, &|| false) {
        text.extend((0..archive.calls.len()).map(|call| ladder(&archive.timeline(call), context, style)));
    }
    text
}

/// A message on its own.
pub struct Message(MessageRecord);

impl Message {
    pub fn decode(bytes: &[u8]) -> Self {
        Self::decode_as(WireFormat::AnsiTcap, bytes)
    }

    pub fn decode_as(format: WireFormat, bytes: &[u8]) -> Self {
        Self(MessageRecord::alone(format, bytes, Default::default()))
    }

    /// Decodes it again, with its allocations at hand as in a pass.
    pub fn decode_again(&mut self) -> &Package {
        let MessageRecord { bytes, options, package, .. } = &mut self.0;
        crate::codec::decode(package.format, bytes, *options, &DecodeContext::ALONE, &mut (), package);
        package
    }

    /// Judges and redacts it, and returns its line and its tree.
    pub fn examine(mut self) -> String {
        self.0.findings = MessageLinter::new(&Policy::default()).judge_alone(&self.0.bytes, &self.0.package);
        if let Ok(redactor) = Redactor::new(Some("key")) {
            self.0.redact(&redactor);
        }
        let tree = tree::tree(&self.0, &Context::default(), TextStyle { width: 80, has_colour: false });
        format!("{}\n{tree}", message_info(&self.0))
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        static OBJECTS: LazyLock<Objects<MessageRecord>> =
            LazyLock::new(|| Objects::new(FIELDS.iter().cloned().collect(), Style::Compact));
        OBJECTS.write(out, &self.0, &Scope::new(&Context::default()));
    }

    pub fn matches(&self, filter: &str) -> Result<bool, String> {
        let context = Context::default();
        Ok(Filter::compile(filter, &FIELDS, &context.zone)?.matches(&self.0, &context))
    }
}

/// Decodes the messages in a log's text, and returns how many there are.
pub fn decode_text(text: &str) -> Result<usize, String> {
    hex_input::parse(text).map(|hex| decode_runs(hex.runs))
}

/// The same for bytes with any layers around their messages. A zero parts them into the rows of a log.
pub fn decode_layers(bytes: &[u8]) -> usize {
    let run = |bytes: &[u8]| PastedRun { bytes: bytes.to_vec(), may_continue: true };
    decode_runs(vec![run(bytes)]) + decode_runs(bytes.split_inclusive(|byte| *byte == 0).map(run).collect())
}

fn decode_runs(runs: Vec<PastedRun>) -> usize {
    examine_pasted(runs, PastedAs::default(), &Policy::default()).messages.len()
}

/// Whether the text is a time with its date, and whether it is a zone.
pub fn read_time_and_zone(text: &str) -> [bool; 2] {
    [Time::parse(text, &Context::default().zone).is_ok(), zone::parse(text).is_ok()]
}

pub use crate::codec::{Variant, WireFormat};
