//! The window as a whole: its title, theme and zoom, the command palette, the right-click menu and the help.

use std::ops::RangeInclusive;

use egui::{Key, Modifiers, ThemePreference};

use super::command_palette::Search;
use super::context_menu::OpenMenu;
use super::help::{self, Help};
use crate::studio::NAME;
use crate::studio::workspace::{Action, LocalCommand, Menu, Workspace};

const ZOOM_PERCENT: RangeInclusive<u32> = 70..=200;
const ZOOM_STEP: u32 = 10;
/// How much larger everything is while presenting.
const PRESENTATION_ZOOM: f32 = 1.4;

pub struct State {
    pub palette: Option<Search>,
    pub help: Option<Help>,
    pub menu: Option<OpenMenu>,
    pub theme: ThemePreference,
    pub zoom_percent: u32,
    pub title: String,

    /// Whether this frame's Tab is kept for the first control of the pane in use.
    pub holds_tab: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            palette: None,
            help: None,
            menu: None,
            theme: ThemePreference::System,
            zoom_percent: 100,
            title: String::new(),

            holds_tab: false,
        }
    }
}

#[derive(Clone)]
pub enum Command {
    ShowPalette(bool),
    ShowHelp(Option<help::Page>),

    CloseMenu,

    SetTheme(ThemePreference),
    SetZoom(u32),
    FillScreen(bool),
}

impl LocalCommand for Command {}

impl State {
    pub fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        const CTRL: Modifiers = Modifiers::COMMAND;
        let zoom = |title: &str, percent| {
            Action::new(Menu::View, 90, title, Command::SetZoom(percent)).submenu("Interface size")
        };
        let page =
            |page: help::Page| Action::new(Menu::Help, 20, page.title(), Command::ShowHelp(Some(page)));
        let percent = self.zoom_percent;
        let fills_screen = workspace.ctx.input(|input| input.viewport().fullscreen.unwrap_or(false));
        table.extend([
            zoom("Larger", percent + ZOOM_STEP).key(CTRL, Key::Plus).enabled(percent < *ZOOM_PERCENT.end()),
            zoom("Smaller", percent - ZOOM_STEP)
                .key(CTRL, Key::Minus)
                .enabled(percent > *ZOOM_PERCENT.start()),
            zoom("100%", 100).key(CTRL, Key::Num0).checked(percent == 100),
            zoom("150%", 150).checked(percent == 150),
        ]);
        for (title, theme) in [
            ("Light", ThemePreference::Light),
            ("Dark", ThemePreference::Dark),
            ("As the system", ThemePreference::System),
        ] {
            table.push(
                Action::new(Menu::View, 90, title, Command::SetTheme(theme))
                    .submenu("Theme")
                    .checked(theme == self.theme),
            );
        }
        table.extend([
            Action::new(Menu::View, 90, "Full screen", Command::FillScreen(!fills_screen))
                .key(Modifiers::NONE, Key::F11)
                .checked(fills_screen),
            Action::new(Menu::Help, 10, "Command palette…", Command::ShowPalette(true)).key(CTRL, Key::P),
            page(help::Page::Language).key(Modifiers::NONE, Key::F1),
            page(help::Page::Keys),
            page(help::Page::About),
        ]);
    }

    pub fn apply(&mut self, workspace: &Workspace, command: Command) {
        match command {
            Command::ShowPalette(true) => self.palette = Some(Search::default()),
            Command::ShowPalette(false) => self.palette = None,
            Command::ShowHelp(page) => self.help = page.map(Help::new),
            Command::CloseMenu => self.menu = None,
            Command::SetTheme(theme) => {
                self.theme = theme;
                workspace.ctx.set_theme(theme);
            }
            Command::SetZoom(percent) => {
                self.zoom_percent = percent.clamp(*ZOOM_PERCENT.start(), *ZOOM_PERCENT.end());
                self.update_zoom(workspace);
            }
            #[cfg(target_family = "wasm")]
            Command::FillScreen(fills) => crate::platform::desktop::fill_screen(fills),
            #[cfg(not(target_family = "wasm"))]
            Command::FillScreen(fills) => {
                workspace.ctx.send_viewport_cmd(egui::ViewportCommand::Fullscreen(fills))
            }
        }
    }

    pub fn update_zoom(&self, workspace: &Workspace) {
        let chosen = self.zoom_percent as f32 / 100.0;
        workspace.ctx.set_zoom_factor(if workspace.layout.is_presenting {
            chosen * PRESENTATION_ZOOM
        } else {
            chosen
        });
    }

    /// Keeps the workspace's view of the window, and the title, up to date.
    pub fn poll(&mut self, workspace: &mut Workspace, is_busy: bool) {
        let ctx = &workspace.ctx;
        let window = &mut workspace.window;
        window.busy_since =
            if is_busy { Some(window.busy_since.unwrap_or(ctx.input(|input| input.time))) } else { None };
        let (tabbed, clicked) = ctx.input(|input| (input.key_pressed(Key::Tab), input.pointer.any_pressed()));
        window.is_tabbing =
            tabbed || (window.is_tabbing && !clicked && ctx.memory(|memory| memory.focused().is_some()));

        let is_free = ctx.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
        self.holds_tab = tabbed
            && is_free
            && !ctx.input(|input| input.modifiers.shift)
            && workspace.layout.shows(workspace.layout.focused);
        if self.holds_tab {
            ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }

        let title = format!(
            "{}{} – {NAME}",
            if workspace.document.is_dirty() { "• " } else { "" },
            workspace.document.name()
        );
        if self.title != title {
            #[cfg(not(target_family = "wasm"))]
            ctx.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
