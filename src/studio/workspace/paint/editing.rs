//! What is done to the selection, or to the whole slice if there is none.

use super::gesture::{is_drawn, painted};
use super::selection::{Motion, Selection};
use super::{Tool, blank, commit, plane_on_view, shapes, value};
use crate::formats::patterns;
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{self, Workspace};

#[derive(Clone)]
pub enum Edit {
    SelectAll,
    Copy,
    Cut,
    /// The clipboard's text, and the cell under the pointer.
    Paste(String, Option<usize>),
    Clear,
    Fill,
    FillAtRandom,
    Move(Motion),
}

impl Edit {
    /// What it did to the cells of `place`, if anything.
    fn report(&self, place: &str) -> Option<String> {
        match self {
            Self::SelectAll | Self::Copy | Self::Cut => None,
            Self::Paste(..) => Some("Pasted cells".into()),
            Self::Clear => Some(format!("Cleared the {place}")),
            Self::Fill | Self::FillAtRandom => Some(format!("Filled the {place}")),
            Self::Move(_) => Some(format!("Moved the cells of the {place}")),
        }
    }
}

impl From<Edit> for workspace::Command {
    fn from(edit: Edit) -> Self {
        super::Command::Edit(edit).into()
    }
}

pub fn apply(workspace: &mut Workspace, edit: Edit) {
    workspace.paint.fills += u64::from(matches!(edit, Edit::FillAtRandom));
    let Some(space_view) = SpaceView::of(workspace).filter(super::is_possible) else { return };
    let is_graph = space_view.lattice.graph.is_some();
    if is_graph && !matches!(edit, Edit::Clear | Edit::Fill | Edit::FillAtRandom) {
        return workspace.notify("The cells of a graph cannot be selected, copied or moved, only painted.");
    }
    let plane = plane_on_view(&space_view);
    let column = commit::settled(workspace, &space_view);
    let blank = blank(workspace, &space_view);
    let whole = || {
        Selection::of(
            plane,
            shapes::rectangle([0, 0], [plane.rows as i64 - 1, plane.columns as i64 - 1]),
            &column,
        )
    };
    let had_selection = workspace.paint.selection.is_some();
    let mut piece =
        workspace.paint.selection.clone().filter(|_| !matches!(edit, Edit::SelectAll)).unwrap_or_else(whole);
    piece.refresh(&column);
    let paint = |cell, value| painted(&space_view, &column, cell, value);
    let brush = value(workspace, &space_view);
    let places = piece.values().map(|(cell, _)| cell).collect::<Vec<_>>().into_iter();
    let keeps_selection = had_selection || matches!(edit, Edit::SelectAll | Edit::Paste(..));
    let can_paint = commit::obstacle(workspace, &space_view).is_none();
    let report = edit.report(if had_selection {
        "selection"
    } else if is_graph {
        "graph"
    } else {
        "slice"
    });
    let cells = match edit {
        Edit::SelectAll => vec![],
        Edit::Copy | Edit::Cut => {
            let text = piece.to_text();
            workspace.ctx.copy_text(text.clone());
            workspace.paint.clipboard = Some((text, piece));
            if matches!(edit, Edit::Cut) {
                apply(workspace, Edit::Clear);
            }
            return;
        }
        Edit::Clear => places.map(|cell| paint(cell, &blank)).collect(),
        Edit::Fill => places.map(|cell| paint(cell, &brush)).collect(),
        Edit::FillAtRandom => {
            places.map(|cell| paint(cell, if is_drawn(workspace, cell) { &brush } else { &blank })).collect()
        }
        Edit::Move(motion) => piece.carry(motion, &column, &blank),
        Edit::Paste(text, hovered) => {
            let target = hovered
                .or(space_view.selected)
                .and_then(|cell| Some((cell, space_view.sheet(1.0).find(cell)?)));
            let plane = target.map_or(plane, |(_, (panel, _))| space_view.sheet(1.0).plane(panel));
            piece = match clip(workspace, &text, plane) {
                Ok(piece) => piece,
                Err(cause) => {
                    return workspace
                        .notify(format!("The clipboard holds no cells and no Golly RLE ({cause})."));
                }
            };
            let from = piece.middle();
            let to =
                target.map_or(plane.extent().map(|side| side / 2.0), |(_, (_, place))| plane.centre(place));
            piece.transform(Motion::Shift([0, 1].map(|side| to[side] - from[side] + 1e-3)));
            piece.put_down(|cell| column.get(cell))
        }
    };
    if keeps_selection {
        workspace.paint.tool = Tool::Select;
        workspace.paint.selection = Some(piece);
    }
    if !cells.is_empty() {
        commit::paint(workspace, cells);
        // A key can do this with the viewer far from the user's eye.
        if let Some(report) = report
            && can_paint
        {
            workspace.notify(format!("{report}. Undo takes it back."));
        }
    }
}

/// What was last copied here, if the clipboard still holds it; RLE would lose its shape among hexagons.
fn clip(workspace: &Workspace, text: &str, plane: crate::render::Plane) -> Result<Selection, String> {
    /// A larger pattern would take gigabytes as a selection.
    const MOST_CELLS: usize = 1 << 24;
    if let Some((_, copied)) =
        workspace.paint.clipboard.as_ref().filter(|(ours, _)| ours.lines().eq(text.lines()))
    {
        let mut piece = copied.clone();
        piece.plane = plane;
        return Ok(piece);
    }
    match patterns::parse(text).map_err(|error| error.to_string())? {
        pattern if pattern.cells.is_empty() => Err("the pattern is empty".into()),
        pattern if pattern.cells.len() > MOST_CELLS => {
            Err(format!("a pasted pattern may span {MOST_CELLS} cells at most"))
        }
        pattern => Ok(Selection::of_pattern(&pattern, plane)),
    }
}
