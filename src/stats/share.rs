//! A part of a whole. It is rounded down, so that one failure in a million does not read as none.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub millionths: i64,
}

impl Share {
    /// None if there is no whole.
    pub fn of(part: impl Into<i128>, whole: impl Into<i128>) -> Option<Self> {
        let millionths = (part.into() * 1_000_000).checked_div(whole.into())?;
        Some(Self { millionths: millionths.try_into().ok()? })
    }

    pub fn as_f64(self) -> f64 {
        self.millionths as f64 / 1e6
    }
}

/// For people: `99.30%`.
impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredths = self.millionths / 100;
        write!(f, "{}.{:02}%", hundredths / 100, hundredths % 100)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_is_a_hundred_percent() {
        let shown = |part: u64, whole: u64| Share::of(part, whole).unwrap().to_string();
        assert_eq!(shown(u64::MAX - 1, u64::MAX), "99.99%");
        assert_eq!(shown(7, 7), "100.00%");
        assert_eq!(shown(2, 3), "66.66%");
        assert_eq!(shown(1, 2000), "0.05%");
        assert_eq!(Share::of(0, 0), None);
    }
}
