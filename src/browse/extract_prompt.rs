//! Asks what to write as an extract and where, and writes it.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ratatui::style::Style;
use ratatui::text::Line;

use super::arrangement::Records;
use super::blocks::folded;
use super::contents::{Contents, Row};
use super::job::Job;
use super::line_editor::LineEditor;
use super::screen::Screen;
use super::tables::ListKind;
use super::theme::Theme;
use crate::analysis::Chosen;
use crate::base::interrupt;
use crate::base::text::plural;
use crate::output::destination::Destination;
use crate::output::extract::write_extract;

const USUAL_NAME: &str = "extract.pcapng";

#[derive(Clone)]
struct Selection {
    kind: ListKind,
    records: Records,
}

impl Selection {
    fn words(&self) -> String {
        let noun = self.kind.noun();
        match self.records.len() {
            1 => format!("this {noun}"),
            count => format!("the {} listed", plural(count, &noun)),
        }
    }
}

pub struct ExtractPrompt {
    pub editor: LineEditor,
    selection: Selection,
    /// What Tab changes to.
    other: Option<Selection>,
    /// The name that Enter was last refused for, and why.
    objection: Option<Objection>,
}

struct Objection {
    path: PathBuf,
    words: &'static str,
}

impl ExtractPrompt {
    /// A filter selects all that it lists. Otherwise the selection is the chosen record.
    pub fn new(screen: &Screen) -> Option<Self> {
        let Row { kind, index } = screen.chosen()?;
        let chosen = Selection { kind, records: Records::These(vec![index].into()) };
        let list = screen.as_list().filter(|list| list.listed().len() > 1);
        let other = list.map(|list| Selection { kind, records: list.listed().clone() });
        let mut prompt = Self { editor: LineEditor::new(""), selection: chosen, other, objection: None };
        if list.is_some_and(|list| list.query().is_some()) {
            prompt.switch();
        }
        Some(prompt)
    }

    pub fn switch(&mut self) {
        if let Some(other) = &mut self.other {
            std::mem::swap(other, &mut self.selection);
        }
    }

    fn path(&self) -> PathBuf {
        let text = self.editor.text();
        let name = Some(text.trim()).filter(|name| !name.is_empty()).unwrap_or(USUAL_NAME);
        let at_home = name.strip_prefix("~/").zip(std::env::home_dir());
        at_home.map_or_else(|| name.into(), |(rest, home)| home.join(rest))
    }

    /// The work gives a sentence on how it went. There is none while the name is in doubt.
    pub fn accept(&mut self, contents: &Arc<Contents>) -> Option<Job<String>> {
        let path = self.path();
        let was_warned = self.objection.as_ref().is_some_and(|objection| objection.path == path);
        let words = if path == Path::new("-") || path.exists() && !path.is_file() {
            "An extract must be a plain file."
        } else if path.exists() && !was_warned {
            "This file exists. Press Enter again to replace it."
        } else {
            let (selection, contents) = (self.selection.clone(), contents.clone());
            return Some(Job::start(move |_| match write(&selection, &path, &contents) {
                Ok(written) => format!("{written} to {}", path.display()),
                Err(error) => format!("error: {error}"),
            }));
        };
        self.objection = Some(Objection { path, words });
        None
    }

    pub fn remarks(&self, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let path = self.path();
        if let Some(objection) = self.objection.as_ref().filter(|objection| objection.path == path) {
            return folded(objection.words, width, theme.amiss());
        }
        let mut words = format!("Enter writes {} to {}.", self.selection.words(), path.display());
        if let Some(other) = &self.other {
            words += &format!(" Tab chooses {}.", other.words());
        }
        folded(&words, width, Style::new())
    }
}

fn write(Selection { kind, records }: &Selection, path: &Path, contents: &Contents) -> io::Result<String> {
    let transactions: BTreeSet<_> =
        records.iter().flat_map(|index| contents.transactions_of(Row { kind: *kind, index })).collect();
    let incidents = records.iter().filter(|_| *kind == ListKind::Incidents);
    let links = incidents.flat_map(|incident| contents.links_of_incident(incident)).collect();
    let mut chosen = Chosen { links, ..Chosen::default() };
    if transactions.is_empty() && chosen.links.is_empty() {
        return Err(io::Error::other("an extract holds transactions, and the selection has none"));
    }
    for index in transactions {
        chosen.add(&contents.archive.transactions[index]);
    }
    let inputs: Vec<_> = contents.analysis.inputs.files.iter().map(|input| input.path.clone()).collect();
    let mut out = Destination::open(Some(path), &inputs)?;
    let was_interrupted = interrupt::is_requested();
    let written = write_extract(&chosen, &contents.analysis, &mut out)?;
    // A signal ends the reading early, and a part of an extract would pass for the whole.
    if interrupt::is_requested() != was_interrupted {
        return Err(io::Error::other("interrupted, so the extract was not written"));
    }
    out.finish()?;
    Ok(written)
}
