//! The Problems pane: the verdict on the rules, and the list of findings with their witnesses and fixes.

mod overview;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::collections::BTreeSet;

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Button, Color32, FontId, Frame, Label, Margin, Response, Role, ScrollArea, Sense, Ui, WidgetInfo,
};

use crate::analysis::{Finding, Sighting, Weight, Witness};
use crate::checkup;
use crate::model::Model;
use crate::rules::RuleId;
use crate::source::{FileId, Sources, Span};
use crate::studio::panes::Pane;
use crate::studio::widgets::situation::witness;
use crate::studio::widgets::{self, icons, prose, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::debugger::{self, Focus};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::findings::{self, Checked};
use crate::studio::workspace::{
    Broadcast, Commands, LocalCommand, MenuTarget, PaneId, Workspace, files, layout, run, window, words,
};

const MOST_ROWS: usize = 300;

pub struct Problems {
    /// The place in the list of the finding whose details show, if any do.
    opened: Option<usize>,
    /// The causes of which all findings are listed.
    unfolded: BTreeSet<(Weight, &'static str)>,
}

impl Default for Problems {
    fn default() -> Self {
        Self { opened: Some(0), unfolded: BTreeSet::new() }
    }
}

impl Pane for Problems {
    fn id(&self) -> PaneId {
        PaneId::PROBLEMS
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn count(&self, workspace: &Workspace) -> usize {
        findings::count(workspace)
    }

    fn apply(&mut self, _: &Workspace, command: &dyn Any, _: &mut Commands) {
        match command.downcast_ref() {
            Some(&Command::Open(place)) => self.opened = place,
            Some(&Command::Fold(cause)) if self.unfolded.contains(&cause) => _ = self.unfolded.remove(&cause),
            Some(&Command::Fold(cause)) => _ = self.unfolded.insert(cause),
            None => {}
        }
    }
}

enum Command {
    Open(Option<usize>),
    /// Or unfolds.
    Fold((Weight, &'static str)),
}

impl LocalCommand for Command {}

fn draw(problems: &Problems, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let state = &workspace.findings;
    let Some(checked) = &state.checked else {
        let is_on_its_way = state.worker.is_busy() || workspace.document.is_loading();
        return widgets::empty(
            ui,
            if is_on_its_way {
                "Checking the rules…"
            } else {
                "Open a model, and its rules are checked as you type."
            },
        );
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin::symmetric(6, 4)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ui.spacing_mut().interact_size.y = 18.0;
            overview::headline(workspace, checked, ui, out);
            findings(problems, workspace, checked, ui, out);
            overview::details(checked, ui, out);
        });
    });
}

fn findings(problems: &Problems, workspace: &Workspace, checked: &Checked, ui: &mut Ui, out: &mut Commands) {
    let listed: Vec<&Finding> = workspace.findings.listed().collect();
    let mut rows = 0;
    for line in checkup::lines(&listed) {
        let cause = (listed[line.shown].weight, listed[line.shown].diagnostic.code);
        let is_unfolded = problems.unfolded.contains(&cause);
        for place in line.shown..if is_unfolded { line.folded.end } else { line.shown + 1 } {
            if rows == MOST_ROWS {
                ui.weak(format!("{} more are underlined in the editor.", listed.len() - place));
                return;
            }
            rows += 1;
            ui.push_id(place, |ui| row(problems, workspace, checked, listed[place], place, ui, out));
        }
        if !line.folded.is_empty() {
            ui.horizontal(|ui| {
                ui.add_space(24.0);
                let verb = if is_unfolded { "Hide" } else { "Show" };
                if ui.link(format!("{verb} {}", line.rest_in_words(&listed))).clicked() {
                    out.push(Command::Fold(cause));
                }
            });
        }
    }
}

/// When and where the run meets the finding, as a link that goes there.
fn sighting(workspace: &Workspace, model: &Model, finding: &Finding, ui: &mut Ui, out: &mut Commands) {
    let (Some(Sighting { at, cell }), Some(text)) =
        (finding.sighting, checkup::sighting_in_words(finding, model))
    else {
        return;
    };
    // The cell's number means nothing in another model.
    let is_running =
        workspace.run.snapshot().is_some_and(|snapshot| std::ptr::eq(&**snapshot.model(), model));
    ui.horizontal_top(|ui| {
        ui.add_space(20.0);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
        if !ui
            .add_enabled(is_running, egui::Link::new(words::capitalised(&text)))
            .on_hover_text("Go there")
            .clicked()
        {
            return;
        }
        let Some(cell) = cell else { return out.push(run::Command::Go(run::Move::To(at))) };
        let focus = if finding.diagnostic.code == "assertion" { Focus::Value } else { Focus::LastEvaluation };
        out.push(debugger::Command::Visit(cell, at, focus));
        out.push(layout::Command::Reveal(PaneId::INSPECTOR));
        out.push(Broadcast::ShowSelectedCell);
    });
}

/// The rules of the witness's space that the finding points at.
fn rules_named(model: &Model, finding: &Finding, shown: &Witness) -> Vec<RuleId> {
    let diagnostic = &finding.diagnostic;
    let places: Vec<Span> =
        diagnostic.span.into_iter().chain(diagnostic.related.first().map(|(span, _)| *span)).collect();
    let rules = model.spaces[shown.space].rules.chain(shown.entry);
    let named = rules.filter(|(_, rule)| {
        places.contains(&rule.span) || rule.delay.as_ref().is_some_and(|delay| places.contains(&delay.span))
    });
    named.map(|(id, _)| id).collect()
}

fn row(
    problems: &Problems,
    workspace: &Workspace,
    checked: &Checked,
    finding: &Finding,
    place: usize,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let colours = theme::colours(ui);
    let diagnostic = &finding.diagnostic;
    let sources = &checked.loaded.sources;
    let is_open = problems.opened == Some(place);
    let fill = if is_open { colours.raised.gamma_multiply(0.6) } else { Color32::TRANSPARENT };
    Frame::new().fill(fill).corner_radius(5).inner_margin(Margin::symmetric(4, 3)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let severity = diagnostic.severity;
            icons::show(ui, colours.severity(severity), icons::severity(severity)).on_hover_text(format!(
                "{}: {}",
                severity.name(),
                diagnostic.code
            ));
            let mut job = prose(ui, &diagnostic.message, colours.text);
            if let Some(span) = diagnostic.span {
                job.append(
                    &format!("{} · {}", line(sources, span), diagnostic.code).replace(' ', "\u{a0}"),
                    6.0,
                    TextFormat::simple(FontId::proportional(11.5), colours.weak),
                );
            }
            let message = clickable(ui, job);
            widgets::offer_menu(&message, out, || menu(workspace, checked, finding));
            if message.clicked() {
                out.push(Command::Open(if !is_open || diagnostic.span.is_some() {
                    Some(place)
                } else {
                    None
                }));
                if let Some(span) = diagnostic.span {
                    out.push(Broadcast::ShowText(sources.clone(), span));
                    out.push(layout::Command::Focus(PaneId::EDITOR));
                }
            }
        });
        if let Some(model) = &checked.loaded.model {
            sighting(workspace, model, finding, ui, out);
        }
        if is_open {
            ui.horizontal_top(|ui| {
                ui.add_space(20.0);
                details_of(workspace, checked, finding, ui, out);
            });
        }
    });
}

fn menu(workspace: &Workspace, checked: &Checked, finding: &Finding) -> ContextMenu {
    let diagnostic = &finding.diagnostic;
    let sources = &checked.loaded.sources;
    let mut entries = Vec::new();
    for fix in &diagnostic.fixes {
        entries.push(Entry::new(fix.label().replace('`', ""), Change::fix(sources, fix)));
    }
    if let (Some(model), Some(shown)) = (&checked.loaded.model, &finding.witness) {
        entries.push(Entry::new("Try in tester", witness::try_out(model, shown)));
    }
    if let Some(span) = diagnostic.span {
        entries.push(Entry::new("Show in the editor", Broadcast::ShowText(sources.clone(), span)));
    }
    let copies = vec![
        Entry::new("Copy the message", copy(sources, [finding])),
        Entry::new("Copy all the messages", copy(sources, workspace.findings.listed())),
    ];
    ContextMenu::new(diagnostic.code).group(entries).group(copies).at(MenuTarget::Problem)
}

fn copy<'a>(sources: &Sources, findings: impl IntoIterator<Item = &'a Finding>) -> window::Command {
    let mut lines = Vec::new();
    for Finding { diagnostic, .. } in findings {
        let place = diagnostic.span.map_or(String::new(), |span| format!("{}: ", line(sources, span)));
        lines.push(format!("{place}{}: {}", diagnostic.severity.name(), diagnostic.message));
    }
    window::Command::Copy(lines.join("\n"))
}

fn details_of(workspace: &Workspace, checked: &Checked, finding: &Finding, ui: &mut Ui, out: &mut Commands) {
    let diagnostic = &finding.diagnostic;
    let sources = &checked.loaded.sources;
    let shown = checked.loaded.model.as_ref().zip(finding.witness.as_ref());
    if let Some((model, shown)) = shown {
        ui.vertical(|ui| witness::show(workspace, model, shown, ui));
    }
    ui.vertical(|ui| {
        // What can be done comes first: the pane is often only a few lines high.
        let missing = files::missing_files(workspace)
            .into_iter()
            .find(|file| file.span().is_some() && file.span() == diagnostic.span);
        if shown.is_some() || missing.is_some() || !diagnostic.fixes.is_empty() {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                if let Some(missing) = missing
                    && ui.small_button("Find the file…").clicked()
                {
                    out.push(missing.choice());
                }
                for fix in &diagnostic.fixes {
                    if ui
                        .add(Button::new(prose(ui, &fix.label(), theme::colours(ui).text)).small().wrap())
                        .clicked()
                    {
                        out.push(Change::fix(sources, fix));
                        out.push(layout::Command::Focus(PaneId::EDITOR));
                    }
                }
                if let Some((model, shown)) = shown
                    && ui.small_button("Try in tester").clicked()
                {
                    out.push(witness::try_out(model, shown));
                }
            });
        }
        for hint in &diagnostic.hints {
            ui.add(Label::new(prose(ui, hint, theme::colours(ui).weak)).wrap());
        }
        if let Some((model, shown)) = shown {
            for rule in rules_named(model, finding, shown) {
                let heading = format!("Work out rule {}", model.spaces[shown.space].rules.rule(rule).number);
                witness::work_out(model, sources, shown, rule, &heading, ui);
            }
        }
        let uses = diagnostic
            .span
            .into_iter()
            .flat_map(|span| sources.trace(span).skip(1))
            .map(|span| (span, "in this macro"));
        let related: Vec<_> =
            uses.chain(diagnostic.related.iter().map(|(span, label)| (*span, label.as_str()))).collect();
        if !related.is_empty() {
            ui.horizontal_wrapped(|ui| {
                for (span, label) in related {
                    if ui.link(format!("{label} ({})", line(sources, span))).clicked() {
                        out.push(Broadcast::ShowText(sources.clone(), span));
                    }
                }
            });
        }
    });
}

/// "line 14", or "rules.inc, line 14".
fn line(sources: &Sources, span: Span) -> String {
    let file = sources.file(span.file).path.file_name().filter(|_| span.file != FileId::MODEL);
    format!(
        "{}line {}",
        file.map_or(String::new(), |name| format!("{}, ", name.to_string_lossy())),
        sources.position(span).line
    )
}

/// Wrapped text that acts as a button.
pub fn clickable(ui: &mut Ui, job: LayoutJob) -> Response {
    let spoken = job.text.clone();
    let response = ui.add(Label::new(job).wrap().selectable(false).sense(Sense::click()));
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &spoken));
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}
