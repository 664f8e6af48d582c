use proptest::prelude::*;

use super::{Gauge, Plain};
use crate::engine::{Injection, Options, Simulation, Unobserved};
use crate::model::CellId;
use crate::reference::Reference;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::{load, model, seeded, simulation};
use crate::value::{Coordinates, Time, Value};

const FUSE: &str = "[fuse] dim : (1,5) borderValue : 0 neighbors : (0,-1) (0,0) localTransition : fuse
    initialRow : 0 1 0 0 0 0  stateVariables : weight  stateValues : { cellPos(1) / 2 }
    rule : 1 100 { (0,-1) = 1 }  rule : { (0,0) } 100 { t }\n";

fn run(clauses: &str, millis: u64) -> Simulation {
    let mut run = simulation(model(&format!("{FUSE}{clauses}")), "", Options::default());
    run.run_until(Time::from_millis(millis), &mut Unobserved).unwrap();
    run
}

fn shown(numbers: Vec<f64>) -> String {
    numbers.into_iter().map(|number| Value::from(number).to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn totals_go_over_the_cells_that_meet_their_condition() {
    for (formula, expected) in [
        ("count((0,0) = 1)", "3"),
        ("sum($weight)", "5"),
        ("sum(0,0)", "3"),
        ("mean($weight, (0,0) = 0)", "1.75"),
        ("lowest(cellPos(1), (0,0) = 0)", "3"),
        ("highest(-$weight)", "0"),
        ("count((0,0) = 1 and (0,1) = 0)", "1"),
        ("count(stateCount(1) = 1)", "2"),
        ("count((0,2147483647) = 0)", "5"),
        ("time + count(t)", "205"),
        ("sum(1, f)", "0"),
        ("mean(1, f)", "?"),
        ("lowest(1, f)", "?"),
        ("highest(1, ? > 0)", "?"),
        ("highest(if(cellPos(1) = 2, ?, 1))", "?"),
    ] {
        assert_eq!(shown(run(&format!("measure : m = {formula}"), 200).measures()), expected, "{formula}");
    }
}

#[test]
fn a_measure_reads_earlier_ones_of_any_space_and_may_bear_a_states_name() {
    let clauses = "states : 0=S 1=E  measure : S = count((0,0) = S)  measure : E = 5 - S
        [top] components : other fuse
        [other] dim : (2) neighbors : (0) localTransition : other  rule : 0 0 { t }  measure : both = E * count(t)";
    assert_eq!(shown(run(clauses, 100).measures()), "3 2 4");
}

#[test]
fn a_run_ends_with_the_first_instant_at_which_a_stop_holds() {
    let mut run = run("stop : time > 999  stop : burnt >= 3  measure : burnt = count((0,0) = 1)", 5000);
    assert_eq!((run.time().millis(), run.stopped_by(), run.next_moment()), (200, Some(1), None));

    // What is painted at that time is part of the instant.
    let cell = CellId { space: 0, index: 0 };
    run.set_injections(vec![Injection {
        time: run.time(),
        cell,
        port: 0,
        value: 0.0.into(),
        delay: Time::ZERO,
    }]);
    run.run_until(Time::from_millis(5000), &mut Unobserved).unwrap();
    assert_eq!((run.time().millis(), run.stopped_by()), (300, Some(1)));
}

/// Measures of every kind, over what the space `c` has.
fn random_measures(dice: &mut Dice, text: &str) -> String {
    let model = model(text);
    let space = &model.spaces[0];
    let read = |offset: &Coordinates| format!("{}{offset}", if offset.len() == 1 { "cell" } else { "" });
    let origin = read(&Coordinates::origin(space.lattice.dimensions()));
    let mut reads = vec![origin.to_string(), origin.to_string(), "cellPos(0)".into(), "stateCount(1)".into()];
    reads.extend(space.ports[1..].iter().map(|port| format!("{origin}~{port}")));
    reads.extend(space.variables.iter().map(|variable| format!("${variable}")));
    reads.extend([read(dice.pick(&space.neighbours)), format!("{origin}!1"), "time".into()]);
    let mut clauses = String::from("\n[c]\n");
    for number in 0..8 {
        let first = dice.pick(&reads).clone();
        let second = if dice.one_in(2) { first.clone() } else { dice.pick(&reads).clone() };
        let condition =
            format!("{first} {} {}", dice.pick(&["=", "!=", "<", ">="]), dice.pick(&["0", "1", "2", "?"]));
        let term = format!("{second} {}", dice.pick(&["", "", "* 3", "/ 7 - 0.1", "* -1"]));
        let total = match *dice.pick(&["count", "sum", "mean", "lowest", "highest"]) {
            "count" => format!("count({condition})"),
            kind => format!("{kind}({term}, {condition})"),
        };
        clauses += &format!("measure : m{number} = {total}\n");
    }
    clauses + "stop : m0 = 2 and time > 300\n"
}

#[test]
fn a_meter_gives_the_bits_of_the_definition_however_a_run_goes() {
    let ways = std::cell::Cell::new([0, 0]);
    proptest!(seeded(120), |(seed: u64)| {
        let dice = &mut Dice::new(seed);
        let RandomModel { text, events } = RandomModel::new(dice);
        let text = text.clone() + &random_measures(dice, &text);
        let Some(model) = load(&text).model else { panic!("{text}") };
        let mut run = simulation(model.clone(), &events, Options { seed, max_rounds: 20, ..Options::default() });
        let mut reference = Reference::new(model, run.options());
        let bits = |numbers: Vec<f64>| shown(numbers);
        for _ in 0..12 {
            if run.step_instant(&mut Unobserved) != Ok(true) {
                break;
            }
            reference.step_instant(&mut Unobserved).unwrap();
            prop_assert_eq!(run.stopped_by(), reference.stopped_by, "{}", text);
            if !dice.one_in(4) {
                prop_assert_eq!(bits(run.measures()), bits(reference.measures()), "{}", text);
            }
        }
        let [by_census, by_blocks] = run.with_meter(|meter, _| meter.ways());
        ways.set([ways.get()[0] + by_census, ways.get()[1] + by_blocks]);
    });
    assert!(ways.get().iter().all(|totals| *totals > 50), "{:?}", ways.get());
}

/// Only in a space of many blocks can a change be missed.
#[test]
fn a_meter_follows_a_few_changes_in_a_large_space() {
    for (lattice, delay) in [("square", "100"), ("hexagonal", "{ 50 + randInt(90) }"), ("triangular", "100")]
    {
        let text = format!(
            "[c] dim : (70,130) lattice : {lattice} border : wrapped neighbors : vonNeumann(1) localTransition : c
             stateVariables : heard  stateValues : 0
             initialValue : {{ if(cellPos(0) = 63 and cellPos(1) = 0, 1, 0) }}
             measure : a = count((0,0) = 1)  measure : b = sum($heard)  measure : d = count((9,-2) = 2)
             measure : g = mean(stateCount(1) / 3)  measure : h = sum($heard * 0.1, (0,0) > 0)
             rule : 1 {{ $heard := $heard + 1; }} {delay} {{ (0,0) = 0 and stateCount(1) > 0 }}
             rule : 2 100 {{ (0,0) = 1 }}  rule : {{ (0,0) }} {{ $heard := $heard + 1; }} 100 {{ t }}"
        );
        let mut run = simulation(model(&text), "", Options::default());
        for _ in 0..8 {
            run.step_instant(&mut Unobserved).unwrap();
            assert_eq!(run.measures(), run.with_meter(|_, scene| Plain.measures(scene)), "{lattice}");
        }
        assert!(run.measures()[0] > 0.0);
    }
}
