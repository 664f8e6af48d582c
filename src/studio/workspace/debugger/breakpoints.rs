//! Breakpoints as the user sets and saves them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::history::{Breakpoint, Condition};
use crate::model::{Model, RuleOwner};
use crate::rules::{RuleBook, RuleId};
use crate::studio::workspace::Workspace;
use crate::studio::workspace::run::{CellName, space_named};
use crate::syntax::same_name;

/// By name, so that it outlasts edits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Trigger {
    /// The rule of that section with that text or, once the text has been edited, with that number.
    Rule {
        section: String,
        number: u32,
        text: String,
    },
    Change(CellName),
    /// Of the atomic model with this name.
    Transition(String),
    Preemption,
    /// For every cell of the space, unless one is given.
    Condition {
        space: String,
        at: Option<Vec<i32>>,
        /// Of that cell, in a graph.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        id: Option<String>,
        text: String,
    },
}

impl Trigger {
    pub fn rule(model: &Model, owner: RuleOwner, rule: RuleId) -> Self {
        let book = model.rules_of(owner);
        let rule = book.rule(rule);
        let text = model.sources.text(rule.span).into();
        Self::Rule { section: book.section(rule.section).name.clone(), number: rule.number, text }
    }

    pub fn transition(model: &Model, atomic: usize) -> Self {
        Self::Transition(model.atomic_name(atomic).into())
    }

    /// Spaces, and atomic models, may share a section, so a rule can give several.
    pub fn compile(&self, model: &Model) -> Result<Vec<Breakpoint>, String> {
        let missing = |what: &str| format!("the model has no such {what}");
        Ok(match self {
            Self::Rule { section, number, text } => {
                let find = |book: &RuleBook| {
                    let unlikeness = |id: &RuleId| {
                        let rule = book.rule(*id);
                        (model.sources.text(rule.span) != text, rule.number != *number)
                    };
                    let named = book.sections.iter().filter(|other| same_name(&other.name, section));
                    let rules = named.flat_map(|section| section.rules.clone()).map(RuleId);
                    rules.min_by_key(unlikeness).filter(|id| unlikeness(id) != (true, true))
                };
                let books = model.rule_books();
                let rules: Vec<_> = books
                    .filter_map(|(owner, book)| Some(Breakpoint::Rule { owner, rule: find(book)? }))
                    .collect();
                Some(rules).filter(|rules| !rules.is_empty()).ok_or(missing("rule"))?
            }
            Self::Change(cell) => vec![Breakpoint::Change(cell.find(model).ok_or(missing("cell"))?)],
            Self::Transition(name) => {
                vec![Breakpoint::Transition(model.atomic_named(name).ok_or(missing("atomic model"))?)]
            }
            Self::Preemption => vec![Breakpoint::Preemption],
            Self::Condition { space, at, id, text } => {
                let name = at.clone().map(|at| CellName { space: space.clone(), at, id: id.clone() });
                let space = space_named(model, space).ok_or(missing("space"))?;
                let cell = name.map(|name| name.find(model).ok_or(missing("cell"))).transpose()?;
                vec![Breakpoint::Condition(Condition::new(model, space, cell.map(|cell| cell.index), text)?)]
            }
        })
    }
}

impl std::fmt::Display for Trigger {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Rule { section, number, .. } => write!(f, "rule {number} of [{section}] fires"),
            Self::Change(cell) => write!(f, "{cell} changes"),
            Self::Transition(name) => write!(f, "{name} makes a transition"),
            Self::Preemption => write!(f, "an entry is preempted"),
            Self::Condition { space, at: None, text, .. } => write!(f, "{text} becomes true in {space}"),
            Self::Condition { space, at: Some(at), id, text } => {
                write!(
                    f,
                    "{text} becomes true for {}",
                    CellName { space: space.clone(), at: at.clone(), id: id.clone() }
                )
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub on: Trigger,
    pub enabled: bool,
}

#[derive(Default)]
pub struct Breakpoints {
    pub settings: Vec<Setting>,
    /// What `armed` and `faults` were compiled for; `None` after a change.
    compiled_for: Option<Arc<Model>>,
    /// For each breakpoint that the run was given, its setting.
    armed: Vec<usize>,
    pub faults: Vec<Option<String>>,
    pub is_shown: bool,
}

impl Breakpoints {
    pub fn new(settings: Vec<Setting>) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn is_set(&self, trigger: &Trigger) -> bool {
        self.settings.iter().any(|setting| setting.enabled && setting.on == *trigger)
    }

    pub fn edit(&mut self) -> &mut Vec<Setting> {
        self.compiled_for = None;
        &mut self.settings
    }

    pub fn toggle(&mut self, on: Trigger) {
        let was_set = self.is_set(&on);
        self.edit().retain(|setting| setting.on != on);
        if !was_set {
            self.settings.push(Setting { on, enabled: true });
        }
    }

    pub fn trigger_of(&self, breakpoint: usize) -> Option<&Trigger> {
        Some(&self.settings.get(*self.armed.get(breakpoint)?)?.on)
    }
}

/// Hands the run its breakpoints whenever they or the model have changed.
pub fn arm(workspace: &mut Workspace) {
    let (Some(runnable), state) = (workspace.document.runnable(), &mut workspace.debugger.breakpoints) else {
        return;
    };
    let model = &runnable.model;
    if state.compiled_for.as_ref().is_some_and(|known| Arc::ptr_eq(known, model)) {
        return;
    }
    let mut breakpoints = Vec::new();
    state.compiled_for = Some(model.clone());
    state.armed = vec![];
    state.faults = vec![];
    for (index, setting) in state.settings.iter_mut().enumerate() {
        let compiled = setting.on.compile(model);
        state.faults.push(compiled.as_ref().err().cloned());
        for breakpoint in compiled.unwrap_or_default() {
            if let Breakpoint::Rule { owner, rule } = breakpoint {
                // It follows its rule from one edit to the next.
                setting.on = Trigger::rule(model, owner, rule);
            }
            if setting.enabled {
                state.armed.push(index);
                breakpoints.push(breakpoint);
            }
        }
    }
    workspace.run.set_breakpoints(model.clone(), breakpoints.into());
}
