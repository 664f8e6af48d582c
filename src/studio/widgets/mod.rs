//! Drawings and controls that more than one pane uses. A widget may read the workspace, but knows no pane.
//!
//! The small ones are in this file.

pub mod canvas;
pub mod graph_marks;
pub mod icons;
pub mod key;
pub mod labels;
pub mod legend;
pub mod marks;
pub mod queue_entry;
#[cfg(test)]
pub mod raster;
pub mod situation;
pub mod swatch;
pub mod theme;

use egui::text::{CCursor, CCursorRange, LayoutJob, TextFormat};
use egui::{
    Button, Color32, Context, FontId, Frame, Id, Key, KeyboardShortcut, Modal, Response, RichText, TextEdit,
    TextStyle, Ui,
};

use crate::studio::widgets;
use crate::studio::workspace::context_menu::ContextMenu;
use crate::studio::workspace::{Commands, window};

/// What a pane with nothing to show says to do next.
pub fn empty(ui: &mut Ui, advice: &str) {
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(340.0));
        ui.add_space((ui.available_height() / 2.0 - 28.0).clamp(4.0, 160.0));
        ui.weak(advice);
    });
}

/// Names an input that has no label beside it, for screen readers and tests.
pub fn labelled(response: Response, label: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(label));
    response
}

/// The button that a dialog or a screen is there for.
pub fn primary_button(ui: &mut Ui, title: &str) -> Response {
    let colours = theme::colours(ui);
    ui.add(Button::new(RichText::new(title).color(colours.canvas)).fill(colours.accent))
}

/// A dialog that must be answered. Returns whether Escape or a click outside asked to close it.
pub fn modal(ctx: &Context, title: &str, width: f32, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::window(&ctx.global_style()).inner_margin(16);
    let modal = Modal::new(Id::unique(title)).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 48.0));
        ui.heading(title);
        ui.add_space(6.0);
        contents(ui);
    });
    modal.should_close()
}

/// Gives a control the keyboard unless another has it.
pub fn focus_by_default(response: &Response) {
    if response.ctx.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
}

/// Gives a text field the keyboard, with these characters selected.
pub fn select_in(field: &Response, characters: std::ops::Range<usize>) {
    let mut state = egui::TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(characters.start),
        CCursor::new(characters.end),
    )));
    state.store(&field.ctx, field.id);
    field.request_focus();
}

/// A message as a sentence, with what it quotes in backticks set as code.
pub fn prose(ui: &Ui, message: &str, colour: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    let body = TextStyle::Body.resolve(ui.style());
    let sentence: String =
        message.chars().take(1).flat_map(char::to_uppercase).chain(message.chars().skip(1)).collect();
    for (place, part) in sentence.split('`').enumerate() {
        let font = if place % 2 == 0 { body.clone() } else { FontId::monospace(body.size - 1.0) };
        // A space of the text font looks too narrow beside code.
        job.append(
            part,
            if job.text.ends_with(' ') || part.starts_with(' ') { 2.0 } else { 0.0 },
            TextFormat { valign: egui::Align::Center, ..TextFormat::simple(font, colour) },
        );
    }
    job
}

/// Whether a floating window should close, by its own button or by Escape.
pub fn is_dismissed(ctx: &Context, is_open: bool) -> bool {
    !is_open || ctx.input(|input| input.key_pressed(egui::Key::Escape))
}

/// `Ctrl+/` rather than `Ctrl+Slash`.
pub fn keys_text(ctx: &egui::Context, keys: KeyboardShortcut) -> String {
    let sign = match keys.logical_key {
        Key::Period => ".",
        Key::Comma => ",",
        Key::Slash | Key::OpenBracket | Key::CloseBracket => keys.logical_key.symbol_or_name(),
        _ => return ctx.format_shortcut(&keys),
    };
    // A dot or a comma on its own is too small to see.
    if keys.modifiers.is_none() && ".,".contains(sign) {
        return format!("{} ({sign})", keys.logical_key.name());
    }
    ctx.format_shortcut(&keys).replace(keys.logical_key.name(), sign)
}

/// Opens `menu` at the pointer on a right click. A drag with the right button is no click, and neither is one
/// in the middle of a stroke with the left.
pub fn offer_menu(response: &Response, out: &mut Commands, menu: impl FnOnce() -> ContextMenu) {
    if response.secondary_clicked()
        && !response.ctx.input(|input| input.pointer.primary_down())
        && let Some(position) = response.ctx.pointer_interact_pos()
    {
        out.push(window::Command::OpenMenu(menu(), position));
    }
}

/// A field that shows `shown` until it is given the keyboard, and then has all of it selected, to be typed over.
pub fn entry_field(
    ui: &mut Ui,
    label: &str,
    typed: &mut String,
    shown: String,
    wants_focus: bool,
    style: impl FnOnce(TextEdit) -> TextEdit,
) -> egui::Response {
    let id = egui::Id::unique(label);
    let had_focus = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
    if !had_focus {
        *typed = shown;
    }
    let mut field = style(TextEdit::singleline(typed).id(id)).show(ui);
    let response = widgets::labelled((*field.response).clone(), label);
    if wants_focus {
        response.request_focus();
    }
    if wants_focus || response.gained_focus() {
        field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
        field.state.store(ui.ctx(), id);
    }
    response
}
