//! The work on one tile: who is woken, which rule fires, and what changes.

use std::ops::Range;

use crate::engine::delays::differs;
use crate::engine::fast::lanes::{Job, LANES, Lanes, Source, any};
use crate::engine::fast::program::Input;
use crate::engine::fast::table::{Feature, Table};
use crate::engine::fast::tiles::{Plan, Tiles};
use crate::engine::fast::wave::{Crest, Wave};
use crate::engine::fast::{Compiled, vectorised};
use crate::model::Space;
use crate::random::Key;
use crate::value::Time;

pub struct Round<'a> {
    pub space: &'a Space,
    pub tiles: &'a Tiles,
    pub spoke: &'a Wave,
    pub quantum: Option<f64>,
    pub tolerance: f64,
    pub counts_firings: bool,
}

/// One thread's working memory, and what it has found.
#[derive(Debug, Default)]
pub struct Memory {
    lanes: Lanes,
    pub crests: Vec<Crest>,
    /// Woken cells that found no rule.
    pub left: Vec<u32>,
    /// By mark.
    pub firings: Vec<u64>,
}

/// A value for each lane. Vector stores that straddle cache lines or pages are several times slower.
#[repr(align(64))]
struct Aligned<T>([T; LANES]);

pub struct Tile<'a> {
    cells: Range<usize>,
    plan: &'a Plan,
    /// 1 for each cell that a neighbour woke.
    woken: &'a [u8],
}

pub trait Kernel: Sync {
    type Cell: Copy + Send;

    fn published(&self) -> &[Self::Cell];

    /// For every cell of the tile, sets `rules` to the mark of the rule that fired or 0, `computed` to its value
    /// from now on, and `marks` to its rule's mark if that is a change, or 0.
    fn evaluate(
        &self,
        round: &Round,
        tile: &Tile,
        lanes: &mut Lanes,
        rules: &mut [u8],
        computed: &mut [Self::Cell],
        marks: &mut [u8],
    );
}

vectorised! {
    pub fn evaluate_tile<K: Kernel>(round: &Round, kernel: &K, place: (u32, bool), computed: &mut [K::Cell], marks: &mut [u8], memory: &mut Memory) {
        let (index, all_spoke) = place;
        let (cells, plan) = (round.tiles.cells(index), round.tiles.plan(index));
        let count = cells.len();
        let (woken, spare) = (&mut Aligned([0; LANES]).0[..count], &mut Aligned([0; LANES]).0[..count]);
        if all_spoke && round.space.neighbours.iter().any(|offset| offset.is_origin()) {
            woken.fill(1);
        } else {
            for read in &plan.reads {
                let spoke = read.view(&round.spoke.marks, cells.start, 0, spare);
                woken.iter_mut().zip(spoke).for_each(|(woken, spoke)| *woken |= (*spoke).min(1));
            }
        }
        if !any(woken) {
            return computed.copy_from_slice(&kernel.published()[cells]);
        }
        let rules = spare;
        kernel.evaluate(round, &Tile { cells: cells.clone(), plan, woken }, &mut memory.lanes, rules, computed, marks);

        let lacks_rule = |(woken, rule): (&u8, &u8)| *woken > *rule;
        if woken.iter().zip(&*rules).fold(false, |found, lane| found | lacks_rule(lane)) {
            memory.left.extend(woken.iter().zip(&*rules).zip(cells.start as u32..).filter(|(lane, _)| lacks_rule(*lane)).map(|(_, cell)| cell));
        }
        if round.counts_firings {
            count_firings(rules, round.space.rules.rules.len(), &mut memory.firings);
        }
        let changes = count - tally(marks, 0);
        if changes > 0 {
            let margin = |empty_chunks: usize| empty_chunks * 32;
            let low = margin(marks.chunks(32).take_while(|chunk| !any(chunk)).count());
            let high = count - margin(marks.rchunks(32).take_while(|chunk| !any(chunk)).count());
            memory.crests.push(Crest { tile: index, cells: cells.start + low..cells.start + high, count: changes });
        }
    }
}

#[inline(always)]
fn tally(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().map(|byte| u16::from(*byte == wanted)).fold(0, u16::wrapping_add).into()
}

#[inline(always)]
fn count_firings(rules: &[u8], rule_count: usize, firings: &mut Vec<u64>) {
    /// Up to this many rules, a vector pass for each beats one scalar pass.
    const FEW: usize = 24;
    firings.resize(rule_count + 1, 0);
    if rule_count <= FEW {
        firings.iter_mut().zip(0..).skip(1).for_each(|(count, mark)| *count += tally(rules, mark) as u64);
    } else {
        rules.iter().for_each(|mark| firings[usize::from(*mark)] += 1);
    }
}

/// For a byte a cell.
pub struct ByTable<'a> {
    table: &'a Table,
    published: &'a [u8],
    /// By outcome, the mark of its rule and its code.
    outcomes: [[u8; 2]; 256],
    /// Pairs of different codes whose values are too close to count as a change.
    alike: Vec<(u8, u8)>,
}

impl<'a> ByTable<'a> {
    pub fn suits(table: &Table, space: &Space) -> bool {
        table.entries.len() <= 1 << 16 && space.neighbours.len() <= usize::from(u8::MAX)
    }

    pub fn new(table: &'a Table, published: &'a [u8], round: &Round) -> Self {
        let mut outcomes = [[0; 2]; 256];
        for (packed, outcome) in outcomes.iter_mut().zip(&table.outcomes) {
            *packed = outcome.map_or([0; 2], |outcome| [outcome.rule.0 as u8 + 1, outcome.code]);
        }
        let coded = || table.values.iter().zip(0..);
        let pairs = coded().flat_map(|result| coded().map(move |before| (result, before)));
        let alike = pairs.filter(|(result, before)| {
            result.1 != before.1 && !differs(*result.0, *before.0, round.quantum, round.tolerance)
        });
        Self {
            table,
            published,
            outcomes,
            alike: alike.map(|(result, before)| (result.1, before.1)).collect(),
        }
    }

    #[inline(always)]
    fn keys(&self, round: &Round, tile: &Tile, keys: &mut [u16]) {
        let (table, start, count) = (self.table, tile.cells.start, keys.len());
        let (spare, counts) = (&mut Aligned([0; LANES]).0[..count], &mut Aligned([0_u8; LANES]).0[..count]);
        if let Some(sections) = round.space.zone_map.get(tile.cells.clone()) {
            keys.iter_mut()
                .zip(sections)
                .for_each(|(key, section)| *key = table.section_starts[section.0 as usize] as u16);
        }
        for digit in &table.digits {
            let digits = match digit.feature {
                Feature::Neighbour(neighbour) => {
                    tile.plan.reads[neighbour].view(self.published, start, table.border, spare)
                }
                Feature::Count(_) => {
                    counts.fill(0);
                    for &counted in &digit.codes {
                        for read in &tile.plan.reads {
                            let codes = read.view(self.published, start, table.border, spare);
                            counts.iter_mut().zip(codes).for_each(|(count, code)| {
                                *count = count.wrapping_add(u8::from(*code == counted))
                            });
                        }
                    }
                    &*counts
                }
            };
            keys.iter_mut().zip(digits).for_each(|(key, value)| {
                *key = key.wrapping_add(u16::from(*value).wrapping_mul(digit.weight as u16))
            });
        }
    }
}

impl Kernel for ByTable<'_> {
    type Cell = u8;

    fn published(&self) -> &[u8] {
        self.published
    }

    #[inline(always)]
    fn evaluate(
        &self,
        round: &Round,
        tile: &Tile,
        _: &mut Lanes,
        rules: &mut [u8],
        computed: &mut [u8],
        marks: &mut [u8],
    ) {
        let count = rules.len();
        let (keys, found) = (&mut Aligned([0; LANES]).0[..count], &mut Aligned([0_u16; LANES]).0[..count]);
        self.keys(round, tile, keys);
        let packed = |entry: u8| u16::from_le_bytes(self.outcomes[usize::from(entry)]);
        match &self.table.exceptions {
            Some((usual, others)) => {
                found.fill(packed(*usual));
                for &other in others {
                    let difference = packed(self.table.entries[usize::from(other)]) ^ packed(*usual);
                    for (found, key) in found.iter_mut().zip(&*keys) {
                        *found ^= difference & u16::from(*key == other).wrapping_neg();
                    }
                }
            }
            None => {
                let entries = &self.table.entries[..];
                found
                    .iter_mut()
                    .zip(&*keys)
                    .for_each(|(found, key)| *found = packed(entries[usize::from(*key)]));
            }
        }
        let (published, woken, computed, marks) = (
            &self.published[tile.cells.clone()][..count],
            &tile.woken[..count],
            &mut computed[..count],
            &mut marks[..count],
        );
        for lane in 0..count {
            let [rule, code] = found[lane].to_le_bytes();
            let rule = if woken[lane] != 0 { rule } else { 0 };
            let before = published[lane];
            rules[lane] = rule;
            computed[lane] = if rule != 0 { code } else { before };
            marks[lane] = if code != before { rule } else { 0 };
        }
        for &(result, before) in &self.alike {
            for ((computed, mark), published) in computed.iter_mut().zip(&mut *marks).zip(published) {
                if (*computed, *published) == (result, before) {
                    (*computed, *mark) = (before, 0);
                }
            }
        }
    }
}

/// For a float a cell.
pub struct ByLanes<'a> {
    pub compiled: &'a Compiled,
    pub published: &'a [f64],
    pub time: Time,
    pub key: Key,
}

impl Kernel for ByLanes<'_> {
    type Cell = f64;

    fn published(&self) -> &[f64] {
        self.published
    }

    #[inline(always)]
    fn evaluate(
        &self,
        round: &Round,
        tile: &Tile,
        lanes: &mut Lanes,
        rules: &mut [u8],
        computed: &mut [f64],
        marks: &mut [u8],
    ) {
        let count = rules.len();
        let source = &Shifted { published: self.published, tile, border: round.space.border_value.number() };
        let sections = round.space.zone_map.get(tile.cells.clone()).unwrap_or_default();
        lanes.begin(count);
        rules.fill(0);
        for (section, program) in self.compiled.programs() {
            lanes.wanted.copy_from_slice(tile.woken);
            lanes
                .wanted
                .iter_mut()
                .zip(sections)
                .for_each(|(wanted, own)| *wanted &= u8::from(*own == section));
            if any(&lanes.wanted) {
                lanes.run(&Job { program, source, time: self.time, key: self.key, wants_delays: false });
            }
        }
        rules.iter_mut().zip(&lanes.rules).for_each(|(mark, rule)| *mark = rule.wrapping_add(1) as u8);
        let (published, results) = (&self.published[tile.cells.clone()], lanes.output(0));
        for ((((computed, mark), rule), result), before) in
            computed.iter_mut().zip(&mut *marks).zip(&*rules).zip(results).zip(published)
        {
            let is_change = (*rule != 0) & differs(*result, *before, round.quantum, round.tolerance);
            *computed = if is_change { *result } else { *before };
            *mark = if is_change { *rule } else { 0 };
        }
    }
}

/// A tile's cells.
struct Shifted<'a> {
    published: &'a [f64],
    tile: &'a Tile<'a>,
    border: f64,
}

impl Source for Shifted<'_> {
    fn view<'a>(&'a self, input: Input, spare: &'a mut [f64]) -> &'a [f64] {
        let Input::Neighbour { neighbour, .. } = input else {
            self.load(input, spare);
            return spare;
        };
        let Tile { cells, plan, .. } = self.tile;
        plan.reads[neighbour].view(self.published, cells.start, self.border, &mut spare[..cells.len()])
    }

    fn load(&self, input: Input, out: &mut [f64]) {
        let out = &mut out[..self.tile.cells.len()];
        match input {
            Input::Neighbour { neighbour, .. } => {
                self.tile.plan.reads[neighbour].copy(self.published, self.tile.cells.start, self.border, out)
            }
            Input::Cell => {
                out.iter_mut().zip(self.tile.cells.start as i32..).for_each(|(out, cell)| *out = cell.into())
            }
            Input::Variable(_) => unreachable!("a space with variables is not swept"),
        }
    }
}
