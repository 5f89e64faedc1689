//! A sequential test (a Bernoulli CUSUM) of whether calls go wrong in one way far more often than usual.

use super::extent::Extent;
use crate::base::time::{Elapsed, Time};

/// "Far more often" is odds this many times the usual.
const ODDS_RATIO: f64 = 25.0;
/// A rarer usual counts as this, so that a few odd callers in thousands are no incident.
const LEAST_USUAL_SHARE: f64 = 0.001;
/// Before this many calls, the usual is more the default than the carrier's own.
const CALLS_FOR_OWN_RATE: u64 = 20;
/// A fall in the score that shows recovery, if the capture ends before the incident is seen to.
const LIKELY_RECOVERY: f64 = 3.0;
/// With few calls the score falls slowly, so this long and this many good calls also end a rise.
const QUIET_TIME: Elapsed = Elapsed::minutes(60);
const QUIET_CALLS: u64 = 10;

/// What is taken to be usual before any call is seen.
#[derive(Clone, Copy)]
pub(super) struct DefaultRate {
    pub share: f64,
    /// How many real calls it weighs as much as.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CallTally {
    pub calls: u64,
    pub bad: u64,
}

impl CallTally {
    fn add(&mut self, other: Self) {
        self.calls += other.calls;
        self.bad += other.bad;
    }

    pub fn share(self) -> f64 {
        self.bad as f64 / self.calls.max(1) as f64
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub during: CallTally,
    /// Absent if too few calls came before.
    pub usual: Option<CallTally>,
}

/// A stretch of calls that passed the test.
pub(super) struct Episode {
    pub extent: Extent,
    pub rates: Rates,
    pub is_ongoing: bool,
}

/// The calls since the score last stood at zero. The usual rate is frozen meanwhile.
struct Rise {
    /// What every call takes off the score.
    cost: f64,
    score: f64,
    peak: f64,
    is_incident: bool,
    to_peak: CallTally,
    extent: Extent,
    /// These join the incident only if the score comes to a new peak.
    since_peak: CallTally,
    extent_since_peak: Option<Extent>,
    good_in_a_row: u64,
}

pub(super) struct Cusum {
    default: DefaultRate,
    usual: CallTally,
    rise: Option<Box<Rise>>,
}

impl Cusum {
    pub fn new(default: DefaultRate, good_calls_before: u64) -> Self {
        Self { default, usual: CallTally { calls: good_calls_before, bad: 0 }, rise: None }
    }

    /// Takes a call, with its extent if it went wrong. Returns an episode that is now seen to be over.
    pub fn add(&mut self, time: Time, wrong: Option<Extent>, threshold: f64) -> Option<Episode> {
        match (&mut self.rise, wrong) {
            (None, None) => self.usual.calls += 1,
            (None, Some(extent)) => self.rise = Some(Box::new(Rise::new(self.usual_share(), extent))),
            (Some(rise), wrong) => rise.add(wrong),
        }
        let rise = self.rise.as_mut()?;
        rise.is_incident |= rise.score >= threshold;
        if rise.is_over(time, threshold) { self.end_rise() } else { None }
    }

    /// The episode that the capture's end cuts off, if there is one.
    pub fn finish(&mut self) -> Option<Episode> {
        let is_ongoing = self.rise.as_ref().is_some_and(|rise| rise.peak - rise.score < LIKELY_RECOVERY);
        self.end_rise().map(|episode| Episode { is_ongoing, ..episode })
    }

    /// The same, if no call has gone wrong since `time`.
    pub fn finish_if_idle_since(&mut self, time: Time) -> Option<Episode> {
        if self.rise.as_ref()?.last_wrong() < time { self.finish() } else { None }
    }

    pub fn has_incident(&self) -> bool {
        self.rise.as_ref().is_some_and(|rise| rise.is_incident)
    }

    /// The episode so far, if the test has been passed.
    pub fn running(&self) -> Option<Episode> {
        let rise = self.rise.as_ref().filter(|rise| rise.is_incident)?;
        let rates = Rates { during: rise.to_peak, usual: self.own_rate() };
        Some(Episode { extent: rise.extent.clone(), rates, is_ongoing: true })
    }

    /// What went wrong since the score left zero, which may yet be an incident.
    pub fn rising(&self) -> Option<&Extent> {
        self.rise.as_ref().map(|rise| &rise.extent)
    }

    fn own_rate(&self) -> Option<CallTally> {
        Some(self.usual).filter(|usual| usual.calls >= CALLS_FOR_OWN_RATE)
    }

    fn usual_share(&self) -> f64 {
        let DefaultRate { share, weight } = self.default;
        let share = (self.usual.bad as f64 + share * weight) / (self.usual.calls as f64 + weight);
        share.max(LEAST_USUAL_SHARE)
    }

    /// Calls outside an incident go to make the usual rate.
    fn end_rise(&mut self) -> Option<Episode> {
        let rise = self.rise.take()?;
        let usual = self.own_rate();
        self.usual.add(rise.since_peak);
        if !rise.is_incident {
            self.usual.add(rise.to_peak);
            return None;
        }
        Some(Episode { extent: rise.extent, rates: Rates { during: rise.to_peak, usual }, is_ongoing: false })
    }
}

impl Rise {
    fn new(usual_share: f64, first: Extent) -> Self {
        // A call's score is the logarithm of how much likelier it is under the raised odds.
        let cost = (1.0 + (ODDS_RATIO - 1.0) * usual_share).ln();
        let score = ODDS_RATIO.ln() - cost;
        Self {
            cost,
            score,
            peak: score,
            is_incident: false,
            to_peak: CallTally { calls: 1, bad: 1 },
            extent: first,
            since_peak: CallTally::default(),
            extent_since_peak: None,
            good_in_a_row: 0,
        }
    }

    fn add(&mut self, wrong: Option<Extent>) {
        self.score -= self.cost;
        self.since_peak.calls += 1;
        let Some(mut extent) = wrong else {
            self.good_in_a_row += 1;
            return;
        };
        self.score += ODDS_RATIO.ln();
        self.since_peak.bad += 1;
        self.good_in_a_row = 0;
        if let Some(mut earlier) = self.extent_since_peak.take() {
            earlier.absorb(extent);
            extent = earlier;
        }
        if self.score > self.peak {
            self.peak = self.score;
            self.to_peak.add(std::mem::take(&mut self.since_peak));
            self.extent.absorb(extent);
        } else {
            self.extent_since_peak = Some(extent);
        }
    }

    fn last_wrong(&self) -> Time {
        self.extent_since_peak.as_ref().unwrap_or(&self.extent).span.end
    }

    fn is_over(&self, now: Time, threshold: f64) -> bool {
        let has_gone_quiet = self.good_in_a_row >= QUIET_CALLS && now - self.last_wrong() > QUIET_TIME;
        self.score <= 0.0 || self.peak - self.score >= threshold || has_gone_quiet
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::time::Span;
    use crate::pairing::examples::{at, esme, mpc};
    use crate::site::Pair;

    const RARE: DefaultRate = DefaultRate { share: 0.1, weight: 10.0 };
    const ALWAYS: DefaultRate = DefaultRate { share: 1.0, weight: 1.0 };

    /// Each character is a call, `spacing` seconds after the last; `x` went wrong. Gives each episode's
    /// first and last call, and whether it is ongoing.
    fn episodes(default: DefaultRate, spacing: i64, calls: &[&str]) -> Vec<(i64, i64, bool)> {
        let mut cusum = Cusum::new(default, 0);
        let mut found = Vec::new();
        for (index, call) in (0..).zip(calls.concat().chars()) {
            let time = at(index * spacing);
            let extent = Extent::new(Span::instant(time), Pair { esme: esme(1), mpc: mpc(1) }, None);
            found.extend(cusum.add(time, (call == 'x').then_some(extent), 12.0));
        }
        found.extend(cusum.finish());
        let index = |time: Time| (time - at(0)).as_seconds() as i64 / spacing;
        found
            .iter()
            .map(|each| (index(each.extent.span.start), index(each.extent.span.end), each.is_ongoing))
            .collect()
    }

    #[test]
    fn four_bad_calls_in_a_row_pass_where_none_is_usual_and_three_do_not() {
        // The usual share is 1 in 110, so a bad call scores ln 25 - ln 1.218 = 3.02.
        let good = ".".repeat(100);
        assert_eq!(episodes(RARE, 1, &[&good, "xxx", &good]), []);
        assert_eq!(episodes(RARE, 1, &[&good, "xxxx", &good]), [(100, 103, false)]);
    }

    #[test]
    fn an_episode_runs_from_its_first_bad_call_to_its_peak() {
        let good = ".".repeat(100);
        let calls = [&good, "x", &good[..20], "x...x...x...x...x...x", &good[..40], "x", &good];
        assert_eq!(episodes(RARE, 1, &calls), [(121, 141, false)]);
    }

    #[test]
    fn a_steady_rate_becomes_the_usual_one() {
        assert_eq!(episodes(RARE, 1, &[&"x......".repeat(1000)]), []);
        assert_eq!(episodes(ALWAYS, 1, &[&"x".repeat(1000)]), []);
    }

    #[test]
    fn a_fault_from_the_first_call_is_judged_by_the_default_and_is_ongoing() {
        assert_eq!(episodes(RARE, 1, &["xxxxxxx"]), [(0, 6, true)]);
    }

    #[test]
    fn a_quiet_hour_parts_two_episodes_of_a_carrier_with_few_calls() {
        let calls = [&".".repeat(100), "xxxxxxxx", &".".repeat(15), "xxxxxxxx"];
        assert_eq!(episodes(RARE, 1, &calls), [(100, 130, true)]);
        assert_eq!(episodes(RARE, 600, &calls), [(100, 107, false), (123, 130, true)]);
    }
}
