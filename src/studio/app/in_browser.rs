//! Starts the studio on a web page.

use std::path::{Path, PathBuf};

use super::Studio;
use crate::atomic::AtomicKinds;
use crate::formats::bundle::{Bundle, MOST_PAGE_BYTES};
use crate::platform::{desktop, report_panics, write_atomically};
use crate::source::{Severity, count_of};
use crate::studio::workspace::{Screen, Topic, Workspace, experiments, findings};

/// Returns at once: the browser calls the studio for each frame.
pub fn run(_: Option<PathBuf>, _: Vec<crate::syntax::Setting>, kinds: AtomicKinds) -> Result<(), String> {
    let runner = eframe::WebRunner::new();
    // After eframe's own, which would stop the window for a panic in any task.
    report_panics();
    let start = move |cc: &eframe::CreationContext| {
        let model = unpack_model();
        let file = model.clone().unwrap_or_default();
        let mut studio = Studio::new(&cc.egui_ctx, file, kinds, desktop::Desktop::of_page(&cc.egui_ctx));
        if let Err(problem) = model {
            studio.workspace.report_failure(Topic::Start, problem);
        }
        studio
    };
    wasm_bindgen_futures::spawn_local(async move {
        let started =
            runner.start(desktop::canvas(), Default::default(), Box::new(|cc| Ok(Box::new(start(cc))))).await;
        if let Err(cause) = started {
            let cause = cause.as_string().unwrap_or_default();
            desktop::fail(&format!("The studio needs WebGL, which this browser does not give it. {cause}"));
        }
    });
    Ok(())
}

/// Puts the model of the link, or else that of the page, on the page's disk.
fn unpack_model() -> Result<Option<PathBuf>, String> {
    let (carrier, word, bundle) = match (desktop::linked_model(), desktop::carried_model()) {
        (Some(word), _) => ("link", word.clone(), Bundle::from_link(&word)),
        (None, Some(word)) => ("page", word.clone(), Bundle::from_word(&word, MOST_PAGE_BYTES)),
        (None, None) => return Ok(None),
    };
    let Bundle(files) =
        bundle.map_err(|cause| format!("The model in this {carrier} cannot be opened: {cause}."))?;
    // The same folder after a reload, so that unsaved work finds the model's other files.
    let mut sum = flate2::Crc::new();
    sum.update(word.as_bytes());
    let folder = Path::new("/files").join(format!("{carrier} {:08x}", sum.sum()));
    for (name, bytes) in &files {
        // Even where the browser stores nothing, the file is there until the page is closed.
        _ = write_atomically(&folder.join(name), bytes);
    }
    Ok(Some(folder.join(&files[0].0)))
}

/// A canvas tells a screen reader nothing, so the page holds this in words.
pub fn status(workspace: &Workspace) -> String {
    let messages: String = workspace.messages.0.iter().map(|message| format!("{} ", message.text)).collect();
    if workspace.layout.screen == Screen::Gallery {
        return format!("{messages}The gallery.");
    }
    let time = workspace.run.snapshot().map_or("No run.".into(), |run| format!("At {}.", run.clock));
    let problems: Vec<_> = findings::findings(workspace)
        .into_iter()
        .filter(|(_, found)| found.severity < Severity::Note)
        .collect();
    let first = problems.first().map_or(String::new(), |(_, first)| format!(": {}", first.message));
    let results = workspace.experiments.results.as_ref().filter(|_| !experiments::is_busy(workspace));
    let runs = results.map_or(String::new(), |results| {
        format!(" The experiment has ended after {} runs.", results.gathered().done)
    });
    format!("{messages}{time} {}{first}.{runs}", count_of(problems.len(), "problem"))
}
