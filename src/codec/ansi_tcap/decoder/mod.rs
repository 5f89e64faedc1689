//! The one decoder, which reads all that can be read.
//!
//! Each file adds one level to `Decoder` and calls only the levels below it: `envelope`,
//! `component`, `operation_choice`, `parameter_set`, `extra_octets`, `values`.

mod component;
mod envelope;
mod extra_octets;
mod operation_choice;
mod parameter_set;
mod values;

pub use envelope::decode;

use crate::codec::ber_decoder::BerDecoder;
use crate::codec::message::Asked;

type Decoder<'a, O> = BerDecoder<'a, O, AnsiState>;

#[derive(Default)]
struct AnsiState {
    /// The request that the present component answers.
    asked: Option<Asked>,
}
