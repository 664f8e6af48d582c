//! The scalar evaluator. It explains rules, confirms witnesses, and is what every fast path must equal.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Among, Fold, SectionId, Situation, Truth, arithmetic, compare};
use super::{Comparison, Cond, CondKind, Connective, Expr, ExprKind, Predicate, Rule, RuleBook, RuleId};
use crate::source::Span;
use crate::value::{Coordinates, Time, Value, equal_within};

/// What a rule gives when it fires.
#[derive(Clone, Debug, PartialEq)]
pub struct Firing {
    pub rule: RuleId,
    /// `None` for `silent`.
    pub delay: Option<Time>,
    /// By port, in the order of ports, each at most once.
    pub results: SmallVec<[(usize, Value); 1]>,
    /// Every variable afterwards, or nothing if the rule assigns none.
    pub variables: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Fired(Firing),
    /// `excused` if a condition was undefined or drew a random number: the cell then keeps its value.
    NoRule {
        excused: bool,
    },
}

/// What stops a run inside a rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// The offset is text, since a computed one may be `(0,?)`.
    Stray {
        rule: RuleId,
        span: Span,
        offset: String,
    },
    BadDelay {
        rule: RuleId,
        span: Span,
        delay: Value,
    },
}

/// What each part of a rule came to. A part is known by its address, since two may share their text.
#[derive(Debug, Default)]
pub struct Readings {
    values: FxHashMap<*const Expr, Value>,
    truths: FxHashMap<*const Cond, Truth>,
    /// For each sum on a graph, what its term came to for each neighbour.
    terms: FxHashMap<*const Expr, Vec<Readings>>,
}

#[cfg(any(test, feature = "studio"))]
impl Readings {
    /// `None` if it was not evaluated.
    pub fn value(&self, expr: &Expr) -> Option<&Value> {
        self.values.get(&std::ptr::from_ref(expr))
    }

    pub fn terms(&self, term: &Expr) -> &[Self] {
        self.terms.get(&std::ptr::from_ref(term)).map_or(&[], Vec::as_slice)
    }

    pub fn truth(&self, cond: &Cond) -> Option<Truth> {
        self.truths.get(&std::ptr::from_ref(cond)).copied()
    }
}

pub struct Evaluator<'a> {
    situation: &'a Situation,
    tolerance: f64,
    /// The variables while a rule's assignments are in force.
    assigned: Vec<Value>,
    /// Whether to evaluate even the parts that cannot change the result.
    eager: bool,
    stray: Option<(Span, String)>,
    /// Whether the part in hand cannot change the result. A computed offset may then miss the neighbourhood.
    is_idle: bool,
    /// Inside a sum on a graph, the place of the neighbour in hand.
    heard: Option<usize>,
    readings: Option<Box<Readings>>,
    /// Each `send` evaluated so far, by cell output.
    pub sends: Vec<(usize, Value)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(situation: &'a Situation, tolerance: f64) -> Self {
        Self {
            situation,
            tolerance,
            assigned: vec![],
            eager: false,
            stray: None,
            is_idle: false,
            heard: None,
            readings: None,
            sends: vec![],
        }
    }

    /// Fires the first true rule of `section`.
    pub fn run(&mut self, book: &RuleBook, section: SectionId) -> Result<Outcome, Fault> {
        let mut excused = false;
        for (id, rule) in book.chain(section) {
            match self.test(id, rule)? {
                Truth::True => return self.fire(id, rule).map(Outcome::Fired),
                truth => excused |= truth == Truth::Undefined || rule.condition_draws,
            }
        }
        Ok(Outcome::NoRule { excused })
    }

    /// The truth of one rule's condition.
    pub fn test(&mut self, id: RuleId, rule: &Rule) -> Result<Truth, Fault> {
        self.eager = rule.has_effects;
        let truth = self.truth(&rule.condition);
        self.check_strays(id).map(|()| truth)
    }

    /// Works out one rule's delay, then its variables, then its values, whatever its condition.
    pub fn fire(&mut self, id: RuleId, rule: &Rule) -> Result<Firing, Fault> {
        self.eager = rule.has_effects || self.readings.is_some();
        let delay = rule.delay.as_ref().map(|delay| (delay.span, self.value(delay)));
        if !rule.assignments.is_empty() {
            self.assigned.clone_from(&self.situation.variables);
        }
        for (variable, expr) in &rule.assignments {
            self.assigned[*variable] = self.value(expr);
        }
        let mut results: SmallVec<[(usize, Value); 1]> = SmallVec::new();
        for (port, expr) in &rule.results {
            let value = self.value(expr);
            let Some(port) = *port else { continue };
            match results.binary_search_by_key(&port, |(port, _)| *port) {
                Ok(at) => results[at].1 = value,
                Err(at) => results.insert(at, (port, value)),
            }
        }
        let variables = std::mem::take(&mut self.assigned);
        self.check_strays(id)?;
        let delay = delay.map(|(span, delay)| {
            Time::from_delay(scalar(&delay)).ok_or(Fault::BadDelay { rule: id, span, delay })
        });
        Ok(Firing { rule: id, delay: delay.transpose()?, results, variables })
    }

    /// Evaluates every part of the rule, whatever its condition comes to.
    #[cfg(any(test, feature = "studio"))]
    pub fn readings(&mut self, id: RuleId, rule: &Rule) -> Readings {
        (self.eager, self.readings) = (true, Some(Box::default()));
        self.truth(&rule.condition);
        _ = self.fire(id, rule);
        self.readings.take().map(|readings| *readings).unwrap_or_default()
    }

    /// Evaluates every part of a formula.
    #[cfg(any(test, feature = "studio"))]
    pub fn readings_of(&mut self, expr: &Expr) -> Readings {
        (self.eager, self.readings) = (true, Some(Box::default()));
        self.value(expr);
        self.readings.take().map(|readings| *readings).unwrap_or_default()
    }

    fn check_strays(&mut self, rule: RuleId) -> Result<(), Fault> {
        self.stray.take().map_or(Ok(()), |(span, offset)| Err(Fault::Stray { rule, span, offset }))
    }

    pub fn truth(&mut self, cond: &Cond) -> Truth {
        let truth = self.decide(cond);
        if let Some(readings) = &mut self.readings {
            readings.truths.insert(cond, truth);
        }
        truth
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        if self.readings.is_none() {
            return self.compute(expr);
        }
        let value = self.compute(expr);
        self.readings.iter_mut().for_each(|readings| _ = readings.values.insert(expr, value.clone()));
        value
    }

    fn number(&mut self, expr: &Expr) -> f64 {
        scalar(&self.value(expr))
    }

    fn idly(&mut self, evaluate: impl FnOnce(&mut Self)) {
        let was_idle = std::mem::replace(&mut self.is_idle, true);
        evaluate(self);
        self.is_idle = was_idle;
    }

    fn decide(&mut self, cond: &Cond) -> Truth {
        match &cond.kind {
            CondKind::Constant(truth) => *truth,
            CondKind::Not(inner) => !self.truth(inner),
            CondKind::Logic(first, rest) => {
                let mut truth = self.truth(first);
                for (connective, operand) in rest {
                    let settled = matches!(
                        (connective, truth),
                        (Connective::And, Truth::False) | (Connective::Or, Truth::True)
                    );
                    if !settled {
                        truth = truth.join(*connective, self.truth(operand));
                    } else if self.eager {
                        self.idly(|this| _ = this.truth(operand));
                    }
                }
                truth
            }
            CondKind::Compare(comparison, sides) => {
                let (a, b) = (self.value(&sides[0]), self.value(&sides[1]));
                if !a.is_tuple() && !b.is_tuple() {
                    return compare(*comparison, a.number(), b.number(), self.tolerance);
                }
                match (comparison, a.equals(&b, self.tolerance)) {
                    (Comparison::Equal, equal) => equal.into(),
                    (Comparison::NotEqual, equal) => (!equal).into(),
                    (Comparison::LessOrEqual | Comparison::GreaterOrEqual, true) => Truth::True,
                    _ => Truth::Undefined,
                }
            }
            CondKind::Test(Predicate::IsUndefined, argument) => {
                matches!(self.value(argument), Value::Undefined).into()
            }
            CondKind::Test(predicate, argument) => predicate.holds(self.number(argument)).into(),
            CondKind::Number(argument) => Truth::of_number(self.number(argument), self.tolerance),
        }
    }

    fn compute(&mut self, expr: &Expr) -> Value {
        let (situation, tolerance) = (self.situation, self.tolerance);
        match &expr.kind {
            ExprKind::Constant(number) => (*number).into(),
            ExprKind::Neighbour { neighbour, port } => situation.neighbours[*port][*neighbour].clone(),
            ExprKind::Variable(index) => {
                self.assigned.get(*index).unwrap_or(&situation.variables[*index]).clone()
            }
            ExprKind::Count { value, port } => {
                let wanted = self.value(value).number();
                let holding = situation.neighbours[*port]
                    .iter()
                    .filter(|held| equal_within(held.number(), wanted, tolerance));
                Value::Number(holding.count() as f64)
            }
            ExprKind::Position(axis) => {
                let coordinate = index(self.number(axis)).and_then(|axis| situation.position.get(axis));
                coordinate.map_or(Value::Undefined, |coordinate| f64::from(*coordinate).into())
            }
            ExprKind::Time => Value::Number(situation.time.millis() as f64),
            ExprKind::Negate(inner) => itemwise(&self.value(inner), &Value::Number(0.0), |a, _| -a),
            ExprKind::Arithmetic(first, rest) => {
                let mut result = self.value(first);
                for (operator, operand) in rest {
                    result = itemwise(&result, &self.value(operand), |a, b| {
                        arithmetic(*operator, a, b, tolerance)
                    });
                }
                result
            }
            ExprKind::Unary(function, argument) => function.apply(self.number(argument)).into(),
            ExprKind::Binary(function, pair) => {
                function.apply(self.number(&pair[0]), self.number(&pair[1])).into()
            }
            ExprKind::If(condition, branches) => {
                let chosen = match self.truth(condition) {
                    Truth::True => 0,
                    Truth::False => 1,
                    Truth::Undefined => branches.len() - 1,
                };
                if !self.eager {
                    return self.value(&branches[chosen]);
                }
                self.idly(|this| branches[..chosen].iter().for_each(|branch| _ = this.value(branch)));
                let value = self.value(&branches[chosen]);
                self.idly(|this| branches[chosen + 1..].iter().for_each(|branch| _ = this.value(branch)));
                value
            }
            _ => self.compute_rare(expr),
        }
    }

    /// Kept apart so that the frames of the common recursion stay small.
    #[inline(never)]
    fn compute_rare(&mut self, expr: &Expr) -> Value {
        let situation = self.situation;
        match &expr.kind {
            ExprKind::Stray(offset) => {
                self.stray.get_or_insert_with(|| (expr.span, offset.to_string()));
                Value::Undefined
            }
            ExprKind::Chosen { offset, port, among } => {
                let offset: Vec<Value> = offset.iter().map(|coordinate| self.value(coordinate)).collect();
                match chosen(&offset, among, self.tolerance) {
                    Ok(neighbour) => return situation.neighbours[*port][neighbour].clone(),
                    Err(offset) if !self.is_idle => _ = self.stray.get_or_insert((expr.span, offset)),
                    Err(_) => {}
                }
                Value::Undefined
            }
            ExprKind::Own(port) => situation.own[*port].clone(),
            ExprKind::Over(fold, term) => self.over(*fold, term),
            ExprKind::Unrolled(_, sum) => self.value(sum),
            ExprKind::Other(port) => {
                self.heard.map_or(Value::Undefined, |place| situation.neighbours[*port][place].clone())
            }
            ExprKind::Weight => self.heard.map_or(Value::Undefined, |place| situation.weights[place].into()),
            ExprKind::PortValue(port) => situation
                .input_index(*port)
                .and_then(|port| situation.inputs.get(port))
                .cloned()
                .unwrap_or_default(),
            ExprKind::BagSize(port) => Value::Number(situation.bag_of(*port).count() as f64),
            ExprKind::BagValue(port, place) => index(self.number(place))
                .and_then(|place| situation.bag_of(*port).nth(place))
                .cloned()
                .unwrap_or_default(),
            ExprKind::Bag(port) => super::lists::joined(situation.bag_of(*port)),
            ExprKind::List(function, arguments) => {
                let list = self.value(&arguments[0]);
                function.apply(&list, &arguments.get(1).map(|second| self.value(second)).unwrap_or_default())
            }
            ExprKind::Send(port, value) => {
                let value = self.value(value);
                self.sends.push((*port, value));
                Value::Number(0.0)
            }
            ExprKind::Tuple(items) => Value::tuple(items.iter().map(|item| self.number(item)).collect()),
            ExprKind::Item(pair) => {
                let tuple = self.value(&pair[0]);
                index(self.number(&pair[1]))
                    .and_then(|place| tuple.items().get(place).filter(|_| tuple.is_tuple()))
                    .map_or(Value::Undefined, |item| (*item).into())
            }
            ExprKind::Draw(id, distribution, arguments) => {
                let id = &self.heard.map_or(*id, |place| id.of_neighbour(place));
                let [a, b] =
                    [0, 1].map(|place| arguments.get(place).map_or(0.0, |argument| self.number(argument)));
                let fixed =
                    situation.fixed_draws.iter().find(|(fixed, _)| fixed == id).map(|(_, number)| *number);
                fixed.unwrap_or_else(|| distribution.sample(situation.key.with(id.0), a, b)).into()
            }
            _ => self.compute(expr),
        }
    }

    /// Tuples add up item by item, as with `+`.
    fn over(&mut self, fold: Fold, term: &Expr) -> Value {
        let count = self.situation.weights.len();
        let (mut outer, mut each) = (self.readings.take(), Vec::new());
        let mut joined = Value::Number(fold.start());
        for place in 0..count {
            (self.heard, self.readings) = (Some(place), outer.as_ref().map(|_| Box::default()));
            joined = match fold {
                Fold::Sum | Fold::Mean => itemwise(&joined, &self.value(term), |a, b| fold.join(a, b)),
                Fold::Min | Fold::Max => fold.join(scalar(&joined), self.number(term)).into(),
            };
            each.extend(self.readings.take().map(|readings| *readings));
        }
        if let Some(outer) = &mut outer {
            outer.terms.insert(term, each);
        }
        (self.heard, self.readings) = (None, outer);
        itemwise(&joined, &Value::Number(0.0), |joined, _| fold.finish(joined, count, self.tolerance))
    }
}

/// The values as an offset or, if they are not all whole numbers, as text.
pub fn whole_offset(values: &[Value], tolerance: f64) -> Result<Coordinates, String> {
    let whole = |value: &Value| {
        let nearest = scalar(value).round() as i32;
        equal_within(scalar(value), nearest.into(), tolerance).then_some(nearest)
    };
    let text = || format!("({})", values.iter().map(Value::to_string).collect::<Vec<_>>().join(","));
    values.iter().map(whole).collect::<Option<_>>().ok_or_else(text)
}

/// The neighbour at a computed offset or, if there is none, that offset as text.
pub(super) fn chosen(offset: &[Value], among: &Among, tolerance: f64) -> Result<usize, String> {
    let offset = whole_offset(offset, tolerance)?;
    let found = among.iter().find(|(listed, _)| *listed == offset);
    found.map(|(_, neighbour)| *neighbour).ok_or_else(|| offset.to_string())
}

/// A tuple is outside the domain of every function.
fn scalar(value: &Value) -> f64 {
    if let Value::Number(number) = value { *number } else { f64::NAN }
}

fn index(number: f64) -> Option<usize> {
    (number >= 0.0).then_some(number as usize)
}

/// Two tuples combine item by item, and a number combines with each item.
#[inline]
fn itemwise(a: &Value, b: &Value, combine: impl Fn(f64, f64) -> f64) -> Value {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => combine(*a, *b).into(),
        (Value::Tuple(a), Value::Number(b)) => Value::Tuple(a.iter().map(|a| combine(*a, *b)).collect()),
        (Value::Number(a), Value::Tuple(b)) => Value::Tuple(b.iter().map(|b| combine(*a, *b)).collect()),
        (Value::Tuple(a), Value::Tuple(b)) if a.len() == b.len() => {
            Value::Tuple(a.iter().zip(b.iter()).map(|(a, b)| combine(*a, *b)).collect())
        }
        _ => Value::Undefined,
    }
}

impl RuleBook {
    /// Whether it makes no difference which of two rules fires in `situation`.
    pub fn agree(&self, a: &Firing, b: &Firing, situation: &Situation, tolerance: f64) -> bool {
        let timing =
            |firing: &Firing| (firing.delay, self.rule(firing.rule).kind, self.rule(firing.rule).preempt);
        let [after_a, after_b] = [a, b]
            .map(|firing| if firing.variables.is_empty() { &situation.variables } else { &firing.variables });
        let same = |a: &Value, b: &Value| a.equals(b, tolerance);
        timing(a) == timing(b)
            && a.results.len() == b.results.len()
            && a.results.iter().zip(&b.results).all(|(a, b)| a.0 == b.0 && same(&a.1, &b.1))
            && after_a.iter().zip(after_b).all(|(a, b)| same(a, b))
    }
}
