//! The reference, from the tables that the code runs on.

use clap::CommandFactory;

use super::Cli;
use super::args::Output;
use super::exit::{Exit, Status};
use super::output_flags::{OutputTarget, text_style};
use crate::analysis::RecordSink;
use crate::lint::rules;
use crate::output::destination::Destination;
use crate::output::explanation::explain;
use crate::output::table::grid;
use crate::output::{reference, views};
use crate::query::records::{
    call, call_stats, comparison, finding, incident, link, message, pair, stats, summary, transaction, update,
};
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
    /// message, transaction, call, incident, link, pair, outage, stats, call-stats, finding, coverage, comparison, summary, or monitor for the fields that it adds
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
    let chosen = args.rule.as_deref().map(rules::find).transpose()?;
    let out = Destination::open(args.output.path.as_deref(), &[])?;
    if let Some(rule) = chosen
        && args.output.is_for_people()
    {
        let text = explain(rule, text_style(&out));
        return print(out, text.as_bytes());
    }
    let target = OutputTarget::plain(&args.output, finding::rule_fields(), out);
    let mut sink = target.listing(Some(views::rules()))?;
    for rule in rules::all() {
        if chosen.is_none_or(|chosen| chosen.name == rule.name) {
            sink.push(Box::new(rule));
        }
    }
    sink.finish("")?;
    Ok(Status::Done)
}

/// A record kind's field table, as text.
pub struct RecordKind {
    pub name: &'static str,
    fields: Vec<FieldDescription>,
    pub schema: String,
}

/// A field or an alias.
struct FieldDescription {
    name: String,
    type_name: &'static str,
    meaning: String,
    record_kind: &'static str,
}

impl RecordKind {
    /// A table's cells: name, type and meaning.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let row = |field: &FieldDescription| {
            vec![field.name.clone(), field.type_name.into(), field.meaning.clone()]
        };
        self.fields.iter().map(row).collect()
    }

    fn is_called(&self, name: &str) -> bool {
        name == self.name || name.strip_suffix('s') == Some(self.name)
    }
}

fn describe<R>(fields: &Fields<R>) -> RecordKind {
    let record_kind = fields.kind();
    let mut described = Vec::new();
    for field in fields.iter() {
        let meaning = match &field.kind {
            Type::Enum(names) => format!("{}: {}", field.meaning, names.join(", ")),
            _ => field.meaning.to_string(),
        };
        described.push(FieldDescription {
            name: field.name.to_string(),
            type_name: field.kind.name(),
            meaning,
            record_kind,
        });
    }
    for (alias, targets) in fields.aliases() {
        described.push(FieldDescription {
            name: alias.into(),
            type_name: "alias",
            meaning: targets.join(" or "),
            record_kind,
        });
    }
    RecordKind {
        name: record_kind,
        fields: described,
        schema: format!("{:#}\n", reference::json_schema(fields)),
    }
}

/// The columns of `fields` in an export.
fn description_fields() -> Fields<FieldDescription> {
    let text = |name, meaning, get: fn(&FieldDescription) -> &str| {
        Field::new(name, Type::Text, meaning, move |field, _| Some(Value::Text(get(field).into())))
    };
    let all = vec![
        text("field", "Its name", |field| &field.name),
        text("type", "Its type", |field| field.type_name),
        text("meaning", "What it holds", |field| &field.meaning),
        text("of", "The kind of record that has it", |field| field.record_kind),
    ];
    Fields::new("field", all)
}

pub fn record_kinds() -> [RecordKind; 14] {
    [
        describe(&message::fields()),
        describe(&transaction::fields()),
        describe(&call::fields()),
        describe(&incident::fields()),
        describe(&link::fields()),
        describe(&pair::fields()),
        describe(&link::outage_fields()),
        describe(&stats::fields(&[])),
        describe(&call_stats::fields(&[])),
        describe(&finding::fields()),
        describe(&finding::coverage_fields()),
        describe(&comparison::fields()),
        describe(&summary::fields()),
        describe(&update::own_fields()),
    ]
}

fn chosen_kinds(name: Option<&str>) -> Result<Vec<RecordKind>, String> {
    let mut kinds = Vec::from(record_kinds());
    let names: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
    if let Some(name) = name {
        kinds.retain(|kind| kind.is_called(name));
    }
    if kinds.is_empty() {
        return Err(format!("no such kind of record; choose one of: {}", names.join(", ")));
    }
    Ok(kinds)
}

fn field_table(kind: &RecordKind, out: &Destination) -> String {
    let heading = text_style(out).bold(&format!("{} fields", kind.name));
    format!("{heading}\n{}", grid(&["field", "type", "meaning"], kind.cells(), out.width()))
}

pub fn fields(args: &FieldsArgs) -> Exit {
    let out = Destination::open(args.output.path.as_deref(), &[])?;
    let kinds = chosen_kinds(args.kind.as_deref())?;
    if args.schema {
        let schemas: Vec<_> = kinds.into_iter().map(|kind| kind.schema).collect();
        return print(out, schemas.join("\n").as_bytes());
    }
    if args.output.is_for_people() {
        let tables: Vec<_> = kinds.iter().map(|kind| field_table(kind, &out)).collect();
        return print(out, tables.join("\n").as_bytes());
    }
    let mut sink = OutputTarget::plain(&args.output, description_fields(), out).listing(None)?;
    for field in kinds.into_iter().flat_map(|kind| kind.fields) {
        sink.push(Box::new(field));
    }
    sink.finish("")?;
    Ok(Status::Done)
}

pub fn completions(args: &CompletionsArgs) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "e2shark", &mut script);
    print(Destination::open(None, &[])?, &script)
}
