//! `settings.ron`: what the studio remembers from one start to the next.

use std::io;
use std::path::{Path, PathBuf};

use egui::ThemePreference;
use serde::{Deserialize, Serialize};

use super::layout::{Arrangement, Layout};
use super::window;
use crate::formats::versioned::{self, Version};
use crate::platform::{Worker, disk};
use crate::studio::workspace::{Topic, Workspace};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    version: Version,
    theme: Theme,
    zoom_percent: u32,
    recent: Vec<PathBuf>,
    panes: Arrangement,
}

/// Our own rather than egui's, whose form in a file is not ours to promise.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Theme {
    System,
    Light,
    Dark,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: Version::default(),
            theme: Theme::System,
            zoom_percent: 100,
            recent: vec![],
            panes: Arrangement::working(),
        }
    }
}

#[derive(Default)]
pub struct SettingsFile {
    path: Option<PathBuf>,
    written: Option<Settings>,
    pub writer: Worker<io::Result<()>>,
    has_failed: bool,
}

impl Settings {
    fn of(workspace: &Workspace, window: &window::State, layout: &Layout) -> Self {
        Self {
            version: Version::default(),
            theme: match window.theme {
                ThemePreference::System => Theme::System,
                ThemePreference::Light => Theme::Light,
                ThemePreference::Dark => Theme::Dark,
            },
            zoom_percent: window.zoom_percent,
            recent: workspace.files.recent.iter().filter(|path| path.to_str().is_some()).cloned().collect(),
            panes: layout.arrangement(),
        }
    }
}

/// Puts the saved settings into effect.
pub fn load(
    folder: &Path,
    workspace: &mut Workspace,
    window: &mut window::State,
    layout: &mut Layout,
) -> SettingsFile {
    let path = folder.join("settings.ron");
    match versioned::read::<Settings>(&path) {
        Ok(Some(settings)) => {
            window.apply(
                workspace,
                window::Command::SetTheme(match settings.theme {
                    Theme::System => ThemePreference::System,
                    Theme::Light => ThemePreference::Light,
                    Theme::Dark => ThemePreference::Dark,
                }),
            );
            window.apply(workspace, window::Command::SetZoom(settings.zoom_percent));
            layout.arrange(&settings.panes);
            workspace.files.recent = settings.recent;
        }
        Ok(None) => {}
        Err(problem) => workspace.report_failure(
            Topic::Start,
            format!("{problem} It is kept as settings.ron.bak when settings are next saved."),
        ),
    }
    SettingsFile {
        path: Some(path),
        written: Some(Settings::of(workspace, window, layout)),
        ..SettingsFile::default()
    }
}

impl SettingsFile {
    /// Writes the settings whenever they have changed.
    pub fn poll(&mut self, workspace: &mut Workspace, window: &window::State, layout: &Layout) {
        let is_dragging = workspace.ctx.input(|input| input.pointer.any_down());
        let now = Some(Settings::of(workspace, window, layout));

        if let (Some(path), Some(settings)) = (self.path.clone(), now.clone())
            && self.written != now
            && !is_dragging
        {
            self.written = now;
            self.writer.start(&workspace.ctx, move |_| {
                path.parent().map_or(Ok(()), disk::make_folders)?;
                versioned::write(&path, &settings)
            });
        }
        if let Some(Ok(Err(cause))) = self.writer.poll()
            && !std::mem::replace(&mut self.has_failed, true)
        {
            workspace.notify(format!("The settings could not be saved: {cause}."));
        }
    }
}
