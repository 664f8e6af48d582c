//! The README and the manual: every model shown in them runs, and every link in them leads somewhere.

use std::path::{Path, PathBuf};

use celldevs::{Model, Simulation, Time};

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root.join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

#[test]
fn every_model_shown_loads_and_runs() {
    let mut models = 0;
    for (path, page) in pages() {
        for text in page.split("```ma\n").skip(1).filter_map(|rest| rest.split("```").next()) {
            let model = Model::parse(text, &Default::default());
            let model = model.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            let error = Simulation::new(&model).run_until(Time::from_millis(500)).err();
            assert_eq!(error.is_some(), text.contains("% Faulty"), "{}: {error:?}", path.display());
            models += 1;
        }
    }
    assert!(models >= 2);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", path.display());
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{}: {link}", path.display());
        }
    }
}
