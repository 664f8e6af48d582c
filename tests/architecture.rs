//! Holds the code to `docs/architecture.md`: the order of the modules, and the layers inside `studio` and `engine`.
//!
//! Each source file is read as a list of the paths that it names, made absolute. Tests and benchmarks are left out,
//! since they may reach anywhere.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

/// Lowest first. Modules in one layer may use each other.
const STUDIO_LAYERS: &[&[&str]] = &[&["workspace"], &["widgets"], &["panes"], &["app"]];
const ENGINE_LAYERS: &[&[&str]] = &[
    &["scratch", "options", "error", "observer", "audit", "state"],
    &["kernels"],
    &["atomics", "event_list", "wiring", "serial", "transition"],
    &["round"],
    &["simulation", "assertions"],
];

/// All of egui that the workspace may name: input, focus and the window's state, but nothing that draws.
const EGUI_WITHOUT_DRAWING: &[&str] = &[
    "Context",
    "Event",
    "FocusDirection",
    "Id",
    "Key",
    "KeyboardShortcut",
    "Modifiers",
    "Popup",
    "Pos2",
    "Theme",
    "ViewportCommand",
];

#[test]
fn a_module_uses_only_those_above_it_in_the_table() {
    let page =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let modules: Vec<&str> = rows.filter_map(|row| row.split('`').nth(1)).collect();
    let layers: Vec<&[&str]> = modules.chunks(1).collect();
    assert_eq!(breaches_of_order(&SOURCES, "crate", &layers), NONE);
}

#[test]
fn the_layers_of_the_studio_and_of_the_engine_run_one_way() {
    assert_eq!(breaches_of_order(&SOURCES, "crate::studio", STUDIO_LAYERS), NONE);
    assert_eq!(breaches_of_order(&SOURCES, "crate::engine", ENGINE_LAYERS), NONE);
}

#[test]
fn no_pane_imports_another() {
    let panes = "crate::studio::panes";
    let is_wrong = |file: &Source, path: &str| match child_of(panes, path) {
        Some(other) if file.module != panes => {
            other != "Pane" && Some(other) != child_of(panes, &file.module)
        }
        _ => false,
    };
    assert_eq!(paths_where(panes, is_wrong), NONE);
}

#[test]
fn the_app_knows_no_more_of_a_pane_than_its_name_and_how_to_make_it() {
    let is_wrong = |file: &Source, path: &str| {
        let Some(inside) = path.strip_prefix("crate::studio::panes::") else { return false };
        inside.contains("::") && !inside.ends_with("::ID") && file.module != "crate::studio::app::panes"
    };
    assert_eq!(paths_where("crate::studio::app", is_wrong), NONE);
}

#[test]
fn nothing_below_the_app_can_change_what_it_was_given_to_read() {
    for layer in ["crate::studio::workspace", "crate::studio::widgets", "crate::studio::panes"] {
        assert_eq!(
            paths_where(layer, |_, path| is_within(path, "std::cell") || is_within(path, "core::cell")),
            NONE
        );
    }
    for layer in ["crate::studio::widgets", "crate::studio::panes"] {
        assert_eq!(files_with(layer, &["mut", "Workspace"]), NONE);
    }
    // A lock is for sharing with a worker, and would do as a `RefCell` anywhere else.
    let shared_with_workers =
        ["workspace::run::link", "workspace::document::loading", "panes::comparison::pair"];
    let is_wrong = |file: &Source, path: &str| {
        let locks = ["std::sync::Mutex", "std::sync::RwLock", "std::sync::OnceLock"];
        locks.iter().any(|lock| is_within(path, lock))
            && !shared_with_workers.iter().any(|module| file.module.ends_with(module))
    };
    assert_eq!(paths_where("crate::studio", is_wrong), NONE);
}

#[test]
fn only_the_studio_uses_egui_and_its_workspace_draws_nothing() {
    let is_egui = |path: &str| path.starts_with("egui") || path.starts_with("eframe");
    assert_eq!(
        paths_where("crate", |file, path| is_egui(path) && !is_within(&file.module, "crate::studio")),
        NONE
    );
    let draws = |path: &str| {
        is_egui(path) && !child_of("egui", path).is_some_and(|item| EGUI_WITHOUT_DRAWING.contains(&item))
    };
    assert_eq!(paths_where("crate::studio::workspace", |_, path| draws(path)), NONE);
    for method in ["layer_painter", "debug_painter", "load_texture"] {
        assert_eq!(files_with("crate::studio::workspace", &[method]), NONE);
    }
}

#[test]
fn threads_and_clocks_are_only_in_platform() {
    let is_wrong = |file: &Source, path: &str| {
        // Rayon is allowed anywhere, since it makes do with one thread where it can have no more.
        // The kernels' pool times itself, to choose how many threads to use.
        let is_exempt =
            is_within(&file.module, "crate::platform") || file.module == "crate::engine::kernels::threads";
        let of_the_system = ["std::thread", "std::time::Instant", "std::time::SystemTime"];
        !is_exempt && of_the_system.iter().any(|module| is_within(path, module))
    };
    assert_eq!(paths_where("crate", is_wrong), NONE);
}

#[test]
fn the_engine_and_the_formalism_do_not_use_each_other() {
    assert_eq!(paths_where("crate::engine", |_, path| is_within(path, "crate::formalism")), NONE);
    assert_eq!(paths_where("crate::formalism", |_, path| is_within(path, "crate::engine")), NONE);
}

#[test]
fn the_kernels_are_behind_one_interface() {
    let kernels = "crate::engine::kernels";
    assert_eq!(files_with(kernels, &["Simulation"]), NONE);

    let inside = sources_in(kernels);
    let is_submodule = |name: &str| inside.iter().any(|file| child_of(kernels, &file.module) == Some(name));
    let reaches_in = |file: &Source, path: &str| {
        !is_within(&file.module, kernels) && child_of(kernels, path).is_some_and(is_submodule)
    };
    assert_eq!(paths_where("crate", reaches_in), NONE);

    for file in &inside {
        for name in file.implemented_types() {
            let path = file.resolve(name);
            assert!(
                !path.starts_with("crate") || is_within(&path, kernels),
                "{} has an impl block for {path}",
                file.module
            );
        }
    }
}

#[test]
fn paths_are_found_however_they_are_written() {
    let text = r#"
        use super::super::{viewer::{self, Viewer as V}, Pane};
        use crate::studio::app;
        // crate::cli::run
        impl<T: Into<u8>> From<T> for V<T> {}
        fn f(_: impl Fn()) { app::Studio::new('"', "crate::api"); self::g::<u8>(); }
    "#;
    let file = Source::new("crate::studio::panes::plots::curves".into(), text);
    let expected = [
        "panes::viewer",
        "panes::viewer::Viewer",
        "panes::Pane",
        "app",
        "app::Studio::new",
        "panes::plots::curves::g",
    ];
    assert_eq!(file.paths, expected.map(|path| format!("crate::studio::{path}")));
    assert_eq!(file.implemented_types(), ["V"]);

    let root = Source::new("crate::engine".into(), "mod round; pub use round::Totals;");
    let low = Source::new("crate::engine::state".into(), "use super::Totals;");
    let high = Source::new("crate::engine::round".into(), "use super::state::Entry;");
    let breaches = breaches_of_order(&[root, low, high], "crate::engine", &[&["state"], &["round"]]);
    assert_eq!(breaches, ["crate::engine::state uses crate::engine::Totals"]);
}

const NONE: [&str; 0] = [];

/// The uses of a higher layer by a lower one, among the modules directly inside `parent`.
fn breaches_of_order(sources: &[Source], parent: &str, layers: &[&[&str]]) -> Vec<String> {
    let layer_of = |path: &str| {
        layers.iter().position(|layer| child_of(parent, path).is_some_and(|name| layer.contains(&name)))
    };
    let root = sources.iter().find(|file| file.module == parent).expect("the parent has a file");
    let mut breaches = Vec::new();
    for file in sources.iter().filter(|file| child_of(parent, &file.module).is_some()) {
        let Some(own) = layer_of(&file.module) else {
            breaches.push(format!("{} is in no layer", file.module));
            continue;
        };
        for path in &file.paths {
            let Some(name) = child_of(parent, path) else { continue };
            // The parent may pass on a name from any layer.
            let origin = root.imports.get(name).unwrap_or(path);
            if name == "*" || layer_of(origin).is_some_and(|layer| layer > own) {
                breaches.push(format!("{} uses {path}", file.module));
            }
        }
    }
    breaches
}

/// The paths in `module` and below it for which `is_wrong` holds.
fn paths_where(module: &str, is_wrong: impl Fn(&Source, &str) -> bool) -> Vec<String> {
    let mut wrong = Vec::new();
    for file in sources_in(module) {
        for path in file.paths.iter().filter(|path| is_wrong(file, path)) {
            wrong.push(format!("{} uses {path}", file.module));
        }
    }
    wrong
}

/// The files in `module` and below it that have these tokens in a row.
fn files_with(module: &str, tokens: &[&str]) -> Vec<String> {
    let mut files = sources_in(module);
    files.retain(|file| file.tokens.windows(tokens.len()).any(|run| run == tokens));
    files.iter().map(|file| format!("{} has `{}`", file.module, tokens.join(" "))).collect()
}

fn is_within(path: &str, module: &str) -> bool {
    path == module || child_of(module, path).is_some()
}

/// The name that follows `parent` in `path`.
fn child_of<'a>(parent: &str, path: &'a str) -> Option<&'a str> {
    path.strip_prefix(parent)?.strip_prefix("::")?.split("::").next()
}

fn sources_in(module: &str) -> Vec<&'static Source> {
    let files: Vec<&Source> = SOURCES.iter().filter(|file| is_within(&file.module, module)).collect();
    assert!(!files.is_empty(), "there is no module {module}");
    files
}

static SOURCES: LazyLock<Vec<Source>> = LazyLock::new(|| {
    let mut files = Vec::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate", &mut files);
    files
});

fn read_folder(folder: &Path, module: &str, files: &mut Vec<Source>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name.ends_with("tests") || ["testing", "monkey", "bench", "main"].contains(&name) {
            continue;
        }
        if path.is_dir() {
            read_folder(&path, &format!("{module}::{name}"), files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module =
                if ["mod", "lib"].contains(&name) { module.into() } else { format!("{module}::{name}") };
            let text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
            files.push(Source::new(module, text.split("#[cfg(test)]\nmod tests {").next().unwrap()));
        }
    }
}

struct Source {
    module: String,
    tokens: Vec<String>,
    /// What each name that the file imports or declares as a module stands for.
    imports: BTreeMap<String, String>,
    /// Absolute, from both `use` and the code.
    paths: Vec<String>,
}

impl Source {
    fn new(module: String, text: &str) -> Self {
        let tokens = tokenise(text);
        let mut file = Self { module, tokens: vec![], imports: BTreeMap::new(), paths: vec![] };
        let mut rest = &tokens[..];
        while let [first, second, ..] = rest {
            let is_use = first == "use" && is_word(second);
            if first == "mod" {
                file.imports.insert(second.clone(), format!("{}::{second}", file.module));
            }
            if is_use || !is_word(first) || second != "::" {
                rest = &rest[1..];
                if !is_use {
                    continue;
                }
            }
            for (path, name) in read_tree(&mut rest, "") {
                let path = file.resolve(&path);
                if is_use {
                    file.imports.entry(name).or_insert(path.clone());
                }
                file.paths.push(path);
            }
        }
        Self { tokens, ..file }
    }

    fn resolve(&self, path: &str) -> String {
        let mut absolute: Vec<&str> = Vec::new();
        for (place, segment) in path.split("::").enumerate() {
            if place == 0 && ["self", "super"].contains(&segment) {
                absolute.extend(self.module.split("::"));
            }
            match (segment, self.imports.get(segment)) {
                ("self", _) => {}
                ("super", _) => _ = absolute.pop(),
                (_, Some(import)) if place == 0 => absolute.push(import),
                _ => absolute.push(segment),
            }
        }
        absolute.join("::")
    }

    /// The types that `impl` blocks are for, each by the first name in its path.
    fn implemented_types(&self) -> Vec<&str> {
        let mut types = Vec::new();
        for (start, token) in self.tokens.iter().enumerate() {
            // Anywhere else, `impl` begins the type of an argument or a result.
            if token != "impl" || (start > 0 && !["}", ";", "]", "{"].contains(&&*self.tokens[start - 1])) {
                continue;
            }
            let mut depth = 0;
            let mut outside_brackets = Vec::new();
            for token in
                self.tokens[start + 1..].iter().take_while(|token| *token != "{" && *token != "where")
            {
                match &**token {
                    "<" => depth += 1,
                    ">" => depth -= 1,
                    "for" if depth == 0 => outside_brackets.clear(),
                    word if depth == 0 && is_word(word) => outside_brackets.push(word),
                    _ => {}
                }
            }
            types.extend(outside_brackets.first());
        }
        types
    }
}

/// Takes `a::b` or `a::{b, c::d as e}` off the front of `tokens`. Gives each path with the name that it goes by.
fn read_tree(tokens: &mut &[String], prefix: &str) -> Vec<(String, String)> {
    let first = tokens.split_off_first().unwrap();
    if first == "{" {
        let mut leaves = Vec::new();
        while tokens[0] != "}" {
            leaves.extend(read_tree(tokens, prefix));
            if tokens[0] == "," {
                *tokens = &tokens[1..];
            }
        }
        *tokens = &tokens[1..];
        return leaves;
    }
    let path = format!("{prefix}{first}");
    match *tokens {
        [colons, next, ..] if colons == "::" && next != "<" => {
            *tokens = &tokens[1..];
            read_tree(tokens, &format!("{path}::"))
        }
        [keyword, name, rest @ ..] if keyword == "as" => {
            *tokens = rest;
            vec![(path, name.clone())]
        }
        _ => {
            let name = path.trim_end_matches("::self").rsplit("::").next().unwrap().to_string();
            vec![(path, name)]
        }
    }
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// Words and signs, without comments, strings and characters.
fn tokenise(text: &str) -> Vec<String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = length_to_skip(rest).unwrap_or_else(|| {
            let length = if is_word(rest) {
                rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())
            } else if rest.starts_with("::") || rest.starts_with("->") {
                2
            } else {
                first.len_utf8()
            };
            tokens.push(rest[..length].to_string());
            length
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// Of the comment, string or character with which `text` starts, if it does.
fn length_to_skip(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    for (opening, closing) in [("r#\"", "\"#"), ("r\"", "\""), ("/*", "*/")] {
        if let Some(inside) = text.strip_prefix(opening) {
            return Some(opening.len() + inside.find(closing)? + closing.len());
        }
    }
    let mut characters = text.char_indices();
    let (_, quote) = characters.next()?;
    // Any other apostrophe begins a lifetime.
    let is_character = text.starts_with("'\\") || (quote == '\'' && text.chars().nth(2) == Some('\''));
    if quote != '"' && !is_character {
        return None;
    }
    while let Some((at, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character == quote {
            return Some(at + 1);
        }
    }
    None
}
