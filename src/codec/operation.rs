//! The shape of a protocol's table: its operations, and the tag of each parameter.

use super::lcs::{LcsClient, LcsEvent};
use super::parameters::{Parameter, Parameters};
use crate::base::named::named;
use crate::base::time::Elapsed;

named! {
    pub enum Protocol {
        Esp = "esp",
        Lsp = "lsp",
        Ansi41 = "ansi41",
        /// Some other user of ANSI TCAP.
        Other = "other",
        Isup = "isup",
        Map = "map",
        Diameter = "diameter",
    }
}

impl Protocol {
    /// False for the trunk and the cores of GSM and LTE, whose standards are not J-STD-036's own.
    pub fn is_over_ansi_tcap(self) -> bool {
        !matches!(self, Self::Isup | Self::Map | Self::Diameter)
    }
}

/// The tag number that a parameter has in one layout.
#[derive(Debug)]
pub struct TaggedParameter {
    tag: u32,
    parameter: Parameter,
}

pub const fn tagged(tag: u32, parameter: Parameter) -> TaggedParameter {
    TaggedParameter { tag, parameter }
}

/// The parameters of one request, result or constructed parameter.
#[derive(Debug)]
pub struct ParameterLayout {
    pub tags: &'static [TaggedParameter],
    /// Of each group, one must be present.
    pub mandatory: &'static [&'static [Parameter]],
}

impl ParameterLayout {
    pub const EMPTY: Self = Self { tags: &[], mandatory: &[] };

    #[inline]
    pub fn parameter(&self, tag: u32) -> Option<Parameter> {
        // Most layouts number their tags from 0, so look there first.
        let in_place = self.tags.get(tag as usize).filter(|row| row.tag == tag);
        in_place.or_else(|| self.tags.iter().find(|row| row.tag == tag)).map(|row| row.parameter)
    }
}

named! {
    /// What a node does for an emergency call (J-STD-036-A 3.5).
    pub enum NodeRole {
        Esme = "esme",
        Mpc = "mpc",
        /// The switch.
        Msc = "msc",
        /// The position equipment.
        Pde = "pde",
        /// The routing database.
        Crdb = "crdb",
        /// LTE's counterpart of the switch.
        Mme = "mme",
        /// The selective router, at the far end of the trunk.
        Router = "router",
        /// The subscriber databases of GSM and of LTE.
        Hlr = "hlr",
        Hss = "hss",
    }
}

/// Who sends an operation, and who answers it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeRoles {
    pub requester: NodeRole,
    pub responder: NodeRole,
    pub certainty: Certainty,
}

/// How far an operation shows what its two nodes are. A surer sign comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Always,
    Usually,
    Sometimes,
}

pub const fn always(requester: NodeRole, responder: NodeRole) -> Option<NodeRoles> {
    Some(NodeRoles { requester, responder, certainty: Certainty::Always })
}

pub const fn usually(requester: NodeRole, responder: NodeRole) -> Option<NodeRoles> {
    Some(NodeRoles { requester, responder, certainty: Certainty::Usually })
}

pub const fn sometimes(requester: NodeRole, responder: NodeRole) -> Option<NodeRoles> {
    Some(NodeRoles { requester, responder, certainty: Certainty::Sometimes })
}

/// What an operation means for an emergency call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallRole {
    /// Begins one, if its parameters show an emergency.
    Originates,
    /// Exists only for emergency calls.
    Locates,
    /// Belongs to a call if one is open for its subscriber.
    Accompanies,
    Ends,
    /// Brings a call down a trunk. Only an emergency's has a trunk mode.
    Seizes,
    /// Tells the GMLC of a call's start, handover or end, or of something else, as its event says.
    Reports,
    /// Asks the switch or MME for a position, which is for a call if its client is emergency services.
    LocatesForClient,
    Unrelated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Due within the operation's default timer.
    Within(Elapsed),
    /// Due, but the standard sets no one timer, so this wait is our choice.
    Awaited(Elapsed),
    /// Due, but the standard sets no timer, or it is configured.
    Due,
    NotDue,
}

#[derive(Debug)]
pub struct Operation {
    pub protocol: Protocol,
    /// Its code within its protocol, where one octet holds that.
    pub specifier: u8,
    /// The acronym; absent for operations that are only paired and timed.
    pub name: Option<&'static str>,
    pub title: &'static str,
    /// Where it has a clause of its own, which lists its parameters.
    pub source: Option<&'static str>,
    pub answer: Answer,
    pub role: CallRole,
    pub nodes: Option<NodeRoles>,
    pub request: ParameterLayout,
    pub result: ParameterLayout,
    /// The inside of Position Information.
    pub position: &'static ParameterLayout,
}

impl Operation {
    /// Whether a request is one of the many on a trunk or in a mobile core that no emergency call made.
    #[inline]
    pub fn is_ordinary(&self, request: &Parameters) -> bool {
        match self.role {
            CallRole::Seizes => request.trunk().is_none_or(|trunk| trunk.mode.is_none()),
            CallRole::Reports => !request.lcs().and_then(|lcs| lcs.event).is_some_and(LcsEvent::is_emergency),
            CallRole::LocatesForClient => {
                request.lcs().and_then(|lcs| lcs.client) != Some(LcsClient::Emergency)
            }
            _ => matches!(self.protocol, Protocol::Isup | Protocol::Map | Protocol::Diameter),
        }
    }

    pub const OTHER: Self = Self {
        protocol: Protocol::Other,
        specifier: 0,
        name: None,
        title: "Unlisted operation",
        source: None,
        answer: Answer::Due,
        role: CallRole::Unrelated,
        nodes: None,
        request: ParameterLayout::EMPTY,
        result: ParameterLayout::EMPTY,
        position: &ParameterLayout::EMPTY,
    };
}
