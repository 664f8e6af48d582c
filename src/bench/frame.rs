//! What it costs to prepare one frame of the viewer, on one thread.

use std::time::Duration;

use super::timed;
use crate::model::{Graph, Lattice, Tiling};
use crate::render::{Camera, Cutaway, Hidden, Orbit, Palette, Sheet, Slice, Survey, Theme, Volume, draw};
use crate::value::Column;

/// About the viewer's share of a window of 1920 by 1080.
const PANE: [usize; 2] = [900, 700];

pub fn run(_: &[String]) {
    println!("A picture of {}x{} pixels; the median of 9 frames, in ms.\n", PANE[0], PANE[1]);
    let zooms = [0.25, 1.0, 2.0, 3.0, 8.0, 16.0, 100.0];
    println!("2048x2048 (target 8 ms), at times the zoom that fits");
    println!("{:24}{}", "", zooms.map(|zoom| format!("{zoom:7}")).concat());
    for (name, column) in [("two states", soup(1 << 22, 0.3)), ("real values", reals(1 << 22))] {
        for tiling in Tiling::ALL {
            let times = zooms.map(|zoom| format!("{:7.1}", slice(2048, tiling, &column, zoom)));
            println!("{:24}{}", format!("{name}, {}", tiling.name()), times.concat());
        }
    }
    let fitted = |side: usize| slice(side, Tiling::Square, &soup(side * side, 0.3), 1.0);
    println!(
        "\n8192x8192 has 16 times the cells, and takes {:.1} times as long.",
        fitted(8192) / fitted(2048)
    );

    println!("\nA map of 5,000 regions with 60 corners each (target 16 ms), at those zooms");
    let (map, column) = (map(), reals(5000));
    println!("{:24}{}", "", zooms.map(|zoom| format!("{:7.1}", flat(&map, &column, zoom))).concat());

    println!("\n64x64x64 voxels (target 33 ms), the worst of four sides, at zoom 1 and 3");
    let cubes = 1 << 18;
    let soups =
        [0.02, 0.1, 0.5].map(|share| (format!("{}% of cubes shown", share * 100.0), soup(cubes, share)));
    for (name, column) in soups.into_iter().chain([("solid, real values".into(), reals(cubes))]) {
        println!("{name:24}{:7.1}{:7.1}", voxels(&column, 1.0), voxels(&column, 3.0));
    }
}

fn noise(cell: usize) -> f64 {
    let mixed = (cell as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / (1_u64 << 53) as f64
}

fn filled(cells: usize, value: impl Fn(usize) -> f64) -> Column {
    let mut column = Column::filled(cells, &value(0).into());
    (0..cells).for_each(|cell| column.set(cell, &value(cell).into()));
    column
}

fn soup(cells: usize, share: f64) -> Column {
    filled(cells, |cell| f64::from(noise(cell) < share))
}

fn reals(cells: usize) -> Column {
    filled(cells, noise)
}

/// The median time of a frame, with the survey of the values and the choice of colours that each new state needs.
fn frame<T>(column: &Column, picture: impl Fn(&Palette) -> T) -> f64 {
    let mut survey = Survey::default();
    survey.observe(column.into());
    let mut times: [Duration; 9] = std::array::from_fn(|_| {
        let prepare = || {
            survey.observe(column.into());
            picture(&Palette::new(&[], &survey, Theme::Dark))
        };
        timed(prepare).0
    });
    times.sort();
    times[4].as_secs_f64() * 1e3
}

fn slice(side: usize, tiling: Tiling, column: &Column, zoom: f64) -> f64 {
    flat(&Lattice::new(vec![side; 2], tiling, true), column, zoom)
}

/// Squares on a sheet of rubber, so that their borders wind and still meet.
fn map() -> Lattice {
    let region = |cell: usize| {
        let along = |step: u32| (f64::from(step % 15) / 15.0, step / 15);
        let corners = (0..60)
            .map(along)
            .map(|(at, side)| [[at, 0.0], [1.0, at], [1.0 - at, 1.0], [0.0, 1.0 - at]][side as usize]);
        let corners = corners.map(|[x, y]| [x + (cell % 80) as f64, y + (cell / 80) as f64]);
        let bent = corners.map(|[x, y]| (1000.0 + x + 0.12 * (7.0 * y).sin(), y + 0.12 * (6.0 * x).sin()));
        geo_types::Polygon::new(bent.collect(), vec![]).into()
    };
    let ids = (0..5000).map(|cell| cell.to_string().into()).collect();
    Lattice::of_graph(Graph::new(ids, &[], vec![], (0..5000).map(region).collect()))
}

fn flat(lattice: &Lattice, column: &Column, zoom: f64) -> f64 {
    let (sheet, pane) = (Sheet::one(lattice, &Slice::first(lattice)), PANE.map(|side| side as f64));
    let fit = Camera::fitting(&sheet, pane);
    let camera = fit.zoomed(pane.map(|side| side / 2.0), fit.scale * zoom);
    frame(column, |palette| draw(&sheet, column.into(), palette, camera, PANE))
}

fn voxels(column: &Column, zoom: f64) -> f64 {
    let lattice = Lattice::new(vec![64; 3], Tiling::Square, true);
    let (slice, hidden) = (Slice::first(&lattice), vec![Hidden::Value(0.0)]);
    let cutaway = Cutaway { lattice, slice, upright: 2, keep: [0..64, 0..64, 0..64], hidden };
    let from = |(yaw, pitch)| {
        let orbit = Orbit { yaw, pitch, zoom, ..Orbit::default() };
        frame(column, |palette| Volume::new(&cutaway, column.into(), palette).draw(orbit, PANE))
    };
    [(0.0, 0.1), (0.8, 0.6), (2.0, 1.3), (4.0, -0.4)].map(from).into_iter().fold(0.0, f64::max)
}
