//! The editor's right-click menus.

use super::{Editor, current, marks};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::document::{self, Buffer, Change, EventFile, has_extension};
use crate::studio::workspace::{Command, MenuTarget, Workspace, debugger};

/// With the fixes and the breakpoint at `offset`.
pub fn of_text(editor: &Editor, workspace: &Workspace, offset: usize) -> ContextMenu {
    let buffer = current(editor, workspace).0;
    let mut entries = Vec::new();
    for (range, (sources, finding)) in marks::findings(editor, workspace) {
        if (range.start..=range.end).contains(&offset) {
            for fix in &finding.fixes {
                entries.push(Entry::new(fix.label().replace('`', ""), Change::fix(sources, fix)));
            }
        }
    }
    if let Some(number) = super::numbers::Naming::number(editor, workspace, offset) {
        let title = format!("Make {} a parameter…", &buffer.text()[number.clone()]);
        let select = super::Command::Select(super::Selection::at(number.start));
        entries.push(Entry::new(
            title,
            Command::Many(vec![select.into(), super::Command::MakeParameter.into()]),
        ));
    }
    let line = buffer.line_of(offset);
    if let Some(rules) = marks::rules(editor, workspace, &buffer.line(line)).remove(&line) {
        let stops = rules.iter().any(|&(owner, rule)| debugger::has_breakpoint(workspace, owner, rule));
        let mut toggles = Vec::new();
        for (owner, rule) in rules {
            if debugger::has_breakpoint(workspace, owner, rule) == stops {
                toggles.push(debugger::toggle_breakpoint(workspace, owner, rule));
            }
        }
        entries.push(Entry::new("Stop when this rule fires", Command::Many(toggles)).checked(stops));
    }
    ContextMenu::new(format!("Line {}", line + 1)).group(entries).at(MenuTarget::Text)
}

pub fn of_file_tab(workspace: &Workspace, buffer: &Buffer) -> ContextMenu {
    let document = &workspace.document;
    let path = &buffer.path;
    let mut entries = Vec::new();
    if has_extension(path, "pal") {
        let is_used = document.palette().is_some_and(|palette| palette.path == *path);
        entries.push(
            Entry::new("Use as the palette", document::Command::UsePalette(path.clone())).checked(is_used),
        );
    } else if has_extension(path, "ev") {
        let is_used = document.events_path() == Some(path);
        let choice = if is_used { EventFile::None } else { EventFile::Chosen(path.clone()) };
        entries.push(
            Entry::new("Use as the external events", document::Command::UseEvents(choice)).checked(is_used),
        );
    }
    ContextMenu::new(buffer.name())
        .group(entries)
        .copying("Copy the path", path.display())
        .at(MenuTarget::FileTab)
}
