//! Cells that leave their states, delays that stop a run, and instants that never end.

use super::{checked, report};

#[test]
fn a_rule_that_leaves_the_states_is_blamed_and_not_one_that_passes_the_value_on() {
    let report = report("states : 0 1", "rule : { (0,-1) } 1 { (0,0) = 0 }  rule : 2 1 { (0,0) = 1 }");
    assert_eq!(report.verdicts("rules"), "no yes");
    assert_eq!(report.codes(), ["incomplete", "outside-states"]);
    assert!(report.messages()[1].starts_with("rule 2 gives 2"), "{:?}", report.messages());
}

#[test]
fn rounding_leaves_the_states() {
    let states: Vec<String> = (0..=10).map(|tenths| (f64::from(tenths) / 10.0).to_string()).collect();
    let report = report(
        &format!("states : {}", states.join(" ")),
        "rule : { (0,0) + 0.1 } 1 { (0,0) < 1 }  rule : 1 1 { (0,0) = 1 }",
    );
    assert_eq!(report.codes()[..2], ["incomplete", "outside-states"]);
}

#[test]
fn a_message_leaves_the_states_unless_port_rules_make_a_state_of_it() {
    let model = |port_rules: &str| {
        checked(&format!(
            "[top] components : c g@Generator  link : out@g a@c  [g] distribution : constant  value : 1
             [c] dim : (1,2)  neighbors : (0,0)  states : 0 1  in : a  link : a in@c(0,1)  localTransition : r  {port_rules}
             [r] rule : 0 1 {{ (0,0) = 0 or (0,0) = 1 }}"
        ))
        .1
    };
    assert_eq!(
        model("").messages()[1],
        "out@g can send 2 to cell c(0,1), and that is not one of the `states`"
    );
    let fed =
        |result| model(&format!("portInTransition : in@c(0,1) fed [fed] rule : {{ {result} }} 1 {{ t }}"));
    assert_eq!(fed("portValue(thisPort)").codes(), ["incomplete", "outside-states"]);
    let clamped = fed("min(portValue(thisPort), 1)");
    assert_eq!((clamped.verdicts("r"), clamped.codes()), ("yes yes".into(), vec![]));
}

#[test]
fn a_computed_delay_is_bad_only_where_its_rule_fires() {
    let messages = |rules| report("", rules).messages().join("; ");
    assert_eq!(messages("rule : 1 { 10 / (0,0) } { t }"), "the delay of rule 1 is ? when (0,0) = 0");
    assert_eq!(messages("rule : 1 { (0,1) - 1 } { t }"), "the delay of rule 1 is -1 when (0,1) = 0");
    assert_eq!(messages("rule : 1 { 10 / (0,0) } { (0,0) = 1 }  rule : 0 { 5 - (0,1) } { t }"), "");
}

#[test]
fn rules_with_no_delay_that_come_back_are_an_endless_instant() {
    let is_endless = |clauses, rules| report(clauses, rules).codes().contains(&"endless-instant");
    assert!(is_endless("", "rule : { 1 - (0,0) } 0 { t }"));
    assert!(is_endless("", "rule : { remainder((0,0) + 1, 7) } 0 { t }"));
    assert!(is_endless(
        "",
        "rule : 1 0 { (0,0) = 0 and trueCount = 3 }  rule : 0 0 { trueCount = 4 }  rule : { (0,0) } 1 { t }"
    ));
    let toggled = "rule : { $v } { $v := 1 - $v; } 0 { t }";
    assert!(is_endless("stateVariables : v\nstateValues : 0", toggled));

    assert!(!is_endless("", "rule : 1 0 { (0,0) = 0 }  rule : 0 1 { t }"), "one of them takes time");
    assert!(!is_endless("", "rule : { min((0,0) + 1, 9) } 0 { t }"), "it settles");
    assert!(!is_endless("", "rule : { 1 - (0,0) } 0 { random < 0.5 }  rule : 0 1 { t }"), "chance ends it");
    assert!(
        !is_endless("neighbors : (0,1)", "rule : { 1 - (0,1) } 0 { t }"),
        "the cell does not hear itself"
    );
}
