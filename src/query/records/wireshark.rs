//! Wireshark's names for what is no field of a record: its protocols, and its time in seconds.

use crate::base::time::Time;
use crate::codec::operation::Protocol;
use crate::net::Bearer;
use crate::query::{Field, Fields, Type, Value};
use crate::transport::{Hosts, Medium};

/// What a record was carried by, and what it is.
#[derive(Clone, Copy)]
pub(super) struct Layers {
    pub medium: Medium,
    pub hosts: Option<Hosts>,
    pub protocol: Protocol,
    pub is_e2: bool,
}

impl Layers {
    fn is_over(self, medium: Medium, bearer: Bearer) -> bool {
        self.medium == medium || self.hosts.is_some_and(|hosts| hosts.bearer == bearer)
    }
}

struct ProtocolName {
    name: &'static str,
    meaning: &'static str,
    is_in: fn(Layers) -> bool,
}

const PROTOCOLS: [ProtocolName; 8] = [
    ProtocolName { name: "tcp", meaning: "TCP carried it", is_in: |r| r.is_over(Medium::Tcp, Bearer::Tcp) },
    ProtocolName {
        name: "sctp",
        meaning: "SCTP carried it",
        is_in: |r| r.is_over(Medium::Sctp, Bearer::Sctp),
    },
    ProtocolName { name: "e2", meaning: "It is E2", is_in: |r| r.is_e2 },
    ProtocolName {
        name: "ansi_tcap",
        meaning: "It is ANSI TCAP, as E2, LSP and ANSI-41 are",
        is_in: |r| !matches!(r.protocol, Protocol::Isup | Protocol::Map | Protocol::Diameter),
    },
    ProtocolName { name: "ansi_map", meaning: "It is ANSI-41", is_in: |r| r.protocol == Protocol::Ansi41 },
    ProtocolName { name: "gsm_map", meaning: "It is MAP", is_in: |r| r.protocol == Protocol::Map },
    ProtocolName { name: "isup", meaning: "It is ISUP", is_in: |r| r.protocol == Protocol::Isup },
    ProtocolName { name: "diameter", meaning: "It is Diameter", is_in: |r| r.protocol == Protocol::Diameter },
];

impl<R: 'static> Fields<R> {
    pub(super) fn with_protocols(self, layers: fn(&R) -> Option<Layers>) -> Self {
        PROTOCOLS.into_iter().fold(self, |fields, ProtocolName { name, meaning, is_in }| {
            let flag =
                Field::new(name, Type::Bool, meaning, move |r, _| Some(Value::Bool(is_in(layers(r)?))));
            fields.with_unlisted(name, flag)
        })
    }

    pub(super) fn with_frame_times(self) -> Self {
        let Ok(time) = self.find("time").cloned() else { return self };
        let seconds = |name, meaning, origin: fn(Option<Time>) -> Option<Time>| {
            let time = time.clone();
            Field::new(name, Type::Decimal, meaning, move |record, scope| {
                let Value::Time(time) = time.get(record, scope)? else { return None };
                Some(Value::Decimal { units: (time - origin(scope.context.first_frame)?).0, places: 9 })
            })
        };
        let (epoch, relative) = ("frame.time_epoch", "frame.time_relative");
        self.with_unlisted(epoch, seconds(epoch, "Its time in seconds since 1970", |_| Some(Time(0))))
            .with_unlisted(
                relative,
                seconds(relative, "Its time in seconds since the first frame", |first| first),
            )
    }
}
