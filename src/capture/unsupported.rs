//! Names the formats that people mistake for captures, with the remedy for each.

use super::error::ReadError;
use crate::base::text::Hex;

/// Enough of a file for [`diagnose`].
pub const DIAGNOSIS_BYTES: usize = 512;

const EDITCAP: &str = "convert it with `editcap -F pcapng IN OUT.pcapng`";
const UNPACK: &str = "unpack it and give the files or their folder";
/// ETL has no magic number, but its first event has a known header at this offset.
const ETL_EVENT_AT: usize = 72;

struct Signature {
    at: usize,
    magic: &'static [u8],
    format: &'static str,
    remedy: &'static str,
}

const NETMON: &str = "a Microsoft Network Monitor (NetMon) capture";
const NETTL: &str = "an HP-UX nettl trace";
const UNZIP: &str = "unzip it and give the files or their folder";
const SIGNATURES: &[Signature] = &[
    Signature { at: 0, magic: b"GMBU", format: NETMON, remedy: EDITCAP },
    Signature { at: 0, magic: b"RTSS", format: NETMON, remedy: EDITCAP },
    Signature { at: 0, magic: b"TRSNIFF data", format: "a Sniffer capture", remedy: EDITCAP },
    Signature { at: 0, magic: b"XCP\0", format: "a NetXRay capture", remedy: EDITCAP },
    Signature { at: 0, magic: b"\x7fver", format: "an OmniPeek capture", remedy: EDITCAP },
    Signature { at: 0, magic: b"iptrace ", format: "an AIX iptrace capture", remedy: EDITCAP },
    Signature { at: 0, magic: b"TR\0\x64\0\0\0\0\0\0\0\x80", format: NETTL, remedy: EDITCAP },
    Signature { at: 0, magic: b"\0\0\0\x01\0\0\0\0\0\x07\xd0\0", format: NETTL, remedy: EDITCAP },
    Signature { at: 0, magic: b"PK\x03\x04", format: "a zip archive", remedy: UNZIP },
    Signature { at: 0, magic: b"7z\xbc\xaf\x27\x1c", format: "a 7-Zip archive", remedy: UNPACK },
    Signature { at: 0, magic: b"Rar!", format: "a RAR archive", remedy: UNPACK },
    Signature { at: 257, magic: b"ustar", format: "a tar archive", remedy: UNPACK },
];

/// Whether the format with this remedy holds other files, rather than packets.
pub fn is_archive(remedy: &str) -> bool {
    [UNPACK, UNZIP].contains(&remedy)
}

/// Why a file with this start and name is no capture that can be read.
pub fn diagnose(start: &[u8], name: &str) -> ReadError {
    if start.is_empty() {
        return ReadError::Empty;
    }
    let holds = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    if let Some(known) = SIGNATURES.iter().find(|known| holds(known.at, known.magic)) {
        return ReadError::Unsupported { format: known.format, remedy: known.remedy };
    }
    let has_etl_event = holds(ETL_EVENT_AT, b"\x02\x00\x02\xc0") || holds(ETL_EVENT_AT, b"\x02\x00\x01\xc0");
    if has_etl_event || name.to_ascii_lowercase().ends_with(".etl") {
        return ReadError::Unsupported {
            format: "a Windows event trace (ETL)",
            remedy: "convert it with `pktmon etl2pcap IN.etl` or etl2pcapng",
        };
    }
    ReadError::Foreign(Hex(&start[..start.len().min(4)]).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_counts_before_the_name() {
        let said = |start: &[u8], name| diagnose(start, name).to_string();
        assert!(said(b"PK\x03\x04", "trace.etl").contains("a zip archive"));
        assert!(said(b"text", "TRACE.ETL").contains("(ETL)"));
        assert!(said(b"text", "notes").starts_with("not a capture"));
        assert_eq!(said(b"", "trace.etl"), "the input is empty");
    }
}
