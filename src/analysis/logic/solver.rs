//! Answers whether claims can hold together. What it learns from one question serves the next.

use super::encode::Encoding;
use super::search::{Outcome, complete};
use super::{Claim, Narrower, Terms, Valuation};

/// How many SAT models one question may have refuted, and how many it may pass over undecided.
const MOST_MODELS: usize = 120;
const MOST_UNDECIDED: usize = 4;
const MOST_CONFLICTS: i64 = 30_000;
/// A question counts as hard once it has taken this many conflicts, or models.
const FEW_CONFLICTS: i64 = 500;
const FEW_MODELS: usize = 8;

pub enum Answer {
    Found(Valuation),
    /// Proved.
    Never,
    /// The arithmetic defeated the search.
    Undecided,
    OutOfBudget,
}

pub struct Solver {
    pub narrower: Narrower,
    /// Made at the first question, since a SAT solver starts with megabytes.
    encoding: Option<Encoding>,
    hints: Vec<Claim>,
}

impl Solver {
    pub fn new(narrower: Narrower) -> Self {
        Self { narrower, encoding: None, hints: vec![] }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.narrower.terms
    }

    /// Forgets all that followed from the ranges of the leaves.
    pub fn restart(&mut self) {
        self.narrower.restart();
        self.encoding = None;
    }

    /// Tells the solver something that is true of every valuation, but that it would be slow to find out.
    pub fn hint(&mut self, truth: Claim) {
        self.hints.push(truth);
    }

    pub fn ask(&mut self, goal: &[Claim]) -> Answer {
        let Self { narrower, encoding, hints } = self;
        if goal.contains(&Claim::FALSE) {
            return Answer::Never;
        }
        if narrower.budget.is_spent() {
            return Answer::OutOfBudget;
        }
        let encoding = encoding.get_or_insert_with(|| {
            let mut encoding = Encoding::new(narrower.budget.clone());
            for hint in hints {
                let literal = encoding.literal(narrower, *hint);
                encoding.add([literal]);
            }
            encoding
        });
        let mut assumptions: Vec<_> = goal.iter().map(|claim| encoding.literal(narrower, *claim)).collect();
        let mut is_hard = false;
        for models in 0..MOST_MODELS {
            let mut answer = match is_hard {
                true => encoding.solve(&assumptions, MOST_CONFLICTS),
                false if models < FEW_MODELS && assumptions.len() == goal.len() => {
                    encoding.solve(&assumptions, FEW_CONFLICTS)
                }
                false => None,
            };
            if answer.is_none() && !std::mem::replace(&mut is_hard, true) {
                encoding.add_identities(narrower);
                // What was passed over may now be ruled out for good.
                assumptions.truncate(goal.len());
                answer = encoding.solve(&assumptions, MOST_CONFLICTS);
            }
            let undecided = assumptions.len() - goal.len();
            match answer {
                None => return Answer::OutOfBudget,
                Some(false) if undecided == 0 => return Answer::Never,
                Some(true) if undecided < MOST_UNDECIDED => {}
                Some(_) => break,
            }
            narrower.budget.spend(8 * narrower.terms.leaf_count());
            let leaves = (0..narrower.terms.leaf_count()).map(|leaf| encoding.value(narrower, leaf));
            let mut valuation = Valuation::new(leaves.collect());
            let holds = valuation.all_hold(&narrower.terms, goal);
            valuation.charge(&narrower.budget);
            if holds {
                return Answer::Found(valuation);
            }
            let reasons = valuation.reasons(&narrower.terms, goal, |_, claim| encoding.is_true(claim));
            let (claims, switch) = match complete(narrower, &reasons, &mut valuation) {
                Outcome::Found if valuation.all_hold(&narrower.terms, goal) => {
                    return Answer::Found(valuation);
                }
                Outcome::Found => break,
                Outcome::Refuted(claims) => (claims, None),
                // Not known to be impossible, so it is ruled out for this question only.
                Outcome::GaveUp(claims) => (claims, Some(encoding.new_literal())),
            };
            let clause: Vec<_> = claims.into_iter().map(|claim| !encoding.literal(narrower, claim)).collect();
            encoding.add(clause.into_iter().chain(switch.map(|switch| !switch)));
            assumptions.extend(switch);
        }
        Answer::Undecided
    }
}
