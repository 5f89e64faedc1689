//! How much of each part the page holds, and what it says of the rest.

use crate::base::text::plural;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Caps {
    pub incidents: usize,
    pub lanes: usize,
    pub pairs_in_lane: usize,
    pub rungs: usize,
    pub ladders: usize,
    pub findings: usize,
    pub warnings: usize,
    pub inputs: usize,
}

impl Caps {
    pub const FULL: Self = Self {
        incidents: 200,
        lanes: 24,
        pairs_in_lane: 16,
        rungs: 60,
        ladders: 128,
        findings: 512,
        warnings: 100,
        inputs: 5000,
    };

    /// None once nothing can shrink.
    pub fn halved(self) -> Option<Self> {
        let halved = Self {
            incidents: self.incidents / 2,
            lanes: self.lanes / 2,
            pairs_in_lane: self.pairs_in_lane / 2,
            rungs: self.rungs,
            ladders: self.ladders / 2,
            findings: self.findings / 2,
            warnings: self.warnings / 2,
            inputs: self.inputs / 2,
        };
        (halved != self).then_some(halved)
    }
}

/// `Left out: 3 further inputs.`, if there are more than are shown.
pub fn left_out(all: usize, shown: usize, noun: &str, remedy: &str) -> Option<String> {
    (all > shown).then(|| format!("Left out: {}{remedy}.", plural(all - shown, noun)))
}
