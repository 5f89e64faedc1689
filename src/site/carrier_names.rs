//! The carriers that the configuration names, by the addresses of their MPCs.

use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;

use crate::pairing::Carrier;
use crate::redact::Redactor;
use crate::transport::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MpcAddress {
    Network(IpNet),
    /// A point code or a global title.
    Ss7(Node),
}

impl MpcAddress {
    fn covers(self, mpc: Node) -> bool {
        match self {
            Self::Network(network) => matches!(mpc, Node::Ip(address) if network.contains(&address)),
            Self::Ss7(node) => node == mpc,
        }
    }

    fn narrowness(self) -> u8 {
        match self {
            Self::Network(network) => network.prefix_len(),
            Self::Ss7(_) => u8::MAX,
        }
    }
}

impl FromStr for MpcAddress {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let network = text.parse::<IpNet>().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        let network = network.ok().map(|network| Self::Network(network.trunc()));
        network.or_else(|| Node::parse_ss7(text).map(Self::Ss7)).ok_or_else(|| {
            format!(
                "\"{text}\" is not an MPC's address; write it like \"198.51.100.7\", \"198.51.100.0/28\", \
                 \"4-5-6\" or \"gt:3035550100\""
            )
        })
    }
}

#[derive(Clone, Debug)]
struct NamedMpcs {
    address: MpcAddress,
    carrier: Carrier,
}

#[derive(Clone, Debug, Default)]
pub struct CarrierNames(Vec<NamedMpcs>);

impl CarrierNames {
    pub fn add(&mut self, address: MpcAddress, carrier: Carrier) -> Result<(), String> {
        if let Some(other) = self.0.iter().find(|named| named.address == address && named.carrier != carrier)
        {
            return Err(format!("this address is listed under both {} and {carrier}", other.carrier));
        }
        self.0.push(NamedMpcs { address, carrier });
        Ok(())
    }

    /// Global titles are redacted as they are read, so these must be too.
    pub fn redact_titles(&mut self, redactor: &Redactor) {
        for named in &mut self.0 {
            if let MpcAddress::Ss7(node) = &mut named.address {
                *node = node.redacted(redactor);
            }
        }
    }

    /// The narrowest address that covers the MPC decides.
    pub fn of(&self, mpc: Node) -> Option<&Carrier> {
        let covering = self.0.iter().filter(|named| named.address.covers(mpc));
        covering.max_by_key(|named| named.address.narrowness()).map(|named| &named.carrier)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{esme, mpc};

    fn add(names: &mut CarrierNames, address: &str, name: &str) -> Result<(), String> {
        names.add(address.parse()?, Carrier::named(name))
    }

    #[test]
    fn the_narrowest_address_names_the_carrier() {
        let mut names = CarrierNames::default();
        add(&mut names, "198.51.100.7", "Bravo").unwrap();
        add(&mut names, "198.51.100.0/28", "Alpha").unwrap();
        assert_eq!(names.of(mpc(7)), Some(&Carrier::named("Bravo")));
        assert_eq!(names.of(mpc(15)), Some(&Carrier::named("Alpha")));
        assert_eq!([names.of(mpc(16)), names.of(esme(7))], [None, None]);
    }

    #[test]
    fn one_address_cannot_have_two_names() {
        let mut names = CarrierNames::default();
        add(&mut names, "198.51.100.7", "Alpha").unwrap();
        assert!(add(&mut names, "198.51.100.7/32", "Bravo").unwrap_err().contains("both Alpha and Bravo"));
    }

    #[test]
    fn ss7_nodes_are_written_as_they_are_shown() {
        for text in ["4-5-6", "16383", "gt:3035550100"] {
            let Ok(MpcAddress::Ss7(node)) = text.parse() else { panic!("{text}") };
            assert_eq!(node.to_string(), text);
        }
        assert_eq!("3035550100".parse::<MpcAddress>(), "gt:3035550100".parse());
        for text in ["", "4-5-256", "4-5", "16384", "gt:", "gt:12x", "mpc.example"] {
            assert!(text.parse::<MpcAddress>().is_err(), "{text}");
        }
    }
}
