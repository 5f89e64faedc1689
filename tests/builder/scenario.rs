//! The timeline that all the links of a story share.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::capture::{Capture, Frame};
use super::time::Duration;

/// Gives a frame's bytes, or nothing for a packet that the capture misses.
type Step = Box<dyn FnOnce() -> Option<Vec<u8>>>;

/// Steps run in time order, however they were told. So exchanges may overlap, and sequence numbers
/// still come out as a real sender's would. Steps at one instant keep the order of their telling.
#[derive(Clone, Default)]
pub struct Scenario {
    steps: Rc<RefCell<BTreeMap<Duration, Vec<Step>>>>,
}

/// An instant on a link, or in the scenario as a whole.
pub struct Moment<'a, Place> {
    pub(super) place: &'a Place,
    pub(super) time: Duration,
}

impl Scenario {
    pub fn at(&self, time: Duration) -> Moment<'_, Self> {
        Moment { place: self, time }
    }

    pub fn capture(self) -> Capture {
        Capture::ethernet(self.take_frames_until(Duration::MAX))
    }

    /// The time of the last step told so far.
    pub fn end(&self) -> Duration {
        self.steps.borrow().keys().next_back().copied().unwrap_or_default()
    }

    pub(super) fn plan(&self, time: Duration, step: impl FnOnce() -> Option<Vec<u8>> + 'static) {
        self.steps.borrow_mut().entry(time).or_default().push(Box::new(step));
    }

    /// Lets a long story be written out while it is still being told.
    pub(super) fn take_frames_until(&self, end: Duration) -> Vec<Frame> {
        let mut frames = Vec::new();
        for (at, steps) in self.steps.borrow_mut().extract_if(..=end, |_, _| true) {
            frames.extend(steps.into_iter().filter_map(|step| step()).map(|bytes| Frame { at, bytes }));
        }
        frames
    }
}
