//! The addresses at the ends of a link.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::net::{IpAddr, SocketAddr};

use crate::base::limits::DIGITS;
use crate::codec::Variant;
use crate::codec::digits::Digits;
use crate::redact::Redactor;

const FILLER: u8 = 0x0F;
const HIGHEST_ITU_POINT_CODE: u32 = 0x3FFF;
const ITU_POINT_CODE_DIGITS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Ip(IpAddr),
    PointCode(u32, Variant),
    Title(Title),
}

/// The digits of a global title, two to an octet and the first one high, so that titles sort as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Title {
    packed: [u8; DIGITS.max / 2],
    count: u8,
}

impl Title {
    /// None without digits, or with only zeros.
    pub fn new(digits: impl IntoIterator<Item = u8>) -> Option<Self> {
        let mut title = Self { packed: [0; _], count: 0 };
        for (index, digit) in digits.into_iter().take(DIGITS.max).enumerate() {
            title.packed[index / 2] |= if index % 2 == 0 { digit << 4 } else { digit & 0x0F };
            title.count += 1;
        }
        title.digits().any(|digit| digit != 0).then_some(title)
    }

    /// At most `count` digits, the low nibble first, up to any filler.
    pub(super) fn from_bcd(bytes: &[u8], count: usize) -> Option<Self> {
        let nibbles = bytes.iter().flat_map(|byte| [byte & 0x0F, byte >> 4]);
        Self::new(nibbles.take(count).take_while(|nibble| *nibble != FILLER))
    }

    /// Its digits written over those of `original`, whose filler stays.
    pub(super) fn to_bcd(self, original: &[u8]) -> Vec<u8> {
        let mut digits = self.digits();
        let mut next = |nibble: u8| digits.next().unwrap_or(if nibble == FILLER { FILLER } else { 0 });
        original.iter().map(|byte| next(byte & 0x0F) | next(byte >> 4) << 4).collect()
    }

    fn digits(self) -> impl Iterator<Item = u8> {
        self.packed.into_iter().flat_map(|byte| [byte >> 4, byte & 0x0F]).take(self.count.into())
    }
}

impl Node {
    pub fn is_title(self) -> bool {
        matches!(self, Self::Title(_))
    }

    /// A point code or a global title, as it is shown. Digits too many for a point code are a title.
    pub fn parse_ss7(text: &str) -> Option<Self> {
        if let [network, cluster, member] = text.split('-').collect::<Vec<_>>()[..] {
            let octets = [0, network.parse().ok()?, cluster.parse().ok()?, member.parse().ok()?];
            return Some(Self::PointCode(u32::from_be_bytes(octets), Variant::Ansi));
        }
        let digits = match text.strip_prefix("gt:") {
            Some(digits) => digits,
            None if text.len() > ITU_POINT_CODE_DIGITS => text,
            None => {
                let code = text.parse().ok().filter(|code| *code <= HIGHEST_ITU_POINT_CODE)?;
                return Some(Self::PointCode(code, Variant::Itu));
            }
        };
        let digits: Option<Vec<_>> = digits.chars().map(|digit| Some(digit.to_digit(10)? as u8)).collect();
        Title::new(digits?).map(Self::Title)
    }

    pub fn redacted(self, redactor: &Redactor) -> Self {
        let Self::Title(title) = self else { return self };
        let pseudonym = Digits::from_nibbles(title.digits()).map(|number| redactor.number(number));
        pseudonym.and_then(|number| Title::new(number.nibbles())).map_or(self, Self::Title)
    }
}

/// Every message is looked up by its nodes, so each is hashed as one number.
impl Hash for Node {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Ip(IpAddr::V4(address)) => state.write_u32(address.to_bits()),
            Self::Ip(IpAddr::V6(address)) => state.write_u128(address.to_bits()),
            Self::PointCode(code, _) => state.write_u32(*code),
            Self::Title(title) => state.write(&title.packed),
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Ip(address) => address.fmt(f),
            Self::PointCode(code, Variant::Ansi) => {
                write!(f, "{}-{}-{}", code >> 16, code >> 8 & 0xFF, code & 0xFF)
            }
            Self::PointCode(code, Variant::Itu) => code.fmt(f),
            Self::Title(title) => {
                f.write_str("gt:")?;
                title.digits().try_for_each(|digit| write!(f, "{digit:x}"))
            }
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
            Node::PointCode(..) | Node::Title(_) => None,
        }
    }
}
