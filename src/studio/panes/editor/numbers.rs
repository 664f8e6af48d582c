//! Numbers in the text: dragging one, and making it a parameter.

use std::ops::Range;

use egui::{Align, CursorIcon, Layout, Response, TextEdit};

use super::tokens::{self, Kind};
use super::{Editor, current, help};
use crate::source::Span;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::document::{Buffer, Change};
use crate::studio::workspace::tuning::{self, edits};
use crate::studio::workspace::{Commands, Workspace};

/// The pointer moves this far for each step.
const STEP_WIDTH: f32 = 6.0;

/// The number at `offset` or just before it, if a parameter could stand there, or it is one's value.
pub fn at(buffer: &Buffer, offset: usize) -> Option<Range<usize>> {
    const PLAIN_KEYS: [&str; 6] =
        ["states", "initialRowValue", "initialRow", "link", "select", "preparation"];
    let is_number = |token: &tokens::Token| {
        token.kind == Kind::Number
            && buffer.text()[token.range.clone()].bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    let token = [offset, offset.saturating_sub(1)]
        .into_iter()
        .find_map(|at| tokens::at(buffer, at).filter(is_number))?;
    let is_plain = PLAIN_KEYS.iter().any(|key| key.eq_ignore_ascii_case(tokens::key_at(buffer, offset)));
    let is_sound = buffer.text()[token.range.clone()].parse::<f64>().is_ok_and(f64::is_finite);
    (is_sound && !is_plain && !buffer.is_data()).then_some(token.range)
}

/// A number that is being dragged. It moves in steps of its last digit.
pub struct Drag {
    start: usize,
    written: String,
    first: f64,
    step: f64,
    decimals: usize,
    has_changed: bool,
}

impl Drag {
    fn new(text: &str, mut range: Range<usize>) -> Option<Self> {
        let is_operand = |c: char| tokens::is_word(c) || ")]}?".contains(c);
        if text[..range.start]
            .strip_suffix('-')
            .is_some_and(|before| !before.trim_end().ends_with(is_operand))
        {
            range.start -= 1;
        }
        let written = &text[range.clone()];
        let decimals = written.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        // 1500 moves by tens.
        let zeros = if decimals == 0 { written.len() - written.trim_end_matches('0').len() } else { 0 };
        let step = 10_f64.powi(zeros.saturating_sub(1) as i32 - decimals as i32);
        Some(Self {
            start: range.start,
            written: written.into(),
            first: written.parse().ok()?,
            step,
            decimals,
            has_changed: false,
        })
    }

    fn text_after(&self, distance: f32) -> String {
        let number = self.first + f64::from((distance / STEP_WIDTH).trunc()) * self.step;
        format!("{:.1$}", if number.abs() < self.step / 2.0 { 0.0 } else { number }, self.decimals)
    }
}

/// With Ctrl held, a drag from a number changes it. `under_pointer` is the offset of the character there.
pub fn drag(
    editor: &mut Editor,
    workspace: &Workspace,
    response: &Response,
    under_pointer: Option<usize>,
    out: &mut Commands,
) {
    let buffer = current(editor, workspace).0;
    let (has_ctrl, pointer) = response.ctx.input(|input| (input.modifiers.command, input.pointer.clone()));
    let number = under_pointer
        .filter(|_| has_ctrl && editor.dragged_number.is_none())
        .and_then(|offset| at(buffer, offset));
    if number.is_some() || editor.dragged_number.is_some() {
        response.ctx.set_cursor_icon(CursorIcon::ResizeHorizontal);
    }
    if let Some(number) = number.filter(|_| pointer.primary_pressed() && response.is_pointer_button_down_on())
    {
        editor.dragged_number = Drag::new(buffer.text(), number).zip(pointer.interact_pos().map(|at| at.x));
    }
    let Some((drag, origin)) = &mut editor.dragged_number else { return };
    let range = drag.start..drag.start + drag.written.len();
    let text = drag.text_after(pointer.interact_pos().map_or(0.0, |at| at.x - *origin));
    let is_there = buffer.text().get(range.clone()) == Some(&drag.written);
    let is_wanted = text.parse::<f64>() != drag.written.parse()
        && (!pointer.primary_down() || !tuning::is_catching_up(workspace));
    if is_there && is_wanted {
        out.push(Change::new("dragging a number").replace(buffer, range, &text).joining(drag.has_changed));
        (drag.written, drag.has_changed) = (text, true);
    }
    editor.dragged_number.take_if(|_| !pointer.primary_down() || !is_there);
}

/// The question of what to call a new parameter.
pub struct Naming {
    number: String,
    place: Span,
    /// With `place`, everywhere that the rules have the same number.
    all_places: Vec<Span>,
    takes_all: bool,
    name: String,
    is_new: bool,
}

impl Naming {
    /// For the number at the caret. The text must be as it was loaded.
    pub fn new(editor: &Editor, workspace: &Workspace) -> Option<Self> {
        let (buffer, selection) = current(editor, workspace);
        let range = Self::number(editor, workspace, selection.caret)?;
        let model = workspace.document.loaded()?.model.as_ref()?;
        let place = Span::new(model.sources.find(&buffer.path)?, range.clone());
        let number = buffer.text()[range].to_string();
        let mut all_places = edits::places_of_number(model, &number);
        all_places.retain(|other| *other != place);
        all_places.push(place);
        let delays =
            model.spaces.iter().flat_map(|space| &space.rules.rules).filter_map(|rule| rule.delay.as_ref());
        let is_delay =
            delays.into_iter().any(|delay| (delay.span.file, delay.span.start) == (place.file, place.start));
        let name = edits::free_name(model, if is_delay { "pause" } else { "amount" });
        Some(Self { number, place, all_places, takes_all: false, name, is_new: true })
    }

    /// The number at `offset`, if it can become a parameter now.
    pub fn number(editor: &Editor, workspace: &Workspace, offset: usize) -> Option<Range<usize>> {
        let (buffer, document) = (current(editor, workspace).0, &workspace.document);
        let is_loaded = !document.is_loading() && document.loaded()?.model.is_some();
        at(buffer, offset)
            .filter(|_| is_loaded && !tokens::key_at(buffer, offset).eq_ignore_ascii_case("parameter"))
    }
}

pub fn dialog(editor: &mut Editor, workspace: &Workspace, out: &mut Commands) {
    let Some(mut naming) = editor.naming.take() else { return };
    let Some((loaded, model)) =
        workspace.document.loaded().and_then(|loaded| Some((loaded, loaded.model.as_ref()?)))
    else {
        return;
    };
    let space = help::space_at(editor, workspace, current(editor, workspace).1.caret);
    let mut is_done = false;
    let is_dismissed =
        widgets::modal(&workspace.ctx, &format!("Make {} a parameter", naming.number), 340.0, |ui| {
            let field = ui.horizontal(|ui| {
                let label = ui.label("Name");
                ui.add(TextEdit::singleline(&mut naming.name).desired_width(f32::INFINITY))
                    .labelled_by(label.id)
            });
            if std::mem::take(&mut naming.is_new) {
                widgets::select_in(&field.inner, 0..naming.name.chars().count());
            }
            if naming.all_places.len() > 1 {
                ui.checkbox(
                    &mut naming.takes_all,
                    format!(
                        "In all {} places where the rules have {}",
                        naming.all_places.len(),
                        naming.number
                    ),
                );
            }
            let is_state = model.spaces.iter().any(|space| space.constants.get(&naming.name).is_some());
            let objection =
                edits::objection(model, &naming.name).or(is_state.then_some("A state has that name."));
            ui.colored_label(theme::colours(ui).error, objection.unwrap_or_default());
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                let make =
                    ui.add_enabled_ui(objection.is_none(), |ui| widgets::primary_button(ui, "Make it")).inner;
                if make.clicked()
                    || (objection.is_none() && ui.input(|input| input.key_pressed(egui::Key::Enter)))
                {
                    let places = if naming.takes_all { &naming.all_places[..] } else { &[naming.place] };
                    out.push(edits::make_parameter(loaded, space, &naming.name, &naming.number, places));
                    out.push(tuning::Command::ShowBar(true));
                    is_done = true;
                }
                is_done |= ui.button("Cancel").clicked();
            });
        });
    editor.naming = Some(naming).filter(|_| !is_done && !is_dismissed);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_moves_by_its_last_digit_and_takes_its_own_sign_along() {
        for (text, number, steps, expected) in [
            ("{ 0.25 }", "0.25", 5.0, "0.30"),
            ("1 1500 {", "1500", -2.0, "1480"),
            ("* -0.1", "0.1", 1.0, "0.0"),
            ("(0,0) -3", "3", 1.0, "4"),
            ("= 0", "0", -2.0, "-2"),
        ] {
            let start = text.rfind(number).unwrap();
            assert_eq!(
                Drag::new(text, start..start + number.len()).unwrap().text_after(steps * STEP_WIDTH),
                expected
            );
        }
    }
}
