//! ANSI TCAP (T1.114), and the protocols that ride on it: ESP, LSP and ANSI-41.

pub(super) mod ansi41;
mod decoder;
pub(super) mod esp;
mod families;
pub mod framing;
pub(super) mod lsp;
mod tags;

pub(super) use decoder::decode;
pub(super) use families::unlisted_in_family;
pub use tags::{PARAMETER_SET, PRIVATE_ERROR, TRANSACTION_ID, WRAPPED_PRIVATE_ERROR, package_type};

#[cfg(test)]
mod tests;
