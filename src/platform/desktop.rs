//! What the user's desktop offers the studio: folders of its own, the system's file dialogs, and its web page.

use std::path::{Path, PathBuf};

/// What the studio may use of the machine that it runs on.
pub struct Desktop {
    pub settings_folder: Option<PathBuf>,
    pub recovery_folder: Option<PathBuf>,
    pub has_dialogs: bool,
}

#[cfg(feature = "studio")]
impl Desktop {
    pub fn of_user() -> Self {
        let folders = directories::ProjectDirs::from("", "", "celldevs");
        Self {
            settings_folder: folders.as_ref().map(|folders| folders.config_dir().into()),
            recovery_folder: folders.map(|folders| folders.data_local_dir().join("recovery")),
            has_dialogs: true,
        }
    }
}

/// Shows the system's dialog and waits for the answer. With a `new_name` it is the dialog for saving.
#[cfg(feature = "studio")]
pub fn ask_for_path(
    title: &str,
    folder: &Path,
    extensions: &[&str],
    new_name: Option<&str>,
) -> Option<PathBuf> {
    let mut dialog = rfd::FileDialog::new().set_title(title).set_directory(folder);
    if !extensions.is_empty() {
        let either_case: Vec<String> =
            extensions.iter().flat_map(|kind| [kind.to_string(), kind.to_uppercase()]).collect();
        dialog = dialog.add_filter(extensions.join(", "), &either_case);
    }
    match new_name {
        Some(name) => dialog.set_file_name(name).save_file(),
        None => dialog.add_filter("All files", &["*"]).pick_file(),
    }
}

/// Files that egui does not hear of. Only a browser has such.
pub fn dropped_files() -> Vec<PathBuf> {
    vec![]
}

/// Where others can open this studio. Only a web page has such a place.
pub fn address() -> Option<String> {
    None
}

pub const NO_STUDIO_PAGE: &str = "the studio as a web page, celldevs.html, did not come with this program; put it beside the program";

/// Where each kind of download has it: beside the program, or where Linux or macOS keep a program's data.
pub fn studio_page_path() -> Option<PathBuf> {
    let program = std::env::current_exe().and_then(std::fs::canonicalize).ok()?;
    let places = ["celldevs.html", "../share/celldevs/celldevs.html", "../Resources/celldevs.html"];
    places.map(|place| program.with_file_name(place)).into_iter().find(|path| path.is_file())
}

pub fn studio_page() -> Result<String, String> {
    std::fs::read_to_string(studio_page_path().ok_or(NO_STUDIO_PAGE)?).map_err(|cause| cause.to_string())
}

/// The Quit of macOS's menu, and so Cmd+Q, would end the program at once. This has it close the window instead,
/// which asks about unsaved work.
#[cfg(all(feature = "studio", target_os = "macos"))]
pub fn quit_by_closing() {
    let Some(thread) = objc2::MainThreadMarker::new() else { return };
    let bar = objc2_app_kit::NSApplication::sharedApplication(thread).mainMenu();
    let Some(menu) = bar.and_then(|bar| bar.itemAtIndex(0)?.submenu()) else { return };
    for item in (0..menu.numberOfItems()).filter_map(|index| menu.itemAtIndex(index)) {
        if item.action() == Some(objc2::sel!(terminate:)) {
            // SAFETY: the item has no target, so this goes to the key window, and every window answers it.
            unsafe { item.setAction(Some(objc2::sel!(performClose:))) };
        }
    }
}
