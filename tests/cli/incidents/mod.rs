//! Incidents, from captures to the summary.

mod carriers;
mod of_calls;
mod of_links;
mod on_a_pipe;
mod summary;
mod unwatched;

use std::ops::Range;

use crate::builder::shift::{Fault, Operator, Shift, Trouble};
use crate::builder::*;
use crate::run::Run;

/// Six hours from 14:30, with these faults.
fn shift(calls_an_hour: u64, faults: &[(Trouble, Operator, Range<u64>)]) -> Shift {
    let fault = |(trouble, operator, minutes): &(Trouble, Operator, Range<u64>)| Fault {
        trouble: *trouble,
        operator: *operator,
        span: minutes.start.minutes()..minutes.end.minutes(),
    };
    Shift { seed: 7, span: 0.s()..6.hours(), calls_an_hour, faults: faults.iter().map(fault).collect() }
}

fn at_both_hosts(run: Run, shift: &Shift) -> Run {
    let [east, west] = shift.captures();
    run.reading(&east).reading(&west)
}
