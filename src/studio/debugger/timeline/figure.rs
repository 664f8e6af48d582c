//! The timeline as a drawing: lanes under a ruler. The pane, the PNG export and the benchmark all paint this.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Shape, Stroke, pos2, vec2};

use super::axis::{Axis, Opened, Scale, View};
use super::{bars, tracks};
use crate::history::trace::{Bar, Lane, Step, Subject, Trace};
use crate::model::CellId;
use crate::studio::debugger::words;
use crate::studio::theme::Colours;
use crate::value::{Moment, Time};

/// Heights, in points at a zoom of 1.
const TRACK: f32 = 19.0;
const ROW: f32 = 13.0;
const GAP: f32 = 4.0;
const ABOVE: f32 = 5.0;
const BELOW: f32 = 9.0;

/// The lanes grow to fill their room, between these factors.
const ZOOMS: Rangef = Rangef { min: 0.8, max: 2.6 };

/// Room at the left of a lane for its button.
pub const BUTTON: f32 = 22.0;

pub struct Figure<'a> {
    pub trace: &'a Trace,
    pub view: View,
    pub opened: Option<Opened>,
    /// `None` in a picture that is to stand alone.
    pub playhead: Option<Moment>,
    pub markers: [Option<Time>; 2],
    pub selected: Option<CellId>,
}

/// What everything in one drawing shares.
pub struct Sheet<'a> {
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

fn font(zoom: f32, size: f32) -> FontId {
    FontId::proportional((size * zoom.powf(0.45)).round())
}

impl Sheet<'_> {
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
        let galley = (room > 4.0).then(|| self.painter.layout_no_wrap(text, self.font(size), colour))?;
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

    fn bands(&self, top: f32, zoom: f32) -> Vec<Bands> {
        let mut y = top;
        let lanes = self.trace.lanes.iter().map(|lane| {
            let lane_top = y;
            let mut take = |before: f32, height: f32| {
                y += (before + height) * zoom;
                Rangef::new(y - height * zoom, y)
            };
            take(ABOVE, 0.0);
            let computed = self.shows_queue(lane).then(|| take(0.0, TRACK));
            let gap = if computed.is_some() { GAP } else { 0.0 };
            let queue = take(gap, if computed.is_some() { lane.rows().max(1) as f32 * ROW } else { 0.0 });
            let published = take(gap, TRACK);
            Bands { whole: Rangef::new(lane_top, take(BELOW, 0.0).max), computed, queue, published }
        });
        lanes.collect()
    }

    /// Of the lanes alone.
    pub fn height(&self, zoom: f32) -> f32 {
        self.bands(0.0, zoom).last().map_or(0.0, |last| last.whole.max)
    }

    pub fn lay_out(&self, painter: &Painter, rect: Rect, scroll: f32) -> Layout {
        // A lane or two in a small pane must not turn into a poster.
        let zoom = ZOOMS.clamp(rect.height() / (self.height(1.0) + 18.0).max(120.0));
        let (ruler, body) = rect.split_top_bottom_at_y(rect.top() + 18.0 * zoom.powf(0.45));
        let overflow = (self.height(zoom) - body.height() - 0.5).max(0.0);
        let scroll = scroll.clamp(0.0, overflow);
        let width = |text: String, size| {
            painter.layout_no_wrap(text, font(zoom, size), Color32::PLACEHOLDER).size().x
        };
        let names =
            self.trace.lanes.iter().map(|lane| width(words::subject(&self.trace.model, lane.subject), 13.0));
        let gutter = BUTTON
            + names.fold(0.0, f32::max).min(rect.width() * 0.22)
            + width("published".into(), 11.0)
            + 16.0;
        let across = Rangef::new(rect.left() + gutter, (rect.right() - 4.0).max(rect.left() + gutter + 1.0));
        let (axis, lanes) =
            (Axis::new(across, self.view, self.opened), self.bands(body.top() - scroll, zoom));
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
        let clipped = |rect| Sheet {
            painter: painter.with_clip_rect(rect),
            colours,
            trace: self.trace,
            axis,
            zoom,
            known_until,
            pointer,
        };
        let (sheet, whole) = (clipped(plot), clipped(layout.ruler.union(body)));

        painter.rect_filled(body, 4, colours.canvas);
        ruler(&whole, layout);
        let mut target = None;
        for (index, (lane, bands)) in self.trace.lanes.iter().zip(&layout.lanes).enumerate() {
            if bands.whole.intersects(body.y_range()) {
                self.heading(&clipped(body), lane, bands, body);
                target = paint_lane(&sheet, lane, bands).map(|target| (index, target)).or(target);
            }
        }
        if let Some(playhead) = self.playhead {
            paint_playhead(&whole, layout, axis.x(playhead));
        }
        self.paint_markers(&whole, layout);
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

    fn heading(&self, sheet: &Sheet, lane: &Lane, bands: &Bands, body: Rect) {
        let (colours, right) = (sheet.colours, sheet.axis.across.min - 7.0);
        let is_selected = matches!(lane.subject, Subject::Cell { cell, .. } if Some(cell) == self.selected);
        if is_selected {
            let gutter = Rect::from_x_y_ranges(body.left()..=sheet.axis.across.min - 2.0, bands.whole);
            sheet.painter.rect_filled(gutter, 0, colours.selection.gamma_multiply(0.45));
        }
        sheet.painter.hline(body.x_range(), bands.whole.max, Stroke::new(1.0, colours.border));
        let last = if matches!(lane.subject, Subject::Pin(_)) { "messages" } else { "published" };
        let titles = [
            (bands.computed, "computed"),
            (bands.computed.map(|_| bands.queue), "queue"),
            (Some(bands.published), last),
        ];
        let mut titles_left = right;
        for (band, title) in titles.into_iter().filter_map(|(band, title)| Some((band?, title))) {
            let rect = sheet.painter.text(
                pos2(right, band.center()),
                Align2::RIGHT_CENTER,
                title,
                sheet.font(11.0),
                colours.weak,
            );
            titles_left = titles_left.min(rect.left());
        }
        let mut name = egui::text::LayoutJob::simple_singleline(
            words::subject(&self.trace.model, lane.subject),
            sheet.font(13.0),
            colours.text,
        );
        name.wrap = egui::text::TextWrapping::truncate_at_width(titles_left - body.left() - BUTTON);
        let name = sheet.painter.layout_job(name);
        let middle = bands.computed.unwrap_or(bands.published).center();
        sheet.painter.galley(pos2(body.left() + BUTTON, middle - name.size().y / 2.0), name, colours.text);
    }

    fn paint_markers(&self, sheet: &Sheet, Layout { axis, ruler, body, .. }: &Layout) {
        let colour = sheet.colours.series[3];
        let painter =
            sheet.painter.with_clip_rect(Rect::from_x_y_ranges(axis.across, ruler.top()..=body.bottom()));
        let tag = |x: f32, y: f32, text: String| {
            let galley = painter.layout_no_wrap(text, sheet.font(11.0), sheet.colours.canvas);
            let rect = Rect::from_center_size(pos2(x, y), galley.size());
            painter.rect_filled(rect.expand2(vec2(4.0, 0.5)), 3, colour);
            painter.galley(rect.min, galley, colour);
        };
        let x = |time| axis.x(Moment::first_of(time));
        for (time, name) in
            self.markers.into_iter().zip(["A", "B"]).filter_map(|(time, name)| Some((time?, name)))
        {
            painter.extend(Shape::dashed_line(
                &[pos2(x(time), body.top()), pos2(x(time), body.bottom())],
                sheet.stroke(1.2, colour),
                6.0,
                3.0,
            ));
            tag(x(time), ruler.center().y, name.into());
        }
        if let [Some(a), Some(b)] = self.markers {
            let (between, y) = (Rangef::new(x(a.min(b)), x(a.max(b))), body.top() + 8.0 * sheet.zoom.sqrt());
            painter.rect_filled(
                Rect::from_x_y_ranges(between, body.y_range()),
                0,
                colour.gamma_multiply(0.07),
            );
            painter.hline(between, y, sheet.stroke(1.2, colour));
            tag(between.intersection(axis.across).center(), y, words::duration(a.max(b) - a.min(b)));
        }
    }
}

fn paint_lane<'a>(sheet: &Sheet, lane: &'a Lane, bands: &Bands) -> Option<Target<'a>> {
    if matches!(lane.subject, Subject::Pin(_)) {
        return tracks::messages(sheet, lane, bands.published).map(Target::Published);
    }
    let colours = sheet.colours;
    let entry = bands.computed.and_then(|computed| bars::queue(sheet, lane, computed, bands));
    let computed =
        bands.computed.and_then(|band| tracks::trajectory(sheet, lane, &lane.computed, band, colours.weak));
    let published = tracks::trajectory(sheet, lane, &lane.published, bands.published, colours.good);
    tracks::edge_times(sheet, &lane.published, bands.published);
    let injected = tracks::injections(sheet, lane, bands.computed.unwrap_or(bands.published));
    injected
        .map(Target::Injected)
        .or(entry)
        .or(computed.map(Target::Computed))
        .or(published.map(Target::Published))
}

fn ruler(sheet: &Sheet, Layout { axis, ruler, body, .. }: &Layout) {
    let (colours, scale, y) = (sheet.colours, axis.scale(), ruler.center().y);
    sheet.painter.text(
        pos2(axis.across.min - 7.0, y),
        Align2::RIGHT_CENTER,
        format!("time, {}", scale.unit()),
        sheet.font(11.0),
        colours.weak,
    );
    let grid = Stroke::new(1.0, colours.border.gamma_multiply(0.45));
    let opening = axis.opening().map(|(_, range)| range.expand(14.0));
    for time in axis.ticks(if scale == Scale::Clock { 95.0 } else { 52.0 } * sheet.zoom.powf(0.45)) {
        let x = axis.x(Moment::first_of(time));
        if axis.across.contains(x) && opening.is_none_or(|range| !range.contains(x)) {
            sheet.painter.vline(x, body.y_range(), grid);
            sheet.label(
                pos2(x, y),
                Align2::CENTER_CENTER,
                scale.label(time),
                11.5,
                colours.weak,
                2.0 * (ruler.right() - x),
            );
        }
    }
    let Some((Opened { time, rounds }, range)) = axis.opening() else { return };
    sheet.painter.rect_filled(
        Rect::from_x_y_ranges(range, ruler.top()..=body.bottom()),
        0,
        colours.raised.gamma_multiply(0.7),
    );
    let width = range.span() / rounds as f32;
    let stride = Scale::Milliseconds.step(f64::from(40.0 / width)) as usize;
    for round in (0..rounds).step_by(stride) {
        let x = axis.x(Moment { time, round });
        sheet.painter.vline(x, body.y_range(), grid);
        let room = width * stride as f32;
        let write = |text| sheet.label(pos2(x, y), Align2::CENTER_CENTER, text, 11.0, colours.text, room);
        write(format!("{} r{round}", scale.label(time))).or_else(|| write(format!("r{round}")));
    }
}

fn paint_playhead(sheet: &Sheet, Layout { axis, body, .. }: &Layout, x: f32) {
    // What is still to come is a little fainter.
    let future = Rect::from_x_y_ranges(axis.across.clamp(x + 2.0)..=axis.across.max, body.y_range());
    sheet.painter.rect_filled(future, 0, sheet.colours.canvas.gamma_multiply(0.25));
    if axis.across.contains(x) {
        let (colour, top) = (sheet.colours.accent, body.top());
        sheet.painter.vline(x, body.y_range(), Stroke::new(1.5, colour));
        sheet.painter.add(Shape::convex_polygon(
            vec![pos2(x - 5.0, top - 2.0), pos2(x + 5.0, top - 2.0), pos2(x, top + 5.0)],
            colour,
            Stroke::NONE,
        ));
    }
}
