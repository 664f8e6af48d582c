//! The cells of a space at one time, or side by side at several.

use std::collections::BTreeMap;

use super::axis::{FOOT, number};
use super::drawing::{TEXT, opaque, shortened};
use super::key::{ColourBar, Key, Sample};
use super::{Anchor, Area, Axis, Drawing, Frame, Ink, Mark, Scale, Size};
use crate::model::{Lattice, State, Tiling};
use crate::render::{self, Camera, Cutaway, Field, Legend, Orbit, Palette, Rgb, Sheet, Volume};
use crate::value::{Column, Time};

pub const MOST_FRAMES: usize = 36;
/// Beyond this, the cells of a figure are pixels, or its SVG would be slow to open.
const MOST_SHAPES: usize = 40_000;
const CAPTION: f64 = TEXT + 8.0;
const GAP: f64 = 12.0;
const UNDEFINED: Rgb = [141, 134, 150];

/// `0, 500ms, 2s`, in rising order.
pub fn parse_times(text: &str) -> Result<Vec<Time>, String> {
    let words = text.split([',', ';']).map(str::trim).filter(|word| !word.is_empty());
    let mut times = words.map(str::parse).collect::<Result<Vec<Time>, _>>()?;
    times.sort_unstable();
    times.dedup();
    if (1..=MOST_FRAMES).contains(&times.len()) {
        Ok(times)
    } else {
        Err(format!("give from 1 to {MOST_FRAMES} times, as in `0, 500ms, 2s`"))
    }
}

#[derive(Clone)]
pub enum CellLayout {
    /// Slices of this lattice, with the axes that run down and across.
    Slices(Sheet, Lattice, [usize; 2]),
    /// A row of cells for each of these times.
    Past(Sheet, Vec<Time>),
    Voxels(Cutaway, Orbit),
}

pub struct CellFigure {
    pub layout: CellLayout,
    pub frames: Vec<(Time, Column)>,
    /// Which item stands for a tuple.
    pub item: usize,
    pub palette: Palette,
    pub states: Vec<State>,
    /// What the colours show: a space, a port or a variable.
    pub title: String,
}

impl CellFigure {
    pub fn draw(&self, size: Size) -> Drawing {
        let (mut drawing, ink, page) = (Drawing::default(), Ink::ON_PAPER, size.page().inset([8.0; 4]));
        let (key, bar) = (Key::new(self.key_entries(), page), self.colour_bar());
        let axes = self.axes();
        let height = page.size()[1];
        let (left, foot) = axes.as_ref().map_or((0.0, 0.0), |[_, y]| (y.margin(height), FOOT));
        let right = bar.as_ref().map_or(6.0, |bar| bar.width(height));
        let areas = self.arrange(page.inset([left, 0.0, right, foot + key.height() + 4.0]));
        let all = areas.iter().fold(areas[0], |all, area| Area {
            max: [0, 1].map(|side| all.max[side].max(area.max[side])),
            ..all
        });
        let zoom = f64::from(size.width) / size.page().size()[0];
        for (index, ((time, column), &area)) in self.frames.iter().zip(&areas).enumerate() {
            self.draw_cells(&mut drawing, Field { column, item: self.item }, area, zoom);
            if !matches!(self.layout, CellLayout::Past(..)) {
                let caption = shortened(&self.caption(*time), area.size()[0].max(60.0) + GAP);
                let lift = if self.sheet().is_some_and(|sheet| sheet.panels() > 1) { TEXT } else { 0.0 };
                drawing.text(
                    [area.middle()[0], area.min[1] - CAPTION / 2.0 - lift],
                    Anchor::Middle,
                    ink.text,
                    caption,
                );
            }
            let Some([x, y]) = axes.clone() else { continue };
            let frame = Frame { area, x, y };
            if area.max[1] == all.max[1] {
                frame.draw_x(&mut drawing, ink);
            }
            if index == 0 || area.min[0] == all.min[0] {
                frame.draw_y(&mut drawing, ink);
            }
        }
        key.draw(&mut drawing, Area::new([page.min[0], all.max[1] + foot + 4.0], page.size()), ink);
        if let Some(bar) = bar {
            let middle = all.middle()[1];
            let half = (all.size()[1] / 2.0).max(45.0);
            let beside = Area { min: [all.min[0], middle - half], max: [all.max[0], middle + half] };
            bar.draw(&mut drawing, beside, ink, |value| self.colour(value));
        }
        drawing
    }

    fn sheet(&self) -> Option<&Sheet> {
        match &self.layout {
            CellLayout::Slices(sheet, ..) | CellLayout::Past(sheet, _) => Some(sheet),
            CellLayout::Voxels(..) => None,
        }
    }

    fn colour(&self, value: f64) -> Rgb {
        self.palette.colour(value).unwrap_or(UNDEFINED)
    }

    /// All frames have one unit.
    fn caption(&self, time: Time) -> String {
        let last = self.frames.last().map_or(0, |(time, _)| time.millis());
        match Scale::reaching(last as f64 * if (1_000..100_000).contains(&last) { 10.0 } else { 1.0 }) {
            Scale::Clock => format!("t = {}", Scale::Clock.label(time)),
            scale => format!("t = {} {}", scale.label(time), scale.unit()),
        }
    }

    /// A place for each frame, as large as can be and all in the middle of `room`.
    fn arrange(&self, room: Area) -> Vec<Area> {
        let extent = self.sheet().map_or([1.0; 2], Sheet::extent);
        // The slices of one time must stand closer together than two times do.
        let has_slices = self.sheet().is_some_and(|sheet| sheet.panels() > 1);
        let (caption, gap) = if has_slices { (CAPTION + 2.0 * TEXT, 4.0 * GAP) } else { (CAPTION, GAP) };
        let ([width, height], count) = (room.size(), self.frames.len().max(1));
        let scale = |across: usize| {
            let [across, down] = [across, count.div_ceil(across)].map(|count| count as f64);
            (((width + gap) / across - gap) / extent[0]).min((height / down - caption) / extent[1]).max(1e-9)
        };
        let across = (1..=count).max_by(|a, b| scale(*a).total_cmp(&scale(*b))).unwrap_or(1);
        let across = count.div_ceil(count.div_ceil(across));
        let size = extent.map(|side| side * scale(across));
        let pitch = [size[0] + gap, size[1] + caption];
        let whole = [across as f64 * pitch[0] - gap, count.div_ceil(across) as f64 * pitch[1]];
        let [left, top] = [0, 1].map(|side| room.middle()[side] - whole[side] / 2.0);
        let corner = |frame: usize| {
            [left + (frame % across) as f64 * pitch[0], top + caption + (frame / across) as f64 * pitch[1]]
        };
        (0..count).map(|frame| Area::new(corner(frame), size)).collect()
    }

    /// Only a single slice of a lattice has them.
    fn axes(&self) -> Option<[Axis; 2]> {
        let sheet = self.sheet().filter(|sheet| sheet.panels() == 1 && sheet.graph().is_none())?;
        let (plane, extent) = (sheet.plane(0), sheet.extent());
        let first = plane.centre([0, 0]);
        let range =
            |side: usize| [-first[side], extent[side] - first[side]].map(|at| at / plane.pitch()[side]);
        let title =
            |axis: usize| ["row", "column"].get(axis).map_or(format!("axis {axis}"), |name| name.to_string());
        match &self.layout {
            CellLayout::Past(_, times) => {
                let scale = Scale::reaching(times.last()?.millis() as f64);
                let labels = times.iter().map(|time| scale.label(*time)).collect();
                Some([
                    Axis::whole("cell", range(0)),
                    Axis::listed(format!("time ({})", scale.unit()), labels).downwards(),
                ])
            }
            CellLayout::Slices(_, _, [down, across]) if down != across => {
                Some([Axis::whole(title(*across), range(0)), Axis::whole(title(*down), range(1)).downwards()])
            }
            _ => Some([Axis::whole("cell", range(0)), Axis::listed("", vec![String::new()])]),
        }
    }

    fn key_entries(&self) -> Vec<(Sample, String)> {
        let label = |value: f64| {
            let state = self.states.iter().find(|state| state.value.items().get(self.item) == Some(&value));
            state.and_then(State::label).unwrap_or_else(|| number(value))
        };
        let states = if let Legend::States(states) = self.palette.legend() { states } else { &[] };
        let mut entries: Vec<_> = states.iter().map(|(value, colour)| (*colour, label(*value))).collect();
        entries.extend(self.palette.has_undefined().then(|| (UNDEFINED, "?".into())));
        entries.into_iter().map(|(colour, label)| (Sample::Patch(opaque(colour)), label)).collect()
    }

    fn colour_bar(&self) -> Option<ColourBar> {
        let [low, high] = self.palette.range();
        let is_continuous = !matches!(self.palette.legend(), Legend::States(_));
        is_continuous
            .then(|| ColourBar(Axis::exactly(&self.title, [low, if high > low { high } else { low + 1.0 }])))
    }

    /// `zoom` is the pixels to a unit of the page.
    fn draw_cells(&self, drawing: &mut Drawing, field: Field, area: Area, zoom: f64) {
        let pixels = |scale: f64| area.size().map(|side| ((side * scale).round() as usize).clamp(1, 4096));
        let sheet = match &self.layout {
            CellLayout::Slices(sheet, ..) | CellLayout::Past(sheet, _) => sheet,
            CellLayout::Voxels(cutaway, orbit) => {
                let picture = Volume::new(cutaway, field, &self.palette).draw(*orbit, pixels(zoom));
                return drawing.marks.push(Mark::Picture(area, picture.into()));
            }
        };
        let (plane, scale) = (sheet.plane(0), area.size()[0] / sheet.extent()[0]);
        let shapes =
            sheet.graph().map_or(plane.rows * plane.columns * sheet.panels(), super::graph::shapes_in);
        let is_squares = plane.tiling == Tiling::Square && sheet.graph().is_none();
        if shapes * self.frames.len() > MOST_SHAPES {
            // Squares need only a pixel each.
            let is_plain = is_squares && sheet.panels() == 1;
            let size = pixels(if is_plain { zoom.min(1.0 / scale) } else { zoom });
            let camera = Camera { origin: [0.0; 2], scale: size[0] as f64 / sheet.extent()[0] };
            drawing
                .marks
                .push(Mark::Picture(area, render::draw(sheet, field, &self.palette, camera, size).into()));
        } else if let Some(graph) = sheet.graph() {
            super::graph::draw(drawing, graph, area, |cell| self.colour(field.number(cell)));
        } else {
            self.draw_shapes(drawing, sheet, field, area);
        }
        for panel in 0..sheet.panels() {
            let corner = [0, 1].map(|side| area.min[side] + sheet.origin(panel)[side] * scale);
            let bounds = Area::new(corner, plane.extent().map(|side| side * scale));
            if is_squares {
                drawing.outline(bounds, Ink::ON_PAPER.weak);
            }
            if let CellLayout::Slices(_, lattice, axes) = &self.layout
                && sheet.panels() > 1
                && sheet.gap() * scale > 0.9 * TEXT
            {
                let at = [bounds.middle()[0], bounds.min[1] - 0.55 * TEXT];
                let text = lattice.slice_name(*axes, sheet.plane(panel).start);
                drawing.marks.push(Mark::Text {
                    at,
                    anchor: Anchor::Middle,
                    size: 0.8 * TEXT,
                    colour: Ink::ON_PAPER.weak,
                    text,
                });
            }
        }
    }

    fn draw_shapes(&self, drawing: &mut Drawing, sheet: &Sheet, field: Field, area: Area) {
        /// How far each cell reaches over its neighbours, so that the page does not show between them.
        const OVERLAP: f64 = 0.25;
        let scale = area.size()[0] / sheet.extent()[0];
        let growth = 1.0 + (2.0 * OVERLAP / scale).min(0.12);
        let mut shapes = BTreeMap::<Rgb, Vec<_>>::new();
        for panel in 0..sheet.panels() {
            let plane = sheet.plane(panel);
            for place in (0..plane.rows).flat_map(|row| (0..plane.columns).map(move |column| [row, column])) {
                let signed = place.map(|at| at as i64);
                let centre = sheet.centre(panel, signed);
                let to_page = |corner: [f64; 2]| {
                    [0, 1].map(|side| {
                        area.min[side] + (centre[side] + (corner[side] - centre[side]) * growth) * scale
                    })
                };
                let colour = self.colour(field.number(plane.index(place)));
                shapes.entry(colour).or_default().push(sheet.corners(panel, signed).map(to_page).collect());
            }
        }
        // The commonest first, so that it is the rare cells that overlap.
        let mut shapes: Vec<_> = shapes.into_iter().collect();
        shapes.sort_by_key(|(_, cells)| std::cmp::Reverse(cells.len()));
        drawing.marks.extend(shapes.into_iter().map(|(colour, cells)| Mark::Fill(cells, opaque(colour))));
    }
}
