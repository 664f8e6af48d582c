//! The rules that an evaluation tried, each worked out on the values it saw.

use egui::{CollapsingHeader, Frame, RichText, Ui};

use crate::history::PastEvaluation;
use crate::model::{CellId, Model, Space};
use crate::rules::working::on_one_line;
use crate::rules::{Evaluator, RuleId};
use crate::studio::widgets::situation::Explainer;
use crate::studio::widgets::theme;
use crate::studio::workspace::debugger::Command;
use crate::studio::workspace::debugger::inspection::explained_rule;
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::words::capitalised;
use crate::studio::workspace::{Broadcast, Commands, Workspace, words};

/// With more rules than this before the one that fired, they start folded.
const MOST_UNFOLDED: usize = 4;

const MOST_PREEMPTED: usize = 6;

/// The rule that fired or failed, and what came of it.
pub fn decisive(
    workspace: &Workspace,
    snapshot: &Snapshot,
    cell: CellId,
    evaluation: &PastEvaluation,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let model = &**snapshot.model();
    let colours = theme::colours(ui);
    let space = &model.spaces[cell.space];
    Frame::new().fill(colours.raised.gamma_multiply(0.6)).corner_radius(5).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        if let Some((_, id)) = explained_rule(workspace) {
            let verb = if evaluation.rule == Some(id) { "fired" } else { "failed" };
            title(model, space, id, format!("{} {verb}", capitalised(&space.rules.describe(id))), ui, out);
            work_out(snapshot, cell, evaluation, id, ui, out);
        } else if evaluation.section.is_some() {
            ui.strong("No rule is true");
        }
        if let Some(text) = outcome(space, evaluation) {
            ui.label(text);
        }
    });
}

/// The rules before the decisive one.
pub fn tried(
    workspace: &Workspace,
    snapshot: &Snapshot,
    cell: CellId,
    evaluation: &PastEvaluation,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let model = &**snapshot.model();
    let decisive = explained_rule(workspace).map(|(_, rule)| rule);
    let space = &model.spaces[cell.space];
    let chain = evaluation.section.into_iter().flat_map(|section| space.rules.chain(section));
    let tried: Vec<_> = chain.take_while(|(id, _)| Some(*id) != decisive).collect();
    if !tried.is_empty() {
        ui.weak(if decisive.is_some() { "Tried before it" } else { "Tried" });
    }
    for &(id, rule) in &tried {
        let name = capitalised(&space.rules.describe(id));
        let mut body = |ui: &mut Ui, heading| {
            title(model, space, id, heading, ui, out);
            work_out(snapshot, cell, evaluation, id, ui, out);
        };
        if tried.len() <= MOST_UNFOLDED {
            body(ui, name);
        } else {
            let tolerance = snapshot.simulation.options().tolerance;
            let truth = Evaluator::new(&evaluation.situation, tolerance).truth(&rule.condition);
            let header = CollapsingHeader::new(format!("{name}: {}", truth.name())).id_salt(id);
            header.show_unindented(ui, |ui| body(ui, "Show in the editor".into()));
        }
    }
}

fn work_out(
    snapshot: &Snapshot,
    cell: CellId,
    evaluation: &PastEvaluation,
    rule: RuleId,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let (model, situation) = (snapshot.model(), &evaluation.situation);
    let (space, tolerance) = (&model.spaces[cell.space], snapshot.simulation.options().tolerance);
    let explainer =
        Explainer { space, sources: &model.sources, situation, tolerance, link: Some("Click to see why.") };
    if let Some((neighbour, port)) = explainer.show(rule, ui)
        && let Some(index) = space.neighbour_of(&situation.position, neighbour)
    {
        out.push(Command::VisitPort(CellId { index, ..cell }, evaluation.at, port));
    }
}

fn title(model: &Model, space: &Space, id: RuleId, text: String, ui: &mut Ui, out: &mut Commands) {
    let span = space.rules.rule(id).span;
    if ui.link(text).on_hover_text(RichText::new(on_one_line(&model.sources, span)).monospace()).clicked() {
        out.push(Broadcast::ShowText(model.sources.clone(), span));
    }
}

fn outcome(space: &Space, evaluation: &PastEvaluation) -> Option<String> {
    let results = Some(words::by_port(space, &evaluation.results)).filter(|text| !text.is_empty())?;
    let mut text = match &evaluation.scheduled {
        Some(entry) => {
            let delay = words::duration(if entry.due.millis() == u64::MAX {
                entry.due
            } else {
                entry.due - evaluation.at.time
            });
            format!("Gives {results} after {delay}, {}.", entry.kind.name())
        }
        None if evaluation.is_change => format!("Gives {results} silently: nothing is queued."),
        None => format!("Gives {results}, which is no change."),
    };
    for entry in evaluation.preempted.iter().take(MOST_PREEMPTED) {
        text += &format!("\nPreempts {}, due at {}.", words::by_port(space, &entry.values), entry.due);
    }
    if evaluation.preempted.len() > MOST_PREEMPTED {
        text += &format!("\nPreempts {} more.", evaluation.preempted.len() - MOST_PREEMPTED);
    }
    Some(text)
}
