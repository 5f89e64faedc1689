//! The addresses at the ends of a link.

use std::fmt;
use std::net::{IpAddr, SocketAddr};

use crate::base::named::named;

named! {
    /// The two families of MTP3 and SCCP, whose headers differ.
    pub enum Variant {
        Ansi = "ansi",
        Itu = "itu",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Ip(IpAddr),
    PointCode(u32, Variant),
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Ip(address) => address.fmt(f),
            Self::PointCode(code, Variant::Ansi) => {
                write!(f, "{}-{}-{}", code >> 16, code >> 8 & 0xFF, code & 0xFF)
            }
            Self::PointCode(code, Variant::Itu) => code.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    pub node: Node,
    pub port: Option<u16>,
}

impl From<SocketAddr> for End {
    fn from(address: SocketAddr) -> Self {
        Self { node: Node::Ip(address.ip()), port: Some(address.port()) }
    }
}

impl End {
    pub fn socket(self) -> Option<SocketAddr> {
        match self.node {
            Node::Ip(address) => Some((address, self.port?).into()),
            Node::PointCode(..) => None,
        }
    }
}
