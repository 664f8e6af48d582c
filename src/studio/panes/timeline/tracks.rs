//! Trajectories and messages. Where they are too dense to tell apart, each column of pixels shows their range.

use egui::{Align2, Color32, Mesh, Rangef, Rect, Shape, Stroke, pos2};

use super::figure::Drawing;
use crate::history::trace::{Lane, Step, Subject};
use crate::studio::widgets::theme;
use crate::studio::workspace::words;
use crate::value::{Moment, Value};

/// With less room than this for each, in points, things are not drawn one by one.
pub const CROWDED: f32 = 3.0;

/// How near the pointer must be to a thin thing.
pub const REACH: f32 = 5.0;

/// Those on screen, and the one before them.
pub fn visible<'a>(drawing: &Drawing, steps: &'a [Step]) -> &'a [Step] {
    let [from, to] = drawing.axis.times();
    let steps = &steps[..steps.partition_point(|step| step.at.time <= to)];
    &steps[steps.partition_point(|step| step.at.time < from).saturating_sub(1)..]
}

pub fn is_crowded(drawing: &Drawing, steps: &[Step], room: f32) -> bool {
    steps.len() as f32 * room > drawing.axis.across.span()
}

/// `None` for `?`.
pub fn level(lane: &Lane, band: Rangef, value: &Value) -> Option<f32> {
    let number = Some(value.number()).filter(|number| !number.is_nan())?;
    let [low, high] = lane.range.unwrap_or_default();
    let [low, high] = if low == high { [low.min(0.0), high.max(f64::MIN_POSITIVE)] } else { [low, high] };
    // Halved, so that the difference of two large values stays finite.
    let share = (number / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0);
    Some(band.max - band.span() * share.clamp(0.0, 1.0) as f32)
}

/// Returns the step under the pointer.
pub fn trajectory<'a>(
    drawing: &Drawing,
    lane: &Lane,
    steps: &'a [Step],
    band: Rangef,
    colour: Color32,
) -> Option<&'a Step> {
    let steps = visible(drawing, steps);
    let axis = &drawing.axis;
    let wash = colour.gamma_multiply(0.16);
    if is_crowded(drawing, steps, CROWDED) {
        envelope(drawing, lane, steps, band, colour);
    } else {
        let stroke = drawing.stroke(1.7, colour);
        let ends = steps.iter().skip(1).map(|next| axis.x(next.at)).chain([drawing.known_until]);
        let mut line = Vec::new();
        for (step, end) in steps.iter().zip(ends) {
            let along = Rangef::new(axis.x(step.at), end.max(axis.x(step.at)));
            let y = level(lane, band, &step.value);
            if let Some(y) = y {
                drawing.painter.rect_filled(Rect::from_x_y_ranges(along, y..=band.max), 0, wash);
                line.extend([pos2(along.min, y), pos2(along.max, y)]);
            } else {
                polyline(drawing, std::mem::take(&mut line), stroke);
                drawing.dashes(
                    &[pos2(along.min, band.max), pos2(along.max, band.max)],
                    drawing.stroke(1.0, colour),
                );
            }
            write_value(
                drawing,
                lane,
                &step.value,
                along.intersection(axis.across),
                band,
                y.unwrap_or(band.max),
            );
        }
        polyline(drawing, line, stroke);
    }
    let pointer = drawing
        .pointer
        .filter(|pointer| band.expand(2.0).contains(pointer.y) && pointer.x <= drawing.known_until + REACH)?;
    let step = steps[..steps.partition_point(|step| axis.x(step.at) <= pointer.x + REACH)].last()?;
    let at = pos2(axis.x(step.at), level(lane, band, &step.value).unwrap_or(band.max));
    drawing.painter.circle(at, 3.5 * drawing.zoom.sqrt(), colour, Stroke::new(1.5, drawing.colours.canvas));
    Some(step)
}

/// Piece by piece, since a path that doubles back on itself within one instant would get spikes at its corners.
fn polyline(drawing: &Drawing, points: Vec<egui::Pos2>, stroke: Stroke) {
    let piece = |ends: &[egui::Pos2]| Rect::from_two_pos(ends[0], ends[1]).expand(stroke.width / 2.0);
    drawing.painter.extend(points.windows(2).map(|ends| Shape::rect_filled(piece(ends), 0, stroke.color)));
}

fn write_value(drawing: &Drawing, lane: &Lane, value: &Value, along: Rangef, band: Rangef, y: f32) {
    let room = along.span() - 5.0;
    if room < 5.0 {
        return;
    }
    // On whichever side of the line has more room.
    let (anchor, y) =
        if y < band.center() { (Align2::LEFT_TOP, y + 1.0) } else { (Align2::LEFT_BOTTOM, y - 1.0) };
    let write =
        |text| drawing.label(pos2(along.min + 4.0, y), anchor, text, 11.5, drawing.colours.text, room);
    let name = match lane.subject {
        Subject::Cell { cell, .. } => drawing.trace.model.spaces[cell.space].state_name(value),
        Subject::Pin(_) => None,
        Subject::Atomic { atomic, aspect } => {
            _ = write(words::of_aspect(&drawing.trace.model, atomic, aspect, value));
            return;
        }
    };
    let brief = words::brief(value);
    name.and_then(|name| write(format!("{brief} {name}"))).or_else(|| write(brief));
}

pub fn envelope(drawing: &Drawing, lane: &Lane, mut steps: &[Step], band: Rangef, colour: Color32) {
    let axis = &drawing.axis;
    let mut mesh = Mesh::default();
    let mut held = f64::NAN;
    let y = |number: f64| level(lane, band, &number.into());
    for column in axis.across.min as i32..drawing.known_until.min(axis.across.max).ceil() as i32 {
        let left = column as f32;
        let within;
        (within, steps) = steps.split_at(steps.partition_point(|step| axis.x(step.at) < left + 1.0));
        let numbers = within.iter().map(|step| step.value.number());
        let (low, high) =
            numbers.fold((held, held), |(low, high), number| (low.min(number), high.max(number)));
        if let Some((top, bottom)) = y(high).zip(y(low)) {
            let tint = if bottom - top > 2.0 { colour.gamma_multiply(0.7) } else { colour };
            mesh.add_colored_rect(Rect::from_x_y_ranges(left..=left + 1.0, top - 0.7..=bottom + 0.7), tint);
        }
        if !matches!(lane.subject, Subject::Pin(_)) {
            held = within.last().map_or(held, |step| step.value.number());
        }
    }
    drawing.painter.add(mesh);
}

/// When the lanes are large, each change has its time under it, as in a printed figure.
pub fn edge_times(drawing: &Drawing, steps: &[Step], band: Rangef) {
    let steps = visible(drawing, steps);
    if drawing.zoom < 1.15 || is_crowded(drawing, steps, 24.0) {
        return;
    }
    let mut free_from = drawing.axis.across.min;
    for step in steps.iter().filter(|step| step.at != Moment::START) {
        let x = drawing.axis.x(step.at);
        let text = drawing.axis.scale().label(step.at.time);
        let written = drawing.label(
            pos2(x, band.max + 0.5),
            Align2::CENTER_TOP,
            text,
            9.0,
            drawing.colours.weak,
            2.0 * (x - free_from),
        );
        free_from = written.map_or(free_from, |rect| rect.right() + 2.0);
    }
}

/// Each message is an arrow with its value. Returns the one under the pointer.
pub fn messages<'a>(drawing: &Drawing, lane: &'a Lane, band: Rangef) -> Option<&'a Step> {
    let steps = visible(drawing, &lane.published);
    let axis = &drawing.axis;
    let colour = drawing.colours.series[5];
    drawing.painter.hline(
        axis.across.min..=drawing.known_until.max(axis.across.min),
        band.max,
        Stroke::new(1.0, drawing.colours.weak),
    );
    if is_crowded(drawing, steps, CROWDED) {
        envelope(drawing, lane, steps, band, colour);
    } else {
        let nexts = steps.iter().skip(1).map(|next| axis.x(next.at)).chain([axis.across.max]);
        for (step, next) in steps.iter().zip(nexts) {
            let x = axis.x(step.at);
            let head = 3.2 * drawing.zoom.sqrt();
            drawing.painter.vline(x, band.min + head..=band.max, drawing.stroke(1.7, colour));
            let corners = vec![
                pos2(x, band.min),
                pos2(x + head, band.min + 2.0 * head),
                pos2(x - head, band.min + 2.0 * head),
            ];
            drawing.painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
            let at = pos2(x + head + 2.0, band.center());
            drawing.label(
                at,
                Align2::LEFT_CENTER,
                words::brief(&step.value),
                11.5,
                drawing.colours.text,
                next - at.x - 2.0,
            );
        }
        edge_times(drawing, steps, band);
    }
    nearest(drawing, steps, band)
}

/// Each is a diamond on the top of the track. Returns the one under the pointer.
pub fn injections<'a>(drawing: &Drawing, lane: &'a Lane, band: Rangef) -> Option<&'a Step> {
    let steps = visible(drawing, &lane.injected);
    for step in steps {
        drawing.painter.add(diamond(
            pos2(drawing.axis.x(step.at), band.min),
            5.0 * drawing.zoom.sqrt(),
            drawing.colours,
        ));
    }
    nearest(drawing, steps, Rangef::point(band.min).expand(REACH + 2.0))
}

pub fn diamond(centre: egui::Pos2, radius: f32, colours: &theme::Colours) -> Shape {
    let corners =
        [(0.0, -1.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)].map(|(x, y)| centre + egui::vec2(x, y) * radius);
    Shape::convex_polygon(corners.to_vec(), colours.series[3], Stroke::new(1.0, colours.canvas))
}

pub fn nearest<'a>(drawing: &Drawing, steps: &'a [Step], band: Rangef) -> Option<&'a Step> {
    let pointer = drawing.pointer.filter(|pointer| band.contains(pointer.y))?;
    let distance = |step: &Step| (drawing.axis.x(step.at) - pointer.x).abs();
    let after = steps.partition_point(|step| drawing.axis.x(step.at) < pointer.x);
    let around = &steps[after.saturating_sub(1)..steps.len().min(after + 1)];
    around
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .filter(|step| distance(step) <= REACH + 2.0)
}
