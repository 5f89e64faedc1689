//! Reads the dialogue portion: which application is spoken, and whether the peer agrees to it.

use super::Decoder;
use super::fields::{Field, Listed, group, raw, value};
use super::tags::{CONTEXT, DIALOGUE_ABORT, DIALOGUE_REQUEST, DIALOGUE_RESPONSE, EXTERNAL, SINGLE_TYPE};
use crate::codec::ber::{Element, INTEGER, OBJECT_IDENTIFIER};
use crate::codec::codes::describe_from;
use crate::codec::observer::{Content, Observer};

/// Both of TCAP's own identifiers and MAP's contexts have this many. More may be another element's.
const IDENTIFIER_OCTETS: usize = 7;
const FIRST_FOREIGN_CONTEXT: u8 = 50;
const VERSION_1: u32 = 0x80;
const ACCEPTED: u8 = 0;

#[derive(Clone, Copy)]
enum Value {
    Syntax,
    Version,
    Context,
    Result,
    /// With its labels, from 0.
    Code(&'static [&'static str]),
}

const PORTION: &[Field<Value>] = &[group(
    EXTERNAL,
    "External",
    &[value(OBJECT_IDENTIFIER, "Abstract Syntax", Value::Syntax), group(SINGLE_TYPE, "Dialogue", UNITS)],
)];

const UNITS: &[Field<Value>] = &[
    group(DIALOGUE_REQUEST, "Dialogue Request", &[VERSION, APPLICATION, USER_INFORMATION]),
    group(
        DIALOGUE_RESPONSE,
        "Dialogue Response",
        &[VERSION, APPLICATION, RESULT, DIAGNOSTIC, USER_INFORMATION],
    ),
    group(DIALOGUE_ABORT, "Dialogue Abort", &[ABORT_SOURCE, USER_INFORMATION]),
];

const VERSION: Field<Value> = value(0x80, "Protocol Version", Value::Version);
const APPLICATION: Field<Value> =
    group(CONTEXT, "Application Context", &[value(OBJECT_IDENTIFIER, "Name", Value::Context)]);
const RESULT: Field<Value> = group(0xA2, "Association Result", &[value(INTEGER, "Result", Value::Result)]);
const DIAGNOSTIC: Field<Value> = group(
    0xA3,
    "Result Source",
    &[
        group(0xA1, "Service User", &[value(INTEGER, "Diagnostic", USER_DIAGNOSTICS)]),
        group(0xA2, "Service Provider", &[value(INTEGER, "Diagnostic", PROVIDER_DIAGNOSTICS)]),
    ],
);
const USER_DIAGNOSTICS: Value = Value::Code(&["None", "No reason given", "Context not supported"]);
const PROVIDER_DIAGNOSTICS: Value = Value::Code(&["None", "No reason given", "No common dialogue portion"]);
const ABORT_SOURCE: Field<Value> =
    value(0x80, "Abort Source", Value::Code(&["Service user", "Service provider"]));
/// It may hold a subscriber's number.
const USER_INFORMATION: Field<Value> = raw(0xBE, "User Information");

#[derive(Clone, Copy, Default)]
pub struct Dialogue {
    /// Its context is not one of MAP's.
    pub is_foreign: bool,
    pub is_refused: bool,
}

pub fn is_map_context(name: &[u8]) -> bool {
    matches!(name, [4, 0, 0, 1, 0, ..FIRST_FOREIGN_CONTEXT, _])
}

impl<O: Observer> Decoder<'_, O> {
    pub fn dialogue(&mut self, portion: Element) -> Dialogue {
        let mut dialogue = Dialogue::default();
        self.enter(portion, || "Dialogue Portion".into());
        self.fields(portion.value(), PORTION, &mut |decoder, value, listed| {
            decoder.dialogue_value(value, listed, &mut dialogue);
        });
        self.observer.leave();
        dialogue
    }

    fn dialogue_value(&mut self, value: Value, listed: Listed, dialogue: &mut Dialogue) {
        let Listed { title, element } = listed;
        let octets = &self.bytes[element.value()];
        match value {
            _ if !listed.is_readable() => self.unknown(element, || title.into()),
            Value::Syntax => self.leaf(element, IDENTIFIER_OCTETS, || format!("{title}: {}", dotted(octets))),
            Value::Version => self.version(listed),
            Value::Context => {
                dialogue.is_foreign = !is_map_context(octets);
                self.leaf(element, IDENTIFIER_OCTETS, || format!("{title}: {}", context_label(octets)));
            }
            Value::Result => {
                let result = self.code(title, element, |code| describe_from(&["Accepted", "Refused"], code));
                dialogue.is_refused = result.is_some_and(|result| result != ACCEPTED);
            }
            Value::Code(labels) => {
                self.code(title, element, |code| describe_from(labels, code));
            }
        }
    }

    /// A BIT STRING, whose first octet counts the bits that the last does not use.
    fn version(&mut self, Listed { title, element }: Listed) {
        let [unused, versions] = self.bytes[element.value()] else {
            return self.opaque(element, || title.into());
        };
        let at = element.value().start;
        let support =
            if u32::from(versions) & VERSION_1 == 0 { "Not supported (0)" } else { "Supported (1)" };
        self.enter(element, || title.into());
        self.observer.field(at..at + 1, || format!("Unused bits: {unused}"));
        self.observer.bits(at + 1..at + 2, VERSION_1, || format!("Version 1: {support}"));
        self.observer.content(element.value(), Content::Public);
        self.observer.leave();
    }
}

fn context_label(name: &[u8]) -> String {
    let meaning = match *name {
        _ if !is_map_context(name) => "not MAP".into(),
        [.., 37, version] => format!("MAP location service gateway, version {version}"),
        [.., 38, version] => format!("MAP location service enquiry, version {version}"),
        _ => "MAP".to_string(),
    };
    format!("{} ({meaning})", dotted(name))
}

/// An OBJECT IDENTIFIER, whose first number holds two arcs.
fn dotted(octets: &[u8]) -> String {
    const CONTINUES: u8 = 0x80;
    let number = |part: &[u8]| part.iter().fold(0_u64, |sum, octet| sum << 7 | u64::from(octet & !CONTINUES));
    let mut numbers = octets.split_inclusive(|octet| octet & CONTINUES == 0).map(number);
    let Some(first) = numbers.next() else { return "empty".into() };
    let root = (first / 40).min(2);
    numbers.fold(format!("{root}.{}", first - root * 40), |text, arc| format!("{text}.{arc}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_are_written_with_dots() {
        assert_eq!(dotted(&[0x00, 0x11, 0x86, 0x05, 1, 1, 1]), "0.0.17.773.1.1.1");
        assert_eq!(dotted(&[0x2A, 0x86, 0x48]), "1.2.840");
    }
}
