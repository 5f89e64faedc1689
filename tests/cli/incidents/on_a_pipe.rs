//! On a pipe, incidents and calls come while the input goes on, and are those that the file gives.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc::channel;
use std::thread;

use serde_json::Value;

use super::shift;
use crate::builder::shift::{ALPHA, BRAVO, CEDAR, Shift, Trouble};
use crate::builder::*;
use crate::run::e2shark;

const STANDBY_WARNING: &str = "serves no known carrier";
const PATIENCE: Duration = Duration::from_secs(300);

fn merged([east, west]: [Capture; 2]) -> Capture {
    Capture::ethernet([east.frames, west.frames].concat())
}

/// The first `early` records must come before the pipe is closed.
fn piped(command: &str, capture: &Capture, early: usize) -> Vec<Value> {
    let mut running = e2shark(&[command, "-", "-T", "ndjson"]).may_say(STANDBY_WARNING).spawn();
    let output = BufReader::new(running.child.stdout.take().unwrap());
    let (send, lines) = channel();
    thread::spawn(move || output.lines().try_for_each(|line| send.send(line.unwrap())));
    running.child.stdin.as_mut().unwrap().write_all(&capture.pcap()).unwrap();
    let mut all: Vec<_> = (0..early).map(|_| lines.recv_timeout(PATIENCE).expect("a record waits")).collect();
    running.finish();
    all.extend(lines);
    all.iter().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Gives the file's records.
#[track_caller]
fn assert_same_as_file(command: &str, capture: &Capture, early: usize) -> Vec<Value> {
    let from_file = e2shark(&[command]).may_say(STANDBY_WARNING).reading(capture).records();
    let from_pipe = piped(command, capture, early);
    let only_in = |these: &[Value], those: &[Value]| -> Vec<_> {
        these.iter().filter(|record| !those.contains(record)).map(Value::to_string).collect()
    };
    let (missing, extra) = (only_in(&from_file, &from_pipe), only_in(&from_pipe, &from_file));
    assert!(missing.is_empty() && extra.is_empty(), "the pipe lacks {missing:#?} and adds {extra:#?}");
    assert_eq!(from_pipe.len(), from_file.len());
    from_file
}

#[test]
fn the_site_sample_gives_the_same_incidents() {
    assert_eq!(assert_same_as_file("incidents", &merged(samples::site()), 1).len(), 3);
}

#[test]
fn each_fault_of_a_shift_is_written_before_the_input_ends() {
    let faults = [
        (Trouble::Down, ALPHA, 30..65),
        (Trouble::Silent, BRAVO, 50..80),
        (Trouble::UnknownKeys, CEDAR, 70..130),
        (Trouble::Slow, ALPHA, 140..170),
        (Trouble::CellSectorsOnly, BRAVO, 150..200),
    ];
    for seed in 1..=2 {
        let shift = Shift { seed, ..shift(60, &faults) };
        assert_eq!(assert_same_as_file("incidents", &merged(shift.captures()), 5).len(), 5);
    }
}

/// One ESME and one MPC, whose links fail in every way at random.
struct UnsteadyPair<'a> {
    scenario: &'a Scenario,
    dice: &'a mut Dice,
    esme: Listener,
    mpc: u8,
    time: Duration,
}

impl UnsteadyPair<'_> {
    const LENGTH: Duration = Duration::from_secs(10 * 3600);

    fn dialer(&mut self) -> Dialer {
        Dialer::host(self.mpc).port(1024 + (self.time.as_secs() % 60_000) as u16)
    }

    fn key(&mut self) -> String {
        format!("7{}55501{:02}", self.mpc, self.dice.roll(100))
    }

    fn next_minute(&mut self) -> Duration {
        self.time += 60.s();
        self.time
    }

    fn work(&mut self, link: &TcpLink) {
        let company = if self.mpc < 30 { "ALPHA" } else { "BRAVO" };
        let located = agps(CALLER).sent_by(company);
        link.at(self.time + 2.s()).ask(Initial, Esrk(&self.key())).answer_after(300.ms(), located);
        for _ in 0..self.dice.pick(&[1, 2, 3, 20, 60, 200]) {
            link.at(self.next_minute()).heartbeat();
        }
    }

    fn hang(&mut self, link: &TcpLink) {
        for _ in 0..self.dice.pick(&[1, 2, 3, 5, 30]) {
            link.at(self.next_minute()).query(Esme, &heartbeat());
            if self.dice.roll(4) == 0 {
                link.at(self.time + 7.s()).ask(Initial, Esrk(&self.key()));
            }
        }
        self.time += 30.s();
    }

    fn live_one_link(&mut self) {
        let link = self.scenario.at(self.time).connect(self.dialer(), self.esme);
        link.number_from(self.dice.roll(1 << 31) as u32, self.dice.roll(1 << 31) as u32);
        self.work(&link);
        while self.dice.roll(3) == 0 {
            self.hang(&link);
            self.work(&link);
        }
        self.time += 10.s();
        match self.dice.roll(5) {
            0 => {
                self.hang(&link);
                link.at(self.time).reset(Esme);
            }
            1 => {
                let lost = query(Tid(1), &heartbeat());
                link.at(self.time).push(Esme, &lost);
                link.at(self.time + 1.s()).retransmit(Esme, &lost);
                link.at(self.next_minute()).reset(Esme);
            }
            _ => link.at(self.time).reset(Mpc),
        }
        self.time += self.dice.pick(&[5, 30, 70, 200, 400, 2000]).s();
        for _ in 0..self.dice.pick(&[0, 0, 0, 4]) {
            self.scenario.at(self.time).dial(self.dialer(), self.esme).at(self.time).reset(Esme);
            self.time += 30.s();
        }
    }
}

fn unsteady_site(seed: u64) -> Capture {
    let (scenario, dice) = (Scenario::default(), &mut Dice::seeded(seed));
    for (esme, mpc) in [(EAST, 21), (EAST, 22), (EAST, 31), (WEST, 31)] {
        let time = dice.roll(20_000).ms();
        let mut pair = UnsteadyPair { scenario: &scenario, dice, esme, mpc, time };
        while pair.time < UnsteadyPair::LENGTH {
            pair.live_one_link();
        }
    }
    let mut capture = scenario.capture();
    capture.frames.retain(|frame| frame.at < UnsteadyPair::LENGTH);
    capture
}

#[test]
fn links_that_fail_at_random_give_the_same_incidents() {
    let found: Vec<_> =
        (1..=6).flat_map(|seed| assert_same_as_file("incidents", &unsteady_site(seed), 1)).collect();
    for kind in ["outage", "link-down", "flapping", "silent"] {
        assert!(found.iter().any(|incident| incident["kind"] == kind), "no {kind}");
    }
}

/// A test call each five minutes for four hours. Of a caller each minute, those of minutes 60 to 79 get an error.
fn beside_a_recurring_test_call() -> Capture {
    let (scenario, link) = one_link();
    for minute in 0..240 {
        if minute % 5 == 0 {
            let test = link.at(minute.minutes() + 30.s()).ask(UpdatedOrLastKnown, Esrk("7205550199"));
            test.answer_after(300.ms(), agps(Callback("3035550199")));
        }
        let request =
            link.at(minute.minutes() + 1.s()).ask(Initial, Esrk(&format!("72055501{:02}", minute % 50)));
        match minute {
            60..80 => request.answer_after(300.ms(), Error(SystemFailure)),
            _ => request.answer_after(300.ms(), agps(CALLER)),
        }
    }
    scenario.capture()
}

#[test]
fn a_recurring_test_call_holds_back_no_other_call() {
    assert_eq!(assert_same_as_file("calls", &beside_a_recurring_test_call(), 225).len(), 241);
}

#[test]
fn a_recurring_test_call_holds_back_no_incident() {
    let found = assert_same_as_file("incidents", &beside_a_recurring_test_call(), 1);
    assert_eq!(found.iter().map(|each| &each["calls"]).collect::<Vec<_>>(), [20]);
}
