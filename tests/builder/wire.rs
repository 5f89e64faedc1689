//! An encoder that shares nothing with the decoder.

pub const ADDRESS: &str =
    "<CEL>412</CEL><SEC>2</SEC><HNO>100</HNO><STN>EXAMPLE</STN><STS>DR</STS><MCN>ANYTOWN</MCN><STA>CO</STA>";
pub const CELL_SECTOR: u8 = 6;
pub const AGPS: u8 = 18;

/// `tag` is the tag's octets as one number.
pub fn tlv(tag: u32, value: &[u8]) -> Vec<u8> {
    let tag = tag.to_be_bytes().into_iter().skip_while(|octet| *octet == 0);
    let length = if value.len() < 128 {
        vec![value.len() as u8]
    } else {
        vec![0x82, (value.len() >> 8) as u8, value.len() as u8]
    };
    tag.chain(length).chain(value.iter().copied()).collect()
}

pub fn bcd(number: &str) -> Vec<u8> {
    number
        .as_bytes()
        .chunks(2)
        .map(|pair| pair.iter().rfold(0, |octet, digit| octet << 4 | (digit - b'0')))
        .collect()
}

pub fn digits(tag: u32, kind: u8, number: &str) -> Vec<u8> {
    tlv(tag, &[vec![kind, 0, 0x21, number.len() as u8], bcd(number)].concat())
}

fn package(tag: u32, tid: u64, component: &[u8]) -> Vec<u8> {
    tlv(tag, &[tlv(0xC7, &(tid as u32).to_be_bytes()), tlv(0xE8, component)].concat())
}

pub fn query(tid: u64, component: &[u8]) -> Vec<u8> {
    package(0xE2, tid, component)
}

pub fn response(tid: u64, component: &[u8]) -> Vec<u8> {
    package(0xE4, tid, component)
}

pub fn invoke(operation: [u8; 2], parameters: &[Vec<u8>]) -> Vec<u8> {
    tlv(0xE9, &[tlv(0xCF, &[1]), tlv(0xD1, &operation), tlv(0xF2, &parameters.concat())].concat())
}

pub fn result(parameters: &[Vec<u8>]) -> Vec<u8> {
    tlv(0xEA, &[tlv(0xCF, &[1]), tlv(0xF2, &parameters.concat())].concat())
}

pub fn error(code: u8) -> Vec<u8> {
    tlv(0xEB, &[tlv(0xCF, &[1]), tlv(0xD4, &[code]), tlv(0xF2, &[])].concat())
}

pub fn request(kind: u8, esrk: &str) -> Vec<u8> {
    let key = if esrk.is_empty() { tlv(0xC2, &[]) } else { digits(0xC2, 4, esrk) };
    invoke([1, 1], &[tlv(0xC0, b"ALI1"), tlv(0xC1, &[kind]), key])
}

/// A circle with the uncertainty code `k`, at 90% confidence.
pub fn circle(latitude: f64, longitude: f64, k: u8) -> Vec<u8> {
    let north = ((latitude * f64::from(1 << 23) / 90.0) as u32).to_be_bytes();
    let east = ((longitude * f64::from(1 << 24) / 360.0).floor() as i32).to_be_bytes();
    [&[3, 0x81], &north[1..], &east[1..], &[k, 90]].concat()
}

pub fn time(at: u64) -> Vec<u8> {
    [&[26, 3, 14], &(522_000 + at as u32 / 100).to_be_bytes()[1..]].concat()
}

/// The parameters of a conforming answer: result, position, callback, ESRD, company and address.
pub fn located(at: u64, source: u8, callback: &str) -> Vec<Vec<u8>> {
    let shape = circle(40.1506, -105.1419, if source == CELL_SECTOR { 57 } else { 12 });
    let position = [tlv(0xC0, &time(at)), tlv(0xC1, &shape), tlv(0xC2, &[source])].concat();
    vec![
        tlv(0xC0, &[1]),
        tlv(0xE1, &position),
        digits(0xC2, 2, callback),
        digits(0xC3, 4, "7205550190"),
        tlv(0xC8, b"ACME"),
        tlv(0xCE, ADDRESS.as_bytes()),
    ]
}
