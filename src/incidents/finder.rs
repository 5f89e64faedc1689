//! Takes requests, calls and the site, and gives their incidents.

use super::call_faults::CallFaults;
use super::incident::{Incident, IncidentKind};
use super::lost_requests::LostRequests;
use super::merging::merge_by_symptom;
use super::outages::{self, OutageSpans};
use super::scene::Scene;
use super::tested_call::TestedCall;
use super::tracker::Tracker;
use super::{link_faults, request_faults};
use crate::base::Map;
use crate::base::limits::{INCIDENT_CALLS, INCIDENTS};
use crate::base::notices::Notices;
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::Time;
use crate::calls::Call;
use crate::pairing::{Carrier, Timers, Transaction};
use crate::site::Site;
use crate::transport::Node;

pub struct IncidentFinder {
    pub(super) timers: Timers,
    pub(super) lost: LostRequests,
    /// Whole calls whose turn comes after that of an open one.
    untested: Ordered<Box<TestedCall>>,
    pub(super) tested_until: Time,
    pub(super) calls: CallFaults,
    pub(super) of_calls: Vec<Incident>,
    of_links: Vec<Incident>,
    /// For each MPC that serves just one.
    pub(super) sole_carriers: Map<Node, Carrier>,
    /// These two are for news.
    pub(super) tracker: Tracker,
    pub(super) kept_since: Time,
    pub(super) notices: Notices,
}

impl IncidentFinder {
    pub fn new(timers: Timers, notices: &Notices) -> Self {
        Self {
            timers,
            lost: LostRequests::new(notices),
            untested: Ordered::new(notices),
            tested_until: Time::MIN,
            calls: CallFaults::new(notices),
            of_calls: Vec::new(),
            of_links: Vec::new(),
            sole_carriers: Map::default(),
            tracker: Tracker::default(),
            kept_since: Time::MIN,
            notices: notices.clone(),
        }
    }

    /// In order, and once it is known whether it is a duplicate.
    pub fn add_request(&mut self, request: &Transaction) {
        self.lost.add_request(request);
    }

    /// After its requests. No call that is still to come has its turn before `next_turn`.
    pub fn add_call(&mut self, call: &Call, next_turn: Time) {
        self.lost.add_call(call);
        let Some(tested) = TestedCall::of(call) else { return };
        if self.untested.is_empty() && call.turn <= next_turn {
            return self.test(&tested);
        }
        self.untested.push(Rank { time: call.turn, serial: call.number.0 }, Box::new(tested));
        self.test_calls_before(next_turn);
    }

    pub fn test_calls_before(&mut self, next_turn: Time) {
        while let Some(call) = self.untested.pop_before(next_turn) {
            self.test(&call);
        }
        self.tested_until = next_turn;
    }

    fn test(&mut self, call: &TestedCall) {
        self.calls.add(call, &mut self.of_calls);
        enforce_limit(&mut self.of_calls, &self.notices);
    }

    /// After the requests and calls of its links.
    pub fn add_site(&mut self, site: &Site) {
        let found = self.of_links_in(site);
        self.warn_of_standby(found.iter().filter(|each| each.kind() == IncidentKind::Outage), site);
        self.learn_sole_carriers(site);
        self.of_links.extend(found);
        enforce_limit(&mut self.of_links, &self.notices);
    }

    pub(super) fn of_links_in(&self, site: &Site) -> Vec<Incident> {
        let scene = Scene { site, lost: &self.lost, timers: &self.timers };
        let mut found = outages::find(&scene, &self.calls);
        let outage_spans = OutageSpans::new(&found, &scene);
        found.extend(request_faults::find(&scene, &outage_spans));
        found.extend(link_faults::find(&scene, &outage_spans));
        enforce_limit(&mut found, &self.notices);
        found
    }

    pub(super) fn warn_of_standby<'a>(&self, mut outages: impl Iterator<Item = &'a Incident>, site: &Site) {
        let has_unnamed_mpc = site.pairs.iter().any(|record| record.carriers.is_empty());
        if has_unnamed_mpc && outages.any(|outage| !outage.carriers.is_empty()) {
            self.notices.warn(
                "an MPC that sent no company ID serves no known carrier, so an outage may be reported while it \
                 stood by; name it under [carriers] in --config"
                    .into(),
            );
        }
    }

    pub(super) fn learn_sole_carriers(&mut self, site: &Site) {
        self.sole_carriers.extend(site.pairs.iter().filter_map(|record| match &record.carriers[..] {
            [only] => Some((record.pair.mpc, only.clone())),
            _ => None,
        }));
    }

    /// In order of their start.
    pub fn finish(mut self) -> Vec<Incident> {
        self.of_calls.extend(self.calls.finish());
        enforce_limit(&mut self.of_calls, &self.notices);
        let (of_links, of_calls) = (std::mem::take(&mut self.of_links), std::mem::take(&mut self.of_calls));
        let all = self.joined(of_links, of_calls);
        if all.iter().any(|incident| incident.calls().len() >= INCIDENT_CALLS.max) {
            self.notices.reached(&INCIDENT_CALLS);
        }
        all
    }

    /// One record for each fault, in order of their start.
    pub(super) fn joined(&self, of_links: Vec<Incident>, mut of_calls: Vec<Incident>) -> Vec<Incident> {
        // Calls that fail from the start name no carrier, but their MPC may have named it since.
        for incident in of_calls.iter_mut().filter(|incident| incident.carriers.is_empty()) {
            incident.carriers =
                incident.mpcs().iter().filter_map(|mpc| self.sole_carriers.get(mpc)).cloned().collect();
        }
        let mut all = of_links;
        all.extend(merge_by_symptom(of_calls));
        all.sort_by_key(|incident| (incident.span().start, incident.kind()));
        all
    }
}

fn enforce_limit(incidents: &mut Vec<Incident>, notices: &Notices) {
    if incidents.len() > INCIDENTS.max {
        notices.reached(&INCIDENTS);
        incidents.truncate(INCIDENTS.max);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::{at, link, request};
    use crate::pairing::{Cause, Link};
    use crate::site::examples::site;
    use crate::transport::LinkId;

    /// MPCs 1 and 2 are ALPHA's. Gives each incident's kind, with its first and last second.
    fn incidents(links: &[Link], requests: &[Transaction]) -> Vec<String> {
        let requests: Vec<_> =
            (1..).zip(requests).map(|(serial, each)| Transaction { serial, ..each.clone() }).collect();
        let mut finder = IncidentFinder::new(Timers::default(), &Notices::default());
        requests.iter().for_each(|request| finder.add_request(request));
        finder.add_site(&site(links, &[(1, "ALPHA"), (2, "ALPHA")], &requests, 5000));
        let second = |time: Time| (time - at(0)).as_seconds();
        let told = |each: &Incident| {
            format!("{} {} {}", each.kind(), second(each.span().start), second(each.span().end))
        };
        finder.finish().iter().map(told).collect()
    }

    fn again(esme: u8, mpc: u8, opened: i64) -> Link {
        Link { id: LinkId(100 + u32::from(esme * 10 + mpc)), ..link(esme, mpc, opened, None) }
    }

    fn ignored(second: i64) -> Transaction {
        request(second, Initial, "7205550101")
    }

    fn two_hosts_and_mpcs() -> Vec<Link> {
        vec![link(1, 1, 0, None), link(2, 1, 0, None), link(1, 2, 0, None), link(2, 2, 0, None)]
    }

    #[test]
    fn an_outage_needs_every_host_to_have_lost_the_carrier() {
        let one_host_down = [link(1, 1, 0, Some(100)), again(1, 1, 400), link(2, 1, 0, None)];
        assert_eq!(incidents(&one_host_down, &[]), ["link-down 100 400"]);
        let both_down =
            [link(1, 1, 0, Some(100)), again(1, 1, 400), link(2, 1, 0, Some(110)), again(2, 1, 420)];
        assert_eq!(incidents(&both_down, &[]), ["outage 110 400"]);
    }

    #[test]
    fn an_mpc_that_was_down_long_before_the_outage_has_its_own_record() {
        let links =
            [link(1, 1, 0, Some(100)), again(1, 1, 2000), link(1, 2, 0, Some(1000)), again(1, 2, 2000)];
        assert_eq!(incidents(&links, &[]), ["link-down 100 1000", "outage 1000 2000"]);
    }

    #[test]
    fn silence_counts_across_an_mpcs_links_and_on_each_alone() {
        let across = [ignored(10), ignored(20).by_mate(), ignored(30)];
        assert_eq!(incidents(&two_hosts_and_mpcs(), &across), ["silent 10 30"]);
        let answer_to_mate = || ignored(15).by_mate().told(NotAvailable);
        let broken = [ignored(10), answer_to_mate(), ignored(20).by_mate(), ignored(30)];
        assert_eq!(incidents(&two_hosts_and_mpcs(), &broken), [""; 0]);
        let to_one_host = [ignored(10), answer_to_mate(), ignored(20), ignored(30)];
        assert_eq!(incidents(&two_hosts_and_mpcs(), &to_one_host), ["silent 10 30"]);
    }

    #[test]
    fn losses_to_a_carriers_other_mpc_join_an_incident_but_do_not_make_one() {
        let lost = |second| ignored(second).unanswered(Cause::NotDelivered);
        let to_other_mpc = |second| Transaction { link: LinkId(12), ..lost(second) };
        let mut requests = vec![to_other_mpc(10), lost(20), lost(30), to_other_mpc(40)];
        assert_eq!(incidents(&two_hosts_and_mpcs(), &requests), [""; 0]);
        requests.push(lost(50));
        assert_eq!(incidents(&two_hosts_and_mpcs(), &requests), ["unreachable 10 50"]);
    }

    #[test]
    fn undelivered_requests_are_not_an_mpcs_silence() {
        let lost = [10, 20, 30].map(|second| ignored(second).unanswered(Cause::NotDelivered));
        assert_eq!(incidents(&two_hosts_and_mpcs(), &lost), ["unreachable 10 30"]);
    }
}
