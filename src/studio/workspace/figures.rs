//! The figure that is being prepared for export: its size, its preview, and the writing of its file.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Workspace, exports};
use crate::figure::{Drawing, Format, Size, parse_times};
use crate::history::Stop;
use crate::platform::Worker;
use crate::render::Picture;
use crate::value::Time;

/// The most room for the preview, in points.
pub const PREVIEW: [f32; 2] = [560.0, 374.0];

/// Draws at a size and, for a strip, at some times. `None` if stopped.
pub type Maker = Arc<dyn Fn(Size, &[Time], Stop) -> Option<Drawing> + Send + Sync>;

#[derive(Clone)]
pub struct Request {
    /// For the file's name: "plot".
    pub what: &'static str,
    pub maker: Maker,
    pub choices: Choices,
}

#[derive(Clone, PartialEq)]
pub struct Choices {
    pub size: Size,
    /// As typed; `None` unless the figure is a strip.
    pub times: Option<String>,
}

impl Request {
    pub fn new(what: &'static str, draw: impl Fn(Size) -> Drawing + Send + Sync + 'static) -> Self {
        Self {
            what,
            maker: Arc::new(move |size, _, _| Some(draw(size))),
            choices: Choices { size: Size::USUAL, times: None },
        }
    }

    pub fn times(&self) -> Result<Vec<Time>, String> {
        self.choices.times.as_deref().map_or(Ok(vec![]), parse_times)
    }
}

#[derive(Default)]
pub struct State {
    pub request: Option<Request>,
    pub preview: Option<Arc<Picture>>,
    previewer: Worker<Option<Result<Picture, String>>>,
}

#[derive(Clone)]
pub enum Command {
    Ask(Request),
    Choose(Choices),
    /// Asks where to write it.
    Save(Format),
    Write(Request, Format, PathBuf),
    Close,
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    match (command, workspace.figures.request.clone()) {
        (Command::Ask(request), _) => {
            workspace.figures.preview = None;
            preview(workspace, request);
        }
        (Command::Choose(choices), Some(request)) => preview(workspace, Request { choices, ..request }),
        (Command::Save(format), Some(request)) => {
            workspace.figures = State::default();
            let extension: &[&str] = if format == Format::Svg { &["svg"] } else { &["png"] };
            let what = request.what;
            let write = move |path| Command::Write(request.clone(), format, path);
            workspace.apply(exports::choice(workspace, "Export a figure", what, extension, write));
        }
        (Command::Write(request, format, path), _) => {
            let format = Format::of(&path).unwrap_or(format);
            let job: exports::Job = Arc::new(move |stop| {
                let size = request.choices.size;
                Some(((request.maker)(size, &request.times().ok()?, stop)?.file(format, size), None))
            });
            workspace.apply(exports::Command::Start(Some(job), path));
        }
        (Command::Close, _) | (_, None) => workspace.figures = State::default(),
    }
}

fn preview(workspace: &mut Workspace, request: Request) {
    workspace.figures.request = Some(request.clone());
    let (Ok(times), size) = (request.times(), request.choices.size) else { return };
    let scale = (PREVIEW[0] / size.width as f32).min(PREVIEW[1] / size.height as f32)
        * workspace.ctx.pixels_per_point();
    workspace.figures.previewer.start(&workspace.ctx, move |cancelled| {
        let drawing = (request.maker)(size, &times, &|| cancelled.load(Ordering::Relaxed))?;
        // Twice as fine as it is shown, so that small cells and thin lines are averaged.
        Some(drawing.picture(size, 2.0 * scale))
    });
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.figures.previewer.poll().and_then(Result::transpose).map(Result::flatten) {
        Some(Ok(picture)) => workspace.figures.preview = Some(picture.into()),
        Some(Err(cause)) => workspace.report_error(format!("The figure could not be drawn: {cause}.")),
        None => {}
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.figures.previewer.is_busy()
}
