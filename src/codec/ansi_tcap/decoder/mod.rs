//! The one decoder, which reads all that can be read.
//!
//! Each file adds one level to `Decoder` and calls only the levels below it: `envelope`,
//! `component`, `operation_choice`, `parameter_set`, `extra_octets`, `values`, `elements`.

mod component;
mod elements;
mod envelope;
mod extra_octets;
mod operation_choice;
mod parameter_set;
mod values;

pub use envelope::decode;
