//! Link types, tunnels and IP fragments change no transaction.

use etherparse::IpNumber;

use crate::builder::{Capture, Frame, LinkType, samples};
use crate::run::e2shark;
use crate::sample_files::assert_lists_the_healthy_sample;

const ETHERNET_HEADER: usize = 14;
const IPV4_HEADER: usize = 20;
const TUNNEL_ENDS: [u8; 8] = [203, 0, 113, 1, 203, 0, 113, 2];

/// `rewrap` makes one or more frames of each Ethernet frame of the healthy sample.
#[track_caller]
fn assert_reads(name: &str, link_type: LinkType, rewrap: impl Fn(&[u8]) -> Vec<Vec<u8>>) {
    let mut frames = Vec::new();
    for frame in samples::healthy().frames {
        frames.extend(rewrap(&frame.bytes).into_iter().map(|bytes| Frame { at: frame.at, bytes }));
    }
    assert_lists_the_healthy_sample(e2shark(&["transactions"]).reading(&Capture { link_type, frames }), name);
}

fn ip_packet(frame: &[u8]) -> &[u8] {
    &frame[ETHERNET_HEADER..]
}

struct Ipv4Header<'a> {
    protocol: IpNumber,
    flags_and_offset: u16,
    addresses: &'a [u8],
}

impl Ipv4Header<'_> {
    fn around(self, payload: &[u8]) -> Vec<u8> {
        let length = ((IPV4_HEADER + payload.len()) as u16).to_be_bytes();
        let fragment = self.flags_and_offset.to_be_bytes();
        [&[0x45, 0][..], &length, &[0, 7], &fragment, &[64, self.protocol.0, 0, 0], self.addresses, payload]
            .concat()
    }
}

fn ipv4_tunnel(protocol: IpNumber, header: &[u8], inner: &[u8]) -> Vec<u8> {
    Ipv4Header { protocol, flags_and_offset: 0, addresses: &TUNNEL_ENDS }.around(&[header, inner].concat())
}

fn ipv6(next_header: IpNumber, extension: [u8; 8], payload: &[u8]) -> Vec<u8> {
    let addresses = [1, 2].map(|host| (0x2001_0DB8_u128 << 96 | host).to_be_bytes()).concat();
    let length = ((extension.len() + payload.len()) as u16).to_be_bytes();
    [&[0x60, 0, 0, 0], &length[..], &[next_header.0, 64], &addresses, &extension, payload].concat()
}

#[test]
fn each_link_type_is_read() {
    let read = |name, link_type, header: &[u8]| {
        assert_reads(name, link_type, |frame| vec![[header, ip_packet(frame)].concat()]);
    };
    read("raw IP", LinkType::RawIp, &[]);
    read("BSD loopback", LinkType::Null, &[2, 0, 0, 0]);
    read("OpenBSD loopback", LinkType::Loop, &[0, 0, 0, 2]);
    read("PPP", LinkType::Ppp, &[0xFF, 3, 0, 0x21]);
    read("Cisco HDLC", LinkType::CiscoHdlc, &[0x0F, 0, 8, 0]);
    read("Frame Relay", LinkType::FrameRelay, &[0x18, 0x41, 3, 0xCC]);
    read("SLL", LinkType::LinuxCooked, b"\0\0\0\x01\0\x06........\x08\0");
    read("SLL2", LinkType::LinuxCooked2, b"\x08\0\0\0\0\0\0\x01\0\x01\0\x06........");
    read("SNAP", LinkType::Ethernet, b"............\x05\xdc\xaa\xaa\x03\0\0\0\x08\0");
    read("two VLAN tags", LinkType::Ethernet, b"............\x88\xa8\0\x01\x81\0\0\x02\x08\0");
    read("MPLS", LinkType::Ethernet, b"............\x88\x47\0\0\x01\x40");
    read("PPPoE", LinkType::Ethernet, b"............\x88\x64\x11\0\0\x01\0\0\0\x21");
}

#[test]
fn tunnels_of_ip_packets_are_opened() {
    let read = |name, wrap: fn(&[u8]) -> Vec<u8>| {
        assert_reads(name, LinkType::RawIp, |frame| vec![wrap(ip_packet(frame))]);
    };
    read("IP in IP", |packet| ipv4_tunnel(IpNumber::IPV4, &[], packet));
    read("GRE", |packet| ipv4_tunnel(IpNumber::GRE, &[0, 0, 8, 0], packet));
    read("IPv6 with options", |packet| {
        ipv6(IpNumber::IPV6_DESTINATION_OPTIONS, [IpNumber::IPV4.0, 0, 1, 4, 0, 0, 0, 0], packet)
    });
}

#[test]
fn tunnels_of_ethernet_frames_are_opened() {
    let read = |name, protocol, header: &[u8]| {
        assert_reads(name, LinkType::RawIp, |frame| vec![ipv4_tunnel(protocol, header, frame)]);
    };
    read("ERSPAN I", IpNumber::GRE, b"\0\0\x88\xbe");
    read("ERSPAN II", IpNumber::GRE, b"\x10\0\x88\xbe\0\0\0\x01\x10\0\0\x01\0\0\0\0");
    read("ERSPAN III", IpNumber::GRE, b"\0\0\x22\xeb\x20\0\0\x01\0\0\0\0\0\0\0\0");
    read("VXLAN", IpNumber::UDP, b"\0\0\x12\xb5\0\0\0\0\x08\0\0\0\0\0\x01\0");
    read("Geneve", IpNumber::UDP, b"\0\0\x17\xc1\0\0\0\0\0\0\x65\x58\0\0\x01\0");
}

#[test]
fn ipv4_fragments_join_when_the_last_comes_first() {
    const MORE_FRAGMENTS: u16 = 0x2000;
    const CUT: u16 = 16;
    assert_reads("IPv4 fragments", LinkType::RawIp, |frame| {
        let (header, segment) = ip_packet(frame).split_at(IPV4_HEADER);
        let (first, last) = segment.split_at(CUT.into());
        let header = |flags_and_offset| Ipv4Header {
            protocol: IpNumber::TCP,
            flags_and_offset,
            addresses: &header[12..],
        };
        vec![header(CUT / 8).around(last), header(MORE_FRAGMENTS).around(first)]
    });
}

#[test]
fn ipv6_fragments_join_when_the_last_comes_first() {
    const MORE_FRAGMENTS: u8 = 1;
    const CUT: u8 = 24;
    let fragment = |offset_and_flags, part: &[u8]| {
        ipv6(
            IpNumber::IPV6_FRAGMENTATION_HEADER,
            [IpNumber::IPV4.0, 0, 0, offset_and_flags, 0, 0, 0, 7],
            part,
        )
    };
    assert_reads("IPv6 fragments", LinkType::RawIp, |frame| {
        let (first, last) = ip_packet(frame).split_at(CUT.into());
        vec![fragment(CUT, last), fragment(MORE_FRAGMENTS, first)]
    });
}

#[test]
fn a_frame_check_sequence_is_no_data() {
    assert_reads("a trailer like a query's tag", LinkType::Ethernet, |frame| {
        vec![[frame, &[0xE2; 4]].concat()]
    });
}

#[test]
fn an_offloaded_segment_may_have_a_total_length_of_zero() {
    assert_reads("segmentation offload", LinkType::Ethernet, |frame| {
        let mut frame = frame.to_vec();
        frame[ETHERNET_HEADER..][2..4].fill(0);
        vec![frame]
    });
}
