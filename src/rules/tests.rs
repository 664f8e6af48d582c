use super::working::{Piece, Reading, Working, work_out};
use super::*;
use crate::testing;

const SPACE: &str =
    "[c] dim : (2,2) neighbors : (0,0) (0,1) neighborPorts : p stateVariables : age localTransition : r [r]";

/// The value of `expression` where (0,0) is 2.5, (0,1) is [1,7], and all else is `?`.
fn value(expression: &str) -> String {
    let model = testing::model(&format!("{SPACE} rule : {{ {expression} }} 0 {{ t }}"));
    let mut situation = model.spaces[0].blank_situation();
    situation.neighbours[0] = vec![2.5.into(), "[1,7]".parse().unwrap()];
    let Ok(Outcome::Fired(firing)) =
        Evaluator::new(&situation, 1e-8).run(&model.spaces[0].rules, SectionId(0))
    else {
        panic!()
    };
    format!("{:.4}", firing.results[0].1).replace(".0000", "")
}

#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_eq!(value(expression), *expected, "{expression}");
    }
}

fn problems(rule: &str) -> Vec<String> {
    testing::load(&format!("{SPACE} rule : {rule}"))
        .diagnostics
        .iter()
        .map(|d| [std::slice::from_ref(&d.message), &d.hints[..]].concat().join(" | "))
        .collect()
}

#[test]
fn every_function_gives_undefined_for_an_undefined_argument() {
    for builtin in BUILTINS
        .iter()
        .filter(|b| matches!(b.meaning, Meaning::Unary(_) | Meaning::Binary(_) | Meaning::Draw(_)))
    {
        for undefined in 0..builtin.arity() {
            let arguments: Vec<_> =
                (0..builtin.arity()).map(|place| if place == undefined { "?" } else { "1" }).collect();
            assert_eq!(
                value(&format!("{}({})", builtin.name(), arguments.join(","))),
                "?",
                "{}",
                builtin.signature
            );
        }
    }
}

#[test]
fn each_inverse_undoes_its_function() {
    for name in ["sin", "cos", "tan", "sec", "cosec", "cotan"]
        .into_iter()
        .flat_map(|name| [name.into(), format!("{name}h")])
    {
        assert_eq!(value(&format!("a{name}({name}(0.5))")), "0.5000", "{name}");
    }
    assert_values(&[("FtoC(KtoF(CtoK(20)))", "20"), ("KtoC(FtoK(212))", "100"), ("degToRad(180) / pi", "1")]);
    assert_values(&[
        ("polarToRect_y(rectToPolar_r(3,4), rectToPolar_angle(3,4))", "4"),
        ("polarToRect_x(2, 0)", "2"),
    ]);
}

#[test]
fn functions_are_undefined_outside_their_domains() {
    for expression in [
        "ln(0)",
        "logn(8,1)",
        "root(-8,3)",
        "power(0,-1)",
        "remainder(1,0)",
        "fact(1.5)",
        "comb(2,3)",
        "1 / 1e-9",
        "cotan(0)",
        "cellPos(2)",
    ] {
        assert_eq!(value(expression), "?", "{expression}");
    }
    assert_values(&[
        ("power(-2,2)", "4"),
        ("power(4,0.5)", "2"),
        ("gcd(0,-6)", "6"),
        ("lcm(0,0)", "0"),
        ("comb(52,5)", "2598960"),
    ]);
    assert_values(&[
        ("fact(1e15) / inf", "1"),
        ("comb(1e15, 5e14) / inf", "1"),
        ("if(isPrime(2) and not isPrime(1), 1, 0)", "1"),
    ]);
}

#[test]
fn tuples_combine_item_by_item_and_count_by_their_first() {
    assert_values(&[
        ("(0,1) * 2 - [1,1]", "[1,13]"),
        ("(0,1)!1", "7"),
        ("(0,1)!2", "?"),
        ("(0,0)!0", "?"),
        ("trueCount", "1"),
    ]);
    assert_values(&[
        ("[1,2] + [1,2,3]", "?"),
        ("abs((0,1))", "?"),
        ("ifu((0,1) = [1,7], 1, 0, 2)", "1"),
        ("ifu((0,1) < 2, 1, 0, 2)", "2"),
    ]);
}

#[test]
fn the_forms_that_papers_use_are_read() {
    assert_values(&[
        ("trunc(0,0)", "2"),
        ("-(0,0)", "-2.5000"),
        ("(0,0)-1", "1.5000"),
        ("1e-3 * 1E3", "1"),
        ("stateCount(?, ~p)", "2"),
        ("max(0,1)", "1"),
    ]);
}

#[test]
fn mistakes_are_named_with_a_way_out() {
    assert_eq!(
        problems("{ trunk(1) } 0 { t }"),
        ["there is no function or constant `trunk` | did you mean `trunc`?"]
    );
    assert_eq!(problems("{ age } 0 { t }"), ["there is no function or constant `age` | write `$age`"]);
    assert_eq!(
        problems("{ $aeg } 0 { t }"),
        ["there is no variable `aeg` | did you mean `age`? | `stateVariables` has `age`"]
    );
    for (rule, hint) in [
        ("{ life(0,1) } 0 { t }", "a rule reads this neighbour as `(0,1)`"),
        ("1 0 { trueCount % 2 = 1 }", "`%` starts a comment"),
        ("1 0 { (0,0) = 0,5 }", "a decimal point"),
    ] {
        assert!(problems(rule)[0].contains(hint), "{:?}", problems(rule));
    }
    assert!(problems("{ (0,0) = 1 } 0 { t }")[0].starts_with("this is a condition, but a value is needed"));
    assert!(problems("{ min(1) } 0 { t }")[0].starts_with("`min` takes two arguments, but has 1"));
    assert!(problems("1 5 preempt_last(1) { t }")[0].starts_with("only an inertial entry can preempt"));
}

#[test]
fn a_rule_is_worked_out_by_brackets_and_macros() {
    let loaded = testing::load_with(
        "#include(m.inc)\n[c] dim : (2,2)  neighbors : (0,0) (0,1)  stateVariables : v  stateValues : 0  localTransition : r
         [r] rule : { ((0,0) + (0,1)) / 2 + 3 * #macro(gain) } { $v := if((0,1) > 9, 0, $v + uniform(1, 1)); } { 10 * $v }
             { (0,0) = 4 and not (0,1) + 1 < 0 }",
        &[("m.inc", "#BeginMacro(gain)\nmax($v, 1)\n#EndMacro\n")],
    );
    let model = testing::sound(loaded);
    let space = &model.spaces[0];
    let situation = Situation {
        neighbours: vec![vec![4.0.into(), 6.0.into()]],
        variables: vec![2.0.into()],
        ..space.blank_situation()
    };
    let worked = work_out(RuleId(0), &space.rules.rules[0], &situation, 1e-8, space.scope(), &model.sources);
    let mut lines = Vec::new();
    worked.effects.iter().chain([&worked.condition]).for_each(|working| outline(working, 0, &mut lines));
    let expected = [
        "$v: 3 | 3",
        " (0,1) > 9: false | (0,1) is <6>",
        " $v + uniform(1, 1): 3 | 2 + 1",
        "  uniform(1, 1): drew 1 | ",
        "value: 14 | 10 / 2 + 3 * 3",
        " ((0,0) + (0,1)): 10 | <4> + <6>",
        " #macro(gain): 3 | max(3, 1)",
        "delay: 20 | 10 * 2",
        "(0,0) = 4 and not (0,1) + 1 < 0: true | ",
        " (0,0) = 4: true | (0,0) is <4>",
        " not (0,1) + 1 < 0: true | ",
        "  (0,1) + 1 < 0: false | ",
        "   (0,1) + 1: 7 | <6> + 1",
    ];
    assert_eq!(lines, expected);
}

/// A line for each part. Links to neighbours stand in angle brackets.
fn outline(working: &Working, depth: usize, lines: &mut Vec<String>) {
    let reading = match &working.reading {
        Reading::Truth(truth) => truth.name().into(),
        Reading::Value(value) => value.to_string(),
        Reading::Drawn(value) => format!("drew {value}"),
    };
    let pieces = working.pieces.iter().map(|piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Value { value, neighbour: Some(_), .. } => format!("<{value}>"),
        Piece::Value { value, .. } => value.to_string(),
    });
    let title = working.name.as_ref().unwrap_or(&working.text);
    lines.push(format!("{}{title}: {reading} | {}", " ".repeat(depth), pieces.collect::<String>()));
    working.parts.iter().for_each(|part| outline(part, depth + 1, lines));
}

#[test]
fn numbers_are_conditions_and_truths_are_numbers() {
    assert_values(&[
        ("ifu(1, 7, 8, 9)", "7"),
        ("ifu((0,0) - 2.5, 7, 8, 9)", "8"),
        ("ifu((0,0), 7, 8, 9)", "9"),
        ("ifu((0,1), 7, 8, 9)", "9"),
        ("ifu(not 2 - 2 and t, 7, 8, 9)", "7"),
        ("t + t + f", "2"),
        ("((0,0) > 2) + 10 * ((0,0) > 3)", "1"),
        ("((0,0) > ?) + 1", "?"),
    ]);
}

#[test]
fn an_offset_may_be_computed_and_must_come_to_a_neighbour_where_it_counts() {
    assert_values(&[
        ("(0,1-1)", "2.5000"),
        ("(0,trunc((0,0)) - 1)!1", "7"),
        ("(0,(0,0) * 0.4)!0", "1"),
        ("if($age != ? and (0,$age) = 1, 1, 5)", "5"),
    ]);
    assert_eq!(problems("{ (0,1/2) } 0 { t }"), ["an offset has whole numbers, but this is (0,0.5)"]);
    assert_eq!(problems("{ (0,0,$age) } 0 { t }"), ["this offset has 3 coordinates, but the space has 2"]);
    assert!(problems("{ (0,1+1) } 0 { t }")[0].starts_with("(0,2) is not in `neighbors`"));

    let model = testing::model(&format!("{SPACE} rule : {{ (0,$age) }} 0 {{ t }}"));
    let space = &model.spaces[0];
    for (age, expected) in [(2.0, "(0,2)"), (0.5, "(0,0.5)"), (f64::NAN, "(0,?)")] {
        let situation = Situation { variables: vec![age.into()], ..space.blank_situation() };
        let outcome = Evaluator::new(&situation, 1e-8).run(&space.rules, SectionId(0));
        assert!(matches!(&outcome, Err(Fault::Stray { offset, .. }) if offset == expected), "{outcome:?}");
    }
}
