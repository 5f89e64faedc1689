//! The user's choices on how to read a message.

use super::stamp::TimeUnit;

#[derive(Clone, Copy, Debug, Default)]
pub struct DecodeOptions {
    pub time_unit: TimeUnit,
    /// Marks the numbers that redaction may keep. Without it, every number counts as private.
    pub marks_privacy: bool,
}
