use super::colour::{CLEAR, OUTSIDE, Rgba, opaque};
use super::*;
use crate::formats::palette::Band;
use crate::model::{Lattice, Tiling};
use crate::testing::model;
use crate::value::Value;

fn thumbnail(lattice: &Lattice, column: &Column, palette: &Palette, size: [usize; 2]) -> Picture {
    let sheet = Sheet::one(lattice, &Slice::first(lattice));
    draw(&sheet, column.into(), palette, Camera::fitting(&sheet, size.map(|side| side as f64)), size)
}

fn lattice(size: &[usize], tiling: Tiling) -> Lattice {
    Lattice::new(size.to_vec(), tiling, false)
}

fn column(values: impl IntoIterator<Item = f64>) -> Column {
    let values: Vec<f64> = values.into_iter().collect();
    let mut column = Column::filled(values.len(), &Value::from(values[0]));
    values.iter().enumerate().for_each(|(cell, value)| column.set(cell, &Value::from(*value)));
    column
}

fn palette_for(column: &Column, bands: &[Band]) -> Palette {
    let mut survey = Survey::default();
    survey.observe(column.into());
    Palette::new(bands, &survey, Theme::Light)
}

fn pixel(picture: &Picture, [x, y]: [f64; 2]) -> Rgba {
    picture.pixels[y as usize * picture.size[0] + x as usize]
}

#[test]
fn every_cell_is_drawn_where_it_is_picked() {
    for tiling in Tiling::ALL {
        let lattice = lattice(&[5, 4, 3, 2], tiling);
        let values = column((0..lattice.cells()).map(|cell| (cell % 11) as f64));
        let palette = palette_for(&values, &[]);
        let slice = Slice { axes: [2, 0], through: "(0,3,0,1)".parse().unwrap() };
        for (sheet, shown) in [(Sheet::all(&lattice, [0, 1], 1.5), 120), (Sheet::one(&lattice, &slice), 15)] {
            let camera = Camera::fitting(&sheet, [300.0, 400.0]);
            let picture = draw(&sheet, (&values).into(), &palette, camera, [300, 400]);
            let found: Vec<_> =
                (0..lattice.cells()).filter_map(|cell| Some((cell, sheet.find(cell)?))).collect();
            assert_eq!(found.len(), shown);
            for (cell, (panel, place)) in found {
                let centre = sheet.centre(panel, place);
                let colour = opaque(palette.colour(values.number(cell)).unwrap());
                assert_eq!(pixel(&picture, camera.to_pixel(centre)), colour, "{tiling:?} {cell}");
                for corner in sheet.corners(panel, place) {
                    let just_inside = [0, 1].map(|side| 0.97 * corner[side] + 0.03 * centre[side]);
                    assert_eq!(sheet.cell_at(just_inside), Some(cell), "{tiling:?}");
                }
            }
        }
    }
}

#[test]
fn any_camera_gives_a_picture() {
    let values = column((0..35).map(|cell| if cell % 3 == 0 { f64::NAN } else { cell as f64 }));
    let palette = palette_for(&values, &[]);
    for (tiling, scale) in
        Tiling::ALL.into_iter().flat_map(|t| [1e-3, 0.3, 1.0, 1.7, 12.0, 900.0].map(|s| (t, s)))
    {
        let sheet =
            Sheet::one(&lattice(&[5, 7], tiling), &Slice { axes: [0, 1], through: "(0,0)".parse().unwrap() });
        for origin in [[-1e6, 0.0], [-3.3, -0.2], [2.1, 2.2], [6.99, 4.4], [1e6, 1e6]] {
            let picture = draw(&sheet, (&values).into(), &palette, Camera { origin, scale }, [20, 9]);
            assert!(picture.pixels.iter().all(|pixel| *pixel == CLEAR || pixel[3] == 255));
        }
    }
}

#[test]
fn a_thin_line_survives_zooming_out() {
    let lattice = lattice(&[120, 120], Tiling::Square);
    for (line, decoded) in (60..68).flat_map(|line| [(line, false), (line, true)]) {
        let mut values = column((0..120 * 120).map(|cell| f64::from(cell % 120 == line)));
        if decoded {
            values.decode();
        }
        let picture = thumbnail(&lattice, &values, &palette_for(&values, &[]), [20, 20]);
        for row in picture.pixels.chunks(20) {
            assert_eq!(row.iter().filter(|pixel| pixel[0].abs_diff(row[0][0]) > 60).count(), 1);
        }
    }
}

#[test]
fn undefined_is_striped_whatever_the_palette() {
    let values = column([f64::NAN]);
    let palette = palette_for(&values, &[Band { low: f64::MIN, high: f64::MAX, colour: [9; 3] }]);
    let picture = thumbnail(&lattice(&[1, 1], Tiling::Square), &values, &palette, [4, 4]);
    assert_ne!(picture.pixels[0], picture.pixels[3]);
    assert_eq!(palette.colour(f64::NAN), None);
}

#[test]
fn a_value_outside_the_pal_is_dotted_in_every_view() {
    let bands = [Band { low: 1.0, high: 2.0, colour: [250; 3] }];
    let colours_in = |picture: Picture| {
        let (x, y) = (picture.size[0] as f64 / 2.0, picture.size[1] as f64 * 0.55);
        let middle =
            (0..120).map(|at| pixel(&picture, [x + 2.0 + f64::from(at % 12), y + f64::from(at / 12)]));
        assert!(middle.clone().all(|pixel| pixel[3] == 255));
        middle.collect::<std::collections::BTreeSet<_>>().len()
    };
    // The quiet state, another state and a point of a scale, and then a value that has a colour.
    for (value, colours) in [(0.0, 2), (7.0, 2), (1.0 / 3.0, 2), (1.0, 1)] {
        for (side, tiling) in [(1, Tiling::Square), (1, Tiling::Hexagonal), (300, Tiling::Square)] {
            let values = column(vec![value; side * side]);
            let picture =
                thumbnail(&lattice(&[side; 2], tiling), &values, &palette_for(&values, &bands), [60; 2]);
            assert_eq!(colours_in(picture), colours, "{value} on {side} {tiling:?}");
        }
        let (lattice, values) = (lattice(&[1, 1, 1], Tiling::Square), column([value]));
        let slice = Slice::first(&lattice);
        let cutaway = Cutaway { lattice, slice, upright: 2, keep: [0..1, 0..1, 0..1], hidden: vec![] };
        let cube = Volume::new(&cutaway, (&values).into(), &palette_for(&values, &bands));
        assert_eq!(
            colours_in(cube.draw(Orbit { yaw: 0.0, pitch: 0.0, ..Orbit::default() }, [100; 2])),
            colours,
            "a cube of {value}"
        );
    }
}

#[test]
fn only_gaps_that_values_fall_in_are_reported() {
    let band = |low, high| Band { low, high, colour: [0; 3] };
    let starts = |values: Vec<f64>, bands: &[Band]| -> Vec<f64> {
        palette_for(&column(values), bands).gaps().iter().map(|gap| gap.start).collect()
    };
    let whole: Vec<f64> = (0..30).map(f64::from).collect();
    let each: Vec<Band> = whole.iter().map(|value| band(*value, *value)).collect();
    assert_eq!(starts(whole.clone(), &each), [0.0; 0]);
    assert_eq!(starts(whole.clone(), &[]), [0.0; 0]);
    assert_eq!(starts(whole.clone(), &[band(20.0, 29.0), band(0.0, 9.5)]), [9.5, 29.0]);
    assert_eq!(starts([whole, vec![f64::INFINITY]].concat(), &[band(0.0, 50.0)]), [50.0]);
    assert_eq!(starts(vec![0.0, 5.0, f64::NAN], &[band(1.0, 2.0), band(5.0, 5.0)]), [f64::NEG_INFINITY]);
}

#[test]
fn the_quick_table_agrees_with_the_first_band_that_holds_a_value() {
    let band = |low, high, shade| Band { low, high, colour: [shade; 3] };
    let bands = [band(3.0, 3.0, 1), band(0.1, 5.0, 2), band(4.0, 9.5, 3)];
    let values = column((0..=1000).map(|step| f64::from(step) / 100.0));
    let palette = palette_for(&values, &bands);
    for value in values.iter().map(|value| value.number()).chain([-4.0, 77.0]) {
        let wanted = bands.iter().find(|band| band.holds(value)).map_or(OUTSIDE, |band| opaque(band.colour));
        assert_eq!(palette.shade(value), wanted, "{value}");
    }
}

#[test]
fn rules_foretell_whether_values_are_states_or_a_scale() {
    let palette = |rule: &str| {
        let text =
            format!("[s] dim : (2,2) neighbors : (0,0) localTransition : r [r] rule : {rule} 1 {{ t }}");
        Palette::of_space(&model(&text).spaces[0], &[], Theme::Dark)
    };
    let states = palette("{ if((0,0) = 0, 20, 1) }");
    let Legend::States([(0.0, a), (1.0, b), (20.0, c)]) = states.legend() else { panic!("not three states") };
    assert!(a != b && b != c && a != c);
    assert!(matches!(palette("{ 1 + (0,0) / 2 }").legend(), Legend::Ramp(_)));
}

#[test]
fn declaring_no_states_leaves_a_scale_a_scale() {
    let mut survey = Survey::default();
    survey.note(1.0 / 3.0);
    survey.declare(&[], 0);
    assert_eq!(survey.states(), None);
}

#[test]
fn a_scale_becomes_bands_with_round_ends_that_hold_every_value() {
    let values = column((0..100).map(|step| 0.13 + f64::from(step) * 0.007));
    let bands = palette_for(&values, &[]).to_bands();
    assert_eq!((bands[0].low, bands[0].high), (0.07, 0.14));
    assert!(values.iter().all(|value| bands.iter().any(|band| band.holds(value.number()))));
}

#[test]
fn a_cube_is_picked_where_it_is_drawn_from_every_side() {
    let lattice = lattice(&[4, 5, 6], Tiling::Square);
    let cell = lattice.index(&[1, 3, 4]).unwrap();
    let values = column((0..120).map(|index| f64::from(index == cell)));
    let (palette, slice) = (palette_for(&values, &[]), Slice::first(&lattice));
    let volume = |keep, hidden: f64| {
        let (lattice, slice, hidden) = (lattice.clone(), slice.clone(), vec![Hidden::Value(hidden)]);
        Volume::new(&Cutaway { lattice, slice, upright: 2, keep, hidden }, (&values).into(), &palette)
    };
    let (alone, whole, cut) =
        (volume([0..5, 0..4, 0..6], 0.0), volume([0..5, 0..4, 0..6], 9.0), volume([0..5, 0..4, 0..5], 9.0));
    for (yaw, pitch) in [(0.0, 0.0), (0.6, 0.5), (2.0, -0.7), (4.0, 1.5), (-1.0, 0.2)] {
        let orbit = Orbit { yaw, pitch, ..Orbit::default() };
        let (at, _) = alone.project(orbit, [90.0; 2], [3.5, 1.5, 4.5]);
        assert_eq!(alone.pick(orbit, [90.0; 2], at), Some(cell));
        assert_ne!(pixel(&alone.draw(orbit, [90; 2]), at), CLEAR);
        assert!(whole.pick(orbit, [90.0; 2], at).is_some_and(|nearer| nearer != cell));
        assert_eq!(cut.pick(orbit, [90.0; 2], at) == Some(cell), pitch > 1.0);
    }
}
