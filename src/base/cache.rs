//! Fetches records ahead of their use. One that has waited for minutes has left the processor's cache.
//! Without this, `summary` takes about 8% more processor time.

use std::ptr;

/// How many records before its turn one is fetched.
pub const PREFETCH_AHEAD: usize = 6;
const LINE_BYTES: usize = 64;
const NEAREST_CACHE: i32 = 0;

/// Only a hint: it neither waits nor changes anything.
#[inline]
pub fn prefetch<T>(record: &T) {
    let start = ptr::from_ref(record).cast::<u8>();
    for line in 0..=size_of::<T>() / LINE_BYTES {
        branches::prefetch_read_data::<_, NEAREST_CACHE>(start.wrapping_add(line * LINE_BYTES));
    }
}
