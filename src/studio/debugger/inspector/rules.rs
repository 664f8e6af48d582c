//! The rules that an evaluation tried, each with its condition worked out on the values it saw.

use egui::text::{LayoutJob, TextFormat};
use egui::{CollapsingHeader, FontId, Frame, Label, RichText, Ui};

use super::explained_rule;
use crate::history::Account;
use crate::history::listing::kind_name;
use crate::model::{CellId, Model, Space};
use crate::rules::{Evaluator, Part, Reading, Rule, RuleId, Truth};
use crate::source::{Sources, Span};
use crate::studio::debugger::words;
use crate::studio::icons::{self, Pen};
use crate::studio::run::Snapshot;
use crate::studio::{Commands, Studio, editor, theme};

/// With more rules than this before the one that fired, they start folded.
const MOST_UNFOLDED: usize = 4;

/// A part of a condition that is true or false, with the values that it compares.
struct Line {
    depth: usize,
    truth: Truth,
    text: String,
    values: Vec<String>,
}

pub fn show(
    studio: &Studio,
    snapshot: &Snapshot,
    cell: CellId,
    account: &Account,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let (model, colours) = (&**snapshot.model(), theme::colours(ui));
    let space = &model.spaces[cell.space];
    let decisive = explained_rule(studio).map(|(_, rule)| rule);
    let tolerance = snapshot.simulation.options().tolerance;
    let work_out = |rule: &Rule| {
        lines(&model.sources, Evaluator::new(&account.situation, tolerance).explain(&rule.condition))
    };

    Frame::new().fill(colours.raised.gamma_multiply(0.6)).corner_radius(5).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        if let Some(id) = decisive {
            let verb = if account.rule == Some(id) { "fired" } else { "failed" };
            title(model, space, id, format!("{} {verb}", capitalised(&space.rules.describe(id))), ui, out);
            work_out(space.rules.rule(id)).iter().for_each(|line| line.show(ui));
        } else if account.section.is_some() {
            ui.strong("No rule is true");
        }
        if let Some(text) = outcome(space, account) {
            ui.label(text);
        }
    });

    let chain = account.section.into_iter().flat_map(|section| space.rules.chain(section));
    let tried: Vec<_> = chain.take_while(|(id, _)| Some(*id) != decisive).collect();
    if !tried.is_empty() {
        ui.weak(if decisive.is_some() { "Tried before it" } else { "Tried" });
    }
    for &(id, rule) in &tried {
        let name = capitalised(&space.rules.describe(id));
        let mut body = |ui: &mut Ui, heading| {
            title(model, space, id, heading, ui, out);
            work_out(rule).iter().for_each(|line| line.show(ui));
        };
        if tried.len() <= MOST_UNFOLDED {
            body(ui, name);
        } else {
            let truth = Evaluator::new(&account.situation, tolerance).truth(&rule.condition);
            let header = CollapsingHeader::new(format!("{name}: {}", truth.name())).id_salt(id);
            header.show_unindented(ui, |ui| body(ui, "Show in the editor".into()));
        }
    }
}

fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

fn title(model: &Model, space: &Space, id: RuleId, text: String, ui: &mut Ui, out: &mut Commands) {
    let span = space.rules.rule(id).span;
    if ui.link(text).on_hover_text(RichText::new(on_one_line(&model.sources, span)).monospace()).clicked() {
        out.push(editor::Command::Reveal(model.sources.clone(), span));
    }
}

fn outcome(space: &Space, account: &Account) -> Option<String> {
    let results = Some(words::by_port(space, &account.results)).filter(|text| !text.is_empty())?;
    let mut text = match &account.scheduled {
        Some(entry) => {
            let delay = words::duration(if entry.due.millis() == u64::MAX {
                entry.due
            } else {
                entry.due - account.at.time
            });
            format!("Gives {results} after {delay}, {}.", kind_name(entry.kind))
        }
        None if account.is_change => format!("Gives {results} silently: nothing is queued."),
        None => format!("Gives {results}, which is no change."),
    };
    for entry in account.preempted.iter().take(MOST_UNFOLDED) {
        text += &format!(" Preempts {}, due at {}.", words::by_port(space, &entry.values), entry.due);
    }
    if account.preempted.len() > MOST_UNFOLDED {
        text += &format!(" Preempts {} more.", account.preempted.len() - MOST_UNFOLDED);
    }
    Some(text)
}

fn on_one_line(sources: &Sources, span: Span) -> String {
    const MOST_CHARACTERS: usize = 160;
    let code = sources.text(span).lines().map(|line| line.split('%').next().unwrap_or(line));
    let mut text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    text
}

/// Folds each value into the line of the nearest condition around it.
fn lines(sources: &Sources, parts: Vec<Part>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    // The conditions around the present part: each one's depth among the parts, and its line.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for Part { span, depth, reading } in parts {
        open.retain(|(outer, _)| *outer < depth);
        let text = on_one_line(sources, span);
        match (reading, open.last()) {
            (Reading::Truth(truth), _) => {
                lines.push(Line { depth: open.len(), truth, text, values: vec![] });
                open.push((depth, lines.len() - 1));
            }
            (Reading::Value(value), Some(&(_, line))) => {
                // In full, since a condition may turn on the last digit.
                let worked = format!("{text} is {value}");
                if text != value.to_string() && !lines[line].values.contains(&worked) {
                    lines[line].values.push(worked);
                }
            }
            (Reading::Value(_), None) => {}
        }
    }
    lines
}

impl Line {
    fn show(&self, ui: &mut Ui) {
        let colours = theme::colours(ui);
        let (colour, icon): (_, fn(&Pen)) = match self.truth {
            Truth::True => (colours.good, icons::tick),
            Truth::False => (colours.error, icons::close),
            Truth::Undefined => (colours.warning, question_mark),
        };
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.add_space(self.depth.min(8) as f32 * 10.0);
            icons::show(ui, colour, icon).on_hover_text(self.truth.name());
            let mut job = LayoutJob::default();
            job.append(&self.text, 0.0, TextFormat::simple(FontId::monospace(11.5), colours.text));
            if !self.values.is_empty() {
                let format = TextFormat::simple(FontId::proportional(12.0), colours.weak);
                job.append(&format!("  {}", self.values.join(", ")), 0.0, format);
            }
            let spoken = format!("{}: {}", job.text, self.truth.name());
            let label = ui.add(Label::new(job).wrap());
            label.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &spoken));
        });
    }
}

fn question_mark(pen: &Pen) {
    pen.line(&[[5.0, 5.5], [6.0, 3.6], [8.0, 3.0], [10.2, 3.7], [10.8, 5.8], [8.0, 8.2], [8.0, 10.0]]);
    pen.dot([8.0, 12.8], 1.0);
}
