//! Whether something happens more often in one sample than in another, beyond chance and enough to matter.

use statrs::distribution::{DiscreteCDF, Hypergeometric};

use super::named::named;

/// For one measure. With some 75 of them, chance alone then makes any worse under once in fifty runs.
const CHANCE: f64 = 0.0002;
/// A rise matters if the odds grow by this factor, and the share by this much.
const ODDS_THAT_MATTER: f64 = 1.25;
const SHARE_THAT_MATTERS: f64 = 0.001;

named! {
    pub enum Change {
        Worse = "worse",
        Better = "better",
        Same = "same",
    }
}

impl Change {
    pub fn of(before: Frequency, after: Frequency) -> Self {
        Self::between(before, after, |before, after| after.is_worse_than(before))
    }

    /// `is_worse` says whether its second argument is worse than its first.
    pub fn between<T: Copy>(before: T, after: T, is_worse: impl Fn(T, T) -> bool) -> Self {
        if is_worse(before, after) {
            Self::Worse
        } else if is_worse(after, before) {
            Self::Better
        } else {
            Self::Same
        }
    }
}

/// How often something bad happened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frequency {
    pub count: u64,
    /// How many of those were independent. One caller's failed requests are one occasion.
    pub occasions: u64,
    pub out_of: u64,
}

impl Frequency {
    pub fn independent(count: u64, out_of: u64) -> Self {
        Self { count, occasions: count, out_of }
    }

    pub fn share(self) -> Option<f64> {
        (self.out_of > 0).then(|| (self.count as f64 / self.out_of as f64).min(1.0))
    }

    pub fn is_worse_than(self, before: Self) -> bool {
        let Some((was, is)) = before.share().zip(self.share()) else { return false };
        let have_odds_grown = is * (1.0 - was) >= ODDS_THAT_MATTER * was * (1.0 - is);
        is - was >= SHARE_THAT_MATTERS && have_odds_grown && self.is_beyond_chance_above(before)
    }

    /// By Fisher's exact test, one-sided, on the occasions. The totals shrink in the same proportion.
    pub fn is_beyond_chance_above(self, before: Self) -> bool {
        let occasions = before.occasions.saturating_add(self.occasions);
        let independence = occasions as f64 / before.count.saturating_add(self.count).max(1) as f64;
        let trials =
            |sample: Self| ((sample.out_of as f64 * independence).round() as u64).max(sample.occasions);
        let by_chance =
            Hypergeometric::new(trials(before).saturating_add(trials(self)), occasions, trials(self));
        self.occasions
            .checked_sub(1)
            .zip(by_chance.ok())
            .is_some_and(|(fewer, by_chance)| by_chance.sf(fewer) < CHANCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn change(before: [u64; 2], after: [u64; 2]) -> Change {
        let [before, after] = [before, after].map(|[count, out_of]| Frequency::independent(count, out_of));
        Change::of(before, after)
    }

    #[test]
    fn all_against_none_needs_eight_of_each() {
        // Chance splits 14 so once in 3,432 times, and 16 once in 12,870.
        assert_eq!(change([0, 7], [7, 7]), Change::Same);
        assert_eq!(change([0, 8], [8, 8]), Change::Worse);
        assert_eq!(change([8, 8], [0, 8]), Change::Better);
    }

    #[test]
    fn a_sure_difference_must_also_be_large_enough() {
        // Odds of 1 to 9 grow by a quarter at a share of 12.2%.
        assert_eq!(change([10_000, 100_000], [12_100, 100_000]), Change::Same);
        assert_eq!(change([10_000, 100_000], [12_300, 100_000]), Change::Worse);
        assert_eq!(change([0, 100_000], [99, 100_000]), Change::Same);
        assert_eq!(change([0, 100_000], [101, 100_000]), Change::Worse);
    }

    #[test]
    fn the_many_failures_of_a_few_callers_are_few_occasions() {
        let none = Frequency::independent(0, 1000);
        assert!(Frequency::independent(40, 1000).is_worse_than(none));
        assert!(!Frequency { count: 40, occasions: 5, out_of: 1000 }.is_worse_than(none));
    }

    #[test]
    fn nothing_is_known_of_an_empty_sample() {
        assert_eq!(change([0, 0], [50, 50]), Change::Same);
    }
}
