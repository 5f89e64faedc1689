//! Splits Rust source into words and punctuation, leaving out comments and literals.

/// `::` is one token, and other punctuation is a token a character.
pub fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let Some(first) = text.chars().next() else { return tokens };
        if let Some(rest) =
            after_comment(text).or_else(|| after_string(text)).or_else(|| after_character(text))
        {
            text = rest;
            continue;
        }
        let length = if is_word(text) {
            text.find(|next| !is_word_character(next)).unwrap_or(text.len())
        } else if text.starts_with("::") {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_word_character)
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn after<'a>(text: &'a str, end: &str) -> &'a str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

fn after_comment(text: &str) -> Option<&str> {
    let line = text.strip_prefix("//").map(|comment| after(comment, "\n"));
    line.or_else(|| text.strip_prefix("/*").map(|comment| after(comment, "*/")))
}

fn after_string(text: &str) -> Option<&str> {
    if let Some(raw) = text.strip_prefix('r').or(text.strip_prefix("br")) {
        let hashes = &raw[..raw.find(|next| next != '#')?];
        let body = raw[hashes.len()..].strip_prefix('"')?;
        return Some(after(body, &format!("\"{hashes}")));
    }
    let mut characters = text.strip_prefix('"')?.chars();
    loop {
        match characters.next()? {
            '"' => return Some(characters.as_str()),
            '\\' => _ = characters.next(),
            _ => {}
        }
    }
}

/// A lifetime starts alike, but has no closing quote.
fn after_character(text: &str) -> Option<&str> {
    let mut characters = text.strip_prefix('\'')?.chars();
    if characters.next()? == '\\' {
        characters.next();
        return Some(after(characters.as_str(), "'"));
    }
    characters.as_str().strip_prefix('\'')
}

#[test]
fn comments_and_literals_are_left_out() {
    let text = r###"a // b
        /* c */ "d \" e" r#"f " g"# '"' '\'' '{' h::<'i>"###;
    assert_eq!(tokens(text), ["a", "h", "::", "<", "'", "i", ">"]);
}
