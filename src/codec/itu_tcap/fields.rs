//! Walks a SEQUENCE by a table of its fields, and reads the plain values that any table has.

use std::ops::Range;

use super::Decoder;
use crate::codec::ber::{self, Element};
use crate::codec::observer::Observer;

/// One row of a SEQUENCE's table. `V` says how a value is read.
pub struct Field<V: 'static> {
    tag: u8,
    title: &'static str,
    holds: Holds<V>,
}

enum Holds<V: 'static> {
    Value(V),
    Group(&'static [Field<V>]),
    /// It is shown raw, and so redaction blanks it.
    Unread,
}

pub const fn value<V>(tag: u8, title: &'static str, value: V) -> Field<V> {
    Field { tag, title, holds: Holds::Value(value) }
}

pub const fn group<V>(tag: u8, title: &'static str, fields: &'static [Field<V>]) -> Field<V> {
    Field { tag, title, holds: Holds::Group(fields) }
}

pub const fn raw<V>(tag: u8, title: &'static str) -> Field<V> {
    Field { tag, title, holds: Holds::Unread }
}

impl<V> Field<V> {
    /// Whether it is a group whose first field has the tag that `contents` begin with.
    fn begins_like(&self, contents: &[u8]) -> bool {
        matches!(self.holds, Holds::Group([first, ..]) if contents.first() == Some(&first.tag))
    }
}

/// An element that a table lists as a value.
#[derive(Clone, Copy)]
pub struct Listed {
    pub title: &'static str,
    pub element: Element,
}

impl Listed {
    /// A value that was cut short would read as a different one.
    pub fn is_readable(self) -> bool {
        self.element.is_whole() && !self.element.tag().is_constructed()
    }
}

impl<O: Observer> Decoder<'_, O> {
    /// Gives `read` the first of each value. A table has at most 32 rows.
    pub fn fields<V: Copy>(
        &mut self,
        mut rest: Range<usize>,
        table: &[Field<V>],
        read: &mut impl FnMut(&mut Self, V, Listed),
    ) {
        let mut taken = 0_u32;
        while let Some(element) = self.next(&mut rest) {
            let tag = element.tag();
            let rows = || table.iter().enumerate().filter(|(_, field)| tag.is_form_of(field.tag));
            let free = || rows().filter(|(row, _)| taken & 1 << row == 0);
            // Two groups may share a tag, and a faulty message may lack the first.
            let alike = free().find(|(_, field)| field.begins_like(&self.bytes[element.value()]));
            let Some((row, &Field { title, ref holds, .. })) = alike.or_else(|| free().next()) else {
                self.unknown(element, || match rows().next_back() {
                    Some((_, field)) => format!("{} (repeated)", field.title),
                    None => format!("Unknown parameter {tag}"),
                });
                continue;
            };
            taken |= 1 << row;
            match *holds {
                Holds::Value(value) => read(self, value, Listed { title, element }),
                Holds::Group(fields) if tag.is_constructed() => {
                    self.enter(element, || title.into());
                    self.fields(element.value(), fields, read);
                    self.observer.leave();
                }
                Holds::Group(_) | Holds::Unread => self.unknown(element, || title.into()),
            }
        }
    }

    /// Shows an element that is not read. One of indefinite length keeps the headers inside it, since
    /// zeros in their place would end it early.
    pub fn unknown(&mut self, element: Element, label: impl FnOnce() -> String) {
        if !O::IS_WATCHING || !element.is_indefinite() {
            return self.opaque(element, label);
        }
        self.enter(element, label);
        let mut rest = element.value();
        while let Some(inner) = self.next(&mut rest) {
            self.unknown_inner(inner);
        }
        self.observer.leave();
    }

    /// Apart from `unknown`, so that its recursion is with one type of label.
    fn unknown_inner(&mut self, element: Element) {
        self.unknown(element, || format!("Element {}", element.tag()));
    }

    /// An INTEGER or ENUMERATED that identifies nobody. One that `T` cannot hold is shown raw.
    pub fn integer<T: TryFrom<i32> + Copy>(
        &mut self,
        title: &str,
        element: Element,
        describe: impl FnOnce(T) -> String,
    ) -> Option<T> {
        let value = &self.bytes[element.value()];
        let number = ber::integer(value).filter(|_| element.is_whole());
        let number = number.and_then(|number| T::try_from(number).ok());
        match number {
            Some(number) => self.leaf(element, value.len(), || format!("{title}: {}", describe(number))),
            None => self.opaque(element, || title.into()),
        }
        number
    }

    pub fn code(&mut self, title: &str, element: Element, describe: impl FnOnce(u8) -> String) -> Option<u8> {
        self.integer(title, element, describe)
    }
}
