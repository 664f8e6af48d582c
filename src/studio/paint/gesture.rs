//! What a press, a drag and a release do with each tool.

use super::commit::{self, Stroke, Target};
use super::selection::{Motion, Selection};
use super::shapes::{self, Place};
use super::{Tool, blank, value};
use crate::random::Key;
use crate::render::Plane;
use crate::studio::Studio;
use crate::studio::viewer::Stage;
use crate::value::{Column, Value};

pub struct Gesture {
    pub plane: Plane,
    /// Where it began, on the page of its plane.
    origin: [f64; 2],
    last: Place,
    pub stroke: Stroke,
    /// The selection as it was when it was taken up, if that is what is being dragged.
    carried: Option<Selection>,
}

/// A number painted on a tuple changes only the item on view.
pub fn painted(stage: &Stage, column: &Column, cell: usize, value: &Value) -> (usize, Value) {
    let held = column.get(cell);
    if !held.is_tuple() || value.is_tuple() || stage.item >= held.items().len() {
        return (cell, value.clone());
    }
    let mut items = held.items().to_vec();
    items[stage.item] = value.number();
    (cell, Value::tuple(items))
}

/// Whether a random fill takes this cell. It holds through a drag, and differs from one fill to the next.
pub fn is_drawn(studio: &Studio, cell: usize) -> bool {
    Key::seed(studio.paint.fills).with(cell as u64).unit() < studio.paint.options.density
}

pub fn press(studio: &mut Studio, plane: Plane, point: [f64; 2]) {
    let Some(stage) = Stage::of(studio) else { return };
    let (tool, place, column) = (studio.paint.tool, plane.locate(point), commit::settled(studio, &stage));
    if tool == Tool::Picker {
        if let Some(value) = shapes::cell(&plane, place).map(|cell| column.get(cell)) {
            studio.apply(super::Command::PaintWith(value));
        }
        return;
    }
    if let Some(obstacle) = commit::obstacle(studio, &stage).filter(|_| tool != Tool::Select) {
        return studio.notify(obstacle);
    }
    let is_under = |selection: &&Selection| {
        selection.plane == plane && selection.cells.iter().any(|(held, _)| *held == place)
    };
    let mut carried =
        studio.paint.selection.as_ref().filter(|_| tool == Tool::Select).filter(is_under).cloned();
    carried.iter_mut().for_each(|selection| selection.refresh(&column));
    let mut stroke = Stroke { target: Target::of(&stage), cells: vec![] };
    if let Some(held) =
        shapes::cell(&plane, place).filter(|_| tool == Tool::Fill).map(|cell| column.get(cell))
    {
        let (value, places) =
            (value(studio, &stage), shapes::flood(&plane, place, |cell| column.get(cell) == held));
        let cells = places.into_iter().filter_map(|place| shapes::cell(&plane, place));
        stroke.cells = cells.map(|cell| painted(&stage, &column, cell, &value)).collect();
    }
    studio.paint.fills += u64::from(tool == Tool::Random);
    studio.paint.selection = carried.clone();
    studio.paint.gesture = Some(Gesture { plane, origin: point, last: place, stroke, carried });
    follow(studio, point, true);
}

pub fn drag(studio: &mut Studio, point: [f64; 2]) {
    follow(studio, point, false);
}

fn follow(studio: &mut Studio, point: [f64; 2], is_first: bool) {
    let Some(mut gesture) = studio.paint.gesture.take() else { return };
    studio.paint.version += 1;
    let Some(stage) = Stage::of(studio).filter(|stage| Target::of(stage) == gesture.stroke.target) else {
        return;
    };
    let (plane, tool, options) = (gesture.plane, studio.paint.tool, &studio.paint.options);
    let (start, place) = (plane.locate(gesture.origin), plane.locate(point));
    let from = std::mem::replace(&mut gesture.last, place);
    let corners = [start, place].map(|corner| shapes::clamped(&plane, corner));
    let value = if tool == Tool::Eraser { blank(studio, &stage) } else { value(studio, &stage) };
    let paint = |places: &mut dyn Iterator<Item = Place>| -> Vec<(usize, Value)> {
        let cells = places.filter_map(|place| shapes::cell(&plane, place));
        cells.map(|cell| painted(&stage, stage.column, cell, &value)).collect()
    };
    let cells = &mut gesture.stroke.cells;
    match (tool, &gesture.carried) {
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
            cells.retain(|(cell, _)| is_drawn(studio, *cell));
        }
        (Tool::Select, Some(carried)) => {
            let ([x, y], [to_x, to_y], mut moved) =
                (plane.centre(start), plane.centre(place), carried.clone());
            *cells = match carried.nearest_step([to_x - x, to_y - y]) {
                [0.0, 0.0] => vec![],
                step => {
                    moved.carry(Motion::Shift(step), &commit::settled(studio, &stage), &blank(studio, &stage))
                }
            };
            studio.paint.selection = Some(moved);
        }
        // A mere click takes the selection away.
        (Tool::Select, None) if !is_first => {
            studio.paint.selection =
                Some(Selection::of(plane, shapes::rectangle(corners[0], corners[1]), stage.column));
        }
        (Tool::Select | Tool::Pointer | Tool::Fill | Tool::Picker, _) => {}
    }
    studio.paint.gesture = Some(gesture);
}

pub fn release(studio: &mut Studio) {
    let Some(Gesture { stroke, .. }) = studio.paint.gesture.take() else { return };
    if !stroke.cells.is_empty() && Stage::of(studio).is_some_and(|stage| Target::of(&stage) == stroke.target)
    {
        commit::paint(studio, stroke.cells);
    }
}
