//! Random rule sets against the evaluator: on every situation where there are few, and else on awkward ones.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::checked;
use crate::analysis::domains::{Domain, value_of};
use crate::analysis::evidence::Evidence;
use crate::analysis::logic::Set;
use crate::analysis::{Holder, Report};
use crate::engine::{Evaluation, Event, Options};
use crate::model::{CellId, Model, Space};
use crate::random::Key;
use crate::rules::Situation;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::random_rules::{FINITE, WILD, WIRED};
use crate::testing::{seeded, simulation};
use crate::value::{Time, Value};

fn domain<'r>(model: &Model, report: &'r Report, cell: usize, holder: Holder) -> &'r Domain {
    report.domains.of_cell(model, 0, cell, holder).unwrap()
}

/// What `cell` sees if each cell holds `held(cell, port)`.
fn situation(space: &Space, cell: usize, mut held: impl FnMut(usize, usize) -> Value) -> Situation {
    let position = space.lattice.coordinates(cell);
    let mut sees = |port, offset| {
        space.lattice.neighbour(&position, offset).map_or(space.border_value.clone(), |cell| held(cell, port))
    };
    let neighbours = (0..space.ports.len())
        .map(|port| space.neighbours.iter().map(|offset| sees(port, offset)).collect())
        .collect();
    Situation { neighbours, position, ..space.blank_situation() }
}

fn against_every_situation(text: &str) -> Option<String> {
    let (loaded, report) = checked(text);
    let model = loaded.model.unwrap();
    let (space, mut evidence) = (&model.spaces[0], Evidence::new(&model, &report));
    for cell in 0..space.lattice.cells() {
        let around: BTreeSet<usize> = space.reads.around(cell, &mut vec![]).flatten().collect();
        let choices = around.iter().map(|cell| domain(&model, &report, *cell, Holder::Port(0)).members(5));
        let choices = choices.collect::<Option<Vec<_>>>()?;
        for mut code in 0..choices.iter().map(Vec::len).product() {
            let mut values = vec![Value::Undefined; space.lattice.cells()];
            for (cell, choices) in around.iter().zip(&choices) {
                (values[*cell], code) = (choices[code % choices.len()].clone(), code / choices.len());
            }
            evidence.add(
                CellId { space: 0, index: cell },
                space.section_of(cell),
                &situation(space, cell, |cell, _| values[cell].clone()),
            );
        }
    }
    evidence.contradiction(true)
}

fn awkward(domain: &Domain, dice: &mut Dice) -> Value {
    let mut part = |set: &Set| {
        let range = set.ranges().get(dice.below(set.ranges().len() + 1));
        let marks = [0.0, 1.0, 0.5, 0.500000005, 0.1, 10.0, 1e-8, 2.0, -1.0, f64::NAN];
        let mark = *dice.pick(&marks) + *dice.pick(&[0.0, 0.0, 1e-8, -1e-8, 4e-9, -4e-9]);
        let inside = range.map_or(f64::NAN, |range| {
            let along = range.along(dice.below(1000) as f64 / 1000.0);
            *dice.pick(&[range.low, range.high, along])
        });
        let offers = [*dice.pick(&[mark, mark.next_up(), mark.next_down(), inside, inside]), inside];
        offers.into_iter().find(|offer| set.contains(*offer)).unwrap_or(set.simplest())
    };
    match domain.members(128) {
        Some(members) => dice.pick(&members).clone(),
        None => Some(value_of(domain.parts.iter().map(&mut part).collect()))
            .filter(|value| domain.contains(value))
            .unwrap_or(domain.simplest()),
    }
}

fn against_awkward_situations(text: &str, dice: &mut Dice) -> Option<String> {
    let (loaded, report) = checked(text);
    let model = loaded.model.unwrap();
    let (space, mut evidence) = (&model.spaces[0], Evidence::new(&model, &report));
    for _ in 0..300 {
        let mut column = |holder| -> Vec<Value> {
            (0..space.lattice.cells())
                .map(|cell| awkward(domain(&model, &report, cell, holder), dice))
                .collect()
        };
        let columns = [Holder::Port(0), Holder::Port(1), Holder::Variable(0)].map(&mut column);
        let cell = dice.below(space.lattice.cells());
        let mut situation = situation(space, cell, |cell, port| columns[port][cell].clone());
        (situation.variables[0], situation.key) =
            (columns[2][cell].clone(), Key::seed(dice.below(1000) as u64));
        situation.time = Time::from_millis(*dice.pick(&[0, 1, 2, 10, 12345]));
        evidence.add(CellId { space: 0, index: cell }, space.section_of(cell), &situation);
    }
    evidence.contradiction(false)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn small_rule_sets_get_the_verdicts_of_brute_force(seed: u64) {
        let dice = &mut Dice::new(seed);
        let text = FINITE.model(dice.pick::<&str>(&["", "", "states : 0 1 2", "states : 0 1 ?"]), &["0", "1", "2", "{ E }"], dice);
        prop_assert_eq!(against_every_situation(&text), None, "{}", text);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(15) })]

    #[test]
    fn no_awkward_value_contradicts_a_proof(seed: u64) {
        let dice = &mut Dice::new(seed);
        let results = ["{ E }", "{ E } { $v := E; }", "{ ~p := E; }", "1"];
        let text = WILD.model("neighborPorts : p\nstateVariables : v\nstateValues : 0.5", &results, dice);
        prop_assert_eq!(against_awkward_situations(&text, dice), None, "{}", text);
    }

    #[test]
    fn no_run_contradicts_a_proof(seed: u64) {
        let dice = &mut Dice::new(seed);
        let RandomModel { text, events, .. } = RandomModel::new(dice);
// A model that has no tuples is taken not to be sent any.
let events = events.replace("[1,2]", "?");
        prop_assert_eq!(against_a_run(&text, &events), None, "{}", text);
    }

    #[test]
    fn nor_does_one_that_leaves_its_states(seed: u64) {
        let dice = &mut Dice::new(seed);
        // These rules are complete for the states, so any gap lies outside them.
        let rule = |state| FINITE.write(&format!("rule : {{ E }} 1 {{ (0,0) = {state} }}\n"), dice.below(2), dice);
        let rules: String = (0..3).map(rule).collect();
        let text = format!(
            "[top]\ncomponents : c d g@Generator\nin : x\nlink : {} a@c\n[g]\ndistribution : constant\nvalue : 0.002\nincrement : {}\n\
             [d]\ndim : (1,1)\nneighbors : (0,0)\nout : o\nlink : out@d(0,0) o\nlocalTransition : up\n\
             [up]\nrule : {{ min((0,0) + 1, {}) }} 1 {{ t }}\n\
             [c]\ndim : (2,3)\nborder : wrapped\nneighbors : (0,0) (0,1) (0,-1) (1,0)\nstates : 0 1 2\ninitialRowValue : 0 012\n\
             in : a\nlink : a a@c(0,0)\ndefaultDelayTime : 1\nlocalTransition : rules\n{}\n[rules]\n{rules}\
             [fed]\nrule : {{ min(portValue(thisPort), {}) }} 1 {{ t }}\n",
            dice.pick(&["x", "out@g", "o@d"]),
            dice.pick(&[0.0, 1.0, 0.5]),
            dice.pick(&[2, 3]),
            dice.pick(&["", "portInTransition : a@c(0,0) fed"]),
            dice.pick(&[2, 3]),
        );
        prop_assert_eq!(against_a_run(&text, "00:00:00:002 x 2\n00:00:00:003 x 7\n"), None, "{}", text);
    }

    #[test]
    fn nor_does_one_with_messages_and_collisions(seed: u64) {
        let dice = &mut Dice::new(seed);
        let rules = |name: &str| {
            let rule = |_| WIRED.write("rule : { E } 1 { C }\n", 2, dice);
            format!("[{name}]\n{}rule : 1 1 {{ t }}\n", (0..2).map(rule).collect::<String>())
        };
        let rules = ["rules", "fed", "crash"].map(rules).concat();
        let text = format!(
            "[top]\ncomponents : c g@Generator\nin : x\nlink : {} a@c\nlink : out@g b@c\n\
             [g]\ndistribution : constant\nvalue : 0.002\nincrement : {}\n\
             [c]\ndim : (1,3)\nneighbors : (0,0) (0,1)\nin : a b\nlink : a a@c(0,0) a@c(0,1)\nlink : b b@c(0,0)\n\
             localTransition : rules\nportInTransition : a@c(0,0) b@c(0,0) fed\n{}\n{}\n{rules}",
            dice.pick(&["x", "out@g"]),
            dice.pick(&[0.0, 1.0, -0.5]),
            dice.pick(&["", "confluentTransition : crash"]),
            dice.pick(&["", "states : 0 1", "states : 0 1 2"]),
        );
        let events = "00:00:00:002 x 2\n00:00:00:002 x ?\n00:00:00:003 x 0.5\n00:00:00:006 x 1\n00:00:00:006 x 0\n";
        prop_assert_eq!(against_a_run(&text, events), None, "{}", text);
    }
}

fn against_a_run(text: &str, events: &str) -> Option<String> {
    let (loaded, report) = checked(text);
    let model = loaded.model.unwrap();
    let (mut run, mut evidence) =
        (simulation(model.clone(), events, Options::default()), Evidence::new(&model, &report));
    let mut observer = |_, event: Event<'_>| {
        if let Event::Evaluated(Evaluation { cell, section: Some(entry), situation, .. }) = event {
            evidence.add(*cell, *entry, situation);
        }
    };
    (0..12).for_each(|_| _ = run.step_round(&mut observer));
    evidence.contradiction(false)
}
