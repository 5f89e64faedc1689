//! Finds import circles among the files of one layer.
//!
//! A name that a `mod.rs` passes on belongs to the file that defines it. Declaring a module or
//! re-exporting a name is no import, unless the file also uses it. Test code may import anything.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::scanner::{Import, ModulePath, Source};

/// From each file to those that it imports.
type Graph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// The shortest circle through each import that lies on one, as `a -> b -> a`.
pub fn find(sources: &[Source], layer: &str) -> Vec<String> {
    let graph = graph(sources, layer);
    let mut circles = BTreeSet::new();
    for (file, imported) in &graph {
        for mut circle in imported.iter().filter_map(|next| shortest_route(&graph, next, file)) {
            // One circle is one entry, wherever it was entered.
            let first = (0..circle.len()).min_by_key(|at| circle[*at]).unwrap();
            circle.rotate_left(first);
            circle.push(circle[0]);
            circles.insert(circle.iter().map(|file| file.join("::")).collect::<Vec<_>>().join(" -> "));
        }
    }
    circles.into_iter().collect()
}

fn graph(sources: &[Source], layer: &str) -> Graph {
    let test_modules: Vec<_> = sources.iter().flat_map(|source| &source.test_modules).collect();
    let is_test = |source: &Source| test_modules.iter().any(|module| source.module.starts_with(module));
    let files: Vec<_> =
        sources.iter().filter(|source| source.module[0] == layer && !is_test(source)).collect();
    let imported_by = |file: &Source| {
        let paths = needed_paths(file);
        let homes = paths.iter().filter_map(|path| home(&files, path));
        homes.map(|home| home.module.clone()).filter(|module| *module != file.module).collect()
    };
    files.iter().map(|file| (file.module.clone(), imported_by(file))).collect()
}

fn needed_paths(file: &Source) -> Vec<ModulePath> {
    let mut paths = Vec::new();
    for import in file.imports.iter().filter(|import| !import.is_test_only) {
        if import.name == "*" && !import.is_reexport {
            // Any word of the file may have come through the glob.
            paths.extend(file.words.iter().map(|word| in_place_of_glob(import, word)));
        } else if !import.is_reexport || file.words.contains(&import.name) {
            paths.push(import.path.clone());
        }
    }
    paths
}

fn in_place_of_glob(import: &Import, name: &str) -> ModulePath {
    let mut path = import.path.clone();
    path.pop();
    path.push(name.into());
    path
}

/// The file that defines what `path` names, if that is in the layer.
fn home<'a>(files: &[&'a Source], path: &ModulePath) -> Option<&'a Source> {
    let file =
        files.iter().filter(|file| path.starts_with(&file.module)).max_by_key(|file| file.module.len())?;
    let [name, rest @ ..] = &path[file.module.len()..] else { return Some(file) };
    let leads_elsewhere = |import: &&Import| !import.is_test_only && !path.starts_with(&import.path);
    let mut imports = file.imports.iter().filter(leads_elsewhere);
    if let Some(import) = imports.clone().find(|import| import.name == *name && import.is_reexport) {
        return home(files, &[&import.path, rest].concat());
    }
    if file.words.contains(name) {
        return Some(file);
    }
    let behind = |import: &Import| home(files, &in_place_of_glob(import, name));
    imports.find_map(|import| (import.name == "*" && import.is_reexport).then(|| behind(import))?)
}

fn shortest_route<'a>(
    graph: &'a Graph,
    from: &'a ModulePath,
    to: &ModulePath,
) -> Option<Vec<&'a ModulePath>> {
    let mut seen = BTreeSet::from([from]);
    let mut routes = VecDeque::from([vec![from]]);
    while let Some(route) = routes.pop_front() {
        let end = *route.last().unwrap();
        if end == to {
            return Some(route);
        }
        for next in &graph[end] {
            if seen.insert(next) {
                routes.push_back([&route[..], &[next]].concat());
            }
        }
    }
    None
}

mod tests {
    use crate::scanner::Source;

    struct Layer<'a> {
        root: &'a str,
        a: &'a str,
        b: &'a str,
    }

    impl Layer<'_> {
        fn circles(self) -> Vec<String> {
            let sources =
                [Source::scan("x", self.root), Source::scan("x::a", self.a), Source::scan("x::b", self.b)];
            super::find(&sources, "x")
        }
    }

    const A: &str = "use super::b::B; pub struct A(B);";
    const A_AND_B: [&str; 1] = ["x::a -> x::b -> x::a"];
    const NONE: [&str; 0] = [];

    #[test]
    fn a_circle_is_found_by_any_path() {
        let with_b = |b| Layer { root: "mod a; mod b;", a: A, b }.circles();
        assert_eq!(with_b("pub struct B;"), NONE);
        assert_eq!(with_b("use super::a::A; pub struct B(A);"), A_AND_B);
        assert_eq!(with_b("pub struct B(crate::x::a::A);"), A_AND_B);
        assert_eq!(with_b("use super::a::*; pub struct B(A);"), A_AND_B);
    }

    #[test]
    fn a_reexported_name_belongs_to_the_file_that_defines_it() {
        for root in ["mod a; mod b; pub use a::A;", "mod a; mod b; pub use a::*;"] {
            assert_eq!(Layer { root, a: A, b: "use super::A; pub struct B(A);" }.circles(), A_AND_B);
            assert_eq!(Layer { root, a: A, b: "use super::*; pub struct B(A);" }.circles(), A_AND_B);
        }
    }

    #[test]
    fn a_root_imports_only_what_it_uses() {
        let with_root = |root| Layer { root, a: "use super::Root; pub struct A(Root);", b: "" }.circles();
        assert_eq!(with_root("mod a; pub use a::A; pub struct Root;"), NONE);
        assert_eq!(with_root("mod a; pub use a::A; pub struct Root(A);"), ["x -> x::a -> x"]);
    }

    #[test]
    fn tests_close_no_circle() {
        let inline = "pub struct B; #[cfg(test)] mod tests { use crate::x::a::A; }";
        assert_eq!(Layer { root: "mod a; mod b;", a: A, b: inline }.circles(), NONE);
        let in_a_file = "use super::a::A; pub struct B(A);";
        assert_eq!(Layer { root: "mod a; #[cfg(test)] mod b;", a: A, b: in_a_file }.circles(), NONE);
    }
}
