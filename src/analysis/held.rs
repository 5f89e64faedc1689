//! Messages that wait for their transactions, which say whether they are wanted and what in them is private.

use std::collections::hash_map::Entry;

use crate::base::Map;
use crate::codec::PrivateNumbers;
use crate::pairing::{DecodedMessage, Transaction};
use crate::query::records::message::MessageRecord;
use crate::transport::MessageNumber;

/// Every request settles in the end, so the limit on pending requests bounds these too.
#[derive(Default)]
pub struct HeldMessages {
    by_number: Map<MessageNumber, HeldMessage>,
}

pub struct HeldMessage {
    pub number: MessageNumber,
    pub records: Vec<MessageRecord>,
    pub is_wanted: bool,
    unsettled: usize,
    private_numbers: PrivateNumbers,
}

impl HeldMessages {
    /// Only for a message that is part of a transaction.
    pub fn hold(&mut self, decoded: &DecodedMessage<'_>, records: Vec<MessageRecord>, is_wanted: bool) {
        let number = decoded.message.number;
        let unsettled = decoded.transaction_count();
        let private_numbers = PrivateNumbers::Known(Vec::new());
        self.by_number.insert(number, HeldMessage { number, records, is_wanted, unsettled, private_numbers });
    }

    /// The messages that waited only for this transaction, the request first.
    pub fn release(&mut self, transaction: &Transaction, is_wanted: bool) -> Vec<HeldMessage> {
        let mut released = Vec::new();
        for number in transaction.messages() {
            let Entry::Occupied(mut entry) = self.by_number.entry(number) else { continue };
            let held = entry.get_mut();
            held.is_wanted |= is_wanted;
            held.private_numbers.add(&transaction.parameters);
            held.unsettled -= 1;
            if held.unsettled == 0 {
                for record in &mut held.records {
                    record.private_numbers.clone_from(&held.private_numbers);
                }
                released.push(entry.remove());
            }
        }
        released
    }
}
