//! Phone numbers as people type them.

use crate::base::text::visible;

/// The digits of a number in any usual spelling, such as `+1 (303) 555-0142`.
pub fn phone_digits(typed: &str) -> Result<String, String> {
    let number = typed.trim().trim_start_matches("tel:");
    // Word processors turn hyphens into dashes.
    let is_punctuation =
        |c: char| c.is_whitespace() || matches!(c, '+' | '(' | ')' | '-' | '.' | '/' | '‐'..='—');
    let digits: String = number.chars().filter(|c| !is_punctuation(*c)).collect();
    if digits.is_empty() || !digits.chars().all(|c| c.is_ascii_digit() || matches!(c, '*' | '#')) {
        return Err(format!("\"{}\" is not a phone number; write it like 303-555-0142", visible(typed)));
    }
    Ok(digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_is_dropped_and_words_are_refused() {
        assert_eq!(phone_digits("+1 (303) 555–0142").unwrap(), "13035550142");
        assert_eq!(phone_digits("tel:303.555.0142").unwrap(), "3035550142");
        assert!(phone_digits("303-CALL-NOW").is_err());
        assert!(phone_digits("()").is_err());
    }
}
