//! The configuration file.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::args::Judging;
use crate::base::named::Named;
use crate::base::text;
use crate::base::time::Elapsed;
use crate::calls::{PhaseRule, Settings};
use crate::codec::stamp::TimeUnit;
use crate::lint::{Policy, Profile, Severity, rules};
use crate::pairing::{Carrier, Timers};
use crate::query::Context;
use crate::redact::Redactor;
use crate::transport::Node;

/// A key or value, with its place in the file for an error.
type ConfigText = Spanned<String>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ConfigFile {
    profile: Option<ConfigText>,
    time_unit: Option<ConfigText>,
    zero_uncertainty_is_phase1: bool,
    timers: TimersTable,
    rules: BTreeMap<ConfigText, ConfigText>,
    names: BTreeMap<ConfigText, String>,
    carriers: BTreeMap<ConfigText, Vec<ConfigText>>,
}

/// `expecting` is what an error calls it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "struct Timers")]
struct TimersTable {
    response: Option<ConfigText>,
    accept: Option<ConfigText>,
    rebid: Option<ConfigText>,
    heartbeat: Option<ConfigText>,
    reconnect: Option<ConfigText>,
    retry: Option<ConfigText>,
    missed: Option<NonZeroU32>,
}

struct ConfigError {
    /// In bytes from the start of the file.
    offset: usize,
    why: String,
}

#[derive(Default)]
pub struct Config {
    pub policy: Policy,
    pub names: BTreeMap<Node, String>,
}

pub fn read_text(path: &Path) -> Result<String, String> {
    std::fs::read(path)
        .map(|bytes| text::from_file(&bytes))
        .map_err(|error| format!("{}: {error}", path.display()))
}

impl Config {
    /// Flags win over the file.
    pub fn load(flags: &Judging) -> Result<Self, String> {
        let mut config = Self::default();
        if let Some(path) = &flags.config {
            let text = read_text(path)?;
            config.apply_file(&text).map_err(|error| {
                let line = text.bytes().take(error.offset).filter(|byte| *byte == b'\n').count() + 1;
                format!("{}, line {line}: {}", path.display(), error.why)
            })?;
        }
        let context = &mut config.policy.context;
        if let Some(profile) = flags.profile {
            context.profile = profile;
        }
        if let Some(unit) = flags.time_unit {
            context.settings.codec.time_unit = unit;
        }
        context.settings.esrk_time_splits_calls = context.profile == Profile::JStd036;
        context.settings.is_sr_ali = context.profile == Profile::SrAli;
        if flags.redact || flags.redact_key.is_some() {
            context.settings.codec.marks_privacy = true;
            let redactor = Redactor::new(flags.redact_key.as_deref())?;
            config.policy.carrier_names.redact_titles(&redactor);
            context.redactor = Some(redactor);
        }
        Ok(config)
    }

    /// How records are to be read, as far as the configuration says.
    pub fn context(&self) -> Context {
        let Settings { codec, phase_rule, .. } = self.policy.context.settings;
        Context { names: self.names.clone(), codec, phase_rule, ..Context::default() }
    }

    fn apply_file(&mut self, text: &str) -> Result<(), ConfigError> {
        let file: ConfigFile = toml::from_str(text).map_err(|error| ConfigError {
            offset: error.span().map_or(0, |span| span.start),
            why: error.message().into(),
        })?;
        let context = &mut self.policy.context;
        if let Some(name) = &file.profile {
            context.profile = parse(name, Profile::from_name)?;
        }
        if let Some(name) = &file.time_unit {
            context.settings.codec.time_unit = parse(name, TimeUnit::from_name)?;
        }
        if file.zero_uncertainty_is_phase1 {
            context.settings.phase_rule = PhaseRule::ByUncertainty;
        }
        file.timers.apply_to(&mut context.settings.timers)?;
        for (rule, level) in &file.rules {
            let level = parse(level, level_or_off)?;
            let rule = parse(rule, rules::find)?;
            self.policy.levels.insert(rule.name, level);
        }
        for (address, name) in &file.names {
            self.names.insert(Node::Ip(parse(address, ip_address)?), text::visible(name).into());
        }
        for (name, addresses) in &file.carriers {
            let carrier = parse(name, carrier)?;
            for address in addresses {
                parse(address, |text| self.policy.carrier_names.add(text.parse()?, carrier.clone()))?;
            }
        }
        Ok(())
    }
}

impl TimersTable {
    fn apply_to(&self, timers: &mut Timers) -> Result<(), ConfigError> {
        set_timer(&mut timers.response, &self.response)?;
        set_timer(&mut timers.accept, &self.accept)?;
        set_timer(&mut timers.rebid, &self.rebid)?;
        set_timer(&mut timers.heartbeat, &self.heartbeat)?;
        set_timer(&mut timers.reconnect, &self.reconnect)?;
        set_timer(&mut timers.retry, &self.retry)?;
        if let Some(missed) = self.missed {
            timers.missed = missed.get();
        }
        Ok(())
    }
}

fn set_timer(timer: &mut Elapsed, given: &Option<ConfigText>) -> Result<(), ConfigError> {
    if let Some(text) = given {
        *timer = parse(text, str::parse)?;
    }
    Ok(())
}

fn parse<T>(text: &ConfigText, parser: impl FnOnce(&str) -> Result<T, String>) -> Result<T, ConfigError> {
    parser(text.get_ref()).map_err(|why| ConfigError { offset: text.span().start, why })
}

fn level_or_off(name: &str) -> Result<Option<Severity>, String> {
    if name == "off" {
        return Ok(None);
    }
    Severity::from_name(name).map(Some).map_err(|choices| choices + ", off")
}

fn carrier(name: &str) -> Result<Carrier, String> {
    if name.trim().is_empty() {
        return Err("a carrier needs a name".into());
    }
    Ok(Carrier::named(name))
}

fn ip_address(text: &str) -> Result<IpAddr, String> {
    text.parse().map_err(|_| format!("\"{text}\" is not an IP address"))
}
