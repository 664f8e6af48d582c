//! What stops a run, and what only warns.

use super::*;
use crate::engine::Unobserved;

/// The error, if any, then the notices.
fn messages(rules: &str, options: Options) -> Vec<String> {
    let text = format!(
        "[c] dim : (1,2) neighbors : (0,-1) (0,0) localTransition : r in : x link : p@c(0,0) p@c(0,0) portInTransition : p@c(0,0) r [r] {rules}"
    );
    let mut run = start(&text, "", Options { max_rounds: 50, ..options });
    let error = run
        .run_until(Time::from_millis(30), &mut Unobserved)
        .err()
        .map(|error| error.diagnostic(run.model()));
    error.iter().chain(run.notices()).map(|d| format!("{}: {}", d.severity.name(), d.message)).collect()
}

#[test]
fn no_true_rule_stops_the_run_unless_a_condition_was_undefined_or_random() {
    let with = |rules| messages(rules, Options::default());
    assert_eq!(
        with("rule : 1 10 { (0,0) = 0 }"),
        ["error: no rule of [r] is true for cell c(0,0) at 00:00:00:010"]
    );
    let kept = "warning: no rule of [r] is true for cell c(0,0) at 00:00:00:000, so it keeps its value";
    assert_eq!(with("rule : { (0,0) + 1 } 10 { (0,-1) < 1 }"), [kept]);
    assert_eq!(with("rule : 1 10 { f and random < 2 }"), [kept]);
}

#[test]
fn a_stray_reference_is_an_error_only_in_a_rule_that_is_tried() {
    assert_eq!(messages("rule : 0 1 { t } rule : 0 1 { (5,5) = 0 }", Options::default()), [""; 0]);
    let error = "error: cell c(0,0) reads (5,5) at 00:00:00:000, but that is not in `neighbors`";
    assert_eq!(messages("rule : 0 1 { t or (5,5) = 0 }", Options::default()), [error]);
}

#[test]
fn delays_are_truncated_and_may_be_endless_but_not_undefined() {
    let text = "[c] dim : (2) neighbors : (0) localTransition : r [r] rule : 1 { if(cellPos(0) = 0, 2.9, inf) } { t }";
    assert_eq!(story(start(text, "", Options::default()), u64::MAX), ["2 c(0)=1"]);
    assert_eq!(
        messages("rule : 0 { (0,-1) } { t }", Options::default()),
        ["error: this delay is ? for cell c(0,0) at 00:00:00:000"]
    );
}

#[test]
fn an_endless_instant_is_stopped_in_parallel_and_serial_runs() {
    let error = "error: time stands still at 00:00:00:000: the instant passes the limit of 50 rounds";
    for (rules, serial) in ["rule : { 1 - (0,0) } 0 { t }", "rule : { send(p, 1) } 0 { t }"]
        .into_iter()
        .flat_map(|rules| [(rules, false), (rules, true)])
    {
        assert_eq!(messages(rules, Options { serial, ..Options::default() }), [error]);
    }
}

#[test]
fn an_atomic_model_that_stops_time_is_pointed_at() {
    let model =
        crate::testing::model("[top] components : g@Generator\n[g] distribution : constant value : 0.0005");
    let mut run =
        crate::engine::Simulation::new(model.clone(), Options { max_rounds: 9, ..Options::default() });
    let error = run.step_instant(&mut crate::engine::Unobserved).unwrap_err();
    assert_eq!(error.diagnostic(&model).span, Some(model.network.components[1].span));
}

#[test]
fn check_rules_notes_agreement_once_and_stops_at_a_difference() {
    let with = |rules: &str| {
        messages(
            &format!("rule : 1 10 {{ (0,0) < 5 }} {rules} rule : 9 9 {{ t }}"),
            Options { check_rules: true, ..Options::default() },
        )
    };
    let both = "rule 1 of [r] and rule 2 of [r] are both true for cell c(0,0) at 00:00:00:000, and they";
    assert_eq!(with(""), [""; 0]);
    assert_eq!(with("rule : 1 10 { (0,0) < 6 }"), [format!("note: {both} agree")]);
    assert_eq!(with("rule : 1 20 { (0,0) < 6 }"), [format!("error: {both} differ")]);
    assert_eq!(with("rule : 2 10 { random < 2 }"), [format!("warning: {both} differ")]);
}
