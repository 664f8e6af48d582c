//! Pairs of models, by hand and against every neighbourhood.

use proptest::prelude::*;

use super::*;
use crate::model::Space;
use crate::rules::{Evaluator, Outcome, Situation};
use crate::testing::random_model::Dice;
use crate::testing::random_rules::FINITE;
use crate::testing::{load, seeded, sound};
use crate::value::{DEFAULT_TOLERANCE, Value};

#[track_caller]
fn compared(texts: [&str; 2]) -> Comparison {
    let [first, second] = texts.map(load);
    _ = [&first, &second].map(|loaded| sound(loaded.clone()));
    compare([&first, &second], &AtomicBool::new(false)).unwrap()
}

/// Each side is clauses, then `[r]`, then rules.
#[track_caller]
fn told(sides: [&str; 2]) -> String {
    let text = |side: &str| {
        let neighbours = if side.contains("neighbors") { "" } else { "neighbors : (0,0) (0,1)" };
        format!("[c]\ndim : (4,4)\nborder : wrapped\nlocalTransition : r\n{neighbours}\n{side}")
    };
    let comparison = compared([&text(sides[0]), &text(sides[1])]);
    let sections = comparison.sections.iter().map(|pair| match &pair.likeness {
        Likeness::Same => "same".to_string(),
        Likeness::SameByChance => "same by chance".into(),
        Likeness::Unknown(reason) => format!("unknown: {reason}"),
        Likeness::Differ(difference) => {
            format!("{}: {}", difference.witness.when(), difference.outcomes.join(" / "))
        }
    });
    comparison.settings.iter().cloned().chain(sections).collect::<Vec<_>>().join("; ")
}

#[test]
fn the_delay_of_a_result_that_cannot_be_a_change_does_not_count() {
    let [quick, slow] = [1, 9].map(|delay| {
        format!("states : 0 1 [r] rule : 1 5 {{ (0,1) = 1 }} rule : {{ (0,0) }} {delay} {{ t }}")
    });
    assert_eq!(told([&quick, &slow]), "same");
    // Under an inertial delay it takes back a change that is still waiting.
    let [quick, slow] = [quick, slow].map(|side| format!("delay : inertial {side}"));
    assert_eq!(
        told([&quick, &slow]),
        "when (0,1) = 0: rule 2 gives 0 after 1 ms / rule 2 gives 0 after 9 ms"
    );
}

#[test]
fn names_and_not_their_order_pair_ports_variables_and_neighbours() {
    let rules = "[r] rule : { ~a := (0,1)~b + $x; ~b := 1; } { $y := (0,0)~a; } 1 { t }";
    let first = format!(
        "neighborPorts : a b  stateVariables : x y  stateValues : 0 0  neighbors : (0,0) (0,1) {rules}"
    );
    let second = format!(
        "neighborPorts : B A  stateVariables : y x  stateValues : 0 0  neighbors : (0,1) (0,0) {rules}"
    );
    assert_eq!(told([&first, &second]), "same");
    assert!(told([&first, &second.replace("$x", "$y")]).contains("rule 1 gives ~a"));
}

#[test]
fn an_empty_grid_does_not_make_rules_the_same() {
    assert!(
        told(["[r] rule : { (0,1) * 2 } 1 { t }", "[r] rule : { (0,1) * 3 } 1 { t }"])
            .contains("rule 1 gives")
    );
    let closed = |rule| format!("[r] {rule} rule : 0 1 {{ t }}");
    assert_eq!(
        told([&closed("rule : 0 2 { (0,0) = 7 }"), &closed("")]),
        "when (0,0) = 7: rule 1 gives 0 after 2 ms / rule 1 gives 0 after 1 ms"
    );
}

#[test]
fn draws_are_paired_across_the_order_of_rules() {
    let (catch, mend) =
        ("rule : 1 1 { (0,0) = 0 and random < 0.3 }", "rule : 0 1 { (0,0) = 1 and random < 0.6 }");
    let side =
        |rules: [&str; 2]| format!("states : 0 1 [r] {} rule : {{ (0,0) }} 1 {{ t }}", rules.join(" "));
    assert_eq!(told([&side([catch, mend]), &side([catch, mend])]), "same");
    assert_eq!(told([&side([catch, mend]), &side([mend, catch])]), "same by chance");
    assert!(
        told([&side([catch, mend]), &side([catch, &mend.replace("0.6", "0.7")])]).contains("random on line")
    );
    let uniform = |high| format!("[r] rule : {{ uniform(0, {high}) }} 1 {{ t }}");
    assert!(told([&uniform(1), &uniform(2)]).contains("rule 1 gives"));
}

#[test]
fn gaps_and_messages_count() {
    let partial = "states : 0 1 [r] rule : 1 1 { (0,0) = 1 }";
    let expected = "when (0,0) = 0: no rule is true, and the run stops / rule 2 gives 0";
    assert_eq!(told([partial, &format!("{partial} rule : 0 1 {{ t }}")]), expected);
    let sends =
        |value| format!("out : o  link : o@c(0,0) o  states : 0 [r] rule : {{ send(o, {value}) }} 1 {{ t }}");
    assert!(told([&sends(1), &sends(2)]).ends_with("rule 1 gives 0; the cell sends 2 on o"));
}

#[test]
fn each_cell_is_compared_under_its_own_zones() {
    let zoned = "states : 0 1  zone : z { (0,0)..(0,3) } [r] rule : 0 1 { t } [z] rule : 1 1 { t }";
    let by_position =
        |row| format!("states : 0 1 [r] rule : 1 1 {{ cellPos(0) = {row} }} rule : 0 1 {{ t }}");
    assert_eq!(told([zoned, &by_position(0)]), "same; same");
    assert!(
        told([zoned, &by_position(1)]).starts_with("when cellPos(0) = 1: rule 1 gives 0 / rule 1 gives 1")
    );
}

#[test]
fn settings_are_compared_too() {
    let counts = "states : 0 1 [r] rule : { min(trueCount, 1) } 1 { t }";
    let told = told([counts, &format!("delay : inertial  neighbors : (0,0) (1,0) {counts}")]);
    let expected = [
        "[c] differs in the kind of delay: transport against inertial",
        "the neighbours of [c] differ: only the first has `(0,1)`; only the second has `(1,0)`",
        "unknown: they count over different neighbours",
    ];
    assert_eq!(told, expected.join("; "));
}

/// The value, and its delay if it is a change; or how the cell does without a rule.
fn result(space: &Space, cell: usize, situation: &Situation) -> Result<(Value, Option<u64>), bool> {
    match Evaluator::new(situation, DEFAULT_TOLERANCE).run(&space.rules, space.section_of(cell)).unwrap() {
        Outcome::NoRule { excused } => Err(excused),
        Outcome::Fired(firing) => {
            let value = firing.results[0].1.clone();
            let is_change = value != situation.neighbours[0][0];
            Ok((value, firing.delay.filter(|_| is_change).map(|delay| delay.millis())))
        }
    }
}

fn differ_somewhere(first: &Space, second: &Space) -> bool {
    let cells = first.lattice.cells();
    (0..cells).any(|cell| {
        let around: Vec<Option<usize>> = first.reads.around(cell, &mut vec![]).collect();
        (0..3_usize.pow(around.len() as u32)).any(|code| {
            // Two offsets may wrap onto one cell.
            let digit = |other| {
                code / 3_usize.pow(around.iter().position(|known| *known == other).unwrap() as u32) % 3
            };
            let seen = around
                .iter()
                .map(|other| other.map_or(first.border_value.clone(), |_| (digit(*other) as f64).into()));
            let situation = Situation {
                neighbours: vec![seen.collect()],
                position: first.lattice.coordinates(cell),
                ..first.blank_situation()
            };
            result(first, cell, &situation) != result(second, cell, &situation)
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(150) })]

    #[test]
    fn a_small_edit_gets_the_verdict_of_brute_force(seed: u64) {
        let dice = &mut Dice::new(seed);
        let first = FINITE.model("states : 0 1 2", &["0", "1", "2", "{ if(C, 2, 1) }"], dice);
        let mut lines: Vec<String> = first.lines().map(String::from).collect();
        let rules: Vec<usize> = (0..lines.len()).filter(|line| lines[*line].starts_with("rule")).collect();
        let (one, other) = (*dice.pick(&rules), *dice.pick(&rules));
        match dice.below(4) {
            0 => lines.swap(one, other),
            1 => lines[one] = lines[one].replacen(" 1 {", " 2 {", 1),
            2 => lines[one] = lines[one].replacen(" = ", " >= ", 1),
            _ => lines.insert(one, FINITE.write("rule : 1 1 { (C and C) }", 1, dice)),
        }
        let second = lines.join("\n");
        let [ours, theirs] = [&first, &second].map(|text| sound(load(text)));
        let expected = if differ_somewhere(&ours.spaces[0], &theirs.spaces[0]) { Conclusion::Different } else { Conclusion::Same };
        prop_assert_eq!(compared([&first, &second]).conclusion(), expected, "{}\n\n{}", first, second);
    }
}
