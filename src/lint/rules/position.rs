//! Rules on positions and their times.

use std::ops::{Range, RangeInclusive};

use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::calls::{Phase, usable_area};
use crate::codec::DefectKind;
use crate::codec::codes::{PositionResult, Presentation, Shape};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::codec::stamp::{Stamp, TimeUnit};
use crate::lint::rule::*;
use crate::pairing::Kind;

/// ESP's result codes that say why there is no position.
const NO_POSITION_RESULTS: RangeInclusive<u8> = 4..=9;
/// In percent.
const STANDARD_CONFIDENCE: u8 = 90;

const FURTHEST_AHEAD: Elapsed = Elapsed::seconds(5);
const OLDEST_UPDATED: Elapsed = Elapsed::seconds(60);
const OLDEST_INITIAL: Elapsed = Elapsed::seconds(30 * 60);
/// How far a time zone may be from UTC, with some slack.
const ZONE_OFFSET_HOURS: Range<f64> = 0.4..14.5;
/// How far from a whole number of half hours an age may be and still suggest a time zone.
const ZONE_SLACK_HALF_HOURS: f64 = 0.1;

pub const RULES: &[Rule] = &[
    Rule {
        name: "invalid-time",
        runs_on: ON_ANSI_TCAP,
        source: "NENA E2 9.3.10.1",
        sources_beyond_e2: &[on_lsp("J-STD-036-A 9.1.2"), on_ansi41("J-STD-036-A 8.2.3.2.8")],
        fires_when: "A time has no such date, a wrong length, or a time of day that is impossible in every unit.",
        effect: "The PSAP cannot tell how old the position is.",
        background: "A time is in UTC. It is either six octets (the year less 2000, the month, the day and three for the time of day) or text such as 20260314143000Z.",
        example: "the time has a date that does not exist; expected a real UTC date and time",
        remedy: "Check the order of the fields, that they are binary rather than BCD, and that months and days count from 1.",
        checks: &[Check::Component(|part| {
            if !part.component.has(Parameter::PositionTime) && !part.component.has(Parameter::EsrkTime) {
                return None;
            }
            defect(part, |kind| matches!(kind, DefectKind::Time(_)))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "invalid-position",
        runs_on: ON_ANSI_TCAP,
        source: "NENA E2 9.3.10.2",
        sources_beyond_e2: &[on_lsp("J-STD-036-A 9.2"), on_ansi41("J-STD-036-A 8.2.3.2.10")],
        fires_when: "A position's length does not fit its shape, the shape is unassigned, or the confidence is over 100.",
        effect: "The PSAP gets no position, or a wrong one.",
        background: "A geographic position names a shape, such as a point or a circle, and the shape fixes its length. Its confidence is a percentage.",
        example: "the confidence is 101; expected a percentage up to 100",
        remedy: "Send the shape code that matches the fields, and a confidence from 0 (unknown) to 100.",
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
        background: "NENA lists three shapes: a point, a circle and a circle with an altitude. Carriers' networks also use others.",
        example: "the shape is ellipse; expected point, circle or with-altitude",
        remedy: "Have the MPC turn the shape into a circle that covers it.",
        checks: &[Check::Position(unlisted_shape)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-missing",
        runs_on: ON_ANSI_TCAP,
        source: "J-STD-036-A 7.2",
        sources_beyond_e2: &[on_lsp("J-STD-036-A 9.2"), on_ansi41("J-STD-036-A 8.2.3.2.21")],
        fires_when: "A result of 1 to 3 comes with no position information.",
        effect: "The PSAP is promised a position and gets none.",
        background: "The results initial (1), updated (2) and last-known (3) say that a position follows.",
        example: "the result is last-known but has no position; expected Position Information",
        remedy: "Include the position, or send a result that says why there is none, such as not-available (4).",
        checks: &[Check::Result(position_missing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-unexpected",
        severity: Severity::Warning,
        profiles: &[Profile::Nena, Profile::JStd036],
        source: "J-STD-036-A 7.2",
        fires_when: "A position comes with result 4 to 9, and is not marked unavailable.",
        effect: "The PSAP may be shown a stale or false position.",
        background: "Results 4 to 9 say why there is no position, so none should come with them.",
        example: "a position comes with result not-available; expected none, or one marked not available",
        remedy: "Leave the position out, or mark it not available. If it is a real but older position, send it with the result last-known (3).",
        checks: &[Check::Result(position_unexpected)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-source-missing",
        profiles: ALI,
        source: "SR/ALI 5.3.9.3",
        fires_when: "A position has no source.",
        effect: "The PSAP is shown Phase II, even when the position is only a cell sector.",
        background: "An SR/ALI host tells Phase I, the cell sector, from Phase II, the caller's own position, by the position source.",
        example: "the position has no source; expected Position Source",
        remedy: "Send a source with every position, and use 6 or 7 for a cell sector.",
        checks: &[Check::Position(source_missing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "zero-position",
        severity: Severity::Warning,
        runs_on: ON_ANSI_TCAP,
        source: "plausibility",
        fires_when: "Latitude and longitude are both zero, with result 1 to 3 or in an operation that has no result. Beside any other result they are a lawful filler (SR/ALI 4.2).",
        effect: "The PSAP's map points at the Gulf of Guinea, and the call counts as not located.",
        background: "An MPC that has no position sometimes sends zeros in its place, and still reports success.",
        example: "latitude and longitude are both zero; expected a real position",
        remedy: "Send the cell sector's position or the result not-available. Check that the cell has coordinates in the MPC's database.",
        checks: &[Check::Position(zero_position)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-time-skew",
        severity: Severity::Warning,
        runs_on: ON_ANSI_TCAP,
        source: "plausibility",
        fires_when: "A position's time is over 5 s ahead of the capture, or older than 60 s (updated) or 30 min (initial). Tests are exempt.",
        effect: "The PSAP takes a fresh position for a stale one, or the reverse.",
        background: "A position carries the time at which it was taken, which is compared with the capture's clock. The finding names the likely cause of a difference.",
        example: "the position's time is 5.1 s ahead of the capture; expected at most 5 s (likely a stale fix, or a wrong clock at either end)",
        remedy: "Check the clocks of the MPC and of the capturing host, and that the MPC sends UTC. If the finding names another unit, run again with that `--time-unit`.",
        checks: &[Check::Position(skew)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "confidence-not-90",
        severity: Severity::Note,
        source: "47 CFR 9.10",
        fires_when: "A Phase II confidence is other than 90.",
        effect: "The uncertainty cannot be compared with other carriers'.",
        background: "The confidence is the chance that the caller is within the stated uncertainty. The FCC has all carriers state uncertainty at 90%.",
        example: "the confidence is 89%; expected 90%",
        remedy: "Have the carrier scale the uncertainty to a confidence of 90%. Changing only the percentage would mislead.",
        checks: &[Check::Position(standard_confidence)],
        ..Rule::DEFAULT
    },
];

fn defect(part: &JudgedComponent<'_>, is_meant: fn(DefectKind) -> bool) -> Judgement {
    let own = part.component.element.span();
    let mut defects = part.message.package.defects.iter();
    // The defect of an empty value may lie at the component's very end.
    let found = defects
        .find(|defect| is_meant(defect.kind) && own.start < defect.span.start && defect.span.end <= own.end);
    none_of(found, |defect| fault(defect.to_string()).at(defect.span.clone()))
}

fn skew(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    // Tests are exempt, and so is an answer whose request is missing, since that may have been one.
    let is_real = part.component.is_invoke() || part.request?.kind.is_none_or(|kind| kind == Kind::Position);
    if !is_real || usable_area(values).is_none() {
        return None;
    }
    let stamp = values.position_time?;
    let now = part.message.time?;
    let unit = part.message.context.settings.codec.time_unit;
    let oldest = match values.position_result.map(|result| result.value) {
        Some(PositionResult::Updated) => OLDEST_UPDATED,
        Some(PositionResult::Initial) => OLDEST_INITIAL,
        _ => Elapsed(i64::MAX),
    };
    let age = stamp.time(unit).map(|time| now - time);
    require(age.is_some_and(|age| is_plausible(age, oldest)), || {
        let seen = match age {
            Some(age) if age < Elapsed::ZERO => {
                format!("{} ahead of the capture; expected at most 5 s", age.abs())
            }
            Some(age) => format!("{age} old; expected at most {oldest}"),
            None => format!("no time of day in {unit}"),
        };
        let cause = if let Some(other) = fitting_unit(stamp, now, oldest.min(OLDEST_INITIAL)) {
            format!("it fits the capture's clock with --time-unit {other}")
        } else if let Some(hours) = age.and_then(zone_offset_hours) {
            format!("likely local time in a zone at UTC{hours:+}, sent as UTC")
        } else {
            "likely a stale fix, or a wrong clock at either end".into()
        };
        fault_in(part, Parameter::PositionTime, format!("the position's time is {seen} ({cause})"))
    })
}

fn is_plausible(age: Elapsed, oldest: Elapsed) -> bool {
    (Elapsed(-FURTHEST_AHEAD.0)..=oldest).contains(&age)
}

/// The unit in which a binary time of day would be plausible.
fn fitting_unit(stamp: Stamp, now: Time, oldest: Elapsed) -> Option<TimeUnit> {
    if !matches!(stamp, Stamp::Binary { .. }) {
        return None;
    }
    TimeUnit::ALL
        .iter()
        .copied()
        .find(|unit| stamp.time(*unit).is_some_and(|time| is_plausible(now - time, oldest)))
}

/// The offset from UTC of a zone whose local time, sent as UTC, would seem this old.
fn zone_offset_hours(age: Elapsed) -> Option<f64> {
    let hours = age.as_seconds() / 3600.0;
    let half_hours = (hours * 2.0).round();
    let suggests_zone =
        ZONE_OFFSET_HOURS.contains(&hours.abs()) && (hours * 2.0 - half_hours).abs() < ZONE_SLACK_HALF_HOURS;
    suggests_zone.then_some(-half_hours / 2.0)
}

fn unlisted_shape(part: &JudgedComponent<'_>) -> Judgement {
    let position = part.component.parameters.position.as_ref().filter(|position| position.area.is_some())?;
    let shape = position.shape?;
    require(shape <= Shape::WithAltitude, || {
        let message = format!("the shape is {shape}; expected point, circle or with-altitude");
        fault_in(part, Parameter::Position, message)
    })
}

fn zero_position(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    // Some operations behind the MPC have no result. On E2, its absence has a finding of its own.
    let needs_result = part.component.operation.protocol == Protocol::Esp;
    if !values.position_result.map_or(!needs_result, |result| result.value.promises_position()) {
        return None;
    }
    require(!values.area()?.centre()?.is_zero(), || {
        let message = "latitude and longitude are both zero; expected a real position";
        fault_in(part, Parameter::Position, message)
    })
}

fn position_missing(part: &JudgedComponent<'_>) -> Judgement {
    let result = part.component.parameters.position_result?.value;
    if !result.promises_position() || part.message.package.is_malformed() {
        return None;
    }
    require(part.component.has(Parameter::PositionInformation), || {
        let message = format!("the result is {result} but has no position; expected Position Information");
        fault_in(part, Parameter::PositionResult, message)
    })
}

fn position_unexpected(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    let result = values.position_result.filter(|result| NO_POSITION_RESULTS.contains(&result.code))?;
    let holds = values
        .position
        .as_ref()
        .is_none_or(|position| position.presentation == Some(Presentation::NotAvailable));
    require(holds, || {
        fault_in(
            part,
            Parameter::Position,
            format!(
                "a position comes with result {}; expected none, or one marked not available",
                result.value
            ),
        )
    })
}

fn source_missing(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    if values.area().is_none() || values.has_filler_position() || part.message.package.is_malformed() {
        return None;
    }
    require(part.component.has(Parameter::PositionSource), || {
        fault_in(part, Parameter::PositionInformation, "the position has no source; expected Position Source")
    })
}

fn standard_confidence(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    if part.message.context.settings.phase_rule.phase(values) != Some(Phase::Two) {
        return None;
    }
    let confidence = values.position.as_ref()?.confidence?;
    require(confidence == STANDARD_CONFIDENCE, || {
        fault_in(
            part,
            Parameter::Position,
            format!("the confidence is {confidence}%; expected {STANDARD_CONFIDENCE}%"),
        )
    })
}
