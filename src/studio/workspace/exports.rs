//! Writes files that are worked out from the run, such as a plot as CSV. Each replays the run for itself, on a worker.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::document::file_name;
use super::files::Choice;
use super::{Topic, Workspace, debugger};
use crate::history::trace::Trace;
use crate::history::{Record, Stop};
use crate::platform::{Worker, disk};
use crate::value::Time;

/// Gives a file's bytes, and where it ends if that is short of the run; `None` if stopped.
pub type Job = Arc<dyn Fn(Stop) -> Option<(Result<Vec<u8>, String>, Option<Time>)> + Send + Sync>;

/// An export goes on when another model is opened, since it has all that it needs.
#[derive(Default)]
pub struct State {
    /// Each gives what to tell the user.
    workers: Vec<Worker<Result<String, String>>>,
}

#[derive(Clone)]
pub enum Command {
    /// `None` if there was nothing to export.
    Start(Option<Job>, PathBuf),
}

/// Asks where to write `MODEL-what.extension`. `title` is that of the menu's entry.
pub fn choice<C: Into<super::Command>>(
    workspace: &Workspace,
    title: &str,
    what: &str,
    extensions: &'static [&'static str],
    then: impl Fn(PathBuf) -> C + 'static,
) -> Choice {
    let stem = workspace.document.path().file_stem().unwrap_or_default().to_string_lossy();
    Choice::save(title.trim_end_matches('…'), format!("{stem}-{what}.{}", extensions[0]), extensions, then)
}

pub fn apply(workspace: &mut Workspace, Command::Start(job, path): Command) {
    let Some(job) = job else {
        return workspace.notify("There is nothing to export: watch a cell first.");
    };
    let mut worker = Worker::default();
    worker.start(&workspace.ctx, move |cancelled| {
        let (bytes, cut) = job(&|| cancelled.load(Ordering::Relaxed)).ok_or("it was cancelled")?;
        disk::export(&path, &bytes?).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        let cut = cut.map_or(String::new(), |time| format!(" It ends at {time}, where it became too large."));
        Ok(format!("Exported {}.{cut}", file_name(&path)))
    });
    workspace.exports.workers.push(worker);
}

pub fn is_busy(workspace: &Workspace) -> bool {
    !workspace.exports.workers.is_empty()
}

/// A job that writes what the watched cells and the selected one have done.
pub fn of_lanes(
    workspace: &Workspace,
    write: impl Fn(&Trace) -> Result<Vec<u8>, String> + Send + Sync + 'static,
) -> Option<Job> {
    let subjects = Some(debugger::subjects(workspace)).filter(|subjects| !subjects.is_empty())?;
    let snapshot = workspace.run.snapshot()?.clone();
    Some(Arc::new(move |stop| {
        let trace =
            snapshot.past.gather(Trace::new(snapshot.model().clone(), &subjects), snapshot.horizon, stop)?;
        Some((write(&trace), if trace.is_full() { Some(trace.reached.time) } else { None }))
    }))
}

pub fn poll(workspace: &mut Workspace) {
    let exports = &mut workspace.exports.workers;
    let outcomes: Vec<_> = exports.iter_mut().filter_map(Worker::poll).collect();
    exports.retain(Worker::is_busy);
    for outcome in outcomes {
        match outcome.flatten() {
            Ok(notice) => workspace.report_success(Topic::Exporting, notice),
            Err(cause) => workspace.report_failure(Topic::Exporting, format!("The export failed: {cause}.")),
        }
    }
}
