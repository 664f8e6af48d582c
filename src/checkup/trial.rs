//! The trial run. Its work is counted and not timed, so that a model gets the same report on every machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::counts::{ConstantCount, Tally};
use super::watch::Watch;
use crate::analysis::{Finding, Sighting};
use crate::engine::{Options, RunError, Simulation, Unobserved};
use crate::model::{Model, Space};
use crate::rules::Rule;
use crate::value::{Column, Moment};

/// A step is about what the plain evaluator takes for one part of a rule. This many take some 30 ms.
const STEPS: u64 = 5_000_000;
/// A round may be begun that takes this many.
const MOST_IN_A_ROUND: u64 = 2 * STEPS;
/// The share of the steps for which each evaluation is watched. After it the fast paths take over.
const WATCHED_STEPS: u64 = STEPS * 2 / 3;
/// About how much quicker those are.
const FAST_PATHS_GAIN: u64 = 16;
const STEPS_OF_A_ROUND: u64 = 500;

#[derive(Default)]
pub struct Trial {
    /// By finding.
    pub sightings: Vec<Option<Sighting>>,
    pub failure: Option<RunError>,
    pub constant_counts: Vec<ConstantCount>,
}

/// `None` if `cancel` was set meanwhile.
pub fn run(
    model: &Arc<Model>,
    findings: &[Finding],
    options: &Options,
    cancel: &AtomicBool,
) -> Option<Trial> {
    let cost = Cost::of(model, options);
    if cost.of_all_cells / cost.gain > MOST_IN_A_ROUND {
        return Some(Trial::default());
    }
    let options = Options { threads: Some(1), count_firings: false, check_rules: false, ..options.clone() };
    let mut run = Simulation::new(model.clone(), options.clone());
    let (mut watch, mut tally) = (Watch::new(model, findings, options.tolerance), Tally::new(model));
    let mut repeats = Repeats::default();
    let mut spent = 0;
    while spent < STEPS && run.next_moment().is_some() {
        if cancel.load(Ordering::Relaxed) {
            return None;
        }
        let is_watched = spent < WATCHED_STEPS && cost.of_all_cells <= MOST_IN_A_ROUND && watch.is_needed();
        let (changes, is_first) = (run.totals().changes, run.now().is_none());
        _ = if is_watched { run.step_round(&mut watch) } else { run.step_round(&mut Unobserved) };
        let woken = if is_first {
            u64::MAX
        } else {
            (run.totals().changes - changes).saturating_mul(cost.of_a_change)
        };
        spent += STEPS_OF_A_ROUND
            + cost.of_atomics
            + woken.min(cost.of_all_cells) / if is_watched { 1 } else { cost.gain };
        if run.failure().is_none() && run.is_at_end_of_instant() {
            spent += tally.add(&run);
        } else if let Some(now) = run.now().filter(|now| cost.can_repeat && now.round >= Repeats::FIRST_ROUND)
        {
            spent += cost.values;
            if repeats.has_come_back(&run, now) {
                // A run with a lower limit stops here, with the error that names a rule and a cell.
                run =
                    Simulation::new(model.clone(), Options { max_rounds: now.round + 1, ..options.clone() });
                _ = run.run_until(now.time, &mut Unobserved);
                break;
            }
        }
    }
    Some(Trial {
        sightings: watch.sightings,
        failure: run.failure().cloned(),
        constant_counts: tally.constant_counts(model),
    })
}

/// In steps.
struct Cost {
    of_all_cells: u64,
    /// To evaluate the cells that one change wakes.
    of_a_change: u64,
    of_atomics: u64,
    gain: u64,
    values: u64,
    /// Whether the same values, later in one instant, are sure to lead to the same again.
    can_repeat: bool,
}

impl Cost {
    fn of(model: &Model, options: &Options) -> Self {
        let cells = |space: &Space| space.lattice.cells() as u64;
        let of_a_cell = |space: &Space| {
            let mut parts = 0;
            space.rules.rules.iter().for_each(|rule| rule.walk(&mut |_| parts += 1));
            // Most conditions are cut short, and a cell runs one section.
            (20 + 2 * space.ports.len() * space.usual_neighbours() + parts / (2 + space.zones.len().min(4)))
                as u64
        };
        let spaces = || model.spaces.iter();
        let rules = || spaces().flat_map(|space| &space.rules.rules);
        let is_scalar =
            rules().any(|rule| rule.has_effects) || spaces().any(|space| space.confluent.is_some());
        Self {
            of_all_cells: spaces()
                .map(|space| cells(space).saturating_mul(of_a_cell(space)))
                .fold(0, u64::saturating_add),
            of_a_change: spaces()
                .map(|space| of_a_cell(space) * space.usual_neighbours() as u64)
                .max()
                .unwrap_or(0),
            of_atomics: model
                .atomics
                .iter()
                .filter_map(|atomic| atomic.definition.rules())
                .map(|book| 40 * book.rules.len() as u64)
                .sum(),
            gain: if is_scalar { 1 } else { FAST_PATHS_GAIN },
            values: spaces()
                .map(|space| cells(space) * (2 * space.ports.len() + space.variables.len()) as u64)
                .sum(),
            can_repeat: !rules().any(Rule::draws)
                && model.atomics.is_empty()
                && model.network.links.is_empty()
                && !options.serial
                && options.dynamic_quantum.is_none(),
        }
    }
}

/// Finds an instant that goes round in a circle, by Brent's method: each state is compared with that of the last round
/// whose number was a power of two.
#[derive(Default)]
struct Repeats {
    kept: Option<(Moment, Vec<Column>, Due)>,
}

/// The cells that are due in the next round, each after its space.
type Due = Vec<(usize, usize)>;

impl Repeats {
    const FIRST_ROUND: u32 = 16;

    fn has_come_back(&mut self, run: &Simulation, now: Moment) -> bool {
        let (mut columns, mut due) = (Vec::new(), Vec::new());
        for (index, space) in run.model().spaces.iter().enumerate() {
            columns.extend(
                (0..space.ports.len())
                    .flat_map(|port| [run.published(index, port), run.computed(index, port)]),
            );
            columns.extend((0..space.variables.len()).map(|variable| run.variable(index, variable)));
            run.for_each_waiting(index, |cell, time| due.extend((time == now.time).then_some((index, cell))));
        }
        due.sort_unstable();
        if let Some((then, kept, kept_due)) = &self.kept
            && (then.time, kept_due) == (now.time, &due)
            && kept.iter().zip(&columns).all(|(old, new)| old.iter().eq(new.iter()))
        {
            return true;
        }
        if now.round.is_power_of_two() {
            self.kept = Some((now, columns.into_iter().cloned().collect(), due));
        }
        false
    }
}
