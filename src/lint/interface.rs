//! The interfaces that rules tell apart.

use crate::base::named::named;
use crate::codec::operation::Protocol;
use crate::pairing::{Link, Transaction};

named! {
    /// Named as in a sentence.
    pub enum Interface {
        E2 = "E2",
        /// With any other user of ANSI TCAP.
        LspOrAnsi41 = "LSP, ANSI-41",
        Isup = "ISUP",
        Map = "MAP",
        Diameter = "Diameter",
    }
}

impl Interface {
    #[inline(always)]
    pub(super) fn on_ansi_tcap(is_e2: bool) -> Self {
        if is_e2 { Self::E2 } else { Self::LspOrAnsi41 }
    }

    pub(super) fn of_link(link: &Link) -> Self {
        link.protocol.and_then(Self::of_leg).unwrap_or(Self::on_ansi_tcap(link.is_e2()))
    }

    #[inline]
    pub(super) fn of_transaction(transaction: &Transaction) -> Self {
        Self::of_leg(transaction.operation.protocol).unwrap_or(Self::on_ansi_tcap(transaction.is_e2()))
    }

    /// None for the protocols on ANSI TCAP.
    #[inline]
    pub(super) fn of_leg(protocol: Protocol) -> Option<Self> {
        match protocol {
            Protocol::Isup => Some(Self::Isup),
            Protocol::Map => Some(Self::Map),
            Protocol::Diameter => Some(Self::Diameter),
            Protocol::Esp | Protocol::Lsp | Protocol::Ansi41 | Protocol::Other => None,
        }
    }

    #[inline(always)]
    pub(super) const fn bit(self) -> u8 {
        1 << self as u8
    }

    pub(super) const fn bits(interfaces: &[Self]) -> u8 {
        match interfaces {
            [] => 0,
            [first, rest @ ..] => first.bit() | Self::bits(rest),
        }
    }
}
