//! Phone numbers as people type them.

use crate::base::phone::{NATIONAL_LENGTH, is_same_number, starts_with};
use crate::base::text::visible;

/// What `--find` looks for. Any one of them is a match.
#[derive(Clone, Debug)]
pub struct WantedNumbers(Vec<Wanted>);

#[derive(Clone, Debug)]
enum Wanted {
    Whole(String),
    Prefix(String),
}

impl WantedNumbers {
    /// One number, or several with commas between them. A trailing `*` makes a prefix.
    pub fn parse(typed: &str) -> Result<Self, String> {
        typed.split(',').map(Wanted::parse).collect::<Result<_, _>>().map(Self)
    }

    pub fn matches(&self, number: &str) -> bool {
        self.0.iter().any(|wanted| match wanted {
            Wanted::Whole(digits) => is_same_number(digits, number),
            Wanted::Prefix(digits) => starts_with(number, digits),
        })
    }

    /// Whether one looks like the last digits of a number, which match nothing.
    pub fn has_part_of_number(&self) -> bool {
        let is_part = |digits: &str| digits.len() < NATIONAL_LENGTH || digits.contains('*');
        self.0.iter().any(|wanted| matches!(wanted, Wanted::Whole(digits) if is_part(digits)))
    }
}

impl Wanted {
    fn parse(typed: &str) -> Result<Self, String> {
        let digits = phone_digits(typed)?;
        match digits.strip_suffix('*').map(|prefix| prefix.trim_end_matches('*')) {
            Some("") => Err("a * needs the first digits before it, as in 303-555-01*".into()),
            Some(prefix) => Ok(Self::Prefix(prefix.into())),
            None => Ok(Self::Whole(digits)),
        }
    }
}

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

    fn finds(typed: &str, number: &str) -> bool {
        WantedNumbers::parse(typed).unwrap().matches(number)
    }

    #[test]
    fn any_of_several_numbers_is_a_match() {
        assert!(finds("303-555-0142, (720) 555-0143", "17205550143"));
        assert!(!finds("303-555-0142,720-555-0143", "3035550143"));
    }

    #[test]
    fn a_prefix_may_have_the_country_code_or_lack_it() {
        for typed in ["303-555-01*", "+1 303*", "3035550142*", "303-555-01**"] {
            assert!(finds(typed, "3035550142") && finds(typed, "13035550142"), "{typed}");
        }
        assert!(!finds("555*", "3035550142"));
        assert!(!finds("303", "3035550142"));
        assert!(!finds("1310*", "310150123456789"));
        assert!(WantedNumbers::parse("*").is_err());
    }
}
