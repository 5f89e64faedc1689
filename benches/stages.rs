//! The stages one at a time: `cargo bench --features harness --bench stages`.
//! An item is a transaction, or for `decode` and `write_json` one answer.

#[allow(dead_code)]
#[path = "../tests/builder/mod.rs"]
mod builder;

use builder::workload::Workload;
use builder::{Answer, CALLER, Tid, Units, agps, response};
use divan::{Bencher, black_box};
use e2shark::harness::{Events, Frames, Message};

const TRANSACTIONS: u64 = 5000;

fn main() {
    divan::main();
}

fn capture() -> Vec<u8> {
    let mut bytes = Vec::new();
    Workload { transactions: TRANSACTIONS, noise_per_request: 0 }.write(&mut bytes).unwrap();
    bytes
}

fn answer() -> Message {
    Message::decode(&response(Tid(1), &agps(CALLER).component(0.s())))
}

#[divan::bench(items_count = TRANSACTIONS)]
fn read(bencher: Bencher) {
    let bytes = capture();
    bencher.bench(|| Frames::read(black_box(&bytes)));
}

#[divan::bench(items_count = TRANSACTIONS)]
fn decapsulate(bencher: Bencher) {
    let frames = Frames::read(&capture());
    bencher.bench(|| frames.decapsulate());
}

#[divan::bench(items_count = TRANSACTIONS)]
fn reassemble(bencher: Bencher) {
    let frames = Frames::read(&capture());
    bencher.bench(|| frames.reassemble(false));
}

#[divan::bench(items_count = 1_u8)]
fn decode(bencher: Bencher) {
    let mut answer = answer();
    bencher.bench_local(|| _ = black_box(answer.decode_again()));
}

#[divan::bench(items_count = TRANSACTIONS)]
fn decode_and_pair(bencher: Bencher) {
    let frames = Frames::read(&capture());
    bencher.with_inputs(|| frames.reassemble(false)).bench_values(Events::pair);
}

#[divan::bench(items_count = TRANSACTIONS)]
fn decode_pair_and_lint(bencher: Bencher) {
    let frames = Frames::read(&capture());
    bencher.with_inputs(|| frames.reassemble(false)).bench_values(Events::lint);
}

#[divan::bench(items_count = 1_u8)]
fn write_json(bencher: Bencher) {
    let (answer, mut out) = (answer(), Vec::new());
    bencher.bench_local(|| {
        out.clear();
        answer.write_json(black_box(&mut out));
    });
}
