//! The code points of the one-octet values, with their names and their words in the tree.

/// A named enumeration whose values have a label for people.
macro_rules! labelled {
    ($(#[$doc:meta])* pub enum $kind:ident { $($variant:ident = $name:literal $label:literal),+ $(,)? }) => {
        $crate::base::named::named! { $(#[$doc])* pub enum $kind { $($variant = $name),+ } }

        impl $crate::codec::codes::Labelled for $kind {
            fn label(self) -> &'static str {
                [$($label),+][self as usize]
            }
        }
    };
}
pub(super) use labelled;

/// The same, where every wire format gives a value the same code.
macro_rules! coded {
    ($(#[$doc:meta])* pub enum $kind:ident { $($variant:ident = $code:literal $name:literal $label:literal),+ $(,)? }) => {
        $crate::codec::codes::labelled! { $(#[$doc])* pub enum $kind { $($variant = $name $label),+ } }

        impl $kind {
            pub const fn defined(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }
    };
}
pub(super) use coded;

pub trait Labelled: Copy {
    fn label(self) -> &'static str;
}

/// What a code counts as, and the code that was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded<T> {
    pub value: T,
    pub code: u8,
    pub is_defined: bool,
}

impl<T: Labelled> Coded<T> {
    pub fn new(code: u8, defined: Option<T>, fallback: T) -> Self {
        Self { value: defined.unwrap_or(fallback), code, is_defined: defined.is_some() }
    }
}

impl<T: Labelled> std::fmt::Display for Coded<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_defined {
            write!(f, "{} ({})", self.value.label(), self.code)
        } else {
            write!(f, "Undefined ({}), counts as {}", self.code, self.value.label())
        }
    }
}

coded! {
    pub enum RequestType {
        Initial = 1 "initial" "Initial",
        Updated = 2 "updated" "Updated",
        UpdatedOrLastKnown = 3 "updated-or-last-known" "Updated or last known",
        Test = 4 "test" "Test",
    }
}

impl RequestType {
    pub fn read(code: u8) -> Coded<Self> {
        Coded::new(code, Self::defined(code), Self::Initial)
    }
}

coded! {
    /// ANSI-41's codes. ESP has only the first nine, and gives 10 to Test.
    pub enum PositionResult {
        NotUsed = 0 "not-used" "Not used",
        Initial = 1 "initial" "Initial position returned",
        Updated = 2 "updated" "Updated position returned",
        LastKnown = 3 "last-known" "Last known position returned",
        NotAvailable = 4 "not-available" "Requested position not available",
        CallerDisconnected = 5 "caller-disconnected" "Caller disconnected",
        CallerHandedOff = 6 "caller-handed-off" "Caller has handed off",
        Inactive = 7 "inactive" "Inactive",
        Unresponsive = 8 "unresponsive" "Unresponsive",
        Refused = 9 "refused" "Refused",
        SystemFailure = 10 "system-failure" "System failure",
        UnknownMsid = 11 "msid-not-known" "MSID not known",
        UnknownCallback = 12 "callback-not-known" "Callback number not known",
        ImproperRequest = 13 "improper-request" "Improper request",
        ChannelInformation = 14 "channel-information" "Mobile channel information returned",
        NoSignal = 15 "signal-not-detected" "Signal not detected",
        PdeTimeout = 16 "pde-timeout" "PDE timeout",
        Pending = 17 "position-pending" "Position pending",
        Maho = 18 "maho-information" "TDMA MAHO information returned",
        NoMaho = 19 "maho-not-available" "TDMA MAHO information not available",
        Test = 255 "test" "Test",
    }
}

impl PositionResult {
    pub fn in_esp(code: u8) -> Coded<Self> {
        let defined = match code {
            1..=9 => Self::defined(code),
            10 => Some(Self::Test),
            _ => None,
        };
        Coded::new(code, defined, Self::NotAvailable)
    }

    pub fn in_ansi41(code: u8) -> Coded<Self> {
        Coded::new(code, Self::defined(code).filter(|result| *result != Self::Test), Self::NotUsed)
    }

    pub fn promises_position(self) -> bool {
        matches!(self, Self::Initial | Self::Updated | Self::LastKnown)
    }
}

coded! {
    pub enum PositionSource {
        Unknown = 0 "unknown" "Unknown",
        Network = 1 "network-unspecified" "Network unspecified",
        Aoa = 2 "network-aoa" "Network AOA",
        Toa = 3 "network-toa" "Network TOA",
        Tdoa = 4 "network-tdoa" "Network TDOA",
        Fingerprinting = 5 "network-rf-fingerprinting" "Network RF fingerprinting",
        CellSector = 6 "network-cell-sector" "Network cell sector",
        CellSectorWithTiming = 7 "network-cell-sector-with-timing" "Network cell sector with timing",
        Handset = 16 "handset-unspecified" "Handset unspecified",
        Gps = 17 "handset-gps" "Handset GPS",
        Agps = 18 "handset-agps" "Handset AGPS",
        Eotd = 19 "handset-eotd" "Handset EOTD",
        Aflt = 20 "handset-aflt" "Handset AFLT",
        Eflt = 21 "handset-eflt" "Handset EFLT",
    }
}

impl PositionSource {
    pub fn read(code: u8) -> Coded<Self> {
        let fallback = match code {
            1..=15 => Self::Network,
            16..=31 => Self::Handset,
            _ => Self::Unknown,
        };
        Coded::new(code, Self::defined(code), fallback)
    }
}

coded! {
    pub enum Authentication {
        NotPerformed = 0 "not-performed" "Authentication not performed",
        Successful = 1 "successful" "Authentication successful",
        Failure = 2 "failure" "Authentication failure",
    }
}

coded! {
    pub enum Authorization {
        NotPerformed = 0 "not-performed" "Authorization not performed",
        Successful = 1 "successful" "Authorization successful",
        InvalidEsn = 2 "invalid-esn" "Invalid electronic serial number",
        Unassigned = 3 "unassigned-directory-number" "Unassigned directory number",
        Duplicate = 4 "duplicate-unit" "Duplicate unit",
        Delinquent = 5 "delinquent-account" "Delinquent account",
        Stolen = 6 "stolen-unit" "Stolen unit",
        NotForMsc = 7 "not-authorized-for-msc" "Not authorized for MSC",
        Unspecified = 8 "unspecified" "Unspecified",
    }
}

coded! {
    pub enum Presentation {
        Allowed = 0 "allowed" "Presentation allowed",
        Restricted = 1 "restricted" "Presentation restricted",
        NotAvailable = 2 "not-available" "Location not available",
        Spare = 3 "spare" "Spare",
    }
}

coded! {
    pub enum Screening {
        NotVerified = 0 "user-not-verified" "User provided, not verified",
        Passed = 1 "user-verified" "User provided, verified and passed",
        Failed = 2 "user-failed" "User provided, verified and failed",
        Network = 3 "network-provided" "Network provided",
    }
}

crate::base::named::named! {
    /// E2 and 3GPP number these differently.
    pub enum Shape {
        Point = "point",
        Circle = "circle",
        WithAltitude = "with-altitude",
        Ellipse = "ellipse",
        Sector = "sector",
        Polygon = "polygon",
        Ellipsoid = "ellipsoid",
        Arc = "arc",
    }
}

/// `Label (code)` for a code that may be outside its table.
pub fn describe<T: Labelled>(defined: Option<T>, code: impl std::fmt::Display) -> String {
    format!("{} ({code})", defined.map_or("Undefined", T::label))
}

/// The same from a plain list of labels that starts at code 0; an empty label is a gap.
pub fn describe_from(labels: &[&str], code: u8) -> String {
    let label = labels.get(usize::from(code)).copied().filter(|label| !label.is_empty());
    format!("{} ({code})", label.unwrap_or("Undefined"))
}
