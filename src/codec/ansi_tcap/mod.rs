//! ANSI TCAP (T1.114), and the protocols that ride on it: ESP, LSP and ANSI-41.

mod ansi41;
mod component;
mod component_codes;
mod decoder;
mod esp;
mod families;
pub mod framing;
mod lookup;
mod lsp;
mod origination;
mod package;
mod problem;
mod tags;
mod tid;

pub use component::{Component, ComponentType, Found};
pub use component_codes::{CodeSpace, ErrorCode, OperationCode};
pub use decoder::decode;
pub use lookup::{Asked, RequestLookup};
pub use package::{Package, PackageType};
pub use problem::Problem;
pub use tags::{PARAMETER_SET, PRIVATE_ERROR, TRANSACTION_ID, WRAPPED_PRIVATE_ERROR};
pub use tid::Tid;

#[cfg(test)]
mod tests;
