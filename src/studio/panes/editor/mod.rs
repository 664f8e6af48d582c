//! The text editor. It lays out only the rows on screen, so a file of any length is as quick as a short one.
//!
//! The text itself is in the workspace. `keyboard` turns keys into this pane's commands, `typing` turns those into
//! changes of the document, and `text_area` draws the result.

mod actions;
#[cfg(feature = "bench")]
pub mod bench;
mod completion;
mod diagram;
mod find;
mod focus;
mod gutter;
mod help;
mod keyboard;
mod marks;
mod menu;
#[cfg(test)]
mod monkey;
mod numbers;
mod pane;
mod rows;
mod screen_reader;
mod scroll;
#[cfg(test)]
mod tests;
mod text_area;
mod tokens;
mod typeset;
mod typing;

use std::any::Any;
use std::collections::HashMap;
use std::ops::Range;

use egui::{Event, Ui, ViewportCommand};
use rows::{LongLines, Rows};
use scroll::{Scroll, ScrollTarget};
use typing::{Motion, Typing};

use crate::source::{Sources, Span};
use crate::studio::panes::Pane;
use crate::studio::workspace::document::{Buffer, BufferId, Shift};
use crate::studio::workspace::keyboard::text_id;
use crate::studio::workspace::{self, Action, Broadcast, Commands, LocalCommand, PaneId, Workspace, layout};

#[derive(Default)]
pub struct Editor {
    shown: BufferId,

    selections: HashMap<BufferId, Selection>,
    /// The column that the caret keeps to while it moves up and down.
    goal_column: Option<usize>,
    /// Where the last typing ended, if more may join it in one undo step.
    typed_to: Option<usize>,
    completion: Option<completion::Completion>,
    find: find::Find,
    /// With the x at which the drag began.
    dragged_number: Option<(numbers::Drag, f32)>,
    naming: Option<numbers::Naming>,
    /// What the Edit menu has for another pane, which reads it as a key press.
    forwarded: Option<Event>,
    scrolls: HashMap<BufferId, Scroll>,
    /// A place to scroll to when the text is next drawn.
    scroll_target: Option<ScrollTarget>,
    /// The columns and rows that fitted when the text was last drawn.
    grid: (usize, usize),
    long_lines: LongLines,
}

impl Pane for Editor {
    fn id(&self) -> PaneId {
        PaneId::EDITOR
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        pane::show(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn poll(&mut self, workspace: &Workspace, _: &mut Commands) {
        if let Some(event) = self.forwarded.take() {
            workspace.ctx.input_mut(|input| input.events.push(event));
        }
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        actions::actions(self, workspace, table);
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<Command>() {
            apply(self, workspace, command.clone(), out);
        }
    }

    fn receive(&mut self, workspace: &Workspace, broadcast: &Broadcast, out: &mut Commands) {
        receive(self, workspace, broadcast, out);
    }

    fn dialogs(&mut self, workspace: &Workspace, out: &mut Commands) {
        numbers::dialog(self, workspace, out);
    }

    fn command_for(&self, workspace: &Workspace, event: &Event) -> Option<workspace::Command> {
        keyboard::meaning(self, workspace, event)
    }

    fn inner_tabs(&self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        pane::tabs(self, workspace, ui, out);
    }

    fn needs_inner_tabs(&self, workspace: &Workspace) -> bool {
        workspace.document.buffers().count() > 1
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Selection {
    anchor: usize,
    caret: usize,
}

impl Selection {
    fn at(caret: usize) -> Self {
        Self { anchor: caret, caret }
    }

    fn over(range: Range<usize>) -> Self {
        Self { anchor: range.start, caret: range.end }
    }

    fn range(self) -> Range<usize> {
        self.anchor.min(self.caret)..self.anchor.max(self.caret)
    }
}

#[derive(Clone)]
pub enum Command {
    Show(BufferId),
    Select(Selection),
    Move {
        motion: Motion,
        extend: bool,
    },
    Type(Typing),
    /// Follows the change that a key has made, once the text has it. More typing at the caret joins its undo step.
    Typed {
        offers_completions: bool,
    },
    SelectAll,
    /// Cut, copy or paste, in the pane that has the keyboard.
    Clipboard(ViewportCommand),
    Complete(completion::Command),
    Find(find::Command),
    GoToDefinition,
    GoToNextFinding,
    MakeParameter,
}

/// The buffer on show, and the selection in it.
fn current<'a>(editor: &Editor, workspace: &'a Workspace) -> (&'a Buffer, Selection) {
    (&workspace.document[editor.shown], editor.selections.get(&editor.shown).copied().unwrap_or_default())
}

impl LocalCommand for Command {}

fn rows<'a>(editor: &'a Editor, workspace: &'a Workspace) -> Rows<'a> {
    Rows { buffer: current(editor, workspace).0, columns: editor.columns(), long_lines: &editor.long_lines }
}

impl Editor {
    /// How many columns a row has.
    fn columns(&self) -> usize {
        const NARROWEST: usize = 12;
        self.grid.0.max(NARROWEST)
    }
}

fn receive(editor: &mut Editor, workspace: &Workspace, broadcast: &Broadcast, out: &mut Commands) {
    match broadcast {
        Broadcast::TextChanged { shifts, is_undo_or_redo } => {
            follow(editor, workspace, shifts, *is_undo_or_redo)
        }
        Broadcast::ShowText(sources, span) => reveal(editor, workspace, sources, *span, out),
        Broadcast::ScrollToText(sources, span) => {
            if let Some((buffer, start)) = locate(workspace, sources, *span)
                && buffer == editor.shown
            {
                editor.scroll_target = Some(ScrollTarget::Middle(start));
            }
        }
        Broadcast::ShowBuffer(buffer) => apply(editor, workspace, Command::Show(*buffer), out),
        _ => {}
    }
}

fn select(editor: &mut Editor, workspace: &Workspace, selection: Selection) {
    let text = workspace.document[editor.shown].text();
    let [anchor, caret] = [selection.anchor, selection.caret].map(|offset| text.floor_char_boundary(offset));
    editor.selections.insert(editor.shown, Selection { anchor, caret });
    editor.scroll_target = Some(ScrollTarget::Edge(caret));
    editor.goal_column = None;
    editor.typed_to = None;
    editor.completion = None;
}

fn jump(editor: &mut Editor, workspace: &Workspace, selection: Selection) {
    select(editor, workspace, selection);
    editor.scroll_target = Some(ScrollTarget::Middle(selection.range().start));
}

/// Where a span starts now, though the text may have changed since it was read.
fn locate(workspace: &Workspace, sources: &Sources, span: Span) -> Option<(BufferId, usize)> {
    let file = sources.file(span.file);
    let buffer = workspace.document.find(&file.path)?;
    Some((buffer, workspace.document[buffer].drift_since(&file.text).follow(span.range()).start))
}

fn reveal(editor: &mut Editor, workspace: &Workspace, sources: &Sources, span: Span, out: &mut Commands) {
    let Some((buffer, start)) = locate(workspace, sources, span) else { return };
    editor.shown = buffer;
    jump(editor, workspace, Selection::at(start));
    out.push(layout::Command::Reveal(PaneId::EDITOR));
}

fn apply(editor: &mut Editor, workspace: &Workspace, command: Command, out: &mut Commands) {
    let is_ours = workspace.layout.focused == PaneId::EDITOR;
    match command {
        Command::Show(buffer) => {
            editor.shown = buffer;
            editor.completion = None;
            editor.typed_to = None;
            out.push(layout::Command::Reveal(PaneId::EDITOR));
        }
        Command::Select(selection) => select(editor, workspace, selection),
        Command::Move { motion, extend } => typing::move_caret(editor, workspace, motion, extend),
        Command::Type(typing) => typing::edit(editor, workspace, typing, out),
        Command::Typed { offers_completions } => {
            editor.typed_to = Some(current(editor, workspace).1.caret);
            if offers_completions {
                completion::offer(editor, workspace);
            }
        }
        Command::SelectAll if is_ours => {
            out.push(layout::Command::Focus(PaneId::EDITOR));
            let length = current(editor, workspace).0.text().len();
            select(editor, workspace, Selection::over(0..length));
            editor.scroll_target = None;
        }
        Command::SelectAll => {
            let key = egui::Key::A;
            let modifiers = egui::Modifiers::COMMAND;
            editor.forwarded =
                Some(Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers });
        }
        Command::Clipboard(request) => {
            if is_ours {
                workspace.ctx.memory_mut(|memory| memory.request_focus(text_id()));
            }
            workspace.ctx.send_viewport_cmd(request);
        }
        Command::Complete(command) => completion::apply(editor, workspace, command, out),
        Command::Find(command) => find::apply(editor, workspace, command, out),
        Command::MakeParameter => editor.naming = numbers::Naming::new(editor, workspace),
        Command::GoToDefinition => match help::definition(editor, workspace) {
            Some((sources, span)) => reveal(editor, workspace, &sources, span, out),
            None => out.notify("Put the caret on the name of a section or a macro to go to it."),
        },
        Command::GoToNextFinding => {
            let caret = current(editor, workspace).1.caret;
            let starts = marks::findings(editor, workspace).into_iter().map(|(range, _)| range.start);
            if let Some(next) = starts.min_by_key(|&start| (start <= caret, start)) {
                jump(editor, workspace, Selection::at(next));
            }
            out.push(layout::Command::Focus(PaneId::EDITOR));
        }
    }
}

/// Keeps carets and scroll positions beside the same text while it changes. Undo and redo show what they changed.
fn follow(editor: &mut Editor, workspace: &Workspace, shifts: &[(BufferId, Shift)], is_undo_or_redo: bool) {
    for (buffer, shift) in shifts {
        if let Some(Selection { anchor, caret }) = editor.selections.get_mut(buffer) {
            *anchor = shift.carry(*anchor);
            *caret = shift.carry(*caret);
        }
        if let Some(scroll) = editor.scrolls.get_mut(buffer) {
            scroll.follow(shift);
        }
        editor.typed_to = None;
        editor.completion = None;
    }
    if let Some((buffer, shift)) = shifts.last()
        && is_undo_or_redo
        && workspace.layout.focused == PaneId::EDITOR
    {
        editor.shown = *buffer;
        select(editor, workspace, Selection::at(shift.removed.start + shift.inserted));
    }
    if !workspace.document.buffers().any(|(id, _)| id == editor.shown) {
        editor.shown = BufferId::MODEL;
    }
    if shifts.iter().any(|(buffer, _)| *buffer == editor.shown) {
        keep_rules_in_view(editor, workspace);
    }
}

/// Painting adds lines above the rules, which would push them off the screen.
fn keep_rules_in_view(editor: &mut Editor, workspace: &Workspace) {
    let Some(seen) = editor.scrolls.get(&editor.shown).map(Scroll::seen) else { return };
    if let Some(end) = marks::end_of_rules(editor, workspace, &seen)
        && editor.scroll_target.is_none()
    {
        editor.scroll_target = Some(ScrollTarget::Edge(end));
    }
}
