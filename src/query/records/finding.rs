//! The finding record, and the records that describe rules and their coverage.

use super::{file, name, names};
use crate::base::named::{Named, named};
use crate::codec::operation::Protocol;
use crate::lint::{Coverage, Finding, Rule, Severity, rules};
use crate::pairing::Party;
use crate::query::{Field, Fields, Type, Value};

fn rule_names() -> Type {
    Type::Enum(rules::all().map(|rule| rule.name).collect())
}

pub fn fields() -> Fields<Finding> {
    let all = vec![
        Field::new("time", Type::Time, "When it happened", |r: &Finding, _| Some(Value::Time(r.place?.time))),
        Field::new("rule", rule_names(), "The rule", |r: &Finding, _| Some(Value::Name(r.rule.name))),
        Field::new("severity", names::<Severity>(), "Its level", |r: &Finding, _| Some(name(r.severity))),
        Field::new("message", Type::Text, "What was seen and what was expected", |r: &Finding, _| {
            Some(Value::Text(r.message.as_str().into()))
        }),
        Field::new("source", Type::Text, "The clause", |r: &Finding, _| Some(Value::Text(r.source.into()))),
        Field::new(
            "party",
            names::<Party>(),
            "Who is at fault; absent where the packets cannot tell",
            |r: &Finding, _| r.party.map(name),
        ),
        Field::new("parameter", Type::Text, "The parameter concerned", |r: &Finding, _| {
            r.parameter.map(Value::Name)
        }),
        Field::new("file", Type::Text, "The capture file", |r: &Finding, scope| file(r.place, scope)),
        Field::new("frame", Type::Integer, "The frame, numbered per file", |r: &Finding, _| {
            Some(Value::count(r.place?.frame))
        }),
        Field::new("offset", Type::Integer, "The first offending byte of the message", |r: &Finding, _| {
            r.place.map(|_| Value::count(r.span.as_ref().map_or(0, |span| span.start)))
        }),
        Field::new("link", Type::Integer, "The link's number", |r: &Finding, _| {
            Some(Value::count(r.link?.0))
        }),
        Field::new("tid", Type::Hex, "Transaction ID", |r: &Finding, _| Some(Value::hex(&r.tid?.octets()))),
        Field::new("mpc", Type::Address, "The MPC of its transaction or link", |r: &Finding, _| {
            r.mpc.map(super::node)
        }),
        Field::new("carrier", Type::Text, "The carrier of its transaction or link", |r: &Finding, _| {
            Some(Value::Text(r.carrier.as_ref()?.name()))
        }),
    ];
    Fields::new("finding", all)
        .with_aliases(&[
            ("frame.time", &["time"]),
            ("frame.number", &["frame"]),
            ("ansi_tcap.identifier", &["tid"]),
        ])
        .with_frame_times()
}

named! {
    pub enum CoverageStatus {
        Passed = "passed",
        Failed = "failed",
        NotExercised = "not-exercised",
        Off = "off",
    }
}

impl CoverageStatus {
    pub fn of(coverage: &Coverage) -> Self {
        match coverage {
            Coverage { severity: None, .. } => Self::Off,
            Coverage { checked: 0, .. } => Self::NotExercised,
            Coverage { failed: 0, .. } => Self::Passed,
            _ => Self::Failed,
        }
    }
}

pub fn coverage_fields() -> Fields<Coverage> {
    Fields::new(
        "coverage",
        vec![
            Field::new("rule", rule_names(), "The rule", |r: &Coverage, _| Some(Value::Name(r.rule.name))),
            Field::new("severity", names::<Severity>(), "Its level in this run", |r: &Coverage, _| {
                r.severity.map(name)
            }),
            Field::new(
                "status",
                names::<CoverageStatus>(),
                "Never checked is not a pass",
                |r: &Coverage, _| Some(name(CoverageStatus::of(r))),
            ),
            Field::new("checked", Type::Integer, "How often it applied", |r: &Coverage, _| {
                Some(Value::count(r.checked))
            }),
            Field::new("failed", Type::Integer, "How often it fired", |r: &Coverage, _| {
                Some(Value::count(r.failed))
            }),
        ],
    )
}

pub fn profiles(rule: &Rule) -> String {
    rule.profiles.iter().map(|profile| profile.name()).collect::<Vec<_>>().join(", ")
}

pub fn rule_fields() -> Fields<&'static Rule> {
    let text = |name, meaning, get: fn(&Rule) -> Option<&'static str>| {
        Field::new(name, Type::Text, meaning, move |r: &&'static Rule, _| Some(Value::Text(get(r)?.into())))
    };
    Fields::new(
        "rule",
        vec![
            Field::new("rule", rule_names(), "Its name", |r: &&'static Rule, _| Some(Value::Name(r.name))),
            Field::new("severity", names::<Severity>(), "Its level", |r: &&'static Rule, _| {
                Some(name(r.severity))
            }),
            Field::new("profiles", Type::Text, "The profiles that have it", |r: &&'static Rule, _| {
                Some(Value::Text(profiles(r).into()))
            }),
            text("source", "The clause", |r| Some(r.source)),
            text("fires_when", "What it looks for", |r| Some(r.fires_when)),
            text("effect", "What that does to a 9-1-1 call", |r| Some(r.effect)),
            text("lsp_source", "The clause on LSP, where that has its own", |r| r.clause_on(Protocol::Lsp)),
            text("ansi41_source", "The clause on ANSI-41, where that has its own", |r| {
                r.clause_on(Protocol::Ansi41)
            }),
            text("background", "What the standard or the convention expects", |r| Some(r.background)),
            text("example", "The message of one finding", |r| Some(r.example)),
            text("remedy", "How to mend it", |r| Some(r.remedy)),
            text("isup_source", "The clause on ISUP, where that has its own", |r| {
                r.clause_on(Protocol::Isup)
            }),
            text("map_source", "The clause on MAP, where that has its own", |r| r.clause_on(Protocol::Map)),
            text("diameter_source", "The clause on Diameter, where that has its own", |r| {
                r.clause_on(Protocol::Diameter)
            }),
        ],
    )
}
