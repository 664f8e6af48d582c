//! From moments to places across the timeline, and back.

use egui::Rangef;

use crate::figure::Scale;
use crate::value::{Moment, Time};

/// How far off screen a place may lie. Further out it is drawn there, so that no shape is huge.
const OVERSCAN: f32 = 60.0;

const WIDEST_ROUND: f32 = 56.0;

/// A stretch of time, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub start: f64,
    pub length: f64,
}

impl View {
    /// From 0 to `end`, with a margin on each side.
    pub fn up_to(end: f64) -> Self {
        let end = end.max(4.0);
        Self { start: -0.015 * end, length: 1.075 * end }
    }

    /// `anchor` stays where it is.
    pub fn zoomed(self, factor: f64, anchor: f64) -> Self {
        let length = (self.length / factor).clamp(2.0, 1e16);
        Self { start: anchor - (anchor - self.start) * length / self.length, length }.panned(0.0)
    }

    pub fn panned(self, by: f64) -> Self {
        Self { start: (self.start + by).clamp(-0.25 * self.length, 1e18), ..self }
    }

    /// The same, or else as long but with `time` in it.
    pub fn showing(self, time: Time) -> Self {
        let offset = time.millis() as f64 - self.start;
        match offset / self.length {
            ..0.0 => self.panned(offset - 0.8 * self.length),
            0.98.. => self.panned(offset - 0.2 * self.length),
            _ => self,
        }
    }
}

/// An instant whose rounds lie side by side.
#[derive(Clone, Copy, Debug)]
pub struct OpenedInstant {
    pub time: Time,
    pub rounds: u32,
}

#[derive(Clone, Copy)]
pub struct Axis {
    pub across: Rangef,
    pub view: View,
    pub opened: Option<OpenedInstant>,
    /// The width of the opened instant.
    gap: f32,
}

impl Axis {
    pub fn new(across: Rangef, view: View, opened: Option<OpenedInstant>) -> Self {
        let opened =
            opened.filter(|opened| (0.0..=view.length).contains(&(opened.time.millis() as f64 - view.start)));
        let gap = opened.map_or(0.0, |opened| (opened.rounds as f32 * WIDEST_ROUND).min(across.span() * 0.6));
        Self { across, view, opened, gap }
    }

    pub fn points_per_milli(&self) -> f64 {
        f64::from(self.across.span() - self.gap).max(1.0) / self.view.length
    }

    fn closed_x(&self, time: Time) -> f32 {
        self.across.min + ((time.millis() as f64 - self.view.start) * self.points_per_milli()) as f32
    }

    /// Where the opened instant lies.
    pub fn opening(&self) -> Option<(OpenedInstant, Rangef)> {
        self.opened.map(|opened| {
            (opened, Rangef::new(self.closed_x(opened.time), self.closed_x(opened.time) + self.gap))
        })
    }

    pub fn x(&self, at: Moment) -> f32 {
        let shift = match self.opened {
            Some(opened) if at.time > opened.time => self.gap,
            Some(OpenedInstant { time, rounds }) if at.time == time => {
                self.gap * (at.round.min(rounds - 1) as f32 + 0.5) / rounds as f32
            }
            _ => 0.0,
        };
        self.across.expand(OVERSCAN).clamp(self.closed_x(at.time) + shift)
    }

    pub fn millis_at(&self, x: f32) -> f64 {
        let shift = self.opening().map_or(0.0, |(_, range)| (x - range.min).clamp(0.0, self.gap));
        self.view.start + f64::from(x - shift - self.across.min) / self.points_per_milli()
    }

    /// The end of the nearest millisecond, or a round of the opened instant.
    pub fn moment_at(&self, x: f32) -> Moment {
        match self.opening() {
            Some((OpenedInstant { time, rounds }, range)) if range.contains(x) => {
                Moment { time, round: (((x - range.min) / self.gap * rounds as f32) as u32).min(rounds - 1) }
            }
            _ => Moment::end_of(Time::from_millis(self.millis_at(x).round() as u64)),
        }
    }

    /// The first and last time on screen.
    pub fn times(&self) -> [Time; 2] {
        [self.view.start.floor(), (self.view.start + self.view.length).ceil()]
            .map(|millis| Time::from_millis(millis as u64))
    }

    pub fn scale(&self) -> Scale {
        Scale::reaching(self.view.start + self.view.length)
    }

    /// Round times, at least `apart` points from each other.
    pub fn ticks(&self, apart: f32) -> impl Iterator<Item = Time> + use<> {
        let step = self.scale().step(f64::from(apart) / self.points_per_milli());
        let [first, last] = self.times().map(Time::millis);
        (first.div_ceil(step)..=last / step).map(move |count| Time::from_millis(count * step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rounds_of_an_opened_instant_have_places_of_their_own() {
        let time = Time::from_millis;
        let opened = OpenedInstant { time: time(40), rounds: 3 };
        let axis = Axis::new(Rangef::new(100.0, 900.0), View { start: 0.0, length: 100.0 }, Some(opened));
        let rounds = [0, 1, 2].map(|round| Moment { time: time(40), round });
        for at in rounds.into_iter().chain([10, 39, 41, 100].map(|millis| Moment::end_of(time(millis)))) {
            assert_eq!(axis.moment_at(axis.x(at)), at);
        }
        assert_eq!(axis.x(Moment::end_of(time(100))).round(), 900.0);
    }
}
