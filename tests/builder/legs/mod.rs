//! Encodes the operations behind the MPC. All concern one phone, whose number is `MIN`.

pub mod ansi41;
pub mod diameter;
pub mod gad;
pub mod isup;
pub mod itu_tcap;
pub mod lsp;
pub mod map;

/// The phone's serial number.
const SERIAL_NUMBER: [u8; 4] = [0x80, 1, 2, 3];

/// Market 22, switch 1.
const SWITCH: [u8; 3] = [0, 22, 1];

/// What the phone and the position equipment tell each other, which no node between them reads.
const HANDSET_DATA: [u8; 3] = [0x41, 0, 1];

/// The service indicator for CDMA position determination.
const POSITIONING_SERVICE: [u8; 1] = [4];

/// The position results that ANSI-41 and LSP have, and E2 lacks.
#[derive(Clone, Copy)]
pub enum CoreResult {
    SystemFailure = 10,
    ChannelInformation = 14,
}
