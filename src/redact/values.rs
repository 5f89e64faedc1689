//! Redacts decoded values.

use super::coarse::coarsen;
use super::masks::{mask_unless_printable, masked_location};
use super::pseudonyms::Redactor;
use crate::codec::PrivateNumbers;
use crate::codec::lcs::LcsValues;
use crate::codec::parameters::{CoreParameters, Parameters};
use crate::codec::position::Position;
use crate::codec::trunk::TrunkValues;

/// A record that can hide what identifies a caller.
pub trait Redact {
    fn redact(&mut self, redactor: &Redactor);
}

/// Every field is named, so that a new one does not compile until its privacy is decided.
impl Redact for Parameters {
    fn redact(&mut self, redactor: &Redactor) {
        PrivateNumbers::among([&*self]).mark_in(self);
        let Self {
            esrk,
            esrd,
            callback,
            min,
            imsi,
            position,
            location,
            esme_id,
            company_id,
            core,
            request_type: _,
            position_result: _,
            position_time: _,
            position_source: _,
            esrk_time: _,
            call_status: _,
        } = self;
        for number in [esrk, esrd, callback, min, imsi].into_iter().flatten() {
            *number = redactor.number(*number);
        }
        for identifier in [esme_id, company_id].into_iter().flatten() {
            mask_unless_printable(identifier);
        }
        *location = location.as_deref().map(masked_location);
        if let Some(Position { area: Some(area), is_coarsened, .. }) = position {
            coarsen(area);
            *is_coarsened = true;
        }
        if let Some(core) = core.as_deref_mut() {
            let CoreParameters {
                esn,
                dialed_digits,
                routing_digits,
                destination_digits,
                billing_digits,
                generic_digits,
                billing_id: _,
                serving_cell_id: _,
                mscid: _,
                position_capability: _,
                sms_cause: _,
                service_indicator: _,
                trunk,
                lcs,
            } = core;
            for number in [dialed_digits, routing_digits, destination_digits, billing_digits, generic_digits]
                .into_iter()
                .flatten()
            {
                *number = redactor.number(*number);
            }
            *esn = esn.map(|esn| redactor.serial_number(esn));
            trunk.redact(redactor);
            lcs.redact(redactor);
        }
    }
}

impl Redact for TrunkValues {
    fn redact(&mut self, redactor: &Redactor) {
        let Self {
            calling_number,
            cic: _,
            category: _,
            oli: _,
            mode: _,
            esrd_digits_type: _,
            release_cause: _,
            progress: _,
        } = self;
        *calling_number = calling_number.map(|number| redactor.number(number));
    }
}

impl Redact for LcsValues {
    fn redact(&mut self, redactor: &Redactor) {
        let Self {
            imei,
            assigned_esrk,
            assigned_esrd,
            event: _,
            client: _,
            location_type: _,
            priority: _,
            estimate_age_min: _,
            cell: _,
            diagnostic: _,
            asks_for_key: _,
        } = self;
        for number in [imei, assigned_esrk, assigned_esrd].into_iter().flatten() {
            *number = redactor.number(*number);
        }
    }
}
