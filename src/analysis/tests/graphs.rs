//! Verdicts on graphs.

use std::sync::atomic::AtomicBool;

use super::{Report, check};
use crate::engine::{Options, RunErrorKind, Simulation, Unobserved};
use crate::testing::random_graph::RandomSums;
use crate::testing::random_model::Dice;
use crate::testing::{load_with, seeded};

fn on_a_triangle(rules: &str) -> Report {
    let text =
        format!("[c] cells : c.csv edges : e.csv states : 0 1 localTransition : rules [rules] {rules}");
    let files = [("c.csv", "id,value\nA,1\nB,0\nC,0\n"), ("e.csv", "from,to\nA,B\nB,C\nC,A\nA,C\n")];
    check(&load_with(&text, &files), &AtomicBool::new(false)).unwrap()
}

#[test]
fn counts_on_a_graph_are_proved_or_get_a_witness_with_real_neighbours() {
    let some = "rule : 1 10 { countOver(other = 1) > 0 }";
    assert_eq!(
        on_a_triangle(&format!("{some} rule : 0 10 {{ countOver(other = 1) = 0 }}")).verdicts("rules"),
        "yes yes"
    );
    let report =
        on_a_triangle("rule : 1 10 { countOver(other = 1) = 1 } rule : 0 10 { countOver(other = 1) = 0 }");
    assert_eq!(report.verdicts("rules"), "no yes");
    let witness = report.findings.iter().find_map(|finding| finding.witness.as_ref()).unwrap();
    let facts: Vec<String> =
        witness.facts.iter().map(|fact| format!("{} = {}", fact.name, fact.value)).collect();
    assert_eq!(facts, ["B = 1", "A = 1"]);
}

#[test]
fn no_run_on_a_graph_contradicts_a_proof() {
    let mut gaps_met = 0;
    for seed in 0..u64::from(seeded(40).cases) {
        let dice = &mut Dice::new(seed);
        let sums =
            RandomSums { text: RandomSums::new(dice, true).text.replace("{ t }", "{ maxOver(other) > 0 }") };
        let model = sums.on_any_graph(dice);
        let mut run = Simulation::new(model.clone(), Options::default());
        let failure = (0..12).find_map(|_| run.step_round(&mut Unobserved).err());
        if failure.is_some_and(|error| matches!(*error.kind, RunErrorKind::NoRule { .. })) {
            gaps_met += 1;
            let files = model.sources.files();
            let others: Vec<_> =
                files[1..].iter().map(|file| (file.path.to_str().unwrap(), &*file.text)).collect();
            let report = check(&load_with(&files[0].text, &others), &AtomicBool::new(false)).unwrap();
            assert!(!report.verdicts("r").starts_with("yes"), "{}", sums.text);
        }
    }
    assert!(gaps_met >= 3, "{gaps_met}");
}
