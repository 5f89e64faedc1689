//! Calls and links into incidents: one record for each fault, however much it touched.
//!
//! Those that links show are worked out from the site and its unanswered requests. Those that calls
//! show are found as the calls come.

mod bulletin;
mod call_faults;
mod cusum;
mod extent;
mod finder;
mod incident;
mod link_faults;
mod lost_requests;
mod merging;
mod news;
mod outages;
mod request_faults;
mod scene;
mod sentence;
mod settling;
mod tested_call;
mod tracker;
mod volume;

pub use finder::IncidentFinder;
pub use incident::{Incident, IncidentKind};
pub use news::{Change, IncidentNumber};
