//! The pair record: one ESME and one MPC, within the selected window.

use super::grouped::share;
use super::node;
use crate::pairing::Carrier;
use crate::query::{Field, Fields, Type, Value};
use crate::site::{Availability, Pair};
use crate::stats::{LinkTraffic, Share};

pub struct PairRow {
    pub pair: Pair,
    pub carriers: Vec<Carrier>,
    pub availability: Availability,
    pub traffic: LinkTraffic,
    pub refused_attempts: u64,
}

impl PairRow {
    /// None if it was watched for no time at all.
    pub fn working_share(&self) -> Option<Share> {
        let watched = self.availability.watched;
        Share::of((watched - self.availability.down).0, watched.0)
    }

    pub fn carrier_names(&self) -> Option<String> {
        let mut names: Vec<_> = self.carriers.iter().map(Carrier::name).collect();
        names.sort();
        (!names.is_empty()).then(|| names.join(","))
    }
}

pub fn fields() -> Fields<PairRow> {
    type R = PairRow;
    let count = |name, meaning, get: fn(&R) -> u64| {
        Field::new(name, Type::Integer, meaning, move |r: &R, _| Some(Value::count(get(r))))
    };
    let all = vec![
        Field::new("time", Type::Time, "Its first packet, or the window's start if later", |r: &R, _| {
            Some(Value::Time(r.availability.span.start))
        }),
        Field::new("end", Type::Time, "Its capture's end, or the window's if earlier", |r: &R, _| {
            Some(Value::Time(r.availability.span.end))
        }),
        Field::new("esme", Type::Address, "The ESME's address or point code", |r: &R, _| {
            Some(node(r.pair.esme))
        }),
        Field::new("mpc", Type::Address, "The MPC's address or point code", |r: &R, _| {
            Some(node(r.pair.mpc))
        }),
        Field::new(
            "carrier",
            Type::Text,
            "The carriers that its MPC serves, joined by commas",
            |r: &R, _| Some(Value::Text(r.carrier_names()?.into())),
        ),
        count("connections", "Its links", |r| r.traffic.connections),
        Field::new(
            "availability",
            Type::Decimal,
            "The share of watched_ms in which one of its links worked, rounded down",
            |r: &R, _| r.working_share().map(share),
        ),
        Field::new("watched_ms", Type::Decimal, "How much of that the capture covers", |r: &R, _| {
            Some(Value::millis(r.availability.watched))
        }),
        Field::new("down_ms", Type::Decimal, "For how long none of its links worked", |r: &R, _| {
            Some(Value::millis(r.availability.down))
        }),
        count("breaks", "The spans in which none worked", |r| r.availability.breaks),
        Field::new("longest_break_ms", Type::Decimal, "The longest of them", |r: &R, _| {
            r.availability.longest_break.map(Value::millis)
        }),
        count("transactions", "Transactions of every kind", |r| r.traffic.transactions),
        count("unanswered_count", "Requests with the outcome unanswered", |r| r.traffic.unanswered),
        count("unanswered_duplicates", "Those of them that were duplicates, which need no answer", |r| {
            r.traffic.unanswered_duplicates
        }),
        count("refused_attempts", "Connections that the ESME refused", |r| r.refused_attempts),
    ];
    Fields::new("pair", all)
        .with_aliases(&[("frame.time", &["time"]), ("ip.addr", &["esme", "mpc"])])
        .with_frame_times()
}
