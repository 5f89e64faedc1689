//! An incident in one plain sentence. It says no more than the packets show.

use std::collections::BTreeSet;

use super::cusum::Rates;
use super::extent::KeyRange;
use super::incident::{Evidence, Incident, RequestCounts};
use super::news::Change;
use super::volume::AskedBefore;
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::FailureReason;
use crate::codec::message::ErrorName;
use crate::pairing::Cause;
use crate::site::HowLost;
use crate::transport::Node;

/// The length of outage that 47 CFR 4.5(e) and 4.9 speak of.
const REGULATED_OUTAGE: Elapsed = Elapsed::minutes(30);
const MOST_NODES: usize = 2;

struct Writer<'a> {
    incident: &'a Incident,
    name: &'a dyn Fn(Node) -> String,
}

impl Incident {
    /// `name` gives a node as it is to be shown.
    pub fn sentence(&self, name: &dyn Fn(Node) -> String) -> String {
        let writer = Writer { incident: self, name };
        let text = match self.evidence {
            Evidence::Outage { last_loss, has_unwatched_esme, asked_before } => {
                writer.outage(last_loss, has_unwatched_esme, asked_before)
            }
            Evidence::LinkDown { refusals } => writer.link_down(refusals),
            Evidence::Flapping { closes } => writer.flapping(closes),
            Evidence::Silent(requests) => writer.silent(requests),
            Evidence::Unreachable(requests) => writer.unreachable(requests),
            Evidence::Slow(rates) => writer.more_often(rates, "had an answer after the response timer"),
            Evidence::Errors { reason, rates, narrow_keys } => writer.errors(reason, rates, narrow_keys),
            Evidence::Phase2Drop(rates) => writer.phase2_drop(rates),
            Evidence::StalePosition { names_earlier_caller } => writer.stale_position(names_earlier_caller),
        };
        text + "."
    }

    /// Joined by commas.
    pub fn carrier_names(&self) -> Option<String> {
        self.carriers_joined_by(",")
    }

    fn carriers_joined_by(&self, separator: &str) -> Option<String> {
        let names: Vec<_> = self.carriers.iter().map(|carrier| carrier.name()).collect();
        (!names.is_empty()).then(|| names.join(separator))
    }
}

/// `0.5%`, `81%`
fn percent(share: f64) -> String {
    let places = usize::from(share > 0.0 && share < 0.01);
    format!("{:.places$}%", share * 100.0)
}

impl Writer<'_> {
    /// `MPC 198.51.100.7`, `MPCs 198.51.100.7 and 198.51.100.8`, `3 MPCs`
    fn nodes(&self, role: &str, nodes: &BTreeSet<Node>) -> String {
        let names: Vec<_> = nodes.iter().take(MOST_NODES).map(|node| (self.name)(*node)).collect();
        match nodes.len() {
            1 => format!("{role} {}", names[0]),
            MOST_NODES => format!("{role}s {}", names.join(" and ")),
            count => plural(count, role),
        }
    }

    fn esmes(&self) -> String {
        self.nodes("ESME", &self.incident.esmes())
    }

    /// With their carriers, where those are known.
    fn mpcs(&self) -> String {
        let mpcs = self.nodes("MPC", &self.incident.mpcs());
        self.carriers().map_or(mpcs.clone(), |carriers| format!("{mpcs} ({carriers})"))
    }

    fn carriers(&self) -> Option<String> {
        self.incident.carriers_joined_by("/")
    }

    /// `12 ALPHA callers`, or `12 callers at MPC 198.51.100.7`
    fn callers(&self, count: u64) -> String {
        match self.carriers() {
            Some(carrier) => plural(count, &format!("{carrier} caller")),
            None => format!("{} at {}", plural(count, "caller"), self.mpcs()),
        }
    }

    fn length(&self) -> String {
        let length = self.incident.span().length().rounded();
        match self.incident.change() {
            Some(Change::Began | Change::Spread) => format!("{length} so far"),
            Some(Change::GivenUp) => format!("at least {length}"),
            _ if self.incident.is_ongoing => format!("the capture's last {length}"),
            _ => length.to_string(),
        }
    }

    fn outage(
        &self,
        last_loss: HowLost,
        has_unwatched_esme: bool,
        asked_before: Option<AskedBefore>,
    ) -> String {
        let whose = self.carriers().unwrap_or_else(|| "any MPC".into());
        let state = match last_loss {
            HowLost::ClosedBy(_) | HowLost::FellSilent | HowLost::Unwatched => "was up",
            HowLost::Stalled(Cause::NotDelivered) => "delivered a request",
            HowLost::Stalled(_) => "brought an answer",
        };
        let place = if has_unwatched_esme {
            format!(" at {} (no other was captured)", self.esmes())
        } else {
            String::new()
        };
        let mut text = format!(
            "No link to {whose} {state}{place} for {}, so no position could be requested",
            self.length()
        );
        if let Some(AskedBefore { calls, length }) = asked_before {
            let were = if calls == 1 { "was" } else { "were" };
            text += &format!(" (there {were} {} in the {} before)", plural(calls, "call"), length.rounded());
        }
        if self.incident.span().length() >= REGULATED_OUTAGE {
            text += "; 47 CFR 4.9 concerns outages of 30 minutes or more";
        }
        text
    }

    fn link_down(&self, refusals: u64) -> String {
        let (esmes, mpcs, length) = (self.esmes(), self.mpcs(), self.length());
        let text = if self.incident.pairs().len() == 1 {
            format!("{esmes} had no connection with {mpcs} for {length}")
        } else {
            format!("Connections between {esmes} and {mpcs} were each down for all or part of {length}")
        };
        match refusals {
            0 => text,
            _ => format!("{text}, with {} refused", plural(refusals, "attempt")),
        }
    }

    fn flapping(&self, closes: usize) -> String {
        let links = if self.incident.pairs().len() == 1 { "The link" } else { "The links" };
        format!("{links} between {} and {} closed {}", self.esmes(), self.mpcs(), plural(closes, "time"))
    }

    fn silent(&self, requests: RequestCounts) -> String {
        let (mpcs, count) = (self.mpcs(), plural(requests.all, "request"));
        let from =
            if self.incident.esmes().len() == 1 { format!(" from {}", self.esmes()) } else { String::new() };
        let is_on_ss7 = !self.incident.mpcs().iter().all(|mpc| matches!(mpc, Node::Ip(_)));
        if requests.acknowledged < requests.all {
            format!("{count}{from} to {mpcs} got no answer, and nothing shows that all reached it")
        } else if is_on_ss7 {
            format!("The next hop acknowledged {count}{from}, and {mpcs} answered none of them")
        } else {
            format!("{mpcs} acknowledged {count}{from} and answered none of them")
        }
    }

    fn unreachable(&self, requests: RequestCounts) -> String {
        let RequestCounts { all, after_idleness, beside_newer_link, .. } = requests;
        let (count, esmes, mpcs) = (plural(all, "request"), self.esmes(), self.mpcs());
        if requests.answers_lost > 0 {
            return format!("The network lost {count} from {esmes} to {mpcs}, or their answers");
        }
        let text = format!("{count} from {esmes} did not reach {mpcs}");
        let some = |count: usize| if count == all { "all".into() } else { Count(count as u64).to_string() };
        if beside_newer_link > 0 {
            format!("{text}, {} sent on a half-open link while a newer one was up", some(beside_newer_link))
        } else if after_idleness * 2 >= all {
            format!("{text}, {} after idleness, as when a firewall drops idle links", some(after_idleness))
        } else {
            text
        }
    }

    fn all_callers(&self) -> String {
        self.callers(self.incident.calls().len() as u64)
    }

    fn more_often(&self, rates: Option<Rates>, what: &str) -> String {
        let Some(Rates { during, usual }) = rates else { return format!("{} {what}", self.all_callers()) };
        let usual = usual.map(|usual| format!(", against a usual {}", percent(usual.share())));
        format!("{} of {} {what}{}", Count(during.bad), self.callers(during.calls), usual.unwrap_or_default())
    }

    fn errors(&self, reason: FailureReason, rates: Option<Rates>, narrow_keys: Option<KeyRange>) -> String {
        let what = match reason {
            FailureReason::Error(ErrorName::Undefined) => "got an undefined error".into(),
            FailureReason::Error(error) => format!("got the error {error}"),
            FailureReason::Rejected => "had a request rejected".into(),
            FailureReason::Aborted => "had a request aborted".into(),
            FailureReason::Unusable => "got a position that could not be used".into(),
            _ => format!("got the result {}", reason.name()),
        };
        let keys = match narrow_keys {
            Some(KeyRange { lowest, highest, .. }) if lowest == highest => {
                format!(", all on ESRK {lowest:010}")
            }
            Some(KeyRange { lowest, highest, .. }) => format!(", all on ESRKs {lowest:010} to {highest:010}"),
            None => String::new(),
        };
        self.more_often(rates, &what) + &keys
    }

    fn phase2_drop(&self, rates: Option<Rates>) -> String {
        let Some(Rates { during, usual }) = rates else {
            return format!("{} got only Phase I, far more than usual", self.all_callers());
        };
        let usual = usual.map(|usual| format!(", against a usual {}", percent(1.0 - usual.share())));
        let reached = Count(during.calls - during.bad);
        format!(
            "Phase II reached {reached} of {} with a position{}",
            self.callers(during.calls),
            usual.unwrap_or_default()
        )
    }

    fn stale_position(&self, names_earlier_caller: bool) -> String {
        let callers = self.all_callers();
        if names_earlier_caller {
            return format!(
                "{callers} were given the number or the very fix of an earlier caller on their ESRK"
            );
        }
        format!("{callers} were given the very fix that an earlier caller on their ESRK got")
    }
}
