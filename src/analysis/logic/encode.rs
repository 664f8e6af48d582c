//! Claims as clauses.
//!
//! A term that the solver must choose is a ladder of literals "at least this much", with `?` below the lowest rung.
//! Rungs are made only where a claim needs one, so a real that is compared with three thresholds costs three.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::identities::equivalent;
use super::narrow::Sum;
use super::range::{from_ordinal, ordinal};
use super::terms::{ClaimKind, SetId, TermKind};
use super::{Chance, Claim, LeafId, Narrower, Operation, Range, Set, Term};
use crate::analysis::budget::Budget;

/// An operation on more pairs of values than this is left to the search.
const LARGEST_TABLE: f64 = 4200.0;

/// Analysing a conflict takes about as long as this many steps.
const CONFLICT_STEPS: usize = 150;

struct Limits {
    budget: Rc<Budget>,
    conflicts_left: Cell<i64>,
}

impl Callbacks for Limits {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.conflicts_left.set(self.conflicts_left.get() - 1);
            self.budget.spend(CONFLICT_STEPS);
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left.get() <= 0 || self.budget.is_spent()
    }
}

pub struct Encoding {
    sat: batsat::Solver<Limits>,
    truth: Lit,
    claims: FxHashMap<usize, Lit>,
    members: FxHashMap<(Term, SetId), Lit>,
    /// Rungs by the ordinal of their value, which is always one that the term may have.
    ladders: FxHashMap<Term, BTreeMap<i64, Lit>>,
    /// What claims ask of ladders, as opposed to what the definition of another ladder asks.
    asked: Vec<(Term, SetId)>,
    is_defining: bool,
    /// The terms whose equivalents are tied to them, with the sets for which they are.
    tied: FxHashSet<(Term, SetId)>,
}

impl Encoding {
    pub fn new(budget: Rc<Budget>) -> Self {
        let limits = Limits { budget, conflicts_left: Cell::new(0) };
        let mut sat =
            batsat::Solver::new(SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() }, limits);
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        let (claims, members, ladders, asked, tied) = Default::default();
        Self { sat, truth, claims, members, ladders, asked, is_defining: false, tied }
    }

    pub fn new_literal(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.sat.cb().budget.spend(8);
        self.sat.add_clause_reuse(&mut clause.into_iter().collect());
    }

    /// Ties the terms that claims ask about to their equivalents. Few questions are hard enough to repay that.
    pub fn add_identities(&mut self, narrower: &mut Narrower) {
        let mut terms: Vec<Term> = self.asked.iter().map(|(term, _)| *term).collect();
        terms.sort_unstable();
        terms.dedup();
        let mut equivalents = FxHashMap::default();
        self.is_defining = true;
        for (term, set) in self.asked.clone() {
            if self.tied.contains(&(term, set)) || narrower.budget.is_spent() {
                continue;
            }
            narrower.budget.spend(terms.len());
            if let Some(other) =
                *equivalents.entry(term).or_insert_with(|| equivalent(narrower, term, &terms))
            {
                let [ours, theirs] = [term, other].map(|term| self.member(narrower, term, set));
                self.add([!ours, theirs]);
                self.add([ours, !theirs]);
                self.tied.insert((term, set));
            }
        }
        self.is_defining = false;
    }

    /// `None` if it gave up after so many conflicts.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: i64) -> Option<bool> {
        self.sat.cb().conflicts_left.set(conflicts);
        let before = self.sat.num_propagations();
        let answer = self.sat.solve_limited(assumptions);
        self.sat.cb().budget.spend(20 + 2 * (self.sat.num_propagations() - before) as usize);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// In the last model, of a claim that has been encoded.
    pub fn is_true(&self, claim: Claim) -> bool {
        self.sat.value_lit(self.claims[&claim.index()] ^ claim.is_negated()) == lbool::TRUE
    }

    /// The plainest value of a leaf that the last model allows.
    pub fn value(&self, narrower: &mut Narrower, leaf: LeafId) -> f64 {
        let term = narrower.terms.leaf(leaf);
        let (mut low, mut above) = (None, None);
        for (rung, literal) in self.ladders.get(&term).into_iter().flatten() {
            if self.sat.value_lit(*literal) != lbool::TRUE {
                above = Some(from_ordinal(*rung));
                break;
            }
            low = Some(from_ordinal(*rung));
        }
        let allowed = Range { low: low.unwrap_or(f64::NEG_INFINITY), ..Range::ALL };
        let allowed = above.map_or(Some(allowed), |above| allowed.below(above));
        let range = narrower.terms.range(leaf);
        Set::new(allowed.into_iter().flat_map(|allowed| range.within(allowed)), Chance::Never).plainest()
    }

    pub fn literal(&mut self, narrower: &mut Narrower, claim: Claim) -> Lit {
        if let Some(known) = self.claims.get(&claim.index()) {
            return *known ^ claim.is_negated();
        }
        let literal = match narrower.terms.claim_kind(claim).clone() {
            ClaimKind::Within(term, set) => self.member(narrower, term, set),
            ClaimKind::All(parts) => {
                let parts = parts.iter().map(|part| self.literal(narrower, *part)).collect();
                self.and(parts)
            }
        };
        self.claims.insert(claim.index(), literal);
        literal ^ claim.is_negated()
    }

    fn and(&mut self, mut parts: Vec<Lit>) -> Lit {
        parts.retain(|part| *part != self.truth);
        match parts[..] {
            _ if parts.contains(&!self.truth) => !self.truth,
            [] => self.truth,
            [only] => only,
            _ => {
                let all = self.new_literal();
                parts.iter().for_each(|part| self.add([!all, *part]));
                self.add(parts.iter().map(|part| !*part).chain([all]));
                all
            }
        }
    }

    fn or(&mut self, parts: Vec<Lit>) -> Lit {
        !self.and(parts.into_iter().map(|part| !part).collect())
    }

    fn member_of(&mut self, narrower: &mut Narrower, term: Term, set: Set) -> Lit {
        let set = narrower.terms.intern(set);
        self.member(narrower, term, set)
    }

    fn member(&mut self, narrower: &mut Narrower, term: Term, set: SetId) -> Lit {
        let base = narrower.base(term);
        let [inside, outside] =
            [Sum::Meet(base, set), Sum::Minus(base, set)].map(|sum| narrower.work_out(sum));
        if narrower.is_empty(inside) || narrower.is_empty(outside) {
            return self.truth ^ narrower.is_empty(inside);
        }
        if let Some(known) = self.members.get(&(term, inside)) {
            return *known;
        }
        let literal = match narrower.terms.kind(term) {
            TermKind::Choose(condition, then, otherwise) => {
                let condition = self.literal(narrower, condition);
                let cases = [(condition, then), (!condition, otherwise)].map(|(condition, branch)| {
                    let member = self.member(narrower, branch, inside);
                    self.and(vec![condition, member])
                });
                self.or(cases.into())
            }
            _ => match passed_down(narrower, term, [inside, outside]) {
                Some((argument, set)) => self.member(narrower, argument, set),
                None => self.on_ladder(narrower, term, inside),
            },
        };
        self.members.insert((term, inside), literal);
        literal
    }

    fn on_ladder(&mut self, narrower: &mut Narrower, term: Term, set: SetId) -> Lit {
        /// The longest run of whole numbers that is picked out of reals one by one.
        const LONGEST_RUN: f64 = 64.0;
        self.asked.extend((!self.is_defining).then_some((term, set)));
        let base = narrower.base(term);
        let (base, set) = (narrower.terms.set(base).clone(), narrower.terms.set(set).clone());
        if let Entry::Vacant(ladder) = self.ladders.entry(term) {
            ladder.insert(BTreeMap::new());
            let was_defining = std::mem::replace(&mut self.is_defining, true);
            self.define(narrower, term, &base);
            self.is_defining = was_defining;
        }
        let mut cases = Vec::new();
        if set.may_be_undefined() {
            cases.push(!self.at_least(term, &base, f64::NEG_INFINITY));
        }
        for range in set.ranges() {
            let is_sieve = range.whole && base.within(Range { whole: false, ..*range }).any(|own| !own.whole);
            let runs: Vec<Range> = match is_sieve && range.count() <= LONGEST_RUN {
                true => range.members().map(Range::point).collect(),
                false => vec![*range],
            };
            for run in runs {
                let mut parts = vec![self.at_least(term, &base, run.low), !self.above(term, &base, run.high)];
                if is_sieve && !run.is_point() {
                    let fraction = narrower.terms.by(Operation::REMAINDER, term, 1.0);
                    // Straight to the ladder, since passing this down could ask for the same run again.
                    let none = narrower.terms.intern(Set::of([0.0, f64::NAN]));
                    parts.push(self.on_ladder(narrower, fraction, none));
                }
                cases.push(self.and(parts));
            }
        }
        self.or(cases)
    }

    fn above(&mut self, term: Term, base: &Set, number: f64) -> Lit {
        if number == f64::INFINITY { !self.truth } else { self.at_least(term, base, number.next_up()) }
    }

    fn at_least(&mut self, term: Term, base: &Set, number: f64) -> Lit {
        let Some(least) = base.least_from(number) else { return !self.truth };
        if least == base.ranges()[0].low && !base.may_be_undefined() {
            return self.truth;
        }
        let (ladder, rung) = (&self.ladders[&term], ordinal(least));
        if let Some(known) = ladder.get(&rung) {
            return *known;
        }
        let lower = ladder.range(..rung).next_back().map_or(self.truth, |(_, literal)| *literal);
        let higher = ladder.range(rung..).next().map_or(!self.truth, |(_, literal)| *literal);
        let literal = self.new_literal();
        self.add([!literal, lower]);
        self.add([!higher, literal]);
        self.ladders.entry(term).or_default().insert(rung, literal);
        literal
    }

    /// Ties the ladder of an operation to its arguments: exactly if they have few values, else only as to `?`.
    fn define(&mut self, narrower: &mut Narrower, term: Term, base: &Set) {
        let TermKind::Apply(operation, a, b) = narrower.terms.kind(term) else { return };
        let [xs, ys] =
            [a, b].map(|argument| narrower.base(argument)).map(|set| narrower.terms.set(set).clone());
        let defined = self.at_least(term, base, f64::NEG_INFINITY);
        let undefined = [a, b].map(|argument| self.member_of(narrower, argument, Set::of([f64::NAN])));
        undefined.iter().for_each(|undefined| self.add([!*undefined, !defined]));
        let [finite_xs, finite_ys] =
            [&xs, &ys].map(|set| Set::new(set.ranges().iter().copied(), Chance::Never));
        let is_total = !operation.results(&finite_xs, &finite_ys).0.may_be_undefined();
        if is_total {
            self.add([undefined[0], undefined[1], defined]);
        }
        let size = xs.count() * ys.count() * operation.cost() as f64;
        if size.is_nan() || size > LARGEST_TABLE || narrower.budget.is_spent() {
            return;
        }
        // For a sum, "at least this and at least that" propagates far better than a clause for each pair.
        let is_sum = is_total && matches!(operation, Operation::ADD | Operation::SUBTRACT);
        let mut rows = |argument: Term, set: &Set, falls: bool| -> Vec<(f64, [Lit; 2])> {
            let row = |x: f64| {
                let mut sides =
                    if is_sum { [(x, f64::INFINITY), (f64::NEG_INFINITY, x)] } else { [(x, x); 2] };
                sides.rotate_left(usize::from(falls));
                (x, sides.map(|(low, high)| self.member_of(narrower, argument, Set::reals(low, high))))
            };
            set.numbers().map(row).collect()
        };
        let (left, right) = (rows(a, &xs, false), rows(b, &ys, operation == Operation::SUBTRACT));
        for (x, [x_raises, x_lowers]) in left {
            for &(y, [y_raises, y_lowers]) in &right {
                let result = operation.apply(x, y);
                let [floor, ceiling] = match result.is_nan() {
                    true => [!defined; 2],
                    false => [self.at_least(term, base, result), !self.above(term, base, result)],
                };
                self.add([!x_raises, !y_raises, floor]);
                self.add([!x_lowers, !y_lowers, ceiling]);
            }
        }
    }
}

/// For a function of one unknown, the claim about that argument that is equivalent, if there is one.
fn passed_down(narrower: &mut Narrower, term: Term, sides: [SetId; 2]) -> Option<(Term, SetId)> {
    let TermKind::Apply(operation, a, b) = narrower.terms.kind(term) else { return None };
    let (x, y) = (narrower.base(a), narrower.base(b));
    let is_first = narrower.terms.set(y).single().is_some();
    let (argument, own, other) = if is_first { (a, x, y) } else { (b, y, x) };
    narrower.terms.set(other).single()?;
    let [inside, outside] =
        sides.map(|target| narrower.work_out(Sum::Arguments { operation, own, is_first, other, target }));
    // Each errs on the large side, so if they share nothing both are exact.
    let shared = narrower.work_out(Sum::Meet(inside, outside));
    narrower.is_empty(shared).then_some((argument, inside))
}
