//! What an extract takes of one packet.

/// A packet, or a piece of one, that holds only what was chosen, redacted if that is asked for.
pub struct PickedPacket {
    pub transport: Vec<u8>,
    /// Bytes after those that the capture's snap length cut off.
    pub missing: usize,
}
