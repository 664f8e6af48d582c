//! The cells of a grid scenario, and who hears whom.
//!
//! It becomes a lattice if one can say the same. Otherwise it becomes a graph, whose edges keep the weights.

use std::collections::BTreeMap;

use super::Refusal;
use super::json::Json;
use super::scenario::{Cells, Kind, Links, refuse, weight};
use crate::formats::graph::{Edge, MAX_CELLS, MAX_EDGES};
use crate::formats::lines::Field;
use crate::model::{Lattice, MAX_NEIGHBOURS, Tiling};
use crate::source::shorten;
use crate::value::{Coordinates, MAX_DIMENSIONS};

pub struct Grid {
    lattice: Lattice,
    /// What Cadmium calls the first cell.
    origin: Vec<i32>,
}

/// Each neighbour with its weight. Of two entries that name one, the later wins.
#[derive(PartialEq)]
struct Neighbourhood {
    offsets: BTreeMap<Coordinates, f64>,
    cells: BTreeMap<usize, f64>,
}

impl Grid {
    pub fn read(json: &Json, text: Field) -> Result<Self, Refusal> {
        let fail = |key: &str, message: String| refuse(&[text], key, message);
        let is_sound = |shape: &Vec<i32>| {
            (1..=MAX_DIMENSIONS).contains(&shape.len()) && shape.iter().all(|side| *side > 0)
        };
        let Some(shape) = json.get("shape").whole_numbers().filter(is_sound) else {
            return Err(fail(
                "shape",
                format!("a shape is a list of 1 to {MAX_DIMENSIONS} whole numbers, each from 1 up"),
            ));
        };
        let size: Vec<usize> = shape.iter().map(|side| *side as usize).collect();
        if size.iter().fold(1_usize, |cells, side| cells.saturating_mul(*side)) > MAX_CELLS {
            return Err(fail("shape", format!("the cells pass the limit of {MAX_CELLS} for a scenario")));
        }
        let origin = match json.get("origin") {
            Json::Null => Some(vec![0; size.len()]),
            given => given.whole_numbers().filter(|origin| origin.len() == size.len()),
        };
        let origin = origin
            .ok_or_else(|| fail("origin", "the origin needs a whole number for each of the shape".into()))?;
        let wrapped = match json.get("wrapped") {
            Json::Null => false,
            Json::Truth(wrapped) => *wrapped,
            _ => return Err(fail("wrapped", "`wrapped` is `true` or `false`".into())),
        };
        Ok(Self { lattice: Lattice::new(size, Tiling::Square, wrapped), origin })
    }

    pub fn cells(&self, kinds: &[Kind], notes: &mut Vec<String>) -> Result<Cells, Refusal> {
        let mut kind_of = vec![0; self.lattice.cells()];
        for (index, kind) in kinds.iter().enumerate().skip(1) {
            for cell in self.listed_cells(kind, &kind.json, "cell_map")? {
                if ![0, index].contains(&kind_of[cell]) {
                    let other = shorten(&kinds[kind_of[cell]].name);
                    return Err(kind.refuse(
                        "cell_map",
                        format!("cell ({}) belongs to `{other}` already", self.id(cell)),
                    ));
                }
                kind_of[cell] = index;
            }
        }
        let heard: Vec<_> =
            kinds.iter().map(|kind| self.neighbourhood(kind, notes)).collect::<Result<_, _>>()?;
        if self.fits_a_lattice(&heard) {
            if self.origin.iter().any(|at| *at != 0) {
                notes.push(format!("cells count from 0 here, so Cadmium's ({}) is the first", self.id(0)));
            }
            let offsets = heard[0].offsets.keys().cloned().collect();
            return Ok(Cells { kinds: kind_of, links: Links::Lattice(self.lattice.clone(), offsets) });
        }
        if kind_of
            .iter()
            .map(|kind| (heard[*kind].offsets.len() + heard[*kind].cells.len()) as u64)
            .sum::<u64>()
            > MAX_EDGES as u64
        {
            return Err(kinds[0].refuse("neighborhood", format!("the edges pass the limit of {MAX_EDGES}")));
        }
        notes.push("the grid has become a graph, since on a lattice all cells hear the same offsets, each with weight 1".into());
        let all = 0..self.lattice.cells();
        let links = Links::Graph {
            ids: all.clone().map(|cell| self.id(cell).into()).collect(),
            edges: all.clone().flat_map(|cell| self.edges_of(cell, &heard[kind_of[cell]])).collect(),
            points: all.map(|cell| self.point(cell)).collect(),
        };
        Ok(Cells { kinds: kind_of, links })
    }

    /// On a small torus two offsets may lead to one cell, which Cadmium then hears once.
    fn fits_a_lattice(&self, heard: &[Neighbourhood]) -> bool {
        let usual = &heard[0];
        heard.iter().all(|other| other == usual)
            && usual.cells.is_empty()
            && !usual.offsets.is_empty()
            && usual.offsets.values().all(|weight| *weight == 1.0)
            && (!self.lattice.wrapped || self.edges_of(0, usual).count() == usual.offsets.len())
    }

    fn edges_of(&self, cell: usize, heard: &Neighbourhood) -> impl Iterator<Item = Edge> + use<> {
        let position = self.lattice.coordinates(cell);
        let near = heard
            .offsets
            .iter()
            .filter_map(|(offset, weight)| Some((self.lattice.neighbour(&position, offset)?, *weight)));
        let all: BTreeMap<usize, f64> = near.chain(heard.cells.clone()).collect();
        all.into_iter().map(move |(from, weight)| Edge { from: from as u32, to: cell as u32, weight })
    }

    /// As Cadmium's log has it, without the brackets.
    fn id(&self, cell: usize) -> String {
        let position = self.lattice.coordinates(cell);
        position
            .iter()
            .zip(&self.origin)
            .map(|(at, origin)| (at + origin).to_string())
            .collect::<Vec<_>>()
            .join(",")
    }

    /// Rows run down and columns across. The slices of further axes stand side by side.
    fn point(&self, cell: usize) -> [i64; 2] {
        let position = self.lattice.coordinates(cell);
        let [row, column, ..] = position[..] else { return [cell as i64, 0] };
        let slice = (cell % self.lattice.stride(1)) as i64;
        [i64::from(column) + slice * (self.lattice.size[1] as i64 + 1), -i64::from(row)]
    }

    fn lists(&self, kind: &Kind, parent: &Json, key: &str) -> Result<Vec<Vec<i32>>, Refusal> {
        let fits = |item: &Json| item.whole_numbers().filter(|numbers| numbers.len() == self.origin.len());
        let lists = match parent.get(key) {
            Json::Null => Some(vec![]),
            Json::List(items) => items.iter().map(fits).collect(),
            _ => None,
        };
        lists.ok_or_else(|| kind.refuse(key, format!("`{key}` must be a list such as [{:?}]", self.origin)))
    }

    fn listed_cells(&self, kind: &Kind, parent: &Json, key: &str) -> Result<Vec<usize>, Refusal> {
        let index = |given: Vec<i32>| {
            let position: Vec<i32> = given.iter().zip(&self.origin).map(|(at, origin)| at - origin).collect();
            self.lattice.index(&position).ok_or_else(|| {
                let (first, last) = (self.id(0), self.id(self.lattice.cells() - 1));
                kind.refuse(
                    key,
                    format!("{given:?} lies outside the grid, which runs from [{first}] to [{last}]"),
                )
            })
        };
        self.lists(kind, parent, key)?.into_iter().map(index).collect()
    }

    fn neighbourhood(&self, kind: &Kind, notes: &mut Vec<String>) -> Result<Neighbourhood, Refusal> {
        let entries = match kind.json.get("neighborhood") {
            Json::Null => &[][..],
            Json::List(entries) => entries,
            _ => return Err(kind.refuse("neighborhood", "the `neighborhood` of a grid is a list")),
        };
        let mut heard = Neighbourhood { offsets: BTreeMap::new(), cells: BTreeMap::new() };
        for entry in entries {
            let weight = weight(entry.get("vicinity"), notes);
            let Json::Text(shape) = entry.get("type") else {
                return Err(kind.refuse("neighborhood", "each entry of `neighborhood` needs a `type`"));
            };
            let offsets = match (&**shape, entry.get("p")) {
                ("absolute", _) => {
                    heard.cells.extend(
                        self.listed_cells(kind, entry, "neighbors")?.into_iter().map(|cell| (cell, weight)),
                    );
                    continue;
                }
                ("relative", _) => self.lists(kind, entry, "neighbors")?,
                ("moore" | "chebyshev" | "chessboard", _) => self.ball(kind, entry, f64::INFINITY)?,
                ("von_neumann" | "manhattan" | "taxicab" | "snake", _) => self.ball(kind, entry, 1.0)?,
                ("euclidean", _) => self.ball(kind, entry, 2.0)?,
                ("minkowski", Json::Number(order @ 1.0..)) => self.ball(kind, entry, *order)?,
                ("minkowski", _) => return Err(kind.refuse(shape, "`minkowski` needs a `p`, from 1 up")),
                _ => {
                    let known = "moore, von_neumann, euclidean, minkowski, relative or absolute";
                    return Err(kind.refuse(shape, format!("`{}` is none of {known}", shorten(shape))));
                }
            };
            heard.offsets.extend(offsets.iter().map(|offset| (Coordinates::from(&offset[..]), weight)));
        }
        Ok(heard)
    }

    /// The offsets within the entry's range, by the Minkowski distance of this `order`.
    fn ball(&self, kind: &Kind, entry: &Json, order: f64) -> Result<Vec<Vec<i32>>, Refusal> {
        let range = match entry.get("range") {
            Json::Null => 1.0,
            Json::Number(range @ 0.0..) => *range,
            _ => return Err(kind.refuse("range", "a range is a number from 0 up")),
        };
        let is_within = |offset: &Vec<i32>| {
            let powers = offset.iter().map(|step| (f64::from(step.abs()) / range.max(1e-9)).powf(order));
            order.is_infinite() || powers.sum::<f64>() <= 1.0 + 1e-9
        };
        let mut offsets = vec![vec![]];
        for side in &self.lattice.size {
            let reach = (range as i32).min(*side as i32 - 1);
            let longer = offsets
                .iter()
                .flat_map(|start: &Vec<i32>| (-reach..=reach).map(move |step| [start, &[step][..]].concat()));
            offsets = longer.filter(is_within).take(MAX_NEIGHBOURS + 1).collect();
            if offsets.len() > MAX_NEIGHBOURS {
                return Err(
                    kind.refuse("range", format!("the neighbours pass the limit of {MAX_NEIGHBOURS}"))
                );
            }
        }
        Ok(offsets)
    }
}
