//! Holds the engine to the formalism, round by round, on made-up models.

use std::sync::Arc;

use proptest::prelude::*;

use super::cell::Phase;
use super::root::RootCoordinator;
use crate::engine::{DynamicQuantum, Event, Interest, Observer, Options, RunError, RunErrorKind, Simulation};
use crate::model::{CellId, Model};
use crate::reference::Reference;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::{self, random_network, seeded};
use crate::value::{Moment, Time, Value};

/// Writes down the outputs of a round, in order.
struct Transcript {
    interest: Interest,
    lines: Vec<String>,
}

impl Observer for Transcript {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        if self.interest == Interest::Outputs {
            self.lines.push(format!("{at:?} {event:?}"));
        }
    }
}

/// The formalism does not look for the cell that keeps an instant from ending.
fn outcome(result: Result<(), RunError>) -> String {
    match result {
        Err(error) if matches!(*error.kind, RunErrorKind::EndlessInstant { .. }) => {
            format!("endless {:?}", error.at)
        }
        other => format!("{other:?}"),
    }
}

/// A line for each cell. Debug output tells 0 from -0, so equal lines mean equal bits.
fn cells_of_formalism(root: &RootCoordinator) -> Vec<String> {
    let mut spaces = root.top.spaces();
    spaces.sort_by_key(|space| space.index);
    let mut lines = Vec::new();
    for (index, simulator) in spaces.iter().flat_map(|space| space.cells.iter().enumerate()) {
        let cell = &simulator.cell;
        let queue = cell
            .queue
            .entries
            .iter()
            .map(|entry| (simulator.last + entry.sigma, entry.kind, &entry.values[..]));
        let queue: Vec<_> = queue.collect();
        lines.push(format!(
            "{index}: {:?} {:?} {:?} {queue:?}",
            cell.published, cell.computed, cell.variables
        ));
    }
    lines
}

fn cells_of_engine(run: &Simulation) -> Vec<String> {
    let mut lines = Vec::new();
    for (space, declared) in run.model().spaces.iter().enumerate() {
        let (ports, variables) = (0..declared.ports.len(), 0..declared.variables.len());
        for index in 0..declared.lattice.cells() {
            let published: Vec<Value> =
                ports.clone().map(|port| run.published(space, port).get(index)).collect();
            let computed: Vec<Value> =
                ports.clone().map(|port| run.computed(space, port).get(index)).collect();
            let variables: Vec<Value> =
                variables.clone().map(|at| run.variable(space, at).get(index)).collect();
            let entries = run.queue(CellId { space, index });
            let queue: Vec<_> =
                entries.iter().map(|entry| (entry.due, entry.kind, &entry.values[..])).collect();
            lines.push(format!("{index}: {published:?} {computed:?} {variables:?} {queue:?}"));
        }
    }
    lines
}

/// Runs up to `rounds` rounds of both, and panics at the first difference. Returns the engine's run.
#[track_caller]
pub fn assert_engine_agrees(text: &str, events: &str, options: Options, rounds: usize) -> Simulation {
    assert_model_agrees(testing::model(text), events, options, rounds)
}

pub fn assert_model_agrees(model: Arc<Model>, events: &str, options: Options, rounds: usize) -> Simulation {
    let text = model.sources.file(crate::source::FileId::MODEL).text.clone();
    let mut engine = testing::simulation(model.clone(), events, options.clone());
    let mut reference = Reference::new(model, engine.options());
    let dice = &mut Dice::new(options.seed);
    for round in 0..rounds {
        let interest = if dice.one_in(2) { Interest::Outputs } else { Interest::Nothing };
        let [mut seen, mut wanted] =
            [(); 2].map(|()| Transcript { interest: interest.clone(), lines: vec![] });
        if dice.one_in(4) {
            engine = engine.clone();
        }
        let result = outcome(engine.step_round(&mut seen).map(drop));
        seen.lines.extend([result, format!("{:?} {:?}", engine.totals(), engine.notices())]);
        seen.lines.extend(cells_of_engine(&engine));
        let result = outcome(reference.step_round(&mut wanted));
        wanted.lines.extend([result, format!("{:?} {:?}", reference.totals, reference.notices.all())]);
        wanted.lines.extend(cells_of_formalism(&reference.root));
        if let Some((seen, wanted)) =
            seen.lines.iter().zip(&wanted.lines).find(|(seen, wanted)| seen != wanted)
        {
            panic!("round {round}, {options:?}\n{text}\n   engine: {seen:.600}\nformalism: {wanted:.600}");
        }
        if engine.failure().is_some() {
            break;
        }
        assert_eq!(engine.next_moment(), reference.root.next_moment(), "after round {round} of\n{text}");
        if engine.next_moment().is_none() {
            break;
        }
    }
    engine
}

pub fn random_options(seed: u64, dice: &mut Dice) -> Options {
    let mut options = Options {
        seed,
        tolerance: *dice.pick(&[1e-8, 1e-8, 1e-8, 0.0, 0.6]),
        serial: dice.one_in(12),
        count_firings: dice.one_in(2),
        threads: Some(1 + dice.below(3)),
        max_rounds: 6,
        ..Options::default()
    };
    if dice.one_in(6) {
        options.quantum = Some(0.75);
        if dice.one_in(2) {
            options.dynamic_quantum = Some(DynamicQuantum::with_ratio(0.25));
        }
    }
    options
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn the_engine_equals_the_formalism_on_one_space(seed: u64) {
        let dice = &mut Dice::new(seed);
        let random = RandomModel::new(dice);
        assert_engine_agrees(&random.text, &random.events, random_options(seed, dice), 12);
    }

    #[test]
    fn the_engine_equals_the_formalism_on_coupled_models(seed: u64) {
        let dice = &mut Dice::new(seed);
        let [_, nested] = random_network::flat_and_nested(dice);
        let options = Options { serial: dice.one_in(3), ..random_options(seed, dice) };
        assert_engine_agrees(&nested, "", options, 20);
    }
}

/// The trace of `docs/theory.md`.
#[test]
fn an_inertial_delay_swallows_a_short_pulse() {
    let text = "[c] dim : (1) neighbors : (1) delay : inertial in : x link : x x@c(0)
                localTransition : follow portInTransition : x@c(0) follow
                [follow] rule : { portValue(x) } 5 { t }";
    let run =
        testing::simulation(testing::model(text), "00:00:00:010 x 1\n00:00:00:013 x 0\n", Options::default());
    let mut root = Reference::new(run.model().clone(), run.options()).root;
    let mut trace = Vec::new();
    while let Some(report) = root.step() {
        let cell = &root.top.spaces()[0].cells[0].cell;
        let (state, published) = (cell.computed[0].number(), cell.published[0].number());
        trace.push((
            root.now().unwrap().time.millis(),
            state,
            published,
            cell.phase(),
            cell.ta(),
            report.preemptions,
        ));
    }
    let five = Time::from_millis(5);
    let wanted = [
        (0, 0.0, 0.0, Phase::Passive, Time::NEVER, 0),
        (10, 1.0, 0.0, Phase::Active, five, 0),
        (13, 0.0, 0.0, Phase::Active, five, 1),
        (18, 0.0, 0.0, Phase::Passive, Time::NEVER, 0),
    ];
    assert_eq!(trace, wanted);
}
