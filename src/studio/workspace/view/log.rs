//! Replay of a log of CD++ or Cadmium, in place of the run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers};

use crate::formats::MAX_DATA_BYTES;
use crate::model::{CellId, Loaded};
use crate::render::{Diagram, Replay};
use crate::source::{Disk, Files, Sources};
use crate::studio::workspace::document::file_name;
use crate::studio::workspace::{self, Action, Menu, PaneId, Screen, Topic, Workspace, layout, run};

const SECONDS_AN_INSTANT: f64 = 0.1;

pub struct Log {
    pub name: String,
    pub replay: Replay,
    pub selected: Option<CellId>,
    /// While it plays, when the next instant is to be shown, by the window's clock.
    pub next_at: Option<f64>,
}

#[derive(Clone)]
pub enum Command {
    Open(PathBuf),
    Seek(usize),
    Toggle,
    Close,
}

impl From<Command> for workspace::Command {
    fn from(command: Command) -> Self {
        super::Command::Log(command).into()
    }
}

fn read(path: &Path, model: Option<Arc<Loaded>>) -> Result<Log, String> {
    let name = file_name(path);
    let text = Disk.read(path, MAX_DATA_BYTES).map_err(|cause| format!("Cannot read {name}: {cause}."))?;
    let mut sources = Sources::default();
    let known = model.as_ref().map_or(&[][..], |loaded| loaded.spaces());
    let file = sources.add(path, text);
    let replay = Replay::open(&Disk, file, &mut sources, known).map_err(|error| {
        let place = match error.span {
            // The fault may lie in a file that the log lists.
            Some(span) => {
                format!("{}, line {}", file_name(&sources.file(span.file).path), sources.position(span).line)
            }
            None => name.clone(),
        };
        format!("Cannot replay {place}: {}.", error.message)
    })?;
    replay.spaces.iter().flat_map(|space| &space.lattice.graph).for_each(|graph| graph.lay_out_like(None));
    Ok(Log { name, replay, selected: None, next_at: None })
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let view = &mut workspace.view;
    match (command, &mut view.log) {
        (Command::Open(path), _) => {
            let model = workspace.document.loaded().cloned();
            view.log_reader.start(&workspace.ctx, move |_| read(&path, model));
        }
        (Command::Close, _) => {
            view.log = None;
            view.colours.forget_values();
        }
        (Command::Seek(instant), Some(log)) => {
            log.next_at = None;
            log.replay.seek(instant);
        }
        (Command::Toggle, Some(log)) if log.next_at.is_some() => log.next_at = None,
        (Command::Toggle, Some(log)) => {
            if log.replay.instant() == log.replay.last_instant() {
                log.replay.seek(0);
            }
            log.next_at = Some(workspace.ctx.input(|input| input.time) + SECONDS_AN_INSTANT);
        }
        (_, None) => {}
    }
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.view.log_reader.poll().map(Result::flatten) {
        Some(Ok(log)) => {
            if let Some(missing) = &log.replay.missing_parts {
                workspace.report_error(format!("{}: {}.", log.name, missing.message));
            }
            workspace.apply(Command::Close);
            workspace.view.log = Some(log);
            workspace.messages.resolve(Topic::Opening);
            workspace.apply(run::Command::Pause);
            workspace.apply(layout::Command::Show(Screen::Workbench));
            workspace.apply(layout::Command::Focus(PaneId::VIEWER));
        }
        Some(Err(cause)) => workspace.report_failure(Topic::Opening, cause),
        None => {}
    }
    let Some(Log { replay, next_at: next_at @ Some(_), .. }) = &mut workspace.view.log else { return };
    let now = workspace.ctx.input(|input| input.time);
    if next_at.is_some_and(|next_at| now >= next_at) {
        replay.seek(replay.instant() + 1);
        *next_at =
            if replay.instant() < replay.last_instant() { Some(now + SECONDS_AN_INSTANT) } else { None };
        workspace.view.version += 1;
    }
    workspace.ctx.request_repaint_after_secs(next_at.map_or(0.0, |next_at| next_at - now) as f32);
}

/// These come first in the table, so that the keys which step a run step the log instead.
pub fn actions(log: &Log, table: &mut Vec<Action>) {
    let instant = log.replay.instant();
    let toggle = Action::new(Menu::File, 50, "Play or pause", Command::Toggle).submenu("Log");
    table.push(toggle.key(Modifiers::NONE, Key::Enter).or_with_ctrl(Key::Enter));
    for (title, command, modifiers, key) in [
        ("Step", Command::Seek(instant + 1), Modifiers::NONE, Key::Space),
        ("Step back", Command::Seek(instant.saturating_sub(1)), Modifiers::SHIFT, Key::Space),
        ("Go to the start", Command::Seek(0), Modifiers::NONE, Key::Home),
        ("Go to the end", Command::Seek(usize::MAX), Modifiers::NONE, Key::End),
    ] {
        table.push(Action::new(Menu::File, 50, title, command).key(modifiers, key).submenu("Log"));
    }
    table.push(Action::new(Menu::File, 50, "Close", Command::Close).submenu("Log"));
}

pub fn is_shown(workspace: &Workspace) -> bool {
    workspace.view.log.is_some()
}

impl Log {
    pub fn diagram(&mut self, space: usize, port: usize) -> Diagram {
        let now = self.replay.instant();
        let cells = self.replay.spaces[space].lattice.cells();
        let row = |instant| {
            self.replay.seek(instant);
            (self.replay.time(), self.replay.spaces[space].columns[port].clone())
        };
        let rows: Vec<_> = ((now + 1).saturating_sub(Diagram::most_rows(cells))..=now).map(row).collect();
        Diagram::new(cells, rows.iter().map(|(time, row)| (*time, row)))
    }
}
