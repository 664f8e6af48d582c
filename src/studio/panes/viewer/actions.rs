//! The viewer's entries in the menus.

use egui::{Key, Modifiers};

use super::toolbar::channel_title;
use super::{Command, Viewer, export};
use crate::studio::workspace::files::Choice;
use crate::studio::workspace::view::{self, Mode, Overlay, SpaceView, log, space_names};
use crate::studio::workspace::{Action, Menu, Workspace};

const ZOOM_STEP: f64 = 1.5;

pub fn actions(viewer: &Viewer, workspace: &Workspace, table: &mut Vec<Action>) {
    let replay = Choice::open("Replay a log of CD++ or Cadmium", &["log", "log1", "csv"], log::Command::Open);
    table.push(Action::new(Menu::File, 50, "Replay a log…", replay));
    if let Some(log) = &workspace.view.log {
        log::actions(log, table);
    }
    let space_view = SpaceView::of(workspace);
    let png =
        Choice::save("Export a PNG", export::file_for(workspace, "png"), &["png"], export::Command::Png);
    let view = |title, command, key| Action::new(Menu::View, 10, title, command).key(Modifiers::NONE, key);
    let exports = [
        Action::new(Menu::File, 52, "Export the view as a figure…", Command::Figure { is_strip: false }),
        Action::new(Menu::File, 52, "Export a strip of times…", Command::Figure { is_strip: true }),
        Action::new(Menu::File, 52, "Export the view as PNG…", png),
        Action::new(Menu::File, 52, "Export the run as GIF…", export::Command::AskAboutGif),
    ];
    table.extend(
        exports.map(|action| action.enabled(space_view.is_some() && !viewer.export.worker.is_busy())),
    );
    let always = [
        view("Fit the cells", Command::Fit, Key::F),
        view("Zoom in on the cells", Command::Zoom(ZOOM_STEP), Key::Plus),
        view("Zoom out from the cells", Command::Zoom(1.0 / ZOOM_STEP), Key::Minus),
        Action::new(Menu::View, 30, "Edit the colours…", Command::EditColours(true)),
    ];
    table.extend(always.map(|action| action.enabled(space_view.is_some())));
    if let Some(space_view) = space_view {
        choices(workspace, &space_view, table);
    }
}

fn choices(workspace: &Workspace, space_view: &SpaceView, table: &mut Vec<Action>) {
    let mut add = |submenu, title: &str, command: view::Command, is_on| {
        table.push(Action::new(Menu::View, 20, title, command).submenu(submenu).checked(is_on));
    };
    for mode in Mode::ALL.into_iter().filter(|mode| space_view.allows(*mode)) {
        add(
            "Show as",
            mode.title(),
            space_view.change(|settings| settings.mode = Some(mode)),
            space_view.mode == mode,
        );
    }
    // A model may have thousands of these; the toolbar lists them all.
    const MOST: usize = 32;
    let spaces = space_names(workspace);
    let channels = space_view.channels();
    if spaces.len() > 1 {
        for (index, name) in spaces.iter().enumerate().take(MOST) {
            add(
                "Cell space",
                name,
                space_view.change(|settings| settings.space = Some(name.to_string())),
                index == space_view.space,
            );
        }
    }
    if channels.len() > 1 {
        for (channel, name) in channels.iter().take(MOST) {
            add(
                "Port or variable",
                channel_title(name),
                space_view.show_channel(name),
                *channel == space_view.channel,
            );
        }
    }
    for overlay in Overlay::ALL {
        add(
            "Overlays",
            overlay.title(),
            space_view.toggle(overlay),
            space_view.settings.overlays.contains(&overlay),
        );
    }
    add(
        "Overlays",
        "Values in cells",
        space_view.change(|settings| settings.hides_values ^= true),
        !space_view.settings.hides_values,
    );

    let has_others = (2..=view::MOST_SPACES).contains(&space_names(workspace).len());
    let toggle = space_view.change(|settings| settings.hides_other_spaces ^= true);
    let others = Action::new(Menu::View, 20, super::toolbar::OTHER_SPACES, toggle);
    table.push(others.checked(!space_view.settings.hides_other_spaces).enabled(has_others));

    let axis = space_view.slice.other_axes().find(|axis| space_view.lattice.size[*axis] > 1);
    for (title, key, step) in [("Next slice", Key::CloseBracket, 1), ("Previous slice", Key::OpenBracket, -1)]
    {
        let next = axis.map(|axis| (axis, space_view.slice.through[axis] + step));
        let next = next.filter(|(axis, at)| (0..space_view.lattice.size[*axis] as i32).contains(at));
        let command =
            next.map_or_else(|| space_view.change(|_| {}), |(axis, at)| space_view.cut_through(axis, at));
        let is_enabled = next.is_some() && space_view.mode == Mode::Slice;
        table.push(Action::new(Menu::View, 10, title, command).key(Modifiers::NONE, key).enabled(is_enabled));
    }
}
