//! Records as tables, trees and exports.

mod batches;
pub mod csv;
pub mod destination;
pub mod json;
pub mod listing;
pub mod reference;
mod selection;
pub mod table;
pub mod charts;
pub mod extract;
pub mod findings;
pub mod gates;
pub mod geojson;
pub mod metrics;
pub mod narrative;
pub mod report;
pub mod sink;
pub mod summary;
pub mod timeline;
pub mod tree;
pub mod views;
