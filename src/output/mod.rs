//! Records as tables, trees and exports.

mod batches;
pub mod charts;
pub mod csv;
pub mod destination;
pub mod extract;
pub mod findings;
pub mod gate_view;
pub mod gates;
pub mod geojson;
pub mod json;
pub mod link_notes;
pub mod listing;
pub mod metrics;
pub mod narrative;
pub mod reference;
pub mod report;
mod selection;
pub mod sink;
pub mod summary;
pub mod table;
pub mod timeline;
pub mod tree;
pub mod views;
