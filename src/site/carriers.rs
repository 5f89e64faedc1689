//! Which carrier each request was for. A failed request does not say, so it goes by earlier answers.

use crate::base::Map;
use crate::base::limits::KEYS;
use crate::base::notices::Notices;
use crate::codec::digits::Digits;
use crate::codec::parameters::Identifier;
use crate::pairing::Transaction;
use crate::transport::Node;

/// The company IDs that one MPC has sent.
enum CompaniesSent {
    One(Identifier),
    Several,
}

pub struct Carriers {
    by_key: Map<Digits, Identifier>,
    by_mpc: Map<Node, CompaniesSent>,
    notices: Notices,
}

impl Carriers {
    pub fn new(notices: &Notices) -> Self {
        Self { by_key: Map::default(), by_mpc: Map::default(), notices: notices.clone() }
    }

    /// The company ID in the answer, else the last for its ESRK, else the only one that its MPC has
    /// sent. It knows only the transactions that came before.
    pub fn carrier_of(&mut self, transaction: &Transaction) -> Option<Identifier> {
        let mpc = transaction.mpc()?.node;
        let key = transaction.parameters.esrk;
        let company = transaction.parameters.company_id.as_ref();
        if let Some(company) = company.filter(|company| !company.is_empty() && company.is_printable()) {
            self.learn(mpc, key, company);
            return Some(company.clone());
        }
        let only_company = || match self.by_mpc.get(&mpc)? {
            CompaniesSent::One(company) => Some(company),
            CompaniesSent::Several => None,
        };
        key.and_then(|key| self.by_key.get(&key)).or_else(only_company).cloned()
    }

    fn learn(&mut self, mpc: Node, key: Option<Digits>, company: &Identifier) {
        let is_full = self.by_key.len().max(self.by_mpc.len()) >= KEYS.max;
        if is_full {
            self.notices.reached(&KEYS);
        }
        if let Some(key) = key.filter(|key| !is_full || self.by_key.contains_key(key)) {
            self.by_key.insert(key, company.clone());
        }
        if is_full && !self.by_mpc.contains_key(&mpc) {
            return;
        }
        let sent = self.by_mpc.entry(mpc).or_insert_with(|| CompaniesSent::One(company.clone()));
        if matches!(sent, CompaniesSent::One(only) if only != company) {
            *sent = CompaniesSent::Several;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::request;

    #[test]
    fn a_failed_request_goes_by_its_key_and_then_by_an_mpc_with_one_company() {
        let mut carriers = Carriers::new(&Notices::default());
        let mut carrier = |key, company: Option<&str>| {
            let mut transaction = request(0, Initial, key);
            transaction.parameters.company_id = company.map(|company| Identifier::new(company.as_bytes()));
            carriers.carrier_of(&transaction).map(|name| String::from_utf8(name.to_vec()).unwrap())
        };
        assert_eq!(carrier("7205550101", None), None);
        assert_eq!(carrier("7205550101", Some("ALPHA")).unwrap(), "ALPHA");
        assert_eq!(carrier("7205550102", None).unwrap(), "ALPHA");
        assert_eq!(carrier("7205550103", Some("BRAVO")).unwrap(), "BRAVO");
        assert_eq!(carrier("7205550101", None).unwrap(), "ALPHA");
        assert_eq!(carrier("7205550102", None), None);
    }
}
