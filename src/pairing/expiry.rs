//! The hourly sweep of what pairing knows of links and routes. A link itself goes when its transport ends it.

use super::pairer::Pairer;
use crate::base::limits::{PAST_ANSWERS, TITLES, UNRELEASED_CIRCUIT};
use crate::base::time::Time;

impl Pairer {
    pub(super) fn sweep_if_due(&mut self, now: Time) {
        if !self.sweeps.is_due(now) {
            return;
        }
        let [answers, circuits, titles] =
            [&PAST_ANSWERS, &UNRELEASED_CIRCUIT, &TITLES].map(|lifetime| self.sweeps.cutoff(lifetime));
        for state in self.links.values_mut() {
            state.forget_answers_before(answers);
            state.held_circuits.retain(|_, held| held.since >= circuits);
        }
        self.routes.forget_titles(titles, |title| self.ss7_parties.contains_key(title));
    }
}
