//! A decoded message, in a form that every wire format fills in.
//!
//! The words are TCAP's: a package holds components, and each is a request or an answer. An ISUP or
//! Diameter message is a package with one component.

mod component;
mod error;
mod lookup;
mod operation_code;
mod origination;
mod package;
mod problem;
mod tid;

pub use component::{Component, ComponentType, Found, InvokeId};
pub use error::{ErrorCode, ErrorName, ErrorSpace};
pub use lookup::{Asked, RequestLookup};
pub use operation_code::{CodeSpace, FamilyCode, OperationCode};
pub(super) use origination::ReturnedNumber;
pub use package::{CircuitAct, CircuitSignal, EndToEndId, Package, PackageType, Stage};
pub use problem::Problem;
pub use tid::Tid;
