//! The capture's time, which one damaged timestamp cannot move.

use crate::base::time::{Elapsed, Time};

const TICK: Elapsed = Elapsed::seconds(1);
const LIVE_TICK: Elapsed = Elapsed::millis(100);
/// A longer step needs a second frame to confirm it, since it would expire the open requests.
const BELIEVABLE_STEP: Elapsed = Elapsed::seconds(240);

#[derive(Default)]
pub struct CaptureClock {
    now: Time,
    last_frame: Time,
    /// The previous frame's time, if that was too long a step to take.
    proposed: Option<Time>,
}

impl CaptureClock {
    pub fn now(&self) -> Time {
        self.now
    }

    pub fn last_frame(&self) -> Time {
        self.last_frame
    }

    /// Takes a frame's time. True if the clock moved, so that timers must run.
    #[inline]
    pub fn advance(&mut self, time: Time) -> bool {
        let step = time - self.now;
        if step < TICK && step.abs() <= BELIEVABLE_STEP {
            self.proposed = None;
            self.last_frame = self.last_frame.max(time);
            return false;
        }
        let is_near = |other: Time| (time - other).abs() <= BELIEVABLE_STEP;
        if !is_near(self.now) && !self.proposed.is_some_and(is_near) {
            self.proposed = Some(time);
            return false;
        }
        *self = Self { now: time, last_frame: time, proposed: None };
        true
    }

    /// The same for a frame whose time the wall clock bears out.
    pub fn advance_live(&mut self, time: Time) -> bool {
        let step = time - self.now;
        let moves = step >= LIVE_TICK || step.abs() > BELIEVABLE_STEP;
        if moves {
            *self = Self { now: time, last_frame: time, proposed: None };
        }
        self.last_frame = self.last_frame.max(time);
        moves
    }

    /// No frame before this time is still expected.
    pub fn wait_until(&mut self, time: Time) {
        self.now = self.now.max(time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(frames: &[i64]) -> Elapsed {
        let mut clock = CaptureClock::default();
        for millis in frames {
            clock.advance(Time::default() + Elapsed::millis(*millis));
        }
        clock.now() - Time::default()
    }

    #[test]
    fn moves_forward_by_a_second_or_more() {
        assert_eq!(after(&[5000, 5999, 3000]), Elapsed::seconds(5));
        assert_eq!(after(&[5000, 6000]), Elapsed::seconds(6));
    }

    #[test]
    fn a_wait_moves_the_clock_but_not_its_last_frame_and_a_late_frame_does_not_move_it_back() {
        let at = |seconds| Time::default() + Elapsed::seconds(seconds);
        let mut clock = CaptureClock::default();
        assert!(clock.advance_live(at(900)));
        clock.wait_until(at(2000));
        assert_eq!([clock.now(), clock.last_frame()], [at(2000), at(900)]);
        assert!(!clock.advance_live(at(1998)));
        assert_eq!([clock.now(), clock.last_frame()], [at(2000), at(1998)]);
    }

    #[test]
    fn a_long_step_needs_two_frames_in_a_row() {
        assert_eq!(after(&[5000, 900_000, 5000, 900_000]), Elapsed::seconds(5));
        assert_eq!(after(&[5000, 900_000, 901_000]), Elapsed::seconds(901));
        assert_eq!(after(&[900_000, 900_000, 5000, 5000]), Elapsed::seconds(5));
    }
}
