//! The form that writes a `measure` clause.

use egui::{Align, ComboBox, Grid, Layout, RichText, TextEdit, Ui};

use crate::measure::Gauge;
use crate::model::{Channel, Measure, Model, Space};
use crate::rules::{Compiler, is_built_in_value, is_name};
use crate::studio::panes::plots;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::tuning::{Command, edits};
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{Broadcast, Commands, PaneId, Workspace, layout, words};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
enum Total {
    Count,
    Share,
    Sum,
    Mean,
    Lowest,
    Highest,
}

/// Each with its title and the word that begins its name.
const TOTALS: [(Total, &str, &str); 6] = [
    (Total::Count, "The number of cells", "count"),
    (Total::Share, "The share of cells", "share"),
    (Total::Sum, "The sum", "sum"),
    (Total::Mean, "The mean", "mean"),
    (Total::Lowest, "The lowest", "lowest"),
    (Total::Highest, "The highest", "highest"),
];

const TESTS: [(&str, &str); 6] = [
    ("=", "is"),
    ("!=", "is not"),
    (">", "is above"),
    (">=", "is at least"),
    ("<", "is below"),
    ("<=", "is at most"),
];

#[derive(Clone, PartialEq)]
struct Question {
    space: usize,
    total: Total,
    of: Channel,
    has_condition: bool,
    tested: Channel,
    /// An index into [`TESTS`].
    test: usize,
    value: String,
}

pub struct Form {
    question: Question,
    /// `None` until the user types one.
    name: Option<String>,
    /// The formula that was last tried, with its value or its error.
    tried: Option<(String, Result<f64, String>)>,
}

impl Form {
    /// A question about the values on view.
    pub fn new(workspace: &Workspace) -> Option<Self> {
        let view = SpaceView::of(workspace)?;
        let (_, space) = view.run?;
        let palette = view.palette(workspace);
        let states = if let crate::render::Legend::States(states) = palette.legend() { states } else { &[] };
        let state = states.iter().map(|(state, _)| *state).find(|state| *state != palette.background());
        let question = Question {
            space: view.space,
            total: if state.is_none() { Total::Mean } else { Total::Count },
            of: view.channel,
            has_condition: false,
            tested: view.channel,
            test: if state.is_none() { 2 } else { 0 },
            value: state.map_or("0".into(), |state| spelt(space, view.channel, &state.into())),
        };
        Some(Self { question, name: None, tried: None })
    }

    /// Returns whether it is done with.
    pub fn show(&mut self, workspace: &Workspace, out: &mut Commands) -> bool {
        let (Some(snapshot), Some(loaded)) = (workspace.run.snapshot(), workspace.document.loaded()) else {
            return true;
        };
        let model = snapshot.model();
        if !self.question.fits(model) {
            return true;
        }
        let mut is_done = false;
        let is_dismissed = widgets::modal(&workspace.ctx, "Add a measure", 470.0, |ui| {
            let mut name =
                self.name.clone().unwrap_or_else(|| edits::free_name(model, &self.question.stem(model)));
            Grid::new("measure").spacing([12.0, 8.0]).show(ui, |ui| {
                self.question.show(model, ui);
                let label = ui.label("Name");
                if ui
                    .add(TextEdit::singleline(&mut name).desired_width(170.0))
                    .labelled_by(label.id)
                    .changed()
                {
                    self.name = Some(name.clone());
                }
            });
            let formula = self.question.formula(model);
            self.tried.take_if(|(tried, _)| *tried != formula);
            let (_, value) = self
                .tried
                .get_or_insert_with(|| (formula.clone(), value_now(snapshot, self.question.space, &formula)));
            let value =
                edits::objection(model, &name).map_or(value.clone(), |objection| Err(objection.into()));
            ui.add_space(8.0);
            ui.label(RichText::new(format!("measure : {name} = {formula}")).monospace().weak());
            match &value {
                Ok(number) => ui.label(format!("It is now {}.", words::brief(&(*number).into()))),
                Err(cause) => ui.label(widgets::prose(ui, cause, theme::colours(ui).error)),
            };
            ui.add_space(4.0);
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                let add = ui.add_enabled_ui(value.is_ok(), |ui| widgets::primary_button(ui, "Add")).inner;
                if add.clicked()
                    || (value.is_ok()
                        && ui.input(|input| input.key_pressed(egui::Key::Enter))
                        && !ui.ctx().any_popup_open())
                {
                    out.push(edits::add_measure(loaded, &model.spaces[self.question.space], &name, &formula));
                    out.push(Broadcast::ShowMeasures);
                    out.push(Command::ShowBar(true));
                    if !workspace.layout.shows(PaneId::EXPERIMENTS) {
                        out.push(layout::Command::Reveal(plots::ID));
                    }
                    is_done = true;
                }
                is_done |= ui.button("Cancel").clicked();
            });
        });
        is_done || is_dismissed
    }
}

fn value_now(snapshot: &Snapshot, space: usize, formula: &str) -> Result<f64, String> {
    let (model, mut diagnostics) = (snapshot.model(), Vec::new());
    let parsed = crate::syntax::parse_condition(formula, &mut Default::default(), &mut diagnostics);
    let mut compiler = Compiler::new(model.spaces[space].scope(), &mut diagnostics);
    let compiled = parsed.map(|parsed| compiler.measure(&parsed, space, &Measure::readable(&model.measures)));
    match (compiled, diagnostics.iter().find(|diagnostic| diagnostic.is_error())) {
        (Some(formula), None) => {
            Ok(snapshot.simulation.with_meter(|meter, scene| meter.value(scene, &formula)))
        }
        (_, error) => Err(error.map(|error| error.message.clone()).unwrap_or_default()),
    }
}

/// By the name that `states` gives it, if a formula can read that.
fn spelt(space: &Space, channel: Channel, value: &Value) -> String {
    let state = space.states.iter().find(|state| channel == Channel::Port(0) && state.value == *value);
    let name =
        state.and_then(|state| state.name.clone()).filter(|name| is_name(name) && !is_built_in_value(name));
    name.unwrap_or_else(|| value.to_string())
}

fn channels(space: &Space) -> impl Iterator<Item = Channel> {
    (0..space.ports.len()).map(Channel::Port).chain((0..space.variables.len()).map(Channel::Variable))
}

fn title(space: &Space, channel: Channel) -> String {
    match channel {
        Channel::Port(0) => "the value".into(),
        Channel::Port(port) => format!("~{}", space.ports[port]),
        Channel::Variable(variable) => format!("${}", space.variables[variable]),
    }
}

fn list<T: PartialEq + Copy>(
    ui: &mut Ui,
    label: &str,
    chosen: &mut T,
    choices: impl Iterator<Item = (T, String)>,
) {
    let choices: Vec<_> = choices.collect();
    let title = choices.iter().find(|(choice, _)| choice == chosen).map(|(_, title)| title.clone());
    let list = ComboBox::from_id_salt(label).selected_text(title.unwrap_or_default()).show_ui(ui, |ui| {
        for (choice, title) in choices {
            ui.selectable_value(chosen, choice, title);
        }
    });
    widgets::labelled(list.response, label);
}

impl Question {
    fn fits(&self, model: &Model) -> bool {
        let has_both = |space: &Space| [self.of, self.tested].iter().all(|channel| space.has(*channel));
        model.spaces.get(self.space).is_some_and(has_both)
    }

    fn counts(&self) -> bool {
        matches!(self.total, Total::Count | Total::Share)
    }

    fn show(&mut self, model: &Model, ui: &mut Ui) {
        if model.spaces.len() > 1 {
            let before = self.space;
            ui.label("In");
            list(
                ui,
                "Space",
                &mut self.space,
                model.spaces.iter().map(|space| space.name.clone()).enumerate(),
            );
            if self.space != before {
                (self.of, self.tested) = (Channel::Port(0), Channel::Port(0));
            }
            ui.end_row();
        }
        let space = &model.spaces[self.space];
        let titled = || channels(space).map(|channel| (channel, title(space, channel)));
        ui.label("Measure");
        ui.horizontal(|ui| {
            list(
                ui,
                "Total",
                &mut self.total,
                TOTALS.into_iter().map(|(total, title, _)| (total, title.into())),
            );
            if !self.counts() {
                ui.label("of");
                list(ui, "Of what", &mut self.of, titled());
            }
        });
        ui.end_row();
        if self.counts() {
            ui.label("Where");
        } else {
            ui.checkbox(&mut self.has_condition, "Only where");
        }
        ui.add_enabled_ui(self.counts() || self.has_condition, |ui| {
            ui.horizontal(|ui| {
                list(ui, "What is tested", &mut self.tested, titled());
                list(
                    ui,
                    "Test",
                    &mut self.test,
                    TESTS.iter().map(|(_, title)| title.to_string()).enumerate(),
                );
                widgets::labelled(
                    ui.add_sized([84.0, 22.0], TextEdit::singleline(&mut self.value)),
                    "Compared with",
                );
                if space.named_states(self.tested).next().is_some() {
                    ui.menu_button("States", |ui| {
                        for state in space.named_states(self.tested).take(40) {
                            if ui
                                .button(format!("{} {}", state.value, state.label().unwrap_or_default()))
                                .clicked()
                            {
                                self.value = spelt(space, self.tested, &state.value);
                            }
                        }
                    });
                }
            })
        });
        ui.end_row();
    }

    fn word(&self) -> &'static str {
        TOTALS.iter().find(|(total, ..)| *total == self.total).map_or("", |(.., word)| word)
    }

    fn formula(&self, model: &Model) -> String {
        let space = &model.spaces[self.space];
        let read = |channel: Channel| match channel {
            Channel::Port(port) => space.own_reference(port),
            Channel::Variable(_) => title(space, channel),
        };
        let condition = format!("{} {} {}", read(self.tested), TESTS[self.test].0, self.value.trim());
        match self.total {
            Total::Count => format!("count({condition})"),
            Total::Share => format!("count({condition}) / count(t)"),
            _ if self.has_condition => format!("{}({}, {condition})", self.word(), read(self.of)),
            _ => format!("{}({})", self.word(), read(self.of)),
        }
    }

    /// For a name: `fire`, `share_fire`, `mean_co2`.
    fn stem(&self, model: &Model) -> String {
        let space = &model.spaces[self.space];
        let named = space
            .named_states(self.tested)
            .find(|state| spelt(space, self.tested, &state.value) == self.value);
        let subject = match (
            named.and_then(|state| state.name.clone()),
            if self.counts() { self.tested } else { self.of },
        ) {
            (Some(state), _) if self.total == Total::Count && self.test == 0 && is_name(&state) => {
                return state;
            }
            (Some(state), _) if self.counts() && self.test == 0 => state,
            (_, Channel::Port(0)) => "value".into(),
            (_, channel) => title(space, channel)[1..].into(),
        };
        format!("{}_{subject}", self.word()).replace(|c: char| !c.is_alphanumeric(), "_")
    }
}
