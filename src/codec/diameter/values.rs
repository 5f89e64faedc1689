//! Reads the values of the location commands' AVPs.

use super::avp::Avp;
use super::defect::DiameterDefect;
use super::dictionary::{self, LTE_CELL};
use crate::codec::defect::DefectKind;
use crate::codec::digits::Digits;
use crate::codec::lcs::{self, CellGlobalId, LcsClient};
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::position::gad;

const NUMBER_LENGTH: u8 = 4;
const CELL_LENGTH: u8 = 7;
const LTE_CELL_BITS: u32 = 0x0FFF_FFFF;

/// Fills in all that can be read, even where it then returns a defect.
pub fn read(parameter: Parameter, avp: Avp<'_>, to: &mut Parameters) -> Result<(), DefectKind> {
    match parameter {
        Parameter::BareImsi => to.imsi = text_digits(avp.value),
        Parameter::Msisdn => to.callback = Digits::from_tbcd(avp.value).map(Digits::national),
        Parameter::Imei => to.core.get_or_insert_default().lcs.imei = text_digits(avp.value),
        Parameter::Estimate => {
            let reading = gad::decode(avp.value, avp.value_span().start, &mut ());
            to.position = reading.position;
            return reading.defect.map_or(Ok(()), |defect| Err(DefectKind::Position(defect)));
        }
        Parameter::Cell => {
            let cell = cell(avp).ok_or(wrong_length(avp, CELL_LENGTH))?;
            let core = to.core.get_or_insert_default();
            core.serving_cell_id = cell.cell;
            core.lcs.cell = Some(cell);
        }
        _ => read_number(parameter, avp.number().ok_or(wrong_length(avp, NUMBER_LENGTH))?, to),
    }
    Ok(())
}

fn read_number(parameter: Parameter, number: u32, to: &mut Parameters) {
    let values = &mut to.core.get_or_insert_default().lcs;
    match parameter {
        Parameter::LcsEvent => values.event = dictionary::event(number),
        Parameter::LcsClient => values.client = client(number),
        Parameter::LocationType => {
            values.location_type = number.try_into().ok();
            to.request_type = values.location_type.and_then(lcs::request_type);
        }
        Parameter::LcsPriority => values.priority = Some(number.try_into().unwrap_or(u8::MAX)),
        Parameter::EstimateAge => values.estimate_age_min = Some(number),
        _ => {}
    }
}

fn wrong_length(avp: Avp<'_>, expected: u8) -> DefectKind {
    DefectKind::Diameter(DiameterDefect::ValueLength { code: avp.id.code, expected })
}

pub fn client(number: u32) -> Option<LcsClient> {
    LcsClient::defined(number.try_into().ok()?)
}

/// Text with anything but digits is some other kind of name.
pub fn text_digits(text: &[u8]) -> Option<Digits> {
    if text.iter().all(u8::is_ascii_digit) { Digits::from_text(text) } else { None }
}

pub fn cell(avp: Avp<'_>) -> Option<CellGlobalId> {
    let (&network, rest) = avp.value.split_first_chunk()?;
    let word = u32::from_be_bytes(rest.try_into().ok()?);
    Some(if avp.id == LTE_CELL {
        CellGlobalId { network, area: None, cell: Some(word & LTE_CELL_BITS) }
    } else {
        CellGlobalId { network, area: Some((word >> 16) as u16), cell: Some(word & 0xFFFF) }
    })
}
