//! The view as a PNG or an animated GIF, made on a worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use egui::{Align, Align2, Context, DragValue, Grid, Layout, ProgressBar, TextEdit, Window};

use super::Viewer;
use crate::engine::{Simulation, Unobserved};
use crate::formats::palette::Band;
use crate::model::Channel;
use crate::platform::{Worker, disk};
use crate::render::{Field, Framing, Gif, LogReel, Palette, Reel, Schedule, Shot, Survey, Theme};
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::document::file_name;
use crate::studio::workspace::files::Choice;
use crate::studio::workspace::view::{Mode, SpaceView};
use crate::studio::workspace::{Commands, LocalCommand, Topic, Workspace};
use crate::value::{Column, Moment, Time};

/// A GIF is built in memory, so that its file is whole or absent.
const MOST_BYTES: usize = 512 << 20;

#[derive(Default)]
pub struct State {
    form: Option<Form>,
    /// Returns what to tell the user.
    pub worker: Worker<Result<String, String>>,
    /// While a GIF is made: the time it has reached, in ms, and the time it is to reach.
    progress: Option<(Arc<AtomicU64>, Time)>,
}

struct Form {
    until: String,
    every: String,
    frames_a_second: u32,
}

#[derive(Clone, Copy)]
pub struct GifOptions {
    pub until: Time,
    pub every: Option<Time>,
    pub frames_a_second: u32,
}

#[derive(Clone)]
pub enum Command {
    Png(PathBuf),
    AskAboutGif,
    Gif(PathBuf, GifOptions),
    Cancel,
}

impl LocalCommand for Command {}

pub fn file_for(workspace: &Workspace, extension: &str) -> String {
    file_name(&workspace.document.path().with_extension(extension))
}

fn framing(space_view: &SpaceView, palette: &Palette, is_film: bool) -> Framing {
    match space_view.mode {
        Mode::Voxels => Framing::Voxels(space_view.cutaway(palette), space_view.settings.voxels.orbit),
        Mode::SpaceTime => Framing::past(space_view.lattice.cells(), is_film),
        Mode::Slice | Mode::AllSlices => Framing::Sheet(space_view.sheet(1.5)),
    }
}

type Job = Box<dyn FnOnce(&AtomicBool) -> Result<String, String> + Send>;

pub fn apply(viewer: &mut Viewer, workspace: &Workspace, command: Command) {
    let (job, progress) = match (command, SpaceView::of(workspace)) {
        (Command::AskAboutGif, Some(space_view)) => {
            let end =
                workspace.view.log.as_ref().and_then(|log| log.replay.time_of(log.replay.last_instant()));
            let end = end
                .or(space_view.run.map(|(snapshot, _)| snapshot.horizon.time))
                .filter(|end| *end > Time::ZERO);
            let until = end.unwrap_or(Time::from_millis(5000)).to_string();
            viewer.export.form = Some(Form { until, every: String::new(), frames_a_second: 10 });
            return;
        }
        (Command::Png(path), Some(space_view)) => (png(workspace, &space_view, path), None),
        (Command::Gif(path, film), Some(space_view)) => {
            let reached = Arc::new(AtomicU64::new(0));
            (gif(workspace, &space_view, path, film, reached.clone()), Some((reached, film.until)))
        }
        (Command::Cancel, _) | (_, None) => {
            viewer.export.progress = None;
            return viewer.export.worker.cancel();
        }
    };
    viewer.export.progress = progress;
    viewer.export.worker.start(&workspace.ctx, job);
}

pub fn poll(viewer: &mut Viewer, out: &mut Commands) {
    let Some(outcome) = viewer.export.worker.poll() else { return };
    viewer.export.progress = None;
    match outcome.flatten() {
        Ok(notice) => out.report_success(Topic::Exporting, notice),
        Err(cause) => out.report_failure(Topic::Exporting, format!("Cannot export: {cause}")),
    }
}

fn save(path: &Path, bytes: &[u8]) -> Result<String, String> {
    disk::export(path, bytes).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok(format!("Exported {}", file_name(path)))
}

fn png(workspace: &Workspace, space_view: &SpaceView, path: PathBuf) -> Job {
    let palette = Palette::clone(&space_view.palette(workspace));
    let (framing, column) = match &workspace.view.diagram {
        Some(diagram) => (Framing::Sheet(diagram.sheet()), diagram.column.clone()),
        None if space_view.mode == Mode::SpaceTime => {
            (Framing::Sheet(space_view.sheet(1.0)), space_view.column.clone())
        }
        None => (framing(space_view, &palette, false), space_view.column.clone()),
    };
    let shot = Shot::new(framing, space_view.item, Shot::STILL_SIDE);
    Box::new(move |_| {
        let mut bytes = Vec::new();
        shot.picture(&column, &palette).write_png(&mut bytes).map_err(|cause| cause.to_string())?;
        save(&path, &bytes)
    })
}

fn gif(
    workspace: &Workspace,
    space_view: &SpaceView,
    path: PathBuf,
    film: GifOptions,
    reached: Arc<AtomicU64>,
) -> Job {
    let palette = space_view.palette(workspace);
    let &SpaceView { space, channel, item, .. } = space_view;
    let (survey, bands) = space_view.colouring(workspace);
    let shot = Shot::new(framing(space_view, &palette, true), item, Shot::FILM_SIDE);
    let export = GifExport { film, shot, item, survey, bands, theme: palette.theme(), path, reached };
    match (space_view.run, &workspace.view.log, channel) {
        (Some((snapshot, _)), ..) => {
            let past = snapshot.past.clone();
            Box::new(move |cancelled| {
                let start = past.replay(Moment::START, &|| cancelled.load(Ordering::Relaxed));
                export
                    .run(RunReel { simulation: start.ok_or("it was cancelled")?, space, channel }, cancelled)
            })
        }
        (None, Some(log), Channel::Port(port)) => {
            let reel = LogReel::new(log.replay.clone(), space, port);
            Box::new(move |cancelled| export.run(reel, cancelled))
        }
        _ => Box::new(|_| Err("there is no run and no log".into())),
    }
}

struct RunReel {
    simulation: Simulation,
    space: usize,
    channel: Channel,
}

/// A run that fails ends there, and its film with it.
impl Reel for RunReel {
    type Error = std::convert::Infallible;

    fn next_time(&self) -> Option<Time> {
        self.simulation.next_moment().map(|next| next.time)
    }

    fn advance(&mut self) -> Result<(), Self::Error> {
        _ = self.simulation.step_instant(&mut Unobserved);
        Ok(())
    }

    fn column(&self) -> &Column {
        self.simulation.column(self.space, self.channel)
    }
}

/// Ends a reel early once the flag is set, however far apart its frames are.
struct Cancellable<'a, R>(R, &'a AtomicBool);

impl<R: Reel> Reel for Cancellable<'_, R> {
    type Error = R::Error;

    fn next_time(&self) -> Option<Time> {
        self.0.next_time().filter(|_| !self.1.load(Ordering::Relaxed))
    }

    fn advance(&mut self) -> Result<(), R::Error> {
        self.0.advance()
    }

    fn column(&self) -> &Column {
        self.0.column()
    }
}

struct GifExport {
    film: GifOptions,
    shot: Shot,
    item: usize,
    survey: Survey,
    bands: Vec<Band>,
    theme: Theme,
    path: PathBuf,
    reached: Arc<AtomicU64>,
}

impl GifExport {
    fn run(
        mut self,
        reel: impl Reel<Error = std::convert::Infallible>,
        cancelled: &AtomicBool,
    ) -> Result<String, String> {
        let mut reel = Cancellable(reel, cancelled);
        let mut schedule = Schedule::new(Time::ZERO, self.film.every, self.film.until);
        let mut bytes = vec![0; 0];
        let mut frames = 0;
        let mut gif =
            Gif::new(Limited(&mut bytes), self.film.frames_a_second).map_err(|cause| cause.to_string())?;
        while let Ok(Some(time)) = schedule.next(&mut reel) {
            self.reached.store(time.millis(), Ordering::Relaxed);
            self.survey.observe(Field { column: reel.column(), item: self.item });
            self.shot.see(time, reel.column());
            let palette = Palette::new(&self.bands, &self.survey, self.theme);
            gif.add(self.shot.picture(reel.column(), &palette)).map_err(|cause| cause.to_string())?;
            frames += 1;
        }
        drop(gif);
        if cancelled.load(Ordering::Relaxed) {
            return Err("it was cancelled".into());
        }
        save(&self.path, &bytes).map(|notice| format!("{notice}, with {frames} frames"))
    }
}

struct Limited<'a>(&'a mut Vec<u8>);

impl std::io::Write for Limited<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() > MOST_BYTES {
            return Err(std::io::Error::other(format!(
                "the GIF passes {} MiB; take fewer frames",
                MOST_BYTES >> 20
            )));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Form {
    fn film(&self) -> Result<GifOptions, String> {
        let every = Some(self.every.trim()).filter(|every| !every.is_empty()).map(str::parse).transpose()?;
        Ok(GifOptions { until: self.until.parse()?, every, frames_a_second: self.frames_a_second })
    }
}

pub fn dialogs(viewer: &mut Viewer, workspace: &Workspace, ctx: &Context, out: &mut Commands) {
    let state = &mut viewer.export;
    state.form.take_if(|form| ask(workspace, ctx, form, out));
    let Some((reached, until)) = &state.progress else { return };
    let reached = Time::from_millis(reached.load(Ordering::Relaxed));
    let window = Window::new("Exporting a GIF")
        .anchor(Align2::CENTER_TOP, [0.0, 48.0])
        .collapsible(false)
        .resizable(false);
    window.show(ctx, |ui| {
        ui.horizontal(|ui| {
            let share = reached.millis() as f32 / until.millis().max(1) as f32;
            ui.add(ProgressBar::new(share).desired_width(240.0).text(reached.to_string()));
            if ui.button("Cancel").clicked() {
                out.push(Command::Cancel);
            }
        });
    });
    ctx.request_repaint_after_secs(0.1);
}

/// Returns whether the form is done with.
fn ask(workspace: &Workspace, ctx: &Context, form: &mut Form, out: &mut Commands) -> bool {
    let mut is_done = false;
    let is_dismissed = widgets::modal(ctx, "Export a GIF", 360.0, |ui| {
        Grid::new("film").spacing([12.0, 6.0]).show(ui, |ui| {
            for (label, text, hint) in [
                ("From the start until", &mut form.until, "5s"),
                ("One frame every", &mut form.every, "instant"),
            ] {
                ui.label(label);
                widgets::labelled(
                    ui.add_sized([130.0, 22.0], TextEdit::singleline(text).hint_text(hint)),
                    label,
                );
                ui.end_row();
            }
            ui.label("Frames a second");
            widgets::labelled(
                ui.add(DragValue::new(&mut form.frames_a_second).range(1..=50)),
                "Frames a second",
            );
            ui.end_row();
        });
        let film = form.film().inspect_err(|cause| drop(ui.colored_label(theme::colours(ui).error, cause)));
        ui.add_space(8.0);
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let export = ui.add_enabled_ui(film.is_ok(), |ui| widgets::primary_button(ui, "Export…")).inner;
            if let (true, Ok(film)) = (export.clicked(), film) {
                out.push(Choice::save("Export a GIF", file_for(workspace, "gif"), &["gif"], move |path| {
                    Command::Gif(path, film)
                }));
            }
            is_done = ui.button("Cancel").clicked() || export.clicked();
        });
    });
    is_done || is_dismissed
}
