//! SS7: PDUs of SCTP or MTP, through an adaptation layer and SCCP or ISUP, into messages between nodes.

mod adaptation;
pub mod alone;
mod copies;
mod directions;
mod index;
mod link;
mod links;
mod mtp;
mod reassembly;
mod routed;
mod sccp;
mod sigtran;
mod sua;
mod table;
mod usage;
mod users;

pub use links::Ss7Links;
