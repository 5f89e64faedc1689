//! The parameters of every protocol, and the values that they carry.

use std::cmp::Ordering;
use std::sync::Arc;

use super::codes::{Authentication, Authorization, Coded, PositionResult, PositionSource, RequestType};
use super::digits::Digits;
use super::lcs::LcsValues;
use super::position::{Area, Point, Position};
use super::stamp::Stamp;
use super::trunk::TrunkValues;
use crate::base::named::named;

named! {
    /// Named by its title in the standards.
    pub enum Parameter {
        EsmeId = "ESME Identification",
        RequestType = "Position Request Type",
        Esrk = "Emergency Services Routing Key",
        Callback = "Callback Number",
        Esrd = "Emergency Services Routing Digits",
        PositionResult = "Position Result",
        PositionInformation = "Position Information",
        PositionTime = "Generalized Time",
        Position = "Geographic Position",
        PositionSource = "Position Source",
        EsrkTime = "ESRK Time",
        Min = "Mobile Identification Number",
        Imsi = "International Mobile Subscriber Identity",
        CallStatus = "Mobile Call Status",
        CompanyId = "Company ID",
        Location = "Location Description",
        BareMin = "MIN",
        BareImsi = "IMSI",
        BillingId = "Billing ID",
        ServingCell = "Serving Cell ID",
        DialedDigits = "Digits (Dialed)",
        Esn = "Electronic Serial Number",
        Mscid = "MSCID",
        DestinationDigits = "Destination Digits",
        BillingDigits = "DMH Billing Digits",
        GenericDigits = "Generic Digits",
        TerminationList = "Termination List",
        Termination = "Termination",
        PositionCapability = "Mobile Position Capability",
        SmsCause = "SMS Cause Code",
        SmsBearerData = "SMS Bearer Data",
        ServiceIndicator = "Service Indicator",
        Tmsi = "Network TMSI",
        MobileInformation = "Mobile Information",
        Priority = "Teleservice Priority",
        Teleservice = "SMS Teleservice Identifier",
        ActionCode = "Action Code",
        OneWayDelay = "CDMA Serving One Way Delay 2",
        PsmmCount = "CDMA PSMM Count",
        MahoRequest = "TDMA MAHO Request",
        InterMscCircuit = "Inter-MSC Circuit ID",
        OriginationTriggers = "Origination Triggers",
        TransactionCapability = "Transaction Capability",
        CalledNumber = "Called Party Number",
        CallingNumber = "Calling Party Number",
        ChargeNumber = "Charge Number",
        OriginatingLine = "Originating Line Information",
        GeodeticLocation = "Calling Geodetic Location",
        Cause = "Cause Indicators",
        LcsEvent = "LCS Event",
        LcsClient = "LCS Client",
        LocationType = "Location Type",
        SwitchNumber = "Network Node Number",
        GmlcNumber = "MLC Number",
        Msisdn = "MSISDN",
        Imei = "IMEI",
        Estimate = "Location Estimate",
        AdditionalEstimate = "Additional Location Estimate",
        EstimateAge = "Age of Location Estimate",
        Cell = "Cell Identity",
        LcsPriority = "LCS Priority",
        PrivacyOverride = "Privacy Override",
    }
}

/// An identifier as it was sent. Nearly all fit inline, which keeps held transactions small.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identifier {
    Short { bytes: [u8; INLINE_OCTETS], length: u8 },
    Long(Arc<Vec<u8>>),
}

/// The most that leaves an [`Identifier`] two words long.
const INLINE_OCTETS: usize = 14;

impl Identifier {
    pub fn new(value: &[u8]) -> Self {
        if value.len() > INLINE_OCTETS {
            return Self::Long(Arc::new(value.into()));
        }
        let mut bytes = [0; INLINE_OCTETS];
        bytes[..value.len()].copy_from_slice(value);
        Self::Short { bytes, length: value.len() as u8 }
    }

    /// If not, a wrong length may have taken in the next parameter, which may identify the caller.
    pub fn is_printable(&self) -> bool {
        self.iter().all(|c| matches!(c, b' '..=b'~'))
    }
}

impl Ord for Identifier {
    fn cmp(&self, other: &Self) -> Ordering {
        self[..].cmp(&other[..])
    }
}

impl PartialOrd for Identifier {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::ops::Deref for Identifier {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Short { bytes, length } => &bytes[..usize::from(*length)],
            Self::Long(bytes) => bytes,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallStatus {
    pub authorization: Coded<Authorization>,
    pub authentication: Coded<Authentication>,
}

impl CallStatus {
    pub fn read(octet: u8) -> Self {
        let high = octet >> 4;
        let low = octet & 0x0F;
        Self {
            authorization: Coded::new(high, Authorization::defined(high), Authorization::NotPerformed),
            authentication: Coded::new(low, Authentication::defined(low), Authentication::NotPerformed),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters {
    pub esme_id: Option<Identifier>,
    pub request_type: Option<Coded<RequestType>>,
    /// Absent when the key is empty or all zeros.
    pub esrk: Option<Digits>,
    pub callback: Option<Digits>,
    pub esrd: Option<Digits>,
    pub position_result: Option<Coded<PositionResult>>,
    pub position: Option<Position>,
    pub position_time: Option<Stamp>,
    pub position_source: Option<Coded<PositionSource>>,
    pub esrk_time: Option<Stamp>,
    pub min: Option<Digits>,
    pub imsi: Option<Digits>,
    pub call_status: Option<CallStatus>,
    pub company_id: Option<Identifier>,
    pub location: Option<Box<[u8]>>,
    /// Boxed, because E2 has none of these.
    pub core: Option<Box<CoreParameters>>,
}

/// What only the legs in the carrier's core network carry.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CoreParameters {
    pub billing_id: Option<[u8; 7]>,
    pub serving_cell_id: Option<u32>,
    pub mscid: Option<[u8; 3]>,
    pub esn: Option<[u8; 4]>,
    pub dialed_digits: Option<Digits>,
    /// The digits that an answer gives in place of those dialled. Only a transaction has them.
    pub routing_digits: Option<Digits>,
    pub destination_digits: Option<Digits>,
    pub billing_digits: Option<Digits>,
    pub generic_digits: Option<Digits>,
    pub position_capability: Option<u8>,
    pub sms_cause: Option<u8>,
    pub service_indicator: Option<u8>,
    pub trunk: TrunkValues,
    pub lcs: LcsValues,
}

/// Moves each field of `$from` into `$to` where `$to` has none. Listing them all is enforced.
macro_rules! fill {
    ($to:expr, $from:expr, $kind:ident { $($field:ident),+ $(; $($other:ident),+)? }) => {
        let $kind { $($field),+ $($(, $other: _)+)? } = $from;
        $(if $field.is_some() && $to.$field.is_none() { $to.$field = $field.take(); })+
    };
}

impl Parameters {
    /// Takes from an answer whatever the request did not say.
    pub fn fill_from(&mut self, answer: &mut Self) {
        fill!(self, answer, Self {
            esme_id, request_type, esrk, callback, esrd, position_result, position, position_time,
            position_source, esrk_time, min, imsi, call_status, company_id, location; core
        });
        if let Some(answer) = answer.core.as_deref_mut() {
            let own = self.core.get_or_insert_default();
            own.routing_digits = answer.dialed_digits;
            own.trunk.release_cause = answer.trunk.release_cause;
            fill!(own.lcs, &mut answer.lcs, LcsValues {
                imei, event, client, location_type, priority, estimate_age_min, cell, diagnostic;
                asks_for_key, assigned_esrk, assigned_esrd
            });
            fill!(own, answer, CoreParameters {
                billing_id, serving_cell_id, mscid, esn, dialed_digits, routing_digits, destination_digits,
                billing_digits, generic_digits, position_capability, sms_cause, service_indicator; trunk, lcs
            });
        }
    }

    pub fn trunk(&self) -> Option<&TrunkValues> {
        Some(&self.core.as_deref()?.trunk)
    }

    pub fn lcs(&self) -> Option<&LcsValues> {
        Some(&self.core.as_deref()?.lcs)
    }

    pub fn area(&self) -> Option<&Area> {
        self.position.as_ref()?.area.as_ref()
    }

    /// Zero-zero beside a result that gives no position, sent because SR/ALI 4.2 always requires one.
    pub fn has_filler_position(&self) -> bool {
        let is_denied = self.position_result.is_some_and(|result| !result.value.promises_position());
        is_denied && self.area().and_then(Area::centre).is_some_and(Point::is_zero)
    }

    /// The numbers by which a caller can be looked up.
    pub fn numbers(&self) -> impl Iterator<Item = Digits> + use<> {
        let imei = self.lcs().and_then(|lcs| lcs.imei);
        let calling_number = self.trunk().and_then(|trunk| trunk.calling_number);
        [self.esrk, self.callback, self.esrd, self.min, self.imsi, imei, calling_number].into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_of_any_length_keep_their_text_and_sort_by_it() {
        let texts = ["", "ALPHA", "ALPHA MOBILE 1", "ALPHA MOBILE 10", "ALPHA MOBILE OF THE WEST", "B"];
        let identifiers = texts.map(|text| Identifier::new(text.as_bytes()));
        assert!(identifiers.iter().zip(texts).all(|(identifier, text)| identifier[..] == *text.as_bytes()));
        assert!(identifiers.is_sorted());
    }
}
