//! The table of fields that describes one kind of record.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::{Index, Range};
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::value::{Type, Value};
use crate::base::named::suggest;
use crate::base::text::visible;
use crate::base::time::{Precision, Time};
use crate::calls::PhaseRule;
use crate::capture::{FollowedNames, Place};
use crate::codec::{self, location};
use crate::transport::Node;

/// What is true of a whole run, so that records need not carry it.
#[derive(Clone)]
pub struct Context {
    pub files: Vec<String>,
    /// It names the files of a followed folder, in place of `files`.
    pub followed: Option<FollowedNames>,
    pub precision: Precision,
    pub first_frame: Option<Time>,
    pub zone: TimeZone,
    pub names: BTreeMap<Node, String>,
    pub codec: codec::DecodeOptions,
    pub phase_rule: PhaseRule,
}

impl Context {
    pub fn file_of(&self, place: Place) -> Option<Cow<'_, str>> {
        match &self.followed {
            Some(names) => names.get(place.file).map(Cow::from),
            None => self.files.get(place.file as usize).map(Cow::from),
        }
    }

    /// A node by its configured name, if it has one.
    pub fn name_of(&self, node: Node) -> String {
        self.names.get(&node).cloned().unwrap_or_else(|| node.to_string())
    }
}

impl Default for Context {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            followed: None,
            precision: Precision::default(),
            first_frame: None,
            zone: TimeZone::UTC,
            names: BTreeMap::new(),
            codec: codec::DecodeOptions::default(),
            phase_rule: PhaseRule::default(),
        }
    }
}

/// Made once for each record, so that its accessors can share one parse of a text.
pub struct Scope<'c> {
    pub context: &'c Context,
    /// Where each tag's value lies in the location description, in the order of [`location::TAGS`].
    pub location_values: OnceCell<[Option<Range<u16>>; location::TAGS.len()]>,
}

impl<'c> Scope<'c> {
    pub fn new(context: &'c Context) -> Self {
        Self { context, location_values: OnceCell::new() }
    }
}

type Accessor<R> = dyn for<'a> Fn(&'a R, &'a Scope<'a>) -> Option<Value<'a>> + Send + Sync;

pub struct Field<R> {
    pub name: Cow<'static, str>,
    pub kind: Type,
    pub meaning: Cow<'static, str>,
    get: Arc<Accessor<R>>,
}

impl<R> Clone for Field<R> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            kind: self.kind.clone(),
            meaning: self.meaning.clone(),
            get: self.get.clone(),
        }
    }
}

impl<R> Field<R> {
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        kind: Type,
        meaning: impl Into<Cow<'static, str>>,
        get: impl for<'a> Fn(&'a R, &'a Scope<'a>) -> Option<Value<'a>> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), kind, meaning: meaning.into(), get: Arc::new(get) }
    }

    pub fn get<'a>(&self, record: &'a R, scope: &'a Scope<'a>) -> Option<Value<'a>> {
        (self.get)(record, scope)
    }
}

/// One of Wireshark's names, and the indices of the fields that it stands for.
struct Alias {
    name: &'static str,
    targets: Vec<usize>,
}

pub struct Fields<R> {
    kind: &'static str,
    fields: Vec<Field<R>>,
    /// The fields after these are in no export unless they are asked for, by an alias.
    listed: usize,
    aliases: Vec<Alias>,
}

impl<R> Fields<R> {
    pub fn new(record_kind: &'static str, mut fields: Vec<Field<R>>) -> Self {
        let kind = Type::Enum(vec![record_kind]);
        fields.insert(
            0,
            Field::new("record", kind, "The kind of record", move |_, _| Some(Value::Name(record_kind))),
        );
        Self { kind: record_kind, listed: fields.len(), fields, aliases: Vec::new() }
    }

    /// Adds one of Wireshark's names, for those of `targets` that the table has.
    pub fn alias(mut self, alias: &'static str, targets: &[&str]) -> Self {
        let targets: Vec<_> = targets.iter().filter_map(|name| self.position(name)).collect();
        if !targets.is_empty() {
            self.aliases.push(Alias { name: alias, targets });
        }
        self
    }

    pub fn with_aliases(self, aliases: &[(&'static str, &[&str])]) -> Self {
        aliases.iter().fold(self, |fields, (alias, targets)| fields.alias(alias, targets))
    }

    /// Lets these aliases match one more value in filters.
    pub fn also_matching(mut self, aliases: &[&str], field: Field<R>) -> Self {
        for alias in self.aliases.iter_mut().filter(|alias| aliases.contains(&alias.name)) {
            alias.targets.push(self.fields.len());
        }
        self.fields.push(field);
        self
    }

    /// Adds one of Wireshark's names, for a value that no listed field has.
    pub fn with_unlisted(mut self, name: &'static str, field: Field<R>) -> Self {
        self.aliases.push(Alias { name, targets: vec![self.fields.len()] });
        self.fields.push(field);
        self
    }

    pub(super) fn is_listed(&self, index: usize) -> bool {
        index < self.listed
    }

    /// Each with its index, the unlisted too.
    pub(super) fn indexed(&self) -> impl Iterator<Item = (usize, &Field<R>)> {
        self.fields.iter().enumerate()
    }

    pub fn kind(&self) -> &'static str {
        self.kind
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Field<R>> {
        self.fields[..self.listed].iter()
    }

    /// Each alias with what it stands for: the names of fields, or else its own meaning.
    pub fn aliases(&self) -> impl Iterator<Item = (&'static str, Vec<&str>)> {
        self.aliases.iter().map(|alias| match *alias.targets {
            [only] if !self.is_listed(only) => (alias.name, vec![&*self[only].meaning]),
            _ => (alias.name, self.names(&alias.targets)),
        })
    }

    pub fn find(&self, name: &str) -> Result<&Field<R>, String> {
        let mut indices = self.resolve(name)?;
        if indices.len() > 1 {
            indices.retain(|index| self.is_listed(*index));
        }
        match indices.as_slice() {
            [only] => Ok(&self[*only]),
            several => {
                Err(format!("{name} stands for several fields; choose {}", self.names(several).join(" or ")))
            }
        }
    }

    /// The indices of the fields that a name stands for: at least one.
    pub fn resolve(&self, name: &str) -> Result<Vec<usize>, String> {
        let bare = name.strip_prefix("e2.").unwrap_or(name);
        if let Some(index) = self.position(bare) {
            return Ok(vec![index]);
        }
        if let Some(alias) = self.aliases.iter().find(|alias| alias.name == name) {
            return Ok(alias.targets.clone());
        }
        let known = self.iter().map(|field| &*field.name).chain(self.aliases.iter().map(|alias| alias.name));
        let nearest = suggest(&bare.to_lowercase(), known);
        let hint = if nearest.is_empty() { "; `e2shark fields` lists them" } else { &nearest };
        Err(format!("{} records have no field \"{}\"{hint}", self.kind, visible(name)))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.iter().position(|field| field.name == name)
    }

    fn names(&self, indices: &[usize]) -> Vec<&str> {
        indices.iter().filter(|index| self.is_listed(**index)).map(|index| &*self[*index].name).collect()
    }
}

impl<R: 'static> Fields<R> {
    /// An empty table for records of several kinds, each of which names its own kind.
    pub fn mixed(name: &'static str) -> Self {
        Self { kind: name, fields: Vec::new(), listed: 0, aliases: Vec::new() }
    }

    /// Takes in the fields of one kind, for the records in which `part` finds that kind.
    pub fn include<P: 'static>(&mut self, fields: &Fields<P>, except: &[&str], part: fn(&R) -> Option<&P>) {
        for Field { name, kind, meaning, get } in fields.iter().cloned() {
            if !except.contains(&&*name) {
                self.merge(Field::new(name, kind, meaning, move |record, scope| get(part(record)?, scope)));
            }
        }
    }

    /// Adds a field, or lets the one with its name fall back on it.
    pub fn merge(&mut self, field: Field<R>) {
        let Some(index) = self.position(&field.name) else {
            self.fields.insert(self.listed, field);
            self.listed += 1;
            return;
        };
        let Field { name, mut kind, meaning, get } = self.fields[index].clone();
        if let (Type::Enum(values), Type::Enum(mut more)) = (&mut kind, field.kind) {
            more.retain(|value| !values.contains(value));
            values.append(&mut more);
        }
        self.fields[index] = Field::new(name, kind, meaning, move |record, scope| {
            get(record, scope).or_else(|| (field.get)(record, scope))
        });
    }
}

impl<R> Index<usize> for Fields<R> {
    type Output = Field<R>;

    fn index(&self, index: usize) -> &Field<R> {
        &self.fields[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(name: &str) -> Result<String, String> {
        let field = |name| Field::<()>::new(name, Type::Address, "", |_, _| None);
        let fields = Fields::new("message", vec![field("src"), field("dst")]);
        let fields = fields.alias("ip.src", &["src"]).alias("ip.addr", &["src", "dst"]);
        fields.find(name).map(|field| field.name.to_string())
    }

    #[test]
    fn a_field_answers_to_each_of_its_names() {
        for name in ["src", "e2.src", "ip.src"] {
            assert_eq!(find(name).unwrap(), "src");
        }
    }

    #[test]
    fn other_names_get_a_hint() {
        assert_eq!(find("DST").unwrap_err(), "message records have no field \"DST\"; did you mean dst?");
        assert_eq!(find("ip.addr").unwrap_err(), "ip.addr stands for several fields; choose src or dst");
    }
}
