//! Records as named, typed fields, and the filter language over them.

mod field;
mod filter;
mod phone;
pub mod records;
mod value;

pub use field::{Context, Field, Fields, Scope};
pub use filter::Filter;
pub use phone::WantedNumbers;
pub use value::{Type, Value};
