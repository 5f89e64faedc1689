//! The chosen item of a screen, and the part of the screen that is in view.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

impl Direction {
    /// The nearest wanted item beyond `from`, of `count`.
    pub fn nearest(self, from: usize, count: usize, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        match self {
            Self::Backward => (0..from).rfind(|item| is_wanted(*item)),
            Self::Forward => (from + 1..count).find(|item| is_wanted(*item)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Step(Direction),
    HalfPage(Direction),
    Page(Direction),
    End(Direction),
}

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub at: usize,
    /// The first line in view.
    top: usize,
    /// How many items were in view when it was last drawn.
    page: usize,
}

impl Cursor {
    pub fn at(at: usize) -> Self {
        Self { at, ..Self::default() }
    }

    pub fn apply(&mut self, motion: Motion, count: usize) {
        let (direction, distance) = match motion {
            Motion::Step(direction) => (direction, 1),
            Motion::HalfPage(direction) => (direction, (self.page / 2).max(1)),
            Motion::Page(direction) => (direction, self.page.max(1)),
            Motion::End(direction) => (direction, count),
        };
        let shifted = |from: usize| match direction {
            Direction::Backward => from.saturating_sub(distance),
            Direction::Forward => from + distance,
        };
        self.at = shifted(self.at).min(count.saturating_sub(1));
        if !matches!(motion, Motion::Step(_)) {
            self.top = shifted(self.top);
        }
    }

    /// Goes to what a search found. False if it found nothing.
    pub fn go_to_found(&mut self, found: Option<usize>) -> bool {
        self.at = found.unwrap_or(self.at);
        found.is_some()
    }

    /// The lines to draw, of `total`, so that the chosen item's are among them.
    pub fn view(&mut self, chosen: Range<usize>, total: usize, height: usize) -> Range<usize> {
        let has_jumped = chosen.end < self.top || chosen.start > self.top + height;
        if has_jumped {
            self.top = chosen.start.saturating_sub(height / 2);
        }
        let showing_its_end = self.top.max(chosen.end.saturating_sub(height));
        self.top = showing_its_end.min(chosen.start).min(total.saturating_sub(height));
        self.page = height;
        self.top..total.min(self.top + height)
    }

    /// For items of several lines, of which a page holds fewer.
    pub fn set_page(&mut self, items: usize) {
        self.page = items;
    }
}

#[cfg(test)]
mod tests {
    use super::Direction::{Backward, Forward};
    use super::*;

    fn view(cursor: &mut Cursor) -> Range<usize> {
        cursor.view(cursor.at..cursor.at + 1, 25, 10)
    }

    #[test]
    fn a_step_scrolls_only_at_the_edge_and_a_page_scrolls_the_view_with_it() {
        let mut cursor = Cursor::at(9);
        assert_eq!(view(&mut cursor), 0..10);
        cursor.apply(Motion::Step(Forward), 25);
        assert_eq!(view(&mut cursor), 1..11);
        cursor.apply(Motion::Page(Forward), 25);
        assert_eq!((cursor.at, view(&mut cursor)), (20, 11..21));
        cursor.apply(Motion::Page(Forward), 25);
        assert_eq!((cursor.at, view(&mut cursor)), (24, 15..25));
        cursor.apply(Motion::End(Backward), 25);
        assert_eq!((cursor.at, view(&mut cursor)), (0, 0..10));
    }

    #[test]
    fn a_jump_puts_the_item_in_the_middle() {
        assert_eq!(view(&mut Cursor::at(17)), 12..22);
    }

    #[test]
    fn an_item_taller_than_the_view_shows_its_beginning() {
        assert_eq!(Cursor::default().view(5..20, 30, 10), 5..15);
    }
}
