//! An atomic model: its state, and its last transition worked out function by function.

use egui::{Frame, Label, RichText, Ui};

use super::state::{failure, heading};
use crate::atomic::{Behaviour, Call, Function};
use crate::engine::AtomicStep;
use crate::model::{ComponentKind, Model, Pin, Side};
use crate::rules::working::{on_one_line, work_out, work_out_formula};
use crate::rules::{RuleId, Situation};
use crate::source::shorten;
use crate::studio::widgets::situation::{show_formula, show_rule};
use crate::studio::widgets::theme;
use crate::studio::workspace::debugger::{Command, Focus};
use crate::studio::workspace::run::{self, Move, Snapshot};
use crate::studio::workspace::{Broadcast, Commands, words};
use crate::value::{Time, Value};

const MOST_MESSAGES: usize = 12;
const MOST_TRIED: usize = 30;
/// With more links than this, looking for a message's sender would slow each frame.
const MOST_LINKS: usize = 5000;

pub fn show(snapshot: &Snapshot, atomic: usize, ui: &mut Ui, out: &mut Commands) {
    let model = &**snapshot.model();
    if let Some(error) = snapshot.simulation.failure().filter(|error| error.atomic() == Some(atomic)) {
        failure(model, error, ui);
    }
    state(snapshot, atomic, ui);
    ui.separator();
    let running = snapshot.simulation.atomic(atomic);
    let step = &running.step;
    ui.label(headline(step));
    messages(model, atomic, step, ui, out);
    let Some(behaviour) = model.atomics[atomic].definition.behaviour() else {
        ui.weak(format!("{} is built in, so it has no rules to show.", model.atomics[atomic].kind));
        return;
    };
    for call in &step.calls {
        let is_empty = behaviour.rules.section(call.function.section()).rules.is_empty();
        if !is_empty || call.function == Function::Internal {
            card(ui, |ui| function(model, behaviour, step, call, ui, out));
        }
    }
    if !step.is_ignored {
        let situation = step.occasion.situation(running.variables().to_vec());
        card(ui, |ui| time_advance(model, behaviour, &situation, step.occasion.tolerance, ui, out));
    }
}

fn state(snapshot: &Snapshot, atomic: usize, ui: &mut Ui) {
    let (declared, running) = (&snapshot.model().atomics[atomic], snapshot.simulation.atomic(atomic));
    let sigma = running.due.map_or(Time::NEVER, |due| due - snapshot.clock);
    ui.horizontal_wrapped(|ui| {
        let facts = [
            ("Kind", declared.kind.clone(), "The section or built-in model that says what it does"),
            ("σ", words::duration(sigma), "The time until it is due; ∞ while it waits for input"),
            (
                "Elapsed",
                words::duration(snapshot.clock - running.last_transition),
                "The time since its last transition",
            ),
        ];
        for (title, text, help) in facts {
            heading(ui, title, &text, 0.0).on_hover_text(help);
            ui.label(text);
            ui.add_space(4.0);
        }
    });
    let Some(behaviour) = declared.definition.behaviour() else { return };
    ui.horizontal_wrapped(|ui| {
        for (variable, (name, value)) in behaviour.variables.iter().zip(running.variables()).enumerate() {
            let shown = match behaviour.state_name(variable, value) {
                Some(state) => state.into(),
                None => shorten(&words::brief(&first_items(value))),
            };
            let text = RichText::new(format!("${name} = {shown} ")).monospace();
            ui.add(Label::new(text).extend()).on_hover_ui(|ui| {
                ui.label(first_items(value).tidied().to_string());
                if value.is_tuple() {
                    ui.weak(format!("{} items", value.items().len()));
                }
            });
        }
    });
}

fn first_items(value: &Value) -> Value {
    Value::tuple(value.items().iter().copied().take(100).collect())
}

fn headline(step: &AtomicStep) -> String {
    let (at, elapsed) = (words::moment(step.at), words::duration(step.elapsed));
    match step.function {
        None => "It has made no transition yet.".into(),
        Some(_) if step.is_ignored => format!("Input came at {at}. No rule took it, so the clock runs on."),
        Some(Function::External) => format!("Input came at {at}, {elapsed} after the transition before."),
        Some(Function::Confluent) => format!("Input came at {at}, just as it was due."),
        Some(_) => format!("It came due at {at}, after {elapsed}."),
    }
}

fn messages(model: &Model, atomic: usize, step: &AtomicStep, ui: &mut Ui, out: &mut Commands) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
    let component = model.atomics[atomic].component;
    for (side, messages) in [(Side::Input, &step.bag), (Side::Output, &step.outputs)] {
        for (port, value) in messages.iter().take(MOST_MESSAGES) {
            let pin = Pin { component, side, cell: None, port: *port };
            let (value, port) = (shorten(&words::brief(&first_items(value))), model.port_name(pin));
            let small = |text: String| RichText::new(text).size(12.5);
            if side == Side::Output {
                ui.label(small(format!("It emitted {value} on {port}")));
            } else if let Some((source, inspect)) = only_sender(model, pin) {
                let text = format!("{} sent {value} to {port}", model.pin_name(source));
                if ui.link(small(text)).on_hover_text("Go to the sender at that time").clicked() {
                    out.push(run::Command::Go(Move::To(step.at)));
                    out.push(inspect);
                }
            } else {
                ui.label(small(format!("{value} arrived on {port}")));
            }
        }
        if messages.len() > MOST_MESSAGES {
            ui.weak(format!("and {} more", messages.len() - MOST_MESSAGES));
        }
    }
}

/// The atomic model or the cell that all messages to `pin` come from, if there is one, and how to inspect it.
fn only_sender(model: &Model, mut pin: Pin) -> Option<(Pin, Command)> {
    let links = &model.network.links;
    if links.len() > MOST_LINKS {
        return None;
    }
    loop {
        let mut arriving = links.values().flatten().filter(|link| link.to == pin);
        match (arriving.next(), arriving.next()) {
            (Some(only), None) => pin = only.from,
            (None, _) => break,
            _ => return None,
        }
    }
    match (model.network.components[pin.component].kind, pin.cell, pin.side) {
        (ComponentKind::Atomic(sender), _, Side::Output) => Some((pin, Command::InspectAtomic(Some(sender)))),
        (ComponentKind::Space(space), Some(index), _) => {
            Some((pin, Command::Inspect(crate::model::CellId { space, index }, Focus::Value)))
        }
        _ => None,
    }
}

fn card(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let fill = theme::colours(ui).raised.gamma_multiply(0.6);
    Frame::new().fill(fill).corner_radius(5).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui);
    });
}

/// The rules that the call tried, up to the one that applied.
fn function(
    model: &Model,
    behaviour: &Behaviour,
    step: &AtomicStep,
    call: &Call,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let function = call.function;
    let decisive = call.fired.first().filter(|_| function != Function::Output);
    let rules = behaviour.rules.chain(function.section());
    let tried: Vec<RuleId> =
        rules.map(|(id, _)| id).take_while(|id| decisive.is_none_or(|last| id <= last)).collect();
    if call.fired.is_empty() {
        ui.strong(format!("{}: no {} is true", function.symbol(), function.key()));
    }
    // Those that fired come first, since the pane may be short.
    let others = tried.iter().filter(|id| !call.fired.contains(id));
    for &id in call.fired.iter().chain(others).take(MOST_TRIED) {
        let rule = behaviour.rules.rule(id);
        let title = match call.fired.contains(&id) {
            true => format!("{}: rule {} fired", function.symbol(), rule.number),
            false => format!("Rule {} was tried", rule.number),
        };
        if ui
            .link(title)
            .on_hover_text(RichText::new(on_one_line(&model.sources, rule.span)).monospace())
            .clicked()
        {
            out.push(Broadcast::ShowText(model.sources.clone(), rule.span));
        }
        let worked =
            work_out(id, rule, &call.situation, step.occasion.tolerance, behaviour.scope(), &model.sources);
        show_rule(&worked, id, ui);
    }
}

fn time_advance(
    model: &Model,
    behaviour: &Behaviour,
    situation: &Situation,
    tolerance: f64,
    ui: &mut Ui,
    out: &mut Commands,
) {
    let formula = &behaviour.time_advance;
    if ui.link("ta: the time advance").clicked() {
        out.push(Broadcast::ShowText(model.sources.clone(), formula.span));
    }
    if formula.span == behaviour.span {
        ui.label("It has no timeAdvance, so it only waits for input.");
    } else {
        show_formula(&work_out_formula("σ", formula, situation, tolerance, &model.sources), ui);
    }
}
