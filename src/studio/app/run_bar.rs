//! The bar under the panes, which moves the run: buttons, scrubber, time and speed.

use egui::{
    Align, DragValue, Key, Layout, Popup, Rect, RichText, Sense, Stroke, TextStyle, Ui, WidgetInfo, pos2,
    vec2,
};

use crate::figure::Scale;
use crate::studio::widgets::icons::{self, Pen};
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::run::{Command, Move, Snapshot, Speed};
use crate::studio::workspace::{Action, Commands, LocalCommand, Menu, PaneId, Workspace, layout, messages};
use crate::value::Time;

/// Below this width the bar leaves out its rarer buttons.
const NARROW: f32 = 760.0;

#[derive(Default)]
pub struct RunBar {
    /// The time as it is being typed.
    typed: String,
    wants_focus: bool,
    /// Where the scrubber is held. The run follows as fast as it can.
    held: Option<Time>,
    /// The time at the scrubber's right end. It stands still while the scrubber is held.
    end: u64,
}

/// Gives the keyboard to the time in the bar.
#[derive(Clone)]
pub struct TypeTime;

impl LocalCommand for TypeTime {}

impl RunBar {
    pub fn focus_time(&mut self) {
        self.wants_focus = true;
    }
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let action = Action::new(Menu::Run, 40, "Go to a time…", TypeTime).key(egui::Modifiers::COMMAND, Key::T);
    table.push(action.enabled(workspace.run.snapshot().is_some()));
}

pub fn show(state: &mut RunBar, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(snapshot) = workspace.run.snapshot() else {
        let has_errors = workspace.document.loaded().is_some() && workspace.document.runnable().is_none();
        ui.horizontal(|ui| {
            ui.weak(if has_errors {
                "Mend the errors under Problems to run the model."
            } else {
                "Loading…"
            })
        });
        return;
    };
    ui.horizontal(|ui| {
        buttons(workspace, snapshot, ui, out);
        if workspace.document.is_out_of_date() {
            out_of_date(ui, out);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if icons::toggle(ui, "Run settings", workspace.run.shows_settings, sliders).clicked() {
                out.push(Command::ShowSettings(!workspace.run.shows_settings));
            }
            let unusual_options = workspace.run.settings.unusual_options();
            if !unusual_options.is_empty() {
                ui.label(RichText::new(unusual_options.join(", ")).color(theme::colours(ui).warning));
            }
            speed(workspace.run.speed, ui, out);
            ui.separator();
            round(workspace, snapshot, ui);
            time_field(state, snapshot, ui, out);
            scrubber(state, snapshot, ui, out);
        });
    });
}

fn buttons(workspace: &Workspace, snapshot: &Snapshot, ui: &mut Ui, out: &mut Commands) {
    let is_wide = ui.available_width() > NARROW;
    let can_retreat = !snapshot.is_at_start() || workspace.run.is_broken;
    let can_advance = snapshot.can_advance();
    let mut button = |ui: &mut Ui, label, icon: fn(&Pen), is_enabled, command| {
        if ui.add_enabled_ui(is_enabled, |ui| icons::button(ui, label, icon)).inner.clicked() {
            out.push(command);
        }
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().interact_size.y = 26.0;
        button(ui, "Reset (Home)", reset, can_retreat, Command::Go(Move::Start));
        button(
            ui,
            "Step back (Shift+Space)",
            |pen| step(pen, -1.0),
            can_retreat,
            Command::Go(Move::InstantBack),
        );
        if workspace.run.is_playing || workspace.run.is_slow {
            button(ui, "Pause (Enter)", pause, true, Command::Pause);
        } else {
            button(ui, "Play (Enter)", play, true, Command::Play);
        }
        button(ui, "Step (Space)", |pen| step(pen, 1.0), can_advance, Command::Go(Move::Instant));
        if is_wide {
            ui.add_space(8.0);
            button(
                ui,
                "Back a round (,)",
                |pen| chevron(pen, -1.0),
                can_retreat,
                Command::Go(Move::RoundBack),
            );
            button(ui, "Forward a round (.)", |pen| chevron(pen, 1.0), can_advance, Command::Go(Move::Round));
        }
    });
}

fn round(workspace: &Workspace, snapshot: &Snapshot, ui: &mut Ui) {
    let simulation = &snapshot.simulation;
    let text = if workspace.run.is_slow {
        "running…".into()
    } else if !snapshot.can_advance() && simulation.failure().is_none() {
        "finished".into()
    } else if snapshot.clock > simulation.time() {
        "waiting".into()
    } else {
        let more = if simulation.is_at_end_of_instant() { "" } else { "…" };
        format!("round {}{more}", snapshot.now().round)
    };
    let totals = simulation.totals();
    ui.allocate_ui_with_layout(vec2(66.0, 22.0), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_width(66.0);
        ui.weak(text).on_hover_text(format!(
            "Instants: {}\nRounds: {}\nChanges: {}\nPreemptions: {}\nNext instant or round: {}",
            totals.instants,
            totals.rounds,
            totals.changes,
            totals.preemptions,
            simulation.next_moment().map_or(Time::NEVER, |next| next.time),
        ));
    });
}

fn time_field(state: &mut RunBar, snapshot: &Snapshot, ui: &mut Ui, out: &mut Commands) {
    let typed = &mut state.typed;
    let response = widgets::entry_field(
        ui,
        "Time",
        typed,
        snapshot.clock.to_string(),
        std::mem::take(&mut state.wants_focus),
        |field| field.font(TextStyle::Monospace).desired_width(104.0),
    );
    let response = response.on_hover_text("Type a time: 00:00:04:300, 4300ms or 4.3s");
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        // A bare number is milliseconds, as it is in a rule.
        let bare = typed.trim().parse().ok().filter(|millis| *millis < u64::MAX).map(Time::from_millis);
        match bare.map_or_else(|| typed.parse(), Ok) {
            Ok(time) => out.push(Command::Go(Move::to_time(time))),
            Err(cause) => out.push(messages::Command::Notice(cause)),
        }
    }
}

/// A run that goes on has some room ahead of it to scrub into.
fn scrubber_end(snapshot: &Snapshot) -> u64 {
    let simulation = &snapshot.simulation;
    let known = snapshot.horizon.time.max(snapshot.clock).millis();
    if snapshot.ends_at_horizon {
        return known;
    }
    let last_event = simulation.options().events.last().map_or(0, |event| event.time.millis());
    let next = simulation.next_moment().map_or(0, |next| next.time.millis());
    let ahead = if known == 0 { next.saturating_mul(10) } else { known.saturating_add(1) };
    Scale::Milliseconds.step(ahead.max(last_event).max(1000) as f64)
}

fn scrubber(state: &mut RunBar, snapshot: &Snapshot, ui: &mut Ui, out: &mut Commands) {
    let colours = theme::colours(ui);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width().max(40.0), 24.0), Sense::click_and_drag());

    let known = snapshot.horizon.time.max(snapshot.clock);
    if state.held.is_none() {
        state.end = scrubber_end(snapshot);
    }
    let end = state.end.max(1) as f64;
    response.widget_info(|| WidgetInfo::slider(true, snapshot.clock.millis() as f64, "Scrubber"));
    let rail = rect.shrink2(vec2(10.0, 10.0));
    let x_of = |time: Time| rail.left() + rail.width() * (time.millis() as f64 / end).min(1.0) as f32;
    let time_at = |x: f32| {
        Time::from_millis((f64::from(((x - rail.left()) / rail.width()).clamp(0.0, 1.0)) * end).round() as u64)
    };

    let held = response.interact_pointer_pos().map(|pointer| time_at(pointer.x));
    if let Some(time) = held
        && state.held != held
    {
        out.push(Command::Go(if time == Time::ZERO { Move::Start } else { Move::to_time(time) }));
    }
    state.held = held;
    if response.has_focus() {
        let filter = egui::EventFilter { horizontal_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        for (key, step) in [(Key::ArrowLeft, Move::InstantBack), (Key::ArrowRight, Move::Instant)] {
            if ui.input(|input| input.key_pressed(key)) {
                out.push(Command::Go(step));
            }
        }
    }

    let painter = ui.painter();
    let knob = x_of(held.unwrap_or(snapshot.clock));
    painter.rect_filled(rail, 2, colours.raised);
    painter.rect_filled(rail.with_max_x(x_of(known)), 2, colours.border);
    painter.rect_filled(rail.with_max_x(knob), 2, colours.accent);
    for stroke in snapshot.past.injections().chunk_by(|a, b| a.time == b.time) {
        let tick = Rect::from_center_size(pos2(x_of(stroke[0].time), rail.top() - 5.0), vec2(2.0, 5.0));
        painter.rect_filled(tick, 0, colours.series[3]);
    }
    let radius = if response.hovered() || response.has_focus() || held.is_some() { 7.5 } else { 6.0 };
    painter.circle(pos2(knob, rail.center().y), radius, colours.accent, Stroke::new(2.0, colours.pane));
    if let Some(pointer) = response.hover_pos() {
        response.on_hover_text_at_pointer(time_at(pointer.x).to_string());
    }
}

fn speed(speed: Speed, ui: &mut Ui, out: &mut Commands) {
    let mut chosen = speed;
    let unit = ui.button(match speed {
        Speed::Instants(_) => "instants/s",
        Speed::Proportional(_) => "× real time",
        Speed::Fastest => "full speed",
    });
    Popup::menu(&unit.on_hover_text("Choose how play is paced")).show(|ui| {
        for (kind, name) in speed.kinds() {
            ui.radio_value(&mut chosen, kind, name);
        }
    });
    if let Speed::Instants(rate) | Speed::Proportional(rate) = &mut chosen {
        let step = *rate * 0.02;
        let field =
            DragValue::new(rate).range(0.001..=1e6).speed(step).max_decimals(3).update_while_editing(false);
        let field = field.custom_formatter(|rate, _| ((rate * 1000.0).round() / 1000.0).to_string());
        widgets::labelled(ui.add(field), "Speed").on_hover_text("Drag or type (Page Up, Page Down)");
    }
    if chosen != speed {
        out.push(Command::Speed(chosen));
    }
}

fn out_of_date(ui: &mut Ui, out: &mut Commands) {
    let badge = egui::Button::new(RichText::new("Out of date").color(theme::colours(ui).warning));
    if ui.add(badge).on_hover_text("The text has errors, so this is the last run that had none.").clicked() {
        out.push(layout::Command::Reveal(PaneId::PROBLEMS));
    }
}

fn reset(pen: &Pen) {
    pen.fill(&[[1.5, 3.5], [3.2, 3.5], [3.2, 12.5], [1.5, 12.5]]);
    pen.fill(&[[9.0, 3.5], [9.0, 12.5], [3.2, 8.0]]);
    pen.fill(&[[14.5, 3.5], [14.5, 12.5], [8.7, 8.0]]);
}

fn play(pen: &Pen) {
    pen.fill(&[[3.5, 1.5], [14.5, 8.0], [3.5, 14.5]]);
}

pub fn pause(pen: &Pen) {
    for left in [3.2, 9.4] {
        pen.fill(&[[left, 2.5], [left + 3.4, 2.5], [left + 3.4, 13.5], [left, 13.5]]);
    }
}

/// `way` is 1 for forward and -1 for back.
fn step(pen: &Pen, way: f32) {
    let at = |x: f32, y| [8.0 + way * x, y];
    pen.fill(&[at(-4.5, 3.5), at(2.5, 8.0), at(-4.5, 12.5)]);
    pen.fill(&[at(2.8, 3.5), at(4.6, 3.5), at(4.6, 12.5), at(2.8, 12.5)]);
}

fn chevron(pen: &Pen, way: f32) {
    pen.line(&[[8.0 - way * 3.5, 4.5], [8.0 + way * 0.5, 8.0], [8.0 - way * 3.5, 11.5]]);
    pen.dot([8.0 + way * 3.8, 8.0], 1.2);
}

fn sliders(pen: &Pen) {
    for (y, knob) in [(3.5, 10.5), (8.0, 5.0), (12.5, 9.0)] {
        pen.line(&[[2.0, y], [14.0, y]]);
        pen.dot([knob, y], 2.0);
    }
}
