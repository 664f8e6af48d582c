//! Drives the real interface with no display, in a folder of its own.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Event, Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, SnapshotOptions};
use tempfile::TempDir;

use crate::platform::Instant;
use crate::studio::app::Studio;
use crate::studio::panes::Pane;
use crate::studio::widgets::{raster, theme};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::{Command, Commands, PaneId, Workspace, document};

/// A blinker on a small torus.
pub const LIFE: &str = "\
[top]
components : life

[life]
type : cell
dim : (6,6)
delay : transport
border : wrapped
neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)
initialValue : 0
initialRowValue : 2 011100
localTransition : conway

[conway]
rule : 1 100 { (0,0) = 1 and (trueCount = 3 or trueCount = 4) }
rule : 1 100 { (0,0) = 0 and trueCount = 3 }
rule : 0 100 { t }
";

pub struct Driver {
    pub harness: Harness<'static, Studio>,
    folder: TempDir,
}

impl Driver {
    /// The studio as it starts with no argument, at 1280 by 720, dark.
    pub fn new() -> Self {
        Self::start(TempDir::new().unwrap(), None)
    }

    /// Opens `text`, saved as `model.ma`.
    pub fn with_model(text: &str) -> Self {
        Self::with_files(&[("model.ma", text)])
    }

    /// Saves the files and opens the first.
    pub fn with_files(files: &[(&str, impl AsRef<[u8]>)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, contents) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        Self::start(folder, Some(files[0].0))
    }

    /// Ends the studio with no warning, as a crash would, and starts another in the same folder.
    pub fn restart(self, file: Option<&str>) -> Self {
        drop(self.harness);
        Self::start(self.folder, file)
    }

    fn start(folder: TempDir, file: Option<&str>) -> Self {
        let file = file.map(|name| folder.path().join(name));
        let builder = Harness::builder()
            .with_size([1280.0, 720.0])
            .with_step_dt(1.0 / 60.0)
            .with_os(egui::os::OperatingSystem::Nix);
        let builder = builder.renderer(raster::Rasteriser::default()).with_render_cursor(false);
        let [settings_folder, recovery_folder] =
            [".settings", ".recovery"].map(|name| Some(folder.path().join(name)));
        let desktop =
            crate::platform::desktop::Desktop { settings_folder, recovery_folder, has_dialogs: false };
        let harness = builder.build_eframe(|cc| Studio::new(&cc.egui_ctx, file, Default::default(), desktop));
        let mut driver = Self { harness, folder };
        driver.settle();
        driver
    }

    /// Tests do not use the system's fonts, and a character that ours lack is otherwise a failure.
    pub fn allow_any_script(&self) {
        self.workspace().ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    }

    /// A file in the test's folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn studio(&self) -> &Studio {
        self.harness.state()
    }

    pub fn workspace(&self) -> &Workspace {
        &self.studio().workspace
    }

    pub fn workspace_mut(&mut self) -> &mut Workspace {
        &mut self.studio_mut().workspace
    }

    pub fn pane<P: Pane>(&self) -> &P {
        self.studio().pane()
    }

    pub fn studio_mut(&mut self) -> &mut Studio {
        self.harness.state_mut()
    }

    /// The text of the `.ma`, unsaved edits included.
    pub fn text(&self) -> &str {
        self.workspace().document[document::BufferId::MODEL].text()
    }

    /// Replaces the first `old` in the model's text.
    pub fn replace(&mut self, old: &str, new: &str) {
        let (start, buffer) =
            (self.text().find(old).unwrap(), self.workspace().document.buffers().next().unwrap().1);
        self.apply(Change::new("typing").replace(buffer, start..start + old.len(), new));
    }

    /// Runs frames until no worker owes a result.
    pub fn settle(&mut self) {
        for _ in 0..3 {
            self.wait_for_studio(|studio| !studio.is_busy());
        }
    }

    /// Runs at least one frame.
    pub fn wait_until(&mut self, is_done: impl Fn(&Workspace) -> bool) {
        self.wait_for_studio(|studio| is_done(&studio.workspace));
    }

    pub fn wait_for_studio(&mut self, is_done: impl Fn(&Studio) -> bool) {
        let start = Instant::now();
        self.harness.step();
        while !is_done(self.studio()) {
            assert!(start.elapsed() < Duration::from_secs(120), "the studio never got there");
            crate::platform::sleep(Duration::from_millis(3));
            self.harness.step();
        }
    }

    pub fn apply(&mut self, command: impl Into<Command>) {
        self.harness.state_mut().apply(command);
        self.settle();
    }

    /// Does what choosing an action in a menu does. One in a submenu is named "Submenu: Title".
    pub fn act(&mut self, title: &str) {
        let action = self.studio().actions().into_iter().find(|action| action.full_title() == title);
        let action = action.unwrap_or_else(|| panic!("there is no action {title:?}"));
        assert!(action.enabled, "{title:?} is disabled");
        self.apply(action.command);
    }

    pub fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    pub fn click_at(&mut self, position: egui::Pos2) {
        self.click_with(egui::PointerButton::Primary, position);
    }

    pub fn right_click_at(&mut self, position: egui::Pos2) {
        self.harness.hover_at(position);
        self.harness.step();
        self.click_with(egui::PointerButton::Secondary, position);
    }

    /// Chooses from the menu that is open.
    pub fn pick(&mut self, title: &str) {
        self.harness.get_by_role_and_label(Role::MenuItem, title).click();
        self.settle();
    }

    fn click_with(&mut self, button: egui::PointerButton, position: egui::Pos2) {
        self.harness.hover_at(position);
        for pressed in [true, false] {
            let modifiers = Modifiers::NONE;
            self.harness.event(Event::PointerButton { pos: position, button, pressed, modifiers });
        }
        self.settle();
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Types into whatever has the focus.
    pub fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.settle();
    }

    /// Types as a keyboard does: each character is a key press too.
    pub fn type_keys(&mut self, text: &str) {
        for letter in text.chars() {
            let modifiers = if letter.is_uppercase() { Modifiers::SHIFT } else { Modifiers::NONE };
            let events = &mut self.harness.input_mut().events;
            if let Some(key) = Key::from_name(&letter.to_string()) {
                let event =
                    |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
                events.extend([event(true), event(false)]);
            }
            events.push(Event::Text(letter.into()));
            self.harness.step();
        }
        self.settle();
    }

    /// Answers a request for a path with a file in the test's folder.
    pub fn choose(&mut self, name: &str) {
        self.harness.get_by_role_and_label(Role::TextInput, "Path").focus();
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(&self.path(name).to_string_lossy());
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Whether some label on screen holds `text`.
    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Compares one pane, drawn alone at `size`, with `tests/snapshots/NAME.png`. `UPDATE_SNAPSHOTS=1` writes it.
    pub fn snapshot(&mut self, name: &str, size: [f32; 2], id: PaneId) {
        let builder = Harness::builder().with_size(size).with_theme(self.workspace().ctx.theme());
        let builder = builder.with_context_setup(theme::install).renderer(raster::Rasteriser::default());
        let Studio { workspace, panes, .. } = self.studio_mut();
        let pane = panes.iter_mut().find(|pane| pane.id() == id).unwrap();
        let mut harness = builder.build_ui(|ui| {
            ui.painter().rect_filled(ui.ctx().content_rect(), 0, theme::colours(ui).pane);
            pane.draw(workspace, ui, &mut Commands::default());
        });
        harness.run_steps(3);
        harness.snapshot_options(name, &SnapshotOptions::new().threshold(2.0));
    }
}

impl Studio {
    pub fn pane<P: Pane>(&self) -> &P {
        self.panes.iter().find_map(|pane| (&**pane as &dyn std::any::Any).downcast_ref()).unwrap()
    }
}
