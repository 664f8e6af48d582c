//! The one list of the panes.

use crate::studio::panes::{
    Pane, changes, comparison, coupling, editor, events, experiments, guide, inspector, plots, problems,
    tester, timeline, viewer,
};
use crate::studio::workspace::PaneId;

pub type Panes = Vec<Box<dyn Pane>>;

/// In the order of View > Go to pane. A new pane needs only a line here: a layout that lacks it gives it a tab.
pub fn all() -> Panes {
    vec![
        Box::new(editor::Editor::default()),
        Box::new(viewer::Viewer::default()),
        Box::new(inspector::Inspector::default()),
        Box::new(problems::Problems::default()),
        Box::new(tester::Tester::default()),
        Box::new(timeline::Timeline::default()),
        Box::new(plots::Plots::default()),
        Box::new(events::Events::default()),
        Box::new(coupling::Coupling::default()),
        Box::new(guide::Guide::default()),
        Box::new(comparison::Comparison::default()),
        Box::new(experiments::Experiments::default()),
        Box::new(changes::Changes::default()),
    ]
}

pub fn ids() -> Vec<PaneId> {
    all().iter().map(|pane| pane.id()).collect()
}
