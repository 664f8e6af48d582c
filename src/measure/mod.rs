//! The values of measures and `stop` conditions, from the columns of a run. Knows nothing of how a run goes on.
//!
//! [`plain`] defines what a total is, one cell at a time. A [`Meter`] gives the same bits quickly: it takes many cells
//! at once, and looks again only where cells have changed.

mod blocks;
mod census;
mod meter;
mod partial;
mod plain;
mod stale;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use meter::Meter;
pub use plain::Plain;
pub use stale::Changes;

use crate::model::{Channel, Model};
use crate::rules::{Cond, Evaluator, Expr, Formula, Situation, Total, Truth};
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
