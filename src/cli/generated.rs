//! Keeps the generated manual fresh. `UPDATE=1 cargo test` rewrites it.

use std::io::{self, Write};
use std::path::Path;

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::Cli;
use super::reference::record_kinds;
use crate::base::limits;
use crate::base::named::Named;
use crate::base::text::Count;
use crate::lint::rules::{self, GROUPS, RuleGroup};
use crate::lint::{Interface, Profile, Rule};
use crate::output::explanation::{example_finding, what_it_checks};
use crate::query::records::finding::profiles;

fn assert_fresh(path: &str, text: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("UPDATE").is_some() {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).is_ok_and(|stored| stored == text),
        "{path:?} is stale: run UPDATE=1 cargo test"
    );
}

fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|{}\n{rows}", header.join(" | "), "---|".repeat(header.len()))
}

const RULES_INTRO: &str = "# Rules

Generated from the rule table. `e2shark rules NAME` prints one rule's explanation.

An error breaks a requirement, a warning a convention or plausibility, and a note is for information. A rule is silent
where missed packets could explain what it sees. Rules marked * also run on LSP and ANSI-41, and a finding on one of those cites
that protocol's own clause. J-STD-036-A numbers the clauses of each chapter afresh, so \"J-STD-036-A 7.1.2\" is
chapter 7, clause 1.2.

The tables list every rule, and each name leads to its [explanation](#explanations).
";

fn rule_row(rule: &Rule) -> Vec<String> {
    let mark = if rule.runs_on.contains(&Interface::LspOrAnsi41) { " *" } else { "" };
    let name = format!("[`{0}`](#{0}){mark}", rule.name);
    let profiles = if rule.profiles == Profile::ALL { "all".into() } else { profiles(rule) };
    vec![name, rule.severity.to_string(), profiles, rule.fires_when.into(), rule.source.into()]
}

fn rule_section(rule: &Rule) -> String {
    let is_on_other_legs = rule.runs_on.iter().any(|interface| *interface > Interface::LspOrAnsi41);
    let interfaces = is_on_other_legs.then(|| format!(" It runs on {}.", rule.interfaces()));
    let clauses = rule
        .sources_beyond_e2
        .iter()
        .map(|clause| format!(" On {} it cites {}.", clause.title, clause.source));
    let other_sources: String = interfaces.into_iter().chain(clauses).collect();
    let paragraphs = [
        format!("### {}", rule.name),
        what_it_checks(rule) + &other_sources,
        format!("```text\n{}\n```", example_finding(rule)),
        format!("**Why it matters.** {}", rule.effect),
        format!("**How to mend it.** {}", rule.remedy),
    ];
    paragraphs.map(|paragraph| format!("\n{paragraph}\n")).concat()
}

#[test]
fn rules_page() {
    let mut text = RULES_INTRO.to_owned();
    for RuleGroup { title, rules } in GROUPS {
        let header = ["Rule", "Level", "Profiles", "Fires when", "Source"];
        text += &format!("\n## {title}\n\n{}", table(&header, rules.iter().map(rule_row)));
    }
    text += "\n## Explanations\n";
    text.extend(rules::all().map(rule_section));
    assert_fresh("docs/rules.md", &text);
}

const FIELDS_INTRO: &str = "# Fields

Generated from the field tables. A field that several records share is described under the first of them.
`e2shark fields RECORD` lists all of one record's in the order of its columns, and each record's JSON Schema is in
[schema/](schema/).
";

#[test]
fn fields_page_and_schemas() {
    let kinds = record_kinds();
    let mut text = FIELDS_INTRO.to_owned();
    for (index, kind) in kinds.iter().enumerate() {
        assert_fresh(&format!("docs/schema/{}.json", kind.name), &kind.schema);
        text += &format!("\n## {}\n\n", kind.name);
        let mut own = kind.cells();
        for earlier in &kinds[..index] {
            let described = earlier.cells();
            let shared: Vec<_> = own.extract_if(.., |row| described.contains(row)).collect();
            let names: Vec<_> = shared.iter().map(|row| row[0].as_str()).collect();
            if !names.is_empty() {
                text += &format!("As in [{0}](#{0}): {1}.\n\n", earlier.name, names.join(", "));
            }
        }
        text += &table(&["Field", "Type", "Meaning"], own);
    }
    assert_fresh("docs/fields.md", &text);
}

const LIMITS_INTRO: &str = "# Limits

Generated from the tables of limits, which bound the memory of the analysis. Reaching one gives a warning on standard
error if e2shark can see that it may have changed a result. These are the exceptions:

- A packet, a file or a filter that is too large is refused or counts as damage, and `browse` refuses too many records.
- Too many levels, components or digits in an E2 message make a finding, and in another protocol may pass unremarked.
- A global title is cut to the limit on digits without a warning, so two that differ only after that are one node.
- A live incident that is given up gets the event `unfinished`.
- No warning is given when a series of metrics expires, or when a request for the metrics is too long or too slow.

These bounds are on other pages. The report says what its [caps](report.md#caps) leave out, and the rest give no warning:

- how many frames and files are read to [measure clocks and find a file's order](capturing.md#clocks-and-order);
- how long the [carrier of an ESRK or an MPC](concepts.md#carriers) is remembered;
- how long `monitor` keeps [evidence and a carrier's usual rates](incident-kinds.md#while-the-input-goes-on).

Every warning is said when it first happens. One that happens again is said with its count at the end of the run, in
the summary, and on a live input once an hour for as long as it goes on.

";

const EXPIRY_INTRO: &str = "
## Expiry

What has not been used for this long is forgotten, without a warning, so that memory stays flat over months. Any
packet keeps a connection or an association alive, even a keep-alive. The tables are swept once an hour by the capture's
clock, and a pause of the capture counts as one hour at most. Requests, holes and fragments have timers of minutes.

";

#[test]
fn limits_page() {
    let rows = limits::ALL
        .iter()
        .map(|limit| vec![Count(limit.max as u64).to_string(), limit.what.into(), limit.effect.into()]);
    let lifetimes = limits::LIFETIMES
        .iter()
        .map(|lifetime| vec![lifetime.hours.to_string(), lifetime.what.into(), lifetime.effect.into()]);
    let limits = table(&["At most", "Of", "Past it"], rows);
    let lifetimes = table(&["Hours", "Of", "If it is needed later"], lifetimes);
    assert_fresh("docs/limits.md", &[LIMITS_INTRO, &limits, EXPIRY_INTRO, &lifetimes].concat());
}

/// Its file name and its text.
fn man_page(command: &Command) -> (String, String) {
    let roff = |text: &str| text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    let bare = command.clone().after_help(None::<&str>);
    let man = Man::new(bare.clone())
        .source(concat!("e2shark ", env!("CARGO_PKG_VERSION")))
        .manual("e2shark manual");
    let part = |render: fn(&Man, &mut dyn Write) -> io::Result<()>| {
        let mut bytes = Vec::new();
        render(&man, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let usage = bare.clone().render_usage().to_string();
    let usage: Vec<_> = usage.trim_start_matches("Usage:").lines().map(str::trim).collect();
    let examples = command.get_after_help().unwrap().to_string().replace("Examples:\n", "");
    let (commands, failure, others) = match command.get_name() {
        "e2shark" => (
            part(Man::render_subcommands_section),
            "A gate failed, or decode got a broken message.",
            "tshark(1), tcpdump(1)",
        ),
        "lint" => (String::new(), "The gate failed.", "e2shark(1), e2shark-rules(1)"),
        "compare" => (String::new(), "A measure is worse.", "e2shark(1), e2shark-lint(1)"),
        "decode" => (String::new(), "A message was broken.", "e2shark(1), e2shark-dissect(1)"),
        _ => (String::new(), "", "e2shark(1)"),
    };
    let statuses = [
        (0, "Done, or the reader of the output went away."),
        (1, failure),
        (2, "Bad usage, or an input that cannot be read."),
    ];
    let statuses: String = statuses
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(code, text)| format!(".TP\n{code}\n{text}\n"))
        .collect();
    let page = [
        part(Man::render_title),
        part(Man::render_name_section),
        format!(".SH SYNOPSIS\n.nf\n{}\n.fi\n", roff(&usage.join("\n"))),
        part(Man::render_description_section),
        part(Man::render_options_section),
        commands,
        format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", roff(&examples)),
        format!(".SH \"EXIT STATUS\"\n{statuses}.SH \"SEE ALSO\"\n{}\n", roff(others)),
    ];
    (man.get_filename(), page.concat())
}

#[test]
fn man_pages() {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    for (name, page) in cli.get_subcommands().chain([&cli]).map(man_page) {
        assert_fresh(&format!("man/{name}"), &page);
    }
}
