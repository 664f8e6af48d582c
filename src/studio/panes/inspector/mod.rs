//! The inspector: what the selected cell holds, what waits in its queue, and why. [`atomic`] does the same
//! for an atomic model.
//!
//! The answers come from `workspace::debugger::inspection`, since the editor marks the explained rule too.

mod atomic;
mod neighbourhood;
mod rules;
mod state;
mod why;

use std::any::Any;

use egui::{Align, Key, Layout, Modifiers, ScrollArea, TextEdit, Ui};

use crate::model::CellId;
use crate::studio::panes::Pane;
use crate::studio::widgets;
use crate::studio::widgets::icons::{self, Pen, edge, eye};
use crate::studio::workspace::debugger::breakpoints::Trigger;
use crate::studio::workspace::debugger::{Command, selected_atomic};
use crate::studio::workspace::run::{self, CellName, Move, Snapshot};
use crate::studio::workspace::{
    self, Action, Commands, LocalCommand, Menu, PaneId, Workspace, layout, messages,
};

#[derive(Default)]
pub struct Inspector {
    /// The name of a cell, as it is being typed.
    typed_name: String,
    /// Whether that field takes the keyboard when it is next drawn.
    wants_name: bool,
}

impl Pane for Inspector {
    fn id(&self) -> PaneId {
        PaneId::INSPECTOR
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn needs_the_run(&self) -> bool {
        true
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        actions(workspace, table);
    }

    fn apply(&mut self, _: &Workspace, command: &dyn Any, out: &mut Commands) {
        if command.is::<TypeCell>() {
            self.wants_name = true;
            out.push(layout::Command::Reveal(self.id()));
        }
    }
}

/// Gives the keyboard to the name of the cell.
struct TypeCell;

impl LocalCommand for TypeCell {}

fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let cause = why::first_cause(workspace);
    let has_cause = cause.is_some();
    let to_cause = cause.map_or(workspace::Command::Many(vec![]), Into::into);
    table.extend([
        Action::new(Menu::Debug, 10, "Go to a cell…", TypeCell)
            .key(Modifiers::COMMAND, Key::L)
            .enabled(workspace.run.snapshot().is_some()),
        Action::new(Menu::Debug, 10, "Go to the cause", to_cause)
            .key(Modifiers::ALT, Key::ArrowLeft)
            .enabled(has_cause),
        Action::new(Menu::Debug, 10, "Back from the cause", Command::Return)
            .key(Modifiers::ALT, Key::ArrowRight)
            .enabled(workspace.debugger.inspection.can_return()),
    ]);
}

fn draw(inspector: &mut Inspector, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(snapshot) = workspace.run.snapshot() else {
        return widgets::empty(ui, "Once the model runs, click a cell in the viewer to inspect it.");
    };
    let cell = workspace.run.selected();
    let atomic = selected_atomic(workspace);
    // In a narrow pane the name needs a row to itself.
    let is_narrow = ui.available_width() < 230.0;
    let mut header = |with_buttons: bool, with_name: bool| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if let Some(cell) = cell
                    && with_buttons
                {
                    buttons(workspace, snapshot, cell, ui, out);
                }
                if let Some(atomic) = atomic
                    && with_buttons
                {
                    atomic_buttons(workspace, snapshot, atomic, ui, out);
                }
                if with_name {
                    name_field(inspector, workspace, snapshot, ui, out);
                }
            });
        });
    };
    header(!is_narrow, true);
    if is_narrow && (cell.is_some() || atomic.is_some()) {
        header(true, false);
    }
    if cell.is_none() && atomic.is_none() {
        let advice = if snapshot.model().spaces.is_empty() {
            "Click an atomic model in the Coupling pane, or type its name above, to see its state and its last transition."
        } else {
            "Click a cell in the viewer, or type its name above, to see its queue and why it holds its value."
        };
        return widgets::empty(ui, advice);
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 17.0;
        ui.spacing_mut().item_spacing.y = 3.0;
        if let Some(cell) = cell {
            state::show(workspace, snapshot, cell, ui, out);
            ui.separator();
            why::show(workspace, snapshot, cell, ui, out);
        } else if let Some(atomic) = atomic {
            atomic::show(snapshot, atomic, ui, out);
        }
    });
}

fn atomic_buttons(
    workspace: &Workspace,
    snapshot: &Snapshot,
    atomic: usize,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let (trigger, state) = (Trigger::transition(snapshot.model(), atomic), &workspace.debugger);
    if icons::toggle(ui, "Stop at its transitions (F9)", state.breakpoints.is_set(&trigger), stop_sign)
        .clicked()
    {
        out.push(Command::ToggleBreakpoint(trigger));
    }
    if icons::toggle(ui, "Watch this model (W)", state.is_atomic_watched(atomic), eye).clicked() {
        out.push(Command::WatchAtomic(atomic));
    }
    ui.add_space(4.0);
}

fn buttons(workspace: &Workspace, snapshot: &Snapshot, cell: CellId, ui: &mut Ui, out: &mut Commands) {
    let trigger = Trigger::Change(CellName::of(snapshot.model(), cell));
    if icons::toggle(
        ui,
        "Stop when this cell changes (F9)",
        workspace.debugger.breakpoints.is_set(&trigger),
        stop_sign,
    )
    .clicked()
    {
        out.push(Command::ToggleBreakpoint(trigger));
    }
    if icons::toggle(ui, "Watch this cell (W)", workspace.debugger.is_watched(cell), eye).clicked() {
        out.push(Command::Watch(cell));
    }
    if icons::button(ui, "Next change (N)", |pen| edge(pen, 1.0)).clicked() {
        out.push(run::Command::Go(Move::NextChange(cell)));
    }
    if icons::button(ui, "Previous change (Shift+N)", |pen| edge(pen, -1.0)).clicked() {
        out.push(run::Command::Go(Move::PreviousChange(cell)));
    }
    ui.add_space(4.0);
}

fn name_field(
    inspector: &mut Inspector,
    workspace: &Workspace,
    snapshot: &Snapshot,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let model = snapshot.model();
    let cell = workspace.run.selected();
    let typed = &mut inspector.typed_name;
    let shown = cell.map(|cell| model.cell_name(cell));
    let shown = shown
        .or(selected_atomic(workspace).map(|atomic| model.atomic_name(atomic).into()))
        .unwrap_or_default();
    let hint = match model.spaces.first().map(|space| space.graph()) {
        None => "Atomic model".into(),
        Some(None) => "Cell, such as (2,3)".into(),
        Some(Some(graph)) => format!("Cell, such as {}", graph.ids[0]),
    };
    let width = ui.available_width();
    let entered = widgets::entry_field(
        ui,
        "Cell",
        typed,
        shown,
        std::mem::take(&mut inspector.wants_name),
        |field: TextEdit| field.hint_text(hint).font(egui::FontId::proportional(15.0)).desired_width(width),
    );
    if entered.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        match run::find_cell(model, typed, cell.map(|cell| cell.space)) {
            Some(cell) => out.push(run::Command::Select(Some(cell))),
            None if let Some(atomic) = model.atomic_named(typed.trim()) => {
                out.push(Command::InspectAtomic(Some(atomic)))
            }
            None if typed.trim().is_empty() => out.push(Command::InspectAtomic(None)),
            None => out.push(messages::Command::Notice(format!(
                "The model has no cell `{}`.",
                crate::source::shorten(typed)
            ))),
        }
    }
}

fn stop_sign(pen: &Pen) {
    pen.ring([8.0, 8.0], 5.8);
    pen.dot([8.0, 8.0], 3.2);
}
