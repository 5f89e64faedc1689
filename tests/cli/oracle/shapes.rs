//! The shapes of 3GPP TS 23.032, whichever protocol carries them.

use super::{Compared, Oracle, named, octets, same};
use crate::builder::{Capture, Dice};

pub fn random_shape(dice: &mut Dice) -> Vec<u8> {
    let point = octets(dice, 6);
    // tshark reads a sign bit in a fine latitude, so that is northern here.
    let fine_point = [vec![dice.roll(128) as u8], octets(dice, 7)].concat();
    // tshark 4.0 misses an altitude's sign.
    let height = [dice.roll(128) as u8, dice.roll(256) as u8];
    let fine_height = [vec![dice.roll(64) as u8], octets(dice, 2)].concat();
    let [major, minor, angle, vertical] = [(); 4].map(|()| dice.roll(128) as u8);
    let [fine_major, fine_minor] = [(); 2].map(|()| dice.roll(256) as u8);
    let confidence = 1 + dice.roll(100) as u8;
    let ellipse = [major, minor, angle];
    let fine_ellipse = [fine_major, fine_minor, angle, confidence];
    match dice.pick(&[0, 1, 3, 5, 8, 9, 10, 11, 12]) {
        0 => [&[0x00][..], &point].concat(),
        1 => [&[0x10][..], &point, &[major]].concat(),
        3 => [&[0x30][..], &point, &ellipse, &[confidence]].concat(),
        5 => [&[0x53][..], &point, &octets(dice, 12)].concat(),
        8 => [&[0x80][..], &point, &height].concat(),
        9 => [&[0x90][..], &point, &height, &ellipse, &[vertical, confidence]].concat(),
        10 => [&[0xA0][..], &point, &octets(dice, 2), &[major, angle, vertical, confidence]].concat(),
        11 => [&[0xB0][..], &fine_point, &fine_ellipse].concat(),
        _ => [&[0xC0][..], &fine_point, &fine_height, &fine_ellipse, &[vertical, 68]].concat(),
    }
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

/// The degrees in the link to a map that tshark makes of a position.
fn in_link(link: &str, name: &str) -> String {
    let (_, rest) = link.split_once(name).unwrap();
    rest.split('&').next().unwrap().into()
}

fn metres(ours: &'static str, theirs: &'static str) -> Compared {
    same(ours, theirs).converted(|k| (10.0 * (1.1_f64.powf(number(k)) - 1.0)).to_string()).within(0.001)
}

fn fine_metres(ours: &'static str, theirs: &'static str) -> Compared {
    same(ours, theirs).converted(|k| (0.3 * (1.02_f64.powf(number(k)) - 1.0)).to_string()).within(0.001)
}

fn fine_degrees(steps: &str, range: f64) -> String {
    (number(steps) * range / 2_f64.powi(31)).to_string()
}

pub fn assert_shapes_agree(capture: &Capture, tshark_options: &[&str]) {
    const SHAPES: &[&str] = &[
        "point",
        "circle",
        "",
        "ellipse",
        "",
        "polygon",
        "",
        "",
        "with-altitude",
        "ellipsoid",
        "arc",
        "ellipse",
        "ellipsoid",
    ];
    let assert_agrees = |tshark_filter: &str, values: &[Compared]| {
        Oracle { capture, tshark_options, tshark_filter }.assert_agrees(values);
    };
    let of_shapes = |codes: &str, values: &[Compared]| {
        assert_agrees(&format!("gsm_a.gad.location_estimate in {{{codes}}}"), values);
    };
    of_shapes("0..12", &[same("shape", "gsm_a.gad.location_estimate").converted(|code| named(SHAPES, code))]);
    // tshark divides by one step fewer than the standard does.
    of_shapes(
        "0, 1, 3, 8, 9, 10",
        &[
            same("latitude", "gsm_a.gad.location_uri").converted(|link| in_link(link, "mlat=")).within(3e-5),
            same("longitude", "gsm_a.gad.location_uri").converted(|link| in_link(link, "mlon=")).within(5e-5),
            same("confidence", "gsm_a.gad.confidence"),
            same("inner_radius_m", "gsm_a.gad.inner_radius")
                .converted(|steps| (5.0 * number(steps)).to_string())
                .within(0.0),
            same("included_angle_code", "gsm_a.gad.included_angle"),
        ],
    );
    of_shapes("1", &[metres("uncertainty_m", "gsm_a.gad.uncertainty_code")]);
    // tshark doubles the orientation of the other shapes.
    of_shapes("3", &[same("angle_code", "gsm_a.gad.orientation_of_major_axis")]);
    of_shapes("10", &[same("angle_code", "gsm_a.gad.offset_angle")]);
    of_shapes(
        "3, 9",
        &[
            metres("semi_major_m", "gsm_a.gad.uncertainty_semi_major"),
            metres("semi_minor_m", "gsm_a.gad.uncertainty_semi_minor"),
            same("altitude_uncertainty_m", "gsm_a.gad.uncertainty_altitude")
                .converted(|k| (45.0 * (1.025_f64.powf(number(k)) - 1.0)).to_string())
                .within(0.001),
        ],
    );
    of_shapes("8, 9", &[same("altitude_m", "gsm_a.gad.altitude")]);
    of_shapes(
        "11, 12",
        &[
            same("latitude", "gsm_a.gad.hig_acc_deg_of_lat")
                .converted(|steps| fine_degrees(steps, 90.0))
                .within(1e-6),
            same("longitude", "gsm_a.gad.high_acc_deg_of_long")
                .converted(|steps| fine_degrees(steps, 180.0))
                .within(1e-6),
            fine_metres("semi_major_m", "gsm_a.gad.high_acc_uncertainty_semi_major"),
            fine_metres("semi_minor_m", "gsm_a.gad.high_acc_uncertainty_semi_minor"),
            same("altitude_m", "gsm_a.gad.high_acc_alt")
                .converted(|steps| (number(steps) / 128.0).to_string())
                .within(0.5),
        ],
    );
}
