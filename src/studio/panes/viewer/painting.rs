//! Turns the pointer and the clipboard keys over the viewer into commands, and draws the tool and the selection.

use egui::{CursorIcon, Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, Stroke, Ui};

use crate::model::Tiling;
use crate::studio::widgets::canvas::Shown;
use crate::studio::widgets::theme;
use crate::studio::workspace::paint::editing::Edit;
use crate::studio::workspace::paint::selection::Selection;
use crate::studio::workspace::paint::{Command, Tool, has_tool, is_possible, shapes};
use crate::studio::workspace::view::{self, SpaceView};
use crate::studio::workspace::{Commands, Workspace};

/// `first` is the index on the sheet of the space's cell 0. In a diagram, the whole height stands for its last row.
pub fn interact(
    workspace: &Workspace,
    ui: &Ui,
    space_view: &SpaceView,
    shown: &Shown,
    first: usize,
    out: &mut Commands,
) {
    if !is_possible(space_view) {
        return;
    }
    let surface = Surface {
        shown,
        last_row: (first / space_view.lattice.cells()) as f64,
        is_line: space_view.mode == view::Mode::SpaceTime,
    };
    if let Some(selection) = &workspace.paint.selection {
        outline(ui, &surface, selection, workspace.paint.selection_bounds);
    }
    if super::picture::has_keys(workspace, &shown.response) {
        keys(workspace, ui, shown.hovered.map(|index| index % space_view.lattice.cells()), out);
    }
    if !has_tool(workspace, space_view) {
        return;
    }

    let is_ours = shown.response.contains_pointer() && !ui.ctx().any_popup_open();
    let mut panel =
        workspace.paint.gesture.as_ref().map(|gesture| surface.panel_of(gesture.plane.start).unwrap_or(0));
    let mut events = ui.input(|input| input.events.clone());
    // Freehand, every position of the pointer counts, so that a fast curve stays a curve. A shape needs only the last.
    if !workspace.paint.tool.is_freehand() {
        events.reverse();
        events.dedup_by(|a, b| matches!((a, b), (Event::PointerMoved(_), Event::PointerMoved(_))));
        events.reverse();
    }
    for event in events {
        match (event, panel) {
            (Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, .. }, None)
                if is_ours && shown.area.contains(pos) =>
            {
                let pressed = *panel.insert(shown.sheet.panel_at(shown.to_page(pos)));
                let plane =
                    if surface.is_line { space_view.sheet(1.0).plane(0) } else { shown.sheet.plane(pressed) };
                out.push(Command::Press(plane, surface.to_plane(pressed, pos)));
            }
            (Event::PointerMoved(pos), Some(panel)) => out.push(Command::Drag(surface.to_plane(panel, pos))),
            (Event::PointerButton { button: PointerButton::Primary, pressed: false, .. }, Some(_)) => {
                panel = None;
                out.push(Command::Release);
            }
            _ => {}
        }
    }
    if panel.is_some() && !ui.input(|input| input.pointer.primary_down()) {
        out.push(Command::Release);
    }
    if let Some(pointer) = shown.response.hover_pos().filter(|pointer| shown.area.contains(*pointer)) {
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        footprint(workspace, ui, &surface, pointer);
    }
}

/// Between the screen and the page of one plane.
struct Surface<'a> {
    shown: &'a Shown,
    is_line: bool,
    last_row: f64,
}

impl Surface<'_> {
    fn panel_of(&self, cell: usize) -> Option<usize> {
        self.shown.sheet.find(cell).map(|(panel, _)| panel)
    }

    fn to_plane(&self, panel: usize, position: Pos2) -> [f64; 2] {
        // Zoomed far out, a drag beyond the pane would span millions of cells that do not exist.
        let [x, y] = self.shown.to_page(position);
        let [left, top] = self.shown.sheet.origin(panel);
        let [width, height] = self.shown.sheet.extent();
        let near = |at: f64, length: f64| at.clamp(-length - 50.0, 2.0 * length + 50.0);
        [near(x - left, width), if self.is_line { 0.5 } else { near(y - top, height) }]
    }

    fn to_screen(&self, panel: usize, [x, y]: [f64; 2]) -> Pos2 {
        let [left, top] = self.shown.sheet.origin(panel);
        self.shown.to_screen([left + x, top + y + self.last_row])
    }
}

fn keys(workspace: &Workspace, ui: &Ui, hovered: Option<usize>, out: &mut Commands) {
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Copy => out.push(Edit::Copy),
            Event::Cut => out.push(Edit::Cut),
            Event::Paste(text) => out.push(Edit::Paste(text, hovered)),
            Event::Key { key: Key::A, pressed: true, modifiers, .. }
                if modifiers.matches_exact(Modifiers::COMMAND) =>
            {
                out.push(Edit::SelectAll)
            }
            Event::Key { key: Key::Escape, pressed: true, .. } if workspace.paint.tool != Tool::Pointer => {
                out.push(Command::LetGo)
            }
            _ => {}
        }
    }
}

fn outline(ui: &Ui, surface: &Surface, selection: &Selection, bounds: [[f64; 2]; 2]) {
    /// More cells than this are shown by their box alone.
    const MOST_TINTED: usize = 3000;
    let (Some(panel), painter, colours) =
        (surface.panel_of(selection.plane.start), &surface.shown.painter, theme::colours(ui))
    else {
        return;
    };
    let tint = colours.accent.gamma_multiply(0.2);
    let rect = Rect::from_two_pos(surface.to_screen(panel, bounds[0]), surface.to_screen(panel, bounds[1]));
    let rect = rect.intersect(surface.shown.area.expand(8.0));
    if selection.plane.tiling == Tiling::Square || selection.cells.len() > MOST_TINTED {
        painter.rect_filled(rect, 0, tint);
    } else {
        for (place, _) in &selection.cells {
            let corners = selection.plane.corners(*place).map(|corner| surface.to_screen(panel, corner));
            painter.add(Shape::convex_polygon(corners.collect(), tint, Stroke::NONE));
        }
    }
    if rect.is_positive() {
        let path =
            [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom(), rect.left_top()];
        painter.line(path.into(), (1.5, colours.canvas));
        painter.extend(Shape::dashed_line(&path, (1.5, colours.text), 5.0, 4.0));
    }
}

/// Shows which cells a press would touch.
fn footprint(workspace: &Workspace, ui: &Ui, surface: &Surface, pointer: Pos2) {
    let shown = surface.shown;
    let width = workspace.paint.options.width(workspace.paint.tool);
    let panel = shown.sheet.panel_at(shown.to_page(pointer));
    let plane = shown.sheet.plane(panel);
    let stroke = Stroke::new(1.0, theme::colours(ui).text);
    let place = plane.locate(surface.to_plane(panel, pointer));
    if width > 1 {
        let radius = (f64::from(width) / 2.0 * shown.camera.scale) as f32;
        let centre = if shown.sheet.graph().is_some() {
            pointer
        } else {
            surface.to_screen(panel, plane.centre(place))
        };
        shown.painter.circle_stroke(centre, radius, stroke);
    } else if shown.sheet.graph().is_some() {
        shown.hovered.into_iter().for_each(|cell| shown.outline(cell, stroke));
    } else if shapes::cell(&plane, place).is_some() {
        shown.painter.add(Shape::closed_line(
            plane.corners(place).map(|corner| surface.to_screen(panel, corner)).collect(),
            stroke,
        ));
    }
}
