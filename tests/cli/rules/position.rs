//! Rules on positions and their times.

use super::case::*;
use super::stories::*;
use crate::builder::*;
use crate::run::{Status, e2shark};

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn good_position() -> Parameters {
    Parameters(position_parts(1.s(), &circle(ANYTOWN, WITHIN_21_M), PositionSource::Agps).into())
}

fn information(position: &Parameters) -> Vec<u8> {
    constructed(result_tag::POSITION_INFORMATION, position)
}

/// A good answer, with this part of its position in place of its own.
fn answer_with_part(part: Vec<u8>) -> Parameters {
    good_answer().with(information(&good_position().with(part)))
}

#[test]
fn a_defect_in_one_of_several_components_is_one_finding() {
    let no_such_date = answer_with_part(tlv(position_tag::TIME, &[26, 2, 30, 0, 0, 0]));
    let components = [return_result(&good_answer()), return_result_for(&[2], &no_such_date)];
    let lint = e2shark(&["lint", "--select", "invalid-time"]).reading(&answered(components.concat()));
    assert_eq!(lint.exits(Status::Failed).rows(&["rule"]), ["invalid-time"]);
}

pub fn cases() -> Vec<Case> {
    [presence_cases(), time_cases(), shape_cases()].into_iter().flatten().collect()
}

fn presence_cases() -> Vec<Case> {
    let source = |code| answered(answer_with_part(tlv(position_tag::SOURCE, &[code])));
    let without_source = information(&good_position().without(position_tag::SOURCE));
    vec![
        error("position-missing", Party::Mpc)
            .marking(&[0xC0, 1, 3])
            .when(answered(PositionResult::LastKnown))
            .but_not(answered(PositionResult::NotAvailable)),
        warning("position-unexpected", Party::Mpc)
            .marking(&tlv(position_tag::SHAPE, &circle(ANYTOWN, WITHIN_21_M)))
            .when(answered_with(PositionResult::NotAvailable.parameter()))
            .but_not(answered_with(PositionResult::LastKnown.parameter()))
            .under_nena(),
        error("position-source-missing", Party::Mpc)
            .marking(&without_source)
            .when(answered_with(without_source))
            .but_not(source(0)),
        note("unlisted-position-source", Party::Mpc).marking(&[22]).when(source(22)).but_not(source(21)),
    ]
}

fn time_cases() -> Vec<Case> {
    // A last known position may be of any age.
    let in_february = |day| {
        let time = tlv(position_tag::TIME, &[26, 2, day, 0, 0, 0]);
        answered(answer_with_part(time).with(PositionResult::LastKnown.parameter()))
    };
    vec![
        error("invalid-time", Party::Mpc)
            .marking(&[26, 2, 29, 0, 0, 0])
            .when(in_february(29))
            .but_not(in_february(28)),
        // 14:30:06.2 is 522,062 tenths after midnight, and 5.1 s after the answer.
        warning("position-time-skew", Party::Mpc)
            .marking(&[0xC0, 6, 26, 3, 14, 0x07, 0xF7, 0x4E])
            .when(answered(agps(CALLER).taken_at(6200.ms())))
            .but_not(answered(agps(CALLER).taken_at(6100.ms()))),
    ]
}

fn shape_cases() -> Vec<Case> {
    let parameter = |shape: &[u8]| tlv(position_tag::SHAPE, shape);
    let shaped = |shape: &[u8]| answered(answer_with_part(parameter(shape)));
    let with_confidence = |percent| Shape::Circle.of(&ANYTOWN.octets(), &[WITHIN_21_M.0, percent]);
    let ellipse = Shape::Ellipse.of(&ANYTOWN.octets(), &[12, 9, 0, 90]);
    let with_altitude = Shape::WithAltitude.of(&ANYTOWN.octets(), &[12, 0, 86, 4, 90]);
    let on_the_equator = |longitude| circle(Point { latitude: 0.0, longitude }, WITHIN_21_M);
    let filler = good_position().with(parameter(&on_the_equator(0.0))).without(position_tag::SOURCE);
    // Phase I is spared the note on a confidence other than 90.
    let as_cell_sector = |shape: &[u8]| {
        answered_with(information(&Parameters(
            position_parts(1.s(), shape, PositionSource::CellSector).into(),
        )))
    };
    vec![
        error("invalid-position", Party::Mpc)
            .marking(&with_confidence(101))
            .when(shaped(&with_confidence(101)))
            .but_not(as_cell_sector(&with_confidence(100))),
        note("confidence-not-90", Party::Mpc)
            .marking(&parameter(&with_confidence(89)))
            .when(shaped(&with_confidence(89)))
            .but_not(shaped(&with_confidence(90))),
        warning("unlisted-shape", Party::Mpc)
            .marking(&parameter(&ellipse))
            .when(shaped(&ellipse))
            .but_not(shaped(&with_altitude)),
        warning("zero-position", Party::Mpc)
            .marking(&[0xC1, 10, 3, 0x81, 0, 0, 0, 0, 0, 0, 12, 90])
            .when(shaped(&on_the_equator(0.0)))
            .but_not(shaped(&on_the_equator(1.0))),
        // A filler needs no source, and nothing that goes with a position.
        warning("zero-position", Party::Mpc)
            .marking(&parameter(&on_the_equator(0.0)))
            .when(answered(
                answer_with_part(parameter(&on_the_equator(0.0))).with(PositionResult::LastKnown.parameter()),
            ))
            .but_not(answered(return_result(&[
                PositionResult::NotAvailable.parameter(),
                information(&filler),
            ]))),
    ]
}
