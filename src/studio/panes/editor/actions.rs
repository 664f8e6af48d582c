//! The editor's part of the menus.

use egui::{Key, Modifiers, ViewportCommand};

use super::find::{self, Mode};
use super::typing::Typing;
use super::{Command, Editor, completion, current, marks};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::{self, Action, Menu, MenuTarget, PaneId, Screen, Workspace, layout};

pub fn actions(editor: &Editor, workspace: &Workspace, table: &mut Vec<Action>) {
    const CTRL: Modifiers = Modifiers::COMMAND;
    const NONE: Modifiers = Modifiers::NONE;
    let is_open = workspace.layout.screen == Screen::Workbench;
    let edit = |group, title: &str, command: Command| {
        Action::new(Menu::Edit, group, title, command).enabled(is_open)
    };
    let in_text = |title: &str, command: Command| {
        let focus = layout::Command::Focus(PaneId::EDITOR).into();
        Action::new(Menu::Edit, 40, title, workspace::Command::Many(vec![focus, command.into()]))
            .enabled(is_open)
    };
    let open = |mode| Command::Find(find::Command::Open(mode));
    let step = |forward| Command::Find(find::Command::Step { forward });
    let has_query = is_open && editor.find.has_query();
    table.extend([
        edit(20, "Cut", Command::Clipboard(ViewportCommand::RequestCut))
            .key_read_by_pane(CTRL, Key::X)
            .at(MenuTarget::Text),
        edit(20, "Copy", Command::Clipboard(ViewportCommand::RequestCopy))
            .key_read_by_pane(CTRL, Key::C)
            .at(MenuTarget::Text),
        edit(20, "Paste", Command::Clipboard(ViewportCommand::RequestPaste))
            .key_read_by_pane(CTRL, Key::V)
            .at(MenuTarget::Text),
        edit(20, "Select all", Command::SelectAll).key_read_by_pane(CTRL, Key::A).at(MenuTarget::Text),
        edit(30, "Find…", open(Mode::Find)).key(CTRL, Key::F).at(MenuTarget::Text),
        // On macOS, Cmd+H hides a program.
        match workspace.ctx.os() {
            egui::os::OperatingSystem::Mac => {
                edit(30, "Replace…", open(Mode::Replace)).key(CTRL | Modifiers::SHIFT, Key::F)
            }
            _ => edit(30, "Replace…", open(Mode::Replace)).key(CTRL, Key::H),
        },
        edit(30, "Find next", step(true)).key(NONE, Key::F3).enabled(has_query),
        edit(30, "Find previous", step(false)).key(Modifiers::SHIFT, Key::F3).enabled(has_query),
        edit(30, "Line…", open(Mode::Line)).key(CTRL, Key::G).submenu("Go to"),
        edit(30, "Definition", Command::GoToDefinition)
            .key(NONE, Key::F12)
            .submenu("Go to")
            .at(MenuTarget::Text),
        edit(30, "Next finding in this file", Command::GoToNextFinding).key(CTRL, Key::E).submenu("Go to"),
        in_text("Toggle comment", Command::Type(Typing::ToggleComment))
            .key(CTRL, Key::Slash)
            .at(MenuTarget::Text),
        in_text("Complete the word", Command::Complete(completion::Command::Open)).key(CTRL, Key::Space),
    ]);
    for (title, key, down) in
        [("Move the line up", Key::ArrowUp, false), ("Move the line down", Key::ArrowDown, true)]
    {
        table.push(
            in_text(title, Command::Type(Typing::MoveLines { down })).key_read_by_pane(Modifiers::ALT, key),
        );
    }

    let caret = current(editor, workspace).1.caret;
    let is_on_number = super::numbers::Naming::number(editor, workspace, caret).is_some();
    table.push(
        edit(40, "Make this number a parameter…", Command::MakeParameter).enabled(is_open && is_on_number),
    );
    let at_caret = marks::findings(editor, workspace)
        .into_iter()
        .filter(|(range, _)| (range.start..=range.end).contains(&caret));
    let fix =
        at_caret.into_iter().find_map(|(_, (sources, finding))| Some((sources, finding.fixes.first()?)));
    let change =
        fix.map_or(Change::new("fix"), |(sources, fix)| Change::new("fix").edits(sources, fix.edits.clone()));
    let in_sight =
        workspace::Command::Many(vec![layout::Command::Focus(PaneId::EDITOR).into(), change.into()]);
    table.push(
        Action::new(Menu::Edit, 40, "Apply the fix at the caret", in_sight)
            .key(CTRL, Key::Period)
            .enabled(is_open && fix.is_some()),
    );
}
