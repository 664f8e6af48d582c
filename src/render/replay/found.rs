//! The spaces that a log mentions. A first pass finds their sizes, without which a cell has no index.

use std::collections::HashMap;

use super::{ReplayedSpace, Swap};
use crate::formats::graph::{Ids, MAX_CELLS};
use crate::formats::log_reader::Output;
use crate::model::{Graph, Lattice, MAX_VALUES, Space, Tiling};
use crate::source::shorten;
use crate::syntax::same_name;
use crate::value::{Column, Coordinates, MAX_DIMENSIONS, Value};

pub struct Found<'a> {
    /// The model's spaces, by their names in lower case.
    known: HashMap<String, &'a Space>,
    /// Whether coordinates may start anywhere, as Cadmium's do, rather than at 0.
    has_origin: bool,
    spaces: Vec<Sighting<'a>>,
    /// Their indices, by their names in lower case.
    indices: HashMap<String, usize>,
    /// Cells times ports, over all of them.
    values: usize,
}

/// What the log has shown of one space.
struct Sighting<'a> {
    name: String,
    model: Option<&'a Space>,
    ports: Vec<String>,
    cells: Cells<'a>,
}

enum Cells<'a> {
    /// The lowest and the highest coordinates.
    Between(Coordinates, Coordinates),
    OfGraph(&'a Graph),
    /// With no model, nothing is known of their edges.
    Named(Ids),
}

fn id_in(cell: &str) -> &str {
    cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell)
}

impl<'a> Found<'a> {
    pub fn new(known: &'a [Space], has_origin: bool) -> Self {
        let known = known.iter().rev().map(|space| (space.name.to_lowercase(), space)).collect();
        Self { known, has_origin, spaces: vec![], indices: HashMap::new(), values: 0 }
    }

    /// Adds the output's space and port if they are new, and grows the space to hold its cell.
    pub fn make_room(&mut self, output: &Output) -> Result<(), String> {
        const MOST_SPACES: usize = u16::MAX as usize;
        const MOST_PORTS: usize = 4096;
        let name = output.space.to_lowercase();
        let model = self.known.get(&name).copied();
        let index = *self.indices.entry(name).or_insert(self.spaces.len());
        if index == MOST_SPACES {
            return Err(format!("the spaces pass the limit of {MOST_SPACES}"));
        }
        if index == self.spaces.len() {
            let cells = match (model.and_then(Space::graph), output.cell.parse::<Coordinates>()) {
                (Some(graph), _) => Cells::OfGraph(graph),
                (None, Ok(first)) if self.has_origin => Cells::Between(first.clone(), first),
                (None, Ok(first)) => Cells::Between(Coordinates::origin(first.len()), first),
                (None, Err(_)) => Cells::Named(Ids::default()),
            };
            self.spaces.push(Sighting { name: output.space.into(), model, ports: vec![], cells });
        }
        let space = &mut self.spaces[index];
        self.values -= space.values();
        space.cells.add(output.cell, self.has_origin)?;
        if space.port(output.port).is_none() {
            space.ports.push(output.port.into());
            space.ports.sort_by_key(|port| !port.is_empty());
        }
        self.values = self.values.saturating_add(space.values());
        if space.ports.len() > MOST_PORTS {
            return Err(format!("the ports pass the limit of {MOST_PORTS}"));
        }
        if self.values > MAX_VALUES {
            return Err(format!("cells times ports pass the limit of 2^28 ({MAX_VALUES})"));
        }
        Ok(())
    }

    /// Each with its initial values, and with the model's lattice if that holds every cell of the log.
    pub fn spaces(&self) -> Vec<ReplayedSpace> {
        self.spaces.iter().map(Sighting::replayed).collect()
    }

    /// `spaces` are those that [`spaces`](Self::spaces) gave.
    pub fn swap_of(&self, output: Output, spaces: &[ReplayedSpace]) -> Option<Swap> {
        let index = *self.indices.get(&output.space.to_lowercase())?;
        let cell = match &self.spaces[index].cells {
            Cells::Between(low, _) => {
                let position: Coordinates = output.cell.parse().ok()?;
                spaces[index].lattice.index(
                    &position.iter().zip(low.iter()).map(|(at, low)| at - low).collect::<Coordinates>(),
                )
            }
            Cells::OfGraph(graph) => graph.find(output.cell),
            Cells::Named(ids) => ids.get_index_of(id_in(output.cell)),
        };
        let port = self.spaces[index].port(output.port)? as u16;
        Some(Swap { time: output.time, space: index as u16, port, cell: cell? as u32, value: output.value })
    }
}

impl Cells<'_> {
    fn add(&mut self, cell: &str, has_origin: bool) -> Result<(), String> {
        match self {
            Self::Between(low, high) => {
                let position: Coordinates = cell.parse()?;
                if position.len() > MAX_DIMENSIONS || (!has_origin && position.iter().any(|at| *at < 0)) {
                    return Err(format!("no space has a cell {}", shorten(cell)));
                }
                if position.len() != low.len() {
                    return Err(format!("earlier cells of this space have {} coordinates", low.len()));
                }
                for (axis, at) in position.iter().enumerate() {
                    low[axis] = low[axis].min(*at);
                    high[axis] = high[axis].max(*at);
                }
            }
            Self::OfGraph(graph) => {
                _ = graph.find(cell).ok_or_else(|| format!("the model has no cell `{}`", shorten(cell)))?
            }
            Self::Named(ids) if ids.len() > MAX_CELLS => {
                return Err(format!("the cells pass the limit of {MAX_CELLS}"));
            }
            Self::Named(ids) => _ = ids.insert(id_in(cell).into()),
        }
        Ok(())
    }

    fn size(&self) -> Vec<usize> {
        match self {
            Self::Between(low, high) => low
                .iter()
                .zip(high.iter())
                .map(|(low, high)| (high.abs_diff(*low) as usize).saturating_add(1))
                .collect(),
            Self::OfGraph(graph) => vec![graph.ids.len()],
            Self::Named(ids) => vec![ids.len()],
        }
    }
}

impl Sighting<'_> {
    fn port(&self, name: &str) -> Option<usize> {
        self.ports.iter().position(|port| same_name(port, name))
    }

    /// Cells times ports.
    fn values(&self) -> usize {
        self.cells.size().iter().fold(self.ports.len(), |values, side| values.saturating_mul(*side))
    }

    fn replayed(&self) -> ReplayedSpace {
        let size = self.cells.size();
        let holds_all = |model: &&Space| {
            let own = &model.lattice.size;
            !matches!(self.cells, Cells::Named(_))
                && own.len() == size.len()
                && own.iter().zip(&size).all(|(own, seen)| own >= seen)
        };
        let model = self.model.filter(holds_all);
        let lattice = match (model, &self.cells) {
            (Some(model), _) => model.lattice.clone(),
            (None, Cells::Named(ids)) => Lattice::of_graph(Graph::new(ids.clone(), &[], vec![], vec![])),
            (None, _) => Lattice::new(size, Tiling::Square, false),
        };
        let initial = model.map_or_else(
            || Column::filled(lattice.cells(), &Value::Undefined),
            |model| model.initial.clone(),
        );
        ReplayedSpace {
            name: self.name.clone(),
            lattice,
            is_in_model: model.is_some(),
            states: model.map_or(vec![], |model| model.states.clone()),
            ports: self.ports.clone(),
            main_port: 0,
            columns: vec![initial; self.ports.len()],
        }
    }
}
