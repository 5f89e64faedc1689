//! The stages, one at a time, on the healthy sample.

use divan::{Bencher, black_box};
use e2shark::harness;

const CAPTURE: &[u8] = include_bytes!("../samples/healthy.pcap");
const REQUEST: &[u8] = b"\xe2\x27\xc7\x04\0\0\0\x01\xe8\x1f\xe9\x1d\xcf\x01\x01\xd1\x02\x01\x01\xf2\x14\
    \xc0\x04ALI1\xc1\x01\x01\xc2\x09\x04\0\x21\x0a\x02\x55\x55\x10\0";

fn main() {
    divan::main();
}

#[divan::bench]
fn read() -> usize {
    harness::read(black_box(CAPTURE)).len()
}

#[divan::bench]
fn decapsulate(bencher: Bencher) {
    let frames = harness::read(CAPTURE);
    bencher.bench(|| harness::decapsulate(black_box(&frames)));
}

#[divan::bench]
fn decode() -> usize {
    harness::decode(black_box(REQUEST))
}

#[divan::bench]
fn reassemble_pair_and_lint(bencher: Bencher) {
    let frames = harness::read(CAPTURE);
    bencher.bench(|| harness::analyse(black_box(&frames)));
}
