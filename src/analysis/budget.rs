//! Work is counted, not timed, so that a check gives the same answers on every machine.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const SPARE_STEPS: i64 = 20_000_000;
const STEPS_A_TURN: i64 = 1024;
const MOST_STEPS_ASIDE: i64 = 500_000;

/// A step is about one propagation of the SAT solver, or one term evaluated.
pub struct Budget {
    left: Cell<i64>,
    /// What is left for questions that are asked [aside](Self::aside).
    spare: Cell<i64>,
    cancel: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(cancel: Arc<AtomicBool>) -> Self {
        Self { left: Cell::new(0), spare: Cell::new(SPARE_STEPS), cancel }
    }

    /// Starts a stage that may take `steps`.
    pub fn grant(&self, steps: i64) {
        self.left.set(steps);
    }

    /// Asks a question on which no verdict rests, so that it takes no steps from those on which one does.
    pub fn aside<T>(&self, question: impl FnOnce() -> T) -> T {
        let granted = self.spare.get().min(MOST_STEPS_ASIDE);
        let of_stage = self.left.replace(granted);
        let answer = question();
        self.spare.set(self.spare.get() - granted + self.left.replace(of_stage).max(0));
        answer
    }

    pub fn spend(&self, steps: usize) {
        let before = self.left.replace(self.left.get().saturating_sub(steps as i64));
        if before / STEPS_A_TURN != self.left.get() / STEPS_A_TURN {
            crate::platform::take_turns();
        }
    }

    pub fn left(&self) -> i64 {
        self.left.get()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Whether the stage must give up.
    pub fn is_spent(&self) -> bool {
        self.left.get() <= 0 || self.is_cancelled()
    }
}
