//! Sums over neighbours, spaces that are graphs, and hybrid delays.

use proptest::prelude::*;

use crate::engine::{Options, Path, Simulation, Unobserved};
use crate::formalism::tests::{assert_model_agrees, random_options};
use crate::testing::random_graph::RandomSums;
use crate::testing::random_model::Dice;
use crate::testing::{self, load_with, seeded, sound};
use crate::value::Time;

fn values(run: &Simulation) -> String {
    let columns = [run.published(0, 0), run.published(0, 1), run.variable(0, 0)];
    format!("{:?}", columns.map(|column| column.iter().collect::<Vec<_>>()))
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn a_lattice_and_the_same_lattice_as_a_graph_run_alike(seed: u64) {
        let dice = &mut Dice::new(seed);
        // A draw belongs to a neighbour's place in the list, and at a border the graph's list is shorter.
        let is_wrapped = dice.one_in(2);
        let sums = RandomSums::new(dice, is_wrapped);
        let lattice = testing::model(&format!(
            "[c]\ndim : (6,12)\nborder : {}\nlattice : {}\nneighbors : {}\n{}",
            if is_wrapped { "wrapped" } else { "nowrapped" },
            dice.pick(&["square", "hexagonal", "triangular"]),
            dice.pick(&["moore(1)", "vonNeumann(1)", "(0,1) (-1,0)", "(0,0) (2,-1) (0,3)"]),
            sums.text
        ));
        let space = &lattice.spaces[0];
        let edges_of = |to| space.influencers(to).into_iter().flatten().map(move |from| format!("{from},{to},1\n"));
        let graph = sums.on_graph(72, &(0..72).flat_map(edges_of).collect::<String>());
        let mut runs = [lattice, graph].map(|model| Simulation::new(model, Options { seed, ..Options::default() }));
        for round in 0..10 {
            let [on_lattice, on_graph] = runs.each_mut().map(|run| (run.step_round(&mut Unobserved).is_ok(), run.next_moment(), values(run)));
            prop_assert_eq!(on_lattice, on_graph, "round {} of\n{}", round, sums.text);
        }
    }
}

#[test]
fn every_path_on_a_graph_equals_the_formalism() {
    let cases = u64::from(seeded(30).cases);
    for path in [Path::Sweep, Path::Gather, Path::Scalar] {
        let was_taken = |seed: &u64| {
            let dice = &mut Dice::new(*seed);
            let model = RandomSums::new(dice, true).on_any_graph(dice);
            let run = assert_model_agrees(
                model,
                "",
                Options { forced_path: Some(path), ..random_options(*seed, dice) },
                8,
            );
            run.speed_report(0).rounds.iter().any(|(used, _)| *used == path)
        };
        let taken = (0..cases).filter(was_taken).count() as u64;
        assert!(3 * taken >= cases, "only {taken} of {cases} took {path:?}");
    }
}

#[test]
fn sums_go_over_the_cells_that_one_hears() {
    let after_a_step = |formula: &str| {
        let text = format!(
            "[c] cells : c.csv edges : e.csv localTransition : r [r] rule : {{ {formula} }} 10 {{ t }}"
        );
        let files =
            [("c.csv", "id,value\na,1\nb,4\nc,10\n"), ("e.csv", "from,to,weight\na,c,2\nb,c,0.5\nb,b,1\n")];
        let mut run = Simulation::new(sound(load_with(&text, &files)), Options::default());
        run.run_until(Time::from_millis(10), &mut Unobserved).unwrap();
        [0, 1, 2].map(|cell| run.published(0, 0).number(cell))
    };
    // Nothing wakes `a`, which hears nobody.
    assert_eq!(after_a_step("sumOver(other * weight)"), [1.0, 4.0, 4.0]);
    assert_eq!(after_a_step("meanOver(other) + self"), [1.0, 8.0, 12.5]);
    assert_eq!(after_a_step("10 * minOver(other) + maxOver(weight)"), [1.0, 41.0, 12.0]);
    assert_eq!(after_a_step("countOver(other < self) + 10 * trueCount"), [1.0, 0.0, 12.0]);
}

#[test]
fn a_sum_on_a_lattice_leaves_out_what_lies_beyond_the_border() {
    let after_a_step = |clause: &str, formula: &str| {
        let text = format!(
            "[c] dim : (3) neighbors : (-1) (1) initialRowValue : 0 124 {clause} localTransition : r [r] rule : {{ {formula} }} 10 {{ t }}"
        );
        let mut run = Simulation::new(testing::model(&text), Options::default());
        run.run_until(Time::from_millis(10), &mut Unobserved).unwrap();
        [0, 1, 2].map(|cell| run.published(0, 0).number(cell))
    };
    assert_eq!(after_a_step("", "meanOver(other)"), [2.0, 2.5, 2.0]);
    assert_eq!(after_a_step("borderValue : 0", "meanOver(other)"), [1.0, 2.5, 1.0]);
    assert_eq!(after_a_step("", "sumOver(other * offset(0)) + 10 * self"), [12.0, 23.0, 38.0]);
}

#[test]
fn a_hybrid_delay_preempts_only_what_is_due_no_sooner() {
    let model = testing::model(
        "[c] dim : (1) neighbors : (0) delay : hybrid in : x link : x in@c(0) portInTransition : in@c(0) m localTransition : r
         [m] rule : { portValue(thisPort) } { portValue(thisPort) } { t } [r] rule : 0 0 { ? }",
    );
    let mut run = testing::simulation(
        model,
        "00:00:00:010 x 100\n00:00:00:020 x 900\n00:00:00:030 x 300\n",
        Options::default(),
    );
    let seen = [200, 400, 2000].map(|millis| {
        run.run_until(Time::from_millis(millis), &mut Unobserved).unwrap();
        run.published(0, 0).number(0)
    });
    assert_eq!(seen, [100.0, 300.0, 300.0]);
}
