//! What a sweep of a graph needs beforehand: the influencees, and their sums over neighbours.
//!
//! With those, it is the sweep of one row of cells that hear only themselves.

use super::{JOBS_PER_THREAD, Sweep};
use crate::engine::kernels::blocks::Block;
use crate::engine::kernels::sums::{Summer, mark_influencees};
use crate::engine::kernels::threads;
use crate::engine::kernels::workspace::Worker;
use crate::value::bits::{Bits, WORD, ones};

/// The edges of this many words of cells stay in the cache.
const WORDS_AT_ONCE: usize = 2;

#[derive(Debug, Default)]
pub struct Heard {
    pub influencees: Bits,
    /// For each sum of the program, by word. Only the lanes of influencees mean anything.
    pub sums: Vec<Vec<Block>>,
}

impl Sweep<'_> {
    pub(super) fn hear(&self, summer: Summer, workers: &mut [Worker], heard: &mut Heard) {
        mark_influencees(summer.graph, &summer.state.imminent.set, &mut heard.influencees);
        let (sums, words) = (&self.program.sums, summer.graph.ids.len().div_ceil(WORD));
        if sums.is_empty() {
            return;
        }
        heard.sums.resize_with(heard.sums.len().max(sums.len()), Vec::new);
        let per_job = words.div_ceil(self.threads * JOBS_PER_THREAD);
        let mut jobs: Vec<(usize, Vec<&mut [Block]>)> =
            (0..words).step_by(per_job).map(|first| (first, vec![])).collect();
        for blocks in &mut heard.sums[..sums.len()] {
            blocks.resize(blocks.len().max(words), [0.0; WORD]);
            jobs.iter_mut()
                .zip(blocks[..words].chunks_mut(per_job))
                .for_each(|((_, stretches), stretch)| stretches.push(stretch));
        }
        let influencees = heard.influencees.words();
        threads::for_each(workers, jobs, |worker, (first, mut stretches)| {
            let (end, mut cells) = (first + stretches[0].len(), Vec::new());
            for start in (first..end).step_by(WORDS_AT_ONCE) {
                cells.clear();
                for (word, bits) in (start..end.min(start + WORDS_AT_ONCE)).zip(&influencees[start..]) {
                    cells.extend(ones(*bits).map(|lane| (word * WORD + lane) as u32));
                }
                summer.evaluate(sums, &cells, &mut worker.edges, |sum, place, number| {
                    stretches[sum].as_flattened_mut()[cells[place] as usize - first * WORD] = number;
                });
            }
        });
    }
}
