//! The key under the picture. A click on a value paints with it or, among voxels, hides it.

use egui::{
    Align2, Color32, DragValue, FontId, Mesh, Rect, Response, Role, Sense, StrokeKind, TextStyle, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::colours::{ink, swatch, to_egui};
use super::labels::fitted;
use super::{Mode, Stage, overlays};
use crate::formats::palette::Band;
use crate::render::{Hidden, Legend, Palette, ramp};
use crate::studio::{Commands, Studio, paint, theme, widgets};

/// More entries than this would crowd out the picture.
const MOST_ENTRIES: usize = 24;
const MOST_STEPS: usize = 64;

struct Entry {
    title: String,
    /// A value that has its colour.
    value: f64,
    values: Hidden,
}

fn number(number: f64) -> String {
    fitted(number, 6).unwrap_or_default()
}

fn entries(stage: &Stage, palette: &Palette) -> Vec<Entry> {
    let state = |value: f64| {
        let title = format!(
            "{} {}",
            fitted(value, 9).unwrap_or_default(),
            stage.state_name(&value.into()).unwrap_or_default()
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
    entries.extend(palette.has_undefined().then(|| state(f64::NAN)));
    entries
}

/// The key alone, where a click has nothing to paint.
pub fn key(studio: &Studio, ui: &mut Ui, stage: &Stage) {
    let palette = &stage.palette(studio);
    let stage = Stage {
        run: None,
        mode: Mode::Slice,
        states: stage.states.clone(),
        slice: stage.slice.clone(),
        ..*stage
    };
    show(studio, ui, &stage, palette, &mut Commands::default());
}

pub fn show(studio: &Studio, ui: &mut Ui, stage: &Stage, palette: &Palette, out: &mut Commands) {
    let (is_voxels, brush) = (stage.mode == Mode::Voxels, paint::brush(studio, stage));
    let mut hidden = stage.hidden(palette);
    ui.spacing_mut().item_spacing = vec2(3.0, 1.0);
    if let Legend::Ramp(range) = palette.legend() {
        scale(ui, range);
        if is_voxels {
            threshold(ui, range, &mut hidden);
        }
    }
    let entries = entries(stage, palette);
    // Many ranges stand side by side as one bar.
    let is_bar = matches!(palette.legend(), Legend::Bands(_)) && entries.len() > 5;
    let most = if is_bar { MOST_STEPS } else { MOST_ENTRIES };
    let step = ((ui.available_width() - 40.0) / entries.len().min(most) as f32).min(48.0);
    let (mut free_from, gap) = (f32::MIN, ui.spacing().item_spacing.x);
    for Entry { title, value, values } in entries.iter().take(most) {
        let is_hidden = is_voxels && hidden.contains(values);
        let is_brush = brush.as_ref().is_some_and(|brush| Hidden::any(&[*values], brush.number()));
        let sample = |ui: &Ui, rect| swatch(ui.painter(), rect, palette, *value);
        let response = if is_bar && !value.is_nan() {
            let (rect, response) = ui.allocate_exact_size(vec2(step - gap, 28.0), Sense::click());
            response.widget_info(|| {
                WidgetInfo::selected(Role::Button, true, is_brush || is_hidden, format!("Key: {title}"))
            });
            let block = Rect::from_min_size(rect.min + vec2(0.0, 2.0), vec2(step - 1.0, 13.0));
            sample(ui, block);
            mark_step(
                ui,
                block,
                is_brush || response.hovered() || response.has_focus(),
                is_hidden.then(|| ink(palette, *value)),
            );
            if rect.left() >= free_from {
                let (font, colour) = (FontId::proportional(11.0), theme::colours(ui).weak);
                free_from = ui
                    .painter()
                    .text(
                        block.left_bottom() + vec2(0.0, 1.0),
                        Align2::LEFT_TOP,
                        number(*value),
                        font,
                        colour,
                    )
                    .right()
                    + 6.0;
            }
            response.on_hover_text(title)
        } else {
            chip(ui, title, is_brush, is_hidden, sample)
        };
        if is_voxels {
            if response
                .on_hover_text(if is_hidden { "Show these cubes" } else { "Hide these cubes" })
                .clicked()
            {
                hidden.retain(|other| other != values);
                hidden.extend((!is_hidden).then_some(*values));
            }
        } else if stage.run.is_some() && response.on_hover_text("Paint with this value").clicked() {
            out.push(paint::Command::PaintWith((*value).into()));
        }
    }
    if entries.len() > most {
        ui.weak(format!("and {} more", entries.len() - most));
    }
    if hidden != stage.hidden(palette) {
        out.push(stage.change(|settings| settings.voxels.hidden = Some(hidden)));
    }
    for &overlay in stage.settings.overlays.iter().filter(|_| !is_voxels && stage.run.is_some()) {
        let sign = |ui: &Ui, rect: Rect| overlays::key(ui, overlay, rect);
        if chip(ui, &overlay.title().to_lowercase(), false, false, sign)
            .on_hover_text("Turn this overlay off")
            .clicked()
        {
            out.push(stage.toggle(overlay));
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

fn chip(
    ui: &mut Ui,
    title: &str,
    is_chosen: bool,
    is_struck: bool,
    sample: impl FnOnce(&Ui, Rect),
) -> Response {
    let colours = theme::colours(ui);
    let colour = if is_struck { colours.weak } else { colours.text };
    let galley = ui.painter().layout_no_wrap(title.into(), TextStyle::Body.resolve(ui.style()), colour);
    let (rect, response) = ui.allocate_exact_size(vec2(galley.size().x + 28.0, 21.0), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(Role::Button, true, is_chosen || is_struck, format!("Key: {title}"))
    });
    if is_chosen || response.hovered() || response.has_focus() {
        let (fill, line) =
            if is_chosen { (colours.selection, colours.accent) } else { (colours.raised, colours.border) };
        ui.painter().rect(rect, 5, fill, (1.0, line), StrokeKind::Inside);
    }
    sample(ui, Rect::from_center_size(rect.left_center() + vec2(11.0, 0.0), Vec2::splat(14.0)));
    ui.painter().galley(rect.left_center() + vec2(22.0, -galley.size().y / 2.0), galley, colour);
    if is_struck {
        ui.painter().hline(rect.shrink(2.0).x_range(), rect.center().y, (1.4, colours.text));
    }
    response
}

fn scale(ui: &mut Ui, [low, high]: [f64; 2]) {
    const STEPS: u32 = 32;
    ui.label(number(low));
    let (rect, _) = ui.allocate_exact_size(vec2(140.0, 21.0), Sense::hover());
    let (bar, mut mesh) = (rect.shrink2(vec2(3.0, 5.0)), Mesh::default());
    for step in 0..=STEPS {
        let along = step as f32 / STEPS as f32;
        let colour: Color32 = to_egui(ramp(along.into()));
        [0.0, 1.0].into_iter().for_each(|down| mesh.colored_vertex(bar.lerp_inside([along, down]), colour));
    }
    (0..2 * STEPS).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    ui.painter().add(mesh);
    ui.label(number(high));
    ui.add_space(8.0);
}

/// Continuous values have no entries to click, so a range of them is hidden instead.
fn threshold(ui: &mut Ui, [low, high]: [f64; 2], hidden: &mut Vec<Hidden>) {
    let range = hidden
        .iter()
        .find_map(|hidden| if let Hidden::Between(from, to) = hidden { Some([*from, *to]) } else { None });
    let (mut ends, mut is_changed) = (range.unwrap_or([low; 2]), false);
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
