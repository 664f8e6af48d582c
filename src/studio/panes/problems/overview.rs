//! The verdicts and the domains, above and below the list of findings.

use std::time::Duration;

use egui::{Label, RichText, Ui};

use super::clickable;
use crate::analysis::{SectionReport, Verdict, add_clause};
use crate::rules::Truth;
use crate::studio::widgets::situation::witness;
use crate::studio::widgets::{icons, prose, situation, theme};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::findings::Checked;
use crate::studio::workspace::{Broadcast, Commands, Workspace};

/// A check that ends sooner than this is never announced, so that the pane does not flicker.
const QUIET_SECONDS: f64 = 0.3;

fn is_proved(section: &SectionReport) -> bool {
    section.complete == Verdict::Yes && section.deterministic == Verdict::Yes
}

pub fn headline(workspace: &Workspace, checked: &Checked, ui: &mut Ui, out: &mut Commands) {
    let state = &workspace.findings;
    let sections = &checked.report.sections;
    let colours = theme::colours(ui);
    let waited = state
        .asked
        .as_ref()
        .filter(|_| state.worker.is_busy())
        .map(|(_, since)| ui.input(|input| input.time) - since);
    if let Some(waited) = waited.filter(|waited| *waited < QUIET_SECONDS) {
        ui.ctx().request_repaint_after(Duration::from_secs_f64(QUIET_SECONDS - waited));
    }
    let proved = sections.iter().filter(|section| is_proved(section)).count();
    let (is_good, text) = match &sections[..] {
        _ if waited.is_some_and(|waited| waited >= QUIET_SECONDS) => (false, "Checking the new text…".into()),
        _ if checked.loaded.model.is_none() => {
            (false, "The rules are checked once the errors are mended".into())
        }
        _ if checked.has_idle_rules => (false, "Some rules never run, and so were not checked".into()),
        [] => (false, "The model has no rules to check".into()),
        [only] => return verdicts(checked, only, ui, out),
        _ if proved == sections.len() => {
            (true, format!("All {proved} sections are proved complete and deterministic"))
        }
        _ => (false, format!("Proved complete and deterministic: {proved} of {} sections", sections.len())),
    };
    indented(ui, |ui| {
        icons::show(
            ui,
            if is_good { colours.good } else { colours.weak },
            if is_good { icons::tick } else { icons::note },
        );
        ui.add(
            Label::new(RichText::new(text).color(if is_good { colours.good } else { colours.weak })).wrap(),
        );
    });
}

/// In line with the findings, which have a margin.
fn indented(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.add_space(4.0);
        contents(ui);
    });
}

fn verdicts(checked: &Checked, section: &SectionReport, ui: &mut Ui, out: &mut Commands) {
    const MEANING: &str = "Complete: some rule is true, whatever the cell sees.\n\
        Deterministic: no two rules that differ are true together, so their order does not matter.";
    let both = [&section.complete, &section.deterministic];
    let against = both
        .into_iter()
        .find_map(|verdict| if let Verdict::No(witness) = verdict { witness.as_ref() } else { None });
    let colours = theme::colours(ui);
    indented(ui, |ui| {
        // A proof for a section is no good news while rules that were meant for it may lie elsewhere.
        let is_good = is_proved(section) && !checked.has_idle_rules;
        let colour = if is_good { colours.good } else { colours.weak };
        if both.iter().any(|verdict| matches!(verdict, Verdict::No(_))) || checked.has_idle_rules {
            icons::show(ui, colour, icons::note);
        } else {
            situation::truth_icon(ui, if is_good { Truth::True } else { Truth::Undefined });
        }
        let reasons: String = section.unknown_reasons().iter().map(|reason| format!(": {reason}")).collect();
        let response = clickable(
            ui,
            prose(ui, &format!("[{}] is {}{reasons}", section.name, section.summary()), colour),
        );
        let advice = if against.is_some() { "\nClick to try a case that shows it." } else { "" };
        if response.on_hover_text(format!("{MEANING}{advice}")).clicked() {
            out.push(Broadcast::ShowText(checked.loaded.sources.clone(), section.span));
            if let (Some(model), Some(against)) = (&checked.loaded.model, against) {
                out.push(witness::try_out(model, against));
            }
        }
    });
}

pub fn details(checked: &Checked, ui: &mut Ui, out: &mut Commands) {
    const MOST_LINES: usize = 200;
    let Some(model) = &checked.loaded.model else { return };
    let heading = |ui: &mut Ui, title: &str| {
        ui.add_space(4.0);
        indented(ui, |ui| _ = ui.strong(title));
    };
    if !checked.constant_counts.is_empty() {
        heading(ui, "Constant so far");
    }
    for constant in &checked.constant_counts {
        let end = if constant.is_broken { ", and then changes" } else { "" };
        let text = format!("`{}` stays {} up to {}{end}", constant.formula, constant.count, constant.until);
        let Some(fix) = add_clause(&model.sources, &model.spaces[constant.space], &constant.clause()) else {
            continue;
        };
        indented(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.add(Label::new(prose(ui, &text, theme::colours(ui).text)).wrap());
                let help =
                    format!("Adds {}. The run then stops at the cell that breaks it.", constant.clause());
                if ui.small_button("Assert it").on_hover_text(help).clicked() {
                    out.push(Change::new("adding an assertion").edits(&model.sources, fix.edits));
                }
            });
        });
    }
    if checked.report.sections.len() > 1 || checked.has_idle_rules {
        heading(ui, "Sections");
        for section in checked.report.sections.iter().take(MOST_LINES) {
            verdicts(checked, section, ui, out);
        }
    }
    if !checked.domains.is_empty() {
        heading(ui, "Checked for these values");
    }
    for line in checked.domains.iter().take(MOST_LINES) {
        let space = if model.spaces.len() > 1 { format!("{} ", line.space) } else { String::new() };
        let cells = if line.cells.is_empty() { String::new() } else { format!(" in {}", line.cells) };
        let text =
            prose(ui, &format!("`{space}{}`{cells}: {}", line.holder, line.values), theme::colours(ui).text);
        let source = if line.is_declared {
            "The states clause lists these."
        } else {
            "The rules can make these from the initial values."
        };
        indented(ui, |ui| _ = ui.add(Label::new(text).wrap()).on_hover_text(source));
    }
}
