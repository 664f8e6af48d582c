//! The key under the picture. A click on a value paints with it or, among voxels, hides it.

use egui::{
    Align2, Color32, DragValue, FontId, Mesh, Rect, Response, Role, Sense, StrokeKind, Ui, WidgetInfo, vec2,
};

use super::key::{self, Mark};
use super::labels::fitted;
use super::swatch::{dots, ink, swatch, to_egui};
use super::theme;
use crate::formats::palette::Band;
use crate::render::{Hidden, Legend, Palette, ramp};
use crate::studio::widgets;
use crate::studio::workspace::view::{Mode, SpaceView};
use crate::studio::workspace::{Commands, Workspace, paint};

const OUTSIDE_TITLE: &str = "not in the .pal";
/// More ranges than this stand side by side as one bar.
const MOST_RANGES_APART: usize = 5;
const STEP_WIDTHS: egui::Rangef = egui::Rangef { min: 4.0, max: 48.0 };

struct Entry {
    title: String,
    /// A value that has its colour.
    value: f64,
    values: Hidden,
}

fn number(number: f64) -> String {
    fitted(number, 6).unwrap_or_default()
}

fn entries(space_view: &SpaceView, palette: &Palette) -> Vec<Entry> {
    let state = |value: f64| {
        let title = format!(
            "{} {}",
            fitted(value, 9).unwrap_or_default(),
            space_view.state_name(&value.into()).unwrap_or_default()
        );
        Entry { title: title.trim_end().into(), value, values: Hidden::exactly(value) }
    };
    let band = |&Band { low, high, .. }: &Band| match low == high {
        true => state(low),
        false => Entry {
            title: format!("{} to {}", number(low), number(high)),
            value: low,
            values: Hidden::Between(low, high),
        },
    };
    let mut entries: Vec<Entry> = match palette.legend() {
        Legend::States(states) => states.iter().map(|(value, _)| state(*value)).collect(),
        Legend::Bands(bands) => {
            // Editors pad a `.pal` with bands that an earlier one overrides.
            let is_seen = |(at, band): &(usize, &Band)| {
                bands.iter().position(|first| first.holds(band.low)) == Some(*at)
            };
            bands.iter().enumerate().filter(is_seen).map(|(_, seen)| band(seen)).collect()
        }
        Legend::Ramp(_) => vec![],
    };
    entries.sort_by(|a, b| a.value.total_cmp(&b.value));
    if palette.has_undefined() {
        entries.push(state(f64::NAN));
    }
    entries
}

/// The key alone, where a click has nothing to paint.
pub fn key(workspace: &Workspace, ui: &mut Ui, space_view: &SpaceView) {
    let palette = &space_view.palette(workspace);
    let space_view = SpaceView {
        run: None,
        mode: Mode::Slice,
        states: space_view.named_states().into(),
        slice: space_view.slice.clone(),
        ..*space_view
    };
    show(workspace, ui, &space_view, palette, 1, &mut Commands::default());
}

/// Call in a row that wraps. Values take at most `rows` rows. Returns whether the user asked to edit the colours.
pub fn show(
    workspace: &Workspace,
    ui: &mut Ui,
    space_view: &SpaceView,
    palette: &Palette,
    rows: usize,
    out: &mut Commands,
) -> bool {
    ui.spacing_mut().item_spacing = vec2(3.0, 1.0);
    let brush = paint::brush(workspace, space_view).map(|brush| brush.number());
    let mut key = Key { space_view, palette, brush, hidden: space_view.hidden(palette), out };
    if let Legend::Ramp(range) = palette.legend() {
        scale(ui, range);
        if space_view.mode == Mode::Voxels {
            threshold(ui, range, &mut key.hidden);
        }
    }
    let wants_colour_editor = key.outside(ui);
    let mut entries = entries(space_view, palette);
    let ranges = entries.len() - usize::from(palette.has_undefined());
    if matches!(palette.legend(), Legend::Bands(_)) && ranges > MOST_RANGES_APART {
        let spare = if palette.has_undefined() { key::chip_width(ui, "?") } else { 0.0 };
        let others = entries.split_off(ranges);
        key.bar(ui, &entries, ui.available_size_before_wrap().x - spare - 8.0);
        entries = others;
    }
    let titles: Vec<&str> = entries.iter().map(|entry| &*entry.title).collect();
    key::chips(ui, &titles, rows, |ui, index| key.chip(ui, &entries[index]));

    let hidden = key.hidden;
    if hidden != space_view.hidden(palette) {
        out.push(space_view.change(|settings| settings.voxels.hidden = Some(hidden)));
    }
    wants_colour_editor
}

struct Key<'a> {
    space_view: &'a SpaceView<'a>,
    palette: &'a Palette,
    brush: Option<f64>,
    /// With this frame's clicks taken in.
    hidden: Vec<Hidden>,
    out: &'a mut Commands,
}

impl Key<'_> {
    fn mark(&self, values: Hidden) -> Mark {
        if self.space_view.mode == Mode::Voxels && self.hidden.contains(&values) {
            Mark::Struck
        } else if self.brush.is_some_and(|brush| Hidden::any(&[values], brush)) {
            Mark::Chosen
        } else {
            Mark::Plain
        }
    }

    fn chip(&mut self, ui: &mut Ui, entry: &Entry) {
        let sample = |ui: &Ui, rect| swatch(ui.painter(), rect, self.palette, entry.value);
        let response = key::chip(ui, &entry.title, self.mark(entry.values), sample);
        self.respond(response, entry);
    }

    fn respond(&mut self, response: Response, entry: &Entry) {
        if self.space_view.mode == Mode::Voxels {
            self.hide_on_click(response, &[entry.values]);
        } else if self.space_view.run.is_some() && response.on_hover_text("Paint with this value").clicked() {
            self.out.push(paint::Command::PaintWith(entry.value.into()));
        }
    }

    fn hide_on_click(&mut self, response: Response, values: &[Hidden]) {
        let is_hidden = self.hidden.contains(&values[0]);
        if response.on_hover_text(if is_hidden { "Show these cubes" } else { "Hide these cubes" }).clicked() {
            self.hidden.retain(|other| !values.contains(other));
            if !is_hidden {
                self.hidden.extend(values);
            }
        }
    }

    /// Says what the dots mean, if any value has them. Returns whether the user asked to edit the colours.
    fn outside(&mut self, ui: &mut Ui) -> bool {
        let gaps: Vec<Hidden> = self
            .palette
            .gaps()
            .iter()
            .map(|gap| Hidden::Between(gap.start.max(f64::MIN), gap.end.min(f64::MAX)))
            .collect();
        let Some(&first) = gaps.first() else { return false };
        let mark = if self.mark(first) == Mark::Struck { Mark::Struck } else { Mark::Plain };
        let response =
            key::chip(ui, OUTSIDE_TITLE, mark, |ui, rect| dots(ui.painter(), rect, Palette::OUTSIDE));
        let response = response.on_hover_text("Dotted cells hold values that no range of the .pal has.");
        if self.space_view.mode == Mode::Voxels {
            self.hide_on_click(response, &gaps);
            return false;
        }
        self.space_view.run.is_some() && response.on_hover_text("Click to edit the colours.").clicked()
    }

    /// Ranges side by side, in at most `width`. Of too many, an even selection is shown.
    fn bar(&mut self, ui: &mut Ui, entries: &[Entry], width: f32) {
        let every = (entries.len() as f32 * STEP_WIDTHS.min / width.max(STEP_WIDTHS.min)).ceil() as usize;
        let count = entries.len().div_ceil(every) as f32;
        let step = STEP_WIDTHS.clamp(width / count);
        let (_, whole) = ui.allocate_space(vec2(step * count, 28.0));
        let mut free_from = whole.left();
        for (place, entry) in entries.iter().step_by(every).enumerate() {
            let rect = Rect::from_min_size(whole.min + vec2(step * place as f32, 0.0), vec2(step, 28.0));
            let response = ui.interact(rect, ui.scope_id().with(place), Sense::click());
            let mark = self.mark(entry.values);
            response.widget_info(|| {
                WidgetInfo::selected(Role::Button, true, mark != Mark::Plain, format!("Key: {}", entry.title))
            });
            let block = Rect::from_min_size(rect.min + vec2(0.0, 2.0), vec2(step - 1.0, 13.0));
            swatch(ui.painter(), block, self.palette, entry.value);
            let cross = if mark == Mark::Struck { Some(ink(self.palette, entry.value)) } else { None };
            mark_step(ui, block, mark == Mark::Chosen || response.hovered() || response.has_focus(), cross);

            let colour = theme::colours(ui).weak;
            let label = ui.painter().layout_no_wrap(number(entry.value), FontId::proportional(11.0), colour);
            let at = Align2::LEFT_TOP.anchor_size(block.left_bottom() + vec2(0.0, 1.0), label.size());
            if at.left() >= free_from && at.right() <= whole.right() + 6.0 {
                ui.painter().galley(at.min, label, colour);
                free_from = at.right() + 6.0;
            }
            self.respond(response.on_hover_text(&entry.title), entry);
        }
    }
}

/// Rings a step of the bar, or crosses it out in this colour.
fn mark_step(ui: &Ui, block: Rect, is_ringed: bool, cross: Option<Color32>) {
    if is_ringed {
        ui.painter().rect_stroke(block, 2, (2.0, theme::colours(ui).text), StrokeKind::Middle);
    }
    if let Some(colour) = cross {
        ui.painter().line_segment([block.left_top(), block.right_bottom()], (1.2, colour));
        ui.painter().line_segment([block.left_bottom(), block.right_top()], (1.2, colour));
    }
}

fn scale(ui: &mut Ui, [low, high]: [f64; 2]) {
    const STEPS: u32 = 32;
    ui.label(number(low));
    let (rect, _) = ui.allocate_exact_size(vec2(140.0, 21.0), Sense::hover());
    let bar = rect.shrink2(vec2(3.0, 5.0));
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let along = step as f32 / STEPS as f32;
        let colour: Color32 = to_egui(ramp(along.into()));
        for down in [0.0, 1.0] {
            mesh.colored_vertex(bar.lerp_inside([along, down]), colour);
        }
    }
    for first in 0..2 * STEPS {
        mesh.add_triangle(first, first + 1, first + 2);
    }
    ui.painter().add(mesh);
    ui.label(number(high));
    ui.add_space(8.0);
}

/// Continuous values have no entries to click, so a range of them is hidden instead.
fn threshold(ui: &mut Ui, [low, high]: [f64; 2], hidden: &mut Vec<Hidden>) {
    let range = hidden
        .iter()
        .find_map(|hidden| if let Hidden::Between(from, to) = hidden { Some([*from, *to]) } else { None });
    let mut ends = range.unwrap_or([low; 2]);
    let mut is_changed = false;
    for (end, (word, label)) in
        ends.iter_mut().zip([("hide from", "Hide values from"), ("to", "Hide values up to")])
    {
        ui.weak(word);
        is_changed |=
            widgets::labelled(ui.add(DragValue::new(end).speed((high - low).max(1e-3) / 200.0)), label)
                .changed();
    }
    if is_changed {
        hidden.retain(|hidden| *hidden == Hidden::Undefined);
        hidden.push(Hidden::Between(ends[0], ends[1]));
    }
}
