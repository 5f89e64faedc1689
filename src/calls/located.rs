//! What makes a position one that a PSAP can use, and which phase it is.

use std::fmt;

use crate::base::time::Time;
use crate::codec::codes::{Coded, PositionSource};
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::parameters::Parameters;
use crate::codec::position::{Area, Position, Uncertainty};
use crate::codec::stamp::Stamp;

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
    /// An uncertainty of zero marks Phase I, whatever the source.
    ByUncertainty,
}

impl PhaseRule {
    pub fn phase(self, values: &Parameters) -> Option<Phase> {
        let area = values.area().filter(|_| !values.has_filler_position())?;
        let is_sector = match self {
            Self::BySource => values.position_source.is_some_and(|source| {
                matches!(source.value, PositionSource::CellSector | PositionSource::CellSectorWithTiming)
            }),
            Self::ByUncertainty => area.reach() == Some(Uncertainty::ZERO),
        };
        Some(if is_sector { Phase::One } else { Phase::Two })
    }
}

/// The position, unless it is zero-zero or the result says that there is none.
pub fn usable_area(values: &Parameters) -> Option<&Area> {
    let area = values.area()?;
    let is_denied = values.position_result.is_some_and(|result| !result.value.promises_position());
    let is_zero = area.centre().is_some_and(|centre| centre.is_zero());
    (!is_denied && !is_zero).then_some(area)
}

/// Whether a location description names a cell or a street, which makes it Phase I (NENA E2 9.3.16).
pub fn names_a_place(description: &[u8]) -> bool {
    location::pieces(description).any(|piece| match piece {
        Piece::Tagged { index: Some(index), value, .. } => {
            matches!(TAGS[index].name, "CEL" | "STN")
                && !location::value_text(&description[value]).trim().is_empty()
        }
        _ => false,
    })
}

/// A position that the PSAP could use, or a description in its place.
#[derive(Clone, Debug)]
pub(super) struct Fix {
    pub phase: Phase,
    pub position: Option<Position>,
    pub time: Option<Stamp>,
    pub source: Option<Coded<PositionSource>>,
    pub description: Option<Box<[u8]>>,
}

/// The last position that the PSAP was given.
#[derive(Clone, Debug)]
pub struct LastPosition {
    pub area: Area,
    pub time: Option<Stamp>,
    pub(super) received: Time,
}

impl Fix {
    pub fn of_position(values: &Parameters, rule: PhaseRule) -> Option<Self> {
        usable_area(values)?;
        Some(Self {
            phase: rule.phase(values)?,
            position: values.position.clone(),
            time: values.position_time,
            source: values.position_source,
            description: None,
        })
    }

    pub fn of_description(values: &Parameters) -> Option<Self> {
        let description = values.location.as_ref().filter(|text| names_a_place(text))?;
        Some(Self {
            phase: Phase::One,
            position: None,
            time: None,
            source: None,
            description: Some(description.clone()),
        })
    }

    pub fn area(&self) -> Option<&Area> {
        self.position.as_ref()?.area.as_ref()
    }

    /// Phase II before Phase I, a position before a description, and then the least uncertain.
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        let uncertainty = |fix: &Self| fix.area().and_then(Area::reach).unwrap_or(Uncertainty::MAX);
        let by_phase = self.phase.cmp(&other.phase);
        let by_form = self.position.is_some().cmp(&other.position.is_some());
        by_phase.then(by_form).then(uncertainty(other).cmp(&uncertainty(self))).is_ge()
    }

    pub fn into_parameters(self) -> Parameters {
        Parameters {
            position: self.position,
            position_time: self.time,
            position_source: self.source,
            location: self.description,
            ..Parameters::default()
        }
    }

    pub fn as_last(&self, received: Time) -> Option<LastPosition> {
        Some(LastPosition { area: self.area()?.clone(), time: self.time, received })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::request;

    #[test]
    fn a_site_goes_by_the_source_or_by_the_uncertainty_alone() {
        let phases = |source, uncertainty| {
            let values = request(0, Initial, "7205550101").located(source, uncertainty).parameters;
            [PhaseRule::BySource, PhaseRule::ByUncertainty].map(|rule| rule.phase(&values).unwrap())
        };
        assert_eq!(phases(PositionSource::CellSector, 10), [Phase::One, Phase::Two]);
        assert_eq!(phases(PositionSource::Agps, 0), [Phase::Two, Phase::One]);
    }

    #[test]
    fn a_description_needs_a_cell_or_a_street() {
        assert!(names_a_place(b"<CEL>412</CEL>"));
        assert!(names_a_place(b"<STA>CO</STA><stn>HOVER</stn>"));
        assert!(!names_a_place(b"<STN> </STN><MCN>LONGMONT</MCN>"));
    }
}
