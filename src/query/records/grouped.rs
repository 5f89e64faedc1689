//! What the rows of statistics share, whether they are of transactions or of calls.

use crate::base::time::Time;
use crate::query::{Field, Value};
use crate::stats::Share;

/// `Class` is what is never mixed in one row, even with no `--by`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group<Class> {
    pub interval: Option<Time>,
    pub class: Class,
    /// One value for each `--by` field.
    pub by: Vec<Option<Value<'static>>>,
}

#[derive(Default)]
pub struct Row<Class, Figures> {
    pub group: Group<Class>,
    pub figures: Figures,
}

/// Each takes the place of a field of the same name.
pub(super) fn add_by_fields<R, C: 'static, F: 'static>(all: &mut Vec<Field<Row<C, F>>>, by: &[Field<R>]) {
    for (index, Field { name, kind, .. }) in by.iter().enumerate() {
        all.retain(|field| field.name != *name);
        all.push(Field::new(name.clone(), kind.clone(), "A --by field", move |r: &Row<C, F>, _| {
            r.group.by[index].clone()
        }));
    }
}

pub(super) fn share<'a>(share: Share) -> Value<'a> {
    Value::Decimal { units: share.millionths, places: 6 }
}
