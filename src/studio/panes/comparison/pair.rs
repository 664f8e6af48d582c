//! Runs a variant of the model to wherever the model's own run is.

use std::sync::{Arc, Mutex};

use super::Comparison;
use crate::engine::{Options, Simulation};
use crate::history::{History, Past, Stop};
use crate::library::{self, Variant};
use crate::model::Channel;
use crate::model::Space;
use crate::studio::workspace::document::Runnable;
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{Commands, PaneId, Topic, Workspace, gallery};
use crate::value::{Column, Moment, Time};

#[derive(Clone, Copy, PartialEq)]
pub struct Subject {
    pub variant: Variant,
    /// The revision of the model before the edit, if that is the variant.
    earlier: Option<u64>,
    pub space: usize,
    pub field: Channel,
}

/// The model and its variant at one time.
pub struct Pair {
    pub subject: Subject,
    pub runs: [Arc<Simulation>; 2],
    pub clock: Time,
    /// In order.
    pub differing: Vec<usize>,
    pub largest_gap: f64,
    /// Gaps below this are not counted, since a quantum leaves nearly every cell a little off.
    pub quantum: Option<f64>,
    /// The variant's own past, for the next answer to go on from, and the identity of the past that it varies.
    history: (Arc<Mutex<History>>, u64),
}

impl Pair {
    pub fn columns(&self) -> [&Column; 2] {
        self.runs.each_ref().map(|run| run.column(self.subject.space, self.subject.field))
    }
}

pub fn poll(comparison: &mut Comparison, workspace: &Workspace, out: &mut Commands) {
    let Some(snapshot) = workspace.run.snapshot().cloned() else { return };
    let space_view = SpaceView::of(workspace)
        .filter(|space_view| space_view.run.is_some() && workspace.layout.shows(PaneId::COMPARISON));
    let variant = workspace.gallery.saved.variant.filter(|_| obstacle(workspace).is_none());
    let earlier = workspace.tuning.earlier.clone().filter(|_| variant == Some(Variant::BeforeEdit));
    let subject = variant.zip(space_view);
    let subject = subject.map(|(variant, space_view)| Subject {
        variant,
        earlier: earlier.as_ref().map(|earlier| earlier.revision),
        space: space_view.space,
        field: space_view.channel,
    });
    // The two runs have the same times, but need not have the same rounds.
    let is_whole = snapshot.simulation.is_at_end_of_instant() && !snapshot.is_at_start();
    let at = if is_whole { Moment::end_of(snapshot.clock) } else { snapshot.now() };
    let budget = workspace.run.settings().history_budget() / 4;
    let past = snapshot.past.clone();
    let asked =
        comparison.query.ask(&workspace.ctx, (&past, at), subject, move |past, subject, last, stop| {
            let kept = last.map(|pair| &pair.history).filter(|(_, identity)| *identity == past.identity());
            let history = kept.map_or_else(
                || start(past, &snapshot, subject.variant, earlier, budget),
                |kept| kept.0.clone(),
            );
            compare(snapshot, history, subject, at, stop)
        });
    if let Some(pair) = comparison
        .query
        .answer()
        .filter(|new| comparison.pair.as_ref().is_none_or(|old| !Arc::ptr_eq(old, new)))
    {
        comparison.pair = Some(pair.clone());
        comparison.version += 1;
    } else if subject.is_none() {
        comparison.pair = None;
    }
    if let Err(cause) = asked {
        out.push(gallery::Command::AbandonComparison);
        out.report_failure(Topic::Run, format!("The comparison stopped: {cause}."));
    }
}

/// Why the two cannot be shown cell by cell, if they cannot.
pub fn obstacle(workspace: &Workspace) -> Option<&'static str> {
    if workspace.gallery.saved.variant != Some(Variant::BeforeEdit) {
        return None;
    }
    let Some(earlier) = &workspace.tuning.earlier else { return Some("The model has not been edited yet.") };
    let shape = |space: &Space| (space.lattice.clone(), space.ports.len(), space.variables.len());
    let is_alike =
        earlier.model.spaces.iter().map(shape).eq(workspace.run.snapshot()?.model().spaces.iter().map(shape));
    (!is_alike).then_some(
        "The edit changed the shape of the cells. To compare the runs, use “Keep this run” in Plots.",
    )
}

fn start(
    past: &Past,
    snapshot: &Snapshot,
    variant: Variant,
    earlier: Option<Runnable>,
    budget: usize,
) -> Arc<Mutex<History>> {
    let options = snapshot.simulation.options().clone();
    let earlier =
        earlier.map(|Runnable { model, events, .. }| Simulation::new(model, Options { events, ..options }));
    let mut history = History::new(variant.of(earlier.as_ref().unwrap_or(&snapshot.simulation)), budget);
    history.set_injections(past.injections().to_vec());
    Arc::new(Mutex::new(history))
}

fn compare(
    snapshot: Snapshot,
    history: Arc<Mutex<History>>,
    subject: Subject,
    at: Moment,
    stop: Stop,
) -> Option<Pair> {
    let variant = {
        let mut history = history.lock().ok()?;
        if !history.seek(at, stop) {
            return None;
        }
        history.share()
    };
    let runs = [snapshot.simulation, variant];
    let quantum_of =
        |run: &Arc<Simulation>| run.options().quantum.or(run.model().spaces[subject.space].quantum);
    let quantum = runs.iter().filter_map(quantum_of).reduce(f64::max);
    let quantum = quantum.filter(|quantum| *quantum > 0.0 && matches!(subject.variant, Variant::Quantum(_)));
    let tolerance = runs[0].options().tolerance;
    let threshold = quantum.map_or(tolerance, |quantum| tolerance.max(quantum * (1.0 - 1e-9)));
    let [left, right] = runs.each_ref().map(|run| run.column(subject.space, subject.field));
    let (differing, largest_gap) = library::differing_cells(left, right, threshold);
    let history = (history, snapshot.past.identity());
    Some(Pair { subject, runs, clock: snapshot.clock, differing, largest_gap, quantum, history })
}
