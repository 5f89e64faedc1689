//! What a word of pasted hex is made of.

const PREFIXES: [&str; 3] = ["0x", "0X", "\\x"];

pub fn is_digit(c: char) -> bool {
    c.is_ascii_hexdigit()
}

pub fn is_punctuation(c: char) -> bool {
    c.is_whitespace() || ",:;-{}[]\"'".contains(c)
}

pub fn without_prefix(group: &str) -> Option<&str> {
    PREFIXES.iter().find_map(|prefix| group.strip_prefix(prefix))
}

fn without_prefixes(text: &str) -> String {
    PREFIXES.iter().fold(text.to_owned(), |text, prefix| text.replace(prefix, ""))
}

/// Digits, prefixes and punctuation, in any number.
pub fn is_hex(text: &str) -> bool {
    without_prefixes(text).chars().all(|c| is_digit(c) || is_punctuation(c))
}

pub fn digit_count(text: &str) -> usize {
    without_prefixes(text).matches(is_digit).count()
}

pub fn is_byte(word: &str) -> bool {
    is_hex(word) && digit_count(word) == 2
}

/// Where `part`, a slice of `whole`, starts.
pub fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}
