//! A rule worked out part by part. Brackets and macros fold away, and neighbours can be links.

use egui::collapsing_header::{CollapsingState, paint_default_icon};
use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId, Id, Label, Response, RichText, Role, Sense, TextWrapMode, Ui, WidgetInfo, vec2};

use crate::model::Space;
use crate::rules::working::{Piece, Reading, WorkedRule, Working, work_out};
use crate::rules::{RuleId, Situation, Truth};
use crate::source::Sources;
use crate::studio::widgets::icons::{self, Pen};
use crate::studio::widgets::theme;
use crate::value::Value;

const CODE: FontId = FontId::monospace(11.5);
const INDENT: f32 = 10.0;
const FOLD_WIDTH: f32 = 12.0;
/// A longer formula gets one line, or it would push its values out of sight. Hovering shows more of it.
const LONGEST_WRAPPED: usize = 100;
/// Deeper parts are not indented further, so that they keep some room.
const DEEPEST: usize = 8;

pub struct Explainer<'a> {
    pub space: &'a Space,
    /// The text that the rule stands in.
    pub sources: &'a Sources,
    pub situation: &'a Situation,
    pub tolerance: f64,
    /// What a click on a neighbour's value does, if anything.
    pub link: Option<&'a str>,
}

impl Explainer<'_> {
    /// Shows the rule's condition and, if that is true, all that the rule gives.
    /// Returns the neighbour that was clicked, and its port.
    pub fn show(&self, rule: RuleId, ui: &mut Ui) -> Option<(usize, usize)> {
        let Self { space, situation, tolerance, sources, .. } = *self;
        let worked = work_out(rule, space.rules.rule(rule), situation, tolerance, space.scope(), sources);
        let mut rows = Rows { explainer: Some(self), clicked: None };
        rows.rule(&worked, rule, ui);
        rows.clicked
    }
}

/// For a rule that reads no neighbours.
pub fn show_rule(worked: &WorkedRule, rule: RuleId, ui: &mut Ui) {
    Rows { explainer: None, clicked: None }.rule(worked, rule, ui);
}

pub fn show_formula(working: &Working, ui: &mut Ui) {
    let id = ui.make_persistent_id(&working.name);
    tightly(ui, |ui| Rows { explainer: None, clicked: None }.effect(working, id, ui));
}

fn tightly(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
        ui.spacing_mut().interact_size.y = 14.0;
        contents(ui);
    });
}

struct Rows<'a> {
    explainer: Option<&'a Explainer<'a>>,
    clicked: Option<(usize, usize)>,
}

impl Rows<'_> {
    fn rule(&mut self, WorkedRule { condition, effects }: &WorkedRule, rule: RuleId, ui: &mut Ui) {
        let id = ui.make_persistent_id(rule);
        tightly(ui, |ui| {
            self.part(condition, id, 0, condition.name.is_none() || effects.len() <= 1, ui);
            if condition.reading == Reading::Truth(Truth::True) {
                for (place, effect) in effects.iter().enumerate() {
                    self.effect(effect, id.with(("effect", place)), ui);
                }
            }
        });
    }

    /// `$age = 4`, and below it the formula, as written and with its values.
    fn effect(&mut self, effect: &Working, id: Id, ui: &mut Ui) {
        let (Reading::Value(value) | Reading::Drawn(value)) = &effect.reading else { return };
        let colours = theme::colours(ui);
        let name = effect.name.as_deref().unwrap_or_default();
        let mut job = LayoutJob::default();
        let drawn = if matches!(effect.reading, Reading::Drawn(_)) { ", drawn by" } else { "" };
        append(&mut job, &format!("{name} = {}{drawn}", brief(value)), colours.text);
        let is_alone = effect.pieces.len() <= 1 && effect.parts.is_empty();
        if is_alone && effect.text != value.to_string() && effect.pieces.is_empty() {
            append(&mut job, &format!("  {}", effect.text), colours.weak);
        }
        ui.add_space(2.0);
        ui.horizontal_wrapped(|ui| {
            ui.add(Label::new(job).wrap()).on_hover_text(value.to_string());
            if let (true, [only @ Piece::Value { of, .. }]) = (is_alone, &effect.pieces[..]) {
                ui.add_space(10.0);
                self.value(only, of, ui);
            }
        });
        if !is_alone {
            // A macro is named again by its part, which opens by itself.
            let is_pasted = effect.pieces.is_empty();
            self.inside(effect, !is_pasted, id, usize::from(!is_pasted), ui);
        }
    }

    /// A row that opens, if there is more to it.
    fn part(&mut self, part: &Working, id: Id, depth: usize, opens_by_itself: bool, ui: &mut Ui) {
        let colours = theme::colours(ui);
        let is_condition = matches!(part.reading, Reading::Truth(_));
        let has_more =
            !part.parts.is_empty() || (!is_condition && !part.pieces.is_empty()) || part.name.is_some();
        // A plain condition shows what it is made of, and needs no fold.
        let folds = has_more && !(is_condition && part.name.is_none());
        let mut state = CollapsingState::load_with_default_open(ui.ctx(), id, opens_by_itself);
        let is_open = !folds || state.is_open();
        let title = part.name.as_deref().unwrap_or(&part.text);
        let mut job = LayoutJob::default();
        let spoken = match &part.reading {
            Reading::Truth(truth) => {
                append(&mut job, title, colours.text);
                format!("{title}: {}", truth.name())
            }
            Reading::Value(value) | Reading::Drawn(value) => {
                let drawn = if matches!(part.reading, Reading::Drawn(_)) { " drawn by" } else { " " };
                append(&mut job, &brief(value), colours.text);
                append(&mut job, &format!("{drawn} {title}"), colours.weak);
                job.text.clone()
            }
        };
        ui.horizontal_top(|ui| {
            indent(depth, ui);
            if let Reading::Truth(truth) = part.reading {
                truth_icon(ui, truth);
            }
            let mut handle = None;
            if folds {
                let response = ui.allocate_response(vec2(FOLD_WIDTH, 14.0), Sense::CLICK);
                paint_default_icon(ui, state.openness(ui.ctx()), &response);
                handle = Some(response);
            } else if !is_condition {
                ui.add_space(FOLD_WIDTH + 2.0);
            }
            // What is cut off here is spelt out below, or once the row is opened.
            let is_repeated =
                is_condition && part.parts.iter().any(|inner| matches!(inner.reading, Reading::Truth(_)));
            let label =
                Label::new(job).selectable(false).sense(if folds { Sense::click() } else { Sense::hover() });
            let mut add = |ui: &mut Ui, label: Label| {
                let response = ui.add(label);
                response.widget_info(|| {
                    WidgetInfo::labeled(if folds { Role::Button } else { Role::Label }, true, &spoken)
                });
                if folds && (response.clicked() || handle.as_ref().is_some_and(Response::clicked)) {
                    state.toggle(ui);
                    state.store(ui.ctx());
                }
            };
            if is_repeated || !is_open || (!is_condition && title.len() > LONGEST_WRAPPED) {
                return add(ui, label.truncate());
            }
            ui.horizontal_wrapped(|ui| {
                add(ui, label.wrap());
                if is_condition && part.name.is_none() && !part.pieces.is_empty() {
                    ui.add_space(8.0);
                    self.pieces(&part.pieces, FontId::proportional(12.0), ui);
                }
            });
        });
        if is_open && has_more {
            self.inside(part, part.name.is_some(), id, depth + 1, ui);
        }
    }

    fn inside(&mut self, working: &Working, shows_text: bool, id: Id, depth: usize, ui: &mut Ui) {
        let is_condition = matches!(working.reading, Reading::Truth(_));
        let weak = theme::colours(ui).weak;
        if shows_text && !(is_condition && working.pieces.is_empty() && working.parts.len() > 1) {
            let mode = if working.text.len() > LONGEST_WRAPPED {
                TextWrapMode::Truncate
            } else {
                TextWrapMode::Wrap
            };
            ui.horizontal_top(|ui| {
                indent(depth, ui);
                ui.add(Label::new(RichText::new(&working.text).font(CODE).color(weak)).wrap_mode(mode));
            });
        }
        if !working.pieces.is_empty() && (!is_condition || working.name.is_some()) {
            ui.horizontal_top(|ui| {
                indent(depth, ui);
                if !is_condition {
                    ui.label(RichText::new("= ").font(CODE).color(weak));
                }
                let font = if is_condition { FontId::proportional(12.0) } else { CODE };
                ui.horizontal_wrapped(|ui| self.pieces(&working.pieces, font, ui));
            });
        }
        // A lone part is what the reader would open next.
        let is_lone = working.parts.len() == 1 && depth < 3;
        for (place, part) in working.parts.iter().enumerate() {
            self.part(part, id.with(place), depth, is_lone && !is_condition, ui);
        }
    }

    fn pieces(&mut self, pieces: &[Piece], font: FontId, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.style_mut().override_font_id = Some(font);
        for piece in pieces {
            match piece {
                Piece::Text(text) => _ = ui.label(RichText::new(text).color(theme::colours(ui).weak)),
                Piece::Value { value, .. } => self.value(piece, &brief(value), ui),
            }
        }
    }

    /// A value in a formula, shown as `text`.
    fn value(&mut self, piece: &Piece, text: &str, ui: &mut Ui) {
        let Piece::Value { value, of, neighbour } = piece else { return };
        let explainer = self.explainer;
        let link = explainer.and_then(|explainer| explainer.link);
        let is_inside = |(neighbour, _): &(usize, usize)| {
            explainer.is_some_and(|Explainer { space, situation, .. }| {
                space.neighbour_of(&situation.position, *neighbour).is_some()
            })
        };
        let text = RichText::new(text).font(ui.style().override_font_id.clone().unwrap_or(CODE));
        let reading = format!("{of} is {value}");
        // A number is never broken over two lines.
        if ui.available_size_before_wrap().x < text.text().len() as f32 * 7.0 && ui.min_rect().width() > 0.0 {
            ui.end_row();
        }
        let response = match (neighbour.filter(is_inside), link) {
            (Some(neighbour), Some(advice)) => {
                let response = ui.link(text).on_hover_text(format!("{reading}. {advice}"));
                if response.clicked() {
                    self.clicked = Some(neighbour);
                }
                response
            }
            _ => ui.label(text.color(theme::colours(ui).text)).on_hover_text(&reading),
        };
        let role = if response.sense.senses_click() && link.is_some() { Role::Link } else { Role::Label };
        response.widget_info(|| WidgetInfo::labeled(role, true, &reading));
    }
}

fn append(job: &mut LayoutJob, text: &str, colour: Color32) {
    job.append(text, 0.0, TextFormat::simple(CODE, colour));
}

fn indent(depth: usize, ui: &mut Ui) {
    ui.add_space(depth.min(DEEPEST) as f32 * INDENT);
}

/// Six figures. A condition may turn on the last digit, so rounding to a round number is owned up to.
fn brief(value: &Value) -> String {
    const MOST_ITEMS: usize = 32;
    let item = |number: &f64| {
        if *number == f64::MAX {
            return "inf".into();
        }
        let rounded: f64 =
            if number.abs() < 1e6 { format!("{number:.5e}").parse().unwrap_or(*number) } else { *number };
        let text = Value::from(rounded).to_string();
        let figures = text.chars().filter(char::is_ascii_digit).skip_while(|digit| *digit == '0').count();
        if rounded != *number && number.is_finite() && figures < 4 { format!("≈{text}") } else { text }
    };
    match value.items() {
        [only] => item(only),
        items => {
            let more = (items.len() > MOST_ITEMS).then(|| "…".into());
            format!(
                "[{}]",
                items.iter().take(MOST_ITEMS).map(item).chain(more).collect::<Vec<_>>().join(", ")
            )
        }
    }
}

pub fn truth_icon(ui: &mut Ui, truth: Truth) -> Response {
    let colours = theme::colours(ui);
    let (colour, icon): (_, fn(&Pen)) = match truth {
        Truth::True => (colours.good, icons::tick),
        Truth::False => (colours.error, icons::close),
        Truth::Undefined => (colours.warning, question_mark),
    };
    icons::show(ui, colour, icon).on_hover_text(truth.name())
}

fn question_mark(pen: &Pen) {
    pen.line(&[[5.0, 5.5], [6.0, 3.6], [8.0, 3.0], [10.2, 3.7], [10.8, 5.8], [8.0, 8.2], [8.0, 10.0]]);
    pen.dot([8.0, 12.8], 1.0);
}
