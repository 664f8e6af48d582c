//! The thread that holds the run. It works in short slices, and takes requests between them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use egui::Context;

use super::link::{Mailbox, Move, Report, Request, Speed, StopReason};
use super::names::{self, Stroke};
use super::playback::{FRAME, Playback, Task};
use crate::engine::Simulation;
use crate::history::{Breakpoint, DEFAULT_BUDGET, History};
use crate::model::Model;
use crate::platform::{Instant, receive};
use crate::value::Moment;

/// A move that takes longer than this shows where it has got to.
const SLOW_MOVE: Duration = Duration::from_millis(250);

/// Holding a key down must not leave a backlog of steps.
const MOST_WAITING_MOVES: usize = 64;

pub struct Runner {
    ctx: Context,
    mailbox: Arc<Mailbox>,
    playback: Option<Playback>,
    strokes: Vec<Arc<Stroke>>,
    budget: usize,
    breakpoints: Option<(Arc<Model>, Arc<[Breakpoint]>)>,
    speed: Speed,
    task: Option<Task>,
    moves: VecDeque<Move>,
    is_playing: bool,
    stop_reason: Option<StopReason>,
    taken: u64,
    /// When the present move began.
    move_began: Instant,
    /// When the window was last given a snapshot.
    last_shown: Instant,
}

impl Runner {
    pub fn new(ctx: Context, mailbox: Arc<Mailbox>) -> Self {
        Self {
            ctx,
            mailbox,
            playback: None,
            strokes: vec![],
            budget: DEFAULT_BUDGET,
            breakpoints: None,
            speed: Speed::default(),
            task: None,
            moves: VecDeque::new(),
            is_playing: false,
            stop_reason: None,
            taken: 0,
            move_began: Instant::now(),
            last_shown: Instant::now(),
        }
    }

    /// Returns when the window hangs up.
    pub fn serve(mut self, inbox: &Receiver<Request>) {
        let mut wait = Duration::MAX;
        loop {
            let first = match receive(inbox, wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                first => first.ok(),
            };
            self.mailbox.is_interrupted.store(false, Ordering::Relaxed);
            let had_requests = first.is_some();
            for request in first.into_iter().chain(inbox.try_iter()) {
                self.take(request);
            }
            wait = self.work(had_requests);
        }
    }

    fn take(&mut self, request: Request) {
        self.taken += 1;
        match request {
            Request::Load(model, options) => {
                let mut history = History::new(Simulation::new(model.clone(), *options), self.budget);
                history.set_injections(names::injections(&model, &self.strokes));
                let is_first = self.playback.is_none();
                let goal = self.playback.take().map_or(Moment::START, |old| old.goal);
                self.playback = Some(Playback::new(history, goal));
                self.moves.retain(|step| !matches!(step, Move::NextChange(_) | Move::PreviousChange(_)));
                // What stopped the last run names cells of the last model.
                self.stop_reason = None;
                if let Some(unread) = &mut *self.mailbox.report() {
                    unread.stop_reason = None;
                }
                self.rerun(goal);
                if is_first || goal == Moment::START {
                    // The initial values need not wait for a long first round.
                    self.report(true);
                }
            }
            Request::Strokes(strokes) => {
                self.strokes = strokes;
                if let Some(playback) = &mut self.playback {
                    let injections = names::injections(playback.history.past().model(), &self.strokes);
                    let goal = playback.inject(injections);
                    self.rerun(goal);
                }
            }
            Request::Budget(budget) => {
                self.budget = budget;
                if let Some(playback) = &mut self.playback {
                    playback.history.set_budget(budget);
                }
            }
            Request::Breakpoints(model, breakpoints) => {
                self.breakpoints = Some((model, breakpoints));
                self.restart_play();
            }
            Request::Speed(speed) => {
                self.speed = speed;
                self.restart_play();
            }
            Request::Go(step, model) => {
                self.is_playing = false;
                if matches!(step, Move::Start | Move::To(_)) {
                    self.task = None;
                    self.moves.clear();
                }
                if model.is_none_or(|model| self.is_running(&model)) && self.moves.len() < MOST_WAITING_MOVES
                {
                    self.moves.push_back(step);
                }
            }
            Request::Play => {
                self.is_playing = true;
                self.restart_play();
            }
            Request::Pause => {
                self.is_playing = false;
                self.moves.clear();
                if let Some(playback) = &mut self.playback {
                    self.task = self.task.take().map(|_| playback.stay());
                }
            }
        }
    }

    fn restart_play(&mut self) {
        if let Some(playback) = &mut self.playback {
            playback.stop_playing();
        }
    }

    fn is_running(&self, model: &Arc<Model>) -> bool {
        self.playback.as_ref().is_some_and(|playback| Arc::ptr_eq(playback.history.past().model(), model))
    }

    fn rerun(&mut self, goal: Moment) {
        self.task = Some(Task::rerun(goal));
        self.move_began = Instant::now();
    }

    fn is_moving(&self) -> bool {
        self.playback.is_some() && (self.task.is_some() || !self.moves.is_empty())
    }

    /// Does one slice of work, and returns how long to wait for a request before the next.
    fn work(&mut self, had_requests: bool) -> Duration {
        let breakpoints = self.breakpoints.clone().filter(|(model, _)| self.is_running(model));
        let Some(playback) = &mut self.playback else {
            self.report(false);
            return Duration::MAX;
        };
        let mailbox = &self.mailbox;
        let is_interrupted = || mailbox.is_interrupted.load(Ordering::Relaxed);
        if self.task.is_none()
            && let Some(step) = self.moves.pop_front()
        {
            self.task = Some(playback.begin(step));
            self.move_began = Instant::now();
        }
        if let Some(task) = self.task.take() {
            let stop_reason;
            (self.task, stop_reason) = playback.work_on(task, &is_interrupted);
            self.is_playing &= !matches!(stop_reason, Some(StopReason::Failed { .. }));
            self.stop_reason = stop_reason.or(self.stop_reason.take());
            let report_period = SLOW_MOVE.max(playback.history.copy_time() * 8);
            if self.task.is_none() || self.last_shown.max(self.move_began).elapsed() > report_period {
                self.report(true);
            } else if had_requests {
                self.report(false);
            }
            return Duration::ZERO;
        }
        if !self.is_playing {
            if had_requests {
                self.report(true);
            }
            return Duration::MAX;
        }
        let breakpoints = breakpoints.map_or_else(Arc::default, |(_, breakpoints)| breakpoints);
        let (wait, stop_reason) = playback.play(self.speed, breakpoints, &is_interrupted);
        self.is_playing = stop_reason.is_none() && playback.history.present().next_moment().is_some();
        self.stop_reason = stop_reason.or(self.stop_reason.take());
        // Copying a large space for every frame would leave no time to run it.
        let gap = (FRAME / 2).max(playback.history.copy_time() * 3);
        let is_wanted = self.mailbox.report().is_none() && self.last_shown.elapsed() >= gap;
        if !self.is_playing || had_requests || is_wanted || wait > gap {
            self.report(true);
        }
        wait
    }

    fn report(&mut self, with_snapshot: bool) {
        let snapshot = self.playback.as_mut().filter(|_| with_snapshot).map(Playback::snapshot);
        if with_snapshot {
            self.last_shown = Instant::now();
        }
        let taken = self.taken;
        let is_playing = self.is_playing;
        let is_moving = self.is_moving();
        let is_slow = self.task.is_some() && self.move_began.elapsed() > SLOW_MOVE;
        let mut report =
            Report { snapshot, stop_reason: self.stop_reason.take(), taken, is_playing, is_moving, is_slow };
        let mut slot = self.mailbox.report();
        if let Some(unread) = slot.take() {
            report.stop_reason = report.stop_reason.or(unread.stop_reason);
            report.snapshot = report.snapshot.or(unread.snapshot);
        }
        *slot = Some(report);
        drop(slot);
        self.ctx.request_repaint();
    }
}
