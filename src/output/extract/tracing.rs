//! Reads the captures again, to find the packets of the chosen messages.

use std::ops::ControlFlow;

use super::choice::Choice;
use crate::analysis::{Analysis, Chosen, Event, Stages};
use crate::base::text::visible;
use crate::base::time::Elapsed;
use crate::output::describe::message_info;
use crate::output::words::joined;
use crate::pairing::{Cause, DecodedMessage, Link};
use crate::query::records::message::MessageRecord;
use crate::redact::Redact;

pub fn packets_of(chosen: &Chosen, analysis: &Analysis) -> Choice {
    let mut choice = Choice::default();
    for time in &chosen.acknowledgements {
        choice.acknowledgement(*time);
    }
    let mut tracing = analysis.clone();
    tracing.transport.trace = true;
    tracing.run(Stages { messages: true, site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Message(decoded) => {
                if let Some(cause) = chosen.messages.get(&decoded.message.number) {
                    add_message(&mut choice, decoded, *cause, analysis);
                }
            }
            Event::Site(site) => {
                for record in site.links.iter().filter(|record| chosen.links.contains(&record.link.id)) {
                    add_connection(&mut choice, &record.link);
                }
            }
            Event::Transaction(_) | Event::Call(_) | Event::Finding(_) | Event::Horizon(_) | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    choice
}

fn add_message(choice: &mut Choice, decoded: &DecodedMessage<'_>, cause: Option<Cause>, analysis: &Analysis) {
    let Some(trace) = &decoded.message.trace else { return };
    let mut record = MessageRecord::of(decoded, 0, analysis.context.codec);
    if let Some(redactor) = analysis.redactor() {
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
    let place = decoded.message.origin.place;
    let redacted = analysis.redactor().map(|_| &record.bytes[..]);
    choice.message(trace, place, visible(&comment).into(), redacted);
}

fn add_connection(choice: &mut Choice, link: &Link) {
    if let [Some(a), Some(b)] = link.ends.map(|end| end.socket()) {
        let past_last_packet = link.health.last_packet + Elapsed(1);
        choice.connection([a, b], link.first.time..past_last_packet);
    }
}
