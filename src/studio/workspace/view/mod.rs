//! The values on view: which space, port and slice the panes show, of the run or of a log, and in which colours.
//!
//! [`SpaceView`] is the answer for the present frame. It is made from the user's [`Settings`] and the run's snapshot.

mod colours;
pub mod log;
mod on_view;
mod settings;
mod space_view;

pub use colours::palette_of;
pub use log::is_shown as shows_log;
pub use on_view::{channel_on_view, item_on_view, port_on_view};
pub use settings::{Cut, Mode, Overlay, Settings};
pub use space_view::{SpaceView, axis_name, space_names};

use std::path::Path;
use std::sync::{Arc, Weak};

use super::document::has_extension;
use super::{Broadcast, Workspace, paint, run};
use crate::engine::Simulation;
use crate::history::{self};
use crate::model::Channel;
use crate::model::{CellId, Model};
use crate::platform::Worker;
use crate::render::Diagram;
use crate::value::Time;

/// Up to this many spaces are shown side by side. With more, each would be too small to work in.
pub const MOST_SPACES: usize = 4;

#[derive(Default)]
pub struct State {
    settings: Settings,
    /// Rises with everything that may change the picture.
    version: u64,
    seen: Seen,
    pub colours: colours::Colours,

    pub diagram: Option<Diagram>,
    /// For the overlay: when each cell is next due, and the latest of those times.
    pub due: Option<(Vec<Time>, Time)>,
    pub log: Option<log::Log>,
    log_reader: Worker<Result<log::Log, String>>,
}

/// What the last frame showed, to tell what is new.
#[derive(Default)]
struct Seen {
    simulation: Weak<Simulation>,
    model: Weak<Model>,
    rows: Weak<history::Rows>,
    /// `None` until there is a run.
    selected: Option<Option<CellId>>,
    /// The port or variable on view. It changes with no command when the busiest port becomes known.
    channel: Option<Channel>,

    /// The version of the view for which the diagram and the due times were worked out.
    version: u64,
}

#[derive(Clone)]
pub enum Command {
    Set(Box<Settings>),
    /// Turns every pane to this port or variable, in this space of the running model.
    Show(usize, Channel),
    /// A cell of the space on view.
    Select(Option<usize>),

    Log(log::Command),
}

pub fn version(workspace: &Workspace) -> u64 {
    workspace.view.version + paint::version(workspace)
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let view = &mut workspace.view;
    match command {
        Command::Set(settings) => {
            // Turning the cubes changes no value.
            view.settings.voxels.orbit = settings.voxels.orbit;
            view.version += u64::from(view.settings != *settings);
            view.settings = *settings;
        }
        Command::Show(space, channel) => {
            if let Some(snapshot) = workspace.run.snapshot() {
                view.settings.choose(snapshot.model(), space, channel);
                view.version += 1;
            }
        }
        Command::Select(index) => {
            let cell = SpaceView::of(workspace)
                .zip(index)
                .map(|(space_view, index)| CellId { space: space_view.space, index });
            workspace.apply(Broadcast::ShowSelectedCell);
            match &mut workspace.view.log {
                Some(log) => log.selected = cell,
                None => workspace.apply(run::Command::Select(cell)),
            }
        }

        Command::Log(command) => {
            view.version += 1;
            log::apply(workspace, command);
        }
    }
}

/// Remembers `now`, and returns whether it differs from what was remembered.
fn is_new<T>(seen: &mut Weak<T>, now: Option<&Arc<T>>) -> bool {
    let now = now.map(Arc::downgrade).unwrap_or_default();
    !std::mem::replace(seen, now).ptr_eq(seen)
}

pub fn poll(workspace: &mut Workspace) {
    log::poll(workspace);

    let view = &mut workspace.view;
    let simulation = workspace.run.snapshot().map(|snapshot| &snapshot.simulation);
    if is_new(&mut view.seen.model, simulation.map(|simulation| simulation.model())) {
        view.colours.forget_values();
    }
    let has_new_colours = view.colours.follow(workspace.document.palette().map(|buffer| buffer.text()));
    let has_new_values =
        is_new(&mut view.seen.simulation, simulation) | is_new(&mut view.seen.rows, workspace.run.rows());
    view.version += u64::from(has_new_colours || has_new_values);
    follow_selection(workspace);
    let channel = SpaceView::of(workspace).map(|space_view| space_view.channel);
    if workspace.view.seen.channel != channel {
        workspace.view.seen.channel = channel;
        workspace.view.version += 1;
    }
    paint::refresh_draft(workspace, workspace.view.version);

    let space_view = SpaceView::of(workspace);
    let wanted =
        space_view.as_ref().filter(|space_view| space_view.run.is_some()).map(wanted).unwrap_or_default();

    run::request(workspace, wanted);
    colours::refresh(workspace);
    if workspace.view.seen.version != version(workspace) {
        workspace.view.seen.version = version(workspace);
        workspace.view.diagram = diagram(workspace);
        workspace.view.due = due(workspace);
    }
}

fn wanted(space_view: &SpaceView) -> run::Wanted {
    use Overlay::*;
    let shows = |overlays: &[Overlay]| {
        let is_on = overlays.iter().any(|overlay| space_view.settings.overlays.contains(overlay));
        if is_on && space_view.mode != Mode::Voxels { Some(space_view.space) } else { None }
    };
    let rows = run::RowsWanted {
        space: space_view.space,
        field: space_view.channel,
        count: Diagram::most_rows(space_view.lattice.cells()),
    };
    run::Wanted {
        last_instant: shows(&[Evaluated, Published, Preempted, Rule]),
        activity: shows(&[Activity]),
        rows: if space_view.mode == Mode::SpaceTime { Some(rows) } else { None },
    }
}

/// Turns to the space and the slice of a cell that has just been selected.
fn follow_selection(workspace: &mut Workspace) {
    let (Some(snapshot), selected) = (workspace.run.snapshot(), workspace.run.selected()) else { return };
    let is_new = workspace.view.seen.selected.replace(selected).is_some_and(|seen| seen != selected);
    let Some(cell) = selected else { return };
    if !is_new || workspace.view.log.is_some() {
        return;
    }
    let Some(space) = snapshot.simulation.model().spaces.get(cell.space) else { return };
    if SpaceView::of(workspace).is_some_and(|space_view| space_view.space != cell.space) {
        workspace.view.settings.space = Some(space.name.clone());
    }
    if space.lattice.dimensions() > 2 {
        workspace.view.settings.through = space.lattice.coordinates(cell.index).to_vec();
    }
    workspace.apply(Broadcast::ShowSelectedCell);
    workspace.view.version += 1;
}

fn diagram(workspace: &mut Workspace) -> Option<Diagram> {
    let space_view = SpaceView::of(workspace).filter(|space_view| space_view.mode == Mode::SpaceTime)?;
    let space = space_view.space;
    let cells = space_view.lattice.cells();
    let Some((snapshot, _)) = space_view.run else {
        let Channel::Port(port) = space_view.channel else { return None };
        return Some(workspace.view.log.as_mut()?.diagram(space, port));
    };
    // The past may lag a frame, so the last row is always taken from the present.
    let now = snapshot.simulation.time();
    let past = workspace
        .run
        .rows()
        .into_iter()
        .flat_map(|past| &past.rows)
        .filter(|(time, row)| *time < now && row.len() == cells);
    let mut rows: Vec<_> = past.map(|(time, row)| (*time, &**row)).collect();
    rows.push((now, paint::draft(workspace, &space_view).unwrap_or(space_view.column)));
    Some(Diagram::new(cells, rows.into_iter()))
}

fn due(workspace: &Workspace) -> Option<(Vec<Time>, Time)> {
    let space_view = SpaceView::of(workspace)
        .filter(|space_view| space_view.settings.overlays.contains(&Overlay::Waiting))?;
    let due = due_times(&space_view.run?.0.simulation, space_view.space);
    let latest = due.iter().copied().filter(|due| *due != Time::NEVER).max()?;
    Some((due, latest))
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.view.log_reader.is_busy()
}

pub fn save(workspace: &Workspace) -> Settings {
    workspace.view.settings.clone()
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, settings: Settings) {
    workspace.view = State { settings, version: workspace.view.version + 1, ..State::default() };
}

/// Offered a dropped file that is no model, such as a log or a picture.
pub fn dropped(path: &Path) -> Option<super::Command> {
    if has_extension(path, "log") {
        Some(log::Command::Open(path.into()).into())
    } else if has_extension(path, "png") {
        Some(paint::Command::LoadPicture(path.into()).into())
    } else {
        None
    }
}

/// When each cell of a space is next due.
pub fn due_times(simulation: &Simulation, space: usize) -> Vec<Time> {
    let mut due = vec![Time::NEVER; simulation.model().spaces[space].lattice.cells()];
    simulation.for_each_waiting(space, |cell, time| due[cell] = due[cell].min(time));
    due
}
