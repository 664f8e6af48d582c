//! An atomic model that is written in the language: its compiled rules, and what they do to its variables.

use std::sync::Arc;

use super::Message;
use crate::random::Key;
use crate::rules::{
    Constants, Evaluator, Expr, MOST_ITEMS, Rule, RuleBook, RuleId, Scope, SectionId, Situation, Truth,
    gives_list,
};
use crate::source::Span;
use crate::value::{Time, Value};

/// The functions that are lists of rules. The fifth, the time advance, is one formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Output,
    Internal,
    External,
    Confluent,
}

impl Function {
    pub const ALL: [Self; 4] = [Self::Output, Self::Internal, Self::External, Self::Confluent];

    /// The transition of a model that is due, or has messages, or both.
    pub fn of_transition(is_imminent: bool, bag: &[Message]) -> Self {
        match (is_imminent, bag) {
            (true, []) => Self::Internal,
            (true, _) => Self::Confluent,
            (false, _) => Self::External,
        }
    }

    /// The key of its clauses.
    pub fn key(self) -> &'static str {
        ["output", "internal", "external", "confluent"][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["λ", "δint", "δext", "δcon"][self as usize]
    }

    /// Its rules in [`Behaviour::rules`].
    pub fn section(self) -> SectionId {
        SectionId(self as u16)
    }
}

/// An atomic section. The components that are made from it share it.
#[derive(Debug)]
pub struct Behaviour {
    pub name: String,
    /// Its first `[name]`.
    pub span: Span,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub variables: Vec<String>,
    /// By variable, from `stateValues`.
    pub first_values: Vec<Expr>,
    pub time_advance: Expr,
    /// A section for each [`Function`]. The rules are numbered through all four, in the order of the text.
    pub rules: RuleBook,
    /// The parameters, and the names in `states`.
    pub constants: Constants,
    pub state_names: Vec<(String, Value)>,
    /// The variables that hold those states.
    pub phases: Vec<usize>,
}

/// One component that follows a [`Behaviour`].
#[derive(Clone, Debug)]
pub struct Instance {
    pub behaviour: Arc<Behaviour>,
    /// By variable, the first values that its own section gives.
    pub own_values: Vec<(usize, Expr)>,
}

/// What a function depends on, besides the model's state and its messages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Occasion {
    pub time: Time,
    /// The seed, the component and the moment, from which each draw follows.
    pub key: Key,
    pub tolerance: f64,
}

/// What stops a run inside an atomic model.
#[derive(Clone, Debug, PartialEq)]
pub enum AtomicFault {
    NoInternalRule,
    BadTimeAdvance(Value),
    /// This variable has reached [`MOST_ITEMS`].
    TooManyItems(usize),
}

/// One use of one function.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    /// What its rules saw. The variables end with `elapsed` and `remaining`.
    pub situation: Situation,
    /// The first rule that was true or, for the output function, all of them.
    pub fired: Vec<RuleId>,
}

impl Instance {
    pub fn first_value(&self, variable: usize) -> &Expr {
        let own = self.own_values.iter().find(|(index, _)| *index == variable);
        own.map_or(&self.behaviour.first_values[variable], |(_, value)| value)
    }

    pub fn start(&self, occasion: Occasion) -> Vec<Value> {
        let situation = occasion.situation(vec![]);
        let mut evaluator = Evaluator::new(&situation, occasion.tolerance);
        (0..self.behaviour.variables.len())
            .map(|variable| evaluator.value(self.first_value(variable)))
            .collect()
    }
}

impl Occasion {
    pub fn situation(self, variables: Vec<Value>) -> Situation {
        Situation { variables, time: self.time, key: self.key, ..Situation::default() }
    }
}

impl Behaviour {
    /// `None` for a passive model.
    pub fn advance(&self, variables: &[Value], occasion: Occasion) -> Result<Option<Time>, AtomicFault> {
        let situation = occasion.situation(variables.to_vec());
        let value = Evaluator::new(&situation, occasion.tolerance).value(&self.time_advance);
        match Time::from_delay(if value.is_tuple() { f64::NAN } else { value.number() }) {
            Some(Time::NEVER) => Ok(None),
            Some(sigma) => Ok(Some(sigma)),
            None => Err(AtomicFault::BadTimeAdvance(value)),
        }
    }

    /// λ: every rule that is true emits.
    pub fn output(&self, situation: Situation, tolerance: f64) -> (Call, Vec<Message>) {
        let mut evaluator = Evaluator::new(&situation, tolerance);
        let mut fired = Vec::new();
        for (id, rule) in self.rules.chain(Function::Output.section()) {
            if evaluator.truth(&rule.condition) == Truth::True {
                fired.push(id);
                rule.results.iter().for_each(|(_, send)| _ = evaluator.value(send));
            }
        }
        let messages = evaluator.sends;
        (Call { function: Function::Output, situation, fired }, messages)
    }

    /// δint, δext or δcon: the first rule that is true changes `variables`.
    pub fn transition(
        &self,
        function: Function,
        situation: Situation,
        tolerance: f64,
        variables: &mut [Value],
    ) -> Call {
        let mut evaluator = Evaluator::new(&situation, tolerance);
        let is_true = |(_, rule): &(RuleId, &Rule)| evaluator.truth(&rule.condition) == Truth::True;
        let found = self.rules.chain(function.section()).find(is_true);
        if let Some((id, rule)) = found {
            let firing =
                evaluator.fire(id, rule).expect("a rule with no delay and no neighbours cannot fail");
            for (variable, value) in variables.iter_mut().zip(firing.variables) {
                *variable = value;
            }
        }
        Call { function, fired: found.iter().map(|(id, _)| *id).collect(), situation }
    }

    pub fn scope(&self) -> Scope<'_> {
        let Self { inputs, outputs, variables, constants, .. } = self;
        Scope { inputs, outputs, variables, ..Scope::without_cells(constants) }
    }

    pub fn state_name(&self, variable: usize, value: &Value) -> Option<&str> {
        let (name, _) = self.state_names.iter().find(|(_, state)| state == value)?;
        self.phases.contains(&variable).then_some(name)
    }

    /// Whether some rule gives the variable a tuple that grows or shrinks, such as the jobs of a queue.
    pub fn is_list(&self, variable: usize) -> bool {
        let mut assignments = self.rules.rules.iter().flat_map(|rule| &rule.assignments);
        assignments.any(|(assigned, value)| *assigned == variable && gives_list(value))
    }
}

pub fn check_lengths(variables: &[Value]) -> Result<(), AtomicFault> {
    let full = variables.iter().position(|value| value.items().len() >= MOST_ITEMS);
    full.map_or(Ok(()), |variable| Err(AtomicFault::TooManyItems(variable)))
}
