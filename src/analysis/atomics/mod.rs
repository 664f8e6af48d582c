//! Checks atomic sections: a model that is due must have a true `internal`, and the order of rules should not matter.
//!
//! [`stand_in`] turns a section into a cell. Its inputs may be anything, and its variables whatever the rules make of
//! their first values.

mod stand_in;

use std::collections::BTreeMap;
use std::rc::Rc;

use stand_in::StandIn;

use super::allow::Allows;
use super::budget::Budget;
use super::domains::{self, Domain, Domains, Holder, Initial, Slot};
use super::partition::Scenario;
use super::properties::SectionChecker;
use super::sections::{WIDEST_TUPLE, find_domains, uses_of};
use super::symbolic::{SymbolicCell, UnknownReason};
use super::{Finding, Report, SectionReport, Verdict, Witness, code, messages, review};
use crate::atomic::{Behaviour, Definition, Function, Instance, Occasion};
use crate::model::{InitialFormula, Model, Network};
use crate::rules::{CLOCKS, ExprKind, Node};
use crate::source::{Diagnostic, Span};
use crate::syntax::Tree;
use crate::value::{Column, DEFAULT_TOLERANCE};

/// For the questions about all the atomic sections of a model.
const STEPS: i64 = 30_000_000;
const MOST_SECTIONS: usize = 100;
/// Each input and each `output` takes a solver of its own.
const MOST_USES: usize = 200;

/// By the header of an atomic section, what each of its outputs can carry. Of a section that is missing, nothing is known.
pub type Emissions = BTreeMap<Span, Vec<Domain>>;

/// Adds the verdicts and their findings to `report`.
pub fn check_all(model: &Model, allows: &Allows, budget: &Rc<Budget>, report: &mut Report) -> Emissions {
    let mut kinds: BTreeMap<Span, Vec<&Instance>> = BTreeMap::new();
    for atomic in &model.atomics {
        if let Definition::Written(instance) = &atomic.definition {
            kinds.entry(instance.behaviour.span).or_default().push(instance);
        }
    }
    let mut emissions = Emissions::new();
    for (place, (span, instances)) in kinds.iter().enumerate() {
        let behaviour = &*instances[0].behaviour;
        let uses = behaviour.inputs.len() + behaviour.rules.section(Function::Output.section()).rules.len();
        if place >= MOST_SECTIONS || uses > MOST_USES || budget.is_cancelled() {
            report.sections.push(unknown(behaviour, UnknownReason::Budget));
            continue;
        }
        let kind = Kind::new(model, instances);
        if kind.width > WIDEST_TUPLE {
            report.sections.push(unknown(behaviour, UnknownReason::WideTuples));
            continue;
        }
        let (mut cells, domains) = kind.cells_and_domains(budget);
        budget.grant(STEPS / kinds.len().min(MOST_SECTIONS) as i64);
        report.sections.push(kind.review(&mut cells, &domains, allows, budget, &mut report.findings));
        let outputs = 0..behaviour.outputs.len();
        emissions.insert(*span, outputs.map(|port| domains.anywhere(0, Holder::Output(port))).collect());
    }
    emissions
}

fn unknown(behaviour: &Behaviour, reason: UnknownReason) -> SectionReport {
    let verdict = Verdict::Unknown(reason.text());
    SectionReport {
        name: behaviour.name.clone(),
        span: behaviour.span,
        complete: verdict.clone(),
        deterministic: verdict,
    }
}

/// An atomic section, with the components that are made from it.
struct Kind<'a> {
    behaviour: &'a Behaviour,
    /// Nothing but the stand-in.
    model: Model,
    stand_in: StandIn,
    /// By variable, the first values of the components.
    first_values: Vec<Column>,
    width: usize,
}

impl<'a> Kind<'a> {
    fn new(whole: &Model, instances: &[&'a Instance]) -> Self {
        let behaviour = &*instances[0].behaviour;
        let mut stand_in = StandIn::new(behaviour, &whole.sources);
        let occasion = Occasion { tolerance: DEFAULT_TOLERANCE, ..Occasion::default() };
        let starts: Vec<_> = instances.iter().map(|instance| instance.start(occasion)).collect();
        let mut first_values = Vec::new();
        let mut drawn = BTreeMap::new();
        for variable in 0..behaviour.variables.len() {
            let mut column = Column::filled(starts.len(), &starts[0][variable]);
            for (place, instance) in instances.iter().enumerate() {
                column.set(place, &starts[place][variable]);
                let formula = instance.first_value(variable);
                if Node::Expr(formula).contains(|kind| matches!(kind, ExprKind::Draw(..))) {
                    drawn.insert(formula.span, (variable, formula));
                }
            }
            first_values.push(column);
        }
        for (variable, formula) in drawn.into_values() {
            let given = stand_in.space.initial.clone();
            if Node::Expr(formula).contains(|kind| matches!(kind, ExprKind::List(..))) {
                stand_in.opened.push(variable);
            } else {
                stand_in.space.initial_formulas.push(InitialFormula {
                    variable: Some(variable),
                    formula: formula.clone(),
                    given,
                });
            }
        }
        let model = Model {
            spaces: vec![stand_in.space.clone()],
            atomics: vec![],
            network: Network::default(),
            parameters: whole.parameters.clone(),
            measures: vec![],
            stops: vec![],
            assertions: vec![],
            sources: whole.sources.clone(),
        };
        let has_lists = stand_in.made_up.len() > CLOCKS.len();
        let widths =
            [domains::widest_tuple(&model), domains::widest_tuple(whole), 1 + usize::from(has_lists)];
        let width = first_values.iter().map(Column::width).chain(widths).max().unwrap_or(1);
        Self { behaviour, model, stand_in, first_values, width }
    }

    /// A symbolic cell for each use of a function, and what its variables and outputs can hold.
    fn cells_and_domains(&self, budget: &Rc<Budget>) -> (Vec<SymbolicCell<'_>>, Domains) {
        let (space, width) = (&self.model.spaces[0], self.width);
        let mut initial = Initial::new(&self.model, &Tree::default(), &Emissions::new(), width, budget);
        let own =
            self.first_values.iter().map(|column| Domain::of(&column.iter().collect::<Vec<_>>(), width));
        let variables = own.chain(self.stand_in.made_up.iter().map(|range| range.domain(width)));
        let mut add = |holder, domain: &Domain| initial.domains.add(Slot::new(0, holder, 0), domain);
        variables.enumerate().for_each(|(variable, domain)| add(Holder::Variable(variable), &domain));
        let opened = self.stand_in.opened.iter().copied().map(Holder::Variable);
        let inputs = (0..space.cell_inputs.len()).map(Holder::Input);
        opened.chain(inputs).for_each(|holder| add(holder, &Domain::anything(width)));

        let plain = initial.domains.regions[0].scenarios(0, space, &Default::default()).swap_remove(0);
        let mut cells = Vec::new();
        for &(function, entry) in &self.stand_in.entries {
            let messages: Vec<Option<usize>> = match function {
                Function::Output | Function::Internal => vec![None],
                Function::External | Function::Confluent => (0..space.cell_inputs.len()).map(Some).collect(),
            };
            let scenarios = messages.into_iter().map(|message| Scenario { entry, message, ..plain.clone() });
            cells.extend(
                scenarios
                    .map(|scenario| SymbolicCell::new(space, scenario, &initial.domains, budget.clone())),
            );
        }
        let domains = find_domains(&self.model, &mut initial, &mut cells, budget);
        (cells, domains)
    }

    fn review<'m>(
        &'m self,
        cells: &mut [SymbolicCell<'m>],
        domains: &Domains,
        allows: &Allows,
        budget: &Rc<Budget>,
        findings: &mut Vec<Finding>,
    ) -> SectionReport {
        let mut whole = SectionReport {
            complete: Verdict::Yes,
            deterministic: Verdict::Yes,
            ..unknown(self.behaviour, UnknownReason::Budget)
        };
        let space = &self.model.spaces[0];
        for (place, section) in space.rules.sections.iter().enumerate() {
            let used = uses_of(space, place, cells);
            let mut rules = section.rules.clone().map(|rule| &space.rules.rules[rule as usize]);
            match rules.next() {
                // The gap of a model with no `internal` is found from the rule before, which is true while it is passive.
                Some(rule) if rule.number == 0 && !self.has_no_internal(place) => continue,
                None => continue,
                Some(rule) if used.uses.is_empty() => {
                    let message =
                        format!("rule {} never fires: [{}] has no input port", rule.number, section.name);
                    findings.push(
                        Diagnostic::warning(code::UNREACHABLE, rule.span, message)
                            .hint("declare one with `in : name`")
                            .into(),
                    );
                    continue;
                }
                Some(_) => {}
            }
            let mut checker = SectionChecker::new(&self.model, &used, cells, domains, budget);
            let mut found = Vec::new();
            let report = review::review(&mut checker, allows, &mut found);
            let is_of_the_text = checker.rule(0).number > 0;
            found.retain(|finding| is_of_the_text && finding.diagnostic.code != code::INCOMPLETE);
            if let Verdict::No(Some(witness)) = &report.complete {
                found.push(self.gap(witness).into());
            }
            findings.extend(found.into_iter().map(|finding| self.reworded(finding)));
            whole.complete = worse(whole.complete, report.complete);
            whole.deterministic = worse(whole.deterministic, report.deterministic);
        }
        whole
    }

    fn has_no_internal(&self, section: usize) -> bool {
        let (_, entry) = self.stand_in.entries[0];
        usize::from(entry.0) == section
            && self.behaviour.rules.section(Function::Internal.section()).rules.is_empty()
    }

    fn gap(&self, witness: &Witness) -> Diagnostic {
        let Behaviour { name, span, time_advance, .. } = self.behaviour;
        let message = format!("[{name}] can be due with no true `internal`, {}", witness.when());
        let mut warning = Diagnostic::warning(code::INCOMPLETE, *span, message)
            .related(time_advance.span, "this makes it due")
            .hint("a run that meets this case stops; add an `internal` for it, or have `timeAdvance` give `inf`");
        if witness.facts.iter().filter(|fact| fact.matters).count() > 1 {
            let doubt = messages::faults::MAY_BE_UNMET;
            warning = warning
                .hint(format!("each variable was checked over its own values, so {doubt} these together"));
        }
        warning
    }

    /// Takes out what is only true of the stand-in.
    fn reworded(&self, mut finding: Finding) -> Finding {
        let diagnostic = &mut finding.diagnostic;
        let is_passive = |(span, _): &(Span, String)| *span == self.behaviour.time_advance.span;
        if diagnostic.code == code::UNREACHABLE
            && let Some(place) = diagnostic.related.iter().position(is_passive)
            && let Some((start, _)) = diagnostic.message.split_once(": ")
        {
            let or_else =
                if diagnostic.related.len() > 1 { ", or an earlier rule is true first" } else { "" };
            diagnostic.message = format!("{start}: whenever it is true, the model is passive{or_else}");
            diagnostic.related[place].1 = "this gives `inf`".into();
            diagnostic.hints.remove(0);
        }
        let made_up = &self.model.spaces[0].variables[self.behaviour.variables.len()..];
        let is_declared = |name: &&String| self.behaviour.variables.iter().any(|own| own.starts_with(*name));
        for text in diagnostic.hints.iter_mut().chain([&mut diagnostic.message]) {
            for name in made_up.iter().filter(|name| !is_declared(name)) {
                *text = text.replace(&format!("${name}"), name);
            }
            *text = text.replace("for any neighbourhood", "in any state");
        }
        // Taking a rule out would renumber those of the other functions, and so change their draws.
        diagnostic.fixes.retain(|fix| fix.edits.iter().all(|edit| edit.span.range().is_empty()));
        Finding { witness: None, ..finding }
    }
}

/// Without its witness, which is one of the stand-in.
fn worse(so_far: Verdict, next: Verdict) -> Verdict {
    match (so_far, next) {
        (Verdict::No(_), _) | (_, Verdict::No(_)) => Verdict::No(None),
        (Verdict::Yes, other) | (other, _) => other,
    }
}
