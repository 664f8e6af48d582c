//! From a value to its colour.

use std::ops::Range;

use super::Survey;
use super::colour::{OUTSIDE, Rgb, Rgba, Theme, UNDEFINED, dotted, opaque, ramp};
use crate::formats::palette::Band;
use crate::model::Space;

const BUCKETS: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    bands: Vec<Band>,
    /// The stretches that no band holds, and that values have fallen in.
    gaps: Vec<Range<f64>>,
    /// Sorted by value; empty if the values are continuous.
    states: Vec<(f64, Rgb)>,
    range: [f64; 2],
    /// The colours of `range` in equal steps; `None` where one step holds several.
    buckets: Vec<Option<Rgba>>,
    buckets_per_unit: f64,
    background: f64,
    has_undefined: bool,
    theme: Theme,
}

/// What a palette's key shows.
pub enum Legend<'a> {
    States(&'a [(f64, Rgb)]),
    /// Continuous values, coloured by a `.pal`.
    Bands(&'a [Band]),
    /// Continuous values from the first number to the second, coloured by [`ramp`].
    Ramp([f64; 2]),
}

impl Palette {
    /// What lies under the dots of a value that the `.pal` leaves out, unless it is a state with a hue.
    pub const OUTSIDE: Rgb = [OUTSIDE[0], OUTSIDE[1], OUTSIDE[2]];

    /// `bands` come from a `.pal`, and may be empty. The survey decides the colours that they leave open.
    pub fn new(bands: &[Band], survey: &Survey, theme: Theme) -> Self {
        let [low, high] = survey.range();
        let mut palette = Self {
            bands: bands.to_vec(),
            gaps: gaps(bands).into_iter().filter(|gap| survey.may_have_met(gap.start, gap.end)).collect(),
            states: vec![],
            range: [low, high],
            buckets: vec![],
            buckets_per_unit: if high > low { (BUCKETS - 1) as f64 / (high - low) } else { 1.0 },
            background: survey.commonest(),
            has_undefined: survey.has_undefined(),
            theme,
        };
        match survey.states() {
            Some(states) => palette.states = palette.hues(states),
            None => palette.buckets = (0..BUCKETS).map(|bucket| palette.bucket(bucket)).collect(),
        }
        palette
    }

    /// For the cells' own values, as far as the model foretells them.
    pub fn of_space(space: &Space, bands: &[Band], theme: Theme) -> Self {
        Self::new(bands, &Survey::of_port(space, 0, 0), theme)
    }

    /// 1 has the first hue, 2 the second and so on, in every model; other values take the hues left over.
    fn hues(&self, states: &[f64]) -> Vec<(f64, Rgb)> {
        let own_slot =
            |value: f64| (value.fract() == 0.0 && (1.0..=7.0).contains(&value)).then(|| value as usize - 1);
        let mut taken: Vec<usize> = vec![];
        let mut hue = |value: f64| match value {
            0.0 if self.bands.is_empty() => self.theme.ground(),
            0.0 => Self::OUTSIDE,
            _ => {
                let free = |slot: &usize| !taken.contains(slot);
                let unclaimed = |slot: &usize| !states.iter().any(|state| own_slot(*state) == Some(*slot));
                let slot = own_slot(value).or((0..=states.len()).filter(free).find(unclaimed)).unwrap_or(0);
                taken.push(slot);
                self.theme.series(slot)
            }
        };
        let mut hues: Vec<_> =
            states.iter().map(|&value| (value, self.banded(value).unwrap_or_else(|| hue(value)))).collect();
        hues.sort_by(|a, b| a.0.total_cmp(&b.0));
        hues
    }

    fn banded(&self, value: f64) -> Option<Rgb> {
        self.bands.iter().find(|band| band.holds(value)).map(|band| band.colour)
    }

    fn bucket(&self, bucket: usize) -> Option<Rgba> {
        let at = |steps: f64| self.range[0] + (bucket as f64 + steps) / self.buckets_per_unit;
        // A little wider than the bucket, to allow for rounding.
        let reach = at(-0.01)..=at(1.01);
        let is_split = self.bands.iter().any(|band| reach.contains(&band.low) || reach.contains(&band.high));
        (!is_split)
            .then(|| self.searched(at(0.0) + if self.bands.is_empty() { 0.0 } else { at(0.5) - at(0.0) }))
    }

    fn searched(&self, value: f64) -> Rgba {
        let state = self.states.binary_search_by(|state| state.0.total_cmp(&(value + 0.0)));
        let [low, high] = self.range;
        match state {
            Ok(state) if self.leaves_out(value) => dotted(self.states[state].1),
            Ok(state) => opaque(self.states[state].1),
            Err(_) if !self.bands.is_empty() => self.banded(value).map_or(OUTSIDE, opaque),
            Err(_) => opaque(ramp(if high > low { (value - low) / (high - low) } else { 0.35 })),
        }
    }

    /// Whether there is a `.pal` and it has no colour for `value`, which is then drawn with dots.
    pub fn leaves_out(&self, value: f64) -> bool {
        !self.bands.is_empty() && !value.is_nan() && self.banded(value).is_none()
    }

    /// Where the values lie that the `.pal` leaves out, in rising order.
    pub fn gaps(&self) -> &[Range<f64>] {
        &self.gaps
    }

    /// `None` for `?`, which is drawn in stripes.
    pub fn colour(&self, value: f64) -> Option<Rgb> {
        let [r, g, b, _] = self.shade(value);
        (!value.is_nan()).then_some([r, g, b])
    }

    #[inline]
    pub(super) fn shade(&self, value: f64) -> Rgba {
        let along = (value - self.range[0]) * self.buckets_per_unit;
        match self.buckets.get(along as u32 as usize) {
            Some(Some(colour)) if along >= 0.0 => *colour,
            _ if value.is_nan() => UNDEFINED,
            _ => self.searched(value),
        }
    }

    /// The value that most cells started with, against which the others should stand out.
    pub fn background(&self) -> f64 {
        self.background
    }

    /// The least and the greatest value that has been met.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }

    pub fn has_undefined(&self) -> bool {
        self.has_undefined
    }

    pub fn theme(&self) -> Theme {
        self.theme
    }

    pub fn legend(&self) -> Legend<'_> {
        match (self.buckets.is_empty(), self.bands.is_empty()) {
            (true, _) => Legend::States(&self.states),
            (false, false) => Legend::Bands(&self.bands),
            (false, true) => Legend::Ramp(self.range),
        }
    }

    /// Bands that give about the same colours, as the start of a `.pal`.
    pub fn to_bands(&self) -> Vec<Band> {
        const STEPS: usize = 10;
        match self.legend() {
            _ if !self.bands.is_empty() => self.bands.clone(),
            Legend::States(states) => {
                states.iter().map(|&(value, colour)| Band { low: value, high: value, colour }).collect()
            }
            _ => {
                let [low, high] = self.range;
                let span = if high > low { high - low } else { 1.0 };
                let unit = 10_f64.powf((span / STEPS as f64).log10().floor());
                let step = (span / STEPS as f64 / unit).ceil() * unit;
                // Printing and reading again takes off the float's dust.
                let bound = |n: f64| format!("{:.9e}", n * step).parse().unwrap_or(n * step);
                let first = (low / step).floor();
                let count = ((high / step).floor() - first).clamp(0.0, 2.0 * STEPS as f64);
                let band = |n: f64| Band {
                    low: bound(first + n),
                    high: bound(first + n + 1.0),
                    colour: ramp(n / count.max(1.0)),
                };
                (0..=count as usize).map(|n| band(n as f64)).collect()
            }
        }
    }
}

/// Every stretch of numbers that `bands` leave without a colour, if there are any bands.
fn gaps(bands: &[Band]) -> Vec<Range<f64>> {
    let mut sorted: Vec<&Band> = bands.iter().filter(|band| band.low <= band.high).collect();
    sorted.sort_by(|a, b| a.low.total_cmp(&b.low));
    let mut gaps = Vec::new();
    let mut uncovered = f64::NEG_INFINITY;
    for band in sorted {
        if uncovered < band.low {
            gaps.push(uncovered..band.low);
        }
        uncovered = uncovered.max(band.high).max(band.low.next_up());
    }
    if !bands.is_empty() && uncovered < f64::INFINITY {
        gaps.push(uncovered..f64::INFINITY);
    }
    gaps
}
