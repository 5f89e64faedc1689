//! The pass that fills an archive. A call that the selection takes in is kept whole, with all its
//! transactions, messages and findings.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use super::call::PackedCall;
use super::message::{MessagePacker, PackedMessage};
use super::{Archive, LinkLife};
use crate::analysis::engine::Stages;
use crate::analysis::event::Event;
use crate::analysis::pass::Analysis;
use crate::analysis::selection::{Selectable, Selector};
use crate::base::limits::{AWAITED_MESSAGES, BROWSED_RECORDS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::calls::{Call, Detail};
use crate::capture::Place;
use crate::lint::{CallOutcomes, Finding, Provisional};
use crate::pairing::{CallNumber, DecodedMessage, Transaction};
use crate::site::{Pair, Site};
use crate::transport::MessageNumber;

pub enum NotArchived {
    /// The limit was reached with the messages up to this time.
    TooMuch(Time),
    Cancelled,
}

struct Collector<'a> {
    /// Only its window and its numbers count.
    selector: &'a Selector<Transaction>,
    notices: &'a Notices,
    archive: Archive,
    packer: MessagePacker,
    outside: Outside,
    outcomes: CallOutcomes,
    provisional: Provisional<Finding>,
}

/// What the selection leaves out, for as long as a call that it takes in may yet claim it.
#[derive(Default)]
struct Outside {
    /// The oldest first.
    messages: VecDeque<PackedMessage>,
    claimed_messages: Set<MessageNumber>,
    /// Of the messages on a call's circuit, which belong to no transaction.
    claimed_places: Set<Place>,
    findings: Map<CallNumber, Vec<Finding>>,
    /// When each began. Their numbers are in that order.
    open_calls: BTreeMap<CallNumber, Time>,
}

pub fn archive(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Archive, NotArchived> {
    let mut linter = analysis.linter();
    let mut collector = Collector {
        selector,
        notices: &analysis.notices,
        archive: Archive { decoding: analysis.context.codec, ..Archive::default() },
        packer: MessagePacker::default(),
        outside: Outside::default(),
        outcomes: CallOutcomes::default(),
        provisional: Provisional::new(&mut linter),
    };
    let stages = Stages {
        messages: true,
        calls: Some(Detail::Timelines),
        // Behind earlier open calls, the timelines would take 100 MB more on the benchmark.
        prompt_calls: true,
        incidents: true,
        linter: Some(&mut linter),
        ..Stages::default()
    };
    let mut tracing = analysis.clone();
    tracing.transport.trace = true;
    let tally = tracing.run(stages, &mut |event| {
        match event {
            Event::Message(decoded) => collector.add_message(decoded),
            Event::Transaction(transaction) => collector.add_transaction(transaction),
            Event::Call(call) => collector.add_call(call),
            Event::Finding(finding) => collector.add_finding(*finding),
            Event::Incident(incident) => collector.archive.incidents.push(*incident),
            Event::Site(site) => collector.add_site(&site),
            Event::Horizon(horizon) => collector.release(horizon),
            Event::Pairing(_) | Event::Tick(_) | Event::Idle => {}
        }
        if collector.is_full() || is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    collector.outside.open_calls.clear();
    collector.release(Time::MAX);
    if collector.is_full() {
        let last = collector.archive.messages.last();
        return Err(NotArchived::TooMuch(last.map_or(selector.window.start, |message| message.place.time)));
    }
    if tally.was_stopped {
        return Err(NotArchived::Cancelled);
    }
    let Collector { mut archive, mut provisional, outcomes, .. } = collector;
    archive.findings.extend(provisional.release(&mut linter));
    archive.findings.extend(analysis.judge_whole_run(&mut linter, &tally, outcomes));
    archive.tally = tally;
    archive.index();
    let mut incidents = std::mem::take(&mut archive.incidents);
    incidents.retain(|incident| {
        let touched_kept_call = || incident.calls().any(|call| archive.call_numbered(call).is_some());
        selector.is_in_window(incident) && (selector.numbers.is_none() || touched_kept_call())
    });
    Ok(Archive { incidents, ..archive })
}

impl Collector<'_> {
    fn is_full(&self) -> bool {
        self.archive.messages.len() + self.archive.findings.len() > BROWSED_RECORDS.max
    }

    fn add_message(&mut self, decoded: &DecodedMessage<'_>) {
        let has_number = self.selector.numbers.as_ref().is_none_or(|wanted| {
            let mut numbers = decoded.package.components.iter().flat_map(|part| part.parameters.numbers());
            numbers.any(|number| wanted.matches(&number.text()))
        });
        let time = decoded.message.origin.place.time;
        let is_selected = has_number && self.selector.window.contains(time);
        for component in 0..decoded.package.components.len().max(1) {
            let message = self.packer.pack(decoded, component);
            if is_selected {
                self.archive.messages.push(message);
            } else {
                self.outside.messages.push_back(message);
            }
        }
        // A call that never ends must not keep all that comes after it.
        if self.outside.messages.len() > AWAITED_MESSAGES.max {
            self.notices.reached(&AWAITED_MESSAGES);
            self.release_oldest();
        }
    }

    fn add_transaction(&mut self, transaction: Box<Transaction>) {
        if let Some(call) = transaction.call.filter(|_| self.selector.has_scope()) {
            self.outside.open_calls.entry(call).or_insert(transaction.time());
        }
        if self.selector.is_in_scope(&*transaction) {
            self.claim_messages(&transaction);
            self.archive.transactions.push(transaction);
        }
    }

    fn claim_messages(&mut self, transaction: &Transaction) {
        if self.selector.has_scope() {
            self.outside.claimed_messages.extend(transaction.messages());
        }
    }

    fn add_call(&mut self, mut call: Box<Call>) {
        let mut findings = Vec::new();
        for number in call.former_numbers().iter().chain([&call.number]) {
            self.outside.open_calls.remove(number);
            findings.extend(self.outside.findings.remove(number).into_iter().flatten());
        }
        if self.selector.is_in_scope(&*call) {
            findings.into_iter().for_each(|finding| self.keep_finding(finding));
            let legs = std::mem::take(&mut call.transactions);
            self.keep_call(call, legs);
        }
    }

    fn keep_call(&mut self, call: Box<Call>, legs: Vec<Transaction>) {
        self.outcomes.add(&call);
        self.archive.merged_calls.extend(call.former_numbers().iter().map(|former| (*former, call.number)));
        self.outside.claimed_places.extend(call.circuit_messages().iter().map(|message| message.place));
        self.archive.calls.push(PackedCall::of(call, &legs));
        for leg in legs.into_iter().filter(|leg| !self.selector.is_in_scope(leg)) {
            self.claim_messages(&leg);
            self.archive.transactions.push(Box::new(leg));
        }
    }

    fn add_site(&mut self, site: &Site) {
        let lives = site.links.iter().filter_map(|record| {
            Some(LinkLife { id: record.link.id, pair: Pair::of(&record.link), span: record.span()? })
        });
        self.archive.links.extend(lives.filter(|life| life.span.overlaps(self.selector.window)));
    }

    fn add_finding(&mut self, finding: Finding) {
        if self.selector.is_in_scope(&finding) {
            self.keep_finding(finding);
        } else if let Some(call) = finding.call {
            self.outside.findings.entry(call).or_default().push(finding);
        }
    }

    fn keep_finding(&mut self, finding: Finding) {
        self.archive.findings.extend(self.provisional.hold(finding));
    }

    /// Decides on the waiting messages that no open call can claim, nor anything from `horizon` on.
    fn release(&mut self, horizon: Time) {
        let horizon = self.outside.open_calls.values().next().map_or(horizon, |start| horizon.min(*start));
        while self.outside.messages.front().is_some_and(|oldest| oldest.place.time < horizon) {
            self.release_oldest();
        }
    }

    fn release_oldest(&mut self) {
        let Outside { messages, claimed_messages, claimed_places, .. } = &mut self.outside;
        let is_claimed = |message: &PackedMessage| {
            claimed_messages.contains(&message.number) || claimed_places.contains(&message.place)
        };
        self.archive.messages.extend(messages.pop_front().filter(is_claimed));
    }
}
