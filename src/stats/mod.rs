//! Transactions into figures.

mod call_counts;
mod distribution;
mod figures;
mod overview;
mod series;
mod unlocated;

pub use call_counts::CallCounts;
pub use distribution::Distribution;
pub use figures::{Figures, LATENCY_BOUNDS, RequestClass};
pub use overview::Overview;
pub use series::{Bucket, Series};
pub use unlocated::{CauseCount, UnlocatedCalls};
