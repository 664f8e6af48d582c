//! Sorts the cells of a space by what they can see: which zone, which plane, and how near the border.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Space, Tiling};
use crate::rules::SectionId;
use crate::value::Coordinates;

const MOST_PLANES: usize = 16;
const MOST_REGIONS: usize = 128;
/// Past this many blocks times neighbours, every cell is taken to see whatever any cell sees.
const MOST_SIGHTS: usize = 300_000;

/// Where a neighbour lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sight {
    Region(usize),
    Outside,
    /// In the only region, or outside.
    Either,
}

/// An inclusive box of cells.
#[derive(Clone, Debug)]
pub struct Block {
    pub low: Coordinates,
    pub high: Coordinates,
    /// Whether only every other row and column, from the first, belongs to it.
    pub alternates: bool,
}

/// Cells whose neighbours lie in the same regions.
#[derive(Clone, Debug)]
pub struct Site {
    pub blocks: Vec<Block>,
    /// By neighbour.
    pub sights: Vec<Sight>,
}

/// The cells of one region that run one section on one kind of occasion.
#[derive(Clone, Debug)]
pub struct Setting {
    pub space: usize,
    pub region: usize,
    pub entry: SectionId,
    /// The cell input of the first message, if there is one.
    pub message: Option<usize>,
    pub sites: Vec<Site>,
}

/// A region is the cells of one plane that have the same rules. Each has domains of its own.
#[derive(Clone, Debug)]
pub struct Regions {
    /// The axes from this one on tell the planes apart.
    first_plane_axis: usize,
    planes: usize,
    /// Sorted; empty if zones are not told apart.
    sections: Vec<SectionId>,
    /// For each axis, where a run of cells that see alike begins; `None` if there are too many.
    cuts: Option<Vec<Vec<i32>>>,
    /// For each neighbour, the first that is the same cell, which a small wrapped space can make another one.
    pub same_as: Vec<usize>,
}

impl Regions {
    pub fn new(space: &Space) -> Self {
        let (lattice, dimensions) = (&space.lattice, space.lattice.dimensions());
        let planes_from = |axis: usize| lattice.size[axis..].iter().product::<usize>();
        let first_plane_axis =
            (2..dimensions).find(|axis| planes_from(*axis) <= MOST_PLANES).unwrap_or(dimensions);
        let cuts: Vec<Vec<i32>> =
            (0..dimensions).map(|axis| cuts(space, axis, axis >= first_plane_axis)).collect();
        let sights = cuts
            .iter()
            .fold(space.neighbours.len().max(1), |product, cuts| product.saturating_mul(cuts.len()));
        let cuts = (sights <= MOST_SIGHTS).then_some(cuts);
        let first_plane_axis = if cuts.is_some() { first_plane_axis } else { dimensions };
        let planes = planes_from(first_plane_axis);
        let sections: BTreeSet<SectionId> =
            space.zones.iter().map(|zone| zone.section).chain(space.local).collect();
        let tells_zones = cuts.is_some() && sections.len() > 1 && sections.len() * planes <= MOST_REGIONS;
        let (origin, mut firsts) = (Coordinates::origin(dimensions), BTreeMap::new());
        let same_as = space.neighbours.iter().enumerate().map(|(place, offset)| {
            lattice.neighbour(&origin, offset).map_or(place, |cell| *firsts.entry(cell).or_insert(place))
        });
        let sections = sections.into_iter().filter(|_| tells_zones).collect();
        Self { first_plane_axis, planes, sections, cuts, same_as: same_as.collect() }
    }

    /// Some of them may have no cells.
    pub fn count(&self) -> usize {
        self.sections.len().max(1) * self.planes
    }

    #[inline]
    pub fn of(&self, space: &Space, cell: usize) -> usize {
        let zone = self.sections.binary_search(&space.section_of(cell)).unwrap_or(0);
        zone * self.planes + if self.planes == 1 { 0 } else { cell % self.planes }
    }

    /// "plane 1, rules [fire]"
    pub fn describe(&self, space: &Space, region: usize) -> String {
        let place = space.lattice.coordinates(region % self.planes);
        let plane = match &place[self.first_plane_axis..] {
            _ if self.planes == 1 => None,
            [only] => Some(format!("plane {only}")),
            several => Some(format!("plane {}", Coordinates::from(several))),
        };
        let zone =
            self.sections.get(region / self.planes).map(|id| format!("[{}]", space.rules.section(*id).name));
        [plane, zone].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// Every occasion on which a cell runs rules. `inputs` are the cells and cell inputs that links reach.
    pub fn settings(&self, index: usize, space: &Space, inputs: &BTreeSet<(usize, usize)>) -> Vec<Setting> {
        let mut found: BTreeMap<_, BTreeMap<Vec<Sight>, Vec<Block>>> = BTreeMap::new();
        let mut add = |block: Block, entry: SectionId, message: Option<usize>| {
            let region = self.of(space, space.lattice.index(&block.low).unwrap_or_default());
            let sites = found.entry((entry, message, region)).or_default();
            sites.entry(self.sights(space, &block)).or_default().push(block);
        };
        for (block, section) in self.blocks(space) {
            space.confluent.into_iter().for_each(|confluent| add(block.clone(), confluent, None));
            add(block, section, None);
        }
        for &(cell, port) in inputs {
            let at = space.lattice.coordinates(cell);
            for entry in space.port_rules.get(&(cell, port)).copied().into_iter().chain(space.confluent) {
                add(Block { low: at.clone(), high: at.clone(), alternates: false }, entry, Some(port));
            }
        }
        let settings = found.into_iter().map(|((entry, message, region), sites)| {
            let mut sites: Vec<Site> =
                sites.into_iter().map(|(sights, blocks)| Site { blocks, sights }).collect();
            sites.sort_by_key(Site::outside);
            Setting { space: index, region, entry, message, sites }
        });
        settings.collect()
    }

    fn sights(&self, space: &Space, block: &Block) -> Vec<Sight> {
        let sight = |offset: &Coordinates| match space.lattice.neighbour(&block.low, offset) {
            _ if self.cuts.is_none() && !space.lattice.wrapped && !offset.is_origin() => Sight::Either,
            Some(cell) => Sight::Region(self.of(space, cell)),
            None => Sight::Outside,
        };
        space.neighbours.iter().map(sight).collect()
    }

    /// Blocks that cover the space, with their rules. They overlap only if there are no cuts.
    fn blocks(&self, space: &Space) -> Vec<(Block, SectionId)> {
        let lattice = &space.lattice;
        let (origin, corner) =
            (Coordinates::origin(lattice.dimensions()), lattice.coordinates(lattice.cells() - 1));
        let mut blocks = vec![Block { low: origin, high: corner, alternates: false }];
        let Some(cuts) = &self.cuts else {
            let zones = space.zones.iter().map(|zone| {
                (Block { low: zone.low.clone(), high: zone.high.clone(), alternates: false }, zone.section)
            });
            return blocks.into_iter().zip(space.local).chain(zones).collect();
        };
        let alternates = lattice.tiling != Tiling::Square;
        for (axis, cuts) in cuts.iter().enumerate() {
            let ends = cuts[1..].iter().copied().chain([lattice.size[axis] as i32]);
            let starts = |low: i32, end: i32| low..end.min(low + 1 + i32::from(alternates && axis < 2));
            let runs: Vec<_> = cuts
                .iter()
                .zip(ends)
                .flat_map(|(low, end)| starts(*low, end).map(move |low| (low, end - 1)))
                .collect();
            let cut = |mut block: Block, (low, high): (i32, i32)| {
                (block.low[axis], block.high[axis], block.alternates) = (low, high, alternates);
                block
            };
            blocks =
                blocks.iter().flat_map(|block| runs.iter().map(|run| cut(block.clone(), *run))).collect();
        }
        let section = |block: &Block| space.section_of(lattice.index(&block.low).unwrap_or_default());
        blocks.into_iter().map(|block| (block.clone(), section(&block))).collect()
    }
}

impl Site {
    /// How many neighbours lie beyond the border.
    pub fn outside(&self) -> usize {
        self.sights.iter().filter(|sight| **sight == Sight::Outside).count()
    }
}

/// The places on one axis at which a cell, or one of its neighbours, enters another zone or leaves the space.
fn cuts(space: &Space, axis: usize, is_plane_axis: bool) -> Vec<i32> {
    let size = space.lattice.size[axis] as i32;
    let zone_edges = space.zones.iter().flat_map(|zone| [zone.low[axis], zone.high[axis] + 1]);
    let borders = [0, size].into_iter().filter(|_| !space.lattice.wrapped);
    let edges: BTreeSet<i32> = zone_edges.chain(borders).collect();
    let steps = space.neighbours.iter().flat_map(|offset| match (space.lattice.tiling, axis) {
        (Tiling::Hexagonal, 1) => [offset[1], offset[1] + 1],
        (Tiling::Triangular, 0) => [offset[0], -offset[0]],
        _ => [offset[axis]; 2],
    });
    let steps: BTreeSet<i32> = steps.chain([0]).collect();
    if is_plane_axis {
        return (0..size).collect();
    }
    let cuts = edges.iter().flat_map(|edge| steps.iter().map(move |step| edge - step));
    let cuts = cuts.map(|cut| if space.lattice.wrapped { cut.rem_euclid(size) } else { cut });
    cuts.filter(|cut| (0..size).contains(cut)).chain([0]).collect::<BTreeSet<_>>().into_iter().collect()
}
