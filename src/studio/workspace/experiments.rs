//! The experiments that are saved with the model, and the results of the one that was last run.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::run::{self, Move};
use super::{Action, Menu, PaneId, Workspace, document, layout, tuning};
use crate::engine::Options;
use crate::experiment::saved::{Experiment, Variation};
use crate::experiment::{Gathered, Gathering, Sweep};
use crate::model::Model;
use crate::platform::{Instant, Worker};
use crate::rules::ExprKind;
use crate::value::{Time, Value};

#[derive(Default)]
pub struct State {
    pub saved: Vec<Experiment>,
    /// The one in the form. Past the end of `saved`, it is a new one that has not been touched.
    pub chosen: usize,
    pub results: Option<Results>,
    worker: Worker<()>,
}

#[derive(Clone)]
pub struct Results {
    /// As it was run.
    pub experiment: Experiment,
    pub sweep: Arc<Sweep>,
    pub started: Instant,
    gathered: Gathering,
}

impl Results {
    pub fn gathered(&self) -> impl Deref<Target = Gathered> {
        self.gathered.read()
    }

    /// Whether the model would now give other results.
    pub fn is_stale(&self, workspace: &Workspace) -> bool {
        let options = options(workspace);
        let now = workspace.document.runnable();
        options.as_ref() != Some(&self.sweep.options)
            || now.is_none_or(|now| !tuning::has_same_text(&now.model, &self.sweep.model))
    }
}

#[derive(Clone)]
pub enum Command {
    /// Gives the experiments the whole window.
    SetUp,
    Choose(usize),
    /// Replaces the chosen one.
    Edit(Experiment),
    Remove,
    Restore(usize, Experiment),
    Start,
    Cancel,
    /// Shows one run in the debugger, at a time or at its end.
    Open(u64, Option<Time>),
}

/// Whether the model has anything to vary or to measure, or has had.
pub fn are_possible(workspace: &Workspace) -> bool {
    !workspace.experiments.saved.is_empty()
        || workspace.document.runnable().is_some_and(|run| tuning::has_numbers(&run.model))
}

/// What the form shows.
pub fn chosen(workspace: &Workspace) -> Experiment {
    let State { saved, chosen, .. } = &workspace.experiments;
    saved.get(*chosen).cloned().unwrap_or_else(|| suggestion(workspace))
}

/// An experiment that can run as it is: over the range of the first parameter.
fn suggestion(workspace: &Workspace) -> Experiment {
    let is_free = |name: &String| workspace.experiments.saved.iter().all(|saved| saved.name != *name);
    let name = (1..).map(|number| format!("experiment-{number}")).find(is_free).unwrap_or_default();
    let Some(snapshot) = workspace.run.snapshot() else {
        return Experiment { name, ..Experiment::default() };
    };
    let model = snapshot.model();
    // As far as the model has been run, or else for a hundred steps like its first.
    let first_step = snapshot.simulation.next_moment().map_or(100, |next| next.time.millis().max(1));
    let until =
        Some(snapshot.horizon.time.millis()).filter(|end| *end > 0).unwrap_or(first_step.saturating_mul(100));
    let typed = |millis: u64| super::words::duration(Time::from_millis(millis)).replace(' ', "");
    let (until, every) = if model.stops.is_empty() {
        (typed(until), typed(crate::figure::Scale::Milliseconds.step(until as f64 / 100.0)))
    } else {
        Default::default()
    };
    Experiment {
        name,
        vary: next_variation(model, &[]).into_iter().collect(),
        seeds: if is_random(model) { 10 } else { 1 },
        until,
        every,
    }
}

/// The first parameter that is not varied yet.
pub fn next_variation(model: &Model, varied: &[Variation]) -> Option<Variation> {
    let is_free = |name: &str| varied.iter().all(|varied| !crate::syntax::same_name(&varied.parameter, name));
    let parameter = model.parameters.iter().find(|known| known.is_tunable() && is_free(&known.name))?;
    Some(variation(model, parameter))
}

/// About ten values across its slider.
pub fn variation(model: &Model, parameter: &crate::model::Parameter) -> Variation {
    let tuning::Scale { range: [low, high], step } = tuning::Scale::of(parameter, &model.sources);
    let step = step * ((high - low) / step / 10.0 - 1e-9).ceil().max(1.0);
    let [low, high, step] = [low, high, step].map(|number| Value::from(number).tidied());
    Variation { parameter: parameter.name.clone(), values: format!("{low}..{high}:{step}") }
}

/// Whether the seed may matter.
fn is_random(model: &Model) -> bool {
    let mut draws = !model.atomics.is_empty();
    for space in &model.spaces {
        draws |= space.initial_formulas.iter().any(|formula| formula.draws());
        space.rules.rules.iter().for_each(|rule| {
            rule.walk(&mut |node| {
                draws |=
                    matches!(node, crate::rules::Node::Expr(expr) if matches!(expr.kind, ExprKind::Draw(..)))
            })
        });
    }
    draws
}

/// Those of the run in the debugger. Seeds count from 0, as on the command line.
fn options(workspace: &Workspace) -> Option<Options> {
    let events = workspace.document.runnable()?.events.clone();
    Some(Options { seed: 0, count_firings: false, ..workspace.run.settings.options(events) })
}

/// Or why the experiment cannot run.
pub fn sweep_of(workspace: &Workspace, experiment: &Experiment) -> Result<Sweep, String> {
    let document = &workspace.document;
    let runnable = document.runnable().filter(|_| !document.is_out_of_date());
    let (runnable, options) = runnable.zip(options(workspace)).ok_or("mend the model's errors first")?;
    if runnable.model.measures.is_empty() {
        return Err("an experiment needs a measure to report".into());
    }
    Sweep::new(experiment.design()?, runnable.model.clone(), document.files(), &workspace.kinds, options)
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let state = &mut workspace.experiments;
    match command {
        Command::SetUp => workspace.apply(layout::Command::Enlarge(Some(PaneId::EXPERIMENTS))),
        Command::Choose(index) => state.chosen = index.min(state.saved.len()),
        Command::Edit(experiment) => {
            match state.saved.get_mut(state.chosen) {
                Some(saved) if *saved == experiment => return,
                Some(saved) => *saved = experiment,
                None => state.saved.push(experiment),
            }
            workspace.document.has_unsaved_extras = true;
        }
        Command::Remove if state.chosen < state.saved.len() => {
            state.saved.remove(state.chosen);
            state.chosen = state.chosen.saturating_sub(1);
            workspace.document.has_unsaved_extras = true;
        }
        Command::Remove => {}
        Command::Restore(index, experiment) => {
            state.chosen = index.min(state.saved.len());
            state.saved.insert(state.chosen, experiment);
            workspace.document.has_unsaved_extras = true;
        }
        Command::Start => start(workspace)
            .unwrap_or_else(|cause| workspace.notify(format!("Cannot run the experiment: {cause}."))),
        Command::Cancel => state.worker.cancel(),
        Command::Open(run, time) => open(workspace, run, time),
    }
}

/// The step that removes the chosen experiment, which Undo takes back.
pub fn removal(workspace: &Workspace) -> Option<document::Change> {
    let State { saved, chosen, .. } = &workspace.experiments;
    let remove = super::Command::Many(vec![Command::Choose(*chosen).into(), Command::Remove.into()]);
    let restore = Command::Restore(*chosen, saved.get(*chosen)?.clone());
    Some(document::Change::new("removing an experiment").commands(remove, restore))
}

fn start(workspace: &mut Workspace) -> Result<(), String> {
    let experiment = chosen(workspace);
    let sweep = Arc::new(sweep_of(workspace, &experiment)?);
    let gathered = Gathering::new(&sweep)?;
    apply(workspace, Command::Edit(experiment.clone()));
    let results = Results { experiment, sweep, gathered, started: Instant::now() };
    workspace.experiments.results = Some(results.clone());
    let ctx = workspace.ctx.clone();
    workspace.experiments.worker.start(&workspace.ctx, move |cancelled| {
        results.gathered.fill(&results.sweep, || {
            ctx.request_repaint_after_secs(0.1);
            !cancelled.load(Ordering::Relaxed)
        });
    });
    Ok(())
}

fn open(workspace: &mut Workspace, run: u64, time: Option<Time>) {
    let Some(results) = workspace.experiments.results.clone() else { return };
    let design = &results.sweep.design;
    let end = results.gathered().outcomes.get(run as usize).and_then(|outcome| match &outcome.failure {
        Some(failure) => Some(failure.time.unwrap_or_default()),
        None => outcome.rows.last().map(|row| row.time),
    });
    let caveat = match (results.is_stale(workspace), workspace.run.has_injections()) {
        (true, _) => " The model has changed since, so it may go differently.",
        (_, true) => " The events that you painted are in it too, and were not in the experiment.",
        _ => "",
    };
    workspace.notify(format!("Run {}: {}.{caveat}", run + 1, results.sweep.describe(run)));
    workspace.apply(document::Command::Try(design.assignments(design.setting_of(run))));
    let settings = run::Settings { seed: results.sweep.seed_of(run), ..workspace.run.settings.clone() };
    workspace.apply(run::Command::Configure(settings));
    workspace
        .apply(run::Command::GoOnceLoaded(Move::to_time(time.or(end).or(design.until).unwrap_or_default())));
    workspace.apply(layout::Command::Reveal(PaneId::VIEWER));
    workspace.apply(layout::Command::Reveal(PaneId::EXPERIMENTS));
}

pub fn poll(workspace: &mut Workspace) {
    if let Some(Err(cause)) = workspace.experiments.worker.poll() {
        workspace.report_error(format!("The experiment stopped: {cause}."));
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.experiments.worker.is_busy()
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let action = Action::new(Menu::Run, 60, "Set up an experiment…", Command::SetUp);
    table.push(action.enabled(workspace.run.snapshot().is_some()));
    if are_possible(workspace) {
        let start = super::Command::Many(vec![Command::SetUp.into(), Command::Start.into()]);
        table.push(
            Action::new(Menu::Run, 60, "Run the chosen experiment", start).enabled(!is_busy(workspace)),
        );
    }
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, saved: Vec<Experiment>) {
    workspace.experiments = State { saved, ..State::default() };
}
