//! Rules on TCP links.

use crate::base::time::Elapsed;
use crate::lint::rule::*;
use crate::pairing::{Link, Party};
use crate::site::LinkRecord;
use crate::transport::Medium;

pub const RULES: &[Rule] = &[
    Rule {
        name: "role-reversed",
        severity: Severity::Warning,
        source: "NENA E2 5",
        fires_when: "The ESME opened the connection.",
        effect: "If both sides follow their own convention, no link comes up.",
        background: "By convention the ESME listens and the MPC connects, although it is the ESME that then sends the queries.",
        example: "the ESME opened the connection; expected the MPC to connect",
        remedy: "Configure the ESME to listen and the MPC to connect. If both have agreed otherwise, turn this rule off.",
        checks: &[Check::Link(|LinkRecord { link, .. }, _| {
            require(link.opener? != link.requester?, || {
                fault("the ESME opened the connection; expected the MPC to connect").by(Party::Esme)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "heartbeat-missing",
        severity: Severity::Warning,
        source: "NENA E2 6",
        fires_when: "A link is silent for over 110% of the heartbeat timer.",
        effect: "A dead link is found only when a 9-1-1 call needs it.",
        background: "The ESME proves that an idle link works by sending a heartbeat, by default after at most 60 s.",
        example: "the link was silent for 66.001 s; expected a heartbeat within 60 s",
        remedy: "Turn on the ESME's heartbeats or shorten their interval. If the site has agreed on a longer one, set `heartbeat` under `[timers]` in the configuration.",
        checks: &[
            Check::Message(|subject, context| {
                silence(subject.silence.filter(|_| subject.link.medium == Medium::Tcp)?, context)
            }),
            Check::Link(|record, context| silence(record.link.final_silence?, context)),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "teardown-missing",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 2.3, 3.5",
        fires_when: "The ESME goes on after as many unanswered requests in a row as the setting `missed` allows.",
        effect: "Calls keep going to a dead link.",
        background: "An SR/ALI host closes a link on which several requests in a row go unanswered, by default five, so that the MPC connects afresh.",
        example: "the ESME asked again after 5 unanswered requests in a row; expected it to close the link",
        remedy: "Have the ESME close the link at that count. If the site uses another count, set `missed` under `[timers]` in the configuration.",
        checks: &[Check::Sequence(|subject, context| {
            let limit = context.settings.timers.missed;
            require(subject.missed? < limit, || {
                let seen = format!("the ESME asked again after {limit} unanswered requests in a row");
                fault(format!("{seen}; expected it to close the link")).by(Party::Esme)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "slow-reconnect",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 3.1",
        fires_when: "No attempt to connect comes within 110% of the reconnect timer, after a close or a refused attempt.",
        effect: "The ESME stays without this link for longer.",
        background: "While its link is down, the MPC must keep trying to connect, by default every 30 s.",
        example: "no attempt to connect was seen for 33.001 s after the close; expected one every 30 s",
        remedy: "Have the MPC retry at a fixed interval, without backing off or giving up. Check too that no firewall drops its attempts before they reach the capture.",
        checks: &[Check::Link(slow_reconnect)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "duplicate-connection",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 3.1",
        fires_when: "Two connections are in use from one address to one listener.",
        effect: "An answer may go down the connection on which the ESME is not waiting for it.",
        background: "An MPC has one connection to each listener. If it opens another while the first is up, the ESME must drop the new one.",
        example: "link 1 to the same listener is still in use; expected the ESME to drop the new connection",
        remedy: "Have the ESME close a second connection from an address that already has one.",
        checks: &[Check::Link(|LinkRecord { overlaps, .. }, _| {
            none_of(*overlaps, |other| {
                fault(format!(
                    "link {} to the same listener is still in use; expected the ESME to drop the new connection",
                    other.0
                ))
                .by(Party::Esme)
            })
        })],
        ..Rule::DEFAULT
    },
];

fn silence(silence: Elapsed, context: &RuleContext) -> Judgement {
    let timer = context.settings.timers.heartbeat;
    require(silence <= timer.with_slack(), || {
        fault(format!("the link was silent for {silence}; expected a heartbeat within {timer}"))
            .by(Party::Esme)
    })
}

fn slow_reconnect(LinkRecord { link, reconnect, .. }: &LinkRecord, context: &RuleContext) -> Judgement {
    let timer = context.settings.timers.reconnect;
    let reconnect =
        reconnect.filter(|reconnect| reconnect.was_tried || reconnect.wait > timer.with_slack())?;
    require(reconnect.wait <= timer.with_slack(), || {
        let after = match reconnect.refused_after {
            Some(since_close) => format!("one was refused, {since_close} after the close"),
            None => "the close".into(),
        };
        let message = format!(
            "no attempt to connect was seen for {} after {after}; expected one every {timer}",
            reconnect.wait
        );
        Fault { place: link.close.map(|close| close.place), ..fault(message).by(connecting_party(link)) }
    })
}

/// By convention the MPC, where the capture lacks the SYN.
fn connecting_party(link: &Link) -> Party {
    link.opener.map_or(Party::Mpc, |side| link.party(side))
}
