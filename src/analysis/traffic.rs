//! What the survey gathers for the report alone, so that the summary does not pay for it.

use std::collections::BTreeSet;

use super::exhibits::Candidates;
use crate::base::limits::KEYS;
use crate::base::notices::Notices;
use crate::calls::Call;
use crate::site::Site;
use crate::stats::Series;
use crate::transport::Node;

pub(super) struct Traffic {
    pub series: Series,
    pub candidates: Candidates,
    /// Selected or not.
    pub mpcs: BTreeSet<Node>,
}

impl Traffic {
    pub fn new(series: Series) -> Self {
        Self { series, candidates: Candidates::default(), mpcs: BTreeSet::new() }
    }

    pub fn add_call(&mut self, call: &Call, notices: &Notices) {
        self.series.add_call(call);
        self.candidates.add(call, notices);
    }

    /// Before it is narrowed.
    pub fn add_whole_site(&mut self, site: &Site) {
        let room = KEYS.max.saturating_sub(self.mpcs.len());
        let on_e2 = site.links.iter().filter(|record| record.link.is_e2());
        self.mpcs.extend(on_e2.map(|record| record.link.responder_end().node).take(room));
    }
}
