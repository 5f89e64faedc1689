//! Transactions and calls into figures.

mod behaviour;
mod call_counts;
mod call_figures;
mod comparison;
mod distribution;
mod figures;
mod intervals;
mod link_traffic;
mod overview;
mod series;
mod share;
mod unlocated;

pub use behaviour::Behaviour;
pub use call_counts::CallCounts;
pub use call_figures::CallFigures;
pub use comparison::{Comparison, Measure, Reading, TestedRates, compare};
pub use distribution::Distribution;
pub use figures::{Figures, LATENCY_BOUNDS, RequestClass, latency_bucket};
pub use intervals::{Filling, Intervals};
pub use link_traffic::LinkTraffic;
pub use overview::Overview;
pub use series::{BarIntervals, Bucket, Series, Served};
pub use share::Share;
pub use unlocated::{CauseCount, UnlocatedCalls};
