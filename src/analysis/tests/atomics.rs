//! Gaps and clashes in atomic sections.

use proptest::prelude::*;

use super::checked;
use crate::analysis::{Report, Verdict};
use crate::atomic::AtomicFault;
use crate::engine::{Options, RunErrorKind, Unobserved};
use crate::testing::random_model::Dice;
use crate::testing::{self, seeded};
use crate::value::Time;

fn text(clauses: &str) -> String {
    format!("[m] type : atomic in : x out : y stateVariables : n k stateValues : 0 ?\n{clauses}")
}

fn report(clauses: &str) -> Report {
    checked(&text(clauses)).1
}

#[test]
fn only_a_model_that_can_be_due_needs_an_internal() {
    let rules = "internal : { $n := $n + 1; } { $n < 3 }";
    let passive = report(&format!("timeAdvance : {{ if($n < 3, 10, inf) }} {rules}"));
    assert_eq!((passive.verdicts("m"), passive.messages()), ("yes yes".into(), vec![]));
    let due = report(&format!("timeAdvance : 10 {rules}"));
    assert_eq!(due.verdicts("m"), "no yes");
    assert_eq!(due.messages(), ["[m] can be due with no true `internal`, when $n = 3"]);
    assert_eq!(
        report("timeAdvance : 10").messages(),
        ["[m] can be due with no true `internal`, in any state"]
    );
    assert_eq!(report("external : { } { portValue(x) = 1 }").verdicts("m"), "yes yes");
}

#[test]
fn transitions_clash_but_outputs_do_not() {
    let outputs = "timeAdvance : 10 internal : { } { t } output : y 1 { t } output : y 2 { $n = 0 }";
    assert_eq!(report(outputs).verdicts("m"), "yes yes");
    let clash =
        report("external : { $n := 1; } { elapsed > 5 } external : { $n := 2; } { portValue(x) = 1 }");
    assert_eq!(clash.verdicts("m"), "yes no");
    assert_eq!(
        clash.findings[0].diagnostic.hints[0],
        "when elapsed = 6, portValue(x) = 1 and bagSize(x) = 1, rule 1 gives $n = 1 and rule 2 gives $n = 2"
    );
    assert!(clash.findings[0].witness.is_none());
}

#[test]
fn rules_that_never_fire_are_found_with_their_cause() {
    let found = report(
        "timeAdvance : { if($n = 0, 10, inf) } internal : { $n := 1; } { $n = 0 } output : y 1 { $n = 1 } output : y 1 { $n = 2 }",
    );
    assert_eq!(
        found.messages(),
        [
            "rule 2 never fires: whenever it is true, the model is passive",
            "rule 3 never fires: `$n = 2` is never true"
        ]
    );
}

#[test]
fn an_empty_list_is_known_to_be_undefined() {
    let queue = "external : { $k := append($k, bag(x)); } { t } timeAdvance : { if(length($k) > 0, 5, inf) }";
    let with =
        |condition: &str| report(&format!("{queue} internal : {{ $k := drop($k, 1); }} {{ {condition} }}"));
    assert_eq!(with("$k != ?").verdicts("m"), "yes yes");
    assert_eq!(with("length($k) >= 1").verdicts("m"), "yes yes");
    assert!(with("length($k) = 1").messages()[0].ends_with("length($k) = 2"));
}

#[test]
fn cells_are_checked_on_what_an_atomic_section_can_send_them() {
    let with = |next: &str| {
        checked(&format!(
            "[top] components : m c link : y@m x@c
             [c] dim : (1,1) neighbors : (0,0) in : x link : x in@c(0,0) states : 0 1 localTransition : r
             [r] rule : 0 1 {{ (0,0) = 0 }} rule : 1 1 {{ (0,0) = 1 }}
             {}",
            text(&format!(
                "timeAdvance : 10 output : y {{ $n }} {{ t }} internal : {{ $n := {next}; }} {{ t }}"
            ))
        ))
        .1
    };
    assert_eq!(with("1 - $n").verdicts("r"), "yes yes");
    assert!(
        with("2 - $n")
            .messages()
            .contains(&"y@m can send 2 to cell c(0,0), and that is not one of the `states`")
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_run_contradicts_a_proof_about_an_atomic_section(seed: u64) {
        let dice = &mut Dice::new(seed);
        let conditions = ["$n = 0", "$n < 2", "$n >= 1", "$k = ?", "length($k) > 1", "length($k) <= 1", "item($k, 0) = 1", "$n = 2 or $k != ?"];
        let effects = ["$n := remainder($n + 1, 3);", "$n := 0;", "$k := drop($k, 1);", "$k := append($k, $n); $n := length($k);", ""];
        let inputs = ["$n := portValue(x);", "$k := append($k, bag(x));", "$n := bagSize(x);", "$n := min(elapsed, 2);"];
        let mut clauses = format!("timeAdvance : {{ if({}, 7, {}) }}\n", dice.pick(&conditions), dice.pick(&["inf", "inf", "3"]));
        for _ in 0..2 + dice.below(3) {
            clauses += &format!("internal : {{ {} }} {{ {} }}\n", dice.pick(&effects), dice.pick(&conditions));
        }
        for key in ["external", "confluent"] {
            clauses += &format!("{key} : {{ {} }} {{ {} }}\n", dice.pick(&inputs), dice.pick(&conditions));
        }
        let (loaded, report) = checked(&text(&clauses));
        let event = |_| format!("{} x {}\n", Time::from_millis(dice.below(60) as u64), dice.pick(&["0", "1", "2", "?"]));
        let events: String = (0..8).map(event).collect();
        let mut run = testing::simulation(loaded.model.unwrap(), &events, Options::default());
        if let Err(error) = run.run_until(Time::from_millis(100), &mut Unobserved) {
            let is_a_gap = matches!(*error.kind, RunErrorKind::Atomic { fault: AtomicFault::NoInternalRule, .. });
            prop_assert!(is_a_gap && report.sections[0].complete != Verdict::Yes, "{clauses}");
        }
        let book = run.model().rules_of(crate::model::RuleOwner::Atomic(0));
        for (rule, count) in book.rules.iter().zip(&run.atomic(0).firings) {
            let is_dead = report.findings.iter().any(|finding| {
                finding.diagnostic.span == Some(rule.span) && finding.diagnostic.message.contains("never fires")
            });
            prop_assert!(!is_dead || *count == 0, "rule {} of {clauses}", rule.number);
        }
    }
}
