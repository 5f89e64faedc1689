//! The `LINKTYPE_` numbers, which say what a frame begins with.

pub const NULL: u16 = 0;
pub const ETHERNET: u16 = 1;
pub const PPP: u16 = 9;
/// Some writers store their system's own number for raw IP: this one, or OpenBSD's.
pub const DLT_RAW: u16 = 12;
pub const DLT_RAW_OPENBSD: u16 = 14;
pub const PPP_HDLC: u16 = 50;
pub const PPP_ETHER: u16 = 51;
pub const ATM_RFC1483: u16 = 100;
pub const RAW: u16 = 101;
pub const CISCO_HDLC: u16 = 104;
pub const FRAME_RELAY: u16 = 107;
pub const LOOP: u16 = 108;
pub const CISCO_HDLC_NETBSD: u16 = 112;
pub const LINUX_SLL: u16 = 113;
pub const MTP2_WITH_PSEUDO_HEADER: u16 = 139;
pub const MTP2: u16 = 140;
pub const MTP3: u16 = 141;
pub const JUNIPER_ETHERNET: u16 = 178;
pub const PPI: u16 = 192;
pub const IPNET: u16 = 226;
pub const IPV4: u16 = 228;
pub const IPV6: u16 = 229;
pub const NFLOG: u16 = 239;
pub const EXPORTED_PDU: u16 = 252;
pub const LINUX_SLL2: u16 = 276;

/// For the types that can be read.
pub fn name(link_type: u16) -> &'static str {
    match link_type {
        ETHERNET => "Ethernet",
        NULL | LOOP => "Loopback",
        PPP | PPP_HDLC | PPP_ETHER => "PPP",
        ATM_RFC1483 => "LLC",
        CISCO_HDLC | CISCO_HDLC_NETBSD => "Cisco HDLC",
        FRAME_RELAY => "Frame Relay",
        LINUX_SLL | LINUX_SLL2 => "Linux cooked",
        MTP2_WITH_PSEUDO_HEADER | MTP2 => "MTP2",
        MTP3 => "MTP3",
        IPNET => "Solaris IPNET",
        JUNIPER_ETHERNET => "Juniper Ethernet",
        PPI => "PPI",
        NFLOG => "NFLOG",
        EXPORTED_PDU => "Exported PDU",
        _ => "Raw IP",
    }
}
