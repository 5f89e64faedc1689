//! What `monitor` writes and serves.

mod lines;
mod metrics;
mod server;

pub use lines::line;
pub use metrics::openmetrics;
pub use server::serve;
