//! The window around the panes: the layout, the menus, the keys and the dialogs. It knows no pane's insides.
//!
//! [`Studio`] owns everything, but only this file takes it whole. [`Studio::frame`] is the order of things in one
//! frame, and [`Studio::apply`] takes each command to whatever carries it out.

mod command_palette;
mod context_menu;
mod dialogs;
#[cfg(test)]
mod focus_tests;
mod gallery;
mod help;
#[cfg_attr(target_family = "wasm", path = "in_browser.rs")]
pub mod launch;
pub mod layout;
mod log_bar;
mod menus;
mod messages;
#[cfg(test)]
mod monkey;
pub mod panes;
mod remarks;
mod run_bar;
mod settings;
mod shortcuts;
mod space_form;
#[cfg(test)]
mod tests;
mod tuning_bar;
mod window;

use std::any::Any;
use std::path::PathBuf;

use egui::{CentralPanel, Context, Event, Frame, Margin, Panel, Ui};

use crate::atomic::AtomicKinds;
use crate::platform::desktop::Desktop;
use crate::studio::widgets::theme;
use crate::studio::workspace::{
    self, Action, Broadcast, Command, Commands, Menu, PaneId, Screen, Workspace, files, keyboard, view,
};

pub struct Studio {
    pub workspace: Workspace,
    pub panes: panes::Panes,
    pub layout: layout::Layout,
    pub window: window::State,
    settings: settings::SettingsFile,
    run_bar: run_bar::RunBar,
    tuning_bar: tuning_bar::TuningBar,
    measure_form: Option<dialogs::measure::Form>,
    /// What `--set` gave, until the model has been opened.
    first_trial: Vec<crate::syntax::Setting>,
    posters: gallery::Posters,
    space_form: Option<space_form::Form>,
    condition: dialogs::breakpoints::Draft,
}

impl Studio {
    pub fn new(ctx: &Context, file: Option<PathBuf>, kinds: AtomicKinds, desktop: Desktop) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| {
            options.zoom_with_keyboard = false;
            options.quit_shortcuts.clear();
        });
        let mut studio = Self {
            workspace: Workspace::new(ctx, kinds),
            panes: panes::all(),
            layout: Default::default(),
            window: Default::default(),
            settings: Default::default(),
            run_bar: Default::default(),
            tuning_bar: Default::default(),
            measure_form: None,
            first_trial: vec![],
            posters: Default::default(),
            space_form: None,
            condition: Default::default(),
        };
        if let Some(folder) = &desktop.settings_folder {
            studio.settings =
                settings::load(folder, &mut studio.workspace, &mut studio.window, &mut studio.layout);
        }
        files::start(&mut studio.workspace, desktop);
        match file {
            Some(path) => studio.apply(files::Command::OpenAny(path)),
            None => {
                workspace::gallery::start(&mut studio.workspace);
                studio.deliver();
                studio.apply(workspace::layout::Command::Show(Screen::Gallery));
            }
        }
        studio
    }

    /// Runs the first model with these values.
    #[cfg(not(target_family = "wasm"))]
    fn trying(mut self, trial: Vec<crate::syntax::Setting>) -> Self {
        // It may or may not have been read by now.
        self.apply(workspace::document::Command::Try(trial.clone()));
        self.first_trial = if self.workspace.document.is_on_disk() { vec![] } else { trial };
        self
    }

    pub fn frame(&mut self, ui: &mut Ui) {
        self.poll();

        // Keys take effect before anything is drawn, so that typing shows in the frame that received it.
        keyboard::settle(&mut self.workspace);
        self.read_typing();
        let is_busy = self.is_busy();
        self.window.poll(&mut self.workspace, is_busy);
        let mut commands = Commands::default();
        if let Some(menu) = &self.window.menu {
            context_menu::show(menu, &self.workspace, &mut commands);
        }
        shortcuts::read_shortcuts(&self.workspace, &self.actions(), &mut commands);
        self.apply_all(commands);

        let mut commands = Commands::default();
        self.draw(ui, &mut commands);
        self.workspace.layout.in_front = self.layout.in_front();
        self.apply_all(commands);
    }

    /// Takes results from the workers, and starts what a change has made necessary.
    fn poll(&mut self) {
        self.workspace.poll();
        self.deliver();
        self.layout.offer(&self.panes, &self.workspace);
        self.settings.poll(&mut self.workspace, &self.window, &self.layout);
        if self.workspace.layout.screen == Screen::Gallery {
            self.posters.poll(&self.workspace.ctx);
        }
        let mut commands = Commands::default();
        for pane in &mut self.panes {
            pane.poll(&self.workspace, &mut commands);
        }
        self.apply_all(commands);
    }

    /// Whether a worker owes a result. Nothing waits for the gallery's posters, so they do not count.
    pub fn is_busy(&self) -> bool {
        self.workspace.is_busy()
            || self.settings.writer.is_busy()
            || self.panes.iter().any(|pane| pane.is_busy())
    }

    /// The one table behind the menus, the shortcuts and the command palette, as it stands now.
    pub fn actions(&self) -> Vec<Action> {
        let workspace = &self.workspace;
        let mut table = Vec::new();
        self.layout.actions(&self.panes, workspace, &mut table);
        run_bar::actions(workspace, &mut table);
        space_form::actions(workspace, &mut table);
        for pane in &self.panes {
            pane.actions(workspace, &mut table);
        }
        workspace.actions(&mut table);
        self.window.actions(workspace, &mut table);
        if view::shows_log(workspace) {
            // The run is out of sight, and the log has keys of its own.
            for action in &mut table {
                action.enabled &= !matches!(action.menu, Menu::Run | Menu::Debug);
            }
        }
        table.sort_by_key(|action| (action.menu as u8, action.group));
        table
    }

    /// While the model's text has the keyboard, events are applied one by one, since each may depend on the last.
    pub fn read_typing(&mut self) {
        let ctx = self.workspace.ctx.clone();
        for event in ctx.input_mut(|input| std::mem::take(&mut input.events)) {
            match self.meaning_in_text(&event) {
                Some(command) => self.apply(command),
                None => ctx.input_mut(|input| input.events.push(event)),
            }
        }
    }

    fn meaning_in_text(&self, event: &Event) -> Option<Command> {
        if !keyboard::is_on_text(&self.workspace.ctx) {
            return None;
        }
        if let Some(command) = self.panes.iter().find_map(|pane| pane.command_for(&self.workspace, event)) {
            return Some(command);
        }
        match *event {
            Event::Key { key, modifiers, pressed: true, .. }
                if workspace::actions::is_chord(modifiers, key) =>
            {
                shortcuts::shortcut(&self.actions(), modifiers, key, true)
            }
            _ => None,
        }
    }

    fn draw(&mut self, ui: &mut Ui, out: &mut Commands) {
        let table = self.actions();
        let backdrop = Frame::new().fill(theme::colours(ui).backdrop);
        let bar = Panel::top("menus").show_separator_line(false);
        bar.frame(backdrop.inner_margin(Margin::symmetric(6, 3)))
            .show(ui, |ui| menus::bar(&self.workspace, &table, ui, out));
        CentralPanel::no_frame().frame(backdrop).show(ui, |ui| match self.workspace.layout.screen {
            Screen::Gallery => gallery::show(&self.posters, &self.workspace, ui, out),
            Screen::Workbench => self.draw_workbench(ui, out),
        });

        dialogs::show(&mut self.workspace, &mut self.condition, out);
        let workspace = &self.workspace;
        for pane in &mut self.panes {
            pane.dialogs(workspace, out);
        }
        if let Some(form) = &mut self.space_form
            && form.show(workspace, &workspace.ctx, out)
        {
            self.space_form = None;
        }
        if workspace.tuning.asks_for_measure {
            self.measure_form = self.measure_form.take().or_else(|| dialogs::measure::Form::new(workspace));
            self.measure_form.take_if(|form| form.show(workspace, out));
            if self.measure_form.is_none() {
                out.push(workspace::tuning::Command::AskForMeasure(false));
            }
        }
        if let Some(help) = &mut self.window.help {
            help::show(help, &table, &workspace.ctx, out);
        }
        if let Some(search) = &mut self.window.palette {
            command_palette::show(search, &table, &workspace.ctx, out);
        }
        messages::show(workspace, out);
    }

    /// The panes, above the bar that moves the run or the log.
    fn draw_workbench(&mut self, ui: &mut Ui, out: &mut Commands) {
        let workspace = &self.workspace;
        let strip = Frame::new().fill(theme::colours(ui).pane).inner_margin(Margin::symmetric(8, 5));
        let bar = Panel::bottom("run bar").frame(strip).show(ui, |ui| {
            if view::shows_log(workspace) {
                log_bar::show(workspace, ui, out);
            } else {
                run_bar::show(&mut self.run_bar, workspace, ui, out);
            }
        });
        let mut bars = bar.response.rect;
        if tuning_bar::is_shown(workspace) {
            let bar = Panel::bottom("tuning bar")
                .resizable(false)
                .frame(strip.inner_margin(Margin::symmetric(10, 4)));
            bars |= bar.show(ui, |ui| self.tuning_bar.show(workspace, ui, out)).response.rect;
        }
        // After a click on Play, Space should step the run rather than type into the model.
        if layout::is_pressed(ui, bars) && workspace.layout.focused == PaneId::EDITOR {
            out.push(workspace::layout::Command::Use(PaneId::VIEWER));
        }
        self.layout.show(&mut self.panes, workspace, self.window.holds_tab, ui, out);
    }

    /// Carries out a command, and all that it leads to, before returning.
    pub fn apply(&mut self, command: impl Into<Command>) {
        match command.into() {
            Command::Many(commands) => {
                for command in commands {
                    self.apply(command);
                }
            }
            command => {
                self.workspace.apply(command);
                self.deliver();
            }
        }
    }

    fn apply_all(&mut self, commands: Commands) {
        self.apply(Command::Many(commands.into_vec()));
    }

    /// Carries out the commands that the workspace has left to the app and the panes.
    fn deliver(&mut self) {
        for command in self.workspace.take_outbox() {
            let mut out = Commands::default();
            match command {
                Command::Layout(command) => {
                    self.layout.apply(&mut self.workspace, command);
                    self.window.update_zoom(&self.workspace);
                }
                Command::Window(workspace::window::Command::Copy(text)) => self.workspace.ctx.copy_text(text),
                Command::Window(workspace::window::Command::OpenMenu(menu, position)) => {
                    self.window.menu =
                        Some(context_menu::open(menu, position, &self.workspace, self.actions()));
                }
                Command::Broadcast(Broadcast::ModelOpened) => self.reset(),
                Command::Broadcast(broadcast) => {
                    for pane in &mut self.panes {
                        pane.receive(&self.workspace, &broadcast, &mut out);
                    }
                }
                Command::Local(command) => self.apply_local(&*command, &mut out),
                command => out.push(command),
            }
            self.workspace.window.shows_context_menu = self.window.menu.is_some();
            self.workspace.window.shows_palette = self.window.palette.is_some();
            self.apply_all(out);
        }
    }

    fn apply_local(&mut self, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<window::Command>() {
            self.window.apply(&self.workspace, command.clone());
        } else if let Some(open) = command.downcast_ref() {
            self.space_form = match open {
                space_form::Open::NewModel => Some(space_form::Form::new()),
                space_form::Open::SpaceOnView => space_form::Form::of_space(&self.workspace),
            };
        } else if command.is::<run_bar::TypeTime>() {
            self.run_bar.focus_time();
        } else {
            for pane in &mut self.panes {
                pane.apply(&self.workspace, command, out);
            }
        }
    }

    /// Forgets the last model, when another is opened.
    fn reset(&mut self) {
        for pane in &mut self.panes {
            pane.reset();
        }
        self.workspace.apply(workspace::document::Command::Try(std::mem::take(&mut self.first_trial)));
        self.layout.forget_model();
        self.run_bar = Default::default();
        self.tuning_bar = Default::default();
        self.measure_form = None;
        self.space_form = None;
        self.condition = Default::default();
    }
}

impl eframe::App for Studio {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
        #[cfg(target_family = "wasm")]
        crate::platform::desktop::describe(&self.window.title, &launch::status(&self.workspace));
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.settings.poll(&mut self.workspace, &self.window, &self.layout);
        self.settings.writer.finish();
        files::close(&mut self.workspace);
    }
}
