//! The fields that `-e` chooses.

use std::sync::Arc;

use crate::query::{Fields, Scope, Value};

/// One column of a listing.
pub struct Selected<R> {
    /// As it was typed.
    pub name: String,
    fields: Arc<Fields<R>>,
    targets: Vec<usize>,
}

/// No names select every field.
pub fn select<R>(fields: &Arc<Fields<R>>, names: &[String]) -> Result<Vec<Selected<R>>, String> {
    let one = |name: &str| {
        Ok(Selected { name: name.to_owned(), fields: Arc::clone(fields), targets: fields.resolve(name)? })
    };
    match names {
        [] => fields.iter().map(|field| one(&field.name)).collect(),
        _ => names.iter().map(|name| one(name)).collect(),
    }
}

impl<R> Selected<R> {
    #[inline]
    pub fn get<'a>(&self, record: &'a R, scope: &'a Scope<'a>) -> Option<Value<'a>> {
        match self.targets[..] {
            [only] => self.fields[only].get(record, scope),
            _ => self.joined(record, scope),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.targets[..], [only] if self.fields[only].kind.is_number())
    }

    /// A name such as `ip.addr` gives all its values, as in tshark.
    #[cold]
    fn joined<'a>(&self, record: &'a R, scope: &'a Scope<'a>) -> Option<Value<'a>> {
        let values = self.targets.iter().filter_map(|target| self.fields[*target].get(record, scope));
        let texts: Vec<_> = values.map(|value| value.to_plain(scope.context.precision)).collect();
        (!texts.is_empty()).then(|| Value::Text(texts.join(",").into()))
    }
}
