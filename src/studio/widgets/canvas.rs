//! A sheet of cells that can be panned and zoomed.

use egui::{
    Color32, ColorImage, Context, Painter, PointerButton, Pos2, Rect, Response, Role, Sense, Shape, Stroke,
    TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::{graph_marks, labels, theme};
use crate::render::{self, Camera, Field, Palette, Picture, Sheet};
use crate::value::Time;

/// No cell is drawn wider than this, in points.
const LARGEST_CELL: f64 = 240.0;
/// A map's smallest regions may be a good deal smaller than its usual ones.
const LARGEST_USUAL_REGION: f64 = 4000.0;
/// Nor is a cell wider than this when the view is fitted.
const LARGEST_FITTED_CELL: f64 = 120.0;

/// What a canvas draws: cells laid out on a sheet, their values, and the colours of those.
pub struct Scene<'a> {
    pub sheet: &'a Sheet,
    pub field: Field<'a>,
    pub palette: &'a Palette,
    /// Must change whenever the values do.
    pub version: u64,
}

#[derive(Default)]
pub struct Canvas {
    /// In points, from the corner of the area inside the rulers. `None` fits the sheet, also as the pane is resized.
    camera: Option<Camera>,
    /// The camera and the area of the last frame.
    last: Option<(Camera, Rect)>,
    shows_a_map: bool,
    /// For a space-time diagram, the time of each row.
    pub row_times: Vec<Time>,
    pub hides_values: bool,
    texture: Texture<(u64, usize, Sheet, Palette, Camera, [usize; 2])>,
}

/// A picture on the graphics card, with what it was made from.
pub struct Texture<Key>(Option<(Key, TextureHandle, Context)>);

impl<Key> Default for Texture<Key> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Key: PartialEq> Texture<Key> {
    /// Calls `draw` only if `key` is new.
    pub fn paint(
        &mut self,
        ctx: &Context,
        painter: &Painter,
        rect: Rect,
        key: Key,
        draw: impl FnOnce() -> Picture,
    ) {
        // A texture means nothing outside the context that loaded it.
        self.0.take_if(|(.., owner)| owner != ctx);
        if self.0.as_ref().is_none_or(|(drawn, ..)| *drawn != key) {
            let Picture { size, pixels } = draw();
            let pixels = pixels.into_iter().map(|[r, g, b, a]| Color32::from_rgba_premultiplied(r, g, b, a));
            let image = ColorImage::new(size, pixels.collect());
            match &mut self.0 {
                Some((drawn, handle, _)) => {
                    handle.set(image, TextureOptions::LINEAR);
                    *drawn = key;
                }
                None => {
                    self.0 =
                        Some((key, ctx.load_texture("cells", image, TextureOptions::LINEAR), ctx.clone()))
                }
            }
        }
        if let Some((_, handle, _)) = &self.0 {
            painter.image(handle.id(), rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        }
    }
}

/// Where the cells came to lie in this frame.
pub struct Shown {
    pub response: Response,
    pub hovered: Option<usize>,
    /// Clipped to the cells' area.
    pub painter: Painter,
    pub sheet: Sheet,
    pub camera: Camera,
    pub area: Rect,
}

pub fn pair(vector: Vec2) -> [f64; 2] {
    [vector.x.into(), vector.y.into()]
}

/// By how much the wheel, a pinch or Ctrl and the wheel have zoomed over a widget.
pub fn zoom_input(response: &Response) -> f64 {
    let factor = response.ctx.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 250.0).exp());
    if response.hovered() { factor.into() } else { 1.0 }
}

impl Canvas {
    pub fn fit(&mut self) {
        self.camera = None;
    }

    /// Zooms about the middle.
    pub fn zoom(&mut self, factor: f64) {
        self.camera = self.last.map(|(camera, area)| {
            camera.zoomed(pair(area.size() / 2.0), (camera.scale * factor).min(self.largest_scale()))
        });
    }

    fn largest_scale(&self) -> f64 {
        if self.shows_a_map { LARGEST_USUAL_REGION } else { LARGEST_CELL }
    }

    /// Takes over another's pan and zoom.
    pub fn follow(&mut self, other: &Self) {
        self.camera = other.camera;
    }

    /// Pans to a point of the page, if it is out of sight.
    pub fn reveal(&mut self, point: [f64; 2]) {
        let (Some(camera), Some((_, area))) = (&mut self.camera, self.last) else { return };
        for (side, length) in pair(area.size() / camera.scale as f32).into_iter().enumerate() {
            if !(0.5..length - 0.5).contains(&(point[side] - camera.origin[side])) {
                camera.origin[side] = point[side] - length / 2.0;
            }
        }
    }

    #[cfg(test)]
    pub fn position_of(&self, cell: usize) -> Option<Pos2> {
        let ((_, _, sheet, ..), ..) = self.texture.0.as_ref()?;
        let (camera, area) = self.last?;
        let (panel, place) = sheet.find(cell)?;
        let [x, y] = camera.to_pixel(sheet.centre(panel, place));
        Some(area.min + vec2(x as f32, y as f32))
    }

    /// Dragging with the middle or the right button pans; with the left, only if `drag_pans`.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, label: &str, scene: &Scene, drag_pans: bool) -> Shown {
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, label));
        ui.painter().rect_filled(rect, 5, theme::colours(ui).canvas);

        self.shows_a_map = scene.sheet.graph().is_some_and(|graph| graph.layout().is_map());

        // Texels must fall on pixels, or the grid would blur.
        let density = ui.pixels_per_point();
        let snap = |corner: Pos2| (corner * density).round() / density;
        let corner = snap(rect.min + labels::margins(scene.sheet, &self.row_times));
        let area =
            Rect::from_min_max(corner, snap(rect.max - Vec2::splat(3.0)).max(corner + Vec2::splat(2.0)));
        let size = pair(area.size() * density).map(|side| side.round() as usize);
        let fitted = self.fitted(scene.sheet, size, density.into());
        self.steer(&response, area, scene.sheet, fitted, drag_pans);
        let camera = self.camera.unwrap_or(fitted);
        self.last = Some((camera, area));

        let painter = ui.painter().with_clip_rect(area.expand(3.0));
        let in_pixels = Camera { scale: camera.scale * f64::from(density), ..camera };
        let key =
            (scene.version, scene.field.item, scene.sheet.clone(), scene.palette.clone(), in_pixels, size);
        let draw = || render::draw(scene.sheet, scene.field, scene.palette, in_pixels, size);
        self.texture.paint(ui.ctx(), &painter, area, key, draw);

        let mut shown = Shown { response, hovered: None, painter, sheet: scene.sheet.clone(), camera, area };
        let pointer = shown.response.hover_pos().filter(|pointer| area.contains(*pointer));
        shown.hovered = pointer.and_then(|pointer| scene.sheet.cell_at(shown.to_page(pointer)));
        if let Some(graph) = scene.sheet.graph() {
            graph_marks::names_and_values(ui, &shown, graph, scene, !self.hides_values);
            return shown;
        }
        labels::edges(ui, rect, &shown, &self.row_times);
        if !self.hides_values {
            labels::values(&shown, scene);
        }
        shown
    }

    fn fitted(&self, sheet: &Sheet, size: [usize; 2], density: f64) -> Camera {
        let size = size.map(|side| side as f64);
        let [width, height] = sheet.extent();
        let mut camera = Camera::fitting(sheet, size);
        if !self.row_times.is_empty() {
            // A diagram fills the width, grows down from the top, and then scrolls to keep the present in sight.
            let line =
                Camera::fitting(&render::Diagram::sheet_of(1, width as usize), [size[0], size[1] / 10.0]);
            camera = Camera {
                origin: [line.origin[0], (height - (size[1] / line.scale).floor()).max(0.0)],
                ..line
            };
        } else if camera.scale > LARGEST_FITTED_CELL * density && !self.shows_a_map {
            camera = camera.zoomed(size.map(|side| side / 2.0), LARGEST_FITTED_CELL * density);
        }
        Camera { scale: camera.scale / density, ..camera }
    }

    fn steer(&mut self, response: &Response, area: Rect, sheet: &Sheet, fitted: Camera, drag_pans: bool) {
        let is_panning = response.dragged() && (drag_pans || !response.dragged_by(PointerButton::Primary));
        let mut pan = if is_panning { response.drag_delta() } else { Vec2::ZERO };
        if response.hovered() {
            pan.x += response.ctx.input(|input| input.smooth_scroll_delta.x);
        }
        let zoom = zoom_input(response);
        if is_panning {
            response.ctx.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        if zoom != 1.0 || pan != Vec2::ZERO {
            let camera = self.camera.unwrap_or(fitted);
            let camera = camera.relative_to(pair(pan).map(|points| points / camera.scale));
            let pointer = response.hover_pos().unwrap_or(area.center());
            self.camera = Some(
                camera.zoomed(pair(pointer - area.min), (camera.scale * zoom).min(self.largest_scale())),
            );
        }
        // Some of the sheet always stays in sight.
        if let Some(camera) = &mut self.camera {
            let size = pair(area.size());
            let extent = sheet.extent();
            let smallest = (size[0] / extent[0]).min(size[1] / extent[1]).min(fitted.scale) / 4.0;
            if camera.scale < smallest {
                *camera = camera.zoomed(size.map(|side| side / 2.0), smallest);
            }
            for side in 0..2 {
                let seen = size[side] / camera.scale;
                let kept = (0.2 * seen).min(extent[side]);
                camera.origin[side] = camera.origin[side].max(kept - seen).min(extent[side] - kept);
            }
        }
    }
}

impl Shown {
    pub fn to_screen(&self, point: [f64; 2]) -> Pos2 {
        let [x, y] = self.camera.to_pixel(point);
        self.area.min + vec2(x as f32, y as f32)
    }

    pub fn to_page(&self, position: Pos2) -> [f64; 2] {
        self.camera.to_page(pair(position - self.area.min))
    }

    /// The side of a square that fits well inside a cell, in points.
    pub fn room(&self) -> f32 {
        let [width, height] =
            if self.sheet.graph().is_some() { [0.55; 2] } else { self.sheet.plane(0).pitch() };
        (width.min(height) * self.camera.scale) as f32
    }

    pub fn centre(&self, cell: usize) -> Option<Pos2> {
        self.sheet.find(cell).map(|(panel, place)| self.to_screen(self.sheet.centre(panel, place)))
    }

    pub fn corners(&self, panel: usize, place: [i64; 2]) -> Vec<Pos2> {
        self.sheet.corners(panel, place).map(|corner| self.to_screen(corner)).collect()
    }

    /// The outline of a cell, or of each part and hole of a region. Around a cell too small to see, a little square.
    pub fn outlines(&self, cell: usize) -> Vec<Vec<Pos2>> {
        let Some((panel, place)) = self.sheet.find(cell) else { return vec![] };
        let on_screen = |ring: Vec<[f64; 2]>| ring.into_iter().map(|corner| self.to_screen(corner)).collect();
        match self.sheet.graph() {
            _ if self.camera.scale < 4.0 => {
                let centre = self.to_screen(self.sheet.centre(panel, place));
                let corners = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]];
                vec![corners.map(|step| centre + Vec2::from(step)).into()]
            }
            Some(graph) => graph.layout().rings(cell).into_iter().map(on_screen).collect(),
            None => vec![self.corners(panel, place)],
        }
    }

    pub fn outline(&self, cell: usize, stroke: impl Into<Stroke>) {
        let stroke = stroke.into();
        self.painter.extend(self.outlines(cell).into_iter().map(|ring| Shape::closed_line(ring, stroke)));
    }

    /// Outlines a cell so that it shows on any colour.
    pub fn mark(&self, cell: usize, colour: Color32) {
        let width = (self.room() / 8.0).clamp(1.0, 2.2);
        let [r, g, b, _] = colour.to_array();
        self.outline(cell, (width * 2.0, super::swatch::to_egui(render::ink_on([r, g, b]))));
        self.outline(cell, (width, colour));
    }

    /// Calls `visit` with each cell in sight and its centre; where cells are tiny, with one every few points.
    pub fn for_each_visible(&self, mut visit: impl FnMut(usize, Pos2)) {
        let step = (3.0 / self.room()).ceil().max(1.0) as usize;
        if let Some(layout) = self.sheet.graph().map(|graph| graph.layout()) {
            let cells = layout.cells_near(self.camera.origin, self.to_page(self.area.max));
            let cells = cells.filter(|cell| cell % step.saturating_mul(step) == 0);
            return cells.for_each(|cell| visit(cell, self.to_screen(layout.centres[cell])));
        }
        for (panel, [rows, columns]) in self.sheet.visible(self.camera, pair(self.area.size())) {
            let plane = self.sheet.plane(panel);
            for row in (rows.start.next_multiple_of(step)..rows.end).step_by(step) {
                for column in (columns.start.next_multiple_of(step)..columns.end).step_by(step) {
                    let centre = self.sheet.centre(panel, [row as i64, column as i64]);
                    visit(plane.index([row, column]), self.to_screen(centre));
                }
            }
        }
    }
}
