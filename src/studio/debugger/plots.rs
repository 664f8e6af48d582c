//! Plots over time: of a space's states or its range of values, and of the watched cells.

use std::cell::Cell;

use egui::{Align2, Color32, ComboBox, RichText, Ui};
use egui_plot::{Corner, GridInput, GridMark, HoverPosition, Legend, Line, Plot, Text, VLine};

use super::export::{self, Export, Job};
use super::timeline::Scale;
use super::words;
use crate::formats::spreadsheet_text;
use crate::history::trace::Trace;
use crate::history::{Field, Record, Series};
use crate::model::Model;
use crate::studio::run::{self, Follower, Move, Snapshot};
use crate::studio::{Commands, Pane, Studio, icons, theme, viewer, widgets};
use crate::value::{Time, Value};

/// A curve with more points than this on screen is thinned to its extremes.
const MOST_POINTS: usize = 1500;

/// In a narrower plot the legend would hide the lines, which carry their names anyway.
const NARROWEST_WITH_LEGEND: f32 = 600.0;

const COUNT_OF: &str = "cells at ";

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    /// Or the summary, if the space has too many values to count.
    #[default]
    Counts,
    Summary,
    Watched,
}

#[derive(Default)]
pub struct State {
    kind: Cell<Kind>,
    /// An index into the model's [`fields`].
    field: Cell<usize>,
    series: Follower<(usize, Field), Series>,
}

impl State {
    pub fn forget_answers(&mut self) {
        self.series = Follower::default();
    }

    pub fn is_busy(&self) -> bool {
        self.series.is_busy()
    }

    fn subject(&self, model: &Model) -> Option<(usize, Field)> {
        let fields = fields(model);
        fields.get(self.field.get()).or(fields.first()).map(|(subject, _)| *subject)
    }
}

/// Everything that can be plotted of a whole space, with its name. Ports that no rule sets are left out.
fn fields(model: &Model) -> Vec<((usize, Field), String)> {
    let each = model.spaces.iter().enumerate().flat_map(|(index, space)| {
        let ports = super::watches::ports_in_use(space).into_iter().map(|port| {
            (Field::Port(port), if port == 0 { String::new() } else { format!(" ~{}", space.ports[port]) })
        });
        let variables = space
            .variables
            .iter()
            .enumerate()
            .map(|(variable, name)| (Field::Variable(variable), format!(" ${name}")));
        ports.chain(variables).map(move |(field, suffix)| ((index, field), format!("{}{suffix}", space.name)))
    });
    each.collect()
}

pub fn poll(studio: &mut Studio, snapshot: &Snapshot) -> Result<(), String> {
    let state = &mut studio.debugger.plots;
    let is_wanted = studio.layout.shows(Pane::Plots) && state.kind.get() != Kind::Watched;
    let subject = state.subject(snapshot.model()).filter(|_| is_wanted);
    state.series.follow(&studio.ctx, (&snapshot.past, snapshot.horizon), subject, |&(space, field)| {
        Series::new(space, field)
    })
}

/// Values over time, read where they are kept.
struct Curve<'a> {
    name: String,
    /// The value whose cells it counts.
    state: Option<Value>,
    len: usize,
    point: Box<dyn Fn(usize) -> (Time, Value) + 'a>,
}

fn curves_of_space<'a>(model: &Model, series: &'a Series, kind: Kind) -> Vec<Curve<'a>> {
    let (samples, len) = (&series.samples, series.samples.len());
    let Some(states) = series.states.as_ref().filter(|_| kind == Kind::Counts) else {
        let curve = |(part, name): (usize, &str)| {
            let point =
                Box::new(move |index: usize| (samples[index].time, samples[index].summary[part].into()));
            Curve { name: name.into(), state: None, len, point }
        };
        return ["minimum", "mean", "maximum"].into_iter().enumerate().map(curve).collect();
    };
    let mut order: Vec<usize> = (0..states.len()).collect();
    order.sort_by(|a, b| states[*a].total_cmp(&states[*b]));
    let curve = |state: usize| {
        let value = Value::from(states[state]);
        let name = match series.field {
            Field::Port(_) => words::named(&model.spaces[series.space], &value),
            Field::Variable(_) => value.to_string(),
        };
        let point = Box::new(move |index: usize| {
            (samples[index].time, f64::from(samples[index].count(state)).into())
        });
        Curve { name: format!("{COUNT_OF}{name}"), state: Some(value), len, point }
    };
    order.into_iter().map(curve).collect()
}

fn curves_of_lanes(trace: &Trace) -> Vec<Curve<'_>> {
    let lanes = trace.lanes.iter().map(|lane| Curve {
        name: words::subject(&trace.model, lane.subject),
        state: None,
        len: lane.published.len(),
        point: Box::new(|index| (lane.published[index].at.time, lane.published[index].value.clone())),
    });
    lanes.collect()
}

impl Curve<'_> {
    /// How many points are earlier than `millis`.
    fn count_before(&self, millis: f64) -> usize {
        let (mut low, mut high) = (0, self.len);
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
    fn stairs(&self, shown: Option<[f64; 2]>, end: f64) -> Vec<Vec<[f64; 2]>> {
        let range = shown.map_or(0..self.len, |[from, to]| {
            self.count_before(from).saturating_sub(1)..self.len.min(self.count_before(to) + 1)
        });
        let (stride, last) = (range.len().div_ceil(MOST_POINTS).max(1), range.end);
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
fn table(curves: &[Curve]) -> Result<Vec<u8>, String> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    let names = curves.iter().map(|curve| spreadsheet_text(&curve.name).into_owned());
    csv.write_record(["time".to_string()].into_iter().chain(names)).map_err(|cause| cause.to_string())?;
    let (mut places, mut held) = (vec![0; curves.len()], vec![String::new(); curves.len()]);
    let next = |curve: &Curve, place: usize| (place < curve.len).then(|| (curve.point)(place));
    while let Some(time) =
        curves.iter().zip(&places).filter_map(|(curve, place)| Some(next(curve, *place)?.0)).min()
    {
        for ((curve, place), held) in curves.iter().zip(&mut places).zip(&mut held) {
            while let Some((_, value)) = next(curve, *place).filter(|(at, _)| *at == time) {
                (*held, *place) = (value.to_string(), *place + 1);
            }
        }
        csv.write_record([&time.millis().to_string()].into_iter().chain(&held))
            .map_err(|cause| cause.to_string())?;
    }
    csv.into_inner().map_err(|cause| cause.to_string())
}

pub fn export(studio: &Studio) -> Option<Job> {
    let (state, snapshot) = (&studio.debugger.plots, studio.run.snapshot()?.clone());
    let kind = state.kind.get();
    if kind == Kind::Watched {
        return export::of_lanes(studio, |trace| table(&curves_of_lanes(trace)));
    }
    let (space, field) = state.subject(snapshot.model())?;
    Some(Box::new(move |stop| {
        let series = snapshot.past.gather(Series::new(space, field), snapshot.horizon, stop)?;
        let cut = series.samples.last().filter(|_| series.is_full()).map(|last| last.time);
        Some((table(&curves_of_space(snapshot.model(), &series, kind)), cut))
    }))
}

pub fn pane(studio: &Studio, ui: &mut Ui, out: &mut Commands) {
    let Some(snapshot) = studio.run.snapshot() else {
        return widgets::empty(ui, "Once the model runs, its states are plotted here.");
    };
    let (state, model) = (&studio.debugger.plots, &**snapshot.model());
    let series = state.series.record().filter(|_| state.kind.get() != Kind::Watched);
    ui.horizontal_wrapped(|ui| controls(studio, model, series, ui, out));
    let curves = match (series, studio.debugger.trace.record()) {
        (Some(series), _) => curves_of_space(model, series, state.kind.get()),
        (None, Some(trace)) if state.kind.get() == Kind::Watched => curves_of_lanes(trace),
        _ => {
            return widgets::empty(
                ui,
                "Click a cell in the viewer to plot its value, and press W to keep it.",
            );
        }
    };
    let colours = theme::colours(ui);
    // Colours that the modeller chose mean something; the viewer's own suit areas better than lines.
    let has_colours =
        |space: usize| studio.document.palette().is_some() || !model.spaces[space].states.is_empty();
    let colour = |index: usize, curve: &Curve| match (series, &curve.state) {
        (Some(&Series { space, field: Field::Port(port), .. }), Some(value)) if has_colours(space) => {
            legible(viewer::colour_of(studio, space, port, value), colours)
        }
        _ => colours.series[index % colours.series.len()],
    };
    let reached = snapshot.horizon.time.max(snapshot.clock).millis() as f64;
    // Before the first step, the initial values still get a line to be named on.
    let end = reached.max(1.0);
    let labels = f64::from(ui.available_width() / 90.0).max(2.0);
    let levels = f64::from((ui.available_height() - 20.0) / 26.0).clamp(2.0, 10.0);
    let plot = Plot::new(("plot", studio.document.id(), state.kind.get() as u8, state.field.get()))
        .include_x(0.0)
        .include_x(end)
        .y_axis_min_width(30.0)
        .grid_color(colours.border)
        .x_grid_spacer(move |GridInput { bounds: (from, to), .. }| {
            let step_size = Scale::reaching(to).step((to - from) / labels) as f64;
            let marks = (from.max(0.0) / step_size).ceil() as u64..=(to / step_size) as u64;
            marks.map(|mark| GridMark { value: mark as f64 * step_size, step_size }).collect()
        })
        .y_grid_spacer(move |GridInput { bounds, .. }| round_marks(bounds, levels))
        .x_axis_formatter(|GridMark { value, .. }, shown| {
            let scale = Scale::reaching(*shown.end());
            let unit = if scale == Scale::Clock { "" } else { scale.unit() };
            let is_time = value >= 0.0 && value.fract() == 0.0;
            if is_time {
                format!("{} {unit}", scale.label(Time::from_millis(value as u64)))
            } else {
                String::new()
            }
        })
        .label_formatter(|hover| {
            let HoverPosition::NearDataPoint { plot_name, position, .. } = hover else { return None };
            Some(format!(
                "{plot_name}: {}\n{}",
                words::brief(&position.y.into()),
                Time::from_millis(position.x as u64)
            ))
        });
    let legend = Legend::default().position(Corner::RightTop).follow_insertion_order(true);
    let plot = if ui.available_width() < NARROWEST_WITH_LEGEND {
        plot
    } else {
        plot.legend(legend).include_x(end * 1.2)
    };
    let shown = plot.show(ui, |plot| {
        let bounds = plot.plot_bounds();
        let shown = (!plot.auto_bounds().x).then(|| [bounds.min()[0], bounds.max()[0]]);
        for (index, curve) in curves.iter().enumerate() {
            let colour = colour(index, curve);
            for piece in curve.stairs(shown, end) {
                plot.line(Line::new(&curve.name, piece).color(colour).width(1.8).allow_band(false));
            }
        }
        // Named on the line too, each at a place of its own, so that colour is not all that tells them apart.
        for (index, curve) in curves.iter().enumerate() {
            let colour = colour(index, curve);
            let [from, to] = shown.unwrap_or([0.0, end]);
            let x = from + (to - from) * (index as f64 + 0.5) / curves.len() as f64;
            let y = curve
                .count_before(x.floor() + 1.0)
                .checked_sub(1)
                .map(|point| (curve.point)(point).1.number());
            if let Some(y) = y.filter(|y| y.is_finite() && x <= end) {
                let tag = RichText::new(curve.name.trim_start_matches(COUNT_OF))
                    .size(12.0)
                    .color(colour)
                    .background_color(colours.canvas.gamma_multiply(0.85));
                let anchor = if y > bounds.center().y { Align2::CENTER_TOP } else { Align2::CENTER_BOTTOM };
                plot.text(Text::new(&curve.name, [x, y].into(), tag).color(colour).anchor(anchor));
            }
        }
        plot.vline(
            VLine::new("", snapshot.clock.millis() as f64)
                .color(colours.accent)
                .width(1.5)
                .allow_hover(false),
        );
        plot.pointer_coordinate()
    });
    if let Some(pointer) = shown.inner.filter(|_| widgets::labelled(shown.response, "Plot").clicked()) {
        out.push(run::Command::Go(Move::to_time(Time::from_millis(
            pointer.x.clamp(0.0, reached).round() as u64
        ))));
    }
}

/// At most `most` steps of 1, 2 or 5 times a power of ten. Powers of ten alone leave a low plot with no scale.
fn round_marks((from, to): (f64, f64), most: f64) -> Vec<GridMark> {
    let least = (to - from) / most;
    let unit = 10_f64.powf(least.log10().floor());
    let Some(step_size) = [1.0, 2.0, 5.0, 10.0].map(|n| n * unit).into_iter().find(|step| *step >= least)
    else {
        return vec![];
    };
    let marks = (0..=most as u32).map(|mark| ((from / step_size).ceil() + f64::from(mark)) * step_size);
    marks.filter(|value| *value <= to).map(|value| GridMark { value, step_size }).collect()
}

/// A state's own colour, unless it would vanish against the plot.
fn legible(colour: Color32, colours: &theme::Colours) -> Color32 {
    let is_faint = (colour.intensity() - colours.canvas.intensity()).abs() < 0.3;
    if is_faint { colour.lerp_to_gamma(colours.text, 0.35) } else { colour }
}

fn controls(studio: &Studio, model: &Model, series: Option<&Series>, ui: &mut Ui, out: &mut Commands) {
    let state = &studio.debugger.plots;
    let can_count = series.is_none_or(|series| series.states.is_some());
    let shown = if state.kind.get() == Kind::Counts && !can_count { Kind::Summary } else { state.kind.get() };
    for (kind, title) in [
        (Kind::Counts, "State counts"),
        (Kind::Summary, "Minimum, mean, maximum"),
        (Kind::Watched, "Watched cells"),
    ] {
        let button =
            ui.add_enabled(can_count || kind != Kind::Counts, egui::Button::selectable(shown == kind, title));
        if button.on_disabled_hover_text("This space has too many different values to count.").clicked() {
            state.kind.set(kind);
        }
    }
    let fields = fields(model);
    if fields.len() > 1 && shown != Kind::Watched {
        let mut field = state.field.get().min(fields.len() - 1);
        widgets::labelled(
            ComboBox::from_id_salt("field")
                .show_index(ui, &mut field, fields.len(), |index| &fields[index].1),
            "Values to plot",
        );
        state.field.set(field);
    }
    if icons::button(ui, Export::Plot.title(), export::icon).clicked() {
        out.push(Export::Plot.choice(studio));
    }
    if let Some(last) = series.filter(|series| series.is_full()).and_then(|series| series.samples.last()) {
        ui.colored_label(theme::colours(ui).warning, format!("The plot is full at {}.", last.time));
    }
}
