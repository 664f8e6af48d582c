//! The values of measures, stops and assertions, from the columns of a run. Knows nothing of how a run goes on.
//!
//! [`plain`] defines what a total is, one cell at a time. A [`Meter`] gives the same bits quickly: it takes many cells
//! at once, and looks again only where cells have changed.

mod blame;
mod blocks;
mod census;
mod meter;
mod moves;
mod partial;
mod plain;
mod stale;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use blame::culprits;
pub use meter::Meter;
pub use plain::Plain;
pub use stale::Changes;

use crate::model::{Channel, Due, Model};
use crate::rules::{Cond, CondKind, Evaluator, Expr, Formula, Node, Situation, Total, Truth};
use crate::source::Span;
use crate::value::{Column, Time, Value};

/// A run between two rounds, as far as measures can see it.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub model: &'a Model,
    /// By space: the published values of a port, or the values of a variable.
    pub column: &'a dyn Fn(usize, Channel) -> &'a Column,
    pub time: Time,
    pub tolerance: f64,
}

/// An assertion that does not hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Breach {
    /// Among the model's.
    pub assertion: usize,
    pub time: Time,
    /// The sides of its comparisons.
    pub sides: Vec<(Span, Value)>,
}

/// A way to work out totals. All that is built on them is the same for each. NaN stands for `?`.
pub trait Gauge {
    fn total(&mut self, scene: Scene, space: usize, total: &Arc<Total>) -> f64;

    /// In the order of the model's measures.
    fn measures(&mut self, scene: Scene) -> Vec<f64> {
        let mut values = Vec::with_capacity(scene.model.measures.len());
        for measure in &scene.model.measures {
            let situation = self.inputs(scene, &measure.formula, &values);
            values.push(number(&measure.formula.body, &situation, scene));
        }
        values
    }

    /// A formula that need not be one of the model's.
    fn value(&mut self, scene: Scene, formula: &Formula<Expr>) -> f64 {
        number(&formula.body, &self.situation(scene, formula), scene)
    }

    fn holds(&mut self, scene: Scene, formula: &Formula<Cond>) -> bool {
        Evaluator::new(&self.situation(scene, formula), scene.tolerance).truth(&formula.body) == Truth::True
    }

    /// The first of the model's stops that holds.
    fn stop(&mut self, scene: Scene) -> Option<usize> {
        scene.model.stops.iter().position(|stop| self.holds(scene, stop))
    }

    /// The first assertion to fail, if the cells stay as they are until just before `next`.
    fn breach(&mut self, scene: Scene, next: Time, is_end: bool) -> Option<Breach> {
        let mut first: Option<Breach> = None;
        for (index, assertion) in scene.model.assertions.iter().enumerate() {
            let time = match assertion.due {
                Due::Always => scene.time,
                Due::At(time) if (scene.time..next).contains(&time) => time,
                Due::AtEnd if is_end => scene.time,
                Due::At(_) | Due::AtEnd => continue,
            };
            let situation = self.situation(Scene { time, ..scene }, &assertion.formula);
            let mut evaluator = Evaluator::new(&situation, scene.tolerance);
            let body = &assertion.formula.body;
            if evaluator.truth(body) != Truth::True && first.as_ref().is_none_or(|first| time < first.time) {
                let mut sides = Vec::new();
                Node::Cond(body).walk(&mut |node| {
                    if let Node::Cond(Cond { kind: CondKind::Compare(_, pair), .. }) = node {
                        sides.extend(pair.iter().map(|side| (side.span, evaluator.value(side))));
                    }
                });
                first = Some(Breach { assertion: index, time, sides });
            }
        }
        first
    }

    /// What the body of `formula` reads. Only the measures that it needs are worked out.
    fn situation<T>(&mut self, scene: Scene, formula: &Formula<T>) -> Situation {
        let mut values = vec![f64::NAN; formula.earlier];
        for &needed in &formula.needs {
            let earlier = &scene.model.measures[needed].formula;
            values[needed] = number(&earlier.body, &self.inputs(scene, earlier, &values), scene);
        }
        self.inputs(scene, formula, &values)
    }

    /// The same, given the values of the earlier measures.
    fn inputs<T>(&mut self, scene: Scene, formula: &Formula<T>, measures: &[f64]) -> Situation {
        let totals = formula.totals.iter().map(|total| self.total(scene, formula.space, total));
        let variables = measures[..formula.earlier].iter().copied().chain(totals).map(Value::from).collect();
        Situation { variables, time: scene.time, ..Situation::default() }
    }
}

fn number(body: &Expr, situation: &Situation, scene: Scene) -> f64 {
    Evaluator::new(situation, scene.tolerance).value(body).number()
}
