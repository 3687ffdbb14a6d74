//! Imports point down the layers of `docs/architecture.md`, and no file or folder of `src/` imports in a
//! circle. Tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

/// The code of each module, without comments and tests.
fn read_modules(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if matches!(name, "mod" | "lib") { parent.clone() } else { [parent, &[name.into()][..]].concat() };
        if name.ends_with("tests") || name == "main" {
            continue;
        } else if path.is_dir() {
            read_modules(&path, &own, modules);
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| !line.starts_with("mod tests {"));
            modules.insert(own, code.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" "));
        }
    }
}

/// Each path in the code, with `a::{b, c}` written out.
fn paths(code: &str) -> Vec<Module> {
    let spaced = code.replace("::", " :: ").replace('{', " { ").replace('}', " } ");
    let words = spaced.split(|it: char| !it.is_alphanumeric() && !"_:{}".contains(it)).filter(|it| !it.is_empty());
    let (mut found, mut prefixes, mut path, mut continues) = (Vec::new(), Vec::<Module>::new(), Module::new(), false);
    for word in words {
        match word {
            "::" => {}
            "{" => prefixes.push(if continues { std::mem::take(&mut path) } else { Vec::new() }),
            "}" => drop(prefixes.pop()),
            name => {
                if !continues {
                    found.push(std::mem::replace(&mut path, prefixes.last().cloned().unwrap_or_default()));
                }
                path.push(name.into());
            }
        }
        continues = word == "::";
    }
    found.into_iter().chain([path]).filter(|path| path.len() > 1).collect()
}

/// The file that a path leads into.
fn target(own: &Module, path: &Module, modules: &BTreeMap<Module, String>) -> Option<Module> {
    let ups = path.iter().take_while(|&part| part == "super").count();
    let full = if path[0] == "crate" { path[1..].to_vec() } else { [&own[..own.len() - ups], &path[ups..]].concat() };
    (0..=full.len()).rev().map(|length| full[..length].to_vec()).find(|module| modules.contains_key(module))
}

/// The files and folders that lie on a circle, or lead to one.
fn in_circles(modules: &BTreeMap<Module, String>) -> BTreeSet<(String, String)> {
    let mut imports = BTreeSet::new();
    for (own, code) in modules {
        for other in paths(code).iter().filter_map(|path| target(own, path, modules)).filter(|other| other != own) {
            // An import counts between the two entries of the folder where the paths part.
            let shared = own.iter().zip(&other).take_while(|(a, b)| a == b).count();
            let entry = |module: &Module| match module.get(..=shared) {
                Some(entry) => entry.join("/"),
                None => format!("{}/mod.rs", module.join("/")),
            };
            imports.insert((entry(own), entry(&other)));
        }
    }
    loop {
        let (importers, imported): (BTreeSet<String>, BTreeSet<String>) = imports.iter().cloned().unzip();
        let before = imports.len();
        imports.retain(|(from, to)| importers.contains(to) && imported.contains(from));
        if imports.len() == before {
            return imports;
        }
    }
}

#[test]
fn imports_have_no_circle() {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Vec::new(), &mut modules);
    let circles = in_circles(&modules);
    assert!(circles.is_empty(), "{circles:?}");

    let limbs = modules.get_mut(&["arith", "integer", "limbs"].map(String::from)[..]).unwrap();
    limbs.push_str("use crate::methods::{Bases, Plan};");
    assert!(in_circles(&modules).contains(&("arith".into(), "methods".into())));
}

/// The first cell of each row of the table that has this heading, as the names that it holds.
fn documented_layers(heading: &str) -> Vec<Vec<String>> {
    let manual = fs::read_to_string("docs/architecture.md").unwrap();
    let rows = manual.lines().skip_while(|line| !line.starts_with(heading)).skip(2);
    let names = |row: &str| {
        let cell = row.split('|').nth(1).unwrap();
        cell.split('`').skip(1).step_by(2).map(|name| name.trim_end_matches(".rs").replace('/', "")).collect()
    };
    rows.take_while(|line| line.starts_with('|')).map(names).collect()
}

/// The imports between the entries of a folder that point up its table.
fn upward_imports(modules: &BTreeMap<Module, String>, folder: &[&str], heading: &str) -> BTreeSet<(String, String)> {
    let layers = documented_layers(heading);
    let entry = |module: &Module| module.get(folder.len()).filter(|_| module[..folder.len()] == *folder).cloned();
    let layer =
        |name: &String| layers.iter().position(|layer| layer.contains(name)).unwrap_or_else(|| panic!("{name}"));
    let mut upward = BTreeSet::new();
    for (own, code) in modules {
        let others = paths(code).into_iter().filter_map(|path| entry(&target(own, &path, modules)?));
        let pairs = others.filter_map(|other| Some((entry(own)?, other)));
        upward.extend(pairs.filter(|(from, to)| layer(to) < layer(from)));
    }
    upward
}

#[test]
fn imports_point_down_the_documented_layers() {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Vec::new(), &mut modules);
    assert_eq!(upward_imports(&modules, &[], "| In `src/`"), BTreeSet::new());
    assert_eq!(upward_imports(&modules, &["arith"], "| In `arith/`"), BTreeSet::new());

    // This import closes no circle.
    modules.get_mut(&["study", "plot"].map(String::from)[..]).unwrap().push_str("use crate::family::values;");
    assert_eq!(upward_imports(&modules, &[], "| In `src/`"), [("study".into(), "family".into())].into());
}
