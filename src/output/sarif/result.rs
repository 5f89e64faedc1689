//! One SARIF result. GitHub refuses a whole file for one that has no location.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::lint::Severity;

pub(super) struct SarifResult<'a> {
    pub rule: &'static str,
    pub level: Severity,
    pub text: String,
    pub file: &'a str,
    /// It stands for the line.
    pub frame: u64,
    /// What tells it from the rule's other results, from one run to the next.
    pub identity: String,
}

pub(super) fn results_json(results: &[SarifResult<'_>]) -> Vec<Value> {
    let mut repeats = BTreeMap::<String, u64>::new();
    let numbered = |result: &SarifResult<'_>| {
        let hash = result.hash();
        let repeat = repeats.entry(hash.clone()).or_default();
        *repeat += 1;
        result.to_json(&format!("{hash}:{repeat}"))
    };
    results.iter().map(numbered).collect()
}

impl SarifResult<'_> {
    fn hash(&self) -> String {
        let digest = Sha256::digest(format!("{}/{}", self.rule, self.identity));
        digest.iter().take(8).map(|byte| format!("{byte:02x}")).collect()
    }

    fn to_json(&self, fingerprint: &str) -> Value {
        let region =
            json!({ "startLine": self.frame, "startColumn": 1, "endLine": self.frame, "endColumn": 2 });
        json!({
            "ruleId": self.rule,
            "level": self.level.to_string(),
            "message": message(&self.text),
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri(self.file) }, "region": region } }],
            // The only key that GitHub reads.
            "partialFingerprints": { "primaryLocationLineHash": fingerprint },
        })
    }
}

/// SARIF would read `[text](target)` in captured text as a link, and `{0}` as a placeholder.
pub(super) fn message(text: &str) -> Value {
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}") })
}

/// GitHub takes a relative one from the root of the repository.
fn uri(file: &str) -> String {
    let path = file.replace(MAIN_SEPARATOR, "/");
    let encoded = percent_encoded(path.trim_start_matches("./"));
    if Path::new(file).is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded
    }
}

fn percent_encoded(path: &str) -> String {
    let mut uri = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/._-~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_path_becomes_a_uri() {
        assert_eq!(uri("./day 1/a:b.pcap"), "day%201/a%3Ab.pcap");
        assert_eq!(uri("/srv/e2.pcap"), "file:///srv/e2.pcap");
    }

    #[test]
    fn captured_text_makes_no_link_or_placeholder() {
        assert_eq!(message("[here](1) {0}")["text"], r"\[here\](1) {{0}}");
    }
}
