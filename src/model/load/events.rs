//! An `.ev` file, checked against the model that it feeds.

use std::path::{Path, PathBuf};

use crate::formats::MAX_DATA_BYTES;
use crate::formats::events::{Event, read_line};
use crate::formats::findings::{Findings, empty_file};
use crate::formats::lines::{Field, lines};
use crate::model::{Component, ExternalEvent, Model};
use crate::source::{
    Diagnostic, Files, Severity, Sources, explain_pasted_signs, files_beside, quoted_list, shorten,
};
use crate::syntax::same_name;

pub struct LoadedEvents {
    /// In order of time; those at one time keep the order of the file. `None` if there is an error.
    pub events: Option<Vec<ExternalEvent>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads the file, and adds it to `sources`.
pub fn read_events(files: &dyn Files, path: &Path, model: &Model, sources: &mut Sources) -> LoadedEvents {
    let text = match files.read(path, MAX_DATA_BYTES) {
        Ok(text) => text,
        Err(cause) => {
            let message = format!("cannot read {}: {cause}", path.display());
            let error = Diagnostic::new(Severity::Error, "unreadable-file", None, message);
            return LoadedEvents { events: None, diagnostics: vec![error] };
        }
    };
    let file = sources.add(path, text.clone());
    let (mut events, mut findings) = (Vec::new(), Findings::default());
    for line in lines(file, &text) {
        for Event { time, port, value } in read_line(&line, &mut findings) {
            if let Some(port) = input_port(port, model.network.root(), &mut findings) {
                events.push(ExternalEvent { time, port, value });
            }
        }
        if findings.is_full() {
            break;
        }
    }
    let is_sound = !findings.has_errors();
    if is_sound && events.is_empty() {
        findings.add(empty_file(file, &text, "events"));
    }
    events.sort_by_key(|event| event.time);
    let mut diagnostics = findings.into_diagnostics();
    diagnostics.iter_mut().for_each(|diagnostic| explain_pasted_signs(diagnostic, sources));
    LoadedEvents { events: if is_sound { Some(events) } else { None }, diagnostics }
}

/// As [`read_events`], for a caller that has nobody to show warnings to.
pub fn load_events(
    files: &dyn Files,
    path: &Path,
    model: &Model,
    sources: &mut Sources,
) -> Result<Vec<ExternalEvent>, Vec<Diagnostic>> {
    let LoadedEvents { events, diagnostics } = read_events(files, path, model, sources);
    events.ok_or(diagnostics)
}

/// The `.ev` file beside the model at `path` whose events it can take, if there is one.
pub fn fitting_events(files: &dyn Files, path: &Path, model: &Model) -> Option<PathBuf> {
    const MOST_TRIED: usize = 16;
    if model.network.root().inputs.is_empty() {
        return None;
    }
    let fits = |events: &PathBuf| load_events(files, events, model, &mut Sources::default()).is_ok();
    files_beside(files, path, "ev").into_iter().take(MOST_TRIED).find(fits)
}

fn input_port(field: Field, root: &Component, findings: &mut Findings) -> Option<usize> {
    let name = field.plain();
    if let Some(port) = root.inputs.iter().position(|port| same_name(port, &name)) {
        return Some(port);
    }
    let hint = match &root.inputs[..] {
        [] => format!("declare it with `in : {}`", shorten(&name)),
        ports => format!("its input ports are {}", quoted_list(ports.iter().take(20))),
    };
    let message = format!("[{}] has no input port `{}`", root.name, shorten(&name));
    findings.add(Diagnostic::error("unknown-name", field.span, message).hint(hint));
    None
}
