//! Imports run one way, down the table in `docs/architecture.md`.

#[path = "layers/circles.rs"]
mod circles;
#[path = "layers/scanner.rs"]
mod scanner;
#[path = "layers/tokens.rs"]
mod tokens;

use std::collections::BTreeSet;
use std::path::Path;

use scanner::{ModulePath, Source};

/// Lowest first.
const LAYERS: &[&str] = &[
    "base",
    "capture",
    "net",
    "codec",
    "redact",
    "transport",
    "pairing",
    "site",
    "calls",
    "lint",
    "incidents",
    "stats",
    "query",
    "analysis",
    "output",
    "browse",
    "cli",
    "harness",
];

/// Every file under `src/` but the roots of the library and the binary.
fn sources() -> Vec<Source> {
    let mut sources = Vec::new();
    scan_folder(Path::new("src"), &ModulePath::new(), &mut sources);
    sources.retain(|source| source.module != ["lib"] && source.module != ["main"]);
    sources
}

fn scan_folder(folder: &Path, module: &ModulePath, sources: &mut Vec<Source>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut module = module.clone();
        if !path.ends_with("mod.rs") {
            module.push(path.file_stem().unwrap().to_str().unwrap().into());
        }
        if path.is_dir() {
            scan_folder(&path, &module, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.push(Source::scan(&module.join("::"), &std::fs::read_to_string(path).unwrap()));
        }
    }
}

#[test]
fn every_top_level_module_is_a_layer() {
    let sources = sources();
    let modules: BTreeSet<_> = sources.iter().map(|source| source.module[0].as_str()).collect();
    assert_eq!(modules, LAYERS.iter().copied().collect());
}

#[test]
fn no_layer_imports_from_a_later_one() {
    let height =
        |path: &ModulePath| LAYERS.iter().position(|layer| path.first().is_some_and(|first| first == layer));
    let mut upward = BTreeSet::new();
    for source in sources() {
        for import in &source.imports {
            if height(&import.path) > height(&source.module) {
                upward.insert(format!("{} imports {}", source.module.join("::"), import.path.join("::")));
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_files_of_a_layer_import_each_other_in_a_circle() {
    let sources = sources();
    let circles = ["codec", "capture", "lint"].map(|layer| circles::find(&sources, layer)).concat();
    assert!(circles.is_empty(), "{circles:#?}");
}
