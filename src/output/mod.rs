//! Records as tables, trees and exports.

mod batches;
pub mod csv;
pub mod destination;
pub mod json;
pub mod listing;
pub mod reference;
mod selection;
pub mod table;
