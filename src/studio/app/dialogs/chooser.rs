//! Our own dialog for choosing a file, where the path is typed or picked from a list.

use std::path::MAIN_SEPARATOR;

use egui::{Align, Button, Context, Key, Layout, ScrollArea, TextEdit, Ui, vec2};

use crate::platform::IN_BROWSER;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::files::chooser::{Chooser, Command};
use crate::studio::workspace::{Commands, files};

pub fn show(chooser: &mut Chooser, ctx: &Context, out: &mut Commands) {
    let title = chooser.choice.title.clone();
    let mut command = None;
    let dismissed = widgets::modal(ctx, &title, 520.0, |ui| {
        let (label, accept) = match (chooser.choice.is_typed, &chooser.choice.new_name) {
            (false, _) => ("Type a path instead", Command::TypeInstead),
            (true, None) => ("Open", Command::Accept),
            (true, Some(_)) => ("Save", Command::Accept),
        };
        if !chooser.choice.is_typed {
            ui.label("Choose the file in the system's dialog.");
        } else if path_field(chooser, ui) | folder_list(chooser, ui) {
            command = Some(Command::Accept);
        }
        ui.add_space(6.0);
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if !IN_BROWSER && widgets::primary_button(ui, label).clicked() {
                command = Some(accept);
            }
            if ui.button("Cancel").clicked() {
                command = Some(Command::Cancel);
            }
            if let Some(problem) = &chooser.problem {
                ui.add(
                    egui::Label::new(egui::RichText::new(problem).color(theme::colours(ui).warning)).wrap(),
                );
            }
        });
    });
    if dismissed && command.is_none() {
        command = Some(Command::Cancel);
    }
    if let Some(command) = command {
        out.push(files::Command::Chooser(command));
    }
}

/// Returns whether Enter was pressed in it.
fn path_field(chooser: &mut Chooser, ui: &mut Ui) -> bool {
    let typed = &mut chooser.typed;
    let field = TextEdit::singleline(typed).return_key(None).margin(vec2(6.0, 4.0));
    let field = widgets::labelled(ui.add(field.desired_width(f32::INFINITY)), "Path");
    if !ui.is_sizing_pass()
        && let Some(start) = chooser.select_from.take()
    {
        widgets::select_in(&field, start..typed.chars().count());
    }
    widgets::focus_by_default(&field);
    field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

/// Returns whether a file was picked to be opened.
fn folder_list(chooser: &mut Chooser, ui: &mut Ui) -> bool {
    let (folder, name) = chooser.parts();
    let is_new = chooser.choice.new_name.is_some();
    let up = format!("..{MAIN_SEPARATOR}");
    let start = if is_new { String::new() } else { name.to_lowercase() };
    let entries = chooser.entries.iter().filter(|entry| entry.to_lowercase().starts_with(&start));
    let entries: Vec<&String> = folder.parent().map(|_| &up).into_iter().chain(entries).collect();
    let height = (ui.ctx().content_rect().height() - 200.0).clamp(60.0, 260.0);
    let mut picked = None;
    egui::Frame::canvas(ui.style()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.set_height(height);
        ScrollArea::vertical().id_salt(&folder).auto_shrink(false).show_rows(
            ui,
            22.0,
            entries.len(),
            |ui, rows| {
                for &entry in &entries[rows] {
                    let row =
                        Button::selectable(*entry == name, (entry.as_str(), egui::Atom::grow())).truncate();
                    if ui.add(row.min_size(vec2(ui.available_width(), 22.0))).clicked() {
                        picked = Some(entry.clone());
                    }
                }
            },
        );
    });
    let kept = if is_new { &name } else { "" };
    match &picked {
        Some(entry) if *entry == up => chooser.set_path(&folder.parent().unwrap_or(&folder).join(kept)),
        Some(entry) if entry.ends_with(MAIN_SEPARATOR) => chooser.set_path(&folder.join(entry).join(kept)),
        Some(entry) => chooser.set_path(&folder.join(entry)),
        None => {}
    }
    !is_new && picked.is_some_and(|entry| !entry.ends_with(MAIN_SEPARATOR))
}
