//! Takes requests, calls and the site, and gives their incidents.

use super::call_faults::CallFaults;
use super::incident::Incident;
use super::lost_requests::LostRequests;
use super::outages::{self, OutageSpans};
use super::scene::Scene;
use super::{link_faults, request_faults};
use crate::base::limits::{INCIDENT_CALLS, INCIDENTS};
use crate::base::notices::Notices;
use crate::calls::Call;
use crate::pairing::{Timers, Transaction};
use crate::site::Site;

pub struct IncidentFinder {
    timers: Timers,
    lost: LostRequests,
    calls: CallFaults,
    found: Vec<Incident>,
    notices: Notices,
}

impl IncidentFinder {
    pub fn new(timers: Timers, notices: &Notices) -> Self {
        Self {
            timers,
            lost: LostRequests::new(notices),
            calls: CallFaults::new(notices),
            found: Vec::new(),
            notices: notices.clone(),
        }
    }

    /// In order, and once it is known whether it is a duplicate.
    pub fn add_request(&mut self, request: &Transaction) {
        self.lost.add_request(request);
    }

    /// In order, and after its requests.
    pub fn add_call(&mut self, call: &Call) {
        self.lost.add_call(call);
        self.calls.add(call, &mut self.found);
        self.enforce_limit();
    }

    /// After the requests and calls of its links.
    pub fn add_site(&mut self, site: &Site) {
        let scene = Scene { site, lost: &self.lost, timers: &self.timers };
        let outages = outages::find(&scene, &self.calls);
        let outage_spans = OutageSpans::new(&outages, scene.outage_margin());
        self.found.extend(outages);
        self.found.extend(request_faults::find(&scene, &outage_spans));
        self.found.extend(link_faults::find(&scene, &outage_spans));
        self.enforce_limit();
    }

    fn enforce_limit(&mut self) {
        if self.found.len() > INCIDENTS.max {
            self.notices.reached(&INCIDENTS);
            self.found.truncate(INCIDENTS.max);
        }
    }

    /// In order of their start.
    pub fn finish(mut self) -> Vec<Incident> {
        self.found.extend(self.calls.finish());
        self.enforce_limit();
        if self.found.iter().any(|incident| incident.calls().len() >= INCIDENT_CALLS.max) {
            self.notices.reached(&INCIDENT_CALLS);
        }
        self.found.sort_by_key(|incident| (incident.span().start, incident.kind()));
        self.found
    }
}
