//! Small sets of rules made up from a seed, on spaces so small that every neighbourhood can be tried.

use super::random_model::Dice;

/// In a pattern, `E` stands for an expression and `C` for a condition.
pub struct Grammar {
    leaves: &'static [&'static str],
    expressions: &'static [&'static str],
}

#[rustfmt::skip]
pub const FINITE: Grammar = Grammar {
    leaves: &["(0,0)", "(0,1)", "(1,0)", "(0,0)", "(0,1)", "(0,-1)", "0", "1", "2", "1", "?", "trueCount", "stateCount(2)", "undefCount", "cellPos(1)"],
    expressions: &[
        "(E + E)", "(E - E)", "(E * E)", "(E / E)", "remainder(E, 2)", "trunc(E / 2)", "min(E, E)", "abs(E)", "if(C, E, E)",
        "ifu(C, E, E, E)", "statecount(E)", "(-E)", "sqrt(E)", "power(E, E)", "(0,if(C, 1, -1))", "((C and C) + t)",
    ],
};

#[rustfmt::skip]
pub const WILD: Grammar = Grammar {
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
pub const WIRED: Grammar = Grammar {
    leaves: &["(0,0)", "(0,1)", "0", "1", "2", "portValue(thisPort)", "portValue(a)", "portValue(b)", "bagSize(a)", "bagSize(thisPort)"],
    expressions: &["(E + E)", "if(C, E, E)", "bagValue(a, E)", "bagValue(thisPort, E)", "bagValue(b, 0)"],
};

#[rustfmt::skip]
const CONDITIONS: [&str; 21] = [
    "E = E", "E = E", "E = E", "E != E", "E < E", "E > E", "E <= E", "E >= E", "even(E)", "odd(E)", "isInt(E)", "isUndefined(E)", "E",
    "(C and C)", "(C and C)", "(C and C)", "(C or C)", "not (C)", "(C xor C)", "(C imp C)", "(C eqv C)",
];

impl Grammar {
    pub fn write(&self, pattern: &str, depth: usize, dice: &mut Dice) -> String {
        let part = |letter: char| match letter {
            'E' if depth == 0 || dice.below(3) > 0 => dice.pick(self.leaves).to_string(),
            'E' => self.write(dice.pick::<&str>(self.expressions), depth - 1, dice),
            'C' => self.write(
                dice.pick::<&str>(&CONDITIONS[..if depth == 0 { 13 } else { 21 }]),
                depth.saturating_sub(1),
                dice,
            ),
            _ => letter.into(),
        };
        pattern.chars().map(part).collect()
    }

    pub fn model(&self, clauses: &str, results: &[&str], dice: &mut Dice) -> String {
        let section = |name: &str, most: usize, dice: &mut Dice| {
            let count = 1 + dice.below(most);
            let rule = |_| {
                format!(
                    "rule : {} {} {{ {} }}\n",
                    self.write(dice.pick::<&str>(results), 2, dice),
                    *dice.pick(&[1, 1, 1, 2]),
                    self.write("C", 3, dice)
                )
            };
            let rules: String = (0..count).map(rule).collect();
            format!("[{name}]\n{rules}{}", *dice.pick(&["", "", "rule : 0 1 { t }\n"]))
        };
        let shape = *dice.pick(&[
            "dim : (2,3)",
            "dim : (2,2)",
            "dim : (2,4)\nlattice : hexagonal",
            "dim : (2,4)\nlattice : triangular",
        ]);
        let border =
            *dice.pick(&["border : wrapped", "border : wrapped", "border : nowrapped", "borderValue : 1"]);
        let (rest, other) =
            *dice.pick(&[("", ""), ("", ""), ("else : other\n", ""), ("", "zone : other { (0,1)..(1,1) }")]);
        let other_rules = if rest == other { String::new() } else { section("other", 2, dice) };
        format!(
            "[c]\n{shape}\n{border}\n{clauses}\n{other}\nneighbors : (0,0) (0,1) (0,-1) (1,0)\ninitialRowValue : 0 01\n\
             localTransition : rules\n{}{rest}{other_rules}",
            section("rules", 4, dice)
        )
    }
}
