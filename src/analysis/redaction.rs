//! What each record hides under redaction. Records are selected first, on their true values.

use crate::calls::Call;
use crate::codec::PrivateNumbers;
use crate::lint::Finding;
use crate::pairing::Transaction;
use crate::query::records::message::MessageRecord;
use crate::redact::{Redact, Redactor, coarsen};

impl Redact for Transaction {
    fn redact(&mut self, redactor: &Redactor) {
        // It is kept only to be set against the callback, and pseudonyms do not compare as their numbers do.
        let other_callback = self.answered_callback.filter(|_| self.names_another_callback());
        self.answered_callback = other_callback.map(|number| redactor.number(number));
        self.parameters.redact(redactor);
    }
}

impl Redact for Call {
    fn redact(&mut self, redactor: &Redactor) {
        // One leg may show a number to be private that another, never answered, gives only as its key.
        let legs = self.transactions.iter().map(|transaction| &transaction.parameters);
        let private_numbers = PrivateNumbers::among(legs.chain([&self.parameters]));
        for transaction in &mut self.transactions {
            private_numbers.mark_in(&mut transaction.parameters);
            transaction.redact(redactor);
        }
        private_numbers.mark_in(&mut self.parameters);
        self.parameters.redact(redactor);
        if let Some(last) = &mut self.last_position {
            coarsen(&mut last.area);
        }
    }
}

/// The linter has already redacted all that a finding shows.
impl Redact for Finding {
    fn redact(&mut self, _: &Redactor) {}
}

impl Redact for MessageRecord {
    fn redact(&mut self, redactor: &Redactor) {
        let private_numbers = std::mem::replace(&mut self.private_numbers, PrivateNumbers::Unknown);
        let redacted = redactor.message(
            self.package.format,
            &self.bytes,
            self.options,
            &self.decode_context,
            private_numbers,
        );
        self.bytes = redacted.bytes;
        self.package = redacted.package;
        self.decode_context.redact(redactor);
    }
}
