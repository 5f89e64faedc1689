//! Help with the command line, beyond what clap gives.

use std::ffi::OsString;
use std::path::Path;

use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};

use super::Cli;
use crate::base::named::suggest;

/// `summary` is the default, unless a command seems to be misspelt or out of place.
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
    Ok(arguments)
}

/// An error that names the commands which have a flag that this one lacks.
pub fn refuse_misplaced_flag(error: &clap::Error) -> Result<(), String> {
    let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument);
    let Some(flag) = flag.map(ToString::to_string) else { return Ok(()) };
    let is_it = |argument: &clap::Arg| {
        argument.get_long().is_some_and(|long| flag == format!("--{long}"))
            || argument.get_short().is_some_and(|short| flag == format!("-{short}"))
    };
    let cli = Cli::command();
    let owners = cli.get_subcommands().filter(|command| command.get_arguments().any(is_it));
    let owners: Vec<_> = owners.map(|command| command.get_name()).collect();
    let Some(first) = owners.first() else { return Ok(()) };
    Err(format!(
        "this command has no {flag}; it belongs to {}, as in `e2shark {first} {flag} ...`",
        owners.join(", ")
    ))
}
