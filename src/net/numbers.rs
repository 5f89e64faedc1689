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
    /// IEEE 802.1ah.
    pub const BACKBONE_SERVICE: u16 = 0x88E7;
    pub const CISCO_METADATA: u16 = 0x8909;
    pub const VN_TAG: u16 = 0x8926;
    /// Stacked VLAN tags from before IEEE 802.1ad.
    pub const QINQ_9100: u16 = 0x9100;
    pub const QINQ_9200: u16 = 0x9200;
    pub const RESERVED: u16 = 0xFFFF;

    /// What any network carries besides IP, and what cannot hide E2.
    pub const UNRELATED: &[u16] = &[
        0x0806, // ARP
        0x0842, // Wake-on-LAN
        0x2000, // CDP, on Cisco HDLC
        0x22EA, // Stream reservation
        0x6001, // DEC's maintenance protocol: dump and load
        0x6002, // The same: remote console
        0x8035, // Reverse ARP, and Cisco HDLC's keepalives
        0x809B, // AppleTalk
        0x80F3, // AppleTalk's ARP
        0x8137, // IPX
        0x8808, // Flow control
        0x8809, // Link aggregation and other slow protocols
        0x8863, // PPPoE discovery
        0x888E, // IEEE 802.1X
        0x8899, // Realtek's loop detection
        0x88CC, // LLDP
        0x88E1, // HomePlug
        0x88F5, // VLAN registration
        0x88F6, // Multicast registration
        0x88F7, // Precision Time Protocol
        0x8902, // Connectivity fault management
        0x8906, // Fibre Channel
        0x8914, // Fibre Channel's initialisation
        0x893A, // IEEE 1905
        0x9000, // Loopback tests
        0xFEFE, // OSI, on Cisco HDLC and in GRE
        RESERVED,
    ];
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
    pub const TZSP: u16 = 37_008;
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
