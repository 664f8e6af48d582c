//! The rules of a section as jumps from one test of a neighbour to the next.

use crate::engine::kernels::compile::{Dependence, dependence};
use crate::model::Space;
use crate::rules::{
    Comparison, Cond, CondKind, Connective, Expr, ExprKind, Node, Predicate, RuleId, SectionId, Truth,
};
use crate::rules::{DelayKind, Evaluator, Situation, arithmetic, compare};
use crate::value::{Time, equal_within};

const MOST_TESTS: usize = 4096;
/// Up to this many questions, asking them all beats waiting for each answer to choose the next.
const MOST_ASKED_TOGETHER: usize = if cfg!(test) { 3 } else { 12 };

/// Whether a neighbour lies from `low` to `high`. `?` does not.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Question {
    neighbour: usize,
    low: f64,
    high: f64,
}

impl Question {
    #[inline(always)]
    fn holds_for(&self, value: f64) -> bool {
        (self.low <= value) & (value <= self.high)
    }
}

/// The numbers for which `holds`, a comparison with `constant`, differs from what it gives for `?`.
/// Under every comparison they lie together.
fn interval(constant: f64, tolerance: f64, holds: impl Fn(f64) -> bool) -> (f64, f64) {
    let mut edges = vec![f64::NEG_INFINITY, f64::INFINITY];
    for end in [f64::NEG_INFINITY, constant, f64::INFINITY] {
        let edge = last_towards(constant, end, |x| equal_within(x, constant, tolerance));
        edges.extend([edge.next_down(), edge, edge.next_up()]);
    }
    edges.retain(|x| holds(*x) != holds(f64::NAN));
    (
        edges.iter().copied().fold(f64::INFINITY, f64::min),
        edges.iter().copied().fold(f64::NEG_INFINITY, f64::max),
    )
}

/// The last float from `start` towards `end` that passes `test`, which `start` does.
fn last_towards(start: f64, end: f64, test: impl Fn(f64) -> bool) -> f64 {
    // Turns the bits of floats into integers in the same order, and back.
    let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let [mut passes, mut fails] = [start, end].map(|x| flip(x.to_bits() as i64));
    let float = |place: i64| f64::from_bits(flip(place) as u64);
    while passes.abs_diff(fails) > 1 {
        let middle = passes.midpoint(fails);
        if test(float(middle)) {
            passes = middle;
        } else {
            fails = middle;
        }
    }
    float(passes)
}

fn constant_delay(delay: &Expr, tolerance: f64) -> Option<Time> {
    if dependence(Node::Expr(delay)) != Dependence::Nothing {
        return None;
    }
    Time::from_delay(Evaluator::new(&Situation::default(), tolerance).value(delay).number())
}

/// Where a jump leads. Tests count up from 0, and each leads only to earlier ones. Leaves count down from the
/// largest number.
type Target = u32;

#[derive(Clone, Copy, Debug)]
struct Test {
    question: Question,
    /// After no, and after yes.
    next: [Target; 2],
}

impl Test {
    #[inline(always)]
    fn after(&self, value: f64) -> Target {
        self.next[usize::from(self.question.holds_for(value))]
    }
}

#[derive(Clone, Debug)]
enum Formula {
    Constant(f64),
    Own,
    Other(Expr),
}

#[derive(Clone, Debug)]
pub struct Leaf {
    pub rule: RuleId,
    pub kind: DelayKind,
    pub delay: Time,
    result: Formula,
}

#[derive(Clone, Debug)]
pub struct Tree {
    tests: Vec<Test>,
    /// Any target past these means that no rule is true.
    leaves: Vec<Leaf>,
    start: Target,
    /// If the tests ask few different questions: those, and where each set of answers leads. Else both are empty.
    questions: Vec<Question>,
    by_answers: Vec<Target>,
    /// Which neighbour is the cell itself, if any is.
    own: Option<usize>,
    tolerance: f64,
}

impl Tree {
    /// `None` if a rule has another form than this path serves.
    pub fn compile(space: &Space, section: SectionId, tolerance: f64) -> Option<Self> {
        let mut rules = Vec::new();
        for (id, rule) in space.rules.chain(section) {
            if rule.has_effects || rule.results.len() != 1 {
                return None;
            }
            rules.push((id, rule, constant_delay(rule.delay.as_ref()?, tolerance)?));
            if matches!(rule.condition.kind, CondKind::Constant(Truth::True)) {
                break;
            }
        }
        let own = space.neighbours.iter().position(|offset| offset.is_origin());
        let start = Target::MAX - rules.len() as Target;
        let mut tree = Self {
            tests: vec![],
            leaves: vec![],
            start,
            questions: vec![],
            by_answers: vec![],
            own,
            tolerance,
        };
        // Built from the last rule up, so that each knows where to go when it does not hold.
        for (id, rule, delay) in rules.into_iter().rev() {
            let is_plain = |kind: &ExprKind| {
                matches!(kind, ExprKind::Constant(_) | ExprKind::Neighbour { .. } | ExprKind::Arithmetic(..))
            };
            let (_, result) = &rule.results[0];
            if Node::Expr(result).contains(|kind| !is_plain(kind)) {
                return None;
            }
            let result = match result.kind {
                ExprKind::Constant(number) => Formula::Constant(number),
                ExprKind::Neighbour { neighbour, .. } if own == Some(neighbour) => Formula::Own,
                _ => Formula::Other(result.clone()),
            };
            let leaf = Target::MAX - tree.leaves.len() as Target;
            tree.leaves.push(Leaf { rule: id, kind: rule.kind, delay, result });
            tree.start = tree.jump(&rule.condition, Truth::True, [tree.start, leaf])?;
        }
        tree.skip_known_answers();
        tree.tabulate();
        Some(tree)
    }

    /// The way to `next[1]` if `cond` is `wanted`, which is true or false, and otherwise to `next[0]`.
    fn jump(&mut self, cond: &Cond, wanted: Truth, next: [Target; 2]) -> Option<Target> {
        let (comparison, neighbour, constant, is_swapped) = match &cond.kind {
            CondKind::Constant(truth) => return Some(next[usize::from(*truth == wanted)]),
            CondKind::Not(inner) => return self.jump(inner, !wanted, next),
            CondKind::Logic(first, rest) => {
                let mut next = next;
                for (connective, operand) in rest.iter().rev() {
                    let needs_both = match connective {
                        Connective::And => wanted == Truth::True,
                        Connective::Or => wanted == Truth::False,
                        _ => return None,
                    };
                    next[usize::from(needs_both)] = self.jump(operand, wanted, next)?;
                }
                return self.jump(first, wanted, next);
            }
            CondKind::Test(Predicate::IsUndefined, argument) => {
                (Comparison::Equal, &argument.kind, &ExprKind::Constant(f64::NAN), false)
            }
            CondKind::Compare(comparison, sides) => match &sides[0].kind {
                constant @ ExprKind::Constant(_) => (*comparison, &sides[1].kind, constant, true),
                other => (*comparison, other, &sides[1].kind, false),
            },
            CondKind::Test(..) | CondKind::Number(_) => return None,
        };
        let (&ExprKind::Neighbour { neighbour, .. }, &ExprKind::Constant(constant)) = (neighbour, constant)
        else {
            return None;
        };
        let holds = |x: f64| {
            let (left, right) = if is_swapped { (constant, x) } else { (x, constant) };
            compare(comparison, left, right, self.tolerance) == wanted
        };
        let (low, high) = interval(constant, self.tolerance, holds);
        let next = if holds(f64::NAN) { [next[1], next[0]] } else { next };
        self.tests.push(Test { question: Question { neighbour, low, high }, next });
        (self.tests.len() <= MOST_TESTS).then_some(self.tests.len() as Target - 1)
    }

    /// Rules often share their first tests. This leads each jump past those that every way to it has answered.
    fn skip_known_answers(&mut self) {
        const MOST_REMEMBERED: usize = 8;
        let mut known: Vec<Option<Vec<(Question, usize)>>> = vec![None; self.tests.len()];
        for index in (0..self.tests.len()).rev() {
            let before = match known[index].take() {
                Some(answers) => answers,
                None if index as Target == self.start => vec![],
                None => continue,
            };
            for answer in 0..2 {
                let Test { question, next } = self.tests[index];
                let answers: Vec<_> =
                    before.iter().copied().take(MOST_REMEMBERED).chain([(question, answer)]).collect();
                let mut target = next[answer];
                while let Some(test) = self.tests.get(target as usize)
                    && let Some((_, answer)) = answers.iter().find(|(question, _)| *question == test.question)
                {
                    target = test.next[*answer];
                }
                self.tests[index].next[answer] = target;
                if let Some(shared) = known.get_mut(target as usize) {
                    shared.get_or_insert_with(|| answers.clone()).retain(|known| answers.contains(known));
                }
            }
        }
    }

    /// Bit k of an index into `by_answers` is the answer to question k.
    fn tabulate(&mut self) {
        let mut questions: Vec<Question> = Vec::new();
        let mut asked_by_test = Vec::new();
        for test in &self.tests {
            let known = questions.iter().position(|question| *question == test.question);
            asked_by_test.push(known.unwrap_or(questions.len()));
            if known.is_none() {
                questions.push(test.question);
            }
            if questions.len() > MOST_ASKED_TOGETHER {
                return;
            }
        }
        for answers in 0..1_usize << questions.len() {
            let mut target = self.start;
            while let Some(test) = self.tests.get(target as usize) {
                target = test.next[answers >> asked_by_test[target as usize] & 1];
            }
            self.by_answers.push(target);
        }
        self.questions = questions;
    }

    #[inline(always)]
    fn after_own_tests(&self, own: f64) -> Target {
        let mut target = self.start;
        while let Some(test) = self.tests.get(target as usize)
            && Some(test.question.neighbour) == self.own
        {
            target = test.after(own);
        }
        target
    }

    /// The rule that fires, and its result, if they follow from the cell's own value alone.
    pub fn decided_by_own_value(&self, own: f64) -> Option<(&Leaf, f64)> {
        let leaf = self.leaves.get((Target::MAX - self.after_own_tests(own)) as usize)?;
        match leaf.result {
            Formula::Constant(number) => Some((leaf, number)),
            Formula::Own => Some((leaf, own)),
            Formula::Other(_) => None,
        }
    }

    /// The rule that fires, and its result, for a cell that holds `own`.
    /// Many cells need no more than that; for the others, `look_around` gives a way to read their neighbours.
    #[inline(always)]
    pub fn run<Read: Fn(usize) -> f64>(
        &self,
        own: f64,
        look_around: impl Fn() -> Read,
    ) -> Option<(&Leaf, f64)> {
        let test = |target: Target| self.tests.get(target as usize);
        let mut target = self.after_own_tests(own);
        if test(target).is_some() {
            let read = look_around();
            if !self.questions.is_empty() {
                let answer = |question: &Question| usize::from(question.holds_for(read(question.neighbour)));
                target = self.by_answers
                    [self.questions.iter().rev().fold(0, |answers, next| answers << 1 | answer(next))];
            }
            while let Some(test) = test(target) {
                target = test.after(read(test.question.neighbour));
            }
        }
        let leaf = self.leaves.get((Target::MAX - target) as usize)?;
        let result = match &leaf.result {
            Formula::Constant(number) => *number,
            Formula::Own => own,
            Formula::Other(expr) => self.value(expr, &look_around()),
        };
        Some((leaf, result))
    }

    #[inline(always)]
    fn value(&self, expr: &Expr, read: &impl Fn(usize) -> f64) -> f64 {
        match &expr.kind {
            ExprKind::Constant(number) => *number,
            ExprKind::Neighbour { neighbour, .. } => read(*neighbour),
            other => self.calculate(other, read),
        }
    }

    fn calculate(&self, kind: &ExprKind, read: &impl Fn(usize) -> f64) -> f64 {
        let ExprKind::Arithmetic(first, rest) = kind else {
            unreachable!("`compile` lets nothing else through")
        };
        rest.iter().fold(self.value(first, read), |left, (operator, right)| {
            arithmetic(*operator, left, self.value(right, read), self.tolerance)
        })
    }
}
