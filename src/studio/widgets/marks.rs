//! Between the marks of a figure and egui's shapes, in both directions.

use egui::epaint::{ClippedShape, ColorMode, Mesh, TextShape};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Ui, pos2};

use super::theme::{self, Colours};
use crate::figure::{Anchor, Area, Colour, Drawing, Ink, Mark, Point, Stroke};

pub fn colour(colour: Color32) -> Colour {
    colour.to_srgba_unmultiplied()
}

pub fn point(position: Pos2) -> Point {
    [position.x.into(), position.y.into()]
}

pub fn position([x, y]: Point) -> Pos2 {
    pos2(x as f32, y as f32)
}

pub fn area(rect: Rect) -> Area {
    Area { min: point(rect.min), max: point(rect.max) }
}

pub fn ink(ui: &Ui) -> Ink {
    let Colours { text, weak, raised, .. } = *theme::colours(ui);
    Ink { text: colour(text), weak: colour(weak), grid: colour(raised) }
}

/// For charts and heat maps, which have no pictures and no scaled parts.
pub fn paint(painter: &Painter, marks: &[Mark]) {
    let paint_of = |[r, g, b, opacity]: Colour| Color32::from_rgba_unmultiplied(r, g, b, opacity);
    for mark in marks {
        match mark {
            Mark::Fill(polygons, colour) => {
                let mut mesh = Mesh::default();
                for corners in polygons {
                    let first = mesh.vertices.len() as u32;
                    corners
                        .iter()
                        .for_each(|corner| mesh.colored_vertex(position(*corner), paint_of(*colour)));
                    (2..corners.len() as u32)
                        .for_each(|corner| mesh.add_triangle(first, first + corner - 1, first + corner));
                }
                painter.add(mesh);
            }
            Mark::Line(points, Stroke { colour, width, dashes }) => {
                let points: Vec<Pos2> = points.iter().copied().map(position).collect();
                let stroke = egui::Stroke::new(*width as f32, paint_of(*colour));
                match dashes {
                    Some([dash, gap]) => {
                        painter.extend(Shape::dashed_line(&points, stroke, *dash as f32, *gap as f32))
                    }
                    None => _ = painter.line(points, stroke),
                }
            }
            Mark::Dot { at, radius, colour } => {
                _ = painter.circle_filled(position(*at), *radius as f32, paint_of(*colour))
            }
            Mark::Text { at, anchor, size, colour, text } => {
                let galley = painter.layout_no_wrap(
                    text.clone(),
                    FontId::proportional(*size as f32 - 1.0),
                    paint_of(*colour),
                );
                let (at, extent) = (position(*at), galley.size());
                let (corner, angle) = match anchor {
                    Anchor::Start => (Align2::LEFT_CENTER.anchor_size(at, extent).min, 0.0),
                    Anchor::Middle => (at - extent / 2.0, 0.0),
                    Anchor::End => (Align2::RIGHT_CENTER.anchor_size(at, extent).min, 0.0),
                    Anchor::Upwards => {
                        (at + egui::vec2(-extent.y, extent.x) / 2.0, -std::f32::consts::FRAC_PI_2)
                    }
                };
                painter.add(TextShape::new(corner.round(), galley, Color32::PLACEHOLDER).with_angle(angle));
            }
            Mark::Clipped(area, marks) => paint(
                &painter.with_clip_rect(Rect { min: position(area.min), max: position(area.max) }),
                marks,
            ),
            Mark::Picture(..) | Mark::Scaled(..) => {}
        }
    }
}

/// Whatever `draw` paints in the light theme, with its text still text. Rounded corners become square.
pub fn record(size: egui::Vec2, mut draw: impl FnMut(&mut Ui)) -> Drawing {
    let ctx = egui::Context::default();
    theme::install(&ctx);
    ctx.set_theme(egui::Theme::Light);
    let input =
        egui::RawInput { screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)), ..Default::default() };
    let mut frame = || {
        let mut output = ctx.run_ui(input.clone(), &mut draw);
        output.textures_delta.clear();
        output.shapes
    };
    // Some widgets learn their size from the frame before.
    frame();
    let mut drawing = Drawing::default();
    for group in frame().chunk_by(|a, b| a.clip_rect == b.clip_rect) {
        let mut marks = Vec::new();
        group.iter().for_each(|ClippedShape { shape, .. }| add_shape(shape, &mut marks));
        drawing.marks.push(Mark::Clipped(
            area(group[0].clip_rect.intersect(Rect::from_min_size(Pos2::ZERO, size))),
            marks,
        ));
    }
    drawing
}

fn add_shape(shape: &Shape, marks: &mut Vec<Mark>) {
    let mut add = |mut points: Vec<Point>, fill: Color32, stroke: egui::Stroke, is_closed: bool| {
        if fill.a() > 0 {
            marks.push(Mark::Fill(vec![points.clone()], colour(fill)));
        }
        if !stroke.is_empty() {
            points.extend(points.first().copied().filter(|_| is_closed));
            marks.push(Mark::Line(points, Stroke::new(colour(stroke.color), stroke.width.into())));
        }
    };
    match shape {
        Shape::Vec(shapes) => shapes.iter().for_each(|shape| add_shape(shape, marks)),
        Shape::Rect(rect) => add(area(rect.rect).corners(), rect.fill, rect.stroke, true),
        Shape::LineSegment { points, stroke } => {
            add(points.map(point).into(), Color32::TRANSPARENT, *stroke, false)
        }
        Shape::Path(path) => {
            let colour =
                if let ColorMode::Solid(colour) = path.stroke.color { colour } else { Color32::TRANSPARENT };
            add(
                path.points.iter().copied().map(point).collect(),
                path.fill,
                egui::Stroke::new(path.stroke.width, colour),
                path.closed,
            );
        }
        Shape::Circle(circle) => {
            let around = (0..24_u8).map(|step| {
                circle.center
                    + circle.radius * egui::Vec2::angled(f32::from(step) * std::f32::consts::TAU / 24.0)
            });
            add(around.map(point).collect(), circle.fill, circle.stroke, true);
        }
        Shape::Mesh(mesh) => {
            for corners in mesh
                .indices
                .as_chunks::<3>()
                .0
                .iter()
                .map(|triangle| triangle.map(|index| mesh.vertices[index as usize]))
            {
                add(
                    corners.map(|corner| point(corner.pos)).into(),
                    corners[0].color,
                    egui::Stroke::NONE,
                    true,
                );
            }
        }
        Shape::Text(text) => {
            let Some(format) = text.galley.job.sections.first().map(|section| &section.format) else {
                return;
            };
            let own = if format.color == Color32::PLACEHOLDER { text.fallback_color } else { format.color };
            let (colour, size) =
                (colour(text.override_text_color.unwrap_or(own)), format.font_id.size.into());
            for row in &text.galley.rows {
                let at = point(text.pos + row.rect().center().to_vec2());
                marks.push(Mark::Text { at, anchor: Anchor::Middle, size, colour, text: row.text() });
            }
        }
        _ => {}
    }
}
