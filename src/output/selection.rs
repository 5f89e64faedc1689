//! The fields that `-e` chooses.

use crate::query::{Field, Fields, Type, Value};

/// Each is named as it was typed. No names select every field.
pub fn select<R: 'static>(fields: &Fields<R>, names: &[String]) -> Result<Vec<Field<R>>, String> {
    let one = |name: &String| {
        let mut targets: Vec<_> = fields.resolve(name)?.into_iter().map(|at| fields[at].clone()).collect();
        let mut field = if targets.len() == 1 { targets.remove(0) } else { joined(targets) };
        field.name = name.clone().into();
        Ok(field)
    };
    if names.is_empty() { Ok(fields.iter().cloned().collect()) } else { names.iter().map(one).collect() }
}

/// A name such as `ip.addr` gives all its values, as in tshark.
fn joined<R: 'static>(targets: Vec<Field<R>>) -> Field<R> {
    Field::new("", Type::Text, "", move |record, scope| {
        let values = targets.iter().filter_map(|target| target.get(record, scope));
        let texts: Vec<_> = values.map(|value| value.to_plain(scope.context.precision)).collect();
        (!texts.is_empty()).then(|| Value::Text(texts.join(",").into()))
    })
}
