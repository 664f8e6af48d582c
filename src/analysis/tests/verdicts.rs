//! ThreeValued that take some reasoning.

use std::sync::atomic::AtomicBool;

use super::{checked, report, text};
use crate::analysis::{Verdict, check};

const VARIABLES: &str = "stateVariables : x y z\nstateValues : 0 0 0";

/// The verdicts for rules that give different values under these conditions.
#[track_caller]
fn verdicts(clauses: &str, conditions: &[&str]) -> String {
    let rules: String = conditions
        .iter()
        .zip(10..)
        .map(|(condition, delay)| format!("rule : 0 {delay} {{ {condition} }}\n"))
        .collect();
    report(clauses, &rules).verdicts("rules")
}

/// The same, where `$x`, `$y` and `$z` are each whatever `draw` gives.
#[track_caller]
fn over(draw: &str, conditions: &[&str]) -> String {
    let sets = format!("{{ $x := {draw}; $y := {draw}; $z := {draw}; }}");
    let rule = |(condition, delay)| format!("rule : 0 {sets} {delay} {{ {condition} }}\n");
    report(VARIABLES, &conditions.iter().zip(10..).map(rule).collect::<String>()).verdicts("rules")
}

#[test]
fn the_specified_cases() {
    let life = "rule : 1 100 { (0,0) = 1 and (trueCount = 3 or trueCount = 4) }\nrule : 1 100 { (0,0) = 0 and trueCount = 3 }\n";
    let cases: [(&str, &str, &str, &[&str]); 11] = [
        ("", "rule : 0 10 { (0,0) = 1 }\nrule : 1 10 { (0,0) = 0 }", "yes yes", &[]),
        ("", "rule : 1 10 { trueCount = 9 }\nrule : 0 10 { (0,1) = 0 }\nrule : 0 20 { t }", "yes yes", &[]),
        (
            "",
            "rule : { ((0,1) + (0,-1)) / 2 } 10 { (0,0) < 0.5 }\nrule : { (0,0) / 2 } 10 { (0,0) > 0.75 }",
            "no yes",
            &["incomplete"],
        ),
        ("", "rule : 1 10 { trueCount > 9 }\nrule : 0 10 { t }", "yes yes", &["unreachable"]),
        ("", &format!("{life}rule : 0 100 {{ t }}"), "yes yes", &[]),
        ("", life, "no yes", &["incomplete"]),
        ("", "rule : 2 10 { (0,0) = 1 }\nrule : 1 10 { (0,0) = 0 }", "no yes", &["incomplete"]),
        (
            "",
            "rule : 1 10 { (0,0) = 1 and (0,1) = 0 }\nrule : 0 10 { not ((0,1) != 0 or (0,0) != 1) }\nrule : 0 10 { t }",
            "yes no",
            &["ambiguous"],
        ),
        (
            "",
            "rule : 1 10 { (0,-1) = 1 }\nrule : 1 10 { (0,1) = 1 }\nrule : 0 10 { t }",
            "yes yes",
            &["overlap"],
        ),
        (
            "",
            "rule : 1 10 { (0,-1) = 1 }\nrule : 0 10 { (0,1) = 1 }\nrule : 0 10 { t }",
            "yes no",
            &["nondeterministic"],
        ),
        (
            "border : nowrapped",
            "rule : 1 10 { (0,1) = 1 }\nrule : 0 10 { (0,1) = 0 }",
            "no yes",
            &["incomplete"],
        ),
    ];
    for (clauses, rules, verdicts, codes) in cases {
        let report = report(clauses, rules);
        assert_eq!((&*report.verdicts("rules"), &*report.codes()), (verdicts, codes), "{rules}");
    }
}

#[test]
fn one_gap_is_found_among_four_to_the_25() {
    let wanted = |row: i32, column: i32| (row * 3 + column * column).rem_euclid(4);
    let offsets = || (-2..=2).flat_map(|row| (-2..=2).map(move |column| (row, column)));
    let tests: Vec<String> =
        offsets().map(|(row, column)| format!("({row},{column}) = {}", wanted(row, column))).collect();
    let report = report(
        "neighbors : moore(2)\ninitialRowValue : 1 012300",
        &format!("rule : 0 10 {{ not ({}) }}", tests.join(" and ")),
    );
    let Verdict::No(Some(witness)) = &report.sections[0].complete else { panic!("{report:?}") };
    assert_eq!(
        witness.situation.neighbours[0],
        offsets().map(|(row, column)| f64::from(wanted(row, column)).into()).collect::<Vec<_>>()
    );
}

#[test]
fn counts_agree_with_each_other_and_with_sums() {
    let wide = "neighbors : moore(2)\nstates : 0 1 2 3";
    assert_eq!(
        verdicts(wide, &["stateCount(0) > 6 or stateCount(1) > 6 or stateCount(2) > 6 or stateCount(3) > 6"]),
        "yes yes"
    );
    assert_eq!(
        verdicts(wide, &["stateCount(0) > 7 or stateCount(1) > 6 or stateCount(2) > 6 or stateCount(3) > 6"]),
        "no yes"
    );
    assert_eq!(verdicts(wide, &["stateCount(2) > 12", "stateCount(3) > 12", "t"]), "yes yes");
    let sum = "(1,1) + (0,1) + (-1,1) + (1,0) + (-1,0) + (1,-1) + (0,-1) + (-1,-1)";
    assert_eq!(verdicts("", &[&format!("{sum} >= 4"), "trueCount - (0,0) < 4"]), "yes yes");
    assert_eq!(
        verdicts(
            "neighbors : moore(5)\ndim : (12,12)\ninitialRowValue : 1 010000000000",
            &["trueCount < 34", "trueCount >= 34 and trueCount < 60", "trueCount > 60"]
        ),
        "no yes"
    );
}

#[test]
fn a_sum_is_the_same_in_any_order() {
    let sum = |stride: i32| {
        (0..25)
            .map(|place| place * stride % 25)
            .map(|at| format!("({},{})", at / 5 - 2, at % 5 - 2))
            .collect::<Vec<_>>()
            .join(" + ")
    };
    assert_eq!(
        verdicts("neighbors : moore(2)", &[&format!("{} > 12", sum(7)), "falseCount >= 13"]),
        "yes yes"
    );
    assert_eq!(
        verdicts("neighbors : moore(2)", &[&format!("{} > 12", sum(7)), "falseCount >= 14"]),
        "no yes"
    );
    let weighted = format!("{} = stateCount(1) + 2 * stateCount(2)", sum(11));
    assert_eq!(verdicts("neighbors : moore(2)\nstates : 0 1 2", &[&weighted]), "yes yes");
    assert_eq!(verdicts("neighbors : moore(2)\nstates : 0 1 2 ?", &[&weighted]), "no yes");
    assert_eq!(verdicts("", &["remainder(time,100) = 0", "remainder(time,10) = 5", "t"]), "yes yes");
    assert_eq!(verdicts("", &["remainder(time,100) = 0", "remainder(time,30) = 10", "t"]), "yes no");
}

#[test]
fn thresholds_on_reals() {
    let over = |conditions| over("uniform(0,10)", conditions);
    assert_eq!(over(&["$x < 2.5", "not ($x < 2.5)"]), "yes yes");
    assert_eq!(over(&["$x < 2.5", "$x > 2.5"]), "no yes");
    assert_eq!(over(&["$x + $y < 5", "$x > 3 and $y > 3", "t"]), "yes yes");
    assert_eq!(over(&["$x + $y < 5", "$x > 2 and $y > 2.9", "t"]), "yes no");
    assert_eq!(over(&["($x + $y + $z) / 3 < 9 or $x > 6"]), "yes yes");
    assert_eq!(over(&["$x * $y != 7.3 or $x < 3"]), "no yes");
    assert_eq!(over(&["$x < $y and $y < $z", "$z < $x", "t"]), "yes yes");
    assert_eq!(over(&["$x - $y > 0", "$x < $y", "t"]), "yes yes");
    assert_eq!(over(&["$x < $y or $y < $x or $x = $y"]), "yes yes");
}

#[test]
fn the_tolerance_of_equality_is_part_of_the_proof() {
    assert_eq!(over("uniform(0,1)", &["$x <= 0.5", "$x > 0.5"]), "yes no");
    assert_eq!(over("uniform(0,1)", &["$x <= 0.5", "$x > 0.50000002"]), "no yes");
    assert_eq!(over("randInt(9)", &["$x <= 5", "$x > 5"]), "yes yes");
    assert_eq!(verdicts("states : 0 1e-9", &["1 / (0,0) > 0 or 1 / (0,0) <= 0"]), "no yes");
}

#[test]
fn digits_packed_into_one_value() {
    let over = |conditions| over("randInt(99999)", conditions);
    assert_eq!(over(&["remainder($x,10) < 5", "remainder($x,10) >= 5"]), "yes yes");
    assert_eq!(
        over(&["not (remainder($x,10) = 3 and remainder(trunc($x / 10),10) = 7 and trunc($x / 1000) = 42)"]),
        "no yes"
    );
    assert_eq!(over(&["trunc($x / 100) = 5", "$x >= 600", "$x < 500"]), "yes yes");
    assert_eq!(over(&["remainder($x,100) = 23", "remainder($x,10) = 4", "t"]), "yes yes");
    assert_eq!(over(&["even($x)", "odd($x)"]), "yes yes");
    assert_eq!(over(&["even($x)", "remainder($x,2) = 1"]), "yes yes");
}

#[test]
fn a_counter_in_steps_meets_its_end_exactly() {
    for (step, end) in [(0.5, 100), (0.01, 1), (10.0, 2000)] {
        let rules = format!(
            "rule : 0 1 {{ (0,0) = {end} }}\nrule : {{ (0,0) + {step} }} 1 {{ (0,0) < {end} and (0,0) != {end} }}"
        );
        assert_eq!(report("initialValue : 0", &rules).verdicts("rules"), "yes yes", "{step}");
    }
}

#[test]
fn a_position_in_a_dead_part_hides_no_clash() {
    let clauses = "dim : (2,4)\nborder : nowrapped\nborderValue : 1\nstates : 0 1 ?\ninitialValue : 0\nneighbors : (0,0) (0,1) (0,-1) (1,0)";
    let rules = "rule : 2 1 { (isUndefined(2) and ? = (1,0)) and even(cellPos(1)) }
                 rule : 0 1 { remainder((0,0), 2) <= (1,0) }
                 rule : 1 1 { even(min(undefCount, 0)) and 0 < (0,0) }";
    assert_eq!(report(clauses, rules).verdicts("rules"), "no no");
}

#[test]
fn parity_agrees_with_the_remainder() {
    let rules = "rule : 0 1 { remainder(trunc(time / 100), 2) = 0 }\nrule : 1 1 { odd(trunc(time / 100)) }";
    assert_eq!(report("", rules).verdicts("rules"), "yes yes");
}

#[test]
fn the_border_is_seen_only_where_it_is() {
    let open = "border : nowrapped";
    assert_eq!(verdicts(open, &["(0,1) != ? or (0,-1) != ?"]), "yes yes");
    assert_eq!(verdicts(open, &["(0,1) != ? or (1,0) != ?"]), "no yes");
    assert_eq!(verdicts(open, &["(0,1) = ?", "cellPos(1) < 5"]), "yes yes");
    assert_eq!(verdicts("border : nowrapped\nborderValue : 0", &["(0,1) = 0", "(0,1) = 1"]), "yes yes");
    assert_eq!(verdicts("dim : (2,6)", &["(1,0) = (-1,0)"]), "yes yes");
}

#[test]
fn time_and_draws_are_free_within_their_ranges() {
    assert_eq!(verdicts("", &["time < 100", "time > 100"]), "no yes");
    assert_eq!(verdicts("", &["random < 1 and uniform(2,3) >= 2 and randInt(3) <= 3"]), "yes yes");
    assert_eq!(verdicts("", &["random < 0.5", "random >= 0.5"]), "no no");
    assert_eq!(verdicts("", &["normal(0,1) < 1000"]), "no yes");
    assert_eq!(verdicts("", &["uniform((0,0), (0,0) + 1) >= (0,0)"]), "yes yes");
}

#[test]
fn a_section_after_else_gets_only_the_cases_that_are_left() {
    let rules =
        "rule : 1 1 { (0,0) = 0 }\nelse : rest\n[rest]\nrule : 0 1 { (0,0) = 1 }\nrule : 0 2 { (0,0) = 0 }";
    let report = report("", rules);
    assert_eq!([report.verdicts("rules"), report.verdicts("rest")], ["yes yes", "yes yes"]);
    assert_eq!(
        report.messages(),
        ["rule 2 never fires: whenever it is true, rule 1 of [rules] is true first"]
    );
}

#[test]
fn a_gap_that_needs_an_overflow_is_unknown() {
    let report =
        report("", "rule : { (0,1) - (0,-1) } 1 { (0,0) > 0 }\nrule : { (0,1) + (0,-1) } 1 { (0,0) <= 0 }");
    assert!(
        matches!(report.sections[0].complete, Verdict::Unknown(reason) if reason.contains("overflow")),
        "{report:?}"
    );
    assert_eq!(report.codes(), [""; 0]);
}

#[test]
fn very_long_rules_are_checked() {
    let tests: Vec<String> = (0..3000).map(|number| format!("(0,0) = {number}")).collect();
    assert_eq!(verdicts("", &[&tests.join(" or ")]), "yes yes");
    assert_eq!(verdicts("", &[&format!("time{} < 0", " + 1".repeat(20_000)), "t"]), "yes yes");
}

#[test]
fn a_cancelled_check_reports_nothing() {
    let (loaded, _) = checked(&text("", "rule : 0 1 { t }"));
    assert!(check(&loaded, &AtomicBool::new(true)).is_none());
}
