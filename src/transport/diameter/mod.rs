//! Diameter on SCTP, with a link for each association. On TCP it needs only its framing.

mod association;
mod links;

pub use links::DiameterLinks;
