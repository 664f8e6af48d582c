//! How a fault in an atomic model is told to the user.

use crate::atomic::{AtomicFault, Behaviour};
use crate::model::Model;
use crate::rules::MOST_ITEMS;
use crate::source::{Diagnostic, shorten};
use crate::value::{Time, Value};

pub fn diagnostic(
    model: &Model,
    atomic: usize,
    fault: &AtomicFault,
    variables: &[Value],
    time: Time,
) -> Diagnostic {
    let name = model.atomic_name(atomic);
    let behaviour = model.atomics[atomic].definition.behaviour().expect("only a section's formulas can fail");
    let error = match fault {
        AtomicFault::NoInternalRule => Diagnostic::error(
            "no-rule-holds",
            behaviour.span,
            format!("`{name}` is due at {time}, but no `internal` of [{}] is true", behaviour.name),
        )
        .hint("add an `internal` for this state, or have `timeAdvance` give `inf` in it"),
        AtomicFault::BadTimeAdvance(value) => Diagnostic::error(
            "bad-delay",
            behaviour.time_advance.span,
            format!("the time advance of `{name}` is {} at {time}", shorten(&value.to_string())),
        )
        .hint(
            "it is a number of milliseconds, or `inf` to wait for input, and cannot be negative or undefined",
        ),
        AtomicFault::TooManyItems(variable) => Diagnostic::error(
            "limit",
            behaviour.span,
            format!(
                "`${}` of `{name}` reaches the limit of {MOST_ITEMS} items at {time}",
                behaviour.variables[*variable]
            ),
        )
        .hint("a queue grows for ever if jobs come faster than they leave"),
    };
    if variables.is_empty() {
        error
    } else {
        error.hint(format!("it held {}", describe(behaviour, variables)))
    }
}

/// `$count = 3, $left = -20`
fn describe(behaviour: &Behaviour, variables: &[Value]) -> String {
    const MOST: usize = 40;
    let say =
        |(name, value): (&String, &Value)| format!("${name} = {}", shorten(&value.tidied().to_string()));
    let mut held: Vec<String> = behaviour.variables.iter().zip(variables).take(MOST).map(say).collect();
    if variables.len() > MOST {
        held.push("…".into());
    }
    held.join(", ")
}
