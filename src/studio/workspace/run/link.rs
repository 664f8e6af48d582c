//! What passes between the window and the thread that holds the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard};

use egui::Context;
use serde::{Deserialize, Serialize};

use super::names::Stroke;
use super::runner::Runner;
use crate::engine::{Options, Simulation};
use crate::history::{Breakpoint, Hit, Past};
use crate::model::{CellId, Model};
use crate::platform::{Worker, rouse};
use crate::value::{Moment, Time};

/// The run as the panes see it. It never changes: a new one takes its place.
#[derive(Clone)]
pub struct Snapshot {
    pub simulation: Arc<Simulation>,
    pub past: Past,
    /// The present value of each of the model's measures.
    pub measures: Arc<[f64]>,
    /// The playhead. It lies from the simulation's time up to just before its next instant.
    pub clock: Time,
    /// The furthest round that is known to exist.
    pub horizon: Moment,
    /// Whether the run is known to go no further.
    pub ends_at_horizon: bool,
}

impl Snapshot {
    pub fn model(&self) -> &Arc<Model> {
        self.simulation.model()
    }

    pub fn now(&self) -> Moment {
        self.simulation.now().unwrap_or_default()
    }

    /// Whether no time has passed and the cells show their initial values.
    pub fn is_at_start(&self) -> bool {
        self.clock == Time::ZERO && self.now() == Moment::START
    }

    pub fn can_advance(&self) -> bool {
        self.simulation.next_moment().is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Start,
    To(Moment),
    Round,
    Instant,
    RoundBack,
    InstantBack,
    NextChange(CellId),
    PreviousChange(CellId),
    NextPreemption,
}

impl Move {
    pub fn to_time(time: Time) -> Self {
        Self::To(Moment::end_of(time))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Speed {
    /// This many instants in each real second.
    Instants(f64),
    /// This many simulated seconds in each real second.
    Proportional(f64),
    Fastest,
}

impl Default for Speed {
    fn default() -> Self {
        Self::Instants(10.0)
    }
}

pub enum Request {
    /// Runs this model instead, to the same time.
    Load(Arc<Model>, Box<Options>),
    Strokes(Vec<Arc<Stroke>>),
    Budget(usize),
    /// They are ignored unless that model is the one running.
    Breakpoints(Arc<Model>, Arc<[Breakpoint]>),
    Speed(Speed),
    /// A move that names a cell counts only while that model runs.
    Go(Move, Option<Arc<Model>>),
    Play,
    Pause,
}

/// Why the run stopped where it did, when that needs saying.
#[derive(Clone, Debug, PartialEq)]
pub enum StopReason {
    /// A run-time error. `by_user` is false if it was met in the rerun that follows an edit.
    Failed {
        by_user: bool,
    },
    Breakpoint(Hit),
    /// The search for the next preemption ended at this cell.
    Preempted(CellId),
    NotFound(Move),
}

/// What the runner tells the window after a slice of work.
pub struct Report {
    /// `None` to keep the last.
    pub snapshot: Option<Snapshot>,
    pub stop_reason: Option<StopReason>,
    /// How many requests the runner had taken.
    pub taken: u64,
    pub is_playing: bool,
    pub is_moving: bool,
    pub is_slow: bool,
}

#[derive(Default)]
pub struct Mailbox {
    report: Mutex<Option<Report>>,
    /// Set by a request that makes a search pointless.
    pub is_interrupted: AtomicBool,
}

impl Mailbox {
    pub fn report(&self) -> MutexGuard<'_, Option<Report>> {
        self.report.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

/// The window's end. Dropping it ends the thread.
pub struct Link {
    requests: Sender<Request>,
    mailbox: Arc<Mailbox>,
    pub worker: Worker<()>,
    pub sent: u64,
}

impl Link {
    pub fn open(ctx: &Context) -> Self {
        let (requests, inbox) = channel();
        let mailbox = Arc::<Mailbox>::default();
        let mut worker = Worker::default();
        let runner = (ctx.clone(), mailbox.clone());
        worker.start(ctx, move |_| Runner::new(runner.0, runner.1).serve(&inbox));
        Self { requests, mailbox, worker, sent: 0 }
    }

    pub fn send(&mut self, request: Request) {
        if matches!(request, Request::Load(..) | Request::Pause | Request::Go(Move::Start | Move::To(_), _)) {
            self.mailbox.is_interrupted.store(true, Ordering::Relaxed);
        }
        self.sent += 1;
        // If the thread has ended, its worker says why.
        let _ = self.requests.send(request);
        rouse();
    }

    pub fn receive(&self) -> Option<Report> {
        self.mailbox.report().take()
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.mailbox.is_interrupted.store(true, Ordering::Relaxed);
        rouse();
    }
}
