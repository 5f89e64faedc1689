//! Reads the captures again, to find the packets of the chosen messages.

use std::ops::ControlFlow;

use super::choice::{Choice, Connection};
use super::safeguards::SentRequest;
use crate::analysis::{Analysis, Chosen, Event, HeldMessages, Sequels, Stages};
use crate::base::Map;
use crate::base::text::visible;
use crate::base::time::Elapsed;
use crate::output::describe::message_info;
use crate::output::words::joined;
use crate::pairing::{Cause, Link};
use crate::query::records::message::{MessageRecord, Sent};
use crate::redact::{Redact, Redactor};
use crate::transport::{Medium, Message};

pub fn packets_of(chosen: &Chosen, analysis: &Analysis) -> Choice {
    let mut choice = Choice::default();
    for time in &chosen.acknowledgements {
        choice.acknowledgement(*time);
    }
    let cause_of = |message| chosen.messages.get(&message).copied().flatten();
    let mut held = HeldMessages::default();
    let mut sequels = Sequels::default();
    let mut link_ids = chosen.links.clone();
    let mut unanswered = Map::default();
    let mut links = Vec::new();
    let mut tracing = analysis.clone();
    tracing.transport.trace = true;
    tracing.run(Stages { messages: true, site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) => {
                let is_chosen = chosen.messages.contains_key(&decoded.message.number);
                if !sequels.follows(decoded, is_chosen) && !is_chosen {
                    return ControlFlow::Continue(());
                }
                link_ids.insert(decoded.link.id);
                if cause_of(decoded.message.number).is_some() {
                    unanswered
                        .extend(sent_request(decoded.message).map(|sent| (decoded.message.number, sent)));
                }
                let record = MessageRecord::of(decoded, 0, analysis.context.codec);
                if analysis.redactor().is_some() && decoded.transaction_count() > 0 {
                    held.hold(decoded, vec![record], true);
                } else {
                    add_message(&mut choice, record, cause_of(decoded.message.number), analysis.redactor());
                }
            }
            Event::Transaction(transaction) => {
                if let Some(sent) = transaction.request_message.and_then(|message| unanswered.get(&message)) {
                    choice.safeguards.unanswered(&transaction, sent);
                }
                for message in held.release(&transaction, true) {
                    for record in message.records {
                        add_message(&mut choice, record, cause_of(message.number), analysis.redactor());
                    }
                }
            }
            Event::Site(site) => {
                for record in site.links.iter().filter(|record| link_ids.contains(&record.link.id)) {
                    links.push(record.link.clone());
                }
            }
            Event::Call(_) | Event::Finding(_) | Event::Incident(_) | Event::Horizon(_) | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    for link in &links {
        match link.medium {
            Medium::Tcp => add_connection(&mut choice, link),
            Medium::Ss7 | Medium::Sctp => choice.safeguards.ss7_link(link),
        }
    }
    choice
}

fn sent_request(message: &Message) -> Option<SentRequest> {
    let last_part = message.trace.as_ref()?.carried.iter().max_by_key(|part| part.offset)?;
    Some(SentRequest { unit: last_part.unit, hop: message.hop.as_deref().copied() })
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
            Connection::E2 { life: link.first.time..past_last_packet, closed: link.closed() },
        );
    }
}
