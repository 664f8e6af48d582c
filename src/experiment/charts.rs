//! The results of a sweep as a chart or a heat map, however many of its runs are done.

use super::{Gathered, Moments, Sweep};
use crate::figure::{Area, Axis, Chart, Colour, Curve, Drawing, Frame, HeatMap, Ink, Point, Stroke};
use crate::value::{Time, Value};

/// More could not be told apart.
pub const MOST_CURVES: u64 = 12;
const MOST_DOTS: usize = 4000;
const MOST_POINTS: usize = 600;
const MOST_TILES: u64 = 40_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Against the first parameter, with a curve for each setting of the others. With none varied, against the seed.
    Curves,
    HeatMap,
    /// Many models hold a placeholder such as -1 until their first rule has fired.
    OverTime {
        skips_start: bool,
    },
}

impl Shape {
    /// Those that suit a sweep, the best first.
    pub fn all_for(sweep: &Sweep) -> Vec<Self> {
        let design = &sweep.design;
        let is_map = design.varied.len() == 2 && design.settings() <= MOST_TILES;
        let shapes = [
            (Self::OverTime { skips_start: false }, design.every.is_some()),
            (Self::HeatMap, is_map),
            (Self::Curves, true),
        ];
        shapes.into_iter().filter(|(_, suits)| *suits).map(|(shape, _)| shape).collect()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Curves => "At the end",
            Self::HeatMap => "Heat map",
            Self::OverTime { .. } => "Over time",
        }
    }
}

/// A place in a plot, and the run behind it.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub at: Point,
    /// For a mean, that of the first seed.
    pub run: u64,
    /// `None` for the end of the run.
    pub time: Option<Time>,
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug)]
pub enum Reading {
    OneRun(f64),
    Mean(Moments),
}

#[derive(Clone)]
pub struct Plot {
    picture: Picture,
    pub spots: Vec<Spot>,
    /// How many curves were too many.
    pub left_out: u64,
}

#[derive(Clone)]
enum Picture {
    Chart(Chart),
    Map(HeatMap),
}

struct Plotter<'a> {
    sweep: &'a Sweep,
    gathered: &'a Gathered,
    measure: usize,
    colours: &'a [Colour],
    spots: Vec<Spot>,
}

impl Plot {
    pub fn new(sweep: &Sweep, gathered: &Gathered, measure: usize, shape: Shape, colours: &[Colour]) -> Self {
        let mut plotter = Plotter { sweep, gathered, measure, colours, spots: vec![] };
        let (picture, curves) = match shape {
            Shape::HeatMap => (Picture::Map(plotter.heat_map()), 0),
            Shape::OverTime { skips_start } => {
                (Picture::Chart(plotter.over_time(skips_start)), sweep.design.settings())
            }
            Shape::Curves if sweep.design.varied.is_empty() => (Picture::Chart(plotter.by_seed()), 0),
            Shape::Curves => (Picture::Chart(plotter.curves()), plotter.settings_of_others()),
        };
        Self { picture, spots: plotter.spots, left_out: curves.saturating_sub(MOST_CURVES) }
    }

    pub fn draw(&self, page: Area, ink: Ink) -> (Drawing, Frame) {
        match &self.picture {
            Picture::Chart(chart) => chart.draw(page, ink),
            Picture::Map(map) => map.draw(page, ink),
        }
    }

    /// The spot at a point of the page, or near it.
    pub fn spot_at(&self, frame: &Frame, point: Point) -> Option<&Spot> {
        const REACH: f64 = 14.0;
        if let Picture::Map(_) = self.picture {
            let tile = frame.to_data(point).map(f64::round);
            return self.spots.iter().find(|spot| spot.at == tile && frame.area.contains(point));
        }
        let distance = |spot: &Spot| {
            let [x, y] = frame.to_page(spot.at);
            (x - point[0]).hypot(y - point[1])
        };
        let near = self.spots.iter().filter(|spot| distance(spot) < REACH);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

impl Plotter<'_> {
    fn title(&self) -> String {
        let name = &self.sweep.model.measures[self.measure].name;
        let runs = || self.gathered.summary.groups.iter().map(|group| group.runs);
        match (runs().min().unwrap_or(0), runs().max().unwrap_or(0)) {
            (_, ..=1) => name.clone(),
            (fewest, most) if fewest == most => format!("{name} (mean of {most} runs)"),
            (fewest, most) => format!("{name} (mean of {fewest} to {most} runs)"),
        }
    }

    fn at_end(&self, setting: u64) -> Moments {
        self.gathered.summary.groups[setting as usize].at_end[self.measure]
    }

    /// How many settings there are for each value of the first parameter.
    fn settings_of_others(&self) -> u64 {
        self.sweep.design.settings() / self.sweep.design.varied[0].values.count()
    }

    /// The nth curve, through means, each at an x. It is named after its setting, less the first `skipped` parameters.
    fn curve(&mut self, nth: u64, skipped: usize, means: Vec<(f64, u64, Option<Time>, Moments)>) -> Curve {
        let design = &self.sweep.design;
        let values = design.varied.iter().zip(design.values(nth)).skip(skipped);
        let label: Vec<_> =
            values.map(|(varied, value)| format!("{} = {}", varied.name, Value::from(value))).collect();
        let nth = nth as usize;
        let stroke = Stroke {
            dashes: Stroke::pattern(nth / self.colours.len()),
            ..Stroke::new(self.colours[nth % self.colours.len()], 1.8)
        };
        let mut curve = Curve::new(label.join(", "), stroke, vec![]);
        for (x, run, time, moments) in means {
            let [low, high] = moments.interval();
            curve.points.push([x, moments.mean()]);
            curve.band.push([x, low, high]);
            self.spots.push(Spot { at: [x, moments.mean()], run, time, reading: Reading::Mean(moments) });
        }
        curve
    }

    /// The end of each of the first runs, with its value.
    fn ends(&self) -> Vec<(u64, f64)> {
        let sound = self.gathered.outcomes.iter().filter(|outcome| outcome.failure.is_none());
        sound
            .filter_map(|outcome| Some((outcome.run, outcome.rows.last()?.measures[self.measure])))
            .take(MOST_DOTS)
            .collect()
    }

    fn add_dot(&mut self, curve: &mut Curve, at: Point, run: u64) {
        curve.dots.push(at);
        self.spots.push(Spot { at, run, time: None, reading: Reading::OneRun(at[1]) });
    }

    fn chart(&self, x: Axis, curves: Vec<Curve>) -> Chart {
        Chart { x, y: Axis::over(self.title(), curves.iter().flat_map(Curve::heights)), curves }
    }

    fn curves(&mut self) -> Chart {
        let (design, others) = (&self.sweep.design, self.settings_of_others());
        let first = &design.varied[0];
        let stride = (first.values.count() as usize).div_ceil(MOST_POINTS);
        let mut values: Vec<(u64, f64)> =
            (0..first.values.count()).step_by(stride).map(|index| (index, first.values.get(index))).collect();
        values.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut curves = Vec::new();
        for other in 0..others.min(MOST_CURVES) {
            let settings = values.iter().map(|(index, x)| (*x, index * others + other));
            let means = settings.map(|(x, setting)| (x, setting, None, self.at_end(setting))).collect();
            curves.push(Curve { marks_points: values.len() <= 60, ..self.curve(other, 1, means) });
        }
        for (run, number) in self.ends().into_iter().filter(|_| design.seeds > 1) {
            let setting = design.setting_of(run);
            if let Some(curve) = curves.get_mut((setting % others) as usize) {
                self.add_dot(curve, [first.values.get(setting / others), number], run);
            }
        }
        let x = Axis::over(&first.name, values.iter().map(|(_, x)| *x));
        self.chart(x, curves)
    }

    fn by_seed(&mut self) -> Chart {
        let (first, last) =
            (self.sweep.seed_of(0) as f64, self.sweep.seed_of(self.sweep.design.runs() - 1) as f64);
        let range = [first - 0.5, last + 0.5];
        let mut curve = self.curve(0, 0, range.map(|x| (x, 0, None, self.at_end(0))).into());
        for (run, number) in self.ends() {
            self.add_dot(&mut curve, [self.sweep.seed_of(run) as f64, number], run);
        }
        self.chart(Axis::whole("seed", range), vec![curve])
    }

    fn over_time(&mut self, skips_start: bool) -> Chart {
        let (design, groups) = (&self.sweep.design, &self.gathered.summary.groups);
        let rows =
            groups.iter().take(MOST_CURVES as usize).map(|group| group.over_time.len()).max().unwrap_or(0);
        let mut curves = Vec::new();
        for (setting, group) in (0..MOST_CURVES).zip(groups) {
            let mean = |row: usize| {
                let time = design.time_of_row(row);
                (
                    time.millis() as f64,
                    setting,
                    Some(time),
                    group.over_time.get(row).unwrap_or(&group.at_end)[self.measure],
                )
            };
            let means = (usize::from(skips_start)..rows)
                .step_by(rows.div_ceil(MOST_POINTS).max(1))
                .map(mean)
                .collect();
            curves.push(self.curve(setting, 0, means));
        }
        self.chart(Axis::time([0.0, design.time_of_row(rows.saturating_sub(1)).millis() as f64]), curves)
    }

    fn heat_map(&mut self) -> HeatMap {
        let design = &self.sweep.design;
        let [across, up] = [0, 1].map(|index| &design.varied[index]);
        let mut rows = vec![Vec::new(); up.values.count() as usize];
        for setting in 0..design.settings() {
            let (x, y, moments) =
                (setting / up.values.count(), setting % up.values.count(), self.at_end(setting));
            rows[y as usize].push(moments.mean());
            self.spots.push(Spot {
                at: [x as f64, y as f64],
                run: setting,
                time: None,
                reading: Reading::Mean(moments),
            });
        }
        let [x, y] = [across, up].map(|varied| {
            Axis::listed(
                &varied.name,
                varied.values.iter().map(|value| Value::from(value).to_string()).collect(),
            )
        });
        HeatMap { x, y, title: self.title(), rows }
    }
}
