//! Offers the words that could stand at the caret.

use std::ops::Range;

use egui::{Align2, Area, Button, Frame, Id, Key, Order, Rect, RichText, Sense, Ui, vec2};

use super::tokens::{self, Kind, is_word};
use super::{Editor, current, help, typing};
use crate::model::KEYS;
use crate::rules::{ATOMIC_WORDS, AtomicWord, BUILTINS, SUM_WORDS, TotalKind};
use crate::studio::widgets::theme;
use crate::studio::workspace::vocabulary::{DIRECTIVES, KEYWORDS, holds_formulas, is_of_atomics};
use crate::studio::workspace::{Commands, Workspace};
use crate::syntax::Clause;

const MOST_SHOWN: usize = 8;

pub struct Completion {
    /// The letters typed so far.
    range: Range<usize>,
    candidates: Vec<Candidate>,
    chosen: usize,
    /// Not where a new name may be meant, unless the user has picked from the list.
    takes_enter: bool,
}

struct Candidate {
    name: String,
    /// Inserted after the name.
    suffix: &'static str,
    help: String,
}

#[derive(Clone)]
pub enum Command {
    Open,
    Choose(usize),
    Accept(usize),
    Close,
}

pub fn key_meaning(editor: &Editor, key: Key) -> Option<Command> {
    let Completion { candidates, chosen, takes_enter, .. } = editor.completion.as_ref()?;
    match key {
        Key::ArrowDown => Some(Command::Choose((chosen + 1) % candidates.len())),
        Key::ArrowUp => Some(Command::Choose(chosen.checked_sub(1).unwrap_or(candidates.len() - 1))),
        Key::Tab => Some(Command::Accept(*chosen)),
        Key::Enter if *takes_enter => Some(Command::Accept(*chosen)),
        Key::Escape => Some(Command::Close),
        _ => None,
    }
}

pub fn apply(editor: &mut Editor, workspace: &Workspace, command: Command, out: &mut Commands) {
    match (command, editor.completion.take()) {
        (Command::Open, _) => {
            editor.completion =
                complete(editor, workspace).map(|open| Completion { takes_enter: true, ..open })
        }
        (Command::Choose(chosen), Some(open)) => {
            editor.completion = Some(Completion { chosen, takes_enter: true, ..open })
        }
        (Command::Accept(index), Some(open)) => {
            let Some(Candidate { name, suffix, .. }) = open.candidates.get(index) else { return };
            let is_there = current(editor, workspace).0.text()[open.range.end..]
                .trim_start_matches(' ')
                .starts_with(suffix.trim());
            typing::replace(
                editor,
                workspace,
                "completing",
                open.range,
                &format!("{name}{}", if is_there { "" } else { suffix }),
                false,
                out,
            );
            if name == "#macro" {
                out.push(super::Command::Complete(Command::Open));
            }
        }
        _ => {}
    }
}

/// Opens the list after typing, unless the word is whole already or the caret is inside one.
pub fn offer(editor: &mut Editor, workspace: &Workspace) {
    let text = current(editor, workspace).0.text();
    let caret = current(editor, workspace).1.caret;
    let is_wanted = |open: &Completion| {
        let typed = &text[open.range.clone()];
        let is_begun = !typed.is_empty()
            || text[..caret].ends_with(['$', '~', '@'])
            || text[..caret].ends_with("#macro(");
        is_begun
            && !text[caret..].starts_with(is_word)
            && !open.candidates.iter().any(|candidate| candidate.name.eq_ignore_ascii_case(typed))
    };
    editor.completion = complete(editor, workspace).filter(is_wanted);
}

fn candidate(name: &str, suffix: &'static str, help: impl Into<String>) -> Candidate {
    Candidate { name: name.into(), suffix, help: help.into() }
}

fn complete(editor: &Editor, workspace: &Workspace) -> Option<Completion> {
    let buffer = current(editor, workspace).0;
    let caret = current(editor, workspace).1.caret;
    let in_comment = tokens::at(buffer, caret.saturating_sub(1))
        .is_some_and(|token| token.kind == Kind::Comment && token.range.end >= caret);
    let line = &buffer.text()[buffer.line(buffer.line_of(caret)).start..caret];
    let starts_directive = line.trim_start().strip_prefix('#').is_some_and(|rest| rest.chars().all(is_word));
    if buffer.is_data() || (in_comment && !starts_directive) {
        return None;
    }
    let mark = tokens::last_before(buffer, caret, &[Kind::Key, Kind::Header]);
    let key = mark.as_ref().map_or("rule".into(), |mark| buffer.text()[mark.range.clone()].to_lowercase());
    let in_macro = line.trim_end_matches(|c| is_word(c) || c == '-').to_lowercase().ends_with("#macro(");
    let before = line.trim_end_matches(|c| is_word(c) || (c == '-' && (in_macro || !holds_formulas(&key))));
    let before = before.strip_suffix('#').unwrap_or(before);
    let typed = line[before.len()..].to_lowercase();
    let clause = mark.map_or("{", |mark| &buffer.text()[mark.range.start..caret]);
    let in_braces = clause.matches('{').count() > clause.matches('}').count();

    let (mut candidates, takes_enter) = match before.chars().next_back() {
        _ if typed.starts_with(|c: char| c.is_ascii_digit() || c == '-') => return None,
        _ if in_macro => (macros(workspace), false),
        _ if typed.starts_with('#') => {
            let suffix = |name| if name == "#EndMacro" { "" } else { "(" };
            (
                DIRECTIVES.iter().map(|word| candidate(word.name, suffix(word.name), word.help)).collect(),
                false,
            )
        }
        Some('$') => (declared(workspace, &["stateVariables"], "A state variable."), false),
        Some('~') => (declared(workspace, &["neighborPorts"], "A neighbour port."), false),
        Some('@') if key == "components" => {
            let sections = workspace.document.loaded().into_iter().flat_map(|loaded| &loaded.tree.sections);
            let written = sections.filter(|section| section.is_atomic()).map(|section| section.name.as_str());
            (
                written
                    .chain(workspace.kinds.names())
                    .map(|kind| candidate(kind, "", "An atomic model."))
                    .collect(),
                false,
            )
        }
        Some('@') => (sections(workspace), false),
        Some('[') if before.trim() == "[" => {
            (declared(workspace, &["components", "localTransition", "else"], "Named above."), false)
        }
        _ if before.trim().is_empty() && !in_braces => {
            (KEYS.iter().map(|key| candidate(key.name, " : ", key.help)).collect(), true)
        }
        _ => (values(workspace, &key), key == "rule" && in_braces && typed.len() > 1),
    };
    candidates.retain(|candidate| {
        let name = candidate.name.to_lowercase();
        name.starts_with(&typed) || (typed.len() >= 3 && name.contains(&typed))
    });
    candidates.sort_by_cached_key(|candidate| !candidate.name.to_lowercase().starts_with(&typed));
    let range = caret - (line.len() - before.len())..caret;
    if !candidates.is_empty() { Some(Completion { range, candidates, chosen: 0, takes_enter }) } else { None }
}

fn values(workspace: &Workspace, key: &str) -> Vec<Candidate> {
    let mut own = own_names(workspace, key);
    if is_of_atomics(key) {
        let suffix = |word: &AtomicWord| if word.arity() > 0 { "(" } else { "" };
        own.extend(ATOMIC_WORDS.iter().map(|word| candidate(word.name(), suffix(word), word.help)));
    }
    let key = if holds_formulas(key) { "rule" } else { key };
    let words =
        KEYWORDS.iter().filter(|word| word.key == key).map(|word| candidate(word.name, "", word.help));
    let others = match key {
        "rule" => {
            let suffix = |arity| if arity > 0 { "(" } else { "" };
            let functions = BUILTINS.iter().map(|known| {
                candidate(known.name(), suffix(known.arity()), format!("{}: {}", known.signature, known.help))
            });
            let sums = SUM_WORDS.iter().map(|(signature, help)| match signature.split_once('(') {
                Some((name, _)) => candidate(name, "(", format!("{signature}: {help}")),
                None => candidate(signature, "", help.to_string()),
            });
            functions.chain(sums).chain(declared(workspace, &["in", "out"], "A port.")).collect()
        }
        "localtransition"
        | "confluenttransition"
        | "portintransition"
        | "zone"
        | "else"
        | "components"
        | "select" => sections(workspace),
        "link" => declared(workspace, &["in", "out"], "A port."),
        _ => vec![],
    };
    own.into_iter().chain(words).chain(others).collect()
}

/// The model's parameters and states and, where they can be read, its measures and the totals.
fn own_names(workspace: &Workspace, key: &str) -> Vec<Candidate> {
    let takes_numbers = holds_formulas(key)
        || ["dim", "width", "height", "quantum", "bordervalue", "value", "mean"].contains(&key);
    let Some(model) = workspace.document.runnable().map(|runnable| &runnable.model).filter(|_| takes_numbers)
    else {
        return vec![];
    };
    let parameters = model.parameters.iter().filter(|known| known.origin == crate::model::Origin::Clause);
    let mut names: Vec<_> =
        parameters.map(|known| candidate(&known.name, "", format!("A parameter. {}", known.help))).collect();
    for state in model.spaces.iter().flat_map(|space| &space.states).take(1000) {
        if let Some(name) = state.name.as_ref().filter(|name| names.iter().all(|known| known.name != **name))
        {
            names.push(candidate(name, "", format!("The state {}.", state.value)));
        }
    }
    if key == "measure" || key == "stop" || key == "assert" {
        names.extend(
            model
                .measures
                .iter()
                .map(|known| candidate(&known.name, "", format!("A measure. {}", known.help))),
        );
        names.extend(TotalKind::ALL.map(|total| candidate(total.name(), "(", total.help())));
    }
    names
}

fn sections(workspace: &Workspace) -> Vec<Candidate> {
    let sections = workspace.document.loaded().into_iter().flat_map(|loaded| &loaded.tree.sections);
    sections.map(|section| candidate(&section.name, "", help::describe(section))).collect()
}

fn macros(workspace: &Workspace) -> Vec<Candidate> {
    let Some(loaded) = workspace.document.loaded() else { return vec![] };
    loaded
        .tree
        .macros
        .iter()
        .map(|known| candidate(&known.name, ")", help::macro_text(&loaded.sources, known)))
        .collect()
}

/// The names that clauses with these keys list. The tree has them even while the model has errors.
fn declared(workspace: &Workspace, keys: &[&str], help: &str) -> Vec<Candidate> {
    let sections = workspace.document.loaded().into_iter().flat_map(|loaded| &loaded.tree.sections);
    let clauses = sections.flat_map(|section| keys.iter().flat_map(|key| section.all(key)));
    let names: std::collections::BTreeSet<&str> =
        clauses.flat_map(Clause::words).filter_map(|word| word.text.split('@').next()).collect();
    names.into_iter().map(|name| candidate(name, "", help)).collect()
}

pub fn show(editor: &Editor, ui: &Ui, caret: Rect, advance: f32, out: &mut Commands) {
    const ROOM: f32 = 250.0;
    let Some(open) = &editor.completion else { return };
    let fits_below = caret.bottom() + ROOM < ui.ctx().content_rect().bottom();
    let (pivot, corner) = if fits_below {
        (Align2::LEFT_TOP, caret.left_bottom())
    } else {
        (Align2::LEFT_BOTTOM, caret.left_top())
    };
    let area = Area::new(Id::unique("completion")).order(Order::Foreground).fade_in(false).pivot(pivot);
    area.fixed_pos(corner - vec2(advance * open.range.len() as f32 + 11.0, 0.0)).show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).inner_margin(4).show(ui, |ui| {
            ui.set_width(300.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().interact_size.y = 19.0;
            ui.spacing_mut().button_padding.y = 1.0;
            let first = (open.chosen + 1).saturating_sub(MOST_SHOWN);
            for (index, candidate) in open.candidates.iter().enumerate().skip(first).take(MOST_SHOWN) {
                let is_chosen = index == open.chosen;
                let row = Button::selectable(is_chosen, RichText::new(&candidate.name).monospace())
                    .truncate()
                    .sense(Sense::CLICK);
                let row = row.right_text(RichText::new(if is_chosen { "Tab" } else { "" }).small().weak());
                // On the press, since the click would take the focus from the text and close the list.
                if ui.add(row.min_size(vec2(300.0, 0.0))).is_pointer_button_down_on() {
                    out.push(super::Command::Complete(Command::Accept(index)));
                }
            }
            ui.separator();
            Frame::new().inner_margin(vec2(7.0, 2.0)).show(ui, |ui| {
                ui.label(
                    RichText::new(&open.candidates[open.chosen].help)
                        .size(12.0)
                        .color(theme::colours(ui).weak),
                );
            });
        });
    });
}
