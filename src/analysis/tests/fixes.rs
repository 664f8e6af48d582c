//! A fix never changes a run without saying so.

use proptest::prelude::*;

use super::{checked, report, text};
use crate::engine::{Options, Unobserved};
use crate::testing::random_model::Dice;
use crate::testing::random_rules::FINITE;
use crate::testing::{fixed, model, seeded, simulation};
use crate::value::Time;

fn labels(clauses: &str, rules: &str) -> Vec<String> {
    let report = report(clauses, rules);
    let dead = report.findings.iter().find(|finding| finding.diagnostic.code == "unreachable").unwrap();
    dead.diagnostic.fixes.iter().map(|fix| fix.label()).filter(|label| label != "Allow here").collect()
}

#[test]
fn life_on_an_empty_grid_is_offered_states_and_no_removal() {
    let life = "rule : 1 1 { (0,0) = 1 and (trueCount = 3 or trueCount = 4) }\nrule : 1 1 { (0,0) = 0 and trueCount = 3 }\nrule : 0 1 { t }";
    assert_eq!(labels("initialValue : 0", life), ["Add `states : 0 1`"]);
    let text = text("initialValue : 0", life);
    let mended = fixed(&text, &checked(&text).1.findings[0].diagnostic.fixes[0]);
    assert_eq!(checked(&mended).1.codes(), [""; 0]);
}

#[test]
fn a_removal_says_what_it_changes() {
    const NEVER: &str = "(0,0) = 1 and (0,0) = 0";
    let effect = |clauses, rules: String| labels(clauses, &rules).concat().replace("Remove the rule", "");
    assert_eq!(effect("", format!("rule : 1 1 {{ {NEVER} }}\nrule : 0 1 {{ t }}")), "");
    let sends = format!("rule : 1 1 {{ send(o, 1) = 0 and {NEVER} }}\nrule : 0 1 {{ t }}");
    assert_eq!(
        effect("out : o\nlink : o@c(0,0) o", sends),
        ", which ends the messages that its condition sends"
    );
    let excuses = "rule : 1 1 { (0,0) > ? }\nrule : 0 1 { (0,0) = 1 }".to_string();
    assert_eq!(effect("states : 0 1", excuses), ", which may stop the run where no rule is true");
    let renumbers = format!("rule : 1 1 {{ {NEVER} }}\nrule : {{ randInt(1) }} 1 {{ t }}");
    assert_eq!(effect("", renumbers), ", which gives the later rules other random numbers");
    let tuned = "rule : 1 1 { wind > 0 }\nrule : 0 1 { t }".to_string();
    assert_eq!(effect("parameter : wind = 0", tuned), ", which matters under other parameters");
}

/// Each round's outputs and queues, up to the round that fails.
fn rounds(text: &str) -> Vec<String> {
    let mut run = simulation(model(text), "", Options { max_rounds: 20, ..Options::default() });
    let mut rounds = Vec::new();
    while run.time() < Time::from_millis(12) && run.step_round(&mut Unobserved) == Ok(true) {
        let mut waiting = Vec::new();
        run.for_each_waiting(0, |cell, due| waiting.push((cell, due)));
        waiting.sort_unstable();
        let columns =
            [run.published(0, 0), run.computed(0, 0)].map(|column| column.iter().collect::<Vec<_>>());
        rounds.push(format!("{:?} {columns:?} {waiting:?}", run.now()));
    }
    rounds
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn a_fix_with_no_stated_effect_leaves_the_run_unchanged(seed: u64) {
        let dice = &mut Dice::new(seed);
        let clauses = *dice.pick(&["", "delay : inertial", "semantics : formal", "states : 0 1 2"]);
        let text = FINITE.model(clauses, &["0", "1", "2", "{ E }", "{ randInt(2) }"], dice);
        let before = rounds(&text);
        for fix in checked(&text).1.findings.iter().flat_map(|finding| &finding.diagnostic.fixes) {
            let after = rounds(&fixed(&text, fix));
            if fix.title == "Add a closing rule" {
                // It only lets the run go on where it stopped.
                prop_assert_eq!(&after[..before.len()], &before[..], "{}", text);
            } else if fix.effect.is_none() {
                prop_assert_eq!(&after, &before, "{} in {}", fix.title, text);
            }
        }
    }
}
