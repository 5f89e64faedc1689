//! Tunnels and mirror-port encapsulations inside IP.

use super::{Layer, Rest, Skip, ip};

/// Peels the header of an IP protocol other than TCP and SCTP.
pub(super) fn enter(protocol: u8, rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    if let Some(next) = ip::extension(protocol, rest)? {
        return Ok(Layer::Protocol(next));
    }
    rest.0.wrapped = true;
    match protocol {
        4 | 41 => Ok(Layer::Ip),
        17 => udp(rest),
        47 => gre(rest),
        137 => Ok(Layer::EtherType(0x8847)),
        _ => Err(Skip::OtherProtocol),
    }
}

fn udp(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    let [_, _, high, low, ..] = *rest.take::<8>()?;
    match u16::from_be_bytes([high, low]) {
        // VXLAN, on its assigned port and on Linux's older default.
        4789 | 8472 => rest.skip(8).map(|()| Layer::Ethernet),
        // VXLAN-GPE names what it carries.
        4790 => match *rest.take::<8>()? {
            [flags, _, _, 1 | 2, ..] if flags & 4 != 0 => Ok(Layer::Ip),
            _ => Ok(Layer::Ethernet),
        },
        // Geneve.
        6081 => {
            let [options, _, high, low, ..] = *rest.take::<8>()?;
            rest.skip(usize::from(options & 0x3F) * 4)?;
            Ok(Layer::EtherType(u16::from_be_bytes([high, low])))
        }
        4754 => gre(rest),
        6635 => Ok(Layer::EtherType(0x8847)),
        9899 => Ok(Layer::Protocol(ip::SCTP)),
        _ => Err(Skip::OtherProtocol),
    }
}

fn gre(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    let [flags, more_flags, high, low] = *rest.take()?;
    let sequenced = flags & 0x10 != 0;
    let optional_words = [flags & 0xC0 != 0, flags & 0x20 != 0, sequenced, more_flags & 0x80 != 0];
    rest.skip(4 * optional_words.into_iter().filter(|present| *present).count())?;
    match u16::from_be_bytes([high, low]) {
        // ERSPAN II has a header and a sequence number; ERSPAN I has neither.
        0x88BE => rest.skip(if sequenced { 8 } else { 0 }).map(|()| Layer::Ethernet),
        // ERSPAN III, with an optional sub-header, around Ethernet or bare IP.
        0x22EB => {
            let [.., frame_type, last] = *rest.take::<12>()?;
            rest.skip(usize::from(last & 1) * 8)?;
            Ok(if frame_type >> 2 & 0x1F == 2 { Layer::Ip } else { Layer::Ethernet })
        }
        0..=1500 => Err(Skip::NotIp),
        kind => Ok(Layer::EtherType(kind)),
    }
}
