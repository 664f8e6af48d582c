//! "Use this state as the start": what the cells show now becomes their initial values.

use super::initial::{self, Rewrite};
use crate::platform::Worker;
use crate::source::Sources;
use crate::studio::workspace::Workspace;
use crate::studio::workspace::document::Change;
use crate::studio::workspace::run::{self, Move};

pub type Writer = Worker<(std::sync::Arc<Sources>, Rewrite, bool)>;

pub fn is_possible(workspace: &Workspace) -> bool {
    let is_current = !workspace.document.is_out_of_date()
        && !workspace.document.is_loading()
        && !workspace.run.is_moving();
    is_current
        && workspace.run.snapshot().is_some_and(|run| !run.is_at_start() && !run.model().spaces.is_empty())
}

pub fn begin(workspace: &mut Workspace) {
    let (Some(snapshot), Some(loaded)) = (workspace.run.snapshot(), workspace.document.loaded().cloned())
    else {
        return;
    };
    if !is_possible(workspace) {
        return;
    }
    let (simulation, files) = (snapshot.simulation.clone(), workspace.document.files());
    workspace.apply(run::Command::Pause);
    workspace.paint.restart.start(&workspace.ctx, move |_| {
        let mut has_waiting = false;
        (0..simulation.model().spaces.len())
            .for_each(|space| simulation.for_each_waiting(space, |_, _| has_waiting = true));
        (loaded.sources.clone(), initial::rewrite_all(&loaded, &files, &simulation), has_waiting)
    });
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.paint.restart.poll() {
        Some(Ok((sources, Rewrite { edits, new_files }, has_waiting))) => {
            let change = Change::new("using a state as the start").edits(&sources, edits);
            let change = new_files.into_iter().fold(change, |change, (path, text)| change.file(path, text));
            // What was painted into the run is part of the new start, and must not come again.
            workspace.apply(workspace.run.withdrawing_injections(change));
            workspace.apply(run::Command::Go(Move::Start));
            let caveat =
                if has_waiting { " Changes that were still waiting are not part of it." } else { "" };
            workspace.notify(format!("The model now starts from this state.{caveat}"));
        }
        Some(Err(cause)) => workspace.report_error(format!("The state could not be written: {cause}.")),
        None => {}
    }
}
