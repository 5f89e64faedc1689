//! LSP, to the position equipment and the routing database. It numbers the parameters of each
//! operation afresh, so a tag is given by its number.

use super::{CoreResult, HANDSET_DATA, POSITIONING_SERVICE};
use crate::builder::*;

pub const GPOSREQ: Operation = Operation { family: 2, specifier: 1 };
pub const GPOSDIR: Operation = Operation { family: 2, specifier: 2 };
const POSROUTREQ: Operation = Operation { family: 2, specifier: 3 };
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
        self.position_taken_at(4.s(), centre)
    }

    fn position_taken_at(self, taken: Duration, centre: Point) -> Vec<u8> {
        const CONSTRUCTED: Tag = 0x20;
        let parts = [
            Self(0).holding(text_time(taken).as_bytes()),
            Self(1).holding(&circle(centre, WITHIN_21_M)),
            Self(2).holding(&[PositionSource::Agps as u8]),
        ];
        constructed(self.primitive() | CONSTRUCTED, &parts)
    }

    fn primitive(self) -> Tag {
        0x80 | self.0
    }
}

pub fn position_request(request_type: RequestType) -> Vec<u8> {
    invoke(GPOSREQ, &[Context(0).holding(&[request_type as u8]), Context(1).min()])
}

pub fn located(taken: Duration) -> Vec<u8> {
    let result = Context(1).holding(&[PositionResult::Updated as u8]);
    return_result(&[Context(0).position_taken_at(taken, ANYTOWN), result])
}

pub fn not_available() -> Vec<u8> {
    return_result(&[Context(1).holding(&[PositionResult::NotAvailable as u8])])
}

pub fn system_failure() -> Vec<u8> {
    return_result(&[Context(1).holding(&[CoreResult::SystemFailure as u8])])
}

/// The position equipment reports a position unasked.
pub fn position_directive(taken: Duration) -> Vec<u8> {
    invoke(GPOSDIR, &[Context(1).min(), Context(4).position_taken_at(taken, ANYTOWN)])
}

/// It holds a position, and nothing that names the caller.
pub fn route_request() -> Vec<u8> {
    invoke(POSROUTREQ, &[Context(0).holding(&circle(ANYTOWN, WITHIN_21_M))])
}

/// The answer to a route request.
pub fn emergency_zone() -> Vec<u8> {
    return_result(&[digits(Context(0).primitive(), DigitsType::Routing, "7205550180")])
}

pub fn handset_data() -> Vec<u8> {
    let service = Context(2).holding(&POSITIONING_SERVICE);
    invoke(SMDPP, &[Context(0).min(), service, Context(4).holding(&HANDSET_DATA)])
}

pub fn termination() -> Vec<u8> {
    invoke(CTRPT, &[Context(4).min()])
}
