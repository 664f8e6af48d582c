//! Atomic sections, and the first values that each component of such a kind gives its variables.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Loader;
use crate::atomic::{Behaviour, Function, Instance};
use crate::model::{Key, MAX_VALUES, Place};
use crate::rules::{Compiler, Constant, Expr, ExprKind, Reads, RuleBook, RuleSection, Scope};
use crate::source::{Diagnostic, Span};
use crate::syntax::{AtomicParser, Budget, Clause, Section, ast, same_name};
use crate::value::Time;

/// A variable of an atomic model takes about as much memory as this many values of cells.
const VALUES_PER_VARIABLE: usize = 64;

/// The atomic sections that have been read, by their headers.
#[derive(Default)]
pub struct Behaviours {
    read: BTreeMap<Span, Arc<Behaviour>>,
    budget: Budget,
}

/// The ports and variables that an atomic section declares.
struct Names<'a> {
    inputs: &'a [String],
    outputs: &'a [String],
    variables: &'a [String],
}

impl Loader<'_> {
    /// The component `name`, whose kind is the atomic section `kind`.
    pub(super) fn instance(&mut self, name: &str, span: Span, kind: &Section) -> Instance {
        let behaviour = match self.behaviours.read.get(&kind.span()) {
            Some(behaviour) => behaviour.clone(),
            None => {
                let behaviour = Arc::new(self.behaviour(kind));
                self.behaviours.read.insert(kind.span(), behaviour.clone());
                behaviour
            }
        };
        self.values += behaviour.variables.len() * VALUES_PER_VARIABLE;
        if self.values > MAX_VALUES {
            self.error("limit", span, "the model has too many atomic models with too many variables");
        }
        let mut own_values = Vec::new();
        let parameters = std::mem::replace(&mut self.constants, behaviour.constants.clone());
        if let Some(own) = self.tree.section(name) {
            let is_the_kind = own.span() == kind.span();
            if !is_the_kind {
                self.check_keys(own, Place::Atomic, &behaviour.variables);
            }
            for (index, variable) in behaviour.variables.iter().enumerate() {
                if is_the_kind && Key::named(variable).is_some_and(|key| key.fits(Place::Behaviour)) {
                    continue;
                }
                let Some(value) = self.only(own, variable).and_then(|clause| self.setting(clause)) else {
                    continue;
                };
                own_values.push((index, self.first_value(&value, variable)));
            }
        }
        self.constants = parameters;
        Instance { behaviour, own_values }
    }

    fn behaviour(&mut self, section: &Section) -> Behaviour {
        let [inputs, outputs, variables] =
            ["in", "out", "stateVariables"].map(|key| self.names(section, key));
        // A component that bears the name of its kind has its settings in this section too.
        self.check_keys(section, Place::Behaviour, &variables);
        let parameters = self.constants.clone();
        let states = self.states(section);
        let names = Names { inputs: &inputs, outputs: &outputs, variables: &variables };
        let mut behaviour = Behaviour {
            name: section.name.clone(),
            span: section.span(),
            first_values: self.first_values(section, &variables),
            time_advance: self.time_advance(section, &names),
            rules: self.atomic_rules(section, &names),
            constants: std::mem::replace(&mut self.constants, parameters),
            state_names: states.into_iter().filter_map(|state| Some((state.label()?, state.value))).collect(),
            phases: vec![],
            inputs,
            outputs,
            variables,
        };
        behaviour.phases = self.phases(&behaviour);
        behaviour
    }

    /// The variables that are ever given a state by its name.
    fn phases(&self, behaviour: &Behaviour) -> Vec<usize> {
        let assignments = behaviour.rules.rules.iter().flat_map(|rule| &rule.assignments);
        let given = assignments.map(|(variable, value)| (*variable, value));
        let is_state = |value: &Expr| {
            let name = self.sources.text(value.span).trim_matches(['{', '}', ' ']);
            matches!(behaviour.constants.get(name), Some(Constant::State(_)))
        };
        let named =
            behaviour.first_values.iter().enumerate().chain(given).filter(|(_, value)| is_state(value));
        named.map(|(variable, _)| variable).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn first_values(&mut self, section: &Section, variables: &[String]) -> Vec<Expr> {
        let mut given = Vec::new();
        let mut is_sound = true;
        for clause in section.all("stateValues") {
            match self.atomic_parser().values(clause) {
                Some(values) => given.extend(values),
                None => is_sound = false,
            }
        }
        if is_sound {
            self.check_value_count(section, given.len(), variables.len());
        }
        let undefined = Expr { kind: ExprKind::Constant(f64::NAN), span: section.span() };
        let mut values = vec![undefined; variables.len()];
        for ((value, written), variable) in values.iter_mut().zip(&given).zip(variables) {
            *value = self.first_value(written, variable);
        }
        values
    }

    fn first_value(&mut self, written: &ast::Expr, variable: &str) -> Expr {
        let names = Names { inputs: &[], outputs: &[], variables: &[] };
        self.atomic_compiler(&names).atomic_formula(written, Reads::Nothing, &format!("${variable}"))
    }

    /// A value as in `stateValues`, or a time as the settings of a C++ class are often written.
    fn setting(&mut self, clause: &Clause) -> Option<ast::Expr> {
        let word = clause.value();
        match word.text.parse::<Time>() {
            Ok(time) => {
                Some(ast::Expr { kind: ast::ExprKind::Number(time.millis() as f64), span: word.span() })
            }
            Err(_) => self.atomic_parser().value(clause),
        }
    }

    fn time_advance(&mut self, section: &Section, names: &Names) -> Expr {
        let clause = self.only(section, "timeAdvance");
        if let Some(written) = clause.and_then(|clause| self.setting(clause)) {
            return self.atomic_compiler(names).atomic_formula(&written, Reads::Variables, "timeAdvance");
        }
        if clause.is_none() && ["output", "internal"].iter().any(|key| section.first(key).is_some()) {
            let message = format!("[{}] has no `timeAdvance`, so it would never be due", section.name);
            let hint = "give the time in ms until its next output, as in `timeAdvance : { 1000 }`; `inf` waits for input";
            self.add(Diagnostic::error("no-time-advance", section.span(), message).hint(hint));
        }
        Expr { kind: ExprKind::Constant(f64::MAX), span: section.span() }
    }

    fn atomic_rules(&mut self, section: &Section, names: &Names) -> RuleBook {
        let is_of = |clause: &Clause, function: Function| same_name(&clause.key.item, function.key());
        let is_rule = |clause: &&Clause| Function::ALL.into_iter().any(|function| is_of(clause, function));
        let mut book = RuleBook::default();
        for function in Function::ALL {
            let first = book.rules.len() as u32;
            for (clause, number) in section.clauses.iter().filter(is_rule).zip(1..) {
                let (written, reads) = match function {
                    _ if !is_of(clause, function) => continue,
                    Function::Output => (self.atomic_parser().output(clause), Reads::Clocks),
                    Function::Internal => (self.atomic_parser().transition(clause), Reads::Clocks),
                    _ => (self.atomic_parser().transition(clause), Reads::Messages),
                };
                let Some(written) = written else { continue };
                book.rules.push(self.atomic_compiler(names).atomic_rule(
                    &written,
                    reads,
                    function.section(),
                    number,
                ));
            }
            book.sections.push(RuleSection {
                name: section.name.clone(),
                span: section.span(),
                rules: first..book.rules.len() as u32,
                otherwise: None,
            });
        }
        book
    }

    /// The first clause with this key, with a warning if there is another.
    fn only<'s>(&mut self, section: &'s Section, key: &str) -> Option<&'s Clause> {
        if let Some(second) = section.all(key).nth(1) {
            self.warn("extra-value", second.span, format!("`{key}` is already given, so this is ignored"));
        }
        section.first(key)
    }

    fn atomic_parser(&mut self) -> AtomicParser<'_> {
        AtomicParser {
            sources: &self.sources,
            budget: &mut self.behaviours.budget,
            diagnostics: &mut self.diagnostics,
        }
    }

    fn atomic_compiler<'s>(&'s mut self, names: &Names<'s>) -> Compiler<'s> {
        let Names { inputs, outputs, variables } = *names;
        let scope = Scope { inputs, outputs, variables, ..Scope::without_cells(&self.constants) };
        Compiler::new(scope, &mut self.diagnostics)
    }
}
