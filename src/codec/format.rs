//! The wire formats that are read.

use super::operation::Protocol;
use crate::base::named::named;

named! {
    /// The two families of MTP3, SCCP and ISUP, whose layouts differ.
    pub enum Variant {
        Ansi = "ansi",
        Itu = "itu",
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum WireFormat {
    /// With ESP, LSP or ANSI-41 inside.
    #[default]
    AnsiTcap,
    /// With MAP inside.
    ItuTcap,
    Isup(Variant),
    Diameter,
}

impl WireFormat {
    pub fn title(self) -> &'static str {
        match self {
            Self::AnsiTcap => "ANSI TCAP",
            Self::ItuTcap => "ITU TCAP",
            Self::Isup(Variant::Ansi) => "ANSI ISUP",
            Self::Isup(Variant::Itu) => "ITU ISUP",
            Self::Diameter => "Diameter",
        }
    }

    /// The one protocol that is read in this format. ANSI TCAP has several.
    #[inline]
    pub fn only_protocol(self) -> Option<Protocol> {
        match self {
            Self::AnsiTcap => None,
            Self::ItuTcap => Some(Protocol::Map),
            Self::Isup(_) => Some(Protocol::Isup),
            Self::Diameter => Some(Protocol::Diameter),
        }
    }

    pub fn is_tcap(self) -> bool {
        matches!(self, Self::AnsiTcap | Self::ItuTcap)
    }
}
