//! A sheet as pixels. The work goes by the pixels of the picture, whatever the size of the space.

use std::ops::Range;

use super::colour::{CLEAR, GRID, Rgba, has_pattern, mix, patterned};
use super::sampling::Sampler;
use super::{Camera, Field, Palette, Picture, Plane, Sheet};
use crate::model::Tiling;

/// Below this many pixels a cell, a hexagon or a triangle cannot be told from a box.
const SHAPES_FROM: f64 = 5.0;

/// The part of `sheet` that `camera` sees. Where there is no cell, the picture is transparent.
pub fn draw(sheet: &Sheet, field: Field, palette: &Palette, camera: Camera, size: [usize; 2]) -> Picture {
    if let Some(graph) = sheet.graph() {
        return super::graph::draw(graph.layout(), field, palette, camera, size);
    }
    let mut picture = Picture::clear(size);
    let mut sampler = Sampler::new(field, palette);
    let covered = [0, 1].map(|side| size[side].min((sheet.extent()[side] * camera.scale) as usize + 1));
    let allowance = sampler.allowance(covered[0] * covered[1]);
    for (panel, window) in sheet.visible(camera, size.map(|side| side as f64)) {
        let (plane, camera) = (sheet.plane(panel), camera.relative_to(sheet.origin(panel)));
        if plane.tiling == Tiling::Square || camera.scale * plane.pitch()[0] < SHAPES_FROM {
            boxes(&plane, &mut sampler, allowance, camera, &mut picture);
        } else {
            shapes(&plane, &Tile::new(&plane, window, &sampler), camera, &mut picture);
        }
    }
    picture
}

/// In 256ths. Lines fade in as the cells grow.
fn grid_strength(scale: f64) -> u32 {
    ((scale - 5.0) * 7.0).clamp(0.0, 62.0) as u32
}

/// Along one side of the picture: runs of pixels, each with the cells that it shows. One of the two is single.
struct Runs {
    pixels: Vec<Range<usize>>,
    cells: Vec<Range<usize>>,
}

impl Runs {
    fn new(plane: &Plane, side: usize, camera: Camera, pixels: usize) -> Self {
        let count = [plane.columns, plane.rows][side];
        let width = camera.scale * plane.extent()[side] / count as f64;
        let start = -camera.origin[side] * camera.scale;
        let edge = |cell: usize| ((start + cell as f64 * width).round() as usize).min(pixels);
        let cell_at = |pixel: usize| (((pixel as f64 - start) / width).round() as usize).min(count);
        let (pixels, cells) = if width >= 1.0 {
            let cells = cell_at(0).saturating_sub(1)..(cell_at(pixels) + 1).min(count);
            let runs = cells.map(|cell| (edge(cell)..edge(cell + 1), cell..cell + 1));
            runs.filter(|(pixels, _)| !pixels.is_empty()).unzip()
        } else {
            // Rounded outwards, so that the first and the last cell are in some pixel.
            let end = ((start + count as f64 * width).ceil() as usize).min(pixels);
            let runs =
                (start as usize..end).map(|pixel| (pixel..pixel + 1, cell_at(pixel)..cell_at(pixel + 1)));
            runs.filter(|(_, cells)| !cells.is_empty()).unzip()
        };
        Self { pixels, cells }
    }
}

fn boxes(plane: &Plane, sampler: &mut Sampler, allowance: usize, camera: Camera, picture: &mut Picture) {
    let [across, down] = [0, 1].map(|side| Runs::new(plane, side, camera, picture.size[side]));
    let (Some(first), Some(last)) = (across.pixels.first(), across.pixels.last()) else { return };
    let span = first.start..last.end;
    let grid = if plane.tiling == Tiling::Square { grid_strength(camera.scale) } else { 0 };
    let run_of_pixel: Vec<u32> =
        across.pixels.iter().zip(0..).flat_map(|(pixels, run)| pixels.clone().map(move |_| run)).collect();
    let (mut shades, mut line) = (Vec::new(), Vec::new());
    for (ys, rows) in down.pixels.into_iter().zip(down.cells) {
        shades.clear();
        sampler.blocks(plane, rows, &across.cells, allowance, &mut shades);
        let is_patterned = shades.iter().fold(false, |any, shade| any | has_pattern(*shade));
        for y in ys.clone() {
            if y == ys.start || is_patterned {
                line.clear();
                if shades.len() == span.len() {
                    line.extend_from_slice(&shades);
                } else {
                    line.extend(run_of_pixel.iter().map(|run| shades[*run as usize]));
                }
                if is_patterned {
                    line.iter_mut().zip(span.clone()).for_each(|(pixel, x)| *pixel = patterned(*pixel, x, y));
                }
                for pixels in across.pixels.iter().skip(1).take_while(|_| grid > 0) {
                    line[pixels.start - span.start] = mix(line[pixels.start - span.start], GRID, grid);
                }
            }
            let target = &mut picture.pixels[y * picture.size[0] + span.start..][..line.len()];
            target.copy_from_slice(&line);
            if y == ys.start && grid > 0 && y > (-camera.origin[1] * camera.scale).round() as usize {
                target.iter_mut().for_each(|pixel| *pixel = mix(*pixel, GRID, grid));
            }
        }
    }
}

/// The colours of the cells in view.
struct Tile {
    window: [Range<usize>; 2],
    shades: Vec<Rgba>,
}

impl Tile {
    fn new(plane: &Plane, window: [Range<usize>; 2], sampler: &Sampler) -> Self {
        let mut shades = Vec::new();
        for row in window[0].clone() {
            let offsets = window[1].clone().map(|column| column * plane.strides[1]);
            sampler.cells(plane.index([row, 0]), offsets, &mut shades);
        }
        Self { window, shades }
    }

    #[inline]
    fn get(&self, place: [i64; 2]) -> Rgba {
        let [row, column] = [0, 1].map(|side| (place[side] as usize).wrapping_sub(self.window[side].start));
        let [rows, columns] = [self.window[0].len(), self.window[1].len()];
        if row < rows && column < columns { self.shades[row * columns + column] } else { CLEAR }
    }
}

/// Hexagons and triangles, a line of pixels at a time.
fn shapes(plane: &Plane, tile: &Tile, camera: Camera, picture: &mut Picture) {
    let ([width, height], grid) = (picture.size, grid_strength(camera.scale) + 16);
    let ([left, top], [right, bottom]) = (camera.to_pixel([0.0; 2]), camera.to_pixel(plane.extent()));
    let xs = left as usize..(right.ceil() as usize).min(width);
    let page_y = |y: f64| camera.origin[1] + (y + 0.5) / camera.scale;
    for y in top as usize..(bottom.ceil() as usize).min(height) {
        let line = &mut picture.pixels[y * width..][..xs.end];
        let scan = plane.scan(page_y(y as f64));
        let parts = if scan.split < 1.0 { 2 } else { 1 };
        let pixel_of = |period: i64, part: usize| {
            (scan.origin + period as f64 + [0.0, scan.split, 1.0][part] - camera.origin[0]) * camera.scale
        };
        let mut period = (camera.to_page([xs.start as f64, 0.0])[0] - scan.origin).floor() as i64;
        let (mut x, mut before) = (xs.start, CLEAR);
        while x < xs.end {
            for part in 0..parts {
                let (shade, end) = (tile.get(scan.cell(period, part)), pixel_of(period, part + 1));
                let run = x..(end as usize).clamp(x, xs.end);
                match shade {
                    CLEAR => {}
                    _ if has_pattern(shade) => run.clone().for_each(|x| line[x] = patterned(shade, x, y)),
                    _ => line[run.clone()].fill(shade),
                }
                // The pixel that the edge passes through takes some of each cell, and the grid's line.
                if !run.is_empty() && before != CLEAR && shade != CLEAR {
                    let share = (pixel_of(period, part) - x as f64).clamp(0.0, 1.0);
                    line[x] = mix(mix(line[x], patterned(before, x, y), (share * 256.0) as u32), GRID, grid);
                }
                (x, before) = (run.end, shade);
            }
            period += 1;
        }
        if plane.tiling == Tiling::Triangular && plane.scan(page_y(y as f64 - 1.0)).split > scan.split {
            let drawn = line[xs.start.min(xs.end)..].iter_mut().filter(|pixel| **pixel != CLEAR);
            drawn.for_each(|pixel| *pixel = mix(*pixel, GRID, grid));
        }
    }
}
