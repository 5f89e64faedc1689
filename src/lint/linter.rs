//! Runs the rules that need no order: those on messages, on links and on the capture.

use super::call_outcomes::CallOutcomes;
use super::finding::Finding;
use super::interface::Interface;
use super::message_linter::MessageLinter;
use super::policy::Policy;
use super::runner::{Coverage, RuleCounts, Whereabouts, run};
use super::scenarios::{Scenario, Scenarios};
use super::sequence::BlindSpot;
use super::subjects::Traffic;
use super::unnoticed_gaps::UnnoticedGaps;
use crate::base::notices::Notices;
use crate::base::time::{Span, Time};
use crate::capture::{Damage, Inputs};
use crate::pairing::{DecodedMessage, Link, PairingEvent, Party};
use crate::site::Site;
use crate::transport::{LinkEvent, LinkId, Medium, Origin, Side};

#[derive(Clone, Copy, PartialEq)]
struct LinkSide {
    link: LinkId,
    side: Side,
}

impl From<Origin> for LinkSide {
    fn from(Origin { link, side, .. }: Origin) -> Self {
        Self { link, side }
    }
}

pub struct Linter {
    messages: MessageLinter,
    scenarios: Scenarios,
    /// When each input file begins.
    file_starts: Vec<Option<Time>>,
    /// Where the last message was malformed: stray bytes after it are the same fault.
    malformed: Option<LinkSide>,
    /// Kept only where findings wait to be set against them.
    pub(super) gaps: Option<UnnoticedGaps>,
    pub(super) notices: Notices,
}

impl Linter {
    pub fn new(policy: &Policy, inputs: &Inputs, notices: &Notices) -> Self {
        Self {
            messages: MessageLinter::new(policy),
            scenarios: Scenarios::default(),
            file_starts: inputs.files.iter().map(|file| file.start).collect(),
            malformed: None,
            gaps: None,
            notices: notices.clone(),
        }
    }

    pub fn coverage(&self) -> &[Coverage] {
        &self.messages.runner.counts.0
    }

    pub fn scenarios(&self) -> Vec<Scenario> {
        self.scenarios.list()
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.messages.take_findings()
    }

    /// Returns a span in which the event shows that requests may have been missed.
    pub fn judge(&mut self, event: &PairingEvent<'_>) -> Option<BlindSpot> {
        match *event {
            PairingEvent::Message(decoded) => self.judge_message(decoded),
            PairingEvent::Settled(ref transaction) if transaction.is_e2() => self.scenarios.add(transaction),
            // A link with no handshake was up, unseen, before its file began.
            PairingEvent::LinkOpened(link) if link.opener.is_none() => {
                // A followed folder lists no files.
                let start = self
                    .file_starts
                    .get(link.first.file as usize)
                    .copied()
                    .unwrap_or(Some(link.first.time))?;
                return Some(BlindSpot { link: link.id, span: Span::instant(start) });
            }
            PairingEvent::OnLink { link, origin, what } => {
                self.judge_link_event(link, origin, what);
                let spot = missed_requests(link, origin, what)?;
                if let Some(gaps) = &mut self.gaps {
                    gaps.add(spot.span, &self.notices);
                }
                return Some(spot);
            }
            _ => {}
        }
        None
    }

    /// Adds what the rules that need order have counted.
    pub fn absorb(&mut self, counts: RuleCounts) {
        self.messages.runner.counts.absorb(counts);
    }

    /// Once the capture is read: takes back a finding made while a gap was still to show, and says if it did.
    pub(super) fn withdraw_if_in_gap(&mut self, finding: &Finding) -> bool {
        let is_in_gap =
            finding.place.zip(self.gaps.as_ref()).is_some_and(|(place, gaps)| gaps.cover(place.time));
        let mut rules = self.messages.runner.counts.0.iter_mut();
        if is_in_gap && let Some(counts) = rules.find(|each| each.rule.name == finding.rule.name) {
            counts.checked = counts.checked.saturating_sub(1);
            counts.failed = counts.failed.saturating_sub(1);
        }
        is_in_gap
    }

    pub fn judge_links(&mut self, site: &Site) -> Vec<Finding> {
        self.scenarios.add_site(site);
        let MessageLinter { runner, context, .. } = &mut self.messages;
        for record in
            site.links.iter().filter(|record| record.link.is_e2() && record.link.medium == Medium::Tcp)
        {
            run!(runner, Interface::E2, Link(record, context));
            for finding in runner.report(Whereabouts::on(&record.link, record.link.first)) {
                finding.carrier.clone_from(&record.carrier);
            }
        }
        self.take_findings()
    }

    /// Once the capture is read: `has_e2` says whether there was anything to judge.
    pub fn judge_traffic(&mut self, has_e2: bool) -> Vec<Finding> {
        self.judge_whole_run(Traffic::Messages { has_e2 })
    }

    /// In place of that, where there is E2 but nothing of the one side that was to be judged.
    pub fn judge_absent_party(&mut self, party: Party) -> Vec<Finding> {
        self.judge_whole_run(Traffic::AbsentParty(party))
    }

    pub fn judge_inputs(&mut self, damage: &[Damage]) -> Vec<Finding> {
        if damage.is_empty() {
            return self.judge_whole_run(Traffic::Lost(None));
        }
        damage.iter().flat_map(|damage| self.judge_whole_run(Traffic::Lost(Some(damage)))).collect()
    }

    pub fn judge_calls(&mut self, outcomes: CallOutcomes) -> Vec<Finding> {
        self.judge_whole_run(Traffic::Calls(outcomes))
    }

    fn judge_whole_run(&mut self, traffic: Traffic<'_>) -> Vec<Finding> {
        let runner = &mut self.messages.runner;
        run!(runner, Interface::E2, Capture(traffic));
        runner.report(Whereabouts::default());
        self.take_findings()
    }

    fn judge_message(&mut self, decoded: &DecodedMessage<'_>) {
        let direction = Some(decoded.message.origin.into());
        if decoded.package.is_malformed() {
            self.malformed = direction;
        } else if self.malformed == direction {
            self.malformed = None;
        }
        self.messages.judge(decoded);
    }

    fn judge_link_event(&mut self, link: &Link, origin: Origin, what: &LinkEvent) {
        let Origin { side, place, .. } = origin;
        let stray_bytes: &[u8] = match what {
            LinkEvent::Gap { .. } => &[],
            LinkEvent::Stray { first, .. } if self.malformed != Some(origin.into()) => first,
            _ => return,
        };
        let MessageLinter { runner, context, .. } = &mut self.messages;
        run!(runner, Interface::of_link(link), LinkEvent(what));
        let whereabouts = Whereabouts { sender: Some(link.party(side)), ..Whereabouts::on(link, place) };
        for finding in runner.report(whereabouts) {
            finding.bytes = stray_bytes.into();
            if context.redactor.is_some() {
                finding.bytes.fill(0);
            }
        }
    }
}

pub(super) fn missed_requests(link: &Link, origin: Origin, what: &LinkEvent) -> Option<BlindSpot> {
    let LinkEvent::Gap { since, .. } = *what else { return None };
    let may_be_e2 = link.is_e2() || link.protocol.is_none();
    let may_be_from_esme = link.requester != Some(origin.side.other());
    (may_be_e2 && may_be_from_esme)
        .then_some(BlindSpot { link: link.id, span: Span { start: since, end: origin.place.time } })
}
