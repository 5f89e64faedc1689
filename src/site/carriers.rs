//! Which carrier each request was for. A failed request does not say, so it goes by earlier answers.

use std::hint::black_box;
use std::slice;

use super::carrier_names::CarrierNames;
use crate::base::Map;
use crate::base::limits::{CARRIERS_OF_MPC, KEYS};
use crate::base::notices::Notices;
use crate::codec::digits::Digits;
use crate::pairing::{Carrier, Transaction};
use crate::transport::Node;

pub struct Carriers {
    names: CarrierNames,
    by_key: Map<Digits, Carrier>,
    /// The company IDs that each MPC has sent.
    by_mpc: Map<Node, Vec<Carrier>>,
    notices: Notices,
}

impl Carriers {
    pub fn new(names: &CarrierNames, notices: &Notices) -> Self {
        Self {
            names: names.clone(),
            by_key: Map::default(),
            by_mpc: Map::default(),
            notices: notices.clone(),
        }
    }

    /// The configured name, else the company ID in the answer, else the last for its ESRK, else the
    /// only one that its MPC has sent. It knows only the transactions that came before.
    pub fn carrier_of(&mut self, transaction: &Transaction) -> Option<Carrier> {
        let mpc = transaction.mpc()?.node;
        let key = transaction.parameters.esrk;
        let named = self.names.of(mpc).cloned();
        let company = transaction.parameters.company_id.as_ref().and_then(Carrier::of_company);
        if let Some(company) = &company {
            self.learn(mpc, key, named.as_ref().unwrap_or(company));
        }
        let by_key = || self.by_key.get(&key?);
        named.or(company).or_else(|| by_key().or_else(|| self.only_one_of(mpc)).cloned())
    }

    /// Brings what is known of these keys into the cache.
    pub fn prefetch(&self, keys: &[Digits]) {
        for key in keys {
            black_box(self.by_key.get(key));
        }
    }

    /// The carrier that the configuration names for the MPC, or else every one that it has sent.
    pub fn served_by(&self, mpc: Node) -> &[Carrier] {
        let sent = || self.by_mpc.get(&mpc).map_or(&[][..], Vec::as_slice);
        self.names.of(mpc).map_or_else(sent, slice::from_ref)
    }

    pub fn only_one_of(&self, mpc: Node) -> Option<&Carrier> {
        if let [only] = self.served_by(mpc) { Some(only) } else { None }
    }

    fn learn(&mut self, mpc: Node, key: Option<Digits>, carrier: &Carrier) {
        let is_full = self.by_key.len().max(self.by_mpc.len()) >= KEYS.max;
        if is_full {
            self.notices.reached(&KEYS);
        }
        if let Some(key) = key.filter(|key| !is_full || self.by_key.contains_key(key)) {
            self.by_key.insert(key, carrier.clone());
        }
        if is_full && !self.by_mpc.contains_key(&mpc) {
            return;
        }
        let sent = self.by_mpc.entry(mpc).or_default();
        if sent.contains(carrier) {
            return;
        }
        if sent.len() >= CARRIERS_OF_MPC.max {
            return self.notices.reached(&CARRIERS_OF_MPC);
        }
        sent.push(carrier.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::RequestType::Initial;
    use crate::codec::parameters::Identifier;
    use crate::pairing::examples::{mpc, request};

    fn carrier(carriers: &mut Carriers, key: &str, company: Option<&str>) -> Option<String> {
        let mut transaction = request(0, Initial, key);
        transaction.parameters.company_id = company.map(|company| Identifier::new(company.as_bytes()));
        carriers.carrier_of(&transaction).map(|carrier| carrier.to_string())
    }

    #[test]
    fn a_failed_request_goes_by_its_key_and_then_by_an_mpc_with_one_company() {
        let carriers = &mut Carriers::new(&CarrierNames::default(), &Notices::default());
        assert_eq!(carrier(carriers, "7205550101", None), None);
        assert_eq!(carrier(carriers, "7205550101", Some("ALPHA")).unwrap(), "ALPHA");
        assert_eq!(carrier(carriers, "7205550102", None).unwrap(), "ALPHA");
        assert_eq!(carrier(carriers, "7205550103", Some("BRAVO")).unwrap(), "BRAVO");
        assert_eq!(carrier(carriers, "7205550101", None).unwrap(), "ALPHA");
        assert_eq!(carrier(carriers, "7205550102", None), None);
        assert_eq!(carriers.served_by(mpc(1)), ["ALPHA", "BRAVO"].map(Carrier::named));
    }

    #[test]
    fn a_configured_name_outranks_every_company_id() {
        let mut names = CarrierNames::default();
        names.add("198.51.100.1".parse().unwrap(), Carrier::named("Alpha Mobile")).unwrap();
        let carriers = &mut Carriers::new(&names, &Notices::default());
        assert_eq!(carrier(carriers, "7205550101", None).unwrap(), "Alpha Mobile");
        assert_eq!(carrier(carriers, "7205550101", Some("BRAVO")).unwrap(), "Alpha Mobile");
        assert_eq!(carriers.served_by(mpc(1)), [Carrier::named("Alpha Mobile")]);
    }
}
