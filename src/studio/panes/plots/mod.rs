//! Plots over time: of the model's measures, of a space's states or its range of values, and of the watched cells.
//!
//! `curves` reads the numbers, `lines` adds those of the runs that were kept, and `picture` draws them under `controls`.

mod controls;
mod curves;
mod lines;
mod picture;

use std::any::Any;
use std::sync::Arc;

use curves::{curves_of_lanes, curves_of_measures, curves_of_space, table};
use egui::Ui;

use crate::figure::{Ink, Size};
use crate::history::{Readings, Record, Series};
use crate::model::Channel;
use crate::studio::panes::Pane;
use crate::studio::widgets::theme;
use crate::studio::workspace::exports::{self, Job};
use crate::studio::workspace::files::Choice;
use crate::studio::workspace::run::{Follower, Snapshot};
use crate::studio::workspace::{
    Action, Broadcast, Commands, LocalCommand, Menu, PaneId, Workspace, figures, view,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Measures,
    /// Or the summary, if the space has too many values to count.
    Counts,
    Summary,
    Watched,
}

/// The values on view, as a plot of a whole space follows them.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    space: usize,
    field: Channel,
    item: usize,
}

impl Subject {
    fn on_view(workspace: &Workspace) -> Option<Self> {
        let space_view = view::SpaceView::of(workspace)?;
        space_view.run?;
        Some(Self { space: space_view.space, field: space_view.channel, item: space_view.item })
    }

    fn series(&self) -> Series {
        Series { item: self.item, ..Series::new(self.space, self.field) }
    }
}

pub const ID: PaneId = PaneId("Plots");

#[derive(Default)]
pub struct Plots {
    /// `None` until the user chooses.
    kind: Option<Kind>,
    /// The names of the curves that are left out.
    hidden: Vec<String>,
    /// How often the plot has been fitted. It is part of the plot's identity, so each time forgets the pan and zoom.
    fits: u64,
    /// The times on show, in ms; `None` for all.
    shown: Option<[f64; 2]>,
    series: Follower<Subject, Series>,
    readings: Follower<(), Readings>,
    kept: Vec<lines::KeptRun>,
}

impl Plots {
    fn kind(&self, workspace: &Workspace) -> Kind {
        let has_measures =
            workspace.run.snapshot().is_some_and(|snapshot| !snapshot.model().measures.is_empty());
        match self.kind {
            None | Some(Kind::Measures) if has_measures => Kind::Measures,
            None | Some(Kind::Measures) => Kind::Counts,
            Some(kind) => kind,
        }
    }
}

impl Pane for Plots {
    fn id(&self) -> PaneId {
        ID
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        self.shown = picture::show(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn needs_the_run(&self) -> bool {
        true
    }

    fn poll(&mut self, workspace: &Workspace, out: &mut Commands) {
        if let Some(snapshot) = workspace.run.snapshot()
            && let Err(cause) = follow_run(self, workspace, snapshot)
        {
            out.report_failed_replay(&cause);
        }
    }

    fn is_busy(&self) -> bool {
        self.series.is_busy() || self.readings.is_busy()
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        let export = Action::new(Menu::File, 55, EXPORT_TITLE, export_choice(workspace));
        table.push(export.enabled(workspace.run.snapshot().is_some()));
        let is_shown = workspace.layout.shows(ID) && workspace.run.snapshot().is_some();
        table.push(Action::new(Menu::File, 55, FIGURE_TITLE, Command::Figure).enabled(is_shown));
        table.push(Action::new(Menu::Run, 60, KEEP_TITLE, Command::Keep).enabled(is_shown));
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<Command>() {
            apply(self, workspace, command.clone(), out);
        }
    }

    fn receive(&mut self, _: &Workspace, broadcast: &Broadcast, _: &mut Commands) {
        match broadcast {
            Broadcast::ModelReloaded => self.series = Follower::default(),
            Broadcast::ShowMeasures => self.kind = Some(Kind::Measures),
            _ => {}
        }
    }
}

#[derive(Clone)]
pub enum Command {
    Show(Kind),
    ToggleCurve(String),
    ShowAllCurves,
    Fit,
    Keep,
    /// One of the kept runs.
    Forget(usize),
    Figure,
    Export(std::path::PathBuf),
}

impl LocalCommand for Command {}

const KEEP_TITLE: &str = "Keep this run";
const FIGURE_TITLE: &str = "Export the plot as a figure…";
const EXPORT_TITLE: &str = "Export the plot as CSV…";

fn export_choice(workspace: &Workspace) -> Choice {
    exports::choice(workspace, EXPORT_TITLE, "plot", &["csv"], Command::Export)
}

fn apply(plots: &mut Plots, workspace: &Workspace, command: Command, out: &mut Commands) {
    match command {
        Command::Show(kind) => plots.kind = Some(kind),
        Command::ToggleCurve(name) if plots.hidden.contains(&name) => {
            plots.hidden.retain(|other| *other != name)
        }
        Command::ToggleCurve(name) => plots.hidden.push(name),
        Command::ShowAllCurves => plots.hidden.clear(),
        Command::Fit => plots.fits += 1,
        Command::Keep => _ = plots.keep(workspace),
        Command::Forget(run) => {
            drop(plots.kept.drain(run.min(plots.kept.len())..(run + 1).min(plots.kept.len())))
        }
        Command::Figure => figure(plots, workspace).into_iter().for_each(|ask| out.push(ask)),
        Command::Export(path) => out.push(exports::Command::Start(export(plots, workspace), path)),
    }
}

fn follow_run(plots: &mut Plots, workspace: &Workspace, snapshot: &Snapshot) -> Result<(), String> {
    let kind = Some(plots.kind(workspace)).filter(|_| workspace.layout.shows(ID));
    let run = (&snapshot.past, snapshot.horizon);
    let subject = Subject::on_view(workspace).filter(|_| matches!(kind, Some(Kind::Counts | Kind::Summary)));
    plots.series.follow(&workspace.ctx, run, subject, Subject::series)?;
    let is_wanted = kind.filter(|kind| *kind == Kind::Measures).map(drop);
    plots.readings.follow(&workspace.ctx, run, is_wanted, |()| blank_readings(snapshot))
}

fn blank_readings(snapshot: &Snapshot) -> Readings {
    Readings::new(snapshot.model().measures.iter().map(|measure| measure.name.clone()).collect())
}

fn export(plots: &Plots, workspace: &Workspace) -> Option<Job> {
    let snapshot = workspace.run.snapshot()?.clone();
    match plots.kind(workspace) {
        Kind::Watched => exports::of_lanes(workspace, |trace| table(&curves_of_lanes(trace))),
        Kind::Measures => Some(Arc::new(move |stop| {
            let readings = snapshot.past.gather(blank_readings(&snapshot), snapshot.horizon, stop)?;
            Some((
                table(&curves_of_measures(&readings)),
                readings.times.last().copied().filter(|_| readings.is_full()),
            ))
        })),
        kind => {
            let subject = Subject::on_view(workspace)?;
            Some(Arc::new(move |stop| {
                let series = snapshot.past.gather(subject.series(), snapshot.horizon, stop)?;
                let cut = series.samples.last().filter(|_| series.is_full()).map(|last| last.time);
                Some((table(&curves_of_space(snapshot.model(), &series, kind)), cut))
            }))
        }
    }
}

fn figure(plots: &Plots, workspace: &Workspace) -> Option<figures::Command> {
    let curves = plots.curves(workspace)?;
    let lines = plots.lines(workspace, workspace.run.snapshot()?, &curves, theme::ON_PAPER);
    let chart = lines.chart(plots.kind(workspace), plots.shown);
    let draw = move |size: Size| chart.draw(size.page(), Ink::ON_PAPER).0;
    Some(figures::Command::Ask(figures::Request::new("plot", draw)))
}
