//! What is left of a frame once the network layers are peeled off.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bearer {
    Tcp,
    Sctp,
    Mtp2,
    /// With the longer sequence numbers of high-speed links (Q.703, Annex A).
    Mtp2Extended,
    Mtp3,
    /// One message, exported without its transport.
    M3ua,
}

/// An IP address of either version as two words, which are quicker to copy and compare.
/// IPv4 is held in its IPv6-mapped form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Host {
    high: u64,
    low: u64,
}

impl Host {
    #[inline]
    pub fn v4(address: Ipv4Addr) -> Self {
        Self { high: 0, low: 0xFFFF << 32 | u64::from(address.to_bits()) }
    }

    pub fn v6(address: Ipv6Addr) -> Self {
        Self { high: (address.to_bits() >> 64) as u64, low: address.to_bits() as u64 }
    }

    /// What the address adds to a checksum. The prefix of a mapped IPv4 address adds nothing.
    #[inline]
    pub(super) fn word_sum(self) -> u64 {
        [self.high, self.low].iter().map(|half| (half >> 32) + (half & u64::from(u32::MAX))).sum()
    }

    pub fn ip(self) -> IpAddr {
        Ipv6Addr::from_bits(u128::from(self.high) << 64 | u128::from(self.low)).to_canonical()
    }
}

impl From<IpAddr> for Host {
    fn from(address: IpAddr) -> Self {
        match address {
            IpAddr::V4(address) => Self::v4(address),
            IpAddr::V6(address) => Self::v6(address),
        }
    }
}

/// The innermost transport-layer packet of a frame.
#[derive(Clone, Copy)]
pub struct Packet<'a> {
    pub bearer: Bearer,
    /// Unspecified on the link types that carry SS7 without IP.
    pub source: Host,
    pub destination: Host,
    /// IPv4's identification, or 0: tells a mirrored copy from a retransmission.
    pub identification: u16,
    /// The TTL or hop limit, unless the packet was put together from fragments.
    pub time_to_live: Option<u8>,
    /// From the transport header on, without padding.
    pub bytes: &'a [u8],
    /// Bytes after those that the snap length cut off.
    pub missing: usize,
    /// It came out of a tunnel or was put together from fragments.
    pub wrapped: bool,
}
