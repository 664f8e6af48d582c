//! Painting cells. At the start of a run a stroke edits the model's initial values, and later it injects events.
//!
//! `gesture` follows the pointer, `commit` makes a finished stroke a step of the undo history, and `initial` writes it
//! into the text.

pub mod clauses;
pub mod commit;
pub mod editing;

mod gesture;
pub mod initial;
mod on_graph;
mod picture;

mod restart;
pub mod selection;
pub mod shapes;
#[cfg(test)]
pub mod tests;
pub mod tools;

use std::path::PathBuf;

use editing::Edit;
use egui::{Key, Modifiers};
use selection::{Motion, Selection};

use super::context_menu::Entry;
use super::document::file_name;
use super::files::Choice;
use super::view::{Mode, SpaceView};
use super::{Action, Menu, PaneId, Topic, Workspace, layout};
use crate::platform::Worker;
use crate::render::{Legend, Plane, Theme};
use crate::value::Value;

pub use commit::{draft, refresh_draft};

pub use tools::{MOTIONS, Options as Saved, Tool};

#[derive(Default)]
pub struct State {
    restart: restart::Writer,
    pub tool: Tool,
    pub options: Saved,
    /// `None` until the user chooses one.
    value: Option<Value>,

    pub gesture: Option<gesture::Gesture>,
    pub selection: Option<Selection>,
    /// Kept, because finding them takes a pass over the selection.
    pub selection_bounds: [[f64; 2]; 2],
    /// With the text that stands for it on the system's clipboard.
    clipboard: Option<(String, Selection)>,
    /// How many random fills there have been, which seeds the next.
    fills: u64,
    strokes: commit::Strokes,
    /// Rises with every change to the draft.
    version: u64,
    picture_reader: Worker<Result<commit::Stroke, String>>,
}

#[derive(Clone)]
pub enum Command {
    Take(Tool),
    /// Says which tool is in hand, if it changes cells.
    Announce,
    PaintWith(Value),
    NextValue,
    Set(Saved),
    /// At a point on the page of a plane.
    Press(Plane, [f64; 2]),
    Drag([f64; 2]),
    Release,
    /// Drops the stroke in hand, or else the selection, or else the tool.
    LetGo,
    PaintSelectedCell,
    Edit(Edit),
    UseAsStart,
    LoadPicture(PathBuf),
}

pub fn is_possible(space_view: &SpaceView) -> bool {
    space_view.run.is_some() && space_view.mode != Mode::Voxels
}

/// Whether the left button paints, rather than selecting cells and panning.
pub fn has_tool(workspace: &Workspace, space_view: &SpaceView) -> bool {
    is_possible(space_view)
        && workspace.paint.tool != Tool::Pointer
        && workspace.paint.tool.suits(space_view.lattice)
}

/// The value that a press would lay, if it would lay one.
pub fn brush(workspace: &Workspace, space_view: &SpaceView) -> Option<Value> {
    if is_possible(space_view) && workspace.paint.tool.lays_value() {
        Some(value(workspace, space_view))
    } else {
        None
    }
}

pub fn version(workspace: &Workspace) -> u64 {
    workspace.paint.version
}

/// What the eraser leaves: the value of a cell that the model says nothing more about.
pub fn blank(workspace: &Workspace, space_view: &SpaceView) -> Value {
    let section = workspace.document.loaded().and_then(|loaded| loaded.tree.section(space_view.name));
    let blank = |(section, (_, space))| initial::blank(section, space, commit::variable(space_view.channel));
    section.zip(space_view.run).and_then(blank).unwrap_or(0.0.into())
}

/// The state in the legend that comes after `after`.
fn next_state(workspace: &Workspace, space_view: &SpaceView, after: f64) -> Option<f64> {
    let palette = space_view.palette(workspace);
    let Legend::States(states) = palette.legend() else { return None };
    let others = || states.iter().map(|(value, _)| *value).filter(|value| *value != after);
    others().find(|value| *value > after).or(others().next())
}

pub fn value(workspace: &Workspace, space_view: &SpaceView) -> Value {
    workspace.paint.value.clone().unwrap_or_else(|| {
        let blank = blank(workspace, space_view).number();
        next_state(workspace, space_view, blank)
            .unwrap_or(if blank.is_nan() { 1.0 } else { blank + 1.0 })
            .into()
    })
}

/// The slice on view. When all slices are shown, it is the one with the selected cell.
fn plane_on_view(space_view: &SpaceView) -> Plane {
    let sheet = space_view.sheet(1.0);
    sheet.plane(space_view.selected.and_then(|cell| sheet.find(cell)).map_or(0, |(panel, _)| panel))
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let paint = &mut workspace.paint;
    match command {
        Command::Take(tool) => {
            paint.tool = tool;
            paint.gesture = None;
            paint.selection.take_if(|_| tool != Tool::Select);
            paint.version += 1;
            workspace.apply(layout::Command::Reveal(PaneId::VIEWER));
        }
        Command::Announce => {
            let in_hand = Tool::ALL.into_iter().find(|(tool, ..)| *tool == paint.tool);
            if let Some((_, title, _)) = in_hand
                && !matches!(paint.tool, Tool::Pointer | Tool::Picker | Tool::Select)
            {
                workspace.notify(format!("{title} in hand: a click now changes cells. V puts it down."));
            }
        }
        Command::PaintWith(value) => {
            paint.value = Some(value);
            // With a selection, the value is wanted for filling it.
            if !paint.tool.lays_value() && paint.selection.is_none() {
                paint.tool = Tool::Pencil;
            }
        }
        Command::NextValue => {
            let next = SpaceView::of(workspace).and_then(|space_view| {
                next_state(workspace, &space_view, value(workspace, &space_view).number())
            });
            if let Some(next) = next {
                workspace.apply(Command::PaintWith(next.into()));
            }
        }
        Command::Set(options) => paint.options = options,
        Command::Press(plane, point) => gesture::press(workspace, plane, point),
        Command::Drag(point) => gesture::drag(workspace, point),
        Command::Release => gesture::release(workspace),
        Command::LetGo => {
            if paint.gesture.take().is_none() & paint.selection.take().is_none() {
                paint.tool = Tool::Pointer;
            }
            paint.version += 1;
        }
        Command::PaintSelectedCell => {
            let paint = |space_view: SpaceView| {
                Some(gesture::painted(
                    &space_view,
                    space_view.column,
                    space_view.selected?,
                    &value(workspace, &space_view),
                ))
            };
            let cells = SpaceView::of(workspace).and_then(paint).into_iter().collect();
            commit::paint(workspace, cells);
        }
        Command::UseAsStart => restart::begin(workspace),
        Command::Edit(edit) => editing::apply(workspace, edit),
        Command::LoadPicture(path) => load_picture(workspace, path),
    }
    if let Some(selection) = &workspace.paint.selection {
        workspace.paint.selection_bounds = selection.bounds();
    }
}

fn load_picture(workspace: &mut Workspace, path: PathBuf) {
    let Some(space_view) = SpaceView::of(workspace).filter(|space_view| space_view.lattice.graph.is_none())
    else {
        return workspace.notify("A picture needs a cell space with rows to go into.");
    };
    let palettes =
        [Theme::Light, Theme::Dark].map(|theme| (*space_view.palette_in(workspace, theme)).clone());
    let plane = plane_on_view(&space_view);
    let target = commit::Target::of(&space_view);
    let brush = value(workspace, &space_view).number();
    workspace.paint.picture_reader.start(&workspace.ctx, move |_| {
        let cells = picture::read(&path, plane, &palettes, brush);
        Ok(commit::Stroke { target, cells: cells.map_err(|cause| format!("{}: {cause}", file_name(&path)))? })
    });
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.paint.picture_reader.poll().map(Result::flatten) {
        Some(Ok(stroke)) => {
            workspace.messages.resolve(Topic::Opening);
            if let Some(space_view) =
                SpaceView::of(workspace).filter(|space_view| commit::Target::of(space_view) == stroke.target)
            {
                let cells = stroke
                    .cells
                    .iter()
                    .map(|(cell, value)| gesture::painted(&space_view, space_view.column, *cell, value));
                commit::paint(workspace, cells.collect());
            }
        }
        Some(Err(cause)) => workspace.report_failure(Topic::Opening, format!("Cannot load {cause}")),
        None => {}
    }
    commit::poll(workspace);
    restart::poll(workspace);
    // A selection belongs to a slice, and goes when that is no longer on view.
    let is_on_view = |selection: &Selection| {
        let sheet = SpaceView::of(workspace).filter(is_possible).map(|space_view| space_view.sheet(1.0));
        sheet.is_some_and(|sheet| {
            sheet.find(selection.plane.start).is_some_and(|(panel, _)| sheet.plane(panel) == selection.plane)
        })
    };
    if !workspace.paint.selection.as_ref().is_none_or(is_on_view) {
        workspace.paint.selection = None;
    }
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let use_as_start = Action::new(Menu::Run, 60, "Use this state as the start", Command::UseAsStart);
    table.push(use_as_start.enabled(restart::is_possible(workspace)));
    let space_view = SpaceView::of(workspace);
    let has_space = space_view.as_ref().is_some_and(|space_view| space_view.run.is_some());

    let can_paint = space_view.as_ref().is_some_and(is_possible);
    let has_rows =
        can_paint && space_view.as_ref().is_some_and(|space_view| space_view.lattice.graph.is_none());
    let has_selection = workspace.paint.selection.is_some();
    let action = |group, title: &str, command: super::Command| {
        Action::new(Menu::Paint, group, title, command).enabled(can_paint)
    };
    let plain = Modifiers::NONE;
    let shift = Modifiers::SHIFT;
    let alt = Modifiers::ALT;
    // A letter may have been meant for the editor, so it says when it makes clicks paint.
    let announced = |command: Command| match workspace.paint.tool {
        Tool::Pointer => super::Command::Many(vec![command.into(), Command::Announce.into()]),
        _ => command.into(),
    };
    for (tool, title, key) in Tool::ALL {
        table.push(
            action(10, title, announced(Command::Take(tool)))
                .key(plain, key)
                .checked(workspace.paint.tool == tool)
                .enabled(if tool == Tool::Select { has_rows } else { can_paint }),
        );
    }
    let has_cell = has_space && space_view.is_some_and(|space_view| space_view.selected.is_some());
    // No key that types a letter changes cells, and no key at all that is meant for another pane.
    let in_viewer = workspace.layout.focused == PaneId::VIEWER;
    let what = match (has_selection, can_paint && !has_rows) {
        (true, _) => "selection",
        (_, true) => "graph",
        _ => "slice",
    };
    table.extend([
        action(20, "Paint with the next value", announced(Command::NextValue)).key(plain, Key::C),
        action(20, "Paint the selected cell", Command::PaintSelectedCell.into())
            .key_while(in_viewer, alt, Key::A)
            .enabled(has_cell),
        action(30, &format!("Fill the {what}"), Edit::Fill.into()).key_while(in_viewer, alt, Key::G),
        action(30, &format!("Fill the {what} at random"), Edit::FillAtRandom.into()).key_while(
            in_viewer,
            alt,
            Key::D,
        ),
        action(30, &format!("Clear the {what}"), Edit::Clear.into()).key_while(
            in_viewer,
            if has_selection { plain } else { shift },
            Key::Delete,
        ),
        action(
            50,
            "Load a PNG as the state…",
            Choice::open("Load a PNG", &["png"], Command::LoadPicture).into(),
        )
        .enabled(has_rows),
    ]);
    for (title, motion, key) in MOTIONS {
        table.push(
            action(40, title, Edit::Move(motion).into())
                .key_while(in_viewer, alt, key)
                .submenu("Transform")
                .enabled(has_rows),
        );
    }
    for (title, step, key) in [
        ("Move left", [-1.0, 0.0], Key::ArrowLeft),
        ("Move right", [1.0, 0.0], Key::ArrowRight),
        ("Move up", [0.0, -1.0], Key::ArrowUp),
        ("Move down", [0.0, 1.0], Key::ArrowDown),
    ] {
        let nudge = action(40, title, Edit::Move(Motion::Shift(step)).into());
        table.push(
            nudge.key_while(in_viewer, Modifiers::COMMAND, key).submenu("Transform").enabled(has_selection),
        );
    }
}

/// For the right-click menu of the picture. `value` is that of the cell under the pointer.
pub fn entries(workspace: &Workspace, space_view: &SpaceView, value: Option<Value>) -> Vec<Entry> {
    let mut entries = Vec::new();
    if !is_possible(space_view) {
        return entries;
    }
    if let Some(value) = value {
        entries.push(Entry::new("Paint with its value", Command::PaintWith(value)));
    }
    if workspace.paint.selection.is_some() {
        entries.push(Entry::new("Copy the selection", Edit::Copy));
        entries.push(Entry::new("Fill the selection", Edit::Fill));
        entries.push(Entry::new("Clear the selection", Edit::Clear));
    }
    if workspace.paint.tool != Tool::Pointer {
        entries.push(Entry::new("Put the tool down", Command::Take(Tool::Pointer)));
    }
    entries
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.paint.restart.is_busy()
        || workspace.paint.strokes.is_busy()
        || workspace.paint.picture_reader.is_busy()
}

pub fn save(workspace: &Workspace) -> Saved {
    workspace.paint.options
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, options: Saved) {
    let State { clipboard, version, .. } = std::mem::take(&mut workspace.paint);
    workspace.paint = State { options, clipboard, version, ..State::default() };
}
