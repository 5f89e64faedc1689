//! What capturing tools and switches put around a packet is read, extracted, or else named.

use crate::builder::sigtran::*;
use crate::builder::*;
use crate::run::e2shark;
use crate::sample_files::assert_lists_the_healthy_sample;

const ETHERNET_HEADER: usize = 14;
const TO_MPC: Route = Route { from: Node(1), to: Node(2) };

/// The healthy sample, with `header` in place of each Ethernet header.
fn healthy_behind(link_type: LinkType, header: &[u8]) -> Capture {
    let rewrap = |frame: Frame| Frame { bytes: [header, &frame.bytes[ETHERNET_HEADER..]].concat(), ..frame };
    Capture { link_type, frames: samples::healthy().frames.into_iter().map(rewrap).collect() }
}

/// The latencies in the capture, in its extract and in its redacted extract must all be `expected`.
#[track_caller]
fn assert_extracts(name: &str, capture: &Capture, expected: &[&str]) {
    let latencies = |file: &[u8]| {
        e2shark(&["transactions", "-Y", "latency_ms > 100"]).reading_bytes(file).rows(&["latency_ms"])
    };
    assert_eq!(latencies(&capture.pcap()), expected, "{name}");
    for flags in [&[][..], &["--redact"]] {
        let extract = e2shark(&["extract", "-Y", "esrk", "-w", "-"]).args(flags).reading(capture);
        assert_eq!(latencies(&extract.says("transaction").bytes()), expected, "{name} {flags:?}");
    }
}

#[test]
fn each_header_around_ip_is_read_and_extracted() {
    let read = |name, link_type, header: &[u8]| {
        let capture = healthy_behind(link_type, header);
        assert_lists_the_healthy_sample(e2shark(&["transactions"]).reading(&capture), name);
        assert_extracts(name, &capture, &["300.0", "2400.0"].repeat(3));
    };
    read("exported IP", LinkType::ExportedPdu, b"\0\x0c\0\x04ip\0\0\0\0\0\0");
    read("exported IP, unpadded", LinkType::ExportedPdu, b"\0\x0c\0\x02ip\0\0\0\0");
    read("NFLOG", LinkType::Nflog, b"\x02\0\0\0\x07\0\x0a\0e2\0\0\xff\0\x09\0");
    read("big-endian NFLOG", LinkType::Nflog, b"\x02\0\0\0\0\x07\0\x0ae2\0\0\0\xff\0\x09");
    read("PPI", LinkType::Ppi, b"\0\0\x0c\0\x01\0\0\0\x08\0\0\0............\x08\0");
    read("PPI around raw IP", LinkType::Ppi, b"\0\0\x08\0\x65\0\0\0");
    read("Juniper", LinkType::JuniperEthernet, b"MGC\0............\x08\0");
    read(
        "Juniper with no Ethernet header",
        LinkType::JuniperEthernet,
        b"MGC\x83\0\x03\x03\x01\x01\x02\0\0\0",
    );
    read("VN-Tag", LinkType::Ethernet, b"............\x89\x26\0\0\0\x21\x08\0");
    read("Cisco MetaData", LinkType::Ethernet, b"............\x89\x09\x01\x01\0\x01\0\x05\x08\0");
    read("802.1ah", LinkType::Ethernet, b"............\x88\xe7\0\0\x01\0............\x08\0");

    let ip = b"\x45\0\0\0\0\0\0\0\x40\x11\0\0\xcb\0\x71\x01\xcb\0\x71\x02";
    let udp = b"\xc3\x50\x90\x90\0\0\0\0";
    let tzsp = b"\x01\0\0\x01\0\x28\x04\0\0\0\x01\x01............\x08\0";
    read("TZSP", LinkType::RawIp, &[&ip[..], udp, tzsp].concat());
}

#[test]
fn ss7_without_a_transport_is_read_and_extracted() {
    let read = |name, link_type, header: &[u8], encode: fn(Route, &[u8]) -> Vec<u8>| {
        let asking = query(Tid(1), &esposreq(&request(Initial, ESRK)));
        let parameters = agps(CALLER).parameters(1.s()).without(result_tag::LOCATION);
        let answer = response(Tid(1), &return_result(&parameters));
        let frames = vec![
            Frame { at: 1.s(), bytes: [header, &encode(TO_MPC, &asking)].concat() },
            Frame { at: 1400.ms(), bytes: [header, &encode(TO_MPC.reversed(), &answer)].concat() },
        ];
        assert_extracts(name, &Capture { link_type, frames }, &["400.0"]);
    };
    read("exported MTP3", LinkType::ExportedPdu, b"\0\x0c\0\x04mtp3\0\0\0\0", ansi_mtp3);
    read("exported M3UA", LinkType::ExportedPdu, b"\0\x0c\0\x04m3ua\0\0\0\0", |route, package| {
        m3ua(route, &unitdata(Unitdata::Udt, route, package))
    });
    // The length is 256, so that its first octet alone would mean fill-in.
    read("extended MTP2", LinkType::Mtp2WithPseudoHeader, b"\0\x01\0\0\x2b\x81\x2c\x81\0\x01", ansi_mtp3);
}

/// Standard error must name the header and the remedy, and the summary must not blame a filter.
#[track_caller]
fn assert_names(capture: &Capture, header: &str) {
    let summary = e2shark(&["summary"]).reading(capture).says(header).says("tshark -r IN -U IP").text();
    assert!(summary.contains("No E2 found") && !summary.contains("filter"), "{summary}");
}

#[test]
fn what_is_not_read_is_named() {
    assert_names(&healthy_behind(LinkType::Private, &[]), "link type 147");
    assert_names(&healthy_behind(LinkType::Ppi, b"\0\0\x08\0\x69\0\0\0"), "link type 105");
    assert_names(&healthy_behind(LinkType::ExportedPdu, b"\0\x0c\0\x04sip\0\0\0\0\0"), "link type 252");
    assert_names(
        &healthy_behind(LinkType::Ethernet, b"............\x81\0\0\x01\x88\xb5"),
        "EtherType 0x88b5",
    );
}

#[test]
fn what_every_network_carries_gets_no_warning() {
    let mut capture = samples::healthy();
    for header in [b"............\x08\x06", b"............\x88\xcc"] {
        capture.frames.extend(healthy_behind(LinkType::Ethernet, header).frames);
    }
    assert_lists_the_healthy_sample(e2shark(&["transactions"]).reading(&capture), "with ARP and LLDP");
}

#[test]
fn a_link_with_only_errors_is_not_said_to_have_no_data() {
    let (scenario, link) = one_link();
    for tid in 1..=3 {
        link.at(1.s() * tid).send(Mpc, &response(Tid(tid), &return_error(UnrecognizedKey as u8)));
    }
    let summary = e2shark(&["summary"]).reading(&scenario.capture()).text();
    assert!(summary.contains("Other signalling was seen") && !summary.contains("No TCP"), "{summary}");
}
