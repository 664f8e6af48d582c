//! From a finished stroke to a step of the undo history, and what the viewer shows in the meantime.

use std::collections::VecDeque;
use std::sync::Arc;

use super::initial::{self, Rewrite};
use crate::model::Channel;
use crate::model::Lattice;
use crate::platform::Worker;
use crate::source::Sources;
use crate::studio::workspace::document::Change;
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{Workspace, run};
use crate::value::{Column, Value};

/// The values that a stroke is painted on.
#[derive(Clone, PartialEq)]
pub struct Target {
    space: usize,
    channel: Channel,
    lattice: Lattice,
}

impl Target {
    pub fn of(space_view: &SpaceView) -> Self {
        Self { space: space_view.space, channel: space_view.channel, lattice: space_view.lattice.clone() }
    }
}

pub struct Stroke {
    pub target: Target,
    /// Of two for one cell, the later wins.
    pub cells: Vec<(usize, Value)>,
}

#[derive(Default)]
pub struct Strokes {
    /// Each must be worked into the text that the one before it left, so they wait for that to load.
    waiting: VecDeque<Arc<Stroke>>,
    writer: Worker<(Arc<Sources>, Rewrite)>,
    /// Those that the run has yet to show, the waiting ones included.
    unseen: Vec<Arc<Stroke>>,
    /// The values on view with those strokes and the one in hand, and the version of the view that it is of.
    draft: Option<(u64, Target, Column)>,
}

impl Strokes {
    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty() || self.writer.is_busy() || !self.unseen.is_empty()
    }
}

pub fn variable(channel: Channel) -> Option<usize> {
    if let Channel::Variable(variable) = channel { Some(variable) } else { None }
}

/// Why nothing can be painted just now.
pub fn obstacle(workspace: &Workspace, space_view: &SpaceView) -> Option<&'static str> {
    match space_view.run {
        None => Some("A log cannot be painted on. Close it first."),
        Some((snapshot, _)) if snapshot.is_at_start() => {
            if workspace.document.is_out_of_date() {
                Some("Painting edits the text, so mend its errors first.")
            } else {
                None
            }
        }
        Some(_) => variable(space_view.channel)
            .map(|_| "No event can set a variable. Reset the run to paint its initial values."),
    }
}

pub fn paint(workspace: &mut Workspace, mut cells: Vec<(usize, Value)>) {
    workspace.paint.version += 1;
    let Some(space_view) = SpaceView::of(workspace) else { return };
    if let Some(obstacle) = obstacle(workspace, &space_view) {
        return workspace.notify(obstacle);
    }
    cells.reverse();
    cells.sort_by_key(|(cell, _)| *cell);
    cells.dedup_by_key(|(cell, _)| *cell);
    let stroke = Arc::new(Stroke { target: Target::of(&space_view), cells });
    match (space_view.run, space_view.channel) {
        (Some((snapshot, _)), Channel::Port(port)) if !snapshot.is_at_start() => {
            // A cell that shows the value already may have another waiting, which this is meant to preempt.
            let columns = [space_view.column, snapshot.simulation.computed(space_view.space, port)];
            let news = stroke
                .cells
                .iter()
                .filter(|(cell, value)| columns.iter().any(|column| column.get(*cell) != *value));
            let Some(change) = run::injection(workspace, space_view.space, port, news.cloned()) else {
                return;
            };
            workspace.apply(change);
        }
        _ => workspace.paint.strokes.waiting.push_back(stroke.clone()),
    }
    workspace.paint.strokes.unseen.push(stroke);
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.paint.strokes.writer.poll() {
        Some(Ok((sources, Rewrite { edits, new_files }))) => {
            let change = Change::new("painting").edits(&sources, edits);
            workspace
                .apply(new_files.into_iter().fold(change, |change, (path, text)| change.file(path, text)));
        }
        Some(Err(cause)) => workspace.report_error(format!("The stroke could not be written: {cause}.")),
        None => {}
    }
    let strokes = &mut workspace.paint.strokes;
    let document = &workspace.document;
    if strokes.writer.is_busy() || document.is_loading() {
        return;
    }
    let (Some(stroke), Some(loaded)) = (strokes.waiting.pop_front(), document.loaded().cloned()) else {
        return;
    };
    let space = loaded.model.as_ref().and_then(|model| model.spaces.get(stroke.target.space));
    if !space.is_some_and(|space| space.lattice == stroke.target.lattice && space.has(stroke.target.channel))
    {
        return workspace.notify("The model changed under the stroke, so nothing was painted.");
    }
    let files = document.files();
    strokes.writer.start(&workspace.ctx, move |_| {
        let space = &loaded.spaces()[stroke.target.space];
        (
            loaded.sources.clone(),
            initial::rewrite(&loaded, &files, space, stroke.target.channel, &stroke.cells),
        )
    });
}

/// Brings the draft up to date. `view` changes whenever the values on view do.
pub fn refresh_draft(workspace: &mut Workspace, view: u64) {
    let strokes = &workspace.paint.strokes;
    let is_written =
        strokes.waiting.is_empty() && !strokes.writer.is_busy() && !workspace.document.is_loading();
    if !strokes.unseen.is_empty() && is_written && (workspace.run.is_playing() || !run::is_busy(workspace)) {
        workspace.paint.strokes.unseen.clear();
        workspace.paint.version += 1;
    }
    let paint = &workspace.paint;
    let version = view + workspace.paint.version;
    if paint.strokes.draft.as_ref().is_some_and(|(drafted, ..)| *drafted == version) {
        return;
    }
    workspace.paint.strokes.draft =
        SpaceView::of(workspace).filter(|space_view| space_view.run.is_some()).and_then(|space_view| {
            let target = Target::of(&space_view);
            let strokes = paint
                .strokes
                .unseen
                .iter()
                .map(|stroke| &**stroke)
                .chain(paint.gesture.as_ref().map(|gesture| &gesture.stroke));
            let mut cells =
                strokes.filter(|stroke| stroke.target == target).flat_map(|stroke| &stroke.cells).peekable();
            let mut column = cells.peek().map(|_| space_view.column.clone())?;
            for (cell, value) in cells {
                column.set(*cell, value);
            }
            Some((version, target, column))
        });
}

/// The values on view with the strokes that the run has yet to show, if there are any.
pub fn draft<'a>(workspace: &'a Workspace, space_view: &SpaceView) -> Option<&'a Column> {
    let (_, target, column) = workspace.paint.strokes.draft.as_ref()?;
    if space_view.run.is_some() && *target == Target::of(space_view) { Some(column) } else { None }
}

/// The values as they are once every finished stroke has landed.
pub fn settled<'a>(workspace: &Workspace, space_view: &SpaceView<'a>) -> std::borrow::Cow<'a, Column> {
    let mut column = std::borrow::Cow::Borrowed(space_view.column);
    let target = Target::of(space_view);
    let strokes = workspace.paint.strokes.unseen.iter().filter(|stroke| stroke.target == target);
    for (cell, value) in strokes.flat_map(|stroke| &stroke.cells) {
        column.to_mut().set(*cell, value);
    }
    column
}
