//! SCCP user data or an ISUP message, with its way from one node to another.

use std::ops::Range;

use super::sccp::Unitdata;
use crate::base::time::Time;
use crate::codec::{Variant, isup};
use crate::net::{Bearer, Skip};
use crate::transport::node::Node;
use crate::transport::pdu::Pdu;
use crate::transport::route::Hop;
use crate::transport::trace::{Adaptation, Carried, SccpPath, Ss7Path};

pub struct Routed {
    pub adaptation: Adaptation,
    pub variant: Variant,
    /// The routing label's origin and destination.
    pub label: [Node; 2],
    pub user: UserPart,
}

/// What follows the routing label.
pub enum UserPart {
    Sccp(Unitdata),
    Isup { data: Range<usize>, is_seizure: bool },
}

impl UserPart {
    pub fn data(&self) -> Range<usize> {
        match self {
            Self::Sccp(Unitdata { data, .. }) | Self::Isup { data, .. } => data.clone(),
        }
    }

    pub fn unitdata(&self) -> Option<&Unitdata> {
        if let Self::Sccp(unitdata) = self { Some(unitdata) } else { None }
    }

    pub fn is_returned(&self) -> bool {
        self.unitdata().is_some_and(|unitdata| unitdata.kind.is_returned())
    }
}

/// What is known of a message's variant before it is read.
#[derive(Clone, Copy)]
pub struct VariantHint<'a> {
    pub known: Option<Variant>,
    /// When an IAM last passed between two nodes. Of ISUP's messages, only the IAM shows its variant.
    pub last_seizure: &'a dyn Fn([Node; 2]) -> Option<Time>,
}

/// Of two readings, the greater is the likelier.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    seized: Option<Time>,
    fit: u8,
}

impl Routed {
    /// Unless the variant is known, reads the message both ways and keeps the reading that fits better.
    pub fn best_reading(
        bytes: &[u8],
        hint: VariantHint<'_>,
        read: impl Fn(Variant) -> Result<Self, Skip>,
    ) -> Result<Self, Skip> {
        if let Some(variant) = hint.known {
            return read(variant);
        }
        match (read(Variant::Ansi), read(Variant::Itu)) {
            (Ok(ansi), Ok(itu)) => {
                Ok(if itu.merit(bytes, hint) > ansi.merit(bytes, hint) { itu } else { ansi })
            }
            (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
            (Err(reason), Err(_)) => Err(reason),
        }
    }

    fn merit(&self, bytes: &[u8], hint: VariantHint<'_>) -> Merit {
        match &self.user {
            UserPart::Sccp(unitdata) => Merit { seized: None, fit: unitdata.fit },
            UserPart::Isup { data, is_seizure } => Merit {
                seized: if *is_seizure { None } else { (hint.last_seizure)(self.label) },
                fit: isup::fit(&bytes[data.clone()], self.variant),
            },
        }
    }

    /// A party is what its address names, or else the label's node.
    pub fn hop(&self, pdu: &Pdu<'_>) -> Hop {
        let [origin, destination] = self.label;
        let [calling, called] = self.user.unitdata().map_or([None; 2], |unitdata| unitdata.parties);
        // Some equipment answers with the query's addresses, unswapped. But no message comes from
        // its destination, or goes to its origin.
        let is_credible = |party: &Node, wrong: Node| *party != wrong || origin == destination;
        let calling = calling.filter(|party| is_credible(party, destination)).unwrap_or(origin);
        let called = called.filter(|party| is_credible(party, origin)).unwrap_or(destination);
        let hosts = pdu.path.map(|path| path.hosts);
        let direction = pdu.path.map(|path| path.direction);
        let follows_hole = pdu.path.is_some_and(|path| path.follows_hole);
        Hop {
            origin,
            destination,
            calling,
            called,
            direction,
            hosts,
            follows_hole,
            tap: pdu.tap,
            time: pdu.place.time,
        }
    }

    pub fn path(&self, pdu: &Pdu<'_>) -> Ss7Path {
        Ss7Path {
            sctp: pdu.path.filter(|_| pdu.bearer == Bearer::Sctp).map(|path| path.ends()),
            adaptation: self.adaptation,
            variant: self.variant,
            label: self.label,
            sccp: self
                .user
                .unitdata()
                .map(|&Unitdata { kind, subsystems, .. }| SccpPath { kind, subsystems }),
        }
    }

    /// The packets that carried the user data, and the headers around it. A global title may be a
    /// subscriber's number, so it is left out unless it names a party, and then has that party's digits.
    pub fn carried(&self, pdu: &Pdu<'_>) -> Vec<Carried> {
        let data = self.user.data();
        let (parties, titles) = self
            .user
            .unitdata()
            .map(|unitdata| (unitdata.parties, unitdata.titles.clone()))
            .unwrap_or_default();
        let mut carried = pdu.carried(data.clone(), Some(0));
        for (party, span) in parties.into_iter().zip(&titles) {
            let Some(Node::Title(title)) = party else { continue };
            let mut digits = title.to_bcd(&pdu.bytes[span.clone()]).into_iter();
            for part in pdu.carried(span.clone(), None) {
                let stand_in = Some(digits.by_ref().take(part.length as usize).collect());
                carried.push(Carried { stand_in, ..part });
            }
        }
        let end = pdu.bytes.len();
        let [calling_title, called_title] = titles;
        let mut between_headers = [calling_title, called_title, data, end..end];
        between_headers.sort_by_key(|span| span.start);
        let mut header_start = 0;
        for span in between_headers {
            carried.extend(pdu.carried(header_start..span.start, None));
            header_start = header_start.max(span.end);
        }
        carried
    }
}
