mod data_files;
mod lattices;
mod loading;
mod parameters;
mod slips;

use crate::source::Diagnostic;
use crate::testing::{load, load_with};

const SPACE: &str = "[r] rule : 0 0 { t } [c] dim : (2,3) neighbors : (0,0) localTransition : r\n";

fn messages(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(|d| format!("{}: {}", d.severity.name(), d.message)).collect()
}

#[track_caller]
fn assert_says(text: &str, start: &str) {
    let messages = messages(&load(text).diagnostics);
    assert!(messages.len() == 1 && messages[0].starts_with(start), "{messages:?}");
}

/// The initial values, then any messages.
fn initial(clauses: &str, files: &[(&str, &str)]) -> Vec<String> {
    let loaded = load_with(&format!("{SPACE}{clauses}"), files);
    let values = loaded.model.iter().map(|model| {
        model.spaces[0].initial.iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
    });
    values.chain(messages(&loaded.diagnostics)).collect()
}
