//! Opens the window, or says why it cannot.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use super::Studio;
use crate::atomic::AtomicKinds;
use crate::studio::NAME;

const LIBRARIES: &str = "\
On Debian or Ubuntu, the window's libraries come with:
    sudo apt install libxkbcommon-x11-0 libxcursor1 libxi6 libgl1 libegl1";

/// Opens the window, on `file` or else on the gallery, and returns when it is closed.
/// The file is run with the values of `trial`.
pub fn run(
    file: Option<PathBuf>,
    trial: Vec<crate::syntax::Setting>,
    kinds: AtomicKinds,
) -> Result<(), String> {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("celldevs")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([640.0, 400.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };

    // winit panics when a system library is missing, so until the window is up a panic is only an error.
    let usual_hook = Cell::new(Some(panic::take_hook()));
    panic::set_hook(Box::new(|_| {}));
    let restore_hook = || usual_hook.take().map(panic::set_hook).is_some();
    let start = |cc: &eframe::CreationContext| {
        restore_hook();
        // Not sooner, so that a failure to open the window can be read there.
        crate::platform::console::close_own_console();
        #[cfg(target_os = "macos")]
        crate::platform::desktop::quit_by_closing();
        Studio::new(&cc.egui_ctx, file, kinds, crate::platform::desktop::Desktop::of_user()).trying(trial)
    };
    let open = || eframe::run_native(NAME, options, Box::new(|cc| Ok(Box::new(start(cc)))));
    match (panic::catch_unwind(AssertUnwindSafe(open)), restore_hook()) {
        (Ok(result), _) => result.map_err(|cause| cannot_open(&cause.to_string())),
        (Err(panic), true) => Err(cannot_open(crate::platform::panic_text(&*panic))),
        (Err(_), false) => {
            Err("the studio met a fault of its own; start it again to recover unsaved work".into())
        }
    }
}

fn cannot_open(cause: &str) -> String {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    // What comes before the last colon is a place in winit's source.
    let cause = if cause.contains(".rs:") { cause.rsplit(": ").next().unwrap_or(cause) } else { cause };
    let cause = if cfg!(any(windows, target_os = "macos")) {
        cause.into()
    } else if is_set("DISPLAY") || is_set("WAYLAND_DISPLAY") {
        format!("{cause}\n{LIBRARIES}")
    } else {
        "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)".into()
    };
    format!("cannot open a window: {cause}\nThe commands, such as run and check, need no window; see --help.")
}
