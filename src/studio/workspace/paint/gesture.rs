//! What a press, a drag and a release do with each tool.

use super::commit::{self, Stroke, Target};
use super::selection::{Motion, Selection};
use super::shapes::{self, Place};
use super::{Tool, blank, on_graph, value};
use crate::model::{Layout, Point};
use crate::random::Key;
use crate::render::Plane;
use crate::studio::workspace::Workspace;
use crate::studio::workspace::view::SpaceView;
use crate::value::{Column, Value};

pub struct Gesture {
    pub plane: Plane,
    /// Where it began, on the page of its plane.
    origin: [f64; 2],
    last: [f64; 2],
    pub stroke: Stroke,
    /// The selection as it was when it was taken up, if that is what is being dragged.
    carried: Option<Selection>,
}

/// A number painted on a tuple changes only the item on view.
pub fn painted(space_view: &SpaceView, column: &Column, cell: usize, value: &Value) -> (usize, Value) {
    let held = column.get(cell);
    if !held.is_tuple() || value.is_tuple() || space_view.item >= held.items().len() {
        return (cell, value.clone());
    }
    let mut items = held.items().to_vec();
    items[space_view.item] = value.number();
    (cell, Value::tuple(items))
}

/// Whether a random fill takes this cell. It holds through a drag, and differs from one fill to the next.
pub fn is_drawn(workspace: &Workspace, cell: usize) -> bool {
    Key::seed(workspace.paint.fills).with(cell as u64).unit() < workspace.paint.options.density
}

pub fn press(workspace: &mut Workspace, plane: Plane, point: [f64; 2]) {
    let Some(space_view) = SpaceView::of(workspace) else { return };
    let tool = workspace.paint.tool;
    let place = plane.locate(point);
    let column = commit::settled(workspace, &space_view);
    let graph = space_view.lattice.graph.as_deref();
    let pressed = graph.map_or(shapes::cell(&plane, place), |graph| graph.layout().cell_at(point));
    if tool == Tool::Picker {
        if let Some(value) = pressed.map(|cell| column.get(cell)) {
            workspace.apply(super::Command::PaintWith(value));
        }
        return;
    }
    if let Some(obstacle) = commit::obstacle(workspace, &space_view)
        && tool != Tool::Select
    {
        return workspace.notify(obstacle);
    }
    let is_under = |selection: &&Selection| {
        selection.plane == plane && selection.cells.iter().any(|(held, _)| *held == place)
    };
    let mut carried =
        workspace.paint.selection.as_ref().filter(|_| tool == Tool::Select).filter(is_under).cloned();
    if let Some(selection) = &mut carried {
        selection.refresh(&column);
    }
    let mut stroke = Stroke { target: Target::of(&space_view), cells: vec![] };
    if let Some(pressed) = pressed
        && tool == Tool::Fill
    {
        let value = value(workspace, &space_view);
        let held = column.get(pressed);
        let is_alike = |cell| column.get(cell) == held;
        let cells = match graph {
            Some(graph) => on_graph::flood(graph, pressed, is_alike),
            None => shapes::flood(&plane, place, is_alike)
                .into_iter()
                .filter_map(|place| shapes::cell(&plane, place))
                .collect(),
        };
        stroke.cells = cells.into_iter().map(|cell| painted(&space_view, &column, cell, &value)).collect();
    }
    workspace.paint.fills += u64::from(tool == Tool::Random);
    workspace.paint.selection = carried.clone();
    workspace.paint.gesture = Some(Gesture { plane, origin: point, last: point, stroke, carried });
    follow(workspace, point, true);
}

pub fn drag(workspace: &mut Workspace, point: [f64; 2]) {
    follow(workspace, point, false);
}

fn follow(workspace: &mut Workspace, point: [f64; 2], is_first: bool) {
    let Some(mut gesture) = workspace.paint.gesture.take() else { return };
    workspace.paint.version += 1;
    let Some(space_view) =
        SpaceView::of(workspace).filter(|space_view| Target::of(space_view) == gesture.stroke.target)
    else {
        return;
    };
    let plane = gesture.plane;
    let tool = workspace.paint.tool;
    let options = &workspace.paint.options;
    let start = plane.locate(gesture.origin);
    let place = plane.locate(point);
    let last = std::mem::replace(&mut gesture.last, point);
    let from = plane.locate(last);
    let corners = [start, place].map(|corner| shapes::clamped(&plane, corner));
    let value =
        if tool == Tool::Eraser { blank(workspace, &space_view) } else { value(workspace, &space_view) };
    let paint = |places: &mut dyn Iterator<Item = Place>| -> Vec<(usize, Value)> {
        let cells = places.filter_map(|place| shapes::cell(&plane, place));
        cells.map(|cell| painted(&space_view, space_view.column, cell, &value)).collect()
    };
    let cells = &mut gesture.stroke.cells;
    match (tool, &gesture.carried) {
        _ if let Some(graph) = &space_view.lattice.graph => {
            let line = [if tool.is_freehand() { last } else { gesture.origin }, point];
            if let Some(covered) = covered_on_graph(workspace, graph.layout(), line) {
                if !tool.is_freehand() {
                    cells.clear();
                }
                cells.extend(
                    covered.into_iter().map(|cell| painted(&space_view, space_view.column, cell, &value)),
                );
            }
        }
        _ if from == place && !is_first => {}
        (Tool::Pencil | Tool::Brush | Tool::Eraser, _) => {
            let mut places: Vec<Place> = shapes::line(&plane, from, place);
            places = places
                .into_iter()
                .flat_map(|place| shapes::disc(&plane, place, options.width(tool)))
                .collect();
            places.sort_unstable();
            places.dedup();
            cells.extend(paint(&mut places.into_iter()));
        }
        (Tool::Line, _) => *cells = paint(&mut shapes::line(&plane, start, place).into_iter()),
        (Tool::Rectangle, _) if options.is_filled => {
            *cells = paint(&mut shapes::rectangle(corners[0], corners[1]))
        }
        (Tool::Rectangle, _) => *cells = paint(&mut shapes::frame(corners[0], corners[1])),
        (Tool::Random, _) => {
            *cells = paint(&mut shapes::rectangle(corners[0], corners[1]));
            cells.retain(|(cell, _)| is_drawn(workspace, *cell));
        }
        (Tool::Select, Some(carried)) => {
            let [x, y] = plane.centre(start);
            let [to_x, to_y] = plane.centre(place);
            let mut moved = carried.clone();
            *cells = match carried.nearest_step([to_x - x, to_y - y]) {
                [0.0, 0.0] => vec![],
                step => moved.carry(
                    Motion::Shift(step),
                    &commit::settled(workspace, &space_view),
                    &blank(workspace, &space_view),
                ),
            };
            workspace.paint.selection = Some(moved);
        }
        // A mere click takes the selection away.
        (Tool::Select, None) if !is_first => {
            workspace.paint.selection =
                Some(Selection::of(plane, shapes::rectangle(corners[0], corners[1]), space_view.column));
        }
        (Tool::Select | Tool::Pointer | Tool::Fill | Tool::Picker, _) => {}
    }
    workspace.paint.gesture = Some(gesture);
}

/// `None` for a tool that does nothing as it is dragged.
fn covered_on_graph(workspace: &Workspace, layout: &Layout, drag: [Point; 2]) -> Option<Vec<usize>> {
    match workspace.paint.tool {
        tool @ (Tool::Pencil | Tool::Brush | Tool::Eraser | Tool::Line) => {
            Some(on_graph::line(layout, drag, workspace.paint.options.width(tool)))
        }
        Tool::Rectangle => Some(on_graph::rectangle(layout, drag)),
        Tool::Random => Some(
            on_graph::rectangle(layout, drag).into_iter().filter(|cell| is_drawn(workspace, *cell)).collect(),
        ),
        Tool::Select | Tool::Pointer | Tool::Fill | Tool::Picker => None,
    }
}

pub fn release(workspace: &mut Workspace) {
    let Some(Gesture { stroke, .. }) = workspace.paint.gesture.take() else { return };
    if !stroke.cells.is_empty()
        && SpaceView::of(workspace).is_some_and(|space_view| Target::of(&space_view) == stroke.target)
    {
        commit::paint(workspace, stroke.cells);
    }
}
