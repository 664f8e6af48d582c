//! What stops a run, and how it is told to the user.

mod atomic;

use crate::atomic::AtomicFault;
use crate::measure::Breach;
use crate::model::{CellId, Model, Network, Space};
use crate::rules::{Fault, RuleId, SectionId, Situation};
use crate::source::{Diagnostic, shorten};
use crate::value::{Moment, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct RunError {
    pub at: Moment,
    pub cell: Option<CellId>,
    pub kind: Box<RunErrorKind>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RunErrorKind {
    NoRule {
        section: SectionId,
        situation: Situation,
    },
    Fault {
        fault: Fault,
        situation: Situation,
    },
    /// Found by `--check-rules`: both are true, and they differ.
    Conflict {
        first: RuleId,
        second: RuleId,
        situation: Situation,
    },
    /// In a model that an atomic section describes, with the variables that it was left with.
    Atomic {
        atomic: usize,
        fault: AtomicFault,
        variables: Vec<Value>,
    },
    /// With a rule that has just scheduled a zero delay and an atomic model that is due again, if there are any.
    EndlessInstant {
        rounds: u32,
        rule: Option<RuleId>,
        atomic: Option<usize>,
    },
    /// With the cells whose change broke it.
    Assertion {
        breach: Breach,
        culprits: Vec<CellId>,
    },
}

impl RunError {
    pub fn new(at: Moment, cell: Option<CellId>, kind: RunErrorKind) -> Self {
        Self { at, cell, kind: Box::new(kind) }
    }

    /// The rule at fault, in the space of [`cell`](Self::cell).
    pub fn rule(&self) -> Option<RuleId> {
        match &*self.kind {
            RunErrorKind::NoRule { .. } | RunErrorKind::Assertion { .. } | RunErrorKind::Atomic { .. } => {
                None
            }
            RunErrorKind::Fault {
                fault: Fault::Stray { rule, .. } | Fault::BadDelay { rule, .. }, ..
            } => Some(*rule),
            RunErrorKind::Conflict { second, .. } => Some(*second),
            RunErrorKind::EndlessInstant { rule, .. } => *rule,
        }
    }

    /// The atomic model at fault.
    pub fn atomic(&self) -> Option<usize> {
        match *self.kind {
            RunErrorKind::Atomic { atomic, .. } => Some(atomic),
            RunErrorKind::EndlessInstant { atomic, .. } => atomic,
            _ => None,
        }
    }

    pub fn situation(&self) -> Option<&Situation> {
        match &*self.kind {
            RunErrorKind::NoRule { situation, .. }
            | RunErrorKind::Fault { situation, .. }
            | RunErrorKind::Conflict { situation, .. } => Some(situation),
            RunErrorKind::EndlessInstant { .. }
            | RunErrorKind::Assertion { .. }
            | RunErrorKind::Atomic { .. } => None,
        }
    }

    pub fn diagnostic(&self, model: &Model) -> Diagnostic {
        let time = self.at.time;
        let space = self.cell.map(|cell| &model.spaces[cell.space]);
        let cell = self.cell.map(|cell| model.cell_name(cell)).unwrap_or_default();
        let rule_span = space.zip(self.rule()).map(|(space, rule)| space.rules.rule(rule).span);
        let atomic = self.atomic().map(|atomic| &model.atomics[atomic]);
        let advance_span = atomic.and_then(|atomic| Some(atomic.definition.behaviour()?.time_advance.span));
        let component = atomic.map_or(Network::ROOT, |atomic| atomic.component);
        let span = rule_span.or(advance_span).unwrap_or(model.network.components[component].span);
        let diagnostic = match (&*self.kind, space) {
            (RunErrorKind::NoRule { section, .. }, Some(space)) => {
                let section = space.rules.section(*section);
                Diagnostic::error(
                    "no-rule-holds",
                    section.span,
                    format!("no rule of [{}] is true for cell {cell} at {time}", section.name),
                )
                .hint("a last rule with the condition `{ t }` covers every other case")
            }
            (RunErrorKind::Fault { fault: Fault::Stray { span, offset, .. }, .. }, _) => Diagnostic::error(
                "not-a-neighbour",
                *span,
                format!("cell {cell} reads {offset} at {time}, but that is not in `neighbors`"),
            ),
            (RunErrorKind::Fault { fault: Fault::BadDelay { span, delay, .. }, .. }, _) => Diagnostic::error(
                "bad-delay",
                *span,
                format!("this delay is {delay} for cell {cell} at {time}"),
            )
            .hint("a delay is a number of milliseconds, and cannot be negative or undefined"),
            (RunErrorKind::Conflict { first, second, .. }, Some(space)) => {
                conflict(space, *first, *second, &format!("cell {cell} at {time}"))
            }
            (RunErrorKind::Assertion { breach, culprits }, _) => broken(model, breach, culprits),
            (RunErrorKind::Atomic { atomic, fault, variables }, _) => {
                return atomic::diagnostic(model, *atomic, fault, variables, time);
            }
            _ => {
                let rounds = if let RunErrorKind::EndlessInstant { rounds, .. } = *self.kind {
                    rounds
                } else {
                    self.at.round
                };
                Diagnostic::error("endless-instant", span, format!("time stands still at {time}: the instant passes the limit of {rounds} rounds"))
                    .hint("the likely cause is a zero delay on values that never settle; if they do settle, raise --max-rounds")
            }
        };
        match space.zip(self.situation()) {
            Some((space, situation)) => {
                diagnostic.hint(format!("the cell saw {}", describe(space, situation)))
            }
            None => match self.atomic().map(|atomic| model.atomic_name(atomic)) {
                Some(name) => diagnostic
                    .hint(format!("`{name}` is due again at once: its time advance is less than 1 ms")),
                None => diagnostic,
            },
        }
    }
}

fn broken(model: &Model, breach: &Breach, culprits: &[CellId]) -> Diagnostic {
    const MOST_NAMED: usize = 5;
    let span = model.assertions[breach.assertion].formula.body.span;
    let mut sides = Vec::new();
    for (side, value) in &breach.sides {
        let text = shorten(model.sources.text(*side));
        let reading = format!("`{text}` is {value}");
        if text != value.to_string() && !sides.contains(&reading) {
            sides.push(reading);
        }
    }
    let mut message =
        format!("the assertion `{}` fails at {}", shorten(model.sources.text(span)), breach.time);
    if !sides.is_empty() {
        message += &format!(", where {}", sides.join(" and "));
    }
    let mut names: Vec<String> =
        culprits.iter().take(MOST_NAMED).map(|cell| model.cell_name(*cell)).collect();
    if culprits.len() > MOST_NAMED {
        names.push(format!("and {} more", culprits.len() - MOST_NAMED));
    }
    if !names.is_empty() {
        message += &format!(
            "; it was broken by cell{} {}",
            if names.len() == 1 { "" } else { "s" },
            names.join(", ")
        );
    }
    Diagnostic::error("assertion", span, message)
}

pub(super) fn conflict(space: &Space, first: RuleId, second: RuleId, place: &str) -> Diagnostic {
    let book = &space.rules;
    let message = format!(
        "{} and {} are both true for {place}, and they differ",
        book.describe(first),
        book.describe(second)
    );
    Diagnostic::error("nondeterministic", book.rule(second).span, message)
        .related(book.rule(first).span, "this rule is true too")
}

/// `(0,-1) = 1, (0,0) = 0, $age = 3`
fn describe(space: &Space, situation: &Situation) -> String {
    const MOST: usize = 125;
    let ports = situation.neighbours.iter().enumerate().flat_map(|(port, values)| {
        let name = move |place| space.with_port(space.neighbour_name(&situation.position, place), port);
        values.iter().enumerate().map(move |(place, value)| format!("{} = {}", name(place), value.tidied()))
    });
    let own = situation.own.iter().enumerate().filter(|_| space.graph().is_some());
    let ports =
        own.map(|(port, value)| format!("{} = {}", space.own_reference(port), value.tidied())).chain(ports);
    let variables = space
        .variables
        .iter()
        .zip(&situation.variables)
        .map(|(name, value)| format!("${name} = {}", value.tidied()));
    let messages = situation
        .bag
        .iter()
        .map(|(port, value)| format!("{} on port {}", value.tidied(), space.cell_inputs[*port]));
    let mut seen: Vec<String> = messages.chain(variables).chain(ports).take(MOST + 1).collect();
    if let Some(last) = seen.get_mut(MOST) {
        *last = "…".into();
    }
    if seen.is_empty() { "no neighbours".into() } else { seen.join(", ") }
}
