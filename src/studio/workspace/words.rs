//! Values, times and causes in a few words.

use crate::history::aspects::{Aspect, TRANSITIONS};
use crate::history::trace::{Reason, Subject};
use crate::model::{CellId, Model, Space};
use crate::value::{Moment, Time, Value};

/// Not cut short, and with the name of its state if it has one.
pub fn named(space: &Space, value: &Value) -> String {
    let text = value.tidied().to_string();
    space.state_name(value).map_or(text.clone(), |name| format!("{text} ({name})"))
}

/// `1`, or `~heat 20, ~wind 3`
pub fn by_port(space: &Space, values: &[(usize, Value)]) -> String {
    let each = values.iter().map(|(port, value)| match port {
        0 => brief(value),
        _ => format!("~{} {}", space.ports[*port], brief(value)),
    });
    each.collect::<Vec<_>>().join(", ")
}

/// `17 ms`, `4.3 s`, or on the clock from a minute up.
pub fn duration(time: Time) -> String {
    match time.millis() {
        millis @ ..1000 => format!("{millis} ms"),
        millis @ ..60_000 => format!("{} s", millis as f64 / 1000.0),
        u64::MAX => "∞".into(),
        _ => time.to_string(),
    }
}

pub fn moment(at: Moment) -> String {
    if at.round == 0 { at.time.to_string() } else { format!("{} round {}", at.time, at.round) }
}

pub fn subject(model: &Model, subject: Subject) -> String {
    match subject {
        Subject::Cell { cell, port: 0 } => model.cell_name(cell),
        Subject::Cell { cell, port } => {
            format!("{}~{}", model.cell_name(cell), model.spaces[cell.space].ports[port])
        }
        Subject::Pin(pin) => model.pin_name(pin),
        Subject::Atomic { atomic, aspect } => {
            let (name, definition) = (model.atomic_name(atomic), &model.atomics[atomic].definition);
            match aspect {
                Aspect::Transitions => name.into(),
                Aspect::Sigma => format!("{name} σ"),
                Aspect::Variable(variable) => format!("{name} ${}", definition.variables()[variable]),
            }
        }
    }
}

/// What a lane of an atomic model holds.
pub fn of_aspect(model: &Model, atomic: usize, aspect: Aspect, value: &Value) -> String {
    match aspect {
        Aspect::Transitions => TRANSITIONS[value.number() as usize].into(),
        Aspect::Sigma => duration(Time::from_delay(value.number()).unwrap_or(Time::NEVER)),
        Aspect::Variable(variable) => {
            let behaviour = model.atomics[atomic].definition.behaviour();
            behaviour
                .and_then(|kind| kind.state_name(variable, value))
                .map_or_else(|| brief(value), String::from)
        }
    }
}

/// `rule 2 of [life], after life(1,2) published`
pub fn reason(model: &Model, cell: CellId, reason: &Reason) -> String {
    const MOST_NAMED: usize = 4;
    let space = &model.spaces[cell.space];
    let name = |&index: &u32| match index as usize {
        index if index == cell.index => "it".into(),
        index => model.cell_name(CellId { index, ..cell }),
    };
    let mut neighbours: Vec<_> = reason.neighbours.iter().take(MOST_NAMED).map(name).collect();
    let unnamed = reason.neighbours.len() - neighbours.len();
    if unnamed > 0 {
        neighbours.push(format!("{unnamed} more"));
    }
    let cause = match (&reason.message, neighbours.split_last()) {
        _ if reason.is_injection => return "an injected event".into(),
        (Some((port, value)), _) => {
            format!("{} arrived on port {}", value.tidied(), space.cell_inputs[*port])
        }
        (None, None) => "the initial values were published".into(),
        (None, Some((only, []))) => format!("{only} published"),
        (None, Some((last, others))) => format!("{} and {last} published", others.join(", ")),
    };
    let rule = reason.rule.map_or("an input".into(), |rule| space.rules.describe(rule));
    format!("{rule}, after {cause}")
}

/// A value in about four digits.
pub fn brief(value: &Value) -> String {
    let item = |number: &f64| match number.abs() {
        _ if *number == f64::MAX => "inf".into(),
        size if !size.is_finite() || (number.fract() == 0.0 && size < 1e9) => {
            Value::from(*number).to_string()
        }
        size if (1e-3..1e9).contains(&size) => {
            let scale = 10_f64.powi((3 - size.log10().floor() as i32).max(1));
            ((number * scale).round() / scale).to_string()
        }
        _ => format!("{number:.2e}"),
    };
    let items = value.items().iter().map(item).collect::<Vec<_>>().join(",");
    if value.is_tuple() { format!("[{items}]") } else { items }
}

pub fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}
