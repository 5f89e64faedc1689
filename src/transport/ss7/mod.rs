//! SS7: PDUs of SCTP or MTP, through an adaptation layer and SCCP, into messages between nodes.

mod adaptation;
mod link;
mod links;
mod mtp;
mod reassembly;
mod routed;
mod sccp;
mod sigtran;
mod sua;

pub use links::Ss7Links;
