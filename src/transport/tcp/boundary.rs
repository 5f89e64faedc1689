//! Decides where the next message in a stream ends.

use super::framing::Framing;
use super::marked::MarkedBytes;
use crate::base::time::Elapsed;
use crate::codec::start::Start;

/// A sender that pauses this long inside a message and then begins a new one has given up on it.
const ABANDONED_AFTER: Elapsed = Elapsed::seconds(1);

/// What to do with the bytes at hand.
pub enum Cut {
    Message(usize),
    Pass(usize),
    /// A package begins here that is too large to hold.
    TooLarge,
    Wait,
}

/// Believes a package's length, unless what follows proves it wrong.
#[inline]
pub fn trusting(framing: Framing, run: MarkedBytes<'_>, start: Start) -> Cut {
    match start {
        Start::Package(size) => match framing.overstated(run.bytes, size) {
            Some(end) if framing.expected(&run.bytes[end..]) != Start::No => Cut::Message(end),
            _ if size <= run.bytes.len() => Cut::Message(size),
            _ => abandoned(framing, run).map_or(Cut::Wait, Cut::Message),
        },
        Start::Unfinished => abandoned(framing, run).map_or(Cut::Wait, Cut::Message),
        Start::Undecided => Cut::Wait,
        Start::TooLarge => Cut::TooLarge,
        Start::No => Cut::Pass(1),
    }
}

/// How much of an unfinished message there is, if the newest packet plainly begins another.
fn abandoned(framing: Framing, run: MarkedBytes<'_>) -> Option<usize> {
    let [.., before, newest] = run.marks else { return None };
    let at = usize::try_from(newest.span.start - run.start()).ok().filter(|at| *at > 0)?;
    (newest.own.time - before.own.time >= ABANDONED_AFTER && framing.true_message(&run.bytes[at..]).is_some())
        .then_some(at)
}

/// After a gap: passes over all but a message that is beyond doubt.
pub fn searching(framing: Framing, run: MarkedBytes<'_>) -> Cut {
    let bytes = run.bytes;
    match framing.convincing(bytes) {
        Start::Package(size) if size <= bytes.len() => {
            let fits_in = run.begins_segment() || framing.expected(&bytes[size..]) != Start::No;
            if fits_in && framing.true_message(bytes).is_some() { Cut::Message(size) } else { Cut::Pass(1) }
        }
        // A false start must not hold up a true message that ends with the newest packet.
        Start::Package(_) | Start::Unfinished | Start::Undecided => {
            let newest = run.marks.last().map_or(0, |mark| (mark.span.start - run.start()).max(1) as usize);
            let ends_run = |at: usize| framing.true_message(&bytes[at..]) == Some(bytes.len() - at);
            if (newest..bytes.len()).any(ends_run) { Cut::Pass(1) } else { Cut::Wait }
        }
        Start::TooLarge => Cut::TooLarge,
        Start::No => Cut::Pass(1),
    }
}
