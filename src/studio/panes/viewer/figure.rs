//! The view, or a strip of it at several times, as a figure.

use std::sync::Arc;

use crate::figure::{CellFigure, CellLayout, Size};
use crate::history::{Past, Stop};
use crate::model::Channel;
use crate::render::{LogReel, Palette, Reel, Replay, Sheet, Theme};
use crate::studio::workspace::figures::{Choices, Maker, Request};
use crate::studio::workspace::view::{Mode, SpaceView};
use crate::studio::workspace::{Workspace, words};
use crate::value::{Column, Moment, Time};

/// Where the cells of other times come from.
enum Source {
    Run(Past, usize, Channel),
    Log(Box<Replay>, usize, usize),
}

impl Source {
    /// `None` if stopped.
    fn frames(&self, times: &[Time], stop: Stop) -> Option<Vec<(Time, Column)>> {
        match self {
            Self::Run(past, space, channel) => {
                let frame = |time: &Time| {
                    Some((*time, past.replay(Moment::end_of(*time), stop)?.column(*space, *channel).clone()))
                };
                times.iter().map(frame).collect()
            }
            Self::Log(replay, space, port) => {
                let mut reel = LogReel::new((**replay).clone(), *space, *port);
                let frame = |time: &Time| {
                    while reel.next_time().is_some_and(|next| next <= *time) && !stop() {
                        let Ok(()) = reel.advance();
                    }
                    (*time, reel.column().clone())
                };
                Some(times.iter().map(frame).collect()).filter(|_| !stop())
            }
        }
    }
}

pub fn request(workspace: &Workspace, is_strip: bool) -> Option<Request> {
    let view = SpaceView::of(workspace)?;
    let (source, now, end) = match (view.run, &workspace.view.log, view.channel) {
        (Some((snapshot, _)), ..) => {
            let end = if snapshot.clock > Time::ZERO { snapshot.clock } else { snapshot.horizon.time };
            (Source::Run(snapshot.past.clone(), view.space, view.channel), snapshot.clock, end)
        }
        (None, Some(log), Channel::Port(port)) => {
            let [now, end] = [log.replay.instant(), log.replay.last_instant()]
                .map(|instant| log.replay.time_of(instant).unwrap_or_default());
            (Source::Log(log.replay.clone().into(), view.space, port), now, end)
        }
        _ => return None,
    };
    let diagram = workspace.view.diagram.as_ref().filter(|_| view.mode == Mode::SpaceTime && !is_strip);
    let layout = match (view.mode, diagram) {
        (_, Some(diagram)) => CellLayout::Past(diagram.sheet(), diagram.times.clone()),
        (Mode::Voxels, _) => {
            CellLayout::Voxels(view.cutaway(&view.palette(workspace)), view.settings.voxels.orbit)
        }
        (Mode::AllSlices, _) => CellLayout::Slices(view.sheet(1.5), view.lattice.clone(), view.slice.axes),
        _ => CellLayout::Slices(Sheet::one(view.lattice, &view.slice), view.lattice.clone(), view.slice.axes),
    };
    let present = diagram.map_or(view.column, |diagram| &diagram.column).clone();
    let ((survey, bands), item, states) = (view.colouring(workspace), view.item, view.named_states());
    let name =
        view.channels().into_iter().find(|(channel, name)| *channel == view.channel && !name.is_empty());
    let title = name.map_or(view.name.into(), |(_, name)| name.trim_start_matches(['~', '$']).to_string());
    let maker: Maker = Arc::new(move |size, times, stop| {
        let frames = if is_strip { source.frames(times, stop)? } else { vec![(now, present.clone())] };
        let mut survey = survey.clone();
        frames.iter().for_each(|(_, column)| survey.observe(crate::render::Field { column, item }));
        let palette = Palette::new(&bands, &survey, Theme::Light);
        let (layout, states, title) = (layout.clone(), states.clone(), title.clone());
        Some(CellFigure { layout, frames, item, palette, states, title }.draw(size))
    });
    let choices = match is_strip {
        true => Choices { size: Size { width: 2400, height: 900 }, times: Some(four_times(end)) },
        false => Choices { size: Size::USUAL, times: None },
    };
    Some(Request { what: if is_strip { "strip" } else { "cells" }, maker, choices })
}

/// From the start to `end`, with round times in between.
fn four_times(end: Time) -> String {
    let end = if end > Time::ZERO { end.millis() } else { 3000 };
    let unit = 10_u64.pow((end / 6).max(1).ilog10());
    let times = [0, end / 3 / unit * unit, end / 3 * 2 / unit * unit, end];
    times.map(|millis| words::duration(Time::from_millis(millis)).replace(' ', "")).join(", ")
}
