//! What each record hides under redaction. Records are selected first, on their true values.

use crate::calls::Call;
use crate::pairing::Transaction;
use crate::query::records::message::MessageRecord;
use crate::redact::{Redact, Redactor};

impl Redact for Transaction {
    fn redact(&mut self, redactor: &Redactor) {
        self.parameters.redact(redactor);
    }
}

impl Redact for Call {
    fn redact(&mut self, redactor: &Redactor) {
        self.parameters.redact(redactor);
        for transaction in &mut self.transactions {
            transaction.redact(redactor);
        }
    }
}

impl Redact for MessageRecord {
    fn redact(&mut self, redactor: &Redactor) {
        self.bytes = redactor.message(&self.bytes, self.options, &self.decode_context);
        self.decode_context.redact(redactor);
        for component in &mut self.package.components {
            component.parameters.redact(redactor);
        }
    }
}
