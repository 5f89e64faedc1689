//! What the user can say about the transports.

use crate::codec::Variant;
use crate::redact::Redactor;

#[derive(Clone, Default)]
pub struct TransportOptions {
    /// Read as E2 whatever they start with.
    pub ports: Vec<u16>,
    pub variant: Option<Variant>,
    /// Record which packets each message came from.
    pub trace: bool,
    /// A global title may be a subscriber's number, and every kind of output names nodes. So titles
    /// get their pseudonyms as they are read.
    pub redactor: Option<Redactor>,
}
