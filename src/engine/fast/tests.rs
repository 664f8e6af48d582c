//! Every fast path, on any number of threads, against the scalar evaluator.

use std::sync::Arc;

use proptest::prelude::*;

use crate::engine::{DynamicQuantum, Event, Injection, Interest, Observer, Options, Simulation, Unobserved};
use crate::model::CellId;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::{self, seeded};
use crate::value::{Cells, Moment, Time};

/// The events of a round, cell by cell.
struct Witness {
    interest: Interest,
    events: Vec<(Option<CellId>, String)>,
}

impl Observer for Witness {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        let cell = match event {
            Event::Message { .. } => None,
            Event::Evaluated(evaluation) => Some(evaluation.cell),
            Event::Due { cell, .. } | Event::Published { cell, .. } | Event::Scheduled { cell, .. } => {
                Some(cell)
            }
            Event::Preempted { cell, .. } | Event::Demoted { cell, .. } => Some(cell),
        };
        self.events.push((cell, format!("{at:?} {event:?}")));
    }
}

fn assert_same_as_scalar(seed: u64) {
    let dice = &mut Dice::new(seed);
    let random = RandomModel::new(dice);
    let model = testing::model(&random.text);
    let cells = model.spaces[0].lattice.cells();
    let options = Options {
        seed,
        quantum: dice.one_in(8).then_some(0.75),
        dynamic_quantum: dice.one_in(4).then(|| DynamicQuantum::with_ratio(0.25)),
        tolerance: *dice.pick(&[1e-8, 1e-8, 1e-8, 0.0, 0.6]),
        serial: dice.one_in(12),
        count_firings: dice.one_in(2),
        threads: Some(1 + dice.below(3)),
        max_rounds: 6,
        ..Options::default()
    };
    let cell = |dice: &mut Dice| CellId { space: 0, index: dice.below(cells) };
    let injection = |dice: &mut Dice| Injection {
        time: Time::from_millis(5 * dice.below(8) as u64),
        cell: cell(dice),
        port: 0,
        value: (dice.below(5) as f64).into(),
        delay: Time::from_millis(5 * dice.below(3) as u64),
    };
    let injections: Vec<Injection> = (0..dice.below(3)).map(|_| injection(dice)).collect();
    let [mut fast, mut scalar] = [true, false].map(|fast_paths| {
        let mut run =
            testing::simulation(model.clone(), &random.events, Options { fast_paths, ..options.clone() });
        run.set_injections(injections.clone());
        run
    });
    for round in 0..12 {
        let watched: std::collections::BTreeSet<CellId> = (0..4).map(|_| cell(dice)).collect();
        let interest = match dice.below(12) {
            0 => Interest::Everything,
            1 => Interest::Outputs,
            2..6 => Interest::Cells(watched.into_iter().collect()),
            _ => Interest::Nothing,
        };
        if dice.one_in(4) {
            fast = fast.clone();
        }
        let [seen, wanted] = [&mut fast, &mut scalar].map(|run| {
            let mut witness = Witness { interest: interest.clone(), events: vec![] };
            let result = run.step_round(&mut witness);
            witness.events.sort_by_key(|(cell, _)| *cell);
            let events = witness.events.into_iter().map(|(_, event)| event + "\n").collect::<String>();
            format!("{result:?}\n{:?}\n{events}{}", run.notices(), run.describe())
        });
        if let Some((seen, wanted)) = seen.lines().zip(wanted.lines()).find(|(seen, wanted)| seen != wanted) {
            panic!("round {round}, {options:?}\n{}\n  fast: {seen:.600}\nscalar: {wanted:.600}", random.text);
        }
        if scalar.next_moment().is_none() {
            break;
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn fast_paths_equal_the_scalar_evaluator(seed: u64) {
        assert_same_as_scalar(seed);
    }
}

fn after_one_round(rules: &str) -> Simulation {
    let text = format!(
        "[c] dim : (8,8) border : wrapped neighbors : moore(1) initialRowValue : 3 01110110 localTransition : r [r] {rules}"
    );
    let mut run = Simulation::new(Arc::clone(&testing::model(&text)), Options::default());
    run.step_round(&mut Unobserved).unwrap();
    run
}

/// The property above would also hold if no fast path were ever taken.
#[test]
fn each_shape_of_rules_takes_its_path() {
    let path = |rules| {
        let run = after_one_round(rules);
        let is_coded = matches!(run.published(0, 0).cells(), Cells::Coded { .. });
        (run.fast[0].as_ref().unwrap().table.is_some(), run.spaces[0].waves.next_due().is_some(), is_coded)
    };
    let has_branches =
        |rules| after_one_round(rules).fast[0].as_ref().unwrap().compiled.branches[0].is_some();
    assert!(has_branches(
        "rule : { (0,1) + 7 } 7 { (0,0) = 0 and not (0 < (0,1)) } rule : { (0,0) } 0 { t }"
    ));
    assert_eq!(path("rule : 1 10 { trueCount = 3 } rule : 0 10 { t }"), (true, true, true));
    assert_eq!(path("rule : 1 10 { trueCount = 3 } rule : { (0,0) } 0 { t }"), (true, true, true));
    assert_eq!(path("rule : 1 10 { trueCount = 3 } rule : 0 20 { t }"), (true, false, true));
    assert_eq!(path("rule : { ((0,1) + (1,0)) / 3 } 10 { t }"), (false, true, false));
}
