//! Finds each path by which a file names another part of the crate, in a `use` or inline.

use std::collections::BTreeSet;

use crate::tokens::{is_word, tokens};

/// From the crate's root.
pub type ModulePath = Vec<String>;

pub struct Import {
    pub path: ModulePath,
    /// Its last segment, or what follows `as`.
    pub name: String,
    pub is_reexport: bool,
    pub is_test_only: bool,
}

pub struct Source {
    pub module: ModulePath,
    pub imports: Vec<Import>,
    /// The words of its code, outside `use` items and tests.
    pub words: BTreeSet<String>,
    /// The modules that it declares for tests only.
    pub test_modules: Vec<ModulePath>,
}

impl Source {
    pub fn scan(module: &str, text: &str) -> Self {
        let module: ModulePath = module.split("::").map(String::from).collect();
        let tokens = tokens(text);
        let children = tokens.windows(2).filter(|pair| pair[0] == "mod").map(|pair| pair[1]).collect();
        let scope = Scope { module: module.clone(), is_test_only: false };
        let source = Self { module, imports: Vec::new(), words: BTreeSet::new(), test_modules: Vec::new() };
        let mut scanner = Scanner { rest: &tokens, children, source };
        scanner.block(&scope);
        scanner.source
    }
}

#[derive(Clone)]
struct Scope {
    module: ModulePath,
    is_test_only: bool,
}

struct Scanner<'a> {
    rest: &'a [&'a str],
    /// The modules that the file declares, which it may name with no `self::`.
    children: BTreeSet<&'a str>,
    source: Source,
}

/// One path of a `use` tree, as written.
struct Leaf<'a> {
    segments: Vec<&'a str>,
    alias: Option<&'a str>,
}

impl<'a> Scanner<'a> {
    /// Reads up to the brace that closes the block, or to the end of the file.
    fn block(&mut self, scope: &Scope) {
        while !self.rest.is_empty() && !self.take(&["}"]) {
            let mut scope = scope.clone();
            scope.is_test_only |= self.take(&["#", "[", "cfg", "(", "test", ")", "]"]);
            self.item(scope);
        }
    }

    /// Reads up to a semicolon, or through one block.
    fn item(&mut self, mut scope: Scope) {
        let mut is_public = false;
        loop {
            match *self.rest {
                [] | ["}", ..] => return,
                [";", ..] => return self.skip(1),
                ["{", ..] => {
                    self.skip(1);
                    return self.block(&scope);
                }
                // The path in `pub(in ..)` is no import.
                ["pub", "(", ..] => {
                    is_public = true;
                    self.skip(self.rest.iter().position(|token| *token == ")").unwrap());
                }
                ["pub", ..] => {
                    is_public = true;
                    self.skip(1);
                }
                ["mod", name, ..] => {
                    self.skip(2);
                    scope.module.push(name.into());
                    if scope.is_test_only {
                        self.source.test_modules.push(scope.module.clone());
                    }
                }
                ["use", next, ..] if next != "<" => {
                    self.skip(1);
                    for leaf in self.use_tree(Vec::new()) {
                        self.record(&leaf, &scope, is_public);
                    }
                }
                [word, ..] if is_word(word) => self.inline_path(&scope),
                _ => self.skip(1),
            }
        }
    }

    fn inline_path(&mut self, scope: &Scope) {
        let mut segments = vec![self.next()];
        while matches!(self.rest, ["::", word, ..] if is_word(word)) {
            self.skip(1);
            segments.push(self.next());
        }
        if !scope.is_test_only {
            self.source.words.insert(segments[0].into());
        }
        if segments.len() > 1 {
            self.record(&Leaf { segments, alias: None }, scope, false);
        }
    }

    fn use_tree(&mut self, mut segments: Vec<&'a str>) -> Vec<Leaf<'a>> {
        // As in a macro's `$crate`.
        self.take(&["$"]);
        if self.take(&["{"]) {
            let mut leaves = Vec::new();
            while !self.take(&["}"]) {
                leaves.extend(self.use_tree(segments.clone()));
                self.take(&[","]);
            }
            return leaves;
        }
        segments.push(self.next());
        if self.take(&["::"]) {
            return self.use_tree(segments);
        }
        let alias = self.take(&["as"]).then(|| self.next());
        vec![Leaf { segments, alias }]
    }

    /// Keeps a path if it leads into this crate.
    fn record(&mut self, leaf: &Leaf, scope: &Scope, is_reexport: bool) {
        let first = leaf.segments[0];
        if !matches!(first, "crate" | "super" | "self") && !self.children.contains(first) {
            return;
        }
        let mut path = scope.module.clone();
        for segment in &leaf.segments {
            match *segment {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                "self" => {}
                name => path.push(name.into()),
            }
        }
        let name = leaf.alias.or(path.last().map(String::as_str)).unwrap_or_default().into();
        self.source.imports.push(Import { path, name, is_reexport, is_test_only: scope.is_test_only });
    }

    fn take(&mut self, expected: &[&str]) -> bool {
        let is_next = self.rest.starts_with(expected);
        if is_next {
            self.skip(expected.len());
        }
        is_next
    }

    fn next(&mut self) -> &'a str {
        self.rest.split_off_first().unwrap()
    }

    fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count..];
    }
}

mod tests {
    use super::Source;

    fn imports(text: &str) -> Vec<String> {
        Source::scan("lint::rules::links", text).imports.iter().map(|import| import.path.join("::")).collect()
    }

    #[test]
    fn groups_are_opened() {
        assert_eq!(imports("use crate::{cli, output};"), ["cli", "output"]);
        assert_eq!(imports("use {crate::cli, std::fmt};"), ["cli"]);
        let nested = "use crate::{
            base::{self, time::{Elapsed, Time as Instant}},
            // A comment.
            query::*,
        };";
        assert_eq!(imports(nested), ["base", "base::time::Elapsed", "base::time::Time", "query::*"]);
    }

    #[test]
    fn inline_paths_are_seen() {
        assert_eq!(imports("fn f(x: crate::cli::Args) { crate::net::g::<u8>(x) }"), ["cli::Args", "net::g"]);
        assert_eq!(
            imports("macro_rules! m { () => { use $crate::net; $crate::cli::f() } }"),
            ["net", "cli::f"]
        );
    }

    #[test]
    fn relative_paths_start_from_their_module() {
        assert_eq!(imports("use super::super::super::cli;"), ["cli"]);
        assert_eq!(
            imports("mod a { use super::A; } use super::B;"),
            ["lint::rules::links::A", "lint::rules::B"]
        );
        assert_eq!(imports("use a::A; mod a;"), ["lint::rules::links::a::A"]);
    }

    #[test]
    fn what_only_looks_like_an_import_is_none() {
        let text = r#"/// See [`crate::cli`].
            pub(in crate::cli) fn f() -> impl Sized + use<> { other::cli::g("crate::cli") }"#;
        assert_eq!(imports(text), [""; 0]);
    }

    #[test]
    fn a_test_item_ends_where_it_ends() {
        let text =
            "#[cfg(test)] mod tests { fn f() {} use crate::a; } use crate::b; #[cfg(test)] use crate::c;";
        let source = Source::scan("net", text);
        let test_only: Vec<_> = source.imports.iter().map(|import| import.is_test_only).collect();
        assert_eq!(test_only, [true, false, true]);
    }
}
