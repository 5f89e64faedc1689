//! The links that have not ended, for a picture of the site while the input goes on.

use super::link::Link;
use super::pairer::Pairer;

/// Nothing is copied until it is asked for.
pub struct OpenLinks<'a>(pub(super) &'a Pairer);

impl OpenLinks<'_> {
    /// Those that are on E2 or have carried nothing yet, as they would be listed if they ended at once.
    pub fn on_e2(&self) -> Vec<Link> {
        let links = self.0.links.values().map(|state| &state.link);
        let on_e2 = links.filter(|link| link.is_e2() || link.protocol.is_none());
        on_e2.filter_map(|link| self.0.as_listed(link.clone())).collect()
    }
}
