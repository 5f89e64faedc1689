//! The reasons for which a frame gives no message.

use crate::base::named::named;

named! {
    /// Why a frame, or a message within it, was passed over.
    pub enum Skip {
        LinkType = "unknown-link-type",
        NotIp = "not-ip",
        OtherProtocol = "not-tcp-or-sctp",
        BadHeader = "broken-or-cut-header",
        TooDeep = "too-many-layers",
        Fragment = "incomplete-ip-fragments",
        OtherTcp = "other-tcp",
        OutOfWindow = "tcp-out-of-window",
        OtherSctp = "other-sctp",
        Ss7Management = "ss7-management",
        OtherSs7User = "other-ss7-user",
        ItuTcap = "itu-tcap",
        Repeat = "ss7-repeat",
        PartialMessage = "incomplete-ss7-fragments",
        EncryptedDiameter = "encrypted-diameter",
    }
}

impl Skip {
    /// Whether what was passed over is known to be SS7.
    pub fn is_ss7(self) -> bool {
        matches!(
            self,
            Self::Ss7Management | Self::OtherSs7User | Self::ItuTcap | Self::Repeat | Self::PartialMessage
        )
    }
}
