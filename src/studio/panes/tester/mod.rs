//! The rule tester: edit what a cell sees, and watch each rule come out true, false or undefined.
//!
//! The made-up situation is a `Trial`. It never touches the run.

mod trial;

use std::any::Any;
use std::sync::Arc;

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Button, ComboBox, FontId, Frame, Key, Label, Margin, Modifiers, RichText, ScrollArea, Sense, Stroke,
    TextEdit, Ui, vec2,
};
use trial::{Field, Trial};

use crate::analysis::Holder;
use crate::model::Space;
use crate::rules::working::on_one_line;
use crate::rules::{Evaluator, Fault, Outcome, RuleId, SectionId, Truth};
use crate::studio::panes::Pane;
use crate::studio::widgets::situation::{self, Diagram, Explainer};
use crate::studio::widgets::{self, prose, swatch, theme};
use crate::studio::workspace::{
    Action, Broadcast, Commands, LocalCommand, Menu, PaneId, Workspace, layout, view,
};
use crate::value::{DEFAULT_TOLERANCE, Value};

/// A click steps a neighbour through its domain if that has no more values than this.
const MOST_STEPS: usize = 24;
const MOST_FIELDS: usize = 60;
const ROW_HEIGHT: f32 = 17.0;

pub const ID: PaneId = PaneId("Tester");

#[derive(Default)]
pub struct Tester {
    /// `None` until the model has loaded with a cell space.
    trial: Option<Trial>,
}

impl Pane for Tester {
    fn id(&self) -> PaneId {
        ID
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn title(&self) -> &'static str {
        "Rule tester"
    }

    fn poll(&mut self, workspace: &Workspace, _: &mut Commands) {
        let Some(model) = workspace.document.runnable().map(|runnable| &runnable.model) else { return };
        if self.trial.as_ref().is_none_or(|trial| !Arc::ptr_eq(&trial.model, model)) {
            self.trial =
                self.trial.take().and_then(|trial| trial.carried_to(model)).or_else(|| Trial::first(model));
        }
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        let action =
            Action::new(Menu::Edit, 60, "Try the selected cell in the tester", Command::TrySelectedCell);
        table.push(action.key(Modifiers::NONE, Key::F7).enabled(workspace.run.selected().is_some()));
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<Command>() {
            apply(self, workspace, command.clone(), out);
        }
    }

    fn receive(&mut self, _: &Workspace, broadcast: &Broadcast, out: &mut Commands) {
        if let Broadcast::TryWitness(model, witness) = broadcast {
            self.trial = Some(Trial::of_witness(model, witness));
            out.push(layout::Command::Reveal(ID));
        }
    }
}

#[derive(Clone)]
enum Command {
    TrySelectedCell,
    /// By space and section.
    ChooseSection(usize, SectionId),
    /// Makes this the neighbour whose value can be typed.
    ChooseNeighbour {
        port: usize,
        neighbour: usize,
    },
    /// With the text that was typed, which may not be a value yet.
    Set(Field, String),
}

impl LocalCommand for Command {}

fn apply(tester: &mut Tester, workspace: &Workspace, command: Command, out: &mut Commands) {
    match (command, &mut tester.trial) {
        (Command::TrySelectedCell, trial) => {
            if let (Some(snapshot), Some(cell)) = (workspace.run.snapshot(), workspace.run.selected()) {
                let model = snapshot.model().clone();
                let entry = model.spaces[cell.space].section_of(cell.index);
                *trial = Some(Trial::new(model, cell.space, entry, snapshot.simulation.situation(cell)));
                out.push(layout::Command::Reveal(ID));
            }
        }
        (Command::ChooseSection(space, entry), Some(trial)) => {
            *trial = Trial::of_section(trial.model.clone(), space, entry)
        }
        (Command::ChooseNeighbour { port, neighbour }, Some(trial)) => {
            trial.port = port;
            trial.neighbour = neighbour;
        }
        (Command::Set(field, text), Some(trial)) => trial.set(field, text),
        (_, None) => {}
    }
}

fn draw(tester: &Tester, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(trial) = &tester.trial else {
        return widgets::empty(
            ui,
            "Once the model has a cell space and no errors, you can try its rules here.",
        );
    };
    Frame::new().inner_margin(Margin::symmetric(8, 4)).show(ui, |ui| {
        let share = if trial.space().lattice.dimensions() > 2 { 0.55 } else { 0.36 };
        let width = (ui.available_width() * share).clamp(110.0, 300.0);
        let height = ui.available_height();
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(width);
                ScrollArea::vertical()
                    .id_salt("inputs")
                    .auto_shrink(false)
                    .max_height(height)
                    .show(ui, |ui| inputs(workspace, trial, height, ui, out));
            });
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                choices(workspace, trial, ui, out);
                rules(workspace, trial, ui, out);
            });
        });
    });
}

fn choices(workspace: &Workspace, trial: &Trial, ui: &mut Ui, out: &mut Commands) {
    let spaces = &trial.model.spaces;
    let name = |space: usize, id: SectionId| {
        let section = format!("[{}]", spaces[space].rules.section(id).name);
        if spaces.len() > 1 { format!("{section} of {}", spaces[space].name) } else { section }
    };
    ui.horizontal_wrapped(|ui| {
        let choice = ComboBox::from_id_salt("section")
            .width(70.0)
            .selected_text(name(trial.space, trial.entry))
            .show_ui(ui, |ui| {
                for (index, space) in spaces.iter().enumerate() {
                    for id in (0..space.rules.sections.len() as u16).map(SectionId) {
                        if ui
                            .selectable_label((index, id) == (trial.space, trial.entry), name(index, id))
                            .clicked()
                        {
                            out.push(Command::ChooseSection(index, id));
                        }
                    }
                }
            });
        widgets::labelled(choice.response, "Section to try");
        let copy = ui.add_enabled(workspace.run.selected().is_some(), Button::new("Copy selected cell"));
        if copy
            .on_hover_text("Starts from what that cell sees now")
            .on_disabled_hover_text("Select a cell in the viewer first")
            .clicked()
        {
            out.push(Command::TrySelectedCell);
        }
    });
}

fn inputs(workspace: &Workspace, trial: &Trial, height: f32, ui: &mut Ui, out: &mut Commands) {
    let space = trial.space();
    let colours = theme::colours(ui);
    let mut port = trial.port;
    if space.ports.len() > 1 {
        let choice =
            ComboBox::from_id_salt("port")
                .width(70.0)
                .show_index(ui, &mut port, space.ports.len(), |port| Holder::Port(port).name(space));
        if widgets::labelled(choice, "Port to edit").changed() {
            out.push(Command::ChooseNeighbour { port, neighbour: trial.neighbour });
        }
    }
    let steps = steps(workspace, trial);
    let palette = view::palette_of(workspace, trial.space, port, 0);
    let diagram = Diagram::new(
        space,
        &trial.situation.position,
        vec2(
            ui.available_width() - 8.0,
            (height - 44.0).max(if space.lattice.dimensions() > 2 { 100.0 } else { 66.0 }),
        ),
    );
    // Under many layers, the field of the chosen neighbour would be out of sight.
    let chosen = trial.chosen();
    let (above, below) =
        if diagram.has_layers() { (chosen.as_slice(), &[][..]) } else { (&[][..], chosen.as_slice()) };
    for (field, label) in above {
        entry(trial, *field, label, ui, out);
    }
    ui.scope(|ui| {
        diagram.show(ui, |ui, tile| {
            let neighbour = tile.neighbour;
            let value = &trial.situation.neighbours[port][tile.neighbour];
            let response = tile.respond(ui, &format!("Change {}", tile.name), Sense::click());
            let outline = match neighbour == trial.neighbour {
                _ if response.hovered() || response.has_focus() => Stroke::new(2.0, colours.text),
                true => Stroke::new(2.0, colours.accent),
                false => Stroke::new(1.0, colours.weak.gamma_multiply(0.5)),
            };
            tile.paint(ui, value, swatch::colour_in(palette.as_deref(), 0, value), outline);
            let advice = if steps.len() > 1 {
                "Click for the next value, right-click for the one before."
            } else {
                "Click, then type its value."
            };
            let response = response.on_hover_ui(|ui| {
                _ = ui.label(format!("{}\n{advice}", situation::reading(space, port, &tile, value)))
            });
            if response.clicked() || response.secondary_clicked() {
                out.push(Command::ChooseNeighbour { port, neighbour });
                let stride = if response.clicked() { 1 } else { steps.len().saturating_sub(1) };
                let next =
                    steps.iter().position(|step| step == value).map_or(0, |now| (now + stride) % steps.len());
                if let Some(next) = steps.get(next) {
                    out.push(Command::Set(Field::Neighbour { port, neighbour }, next.to_string()));
                }
            }
        });
    });
    for (field, label) in below.iter().chain(&trial.fields).take(MOST_FIELDS) {
        entry(trial, *field, label, ui, out);
    }
    if let Some(outside_domain) = outside_domain(workspace, trial) {
        ui.add(
            Label::new(
                RichText::new(format!("The verdicts do not cover {outside_domain}.")).weak().size(11.5),
            )
            .wrap(),
        );
    }
}

/// A neighbour whose value is outside its domain.
fn outside_domain(workspace: &Workspace, trial: &Trial) -> Option<String> {
    let checked = workspace.findings.checked.as_ref()?;
    let model = checked.loaded.model.as_ref().filter(|model| std::sync::Arc::ptr_eq(model, &trial.model))?;
    let space = trial.space();
    let port = trial.port;
    let is_outside = |(place, value): &(usize, &Value)| {
        let cell = space.neighbour_of(&trial.situation.position, *place);
        let domain = cell
            .and_then(|cell| checked.report.domains.of_cell(model, trial.space, cell, Holder::Port(port)));
        domain.is_some_and(|domain| !domain.contains(value))
            && (!has_border(space) || **value != space.border_value)
    };
    let (neighbour, value) = trial.situation.neighbours[port].iter().enumerate().find(is_outside)?;
    Some(format!("{} = {value}", trial.name_of(port, neighbour)))
}

fn has_border(space: &Space) -> bool {
    !space.lattice.wrapped && space.graph().is_none()
}

/// The values that the port on show can hold, if they are few.
fn steps(workspace: &Workspace, trial: &Trial) -> Vec<Value> {
    let domain = workspace
        .findings
        .checked
        .as_ref()
        .map(|checked| checked.report.domains.anywhere(trial.space, Holder::Port(trial.port)));
    let mut steps = domain.and_then(|domain| domain.members(MOST_STEPS)).unwrap_or_default();
    let space = trial.space();
    if !steps.is_empty() && has_border(space) && !steps.contains(&space.border_value) {
        steps.push(space.border_value.clone());
    }
    steps
}

fn entry(trial: &Trial, field: Field, label: &str, ui: &mut Ui, out: &mut Commands) {
    let id = ui.make_persistent_id(field);
    let typed =
        trial.typed.as_ref().filter(|(own, ..)| *own == field && ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.map_or_else(|| trial.text(field), |(_, text, _)| text.clone());
    let fault = typed.filter(|(_, text, _)| !text.is_empty()).and_then(|(.., fault)| fault.as_ref());
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.label(RichText::new(label).monospace().size(11.5));
        if ui.available_size_before_wrap().x < 48.0 {
            ui.end_row();
        }
        let editor = TextEdit::singleline(&mut text)
            .id(id)
            .desired_width((ui.available_size_before_wrap().x - 16.0).min(110.0));
        if widgets::labelled(ui.add(editor), &format!("Value of {label}")).changed() {
            out.push(Command::Set(field, text));
        }
    });
    if let Some(fault) = fault {
        ui.add(Label::new(prose(ui, fault, theme::colours(ui).error)).wrap());
    }
}

fn rules(workspace: &Workspace, trial: &Trial, ui: &mut Ui, out: &mut Commands) {
    let book = &trial.space().rules;
    let colours = theme::colours(ui);
    let tolerance = workspace
        .run
        .snapshot()
        .map_or(DEFAULT_TOLERANCE, |snapshot| snapshot.simulation.options().tolerance);
    let mut evaluator = Evaluator::new(&trial.situation, tolerance);
    let outcome = evaluator.run(book, trial.entry);
    let fired = if let Ok(Outcome::Fired(firing)) = &outcome { Some(firing.rule) } else { None };
    let text = describe(trial, &outcome, &evaluator.sends);
    ui.add(
        Label::new(RichText::new(text).color(if fired.is_some() { colours.good } else { colours.warning }))
            .wrap(),
    );
    if workspace.document.is_out_of_date() {
        ui.weak("These are the rules as they were before the error.");
    }
    ScrollArea::vertical().id_salt("rules").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let opened_id = ui.make_persistent_id("opened");
        // Until a rule is clicked, the one that fires is open.
        let opened = ui.data(|data| data.get_temp::<Option<RuleId>>(opened_id)).unwrap_or(fired);
        for (id, rule) in book.chain(trial.entry) {
            if rule.number == 1 && rule.section != trial.entry {
                ui.weak(format!("else [{}]", book.section(rule.section).name));
            }
            // A long section costs only the rules in view.
            if opened != Some(id)
                && !ui.is_rect_visible(egui::Rect::from_min_size(ui.cursor().min, vec2(1.0, ROW_HEIGHT)))
            {
                ui.allocate_space(vec2(1.0, ROW_HEIGHT));
                continue;
            }
            let truth = evaluator.truth(&rule.condition);
            let remark = match truth {
                _ if fired == Some(id) => "fires",
                Truth::True if fired.is_some() => "true, but too late",
                _ => truth.name(),
            };
            if rule_row(trial, id, (truth, remark), fired == Some(id), ui).clicked() {
                ui.data_mut(|data| data.insert_temp(opened_id, Some(id).filter(|_| opened != Some(id))));
                out.push(Broadcast::ShowText(trial.model.sources.clone(), rule.span));
            }
            if opened == Some(id) {
                let (space, sources, situation) = (trial.space(), &*trial.model.sources, &trial.situation);
                let explainer =
                    Explainer { space, sources, situation, tolerance, link: Some("Click to change it.") };
                if let Some((neighbour, port)) = ui.indent(id, |ui| explainer.show(id, ui)).inner {
                    out.push(Command::ChooseNeighbour { port, neighbour });
                }
            }
        }
    });
}

fn rule_row(
    trial: &Trial,
    id: RuleId,
    (truth, remark): (Truth, &str),
    fires: bool,
    ui: &mut Ui,
) -> egui::Response {
    let rule = trial.space().rules.rule(id);
    let colours = theme::colours(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Rule {}: {remark}", rule.number))
    });
    if fires || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 3, if fires { colours.selection } else { colours.raised });
    }
    let mut row = ui.new_child(
        egui::UiBuilder::new().max_rect(rect).layout(egui::Layout::left_to_right(egui::Align::Center)),
    );
    row.spacing_mut().item_spacing.x = 3.0;
    situation::truth_icon(&mut row, truth);
    let mut job = LayoutJob::default();
    job.append(&rule.number.to_string(), 0.0, TextFormat::simple(FontId::monospace(11.5), colours.weak));
    job.append(
        &on_one_line(&trial.model.sources, rule.condition.span),
        7.0,
        TextFormat::simple(FontId::monospace(11.5), colours.text),
    );
    row.add(Label::new(job).truncate().selectable(false).show_tooltip_when_elided(false));
    response.on_hover_text(format!("Rule {}: {remark}. Click to work it out part by part.", rule.number))
}

fn describe(trial: &Trial, outcome: &Result<Outcome, Fault>, sends: &[(usize, Value)]) -> String {
    let space = trial.space();
    let firing = match outcome {
        Ok(Outcome::Fired(firing)) => firing,
        Ok(Outcome::NoRule { excused: true }) => {
            return "No rule is true: the cell would keep its value.".into();
        }
        Ok(Outcome::NoRule { excused: false }) => return "No rule is true: a run would stop here.".into(),
        Err(Fault::Stray { rule, offset, .. }) => {
            return format!(
                "A run would stop: {} reads {offset}, which is not a neighbour.",
                space.rules.describe(*rule)
            );
        }
        Err(Fault::BadDelay { rule, delay, .. }) => {
            return format!("A run would stop: the delay of {} is {delay}.", space.rules.describe(*rule));
        }
    };
    let results =
        firing.results.iter().map(|(port, value)| match (port, space.state_name(value), value.tidied()) {
            (0, Some(name), value) => format!("{value} ({name})"),
            (0, None, value) => value.to_string(),
            (.., value) => format!("~{} = {value}", space.ports[*port]),
        });
    let variables = space.variables.iter().zip(&firing.variables).zip(&trial.situation.variables);
    let variables = variables
        .filter(|((_, new), old)| new != old)
        .map(|((name, new), _)| format!("${name} = {}", new.tidied()));
    let sends = sends.iter().filter_map(|(port, value)| {
        Some(format!("{} sent on {}", value.tidied(), space.cell_outputs.get(*port)?))
    });
    let rule = space.rules.rule(firing.rule);
    let kind = if rule.kind == space.delay_kind { String::new() } else { format!(" ({})", rule.kind.name()) };
    let timing = firing.delay.map_or("silently".into(), |delay| format!("after {} ms{kind}", delay.millis()));
    let section = if rule.section == trial.entry {
        String::new()
    } else {
        format!(" of [{}]", space.rules.section(rule.section).name)
    };
    let results = results.collect::<Vec<_>>().join(", ");
    let mut effects = Vec::new();
    if !results.is_empty() {
        effects.push(format!("{results} {timing}"));
    }
    effects.extend(variables);
    effects.extend(sends);
    format!("Rule {}{section} fires: {}", rule.number, effects.join("; "))
}
