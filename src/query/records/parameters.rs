//! The fields of parameters, shared by messages, transactions and calls.

use super::{name, names};
use crate::base::text::from_wire;
use crate::base::time::Time;
use crate::codec::codes::*;
use crate::codec::digits::Digits;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::parameters::{CoreParameters, Parameters};
use crate::codec::position::{Altitude, Area, Uncertainty};
use crate::codec::stamp::Stamp;
use crate::query::{Field, Scope, Type, Value};

pub trait HasParameters: 'static {
    fn parameters(&self) -> Option<&Parameters>;

    /// When its position was captured.
    fn received(&self) -> Option<Time>;

    /// False on a leg that cannot name a position's source.
    fn has_phase(&self) -> bool {
        true
    }
}

pub(super) fn digits<'a>(number: Option<Digits>) -> Option<Value<'a>> {
    number.map(|number| Value::Short(number.text()))
}

pub fn metres<'a>(distance: Uncertainty) -> Value<'a> {
    Value::rounded(distance.metres(), 3)
}

pub fn degrees<'a>(millionths: i32) -> Value<'a> {
    Value::Decimal { units: millionths.into(), places: 6 }
}

pub(super) fn area(record: &impl HasParameters) -> Option<&Area> {
    record.parameters()?.area()
}

fn altitude(record: &impl HasParameters) -> Option<Altitude> {
    area(record)?.altitude()
}

fn core(record: &impl HasParameters) -> Option<&CoreParameters> {
    record.parameters()?.core.as_deref()
}

fn position_time(record: &impl HasParameters, scope: &Scope<'_>) -> Option<Time> {
    record.parameters()?.position_time?.time(scope.context.codec.time_unit)
}

/// Who called.
pub fn identity<R: HasParameters>() -> Vec<Field<R>> {
    vec![
        Field::new("esrk", Type::Phone, "Emergency services routing key", |r: &R, _| {
            digits(r.parameters()?.esrk)
        }),
        Field::new("callback", Type::Phone, "The caller's number", |r: &R, _| {
            digits(r.parameters()?.callback)
        }),
        Field::new(
            "non_dialable",
            Type::Bool,
            "The callback is 911 and seven digits: a phone with no service",
            |r: &R, _| Some(Value::Bool(r.parameters()?.callback?.is_non_dialable())),
        ),
        Field::new("esrd", Type::Phone, "Emergency services routing digits: the cell sector", |r: &R, _| {
            digits(r.parameters()?.esrd)
        }),
        Field::new("min", Type::Phone, "Mobile identification number", |r: &R, _| {
            digits(r.parameters()?.min)
        }),
        Field::new("imsi", Type::Phone, "International mobile subscriber identity", |r: &R, _| {
            digits(r.parameters()?.imsi)
        }),
    ]
}

pub fn position<R: HasParameters>() -> Vec<Field<R>> {
    vec![
        Field::new("latitude", Type::Decimal, "Degrees north", |r: &R, _| {
            Some(degrees(area(r)?.centre()?.latitude))
        }),
        Field::new("longitude", Type::Decimal, "Degrees east", |r: &R, _| {
            Some(degrees(area(r)?.centre()?.longitude))
        }),
        Field::new("shape", names::<Shape>(), "The position's shape", |r: &R, _| {
            r.parameters()?.position.as_ref()?.shape.map(name)
        }),
        Field::new("uncertainty_m", Type::Decimal, "The circle's radius", |r: &R, _| {
            if let Area::Circle(_, radius, _) = area(r)? { Some(metres(*radius)) } else { None }
        }),
        Field::new(
            "confidence",
            Type::Integer,
            "Percent chance that the caller is within the shape",
            |r: &R, _| r.parameters()?.position.as_ref()?.confidence.map(Value::count),
        ),
        Field::new("altitude_m", Type::Integer, "Height above the WGS 84 ellipsoid", |r: &R, _| {
            Some(Value::count(altitude(r)?.metres))
        }),
        Field::new("altitude_uncertainty_m", Type::Decimal, "Uncertainty of the height", |r: &R, _| {
            Some(Value::rounded(altitude(r)?.uncertainty_metres()?, 3))
        }),
        Field::new("semi_major_m", Type::Decimal, "The ellipse's long radius", |r: &R, _| {
            if let Area::Ellipse { major, .. } = area(r)? { Some(metres(*major)) } else { None }
        }),
        Field::new("semi_minor_m", Type::Decimal, "The ellipse's short radius", |r: &R, _| {
            if let Area::Ellipse { minor, .. } = area(r)? { Some(metres(*minor)) } else { None }
        }),
        Field::new("radius_m", Type::Decimal, "The sector's radius, or the arc's far edge", |r: &R, _| {
            match area(r)? {
                Area::Sector { radius, .. } | Area::Arc { outer: radius, .. } => Some(metres(*radius)),
                _ => None,
            }
        }),
        Field::new(
            "angle_code",
            Type::Integer,
            "The ellipse's orientation or the offset of a sector or arc, as sent",
            |r: &R, _| match area(r)? {
                Area::Ellipse { orientation: angle, .. }
                | Area::Sector { offset: angle, .. }
                | Area::Arc { offset: angle, .. } => Some(Value::count(*angle)),
                _ => None,
            },
        ),
        Field::new(
            "included_angle_code",
            Type::Integer,
            "The width of a sector or arc, as sent",
            |r: &R, _| match area(r)? {
                Area::Sector { included, .. } | Area::Arc { included, .. } => Some(Value::count(*included)),
                _ => None,
            },
        ),
        Field::new("polygon", Type::Text, "The corners as latitude, longitude; ...", |r: &R, _| {
            let Area::Polygon(corners) = area(r)? else { return None };
            Some(Value::Text(corners.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ").into()))
        }),
        Field::new(
            "presentation",
            names::<Presentation>(),
            "Whether the position may be shown",
            |r: &R, _| r.parameters()?.position.as_ref()?.presentation.map(name),
        ),
        Field::new("screening", names::<Screening>(), "Who vouches for the position", |r: &R, _| {
            r.parameters()?.position.as_ref()?.screening.map(name)
        }),
        Field::new("position_time", Type::Time, "When the position was found", |r: &R, scope| {
            position_time(r, scope).map(Value::Time)
        }),
        Field::new("position_time_code", Type::Integer, "The binary time of day, as sent", |r: &R, _| {
            if let Stamp::Binary { count, .. } = r.parameters()?.position_time? {
                Some(Value::count(count))
            } else {
                None
            }
        }),
        Field::new("position_age_ms", Type::Decimal, "From position_time to its capture", |r: &R, scope| {
            Some(Value::millis(r.received()? - position_time(r, scope)?))
        }),
        Field::new("position_source", names::<PositionSource>(), "How the position was found", |r: &R, _| {
            Some(name(r.parameters()?.position_source?.value))
        }),
        Field::new("position_source_code", Type::Integer, "The source, as sent", |r: &R, _| {
            Some(Value::count(r.parameters()?.position_source?.code))
        }),
        Field::new(
            "phase",
            Type::Integer,
            "1 for a cell sector, 2 for the caller's own position",
            |r: &R, scope| {
                let values = r.parameters().filter(|_| r.has_phase())?;
                Some(Value::count(scope.context.phase_rule.phase(values)? as u8))
            },
        ),
    ]
}

/// Every parameter.
pub fn all<R: HasParameters>() -> Vec<Field<R>> {
    let exchange = [
        Field::new("esme_id", Type::Text, "The ESME's name for itself", |r: &R, _| {
            Some(Value::Text(from_wire(r.parameters()?.esme_id.as_ref()?)))
        }),
        Field::new("request_type", names::<RequestType>(), "Which position is wanted", |r: &R, _| {
            Some(name(r.parameters()?.request_type?.value))
        }),
        Field::new("request_type_code", Type::Integer, "The request type, as sent", |r: &R, _| {
            let values = r.parameters()?;
            Some(Value::count(
                values.request_type.map(|kind| kind.code).or_else(|| values.lcs()?.location_type)?,
            ))
        }),
        Field::new(
            "position_result",
            names::<PositionResult>(),
            "Which position is given, or why none",
            |r: &R, _| Some(name(r.parameters()?.position_result?.value)),
        ),
        Field::new("position_result_code", Type::Integer, "The result, as sent", |r: &R, _| {
            Some(Value::count(r.parameters()?.position_result?.code))
        }),
    ];
    let rest = [
        Field::new(
            "esrk_time",
            Type::Time,
            "When the ESRK was assigned (NENA: the time of the fix)",
            |r: &R, scope| r.parameters()?.esrk_time?.time(scope.context.codec.time_unit).map(Value::Time),
        ),
        Field::new(
            "authentication",
            names::<Authentication>(),
            "Whether the phone was authenticated",
            |r: &R, _| Some(name(r.parameters()?.call_status?.authentication.value)),
        ),
        Field::new("authentication_code", Type::Integer, "The authentication, as sent", |r: &R, _| {
            Some(Value::count(r.parameters()?.call_status?.authentication.code))
        }),
        Field::new(
            "authorization",
            names::<Authorization>(),
            "Whether the phone was authorized",
            |r: &R, _| Some(name(r.parameters()?.call_status?.authorization.value)),
        ),
        Field::new("authorization_code", Type::Integer, "The authorization, as sent", |r: &R, _| {
            Some(Value::count(r.parameters()?.call_status?.authorization.code))
        }),
        Field::new("company_id", Type::Text, "The carrier", |r: &R, _| {
            Some(Value::Text(from_wire(r.parameters()?.company_id.as_ref()?)))
        }),
        Field::new("billing_id", Type::Hex, "The switch's ID for the call", |r: &R, _| {
            Some(Value::hex(&core(r)?.billing_id?))
        }),
        Field::new("serving_cell_id", Type::Integer, "The serving cell", |r: &R, _| {
            core(r)?.serving_cell_id.map(Value::count)
        }),
        Field::new("mscid", Type::Hex, "Market and switch", |r: &R, _| Some(Value::hex(&core(r)?.mscid?))),
        Field::new("esn", Type::Hex, "Electronic serial number", |r: &R, _| Some(Value::hex(&core(r)?.esn?))),
        Field::new("dialed_digits", Type::Phone, "What the caller dialled", |r: &R, _| {
            digits(core(r)?.dialed_digits)
        }),
        Field::new("destination_digits", Type::Phone, "Where to route the call", |r: &R, _| {
            digits(core(r)?.destination_digits)
        }),
        Field::new("billing_digits", Type::Phone, "The charge number", |r: &R, _| {
            digits(core(r)?.billing_digits)
        }),
        Field::new("generic_digits", Type::Phone, "The ESRD for the trunk", |r: &R, _| {
            digits(core(r)?.generic_digits)
        }),
        Field::new("position_capability_code", Type::Integer, "How the phone can be located", |r: &R, _| {
            core(r)?.position_capability.map(Value::count)
        }),
        Field::new("sms_cause_code", Type::Integer, "Why a short message failed", |r: &R, _| {
            core(r)?.sms_cause.map(Value::count)
        }),
        Field::new(
            "service_indicator_code",
            Type::Integer,
            "The service that a short message is for",
            |r: &R, _| core(r)?.service_indicator.map(Value::count),
        ),
        Field::new("location", Type::Text, "The whole location description", |r: &R, _| {
            Some(Value::Text(from_wire(r.parameters()?.location.as_ref()?)))
        }),
    ];
    let tags = TAGS.iter().enumerate().map(|(index, tag)| {
        Field::new(
            format!("location_{}", tag.name.to_lowercase()),
            Type::Text,
            tag.meaning,
            move |r: &R, scope| location_tag(r.parameters()?.location.as_ref()?, index, scope),
        )
    });
    exchange.into_iter().chain(identity()).chain(position()).chain(rest).chain(tags).collect()
}

fn location_tag<'a>(text: &'a [u8], index: usize, scope: &Scope<'_>) -> Option<Value<'a>> {
    let spans = scope.location_values.get_or_init(|| {
        let mut spans = [const { None }; TAGS.len()];
        for piece in location::pieces(text) {
            if let Piece::Tagged { index: Some(index), value, .. } = piece {
                spans[index].get_or_insert(value.start as u16..value.end as u16);
            }
        }
        spans
    });
    let span = spans[index].as_ref()?;
    Some(Value::Text(location::value_text(text.get(span.start.into()..span.end.into())?)))
}
