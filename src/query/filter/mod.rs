//! Wireshark's display filter language, checked against a field table before anything is read.

mod eval;
mod lexer;
mod literal;
mod mistake;
mod parser;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::field::{Context, Field, Fields, Scope};
use super::value::{Type, Value};

pub struct Filter<R> {
    fields: Arc<Fields<R>>,
    expression: eval::Expression,
}

impl<R> Filter<R> {
    /// Times without an offset are read in `zone`. An error quotes the filter and points at the mistake.
    pub fn compile(text: &str, fields: &Arc<Fields<R>>, zone: &TimeZone) -> Result<Self, String> {
        let parsed = lexer::tokens(text).and_then(|tokens| parser::parse(&tokens, fields, zone));
        Ok(Self { fields: Arc::clone(fields), expression: parsed.map_err(|mistake| mistake.explain(text))? })
    }

    /// Those of its subjects that it does not itself test for presence.
    pub fn needed_fields(&self) -> impl Iterator<Item = &Field<R>> {
        let is_needed = |index| self.expression.tests(index) && !self.expression.tests_presence(index);
        self.fields.indexed().filter(move |(index, _)| is_needed(*index)).map(|(_, field)| field)
    }

    /// The fields that it tests, each once.
    pub fn subjects(&self) -> impl Iterator<Item = &Field<R>> {
        self.fields.indexed().filter(|(index, _)| self.expression.tests(*index)).map(|(_, field)| field)
    }

    pub fn matches(&self, record: &R, context: &Context) -> bool {
        let scope = Scope::new(context);
        self.expression.holds(&|index| {
            let field = &self.fields[index];
            // A flag that is not set is false.
            field
                .get(record, &scope)
                .or_else(|| matches!(field.kind, Type::Bool).then_some(Value::Bool(false)))
        })
    }
}
