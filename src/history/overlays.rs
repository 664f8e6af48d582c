//! What the picture of a space can show besides its present values.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Past, Record, Stop};
use crate::engine::{Event, Interest, Observer, Simulation, Unobserved};
use crate::model::Channel;
use crate::rules::RuleId;
use crate::value::{Column, Moment, Time};

/// What one cell did in an instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mark {
    pub evaluated: bool,
    pub published: bool,
    pub preempted: bool,
    /// The last that fired.
    pub rule: Option<RuleId>,
}

/// A [`Mark`] for every cell of a space, packed to save memory: three flags in the lowest bits, and above them the
/// rule's index plus one, or 0 for no rule.
pub struct Marks(Vec<u32>);

const EVALUATED: u32 = 1;
const PUBLISHED: u32 = 2;
const PREEMPTED: u32 = 4;
const RULE_UNIT: u32 = 8;

impl Marks {
    /// Of the rounds of the present instant up to `now`; `None` if stopped.
    pub fn of(past: &Past, space: usize, now: Moment, stop: Stop) -> Option<Self> {
        let mut marks = vec![0; past.model().spaces[space].lattice.cells()];
        let mut observer = |_: Moment, event: Event<'_>| match event {
            Event::Published { cell, .. } if cell.space == space => marks[cell.index] |= PUBLISHED,
            Event::Preempted { cell, .. } if cell.space == space => marks[cell.index] |= PREEMPTED,
            Event::Evaluated(evaluation) if evaluation.cell.space == space => {
                let mark = &mut marks[evaluation.cell.index];
                *mark |= EVALUATED;
                if let Some(rule) = evaluation.rule {
                    let flags = *mark % RULE_UNIT;
                    *mark = (rule.0 + 1) * RULE_UNIT + flags;
                }
            }
            _ => {}
        };
        past.observe(Moment::first_of(now.time), now, &mut observer, stop)?;
        Some(Self(marks))
    }

    #[inline]
    pub fn get(&self, cell: usize) -> Mark {
        let bits = self.0.get(cell).copied().unwrap_or(0);
        Mark {
            evaluated: bits & EVALUATED != 0,
            published: bits & PUBLISHED != 0,
            preempted: bits & PREEMPTED != 0,
            rule: (bits / RULE_UNIT).checked_sub(1).map(RuleId),
        }
    }
}

/// How often each cell of a space has published another value.
#[derive(Clone)]
pub struct Activity {
    space: usize,
    /// By cell.
    pub changes: Arc<Vec<u32>>,
    /// The largest of them.
    pub most: u32,
}

impl Activity {
    pub fn new(past: &Past, space: usize) -> Self {
        Self { space, changes: Arc::new(vec![0; past.model().spaces[space].lattice.cells()]), most: 0 }
    }
}

struct Tally<'a> {
    space: usize,
    changes: &'a mut [u32],
    most: &'a mut u32,
}

impl Observer for Tally<'_> {
    fn interest(&self) -> Interest {
        Interest::Outputs
    }

    fn event(&mut self, _: Moment, event: Event<'_>) {
        if let Event::Published { cell, is_change: true, .. } = event
            && cell.space == self.space
        {
            let count = &mut self.changes[cell.index];
            *count = count.saturating_add(1);
            *self.most = (*count).max(*self.most);
        }
    }
}

impl Record for Activity {
    type Batch = Self;

    fn new_batch(&self) -> Self {
        self.clone()
    }

    fn run_round(Self { space, changes, most }: &mut Self, simulation: &mut Simulation) {
        let tally = &mut Tally { space: *space, changes: &mut Arc::make_mut(changes)[..], most };
        // Initial values are not activity.
        let unobserved = &mut Unobserved;
        let _ = simulation.step_round(if simulation.now().is_some() { tally } else { unobserved });
    }

    fn append(&mut self, batch: Self) {
        *self = batch;
    }
}

/// A space as it was after each of its last instants, for a space-time diagram.
pub struct Rows {
    /// Oldest first. The last is the present, even in the middle of an instant.
    pub rows: VecDeque<(Time, Arc<Column>)>,
    key: RowsKey,
    /// The number of the instant of the last row, from 1.
    last: u64,
}

/// Rows can be reused only if all of this is the same.
#[derive(PartialEq)]
struct RowsKey {
    past: u64,
    space: usize,
    field: Channel,
}

impl Rows {
    /// The last `count` rows up to `present`; `None` if stopped. Rows that `earlier` holds are not replayed.
    pub fn of(
        past: &Past,
        present: &Simulation,
        space: usize,
        field: Channel,
        count: usize,
        earlier: Option<&Self>,
        stop: Stop,
    ) -> Option<Self> {
        let key = RowsKey { past: past.identity(), space, field };
        let last = present.totals().instants;
        let first = last.saturating_sub(count as u64) + 1;
        let mut rows = VecDeque::new();
        if let Some(earlier) = earlier
            && earlier.key == key
        {
            let their_first = (earlier.last + 1).saturating_sub(earlier.rows.len() as u64);
            if let Some(skipped) = first.checked_sub(their_first) {
                // Their last row may be of an unfinished instant.
                let usable = earlier.last.min(last).saturating_sub(first);
                rows.extend(earlier.rows.iter().skip(skipped as usize).take(usable as usize).cloned());
            }
        }
        let row = |run: &Simulation| (run.time(), Arc::new(run.column(space, field).clone()));
        let next = first + rows.len() as u64;
        if next < last {
            let mut run = past.restore_by(|totals| totals.instants < next);
            while run.totals().instants < last - 1 || !run.is_at_end_of_instant() {
                if stop() || run.step_round(&mut Unobserved) != Ok(true) {
                    return None;
                }
                if run.totals().instants >= next && run.is_at_end_of_instant() {
                    rows.push_back(row(&run));
                }
            }
        }
        rows.push_back(row(present));
        Some(Self { rows, key, last })
    }
}
