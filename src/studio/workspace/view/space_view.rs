//! What is on view: the settings, made to fit the run or the log as it now stands.

use std::borrow::Cow;

use super::on_view::{channel_on_view, channels};
use super::settings::{Cut, Mode, Overlay, Settings};
use crate::model::Channel;
use crate::model::{Lattice, Space, State};
use crate::render::{Cutaway, Diagram, Field, Hidden, Legend, Palette, Sheet, Slice};
use crate::studio::workspace::Workspace;
use crate::studio::workspace::run::Snapshot;
use crate::syntax::same_name;
use crate::value::{Column, Value};

/// One cell space as the panes show it in this frame: its values, and the port, slice and mode that were chosen.
pub struct SpaceView<'a> {
    pub settings: &'a Settings,
    /// `None` while a log is replayed.
    pub run: Option<(&'a Snapshot, &'a Space)>,
    pub space: usize,
    pub name: &'a str,
    pub lattice: &'a Lattice,
    pub states: Cow<'a, [State]>,
    pub ports: &'a [String],
    pub variables: &'a [String],
    pub channel: Channel,
    pub column: &'a Column,
    pub item: usize,
    pub mode: Mode,
    pub slice: Slice,
    pub selected: Option<usize>,
}

/// The names of the spaces that can be shown.
pub fn space_names(workspace: &Workspace) -> Vec<&str> {
    match (&workspace.view.log, workspace.run.snapshot()) {
        (Some(log), _) => log.replay.spaces.iter().map(|space| &*space.name).collect(),
        (None, Some(snapshot)) => {
            snapshot.simulation.model().spaces.iter().map(|space| &*space.name).collect()
        }
        (None, None) => vec![],
    }
}

pub fn axis_name(axis: usize) -> String {
    ["rows", "columns"].get(axis).map_or_else(|| format!("axis {axis}"), |name| name.to_string())
}

impl<'a> SpaceView<'a> {
    pub fn of(workspace: &'a Workspace) -> Option<Self> {
        let settings = &workspace.view.settings;
        let is_chosen = |name: &&str| settings.space.as_ref().is_some_and(|chosen| same_name(chosen, name));
        let space = space_names(workspace).iter().position(is_chosen).unwrap_or(0);
        let (run, name, lattice, states, ports, variables, channel, column, selected);
        if let Some(log) = &workspace.view.log {
            let shown = &log.replay.spaces[space];
            run = None;
            name = &shown.name;
            lattice = &shown.lattice;
            states = &shown.states;
            ports = &shown.ports[..];
            variables = &[][..];
            let port = match settings.chosen_channel(ports, variables) {
                Some(Channel::Port(port)) => port,
                _ => shown.main_port,
            };
            channel = Channel::Port(port);
            column = &shown.columns[port];
            selected = log.selected;
        } else {
            let snapshot = workspace.run.snapshot()?;
            let shown = snapshot.simulation.model().spaces.get(space)?;
            run = Some((snapshot, shown));
            name = &shown.name;
            lattice = &shown.lattice;
            states = &shown.states;
            ports = &shown.ports[..];
            variables = &shown.variables[..];
            channel = channel_on_view(workspace, space);
            column = snapshot.simulation.column(space, channel);
            selected = workspace.run.selected();
        }
        let mut space_view = Self {
            settings,
            run,
            space,
            name,
            lattice,
            states: settings.states_of(name, states),
            ports,
            variables,
            channel,
            column,
            item: 0,
            mode: if Diagram::suits(lattice) { Mode::SpaceTime } else { Mode::Slice },
            slice: settings.slice(lattice),
            selected: selected
                .filter(|cell| cell.space == space && cell.index < lattice.cells())
                .map(|cell| cell.index),
        };
        space_view.item = settings.item.min(space_view.items() - 1);
        space_view.mode = settings.mode.filter(|mode| space_view.allows(*mode)).unwrap_or(space_view.mode);
        Some(space_view)
    }

    pub fn allows(&self, mode: Mode) -> bool {
        let slices: usize = self.slice.other_axes().map(|axis| self.lattice.size[axis]).product();
        match mode {
            Mode::Slice => true,
            Mode::SpaceTime => Diagram::is_possible(self.lattice),
            Mode::AllSlices => (2..=Sheet::MOST_PANELS).contains(&slices),
            Mode::Voxels => self.lattice.dimensions() > 2,
        }
    }

    pub fn channels(&self) -> Vec<(Channel, String)> {
        channels(self.ports, self.variables)
    }

    /// How many items the longest tuple has.
    pub fn items(&self) -> usize {
        self.column.width()
    }

    pub fn field(&self) -> Field<'a> {
        Field { column: self.column, item: self.item }
    }

    /// Those of the values on view. Declared states belong to the cell's own value; macros may name any.
    fn known_states(&self) -> impl Iterator<Item = &State> {
        let is_own = matches!(self.channel, Channel::Port(port) if self.ports[port].is_empty());
        let by_model = self.run.into_iter().flat_map(|(_, space)| space.named_states(self.channel));
        self.states.iter().filter(move |_| is_own).chain(by_model)
    }

    pub fn named_states(&self) -> Vec<State> {
        self.known_states().cloned().collect()
    }

    pub fn state_name(&self, value: &Value) -> Option<String> {
        self.known_states().find(|state| state.value == *value)?.label()
    }

    /// `(2,3) = 1 alive`
    pub fn describe(&self, cell: usize) -> String {
        let value = self.column.get(cell);
        let text = format!(
            "{} = {} {}",
            self.lattice.name(cell),
            value.tidied(),
            self.state_name(&value).unwrap_or_default()
        );
        text.trim_end().into()
    }

    /// The cells on a flat page whose width over its height is `aspect`. For a diagram, those of its last row.
    pub fn sheet(&self, aspect: f64) -> Sheet {
        match self.mode {
            Mode::AllSlices => Sheet::all(self.lattice, self.slice.axes, aspect),
            Mode::SpaceTime => Diagram::sheet_of(1, self.lattice.cells()),
            Mode::Slice | Mode::Voxels => Sheet::one(self.lattice, &self.slice),
        }
    }

    pub fn upright(&self) -> usize {
        let chosen =
            self.settings.voxels.upright.filter(|axis| self.slice.other_axes().any(|other| other == *axis));
        chosen.or(self.slice.other_axes().next()).unwrap_or(0)
    }

    /// At first the cells that look like the commonest value are hidden, to see the others through them.
    pub fn hidden(&self, palette: &Palette) -> Vec<Hidden> {
        let background = palette.background();
        let usual = || match palette.legend() {
            Legend::States([] | [_]) | Legend::Ramp(_) => vec![],
            Legend::States(_) => vec![Hidden::exactly(background)],
            Legend::Bands(bands) => {
                vec![
                    bands
                        .iter()
                        .find(|band| band.holds(background))
                        .map_or(Hidden::exactly(background), Hidden::from),
                ]
            }
        };
        self.settings.voxels.hidden.clone().unwrap_or_else(usual)
    }

    /// At first a solid block is cut in half, to see inside it.
    pub fn cut(&self, palette: &Palette) -> Cut {
        let upright = self.upright();
        let size = &self.lattice.size;
        let chosen =
            self.settings.voxels.cut.filter(|cut| cut.axis == upright || self.slice.axes.contains(&cut.axis));
        let is_solid = matches!(palette.legend(), Legend::Ramp(_)) && size[upright] > 3;
        let at = if is_solid { size[upright] / 2 } else { size[upright] };
        let cut = chosen.unwrap_or(Cut { axis: upright, at, keeps_high: false });
        Cut { at: cut.at.min(size[cut.axis] - 1), ..cut }
    }

    pub fn cutaway(&self, palette: &Palette) -> Cutaway {
        let cut = self.cut(palette);
        let upright = self.upright();
        let keep = [self.slice.axes[1], self.slice.axes[0], upright].map(|axis| match axis == cut.axis {
            true if cut.keeps_high => cut.at..self.lattice.size[axis],
            true => 0..cut.at + 1,
            false => 0..self.lattice.size[axis],
        });
        Cutaway {
            lattice: self.lattice.clone(),
            slice: self.slice.clone(),
            upright,
            keep,
            hidden: self.hidden(palette),
        }
    }

    /// The command that changes the settings in this way.
    pub fn change(&self, change: impl FnOnce(&mut Settings)) -> super::Command {
        let mut settings = self.settings.clone();
        change(&mut settings);
        super::Command::Set(Box::new(settings))
    }

    pub fn cut_through(&self, axis: usize, at: i32) -> super::Command {
        self.change(|settings| {
            settings.through = self.slice.through.to_vec();
            settings.through[axis] = at;
        })
    }
}

impl Settings {
    fn slice(&self, lattice: &Lattice) -> Slice {
        let fits = |[down, across]: &[usize; 2]| down != across && *down.max(across) < lattice.dimensions();
        let through = lattice.size.iter().enumerate();
        let through = through
            .map(|(axis, size)| self.through.get(axis).map_or(0, |at| (*at).clamp(0, *size as i32 - 1)));
        Slice {
            axes: self.axes.filter(fits).unwrap_or(Slice::first(lattice).axes),
            through: through.collect(),
        }
    }

    /// The model's own states, or else those that were noted for it here.
    pub fn states_of<'a>(&self, space: &str, declared: &'a [State]) -> Cow<'a, [State]> {
        let state = |(value, name): &(f64, String)| State {
            value: (*value).into(),
            name: Some(name.clone()).filter(|name| !name.is_empty()),
        };
        match self.states.get(space) {
            Some(noted) if declared.is_empty() => noted.iter().map(state).collect(),
            _ => declared.into(),
        }
    }
}

impl SpaceView<'_> {
    pub fn show_channel(&self, name: &str) -> super::Command {
        self.change(|settings| settings.choose_channel(name))
    }

    pub fn toggle(&self, overlay: Overlay) -> super::Command {
        self.change(|settings| _ = settings.overlays.remove(&overlay) || settings.overlays.insert(overlay))
    }
}
