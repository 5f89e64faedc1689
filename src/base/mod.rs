//! The vocabulary that every stage shares: time, named values, limits, safe text and threads.

pub mod budget;
pub mod cache;
pub mod expiry;
pub mod interrupt;
pub mod limits;
pub mod named;
pub mod notices;
pub mod ordered;
pub mod phone;
pub mod relay;
pub mod significance;
pub mod span_set;
pub mod text;
pub mod time;
pub mod typed_time;
pub mod workers;
pub mod zone;

/// Iteration order is random, so nothing that reaches the output may depend on it.
pub type Map<K, V> = foldhash::HashMap<K, V>;
pub type Set<K> = foldhash::HashSet<K>;
/// Its entries lie side by side in the order added, so thousands of large ones miss the cache less often.
/// For the ESRKs, that saves `summary` 2% of its processor time.
pub type DenseMap<K, V> = indexmap::IndexMap<K, V, foldhash::fast::RandomState>;
