//! The names that can go on from what has been typed of a filter.

use crate::query::{Fields, Type};

pub struct Completion {
    /// How many bytes of each candidate are already typed.
    typed: usize,
    pub candidates: Vec<String>,
}

impl Completion {
    /// What all candidates go on with. The only one is followed by a space.
    pub fn addition(&self) -> String {
        let Some((first, others)) = self.candidates.split_first() else { return String::new() };
        if others.is_empty() {
            return format!("{} ", &first[self.typed..]);
        }
        let shared_with =
            |other: &String| first.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
        first[self.typed..others.iter().map(shared_with).min().unwrap_or(self.typed)].into()
    }
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '-' | '/')
}

/// What comes before the name at the end, and that name.
fn split_last_name(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_in_name).len())
}

/// `typed` ends at the cursor.
pub fn complete<R>(typed: &str, fields: &Fields<R>) -> Completion {
    let (before, word) = split_last_name(typed);
    let before = before.trim_end();
    let mut names: Vec<&str> = if let Some(field) = compared_field(before) {
        match fields.find(field).map(|field| &field.kind) {
            Ok(Type::Enum(values)) => values.clone(),
            Ok(Type::Bool) => vec!["true", "false"],
            _ => Vec::new(),
        }
    } else if awaits_field(before) {
        fields.iter().map(|field| &*field.name).chain(fields.aliases().map(|(alias, _)| alias)).collect()
    } else {
        Vec::new()
    };
    names.retain(|name| name.starts_with(word));
    Completion { typed: word.len(), candidates: names.into_iter().map(String::from).collect() }
}

fn awaits_field(before: &str) -> bool {
    let (_, last_word) = split_last_name(before);
    before.is_empty() || before.ends_with(['(', '!', '&', '|']) || matches!(last_word, "and" | "or" | "not")
}

/// The field whose value comes next.
fn compared_field(before: &str) -> Option<&str> {
    let open_set = before.rsplit_once('{').filter(|(_, members)| !members.contains('}'));
    let subject = match open_set {
        Some((head, _)) => {
            let head = head.trim_end().strip_suffix(" in")?.trim_end();
            head.strip_suffix(" not").unwrap_or(head)
        }
        None => ["==", "!=", " eq", " ne"].iter().find_map(|operator| before.strip_suffix(operator))?,
    };
    Some(split_last_name(subject.trim_end()).1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::records::call;

    fn completed(typed: &str) -> String {
        format!("{typed}{}", complete(typed, &call::fields()).addition())
    }

    #[test]
    fn a_field_is_completed_as_far_as_its_rivals_agree() {
        assert_eq!(completed("verd"), "verdict ");
        assert_eq!(completed("esrk and (fir"), "esrk and (first_p");
        assert_eq!(completed("!unce"), "!uncertain");
    }

    #[test]
    fn an_enumeration_is_completed_with_its_own_values() {
        assert_eq!(completed("verdict == no"), "verdict == no-position ");
        assert_eq!(completed("verdict!=ph"), "verdict!=phase");
        assert_eq!(completed("verdict not in {phase1, un"), "verdict not in {phase1, unknown ");
    }

    #[test]
    fn nothing_is_offered_where_no_name_can_stand() {
        for typed in ["esrk == 72", "verdict ver", "nonesuch == ", "é", "{", "location contains \"ver"] {
            assert_eq!(complete(typed, &call::fields()).candidates, [""; 0], "{typed}");
        }
    }
}
