//! A small ESME and MPC on loopback, under a real capture program.
#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::TryRecvError;
use std::time::Instant;

use super::live::{SHORT_TIMERS, UNANSWERED};
use super::watching::{Monitor, wait_for};
use crate::builder::*;

const ACCEPT_TIMER: Duration = Duration::from_secs(2);
const ALLOWED_DELAY: Duration = Duration::from_secs(2);

fn deliver(from: &mut TcpStream, to: &mut TcpStream, package: &[u8]) {
    from.write_all(package).unwrap();
    to.read_exact(&mut vec![0; package.len()]).unwrap();
}

#[test]
#[ignore = "needs dumpcap or tcpdump, and permission to capture"]
fn a_silent_mpc_shows_within_two_seconds_of_the_accept_timer() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let filter = format!("host 127.0.0.1 and tcp port {}", address.port());
    let monitor = Monitor::start(&["-i", "lo", "-f", &filter], SHORT_TIMERS);
    let mut mpc = TcpStream::connect(address).unwrap();
    let (mut esme, _) = listener.accept().unwrap();

    // The capture program takes a moment to start, so heartbeats go on until one is seen.
    let (mut tid, mut said) = (0, Vec::new());
    wait_for("a heartbeat to be captured", || {
        match monitor.messages.try_recv() {
            Ok(message) => said.push(message),
            Err(TryRecvError::Disconnected) => panic!("this test must be allowed to capture on lo: {said:?}"),
            Err(TryRecvError::Empty) => {}
        }
        tid += 1;
        deliver(&mut esme, &mut mpc, &query(Tid(tid), &heartbeat()));
        deliver(&mut mpc, &mut esme, &response(Tid(tid), &PositionResult::Test.component(0.s())));
        monitor.metrics().sum(&["e2shark_requests_total", "outcome=\"result\""]).filter(|count| *count > 0.0)
    });

    // The MPC takes the request and does nothing more.
    let asked = Instant::now();
    deliver(&mut esme, &mut mpc, &query(Tid(tid + 1), &esposreq(&request(Initial, ESRK))));
    let record = monitor.next("transaction");
    let line_came = asked.elapsed();
    monitor.wait_for_metric(UNANSWERED, 1.0);
    let metric_came = asked.elapsed();

    println!("the line came after {line_came:?}, and the metric after {metric_came:?}");
    assert_eq!([&record["esrk"], &record["cause"]], [ESRK.0, "peer-silent"]);
    assert!(line_came >= ACCEPT_TIMER && metric_came <= ACCEPT_TIMER + ALLOWED_DELAY);
}
