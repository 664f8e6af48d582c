//! Marks on the cells. Each kind has a shape of its own, so that none rests on colour.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, vec2};

use crate::model::{Side, Space};
use crate::render::{Palette, ink_on};
use crate::rules::{RuleId, SectionId};
use crate::studio::widgets::canvas::Shown;
use crate::studio::widgets::key::{self, Mark};
use crate::studio::widgets::swatch::{ink, to_egui};
use crate::studio::widgets::theme;
use crate::studio::workspace::view::{Mode, Overlay, SpaceView};
use crate::studio::workspace::{Commands, Workspace};
use crate::value::Time;

/// Cells at least this wide have room for words.
const ROOM_FOR_TEXT: f32 = 34.0;

/// `first` is the index on the sheet of the space's cell 0; a diagram has earlier rows before it.
pub fn draw(
    workspace: &Workspace,
    ui: &Ui,
    space_view: &SpaceView,
    palette: &Palette,
    shown: &Shown,
    first: usize,
) {
    let Some((snapshot, space)) = space_view.run else { return };
    let painter = &shown.painter;
    let room = shown.room().max(3.0);
    let series = theme::colours(ui).series;
    let each_cell = |visit: &mut dyn FnMut(usize, Rect, Color32)| {
        shown.for_each_visible(|index, centre| {
            if let Some(cell) = index.checked_sub(first) {
                visit(
                    cell,
                    Rect::from_center_size(centre, Vec2::splat(room)),
                    ink(palette, space_view.field().number(cell)),
                );
            }
        });
    };
    let small = FontId::monospace((room * 0.18).clamp(9.0, 13.0).round());
    let marks = workspace.run.last_instant();
    for &overlay in &space_view.settings.overlays {
        match overlay {
            Overlay::Zones => zones(space, shown, first, series),
            Overlay::Activity => {
                let Some(activity) = workspace.run.activity() else { continue };
                each_cell(&mut |cell, rect, ink| {
                    if let Some(changes @ 1..) = activity.changes.get(cell) {
                        sign(painter, overlay, rect, ink, *changes as f32 / activity.most.max(1) as f32);
                    }
                });
            }
            Overlay::Evaluated | Overlay::Published | Overlay::Preempted | Overlay::Rule => {
                let Some(marks) = marks else { continue };
                each_cell(&mut |cell, rect, ink| match (overlay, marks.get(cell)) {
                    (Overlay::Rule, mark) => {
                        if let Some(rule) = mark.rule {
                            rule_tag(painter, space, rule, rect, series);
                        }
                    }
                    (Overlay::Evaluated, mark) if !mark.evaluated => {}
                    (Overlay::Published, mark) if !mark.published => {}
                    (Overlay::Preempted, mark) if !mark.preempted => {}
                    _ => sign(painter, overlay, rect, ink, 1.0),
                });
            }
            Overlay::Waiting => {
                let Some((due, latest)) = &workspace.view.due else { continue };
                each_cell(&mut |cell, rect, ink| {
                    let Some(left) =
                        due.get(cell).filter(|due| **due != Time::NEVER).map(|due| *due - snapshot.clock)
                    else {
                        return;
                    };
                    sign(
                        painter,
                        overlay,
                        rect,
                        ink,
                        left.millis() as f32 / (*latest - snapshot.clock).millis().max(1) as f32,
                    );
                    if room >= ROOM_FOR_TEXT {
                        painter.text(
                            rect.center_bottom() - vec2(0.0, room * 0.1),
                            Align2::CENTER_BOTTOM,
                            duration(left),
                            small.clone(),
                            ink,
                        );
                    }
                });
            }
            Overlay::Ports => {
                let model = snapshot.simulation.model();
                let pins = model.network.links.values().flatten().flat_map(|link| [link.from, link.to]);
                let pins: std::collections::BTreeSet<_> =
                    pins.filter(|pin| pin.component == space.component).collect();
                for (pin, centre) in
                    pins.into_iter().filter_map(|pin| Some((pin, shown.centre(first + pin.cell?)?)))
                {
                    port(
                        painter,
                        Rect::from_center_size(centre, Vec2::splat(room.max(14.0))),
                        pin.side,
                        series,
                    );
                    if shown.hovered == pin.cell.map(|cell| first + cell) {
                        let (align, side) = if pin.side == Side::Input {
                            (Align2::RIGHT_CENTER, -1.0)
                        } else {
                            (Align2::LEFT_CENTER, 1.0)
                        };
                        tag(
                            painter,
                            centre + vec2(side * (room / 2.0 + 6.0), 0.0),
                            align,
                            model.port_name(pin),
                            series[1],
                            11.0,
                        );
                    }
                }
            }
            Overlay::Neighbours => {
                let Some(cell) = space_view.selected else { continue };
                for neighbour in space.influencers(cell).into_iter().flatten() {
                    shown.mark(first + neighbour, series[2]);
                }
            }
        }
    }
}

fn duration(time: Time) -> String {
    match time.millis() {
        millis @ ..1000 => format!("{millis}ms"),
        millis @ ..100_000 => format!("{}s", (millis as f64 / 100.0).round() / 10.0),
        millis => format!("{}min", (millis + 30_000) / 60_000),
    }
}

/// The mark of an overlay in a cell or in the key. `share` is of the greatest activity, or of the longest wait.
fn sign(painter: &Painter, overlay: Overlay, rect: Rect, ink: Color32, share: f32) {
    let side = rect.width();
    let centre = rect.center();
    let line = Stroke::new((side / 14.0).clamp(1.0, 3.0), ink);
    if side < 7.0 {
        painter.rect_filled(rect.shrink(side * 0.12), 0, ink.gamma_multiply(0.25 + 0.5 * share.min(1.0)));
        return;
    }
    match overlay {
        Overlay::Activity => {
            _ = painter.circle_filled(centre, side * 0.46 * share.sqrt(), ink.gamma_multiply(0.38))
        }
        Overlay::Evaluated => {
            _ = painter.circle_filled(centre + vec2(-0.3, 0.3) * side, (side * 0.07).max(1.4), ink)
        }
        Overlay::Neighbours => _ = painter.rect_stroke(rect, 0, (2.0, ink), StrokeKind::Inside),
        Overlay::Published => {
            painter.rect_stroke(rect.shrink(side * 0.07 + 0.5), side * 0.12, line, StrokeKind::Inside);
        }
        Overlay::Preempted => {
            for stroke in [
                Stroke::new(line.width * 3.0, Color32::WHITE),
                Stroke::new(line.width * 1.6, Color32::from_rgb(200, 50, 10)),
            ] {
                for corner in [vec2(0.3, 0.3), vec2(0.3, -0.3)] {
                    painter.line_segment([centre - corner * side, centre + corner * side], stroke);
                }
            }
        }
        Overlay::Waiting => {
            let (centre, radius) = if side < 19.0 {
                (centre, side * 0.34)
            } else {
                (centre + vec2(0.29, -0.29) * side, side * 0.15)
            };
            painter.circle_stroke(centre, radius, (1.0, ink));
            let hand = |turn: f32| {
                centre + 0.78 * radius * Vec2::angled((turn * share.min(1.0) - 0.25) * std::f32::consts::TAU)
            };
            let mut pie = egui::Mesh::default();
            pie.colored_vertex(centre, ink);
            for step in 0..=12 {
                pie.colored_vertex(hand(step as f32 / 12.0), ink);
            }
            for step in 1..=12 {
                pie.add_triangle(0, step, step + 1);
            }
            painter.add(pie);
        }
        Overlay::Rule => {
            _ = painter.text(centre, Align2::CENTER_CENTER, "r1", FontId::monospace(side * 0.7), ink)
        }
        Overlay::Zones => painter.extend(Shape::dashed_line(
            &[rect.left_bottom(), rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()],
            line,
            3.0,
            2.0,
        )),
        Overlay::Ports => port(painter, rect.translate(vec2(side / 2.0, 0.0)), Side::Input, [ink; 6]),
    }
}

/// An arrowhead that enters from the left, or leaves to the right.
fn port(painter: &Painter, rect: Rect, side: Side, series: [Color32; 6]) {
    let (at, colour) =
        if side == Side::Input { (rect.left_center(), series[1]) } else { (rect.right_center(), series[3]) };
    let size = (rect.width() * 0.3).clamp(4.5, 12.0);
    let points = [vec2(-0.8, -1.0), vec2(1.0, 0.0), vec2(-0.8, 1.0)].map(|point| at + point * size);
    painter.add(Shape::convex_polygon(points.into(), colour, (1.2, Color32::from_black_alpha(200))));
}

fn tag(painter: &Painter, at: Pos2, align: Align2, text: &str, colour: Color32, size: f32) {
    let ink = to_egui(ink_on([colour.r(), colour.g(), colour.b()]));
    let galley = painter.layout_no_wrap(text.into(), FontId::monospace(size), ink);
    let rect = align.anchor_size(at, galley.size() + vec2(4.0, 0.0));
    painter.rect_filled(rect, 2, colour);
    painter.galley(rect.min + vec2(2.0, 0.0), galley, ink);
}

fn rule_tag(painter: &Painter, space: &Space, rule: RuleId, rect: Rect, series: [Color32; 6]) {
    let colour = series[rule.0 as usize % series.len()];
    let side = rect.width();
    let number = space.rules.rule(rule).number;
    if side >= ROOM_FOR_TEXT {
        tag(
            painter,
            rect.min + Vec2::splat(2.0),
            Align2::LEFT_TOP,
            &format!("r{number}"),
            colour,
            (side * 0.2).clamp(9.0, 14.0).round(),
        );
    } else if side >= 13.0 {
        tag(
            painter,
            rect.center(),
            Align2::CENTER_CENTER,
            &number.to_string(),
            colour,
            (side * 0.5).clamp(8.0, 12.0).round(),
        );
    } else {
        painter.rect_filled(rect.shrink(side * 0.2), 0, colour);
    }
}

/// Tints each zone, outlines it where it meets another, and names it at its first cell.
fn zones(space: &Space, shown: &Shown, first: usize, series: [Color32; 6]) {
    let zone = |index: usize| {
        Some(space.section_of(index.checked_sub(first)?)).filter(|zone| Some(*zone) != space.local)
    };
    let mut named: Vec<(SectionId, Pos2, Color32)> = Vec::new();
    shown.for_each_visible(|index, centre| {
        let (Some(section), Some((panel, place))) = (zone(index), shown.sheet.find(index)) else { return };
        let colour = series[usize::from(section.0) % series.len()];
        if shown.room() < 5.0 {
            shown.painter.rect_filled(
                Rect::from_center_size(centre, Vec2::splat(shown.room().max(3.0))),
                0,
                colour.gamma_multiply(0.5),
            );
        } else if shown.sheet.graph().is_some() {
            shown.outline(index, (2.0, colour));
        } else {
            let corners = shown.corners(panel, place);
            shown.painter.add(Shape::convex_polygon(
                corners.clone(),
                colour.gamma_multiply(0.22),
                Stroke::NONE,
            ));
            for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let beyond =
                    shown.sheet.cell_at(shown.to_page(centre + (from.lerp(*to, 0.5) - centre) * 1.2));
                if beyond.and_then(zone) != Some(section) {
                    shown.painter.line_segment([*from, *to], (2.0, colour));
                }
            }
        }
        if !named.iter().any(|(known, ..)| *known == section) && shown.area.contains(centre) {
            named.push((section, centre - Vec2::splat(shown.room() / 2.0), colour));
        }
    });
    for (section, at, colour) in named {
        tag(&shown.painter, at, Align2::LEFT_TOP, &space.rules.section(section).name, colour, 10.0);
    }
}

/// A sample for the legend.
fn sample(ui: &Ui, overlay: Overlay, rect: Rect) {
    let painter = ui.painter();
    let colours = theme::colours(ui);
    let ink = if overlay == Overlay::Neighbours { colours.series[2] } else { colours.text };
    let rect =
        if overlay == Overlay::Evaluated { rect.translate(vec2(0.3, -0.3) * rect.width()) } else { rect };
    sign(painter, overlay, rect, ink, 0.7);
}

/// An entry in the key for each overlay that is on.
pub fn chips(ui: &mut Ui, space_view: &SpaceView, out: &mut Commands) {
    if space_view.mode != Mode::Voxels && space_view.run.is_some() {
        for &overlay in &space_view.settings.overlays {
            let sign = |ui: &Ui, rect: Rect| sample(ui, overlay, rect);
            let chip = key::chip(ui, &overlay.title().to_lowercase(), Mark::Plain, sign);
            if chip.on_hover_text("Turn this overlay off").clicked() {
                out.push(space_view.toggle(overlay));
            }
        }
    }
}
