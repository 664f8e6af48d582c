//! Lays the pane out, and draws the cells of a flat view.

use egui::{
    Align2, EventFilter, FontId, Frame, Key, Margin, Modifiers, Panel, Rect, Response, Ui, UiBuilder, vec2,
};

use super::{Command, Viewer, menu, other_spaces, overlays, painting, toolbar, tools};
use crate::render::{Field, Palette};
use crate::studio::widgets::canvas::{Scene, Shown};
use crate::studio::widgets::{self, labels, legend, theme};
use crate::studio::workspace::view::{self, Mode, SpaceView};
use crate::studio::workspace::{Commands, PaneId, Workspace, layout, paint, run};

pub fn show(viewer: &mut Viewer, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(mut space_view) = SpaceView::of(workspace) else { return widgets::empty(ui, advice(workspace)) };
    space_view.column = paint::draft(workspace, &space_view).unwrap_or(space_view.column);
    let palette = space_view.palette(workspace);
    let bar = |panel: Panel, margin: Margin| {
        panel.resizable(false).show_separator_line(false).frame(Frame::new().inner_margin(margin))
    };
    let below = Margin { top: 2, ..Margin::ZERO };

    let pane = ui.available_rect_before_wrap();
    // In a child, so that a toolbar too wide for the pane does not widen what comes after it.
    let mut top = ui.new_child(UiBuilder::new().max_rect(pane));
    let room = toolbar::show(viewer, workspace, &mut top, &space_view, &palette, out);
    ui.advance_cursor_after_rect(pane.with_max_y(top.min_rect().bottom()));
    ui.spacing_mut().item_spacing.y = 2.0;
    let key_rows = if pane.height() < 260.0 { 1 } else { 2 };
    bar(Panel::bottom("legend"), below).show(ui, |ui| {
        // In one row, so that taking up a tool seldom moves the cells.
        ui.horizontal_wrapped(|ui| {
            if legend::show(workspace, ui, &space_view, &palette, key_rows, out) {
                out.push(Command::EditColours(true));
            }
            overlays::chips(ui, &space_view, out);
            tools::options(viewer, workspace, ui, &space_view, out);
        });
    });
    if paint::is_possible(&space_view) {
        bar(Panel::left("tools"), Margin::ZERO)
            .exact_size(tools::tools_width(ui))
            .show(ui, |ui| tools::tools(workspace, ui, &space_view, out));
    }

    let rect = other_spaces::show(viewer, workspace, ui, ui.available_rect_before_wrap(), &space_view, out);
    if rect.size().min_elem() < 24.0 {
        return;
    }
    let version = view::version(workspace);
    let (response, hovered) = match space_view.mode {
        Mode::Voxels => viewer.voxels.show(ui, rect, &space_view, &palette, version, out),
        _ => flat(viewer, workspace, ui, rect, &space_view, Look { palette: &palette, version }, out),
    };
    widgets::offer_menu(&response, out, || menu::of_picture(workspace, &space_view, hovered));
    if let Some(text) = hovered
        .or(space_view.selected.filter(|_| space_view.run.is_none()))
        .map(|cell| space_view.describe(cell))
    {
        let colour = theme::colours(ui).text;
        let line = ui.painter().layout_no_wrap(text.clone(), FontId::monospace(12.0), colour);
        if line.size().x + 16.0 < room.width() {
            ui.painter().galley(
                room.right_center() - line.size() * vec2(1.0, 0.5) - vec2(8.0, 0.0),
                line,
                colour,
            );
        } else {
            note(ui, rect, Align2::RIGHT_BOTTOM, &text, colour);
        }
    }
    if space_view.run.is_some() && workspace.document.is_out_of_date() {
        note(ui, rect, Align2::CENTER_BOTTOM, "Out of date: the text has errors", theme::colours(ui).warning);
    }
    if has_keys(workspace, &response) {
        move_selection(ui, &space_view, &response, out);
    }
}

fn advice(workspace: &Workspace) -> &'static str {
    match workspace.document.loaded() {
        Some(loaded) if workspace.document.runnable().is_none() && !loaded.salvaged.is_empty() => {
            "This model cannot run. Mend what Problems lists or, if it needs atomic models compiled into CD++, \
             choose File > Replay a log."
        }
        Some(_) if workspace.document.runnable().is_none() => {
            "The cells appear here once the model loads. Mend what Problems lists, or choose File > New model."
        }
        Some(_) if workspace.run.snapshot().is_some() => {
            "This model has no cell space. Its ports are in the timeline."
        }
        _ => "Loading…",
    }
}

struct Look<'a> {
    palette: &'a Palette,
    version: u64,
}

/// Returns the cell under the pointer too.
fn flat(
    viewer: &mut Viewer,
    workspace: &Workspace,
    ui: &mut Ui,
    rect: Rect,
    space_view: &SpaceView,
    Look { palette, version }: Look,
    out: &mut Commands,
) -> (Response, Option<usize>) {
    let cells = space_view.lattice.cells();
    let diagram = workspace
        .view
        .diagram
        .as_ref()
        .filter(|diagram| space_view.mode == Mode::SpaceTime && diagram.cells() == cells);
    let sheet =
        diagram.map_or_else(|| space_view.sheet(rect.aspect_ratio().into()), |diagram| diagram.sheet());
    let column = diagram.map_or(space_view.column, |diagram| &diagram.column);
    // Where the present begins.
    let first = column.len() - cells;

    let canvas = &mut viewer.canvas;
    canvas.row_times = diagram.map(|diagram| diagram.times.clone()).unwrap_or_default();
    canvas.hides_values = space_view.settings.hides_values;
    if let Some((panel, place)) = space_view
        .selected
        .filter(|_| std::mem::take(&mut viewer.reveals))
        .and_then(|cell| sheet.find(first + cell))
    {
        canvas.reveal(sheet.centre(panel, place));
    }
    let is_painting = paint::has_tool(workspace, space_view);
    let scene = Scene { sheet: &sheet, field: Field { column, item: space_view.item }, palette, version };
    let shown = canvas.show(ui, rect, "Cells", &scene, !is_painting);
    if space_view.mode == Mode::AllSlices {
        labels::captions(ui, &shown, |panel| {
            space_view.lattice.slice_name(space_view.slice.axes, sheet.plane(panel).start)
        });
    }
    overlays::draw(workspace, ui, space_view, palette, &shown, first);
    if let Some(cell) = space_view.selected {
        labels::selection(ui, &shown, first + cell);
    }
    painting::interact(workspace, ui, space_view, &shown, first, out);
    if !is_painting {
        point(ui, space_view, &shown, &canvas.row_times, out);
    }
    (shown.response, shown.hovered.and_then(|index| index.checked_sub(first)))
}

/// A click selects a cell. In a diagram, a double click goes to the time of its row too.
fn point(
    ui: &Ui,
    space_view: &SpaceView,
    shown: &Shown,
    row_times: &[crate::value::Time],
    out: &mut Commands,
) {
    let cells = space_view.lattice.cells();
    if let Some(index) = shown.hovered {
        shown.outline(index, (1.0, theme::colours(ui).text));
    }
    if shown.response.clicked() {
        out.push(view::Command::Select(shown.hovered.map(|index| index % cells)));
        if shown.hovered.is_some() {
            out.push(layout::Command::RevealBehind(PaneId::INSPECTOR, PaneId::GUIDE));
        }
    }
    let time = shown.hovered.and_then(|index| row_times.get(index / cells));
    if let Some(time) = time
        && shown.response.double_clicked()
        && space_view.run.is_some()
    {
        out.push(run::Command::Go(run::Move::to_time(*time)));
    }
}

fn note(ui: &Ui, rect: Rect, align: Align2, text: &str, colour: egui::Color32) {
    let colours = theme::colours(ui);
    let painter = ui.painter().with_clip_rect(rect);
    let galley = painter.layout_no_wrap(text.into(), FontId::monospace(12.0), colour);
    let pill = align.align_size_within_rect(galley.size() + vec2(14.0, 6.0), rect.shrink(4.0));
    painter.rect(pill, 5, colours.pane.gamma_multiply(0.94), (1.0, colours.border), egui::StrokeKind::Inside);
    painter.galley(pill.min + vec2(7.0, 3.0), galley, colour);
}

/// Whether keys that no shortcut took are meant for the picture.
pub fn has_keys(workspace: &Workspace, picture: &Response) -> bool {
    let is_free =
        workspace.ctx.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
    picture.has_focus()
        || (is_free
            && workspace.layout.focused == PaneId::VIEWER
            && !workspace.is_typing()
            && !workspace.ctx.any_popup_open())
}

/// The arrow keys move the selected cell, by ten with Shift.
fn move_selection(ui: &Ui, space_view: &SpaceView, picture: &Response, out: &mut Commands) {
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(picture.id, arrows));
    let mut steps = [0; 2];
    for (key, side, step) in
        [(Key::ArrowUp, 0, -1), (Key::ArrowDown, 0, 1), (Key::ArrowLeft, 1, -1), (Key::ArrowRight, 1, 1)]
    {
        for (modifiers, length) in [(Modifiers::SHIFT, 10), (Modifiers::NONE, 1)] {
            steps[side] +=
                step * length * ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) as isize;
        }
    }
    if steps != [0; 2] {
        let sheet = space_view.sheet(1.0);
        let cell = match space_view.selected.and_then(|cell| sheet.find(cell)) {
            Some((_, [_, cell])) if let Some(graph) = sheet.graph() => {
                let direction = [steps[1], steps[0]].map(|step| step.signum() as f64);
                graph.layout().next_to(cell as usize, direction).unwrap_or(cell as usize)
            }
            Some((panel, place)) => {
                let plane = sheet.plane(panel);
                let moved = |side: usize, count: usize| {
                    (place[side] as usize).saturating_add_signed(steps[side]).min(count - 1)
                };
                plane.index([moved(0, plane.rows), moved(1, plane.columns)])
            }
            None => sheet.plane(0).index([sheet.plane(0).rows / 2, sheet.plane(0).columns / 2]),
        };
        out.push(view::Command::Select(Some(cell)));
    }
}
