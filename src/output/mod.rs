pub mod destination;
pub mod listing;
pub mod row;
pub mod table;
