//! Cells and injected events by name, so that they outlast edits of the model and can be saved.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::Injection;
use crate::model::{CellId, Model, Space};
use crate::syntax::same_name;
use crate::value::{Coordinates, Time, Value};

pub fn space_named(model: &Model, name: &str) -> Option<usize> {
    model.spaces.iter().position(|space| same_name(&space.name, name))
}

pub fn port_named(model: &Model, space: usize, name: &str) -> Option<usize> {
    model.spaces[space].ports.iter().position(|port| same_name(port, name))
}

/// Reads `life(2,3)`, or `(2,3)`, `2,3` or `Ottawa` in the `preferred` space or else the first that has such a cell.
pub fn find_cell(model: &Model, text: &str, preferred: Option<usize>) -> Option<CellId> {
    let (name, rest) = text.split_once('(').unwrap_or(("", text));
    let place = format!("({})", rest.trim().strip_suffix(')').unwrap_or(rest.trim()));
    let index_in = |space: &Space| {
        let is_meant = name.trim().is_empty() || same_name(&space.name, name.trim());
        match space.graph() {
            // An id may have brackets of its own.
            Some(graph) => graph.find(text.trim()).or(graph.find(&place).filter(|_| is_meant)),
            None if is_meant => space.lattice.index(&place.parse::<Coordinates>().ok()?),
            None => None,
        }
    };
    let mut spaces = preferred.into_iter().chain(0..model.spaces.len());
    spaces.find_map(|space| Some(CellId { space, index: index_in(&model.spaces[space])? }))
}

/// A graph's cell is known by its `id`, since the rows of its file may be put in another order.
fn index_of(space: &Space, at: &[i32], id: Option<&String>) -> Option<usize> {
    match (space.graph(), id) {
        (Some(graph), Some(id)) => graph.ids.get_index_of(&**id),
        (None, None) => space.lattice.index(at),
        _ => None,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CellName {
    pub space: String,
    /// Empty in a graph.
    pub at: Vec<i32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
}

impl CellName {
    pub fn of(model: &Model, cell: CellId) -> Self {
        let space = &model.spaces[cell.space];
        let id = space.graph().map(|graph| graph.ids[cell.index].to_string());
        let at = if id.is_some() { vec![] } else { space.lattice.coordinates(cell.index).to_vec() };
        Self { space: space.name.clone(), at, id }
    }

    pub fn find(&self, model: &Model) -> Option<CellId> {
        let space = space_named(model, &self.space)?;
        Some(CellId { space, index: index_of(&model.spaces[space], &self.at, self.id.as_ref())? })
    }
}

impl std::fmt::Display for CellName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.id {
            Some(id) => write!(f, "{}({id})", self.space),
            None => write!(f, "{}{}", self.space, Coordinates::from(&self.at[..])),
        }
    }
}

/// Values given by hand to some cells at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stroke {
    pub time: Time,
    pub space: String,
    pub port: String,
    /// Each cell's coordinates, and its value as a model writes it.
    pub cells: Vec<(Vec<i32>, String)>,
    /// In a graph, the id of each of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ids: Vec<String>,
}

impl Stroke {
    pub fn new(
        model: &Model,
        time: Time,
        space: usize,
        port: usize,
        cells: impl Iterator<Item = (usize, Value)>,
    ) -> Self {
        let space = &model.spaces[space];
        let mut ids = Vec::new();
        let named = |(cell, value): (usize, Value)| {
            ids.extend(space.graph().map(|graph| graph.ids[cell].to_string()));
            (space.lattice.coordinates(cell).to_vec(), value.to_string())
        };
        let cells = cells.map(named).collect();
        Self { time, space: space.name.clone(), port: space.ports[port].clone(), cells, ids }
    }
}

/// Those that fit the model. The rest wait for an edit that brings their cells back.
pub fn injections(model: &Model, strokes: &[Arc<Stroke>]) -> Vec<Injection> {
    let mut injections = Vec::new();
    for stroke in strokes {
        let Some(space) = space_named(model, &stroke.space) else { continue };
        let Some(port) = port_named(model, space, &stroke.port) else { continue };
        injections.extend(stroke.cells.iter().enumerate().filter_map(|(place, (at, value))| {
            let cell = CellId { space, index: index_of(&model.spaces[space], at, stroke.ids.get(place))? };
            Some(Injection { time: stroke.time, cell, port, value: value.parse().ok()?, delay: Time::ZERO })
        }));
    }
    injections
}
