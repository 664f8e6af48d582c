//! Every path, on any number of threads, against the formalism. What the formalism lacks, such as injections and
//! the events of watched cells, is held to the scalar path instead.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::engine::{Event, Injection, Interest, Observer, Options, Path, Simulation};
use crate::formalism::tests::{assert_engine_agrees, random_options};
use crate::model::CellId;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::{self, seeded};
use crate::value::{Moment, Time};

fn rounds_on(run: &Simulation, path: Path) -> u64 {
    run.speed_report(0).rounds.iter().filter(|(used, _)| *used == path).map(|(_, rounds)| rounds).sum()
}

/// Also checks that the path served at least one model in `share`, since the rest would hold if it served none.
fn assert_path_equals_the_formalism(path: Path, cases: u32, share: usize) {
    let was_taken = RefCell::new(Vec::new());
    let mut runner = TestRunner::new(ProptestConfig { max_shrink_iters: 0, ..seeded(cases) });
    let result = runner.run(&any::<u64>(), |seed| {
        let dice = &mut Dice::new(seed);
        let random = RandomModel::new(dice);
        let options = Options { forced_path: Some(path), ..random_options(seed, dice) };
        let run = assert_engine_agrees(&random.text, &random.events, options, 10);
        was_taken.borrow_mut().push(rounds_on(&run, path) > 0);
        Ok(())
    });
    result.unwrap();
    let was_taken = was_taken.into_inner();
    let taken = was_taken.iter().filter(|was_taken| **was_taken).count();
    assert!(taken * share >= was_taken.len(), "only {taken} of {} models took the path", was_taken.len());
}

#[test]
fn sweeps_equal_the_formalism() {
    assert_path_equals_the_formalism(Path::Sweep, 80, 2);
}

#[test]
fn gathering_equals_the_formalism() {
    assert_path_equals_the_formalism(Path::Gather, 60, 2);
}

#[test]
fn branches_equal_the_formalism() {
    assert_path_equals_the_formalism(Path::Branches, 80, 40);
}

/// The events of a round, cell by cell.
struct Witness {
    interest: Interest,
    events: Vec<(Option<CellId>, String)>,
}

impl Observer for Witness {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        let cell = match event {
            Event::Message { .. } => None,
            Event::Evaluated(evaluation) => Some(evaluation.cell),
            Event::Due { cell, .. } | Event::Published { cell, .. } | Event::Scheduled { cell, .. } => {
                Some(cell)
            }
            Event::Preempted { cell, .. } | Event::Spared { cell, .. } => Some(cell),
        };
        self.events.push((cell, format!("{at:?} {event:?}")));
    }
}

fn assert_same_as_scalar(seed: u64) {
    let dice = &mut Dice::new(seed);
    let random = RandomModel::new(dice);
    let model = testing::model(&random.text);
    let cells = model.spaces[0].lattice.cells();
    let options = random_options(seed, dice);
    let cell = |dice: &mut Dice| CellId { space: 0, index: dice.below(cells) };
    let injection = |dice: &mut Dice| Injection {
        time: Time::from_millis(5 * dice.below(8) as u64),
        cell: cell(dice),
        port: 0,
        value: (dice.below(5) as f64).into(),
        delay: Time::from_millis(5 * dice.below(3) as u64),
    };
    let injections: Vec<Injection> = (0..dice.below(3)).map(|_| injection(dice)).collect();
    let [mut fast, mut scalar] =
        [*dice.pick(&[None, Some(Path::Sweep)]), Some(Path::Scalar)].map(|forced_path| {
            let mut run = testing::simulation(
                model.clone(),
                &random.events,
                Options { forced_path, ..options.clone() },
            );
            run.set_injections(injections.clone());
            run
        });
    for round in 0..12 {
        let watched: std::collections::BTreeSet<CellId> = (0..4).map(|_| cell(dice)).collect();
        let interest = match dice.below(12) {
            0 => Interest::Everything,
            1 => Interest::Outputs,
            2..6 => Interest::Cells(watched.into_iter().collect()),
            _ => Interest::Nothing,
        };
        if dice.one_in(4) {
            fast = fast.clone();
        }
        let [seen, wanted] = [&mut fast, &mut scalar].map(|run| {
            let mut witness = Witness { interest: interest.clone(), events: vec![] };
            let result = run.step_round(&mut witness);
            witness.events.sort_by_key(|(cell, _)| *cell);
            let events = witness.events.into_iter().map(|(_, event)| event + "\n").collect::<String>();
            format!("{result:?}\n{:?}\n{events}{}", run.notices(), run.describe())
        });
        if let Some((seen, wanted)) = seen.lines().zip(wanted.lines()).find(|(seen, wanted)| seen != wanted) {
            panic!("round {round}, {options:?}\n{}\n  fast: {seen:.600}\nscalar: {wanted:.600}", random.text);
        }
        if scalar.next_moment().is_none() {
            break;
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn fast_paths_report_and_take_injections_as_the_scalar_path_does(seed: u64) {
        assert_same_as_scalar(seed);
    }
}

/// Runs a busy torus beside the formalism, and says how its rules were compiled and run.
fn how_it_runs(clauses: &str, rules: &str) -> &'static str {
    let digit = |row: usize, column: usize| if (row * 7 + column * column) % 5 < 2 { '1' } else { '0' };
    let digits = |row: usize| (0..24).map(|column| digit(row, column)).collect::<String>();
    let rows: String = (0..24).map(|row| format!("initialRowValue : {row} {}\n", digits(row))).collect();
    let text =
        format!("[c] dim : (24,24) neighbors : moore(1) {clauses} {rows} localTransition : r [r] {rules}");
    let run = assert_engine_agrees(&text, "", Options::default(), 4);
    let report = run.speed_report(0);
    match report.rounds[..] {
        _ if report.cells_left > 0 => "partly scalar",
        [(Path::Sweep, _)] if report.instructions == 0 => "swept as bits",
        [(Path::Sweep, _)] => "swept with reals",
        [(Path::Gather, _)] => "gathered",
        _ => "mixed",
    }
}

#[test]
fn how_a_model_is_spelt_does_not_decide_its_path() {
    let ring = ["(-1,-1)", "(-1,0)", "(-1,1)", "(0,-1)", "(0,1)", "(1,-1)", "(1,0)", "(1,1)"];
    let sum = |suffix: &str| format!("({}{suffix})", ring.join(&format!("{suffix} + ")));
    let life = "rule : 1 10 { trueCount = 3 or ((0,0) = 1 and trueCount = 4) } rule : 0 10 { t }";
    let by_sums =
        format!("rule : 1 10 {{ {0} = 3 or ((0,0) = 1 and {0} = 2) }} rule : 0 10 {{ t }}", sum(""));
    let on_a_port =
        format!("rule : {{ ~p := 1; }} 10 {{ {} = 3 }} rule : {{ ~p := 0; }} 10 {{ t }}", sum("~p"));
    let counter = "rule : { (0,0) + 1 } 10 { (0,0) < 9 } rule : 0 10 { t }";
    let pairs = "rule : { [(0,0), 1] } 10 { time = 0 } rule : { [1 - (0,1)!0, (1,0)!0] } 10 { t }";
    for (clauses, rules) in [
        ("border : wrapped", life),
        ("border : nowrapped delay : inertial", life),
        ("border : nowrapped", &by_sums),
        ("border : wrapped neighborPorts : p", &on_a_port),
        ("", counter),
        ("border : wrapped", pairs),
    ] {
        assert_eq!(how_it_runs(clauses, rules), "swept as bits", "{clauses} {rules}");
    }

    let heat = format!("rule : {{ {} / 9 }} 10 {{ t }}", sum(""));
    let ages = "rule : 1 { $age := $age + 1; } 10 { trueCount = 3 } rule : 0 { $age := 0; } 10 { t }";
    let tuples =
        format!("rule : {{ [(0,0), random] }} 10 {{ time = 0 }} rule : {{ {} / 9 }} 10 {{ t }}", sum(""));
    for (clauses, rules) in [("", &*heat), ("stateVariables : age stateValues : 0", ages), ("", &tuples)] {
        assert_eq!(how_it_runs(&format!("border : wrapped {clauses}"), rules), "swept with reals", "{rules}");
    }
    assert_eq!(how_it_runs("", "rule : { 1 - (0,0) } { 1 + randInt(1) } { t }"), "gathered");
    assert_eq!(how_it_runs("", "rule : { send(y, 1) } 10 { (0,0) = 1 } rule : 1 10 { t }"), "partly scalar");
}

/// Under seeds 0 and 2 the same rules run as machine code, where there is any, and through the interpreter.
#[test]
fn each_instruction_equals_the_formalism_on_awkward_numbers() {
    let start = "if(random < 0.3, randInt(4) - 2, if(random < 0.2, ?, if(random < 0.2, 1e308 * 10 * randomSign, uniform(-3, 3))))";
    let formulas = "-a | abs(a) | sqrt(a) | trunc(a) | truncUpper(a) | round(a + 0.5) | fractional(a) | sin(a) | 3 - a | a - b * a
        | a / b | min(a, b) | max(a, b) | min(1, a) | power(a, b) | if(a = b, 1, a) | if(a < b, b, 7) | if(a > 1, 0.3, b)
        | if(a != 1, a, b) | if(isPrime(a), a, b) | a + cellPos(0) * if(a > 0, 3, if(b > 0, 5, 7)) | uniform(a, b)";
    for (formula, seed) in formulas.split('|').flat_map(|formula| [(formula, 0), (formula, 2)]) {
        let words = formula.split_inclusive(|letter: char| !letter.is_alphabetic());
        let name = |word: &str| match word.trim_end_matches(|letter: char| !letter.is_alphabetic()) {
            "a" => word.replacen('a', "(0,0)", 1),
            "b" => word.replacen('b', "(0,1)", 1),
            _ => word.into(),
        };
        let text = format!(
            "[c] dim : (3,100) border : wrapped neighbors : (0,0) (0,1) localTransition : r
             [r] rule : {{ {start} }} 10 {{ time = 0 }} rule : {{ {} }} 10 {{ t }}",
            words.map(name).collect::<String>()
        );
        let run = assert_engine_agrees(&text, "", Options { seed, ..Options::default() }, 3);
        #[cfg(target_arch = "x86_64")]
        assert_eq!(
            run.speed_report(0).is_native,
            seed == 0 && fearless_simd::Level::new().as_avx2().is_some()
        );
        assert_eq!(run.speed_report(0).cells_left, 0, "{formula}");
    }
}

#[test]
fn dividing_by_a_constant_is_exact() {
    for (seed, divisor) in [3.0, 5.0, 0.1, 25.0, 1.0_f64.next_down(), 7e17, -9.0].into_iter().enumerate() {
        let text = format!(
            "[c] dim : (500) neighbors : (0) localTransition : r [r]
             rule : {{ uniform(-9, 9) * randInt(3) / {divisor:?} }} 10 {{ time < 30 }}
             rule : {{ random * power(10, uniform(-320, 308)) / {divisor:?} }} 10 {{ t }}"
        );
        assert_engine_agrees(
            &text,
            "",
            Options { seed: seed as u64, tolerance: 0.0, ..Options::default() },
            5,
        );
    }
}

#[test]
fn remainders_are_exact_whatever_the_size_of_their_operands() {
    let operand = "(power(10, uniform(-20, 20)) * randomSign)";
    let rules = format!(
        "rule : {{ remainder({operand}, {operand}) }} 10 {{ time = 0 }}
         rule : {{ remainder(randInt(999) * 0.1, 0.1) }} 10 {{ time = 10 }}
         rule : {{ remainder(if(random < 0.2, 1e308 * 10, (0,0)), if(random < 0.5, 1e308 * 10, 0)) }} 10 {{ t }}"
    );
    for seed in 0..3 {
        let text = format!(
            "[c] dim : (300) neighbors : (0) localTransition : r [r] {}",
            rules.replace("(0,0)", "cell(0)")
        );
        assert_engine_agrees(&text, "", Options { seed, tolerance: 0.0, ..Options::default() }, 4);
    }
}

/// The made-up models are too small for tiles of the largest size, which have loops of their own.
#[test]
fn the_largest_tiles_equal_the_formalism() {
    let text = "[c] dim : (33,300) border : wrapped neighbors : (0,0) (-1,-1) (0,1) (1,0) neighborPorts : heat
                localTransition : r
                [r] rule : { ~out := if(random < 0.4, 1, 0); ~heat := random; } 10 { time = 0 }
                rule : { ~out := 1; ~heat := ((-1,-1)~heat + (0,1)~heat + (1,0)~heat) / 3; } 10 { trueCount = 2 }
                rule : 0 10 { t }";
    let run = assert_engine_agrees(text, "", Options { threads: Some(2), ..Options::default() }, 3);
    assert_eq!(rounds_on(&run, Path::Sweep), 3);
}
