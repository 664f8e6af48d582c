//! The timeline as a figure, and as waveforms in VCD.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Command, Printout, Timeline};
use crate::figure::Size;
use crate::formats::vcd::{self, Scope, Signal};
use crate::history::aspects::Aspect;
use crate::history::trace::{Fate, Lane, Step, Subject, Trace};
use crate::studio::widgets::marks;
use crate::studio::workspace::figures::{self, Choices, Maker, Request};
use crate::studio::workspace::{self, Action, Menu, Workspace, debugger, exports, words};
use crate::value::{Moment, Time};

/// Each with its title.
pub fn commands(workspace: &Workspace) -> [(&'static str, workspace::Command); 2] {
    const WAVEFORMS: &str = "Export the timeline as VCD…";
    let waveforms = exports::choice(workspace, WAVEFORMS, "timeline", &["vcd"], Command::ExportWaveforms);
    [("Export the timeline as a figure…", Command::ExportFigure.into()), (WAVEFORMS, waveforms.into())]
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    for (title, command) in commands(workspace) {
        table.push(
            Action::new(Menu::File, 55, title, command).enabled(workspace.debugger.trace.record().is_some()),
        );
    }
}

pub fn figure(timeline: &Timeline, workspace: &Workspace) -> Option<figures::Command> {
    let (printout, snapshot) = (Printout::of(timeline, workspace)?, workspace.run.snapshot()?.clone());
    let height = 2.0 * printout.height(workspace.debugger.trace.record()?);
    let size = Size { width: 2200, height: (height as u32).clamp(500, *Size::SIDES.end()) };
    let subjects = debugger::subjects(workspace);
    let maker: Maker = Arc::new(move |size, _, stop| {
        let trace =
            snapshot.past.gather(Trace::new(snapshot.model().clone(), &subjects), snapshot.horizon, stop)?;
        // However many lanes there are, all must fit.
        let page = marks::position(size.page().max).to_vec2();
        let zoom = (printout.least_height(&trace) / page.y).max(1.0);
        Some(marks::record(page * zoom, |ui| printout.paint(&trace, ui)).scaled(1.0 / f64::from(zoom)))
    });
    Some(figures::Command::Ask(Request { what: "timeline", maker, choices: Choices { size, times: None } }))
}

pub fn write_waveforms(workspace: &Workspace, path: PathBuf) -> exports::Command {
    exports::Command::Start(exports::of_lanes(workspace, |trace| Ok(waveforms(trace).into_bytes())), path)
}

fn waveforms(trace: &Trace) -> String {
    let scope = |lane: &Lane| {
        let times =
            |moments: &mut dyn Iterator<Item = Moment>| Signal::Event(moments.map(|at| at.time).collect());
        let signals = match lane.subject {
            Subject::Pin(_) => {
                let messages = ("message".into(), times(&mut lane.published.iter().map(|step| step.at)));
                values("value", &lane.published).chain([messages]).collect()
            }
            Subject::Atomic { aspect: Aspect::Transitions, .. } => {
                let of_kind = |(kind, name): (usize, &str)| {
                    let steps = lane.published.iter().filter(|step| step.value.number() as usize == kind);
                    (name.into(), times(&mut steps.map(|step| step.at)))
                };
                ["internal", "external", "confluent", "ignored"]
                    .into_iter()
                    .enumerate()
                    .map(of_kind)
                    .collect()
            }
            Subject::Atomic { aspect, .. } => {
                values(if aspect == Aspect::Sigma { "sigma" } else { "value" }, &lane.published).collect()
            }
            Subject::Cell { .. } => {
                let others = [
                    ("waiting".into(), queue_length(lane)),
                    ("preempted".into(), times(&mut lane.preemptions.iter().copied())),
                ];
                values("computed", &lane.computed)
                    .chain(values("published", &lane.published))
                    .chain(others)
                    .collect()
            }
        };
        Scope { name: words::subject(&trace.model, lane.subject), signals }
    };
    vcd::write(&trace.lanes.iter().map(scope).collect::<Vec<_>>(), trace.reached.time)
}

/// A signal for each item, if there are tuples.
fn values(name: &str, steps: &[Step]) -> impl Iterator<Item = (String, Signal)> {
    let width = steps.iter().map(|step| step.value.items().len()).max().unwrap_or(1);
    (0..width).map(move |item| {
        let change = |step: &Step| (step.at.time, step.value.items().get(item).copied().unwrap_or(f64::NAN));
        (
            if width > 1 { format!("{name}_{item}") } else { name.into() },
            Signal::Real(steps.iter().map(change).collect()),
        )
    })
}

/// At the end of each instant.
fn queue_length(lane: &Lane) -> Signal {
    let mut changes = std::collections::BTreeMap::from([(Time::ZERO, 0.0)]);
    for bar in &lane.bars {
        *changes.entry(bar.scheduled.time).or_default() += 1.0;
        if let Fate::Published(at) | Fate::Preempted(at, _) = bar.fate {
            *changes.entry(at.time).or_default() -= 1.0;
        }
    }
    let lengths = changes.into_iter().filter(|(time, change)| *change != 0.0 || *time == Time::ZERO).scan(
        0.0,
        |length, (time, change)| {
            *length += change;
            Some((time, *length))
        },
    );
    Signal::Real(lengths.collect())
}
