//! What to vary, how often to repeat it, and the button that runs it.

use egui::{ComboBox, DragValue, Grid, ProgressBar, TextEdit, Ui};
use indicatif::{HumanCount, HumanDuration};

use crate::experiment::saved::Experiment;
use crate::model::Model;
use crate::studio::widgets::{self, icons, theme};
use crate::studio::workspace::experiments::{self, Command};
use crate::studio::workspace::{Commands, Workspace, tuning};

pub const WIDTH: f32 = 330.0;
const FIELD: f32 = 112.0;

pub fn show(workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(model) = workspace.document.runnable().map(|runnable| &runnable.model) else {
        return widgets::empty(ui, "Once the model loads, it can be run over many values and seeds.");
    };
    let before = experiments::chosen(workspace);
    let mut experiment = before.clone();
    // Applied after the edit, which is of the experiment that was chosen until now.
    let mut later = Commands::default();
    ui.horizontal(|ui| heading(workspace, &mut experiment, ui, &mut later));
    // The button must not be out of sight in a low pane.
    let is_low = ui.clip_rect().height() < 130.0 + 26.0 * experiment.vary.len().max(1) as f32;
    let mut run_row = |ui: &mut Ui| {
        if experiments::is_busy(workspace) {
            progress(workspace, ui, &mut later)
        } else {
            start(workspace, model, &before, ui, &mut later)
        }
    };
    if is_low {
        run_row(ui);
    }
    Grid::new("design").num_columns(2).min_col_width(44.0).spacing([8.0, 4.0]).show(ui, |ui| {
        variations(model, &mut experiment, ui);
        repeats(&mut experiment, ui);
    });
    if !is_low {
        ui.add_space(2.0);
        run_row(ui);
    }
    if experiment != before {
        out.push(Command::Edit(experiment));
    }
    out.push(crate::studio::workspace::Command::Many(later.into_vec()));
}

fn heading(workspace: &Workspace, experiment: &mut Experiment, ui: &mut Ui, out: &mut Commands) {
    let state = &workspace.experiments;
    let name = TextEdit::singleline(&mut experiment.name).hint_text("Name").desired_width(170.0);
    widgets::labelled(ui.add(name), "Name of the experiment");
    if state.saved.is_empty() {
        return;
    }
    ui.menu_button("Others", |ui| {
        for (index, saved) in state.saved.iter().enumerate() {
            if ui.selectable_label(index == state.chosen, &saved.name).clicked() {
                out.push(Command::Choose(index));
            }
        }
        ui.separator();
        if ui.button("New experiment").clicked() {
            out.push(Command::Choose(state.saved.len()));
        }
        if let Some(removal) = experiments::removal(workspace)
            && ui.button("Remove this one").clicked()
        {
            out.push(removal);
        }
    });
}

fn variations(model: &Model, experiment: &mut Experiment, ui: &mut Ui) {
    let next = experiments::next_variation(model, &experiment.vary);
    let (count, mut removed, mut is_added) = (experiment.vary.len(), None, false);
    for (index, variation) in experiment.vary.iter_mut().enumerate() {
        ui.label(if index == 0 { "Vary" } else { "and" });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            let list =
                ComboBox::from_id_salt(index).selected_text(&variation.parameter).width(92.0).truncate();
            let list = ui.allocate_ui([96.0, 22.0].into(), |ui| {
                list.show_ui(ui, |ui| {
                    for parameter in model.parameters.iter().filter(|known| known.is_tunable()) {
                        if ui
                            .selectable_label(parameter.name == variation.parameter, &parameter.name)
                            .clicked()
                        {
                            *variation = experiments::variation(model, parameter);
                        }
                    }
                })
            });
            widgets::labelled(list.inner.response, &format!("Parameter {}", index + 1));
            let values = ui.add(TextEdit::singleline(&mut variation.values).desired_width(FIELD - 8.0));
            widgets::labelled(values, &format!("Values of {}", variation.parameter))
                .on_hover_text("A list such as 0.2, 0.4, 0.6, or a range with its step, such as 0..1:0.1");
            if icons::button(ui, &format!("Do not vary {}", variation.parameter), icons::close).clicked() {
                removed = Some(index);
            }
            is_added |= index + 1 == count
                && next.is_some()
                && icons::button(ui, "Vary another parameter", plus).clicked();
        });
        ui.end_row();
    }
    if count == 0 {
        ui.label("Vary");
        if next.is_some() {
            is_added = ui.button("A parameter").clicked();
        } else {
            ui.weak("only the seed")
                .on_hover_text("To vary a number, right-click it in a rule and make it a parameter.");
        }
        ui.end_row();
    }
    experiment.vary.extend(next.filter(|_| is_added));
    removed.map(|index| experiment.vary.remove(index));
}

fn plus(pen: &icons::Pen) {
    pen.line(&[[8.0, 3.5], [8.0, 12.5]]);
    pen.line(&[[3.5, 8.0], [12.5, 8.0]]);
}

fn repeats(experiment: &mut Experiment, ui: &mut Ui) {
    let label = ui.label("Seeds");
    let seeds = ui.add(DragValue::new(&mut experiment.seeds).range(1..=10_000_000).speed(0.2));
    seeds
        .labelled_by(label.id)
        .on_hover_text("How often each setting is run, each time with other random draws");
    ui.end_row();
    let time = |ui: &mut Ui, label: egui::Response, text: &mut String, hint: &str, help: &str| {
        ui.add_sized([96.0, 21.0], TextEdit::singleline(text).hint_text(hint))
            .labelled_by(label.id)
            .on_hover_text(help);
    };
    let label = ui.label("Until");
    ui.horizontal(|ui| {
        let help = "Such as 60s. With none, a run goes on until it stops or comes to rest.";
        time(ui, label, &mut experiment.until, "it ends", help);
        let label = ui.label("Every");
        time(
            ui,
            label,
            &mut experiment.every,
            "only the end",
            "Such as 500ms, to measure each run over time.",
        );
    });
    ui.end_row();
}

fn start(workspace: &Workspace, model: &Model, experiment: &Experiment, ui: &mut Ui, out: &mut Commands) {
    if model.measures.is_empty() {
        ui.horizontal(|ui| {
            if widgets::primary_button(ui, "Add a measure…").clicked() {
                out.push(tuning::Command::AskForMeasure(true));
            }
            ui.weak("for the runs to report");
        });
        return;
    }
    let runs = experiments::sweep_of(workspace, experiment).map(|sweep| sweep.design.runs());
    ui.horizontal_wrapped(|ui| {
        if ui
            .add_enabled_ui(runs.is_ok(), |ui| widgets::primary_button(ui, "Run the experiment"))
            .inner
            .clicked()
        {
            out.push(Command::Start);
        }
        if let Ok(runs) = runs {
            ui.weak(format!("{} {}", HumanCount(runs), if runs == 1 { "run" } else { "runs" }));
        }
    });
    if let Err(cause) = runs {
        ui.set_max_width(WIDTH - 20.0);
        ui.add(egui::Label::new(widgets::prose(ui, &cause, theme::colours(ui).error)).wrap());
    }
}

fn progress(workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(results) = &workspace.experiments.results else { return };
    let (done, all) = (results.gathered().done, results.sweep.design.runs());
    let left = results.started.elapsed().mul_f64((all - done) as f64 / done.max(1) as f64);
    let left = if done > 0 && left.as_secs() > 1 {
        format!(", {} left", HumanDuration(left))
    } else {
        String::new()
    };
    ui.horizontal(|ui| {
        if ui.button("Cancel").clicked() {
            out.push(Command::Cancel);
        }
        let text = format!("{} of {}{left}", HumanCount(done), HumanCount(all));
        ui.add(ProgressBar::new(done as f32 / all as f32).desired_width(230.0).text(text));
    });
}
