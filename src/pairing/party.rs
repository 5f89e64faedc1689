//! The sides that can be at fault.

use crate::base::named::named;

named! {
    /// The last two are the sides of LSP and ANSI-41.
    pub enum Party {
        Esme = "esme",
        Mpc = "mpc",
        Network = "network",
        Capture = "capture",
        Requester = "requester",
        Responder = "responder",
    }
}

impl Party {
    /// Its name in a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Self::Esme => "ESME",
            Self::Mpc => "MPC",
            Self::Network => "network",
            Self::Capture => "capture",
            Self::Requester => "requester",
            Self::Responder => "responder",
        }
    }
}
