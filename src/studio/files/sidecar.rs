//! `MODEL.studio.ron`: what a `.ma` file cannot hold.

use serde::{Deserialize, Serialize};

use crate::studio::{Studio, debugger, gallery, paint, problems, run, viewer};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sidecar {
    version: u32,
    run: run::Saved,
    debugger: debugger::Saved,
    viewer: viewer::Saved,
    paint: paint::Saved,
    problems: problems::Saved,
    gallery: gallery::Saved,
}

impl Sidecar {
    pub fn of(studio: &Studio) -> Self {
        Self {
            version: 1,
            run: run::save(studio),
            debugger: debugger::save(studio),
            viewer: viewer::save(studio),
            paint: paint::save(studio),
            problems: problems::save(studio),
            gallery: gallery::save(studio),
        }
    }

    pub fn restore(self, studio: &mut Studio) {
        run::restore(studio, self.run);
        debugger::restore(studio, self.debugger);
        viewer::restore(studio, self.viewer);
        paint::restore(studio, self.paint);
        problems::restore(studio, self.problems);
        gallery::restore(studio, self.gallery);
    }
}
