//! What the user can say about the transports.

use super::node::Variant;

#[derive(Clone, Debug, Default)]
pub struct TransportOptions {
    /// Read as E2 whatever they start with.
    pub ports: Vec<u16>,
    pub variant: Option<Variant>,
    /// Record which packets each message came from.
    pub trace: bool,
}
