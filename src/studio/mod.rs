//! The window. Knows nothing of how a round works.
//!
//! [`Studio`] holds all state. A pane reads it and pushes [`Command`]s, and [`Studio::apply`] carries them out.
//! Each area (`editor`, `files`, `run`, `debugger`, `viewer`, `paint`, `problems`, `gallery`) has a `State`, a
//! `Command` enum and the hooks listed in `app.rs`.

mod actions;
mod app;
mod command;
mod command_palette;
mod debugger;
mod document;
mod editor;
mod files;
mod gallery;
mod icons;
mod layout;
mod menus;
mod messages;
mod paint;
mod problems;
mod run;
#[cfg(test)]
mod testing;
mod theme;
mod viewer;
mod widgets;
mod window;
mod worker;

use std::path::PathBuf;

use actions::{Action, Menu};
use app::Studio;
use command::{Command, Commands};
use layout::{Pane, Screen};

const NAME: &str = "Cell-DEVS Studio";

/// Opens the window, on `file` or else on the gallery, and returns when it is closed.
pub fn run(file: Option<PathBuf>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("celldevs")
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([640.0, 400.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(NAME, options, Box::new(|cc| Ok(Box::new(Studio::new(&cc.egui_ctx, file)))))
        .map_err(|cause| format!("cannot open a window: {cause}"))
}
