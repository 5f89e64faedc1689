//! Splits a filter into tokens. What a word means depends on the field beside it, so the parser decides.

use super::eval::Relation;
use super::mistake::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Word,
    Quoted(String),
    Relation(Relation),
    Contains,
    Matches,
    In,
    And,
    Or,
    Not,
    Open,
    Close,
    OpenSet,
    CloseSet,
    Comma,
    Through,
    End,
}

pub struct Token<'t> {
    pub kind: TokenKind,
    pub source: &'t str,
    start: usize,
}

impl Token<'_> {
    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake { span: self.start..self.start + self.source.len(), message: message.into() }
    }
}

/// A symbol comes before any that it starts with.
const SPELLINGS: &[(&[&str], TokenKind)] = &[
    (&["==", "eq"], TokenKind::Relation(Relation::Equal)),
    (&["!=", "ne"], TokenKind::Relation(Relation::Unequal)),
    (&["<=", "le"], TokenKind::Relation(Relation::AtMost)),
    (&[">=", "ge"], TokenKind::Relation(Relation::AtLeast)),
    (&["<", "lt"], TokenKind::Relation(Relation::Less)),
    (&[">", "gt"], TokenKind::Relation(Relation::Greater)),
    (&["contains"], TokenKind::Contains),
    (&["~", "matches"], TokenKind::Matches),
    (&["in"], TokenKind::In),
    (&["&&", "and"], TokenKind::And),
    (&["||", "or"], TokenKind::Or),
    (&["!", "not"], TokenKind::Not),
    (&["("], TokenKind::Open),
    (&[")"], TokenKind::Close),
    (&["{"], TokenKind::OpenSet),
    (&["}"], TokenKind::CloseSet),
    (&[","], TokenKind::Comma),
    (&[".."], TokenKind::Through),
];

/// The last token is always `End`.
pub fn tokens(filter: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let mut tokens = Vec::new();
    let mut rest = filter.trim_start();
    while !rest.is_empty() {
        let start = filter.len() - rest.len();
        let (kind, length) = first(rest).map_err(|message| Mistake { span: start..start, message })?;
        tokens.push(Token { kind, source: &rest[..length], start });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: TokenKind::End, source: "", start: filter.len() });
    Ok(tokens)
}

fn first(text: &str) -> Result<(TokenKind, usize), String> {
    if text.starts_with(['"', '\'']) || text.starts_with("r\"") {
        return quoted(text).ok_or_else(|| "this quote is never closed".to_owned());
    }
    let ends_word = |&(at, c): &(usize, char)| {
        c.is_whitespace() || "(){},\"'=!<>&|~".contains(c) || text[at..].starts_with("..")
    };
    let word = &text[..text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)];
    let fits =
        |name: &str| if word.is_empty() { text.starts_with(name) } else { word.eq_ignore_ascii_case(name) };
    let known = SPELLINGS.iter().find_map(|(names, kind)| {
        names.iter().find(|name| fits(name)).map(|name| (kind.clone(), name.len()))
    });
    match (known, text.chars().next()) {
        (Some(token), _) => Ok(token),
        (None, Some(c)) if word.is_empty() => Err(format!("{c} is not an operator; did you mean {c}{c}?")),
        (None, _) => Ok((TokenKind::Word, word.len())),
    }
}

/// An unknown escape keeps its backslash, so that `"\d"` works as a pattern.
fn quoted(text: &str) -> Option<(TokenKind, usize)> {
    let raw = text.starts_with('r');
    let mut chars = text[usize::from(raw)..].chars();
    let quote = chars.next()?;
    let mut content = String::new();
    loop {
        match chars.next()? {
            c if c == quote => return Some((TokenKind::Quoted(content), text.len() - chars.as_str().len())),
            '\\' => match (chars.next()?, chars.as_str().get(..2).map(|code| u8::from_str_radix(code, 16))) {
                (c, _) if raw => content.extend(['\\', c]),
                (c @ ('\\' | '"' | '\''), _) => content.push(c),
                ('n', _) => content.push('\n'),
                ('r', _) => content.push('\r'),
                ('t', _) => content.push('\t'),
                ('x', Some(Ok(code))) => {
                    content.push(code.into());
                    chars.nth(1);
                }
                (c, _) => content.extend(['\\', c]),
            },
            c => content.push(c),
        }
    }
}
