//! Two open calls that are one. A report with no key and a trunk with no caller have nothing in
//! common, until an answer on E2 names both.

use super::leg::Leg;
use super::open_call::OpenCall;

/// Whether `keyless`, whose caller the request's answer names, is the call that the request belongs to.
pub(super) fn are_one_call(request: &Leg, keyed: &OpenCall, keyless: &OpenCall) -> bool {
    let is_waiting = keyless.names.esrk.is_none() && keyless.last_request.is_none();
    let agree = !keyless.names.contradicts(&keyed.names) && !keyless.names.contradicts(&request.names);
    // The same phone may have called before, or may be calling again.
    let overlap = !keyless.has_ended_by(keyed.began) && !keyed.has_ended_by(keyless.began);
    let are_two_seizures = keyed.trunk().is_some() && keyless.trunk().is_some();
    is_waiting && agree && overlap && !are_two_seizures
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::base::notices::Notices;
    use crate::base::time::Time;
    use crate::calls::examples::*;
    use crate::calls::{CallAssembler, Detail, Settings, Verdict};
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::lcs::LcsEvent::Release;
    use crate::pairing::examples::{at, number};
    use crate::pairing::{CallNumber, Transaction};

    fn naming_ann(second: i64) -> Transaction {
        initial(second).located(Agps, 10).naming(ANN)
    }

    #[test]
    fn an_answer_makes_one_call_of_a_report_and_a_trunk_in_either_order() {
        for first in [[lrr(1, ANN), iam(2)], [iam(1), lrr(2, ANN)]] {
            let calls = assemble(first.into_iter().chain([naming_ann(3), psl(20, ANN), rebid(30)])).calls;
            let [call] = &calls[..] else { panic!("{calls:?}") };
            assert_eq!((call.start, call.transactions.len()), (at(1), 5));
            assert_eq!((call.number, call.former_numbers()), (CallNumber(0), &[CallNumber(1)][..]));
            assert!(call.trunk().is_some());
        }
    }

    #[test]
    fn time_alone_joins_nothing() {
        assert_eq!(grouped([lrr(0, ANN), iam(0), initial(1).told(NotAvailable)]), [vec![0], vec![1, 2]]);
    }

    #[test]
    fn calls_that_disagree_stay_apart() {
        let by_mate = || naming_ann(4).by_mate();
        assert_eq!(grouped([lrr(0, ANN), lrr(1, ANN).on(Release), iam(2), by_mate()]).len(), 2);
        assert_eq!(grouped([ncas_iam(0, ANN, OTHER_KEY), iam(2), by_mate()]).len(), 2);
        let handset = slr(1, "").with_key(KEY).with_imei("001001005550110");
        assert_eq!(grouped([lrr(0, ANN).with_imei("001001005550100"), handset, by_mate()]).len(), 2);
    }

    #[test]
    fn a_fix_from_before_the_merge_is_still_the_callers_own() {
        let located = |request: Transaction| request.located(Agps, 10).taken_at(0);
        let (mut report, mut named) = (lrr(0, ""), located(rebid(30)));
        report.parameters.imsi = number("310150000004400");
        named.parameters.imsi = report.parameters.imsi;
        let calls = assemble([report, located(initial(2)), named]).calls;
        assert_eq!((calls.len(), calls[0].verdict(), calls[0].reasons()), (1, Verdict::Phase2, vec![]));
    }

    #[test]
    fn a_second_pass_for_one_call_has_both_its_halves_and_no_other_call() {
        let mut assembler = CallAssembler::new(Settings::default(), Detail::Timelines, &Notices::default())
            .with_only_timelines_of(Some(BTreeSet::from([CallNumber(0)])));
        for mut leg in [lrr(0, ANN), lrr(1, BEN), iam(2), naming_ann(3)] {
            assembler.add(&mut leg);
        }
        let calls = std::iter::from_fn(|| assembler.pop_before(Time::MAX));
        assert_eq!(calls.map(|call| call.transactions.len()).collect::<Vec<_>>(), [3]);
    }
}
