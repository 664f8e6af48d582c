//! Why the selected cell holds its value, worked out by replaying the run, and the way back along a chain of causes.

use super::Command;
use crate::engine::Entry;
use crate::history::{PastEvaluation, Why};
use crate::model::{CellId, RuleOwner};
use crate::rules::RuleId;
use crate::source::{Sources, Span};
use crate::studio::workspace::run::{self, CellName, Move, Query, Snapshot};
use crate::studio::workspace::{Workspace, view};
use crate::value::Moment;

/// Which evaluation is explained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Focus {
    /// The one that gave the cell its published value.
    #[default]
    Value,
    LastEvaluation,
}

#[derive(Default)]
pub struct State {
    pub focus: Focus,
    /// The cell that `focus` was chosen for. Any other is explained by its value.
    focused_cell: Option<CellId>,
    /// The port that a link has led to.
    pub port: Option<usize>,
    pub why: Query<(CellId, Option<usize>), Why>,
    /// Looked up off the window's thread, since it takes time by all the entries of a space.
    pub queue: Query<CellId, Vec<Entry>>,
    /// Where the user came from, the latest last.
    pub trail: Vec<(CellName, Moment, Focus)>,
}

impl State {
    pub fn focus_on(&mut self, cell: Option<CellId>, focus: Focus) {
        self.port.take_if(|_| self.focused_cell != cell || focus == self.focus);
        self.focused_cell = cell;
        self.focus = focus;
    }

    pub fn can_return(&self) -> bool {
        !self.trail.is_empty()
    }

    pub fn forget_answers(&mut self) {
        (self.why, self.queue, self.port) = Default::default();
    }

    pub fn is_busy(&self) -> bool {
        self.why.is_busy() || self.queue.is_busy()
    }
}

pub fn poll(workspace: &mut Workspace, snapshot: &Snapshot) -> Result<(), String> {
    let cell = workspace.run.selected();
    let now = snapshot.now();
    let state = &mut workspace.debugger.inspection;
    if state.focused_cell != cell {
        // Picking a cell elsewhere ends the chain of causes.
        state.focus_on(cell, Focus::Value);
        state.trail.clear();
    }
    // A visit changes the cell at once and the moment a little later; nothing is asked in between.
    if workspace.run.is_moving() {
        return Ok(());
    }
    // A cause may have come by any port, so along a chain of causes the latest output is explained,
    // unless the link named a port.
    let (is_following, port) = (state.can_return(), state.port);
    let subject = cell.map(|cell| {
        (cell, if is_following { port } else { Some(view::port_on_view(workspace, cell.space)) })
    });
    let state = &mut workspace.debugger.inspection;
    let place = (&snapshot.past, now);
    let simulation = snapshot.simulation.clone();
    state.queue.ask(&workspace.ctx, place, cell, move |_, cell, _, _| Some(simulation.queue(cell)))?;
    state.why.ask(&workspace.ctx, place, subject, move |past, (cell, port), earlier, stop| {
        past.why(cell, port, now, earlier, stop)
    })
}

pub fn remember_place(workspace: &mut Workspace) {
    let Some((snapshot, cell)) = workspace.run.snapshot().zip(workspace.run.selected()) else { return };
    let state = &mut workspace.debugger.inspection;
    let place =
        if snapshot.clock > snapshot.now().time { Moment::end_of(snapshot.clock) } else { snapshot.now() };
    state.trail.push((CellName::of(snapshot.model(), cell), place, state.focus));
}

pub fn go_back(workspace: &mut Workspace) {
    let Some((name, place, focus)) = workspace.debugger.inspection.trail.pop() else { return };
    workspace.apply(run::Command::Go(Move::To(place)));
    if let Some(cell) = workspace.run.snapshot().and_then(|snapshot| name.find(snapshot.model())) {
        workspace.apply(Command::Inspect(cell, focus));
    }
}

pub fn answer(workspace: &Workspace) -> Option<&Why> {
    workspace
        .debugger
        .inspection
        .why
        .answer()
        .map(|why| &**why)
        .filter(|why| Some(why.cell) == workspace.run.selected())
}

pub fn explained(workspace: &Workspace) -> Option<(CellId, &PastEvaluation)> {
    let why = answer(workspace)?;
    let evaluation = why.origin.as_ref().filter(|_| workspace.debugger.inspection.focus == Focus::Value);
    // Of a cell that never changed, the question is why not.
    Some((why.cell, evaluation.or(why.last_evaluation.as_ref())?))
}

/// In an evaluation that failed, this is the rule at fault. Of an atomic model, it is the last that fired.
pub fn explained_rule(workspace: &Workspace) -> Option<(RuleOwner, RuleId)> {
    if let Some(atomic) = super::selected_atomic(workspace) {
        let rule = workspace.run.snapshot()?.simulation.atomic(atomic).step.fired().last()?;
        return Some((RuleOwner::Atomic(atomic), rule));
    }
    let (cell, evaluation) = explained(workspace)?;
    let failure = workspace.run.snapshot()?.simulation.failure();
    let at_fault = failure
        .filter(|failure| (failure.cell, failure.at) == (Some(cell), evaluation.at))
        .and_then(|failure| failure.rule());
    Some((RuleOwner::Space(cell.space), at_fault.or(evaluation.rule)?))
}

/// The rule that the editor marks as the one that the selected cell fired.
pub fn highlighted_rule(workspace: &Workspace) -> Option<(&Sources, Span)> {
    let model = workspace.run.snapshot()?.model();
    let (owner, rule) = explained_rule(workspace)?;
    Some((&model.sources, model.rules_of(owner).rule(rule).span))
}
