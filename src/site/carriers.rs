//! Which carrier each request was for. A failed request does not say, so it goes by earlier answers.

use std::hint::black_box;
use std::slice;

use super::carrier_names::CarrierNames;
use crate::base::limits::{CARRIERS_OF_MPC, KEYS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::base::{DenseMap, Map};
use crate::codec::digits::Digits;
use crate::pairing::{Carrier, Transaction};
use crate::transport::Node;

/// A small site may use a key once a month, so a table of no more than this forgets nothing.
const FEW: usize = 2000;
const SWEEP_PERIOD: Elapsed = Elapsed::minutes(60);
const DAY_MINUTES: i64 = 24 * 60;
const KEY_IDLE_TIME: Elapsed = Elapsed::minutes(DAY_MINUTES);
/// Longer than a pair that is gone is remembered.
const MPC_IDLE_TIME: Elapsed = Elapsed::minutes(3 * DAY_MINUTES);
/// An MPC that has named only other carriers for this long no longer serves one.
const COMPANY_IDLE_TIME: Elapsed = Elapsed::minutes(30 * DAY_MINUTES);

struct KeyCarrier {
    carrier: Carrier,
    last_used: Time,
}

/// The company IDs that an MPC has sent.
#[derive(Default)]
struct Companies {
    carriers: Vec<Carrier>,
    /// For each of those.
    last_sent: Vec<Time>,
    last_asked: Time,
}

impl Companies {
    fn drop_former_carriers(&mut self) {
        let Some(latest) = self.last_sent.iter().copied().max() else { return };
        while let Some(index) = self.last_sent.iter().position(|sent| latest - *sent > COMPANY_IDLE_TIME) {
            self.carriers.remove(index);
            self.last_sent.remove(index);
        }
    }
}

pub struct Carriers {
    names: CarrierNames,
    by_key: DenseMap<Digits, KeyCarrier>,
    by_mpc: Map<Node, Companies>,
    /// That of the present transaction.
    now: Time,
    last_sweep: Time,
    notices: Notices,
}

impl Carriers {
    pub fn new(names: &CarrierNames, notices: &Notices) -> Self {
        Self {
            names: names.clone(),
            by_key: DenseMap::default(),
            by_mpc: Map::default(),
            now: Time::MIN,
            last_sweep: Time::MIN,
            notices: notices.clone(),
        }
    }

    /// The configured name, else the company ID in the answer, else the last for its ESRK, else the
    /// only one that its MPC has sent. It knows only the transactions that came before.
    pub fn carrier_of(&mut self, transaction: &Transaction) -> Option<Carrier> {
        let mpc = transaction.mpc()?.node;
        self.advance_to(transaction.time());
        let key = transaction.parameters.esrk;
        let named = self.names.of(mpc).cloned();
        if let Some(company) = transaction.parameters.company_id.as_ref().and_then(Carrier::of_company) {
            let carrier = named.unwrap_or(company);
            self.learn(mpc, key, &carrier);
            return Some(carrier);
        }
        if let Some(companies) = self.by_mpc.get_mut(&mpc) {
            companies.last_asked = self.now;
        }
        named.or_else(|| self.recall(key?)).or_else(|| self.only_one_of(mpc).cloned())
    }

    fn recall(&mut self, key: Digits) -> Option<Carrier> {
        let known = self.by_key.get_mut(&key)?;
        known.last_used = self.now;
        Some(known.carrier.clone())
    }

    fn advance_to(&mut self, now: Time) {
        self.now = now;
        if (now - self.last_sweep).abs() < SWEEP_PERIOD {
            return;
        }
        // One damaged timestamp must not empty the tables, so ages are measured from the sweep before.
        let then = std::mem::replace(&mut self.last_sweep, now).min(now);
        if self.by_key.len() > FEW {
            self.by_key.retain(|_, known| then - known.last_used <= KEY_IDLE_TIME);
        }
        if self.by_mpc.len() > FEW {
            self.by_mpc.retain(|_, companies| then - companies.last_asked <= MPC_IDLE_TIME);
        }
        self.by_mpc.values_mut().for_each(Companies::drop_former_carriers);
    }

    /// Brings what is known of these keys into the cache.
    pub fn prefetch(&self, keys: &[Digits]) {
        for key in keys {
            black_box(self.by_key.get(key));
        }
    }

    /// The carrier that the configuration names for the MPC, or else every one that it has sent.
    pub fn served_by(&self, mpc: Node) -> &[Carrier] {
        let sent = || self.by_mpc.get(&mpc).map_or(&[][..], |companies| &companies.carriers);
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
            self.by_key.insert(key, KeyCarrier { carrier: carrier.clone(), last_used: self.now });
        }
        if is_full && !self.by_mpc.contains_key(&mpc) {
            return;
        }
        let sent = self.by_mpc.entry(mpc).or_default();
        sent.last_asked = self.now;
        if let Some(index) = sent.carriers.iter().position(|known| known == carrier) {
            sent.last_sent[index] = self.now;
            return;
        }
        if sent.carriers.len() >= CARRIERS_OF_MPC.max {
            return self.notices.reached(&CARRIERS_OF_MPC);
        }
        sent.carriers.push(carrier.clone());
        sent.last_sent.push(self.now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::RequestType::Initial;
    use crate::codec::parameters::Identifier;
    use crate::pairing::examples::{mpc, request};

    fn carrier(carriers: &mut Carriers, key: &str, company: Option<&str>) -> Option<String> {
        carrier_at(0, carriers, key, company)
    }

    fn carrier_at(hour: i64, carriers: &mut Carriers, key: &str, company: Option<&str>) -> Option<String> {
        let mut transaction = request(hour * 3600, Initial, key);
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
    fn only_a_site_with_many_keys_forgets_one_that_is_unused_for_a_day() {
        for (other_keys, expected) in [(10, Some("ALPHA")), (FEW, None)] {
            let carriers = &mut Carriers::new(&CarrierNames::default(), &Notices::default());
            carrier(carriers, "7205550101", Some("ALPHA"));
            for number in 0..other_keys {
                carrier(carriers, &format!("{}55501{:02}", 200 + number / 100, number % 100), Some("BRAVO"));
            }
            for hour in 1..=26 {
                assert_eq!(carrier_at(hour, carriers, "2005550100", None).unwrap(), "BRAVO");
            }
            assert_eq!(carrier_at(26, carriers, "7205550101", None).as_deref(), expected);
        }
    }

    #[test]
    fn an_mpc_no_longer_serves_a_carrier_after_a_month_of_naming_only_another() {
        let carriers = &mut Carriers::new(&CarrierNames::default(), &Notices::default());
        carrier(carriers, "7205550101", Some("ALPHA"));
        carrier_at(31 * 24, carriers, "7205550102", None);
        assert_eq!(carriers.served_by(mpc(1)), [Carrier::named("ALPHA")]);
        for hour in [32 * 24, 33 * 24] {
            carrier_at(hour, carriers, "7205550102", Some("BRAVO"));
        }
        assert_eq!(carriers.served_by(mpc(1)), [Carrier::named("BRAVO")]);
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
