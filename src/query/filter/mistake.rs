//! A mistake in a filter, and how it is shown.

use std::ops::Range;

use crate::base::text::visible;

/// Characters quoted on each side of where the mistake starts.
const REACH: usize = 70;

pub struct Mistake {
    pub span: Range<usize>,
    pub message: String,
}

impl Mistake {
    pub fn explain(&self, filter: &str) -> String {
        let shown = |text: &str| visible(&text.replace(char::is_whitespace, " ")).chars().collect::<Vec<_>>();
        let (before, after) = filter.split_at(self.span.start);
        let (mut before, mut after) = (shown(before), shown(after));
        if before.len() > REACH {
            before.splice(..before.len() - REACH, ['…']);
        }
        if after.len() > REACH {
            after.splice(REACH.., ['…']);
        }
        let line: String = before.iter().chain(&after).collect();
        let carets = "^".repeat(shown(&filter[self.span.clone()]).len().clamp(1, REACH));
        format!("{}\n  {line}\n  {}{carets}", visible(&self.message), " ".repeat(before.len()))
    }
}
