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
use crate::calls::{PhaseRule, Settings};
use crate::lint::{Policy, Profile, Severity, rules};
use crate::query::Context;
use crate::redact::Redactor;

type Text = Spanned<String>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    profile: Option<Text>,
    time_unit: Option<Text>,
    zero_uncertainty_is_phase1: bool,
    timers: Timers,
    rules: BTreeMap<Text, Text>,
    names: BTreeMap<Text, String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Timers {
    response: Option<Text>,
    accept: Option<Text>,
    rebid: Option<Text>,
    heartbeat: Option<Text>,
    reconnect: Option<Text>,
    missed: Option<NonZeroU32>,
}

#[derive(Default)]
pub struct Config {
    pub policy: Policy,
    pub names: BTreeMap<IpAddr, String>,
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
            let line = |at: usize| text.bytes().take(at).filter(|byte| *byte == b'\n').count() + 1;
            config
                .read(&text)
                .map_err(|(at, why)| format!("{}, line {}: {why}", path.display(), line(at)))?;
        }
        let context = &mut config.policy.context;
        context.profile = flags.profile.unwrap_or(context.profile);
        context.settings.codec.time_unit = flags.time_unit.unwrap_or(context.settings.codec.time_unit);
        context.settings.esrk_time_splits_calls = context.profile == Profile::JStd036;
        context.redactor = (flags.redact || flags.redact_key.is_some())
            .then(|| Redactor::new(flags.redact_key.as_deref()))
            .transpose()?;
        Ok(config)
    }

    /// How records are to be read, as far as the configuration says.
    pub fn context(&self) -> Context {
        let Settings { codec, phase_rule, .. } = self.policy.context.settings;
        Context { names: self.names.clone(), codec, phase_rule, ..Context::default() }
    }

    /// An error comes with its offset.
    fn read(&mut self, text: &str) -> Result<(), (usize, String)> {
        fn value<T>(
            text: &Text,
            parse: impl FnOnce(&str) -> Result<T, String>,
        ) -> Result<T, (usize, String)> {
            parse(text.get_ref()).map_err(|why| (text.span().start, why))
        }
        let file: File = toml::from_str(text)
            .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().into()))?;
        let context = &mut self.policy.context;
        context.profile = file.profile.map_or(Ok(context.profile), |name| value(&name, Named::from_name))?;
        let (codec, timers) = (&mut context.settings.codec, &mut context.settings.timers);
        codec.time_unit =
            file.time_unit.map_or(Ok(codec.time_unit), |name| value(&name, Named::from_name))?;
        if file.zero_uncertainty_is_phase1 {
            context.settings.phase_rule = PhaseRule::ByUncertainty;
        }
        let Timers { response, accept, rebid, heartbeat, reconnect, missed } = file.timers;
        timers.missed = missed.map_or(timers.missed, NonZeroU32::get);
        let own = [
            &mut timers.response,
            &mut timers.accept,
            &mut timers.rebid,
            &mut timers.heartbeat,
            &mut timers.reconnect,
        ];
        for (timer, given) in own.into_iter().zip([response, accept, rebid, heartbeat, reconnect]) {
            *timer = given.map_or(Ok(*timer), |text| value(&text, str::parse))?;
        }
        for (rule, level) in &file.rules {
            let level = value(level, |name| {
                if name == "off" {
                    Ok(None)
                } else {
                    Severity::from_name(name).map(Some).map_err(|why| why + ", off")
                }
            })?;
            self.policy.levels.insert(value(rule, rules::find)?.name, level);
        }
        for (address, name) in file.names {
            let address =
                value(&address, |text| text.parse().map_err(|_| format!("\"{text}\" is not an IP address")))?;
            self.names.insert(address, text::visible(&name).into());
        }
        Ok(())
    }
}
