//! Each module uses only those above it in the table of `docs/architecture.md`.

use std::path::{Path, PathBuf};

fn files_under(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")].into_iter().filter(|file| file.exists()).collect(),
    }
}

#[test]
fn imports_run_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let modules: Vec<&str> = rows.filter_map(|row| row.split('`').nth(1)).collect();
    let mut wrong = Vec::new();
    for (place, module) in modules.iter().enumerate() {
        let files = files_under(&root.join("src").join(module));
        assert!(!files.is_empty(), "there is no module {module}");
        // A test may reach down, to hold its module to a real run.
        for file in
            files.iter().filter(|file| !file.strip_prefix(root).unwrap().to_string_lossy().contains("test"))
        {
            let text = std::fs::read_to_string(file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let below = modules[place + 1..].iter().map(|below| format!("crate::{below}"));
            let window = (*module != "studio").then(|| "egui::".to_string());
            wrong.extend(
                below
                    .chain(window)
                    .filter(|name| code.contains(name))
                    .map(|name| format!("{} uses {name}", file.display())),
            );
        }
    }
    assert_eq!(wrong, [""; 0]);
}
