//! A graph as pixels: regions with their borders, or nodes with their links.

use super::colour::{CLEAR, GRID, Rgba, has_pattern, mix, patterned};
use super::{Camera, Field, Palette, Picture};
use crate::model::{Layout, Point, Region};

/// More lines than this would hide the nodes. They appear as one zooms in.
const MOST_LINKS: usize = 12_000;

pub fn draw(layout: &Layout, field: Field, palette: &Palette, camera: Camera, size: [usize; 2]) -> Picture {
    let mut page = Page { picture: Picture::clear(size), camera, paper: palette.theme().paper() };
    let mut cells: Vec<usize> =
        layout.cells_near(camera.origin, camera.to_page(size.map(|side| side as f64))).collect();
    let shade = |cell: usize| palette.shade(field.number(cell));
    let mut lines = Lines { cover: vec![0; size[0] * size[1]], size };
    if layout.is_map() {
        cells.sort_unstable_by(|a, b| layout.room(*b).total_cmp(&layout.room(*a)));
        // Borders fade in as the regions grow.
        let strength = ((camera.scale - 3.0) * 14.0).clamp(0.0, 210.0) as u32;
        let mut crossings = Vec::new();
        for region in cells.iter().map(|cell| (&layout.regions[*cell], shade(*cell))) {
            page.region(region, &mut crossings);
            region.0.rings.iter().filter(|_| strength > 0).for_each(|ring| lines.ring(ring, camera));
        }
        page.lay(&lines, strength);
    } else {
        let links = links_in_view(layout, &cells);
        links
            .iter()
            .for_each(|link| lines.add(link.map(|cell| camera.to_pixel(layout.centres[cell as usize]))));
        page.lay(&lines, if links.len() > 600 { 80 } else { 170 });
        // The commonest value first, so that it never hides another.
        cells.sort_unstable_by_key(|cell| (field.number(*cell) != palette.background(), *cell));
        cells.iter().for_each(|cell| page.node(layout.centres[*cell], shade(*cell)));
    }
    page.picture
}

fn links_in_view(layout: &Layout, cells: &[usize]) -> Vec<[u32; 2]> {
    if layout.links.len() <= MOST_LINKS {
        return layout.links.clone();
    }
    let mut is_in_view = vec![false; layout.centres.len()];
    cells.iter().for_each(|cell| is_in_view[*cell] = true);
    let links = layout.links.iter().filter(|link| link.iter().any(|cell| is_in_view[*cell as usize]));
    let links: Vec<[u32; 2]> = links.take(MOST_LINKS + 1).copied().collect();
    if links.len() > MOST_LINKS { vec![] } else { links }
}

struct Page {
    picture: Picture,
    camera: Camera,
    /// What a soft edge fades into, since a pixel is either opaque or clear.
    paper: Rgba,
}

/// The first pixel whose centre lies at or beyond `at`, of `count`.
fn pixel_from(at: f64, count: usize) -> usize {
    ((at + 0.499_999) as usize).min(count)
}

impl Page {
    /// Fills between the places where each row of pixels crosses the outline.
    fn region(&mut self, (region, shade): (&Region, Rgba), crossings: &mut Vec<[u32; 2]>) {
        let [width, height] = self.picture.size;
        crossings.clear();
        for ring in &region.rings {
            let mut last = self.camera.to_pixel(ring[ring.len() - 1]);
            let mut last_row = pixel_from(last[1], height);
            for corner in ring.iter().map(|corner| self.camera.to_pixel(*corner)) {
                let row = pixel_from(corner[1], height);
                if row != last_row {
                    // From the top, so that both regions beside a side agree on it.
                    let [top, bottom] = if last_row < row { [last, corner] } else { [corner, last] };
                    let slope = (bottom[0] - top[0]) / (bottom[1] - top[1]);
                    let x = |y: usize| pixel_from(top[0] + (y as f64 + 0.5 - top[1]) * slope, width);
                    crossings.extend((row.min(last_row)..row.max(last_row)).map(|y| [y as u32, x(y) as u32]));
                }
                last = corner;
                last_row = row;
            }
        }
        crossings.sort_unstable_by_key(|[y, x]| u64::from(*y) << 32 | u64::from(*x));
        for [[y, from], [_, to]] in
            crossings.as_chunks().0.iter().map(|pair| pair.map(|at| at.map(|at| at as usize)))
        {
            let run = &mut self.picture.pixels[y * width..][from..to];
            if has_pattern(shade) {
                run.iter_mut().zip(from..).for_each(|(pixel, x)| *pixel = patterned(shade, x, y));
            } else {
                run.fill(shade);
            }
        }
        if region.room * self.camera.scale < 1.5 {
            self.speck(region.centre, shade);
        }
    }

    /// One pixel, for a cell that might otherwise get none.
    fn speck(&mut self, centre: Point, shade: Rgba) {
        let [x, y] = self.camera.to_pixel(centre);
        let [width, height] = self.picture.size;
        if (0.0..width as f64).contains(&x) && (0.0..height as f64).contains(&y) {
            self.picture.pixels[y as usize * width + x as usize] = patterned(shade, x as usize, y as usize);
        }
    }

    fn node(&mut self, centre: Point, shade: Rgba) {
        let radius = Layout::NODE_RADIUS * self.camera.scale;
        if radius < 0.8 {
            return self.speck(centre, shade);
        }
        let centre = self.camera.to_pixel(centre);
        let size = self.picture.size;
        let span = |side: usize| {
            pixel_from(centre[side] - radius - 0.5, size[side])
                ..pixel_from(centre[side] + radius + 0.5, size[side])
        };
        let rim = ((radius - 1.5) * 90.0).clamp(0.0, 220.0);
        for (y, x) in span(1).flat_map(|y| span(0).map(move |x| (y, x))) {
            let depth = radius + 0.5 - crate::model::distance([x as f64 + 0.5, y as f64 + 0.5], centre);
            let colour = mix(patterned(shade, x, y), GRID, ((2.2 - depth).clamp(0.0, 1.0) * rim) as u32);
            self.blend(y * size[0] + x, colour, (depth.min(1.0) * 256.0) as u32);
        }
    }

    /// `weight` is in 256ths.
    fn blend(&mut self, pixel: usize, colour: Rgba, weight: u32) {
        let pixel = &mut self.picture.pixels[pixel];
        if weight > 0 {
            *pixel = mix(if *pixel == CLEAR { self.paper } else { *pixel }, colour, weight);
        }
    }

    fn lay(&mut self, lines: &Lines, strength: u32) {
        for (pixel, cover) in lines.cover.iter().enumerate() {
            self.blend(pixel, GRID, u32::from(*cover) * strength / 256);
        }
    }
}

/// Thin smooth lines. They are gathered apart from the picture, so that a border that two regions share is no darker.
struct Lines {
    /// By pixel.
    cover: Vec<u8>,
    size: [usize; 2],
}

impl Lines {
    fn ring(&mut self, ring: &[Point], camera: Camera) {
        let end = camera.to_pixel(ring[ring.len() - 1]);
        let mut last = end;
        for corner in ring.iter().map(|corner| camera.to_pixel(*corner)) {
            // Detail finer than a pixel is skipped.
            if (corner[0] - last[0]).abs() + (corner[1] - last[1]).abs() > 1.5 || corner == end {
                self.add([last, corner]);
                last = corner;
            }
        }
    }

    /// Steps along the longer side of the line, and shares each step between two pixels across it.
    fn add(&mut self, [from, to]: [Point; 2]) {
        let along = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let across = 1 - along;
        let strides = [1, self.size[0]];
        let slope = (to[across] - from[across]) / (to[along] - from[along]);
        let [first, end] = [from[along].min(to[along]), from[along].max(to[along])]
            .map(|at| pixel_from(at, self.size[along]));
        for step in first..end {
            // Plus one, so that a line just off the page still rounds downwards.
            let at = from[across] + (step as f64 + 0.5 - from[along]) * slope + 0.5;
            if !(0.0..self.size[across] as f64 + 1.0).contains(&at) {
                continue;
            }
            let second = at as usize;
            let share = ((at - second as f64) * 255.0) as u8;
            for (line, share) in [(second.wrapping_sub(1), 255 - share), (second, share)] {
                if line < self.size[across] {
                    let cover = &mut self.cover[step * strides[along] + line * strides[across]];
                    *cover = share.max(*cover);
                }
            }
        }
    }
}
