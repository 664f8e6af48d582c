//! Everything that a rule can read.

use super::{DrawId, InputPort};
use crate::random::Key;
use crate::value::{Coordinates, Time, Value};

/// What one cell sees at one evaluation. The engine fills it from a run; witnesses and the tester make one up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Situation {
    /// Published values, by port and then by neighbour.
    pub neighbours: Vec<Vec<Value>>,
    /// The cell's own published values, by port; empty if it is among its neighbours by an offset.
    pub own: Vec<Value>,
    /// On a graph, by neighbour.
    pub weights: Vec<f64>,
    pub variables: Vec<Value>,
    pub position: Coordinates,
    pub time: Time,
    /// The last input on each of the space's cell inputs.
    pub inputs: Vec<Value>,
    /// The messages of this round, in order, by cell input. `thisPort` is the port of the first.
    pub bag: Vec<(usize, Value)>,
    /// The seed, the space, the moment and the cell, from which each draw follows.
    pub key: Key,
    /// Results that stand in for particular draws.
    pub fixed_draws: Vec<(DrawId, f64)>,
}

impl Situation {
    pub fn input_index(&self, port: InputPort) -> Option<usize> {
        match port {
            InputPort::This => self.bag.first().map(|(port, _)| *port),
            InputPort::Named(port) => Some(port),
        }
    }

    pub fn bag_of(&self, port: InputPort) -> impl Iterator<Item = &Value> {
        let port = self.input_index(port);
        self.bag.iter().filter(move |(at, _)| Some(*at) == port).map(|(_, value)| value)
    }
}
