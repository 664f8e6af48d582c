//! How many cells hold each value of a column of few values. It serves every total that reads only that column.

use fearless_simd::{Level, dispatch};

use super::partial::Partial;
use super::plain::contribution;
use super::stale::Stale;
use crate::model::Space;
use crate::rules::{ExprKind, Read, Situation, Total, TotalKind};
use crate::value::bits::{Bits, WORD};
use crate::value::{Cells, Column};

/// The cells that are counted together. Counting is so quick that smaller parts would cost more to keep than to count.
const CHUNK: usize = 4096;
const WORDS: usize = CHUNK / WORD;

pub struct Census {
    pub stale: Stale,
    /// By code.
    counts: Vec<usize>,
    /// By chunk and then by code. Code 0 is not counted: it has the cells that are left.
    by_chunk: Vec<u16>,
}

impl Census {
    pub fn new(space: &Space, read: &Read) -> Self {
        Self {
            stale: Stale::new(space, CHUNK, std::slice::from_ref(read), false),
            counts: vec![],
            by_chunk: vec![],
        }
    }

    /// What a total reads, if its term for a cell follows from one value of that cell.
    pub fn read_of(total: &Total) -> Option<&Read> {
        let reads_more =
            |kind: &ExprKind| matches!(kind, ExprKind::Count { .. } | ExprKind::Position(_) | ExprKind::Time);
        match &total.reads[..] {
            [Read::Port { offset, .. }] if !offset.is_origin() => None,
            [read] if !total.contains(reads_more) => Some(read),
            _ => None,
        }
    }

    /// By code. `codes` is the length of the column's dictionary.
    pub fn counts(&mut self, column: &Column, codes: usize) -> &[usize] {
        if codes != self.counts.len() {
            self.counts = vec![0; codes];
            self.by_chunk = vec![0; column.len().div_ceil(CHUNK) * codes];
            self.stale.mark_all();
        }
        dispatch!(Level::new(), _ => self.count_stale(column));
        self.counts[0] = column.len() - self.counts[1..].iter().sum::<usize>();
        &self.counts
    }

    #[inline(always)]
    fn count_stale(&mut self, column: &Column) {
        let codes = self.counts.len();
        while let Some(chunk) = self.stale.take() {
            for code in 1..codes {
                let now = match column.cells() {
                    Cells::Planes { planes, .. } => count_in_planes(planes, chunk, code),
                    Cells::Coded { codes, .. } => {
                        let codes = &codes[chunk * CHUNK..codes.len().min((chunk + 1) * CHUNK)];
                        codes.iter().map(|held| u16::from(*held == code as u8)).sum()
                    }
                    _ => 0,
                };
                let before = std::mem::replace(&mut self.by_chunk[chunk * codes + code], now);
                self.counts[code] = self.counts[code] - usize::from(before) + usize::from(now);
            }
        }
    }
}

/// The planes are padded to whole chunks, with code 0.
#[inline(always)]
fn count_in_planes(planes: &[Bits], chunk: usize, code: usize) -> u16 {
    let mut matching = [u64::MAX; WORDS];
    for (digit, plane) in planes.iter().enumerate() {
        let flip = if code >> digit & 1 == 1 { 0 } else { u64::MAX };
        let words = &plane.words().as_chunks::<WORDS>().0[chunk];
        matching.iter_mut().zip(words).for_each(|(matching, word)| *matching &= word ^ flip);
    }
    matching.iter().map(|word| u64::from(word.count_ones())).sum::<u64>() as u16
}

/// By code, what a cell with that value gives to one total; `None` if it does not meet the condition.
#[derive(Default)]
pub struct Terms(Vec<Option<f64>>);

impl Terms {
    /// Codes are only ever added.
    pub fn extend(&mut self, total: &Total, dictionary: &[f64], tolerance: f64) {
        for value in dictionary.iter().skip(self.0.len()) {
            let situation = Situation { variables: vec![(*value).into()], ..Situation::default() };
            self.0.push(contribution(total, &situation, tolerance));
        }
    }

    /// Whether the order of adding makes no difference, as it must not if a census is to give the defined result.
    pub fn are_exact(&self, kind: TotalKind) -> bool {
        /// Times the most cells, this is still below 2^53.
        const LARGEST: f64 = (1 << 24) as f64;
        let is_exact = |term: &f64| term.is_nan() || (term.fract() == 0.0 && term.abs() <= LARGEST);
        !matches!(kind, TotalKind::Sum | TotalKind::Mean) || self.0.iter().flatten().all(is_exact)
    }

    pub fn total(&self, kind: TotalKind, counts: &[usize]) -> f64 {
        let mut all = Partial::of_no_cells(kind);
        for (term, &cells) in self.0.iter().zip(counts).filter(|(_, cells)| **cells > 0) {
            let Some(term) = *term else { continue };
            let is_extreme = matches!(kind, TotalKind::Lowest | TotalKind::Highest);
            all =
                all.join(kind, Partial { cells, value: if is_extreme { term } else { term * cells as f64 } });
        }
        all.result(kind)
    }
}
