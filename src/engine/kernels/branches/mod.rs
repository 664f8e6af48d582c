//! The path for rounds of a few cells, such as those of a spreading fire, where vectors would be nearly empty.
//!
//! It serves cells with one value, constant delays, and conditions that compare neighbours with constants. Each cell
//! follows a [`tree`] of tests, and so reads only the neighbours that decide its rule.

mod tree;

use std::sync::Arc;

use self::tree::Tree;
use crate::engine::options::Options;
use crate::engine::state::{SpaceState, Timing, differs};
use crate::model::Space;
use crate::rules::{RuleId, SectionId};
use crate::value::Cells;

#[derive(Clone, Debug)]
pub struct FewCells {
    /// By section. Only those that cells run when a neighbour publishes have one.
    trees: Arc<[Option<Tree>]>,
    tolerance: f64,
    /// By a cell's code, if the space has no zones.
    idle: Vec<Option<Idle>>,
}

/// A cell whose own value alone decides that `rule` fires, to no effect as long as its computed value has this code.
/// Most influencees of a front are like that, and are passed over without a look at their neighbours.
#[derive(Clone, Copy, Debug)]
struct Idle {
    rule: RuleId,
    computed: u8,
}

/// A result that is to be delayed.
#[derive(Debug)]
pub struct Change {
    pub cell: usize,
    pub timing: Timing,
    pub result: f64,
}

impl FewCells {
    /// `None` unless all the rules have the form that this path serves.
    pub fn compile(space: &Space, options: &Options) -> Option<Self> {
        let is_plain = space.ports.len() == 1 && space.variables.is_empty() && !space.border_value.is_tuple();
        if !is_plain || options.dynamic_quantum.is_some() {
            return None;
        }
        let mut trees = vec![None; space.rules.sections.len()];
        for section in
            space.zones.iter().map(|zone| zone.section).chain([space.local.unwrap_or(SectionId(0))])
        {
            let tree = trees.get_mut(section.0 as usize)?;
            if tree.is_none() {
                *tree = Some(Tree::compile(space, section, options.tolerance)?);
            }
        }
        Some(Self { trees: trees.into(), tolerance: options.tolerance, idle: vec![] })
    }

    /// Adds to `changes` the results that are changes, and to `left` the cells for which no rule is true.
    #[inline]
    pub fn evaluate(
        &mut self,
        space: &Space,
        cells: &mut Vec<u32>,
        state: &mut SpaceState,
        changes: &mut Vec<Change>,
        left: &mut Vec<u32>,
    ) {
        let SpaceState { ports, firings, quantum, .. } = state;
        let (published, computed) = (&ports[0].published, &ports[0].computed);
        let border = space.border_value.number();
        if let (Cells::Coded { codes, values }, Cells::Coded { codes: computed, .. }) =
            (published.cells(), computed.cells())
            && space.zone_map.is_empty()
        {
            self.drop_idle(space, values, codes, computed, cells, firings);
        }
        let mut walk = Walk { kernel: self, space, firings, quantum: *quantum, changes, left };
        // Beyond the border, an index lies far past either end.
        match published.cells() {
            Cells::Coded { codes, values } => {
                let (codes, values) = (&codes[..], &values[..]);
                let read =
                    move |cell: usize| codes.get(cell).map_or(border, |code| values[usize::from(*code)]);
                walk.over(cells, read, |cell| computed.number(cell));
            }
            Cells::Reals(reals) => {
                let reals = &reals[..];
                walk.over(
                    cells,
                    move |cell| reals.get(cell).copied().unwrap_or(border),
                    |cell| computed.number(cell),
                );
            }
            _ => {
                let read = |cell: usize| if cell < published.len() { published.number(cell) } else { border };
                walk.over(cells, read, |cell| computed.number(cell));
            }
        }
    }

    #[inline]
    fn drop_idle(
        &mut self,
        space: &Space,
        values: &[f64],
        published: &[u8],
        computed: &[u8],
        cells: &mut Vec<u32>,
        firings: &mut [u64],
    ) {
        if self.idle.len() != values.len() {
            self.idle = values.iter().map(|own| self.idle_at(space, values, *own)).collect();
        }
        // Which cells are idle is hard to predict, so this loop has no jump that depends on it.
        let mut kept = 0;
        for place in 0..cells.len() {
            let cell = cells[place];
            let idle = self.idle[usize::from(published[cell as usize])];
            let is_idle = idle.map(|idle| idle.computed) == Some(computed[cell as usize]);
            if !firings.is_empty()
                && let (Some(idle), true) = (idle, is_idle)
            {
                firings[idle.rule.0 as usize] += 1;
            }
            cells[kept] = cell;
            kept += usize::from(!is_idle);
        }
        cells.truncate(kept);
    }

    fn idle_at(&self, space: &Space, values: &[f64], own: f64) -> Option<Idle> {
        let (leaf, result) = self.tree(space, 0).decided_by_own_value(own)?;
        let computed = values.iter().position(|value| *value == result)? as u8;
        let is_no_change = space.compares_with_computed(leaf.kind) || result == own;
        if is_no_change { Some(Idle { rule: leaf.rule, computed }) } else { None }
    }

    #[inline(always)]
    fn tree(&self, space: &Space, cell: usize) -> &Tree {
        self.trees[space.section_of(cell).0 as usize]
            .as_ref()
            .expect("every section that cells run has a tree")
    }
}

struct Walk<'a> {
    kernel: &'a FewCells,
    space: &'a Space,
    firings: &'a mut [u64],
    quantum: Option<f64>,
    changes: &'a mut Vec<Change>,
    left: &'a mut Vec<u32>,
}

impl Walk<'_> {
    #[inline(never)]
    fn over(
        &mut self,
        cells: &[u32],
        published: impl Fn(usize) -> f64 + Copy,
        computed: impl Fn(usize) -> f64,
    ) {
        let space = self.space;
        for cell in cells.iter().map(|cell| *cell as usize) {
            let own = published(cell);
            let look_around = || {
                let distances = space.reads.tabled(cell);
                move |neighbour: usize| published(cell.wrapping_add_signed(distances[neighbour] as isize))
            };
            let Some((leaf, result)) = self.kernel.tree(space, cell).run(own, look_around) else {
                self.left.push(cell as u32);
                continue;
            };
            if let Some(count) = self.firings.get_mut(leaf.rule.0 as usize) {
                *count += 1;
            }
            let before = if space.compares_with_computed(leaf.kind) { computed(cell) } else { own };
            if result != before && differs(result, before, self.quantum, self.kernel.tolerance) {
                let timing = Timing { rule: Some(leaf.rule), kind: leaf.kind, delay: Some(leaf.delay) };
                self.changes.push(Change { cell, timing, result });
            }
        }
    }
}
