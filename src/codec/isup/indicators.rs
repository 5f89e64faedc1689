//! The bit fields at the start of each parameter, and their words in the tree.

use super::cause::{CODING_STANDARD, LAST_OCTET};
use super::emergency::ANSI_EMERGENCY_CATEGORY;
use super::number::{DIGITS_TYPE, ODD_COUNT, SCHEME};
use super::parameter_codes::*;
use crate::codec::trunk::LOCATION_IDENTIFICATION;

pub const EVENT_VALUE: u8 = 0x7F;

pub struct Indicator {
    /// Counted from the start of the value.
    pub octet: usize,
    pub mask: u8,
    name: &'static str,
    /// Empty for a plain number.
    labels: &'static [Label],
}

/// A code, and what it means.
type Label = (u8, &'static str);

impl Indicator {
    /// What it says in `octet`.
    pub fn value(&self, octet: u8) -> String {
        let code = (octet & self.mask) >> self.mask.trailing_zeros();
        match self.labels.iter().find(|(listed, _)| *listed == code) {
            Some((_, label)) => format!("{label} ({code})"),
            None => code.to_string(),
        }
    }

    pub fn describe(&self, octet: u8) -> String {
        format!("{}: {}", self.name, self.value(octet))
    }
}

/// In the order of their octets. The octets that they cover identify nobody.
pub fn indicators(code: u8) -> &'static [Indicator] {
    match code {
        CONNECTION => CONNECTION_FIELDS,
        FORWARD_INDICATORS => FORWARD_FIELDS,
        BACKWARD_INDICATORS => BACKWARD_FIELDS,
        CATEGORY => const { &[bits(0, 0xFF, "Category", CATEGORIES)] },
        MEDIUM => const { &[bits(0, 0xFF, "Medium", MEDIA)] },
        ORIGINATING_LINE => const { &[bits(0, 0xFF, "Line", LINES)] },
        RANGE => const { &[bits(0, 0xFF, "Further circuits", &[])] },
        HOP_COUNTER => const { &[bits(0, 0x1F, "Hops left", &[])] },
        EVENT => EVENT_FIELDS,
        USER_SERVICE => USER_SERVICE_FIELDS,
        CAUSE => CAUSE_FIELDS,
        CALLED_NUMBER => CALLED_FIELDS,
        CALLING_NUMBER => CALLING_FIELDS,
        CHARGE_NUMBER => CHARGE_FIELDS,
        GENERIC_DIGITS => GENERIC_DIGITS_FIELDS,
        _ => &[],
    }
}

const fn bits(octet: usize, mask: u8, name: &'static str, labels: &'static [Label]) -> Indicator {
    Indicator { octet, mask, name, labels }
}

const fn flag(octet: usize, mask: u8, name: &'static str) -> Indicator {
    bits(octet, mask, name, &[(0, "No"), (1, "Yes")])
}

const CONNECTION_FIELDS: &[Indicator] = &[
    flag(0, 0x10, "Echo control included"),
    bits(
        0,
        0x0C,
        "Continuity check",
        &[(0, "Not required"), (1, "On this circuit"), (2, "On an earlier circuit")],
    ),
    bits(0, 0x03, "Satellite circuits", &[]),
];

const END_TO_END_METHODS: &[Label] =
    &[(0, "None"), (1, "Pass along"), (2, "SCCP"), (3, "Pass along and SCCP")];
const SCCP_METHODS: &[Label] =
    &[(0, "No indication"), (1, "Connectionless"), (2, "With a connection"), (3, "Both")];

const FORWARD_FIELDS: &[Indicator] = &[
    bits(0, 0xC0, "ISUP all the way", &[(0, "Preferred"), (1, "Not required"), (2, "Required")]),
    flag(0, 0x20, "ISUP used so far"),
    flag(0, 0x08, "Interworking met"),
    bits(0, 0x06, "End-to-end method", END_TO_END_METHODS),
    flag(0, 0x01, "International call"),
    flag(1, 0x10, "Ported number translated"),
    bits(1, 0x06, "SCCP method", SCCP_METHODS),
    flag(1, 0x01, "ISDN access"),
];

const BACKWARD_FIELDS: &[Indicator] = &[
    bits(0, 0xC0, "End-to-end method", END_TO_END_METHODS),
    bits(0, 0x30, "Called party's category", &[(0, "No indication"), (1, "Ordinary"), (2, "Payphone")]),
    bits(0, 0x0C, "Called party's status", &[(0, "No indication"), (1, "Free"), (2, "Connect when free")]),
    bits(0, 0x03, "Charge", &[(0, "No indication"), (1, "No charge"), (2, "Charge")]),
    bits(1, 0xC0, "SCCP method", SCCP_METHODS),
    flag(1, 0x20, "Echo control included"),
    flag(1, 0x10, "ISDN access"),
    flag(1, 0x08, "Holding requested"),
    flag(1, 0x04, "ISUP used all the way"),
    flag(1, 0x01, "Interworking met"),
];

const CATEGORIES: &[Label] = &[
    (0, "Unknown"),
    (10, "Ordinary"),
    (11, "With priority"),
    (13, "Test"),
    (15, "Payphone"),
    (ANSI_EMERGENCY_CATEGORY, "Emergency in ANSI"),
];
const MEDIA: &[Label] = &[(0, "Speech"), (2, "64 kbit/s unrestricted"), (3, "3.1 kHz audio")];
const LINES: &[Label] = &[(0, "Plain line"), (61, "Wireless, type 1"), (62, "Wireless, type 2")];

/// The event itself is a [`Progress`](crate::codec::trunk::Progress).
const EVENT_FIELDS: &[Indicator] = &[flag(0, 0x80, "Presentation restricted")];

const CODING_STANDARDS: &[Label] =
    &[(0, "ITU"), (1, "ISO"), (2, "National, or ANSI"), (3, "The network's own")];

const fn extension(octet: usize) -> Indicator {
    bits(octet, LAST_OCTET, "Extension", &[(0, "Continues"), (1, "Last octet")])
}

const USER_SERVICE_FIELDS: &[Indicator] = &[
    extension(0),
    bits(0, CODING_STANDARD, "Coding standard", CODING_STANDARDS),
    bits(
        0,
        0x1F,
        "Transfer capability",
        &[(0, "Speech"), (8, "Unrestricted digital"), (16, "3.1 kHz audio")],
    ),
    extension(1),
    bits(1, 0x60, "Transfer mode", &[(0, "Circuit"), (2, "Packet")]),
    bits(1, 0x1F, "Transfer rate", &[(16, "64 kbit/s")]),
    extension(2),
    bits(2, 0x60, "Layer", &[]),
    bits(2, 0x1F, "Protocol", &[(2, "G.711 mu-law"), (3, "G.711 A-law")]),
];

const LOCATIONS: &[Label] = &[
    (0, "User"),
    (1, "Local private network"),
    (2, "Local public network"),
    (3, "Transit network"),
    (4, "Remote public network"),
    (5, "Remote private network"),
    (7, "International network"),
    (10, "Beyond an interworking point"),
];

/// The cause's own octet has no fixed place.
const CAUSE_FIELDS: &[Indicator] = &[
    extension(0),
    bits(0, CODING_STANDARD, "Coding standard", CODING_STANDARDS),
    bits(0, 0x0F, "Location", LOCATIONS),
];

const COUNT: Indicator = bits(0, ODD_COUNT, "Count of digits", &[(0, "Even"), (1, "Odd")]);
const NATURE: Indicator = bits(
    0,
    0x7F,
    "Nature of address",
    &[(1, "Subscriber"), (2, "Unknown"), (3, "National"), (4, "International")],
);
const PLAN: Indicator = bits(1, 0x70, "Numbering plan", &[(0, "Unknown"), (1, "E.164"), (5, "Private")]);

const CALLED_FIELDS: &[Indicator] = &[COUNT, NATURE, PLAN];

const SCREENINGS: &[Label] = &[
    (0, "User provided, not verified"),
    (1, "User provided, verified and passed"),
    (2, "User provided, verified and failed"),
    (3, "Network provided"),
];

const CALLING_FIELDS: &[Indicator] = &[
    COUNT,
    NATURE,
    PLAN,
    bits(1, 0x0C, "Presentation", &[(0, "Allowed"), (1, "Restricted"), (2, "No number")]),
    bits(1, 0x03, "Screening", SCREENINGS),
];

const CHARGE_NATURES: &[Label] = &[
    (1, "The caller's, local"),
    (2, "Not available"),
    (3, "The caller's, national"),
    (5, "The called party's, local"),
    (6, "The called party's, no number"),
    (7, "The called party's, national"),
];

const CHARGE_FIELDS: &[Indicator] = &[COUNT, bits(0, 0x7F, "Nature of address", CHARGE_NATURES), PLAN];

const GENERIC_DIGITS_FIELDS: &[Indicator] = &[
    bits(0, SCHEME, "Encoding", &[(0, "BCD, even"), (1, "BCD, odd"), (2, "IA5"), (3, "Binary")]),
    bits(
        0,
        DIGITS_TYPE,
        "Type of digits",
        &[
            (0, "Account code"),
            (1, "Authorization code"),
            (LOCATION_IDENTIFICATION, "Location identification number"),
        ],
    ),
];
