//! Random rule sets against the evaluator: on every situation where there are few, and else on awkward ones.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::checked;
use crate::analysis::domains::{Domain, value_of};
use crate::analysis::logic::Set;
use crate::analysis::{Holder, Report, Verdict};
use crate::model::{Model, Space};
use crate::random::Key;
use crate::rules::{Evaluator, Outcome, RuleId, Situation, Truth};
use crate::testing::seeded;
use crate::value::{DEFAULT_TOLERANCE, Time, Value};

struct Dice(Key);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.with(1);
        (self.0.bits() % bound as u64) as usize
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}

/// In a pattern, `E` stands for an expression and `C` for a condition.
struct Grammar {
    leaves: &'static [&'static str],
    expressions: &'static [&'static str],
}

#[rustfmt::skip]
const FINITE: Grammar = Grammar {
    leaves: &["(0,0)", "(0,1)", "(1,0)", "(0,0)", "(0,1)", "(0,-1)", "0", "1", "2", "1", "?", "trueCount", "stateCount(2)", "undefCount", "cellPos(1)"],
    expressions: &[
        "(E + E)", "(E - E)", "(E * E)", "(E / E)", "remainder(E, 2)", "trunc(E / 2)", "min(E, E)", "abs(E)", "if(C, E, E)",
        "ifu(C, E, E, E)", "statecount(E)", "(-E)", "sqrt(E)", "power(E, E)",
    ],
};

#[rustfmt::skip]
const WILD: Grammar = Grammar {
    leaves: &[
        "(0,0)", "(0,1)", "(1,0)", "(0,0)", "(0,-1)", "(0,0)~p", "$v", "$v", "0", "1", "0.5", "0.500000005", "0.1", "10", "1e-8", "?",
        "inf", "time", "random", "trueCount", "cellPos(0)", "randInt(3)",
    ],
    expressions: &[
        "(E + E)", "(E - E)", "(E * E)", "(E / E)", "((E + E) / 2)", "remainder(E, 10)", "trunc(E)", "fractional(E)", "max(E, E)",
        "if(C, E, E)", "statecount(E)", "(-E)", "sqrt(E)", "exp(E)", "ln(E)", "sin(E)", "uniform(E, E)", "normal(E, E)",
        "binomial(E, E)", "poisson(E)", "gamma(E, E)", "round(E)", "[E, E]", "((0,0)!1)", "([E, E]!(E))", "cellPos(E)",
    ],
};

#[rustfmt::skip]
const CONDITIONS: [&str; 20] = [
    "E = E", "E = E", "E = E", "E != E", "E < E", "E > E", "E <= E", "E >= E", "even(E)", "odd(E)", "isInt(E)", "isUndefined(E)",
    "(C and C)", "(C and C)", "(C and C)", "(C or C)", "not (C)", "(C xor C)", "(C imp C)", "(C eqv C)",
];

impl Grammar {
    fn write(&self, pattern: &str, depth: usize, dice: &mut Dice) -> String {
        let part = |letter: char| match letter {
            'E' if depth == 0 || dice.below(3) > 0 => dice.pick(self.leaves).to_string(),
            'E' => self.write(dice.pick(self.expressions), depth - 1, dice),
            'C' => self.write(
                dice.pick(&CONDITIONS[..if depth == 0 { 12 } else { 20 }]),
                depth.saturating_sub(1),
                dice,
            ),
            _ => letter.into(),
        };
        pattern.chars().map(part).collect()
    }

    fn model(&self, clauses: &str, results: &[&str], dice: &mut Dice) -> String {
        let section = |name: &str, most: usize, dice: &mut Dice| {
            let count = 1 + dice.below(most);
            let rule = |_| {
                format!(
                    "rule : {} {} {{ {} }}\n",
                    self.write(dice.pick(results), 2, dice),
                    dice.pick(&[1, 1, 1, 2]),
                    self.write("C", 3, dice)
                )
            };
            let rules: String = (0..count).map(rule).collect();
            format!("[{name}]\n{rules}{}", dice.pick(&["", "", "rule : 0 1 { t }\n"]))
        };
        let shape = dice.pick(&[
            "dim : (2,3)",
            "dim : (2,2)",
            "dim : (2,4)\nlattice : hexagonal",
            "dim : (2,4)\nlattice : triangular",
        ]);
        let border =
            dice.pick(&["border : wrapped", "border : wrapped", "border : nowrapped", "borderValue : 1"]);
        let (rest, other) =
            dice.pick(&[("", ""), ("", ""), ("else : other\n", ""), ("", "zone : other { (0,1)..(1,1) }")]);
        let other_rules = if rest == other { String::new() } else { section("other", 2, dice) };
        format!(
            "[c]\n{shape}\n{border}\n{clauses}\n{other}\nneighbors : (0,0) (0,1) (0,-1) (1,0)\ninitialRowValue : 0 01\n\
             localTransition : rules\n{}{rest}{other_rules}",
            section("rules", 4, dice)
        )
    }
}

/// What the evaluator showed over some situations.
#[derive(Default)]
struct Seen {
    /// By section.
    gaps: BTreeSet<usize>,
    clashes: BTreeSet<usize>,
    fired: BTreeSet<RuleId>,
}

impl Seen {
    /// Also checks that the results stay in their domains.
    fn add(
        &mut self,
        model: &Model,
        report: &Report,
        cell: usize,
        situation: &Situation,
    ) -> Result<(), String> {
        let (space, mut evaluator) = (&model.spaces[0], Evaluator::new(situation, DEFAULT_TOLERANCE));
        let (book, entry) = (&space.rules, space.section_of(cell));
        let Ok(Outcome::Fired(fired)) = evaluator.run(book, entry) else {
            self.gaps.extend(
                std::iter::successors(Some(entry), |id| book.section(*id).otherwise).map(|id| id.0 as usize),
            );
            return Ok(());
        };
        self.fired.insert(fired.rule);
        let section = book.rule(fired.rule).section;
        for (id, rule) in
            book.chain(section).filter(|(id, rule)| rule.section == section && !book.is_otherwise(*id))
        {
            if evaluator.test(id, rule) == Ok(Truth::True)
                && !book.agree(&fired, &evaluator.fire(id, rule).unwrap(), situation, DEFAULT_TOLERANCE)
            {
                self.clashes.insert(section.0 as usize);
            }
        }
        let ports = fired
            .results
            .iter()
            .filter(|_| space.states.is_empty())
            .map(|(port, value)| (Holder::Port(*port), value));
        let mut written = ports.chain(fired.variables.iter().map(|value| (Holder::Variable(0), value)));
        match written.find(|(holder, value)| !domain(model, report, cell, *holder).contains(value)) {
            Some(stray) => Err(format!("{stray:?} is outside its domain in {situation:?}")),
            None => Ok(()),
        }
    }

    /// With `is_all`, the report must also find nothing that was not seen.
    fn compare(&self, space: &Space, report: &Report, is_all: bool) -> Result<(), String> {
        for (index, section) in space.rules.sections.iter().enumerate() {
            let own = report.sections.iter().find(|own| own.name == section.name).unwrap();
            for (verdict, is_seen) in [
                (&own.complete, self.gaps.contains(&index)),
                (&own.deterministic, self.clashes.contains(&index)),
            ] {
                let is_right = match verdict {
                    Verdict::Yes => !is_seen,
                    Verdict::No(_) => is_seen || !is_all,
                    Verdict::Unknown(_) => !is_all,
                };
                is_right.then_some(()).ok_or(format!("[{}] is wrongly {}", section.name, own.summary()))?;
            }
        }
        for (id, rule) in
            (0..).map(RuleId).zip(&space.rules.rules).filter(|(id, _)| !space.rules.is_otherwise(*id))
        {
            let mut own = report
                .findings
                .iter()
                .map(|finding| &finding.diagnostic)
                .filter(|finding| finding.span == Some(rule.span));
            let is_called_dead = own.any(|finding| ["unreachable", "ambiguous"].contains(&finding.code));
            if is_called_dead == self.fired.contains(&id) && (is_called_dead || is_all) {
                return Err(format!("{} is misjudged", space.rules.describe(id)));
            }
        }
        Ok(())
    }
}

fn domain<'r>(model: &Model, report: &'r Report, cell: usize, holder: Holder) -> &'r Domain {
    report.domains.of_cell(model, 0, cell, holder).unwrap()
}

/// What `cell` sees if each cell holds `held(cell, port)`.
fn situation(space: &Space, cell: usize, mut held: impl FnMut(usize, usize) -> Value) -> Situation {
    let position = space.lattice.coordinates(cell);
    let mut sees = |port, offset| {
        space.lattice.neighbour(&position, offset).map_or(space.border_value.clone(), |cell| held(cell, port))
    };
    let neighbours = (0..space.ports.len())
        .map(|port| space.neighbours.iter().map(|offset| sees(port, offset)).collect())
        .collect();
    Situation { neighbours, position, ..space.blank_situation() }
}

fn against_every_situation(text: &str) -> Result<(), String> {
    let (loaded, report) = checked(text);
    let (model, mut seen) = (loaded.model.unwrap(), Seen::default());
    let space = &model.spaces[0];
    for cell in 0..space.lattice.cells() {
        let around: BTreeSet<usize> = space.reads.around(cell, &mut vec![]).flatten().collect();
        let choices = around.iter().map(|cell| domain(&model, &report, *cell, Holder::Port(0)).members(5));
        let Some(choices) = choices.collect::<Option<Vec<_>>>() else { return Ok(()) };
        for mut code in 0..choices.iter().map(Vec::len).product() {
            let mut values = vec![Value::Undefined; space.lattice.cells()];
            for (cell, choices) in around.iter().zip(&choices) {
                (values[*cell], code) = (choices[code % choices.len()].clone(), code / choices.len());
            }
            seen.add(&model, &report, cell, &situation(space, cell, |cell, _| values[cell].clone()))?;
        }
    }
    seen.compare(space, &report, true)
}

fn awkward(domain: &Domain, dice: &mut Dice) -> Value {
    let mut part = |set: &Set| {
        let range = set.ranges().get(dice.below(set.ranges().len() + 1));
        let marks = [0.0, 1.0, 0.5, 0.500000005, 0.1, 10.0, 1e-8, 2.0, -1.0, f64::NAN];
        let mark = dice.pick(&marks) + dice.pick(&[0.0, 0.0, 1e-8, -1e-8, 4e-9, -4e-9]);
        let inside = range.map_or(f64::NAN, |range| {
            let along = range.along(dice.below(1000) as f64 / 1000.0);
            dice.pick(&[range.low, range.high, along])
        });
        let offers = [dice.pick(&[mark, mark.next_up(), mark.next_down(), inside, inside]), inside];
        offers.into_iter().find(|offer| set.contains(*offer)).unwrap_or(set.plainest())
    };
    match domain.members(128) {
        Some(members) => dice.pick(&members),
        None => Some(value_of(domain.parts.iter().map(&mut part).collect()))
            .filter(|value| domain.contains(value))
            .unwrap_or(domain.plainest()),
    }
}

fn against_awkward_situations(text: &str, dice: &mut Dice) -> Result<(), String> {
    let (loaded, report) = checked(text);
    let (model, mut seen) = (loaded.model.unwrap(), Seen::default());
    let space = &model.spaces[0];
    for _ in 0..300 {
        let mut column = |holder| -> Vec<Value> {
            (0..space.lattice.cells())
                .map(|cell| awkward(domain(&model, &report, cell, holder), dice))
                .collect()
        };
        let columns = [Holder::Port(0), Holder::Port(1), Holder::Variable(0)].map(&mut column);
        let cell = dice.below(space.lattice.cells());
        let mut situation = situation(space, cell, |cell, port| columns[port][cell].clone());
        (situation.variables[0], situation.key) = (columns[2][cell].clone(), dice.0);
        situation.time = Time::from_millis(dice.pick(&[0, 1, 2, 10, 12345]));
        seen.add(&model, &report, cell, &situation)?;
    }
    seen.compare(space, &report, false)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn small_rule_sets_get_the_verdicts_of_brute_force(seed: u64) {
        let dice = &mut Dice(Key::seed(seed));
        let text = FINITE.model(dice.pick(&["", "", "states : 0 1 2", "states : 0 1 ?"]), &["0", "1", "2", "{ E }"], dice);
        against_every_situation(&text).map_err(|fault| TestCaseError::fail(format!("{fault}\n{text}")))?;
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(25) })]

    #[test]
    fn no_awkward_value_contradicts_a_proof(seed: u64) {
        let dice = &mut Dice(Key::seed(seed));
        let results = ["{ E }", "{ E } { $v := E; }", "{ ~p := E; }", "1"];
        let text = WILD.model("neighborPorts : p\nstateVariables : v\nstateValues : 0.5", &results, dice);
        against_awkward_situations(&text, dice).map_err(|fault| TestCaseError::fail(format!("{fault}\n{text}")))?;
    }
}
