//! Links into the picture of a site: its carriers, when each link worked, outages and redundancy.

mod carrier_names;
mod carriers;
#[cfg(test)]
pub mod examples;
mod history;
mod outages;
mod pair;
mod redundancy;
mod relations;
mod snapshot;
mod stalls;
mod topology;
mod uptime;
mod watched;

pub use carrier_names::CarrierNames;
pub use carriers::Carriers;
pub use history::GONE_TIME;
pub use outages::{CarrierDown, Outage, carrier_down_spans};
pub use pair::{Availability, Pair, PairRecord};
pub use redundancy::Redundancy;
pub use relations::LinkRecord;
pub use stalls::{Reply, SHORTEST_RUN};
pub use topology::{Site, Topology};
pub use uptime::{DownSpan, HowLost, Loss};
