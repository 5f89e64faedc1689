//! The location description: a run of `<TAG>text</TAG>` that only looks like XML.

use std::ops::Range;

pub struct LocationTag {
    pub name: &'static str,
    pub meaning: &'static str,
    /// In characters.
    pub longest: usize,
    /// Names the carrier's network or a wide area, rather than a person or an address.
    pub is_public: bool,
}

const fn tag(name: &'static str, meaning: &'static str, longest: usize) -> LocationTag {
    LocationTag { name, meaning, longest, is_public: false }
}

const fn public(name: &'static str, meaning: &'static str, longest: usize) -> LocationTag {
    LocationTag { name, meaning, longest, is_public: true }
}

pub const TAGS: [LocationTag; 18] = [
    public("CEL", "Cell ID", 6),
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
    tag("POD", "Post directional", 2),
    tag("PRD", "Prefix directional", 2),
    public("SEC", "Sector ID", 2),
    public("STA", "State", 2),
    tag("STN", "Street name", 60),
    tag("STS", "Street name suffix", 4),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// `index` is into [`TAGS`]; `span` covers the tags as well as the value.
    Tagged { index: Option<usize>, name: Range<usize>, value: Range<usize>, span: Range<usize> },
    /// Completes "the location description has …".
    Broken { span: Range<usize>, why: &'static str },
}

/// The pieces of a description, with offsets into `text`.
pub fn pieces(text: &[u8]) -> impl Iterator<Item = Piece> {
    let mut at = 0;
    std::iter::from_fn(move || {
        at += text[at..].iter().position(|c| !c.is_ascii_whitespace())?;
        let piece = piece_at(text, at);
        let (Piece::Tagged { span, .. } | Piece::Broken { span, .. }) = &piece;
        at = span.end;
        Some(piece)
    })
}

struct Markup {
    closes: bool,
    name: Range<usize>,
    span: Range<usize>,
}

/// The tag at `at`. A `<` that begins none is text.
#[inline]
fn markup_at(text: &[u8], at: usize) -> Option<Markup> {
    let rest = text.get(at..)?.strip_prefix(b"<")?;
    let closes = rest.first() == Some(&b'/');
    let start = at + 1 + usize::from(closes);
    let end = start + text[start..].iter().position(|c| !c.is_ascii_alphanumeric())?;
    (text[end] == b'>' && text[start].is_ascii_alphabetic()).then_some(Markup {
        closes,
        name: start..end,
        span: at..end + 1,
    })
}

#[inline]
fn next_markup(text: &[u8], from: usize) -> Option<Markup> {
    (from..text.len()).filter(|at| text[*at] == b'<').find_map(|at| markup_at(text, at))
}

#[inline]
fn piece_at(text: &[u8], at: usize) -> Piece {
    let Some(open) = markup_at(text, at) else {
        let end = next_markup(text, at).map_or(text.len(), |next| next.span.start);
        return Piece::Broken { span: at..end, why: "text outside any tag" };
    };
    if open.closes {
        return Piece::Broken { span: open.span, why: "a closing tag that nothing opened" };
    }
    let name = &text[open.name.clone()];
    match next_markup(text, open.span.end) {
        Some(close) if close.closes && text[close.name.clone()].eq_ignore_ascii_case(name) => Piece::Tagged {
            index: index_of(name),
            name: open.name,
            value: open.span.end..close.span.start,
            span: at..close.span.end,
        },
        Some(close) if close.closes => Piece::Broken { span: at..close.span.end, why: "crossed tags" },
        next => {
            let end = next.map_or(text.len(), |next| next.span.start);
            Piece::Broken { span: at..end, why: "a tag that is not closed" }
        }
    }
}

fn index_of(name: &[u8]) -> Option<usize> {
    let upper = <[u8; 3]>::try_from(name).ok()?.map(|c| c.to_ascii_uppercase());
    TAGS.iter().position(|tag| tag.name.as_bytes() == upper)
}
