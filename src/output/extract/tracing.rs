//! Reads the captures again, to find the packets of the chosen messages.

use std::ops::ControlFlow;

use super::choice::Choice;
use crate::analysis::{Analysis, Chosen, Event, HeldMessages, Stages};
use crate::base::text::visible;
use crate::base::time::Elapsed;
use crate::output::describe::message_info;
use crate::output::words::joined;
use crate::pairing::{Cause, Link};
use crate::query::records::message::{MessageRecord, Sent};
use crate::redact::{Redact, Redactor};

pub fn packets_of(chosen: &Chosen, analysis: &Analysis) -> Choice {
    let mut choice = Choice::default();
    for time in &chosen.acknowledgements {
        choice.acknowledgement(*time);
    }
    let cause_of = |message| chosen.messages.get(&message).copied().flatten();
    let mut held = HeldMessages::default();
    let mut tracing = analysis.clone();
    tracing.transport.trace = true;
    tracing.run(Stages { messages: true, site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) if chosen.messages.contains_key(&decoded.message.number) => {
                let record = MessageRecord::of(decoded, 0, analysis.context.codec);
                if analysis.redactor().is_some() {
                    held.hold(decoded, vec![record], true);
                } else {
                    add_message(&mut choice, record, cause_of(decoded.message.number), None);
                }
            }
            Event::Transaction(transaction) => {
                for message in held.release(&transaction, true) {
                    for record in message.records {
                        add_message(&mut choice, record, cause_of(message.number), analysis.redactor());
                    }
                }
            }
            Event::Site(site) => {
                for record in site.links.iter().filter(|record| chosen.links.contains(&record.link.id)) {
                    add_connection(&mut choice, &record.link);
                }
            }
            Event::Message(_) | Event::Call(_) | Event::Finding(_) | Event::Horizon(_) | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    choice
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
        choice.connection([a, b], link.first.time..past_last_packet);
    }
}
