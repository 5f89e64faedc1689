//! Encodes the operations behind the MPC: ANSI-41 to the switch, and LSP to the position equipment.

pub mod ansi41 {
    use crate::builder::*;

    const ORREQ: Operation = Operation { family: 9, specifier: 47 };
    const CTRPT: Operation = Operation { family: 9, specifier: 92 };

    const BILLING_ID: Tag = 0x81;
    const DIGITS_DIALLED: Tag = 0x84;
    const MOBILE_ID: Tag = 0x88;
    const ESN: Tag = 0x89;
    const MSCID: Tag = 0x95;
    const DIRECTORY_NUMBER: Tag = 0x9F5D;

    /// Market 22, switch 1.
    const SWITCH: [u8; 3] = [0, 22, 1];

    /// The phone with the number `MIN` dials 911.
    pub fn origination(callback: Callback) -> Vec<u8> {
        let parameters = [
            billing_id(),
            tlv(MOBILE_ID, &bcd(MIN)),
            digits(DIGITS_DIALLED, DigitsType::Dialled, "911"),
            tlv(ESN, &[0x80, 1, 2, 3]),
            tlv(MSCID, &SWITCH),
            digits(DIRECTORY_NUMBER, DigitsType::Calling, callback.0),
        ];
        invoke(ORREQ, &parameters)
    }

    /// The answer to an origination.
    pub fn route_by(esrk: Esrk) -> Vec<u8> {
        return_result(&[digits(DIRECTORY_NUMBER, DigitsType::Calling, esrk.0)])
    }

    /// That phone hangs up.
    pub fn termination() -> Vec<u8> {
        invoke(CTRPT, &[billing_id(), tlv(MOBILE_ID, &bcd(MIN))])
    }

    fn billing_id() -> Vec<u8> {
        let call_and_segment = [0, 0, 77, 0];
        tlv(BILLING_ID, &[&SWITCH[..], &call_and_segment].concat())
    }
}

/// LSP numbers the parameters of each operation afresh, so a tag is given by its number.
pub mod lsp {
    use crate::builder::*;

    pub const GPOSREQ: Operation = Operation { family: 2, specifier: 1 };
    pub const GPOSDIR: Operation = Operation { family: 2, specifier: 2 };
    pub const SMDPP: Operation = Operation { family: 2, specifier: 4 };
    pub const ISPOSREQ: Operation = Operation { family: 2, specifier: 5 };
    pub const CTRPT: Operation = Operation { family: 2, specifier: 6 };

    #[derive(Clone, Copy)]
    pub struct Context(pub Tag);

    impl Context {
        pub fn holding(self, value: &[u8]) -> Vec<u8> {
            tlv(self.primitive(), value)
        }

        pub fn min(self) -> Vec<u8> {
            digits(self.primitive(), DigitsType::Unused, MIN)
        }

        /// An assisted GPS fix, taken 4 s after the start.
        pub fn position(self, centre: Point) -> Vec<u8> {
            const CONSTRUCTED: Tag = 0x20;
            let parts = [
                Self(0).holding(b"20260314143004Z"),
                Self(1).holding(&circle(centre, WITHIN_21_M)),
                Self(2).holding(&[PositionSource::Agps as u8]),
            ];
            constructed(self.primitive() | CONSTRUCTED, &parts)
        }

        fn primitive(self) -> Tag {
            0x80 | self.0
        }
    }
}
