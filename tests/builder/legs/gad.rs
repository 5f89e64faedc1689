//! Encodes the shapes of 3GPP TS 23.032.

use crate::builder::{Point, Uncertainty};

pub fn circle(centre: Point, uncertainty: Uncertainty) -> Vec<u8> {
    [vec![0x10], centre.octets(), vec![uncertainty.0]].concat()
}
