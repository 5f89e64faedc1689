//! The engine's events into updates and counts.

use super::counts::SharedCounts;
use super::links::Links;
use super::open_link::has_outlasted_input;
use super::requests::{Counted, RequestNews, Requests};
use crate::analysis::emitter::{Emitter, Listed, RecordSink};
use crate::analysis::engine::Stages;
use crate::analysis::event::Event;
use crate::analysis::pass::Analysis;
use crate::analysis::selection::{Selectable, Selector};
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::{Call, Detail, Verdict};
use crate::codec::digits::Digits;
use crate::codec::operation::Protocol;
use crate::incidents::{Change, Incident};
use crate::lint::{Finding, Probation};
use crate::pairing::{DecodedMessage, Link, PairingEvent, Transaction};
use crate::query::records::update::{Subject, Update, UpdateEvent};
use crate::redact::{Redact, Redactor};
use crate::site::{Carriers, LinkRecord};
use crate::transport::{LinkEvent, Missing, Tick};

/// How often old entries are swept out, by the capture's clock.
const SWEEP_INTERVAL: Elapsed = Elapsed::seconds(30);

/// The selection narrows what is told, and never what is counted.
pub fn monitor(
    analysis: &Analysis,
    selector: &Selector<Update>,
    sink: &mut dyn RecordSink<Update>,
    counts: &SharedCounts,
) -> Listed {
    let mut linter = analysis.linter();
    let rules_on = linter.coverage().iter().filter_map(|each| Some(((each.rule.name, each.severity?), 0)));
    counts.lock().findings.extend(rules_on);
    counts.lock().notices = analysis.notices.clone();
    let mut monitor = Monitor {
        selector,
        emitter: Emitter::new(analysis, sink),
        counts,
        carriers: Carriers::new(&analysis.policy.carrier_names, &analysis.notices),
        requests: Requests::new(analysis.policy.context.settings, &analysis.notices),
        links: Links::new(&analysis.policy.context.settings.timers, &analysis.notices),
        probation: Probation::new(&analysis.notices),
        now: Time::default(),
        last_sweep: Time::default(),
        last_tick: Tick::default(),
    };
    let stages = Stages {
        calls: Some(Detail::Verdicts),
        pairing: true,
        prompt_calls: true,
        prompt_incidents: true,
        linter: Some(&mut linter),
        ..Stages::default()
    };
    let tally = analysis.run(stages, &mut |event| {
        monitor.take(event);
        monitor.emitter.flow()
    });
    monitor.show_links();
    let mut findings = monitor.probation.release(Time::MAX);
    findings.extend(linter.judge_traffic(tally.totals.e2_messages > 0));
    findings.extend(linter.judge_inputs(&analysis.inputs.damage()));
    monitor.count_findings(findings);
    counts.lock().last_packet = tally.census.span.map(|span| span.end);
    Listed { tally, records: monitor.emitter.written }
}

struct Monitor<'a> {
    selector: &'a Selector<Update>,
    emitter: Emitter<'a, Update>,
    counts: &'a SharedCounts,
    /// They learn as requests settle, and so know sooner than the review's.
    carriers: Carriers,
    requests: Requests,
    links: Links,
    probation: Probation,
    now: Time,
    last_sweep: Time,
    last_tick: Tick,
}

impl Monitor<'_> {
    fn take(&mut self, event: Event<'_>) {
        match event {
            Event::Pairing(event) => self.take_from_pairing(event),
            Event::Transaction(request) => self.add_reviewed(&request),
            Event::Call(call) => self.add_call(call),
            Event::Incident(incident) => self.add_incident(incident),
            Event::Finding(finding) => {
                let standing = self.probation.hold(*finding);
                self.count_findings(standing);
            }
            Event::Tick(tick) => self.tick(tick),
            Event::Idle => self.show_links(),
            Event::Message(_) | Event::Site(_) | Event::Horizon(_) => {}
        }
    }

    fn take_from_pairing(&mut self, event: &PairingEvent<'_>) {
        self.probation.note(event);
        match event {
            PairingEvent::Message(decoded) => self.add_message(decoded),
            PairingEvent::Overdue(request) => self.add_early(request),
            PairingEvent::Settled(request) if !request.is_ordinary() => self.add_early(request),
            // A link is known for E2 only by its messages, unless its two ends have had one before.
            PairingEvent::LinkOpened(link) if link.is_e2() || self.links.is_redial(link) => {
                self.now = self.now.max(link.first.time);
                self.open_link(link);
            }
            PairingEvent::OnLink { link, origin, what } => {
                self.now = self.now.max(origin.place.time);
                if matches!(what, LinkEvent::Gap { missing: Missing::Bytes(_) | Missing::Chunks(_), .. }) {
                    self.counts.lock().gaps += 1;
                }
                if self.links.close(link) {
                    self.tell_of_link(UpdateEvent::Closed, link, None);
                }
            }
            PairingEvent::LinkEnded(link) => self.links.end(link.id),
            PairingEvent::LinkUnlisted(link) => self.links.end(*link),
            PairingEvent::Settled(_)
            | PairingEvent::LinkOpened(_)
            | PairingEvent::OnCircuit(_)
            | PairingEvent::OpenLinks(_)
            | PairingEvent::Attempt(_)
            | PairingEvent::Tick(_)
            | PairingEvent::Horizon(_) => {}
        }
    }

    fn tick(&mut self, tick: Tick) {
        self.now = tick.now;
        self.last_tick = tick;
        self.links.tick(tick);
        let mut counts = self.counts.lock();
        counts.set_clock(tick.now);
        counts.last_packet = Some(tick.last_frame);
        drop(counts);
        if (tick.now - self.last_sweep).abs() >= SWEEP_INTERVAL {
            self.last_sweep = tick.now;
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        self.requests.expire(self.now);
        self.links.expire(self.now);
        self.show_links();
        self.counts.lock().expire();
        let findings = self.probation.release(self.now);
        self.count_findings(findings);
    }

    /// A link is told of with its first message that is of E2 or of an emergency call.
    fn add_message(&mut self, decoded: &DecodedMessage<'_>) {
        self.now = self.now.max(decoded.message.origin.place.time);
        self.requests.note_message(decoded);
        let is_of_emergency = || {
            let mut invokes = decoded.package.components.iter().filter(|component| component.is_invoke());
            decoded.opened_requests > 0
                && invokes.any(|invoke| !invoke.operation.is_ordinary(&invoke.parameters))
        };
        if decoded.is_e2() || is_of_emergency() {
            self.open_link(decoded.link);
            self.links.add_message(decoded.link, decoded.message.origin);
        }
    }

    fn open_link(&mut self, link: &Link) {
        if let Some(new) = self.links.open(link) {
            self.tell_of_link(UpdateEvent::Opened, link, new.down);
        }
    }

    fn add_early(&mut self, request: &Transaction) {
        let carrier = self.carriers.carrier_of(request);
        let mut request = Transaction { carrier, ..request.clone() };
        if self.last_tick.is_wall_clock {
            self.count_request(&request);
        }
        self.judge_early(&mut request);
        if let Some(key) = request.key() {
            for mut suspect in self.requests.decided_suspects(key) {
                self.judge_early(&mut suspect);
            }
        }
    }

    fn judge_early(&mut self, request: &mut Transaction) {
        let news = self.requests.add_early(request);
        self.links.add_request(request);
        self.tell_of_request(news);
    }

    fn add_reviewed(&mut self, request: &Transaction) {
        self.count_request(request);
        if request.twin.is_some() {
            self.links.add_request(request);
        }
        let news = self.requests.add_reviewed(request);
        self.tell_of_request(news);
    }

    /// Counts a request the first time, and after that only a change of its outcome.
    fn count_request(&mut self, request: &Transaction) {
        match self.requests.counted(request) {
            Some(counted) if counted.outcome == request.outcome => {}
            Some(counted) => {
                self.counts.lock().correct_request(request, counted.outcome, counted.carrier.as_ref());
                counted.outcome = request.outcome;
            }
            uncounted => {
                self.counts.lock().add_request(request);
                *uncounted = Some(Counted { outcome: request.outcome, carrier: request.carrier.clone() });
            }
        }
    }

    fn add_call(&mut self, call: Box<Call>) {
        self.counts.lock().add_call(&call);
        let has_failed_on_trunk = call.phase.is_none() && call.trunk_failure().is_some();
        if call.verdict() == Verdict::NoPosition || has_failed_on_trunk {
            self.tell(UpdateEvent::NoPosition, Subject::Call(call));
        }
    }

    fn add_incident(&mut self, incident: Box<Incident>) {
        let Some(news) = incident.news else { return };
        let event = match news.change {
            Change::Began => UpdateEvent::Began,
            Change::Spread => UpdateEvent::Spread,
            Change::Ended if incident.is_ongoing => UpdateEvent::Unfinished,
            Change::GivenUp => UpdateEvent::Unfinished,
            Change::Ended => UpdateEvent::Ended,
            Change::PartOf(_) => UpdateEvent::Merged,
            Change::Withdrawn => UpdateEvent::Withdrawn,
        };
        // One that outlasts the input stays active in the last metrics.
        if !(news.change == Change::Ended && incident.is_ongoing) {
            self.counts.lock().add_incident_news(&incident);
        }
        self.tell(event, Subject::Incident(incident));
    }

    fn count_findings(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            *self.counts.lock().findings.entry((finding.rule.name, finding.severity)).or_default() += 1;
        }
    }

    fn show_links(&mut self) {
        let mut counts = self.counts.lock();
        counts.links.clear();
        for (pair, is_up) in self.links.states() {
            counts.add_link_state(pair, self.carriers.served_by(pair.mpc), is_up);
        }
    }

    fn tell_of_request(&mut self, news: Option<RequestNews>) {
        if let Some(RequestNews { event, request }) = news {
            self.tell(event, Subject::Transaction(request));
        }
    }

    fn tell_of_link(&mut self, event: UpdateEvent, link: &Link, down: Option<Elapsed>) {
        let protocol = link.protocol.or(self.links.is_redial(link).then_some(Protocol::Esp));
        let link = Link { protocol, ..link.clone() };
        let carrier = self.carriers.only_one_of(link.responder_end().node).filter(|_| link.is_e2()).cloned();
        let record = LinkRecord { down, carrier, ..LinkRecord::new(link) };
        self.tell(event, Subject::Link(Box::new(record)));
    }

    fn tell(&mut self, event: UpdateEvent, subject: Subject) {
        let has_input_stopped =
            matches!(&subject, Subject::Transaction(request) if has_outlasted_input(request, self.last_tick));
        let capture_silent_since = has_input_stopped.then_some(self.last_tick.last_frame);
        let update = Box::new(Update { event, told_at: self.now, capture_silent_since, subject });
        if self.selector.keeps(&update) {
            self.emitter.write(update);
            self.emitter.flush();
        }
    }
}

impl Selectable for Update {
    fn span(&self) -> Option<Span> {
        Some(Span::instant(self.told_at))
    }

    fn numbers(&self) -> Vec<Digits> {
        match &self.subject {
            Subject::Transaction(request) => request.numbers(),
            Subject::Call(call) => call.numbers(),
            Subject::Link(_) | Subject::Incident(_) => Vec::new(),
        }
    }
}

impl Redact for Update {
    fn redact(&mut self, redactor: &Redactor) {
        match &mut self.subject {
            Subject::Transaction(request) => request.redact(redactor),
            Subject::Call(call) => call.redact(redactor),
            Subject::Incident(incident) => incident.redact(redactor),
            Subject::Link(_) => {}
        }
    }
}
