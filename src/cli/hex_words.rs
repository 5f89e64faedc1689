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

pub fn decode(digits: &str) -> impl Iterator<Item = u8> {
    let nibble = |digit: &u8| char::from(*digit).to_digit(16).unwrap_or_default() as u8;
    digits.as_bytes().chunks(2).map(move |pair| pair.iter().fold(0, |byte, digit| byte << 4 | nibble(digit)))
}

/// The bytes of hex in any spelling, going by its digits alone.
pub fn bytes_of(hex: &str) -> Vec<u8> {
    let groups = without_prefixes(hex);
    groups.split(is_punctuation).flat_map(decode).collect()
}

/// Where `part`, a slice of `whole`, starts.
pub fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}
