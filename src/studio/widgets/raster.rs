//! Draws egui's triangles on the CPU, so that pictures of the window need no graphics driver.

use std::collections::HashMap;

use egui::epaint::{ClippedPrimitive, ImageData, Primitive, Vertex};
use egui::{ColorImage, Context, FullOutput, Rect, TextureFilter, TextureId, TexturesDelta};
use image::RgbaImage;

#[derive(Default)]
pub struct Rasteriser {
    textures: HashMap<TextureId, (ColorImage, TextureFilter)>,
    /// A texture outlives the frame that frees it.
    freed: Vec<TextureId>,
}

impl egui_kittest::TestRenderer for Rasteriser {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        self.update_textures(delta);
    }

    fn render(&mut self, ctx: &Context, output: &FullOutput) -> Result<RgbaImage, String> {
        self.draw(ctx, output)
    }
}

impl Rasteriser {
    fn update_textures(&mut self, delta: &mut TexturesDelta) {
        for id in std::mem::replace(&mut self.freed, delta.free.drain().collect()) {
            self.textures.remove(&id);
        }
        for (id, patches) in delta.set.drain() {
            for patch in patches {
                let ImageData::Color(image) = &patch.image;
                match (patch.pos, self.textures.get_mut(&id)) {
                    (Some([x, y]), Some((whole, _))) => {
                        for (row, pixels) in image.pixels.chunks(image.width().max(1)).enumerate() {
                            let start = (y + row) * whole.width() + x;
                            whole.pixels[start..start + pixels.len()].copy_from_slice(pixels);
                        }
                    }
                    _ => drop(self.textures.insert(id, ((**image).clone(), patch.options.magnification))),
                }
            }
        }
    }

    fn draw(&self, ctx: &Context, output: &FullOutput) -> Result<RgbaImage, String> {
        let scale = output.pixels_per_point;
        let size = (ctx.content_rect().size() * scale).round();
        let mut picture = RgbaImage::from_pixel(size.x as u32, size.y as u32, [0, 0, 0, 255].into());
        for ClippedPrimitive { clip_rect, primitive } in ctx.tessellate(output.shapes.clone(), scale) {
            let Primitive::Mesh(mesh) = primitive else { continue };
            let texture = self.textures.get(&mesh.texture_id).ok_or("a mesh uses an unknown texture")?;
            let clip = (clip_rect * scale).intersect(Rect::from_min_size(egui::Pos2::ZERO, size));
            for corners in mesh.indices.chunks_exact(3) {
                let corners = [0, 1, 2].map(|corner| mesh.vertices[corners[corner] as usize]);
                triangle(&mut picture, clip, corners.map(|v| Vertex { pos: v.pos * scale, ..v }), texture);
            }
        }
        Ok(picture)
    }
}

/// Fills the pixels whose centres lie in the triangle. A shared edge belongs to one side only.
fn triangle(
    picture: &mut RgbaImage,
    clip: Rect,
    mut corners: [Vertex; 3],
    texture: &(ColorImage, TextureFilter),
) {
    corners.sort_by(|a, b| a.pos.y.total_cmp(&b.pos.y));
    let [a, b, c] = corners;
    let ab = b.pos - a.pos;
    let ac = c.pos - a.pos;
    let area = ab.x * ac.y - ab.y * ac.x;
    if area == 0.0 {
        return;
    }
    let shade = |x: f32, y: f32| {
        let dx = x - a.pos.x;
        let dy = y - a.pos.y;
        let wb = (dx * ac.y - dy * ac.x) / area;
        let wc = (ab.x * dy - ab.y * dx) / area;
        let texel = sample(texture, a.uv + (b.uv - a.uv) * wb + (c.uv - a.uv) * wc);
        [0, 1, 2, 3].map(|i| {
            let tint = a.color[i] as f32 * (1.0 - wb - wc) + b.color[i] as f32 * wb + c.color[i] as f32 * wc;
            tint * texel[i] / 255.0
        })
    };
    let is_flat = a.uv == b.uv && a.uv == c.uv && a.color == b.color && a.color == c.color;
    let flat = if is_flat { Some(shade(a.pos.x, a.pos.y)) } else { None };
    let centres = |from: f32, to: f32| (from - 0.5).ceil() as usize..(to - 0.5).ceil() as usize;
    let width = picture.width() as usize;
    for row in centres(a.pos.y.max(clip.min.y), c.pos.y.min(clip.max.y)) {
        let y = row as f32 + 0.5;
        let cross =
            |p: Vertex, q: Vertex| p.pos.x + (q.pos.x - p.pos.x) * (y - p.pos.y) / (q.pos.y - p.pos.y);
        let long = cross(a, c);
        let short = if y < b.pos.y { cross(a, b) } else { cross(b, c) };
        let columns = centres(long.min(short).max(clip.min.x), long.max(short).min(clip.max.x));
        if columns.is_empty() {
            continue;
        }
        let pixels = &mut (**picture)[4 * (row * width + columns.start)..4 * (row * width + columns.end)];
        if let Some(colour) = flat.filter(|colour| colour[3] > 254.5) {
            pixels.copy_from_slice(&colour.map(|part| part.round() as u8).repeat(columns.len()));
            continue;
        }
        for (column, pixel) in columns.zip(pixels.chunks_exact_mut(4)) {
            let colour = flat.unwrap_or_else(|| shade(column as f32 + 0.5, y));
            let behind = 1.0 - colour[3] / 255.0;
            for i in 0..3 {
                pixel[i] = (colour[i] + pixel[i] as f32 * behind + 0.5) as u8;
            }
        }
    }
}

fn sample((image, filter): &(ColorImage, TextureFilter), uv: egui::Pos2) -> [f32; 4] {
    let [width, height] = image.size;
    let texel =
        |x: f32, y: f32| image.pixels[(y as usize).min(height - 1) * width + (x as usize).min(width - 1)];
    let x = uv.x * width as f32;
    let y = uv.y * height as f32;
    if *filter == TextureFilter::Nearest {
        return texel(x, y).to_array().map(f32::from);
    }
    let left = (x - 0.5).floor();
    let top = (y - 0.5).floor();
    let fx = x - 0.5 - left;
    let fy = y - 0.5 - top;
    let [p, q, r, s] =
        [texel(left, top), texel(left + 1.0, top), texel(left, top + 1.0), texel(left + 1.0, top + 1.0)];
    let mix = |from: u8, to: u8| from as f32 * (1.0 - fx) + to as f32 * fx;
    [0, 1, 2, 3].map(|i| mix(p[i], q[i]) * (1.0 - fy) + mix(r[i], s[i]) * fy)
}
