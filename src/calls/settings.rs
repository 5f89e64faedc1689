//! What differs from one site to the next.

use super::located::PhaseRule;
use crate::codec::DecodeOptions;
use crate::pairing::Timers;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub timers: Timers,
    pub codec: DecodeOptions,
    pub phase_rule: PhaseRule,
    /// J-STD-036 gives the ESRK's time of assignment, so a change means a new call.
    pub esrk_time_splits_calls: bool,
    /// An SR/ALI host shows the PSAP only a position that comes within the response timer. It
    /// stores a slower one for a rebid, and a description alone locates no one.
    pub is_sr_ali: bool,
}
