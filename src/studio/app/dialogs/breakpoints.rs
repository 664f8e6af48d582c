//! The window that lists the breakpoints, and adds those on a condition.

use egui::{ComboBox, Context, Key, ScrollArea, TextEdit, TextStyle, Ui, Window};

use crate::history::Breakpoint;
use crate::studio::widgets::{self, icons, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::debugger::breakpoints::Trigger;
use crate::studio::workspace::debugger::{Command, Focus};
use crate::studio::workspace::run::CellName;
use crate::studio::workspace::{Broadcast, Commands, Workspace};

/// A condition while it is being typed.
#[derive(Default)]
pub struct Draft {
    text: String,
    space: usize,
    is_for_selected: bool,
    fault: Option<String>,
}

pub fn dialog(draft: &mut Draft, workspace: &Workspace, ctx: &Context, out: &mut Commands) {
    let state = &workspace.debugger.breakpoints;
    let mut is_open = true;
    let window = Window::new("Breakpoints").open(&mut is_open).collapsible(false).resizable(false);
    window.default_pos(egui::pos2(24.0, 90.0)).show(ctx, |ui| {
        ui.set_width(380.0);
        ui.weak(if state.settings.is_empty() {
            "There are none. Click in the editor's gutter to stop on a rule."
        } else {
            "Play stops when:"
        });
        ScrollArea::vertical().max_height(220.0).show(ui, |ui| list(workspace, ui, out));
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            let selected = workspace.run.snapshot().zip(workspace.run.selected());
            let change =
                selected.map(|(snapshot, cell)| Trigger::Change(CellName::of(snapshot.model(), cell)));
            for trigger in
                change.into_iter().chain([Trigger::Preemption]).filter(|trigger| !state.is_set(trigger))
            {
                if ui.button(format!("Stop when {trigger}")).clicked() {
                    out.push(Command::ToggleBreakpoint(trigger));
                }
            }
        });
        condition_form(draft, workspace, ui, out);
    });
    if widgets::is_dismissed(ctx, is_open) {
        out.push(Command::ShowBreakpoints(false));
    }
}

fn list(workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let state = &workspace.debugger.breakpoints;
    for (index, setting) in state.settings.iter().enumerate() {
        let mut changed = state.settings.clone();
        ui.horizontal_top(|ui| {
            if icons::button(ui, &format!("Remove: {}", setting.on), icons::close).clicked() {
                changed.remove(index);
            } else {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
                let row = ui.checkbox(&mut changed[index].enabled, setting.on.to_string());
                widgets::offer_menu(&row, out, || menu(workspace, index));
            }
        });
        if let Some(Some(fault)) = state.faults.get(index) {
            ui.colored_label(theme::colours(ui).warning, format!("Not in force: {fault}."));
        }
        if changed != state.settings {
            out.push(Command::SetBreakpoints(changed));
        }
    }
}

fn menu(workspace: &Workspace, index: usize) -> ContextMenu {
    let settings = &workspace.debugger.breakpoints.settings;
    let trigger = &settings[index].on;
    let mut leads = Vec::new();
    if let Some(model) = workspace.run.snapshot().map(|snapshot| snapshot.model()) {
        match trigger.compile(model).as_deref() {
            Ok(&[Breakpoint::Rule { owner, rule }, ..]) => {
                let span = model.rules_of(owner).rule(rule).span;
                leads.push(Entry::new("Show the rule", Broadcast::ShowText(model.sources.clone(), span)));
            }
            Ok(&[Breakpoint::Change(cell)]) => {
                leads.push(Entry::new("Select the cell", Command::Inspect(cell, Focus::Value)))
            }
            Ok(&[Breakpoint::Transition(atomic)]) => {
                leads.push(Entry::new("Select the model", Command::InspectAtomic(Some(atomic))))
            }
            _ => {}
        }
    }
    let mut alone = settings.clone();
    for (other, setting) in alone.iter_mut().enumerate() {
        setting.enabled = other == index;
    }
    let mut without = settings.clone();
    without.remove(index);
    let menu = ContextMenu::new(trigger.to_string()).group(leads).group(vec![
        Entry::new("Stop only at this one", Command::SetBreakpoints(alone)),
        Entry::new("Remove", Command::SetBreakpoints(without)),
        Entry::new("Remove all", Command::SetBreakpoints(vec![])),
    ]);
    match trigger {
        Trigger::Condition { text, .. } => menu.copying("Copy the condition", text),
        _ => menu,
    }
}

fn condition_form(draft: &mut Draft, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(model) =
        workspace.run.snapshot().map(|snapshot| snapshot.model()).filter(|model| !model.spaces.is_empty())
    else {
        return;
    };

    ui.add_space(4.0);
    ui.label("Stop when a condition becomes true for a cell:");
    let row = ui.horizontal(|ui| {
        let field = TextEdit::singleline(&mut draft.text)
            .font(TextStyle::Monospace)
            .hint_text(format!("{} = 2 and time > 500", model.spaces[draft.space].own_reference(0)));
        let field = widgets::labelled(ui.add(field.desired_width(320.0)), "Condition");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        draft.fault.take_if(|_| field.changed());
        (ui.add_enabled(!draft.text.trim().is_empty(), egui::Button::new("Add")).clicked()) || is_entered
    });
    let cell = workspace.run.selected();
    draft.space = draft.space.min(model.spaces.len() - 1);
    ui.horizontal(|ui| {
        if let Some(cell) = cell {
            ui.checkbox(&mut draft.is_for_selected, format!("Only for {}", model.cell_name(cell)));
        }
        if model.spaces.len() > 1 && !(draft.is_for_selected && cell.is_some()) {
            let name = |space: usize| model.spaces[space].name.clone();
            ComboBox::from_label("Space").show_index(ui, &mut draft.space, model.spaces.len(), name);
        }
    });
    if row.inner && !draft.text.trim().is_empty() {
        let cell = cell.filter(|_| draft.is_for_selected).map(|cell| CellName::of(model, cell));
        let text = draft.text.trim().into();
        let trigger = match cell {
            Some(CellName { space, at, id }) => Trigger::Condition { space, at: Some(at), id, text },
            None => {
                Trigger::Condition { space: model.spaces[draft.space].name.clone(), at: None, id: None, text }
            }
        };
        draft.fault = trigger.compile(model).err();
        if draft.fault.is_none() {
            draft.text.clear();
            if !workspace.debugger.breakpoints.is_set(&trigger) {
                out.push(Command::ToggleBreakpoint(trigger));
            }
        }
    }
    if let Some(fault) = &draft.fault {
        ui.colored_label(theme::colours(ui).error, fault);
    }
}
