//! Which lines a plot has: those of the present run and of the runs that were kept, each with its look.

use egui::Color32;

use super::curves::{Curve, curves_of_lanes, curves_of_measures, curves_of_space};
use super::{Kind, Plots, Subject};
use crate::figure::{self, Axis, Chart, Stroke};
use crate::history::Series;
use crate::model::{Channel, Parameter};
use crate::studio::widgets::theme::Colours;
use crate::studio::widgets::{marks, swatch};
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::{Workspace, tuning};

/// The curves that a run has left behind.
pub struct KeptRun {
    /// They are shown only while the plot is of the same things.
    topic: (Kind, Option<Subject>),
    identity: u64,
    parameters: Vec<Parameter>,
    seed: u64,
    end: f64,
    curves: Vec<Curve<'static>>,
}

pub struct Line<'a> {
    pub curve: &'a Curve<'a>,
    /// Tells it from every other line.
    pub label: String,
    pub colour: Color32,
    pub dashes: Option<[f64; 2]>,
    /// In ms.
    pub end: f64,
}

/// A run as the key shows it.
pub struct RunEntry {
    /// Its place among the kept runs; `None` for the present run.
    pub kept: Option<usize>,
    pub label: String,
    pub colour: Color32,
    pub dashes: Option<[f64; 2]>,
}

pub struct Lines<'a> {
    pub lines: Vec<Line<'a>>,
    /// The colour of each of the present curves.
    pub inks: Vec<Color32>,
    /// Empty unless a run has been kept.
    pub runs: Vec<RunEntry>,
    /// Whether colours tell runs apart, rather than curves.
    pub is_by_run: bool,
    pub end: f64,
}

/// Before the first step, the initial values still get a line to be named on.
fn end_of(snapshot: &Snapshot) -> f64 {
    (snapshot.horizon.time.max(snapshot.clock).millis() as f64).max(1.0)
}

impl Plots {
    /// Of the present run; `None` if there is nothing to plot.
    pub(super) fn curves<'a>(&'a self, workspace: &'a Workspace) -> Option<Vec<Curve<'a>>> {
        match self.kind(workspace) {
            Kind::Measures => self.readings.record().map(curves_of_measures),
            Kind::Watched => workspace.debugger.trace.record().map(curves_of_lanes),
            kind => Some(curves_of_space(workspace.run.snapshot()?.model(), self.series.record()?, kind)),
        }
    }

    fn topic(&self, workspace: &Workspace) -> (Kind, Option<Subject>) {
        let kind = self.kind(workspace);
        (kind, Subject::on_view(workspace).filter(|_| matches!(kind, Kind::Counts | Kind::Summary)))
    }

    pub(super) fn keep(&mut self, workspace: &Workspace) -> Option<()> {
        let snapshot = workspace.run.snapshot()?;
        let run = KeptRun {
            topic: self.topic(workspace),
            identity: snapshot.past.identity(),
            parameters: snapshot.model().parameters.clone(),
            seed: snapshot.simulation.options().seed,
            end: end_of(snapshot),
            curves: self.curves(workspace)?.iter().map(Curve::to_owned).collect(),
        };
        self.kept.retain(|kept| (kept.topic, kept.identity) != (run.topic, run.identity));
        self.kept.push(run);
        Some(())
    }

    /// One curve of several runs gets a colour for each run. Several curves keep their colours, and runs get dashes.
    pub(super) fn lines<'a>(
        &'a self,
        workspace: &Workspace,
        snapshot: &Snapshot,
        curves: &'a [Curve<'a>],
        colours: &Colours,
    ) -> Lines<'a> {
        let series =
            self.series.record().filter(|_| matches!(self.kind(workspace), Kind::Counts | Kind::Summary));
        let inks: Vec<Color32> =
            (0..curves.len()).map(|index| ink(workspace, series, curves, index, colours)).collect();
        let topic = self.topic(workspace);
        let kept = || self.kept.iter().enumerate().filter(|(_, kept)| kept.topic == topic);
        // The present run stands in for its own kept curves.
        let same = kept().find(|(_, kept)| kept.identity == snapshot.past.identity()).map(|(index, _)| index);
        let others = kept().filter(|(index, _)| Some(*index) != same);
        let mut runs: Vec<_> = others
            .map(|(index, kept)| (Some(index), &kept.parameters[..], kept.seed, &kept.curves[..], kept.end))
            .collect();
        runs.push((
            same,
            &snapshot.model().parameters,
            snapshot.simulation.options().seed,
            curves,
            end_of(snapshot),
        ));
        let differences = tuning::differences(&runs.iter().map(|run| (run.1, run.2)).collect::<Vec<_>>());
        let is_shown = |curve: &&Curve| !self.hidden.contains(&curve.name);
        let is_by_run = runs.len() > 1 && curves.iter().filter(is_shown).count() == 1;
        let mut all = Lines { lines: vec![], inks, runs: vec![], is_by_run, end: 0.0 };
        for (place, (&(kept, _, _, own, end), difference)) in runs.iter().zip(&differences).enumerate() {
            let is_present = place + 1 == runs.len();
            let number = kept.map_or("This run".into(), |index| format!("Run {}", index + 1));
            let label = match differences.iter().filter(|other| *other == difference).count() {
                _ if difference.is_empty() => number,
                1 => difference.clone(),
                _ => format!("{number}, {difference}"),
            };
            let run_colour =
                if is_by_run { colours.series[place % colours.series.len()] } else { colours.weak };
            let dashes = Stroke::pattern(if is_by_run {
                place / colours.series.len()
            } else if is_present {
                0
            } else {
                1 + place % 4
            });
            for curve in own.iter().filter(is_shown) {
                // A curve that the present run lacks could not be hidden, since it is not in the key.
                let Some(index) = curves.iter().position(|present| present.name == curve.name) else {
                    continue;
                };
                let (label, colour) = match runs.len() {
                    1 => (curve.label.clone(), all.inks[index]),
                    _ if is_by_run => (label.clone(), run_colour),
                    _ => (format!("{}, {label}", curve.label), all.inks[index]),
                };
                all.lines.push(Line { curve, label, colour, dashes, end });
            }
            all.end = all.end.max(end);
            if runs.len() > 1 || kept.is_some() {
                all.runs.push(RunEntry { kept, label, colour: run_colour, dashes });
            }
        }
        all
    }
}

impl Lines<'_> {
    /// `shown` are the times, in ms; `None` for all.
    pub fn chart(&self, kind: Kind, shown: Option<[f64; 2]>) -> Chart {
        let curve = |line: &Line| {
            let stroke = Stroke { dashes: line.dashes, ..Stroke::new(marks::colour(line.colour), 1.8) };
            let gap = [f64::NAN; 2];
            figure::Curve::new(&line.label, stroke, line.curve.stairs(shown, line.end).join(&gap))
        };
        let mut curves: Vec<_> = self.lines.iter().map(curve).collect();
        let title = match (kind, &self.lines[..]) {
            (Kind::Measures | Kind::Watched | Kind::Summary, [first, rest @ ..])
                if rest.iter().all(|line| line.curve.name == first.curve.name) =>
            {
                &first.curve.label
            }
            (Kind::Counts, _) => "cells",
            _ => "value",
        };
        if let [only] = &mut curves[..]
            && only.label == title
        {
            only.label.clear();
        }
        Chart {
            x: Axis::time(shown.unwrap_or([0.0, self.end])),
            y: Axis::over(title, curves.iter().flat_map(figure::Curve::heights)),
            curves,
        }
    }
}

/// Colours that the modeller chose mean something. The viewer's own suit areas better than lines, but there are more.
fn ink(
    workspace: &Workspace,
    series: Option<&Series>,
    curves: &[Curve],
    index: usize,
    colours: &Colours,
) -> Color32 {
    if let (Some(&Series { space, field: Channel::Port(port), item: 0, .. }), Some(value)) =
        (series, &curves[index].state)
    {
        let has_states = workspace
            .run
            .snapshot()
            .is_some_and(|run| run.model().spaces.get(space).is_some_and(|space| !space.states.is_empty()));
        if workspace.document.palette().is_some() || has_states || curves.len() > colours.series.len() {
            return legible(swatch::colour_of(workspace, space, port, value), colours);
        }
    }
    colours.series[index % colours.series.len()]
}

/// A state's own colour, unless it would vanish against the plot.
fn legible(colour: Color32, colours: &Colours) -> Color32 {
    let is_faint = (colour.intensity() - colours.canvas.intensity()).abs() < 0.3;
    if is_faint { colour.lerp_to_gamma(colours.text, 0.35) } else { colour }
}
