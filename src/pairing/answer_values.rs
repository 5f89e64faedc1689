//! Joins an answer's parameters to its request's.

use super::transaction::Transaction;
use crate::codec::operation::CallRole;
use crate::codec::parameters::Parameters;
use crate::codec::{DecodeOptions, PrivateNumbers};

impl Transaction {
    /// Where both give a parameter only one is kept, so what the other shows to be private is marked first.
    pub(super) fn mark_private(&mut self, answer: &mut Parameters, options: DecodeOptions) {
        if options.marks_privacy {
            let private_numbers = PrivateNumbers::among([&self.parameters, &*answer]);
            private_numbers.mark_in(&mut self.parameters);
            private_numbers.mark_in(answer);
        }
    }

    pub(super) fn take_values(&mut self, answer: &mut Parameters, options: DecodeOptions) {
        self.mark_private(answer, options);
        // The MPC gives a phone with no service the number that the PSAP will see (J-STD-036-A annex D.1.2).
        if self.operation.role == CallRole::Originates
            && answer.callback.is_some_and(|callback| callback.is_non_dialable())
        {
            self.parameters.callback = answer.callback;
        }
        self.parameters.fill_from(answer);
    }
}
