//! The location description: a run of `<TAG>text</TAG>` that only looks like XML.

use std::borrow::Cow;
use std::ops::Range;

use super::observer::{Content, Observer};
use crate::base::named::named;
use crate::base::text::{from_wire, visible};

pub struct LocationTag {
    pub name: &'static str,
    pub meaning: &'static str,
    /// In characters.
    pub longest: usize,
    /// Names the carrier's network or a wide area, rather than a person or an address.
    pub is_public: bool,
    pub values: Values,
}

pub enum Values {
    Any,
    Numbers { low: u32, high: u32 },
    Directions,
}

const fn tag(name: &'static str, meaning: &'static str, longest: usize) -> LocationTag {
    LocationTag { name, meaning, longest, is_public: false, values: Values::Any }
}

const fn public(name: &'static str, meaning: &'static str, longest: usize) -> LocationTag {
    LocationTag { is_public: true, ..tag(name, meaning, longest) }
}

pub const TAGS: [LocationTag; 18] = [
    LocationTag { values: Values::Numbers { low: 0, high: 2047 }, ..public("CEL", "Cell ID", 6) },
    public("CPF", "Company ID", 5),
    public("COI", "County ID", 5),
    tag("NAM", "Customer name", 32),
    tag("EMS", "Medical responder", 25),
    tag("ESN", "Emergency service number", 5),
    tag("FIR", "Fire responder", 25),
    tag("HNO", "House number", 10),
    tag("HNS", "House number suffix", 4),
    tag("LAW", "Law enforcement responder", 25),
    tag("LOC", "Additional location", 60),
    tag("MCN", "MSAG community", 32),
    LocationTag { values: Values::Directions, ..tag("POD", "Post directional", 2) },
    LocationTag { values: Values::Directions, ..tag("PRD", "Prefix directional", 2) },
    LocationTag { values: Values::Numbers { low: 1, high: 15 }, ..public("SEC", "Sector ID", 2) },
    public("STA", "State", 2),
    tag("STN", "Street name", 60),
    tag("STS", "Street name suffix", 4),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// `index` is into [`TAGS`]; `span` covers the tags as well as the value, which `<TAG/>` leaves empty.
    Tagged {
        index: Option<usize>,
        name: Range<usize>,
        value: Range<usize>,
        span: Range<usize>,
    },
    Broken {
        span: Range<usize>,
        why: LocationDefect,
    },
}

impl Piece {
    fn span(&self) -> &Range<usize> {
        let (Self::Tagged { span, .. } | Self::Broken { span, .. }) = self;
        span
    }
}

named! {
    /// Each name completes "the location description has …".
    pub enum LocationDefect {
        Untagged = "text outside any tag",
        Unopened = "a closing tag that nothing opened",
        Crossed = "crossed tags",
        Unclosed = "a tag that is not closed",
    }
}

/// The pieces of a description, with offsets into `text`.
pub fn pieces(text: &[u8]) -> impl Iterator<Item = Piece> {
    let mut at = 0;
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let piece = match listed_tag_at(text, at) {
                Some(piece) => piece,
                None => piece_at(text, at + text[at..].iter().position(|c| !c.is_ascii_whitespace())?),
            };
            at = piece.span().end;
            Some(piece)
        },
    )
}

struct Entity {
    written: &'static str,
    character: char,
}

const ENTITIES: [Entity; 5] = [
    Entity { written: "&amp;", character: '&' },
    Entity { written: "&lt;", character: '<' },
    Entity { written: "&gt;", character: '>' },
    Entity { written: "&quot;", character: '"' },
    Entity { written: "&apos;", character: '\'' },
];

/// A tag's value with XML's five entities decoded. Any other `&` is text.
pub fn value_text(value: &[u8]) -> Cow<'_, str> {
    let text = from_wire(value);
    if !value.contains(&b'&') {
        return text;
    }
    let mut decoded = String::with_capacity(text.len());
    let mut rest = &*text;
    while let Some(first) = rest.chars().next() {
        let entity = ENTITIES.iter().find(|entity| rest.starts_with(entity.written));
        decoded.push(entity.map_or(first, |entity| entity.character));
        rest = &rest[entity.map_or(first.len_utf8(), |entity| entity.written.len())..];
    }
    decoded.into()
}

/// In characters of decoded text, as the limits on values count.
pub fn value_length(value: &[u8]) -> usize {
    value_text(value).chars().count()
}

/// `at` is the description's offset in the message.
pub(super) fn show(text: &[u8], at: usize, observer: &mut impl Observer) {
    observer.content(at..at + text.len(), Content::Location);
    let shown = |span: &Range<usize>| visible(&from_wire(&text[span.clone()])).into_owned();
    for piece in pieces(text) {
        observer.field(at + piece.span().start..at + piece.span().end, || match &piece {
            Piece::Tagged { index, name, value, .. } => {
                let meaning = index.map_or("Unknown tag", |index| TAGS[index].meaning);
                format!("{meaning} ({}): {}", shown(name), visible(&value_text(&text[value.clone()])))
            }
            Piece::Broken { span, .. } => format!("Unparsed: {}", shown(span)),
        });
    }
}

/// A shortcut for nearly every piece: a listed tag in capitals, around text with no `<`.
/// Without it `lint` and the exports take over 5% longer.
#[inline(always)]
fn listed_tag_at(text: &[u8], at: usize) -> Option<Piece> {
    let (&[b'<', a, b, c, b'>'], rest) = text.get(at..)?.split_first_chunk()? else { return None };
    let index = Some(index_of([a, b, c])?);
    let length = rest.iter().position(|c| *c == b'<')?;
    let value = at + 5..at + 5 + length;
    let span = at..value.end + 6;
    rest[length..].starts_with(&[b'<', b'/', a, b, c, b'>']).then_some(Piece::Tagged {
        index,
        name: at + 1..at + 4,
        value,
        span,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum MarkupKind {
    Opening,
    Closing,
    /// `<TAG/>`
    Empty,
}

struct Markup {
    kind: MarkupKind,
    name: Range<usize>,
    span: Range<usize>,
}

/// The tag at `at`. A `<` that begins none is text.
#[inline]
fn markup_at(text: &[u8], at: usize) -> Option<Markup> {
    let rest = text.get(at..)?.strip_prefix(b"<")?;
    let is_closing = rest.first() == Some(&b'/');
    let start = at + 1 + usize::from(is_closing);
    let end = start + text[start..].iter().position(|c| !c.is_ascii_alphanumeric())?;
    if !text[start].is_ascii_alphabetic() {
        return None;
    }
    let name = start..end;
    if text[end] == b'>' {
        let kind = if is_closing { MarkupKind::Closing } else { MarkupKind::Opening };
        return Some(Markup { kind, name, span: at..end + 1 });
    }
    let after = text[end..].trim_ascii_start().strip_prefix(b"/>").filter(|_| !is_closing)?;
    Some(Markup { kind: MarkupKind::Empty, name, span: at..text.len() - after.len() })
}

#[inline]
fn next_markup(text: &[u8], from: usize) -> Option<Markup> {
    (from..text.len()).filter(|at| text[*at] == b'<').find_map(|at| markup_at(text, at))
}

#[inline(never)]
fn piece_at(text: &[u8], at: usize) -> Piece {
    let Some(open) = markup_at(text, at) else {
        let end = next_markup(text, at).map_or(text.len(), |next| next.span.start);
        return Piece::Broken { span: at..end, why: LocationDefect::Untagged };
    };
    let name = &text[open.name.clone()];
    let index =
        <[u8; 3]>::try_from(name).ok().and_then(|name| index_of(name.map(|c| c.to_ascii_uppercase())));
    match open.kind {
        MarkupKind::Opening => {}
        MarkupKind::Closing => return Piece::Broken { span: open.span, why: LocationDefect::Unopened },
        MarkupKind::Empty => {
            let value = open.span.end..open.span.end;
            return Piece::Tagged { index, name: open.name, value, span: open.span };
        }
    }
    match next_markup(text, open.span.end) {
        Some(close)
            if close.kind == MarkupKind::Closing && text[close.name.clone()].eq_ignore_ascii_case(name) =>
        {
            let value = open.span.end..close.span.start;
            Piece::Tagged { index, name: open.name, value, span: at..close.span.end }
        }
        Some(close) if close.kind == MarkupKind::Closing => {
            Piece::Broken { span: at..close.span.end, why: LocationDefect::Crossed }
        }
        next => {
            let end = next.map_or(text.len(), |next| next.span.start);
            Piece::Broken { span: at..end, why: LocationDefect::Unclosed }
        }
    }
}

#[inline(always)]
fn index_of(name: [u8; 3]) -> Option<usize> {
    let number = |name: &[u8]| u32::from_le_bytes([name[0], name[1], name[2], 0]);
    TAGS.iter().position(|tag| number(tag.name.as_bytes()) == number(&name))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_entity_is_decoded_once_and_any_other_ampersand_is_text() {
        assert_eq!(value_text(b"&lt;&gt;&quot;&apos;&amp;"), "<>\"'&");
        assert_eq!(value_text(b"&amp;lt; AT&T &nbsp; &amp"), "&lt; AT&T &nbsp; &amp");
        assert_eq!(value_text(b"CA\xD1ON &amp;"), "CAÑON &");
    }

    proptest! {
        #[test]
        fn the_shortcut_agrees_with_the_full_reading(text in "<(CEL|STN|cel|XYZ)/?>[a <>/]{0,3}</?(CEL|STN|cel)>?.?") {
            let shortcut = listed_tag_at(text.as_bytes(), 0);
            prop_assert!(shortcut.is_none_or(|piece| piece == piece_at(text.as_bytes(), 0)));
        }
    }
}
