//! The AVPs that are known by name, and how each is written.

use super::avp::{AvpId, NO_VENDOR, THREE_GPP};
use crate::codec::lcs::LcsEvent;

#[derive(Clone, Copy)]
pub enum Syntax {
    Group,
    /// Four octets that identify nobody.
    Number,
    /// The same, with a label for each value from 0.
    Choice(&'static [&'static str]),
    ResultCode,
    Event,
    Client,
    /// Four octets that may help to find the caller.
    PrivateNumber,
    /// Text that names a node or a product.
    Name,
    /// Text that may hold anything.
    PrivateText,
    /// An identity in decimal characters.
    TextDigits,
    Tbcd,
    IpAddress,
    Estimate,
    Cell,
    /// Shown in hexadecimal.
    Octets,
}

pub struct Definition {
    pub id: AvpId,
    pub name: &'static str,
    pub syntax: Syntax,
}

const fn base(code: u32) -> AvpId {
    AvpId { code, vendor: NO_VENDOR }
}

const fn three_gpp(code: u32) -> AvpId {
    AvpId { code, vendor: THREE_GPP }
}

pub const USER_NAME: AvpId = base(1);
pub const ORIGIN_HOST: AvpId = base(264);
pub const VENDOR_ID: AvpId = base(266);
pub const RESULT_CODE: AvpId = base(268);
pub const EXPERIMENTAL_RESULT: AvpId = base(297);
pub const EXPERIMENTAL_RESULT_CODE: AvpId = base(298);
pub const MSISDN: AvpId = three_gpp(701);
pub const CLIENT_TYPE: AvpId = three_gpp(1241);
pub const ESTIMATE: AvpId = three_gpp(1242);
pub const IMEI: AvpId = three_gpp(1402);
pub const GSM_CELL: AvpId = three_gpp(1604);
pub const SERVICE_AREA: AvpId = three_gpp(1607);
pub const LOCATION_TYPE: AvpId = three_gpp(2500);
pub const PRIORITY: AvpId = three_gpp(2503);
pub const ESTIMATE_AGE: AvpId = three_gpp(2514);
pub const LTE_CELL: AvpId = three_gpp(2517);
pub const EVENT: AvpId = three_gpp(2518);

const fn row(id: AvpId, name: &'static str, syntax: Syntax) -> Definition {
    Definition { id, name, syntax }
}

const LOCATION_TYPES: &[&str] = &[
    "Current location",
    "Current or last known location",
    "Initial location",
    "Activate deferred location",
    "Cancel deferred location",
    "Notification verification only",
];

/// By rising code. No code occurs twice, so the code alone stands for a known AVP in an operation's layout.
const DEFINITIONS: &[Definition] = {
    use Syntax::*;
    &[
        row(USER_NAME, "User-Name", TextDigits),
        row(base(33), "Proxy-State", Octets),
        row(base(257), "Host-IP-Address", IpAddress),
        row(base(258), "Auth-Application-Id", Number),
        row(base(259), "Acct-Application-Id", Number),
        row(base(260), "Vendor-Specific-Application-Id", Group),
        row(base(263), "Session-Id", PrivateText),
        row(ORIGIN_HOST, "Origin-Host", Name),
        row(base(265), "Supported-Vendor-Id", Number),
        row(VENDOR_ID, "Vendor-Id", Number),
        row(base(267), "Firmware-Revision", Number),
        row(RESULT_CODE, "Result-Code", ResultCode),
        row(base(269), "Product-Name", Name),
        row(base(273), "Disconnect-Cause", Choice(&["Rebooting", "Busy", "Not wanted"])),
        row(base(277), "Auth-Session-State", Choice(&["State kept", "No state kept"])),
        row(base(278), "Origin-State-Id", Number),
        row(base(279), "Failed-AVP", Group),
        row(base(280), "Proxy-Host", Name),
        row(base(281), "Error-Message", PrivateText),
        row(base(282), "Route-Record", Name),
        row(base(283), "Destination-Realm", Name),
        row(base(284), "Proxy-Info", Group),
        row(base(293), "Destination-Host", Name),
        row(base(294), "Error-Reporting-Host", Name),
        row(base(296), "Origin-Realm", Name),
        row(EXPERIMENTAL_RESULT, "Experimental-Result", Group),
        row(EXPERIMENTAL_RESULT_CODE, "Experimental-Result-Code", Number),
        row(base(299), "Inband-Security-Id", Choice(&["None", "TLS"])),
        row(three_gpp(628), "Supported-Features", Group),
        row(three_gpp(629), "Feature-List-ID", Number),
        row(three_gpp(630), "Feature-List", Number),
        row(MSISDN, "MSISDN", Tbcd),
        row(three_gpp(1237), "LCS-Format-Indicator", Number),
        row(three_gpp(1238), "LCS-Name-String", PrivateText),
        row(CLIENT_TYPE, "LCS-Client-Type", Client),
        row(ESTIMATE, "Location-Estimate", Estimate),
        row(IMEI, "IMEI", TextDigits),
        row(GSM_CELL, "Cell-Global-Identity", Cell),
        row(SERVICE_AREA, "Service-Area-Identity", Cell),
        row(three_gpp(2401), "Serving-Node", Group),
        row(three_gpp(2402), "MME-Name", Name),
        row(three_gpp(2408), "MME-Realm", Name),
        row(LOCATION_TYPE, "SLg-Location-Type", Choice(LOCATION_TYPES)),
        row(three_gpp(2501), "LCS-EPS-Client-Name", Group),
        row(PRIORITY, "LCS-Priority", Number),
        row(three_gpp(2504), "LCS-QoS", Group),
        row(three_gpp(2505), "Horizontal-Accuracy", Number),
        row(three_gpp(2506), "Vertical-Accuracy", Number),
        row(three_gpp(2507), "Vertical-Requested", Choice(&["Not requested", "Requested"])),
        row(three_gpp(2509), "Response-Time", Choice(&["Low delay", "Delay tolerant"])),
        row(three_gpp(2513), "Accuracy-Fulfilment-Indicator", Choice(&["Met", "Not met"])),
        row(ESTIMATE_AGE, "Age-Of-Location-Estimate", Number),
        row(three_gpp(2515), "Velocity-Estimate", Octets),
        row(three_gpp(2516), "EUTRAN-Positioning-Data", Octets),
        row(LTE_CELL, "ECGI", Cell),
        row(EVENT, "Location-Event", Event),
        row(three_gpp(2552), "ESMLC-Cell-Info", Group),
        row(three_gpp(2556), "Civic-Address", PrivateText),
        row(three_gpp(2557), "Barometric-Pressure", PrivateNumber),
    ]
};

pub fn definition(id: AvpId) -> Option<&'static Definition> {
    let index = DEFINITIONS.binary_search_by_key(&id.code, |row| row.id.code).ok()?;
    DEFINITIONS.get(index).filter(|row| row.id == id)
}

/// From 3 on, these are not MAP's numbers.
pub fn event(code: u32) -> Option<LcsEvent> {
    use LcsEvent::*;
    let events = [
        Origination,
        Release,
        MobileOriginated,
        Handover,
        DeferredResponse,
        DeferredTransfer,
        Delayed,
        HandoverTo5g,
    ];
    events.get(code as usize).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_rise_and_never_repeat() {
        assert!(DEFINITIONS.is_sorted_by(|one, next| one.id.code < next.id.code));
    }
}
