//! Reads the captures again, to find the packets of the chosen messages.

use std::ops::ControlFlow;

use super::choice::{Choice, Connection};
use super::safeguards::SentRequest;
use crate::analysis::{Analysis, Chosen, Event, HeldMessages, Sequels, Stages};
use crate::base::text::visible;
use crate::base::time::Elapsed;
use crate::base::{Map, Set};
use crate::codec::message::Stage;
use crate::output::describe::message_info;
use crate::output::words::joined;
use crate::pairing::{Cause, DecodedMessage, Link, Transaction};
use crate::query::records::message::{MessageRecord, Sent};
use crate::redact::{Redact, Redactor};
use crate::transport::{LinkId, Medium, Message, MessageNumber};

struct Tracer<'a> {
    chosen: &'a Chosen,
    analysis: &'a Analysis,
    choice: Choice,
    held: HeldMessages,
    sequels: Sequels,
    unanswered: Map<MessageNumber, SentRequest>,
    /// Those of the chosen transactions, and any other that carried a message of the extract.
    link_ids: Set<LinkId>,
    links: Vec<Link>,
}

pub fn packets_of(chosen: &Chosen, analysis: &Analysis) -> Choice {
    let mut tracer = Tracer {
        chosen,
        analysis,
        choice: Choice::default(),
        held: HeldMessages::default(),
        sequels: Sequels::new(&analysis.notices),
        unanswered: Map::default(),
        link_ids: chosen.links.clone(),
        links: Vec::new(),
    };
    let mut tracing = analysis.clone();
    tracing.transport.trace = true;
    tracing.run(Stages { messages: true, site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) => tracer.message(decoded),
            Event::Transaction(transaction) => tracer.transaction(&transaction),
            Event::Site(site) => {
                let links = site.links.iter().map(|record| &record.link);
                tracer.links.extend(links.filter(|link| tracer.link_ids.contains(&link.id)).cloned());
            }
            Event::Call(_)
            | Event::Finding(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    tracer.finish()
}

impl Tracer<'_> {
    fn cause_of(&self, message: MessageNumber) -> Option<Cause> {
        self.chosen.messages.get(&message).copied().flatten()
    }

    fn message(&mut self, decoded: &DecodedMessage<'_>) {
        let number = decoded.message.number;
        let is_chosen = self.chosen.messages.contains_key(&number);
        let cause = self.cause_of(number);
        // Without the gap that excused an IAM, the release of its circuit would read as a refusal.
        let may_mislead = decoded.package.circuit.is_some() && cause == Some(Cause::CaptureGap);
        let is_sequel = self.sequels.follows(decoded, is_chosen && !may_mislead);
        if !is_chosen && !is_sequel {
            return;
        }
        self.link_ids.insert(decoded.link.id);
        if let Some(sent) = sent_request(decoded.message) {
            if decoded.link.medium == Medium::Sctp && decoded.package.stage == Some(Stage::Opens) {
                self.choice.safeguards.acks.want(sent.unit);
            }
            if decoded.package.circuit.is_some() {
                self.choice.renumbering.close_up(sent.unit);
            }
            if cause.is_some() {
                self.unanswered.insert(number, sent);
            }
        }
        let record = MessageRecord::of(decoded, 0, self.analysis.context.codec);
        let redactor = self.analysis.redactor();
        if redactor.is_some() && decoded.transaction_count() > 0 {
            self.held.hold(decoded, vec![record], true);
        } else {
            add_message(&mut self.choice, record, cause, redactor);
        }
    }

    fn transaction(&mut self, transaction: &Transaction) {
        if let Some(sent) = transaction.request_message.and_then(|message| self.unanswered.get(&message)) {
            self.choice.safeguards.unanswered(transaction, sent);
        }
        for message in self.held.release(transaction, true) {
            let cause = self.cause_of(message.number);
            for record in message.records {
                add_message(&mut self.choice, record, cause, self.analysis.redactor());
            }
        }
    }

    fn finish(mut self) -> Choice {
        for time in &self.chosen.acknowledgements {
            self.choice.acknowledgement(*time);
        }
        for link in &self.links {
            match link.medium {
                Medium::Tcp => add_connection(&mut self.choice, link),
                Medium::Ss7 | Medium::Sctp => self.choice.safeguards.ss7_link(link),
            }
        }
        self.choice
    }
}

fn sent_request(message: &Message) -> Option<SentRequest> {
    let last_part = message.trace.as_ref()?.carried.iter().max_by_key(|part| part.offset)?;
    Some(SentRequest { unit: last_part.unit, hop: message.hop })
}

fn add_message(
    choice: &mut Choice,
    mut record: MessageRecord,
    cause: Option<Cause>,
    redactor: Option<&Redactor>,
) {
    if let Some(redactor) = redactor {
        record.redact(redactor);
    }
    let remark = match cause {
        Some(cause) => Some(format!("no answer: {cause}")),
        None => record.latency().map(|latency| format!("in {latency}")),
    };
    let comment = joined(
        [record.package.tid.map(|tid| format!("tid {tid}")), Some(message_info(&record)), remark],
        ", ",
    );
    let Some(Sent { place, trace: Some(trace), .. }) = &record.sent else { return };
    let redacted = redactor.map(|_| &record.bytes[..]);
    choice.message(trace, *place, visible(&comment).into(), redacted);
}

fn add_connection(choice: &mut Choice, link: &Link) {
    if let [Some(a), Some(b)] = link.ends.map(|end| end.socket()) {
        let past_last_packet = link.health.last_packet + Elapsed(1);
        choice.connection(
            [a, b],
            Connection::Link { life: link.first.time..past_last_packet, closed: link.closed() },
        );
    }
}
