//! The layering of the source: no files import each other in a circle, and each module uses only
//! those above it in the table of `docs/architecture.md`.
//!
//! A file imports the file that defines an item, whichever `mod.rs` re-exports it. Tests may import
//! anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The names in a path such as `crate::io::Blob`. A module is named by its path after `crate`.
type Names = Vec<String>;
/// For each module, the modules that it imports.
type Imports = BTreeMap<Names, BTreeSet<Names>>;

/// Cuts code into words, `::` and single marks. Comments are dropped, and a literal is one token.
fn tokens(mut code: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let after = |from: usize, end: &str| from + code[from..].find(end).unwrap() + end.len();
        let len = match code.as_bytes() {
            [b'/', b'/', ..] => after(2, "\n"),
            [b'/', b'*', ..] => after(2, "*/"),
            [b'r', b'"', ..] | [b'b', b'r', b'"', ..] => after(after(1, "\""), "\""),
            [b'r', b'#', b'"', ..] | [b'b', b'r', b'#', b'"', ..] => after(after(1, "\""), "\"#"),
            [b'\'', b'\\', ..] => after(3, "'"),
            [b'\'', _, b'\'', ..] => 3,
            [b':', b':', ..] => 2,
            [b'"', rest @ ..] => {
                let mut at = 0;
                while rest[at] != b'"' {
                    at += if rest[at] == b'\\' { 2 } else { 1 };
                }
                at + 2
            }
            _ if is_word(first) => code.find(|letter| !is_word(letter)).unwrap(),
            _ => first.len_utf8(),
        };
        let token;
        (token, code) = code.split_at(len);
        if !first.is_whitespace() && (first != '/' || len == 1) {
            tokens.push(token);
        }
    }
    tokens
}

/// What one file says of other files.
#[derive(Default)]
struct File {
    children: BTreeSet<String>,
    /// What each `use` brings into scope.
    scope: BTreeMap<String, Names>,
    /// Every path in it, but for re-exports.
    paths: Vec<Names>,
}

impl File {
    fn parse(code: &str) -> Self {
        let (mut file, mut tokens) = (Self::default(), tokens(code));
        // To a module that is written out within a file, that file is `super`.
        for start in 0..tokens.len() {
            if let ["mod", _, "{", ..] = tokens[start..] {
                let end = tokens.len() - skip_item(&tokens[start..]).len();
                for i in start..end {
                    if tokens[i] == "super" && tokens[i - 1] != "::" {
                        tokens[i] = "self";
                    }
                }
            }
        }
        let mut rest = &tokens[..];
        loop {
            rest = match rest {
                [] => return file,
                ["#", "[", "cfg", "(", "test", ")", "]", item @ ..]
                | ["#", "[", "cfg", "(", "any", "(", "test", item @ ..] => skip_item(item),
                ["mod", name, ";", rest @ ..] => {
                    file.children.insert(name.to_string());
                    rest
                }
                ["pub", "use", tree @ ..] | ["pub", "(", _, ")", "use", tree @ ..] => {
                    file.tree(Vec::new(), tree, true)
                }
                ["use", tree @ ..] => file.tree(Vec::new(), tree, false),
                [_, "::", ..] => {
                    let steps = rest.chunks(2).take_while(|step| step.ends_with(&["::"]));
                    let (path, rest) = rest.split_at(2 * steps.count() + 1);
                    let names = path.iter().step_by(2).map(|name| name.to_string());
                    file.paths.push(names.collect());
                    rest
                }
                [name, rest @ ..] => {
                    // A re-exported item that the file uses as well.
                    file.paths.extend(file.scope.get(*name).cloned());
                    rest
                }
            };
        }
    }

    /// Reads a tree such as `a::{self, b as c}` under `path`, and returns what follows it.
    fn tree<'a>(&mut self, mut path: Names, tree: &'a [&'a str], public: bool) -> &'a [&'a str] {
        let (name, alias, rest) = match tree {
            [name, "::", rest @ ..] => {
                path.push(name.to_string());
                return self.tree(path, rest, public);
            }
            ["{", ..] => {
                let mut rest = tree;
                while !matches!(rest, ["}", ..] | [",", "}", ..]) {
                    rest = self.tree(path.clone(), &rest[1..], public);
                }
                return &rest[if rest[0] == "," { 2 } else { 1 }..];
            }
            [name, "as", alias, rest @ ..] => (name, Some(alias.to_string()), rest),
            [name, rest @ ..] => (name, None, rest),
            [] => unreachable!("the source compiles"),
        };
        path.extend((*name != "self").then(|| name.to_string()));
        let alias = alias.unwrap_or_else(|| path[path.len() - 1].clone());
        if path != ["self", &alias] {
            self.scope.insert(alias, path.clone());
        }
        // A module that is brought into scope counts through the items that are named in it.
        let is_item = *name != "self";
        self.paths.extend((is_item && !public).then_some(path));
        rest
    }
}

/// What follows the item that `tokens` begin with.
fn skip_item<'a>(tokens: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    let is_last = |&token: &&str| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth <= 0 && matches!(token, ";" | "}")
    };
    &tokens[tokens.iter().position(is_last).map_or(0, |last| last + 1)..]
}

/// The files of a crate, by module.
#[derive(Default)]
struct Crate(BTreeMap<Names, File>);

impl Crate {
    fn load(&mut self, module: Names, read: &impl Fn(&str) -> String) {
        let file = File::parse(&read(&module.join("/")));
        for child in &file.children {
            self.load([&module[..], std::slice::from_ref(child)].concat(), read);
        }
        self.0.insert(module, file);
    }

    /// The module that defines the item at `path`, as seen from `module`. There is none if the path
    /// names a module.
    fn definer(&self, module: &[String], path: &[String]) -> Option<Names> {
        let ((name, rest), file) = (path.split_first()?, &self.0[module]);
        match name.as_str() {
            "crate" => self.definer(&[], rest),
            "self" => self.definer(module, rest),
            "super" => self.definer(&module[..module.len() - 1], rest),
            _ if file.children.contains(name)
                && !(rest.is_empty() && file.scope.contains_key(name)) =>
            {
                self.definer(&[module, &path[..1]].concat(), rest)
            }
            _ => match file.scope.get(name) {
                Some(used) if used[0] != *name || file.children.contains(name) => {
                    self.definer(module, &[used, rest].concat())
                }
                _ => Some(module.to_vec()),
            },
        }
    }
}

/// The imports of a crate. `read` gives the code of a module such as `io/blob`.
fn imports(read: impl Fn(&str) -> String) -> Imports {
    let mut source = Crate::default();
    source.load(Vec::new(), &read);
    let of_file = |(module, file): (&Names, &File)| {
        let paths = file.paths.iter();
        let definers = paths.filter_map(|path| source.definer(module, path));
        let others = definers.filter(|definer| definer != module).collect();
        (module.clone(), others)
    };
    source.0.iter().map(of_file).collect()
}

/// The imports that lie on a circle.
fn circles(imports: &Imports) -> Vec<String> {
    let leads = |from: &Names, to: &Names| {
        let (mut open, mut seen) = (vec![from], BTreeSet::new());
        while let Some(module) = open.pop() {
            open.extend(imports[module].iter().filter(|&next| seen.insert(next)));
        }
        seen.contains(to)
    };
    select(imports, |user, used| leads(used, user))
}

/// The imports that go against `order`, which lists the top modules. One that it leaves out may
/// neither use nor be used.
fn misplaced(imports: &Imports, order: &[&str]) -> Vec<String> {
    let rank = |module: &Names| {
        let top = module.first()?;
        order.iter().position(|name| name == top)
    };
    select(imports, |user, used| {
        rank(user)
            .zip(rank(used))
            .is_none_or(|(user, used)| used > user)
    })
}

fn select(imports: &Imports, is_wrong: impl Fn(&Names, &Names) -> bool) -> Vec<String> {
    let mut wrong = Vec::new();
    for (user, all) in imports {
        for used in all.iter().filter(|used| is_wrong(user, used)) {
            wrong.push(format!("{} uses {}", user.join("/"), used.join("/")));
        }
    }
    wrong
}

fn our_imports() -> Imports {
    imports(|module| {
        let read = |end| std::fs::read_to_string(Path::new(&format!("src/{module}{end}")));
        let code = read(".rs").or_else(|_| read("/mod.rs"));
        code.or_else(|_| read("lib.rs")).unwrap()
    })
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = circles(&our_imports());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn modules_use_only_those_above_them() {
    let page = include_str!("../docs/architecture.md");
    let rows = page.lines().skip_while(|line| *line != "| Module | Job |");
    let cells = rows.map_while(|row| row.split('|').nth(1));
    let order: Vec<_> = cells
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .collect();
    let misplaced = misplaced(&our_imports(), &order);
    assert!(misplaced.is_empty(), "{misplaced:#?}");
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let imports = imports(|module| {
        let code = match module {
            "" => "mod high; mod low;",
            "high" => "use crate::low::{self as l}; fn f(_: char) { f('\"'); l::Item::new(); }",
            "low" => "mod clean; mod item; pub use item::Item;",
            "low/item" => "use super::clean::{A, B,}; const F: F = crate::high::f;",
            _ => "// crate::high::f\n#[cfg(test)] mod tests { use crate::high::f; }",
        };
        code.to_owned()
    });
    let (down, up) = ("high uses low/item", "low/item uses high");
    assert_eq!(circles(&imports), [down, up]);
    assert_eq!(misplaced(&imports, &["low", "high"]), [up]);
    assert_eq!(misplaced(&imports, &["low"]).len(), 2);
}
