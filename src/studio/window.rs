//! The window as a whole: its theme, its zoom and the command palette.

use egui::{Context, Key, Modifiers, ThemePreference};

use super::command_palette::Search;
use super::{Action, Commands, Menu, Studio};

#[derive(Default)]
pub struct State {
    pub palette: Option<Search>,
    tabbing: bool,
}

impl State {
    /// Whether the focus was put on a control with the Tab key.
    pub fn is_tabbing(&self) -> bool {
        self.tabbing
    }
}

#[derive(Clone)]
pub enum Command {
    ShowPalette(bool),
    SetTheme(ThemePreference),
}

pub fn actions(_studio: &Studio, table: &mut Vec<Action>) {
    table.push(
        Action::new(Menu::Help, 10, "Command palette…", Command::ShowPalette(true))
            .key(Modifiers::COMMAND, Key::P),
    );
    for (title, theme) in [("Light", ThemePreference::Light), ("Dark", ThemePreference::Dark)] {
        table.push(Action::new(Menu::View, 90, title, Command::SetTheme(theme)).submenu("Theme"));
    }
}

pub fn apply(studio: &mut Studio, command: Command) {
    match command {
        Command::ShowPalette(shown) => studio.window.palette = shown.then(Search::default),
        Command::SetTheme(theme) => studio.ctx.set_theme(theme),
    }
}

pub fn poll(studio: &mut Studio) {
    let (tabbed, clicked) =
        studio.ctx.input(|input| (input.key_pressed(Key::Tab), input.pointer.any_pressed()));
    let has_focus = studio.ctx.memory(|memory| memory.focused().is_some());
    studio.window.tabbing = tabbed || (studio.window.tabbing && has_focus && !clicked);
}

pub fn is_busy(_studio: &Studio) -> bool {
    false
}

pub fn dialogs(_studio: &Studio, _ctx: &Context, _out: &mut Commands) {}
