//! Every built-in model is whole, and does what its page says.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::*;

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&folder) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![folder],
    }
}

#[test]
fn the_table_and_the_folder_agree() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_models");
    let listed = SAMPLES.iter().flat_map(|sample| {
        sample.texts.iter().map(|(extension, _)| root.join(sample.path).with_extension(extension))
    });
    assert_eq!(listed.collect::<BTreeSet<_>>(), files_under(root.clone()).into_iter().collect());
}

#[test]
fn every_sample_loads_with_its_events() {
    for sample in SAMPLES {
        assert!(sample.simulation(Options::default()).is_some(), "{}", sample.path);
    }
}
