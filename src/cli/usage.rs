//! Help with the command line, beyond what clap gives.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use super::{Cli, Command, tshark};
use crate::base::named::suggest;

const DISSECT_FLAGS: [&str; 4] = ["-V", "-x", "-c", "-t"];

/// `summary` is the default, and `dissect` with tshark's flags for messages, unless a command seems to be
/// misspelt or out of place.
pub fn with_default_command(mut arguments: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let cli = Cli::command();
    let words: Vec<_> = arguments.iter().skip(1).map(|word| word.to_string_lossy()).collect();
    let Some(first) = words.first() else { return Ok(arguments) };
    if cli.find_subcommand(&**first).is_some() || matches!(&**first, "help" | "-h" | "--help" | "--version") {
        return Ok(arguments);
    }
    let hint = suggest(first, cli.get_subcommands().map(|command| command.get_name()));
    if !hint.is_empty() && !first.contains(['.', '/', '-']) && !Path::new(&**first).exists() {
        return Err(format!("{first} is neither a command nor a file{hint}"));
    }
    for (before, word) in words.iter().zip(&words[1..]) {
        if !before.starts_with('-') && cli.find_subcommand(&**word).is_some() && !Path::new(&**word).exists()
        {
            return Err(format!("the command comes first: e2shark {word} {first}"));
        }
    }
    arguments.insert(1, "summary".into());
    let is_for_dissect = match Cli::try_parse_from(&arguments) {
        Ok(cli) => matches!(cli.command, Command::Summary(args) if args.asks_for_messages()),
        Err(error) => unknown_flag(&error).is_some_and(|flag| DISSECT_FLAGS.contains(&flag.as_str())),
    };
    if is_for_dissect {
        arguments[1] = "dissect".into();
    }
    Ok(arguments)
}

fn unknown_flag(error: &clap::Error) -> Option<String> {
    let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument);
    flag.map(ToString::to_string)
}

fn unknown_format(error: &clap::Error) -> Option<String> {
    let is_of_format = error.get(ContextKind::InvalidArg)?.to_string().starts_with("--format");
    error.get(ContextKind::InvalidValue).filter(|_| is_of_format).map(ToString::to_string)
}

/// An error in place of clap's, if there is something better to say.
pub fn refuse_with_advice(error: &clap::Error) -> Result<(), String> {
    let advice = match unknown_flag(error) {
        Some(flag) => owners_of(&flag).or_else(|| tshark::answer_to_flag(&flag)),
        None => unknown_format(error).and_then(|format| tshark::answer_to_format(&format)),
    };
    advice.map_or(Ok(()), Err)
}

/// Names the commands which have a flag that this one lacks.
fn owners_of(flag: &str) -> Option<String> {
    let is_it = |argument: &clap::Arg| {
        argument.get_long().is_some_and(|long| flag == format!("--{long}"))
            || argument.get_short().is_some_and(|short| flag == format!("-{short}"))
    };
    let cli = Cli::command();
    let owners = cli.get_subcommands().filter(|command| command.get_arguments().any(is_it));
    let owners: Vec<_> = owners.map(|command| command.get_name()).collect();
    let first = owners.first()?;
    Some(format!(
        "this command has no {flag}; it belongs to {}, as in `e2shark {first} {flag} ...`",
        owners.join(", ")
    ))
}
