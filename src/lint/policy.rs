//! What a run judges by.

use std::collections::BTreeMap;

use crate::base::named::named;
use crate::calls::Settings;
use crate::redact::Redactor;
use crate::site::CarrierNames;

named! {
    pub enum Severity {
        Note = "note",
        Warning = "warning",
        Error = "error",
    }
}

named! {
    #[derive(Default)]
    pub enum Profile {
        #[default]
        Nena = "nena",
        JStd036 = "j-std-036",
        SrAli = "sr-ali",
    }
}

/// What every check may consult.
#[derive(Clone, Default)]
pub struct RuleContext {
    pub profile: Profile,
    pub settings: Settings,
    pub redactor: Option<Redactor>,
    /// Set by the runner of the rules.
    pub running: SharperRules,
}

/// Which of the rules that `slow-response` leaves answers to are on.
#[derive(Clone, Copy, Default)]
pub struct SharperRules {
    pub late_response: bool,
    pub slow_routing: bool,
}

#[derive(Clone, Default)]
pub struct Policy {
    pub context: RuleContext,
    /// Levels in place of the rules' own; `None` is off.
    pub levels: BTreeMap<&'static str, Option<Severity>>,
    pub carrier_names: CarrierNames,
}
