//! The fields of ISUP, MAP and Diameter.

use super::parameters::{HasParameters, area, digits, metres};
use super::{name, names};
use crate::codec::lcs::{Diagnostic, LcsClient, LcsEvent};
use crate::codec::position::Area;
use crate::codec::trunk::{CauseName, TrunkMode};
use crate::query::{Field, Type, Value};

/// Those that a call has too.
pub fn of_call<R: HasParameters>() -> Vec<Field<R>> {
    vec![
        Field::new("trunk_mode", names::<TrunkMode>(), "How the trunk carries the call's key", |r: &R, _| {
            r.parameters()?.trunk()?.mode.map(name)
        }),
        Field::new("release_cause", names::<CauseName>(), "Why the circuit was released", |r: &R, _| {
            r.parameters()?.trunk()?.release_cause?.name.map(name)
        }),
        Field::new("release_cause_code", Type::Integer, "The release cause, as sent", |r: &R, _| {
            Some(Value::count(r.parameters()?.trunk()?.release_cause?.code))
        }),
        Field::new("imei", Type::Phone, "The handset's identity, as sent", |r: &R, _| {
            digits(r.parameters()?.lcs()?.imei)
        }),
    ]
}

pub fn all<R: HasParameters>() -> Vec<Field<R>> {
    let trunk = [
        Field::new("cic", Type::Integer, "The trunk's circuit", |r: &R, _| {
            r.parameters()?.trunk()?.cic.map(Value::count)
        }),
        Field::new("calling_number", Type::Phone, "The IAM's calling number, as sent", |r: &R, _| {
            digits(r.parameters()?.trunk()?.calling_number)
        }),
        Field::new("category_code", Type::Integer, "The calling party's category", |r: &R, _| {
            r.parameters()?.trunk()?.category.map(Value::count)
        }),
        Field::new("oli_code", Type::Integer, "The originating line: 61 and 62 are wireless", |r: &R, _| {
            r.parameters()?.trunk()?.oli.map(Value::count)
        }),
    ];
    let location_services = [
        Field::new("lcs_event", names::<LcsEvent>(), "Why a location report was sent", |r: &R, _| {
            r.parameters()?.lcs()?.event.map(name)
        }),
        Field::new("lcs_client", names::<LcsClient>(), "Who wants the position", |r: &R, _| {
            r.parameters()?.lcs()?.client.map(name)
        }),
        Field::new(
            "estimate_age_min",
            Type::Integer,
            "The position's age in minutes, as sent",
            |r: &R, _| r.parameters()?.lcs()?.estimate_age_min.map(Value::count),
        ),
        Field::new(
            "cell_global_id",
            Type::Text,
            "The cell: MCC-MNC-area-cell, or in LTE MCC-MNC-cell",
            |r: &R, _| r.parameters()?.lcs()?.cell.map(Value::short),
        ),
        Field::new("diagnostic", names::<Diagnostic>(), "The detail of a MAP error", |r: &R, _| {
            r.parameters()?.lcs()?.diagnostic.map(name)
        }),
        Field::new("inner_radius_m", Type::Decimal, "The arc's near edge", |r: &R, _| {
            if let Area::Arc { inner, .. } = area(r)? { Some(metres(*inner)) } else { None }
        }),
    ];
    trunk.into_iter().chain(of_call()).chain(location_services).collect()
}
