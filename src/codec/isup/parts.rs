//! Follows a message's pointers and lengths. No two parts overlap, however broken those are.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::defect::{IsupDefect, Pointee};
use super::layout::{HEADER_LENGTH, Layout, fixed_length};
use crate::codec::ber::Element;

const END_OF_OPTIONAL_PART: u8 = 0x00;
const NO_OPTIONAL_PART: u8 = 0;
/// A needless pointer or end octet, or a carrier's padding to four, harms no receiver.
const MOST_PADDING: usize = 3;

// The octets before a value: nothing, a length, or a code and a length.
const FIXED_HEADER: u8 = 0;
const VARIABLE_HEADER: u8 = 1;
const OPTIONAL_HEADER: u8 = 2;

pub enum Part {
    Parameter {
        code: u8,
        element: Element,
    },
    /// A parameter that was cut back to the room that it has.
    Overrun {
        code: u8,
        element: Element,
    },
    Pointer {
        at: usize,
        pointee: Pointee,
        is_sound: bool,
    },
    EndOfOptions {
        at: usize,
    },
    Padding(Range<usize>),
    /// The span is empty where something is missing.
    Unreadable {
        span: Range<usize>,
        defect: IsupDefect,
    },
}

pub struct Fault {
    pub span: Range<usize>,
    pub defect: IsupDefect,
}

impl Part {
    #[inline]
    pub fn fault(&self) -> Option<Fault> {
        match *self {
            Self::Overrun { code, element } => {
                Some(Fault { span: element.span(), defect: IsupDefect::Overrun(code) })
            }
            Self::Pointer { at, pointee, is_sound: false } => {
                Some(Fault { span: at..at + 1, defect: IsupDefect::Pointer(pointee) })
            }
            Self::Unreadable { ref span, defect } => Some(Fault { span: span.clone(), defect }),
            _ => None,
        }
    }
}

/// Where a pointer leads.
#[derive(Clone, Copy)]
struct Target {
    start: usize,
    pointee: Pointee,
}

/// Visits the parts after the header, which `bytes` must hold, in the order in which they lie.
#[inline]
pub fn walk(bytes: &[u8], layout: Layout, mut visit: impl FnMut(Part)) {
    let too_short = |at| Part::Unreadable { span: at..bytes.len(), defect: IsupDefect::TooShort };
    let mut at = HEADER_LENGTH;
    for &code in layout.fixed {
        let end = at + fixed_length(code);
        if end > bytes.len() {
            return visit(too_short(at));
        }
        visit(Part::Parameter { code, element: Element::untagged(FIXED_HEADER, at..end) });
        at = end;
    }

    let pointers = at..at + layout.variable.len() + usize::from(layout.has_optional_part);
    if pointers.end > bytes.len() {
        return visit(too_short(at));
    }
    at = pointers.end;
    let targets = follow_pointers(bytes, layout, pointers, &mut visit);
    for (index, target) in targets.iter().enumerate() {
        if at < target.start {
            visit(Part::Unreadable { span: at..target.start, defect: IsupDefect::Unclaimed });
        }
        let room = &bytes[..targets.get(index + 1).map_or(bytes.len(), |next| next.start)];
        at = match target.pointee {
            Pointee::Parameter(code) => parameter(room, target.start, code, VARIABLE_HEADER, &mut visit).end,
            Pointee::OptionalPart => optional_part(room, target.start, &mut visit),
        };
    }

    match &bytes[at..] {
        [] => {}
        rest if rest.len() <= MOST_PADDING && rest.iter().all(|octet| *octet == 0) => {
            visit(Part::Padding(at..bytes.len()));
        }
        _ => visit(Part::Unreadable { span: at..bytes.len(), defect: IsupDefect::Unclaimed }),
    }
}

/// The sound pointers' targets, the nearest first.
#[inline]
fn follow_pointers(
    bytes: &[u8],
    layout: Layout,
    pointers: Range<usize>,
    visit: &mut impl FnMut(Part),
) -> ArrayVec<Target, { Layout::MOST_POINTERS }> {
    let mut targets = ArrayVec::<Target, _>::new();
    for (index, at) in pointers.clone().enumerate() {
        let pointee =
            layout.variable.get(index).map_or(Pointee::OptionalPart, |code| Pointee::Parameter(*code));
        let start = at + usize::from(bytes[at]);
        let is_free = targets.iter().all(|target| target.start != start);
        let leads_somewhere = (pointers.end..bytes.len()).contains(&start) && is_free;
        if leads_somewhere {
            targets.push(Target { start, pointee });
        }
        let is_unused = pointee == Pointee::OptionalPart && bytes[at] == NO_OPTIONAL_PART;
        visit(Part::Pointer { at, pointee, is_sound: leads_somewhere || is_unused });
    }
    targets.sort_unstable_by_key(|target| target.start);
    targets
}

struct Taken {
    end: usize,
    is_whole: bool,
}

/// The last octet of the header is the length.
#[inline(always)]
fn parameter(room: &[u8], start: usize, code: u8, header: u8, visit: &mut impl FnMut(Part)) -> Taken {
    let value = start + usize::from(header);
    let Some(&length) = room.get(value - 1) else {
        visit(Part::Unreadable { span: start..room.len(), defect: IsupDefect::Overrun(code) });
        return Taken { end: room.len(), is_whole: false };
    };
    let end = value + usize::from(length);
    if end > room.len() {
        visit(Part::Overrun { code, element: Element::untagged(header, start..room.len()) });
        return Taken { end: room.len(), is_whole: false };
    }
    visit(Part::Parameter { code, element: Element::untagged(header, start..end) });
    Taken { end, is_whole: true }
}

/// Returns where it ends.
#[inline]
fn optional_part(room: &[u8], mut at: usize, visit: &mut impl FnMut(Part)) -> usize {
    while let Some(&code) = room.get(at) {
        if code == END_OF_OPTIONAL_PART {
            visit(Part::EndOfOptions { at });
            return at + 1;
        }
        let taken = parameter(room, at, code, OPTIONAL_HEADER, visit);
        at = taken.end;
        if !taken.is_whole {
            return at;
        }
    }
    visit(Part::Unreadable { span: at..at, defect: IsupDefect::Unended });
    at
}
