//! `MODEL.studio.ron`: what a `.ma` file cannot hold.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::versioned::Version;
use crate::studio::document::{self, EventFile};
use crate::studio::{Studio, debugger, gallery, paint, problems, run, viewer};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sidecar {
    version: Version,
    pub events: Events,
    /// Beside the model, or absolute. Absent if the studio would find it by itself.
    pub palette: Option<PathBuf>,
    run: run::Saved,
    debugger: debugger::Saved,
    viewer: viewer::Saved,
    paint: paint::Saved,
    problems: problems::Saved,
    gallery: gallery::Saved,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum Events {
    #[default]
    Automatic,
    Off,
    /// Beside the model, or absolute.
    File(PathBuf),
}

pub fn path_for(model: &Path) -> PathBuf {
    model.with_extension("studio.ron")
}

impl Sidecar {
    pub fn of(studio: &Studio) -> Self {
        Self::placed(studio, studio.document.path(), Path::to_path_buf)
    }

    /// For when the model is saved at `model`, and each file beside it at the path that `moved` gives.
    pub fn placed(studio: &Studio, model: &Path, moved: impl Fn(&Path) -> PathBuf) -> Self {
        let relative = |path: PathBuf| {
            model.parent().and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(&path).into()
        };
        let palette = studio.document.palette().map(|palette| moved(&palette.path));
        Self {
            version: Version::default(),
            events: match studio.document.event_file() {
                EventFile::Any | EventFile::Found(_) => Events::Automatic,
                EventFile::None => Events::Off,
                EventFile::Chosen(path) => Events::File(relative(moved(path))),
            },
            palette: palette.filter(|path| *path != model.with_extension("pal")).map(relative),
            run: run::save(studio),
            debugger: debugger::save(studio),
            viewer: viewer::save(studio),
            paint: paint::save(studio),
            problems: problems::save(studio),
            gallery: gallery::save(studio),
        }
    }

    pub fn restore(self, studio: &mut Studio) {
        studio.apply(document::Command::UseEvents(match self.events {
            Events::Automatic => EventFile::Any,
            Events::Off => EventFile::None,
            Events::File(path) => EventFile::Chosen(studio.document.folder().join(path)),
        }));
        studio.document.has_unsaved_extras = false;
        run::restore(studio, self.run);
        debugger::restore(studio, self.debugger);
        viewer::restore(studio, self.viewer);
        paint::restore(studio, self.paint);
        problems::restore(studio, self.problems);
        gallery::restore(studio, self.gallery);
    }
}
