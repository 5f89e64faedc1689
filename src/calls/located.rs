//! What makes a position one that a PSAP can use, and which phase it is.

use std::fmt;

use crate::codec::codes::PositionSource;
use crate::codec::parameters::Parameters;
use crate::codec::position::Area;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// The cell or its sector.
    One = 1,
    /// The caller's own position.
    Two = 2,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::One => "Phase I",
            Self::Two => "Phase II",
        })
    }
}

/// How a site tells Phase I from Phase II.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PhaseRule {
    #[default]
    BySource,
    /// An uncertainty of zero marks Phase I too.
    ByUncertainty,
}

impl PhaseRule {
    pub fn phase(self, values: &Parameters) -> Option<Phase> {
        let area = values.area()?;
        let source = values.position_source.map(|source| source.value);
        let is_sector =
            matches!(source, Some(PositionSource::CellSector | PositionSource::CellSectorWithTiming));
        let is_marked = self == Self::ByUncertainty && area.reach().is_some_and(|reach| reach.0 == 0);
        Some(if is_sector || is_marked { Phase::One } else { Phase::Two })
    }
}

/// The position, unless it is zero-zero or the result says that there is none.
pub fn usable_area(values: &Parameters) -> Option<&Area> {
    let area = values.area()?;
    let is_denied = values.position_result.is_some_and(|result| !result.value.promises_position());
    let is_zero = area.centre().is_some_and(|centre| centre.is_zero());
    (!is_denied && !is_zero).then_some(area)
}
