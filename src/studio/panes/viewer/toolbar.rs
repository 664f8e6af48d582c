//! The controls above the picture: what to show, and which slice of it.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, ComboBox, Layout, PopupCloseBehavior, Rect, Slider, Ui};

use super::{Command, Viewer};
use crate::render::Palette;
use crate::studio::widgets;
use crate::studio::widgets::icons::{self, Pen, square};
use crate::studio::workspace::view::{self, Cut, Mode, Overlay, SpaceView, axis_name, space_names};
use crate::studio::workspace::{Commands, Workspace};

pub const OTHER_SPACES: &str = "Show the other cell spaces too";

/// Returns the index of the option that was just chosen.
fn choice(ui: &mut Ui, label: &str, options: &[String], current: usize) -> Option<usize> {
    let mut chosen = None;
    let combo =
        ComboBox::from_id_salt(label).width(40.0).selected_text(&options[current]).show_ui(ui, |ui| {
            for (index, option) in options.iter().enumerate() {
                if ui.selectable_label(index == current, option).clicked() {
                    chosen = Some(index);
                }
            }
        });
    widgets::labelled(combo.response, label).on_hover_text(label);
    chosen
}

pub fn channel_title(name: &str) -> &str {
    if name.is_empty() { "value" } else { name }
}

/// Returns the room that is left in its first row.
pub fn show(
    viewer: &Viewer,
    workspace: &Workspace,
    ui: &mut Ui,
    space_view: &SpaceView,
    palette: &Palette,
    out: &mut Commands,
) -> Rect {
    let mut room = Rect::NOTHING;
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.horizontal_wrapped(|ui| {
        subject(workspace, ui, space_view, out);
        let modes: Vec<Mode> = Mode::ALL.into_iter().filter(|mode| space_view.allows(*mode)).collect();
        ui.spacing_mut().item_spacing.x = 2.0;
        for &mode in modes.iter().filter(|_| modes.len() > 1) {
            if icons::toggle(ui, mode.title(), space_view.mode == mode, |pen| mode_icon(pen, mode)).clicked()
            {
                out.push(space_view.change(|settings| settings.mode = Some(mode)));
            }
        }
        if ui.available_size_before_wrap().x < 130.0 {
            ui.end_row();
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if icons::button(ui, "Fit the view (F)", fit_icon).clicked() {
                out.push(Command::Fit);
            }
            if icons::toggle(ui, "Edit the colours", viewer.palette_editor.is_open, colours_icon).clicked() {
                out.push(Command::EditColours(!viewer.palette_editor.is_open));
            }
            if space_view.run.is_some() && space_view.mode != Mode::Voxels {
                overlays(ui, space_view, out);
            }
            room = ui.available_rect_before_wrap();
        });
    });
    if space_view.lattice.dimensions() > 2 && space_view.mode != Mode::SpaceTime {
        ui.horizontal_wrapped(|ui| slices(ui, space_view, palette, out));
    }
    room
}

fn subject(workspace: &Workspace, ui: &mut Ui, space_view: &SpaceView, out: &mut Commands) {
    let spaces: Vec<String> = space_names(workspace).into_iter().map(String::from).collect();
    if spaces.len() == 1 {
        ui.strong(crate::source::shorten(space_view.name));
    } else if let Some(space) = choice(ui, "Cell space", &spaces, space_view.space) {
        out.push(space_view.change(|settings| settings.space = Some(spaces[space].clone())));
    }
    if space_view.run.is_some() && (2..=view::MOST_SPACES).contains(&spaces.len()) {
        let is_on = !space_view.settings.hides_other_spaces;
        if icons::toggle(ui, OTHER_SPACES, is_on, spaces_icon).clicked() {
            out.push(space_view.change(|settings| settings.hides_other_spaces = is_on));
        }
    }
    ui.weak(space_view.lattice.size_in_words());
    let channels = space_view.channels();
    if channels.len() > 1 {
        let titles: Vec<String> = channels.iter().map(|(_, name)| channel_title(name).into()).collect();
        let current = channels.iter().position(|(channel, _)| *channel == space_view.channel).unwrap_or(0);
        if let Some(channel) = choice(ui, "Port or variable", &titles, current) {
            out.push(space_view.show_channel(&channels[channel].1));
        }
    }
    let items: Vec<String> = (0..space_view.items()).map(|item| format!("item {item}")).collect();
    if items.len() > 1
        && let Some(item) = choice(ui, "Tuple item", &items, space_view.item)
    {
        out.push(space_view.change(|settings| (settings.item, settings.voxels.hidden) = (item, None)));
    }
}

fn overlays(ui: &mut Ui, space_view: &SpaceView, out: &mut Commands) {
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new("Overlays").config(stays_open).ui(ui, |ui| {
        for overlay in Overlay::ALL {
            if ui.checkbox(&mut space_view.settings.overlays.contains(&overlay), overlay.title()).changed() {
                out.push(space_view.toggle(overlay));
            }
        }
        ui.separator();
        if ui.checkbox(&mut !space_view.settings.hides_values, "Values in cells").changed() {
            out.push(space_view.change(|settings| settings.hides_values ^= true));
        }
    });
}

fn slices(ui: &mut Ui, space_view: &SpaceView, palette: &Palette, out: &mut Commands) {
    let names: Vec<String> = (0..space_view.lattice.dimensions()).map(axis_name).collect();
    for (side, (arrow, label)) in
        [("↓", "Axis that runs down"), ("→", "Axis that runs across")].into_iter().enumerate()
    {
        let titles: Vec<String> = names.iter().map(|name| format!("{arrow} {name}")).collect();
        if let Some(axis) = choice(ui, label, &titles, space_view.slice.axes[side]) {
            let mut axes = space_view.slice.axes;
            if axes[1 - side] == axis {
                axes.swap(0, 1);
            }
            axes[side] = axis;
            out.push(space_view.change(|settings| settings.axes = Some(axes)));
        }
    }
    let mut others: Vec<usize> = space_view.slice.other_axes().collect();
    if space_view.mode == Mode::Voxels {
        let titles: Vec<String> = others.iter().map(|axis| format!("↑ {}", names[*axis])).collect();
        let current = others.iter().position(|axis| *axis == space_view.upright()).unwrap_or(0);
        if others.len() > 1
            && let Some(other) = choice(ui, "Axis that runs up", &titles, current)
        {
            out.push(space_view.change(|settings| settings.voxels.upright = Some(others[other])));
        }
        others.remove(current);
        together(ui, 270.0, |ui| cut(ui, space_view, palette, out));
    }
    for axis in others
        .into_iter()
        .filter(|axis| space_view.mode != Mode::AllSlices && space_view.lattice.size[*axis] > 1)
    {
        together(ui, 175.0, |ui| {
            ui.weak(&names[axis]);
            if let Some(at) = slider(
                ui,
                &format!("Slice of {}", names[axis]),
                space_view.slice.through[axis] as usize,
                space_view.lattice.size[axis],
            ) {
                out.push(space_view.cut_through(axis, at as i32));
            }
        });
    }
}

/// Keeps widgets of about this width on one line of a row that wraps.
fn together(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui)) {
    if ui.available_size_before_wrap().x < width {
        ui.end_row();
    }
    contents(ui);
}

fn slider(ui: &mut Ui, label: &str, mut at: usize, size: usize) -> Option<usize> {
    ui.spacing_mut().slider_width = 100.0;
    let response = widgets::labelled(
        ui.add(Slider::new(&mut at, 0..=size - 1).show_value(false).smart_aim(false)),
        label,
    );
    ui.monospace(format!("{at:<0$}", (size - 1).to_string().len()));
    if response.changed() { Some(at) } else { None }
}

fn cut(ui: &mut Ui, space_view: &SpaceView, palette: &Palette, out: &mut Commands) {
    let mut cut = space_view.cut(palette);
    let size = &space_view.lattice.size;
    let axes = [space_view.slice.axes[0], space_view.slice.axes[1], space_view.upright()];
    let current = axes.iter().position(|axis| *axis == cut.axis).unwrap_or(0);
    if let Some(along) =
        choice(ui, "Axis of the cut", &axes.map(|axis| format!("cut {}", axis_name(axis))), current)
    {
        cut = Cut { axis: axes[along], at: size[axes[along]] / 2, ..cut };
    }
    cut.at = slider(ui, "Cut plane", cut.at, size[cut.axis]).unwrap_or(cut.at);
    cut.keeps_high ^= icons::toggle(ui, "Keep the other side", cut.keeps_high, swap_icon).clicked();
    if cut != space_view.cut(palette) {
        out.push(space_view.change(|settings| settings.voxels.cut = Some(cut)));
    }
}

fn mode_icon(pen: &Pen, mode: Mode) {
    match mode {
        Mode::Slice => square(pen, [2.5, 2.5], 11.0),
        Mode::AllSlices => {
            for at in [[2.0, 2.0], [9.5, 2.0], [2.0, 9.5], [9.5, 9.5]] {
                square(pen, at, 4.5);
            }
        }
        Mode::SpaceTime => {
            for (y, half) in [(3.0, 1.0), (6.4, 2.8), (9.8, 4.6), (13.2, 6.4)] {
                pen.line(&[[8.0 - half, y], [8.0 + half, y]]);
            }
        }
        Mode::Voxels => {
            pen.outline(&[[8.0, 1.5], [14.0, 4.5], [14.0, 11.5], [8.0, 14.5], [2.0, 11.5], [2.0, 4.5]]);
            pen.line(&[[2.0, 4.5], [8.0, 7.5], [14.0, 4.5]]);
            pen.line(&[[8.0, 7.5], [8.0, 14.5]]);
        }
    }
}

fn fit_icon(pen: &Pen) {
    for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
        pen.line(&[
            [8.0 + 5.5 * x, 8.0 + 2.0 * y],
            [8.0 + 5.5 * x, 8.0 + 5.5 * y],
            [8.0 + 2.0 * x, 8.0 + 5.5 * y],
        ]);
    }
}

fn colours_icon(pen: &Pen) {
    for centre in [[8.0, 5.2], [5.0, 10.4], [11.0, 10.4]] {
        pen.ring(centre, 3.7);
    }
}

fn swap_icon(pen: &Pen) {
    pen.line(&[[2.5, 5.5], [13.0, 5.5], [10.0, 2.5]]);
    pen.line(&[[13.5, 10.5], [3.0, 10.5], [6.0, 13.5]]);
}

fn spaces_icon(pen: &Pen) {
    for left in [1.5, 9.0] {
        pen.outline(&[[left, 4.0], [left + 5.5, 4.0], [left + 5.5, 12.0], [left, 12.0]]);
    }
}
