//! What a word in the text means, and where it is defined.

use std::sync::Arc;

use egui::{RichText, Ui};

use super::tokens::{self, Kind};
use super::{Editor, current, diagram};
use crate::model::{Key, Origin, Space};
use crate::rules::{AtomicWord, Builtin, TotalKind, sum_word};
use crate::source::{Diagnostic, Sources, Span};
use crate::studio::widgets::{self, icons, theme};
use crate::studio::workspace::Workspace;
use crate::studio::workspace::vocabulary::{DIRECTIVES, keyword};
use crate::syntax::{MacroDefinition, Section, same_name};
use crate::value::Value;

#[derive(Default)]
pub struct Help<'a> {
    pub title: String,
    pub text: String,
    /// An example, or the text of a macro.
    code: String,
    neighbour: Option<(&'a Space, Vec<i32>)>,
}

impl Help<'_> {
    fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), ..Self::default() }
    }
}

/// The space that the section at `offset` defines or gives rules to, or else the first.
pub fn space_at<'a>(editor: &Editor, workspace: &'a Workspace, offset: usize) -> Option<&'a Space> {
    let spaces = &workspace.document.runnable()?.model.spaces;
    if spaces.len() == 1 {
        return spaces.first();
    }
    let name = tokens::section_at(current(editor, workspace).0, offset).unwrap_or_default();
    let owns = |space: &&Space| {
        same_name(&space.name, name)
            || space.rules.sections.iter().any(|section| same_name(&section.name, name))
    };
    spaces.iter().find(owns).or(spaces.first())
}

fn macro_named<'a>(workspace: &'a Workspace, name: &str) -> Option<&'a MacroDefinition> {
    workspace
        .document
        .loaded()?
        .tree
        .macros
        .iter()
        .find(|definition| same_name(&definition.name, name.trim()))
}

/// The start of a macro's text.
pub fn macro_text(sources: &Sources, definition: &MacroDefinition) -> String {
    const MOST_LINES: usize = 10;
    const MOST_COLUMNS: usize = 160;
    let mut lines = sources.text(definition.body).lines().map(str::trim).filter(|line| !line.is_empty());
    let mut shown: Vec<&str> =
        lines.by_ref().take(MOST_LINES).map(|line| &line[..line.floor_char_boundary(MOST_COLUMNS)]).collect();
    shown.extend(lines.next().map(|_| "…"));
    shown.join("\n")
}

pub fn describe(section: &Section) -> String {
    let value = |key| section.first(key).map(|clause| crate::source::shorten(clause.value().text));
    match (
        value("dim").or_else(|| Some(format!("({},{})", value("height")?, value("width")?))),
        value("components"),
        section.rules.len(),
    ) {
        _ if section.is_atomic() => "An atomic model.".into(),
        (None, None, _) if let Some(file) = value("cells") => {
            format!("A cell space with the cells of {file}.")
        }
        (None, None, _) if let Some(file) = value("initialRaster") => {
            format!("A cell space as large as {file}.")
        }
        (Some(size), ..) => format!("A cell space of size {size}."),
        (_, Some(components), _) => format!("A coupled model of {components}."),
        (.., 0) => "A section with no rules.".into(),
        (.., 1) => "A section with one rule.".into(),
        (.., count) => format!("A section with {count} rules, of which the first true one fires."),
    }
}

pub fn at<'a>(editor: &Editor, workspace: &'a Workspace, offset: usize) -> Option<Help<'a>> {
    let buffer = Some(current(editor, workspace).0).filter(|buffer| !buffer.is_data())?;
    let token = tokens::at(buffer, offset)?;
    let word = &buffer.text()[token.range.clone()];
    let declared = |names: fn(&Space) -> &[String]| {
        Some(names(space_at(editor, workspace, offset)?).iter().any(|name| same_name(name, &word[1..])))
    };
    Some(match token.kind {
        Kind::Key => {
            let key = Key::named(word)?;
            let origin = if key.in_cdpp { "" } else { " CD++ does not have this clause." };
            Help {
                code: format!("{} : {}", key.name, key.example),
                ..Help::new(key.name, format!("{}{origin}", key.help))
            }
        }
        Kind::Function if let Some(total) = TotalKind::named(word) => {
            Help::new(total.signature(), total.help())
        }
        Kind::Function if let Some(own) = AtomicWord::named(word) => Help::new(own.signature, own.help),
        // A parameter or a state may be called `weight`.
        Kind::Function if let Some((signature, help)) = sum_word(word) => {
            own_name(editor, workspace, offset, word).map_or(Help::new(signature, help), |(help, _)| help)
        }
        Kind::Function => Builtin::named(word).map(|builtin| Help::new(builtin.signature, builtin.help))?,
        Kind::Keyword => {
            keyword(word, tokens::key_at(buffer, offset)).map(|known| Help::new(known.name, known.help))?
        }
        Kind::Directive => DIRECTIVES
            .iter()
            .find(|known| same_name(known.name, word))
            .map(|known| Help::new(known.name, known.help))?,
        Kind::Argument => {
            let code = macro_text(&workspace.document.loaded()?.sources, macro_named(workspace, word)?);
            Help { code, ..Help::new(word, "A macro.") }
        }
        Kind::Name if let Some((help, _)) = own_name(editor, workspace, offset, word) => help,
        Kind::Header | Kind::Name => {
            let section = workspace.document.loaded()?.tree.section(word.trim_matches(['[', ']', ' ']))?;
            Help::new(format!("[{}]", section.name), describe(section))
        }
        Kind::Variable if declared(|space| &space.variables)? => {
            Help::new(word, "A state variable, which only the cell itself can read.")
        }
        Kind::Port if declared(|space| &space.ports)? => {
            Help::new(word, "A neighbour port: a value that each cell shows its neighbours.")
        }
        Kind::Offset => {
            let (parts, _) = tokens::offset(word)?;
            let space =
                space_at(editor, workspace, offset).filter(|space| space.lattice.dimensions() == parts.len());
            let is_missing =
                space.is_some_and(|space| !space.neighbours.iter().any(|listed| listed[..] == parts[..]));
            let text =
                diagram::direction(&parts) + if is_missing { " It is not in the neighbourhood." } else { "" };
            Help { neighbour: space.map(|space| (space, parts)), ..Help::new(word, text) }
        }
        Kind::Number if word == "?" => {
            Help::new("?", "The undefined value, which is also what lies beyond an unwrapped border.")
        }
        Kind::Number if super::numbers::at(buffer, offset).is_some() => {
            let key = if workspace.ctx.os() == egui::os::OperatingSystem::Mac { "Cmd" } else { "Ctrl" };
            Help::new(word, format!("Drag it with {key} held, or right-click to make it a parameter."))
        }
        _ => return None,
    })
}

/// A parameter, a state or a measure, with the place that defines it.
fn own_name<'a>(
    editor: &Editor,
    workspace: &Workspace,
    offset: usize,
    name: &str,
) -> Option<(Help<'a>, Span)> {
    let loaded = workspace.document.loaded()?;
    if let Some(known) =
        loaded.parameters.iter().find(|known| same_name(&known.name, name) && known.origin == Origin::Clause)
    {
        let title = format!("{} = {}", known.name, Value::from(known.value));
        return Some((Help::new(title, format!("A parameter. {}", known.help)), known.span));
    }
    let space = space_at(editor, workspace, offset);
    if let Some(space) = space
        && let Some(value) = space.constants.value(name)
    {
        let clause = loaded.tree.section(&space.name)?.first("states")?;
        return Some((
            Help::new(format!("{name} = {value}"), format!("A state of [{}].", space.name)),
            clause.span,
        ));
    }
    let known = loaded.model.as_ref()?.measures.iter().find(|known| same_name(&known.name, name))?;
    let code = loaded.sources.text(known.formula.body.span).into();
    Some((Help { code, ..Help::new(&known.name, format!("A measure. {}", known.help)) }, known.span))
}

/// Where the section, macro or name at the caret is defined.
pub fn definition(editor: &Editor, workspace: &Workspace) -> Option<(Arc<Sources>, Span)> {
    let (buffer, selection) = current(editor, workspace);
    let loaded = workspace.document.loaded()?;
    let span = [selection.caret, selection.caret.saturating_sub(1)].into_iter().find_map(|offset| {
        let token = tokens::at(buffer, offset)?;
        let name = &buffer.text()[token.range];
        match token.kind {
            Kind::Argument => macro_named(workspace, name).map(|definition| definition.name_span),
            _ => own_name(editor, workspace, offset, name)
                .map(|(_, span)| span)
                .or(loaded.tree.section(name).map(Section::span)),
        }
    })?;
    Some((loaded.sources.clone(), span))
}

pub fn show(ui: &mut Ui, findings: &[&Diagnostic], help: Option<&Help>) {
    const MOST_FINDINGS: usize = 3;
    let colours = theme::colours(ui);
    ui.set_max_width(380.0);
    for finding in findings.iter().take(MOST_FINDINGS) {
        ui.horizontal_top(|ui| {
            icons::show(ui, colours.severity(finding.severity), icons::severity(finding.severity));
            ui.vertical(|ui| {
                ui.label(widgets::prose(ui, &finding.message, colours.text));
                for hint in &finding.hints {
                    ui.label(widgets::prose(ui, hint, colours.weak));
                }
                if let Some(fix) = finding.fixes.first() {
                    let keys = widgets::keys_text(
                        ui.ctx(),
                        egui::KeyboardShortcut::new(egui::Modifiers::COMMAND, egui::Key::Period),
                    );
                    ui.colored_label(
                        colours.accent,
                        format!("{}: click here, then press {keys}", fix.label()),
                    );
                }
            });
        });
    }
    let Some(help) = help else { return };
    if !findings.is_empty() {
        ui.separator();
    }
    ui.label(RichText::new(&help.title).monospace().color(colours.accent));
    ui.label(&help.text);
    if !help.code.is_empty() {
        ui.label(RichText::new(&help.code).monospace().weak());
    }
    if let Some((space, offset)) = &help.neighbour {
        diagram::show(ui, space, offset);
    }
}
