//! Finds, once a sweep, the memory that each input of a program is read from and each output is written to.

use smallvec::SmallVec;

use super::Heard;
use crate::engine::kernels::blocks::Block;
use crate::engine::kernels::clock::Clock;
use crate::engine::kernels::formulas::Destination;
use crate::engine::kernels::layout::Field;
use crate::engine::kernels::program::{BitInput, Mask, Program, RealInput, Source, Written};
use crate::engine::state::{Agreement, SpaceState};
use crate::model::Space;
use crate::value::bits::{Bits, WORD};
use crate::value::{Cells, Column};

#[repr(u8)]
pub enum BitRead<'a> {
    /// The same word for all cells.
    Fill(u64),
    Own(&'a [u64]),
    Neighbour {
        plane: &'a [u64],
        neighbour: usize,
        border: u64,
    },
    /// A plane that the sweep also writes, by its index among [`Writes::planes`].
    Written(usize),
}

#[repr(u8)]
pub enum RealRead<'a> {
    Fill(f64),
    Own(&'a [Block]),
    Neighbour {
        reals: &'a [f64],
        neighbour: usize,
        border: f64,
    },
    /// By its index among [`Writes::reals`].
    Written(usize),
    CellIndex,
}

/// What all threads share.
pub struct Reads<'a> {
    /// On a graph, the influencees.
    pub imminent: &'a [u64],
    pub bits: Vec<(Mask, BitRead<'a>)>,
    /// By slot.
    pub reals: Vec<RealRead<'a>>,
    /// Each column of reals that neighbours are read from, with how many blocks ahead the furthest of them lies.
    pub leading: Vec<(&'a [Block], usize)>,
}

/// One binary digit of a field's code.
pub struct PlaneWrite<'a> {
    pub words: &'a mut [u64],
    /// What the cells that get no value are to hold, if not what they hold now.
    pub base: Option<&'a [u64]>,
    pub mask: Mask,
    pub digit: Mask,
}

/// The memory that is written, from `first_word` on. Each job of a thread has a stretch of it to itself.
pub struct Writes<'a> {
    pub first_word: usize,
    pub planes: Vec<PlaneWrite<'a>>,
    pub reals: Vec<Destination<'a>>,
    /// The cells of the new cohort.
    pub changed: &'a mut [u64],
    /// Further masks to keep for those cells, each with its register.
    pub kept: Vec<(Mask, &'a mut [u64])>,
}

impl<'a> Writes<'a> {
    /// Splits off the stretch that ends before `end_word`.
    pub fn take_until(&mut self, end_word: usize) -> Self {
        let words = end_word - self.first_word;
        let split_plane = |plane: &mut PlaneWrite<'a>| PlaneWrite {
            words: front_mut(&mut plane.words, words),
            base: plane.base.as_mut().map(|base| front(base, words)),
            ..*plane
        };
        let split_reals = |reals: &mut Destination<'a>| Destination {
            blocks: front_mut(&mut reals.blocks, words),
            base: reals.base.as_mut().map(|base| front(base, words)),
        };
        Self {
            first_word: std::mem::replace(&mut self.first_word, end_word),
            planes: self.planes.iter_mut().map(split_plane).collect(),
            reals: self.reals.iter_mut().map(split_reals).collect(),
            changed: front_mut(&mut self.changed, words),
            kept: self.kept.iter_mut().map(|(mask, kept)| (*mask, front_mut(kept, words))).collect(),
        }
    }
}

/// Takes up to `len` items off the front.
fn front<'a, T>(rest: &mut &'a [T], len: usize) -> &'a [T] {
    rest.split_off(..len.min(rest.len())).unwrap_or_default()
}

fn front_mut<'a, T>(rest: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    rest.split_off_mut(..len.min(rest.len())).unwrap_or_default()
}

/// A field's own column: the computed values of a port, or a variable.
enum Own<'a> {
    Unchanged(&'a Column),
    /// With its first index among the written planes or reals.
    Written(usize),
}

/// The columns must have been arranged for a sweep. `covers_all` says whether every tile will be visited.
pub fn lend<'a>(
    program: &'a Program,
    space: &Space,
    state: &'a mut SpaceState,
    clock: &Clock,
    heard: &'a Heard,
    by_delay: &'a mut [Bits],
    covers_all: bool,
) -> (Reads<'a>, Writes<'a>) {
    let SpaceState { ports, variables, quanta, cohort, imminent, agreement, .. } = state;
    let cells = ports[0].published.len();
    let entry_masks = program.entry_masks.iter().copied().zip(&mut cohort.masks);
    let kept = entry_masks.chain(program.by_delay.iter().map(|(_, mask)| *mask).zip(by_delay));
    let mut writes = Writes {
        first_word: 0,
        planes: vec![],
        reals: vec![],
        changed: cohort.cells.start_over(cells, covers_all),
        kept: kept.map(|(mask, bits)| (mask, bits.words_mut())).collect(),
    };

    let (published, computed): (Vec<&Column>, Vec<&mut Column>) =
        ports.iter_mut().map(|port| (&port.published, &mut port.computed)).unzip();
    let published_part = |field: Field| published.get(field.holder).map(|column| &column.parts()[field.part]);
    let mut own: Vec<SmallVec<[Own; 1]>> = Vec::new();
    let mut program_writes = program.writes.iter().peekable();
    for (holder, column) in computed.into_iter().chain(variables).chain(quanta).enumerate() {
        own.push(SmallVec::new());
        for (part, column) in column.parts_mut().iter_mut().enumerate() {
            let field = Field { holder, part };
            let Some(write) = program_writes.next_if(|write| write.field == field) else {
                own[holder].push(Own::Unchanged(column));
                continue;
            };
            let base = if *agreement == Agreement::Swapped { published_part(field) } else { None };
            own[holder].push(Own::Written(writes.add(column, base, write.mask, &write.value)));
        }
    }

    // Where computed and published values are known to agree, reading the published ones spares a copy.
    let column_of =
        |field: Field, source: Source| match (published_part(field), &own[field.holder][field.part]) {
            (Some(published), _) if source != Source::Own || *agreement != Agreement::Unknown => {
                Own::Unchanged(published)
            }
            (_, Own::Unchanged(column)) => Own::Unchanged(column),
            (_, Own::Written(index)) => Own::Written(*index),
        };
    let inputs = program.inputs.iter().filter(|(_, input)| *input != BitInput::Active);
    let mut reads = Reads {
        leading: vec![],
        imminent: if space.graph().is_some() { heard.influencees.words() } else { imminent.set.words() },
        bits: inputs.map(|(mask, input)| (*mask, bit_read(*input, program, clock, column_of))).collect(),
        reals: program
            .formulas
            .inputs
            .iter()
            .map(|input| real_read(*input, clock, heard, column_of))
            .collect(),
    };
    reads.find_leading(space);
    (reads, writes)
}

impl Reads<'_> {
    fn find_leading(&mut self, space: &Space) {
        /// Fewer cells stay in the cache from one round to the next.
        const FEWEST_CELLS: usize = 1 << 16;
        let cells = space.lattice.cells();
        if cells <= FEWEST_CELLS || !space.reads.is_tabled() {
            return;
        }
        let middle: Vec<i32> = space.lattice.size.iter().map(|size| (size / 2) as i32).collect();
        let distances = space.reads.tabled(space.lattice.index(&middle).unwrap_or_default());
        for read in &self.reals {
            let RealRead::Neighbour { reals, neighbour, .. } = *read else { continue };
            let (blocks, ahead) = (reals.as_chunks().0, distances[neighbour].max(0) as usize / WORD);
            match self.leading.iter_mut().find(|(known, _)| std::ptr::eq(*known, blocks)) {
                Some((_, furthest)) => *furthest = ahead.max(*furthest),
                None => self.leading.push((blocks, ahead)),
            }
        }
    }
}

impl<'a> Writes<'a> {
    /// Returns the index of the first plane or real that it adds.
    fn add(
        &mut self,
        column: &'a mut Column,
        base: Option<&'a Column>,
        mask: Mask,
        value: &Written,
    ) -> usize {
        match (column.cells_mut(), value) {
            (Cells::Planes { planes, .. }, Written::Code(digits)) => {
                for (index, (plane, &digit)) in planes.iter_mut().zip(digits).enumerate() {
                    let base = base.map(|base| plane_of(base, index));
                    self.planes.push(PlaneWrite { words: plane.words_mut(), base, mask, digit });
                }
                self.planes.len() - digits.len()
            }
            (Cells::Reals(reals), Written::Real(_)) => {
                let base = base.map(|base| reals_of(base).as_chunks().0);
                self.reals.push(Destination { blocks: reals.as_chunks_mut().0, base });
                self.reals.len() - 1
            }
            _ => unreachable!("the columns have been arranged for a sweep"),
        }
    }
}

fn bit_read<'a>(
    input: BitInput,
    program: &'a Program,
    clock: &Clock,
    column_of: impl Fn(Field, Source) -> Own<'a>,
) -> BitRead<'a> {
    let word = |is_set: bool| if is_set { u64::MAX } else { 0 };
    match input {
        BitInput::Active => unreachable!("each tile finds its own active cells"),
        BitInput::Constant(is_set) => BitRead::Fill(word(is_set)),
        BitInput::Clock(condition, truth) => BitRead::Fill(word(clock.has(condition, truth))),
        BitInput::Fixed(index) => BitRead::Own(program.fixed[index].words()),
        BitInput::Outside(neighbour) => BitRead::Neighbour { plane: &[], neighbour, border: u64::MAX },
        BitInput::Plane { field, digit, source, border } => match (column_of(field, source), source) {
            (Own::Written(first), _) => BitRead::Written(first + digit),
            (Own::Unchanged(column), Source::Neighbour(neighbour)) => BitRead::Neighbour {
                plane: plane_of(column, digit),
                neighbour,
                border: word(border >> digit & 1 == 1),
            },
            (Own::Unchanged(column), _) => BitRead::Own(plane_of(column, digit)),
        },
    }
}

fn real_read<'a>(
    input: RealInput,
    clock: &Clock,
    heard: &'a Heard,
    column_of: impl Fn(Field, Source) -> Own<'a>,
) -> RealRead<'a> {
    match input {
        RealInput::CellIndex => RealRead::CellIndex,
        RealInput::Sum(index) => RealRead::Own(&heard.sums[index]),
        RealInput::Clock(index) => RealRead::Fill(clock.values[index]),
        RealInput::Field { field, source, border } => match (column_of(field, source), source) {
            (Own::Written(index), _) => RealRead::Written(index),
            (Own::Unchanged(column), Source::Neighbour(neighbour)) => {
                RealRead::Neighbour { reals: reals_of(column), neighbour, border: f64::from_bits(border) }
            }
            (Own::Unchanged(column), _) => RealRead::Own(reals_of(column).as_chunks().0),
        },
    }
}

fn plane_of(column: &Column, digit: usize) -> &[u64] {
    let Cells::Planes { planes, .. } = column.cells() else { unreachable!("the field has been packed") };
    planes[digit].words()
}

fn reals_of(column: &Column) -> &[f64] {
    let Cells::Reals(reals) = column.cells() else { unreachable!("the field has been decoded") };
    reals
}
