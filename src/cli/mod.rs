//! Flags into one pass over the captures; a file for each command.

mod args;
mod browse;
mod calls;
mod compare;
mod config;
mod decode;
mod dissect;
mod exit;
mod extract;
pub mod hex_input;
mod hex_stretches;
mod hex_words;
mod incidents;
mod links;
mod lint;
mod live_source;
mod log_line;
mod monitor;
mod output_flags;
mod progress;
mod reference;
mod report;
mod session;
mod shift;
mod stats;
mod summary;
mod transactions;
mod tshark;
mod tshark_json;
mod unopened;
mod usage;
mod window;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use exit::{Exit, Status, say};

/// Dissector and capture analyser for the wireless 9-1-1 E2 interface
///
/// On E2 a 9-1-1 centre's location database (the ESME) asks a carrier's position centre (the MPC) where
/// a caller is, on behalf of the call taker (the PSAP). The caller is named by a pooled routing key (the
/// ESRK) or by a callback number. e2shark reads captures of E2, and of the legs behind it: ANSI-41,
/// LSP, ISUP, MAP and Diameter.
#[derive(Parser)]
#[command(
    name = "e2shark",
    version,
    disable_version_flag = true,
    arg_required_else_help = true,
    max_term_width = 100
)]
#[command(override_usage = "e2shark CAPTURE...\n       e2shark COMMAND [OPTIONS] CAPTURE...")]
#[command(after_help = "Examples:
  e2shark samples/site
  e2shark calls captures/ --find 303-555-0142 --timeline
  e2shark lint vendor.pcap --profile sr-ali")]
struct Cli {
    /// Print the version
    #[arg(long, action = clap::ArgAction::Version)]
    version: (),
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Summary(summary::Args),
    Dissect(dissect::Args),
    Decode(decode::Args),
    Transactions(transactions::Args),
    Calls(calls::Args),
    Incidents(incidents::Args),
    Links(links::Args),
    Lint(lint::Args),
    Compare(compare::Args),
    Stats(stats::Args),
    Report(report::Args),
    Extract(extract::Args),
    Monitor(monitor::Args),
    Browse(browse::Args),
    Rules(reference::RulesArgs),
    Fields(reference::FieldsArgs),
    Completions(reference::CompletionsArgs),
}

/// Runs e2shark with a command line, the program's name first, and returns its exit status.
///
/// It takes over SIGINT and SIGTERM for the whole process: the first ends the input, and a second the process.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    crate::base::interrupt::catch();
    let status = match dispatch(arguments.into_iter().map(Into::into).collect()) {
        Ok(status) => status,
        Err(error) if error.is_closed_pipe() => Status::Done,
        Err(error) => {
            say(&format!("error: {error}"));
            Status::Unreadable
        }
    };
    ExitCode::from(status as u8)
}

fn dispatch(arguments: Vec<OsString>) -> Exit {
    let cli = match Cli::try_parse_from(usage::with_default_command(arguments.clone())?) {
        Ok(cli) => cli,
        Err(error) => {
            usage::refuse_with_advice(&error)?;
            error.print()?;
            return Ok(if error.use_stderr() { Status::Unreadable } else { Status::Done });
        }
    };
    match cli.command {
        Command::Summary(args) => summary::run(&args),
        Command::Dissect(args) => dissect::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Transactions(args) => transactions::run(&args),
        Command::Calls(args) => calls::run(&args),
        Command::Incidents(args) => incidents::run(&args),
        Command::Links(args) => links::run(&args),
        Command::Lint(args) => lint::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Stats(args) => stats::run(&args),
        Command::Report(args) => report::run(&args, &arguments),
        Command::Extract(args) => extract::run(&args),
        Command::Monitor(args) => monitor::run(&args),
        Command::Browse(args) => browse::run(&args),
        Command::Rules(args) => reference::rules(&args),
        Command::Fields(args) => reference::fields(&args),
        Command::Completions(args) => reference::completions(&args),
    }
}

#[cfg(test)]
mod generated;
