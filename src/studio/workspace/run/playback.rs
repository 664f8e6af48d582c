//! Moving and playing one run, a slice at a time.

use std::sync::Arc;
use std::time::Duration;

use super::link::{Move, Snapshot, Speed, StopReason};
use crate::engine::Injection;
use crate::history::{Breakpoint, BreakpointMonitor, History, Stop};
use crate::model::CellId;
use crate::platform::{Instant, guarded};
use crate::value::{Moment, Time};

/// How long the runner works before it looks for new requests.
pub const FRAME: Duration = Duration::from_millis(16);

/// A small model is run ahead to find its end, for the scrubber. These limit the rounds, and the rounds times the cells.
const LOOKAHEAD_ROUNDS: usize = 1000;
const LOOKAHEAD_CELL_ROUNDS: usize = 20_000;

/// A move in progress.
pub enum Task {
    /// The clock ends on the target's time, even between two instants.
    Seek {
        target: Moment,
        by_user: bool,
    },
    /// The clock ends on the last round no later than this.
    Land(Moment),
    /// Forward until the monitor stops it, or back to `from` if it never does.
    Search {
        step: Move,
        monitor: BreakpointMonitor,
        from: Moment,
    },
    SearchBack(CellId),
}

impl Task {
    pub fn rerun(target: Moment) -> Self {
        Self::Seek { target, by_user: false }
    }
}

struct Playing {
    monitor: BreakpointMonitor,
    /// Real time earns `credit`, and has been counted up to here.
    paid_until: Instant,
    /// Instants, or simulated milliseconds, that may be run now.
    credit: f64,
}

/// A run with its history, and the user's place in it.
pub struct Playback {
    pub history: History,
    /// Where the user last asked to be, and so where a rerun goes. A run that fails stops short of it.
    pub goal: Moment,
    /// The last round of the run, once it has been looked for.
    end: Option<Option<Moment>>,
    playing: Option<Playing>,
}

impl Playback {
    pub fn new(history: History, goal: Moment) -> Self {
        Self { history, goal, end: None, playing: None }
    }

    fn now(&self) -> Moment {
        self.history.present().now().unwrap_or_default()
    }

    /// The present, as a place that stays at the end of its instant if an edit adds rounds to that.
    fn here(&self) -> Moment {
        let now = self.now();
        let is_whole = self.history.present().is_at_end_of_instant();
        if is_whole && now != Moment::START { Moment::end_of(now.time) } else { now }
    }

    fn clock(&self) -> Time {
        let present = self.history.present();
        let is_short = present.next_moment().is_some_and(|next| next <= self.goal);
        if is_short || present.failure().is_some() {
            present.time()
        } else {
            self.goal.time.max(present.time())
        }
    }

    pub fn snapshot(&mut self) -> Snapshot {
        let past = self.history.past().clone();
        let cells: usize = past.model().spaces.iter().map(|space| space.lattice.cells()).sum();
        let rounds = LOOKAHEAD_ROUNDS.min(LOOKAHEAD_CELL_ROUNDS / cells.max(1));
        if self.history.present().next_moment().is_none() {
            self.end = Some(Some(self.now()));
        }
        // An atomic model that panics further on is reported when the run gets there.
        let look_ahead = || guarded(|| past.end_within(rounds)).ok().flatten();
        let end = *self.end.get_or_insert_with(|| if rounds > 1 { look_ahead() } else { None });
        let horizon = end.unwrap_or(self.history.horizon());
        Snapshot {
            simulation: self.history.share(),
            past,
            measures: self.history.present().measures().into(),
            clock: self.clock(),
            horizon,
            ends_at_horizon: end.is_some(),
        }
    }

    /// Returns where to go for the injections to show.
    pub fn inject(&mut self, injections: Vec<Injection>) -> Moment {
        if injections.iter().any(|injection| injection.time == self.goal.time) {
            self.goal = Moment::end_of(self.goal.time);
        }
        self.history.set_injections(injections);
        self.end = None;
        self.goal
    }

    /// Gives up a move where it has got to.
    pub fn stay(&self) -> Task {
        Task::rerun(self.here())
    }

    pub fn begin(&self, step: Move) -> Task {
        let present = self.history.present();
        let now = self.now();
        let search = |breakpoint| Task::Search {
            step,
            monitor: BreakpointMonitor::new([breakpoint].into(), present),
            from: self.goal,
        };
        let target = match step {
            Move::Start => Some(Moment::START),
            Move::To(target) => Some(target),
            Move::Round => present.next_moment().or(Some(self.goal)),
            Move::Instant => Some(present.next_moment().map_or(self.goal, |next| Moment::end_of(next.time))),
            Move::RoundBack | Move::InstantBack if self.clock() > now.time => Some(self.here()),
            Move::RoundBack => now.before(),
            Move::InstantBack => Moment::first_of(now.time).before(),
            Move::NextChange(cell) => return search(Breakpoint::Change(cell)),
            Move::NextPreemption => return search(Breakpoint::Preemption),
            Move::PreviousChange(cell) => return Task::SearchBack(cell),
        };
        let is_typed = matches!(step, Move::To(_)) || target == Some(self.goal);
        let target = target.unwrap_or(Moment::START);
        if is_typed { Task::Seek { target, by_user: true } } else { Task::Land(target) }
    }

    /// Works on `task` for a slice, and returns what is left of it.
    pub fn work_on(&mut self, task: Task, is_interrupted: Stop) -> (Option<Task>, Option<StopReason>) {
        self.playing = None;
        let started = Instant::now();
        let is_late = || started.elapsed() > FRAME;
        match task {
            Task::Seek { target, .. } | Task::Land(target) => {
                self.goal = target;
                if !self.history.seek(target, &is_late) {
                    return (Some(task), None);
                }
                if matches!(task, Task::Land(_)) {
                    self.goal = self.here();
                }
                (None, self.failure(!matches!(task, Task::Seek { by_user: false, .. })))
            }
            Task::Search { step, mut monitor, from } => {
                while self.history.step() {
                    let hit = monitor.check(&self.history, is_interrupted);
                    if hit.is_some() || self.failure(true).is_some() {
                        self.goal = self.here();
                        let preempted = hit.and_then(|hit| hit.cell).filter(|_| step == Move::NextPreemption);
                        return (None, self.failure(true).or(preempted.map(StopReason::Preempted)));
                    }
                    if is_late() {
                        return (Some(Task::Search { step, monitor, from }), None);
                    }
                }
                (Some(Task::rerun(from)), Some(StopReason::NotFound(step)))
            }
            Task::SearchBack(cell) => {
                let last =
                    if self.clock() > self.now().time { Some(self.now()) } else { self.now().before() };
                match last
                    .map_or(Some(None), |last| self.history.past().last_change(cell, last, is_interrupted))
                {
                    None => (Some(task), None),
                    Some(Some(change)) => (Some(Task::Land(change)), None),
                    Some(None) => (None, Some(StopReason::NotFound(Move::PreviousChange(cell)))),
                }
            }
        }
    }

    fn failure(&self, by_user: bool) -> Option<StopReason> {
        self.history.present().failure().map(|_| StopReason::Failed { by_user })
    }

    /// The next slice of play starts afresh, with the speed and breakpoints of that time.
    pub fn stop_playing(&mut self) {
        self.playing = None;
    }

    /// Plays for at most a slice, and returns how long it is until more is due.
    pub fn play(
        &mut self,
        speed: Speed,
        breakpoints: Arc<[Breakpoint]>,
        stop: Stop,
    ) -> (Duration, Option<StopReason>) {
        let started = Instant::now();
        let mut playing = self.playing.take().unwrap_or_else(|| Playing {
            monitor: BreakpointMonitor::new(breakpoints, self.history.present()),
            paid_until: started,
            credit: if matches!(speed, Speed::Instants(_)) { 1.0 } else { 0.0 },
        });
        let rate = match speed {
            Speed::Instants(rate) => rate,
            Speed::Proportional(ratio) => ratio * 1000.0,
            Speed::Fastest => f64::MAX,
        };
        // Also for a saved speed that is no number.
        let rate = if rate > 1e-3 { rate.min(1e15) } else { 1e-3 };
        // A run that cannot keep up does not make up for it later.
        let earned = rate * (started - playing.paid_until).as_secs_f64();
        playing.credit = (playing.credit + earned).min(1.0 + rate * 0.1);
        playing.paid_until = started;

        let mut stop_reason = None;
        let mut is_late = false;
        while let Some(next) = self.history.present().next_moment().filter(|_| stop_reason.is_none()) {
            let cost = match speed {
                Speed::Instants(_) => f64::from(next.round == 0),
                Speed::Proportional(_) => (next.time - self.goal.time).millis() as f64,
                Speed::Fastest => 0.0,
            };
            if cost > playing.credit {
                if matches!(speed, Speed::Proportional(_)) && playing.credit >= 1.0 {
                    self.goal = Moment::end_of(self.goal.time + Time::from_millis(playing.credit as u64));
                    playing.credit = playing.credit.fract();
                }
                break;
            }
            playing.credit -= cost;
            self.history.step();
            self.goal = self.here();
            stop_reason = self
                .failure(true)
                .or_else(|| playing.monitor.check(&self.history, stop).map(StopReason::Breakpoint));
            is_late = started.elapsed() > FRAME;
            if is_late {
                break;
            }
        }
        let wait = Duration::from_secs_f64((1.0 - playing.credit).max(0.0) / rate).max(FRAME);
        self.playing = Some(playing);
        (if is_late { Duration::ZERO } else { wait }, stop_reason)
    }
}
