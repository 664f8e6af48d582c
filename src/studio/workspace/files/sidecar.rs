//! `MODEL.studio.ron`: what a `.ma` file cannot hold.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use crate::experiment::saved::{Events, Experiment, path_for};
use crate::formats::versioned::Version;
use crate::studio::workspace::document::{self, EventFile};
use crate::studio::workspace::{
    Workspace, debugger, experiments, findings, gallery, paint, run, tuning, view,
};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sidecar {
    version: Version,
    pub events: Events,
    /// Beside the model, or absolute. Absent if the studio would find it by itself.
    pub palette: Option<PathBuf>,
    run: run::Saved,
    debugger: debugger::Saved,
    viewer: view::Settings,
    paint: paint::Saved,
    problems: findings::Saved,
    gallery: gallery::Saved,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    experiments: Vec<Experiment>,
}

impl Sidecar {
    pub fn of(workspace: &Workspace) -> Self {
        Self::placed(workspace, workspace.document.path(), Path::to_path_buf)
    }

    /// For when the model is saved at `model`, and each file beside it at the path that `moved` gives.
    pub fn placed(workspace: &Workspace, model: &Path, moved: impl Fn(&Path) -> PathBuf) -> Self {
        let relative = |path: PathBuf| {
            model.parent().and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(&path).into()
        };
        let palette = workspace.document.palette().map(|palette| moved(&palette.path));
        Self {
            version: Version::default(),
            events: match workspace.document.event_file() {
                EventFile::Any | EventFile::Found(_) => Events::Automatic,
                EventFile::None => Events::Off,
                EventFile::Chosen(path) => Events::File(relative(moved(path))),
            },
            palette: palette.filter(|path| *path != model.with_extension("pal")).map(relative),
            run: run::save(workspace),
            debugger: debugger::save(workspace),
            viewer: view::save(workspace),
            paint: paint::save(workspace),
            problems: findings::save(workspace),
            gallery: gallery::save(workspace),
            experiments: workspace.experiments.saved.clone(),
        }
    }

    pub fn restore(self, workspace: &mut Workspace) {
        workspace.apply(document::Command::UseEvents(match self.events {
            Events::Automatic => EventFile::Any,
            Events::Off => EventFile::None,
            Events::File(path) => EventFile::Chosen(workspace.document.folder().join(path)),
        }));
        workspace.document.has_unsaved_extras = false;
        run::restore(workspace, self.run);
        debugger::restore(workspace, self.debugger);
        view::restore(workspace, self.viewer);
        paint::restore(workspace, self.paint);
        findings::restore(workspace, self.problems);
        gallery::restore(workspace, self.gallery);
        experiments::restore(workspace, self.experiments);
        tuning::restore(workspace);
    }
}
