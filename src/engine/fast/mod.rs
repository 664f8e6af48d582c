//! The fast paths. Each gives, to the bit, what the scalar evaluator would, and leaves it any cell it cannot do.
//!
//! Rules are compiled to a [`program`] that works on many cells at once, in [`lanes`]. Where cells hold a few
//! values, the program is run once for every neighbourhood, to fill a [`table`]. A [`batch`] takes any list of
//! woken cells through one or the other, or through [`branches`] if they are few.
//! Where every rule has the same delay and many cells are busy, a [`sweep`]
//! goes over whole [`tiles`] instead, on several threads, and keeps its entries as a mask rather than in the agenda.

mod batch;
mod branches;
mod lanes;
mod program;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod threads;
mod tiles;
mod wave;

use std::sync::{Arc, OnceLock};

pub use wave::Waves;

use self::branches::Branches;
use self::program::Program;
use self::table::Table;
use self::tiles::Tiles;
use super::Options;
use super::cells::{Port, Scratch};
use crate::model::Space;
use crate::rules::{Expr, ExprKind, SectionId};
use crate::value::{Cells, Column, Time};

/// Compiles a function for each of these instruction sets, and picks one when the program runs.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
        $function
    };
}
use vectorised;

/// What is worked out once for a space, and shared by a run's checkpoints.
#[derive(Debug)]
struct Compiled {
    /// By section; only the sections that cells run when a neighbour wakes them have one.
    programs: Vec<Option<Program>>,
    /// By section, where the rules have that form.
    branches: Vec<Option<Branches>>,
    /// The delay of every rule, if a sweep can serve the space.
    beat: Option<Time>,
    tiles: OnceLock<Tiles>,
}

impl Compiled {
    fn programs(&self) -> impl Iterator<Item = (SectionId, &Program)> {
        self.programs
            .iter()
            .enumerate()
            .filter_map(|(id, program)| Some((SectionId(id as u16), program.as_ref()?)))
    }
}

#[derive(Clone, Debug)]
pub struct Fast {
    compiled: Arc<Compiled>,
    table: Option<Arc<Table>>,
    /// How many values the cells' codes stood for when a table was last tried.
    codes_tried: usize,
    batch: Scratch<batch::Memory>,
    sweep: Scratch<Vec<sweep::Memory>>,
}

impl Fast {
    /// `None` if the scalar evaluator must see every cell.
    pub fn new(space: &Space, options: &Options) -> Option<Self> {
        let is_possible = !options.check_rules
            && space.confluent.is_none()
            && !space.border_value.is_tuple()
            && space.reads.is_tabled();
        if !options.fast_paths || !is_possible || space.neighbours.is_empty() {
            return None;
        }
        let mut programs = vec![None; space.rules.sections.len()];
        let mut budget = program::BUDGET;
        for section in space.local.into_iter().chain(space.zones.iter().map(|zone| zone.section)) {
            programs[section.0 as usize]
                .get_or_insert_with(|| Program::compile(space, section, options.tolerance, &mut budget));
        }
        let branches = programs.iter().zip(0..).map(|(program, section)| {
            let program = program.as_ref().filter(|program| {
                program.is_whole && program.outputs == 1 && options.dynamic_quantum.is_none()
            })?;
            let delays: Option<Vec<Time>> =
                program.steps.iter().map(|step| Time::from_delay(step.delay?.constant()?)).collect();
            Branches::compile(space, SectionId(section), &delays?, options.tolerance)
        });
        let mut compiled =
            Compiled { branches: branches.collect(), programs, beat: None, tiles: OnceLock::new() };
        compiled.beat = beat(&compiled, space, options);
        Some(Self {
            compiled: Arc::new(compiled),
            table: None,
            codes_tried: 0,
            batch: Scratch::default(),
            sweep: Scratch::default(),
        })
    }

    /// Whether a sweep may ever serve this space.
    pub fn keeps_a_beat(&self) -> bool {
        self.compiled.beat.is_some()
    }

    /// Brings the table up to date with the values that the cells may hold. `false` if any is a tuple.
    pub fn prepare(&mut self, space: &Space, ports: &mut [Port], variables: &[Column]) -> bool {
        match (ports[0].published.cells(), &*ports, variables) {
            (Cells::Coded { values, .. }, [_], []) if values.len() == self.codes_tried => return true,
            (Cells::Coded { values, .. }, [_], []) => {
                self.codes_tried = values.len();
                self.table = Table::build(space, &self.compiled, values.clone()).map(Arc::new);
                if let Some(table) = &self.table {
                    table.values.iter().for_each(|value| ports[0].admit(&(*value).into()));
                    self.codes_tried = table.values.len();
                }
            }
            _ => self.table = None,
        }
        !ports
            .iter()
            .map(|port| &port.published)
            .chain(variables)
            .any(|column| matches!(column.cells(), Cells::Mixed(_)))
    }
}

fn beat(compiled: &Compiled, space: &Space, options: &Options) -> Option<Time> {
    let is_plain =
        space.ports.len() == 1 && space.variables.is_empty() && space.rules.rules.len() <= wave::MOST_RULES;
    if !is_plain || options.serial || options.dynamic_quantum.is_some() || !space.listeners.is_tabled() {
        return None;
    }
    let mut beat = None;
    for (section, program) in compiled.programs() {
        let sets_value = space.rules.chain(section).all(|(_, rule)| !rule.results.is_empty());
        if !program.is_whole || !sets_value {
            return None;
        }
        for step in &program.steps {
            let delay = Time::from_delay(step.delay?.constant()?)?;
            // A rule that keeps the cell's value queues nothing, so its delay does not matter.
            let is_own_value = |expr: &Expr| matches!(expr.kind, ExprKind::Neighbour { neighbour, .. } if space.neighbours[neighbour].is_origin());
            let keeps_value = space.rules.rule(step.rule).results.iter().all(|(_, expr)| is_own_value(expr));
            if !keeps_value && *beat.get_or_insert(delay) != delay {
                return None;
            }
        }
    }
    beat
}
