//! Find, replace and go to a line. As in the language, the case of a letter does not matter.

use std::cell::{Cell, Ref, RefCell};
use std::ops::Range;
use std::sync::Arc;

use egui::{Align, Button, Key, Layout, Response, TextEdit, Ui};

use super::{Selection, current, jump, typing};
use crate::studio::document::{Buffer, Change};
use crate::studio::{Commands, Pane, Studio, icons, layout, widgets};

const BUTTONS_WIDTH: f32 = 158.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Find,
    Replace,
    Line,
}

#[derive(Default)]
pub struct Find {
    mode: Option<Mode>,
    query: RefCell<String>,
    replacement: RefCell<String>,
    line: RefCell<String>,
    wants_focus: Cell<bool>,
    matches: RefCell<Matches>,
}

#[derive(Default)]
struct Matches {
    text: Arc<str>,
    query: String,
    starts: Vec<usize>,
}

#[derive(Clone)]
pub enum Command {
    Open(Mode),
    Close,
    /// Selects the first match from the selection's start on, as the query is typed.
    Seek,
    Step {
        forward: bool,
    },
    ReplaceOne,
    ReplaceAll,
    GoToLine(usize),
}

impl Find {
    pub fn is_open(&self) -> bool {
        self.mode.is_some()
    }

    pub fn has_query(&self) -> bool {
        !self.query.borrow().is_empty()
    }

    fn matches(&self, buffer: &Buffer) -> Ref<'_, Matches> {
        let (text, query) = (buffer.text(), self.query.borrow().to_ascii_lowercase());
        if !Arc::ptr_eq(&self.matches.borrow().text, text) || self.matches.borrow().query != query {
            let searched = if query.is_empty() { " ".into() } else { text.to_ascii_lowercase() };
            let starts =
                searched.match_indices(&query).filter(|_| !query.is_empty()).map(|(at, _)| at).collect();
            self.matches.replace(Matches { text: text.clone(), query, starts });
        }
        self.matches.borrow()
    }

    pub fn matches_within(&self, buffer: &Buffer, range: Range<usize>) -> Vec<Range<usize>> {
        if !matches!(self.mode, Some(Mode::Find | Mode::Replace)) {
            return vec![];
        }
        let matches = self.matches(buffer);
        let [first, last] =
            [range.start, range.end].map(|offset| matches.starts.partition_point(|&start| start < offset));
        matches.starts[first..last].iter().map(|&start| start..start + matches.query.len()).collect()
    }
}

impl Matches {
    fn index_of(&self, range: Range<usize>) -> Option<usize> {
        self.starts.binary_search(&range.start).ok().filter(|_| range.len() == self.query.len())
    }
}

/// Goes round past either end.
fn step(studio: &mut Studio, from: usize, forward: bool) {
    let matches = studio.editor.find.matches(current(studio).0);
    let (count, next) = (matches.starts.len(), matches.starts.partition_point(|&start| start < from));
    let index = if forward { next } else { (next + count).saturating_sub(1) }.checked_rem(count);
    let found = index.map(|index| matches.starts[index]..matches.starts[index] + matches.query.len());
    drop(matches);
    if let Some(found) = found {
        jump(studio, Selection::over(found));
    }
}

pub fn apply(studio: &mut Studio, command: Command) {
    let ((buffer, selection), find) = (current(studio), &studio.editor.find);
    let (range, replacement) = (selection.range(), find.replacement.borrow().clone());
    match command {
        Command::Open(mode) => {
            if (1..200).contains(&range.len()) && !buffer.text()[range.clone()].contains('\n') {
                find.query.replace(buffer.text()[range].into());
            }
            find.wants_focus.set(true);
            studio.editor.find.mode = Some(mode);
            studio.apply(layout::Command::Focus(Pane::Editor));
        }
        Command::Close => {
            studio.editor.find.mode = None;
            studio.apply(layout::Command::Focus(Pane::Editor));
        }
        Command::Seek => step(studio, range.start, true),
        Command::Step { forward } => step(studio, if forward { range.end } else { range.start }, forward),
        Command::ReplaceOne => {
            if find.matches(buffer).index_of(range.clone()).is_some() {
                typing::replace(studio, "replacing", range, &replacement, false);
            }
            step(studio, current(studio).1.range().start, true);
        }
        Command::ReplaceAll => {
            let matches = find.matches(buffer);
            let ranges = matches.starts.iter().map(|&start| start..start + matches.query.len());
            let change = ranges
                .fold(Change::new("replacing"), |change, range| change.replace(buffer, range, &replacement));
            let count = matches.starts.len();
            drop(matches);
            studio.apply(change);
            studio.notify(format!("Replaced {count}."));
        }
        Command::GoToLine(number) => {
            let start = buffer.line(number.clamp(1, buffer.line_count()) - 1).start;
            jump(studio, Selection::at(start));
            apply(studio, Command::Close);
        }
    }
}

fn field(ui: &mut Ui, text: &RefCell<String>, label: &str, takes_focus: bool) -> Response {
    let mut text = text.borrow_mut();
    let field =
        TextEdit::singleline(&mut *text).hint_text(label).font(egui::TextStyle::Monospace).return_key(None);
    let response = ui.add(field.id_salt(label).desired_width(f32::INFINITY).margin(egui::vec2(5.0, 3.0)));
    if takes_focus {
        widgets::select_in(&response, 0..text.chars().count());
    }
    widgets::labelled(response, label)
}

pub fn bar(studio: &Studio, ui: &mut Ui, out: &mut Commands) {
    let ((buffer, selection), find) = (current(studio), &studio.editor.find);
    let Some(mode) = find.mode else { return };
    let (enter, escape, shift) = ui.input(|input| {
        (input.key_pressed(Key::Enter), input.key_pressed(Key::Escape), input.modifiers.shift)
    });
    let mut send = |wanted: bool, command| {
        if wanted {
            out.push(super::Command::Find(command));
        }
    };
    send(escape && studio.layout.focused() == Pane::Editor, Command::Close);
    let matches = find.matches(buffer);
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        // Both fields come before any button, so that Tab goes from one to the other.
        ui.vertical(|ui| {
            ui.set_width((ui.available_width() - BUTTONS_WIDTH).max(40.0));
            if mode == Mode::Line {
                let entered =
                    field(ui, &find.line, "Line number", find.wants_focus.take()).has_focus() && enter;
                return find
                    .line
                    .borrow()
                    .trim()
                    .parse()
                    .into_iter()
                    .for_each(|line| send(entered, Command::GoToLine(line)));
            }
            let query = field(ui, &find.query, "Text to find", find.wants_focus.take());
            send(query.changed(), Command::Seek);
            send(query.has_focus() && enter, Command::Step { forward: !shift });
            if mode == Mode::Replace {
                send(
                    field(ui, &find.replacement, "Replacement", false).has_focus() && enter,
                    Command::ReplaceOne,
                );
            }
        });
        ui.vertical(|ui| {
            ui.horizontal(|ui| {
                if mode != Mode::Line {
                    send(
                        icons::button(ui, "Previous match", icons::up).clicked(),
                        Command::Step { forward: false },
                    );
                    send(
                        icons::button(ui, "Next match", icons::down).clicked(),
                        Command::Step { forward: true },
                    );
                }
                ui.weak(match (mode, matches.index_of(selection.range()), matches.starts.len()) {
                    (Mode::Line, ..) => format!("of {}", buffer.line_count()),
                    (_, Some(index), count) => format!("{} of {count}", index + 1),
                    (_, None, count) => format!("{count} found"),
                });
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    send(icons::button(ui, "Close the find bar", icons::close).clicked(), Command::Close);
                });
            });
            if mode == Mode::Replace {
                ui.horizontal(|ui| {
                    for (title, command) in
                        [("Replace", Command::ReplaceOne), ("Replace all", Command::ReplaceAll)]
                    {
                        send(
                            ui.add_enabled(!matches.starts.is_empty(), Button::new(title)).clicked(),
                            command,
                        );
                    }
                });
            }
        });
    });
}
