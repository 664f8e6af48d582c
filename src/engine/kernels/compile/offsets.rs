//! Computed offsets. The graph reads every neighbour that one may come to, and picks among them.
//!
//! An offset that *misses* the neighbourhood stops the run. Such cells are left to the scalar evaluator.

use super::expressions::Translator;
use super::graph::{Bit, FALSE};
use super::numbers::Number;
use super::values::{Parts, undefined};
use crate::engine::kernels::obstacle::Unsupported;
use crate::engine::kernels::operations::Relation;
use crate::rules::{Among, Cond, Expr};

impl Translator<'_> {
    pub fn chosen(&mut self, offset: &[Expr], port: usize, among: &Among) -> Result<Parts, Unsupported> {
        let offset: Vec<Number> = offset.iter().map(|expr| self.number(expr)).collect::<Result<_, _>>()?;
        let (mut value, mut hits) = (Parts::from(undefined()), FALSE);
        for (listed, neighbour) in among.iter() {
            // What is only near a whole number counts as a miss here, and the scalar evaluator decides.
            let is_same = |(own, listed): (&Number, &i32)| {
                self.graph.test(Relation::Identical, own, &Number::constant((*listed).into()))
            };
            let same: Vec<Bit> = offset.iter().zip(listed.iter()).map(is_same).collect();
            let is_chosen = self.graph.all(same);
            if is_chosen != FALSE {
                let read = self.neighbour(*neighbour, port)?;
                value = if hits == FALSE { read } else { self.graph.choose(is_chosen, &read, &value)? };
                hits = self.graph.or(hits, is_chosen);
            }
            self.check_size()?;
        }
        let miss = self.graph.not(hits);
        self.misses.push(miss);
        Ok(value)
    }

    /// The misses from `first` on do not count where their part of the rule `is_idle`.
    pub fn excuse_misses(&mut self, first: usize, is_idle: Bit) {
        for miss in &mut self.misses[first..] {
            *miss = self.graph.and_not(*miss, is_idle);
        }
    }

    /// Where any of the misses so far happens. It forgets them.
    pub fn take_misses(&mut self) -> Bit {
        let misses = std::mem::take(&mut self.misses);
        self.graph.any(misses)
    }

    /// Where a condition misses, once its conjuncts are on the graph. Only the whole of it shows which parts are idle.
    pub fn misses_of(&mut self, condition: &Cond) -> Result<Bit, Unsupported> {
        if !self.misses.is_empty() {
            self.misses.clear();
            self.truth(condition)?;
        }
        Ok(self.take_misses())
    }
}
