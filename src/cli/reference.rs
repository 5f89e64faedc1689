//! The reference, from the tables that the code runs on.

use clap::CommandFactory;

use super::Cli;
use super::args::Output;
use super::exit::{Exit, Status};
use super::output_flags::{OutputTarget, look};
use crate::analysis::RecordSink;
use crate::lint::rules;
use crate::output::destination::Destination;
use crate::output::table::grid;
use crate::output::{reference, views};
use crate::query::records::{call, finding, link, message, stats, summary, transaction};
use crate::query::{Field, Fields, Type, Value};

/// List the conformance rules, or explain one
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark rules
  e2shark rules key-choice")]
pub struct RulesArgs {
    /// The rule to explain
    rule: Option<String>,
    #[command(flatten)]
    output: Output,
}

/// List each record's fields, with their types and meanings
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark fields transaction
  e2shark fields call --schema")]
pub struct FieldsArgs {
    /// message, transaction, call, link, outage, stats, finding, coverage or summary
    kind: Option<String>,
    /// Print the record's JSON Schema
    #[arg(long, requires = "kind")]
    schema: bool,
    #[command(flatten)]
    output: Output,
}

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark completions bash > ~/.local/share/bash-completion/completions/e2shark
  e2shark completions fish > ~/.config/fish/completions/e2shark.fish")]
pub struct CompletionsArgs {
    shell: clap_complete::Shell,
}

fn print(out: Destination, text: &[u8]) -> Exit {
    out.finish_with(text)?;
    Ok(Status::Done)
}

pub fn rules(args: &RulesArgs) -> Exit {
    let (chosen, out) = (
        args.rule.as_deref().map(rules::find).transpose()?,
        Destination::open(args.output.path.as_deref(), &[])?,
    );
    if let Some(rule) = chosen.filter(|_| args.output.is_for_people()) {
        let (look, profiles) = (look(&out), finding::profiles(rule));
        let protocols = if rule.beyond_e2 { "E2, LSP and ANSI-41" } else { "E2" };
        let lines = [
            ("Fires when", rule.fires_when),
            ("On a call", rule.effect),
            ("Source", rule.source),
            ("Profiles", &profiles),
            ("Judges", protocols),
        ];
        let lines: String = lines.iter().map(|(lead, text)| look.fold(&format!("{lead:12}"), text)).collect();
        return print(out, format!("{} ({})\n\n{lines}", look.bold(rule.name), rule.severity).as_bytes());
    }
    let target = OutputTarget::plain(&args.output, finding::rule_fields(), out);
    let mut sink = target.listing(Some(views::rules()))?;
    rules::all()
        .filter(|rule| chosen.is_none_or(|chosen| chosen.name == rule.name))
        .for_each(|rule| sink.push(Box::new(rule)));
    sink.finish("")?;
    Ok(Status::Done)
}

/// A record kind's table, whatever its type.
pub struct Described {
    pub kind: &'static str,
    /// Name, type and meaning.
    pub rows: Vec<Vec<String>>,
    pub schema: String,
}

fn describe<R>(fields: &Fields<R>) -> Described {
    let own = fields.iter().map(|field| {
        let values = if let Type::Enum(names) = &field.kind {
            format!(": {}", names.join(", "))
        } else {
            String::new()
        };
        vec![field.name.to_string(), field.kind.name().into(), format!("{}{values}", field.meaning)]
    });
    let aliases =
        fields.aliases().map(|(alias, targets)| vec![alias.into(), "alias".into(), targets.join(" or ")]);
    Described {
        kind: fields.kind(),
        rows: own.chain(aliases).collect(),
        schema: format!("{:#}\n", reference::json_schema(fields)),
    }
}

pub fn record_kinds() -> [Described; 9] {
    [
        describe(&message::fields()),
        describe(&transaction::fields()),
        describe(&call::fields()),
        describe(&link::fields()),
        describe(&link::outage_fields()),
        describe(&stats::fields(&[])),
        describe(&finding::fields()),
        describe(&finding::coverage_fields()),
        describe(&summary::fields()),
    ]
}

pub fn fields(args: &FieldsArgs) -> Exit {
    let (kinds, out) = (record_kinds(), Destination::open(args.output.path.as_deref(), &[])?);
    let is_chosen = |kind: &&Described| {
        args.kind.as_ref().is_none_or(|name| name == kind.kind || name.strip_suffix('s') == Some(kind.kind))
    };
    let look = look(&out);
    let show = |kind: &Described| match args.schema {
        true => kind.schema.clone(),
        false => format!(
            "{}\n{}",
            look.bold(&format!("{} fields", kind.kind)),
            grid(&["field", "type", "meaning"], kind.rows.clone(), out.width())
        ),
    };
    let parts: Vec<_> = kinds.iter().filter(is_chosen).map(show).collect();
    if parts.is_empty() {
        return Err(format!(
            "no such kind of record; choose one of: {}",
            kinds.map(|kind| kind.kind).join(", ")
        )
        .into());
    }
    if args.schema || args.output.is_for_people() {
        return print(out, parts.join("\n").as_bytes());
    }
    let columns = [
        ("field", "Its name"),
        ("type", "Its type"),
        ("meaning", "What it holds"),
        ("of", "The kind of record that has it"),
    ];
    let columns = columns.into_iter().enumerate().map(|(at, (name, meaning))| {
        Field::new(name, Type::Text, meaning, move |row: &Vec<String>, _| {
            Some(Value::Text(row[at].as_str().into()))
        })
    });
    let mut sink =
        OutputTarget::plain(&args.output, Fields::new("field", columns.collect()), out).listing(None)?;
    for kind in kinds.iter().filter(is_chosen) {
        kind.rows.iter().for_each(|row| sink.push([&row[..], &[kind.kind.into()]].concat().into()));
    }
    sink.finish("")?;
    Ok(Status::Done)
}

pub fn completions(args: &CompletionsArgs) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "e2shark", &mut script);
    print(Destination::open(None, &[])?, &script)
}
