//! ITU TCAP (Q.773), and MAP's location services on it.
//!
//! Each file adds one level to `Decoder` and calls only the levels below it: `package`, `component`
//! and `dialogue`, `map`, `fields`. `envelope` reads just enough to route a package.

mod component;
mod dialogue;
mod envelope;
mod fields;
mod map;
mod package;
mod tags;

pub use envelope::envelope;
pub(super) use map::{OPERATIONS, UNLISTED};
pub(super) use package::decode;

use super::ber_decoder::BerDecoder;

type Decoder<'a, O> = BerDecoder<'a, O, ItuState>;

#[derive(Default)]
struct ItuState {
    /// The dialogue portion names another user of TCAP than MAP, whose codes mean other things.
    is_foreign: bool,
}

#[cfg(test)]
pub mod examples;
#[cfg(test)]
mod tests;
