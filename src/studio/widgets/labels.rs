//! The text on a canvas: coordinates along its edges, and values in its cells.

use std::ops::Range;

use egui::{Align2, Color32, FontId, Rect, Shape, StrokeKind, Ui, Vec2, pos2, vec2};

use super::canvas::{Scene, Shown, pair};
use super::swatch::ink;
use super::theme;
use crate::model::Tiling;
use crate::render::Sheet;
use crate::value::{Time, Value};

const FONT_SIZE: f32 = 10.0;
const DIGIT_WIDTH: f32 = 6.1;

/// The room that the coordinates need, to the left and above.
pub fn margins(sheet: &Sheet, row_times: &[Time]) -> Vec2 {
    if sheet.graph().is_some() {
        return Vec2::splat(3.0);
    }
    let characters = match row_times.last() {
        Some(last) => short_time(*last).len().max(6),
        None => (sheet.plane(0).rows - 1).to_string().len(),
    };
    vec2(characters as f32 * DIGIT_WIDTH + 9.0, 16.0)
}

fn short_time(time: Time) -> String {
    match time.millis() {
        millis @ ..3_600_000 => format!("{} s", millis as f64 / 1000.0),
        _ => time.to_string(),
    }
}

/// Every 1st, 2nd, 5th, 10th… of `range`, so that those chosen are `room` points apart.
fn ticks(range: Range<usize>, pitch: f64, room: f32) -> impl Iterator<Item = usize> {
    let mut steps = (0..10).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    let step = steps.find(|step| *step as f64 * pitch >= room.into()).unwrap_or(1 << 30);
    (range.start.next_multiple_of(step)..range.end).step_by(step)
}

/// Frames each panel and numbers the rows and columns. The numbers stay in sight as the sheet is panned.
pub fn edges(ui: &Ui, rect: Rect, shown: &Shown, row_times: &[Time]) {
    let colours = theme::colours(ui);
    let painter = ui.painter().with_clip_rect(rect);
    let area = shown.area;
    let sheet = &shown.sheet;
    let font = FontId::monospace(FONT_SIZE);
    for (panel, [rows, columns]) in sheet.visible(shown.camera, pair(area.size())) {
        let plane = sheet.plane(panel);
        let frame = shown.frame(panel);
        if plane.tiling == Tiling::Square {
            shown.painter.rect_stroke(frame, 0, (1.0, colours.border), StrokeKind::Outside);
        }
        if sheet.panels() > 1 {
            continue;
        }
        let corner = frame.min.max(area.min);
        let pitch = plane.pitch().map(|pitch| pitch * shown.camera.scale);
        let centre =
            |row: usize, column: usize| shown.to_screen(sheet.centre(panel, [row as i64, column as i64]));
        let room = (columns.end.to_string().len() as f32 * DIGIT_WIDTH + 9.0).max(18.0);
        for column in ticks(columns, pitch[0], room) {
            let at = pos2(centre(0, column).x, corner.y - 2.0);
            if area.x_range().contains(at.x) {
                painter.text(at, Align2::CENTER_BOTTOM, column, font.clone(), colours.weak);
            }
        }
        for row in ticks(rows, pitch[1], 16.0) {
            let at = pos2(corner.x - 5.0, centre(row, 0).y.midpoint(centre(row, 1).y));
            if area.y_range().contains(at.y) {
                let text = row_times.get(row).map_or_else(|| row.to_string(), |time| short_time(*time));
                painter.text(at, Align2::RIGHT_CENTER, text, font.clone(), colours.weak);
            }
        }
    }
}

/// Rings a cell in black and white, which shows on any colour and at any size, and points to it from the edges.
pub fn selection(ui: &Ui, shown: &Shown, cell: usize) {
    if let Some(graph) = shown.sheet.graph() {
        return super::graph_marks::selection(ui, shown, graph, cell);
    }
    let (Some(centre), Some(outline)) = (shown.centre(cell), shown.outlines(cell).pop()) else { return };
    let size = Rect::from_points(&outline).width();
    let growth = ((size + 3.0).max(13.0) / size).max(1.0);
    let ring: Vec<_> = outline.into_iter().map(|corner| centre.lerp(corner, growth)).collect();
    for stroke in [(4.0, Color32::BLACK), (2.0, Color32::WHITE)] {
        shown.painter.add(Shape::closed_line(ring.clone(), stroke));
    }
    if shown.sheet.panels() == 1 && shown.area.contains(centre) {
        let corner = shown.frame(0).min.max(shown.area.min);
        let stroke = (3.0, theme::colours(ui).accent);
        let reach = (size / 2.0).clamp(3.0, 20.0);
        shown.painter.hline(centre.x - reach..=centre.x + reach, corner.y - 1.5, stroke);
        shown.painter.vline(corner.x - 1.5, centre.y - reach..=centre.y + reach, stroke);
    }
}

/// Writes `caption(panel)` above each panel that has the room.
pub fn captions(ui: &Ui, shown: &Shown, caption: impl Fn(usize) -> String) {
    let painter = ui.painter().with_clip_rect(shown.response.rect);
    let size = ((shown.sheet.gap() * shown.camera.scale) as f32 - 3.0).min(11.0).floor();
    for (panel, _) in shown.sheet.visible(shown.camera, pair(shown.area.size())).filter(|_| size >= 7.0) {
        let at = shown.frame(panel).left_top() - vec2(0.0, 2.0);
        painter.text(
            at,
            Align2::LEFT_BOTTOM,
            caption(panel),
            FontId::monospace(size),
            theme::colours(ui).weak,
        );
    }
}

impl Shown {
    fn frame(&self, panel: usize) -> Rect {
        let [left, top] = self.sheet.origin(panel);
        let [width, height] = self.sheet.plane(panel).extent();
        Rect::from_min_max(self.to_screen([left, top]), self.to_screen([left + width, top + height]))
    }
}

pub fn values(shown: &Shown, scene: &Scene) {
    let room = shown.room();
    if room < 19.0 {
        return;
    }
    let size = (room * 0.36).clamp(9.0, 20.0).round();
    let characters = ((room - 2.0) / (size * 0.61)) as usize;
    shown.for_each_visible(|cell, centre| {
        let number = scene.field.number(cell);
        let whole =
            Some(scene.field.column.get(cell).tidied().to_string()).filter(|text| text.len() <= characters);
        if let Some(text) = whole.or_else(|| fitted(number, characters)) {
            // The commonest value is kept faint, so that the others stand out.
            let strength = if number == scene.palette.background() { 0.35 } else { 0.92 };
            let colour = ink(scene.palette, number).gamma_multiply(strength);
            shown.painter.text(centre, Align2::CENTER_CENTER, text, FontId::monospace(size), colour);
        }
    });
}

/// As many digits of a number as `characters` hold. A fraction is never shown as 0.
pub fn fitted(number: f64, characters: usize) -> Option<String> {
    let number = Value::from(number).tidied().number();
    let decimals = (0..characters.min(12)).rev();
    let fixed = decimals.clone().map(|decimals| format!("{number:.decimals$}"));
    let fixed = fixed.filter_map(|text| text.parse::<f64>().ok()).filter(|rounded| *rounded != 0.0);
    let scientific = decimals.map(|decimals| format!("{number:.decimals$e}"));
    let forms = std::iter::once(number).chain(fixed).map(|number| Value::from(number).to_string());
    forms.chain(scientific).find(|text| text.len() <= characters)
}

#[cfg(test)]
mod tests {
    use super::fitted;

    #[test]
    fn a_number_is_rounded_to_its_room_or_left_out() {
        let shown = [23.456, -0.5, 0.00004, 1_234_567.0, f64::NAN].map(|number| fitted(number, 4).unwrap());
        assert_eq!(shown, ["23.5", "-0.5", "4e-5", "1e6", "?"]);
        assert_eq!(fitted(-12_345.0, 3), None);
    }
}
