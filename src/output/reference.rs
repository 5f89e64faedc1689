//! A record kind's JSON Schema, from its field table.

use serde_json::{Map, Value, json};

use crate::query::{Field, Fields, Type};

/// Other properties are allowed, so that a later release can add fields.
pub fn json_schema<R>(fields: &Fields<R>) -> Value {
    let properties: Map<_, _> =
        fields.iter().map(|field| (field.name.to_string(), property(field))).collect();
    let mut schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("e2shark {} record", fields.kind()),
        "type": "object",
        "required": ["record"],
        "properties": properties,
    });
    // The fields that `monitor` adds are on records of several kinds.
    if let Some(record) = schema["properties"].get_mut("record") {
        record["const"] = fields.kind().into();
    }
    schema
}

fn property<R>(field: &Field<R>) -> Value {
    let mut property = match &field.kind {
        Type::Integer => json!({"type": "integer"}),
        Type::Decimal => json!({"type": "number"}),
        Type::Bool => json!({"type": "boolean"}),
        Type::Enum(names) => json!({"type": "string", "enum": distinct(names)}),
        Type::Hex => json!({"type": "string", "pattern": "^[0-9a-f]*$"}),
        Type::Time => json!({"type": "string", "format": "date-time"}),
        Type::Text | Type::Bytes | Type::Phone | Type::Address => json!({"type": "string"}),
    };
    property["description"] = field.meaning.as_ref().into();
    property
}

/// An enumeration may be put together from several that share names.
fn distinct<'a>(names: &[&'a str]) -> Vec<&'a str> {
    names
        .iter()
        .enumerate()
        .filter(|(at, name)| !names[..*at].contains(name))
        .map(|(_, name)| *name)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields() -> Fields<()> {
        let close = Field::new("close", Type::Enum(vec!["fin", "reset"]), "How it ended", |_, _| None);
        let port = Field::new("port", Type::Integer, "Its port", |_, _| None);
        Fields::new("link", vec![close, port]).alias("tcp.port", &["port"])
    }

    #[test]
    fn the_schema_pins_the_kind_and_the_values() {
        let schema = json_schema(&fields());
        assert_eq!(schema["required"], json!(["record"]));
        assert_eq!(schema["properties"]["record"]["const"], "link");
        let close = json!({"type": "string", "enum": ["fin", "reset"], "description": "How it ended"});
        assert_eq!(schema["properties"]["close"], close);
    }
}
