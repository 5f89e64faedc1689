//! The one decoder: walks a package's envelope and components, reading all that can be read.

use std::fmt;
use std::ops::Range;

use super::ber::{self, Class, Element};
use super::codes::{Labelled, describe};
use super::digits::Digits;
use super::observer::{Content, Observer};
use super::operation::{Operation, OperationCode, Protocol};
use super::position::PositionDefect;
use super::stamp::TimeUnit;
use super::tcap::*;
use crate::base::limits::{COMPONENTS, NESTING};
use crate::base::text::Hex;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub time_unit: TimeUnit,
}

/// What was asked in the request that a result answers.
#[derive(Clone, Copy, Debug)]
pub struct Asked {
    pub operation: &'static Operation,
    pub callback: Option<Digits>,
}

/// What the decoder cannot tell from the bytes: a result does not repeat its operation.
pub trait Conversation {
    fn asked(&self, tid: Tid, component_id: Option<u8>) -> Option<Asked>;

    /// The protocol to presume where nothing else tells.
    fn protocol(&self) -> Protocol;

    /// Whether a number in the answer to an origination request is the ESRK, not a subscriber's.
    fn is_routing_key(&self, asked: &Asked, number: Digits) -> bool;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defect {
    pub kind: DefectKind,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectKind {
    Overrun(ber::Tag),
    Unreadable,
    TooDeep,
    TooMany,
    Misplaced(ber::Tag),
    Missing(&'static str),
    Trailing,
    /// Completes "the time has …".
    Time(&'static str),
    Position(PositionDefect),
}

impl DefectKind {
    pub fn is_structural(self) -> bool {
        !matches!(self, Self::Time(_) | Self::Position(_))
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            DefectKind::Overrun(tag) => {
                write!(
                    f,
                    "element 0x{:02x} runs past the end of what holds it; its length must fit",
                    tag.octet
                )
            }
            DefectKind::Unreadable => {
                write!(f, "found bytes that are no BER tag and length; expected an element")
            }
            DefectKind::TooDeep => write!(f, "elements nest deeper than the limit of {} levels", NESTING.max),
            DefectKind::TooMany => {
                write!(f, "there are more components than the limit of {}", COMPONENTS.max)
            }
            DefectKind::Misplaced(tag) => {
                write!(f, "element 0x{:02x} is out of place in the envelope", tag.octet)
            }
            DefectKind::Missing(part) => write!(f, "the package has no {part}; one is required"),
            DefectKind::Trailing => {
                write!(f, "bytes follow the end of the package; its length must cover them")
            }
            DefectKind::Time(why) => write!(f, "the time has {why}; expected a real UTC date and time"),
            DefectKind::Position(PositionDefect::Length { expected }) => {
                write!(f, "the position has {} octets; its shape needs {expected}", self.span.len())
            }
            DefectKind::Position(PositionDefect::UnassignedShape(shape)) => {
                write!(f, "the position has shape {shape}; only 0 to 5 are assigned")
            }
            DefectKind::Position(PositionDefect::Confidence(percent)) => {
                write!(f, "the confidence is {percent}; expected a percentage up to 100")
            }
            DefectKind::Position(PositionDefect::TooFewCorners(count)) => {
                write!(f, "the polygon has {count} points; expected at least 3")
            }
        }
    }
}

/// Decodes `bytes` into `package`, whose allocations are reused.
pub fn decode(
    bytes: &[u8],
    options: Options,
    conversation: &dyn Conversation,
    observer: &mut impl Observer,
    package: &mut Package,
) {
    let (spare, defects) = (package.clear(), std::mem::take(&mut package.defects));
    let mut decoder = Decoder { bytes, options, conversation, observer, defects, spare, asked: None };
    let mut whole = 0..bytes.len();
    if let Some(element) = decoder.next(&mut whole) {
        decoder.package(element, package);
        if !whole.is_empty() {
            decoder.unread(whole, DefectKind::Trailing);
        }
    }
    package.defects = decoder.defects;
}

pub(super) struct Decoder<'a, O> {
    pub bytes: &'a [u8],
    pub options: Options,
    pub observer: &'a mut O,
    pub conversation: &'a dyn Conversation,
    /// The request that the present component answers.
    pub asked: Option<Asked>,
    defects: Vec<Defect>,
    spare: Vec<Found>,
}

impl<O: Observer> Decoder<'_, O> {
    #[cold]
    pub fn defect(&mut self, span: Range<usize>, kind: DefectKind) {
        self.defects.push(Defect { kind, span });
    }

    #[cold]
    pub fn unread(&mut self, span: Range<usize>, kind: DefectKind) {
        self.observer.raw(span.clone(), || "Unreadable".into());
        self.defect(span, kind);
    }

    /// Takes the next element off `rest`.
    #[inline(always)]
    pub fn next(&mut self, rest: &mut Range<usize>) -> Option<Element> {
        if rest.start >= rest.end {
            return None;
        }
        let element = match Element::read_short(&self.bytes[..rest.end], rest.start) {
            Some(element) => element,
            None => self.unusual(rest.clone())?,
        };
        rest.start = element.span().end;
        Some(element)
    }

    /// The first element of `rest`, where it is long, cut short or no element at all.
    #[cold]
    #[inline(never)]
    fn unusual(&mut self, rest: Range<usize>) -> Option<Element> {
        let read = Element::read(&self.bytes[..rest.end], rest.start);
        match read {
            Ok(element) if element.is_whole() => {}
            Ok(element) => self.defect(element.span(), DefectKind::Overrun(element.tag())),
            Err(ber::Problem::TooDeep) => self.unread(rest, DefectKind::TooDeep),
            Err(_) => self.unread(rest, DefectKind::Unreadable),
        }
        read.ok()
    }

    /// Shows an element whose value is one fact that anyone may see. `longest` is the most it can
    /// lawfully hold: more may be a neighbour that a wrong length swallowed.
    pub fn leaf(&mut self, element: Element, longest: usize, label: impl FnOnce() -> String) {
        self.observer.enter(element, label);
        if element.value().len() <= longest {
            self.observer.content(element.value(), Content::Public);
        }
        self.observer.leave();
    }

    pub fn opaque(&mut self, element: Element, label: impl FnOnce() -> String) {
        self.observer.enter(element, label);
        self.observer.raw(element.value(), || "Value".into());
        self.observer.leave();
    }

    #[cold]
    fn misplaced(&mut self, element: Element) {
        self.opaque(element, || format!("Unexpected element {}", element.tag()));
        self.defect(element.span(), DefectKind::Misplaced(element.tag()));
    }

    /// Notes an element that comes after one that it should precede.
    fn in_order(&mut self, element: Element, rank: u8, reached: &mut u8) {
        if rank <= *reached {
            self.defect(element.span(), DefectKind::Misplaced(element.tag()));
        }
        *reached = rank.max(*reached);
    }

    fn package(&mut self, element: Element, package: &mut Package) {
        let kind = PackageType::defined(element.tag().octet);
        (package.element, package.kind) = (element, kind);
        let is_abort = kind == Some(PackageType::Abort);
        package.abort = is_abort.then_some(Problem::Abort { cause: None });
        self.observer.enter(element, || format!("Package: {}", describe(kind, hex_octet(element))));
        let (mut rest, mut reached) = (element.value(), 0);
        while let Some(part) = self.next(&mut rest) {
            match part.tag().octet {
                TRANSACTION_ID if package.tid_element.is_none() && part.is_whole() => {
                    self.in_order(part, 1, &mut reached);
                    self.transaction_id(part, package);
                }
                DIALOGUE_PORTION => {
                    self.in_order(part, 2, &mut reached);
                    self.opaque(part, || "Dialogue Portion".into());
                }
                COMPONENT_SEQUENCE => {
                    self.in_order(part, 3, &mut reached);
                    self.components(part, package);
                }
                0xD7 if is_abort => {
                    let abort = Problem::Abort { cause: self.bytes[part.value()].first().copied() };
                    package.abort = Some(abort);
                    self.leaf(part, 1, || format!("Abort Cause: {abort}"));
                }
                0xD8 | 0xF8 if is_abort => self.opaque(part, || "User Abort Information".into()),
                _ => self.misplaced(part),
            }
        }
        if package.tid_element.is_none() {
            self.defect(element.span(), DefectKind::Missing("transaction ID"));
        } else if package.components.is_empty() && !is_abort && self.needs_components(package) {
            self.defect(element.span(), DefectKind::Missing("component"));
        }
        self.observer.leave();
    }

    /// TCAP lets a bare Response or Conversation end or carry on a transaction; E2 does not.
    fn needs_components(&self, package: &Package) -> bool {
        let asked = package.answered_tid().and_then(|tid| self.conversation.asked(tid, None));
        asked.map_or(self.conversation.protocol(), |asked| asked.operation.protocol) == Protocol::Esp
    }

    #[inline]
    fn transaction_id(&mut self, element: Element, package: &mut Package) {
        let value = &self.bytes[element.value()];
        package.tid_element = Some(element);
        if package.kind.is_some_and(PackageType::is_conversation) && value.len() == 8 {
            (package.tid, package.peer_tid) = (Some(Tid::new(&value[..4])), Some(Tid::new(&value[4..])));
            let label =
                || format!("Transaction IDs: own 0x{}, peer's 0x{}", Hex(&value[..4]), Hex(&value[4..]));
            return self.leaf(element, 8, label);
        }
        let is_none = value.is_empty() && package.kind == Some(PackageType::Unidirectional);
        package.tid = (!is_none).then(|| Tid::new(value));
        self.leaf(element, 8, || match value {
            [] => "Transaction ID: none".into(),
            _ => format!("Transaction ID: 0x{}", Hex(value)),
        });
    }

    fn components(&mut self, list: Element, package: &mut Package) {
        self.observer.enter(list, || "Component Sequence".into());
        let (mut rest, tid) = (list.value(), package.answered_tid());
        while let Some(element) = self.next(&mut rest) {
            if !element.tag().is_constructed() || element.tag().class() != Class::Private {
                self.misplaced(element);
                continue;
            }
            if package.components.len() == COMPONENTS.max {
                self.unread(element.span().start..rest.end, DefectKind::TooMany);
                break;
            }
            // Unlike `push`, this builds it in place.
            let index = package.components.len();
            package
                .components
                .resize_with(index + 1, || Component::new(element, std::mem::take(&mut self.spare)));
            self.component(tid, &mut package.components[index]);
        }
        self.observer.leave();
    }

    fn component(&mut self, tid: Option<Tid>, component: &mut Component) {
        let (element, kind) = (component.element, component.kind);
        self.observer.enter(element, || format!("Component: {}", describe(kind, hex_octet(element))));
        let (mut rest, mut reached) = (element.value(), 0);
        let mut is_chosen = false;
        loop {
            let from_here = rest.clone();
            let Some(part) = self.next(&mut rest) else { break };
            match part.tag().octet {
                0xCF if component.id_element.is_none() && part.is_whole() => {
                    self.in_order(part, 1, &mut reached);
                    self.component_id(part, component);
                }
                0xD0 | 0xD1 | 0xD3..=0xD5 | 0xF3 | 0xF4
                    if component.code_element.is_none() && part.is_whole() =>
                {
                    self.in_order(part, 2, &mut reached);
                    self.code(part, component);
                }
                _ if is_chosen => self.misplaced(part),
                octet => {
                    self.in_order(part, 3, &mut reached);
                    is_chosen = true;
                    let is_set = matches!(octet, PARAMETER_SET | 0x30 | 0x31 | 0xF0);
                    let contents = if is_set { part.value() } else { from_here };
                    self.choose_operation(tid, &contents, component);
                    if is_set {
                        component.set_element = Some(part);
                        self.observer.enter(part, || format!("Parameter Set ({})", hex_octet(part)));
                        self.parameters(contents, component);
                        self.observer.leave();
                    } else {
                        self.parameters(contents, component);
                        break;
                    }
                }
            }
        }
        if !is_chosen {
            self.choose_operation(tid, &(0..0), component);
        }
        self.observer.leave();
    }

    fn component_id(&mut self, element: Element, component: &mut Component) {
        let value = &self.bytes[element.value()];
        (component.id_element, component.id) = (Some(element), value.first().copied());
        let name = if component.is_invoke() { "Invoke ID" } else { "Correlation ID" };
        self.leaf(element, 2, || match value {
            [] => format!("{name}: none"),
            [id] => format!("{name}: {id}"),
            [id, more @ ..] => format!("{name}: {id}, Correlation ID: 0x{}", Hex(more)),
        });
    }

    fn code(&mut self, element: Element, component: &mut Component) {
        component.code_element = Some(element);
        let (octet, value) = (element.tag().octet, &self.bytes[element.value()]);
        let national = matches!(octet, 0xD0 | 0xD3 | 0xF3);
        let space = if national { "national" } else { "private" };
        match (octet, value) {
            (0xD0 | 0xD1, &[family, specifier]) => {
                let code = OperationCode { national, family, specifier };
                component.operation_code = Some(code);
                let title = || Operation::find(code).unwrap_or(&Operation::OTHER).title;
                self.leaf(element, 2, || format!("Operation Code: {} ({space} {code})", title()));
            }
            (0xD5, &[kind, specifier]) => {
                let problem = Problem::Reject { kind, specifier };
                component.problem = Some(problem);
                self.leaf(element, 2, || format!("Problem Code: {problem} ({kind}/{specifier})"));
            }
            (0xD3 | 0xD4, number @ ([_] | [_, _])) | (0xF3 | 0xF4, [2, 1 | 2, number @ ..])
                if number.len() < 3 =>
            {
                let error =
                    ErrorCode { national, code: number.iter().fold(0, |sum, n| sum << 8 | u16::from(*n)) };
                component.error = Some(error);
                self.leaf(element, 4, || {
                    format!("Error Code: {} ({space} {})", error.name().label(), error.code)
                });
            }
            _ => self.opaque(element, || format!("Code of a wrong length ({})", hex_octet(element))),
        }
    }

    fn choose_operation(&mut self, tid: Option<Tid>, contents: &Range<usize>, component: &mut Component) {
        self.asked = None;
        let is_private = || self.bytes[contents.clone()].starts_with(&[0xC0]);
        if component.is_invoke() {
            let on_e2 = || {
                is_private() || self.conversation.protocol() == Protocol::Esp && self.looks_like_esp(contents)
            };
            let fallback = || Operation::unlisted(if on_e2() { Protocol::Esp } else { Protocol::Other });
            component.operation = component.operation_code.and_then(Operation::find).unwrap_or_else(fallback);
        } else if let Some(asked) = tid.and_then(|tid| self.conversation.asked(tid, component.id)) {
            component.operation = asked.operation;
            self.asked = Some(asked);
        } else {
            component.operation = match self.conversation.protocol() {
                Protocol::Esp if !component.is_result() || self.looks_like_esp(contents) => {
                    Operation::ESPOSREQ
                }
                Protocol::Esp => &Operation::OTHER,
                _ if is_private() => Operation::ESPOSREQ,
                other => Operation::unlisted(other),
            };
        }
    }

    /// Guards against reading another protocol's tags as ESP's, which would invent numbers.
    fn looks_like_esp(&self, contents: &Range<usize>) -> bool {
        let mut at = contents.start;
        while let Some(element) = Element::read_whole(&self.bytes[..contents.end], at) {
            let is_context = element.tag().class() == Class::Context;
            let is_foreign = match element.tag().number {
                0 => element.tag().is_constructed() || self.bytes[element.value()].contains(&0),
                1 => false,
                2..=8 | 14 => element.tag().is_constructed(),
                _ => element.tag().number > 30,
            };
            if is_context && is_foreign {
                return false;
            }
            at = element.span().end;
        }
        true
    }
}

fn hex_octet(element: Element) -> String {
    format!("0x{:02x}", element.tag().octet)
}
