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
        if self.operation.role == CallRole::Reports && self.request.is_some() {
            self.take_assigned_keys(answer);
        }
        self.parameters.fill_from(answer);
    }

    /// The keys that the GMLC assigns in a report's result replace the report's own.
    fn take_assigned_keys(&mut self, result: &Parameters) {
        let report = &mut self.parameters;
        report.esrk = result.esrk.or(report.esrk);
        report.esrd = result.esrd.or(report.esrd);
        let lcs = &mut report.core.get_or_insert_default().lcs;
        lcs.assigned_esrk = result.esrk;
        lcs.assigned_esrd = result.esrd;
    }
}
