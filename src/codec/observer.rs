//! How the decoder shows its work. Labels are closures, so an observer that ignores them costs nothing.

use std::ops::Range;

use super::digits::Digits;

/// What some bytes hold, as far as privacy goes. Bytes given no content were not understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Public,
    /// The number says itself whether it is private.
    Number(Digits, DigitsEncoding),
    SerialNumber,
    Point,
    FinePoint,
    Altitude,
    FineAltitude,
    Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DigitsEncoding {
    Bcd,
    Ia5,
}

pub trait Observer {
    /// False lets the decoder skip the work that only an observer needs.
    const IS_WATCHING: bool = true;

    /// An element begins; what follows lies inside it until `leave`. `span` is all of it, and
    /// `value` the part after its header.
    fn enter(&mut self, _span: Range<usize>, _value: Range<usize>, _label: impl FnOnce() -> String) {}

    fn leave(&mut self) {}

    fn field(&mut self, _span: Range<usize>, _label: impl FnOnce() -> String) {}

    /// A field of some bits of up to four octets.
    fn bits(&mut self, _span: Range<usize>, _mask: u32, _label: impl FnOnce() -> String) {}

    /// Bytes that mean nothing to the decoder.
    fn raw(&mut self, _span: Range<usize>, _label: impl FnOnce() -> String) {}

    fn content(&mut self, _span: Range<usize>, _content: Content) {}
}

impl Observer for () {
    const IS_WATCHING: bool = false;
}
