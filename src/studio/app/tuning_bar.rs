//! The bar of sliders and live measures. A model that has neither has no bar.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Align, DragValue, Label, Layout, PopupCloseBehavior, RichText, ScrollArea, Slider, SliderClamping,
    TextStyle, Ui, WidgetInfo, vec2,
};

use crate::model::{Measure, Parameter};
use crate::source::Sources;
use crate::studio::panes::plots;
use crate::studio::widgets::{self, labels, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::tuning::{self, Command, Scale};
use crate::studio::workspace::{Broadcast, Commands, Workspace, document, experiments, layout, view};
use crate::syntax::Setting;
use crate::value::Value;

const WIDEST_NAME: f32 = 130.0;
const RAIL: f32 = 96.0;
const NUMBER: f32 = 56.0;
const GAP: f32 = 16.0;
/// For the button that leads to what does not fit.
const MORE: f32 = 80.0;
const BUTTON: f32 = 104.0;

#[derive(Default)]
pub struct TuningBar {
    /// Where a slider is held. The run follows as fast as it can.
    held: Option<Setting>,
    /// A guessed scale stays while the number is on it, or each drag would move the ends of its own slider.
    guesses: Vec<(String, Scale)>,
}

pub fn is_shown(workspace: &Workspace) -> bool {
    let has_numbers = workspace.run.snapshot().is_some_and(|snapshot| tuning::has_numbers(snapshot.model()));
    !view::shows_log(workspace)
        && ((has_numbers && !workspace.tuning.hides_bar) || !workspace.document.trial().is_empty())
}

impl TuningBar {
    pub fn show(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        let (Some(snapshot), Some(loaded)) = (workspace.run.snapshot(), workspace.document.loaded()) else {
            return;
        };
        // Those of the last load, so that a value that breaks the model can be dragged back.
        let parameters: Vec<&Parameter> =
            loaded.parameters.iter().filter(|known| known.is_tunable()).collect();
        let measures = &snapshot.model().measures;
        let slider_widths: Vec<f32> =
            parameters.iter().map(|known| name_width(ui, &known.name) + RAIL + NUMBER + 12.0 + GAP).collect();
        let measure_widths: Vec<f32> =
            measures.iter().map(|known| name_width(ui, &known.name) + NUMBER + 6.0 + GAP).collect();
        let room = ui.available_width() - BUTTON;
        let is_one_row = parameters.is_empty()
            || measures.is_empty()
            || slider_widths.iter().chain(&measure_widths).sum::<f32>() <= room;
        let sliders = |bar: &mut Self, ui: &mut Ui, room: f32, out: &mut Commands| {
            row(ui, &slider_widths, room, |ui, index| {
                bar.slider(workspace, parameters[index], &loaded.sources, ui, out)
            });
        };
        if !is_one_row {
            ui.horizontal(|ui| sliders(self, ui, room + BUTTON, out));
        }
        ui.horizontal(|ui| {
            if is_one_row {
                sliders(self, ui, room, out);
            }
            row(ui, &measure_widths, room, |ui, index| {
                reading(snapshot, &measures[index], snapshot.measures[index], ui, out)
            });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui
                    .button("Experiment…")
                    .on_hover_text("Run the model over many values and seeds")
                    .clicked()
                {
                    out.push(experiments::Command::SetUp);
                }
            });
        });
        self.trial(workspace, ui, out);
    }

    /// Says so when the run has values that the text does not.
    fn trial(&self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        let is_held = |setting: &&Setting| self.held.as_ref().is_some_and(|held| held.name == setting.name);
        let trial: Vec<Setting> =
            workspace.document.trial().iter().filter(|setting| !is_held(setting)).cloned().collect();
        if trial.is_empty() {
            return;
        }
        ui.horizontal(|ui| {
            let values: Vec<_> =
                trial.iter().map(|setting| setting.to_string().replace('=', " = ")).collect();
            ui.colored_label(theme::colours(ui).warning, format!("Trying {}.", values.join(", ")));
            if ui.small_button("Write it into the model").clicked() {
                out.push(Command::Write(trial));
            }
            if ui.small_button("Go back to the model's own").clicked() {
                out.push(document::Command::Try(vec![]));
            }
        });
    }

    fn scale(&mut self, parameter: &Parameter, sources: &Sources) -> Scale {
        let scale = Scale::of(parameter, sources);
        if parameter.range.is_some() {
            return scale;
        }
        let holds = |guess: &Scale| {
            (guess.range[0]..=guess.range[1]).contains(&parameter.written)
                && guess.snap(parameter.written) == parameter.written
        };
        self.guesses.retain(|(name, guess)| *name != parameter.name || holds(guess));
        match self.guesses.iter().find(|(name, _)| *name == parameter.name) {
            Some((_, guess)) => Scale { step: parameter.step.unwrap_or(guess.step), ..*guess },
            None => self.guesses.push_mut((parameter.name.clone(), scale)).1,
        }
    }

    fn slider(
        &mut self,
        workspace: &Workspace,
        parameter: &Parameter,
        sources: &std::sync::Arc<Sources>,
        ui: &mut Ui,
        out: &mut Commands,
    ) {
        let (name, scale) = (&parameter.name, self.scale(parameter, sources));
        let held = self.held.as_ref().filter(|held| held.name == *name).map(|held| held.value);
        let before = held.unwrap_or(parameter.value);
        let (mut slid, mut typed) = (before, before);
        let label = name_label(ui, name, &parameter.help, theme::colours(ui).text);
        ui.spacing_mut().slider_width = RAIL;
        let slider =
            Slider::new(&mut slid, scale.range[0]..=scale.range[1]).show_value(false).smart_aim(false);
        let rail =
            widgets::labelled(ui.add(slider.clamping(SliderClamping::Never)), &format!("Slider of {name}"));
        let field =
            DragValue::new(&mut typed).speed(scale.step / 4.0).max_decimals(15).update_while_editing(false);
        let field = field.custom_formatter(|number, _| Value::from(number).tidied().to_string());
        let field = widgets::labelled(ui.add_sized([NUMBER, 20.0], field), &format!("Value of {name}"));
        let is_held = rail.is_pointer_button_down_on() || field.dragged();
        let value = match (slid - before, typed - before) {
            (0.0, 0.0) => before,
            (0.0, _) if field.dragged() => scale.snap(typed),
            (0.0, _) => typed,
            _ if is_held => scale.snap(slid),
            // A key moves it by one step.
            (change, _) => {
                scale.snap((before + change.signum() * scale.step).clamp(scale.range[0], scale.range[1]))
            }
        };
        let setting = Setting { name: name.clone(), value };
        if is_held {
            self.held = Some(setting.clone());
            if value != parameter.value && !tuning::is_catching_up(workspace) {
                out.push(Command::Try(setting));
            }
        } else if (held.is_some() || value != before) && value.is_finite() {
            // Its place in the text is known once the last edit has loaded.
            self.held = Some(setting.clone()).filter(|_| workspace.document.is_loading());
            if self.held.is_none() {
                out.push(Command::Write(vec![setting]));
            }
        }
        let show = Broadcast::ShowText(sources.clone(), parameter.span);
        if label.clicked() {
            out.push(show.clone());
        }
        widgets::offer_menu(&label, out, || {
            ContextMenu::new(name).group(vec![Entry::new("Show it in the text", show)])
        });
    }
}

fn name_width(ui: &Ui, name: &str) -> f32 {
    let font = TextStyle::Body.resolve(ui.style());
    ui.painter()
        .layout_no_wrap(name.into(), font, egui::Color32::PLACEHOLDER)
        .size()
        .x
        .min(WIDEST_NAME)
        .ceil()
        + 1.0
}

fn name_label(ui: &mut Ui, name: &str, help: &str, colour: egui::Color32) -> egui::Response {
    let label = Label::new(RichText::new(name).color(colour)).truncate().sense(egui::Sense::CLICK);
    let response =
        ui.add_sized([name_width(ui, name), 20.0], label).on_hover_cursor(egui::CursorIcon::PointingHand);
    if help.is_empty() { response } else { response.on_hover_text(help) }
}

/// As many as fit in `room`, and the others in a list behind a button.
fn row(ui: &mut Ui, widths: &[f32], room: f32, mut show: impl FnMut(&mut Ui, usize)) {
    let room = if widths.iter().sum::<f32>() <= room { room } else { room - MORE };
    let fitting = (1..=widths.len()).take_while(|count| widths[..*count].iter().sum::<f32>() <= room).count();
    for index in 0..fitting {
        show(ui, index);
        ui.add_space(GAP - 6.0);
    }
    if fitting < widths.len() {
        let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new(format!("{} more…", widths.len() - fitting)).config(stays_open).ui(ui, |ui| {
            let widest = widths[fitting..].iter().copied().fold(0.0, f32::max);
            ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
                for (index, width) in widths.iter().enumerate().skip(fitting) {
                    ui.allocate_ui_with_layout(
                        vec2(widest, 22.0),
                        Layout::left_to_right(Align::Center),
                        |ui| {
                            ui.add_space(widest - width);
                            show(ui, index);
                        },
                    );
                }
            });
        });
    }
}

fn reading(snapshot: &Snapshot, measure: &Measure, number: f64, ui: &mut Ui, out: &mut Commands) {
    let sources = &snapshot.model().sources;
    let help = if measure.help.is_empty() { sources.text(measure.formula.body.span) } else { &measure.help };
    let label = name_label(ui, &measure.name, help, theme::colours(ui).weak);
    let (rect, value) = ui.allocate_exact_size(vec2(NUMBER, 20.0), egui::Sense::hover());
    let (shown, font) =
        (labels::fitted(number, 7).unwrap_or_else(|| "?".into()), TextStyle::Monospace.resolve(ui.style()));
    ui.painter().text(
        rect.left_center(),
        egui::Align2::LEFT_CENTER,
        shown,
        font,
        ui.visuals().strong_text_color(),
    );
    value.widget_info(|| {
        WidgetInfo::labeled(
            egui::Role::Label,
            true,
            format!("{} is {}", measure.name, Value::from(number).tidied()),
        )
    });
    value.on_hover_text(Value::from(number).to_string());
    let plot = || {
        crate::studio::workspace::Command::Many(vec![
            Broadcast::ShowMeasures.into(),
            layout::Command::Reveal(plots::ID).into(),
        ])
    };
    if label.clicked() {
        out.push(plot());
    }
    widgets::offer_menu(&label, out, || {
        let entries = vec![
            Entry::new("Plot it", plot()),
            Entry::new("Show it in the text", Broadcast::ShowText(sources.clone(), measure.span)),
        ];
        ContextMenu::new(&measure.name).group(entries).copying("Copy the value", Value::from(number))
    });
}
