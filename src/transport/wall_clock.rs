//! Says how far a live capture's time has got while no frame comes.

use crate::base::time::{Elapsed, Span, Time};
use crate::capture::NEAR_WALL_CLOCK;

/// dumpcap holds a packet for up to 250 ms, and writes out a file every 500 ms.
const LEAST_ALLOWANCE: Elapsed = Elapsed::millis(600);
/// Added to the longest delay that was seen.
const MARGIN: Elapsed = Elapsed::millis(300);
/// A delay is remembered for at least this long.
const DELAY_MEMORY: Elapsed = Elapsed::minutes(10);
/// Frames keep pace with the wall clock if their offset from it varies by no more than this,
const OFFSET_JITTER: Elapsed = Elapsed::seconds(2);
/// for this long,
const STEADY_TIME: Elapsed = Elapsed::seconds(10);
/// and over this many deliveries. Two parts of a replay might do so by chance.
const STEADY_ARRIVALS: u32 = 3;

/// The latest frames, which are all stamped about as far from the wall clock.
struct SteadyRun {
    /// How far the first was behind.
    offset: Elapsed,
    arrived: Span,
    arrivals: u32,
}

#[derive(Default)]
pub struct WallClock {
    /// The latest frame was stamped near the time at which it came.
    is_near: bool,
    /// When the frames that are being read came. None during a wait.
    arrival: Option<Time>,
    /// When the present wait began, or was last said to go on.
    waiting_since: Option<Time>,
    /// When the input was last known to be empty, if no frame has come since.
    empty_at: Option<Time>,
    longest_delay: Elapsed,
    longest_delay_before: Elapsed,
    measured_since: Time,
    steady: Option<SteadyRun>,
    has_told_offset: bool,
}

impl WallClock {
    /// True if the frame is stamped near the wall clock.
    pub fn frame(&mut self, stamp: Time, wall: impl FnOnce() -> Time) -> bool {
        // Only a frame that was missing from an empty input shows the capture's delay, rather than our own.
        if let Some(empty_at) = self.empty_at.take().filter(|_| self.is_near) {
            self.note_delay(empty_at - stamp, empty_at);
        }
        let arrival = *self.arrival.get_or_insert_with(wall);
        self.is_near = (arrival - stamp).abs() <= NEAR_WALL_CLOCK;
        self.note_offset(arrival - stamp, arrival);
        self.is_near
    }

    fn note_offset(&mut self, offset: Elapsed, arrival: Time) {
        match &mut self.steady {
            Some(run) if (offset - run.offset).abs() <= OFFSET_JITTER => {
                run.arrivals = run.arrivals.saturating_add(u32::from(arrival != run.arrived.end));
                run.arrived.end = arrival;
            }
            _ => self.steady = Some(SteadyRun { offset, arrived: Span::instant(arrival), arrivals: 1 }),
        }
    }

    /// How far behind the frames are stamped, if they keep pace with the wall clock and yet are too far
    /// from it to count as live. It is given once.
    pub fn take_steady_offset(&mut self) -> Option<Elapsed> {
        let run = self.steady.as_ref().filter(|_| !self.is_near && !self.has_told_offset)?;
        self.has_told_offset = run.arrivals >= STEADY_ARRIVALS && run.arrived.length() >= STEADY_TIME;
        self.has_told_offset.then_some(run.offset)
    }

    fn note_delay(&mut self, delay: Elapsed, wall: Time) {
        if (wall - self.measured_since).abs() > DELAY_MEMORY {
            self.longest_delay_before = std::mem::take(&mut self.longest_delay);
            self.measured_since = wall;
        }
        self.longest_delay = self.longest_delay.max(delay);
    }

    pub fn begin_wait(&mut self, wall: Time) {
        self.arrival = None;
        self.waiting_since = Some(wall);
    }

    /// Nothing has come since the wait began. Gives the time before which no frame is still expected.
    /// That counts from the wait's start, since this process may itself have been stopped since.
    pub fn wait_passed(&mut self) -> Option<Time> {
        self.empty_at = self.waiting_since;
        let allowance = LEAST_ALLOWANCE.max(self.longest_delay.max(self.longest_delay_before) + MARGIN);
        self.empty_at.filter(|_| self.is_near).map(|empty_at| empty_at - allowance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(millis: i64) -> Time {
        Time::default() + Elapsed::millis(millis)
    }

    fn frame(clock: &mut WallClock, stamp: i64, wall: i64) -> bool {
        clock.frame(at(stamp), || at(wall))
    }

    fn quiet(clock: &mut WallClock, wall: i64) -> Option<Time> {
        clock.begin_wait(at(wall));
        clock.wait_passed()
    }

    #[test]
    fn only_frames_near_the_wall_clock_let_it_drive() {
        for (stamp, is_near) in [(49_999, false), (50_000, true), (70_000, true), (70_001, false)] {
            let mut clock = WallClock::default();
            assert_eq!(frame(&mut clock, stamp, 60_000), is_near);
            assert_eq!(quiet(&mut clock, 90_000), is_near.then_some(at(89_400)));
        }
    }

    #[test]
    fn a_late_frame_widens_the_allowance_for_a_while() {
        let mut clock = WallClock::default();
        let mut quiet_after_frame = |wall: i64, delay: i64| {
            quiet(&mut clock, wall);
            frame(&mut clock, wall - delay, wall);
            quiet(&mut clock, wall).map(|time| at(wall) - time)
        };
        assert_eq!(quiet_after_frame(1_000_000, 0), Some(Elapsed::millis(600)));
        assert_eq!(quiet_after_frame(1_010_000, 2000), Some(Elapsed::millis(2300)));
        assert_eq!(quiet_after_frame(1_620_000, 0), Some(Elapsed::millis(2300)));
        assert_eq!(quiet_after_frame(2_230_000, 0), Some(Elapsed::millis(600)));
    }

    #[test]
    fn frames_that_waited_to_be_read_show_no_delay() {
        let mut clock = WallClock::default();
        frame(&mut clock, 1000, 1000);
        clock.begin_wait(at(6000));
        frame(&mut clock, 1001, 6000);
        assert_eq!(quiet(&mut clock, 7000), Some(at(6400)));
    }

    /// In seconds. One frame comes each second, stamped as `stamp_at` says.
    fn offsets_told(stamp_at: impl Fn(i64) -> i64) -> Vec<Elapsed> {
        let mut clock = WallClock::default();
        let told = (1000..1100).filter_map(|wall| {
            clock.begin_wait(at(1000 * wall));
            frame(&mut clock, 1000 * stamp_at(wall), 1000 * wall);
            clock.take_steady_offset()
        });
        told.collect()
    }

    #[test]
    fn a_steady_offset_is_told_once_and_a_replay_at_another_pace_never() {
        assert_eq!(offsets_told(|wall| wall - 15 - wall % 2), [Elapsed::seconds(15)]);
        assert_eq!(offsets_told(|wall| wall + 3600), [Elapsed::seconds(-3600)]);
        assert_eq!(offsets_told(|wall| wall - 8), []);
        assert_eq!(offsets_told(|wall| 2 * wall), []);
        assert_eq!(offsets_told(|_| 0), []);
    }
}
