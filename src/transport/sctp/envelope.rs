//! How a packet is addressed.

use crate::net::Host;

/// Each pair has the source first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Path {
    pub hosts: [Host; 2],
    pub ports: [u16; 2],
}

impl Path {
    pub fn back(self) -> Self {
        Self { hosts: [self.hosts[1], self.hosts[0]], ports: [self.ports[1], self.ports[0]] }
    }
}

/// What a direction keeps, whichever path it takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PortsAndTag {
    ports: [u16; 2],
    tag: u32,
}

#[derive(Clone, Copy)]
pub struct Envelope {
    pub path: Path,
    pub tag: u32,
}

impl Envelope {
    /// That of a packet which goes back by the same path.
    pub fn reply(self, tag: u32) -> Self {
        Self { path: self.path.back(), tag }
    }

    pub fn key(self) -> PortsAndTag {
        PortsAndTag { ports: self.path.ports, tag: self.tag }
    }
}
