//! Atomic models that are written in the language.

use proptest::prelude::*;

use super::{events, start, story};
use crate::engine::{Options, Unobserved};
use crate::testing::random_model::Dice;
use crate::testing::{self, seeded};
use crate::value::Time;

const KINDS: &str = "
[Source] type : atomic in : stop out : out stateVariables : next step period sigma stateValues : 0 1 1000 0
timeAdvance : { $sigma }
output : out { $next } { t }
internal : { $next := $next + $step; $sigma := $period; } { t }
external : { $sigma := inf; } { t }

[Line] type : atomic in : in done out : out stateVariables : wait jobs sigma left stateValues : 0 ? inf ?
timeAdvance : { $sigma }
output : out { item($jobs, 0) } { t }
internal : { $sigma := inf; } { t }
external : { $left := drop($jobs, bagSize(done)); $jobs := append($left, bag(in));
             $sigma := if(length($jobs) = 0, inf, if(bagSize(done) > 0 or length($left) = 0, $wait, remaining)); } { t }

[Worker] type : atomic in : in out : out states : 0=idle 1=busy stateVariables : wait job phase stateValues : 0 ? idle
timeAdvance : { if($phase = busy, $wait, inf) }
output : out { $job } { t }
internal : { $phase := idle; } { t }
external : { $job := bagValue(in, bagSize(in) - 1); $phase := busy; } { t }
";

/// One network of generators, queues and processors: of the built-in kinds, and of `KINDS`.
fn twin_networks(dice: &mut Dice) -> [String; 2] {
    let mut texts = [String::new(), KINDS.to_string()];
    let (mut sources, mut targets, mut links) = (vec!["x".to_string()], Vec::new(), String::new());
    for index in 0..2 + dice.below(5) {
        let (name, millis) = (format!("m{index}"), 125 * (1 + dice.below(4)));
        let (seconds, first) = (millis as f64 / 1000.0, 100 * index);
        let (kinds, inputs, settings): (_, &[&str], _) = match if index == 0 { 0 } else { dice.below(4) } {
            0 => (
                ["Generator", "Source"],
                if dice.one_in(4) { &["stop"] } else { &[] },
                [
                    format!("distribution : constant value : {seconds} initial : {first} increment : 2"),
                    format!("period : {millis} next : {first} step : 2"),
                ],
            ),
            1 => (
                ["CPU", "Worker"],
                &["in"],
                [format!("distribution : constant value : {seconds}"), format!("wait : {millis}")],
            ),
            _ => {
                let wait = Time::from_millis(125 * dice.below(3) as u64 + 125);
                (
                    ["Queue", "Line"],
                    &["in", "in", "done"],
                    ["preparation", "wait"].map(|key| format!("{key} : {wait}")),
                )
            }
        };
        for ((text, kind), settings) in texts.iter_mut().zip(kinds).zip(settings) {
            *text += &format!(
                "[top] components : {name}@{kind} out : {name} link : out@{name} {name}\n[{name}] {settings}\n"
            );
        }
        sources.push(format!("out@{name}"));
        targets.extend(inputs.iter().map(|port| format!("{port}@{name}")));
    }
    for target in targets {
        links += &format!("link : {} {target}\n", dice.pick(&sources));
    }
    texts.map(|text| format!("{text}[top] in : x\n{links}"))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn generator_queue_and_cpu_in_the_language_equal_the_built_in_ones(seed: u64) {
        let dice = &mut Dice::new(seed);
        let texts = twin_networks(dice);
        let inputs: Vec<_> = (0..dice.below(5)).map(|_| (125 * dice.below(20) as u64, "7")).collect();
        let options = Options { serial: dice.one_in(3), ..Options::default() };
        let [built_in, written] = texts.each_ref().map(|text| story(start(text, &events("x", &inputs), options.clone()), 6000));
        prop_assert!(!built_in.is_empty());
        prop_assert_eq!(built_in, written, "{}", texts[1]);
    }
}

/// A model `m` that counts to `$n` every 100 ms, with further clauses.
fn counter(clauses: &str) -> String {
    format!(
        "[m] type : atomic in : x out : y stateVariables : n stateValues : 0\n{clauses}
         timeAdvance : {{ 100 }} output : y {{ $n }} {{ t }} internal : {{ $n := $n + 1; }} {{ t }}"
    )
}

fn outputs(text: &str, inputs: &[(u64, &str)], until: u64) -> String {
    story(start(text, &events("x", inputs), Options::default()), until).join(", ")
}

#[test]
fn input_that_no_rule_takes_leaves_the_clock_running() {
    let text = counter("external : { $n := elapsed + remaining / 1000; } { portValue(x) = 1 }");
    assert_eq!(outputs(&text, &[(30, "0")], 200), "100 y=0, 200 y=1");
    assert_eq!(outputs(&text, &[(30, "0"), (75, "1")], 200), "175 y=75.025");
}

#[test]
fn a_collision_takes_a_true_confluent_or_else_internal_and_then_external() {
    let text = counter(
        "external : { $n := 10 * $n + elapsed; } { t } confluent : { $n := -elapsed; } { portValue(x) = 1 }",
    );
    assert_eq!(outputs(&text, &[(100, "1")], 200), "100 y=0, 200 y=-100");
    assert_eq!(outputs(&text, &[(100, "0")], 200), "100 y=0, 200 y=10");
}

#[test]
fn every_true_output_emits_and_a_message_is_forgotten_after_its_round() {
    let text = counter(
        "in : z output : y { -1 } { $n = 0 } output : y { -2 } { $n = 5 }
         external : { $n := if(isUndefined(portValue(x)), 5, 0); } { t }",
    );
    let inputs = events("x", &[(10, "1")]) + &events("z", &[(150, "1")]);
    assert_eq!(
        story(start(&text, &inputs, Options::default()), 250),
        ["110 y=-1", "110 y=0", "250 y=-2", "250 y=5"]
    );
}

#[test]
fn components_of_one_kind_draw_apart_and_follow_the_seed() {
    let text = "[top] components : a@K b@K out : a b link : y@a a link : y@b b
        [K] type : atomic out : y timeAdvance : { 1 + exponential(100) } output : y { random } { t } internal : { } { t }";
    let under = |seed| story(start(text, "", Options { seed, ..Options::default() }), 2000);
    let values: std::collections::BTreeSet<_> =
        under(1).iter().map(|line| line.split_once('=').unwrap().1.to_string()).collect();
    assert_eq!((values.len(), under(1)), (under(1).len(), under(1)));
    assert_ne!(under(1), under(2));
}

#[test]
fn faults_stop_the_run_and_name_the_model_and_its_state() {
    let failure = |clauses: &str| {
        let mut run = start(
            &format!("[m] type : atomic stateVariables : n stateValues : 2\n{clauses}"),
            "",
            Options::default(),
        );
        let error =
            run.run_until(Time::from_millis(1000), &mut Unobserved).unwrap_err().diagnostic(run.model());
        format!("{} | {}", error.message, error.hints.last().unwrap())
    };
    assert_eq!(
        failure("timeAdvance : 5 internal : { $n := $n - 1; } { $n > 0 }"),
        "`m` is due at 00:00:00:015, but no `internal` of [m] is true | it held $n = 0"
    );
    assert_eq!(
        failure("timeAdvance : { $n } internal : { $n := $n - 3; } { t }"),
        "the time advance of `m` is -1 at 00:00:00:002 | it held $n = -1"
    );
    assert!(
        failure("timeAdvance : { ? } internal : { } { t }")
            .starts_with("the time advance of `m` is ? at 00:00:00:000")
    );
    assert!(
        failure("timeAdvance : 0 internal : { } { t }")
            .ends_with("`m` is due again at once: its time advance is less than 1 ms")
    );
    assert!(
        failure("timeAdvance : 1 internal : { $n := append($n, $n); } { t }")
            .starts_with("`$n` of `m` reaches the limit")
    );
}

#[test]
fn slips_in_an_atomic_section_are_named() {
    for (clauses, message) in [
        ("internal : { $n := portValue(x); } { t }", "only `external` and `confluent` can read messages"),
        ("external : { $n := (0,1); } { t }", "an atomic model is not a cell"),
        ("external : { $n := trueCount; } { t }", "an atomic model is not a cell"),
        ("external : { $n := bagSize(z); } { t }", "there is no port `z`"),
        ("external : { $k := 1; } { t }", "there is no variable `k`"),
        ("external : { $n := elapsd; } { t }", "there is no function or constant `elapsd`"),
        ("external : { $n := send(y, 1); } { t }", "an atomic model does not `send`"),
        ("external : { $n := 1; }", "a condition in braces"),
        ("output : x { 1 } { t }", "there is no port `x`"),
        ("timeAdvance : { remaining }", "`timeAdvance` cannot read this"),
        ("n : { $n }", "a first value cannot read this"),
    ] {
        let loaded = testing::load(&counter(clauses));
        assert!(
            loaded.model.is_none() && loaded.diagnostics[0].message.contains(message),
            "{:?}",
            loaded.diagnostics
        );
    }
}

#[test]
fn each_stand_in_for_an_unknown_kind_runs_on_the_ports_that_its_links_use() {
    let text = "[top] components : m@Box in : x out : y link : x ask@m link : answer@m y\n[m] wait : 20\n";
    let loaded = testing::load(text);
    let run = |fix: &crate::source::Fix| {
        format!(
            "{}: {}",
            fix.label(),
            outputs(&testing::fixed(text, fix), &[(5, "8"), (10, "9"), (10, "4")], 1000)
        )
    };
    assert_eq!(
        loaded.diagnostics[0].fixes.iter().map(run).collect::<Vec<_>>(),
        [
            "Write it as a source on request: 30 y=1",
            "Write it as a timed source: 1000 y=1",
            "Write it as a delay: 25 y=8, 30 y=9, 30 y=4",
            "Write it as a counter: 5 y=1, 10 y=3",
        ]
    );
}
