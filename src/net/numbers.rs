//! The assigned numbers by which one header names the next.

pub mod ether_type {
    /// Up to here, the field is an IEEE 802.3 length.
    pub const LARGEST_LENGTH: u16 = 1500;
    pub const IPV4: u16 = 0x0800;
    pub const ERSPAN_3: u16 = 0x22EB;
    pub const TRANSPARENT_ETHERNET: u16 = 0x6558;
    pub const VLAN: u16 = 0x8100;
    pub const IPV6: u16 = 0x86DD;
    pub const PPP: u16 = 0x880B;
    pub const MPLS: u16 = 0x8847;
    pub const MPLS_MULTICAST: u16 = 0x8848;
    pub const PPPOE_SESSION: u16 = 0x8864;
    pub const SERVICE_VLAN: u16 = 0x88A8;
    pub const ERSPAN_1_OR_2: u16 = 0x88BE;
    /// Stacked VLAN tags from before IEEE 802.1ad.
    pub const QINQ_9100: u16 = 0x9100;
    pub const QINQ_9200: u16 = 0x9200;
    pub const RESERVED: u16 = 0xFFFF;
}

/// IP protocols, and IPv6 extension headers.
pub mod protocol {
    pub const HOP_BY_HOP: u8 = 0;
    pub const IPV4: u8 = 4;
    pub const TCP: u8 = 6;
    pub const UDP: u8 = 17;
    pub const IPV6: u8 = 41;
    pub const ROUTING: u8 = 43;
    pub const FRAGMENT: u8 = 44;
    pub const GRE: u8 = 47;
    pub const AUTHENTICATION: u8 = 51;
    pub const DESTINATION_OPTIONS: u8 = 60;
    pub const SCTP: u8 = 132;
    pub const MOBILITY: u8 = 135;
    pub const MPLS: u8 = 137;
    pub const HOST_IDENTITY: u8 = 139;
    pub const SHIM6: u8 = 140;
}

pub mod udp_port {
    pub const GRE: u16 = 4754;
    pub const VXLAN: u16 = 4789;
    pub const VXLAN_GPE: u16 = 4790;
    pub const GENEVE: u16 = 6081;
    pub const MPLS: u16 = 6635;
    /// The default of Linux, from before a port was assigned.
    pub const VXLAN_LINUX: u16 = 8472;
    pub const SCTP: u16 = 9899;
}

pub mod ppp_protocol {
    pub const IPV4: u16 = 0x21;
    pub const IPV6: u16 = 0x57;
    pub const MPLS: u16 = 0x281;
    pub const MPLS_MULTICAST: u16 = 0x283;
}

/// Frame Relay's network layer protocol identifiers.
pub mod nlpid {
    pub const PADDING: u8 = 0;
    pub const SNAP: u8 = 0x80;
    pub const IPV6: u8 = 0x8E;
    pub const IPV4: u8 = 0xCC;
    pub const PPP: u8 = 0xCF;
}
