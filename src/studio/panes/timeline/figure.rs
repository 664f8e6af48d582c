//! The timeline as a drawing: lanes under a ruler. The pane, the export and the benchmark all paint this.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Shape, Stroke, pos2, vec2};

use super::axis::{Axis, OpenedInstant, View};
use super::ruler::{paint_markers, paint_playhead, paint_ruler};
use super::{atomics, bars, tracks};
use crate::history::trace::{Bar, Lane, Step, Subject, Trace};
use crate::model::CellId;
use crate::studio::widgets::theme::Colours;
use crate::studio::workspace::words;
use crate::value::{Moment, Time};

/// Heights, in points at a zoom of 1.
const TRACK: f32 = 19.0;
const ROW: f32 = 13.0;
const GAP: f32 = 4.0;
const NAME: f32 = 15.0;
const ABOVE: f32 = 5.0;
const BELOW: f32 = 9.0;

/// The lanes grow to fill their room, between these factors.
const ZOOMS: Rangef = Rangef { min: 0.8, max: 3.2 };

/// Room at the left of a lane for its button.
pub const BUTTON: f32 = 22.0;

pub struct Figure<'a> {
    pub trace: &'a Trace,
    pub view: View,
    pub opened: Option<OpenedInstant>,
    /// `None` in a picture that is to stand alone.
    pub playhead: Option<Moment>,
    pub markers: [Option<Time>; 2],
    pub selected: Option<CellId>,
}

/// What everything in one drawing shares.
pub struct Drawing<'a> {
    pub painter: Painter,
    pub colours: &'a Colours,
    pub trace: &'a Trace,
    pub axis: Axis,
    pub zoom: f32,
    /// Where the trajectories end.
    pub known_until: f32,
    pub pointer: Option<Pos2>,
}

/// What lies under the pointer.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Computed(&'a Step),
    Published(&'a Step),
    Injected(&'a Step),
    Bar(&'a Bar),
    /// The cross or the ghost of a preempted entry.
    Break(&'a Bar),
}

/// Where the parts of a lane lie. A lane without delays has only its published track.
pub struct Bands {
    pub whole: Rangef,
    /// Beside the first track or, where that would leave too little room for time, above it.
    pub name: Rangef,
    pub computed: Option<Rangef>,
    pub queue: Rangef,
    pub published: Rangef,
}

pub struct Layout {
    pub axis: Axis,
    pub ruler: Rect,
    /// The lanes with their names.
    pub body: Rect,
    pub lanes: Vec<Bands>,
    /// How far down it is scrolled, and how far it can be.
    pub scroll: f32,
    pub overflow: f32,
    zoom: f32,
}

impl Layout {
    pub fn lane_at(&self, pointer: Pos2) -> Option<usize> {
        self.lanes.iter().position(|bands| self.body.contains(pointer) && bands.whole.contains(pointer.y))
    }
}

fn font(zoom: f32, size: f32) -> FontId {
    FontId::proportional((size * zoom.powf(0.45)).round())
}

impl Drawing<'_> {
    pub fn font(&self, size: f32) -> FontId {
        font(self.zoom, size)
    }

    pub fn stroke(&self, width: f32, colour: Color32) -> Stroke {
        Stroke::new(width * self.zoom.sqrt(), colour)
    }

    /// Writes `text` if it is no wider than `room`, and returns where.
    pub fn label(
        &self,
        at: Pos2,
        anchor: Align2,
        text: String,
        size: f32,
        colour: Color32,
        room: f32,
    ) -> Option<Rect> {
        if room <= 4.0 {
            return None;
        }
        let galley = self.painter.layout_no_wrap(text, self.font(size), colour);
        let rect = Some(anchor.anchor_size(at, galley.size())).filter(|rect| rect.width() <= room)?;
        self.painter.galley(rect.min, galley, colour);
        Some(rect)
    }

    pub fn dashes(&self, points: &[Pos2], stroke: Stroke) {
        self.painter.extend(Shape::dashed_line(points, stroke, 3.5, 2.5));
    }
}

impl Figure<'_> {
    fn shows_queue(&self, lane: &Lane) -> bool {
        lane.is_delayed || (self.opened.is_some() && lane.rows() > 0)
    }

    fn bands(&self, top: f32, zoom: f32, is_narrow: bool) -> Vec<Bands> {
        let mut y = top;
        let lanes = self.trace.lanes.iter().map(|lane| {
            let lane_top = y;
            let mut take = |before: f32, height: f32| {
                y += (before + height) * zoom;
                Rangef::new(y - height * zoom, y)
            };
            let name = take(if is_narrow { 0.0 } else { ABOVE }, if is_narrow { NAME } else { 0.0 });
            let computed = if self.shows_queue(lane) { Some(take(0.0, TRACK)) } else { None };
            let gap = if computed.is_some() { GAP } else { 0.0 };
            let queue = take(gap, if computed.is_some() { lane.rows().max(1) as f32 * ROW } else { 0.0 });
            let published = take(gap, TRACK);
            let name = if is_narrow { name } else { computed.unwrap_or(published) };
            Bands { name, whole: Rangef::new(lane_top, take(BELOW, 0.0).max), computed, queue, published }
        });
        lanes.collect()
    }

    /// Of the lanes alone.
    pub fn height(&self, zoom: f32, is_narrow: bool) -> f32 {
        self.bands(0.0, zoom, is_narrow).last().map_or(0.0, |last| last.whole.max)
    }

    pub fn lay_out(&self, painter: &Painter, rect: Rect, scroll: f32) -> Layout {
        // A lane or two in a small pane must not turn into a poster.
        let fit = |is_narrow| {
            let by_height = rect.height() / (self.height(1.0, is_narrow) + 18.0).max(120.0);
            ZOOMS.clamp(by_height.min((rect.width() / 300.0).max(1.0)))
        };
        let width = |text: String, zoom, size| {
            painter.layout_no_wrap(text, font(zoom, size), Color32::PLACEHOLDER).size().x
        };
        let titles = |zoom| width("published".into(), zoom, 11.0) + 16.0;
        let names = self
            .trace
            .lanes
            .iter()
            .map(|lane| width(words::subject(&self.trace.model, lane.subject), fit(false), 13.0));
        let wide = BUTTON + names.fold(0.0, f32::max) + titles(fit(false));
        let is_narrow = wide > rect.width() * 0.3;
        let zoom = fit(is_narrow);
        let gutter = if is_narrow { titles(zoom) } else { wide };
        let (ruler, body) = rect.split_top_bottom_at_y(rect.top() + 18.0 * zoom.powf(0.45));
        let overflow = (self.height(zoom, is_narrow) - body.height() - 0.5).max(0.0);
        let scroll = scroll.clamp(0.0, overflow);
        let across = Rangef::new(rect.left() + gutter, (rect.right() - 4.0).max(rect.left() + gutter + 1.0));
        let axis = Axis::new(across, self.view, self.opened);
        let lanes = self.bands(body.top() - scroll, zoom, is_narrow);
        Layout { axis, ruler, body, lanes, scroll, overflow, zoom }
    }

    /// Returns what the pointer is on, with its lane.
    pub fn paint(
        &self,
        painter: &Painter,
        colours: &Colours,
        layout: &Layout,
        pointer: Option<Pos2>,
    ) -> Option<(usize, Target<'_>)> {
        let Layout { axis, body, zoom, .. } = *layout;
        let plot = Rect::from_x_y_ranges(axis.across, body.y_range());
        let last = Moment::end_of(self.trace.reached.time).max(self.playhead.unwrap_or_default());
        let known_until = if self.trace.has_ended { axis.across.max } else { axis.x(last) };
        let pointer = pointer.filter(|pointer| plot.contains(*pointer));
        let clipped = |rect| Drawing {
            painter: painter.with_clip_rect(rect),
            colours,
            trace: self.trace,
            axis,
            zoom,
            known_until,
            pointer,
        };
        let drawing = clipped(plot);
        let whole = clipped(layout.ruler.union(body));

        painter.rect_filled(body, 4, colours.canvas);
        paint_ruler(&whole, layout);
        let mut target = None;
        for (index, (lane, bands)) in self.trace.lanes.iter().zip(&layout.lanes).enumerate() {
            if bands.whole.intersects(body.y_range()) {
                self.heading(&clipped(body), lane, bands, body);
                target = paint_lane(&drawing, lane, bands).map(|target| (index, target)).or(target);
            }
        }
        if let Some(playhead) = self.playhead {
            paint_playhead(&whole, layout, axis.x(playhead));
        }
        paint_markers(self.markers, &whole, layout);
        if layout.overflow > 0.0 {
            let share = body.height() / (body.height() + layout.overflow);
            let thumb = Rect::from_min_size(
                pos2(body.right() - 3.0, body.top() + layout.scroll * share),
                vec2(3.0, body.height() * share),
            );
            painter.rect_filled(thumb, 2, colours.weak);
        }
        target
    }

    fn heading(&self, drawing: &Drawing, lane: &Lane, bands: &Bands, body: Rect) {
        let colours = drawing.colours;
        let right = drawing.axis.across.min - 7.0;
        let is_selected = matches!(lane.subject, Subject::Cell { cell, .. } if Some(cell) == self.selected);
        if is_selected {
            let gutter = Rect::from_x_y_ranges(body.left()..=drawing.axis.across.min - 2.0, bands.whole);
            drawing.painter.rect_filled(gutter, 0, colours.selection.gamma_multiply(0.45));
        }
        drawing.painter.hline(body.x_range(), bands.whole.max, Stroke::new(1.0, colours.border));
        let last = match lane.subject {
            Subject::Cell { .. } => "published",
            Subject::Pin(_) => "messages",
            Subject::Atomic { atomic, aspect } => atomics::title(&self.trace.model, atomic, aspect),
        };
        let titles = [
            (bands.computed, "computed"),
            (bands.computed.map(|_| bands.queue), "queue"),
            (Some(bands.published), last),
        ];
        let mut titles_left = right;
        for (band, title) in titles.into_iter().filter_map(|(band, title)| Some((band?, title))) {
            let rect = drawing.painter.text(
                pos2(right, band.center()),
                Align2::RIGHT_CENTER,
                title,
                drawing.font(11.0),
                colours.weak,
            );
            titles_left = titles_left.min(rect.left());
        }
        let mut name = egui::text::LayoutJob::simple_singleline(
            words::subject(&self.trace.model, lane.subject),
            drawing.font(13.0),
            colours.text,
        );
        let is_above = bands.name != bands.computed.unwrap_or(bands.published);
        name.wrap = egui::text::TextWrapping::truncate_at_width(
            if is_above { body.right() } else { titles_left } - body.left() - BUTTON,
        );
        let name = drawing.painter.layout_job(name);
        let middle = bands.name.center();
        drawing.painter.galley(pos2(body.left() + BUTTON, middle - name.size().y / 2.0), name, colours.text);
    }
}

fn paint_lane<'a>(drawing: &Drawing, lane: &'a Lane, bands: &Bands) -> Option<Target<'a>> {
    match lane.subject {
        Subject::Cell { .. } => {}
        Subject::Pin(_) => return tracks::messages(drawing, lane, bands.published).map(Target::Published),
        Subject::Atomic { aspect, .. } => {
            return atomics::paint(drawing, lane, aspect, bands.published).map(Target::Published);
        }
    }
    let colours = drawing.colours;
    let entry = bands.computed.and_then(|computed| bars::queue(drawing, lane, computed, bands));
    let computed =
        bands.computed.and_then(|band| tracks::trajectory(drawing, lane, &lane.computed, band, colours.weak));
    let published = tracks::trajectory(drawing, lane, &lane.published, bands.published, colours.good);
    tracks::edge_times(drawing, &lane.published, bands.published);
    let injected = tracks::injections(drawing, lane, bands.computed.unwrap_or(bands.published));
    injected
        .map(Target::Injected)
        .or(entry)
        .or(computed.map(Target::Computed))
        .or(published.map(Target::Published))
}
