//! Imports run one way, down the table in `docs/architecture.md`.

use std::path::Path;

const LAYERS: [&str; 13] = [
    "base",
    "capture",
    "net",
    "codec",
    "redact",
    "transport",
    "track",
    "pipeline",
    "lint",
    "stats",
    "query",
    "output",
    "cli",
];

fn source(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path)
            .or_else(|_| std::fs::read_to_string(path.with_extension("rs")))
            .unwrap(),
    }
}

#[test]
fn no_layer_imports_from_a_later_one() {
    for (at, layer) in LAYERS.iter().enumerate() {
        let text = source(&Path::new("src").join(layer));
        for later in &LAYERS[at + 1..] {
            assert!(!text.contains(&format!("crate::{later}")), "{layer} imports from {later}");
        }
    }
}
