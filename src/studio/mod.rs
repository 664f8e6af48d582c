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
mod help;
mod icons;
mod layout;
mod menus;
mod messages;
mod paint;
mod problems;
mod raster;
mod run;
mod situation;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod theme;
mod viewer;
mod widgets;
mod window;
mod worker;

use std::path::PathBuf;

use actions::{Action, Menu};
use app::Studio;
use command::{Command, Commands};
#[cfg(feature = "bench")]
pub use debugger::timeline_frame_drawer;
#[cfg(feature = "bench")]
pub use editor::bench::run as typing_benchmark;
use layout::{Pane, Screen};

const NAME: &str = "Cell-DEVS Studio";

/// Opens the window, on `file` or else on the gallery, and returns when it is closed.
pub fn run(file: Option<PathBuf>, kinds: crate::atomic::AtomicKinds) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("celldevs")
        .with_icon(
            eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default(),
        )
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([640.0, 400.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let start =
        |cc: &eframe::CreationContext| Studio::new(&cc.egui_ctx, file, kinds, files::Desktop::of_user());
    eframe::run_native(NAME, options, Box::new(|cc| Ok(Box::new(start(cc))))).map_err(|cause| {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let has_display =
            cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
        let cause = if has_display {
            cause.to_string()
        } else {
            "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)".into()
        };
        format!(
            "cannot open a window: {cause}\nThe commands run, check, draw and import need none; see --help."
        )
    })
}
