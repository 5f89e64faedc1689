//! When two strings of digits are one phone number.

/// The digits of a North American number, without its country code.
pub const NATIONAL_LENGTH: usize = 10;
const COUNTRY_CODE: char = '1';

/// The number without North America's country code.
pub fn national(digits: &str) -> &str {
    digits.strip_prefix(COUNTRY_CODE).filter(|rest| rest.len() == NATIONAL_LENGTH).unwrap_or(digits)
}

pub fn is_same_number(a: &str, b: &str) -> bool {
    national(a) == national(b)
}

/// Either may have the country code or lack it.
pub fn starts_with(number: &str, prefix: &str) -> bool {
    let short = national(number);
    let after_code = prefix.strip_prefix(COUNTRY_CODE).filter(|_| short.len() == NATIONAL_LENGTH);
    number.starts_with(prefix)
        || short.starts_with(prefix)
        || after_code.is_some_and(|prefix| short.starts_with(prefix))
}

/// The same, or one is what an ALI makes of the other: it cuts a longer number to ten digits.
pub fn may_be_same_number(a: &str, b: &str) -> bool {
    is_same_number(a, b) || is_cut_from(a, b) || is_cut_from(b, a)
}

fn is_cut_from(short: &str, long: &str) -> bool {
    let without_code = long.strip_prefix(COUNTRY_CODE).unwrap_or(long);
    short.len() == NATIONAL_LENGTH && (long.starts_with(short) || without_code.starts_with(short))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_country_code_is_optional() {
        assert!(is_same_number("13035550142", "3035550142"));
        assert!(is_same_number("3035550142", "13035550142"));
        assert!(!is_same_number("5550142", "3035550142"));
        assert!(!is_same_number("1911", "911"));
        assert!(!is_same_number("30355501429", "3035550142"));
    }

    #[test]
    fn a_longer_number_may_have_been_cut_to_ten_digits() {
        assert!(may_be_same_number("30355501429", "3035550142"));
        assert!(may_be_same_number("3035550142", "130355501429"));
        assert!(!may_be_same_number("303555014", "3035550142"));
        assert!(!may_be_same_number("30355501439", "3035550142"));
    }
}
