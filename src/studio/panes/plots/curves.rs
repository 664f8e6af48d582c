//! The lines of a plot, and the same as a table.

use super::Kind;
use crate::formats::spreadsheet_text;
use crate::history::trace::Trace;
use crate::history::{Readings, Series};
use crate::model::Model;
use crate::studio::workspace::words;
use crate::value::{Time, Value};

/// A curve with more points than this on screen is thinned to its extremes.
const MOST_POINTS: usize = 1500;

/// Values over time, read where they are kept.
pub struct Curve<'a> {
    /// The heading of its column in a table. No two curves share one.
    pub name: String,
    /// Shorter, for the key and the line itself.
    pub label: String,
    /// The value whose cells it counts.
    pub state: Option<Value>,
    len: usize,
    point: Box<dyn Fn(usize) -> (Time, Value) + 'a>,
}

pub fn curves_of_space<'a>(model: &Model, series: &'a Series, kind: Kind) -> Vec<Curve<'a>> {
    let samples = &series.samples;
    let len = series.samples.len();
    let Some(states) = series.states.as_ref().filter(|_| kind == Kind::Counts) else {
        let curve = |(part, name): (usize, &str)| {
            let point =
                Box::new(move |index: usize| (samples[index].time, samples[index].summary[part].into()));
            Curve { name: name.into(), label: name.into(), state: None, len, point }
        };
        return ["minimum", "mean", "maximum"].into_iter().enumerate().map(curve).collect();
    };
    let mut order: Vec<usize> = (0..states.len()).collect();
    order.sort_by(|a, b| states[*a].total_cmp(&states[*b]));
    let curve = |state: usize| {
        let value = Value::from(states[state]);
        let mut named =
            model.spaces.get(series.space).into_iter().flat_map(|space| space.named_states(series.field));
        let state_name = named.find(|state| state.value == value).and_then(|state| state.label());
        let suffix = state_name.map_or(String::new(), |name| format!(" ({name})"));
        let name = format!("cells at {value}{suffix}");
        let label = format!("{}{suffix}", words::brief(&value));
        let point = Box::new(move |index: usize| {
            (samples[index].time, f64::from(samples[index].count(state)).into())
        });
        Curve { name, label, state: Some(value), len, point }
    };
    order.into_iter().map(curve).collect()
}

pub fn curves_of_measures(readings: &Readings) -> Vec<Curve<'_>> {
    let curve = |(measure, name): (usize, &String)| Curve {
        name: name.clone(),
        label: name.clone(),
        state: None,
        len: readings.times.len(),
        point: Box::new(move |row| (readings.times[row], readings.number(row, measure).into())),
    };
    readings.names.iter().enumerate().map(curve).collect()
}

pub fn curves_of_lanes(trace: &Trace) -> Vec<Curve<'_>> {
    let lanes = trace.lanes.iter().map(|lane| Curve {
        name: words::subject(&trace.model, lane.subject),
        label: words::subject(&trace.model, lane.subject),
        state: None,
        len: lane.published.len(),
        point: Box::new(|index| (lane.published[index].at.time, lane.published[index].value.clone())),
    });
    lanes.collect()
}

impl Curve<'_> {
    /// A copy that outlives its run.
    pub fn to_owned(&self) -> Curve<'static> {
        let mut points: Vec<(Time, Value)> = (0..self.len).map(&self.point).collect();
        points.dedup_by(|later, earlier| later.1 == earlier.1);
        let (name, label, state) = (self.name.clone(), self.label.clone(), self.state.clone());
        Curve { name, label, state, len: points.len(), point: Box::new(move |index| points[index].clone()) }
    }

    /// The value that holds at `millis`.
    pub fn number_at(&self, millis: f64) -> Option<f64> {
        let point = self.count_before(millis.floor() + 1.0).checked_sub(1)?;
        Some((self.point)(point).1.number())
    }

    /// How many points are earlier than `millis`.
    fn count_before(&self, millis: f64) -> usize {
        let mut low = 0;
        let mut high = self.len;
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if ((self.point)(middle).0.millis() as f64) < millis {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        low
    }

    /// Stairs that hold each value until the next, and the last until `end`. A `?` breaks them.
    pub fn stairs(&self, shown: Option<[f64; 2]>, end: f64) -> Vec<Vec<[f64; 2]>> {
        let range = shown.map_or(0..self.len, |[from, to]| {
            self.count_before(from).saturating_sub(1)..self.len.min(self.count_before(to) + 1)
        });
        let stride = range.len().div_ceil(MOST_POINTS).max(1);
        let last = range.end;
        let time = |index: usize| if index < self.len { (self.point)(index).0.millis() as f64 } else { end };
        let mut pieces = vec![Vec::new()];
        for first in range.step_by(stride) {
            let next = last.min(first + stride);
            let numbers =
                (first..next).step_by(stride.div_ceil(16)).map(|index| (self.point)(index).1.number());
            let (low, high) =
                numbers.fold((f64::NAN, f64::NAN), |(low, high), number| (low.min(number), high.max(number)));
            match pieces.last_mut() {
                Some(piece) if low.is_finite() && high.is_finite() => {
                    piece.extend([[time(first), low], [time(next).max(time(first)), high]])
                }
                Some(piece) if piece.is_empty() => {}
                _ => pieces.push(vec![]),
            }
        }
        pieces
    }
}

/// A row for each time at which any curve has a point, with every curve's value after it.
pub fn table(curves: &[Curve]) -> Result<Vec<u8>, String> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    let names = curves.iter().map(|curve| spreadsheet_text(&curve.name).into_owned());
    csv.write_record(["time".to_string()].into_iter().chain(names)).map_err(|cause| cause.to_string())?;
    let mut places = vec![0; curves.len()];
    let mut held = vec![String::new(); curves.len()];
    let next =
        |curve: &Curve, place: usize| if place < curve.len { Some((curve.point)(place)) } else { None };
    while let Some(time) =
        curves.iter().zip(&places).filter_map(|(curve, place)| Some(next(curve, *place)?.0)).min()
    {
        for ((curve, place), held) in curves.iter().zip(&mut places).zip(&mut held) {
            while let Some((_, value)) = next(curve, *place).filter(|(at, _)| *at == time) {
                *held = value.to_string();
                *place += 1;
            }
        }
        csv.write_record([&time.millis().to_string()].into_iter().chain(&held))
            .map_err(|cause| cause.to_string())?;
    }
    csv.into_inner().map_err(|cause| cause.to_string())
}
