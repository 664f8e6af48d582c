//! Takes a model through the steps of a check, and shares the budget out among them.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::allow::Allows;
use super::atomics::Emissions;
use super::budget::Budget;
use super::domains::{self, Domains, Initial};
use super::messages::faults;
use super::properties::{SectionChecker, SectionUse, UsedSection};
use super::symbolic::{SymbolicCell, UnknownReason};
use super::{Report, SectionReport, Verdict, review};
use crate::model::{Model, Space};
use crate::rules::{RuleSection, SectionId};
use crate::syntax::Tree;

/// The steps that each stage may take.
const WIDENING_STEPS: i64 = 20_000_000;
const REFINEMENT_STEPS: i64 = 5_000_000;
const CLOSURE_STEPS: i64 = 10_000_000;
const REVIEW_STEPS: i64 = 70_000_000;
/// A model with a longer tuple gets no verdicts.
pub const WIDEST_TUPLE: usize = 256;

/// Adds the domains, the verdicts and their findings to `report`.
pub fn check_all(
    model: &Model,
    tree: &Tree,
    emissions: &Emissions,
    allows: &Allows,
    budget: &Rc<Budget>,
    report: &mut Report,
) {
    let width = domains::widest_tuple(model);
    if width > WIDEST_TUPLE {
        let sections = used_sections(model, &[]);
        report.sections.extend(sections.iter().map(|used| unknown(used.section, UnknownReason::WideTuples)));
        return;
    }
    let mut initial = Initial::new(model, tree, emissions, width, budget);
    let mut cells = symbolic_cells(model, &initial, budget);
    report.domains = find_domains(model, &mut initial, &mut cells, budget);
    let arrivals = initial.arrivals.iter();
    report.findings.extend(
        arrivals.filter_map(|arrival| faults::message_outside_states(model, arrival, &report.domains)),
    );

    let sections = used_sections(model, &cells);
    let weight = |used: &UsedSection| used.section.rules.len() as i64 + 1;
    let mut weight_left: i64 = sections.iter().map(weight).sum();
    let mut steps_left = REVIEW_STEPS;
    for used in &sections {
        if budget.is_cancelled() {
            break;
        }
        if used.uses.is_empty() {
            report.sections.push(unknown(used.section, UnknownReason::NeverRun));
            continue;
        }
        // Most sections need little of their share, so each may take up to half of what is left.
        let share = (steps_left / weight_left * weight(used)).max(steps_left / 2);
        budget.grant(share);
        let mut checker = SectionChecker::new(model, used, &mut cells, &report.domains, budget);
        report.sections.push(review::review(&mut checker, allows, &mut report.findings));
        steps_left -= share - budget.left().max(0);
        weight_left -= weight(used);
        // At the end of a chain, what its solvers have learnt is no longer worth its memory.
        if used.section.otherwise.is_none() {
            for one_use in &used.uses {
                cells[one_use.cell].solver.restart();
            }
        }
    }
}

/// One for each scenario, in order of space.
pub fn symbolic_cells<'m>(model: &'m Model, initial: &Initial, budget: &Rc<Budget>) -> Vec<SymbolicCell<'m>> {
    let mut cells = Vec::new();
    for (index, space) in model.spaces.iter().enumerate() {
        for scenario in initial.domains.regions[index].scenarios(index, space, &initial.linked_inputs[index])
        {
            if budget.is_cancelled() {
                return cells;
            }
            cells.push(SymbolicCell::new(space, scenario, &initial.domains, budget.clone()));
        }
    }
    cells
}

/// Also has the cells range over them from now on.
pub fn find_domains(
    model: &Model,
    initial: &mut Initial,
    cells: &mut [SymbolicCell],
    budget: &Budget,
) -> Domains {
    let mut has_leaked = false;
    loop {
        budget.grant(WIDENING_STEPS);
        let bounds = domains::over_approximate(model, initial, cells, budget);
        budget.grant(REFINEMENT_STEPS);
        let found = domains::refine(initial, &bounds, cells).unwrap_or(bounds);
        for cell in cells.iter_mut() {
            cell.fix_domains(&found);
        }
        budget.grant(CLOSURE_STEPS);
        let leaking = domains::leaking_spaces(initial, &found, cells);
        if leaking.is_empty() || budget.is_cancelled() {
            return found;
        }
        // A leak may pass along a whole chain of spaces. To follow it one space at a time would take too long.
        initial.domains.closed.retain(|space| !has_leaked && !leaking.contains(space));
        has_leaked = true;
    }
}

/// Each section of rules once, in the order of the text, with the symbolic cells that come to it.
fn used_sections<'m>(model: &'m Model, cells: &[SymbolicCell]) -> Vec<UsedSection<'m>> {
    // Every space compiles its own copy of a section, so the copies are matched by their place in the text.
    let place = |section: &RuleSection| (model.sources.outermost(section.span), section.span);
    let mut sections = BTreeMap::new();
    for space in &model.spaces {
        for section in &space.rules.sections {
            sections.entry(place(section)).or_insert(UsedSection { space, section, uses: vec![] });
        }
    }
    for (index, cell) in cells.iter().enumerate() {
        for (id, first_rule) in chain_of(cell) {
            if let Some(used) = sections.get_mut(&place(cell.space.rules.section(id))) {
                used.uses.push(SectionUse { cell: index, first_rule });
            }
        }
    }
    sections.into_values().collect()
}

/// The section at `place` in a space that all the `cells` belong to.
pub fn uses_of<'m>(space: &'m Space, place: usize, cells: &[SymbolicCell]) -> UsedSection<'m> {
    let use_by = |(index, cell)| {
        let (_, first_rule) = chain_of(cell).find(|(id, _)| usize::from(id.0) == place)?;
        Some(SectionUse { cell: index, first_rule })
    };
    let uses = cells.iter().enumerate().filter_map(use_by).collect();
    UsedSection { space, section: &space.rules.sections[place], uses }
}

/// The sections that the cell tries, each with the number of rules before it.
fn chain_of(cell: &SymbolicCell) -> impl Iterator<Item = (SectionId, usize)> {
    std::iter::successors(Some((cell.scenario.entry, 0)), |&(id, first_rule)| {
        let section = cell.space.rules.section(id);
        Some((section.otherwise?, first_rule + section.rules.len()))
    })
}

fn unknown(section: &RuleSection, reason: UnknownReason) -> SectionReport {
    SectionReport {
        name: section.name.clone(),
        span: section.span,
        complete: Verdict::Unknown(reason.text()),
        deterministic: Verdict::Unknown(reason.text()),
    }
}
