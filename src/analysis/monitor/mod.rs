//! A live link's events as they happen, and running counts of them.

mod counts;
mod links;
mod open_link;
mod requests;
mod run;
mod twins;

pub use counts::{Counts, LinkLabels, SharedCounts, Source};
pub use run::monitor;
