//! Diameter is found by its content, and its requests get fair outcomes.

mod loss;
mod on_sctp;
mod on_tcp;
mod outcomes;
mod privacy;
mod relays;

use crate::builder::legs::diameter::*;
use crate::builder::*;
use crate::run::{Run, e2shark};

/// An emergency report with every identity and a position.
fn origination() -> Command {
    report(Event::Origination, PHONE).at_point(ANYTOWN)
}

/// The transactions of the location commands.
fn location_commands(capture: &Capture) -> Run {
    e2shark(&["transactions", "-Y", "operation"]).reading(capture)
}

#[track_caller]
fn outcomes(capture: &Capture) -> Vec<String> {
    location_commands(capture).rows(&["operation", "outcome", "cause"])
}

#[track_caller]
fn summary(capture: &Capture, fields: &[&str]) -> String {
    e2shark(&["summary"]).reading(capture).rows(fields).concat()
}

/// The same story in two captures, on TCP and on SCTP. Each begins with the handshake.
macro_rules! on_both_transports {
    (|$link:ident| $story:block) => {{
        let (tcp, sctp) = (Scenario::default(), Scenario::default());
        let $link = tcp.at(0.s()).connect(GMLC, MME);
        $story
        let $link = sctp.association();
        $link.at(0.s()).handshake();
        $story
        [tcp.capture(), sctp.capture()]
    }};
}
use on_both_transports;
