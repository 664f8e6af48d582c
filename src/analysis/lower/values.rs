//! Expressions, as the parts of their values.

use super::{Count, Counted, Lowering, Parts, Source, Write};
use crate::analysis::domains::Holder;
use crate::analysis::logic::{Formula, Operation, Set, Term};
use crate::rules::{Among, Binary, Expr, ExprKind, InputPort, Unary};

/// How many messages of one port `bagValue` tells apart when its index is not a constant.
const BAG_PLACES: usize = 8;

impl Lowering<'_> {
    pub fn value(&mut self, expr: &Expr) -> Parts {
        let number = match &expr.kind {
            ExprKind::Neighbour { neighbour, port } => return self.neighbour(*port, *neighbour),
            ExprKind::Own(port) => return self.read(Source::Own(*port)),
            ExprKind::Unrolled(_, sum) => return self.value(sum),
            ExprKind::Over(fold, term) if let Some(graph) = self.space.graph() => {
                return self.over(graph, *fold, term);
            }
            ExprKind::Other(port) => return self.other(*port),
            ExprKind::Weight if let Some(graph) = self.space.graph() => self.weight(graph),
            ExprKind::Over(..) | ExprKind::Weight => unreachable!("only the rules of a graph have these"),
            ExprKind::Stray(offset) => return self.read(Source::Stray(offset.clone())),
            ExprKind::Chosen { offset, port, among } => return self.chosen(offset, *port, among),
            ExprKind::Variable(variable) => return self.variable(*variable),
            ExprKind::PortValue(port) => match self.input(*port) {
                Some(port) => return self.read(Source::Input(port)),
                None => self.terms.constant(f64::NAN),
            },
            ExprKind::BagValue(port, place) => return self.bag_value(*port, place),
            ExprKind::Tuple(items) => {
                let items: Vec<Term> = items.iter().map(|item| self.number(item)).collect();
                return self.tuple(&items);
            }
            ExprKind::Negate(inner) => {
                let value = self.value(inner);
                let factor = self.terms.constant(-1.0);
                let factor = self.tuple(&[factor]);
                return self.itemwise(Operation::MULTIPLY, &value, &factor);
            }
            ExprKind::Arithmetic(first, rest) => {
                let mut result = self.value(first);
                for (operator, operand) in rest.iter() {
                    let operand = self.value(operand);
                    result = self.itemwise(Operation::Arithmetic(*operator), &result, &operand);
                }
                return result;
            }
            ExprKind::If(condition, branches) => {
                let truth = self.condition(condition);
                let branches: Vec<Parts> = branches.iter().map(|branch| self.value(branch)).collect();
                // The last branch, which may be a third, is for a condition that is undefined.
                let otherwise = self.choose(truth.is_false, &branches[1], &branches[branches.len() - 1]);
                return self.choose(truth.is_true, &branches[0], &otherwise);
            }
            ExprKind::Constant(number) => self.terms.constant(*number),
            ExprKind::Count { value, port } => {
                let wanted = self.value(value)[0];
                match self.space.graph() {
                    Some(graph) => self.count_on_graph(graph, *port, wanted),
                    None => self.count(*port, wanted),
                }
            }
            ExprKind::Position(axis) => {
                let axis = self.number(axis);
                self.pick(axis, self.space.lattice.dimensions(), Self::coordinate)
            }
            ExprKind::Time => {
                let time = self
                    .unknowns
                    .time
                    .get_or_insert_with(|| self.terms.new_leaf(Set::wholes(0.0, u64::MAX as f64)));
                self.terms.leaf(*time)
            }
            ExprKind::BagSize(port) => self.bag_size(*port),
            ExprKind::Bag(_) | ExprKind::List(..) => {
                unreachable!("`analysis::atomics` puts unknowns in their place")
            }
            ExprKind::Send(port, value) => {
                let parts = self.value(value);
                let is_linked = *port < self.space.cell_outputs.len();
                if is_linked {
                    self.sends.push(Write { holder: Holder::Output(*port), parts });
                }
                self.terms.constant(0.0)
            }
            ExprKind::Item(pair) => {
                let tuple = self.value(&pair[0]);
                let place = self.number(&pair[1]);
                let item = self.pick(place, self.width, |_, place| tuple[place]);
                let is_tuple = self.is_tuple(&tuple);
                self.terms.when(is_tuple, item)
            }
            ExprKind::Unary(function, argument) => {
                let argument = self.number(argument);
                self.terms.unary(*function, argument)
            }
            ExprKind::Binary(function, pair) => {
                let a = self.number(&pair[0]);
                let b = self.number(&pair[1]);
                self.terms.apply(Operation::Binary(*function), a, b)
            }
            ExprKind::Draw(id, distribution, arguments) => self.draw(
                self.heard.map_or(*id, |neighbour| id.of_neighbour(neighbour)),
                expr.span,
                *distribution,
                arguments,
            ),
        };
        self.tuple(&[number])
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Term {
        let value = self.value(expr);
        self.scalar(&value)
    }

    /// `?` for a tuple.
    pub(super) fn scalar(&mut self, value: &Parts) -> Term {
        let is_tuple = self.is_tuple(value);
        self.terms.when(!is_tuple, value[0])
    }

    pub(super) fn is_tuple(&mut self, value: &Parts) -> Formula {
        !self.terms.is(value[self.width], 1.0)
    }

    pub(super) fn is_undefined(&mut self, value: &Parts) -> Formula {
        let formulas = [!self.is_tuple(value), self.terms.is(value[0], f64::NAN)];
        self.terms.all(formulas)
    }

    pub(super) fn tuple(&mut self, items: &[Term]) -> Parts {
        let undefined = self.terms.constant(f64::NAN);
        let length = self.terms.constant(items.len().max(1) as f64);
        (0..self.width).map(|place| items.get(place).copied().unwrap_or(undefined)).chain([length]).collect()
    }

    pub(super) fn choose(&mut self, condition: Formula, then: &Parts, otherwise: &Parts) -> Parts {
        then.iter()
            .zip(otherwise)
            .map(|(then, otherwise)| self.terms.choose(condition, *then, *otherwise))
            .collect()
    }

    /// That `index`, rounded down, is `place`.
    fn points_at(&mut self, index: Term, place: usize) -> Formula {
        self.terms.between(index, place as f64, (place as f64 + 1.0).next_down())
    }

    /// The option that `index` points at, or `?`.
    fn pick(&mut self, index: Term, options: usize, option: impl Fn(&mut Self, usize) -> Term) -> Term {
        let mut picked = self.terms.constant(f64::NAN);
        for place in 0..options {
            let is_chosen = self.points_at(index, place);
            if is_chosen != Formula::FALSE {
                let option = option(self, place);
                picked = self.terms.choose(is_chosen, option, picked);
            }
        }
        picked
    }

    /// Arithmetic on tuples goes item by item, and a number goes with every item. Tuples of unequal length give `?`.
    fn itemwise(&mut self, operation: Operation, a: &Parts, b: &Parts) -> Parts {
        let [a_is_tuple, b_is_tuple] = [a, b].map(|side| self.is_tuple(side));
        let first = self.terms.apply(operation, a[0], b[0]);
        let number = self.tuple(&[first]);
        let has_tuple = self.terms.any([a_is_tuple, b_is_tuple]);
        if has_tuple == Formula::FALSE {
            return number;
        }
        let item = |place: usize| {
            let x = self.terms.choose(a_is_tuple, a[place], a[0]);
            let y = self.terms.choose(b_is_tuple, b[place], b[0]);
            self.terms.apply(operation, x, y)
        };
        let mut tuple: Parts = (0..self.width).map(item).collect();
        let lengths = [a[self.width], b[self.width]];
        tuple.push(self.terms.apply(Operation::Binary(Binary::Max), lengths[0], lengths[1]));
        let are_alike = self.equal_within(lengths[0], lengths[1], 0.0);
        let fit = [
            self.terms.any([!a_is_tuple, !b_is_tuple, are_alike]),
            !self.is_undefined(a),
            !self.is_undefined(b),
        ];
        let fit = self.terms.all(fit);
        let undefined = self.tuple(&[]);
        let tuple = self.choose(fit, &tuple, &undefined);
        self.choose(has_tuple, &tuple, &number)
    }

    pub(super) fn variable(&mut self, variable: usize) -> Parts {
        let holder = Holder::Variable(variable);
        let assigned = self.written.get(&holder).or(self.own.get(&holder)).cloned();
        assigned.unwrap_or_else(|| self.read(Source::Variable(variable)))
    }

    pub(super) fn neighbour(&mut self, port: usize, neighbour: usize) -> Parts {
        let neighbour = self.aliases[neighbour];
        if let Some(own) = self.own.get(&Holder::Port(port))
            && self.space.own_neighbour().is_some_and(|itself| self.aliases[itself] == neighbour)
        {
            return own.clone();
        }
        self.read(Source::Neighbour { port, neighbour })
    }

    fn chosen(&mut self, offset: &[Expr], port: usize, among: &Among) -> Parts {
        let offset: Vec<Term> = offset.iter().map(|coordinate| self.number(coordinate)).collect();
        let mut value = self.tuple(&[]);
        let mut hits = Vec::new();
        for (listed, neighbour) in among.iter() {
            let same =
                offset.iter().zip(listed.iter()).map(|(own, listed)| self.is_near(*own, (*listed).into()));
            let same: Vec<Formula> = same.collect();
            let is_chosen = self.terms.all(same);
            if is_chosen != Formula::FALSE {
                let read = self.neighbour(port, *neighbour);
                // A miss stops the run, so it may as well read the first neighbour, and add nothing to a domain.
                value = if hits.is_empty() { read } else { self.choose(is_chosen, &read, &value) };
                hits.push(is_chosen);
            }
        }
        self.unknowns.misses.push(!self.terms.any(hits));
        value
    }

    fn count(&mut self, port: usize, wanted: Term) -> Term {
        let counted = Counted { port, value: wanted, is_exact: self.tolerance == 0.0 };
        let is_of_unknowns = !self.own.contains_key(&Holder::Port(port));
        if is_of_unknowns && let Some(count) = self.unknowns.counts.get(&counted) {
            return count.total;
        }
        let adds = (0..self.space.neighbours.len()).map(|neighbour| {
            let held = self.neighbour(port, neighbour)[0];
            self.equal_within(held, wanted, self.tolerance)
        });
        let adds: Vec<Formula> = adds.collect();
        let total = self.count_true(&adds);
        if is_of_unknowns {
            self.unknowns.counts.insert(counted, Count { total, adds });
        }
        total
    }

    pub(super) fn count_true(&mut self, formulas: &[Formula]) -> Term {
        let [zero, one] = [0.0, 1.0].map(|number| self.terms.constant(number));
        let bits: Vec<Term> = formulas.iter().map(|formula| self.terms.choose(*formula, one, zero)).collect();
        self.terms.sum(&bits)
    }

    /// A constant if all of the scenario's cells share it, as those of one plane do.
    fn coordinate(&mut self, axis: usize) -> Term {
        let blocks = || self.scenario.classes.iter().flat_map(|class| &class.blocks);
        let low = blocks().map(|block| block.low[axis]).min().unwrap_or(0);
        let high = blocks().map(|block| block.high[axis]).max().unwrap_or(0);
        if low == high {
            self.unknowns.fixed_axes.insert(axis);
            return self.terms.constant(low.into());
        }
        let leaf = self
            .unknowns
            .position
            .entry(axis)
            .or_insert_with(|| self.terms.new_leaf(Set::wholes(low.into(), high.into())));
        self.terms.leaf(*leaf)
    }

    /// `None` for a port that no message reaches.
    fn input(&self, port: InputPort) -> Option<usize> {
        match port {
            InputPort::This => self.scenario.message,
            InputPort::Named(port) if port < self.space.cell_inputs.len() => Some(port),
            InputPort::Named(_) => None,
        }
    }

    fn bag_size(&mut self, port: InputPort) -> Term {
        let (Some(port), Some(first)) = (self.input(port), self.scenario.message) else {
            self.unknowns.empty_bags.extend(self.input(port));
            return self.terms.constant(0.0);
        };
        // Where there are confluent rules, they take every round with more than one message.
        if self.space.confluent.is_some_and(|confluent| confluent != self.scenario.entry) {
            return self.terms.constant((port == first).into());
        }
        let sizes = || self.terms.new_leaf(Set::wholes((port == first).into(), Set::VAST));
        let leaf = *self.unknowns.bag_sizes.entry(port).or_insert_with(sizes);
        self.terms.leaf(leaf)
    }

    fn bag_value(&mut self, port: InputPort, index: &Expr) -> Parts {
        let index = self.number(index);
        let size = self.bag_size(port);
        let undefined = self.tuple(&[]);
        let Some(port) = self.input(port) else { return undefined };
        let is_far = self.terms.between(index, BAG_PLACES as f64, f64::INFINITY);
        let mut places: Vec<_> = (0..BAG_PLACES).map(|place| (self.points_at(index, place), place)).collect();
        // Each reading beyond those places gets an unknown of its own, so that no two are assumed to be equal.
        places.push((is_far, BAG_PLACES + self.unknowns.held.len()));
        let whole_index = self.terms.unary(Unary::Trunc, index);
        let is_there = self.less(whole_index, size);
        let mut value = undefined;
        for (is_chosen, place) in places {
            if is_chosen != Formula::FALSE {
                let message = self.read(Source::message(port, place));
                let is_chosen = self.terms.all([is_chosen, is_there]);
                value = self.choose(is_chosen, &message, &value);
            }
        }
        value
    }
}
