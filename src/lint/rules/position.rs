//! Rules on positions and their times.

use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::calls::{Phase, usable_area};
use crate::codec::DefectKind;
use crate::codec::codes::{PositionResult, Presentation, Shape};
use crate::codec::parameters::Parameter;
use crate::codec::stamp::{Stamp, TimeUnit};
use crate::lint::rule::*;
use crate::pairing::Kind;

pub const RULES: &[Rule] = &[
    Rule {
        name: "invalid-time",
        beyond_e2: true,
        source: "NENA E2 9.3.10.1",
        fires_when: "A time has no such date, a wrong length, or a time of day that is impossible in every unit.",
        effect: "The PSAP cannot tell how old the position is.",
        checks: &[Check::Component(|part| {
            (part.component.has(Parameter::PositionTime) || part.component.has(Parameter::EsrkTime))
                .then_some(())?;
            defect(part, |kind| matches!(kind, DefectKind::Time(_)))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "invalid-position",
        beyond_e2: true,
        source: "NENA E2 9.3.10.2",
        fires_when: "A position's length does not fit its shape, the shape is unassigned, or the confidence is over 100.",
        effect: "The PSAP gets no position, or a wrong one.",
        checks: &[Check::Position(|part| defect(part, |kind| matches!(kind, DefectKind::Position(_))))],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unlisted-shape",
        severity: Severity::Warning,
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.10.2",
        fires_when: "A position is an ellipse, a sector or a polygon.",
        effect: "An ALI that knows only the first three shapes drops the position.",
        checks: &[Check::Position(|part| {
            let shape = part
                .component
                .parameters
                .position
                .as_ref()
                .filter(|position| position.area.is_some())?
                .shape?;
            require(shape <= Shape::WithAltitude, || {
                on(
                    part,
                    Parameter::Position,
                    format!("the shape is {shape}; expected point, circle or with-altitude"),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-missing",
        beyond_e2: true,
        source: "J-STD-036-A 7.2",
        fires_when: "Result 1 to 3 comes with no position information.",
        effect: "The PSAP is promised a position and gets none.",
        checks: &[Check::Result(|part| {
            let result =
                part.component.parameters.position_result.filter(|result| {
                    result.value.promises_position() && !part.message.package.is_malformed()
                })?;
            require(part.component.has(Parameter::PositionInformation), || {
                on(
                    part,
                    Parameter::PositionResult,
                    format!(
                        "the result is {} but has no position; expected Position Information",
                        result.value
                    ),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-unexpected",
        severity: Severity::Warning,
        profiles: &[Profile::Nena, Profile::JStd036],
        source: "J-STD-036-A 7.2",
        fires_when: "A position comes with result 4 to 9, and is not marked unavailable.",
        effect: "The PSAP may be shown a stale or false position.",
        checks: &[Check::Result(|part| {
            let values = &part.component.parameters;
            let result = values.position_result.filter(|result| (4..=9).contains(&result.code))?;
            let holds = values
                .position
                .as_ref()
                .is_none_or(|position| position.presentation == Presentation::NotAvailable);
            require(holds, || {
                on(
                    part,
                    Parameter::Position,
                    format!(
                        "a position comes with result {}; expected none, or one marked not available",
                        result.value
                    ),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-source-missing",
        profiles: ALI,
        source: "SR/ALI 5.3.9.3",
        fires_when: "A position has no source.",
        effect: "The ALI cannot tell Phase I from Phase II.",
        checks: &[Check::Position(|part| {
            part.component.parameters.area().filter(|_| !part.message.package.is_malformed())?;
            require(part.component.has(Parameter::PositionSource), || {
                on(
                    part,
                    Parameter::PositionInformation,
                    "the position has no source; expected Position Source".into(),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "zero-position",
        severity: Severity::Warning,
        beyond_e2: true,
        source: "plausibility",
        fires_when: "Latitude and longitude are both zero.",
        effect: "The PSAP's map points at the Gulf of Guinea.",
        checks: &[Check::Position(|part| {
            require(!part.component.parameters.area()?.centre()?.is_zero(), || {
                on(
                    part,
                    Parameter::Position,
                    "latitude and longitude are both zero; expected a real position".into(),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-time-skew",
        severity: Severity::Warning,
        beyond_e2: true,
        source: "NENA E2 9.3.10.1",
        fires_when: "A position's time is over 5 s ahead of the capture, or older than 60 s (updated) or 30 min (initial). Tests are exempt.",
        effect: "The PSAP takes a fresh position for a stale one, or the reverse.",
        checks: &[Check::Position(skew)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "confidence-not-90",
        severity: Severity::Note,
        source: "47 CFR 9.10",
        fires_when: "A Phase II confidence is other than 90.",
        effect: "The uncertainty cannot be compared with other carriers'.",
        checks: &[Check::Position(|part| {
            let values = &part.component.parameters;
            part.message.context.settings.phase_rule.phase(values).filter(|phase| *phase == Phase::Two)?;
            let confidence = values.position.as_ref()?.confidence?;
            require(confidence == 90, || {
                on(part, Parameter::Position, format!("the confidence is {confidence}%; expected 90%"))
            })
        })],
        ..Rule::DEFAULT
    },
];

fn on(part: &JudgedComponent<'_>, parameter: Parameter, message: String) -> Fault {
    fault(message)
        .at(part.component.element_of(parameter).unwrap_or(part.component.element).span())
        .about(parameter)
}

fn defect(part: &JudgedComponent<'_>, is_meant: fn(DefectKind) -> bool) -> Judgement {
    let found = part.message.package.defects.iter().find(|defect| is_meant(defect.kind));
    none_of(found, |defect| fault(defect.to_string()).at(defect.span.clone()))
}

fn skew(part: &JudgedComponent<'_>) -> Judgement {
    let (values, unit) = (&part.component.parameters, part.message.context.settings.codec.time_unit);
    // Without its request, an answer may be to a test.
    let is_real = part.component.is_invoke() || part.request?.kind.is_none_or(|kind| kind == Kind::Position);
    let (stamp, now) = (values.position_time.filter(|_| is_real)?, part.message.time?);
    usable_area(values)?;
    let oldest = match values.position_result.map(|result| result.value) {
        Some(PositionResult::Updated) => Elapsed::seconds(60),
        Some(PositionResult::Initial) => Elapsed::seconds(1800),
        _ => Elapsed(i64::MAX),
    };
    let fits = |time: Option<Time>, oldest| {
        time.is_some_and(|time| (Elapsed::seconds(-5)..=oldest).contains(&(now - time)))
    };
    require(fits(stamp.time(unit), oldest), || {
        let age = stamp.time(unit).map(|time| now - time);
        let seen = match age {
            Some(age) if age < Elapsed::ZERO => {
                format!("{} ahead of the capture; expected at most 5 s", age.abs())
            }
            Some(age) => format!("{age} old; expected at most {oldest}"),
            None => format!("no time of day in {unit}"),
        };
        let other = TimeUnit::ALL.iter().find(|other| {
            matches!(stamp, Stamp::Binary { .. })
                && fits(stamp.time(**other), oldest.min(Elapsed::seconds(1800)))
        });
        let hours = age.map(|age| age.as_seconds() / 3600.0).filter(|hours| {
            (0.4..14.5).contains(&hours.abs()) && (hours * 2.0 - (hours * 2.0).round()).abs() < 0.1
        });
        let cause = match (other, hours) {
            (Some(other), _) => format!("it fits the capture's clock with --time-unit {other}"),
            (_, Some(hours)) => {
                format!("likely local time in a zone at UTC{:+}, sent as UTC", -(hours * 2.0).round() / 2.0)
            }
            _ => "likely a stale fix, or a wrong clock at either end".into(),
        };
        on(part, Parameter::PositionTime, format!("the position's time is {seen} ({cause})"))
    })
}
