//! Text for the page. The templates escape it; this keeps it visible and short.

use std::fmt;

use crate::base::text::visible;

const MOST_CHARACTERS: usize = 1500;
const CUT_MARK: &str = " [cut short]";

pub struct Text(String);

impl Text {
    pub fn of(text: impl AsRef<str>) -> Self {
        // A browser folds lines itself, and its search does not match a no-break space.
        let mut text = visible(text.as_ref()).replace('\u{a0}', " ");
        if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
            text = format!("{}{CUT_MARK}", &text[..end]);
        }
        Self(text)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A share of a drawing's width, from 0 to 1. Drawings stretch with the page, and their text does not.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Share(pub f64);

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2}%", self.0 * 100.0)
    }
}
