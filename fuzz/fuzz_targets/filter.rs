//! The filter language, compiled and run, and the times and zones that it and the flags take.
#![no_main]

use e2shark::harness::{Message, read_time_and_zone};
use libfuzzer_sys::fuzz_target;

const REQUEST: &[u8] = b"\xe2\x27\xc7\x04\0\0\0\x01\xe8\x1f\xe9\x1d\xcf\x01\x01\xd1\x02\x01\x01\xf2\x14\
    \xc0\x04ALI1\xc1\x01\x01\xc2\x09\x04\0\x21\x0a\x02\x55\x55\x10\0";

fuzz_target!(|input: &str| {
    let _ = Message::decode(REQUEST).matches(input);
    read_time_and_zone(input);
});
