//! A compiled filter, and whether a record satisfies it.

use std::cmp::Ordering;

use regex::Regex;

use super::literal::{Literal, order_hex, order_phones};
use crate::query::value::{Type, Value};

/// Chains of `and` and `or` are flat, so only brackets make the tree deep.
pub enum Expression {
    Any(Vec<Self>),
    All(Vec<Self>),
    Not(Box<Self>),
    /// One of these fields is present and passes.
    Test(Vec<usize>, Test),
}

pub enum Test {
    Present,
    Compare(Relation, Literal),
    CompareFields(Relation, Type, Vec<usize>),
    Between(Literal, Literal),
    Contains(String),
    /// Hex digits, at the start of an octet.
    ContainsOctets(String),
    Matches(Regex),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Expression {
    pub fn tests(&self, field: usize) -> bool {
        self.has_test(&|fields, test| {
            fields.contains(&field)
                || matches!(test, Test::CompareFields(_, _, others) if others.contains(&field))
        })
    }

    pub fn tests_presence(&self, field: usize) -> bool {
        self.has_test(&|fields, test| fields.contains(&field) && matches!(test, Test::Present))
    }

    fn has_test(&self, is_wanted: &impl Fn(&[usize], &Test) -> bool) -> bool {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().any(|part| part.has_test(is_wanted)),
            Self::Not(inner) => inner.has_test(is_wanted),
            Self::Test(fields, test) => is_wanted(fields, test),
        }
    }

    /// `get` gives the record's value for the field at an index.
    pub fn holds<'a>(&self, get: &impl Fn(usize) -> Option<Value<'a>>) -> bool {
        match self {
            Self::Any(parts) => parts.iter().any(|part| part.holds(get)),
            Self::All(parts) => parts.iter().all(|part| part.holds(get)),
            Self::Not(inner) => !inner.holds(get),
            Self::Test(fields, test) => {
                fields.iter().filter_map(|field| get(*field)).any(|value| test.passes(&value, get))
            }
        }
    }
}

impl Test {
    fn passes<'a>(&self, value: &Value, get: &impl Fn(usize) -> Option<Value<'a>>) -> bool {
        match self {
            Self::Present => true,
            Self::Compare(relation, literal) => relation.admits(literal.place(value)),
            Self::CompareFields(relation, kind, others) => {
                let mut others = others.iter().filter_map(|field| get(*field));
                others.any(|other| relation.admits(order(kind, value, &other)))
            }
            Self::Between(low, high) => {
                Relation::AtLeast.admits(low.place(value)) && Relation::AtMost.admits(high.place(value))
            }
            Self::Contains(part) => value.as_str().is_some_and(|text| text.contains(part)),
            Self::ContainsOctets(part) => value.as_str().is_some_and(|hex| {
                (0..hex.len()).step_by(2).any(|at| hex.as_bytes()[at..].starts_with(part.as_bytes()))
            }),
            Self::Matches(pattern) => value.as_str().is_some_and(|text| pattern.is_match(text)),
        }
    }
}

impl Relation {
    fn admits(self, ordering: Option<Ordering>) -> bool {
        ordering.is_some_and(match self {
            Self::Equal => Ordering::is_eq,
            Self::Unequal => Ordering::is_ne,
            Self::Less => Ordering::is_lt,
            Self::AtMost => Ordering::is_le,
            Self::Greater => Ordering::is_gt,
            Self::AtLeast => Ordering::is_ge,
        })
    }
}

fn order(kind: &Type, a: &Value, b: &Value) -> Option<Ordering> {
    match kind {
        Type::Integer | Type::Decimal => a.as_f64()?.partial_cmp(&b.as_f64()?),
        Type::Phone => Some(order_phones(a.as_str()?, b.as_str()?)),
        Type::Hex => Some(order_hex(a.as_str()?, b.as_str()?)),
        Type::Text | Type::Bytes | Type::Enum(_) => Some(a.as_str()?.cmp(b.as_str()?)),
        Type::Bool | Type::Time | Type::Address => Some(a.cmp(b)),
    }
}
