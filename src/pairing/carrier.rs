//! A wireless carrier, by its company ID or by the name that the configuration gives it.

use std::borrow::Cow;
use std::fmt;

use crate::base::text::{from_wire, visible};
use crate::codec::parameters::Identifier;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Carrier(Identifier);

impl Carrier {
    pub fn named(name: &str) -> Self {
        Self(Identifier::new(visible(name).as_bytes()))
    }

    /// None for an ID that is empty or garbled.
    pub fn of_company(id: &Identifier) -> Option<Self> {
        (!id.is_empty() && id.is_printable()).then(|| Self(id.clone()))
    }

    pub fn name(&self) -> Cow<'_, str> {
        from_wire(&self.0)
    }
}

impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}
