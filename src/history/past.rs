//! Checkpoints, and the ways to replay from them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Stop;
use crate::engine::{Injection, Observer, Simulation, Totals, Unobserved};
use crate::model::Model;
use crate::value::{Moment, Time};

/// More would only make thinning slow.
const MOST_CHECKPOINTS: usize = 4096;

/// Enough to reach any moment of one run. A clone is cheap, and can replay on another thread.
#[derive(Clone)]
pub struct Past {
    /// Before the first round. It is always kept, since making it compiles the rules.
    origin: Arc<Simulation>,
    /// In order of time. A checkpoint's own list may be older, and is replaced when it is restored.
    injections: Arc<[Injection]>,
    /// In order.
    checkpoints: Arc<Vec<Checkpoint>>,
    identity: u64,
}

#[derive(Clone)]
struct Checkpoint {
    at: Option<Moment>,
    rounds: u64,
    bytes: usize,
    simulation: Arc<Simulation>,
}

/// Something gathered from the start of a run, a stretch at a time, so that it can be read while it grows.
pub trait Record {
    /// What is gathered from one stretch.
    type Stretch: Send + 'static;

    fn next_stretch(&self) -> Self::Stretch;

    /// Runs one round into `stretch`.
    fn round(stretch: &mut Self::Stretch, simulation: &mut Simulation);

    fn append(&mut self, stretch: Self::Stretch);

    /// Whether it has no room for more.
    fn is_full(&self) -> bool {
        false
    }
}

fn fresh_identity() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Past {
    pub(super) fn of(simulation: &Simulation) -> Self {
        Self {
            origin: Arc::new(simulation.clone()),
            injections: Arc::new([]),
            checkpoints: Arc::default(),
            identity: fresh_identity(),
        }
    }

    /// Two pasts with one identity have the same rounds. Another model, option or injection gives another.
    pub fn identity(&self) -> u64 {
        self.identity
    }

    pub fn model(&self) -> &Arc<Model> {
        self.origin.model()
    }

    pub fn injections(&self) -> &[Injection] {
        &self.injections
    }

    /// The bytes that the checkpoints take.
    pub fn memory(&self) -> usize {
        self.checkpoints.iter().map(|checkpoint| checkpoint.bytes).sum()
    }

    pub fn checkpoint_count(&self) -> usize {
        self.checkpoints.len()
    }

    fn count_until(&self, place: Option<Moment>) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.at <= place)
    }

    /// Where [`restore`](Self::restore) would start.
    pub(super) fn checkpoint_for(&self, place: Option<Moment>) -> Option<Moment> {
        self.checkpoints[..self.count_until(place)].last()?.at
    }

    pub(super) fn holds(&self, at: Option<Moment>) -> bool {
        self.checkpoint_for(at) == at
    }

    /// The run at the last checkpoint no later than `place`; for `None`, before its first round.
    pub fn restore(&self, place: Option<Moment>) -> Simulation {
        self.restore_last_of(self.count_until(place))
    }

    /// The run at the last checkpoint whose counts are early enough.
    pub(super) fn restore_by(&self, is_early: impl Fn(Totals) -> bool) -> Simulation {
        self.restore_last_of(self.checkpoints.partition_point(|c| is_early(c.simulation.totals())))
    }

    fn restore_last_of(&self, count: usize) -> Simulation {
        let mut simulation = match self.checkpoints[..count].last() {
            Some(checkpoint) => (*checkpoint.simulation).clone(),
            None => (*self.origin).clone(),
        };
        simulation.set_injections(self.injections.to_vec());
        simulation
    }

    /// The run at `place`; `None` if stopped.
    pub fn replay(&self, place: Moment, stop: Stop) -> Option<Simulation> {
        let mut simulation = self.restore(Some(place));
        advance(&mut simulation, place, &mut Unobserved, stop).map(|()| simulation)
    }

    /// Shows `observer` the rounds from `first` to `last`; `None` if stopped.
    pub fn observe(
        &self,
        first: Moment,
        last: Moment,
        observer: &mut dyn Observer,
        stop: Stop,
    ) -> Option<()> {
        let mut simulation = match first.before() {
            Some(before) => self.replay(before, stop)?,
            None => self.restore(None),
        };
        advance(&mut simulation, last, observer, stop)
    }

    /// Shows `observer` the stretches between checkpoints, the latest first, from `last` back to `known`, until
    /// `is_done` after one. `None` if stopped.
    pub(super) fn search_back<O: Observer>(
        &self,
        last: Moment,
        known: Option<Moment>,
        observer: &mut O,
        is_done: impl Fn(&O) -> bool,
        stop: Stop,
    ) -> Option<()> {
        let mut end = Some(last);
        while let Some(last) = end.filter(|_| end > known && !is_done(observer)) {
            let mut simulation = self.restore(last.before());
            end = simulation.now();
            advance(&mut simulation, last, observer, stop)?;
        }
        Some(())
    }

    /// Fills a blank record up to `last`, all at once; `None` if stopped.
    pub fn gather<R: Record>(&self, mut record: R, last: Moment, stop: Stop) -> Option<R> {
        let mut run = self.restore(None);
        while !record.is_full() && run.next_moment().is_some_and(|next| next <= last) {
            if stop() {
                return None;
            }
            let mut stretch = record.next_stretch();
            R::round(&mut stretch, &mut run);
            record.append(stretch);
        }
        Some(record)
    }

    /// Runs ahead on a copy, and gives the last round if the run ends or fails within `rounds`.
    pub fn end_within(&self, rounds: usize) -> Option<Moment> {
        let mut simulation = self.restore(None);
        (0..rounds).find(|_| simulation.step_round(&mut Unobserved) != Ok(true))?;
        simulation.now()
    }

    pub(super) fn insert(&mut self, simulation: Arc<Simulation>) {
        let (at, rounds, bytes) = (simulation.now(), simulation.totals().rounds, simulation.memory());
        let place = self.count_until(at);
        Arc::make_mut(&mut self.checkpoints).insert(place, Checkpoint { at, rounds, bytes, simulation });
    }

    /// Drops those checkpoints that leave the smallest gaps, sparing those near the round numbered `present`.
    pub(super) fn thin(&mut self, budget: usize, present: u64) {
        let mut bytes = self.memory();
        while bytes > budget || self.checkpoints.len() > MOST_CHECKPOINTS {
            let all = Arc::make_mut(&mut self.checkpoints);
            let loss = |index: &usize| {
                let before = index.checked_sub(1).map_or(0, |index| all[index].rounds);
                let distance = all[*index].rounds.abs_diff(present);
                let gap = all.get(index + 1).map_or(f64::INFINITY, |after| (after.rounds - before) as f64);
                // A mild preference, since a seek may go anywhere.
                gap / (distance as f64 + 1.0).sqrt().sqrt()
            };
            let Some(least) = (0..all.len()).min_by(|a, b| loss(a).total_cmp(&loss(b))) else { break };
            bytes -= all.remove(least).bytes;
        }
    }

    /// Returns the first time at which the run may now differ, if there is one.
    pub(super) fn set_injections(&mut self, mut injections: Vec<Injection>) -> Option<Time> {
        injections.sort_by_key(|injection| injection.time);
        let same = self.injections.iter().zip(&injections).take_while(|(old, new)| old == new).count();
        let altered =
            self.injections.get(same).into_iter().chain(injections.get(same)).map(|i| i.time).min()?;
        let kept = self.count_until(Moment::first_of(altered).before());
        Arc::make_mut(&mut self.checkpoints).truncate(kept);
        (self.injections, self.identity) = (injections.into(), fresh_identity());
        Some(altered)
    }
}

/// Runs every round up to `last`, or to one that fails; `None` if stopped.
pub(super) fn advance(
    run: &mut Simulation,
    last: Moment,
    observer: &mut dyn Observer,
    stop: Stop,
) -> Option<()> {
    while run.next_moment().is_some_and(|next| next <= last) {
        if stop() {
            return None;
        }
        // A failure stays in the run, which then has no next moment.
        let _ = run.step_round(observer);
    }
    Some(())
}
