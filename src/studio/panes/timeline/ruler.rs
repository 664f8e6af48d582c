//! What runs across all lanes: the ruler with its grid, the playhead and the markers.

use egui::{Align2, Rangef, Rect, Shape, Stroke, pos2, vec2};

use super::axis::OpenedInstant;
use super::figure::{Drawing, Layout};
use crate::figure::Scale;
use crate::studio::workspace::words;
use crate::value::{Moment, Time};

pub fn paint_ruler(drawing: &Drawing, Layout { axis, ruler, body, .. }: &Layout) {
    let colours = drawing.colours;
    let scale = axis.scale();
    let y = ruler.center().y;
    drawing.painter.text(
        pos2(axis.across.min - 7.0, y),
        Align2::RIGHT_CENTER,
        format!("time, {}", scale.unit()),
        drawing.font(11.0),
        colours.weak,
    );
    let grid = Stroke::new(1.0, colours.border.gamma_multiply(0.45));
    let opening = axis.opening().map(|(_, range)| range.expand(14.0));
    for time in axis.ticks(if scale == Scale::Clock { 95.0 } else { 52.0 } * drawing.zoom.powf(0.45)) {
        let x = axis.x(Moment::first_of(time));
        if axis.across.contains(x) && opening.is_none_or(|range| !range.contains(x)) {
            drawing.painter.vline(x, body.y_range(), grid);
            drawing.label(
                pos2(x, y),
                Align2::CENTER_CENTER,
                scale.label(time),
                11.5,
                colours.weak,
                2.0 * (ruler.right() - x),
            );
        }
    }
    let Some((OpenedInstant { time, rounds }, range)) = axis.opening() else { return };
    drawing.painter.rect_filled(
        Rect::from_x_y_ranges(range, ruler.top()..=body.bottom()),
        0,
        colours.raised.gamma_multiply(0.7),
    );
    let width = range.span() / rounds as f32;
    let stride = Scale::Milliseconds.step(f64::from(40.0 / width)) as usize;
    for round in (0..rounds).step_by(stride) {
        let x = axis.x(Moment { time, round });
        drawing.painter.vline(x, body.y_range(), grid);
        let room = width * stride as f32;
        let write = |text| drawing.label(pos2(x, y), Align2::CENTER_CENTER, text, 11.0, colours.text, room);
        write(format!("{} r{round}", scale.label(time))).or_else(|| write(format!("r{round}")));
    }
}

pub fn paint_playhead(drawing: &Drawing, Layout { axis, body, .. }: &Layout, x: f32) {
    // What is still to come is a little fainter.
    let future = Rect::from_x_y_ranges(axis.across.clamp(x + 2.0)..=axis.across.max, body.y_range());
    drawing.painter.rect_filled(future, 0, drawing.colours.canvas.gamma_multiply(0.25));
    if axis.across.contains(x) {
        let colour = drawing.colours.accent;
        let top = body.top();
        drawing.painter.vline(x, body.y_range(), Stroke::new(1.5, colour));
        drawing.painter.add(Shape::convex_polygon(
            vec![pos2(x - 5.0, top - 2.0), pos2(x + 5.0, top - 2.0), pos2(x, top + 5.0)],
            colour,
            Stroke::NONE,
        ));
    }
}

pub fn paint_markers(
    markers: [Option<Time>; 2],
    drawing: &Drawing,
    Layout { axis, ruler, body, .. }: &Layout,
) {
    let colour = drawing.colours.series[3];
    let painter =
        drawing.painter.with_clip_rect(Rect::from_x_y_ranges(axis.across, ruler.top()..=body.bottom()));
    let tag = |x: f32, y: f32, text: String| {
        let galley = painter.layout_no_wrap(text, drawing.font(11.0), drawing.colours.canvas);
        let rect = Rect::from_center_size(pos2(x, y), galley.size());
        painter.rect_filled(rect.expand2(vec2(4.0, 0.5)), 3, colour);
        painter.galley(rect.min, galley, colour);
    };
    let x = |time| axis.x(Moment::first_of(time));
    for (time, name) in markers.into_iter().zip(["A", "B"]).filter_map(|(time, name)| Some((time?, name))) {
        painter.extend(Shape::dashed_line(
            &[pos2(x(time), body.top()), pos2(x(time), body.bottom())],
            drawing.stroke(1.2, colour),
            6.0,
            3.0,
        ));
        tag(x(time), ruler.center().y, name.into());
    }
    if let [Some(a), Some(b)] = markers {
        let between = Rangef::new(x(a.min(b)), x(a.max(b)));
        let y = body.top() + 8.0 * drawing.zoom.sqrt();
        painter.rect_filled(Rect::from_x_y_ranges(between, body.y_range()), 0, colour.gamma_multiply(0.07));
        painter.hline(between, y, drawing.stroke(1.2, colour));
        tag(between.intersection(axis.across).center(), y, words::duration(a.max(b) - a.min(b)));
    }
}
