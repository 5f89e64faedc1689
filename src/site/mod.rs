//! Links into the picture of a site: how they follow each other, outages, redundancy and carriers.

mod carriers;
mod outages;
mod redundancy;
mod relations;
mod topology;

pub use carriers::Carriers;
pub use outages::Outage;
pub use redundancy::Redundancy;
pub use relations::LinkRecord;
pub use topology::{Site, Topology};
