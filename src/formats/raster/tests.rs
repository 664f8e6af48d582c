use super::*;
use crate::source::render_all;
use crate::testing::{load_with, sound};

const ASCII: &str =
    "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 40\ncellsize 30\nNODATA_value -1\n1 2.5 -1\n4 5 6\n";
const NUMBERS: &str = "[1.0, 2.5, NaN, 4.0, 5.0, 6.0]";

fn from_text(text: &str) -> Raster {
    Raster::from_text(FileId::MODEL, text, &mut Findings::default()).unwrap_or_else(|| panic!("{text}"))
}

fn written(format: RasterFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    from_text(ASCII).write(format, &mut bytes).unwrap();
    bytes
}

#[test]
fn every_format_gives_back_the_numbers_and_those_that_can_the_place() {
    for (_, format) in RasterFormat::EXTENSIONS {
        let bytes = written(format);
        let back = if format.is_binary() {
            Raster::from_bytes(bytes).unwrap()
        } else {
            from_text(str::from_utf8(&bytes).unwrap())
        };
        assert_eq!((&back.size[..], &*format!("{:?}", back.numbers)), (&[2, 3][..], NUMBERS), "{format:?}");
        let place = back.site.map(|site| (site.west, site.north, site.cell));
        assert_eq!(
            place,
            matches!(format, RasterFormat::Ascii | RasterFormat::Tiff).then_some((500.0, 100.0, [30.0; 2]))
        );
    }
}

#[test]
fn a_grid_reads_alike_however_it_was_saved() {
    for text in
        ["1,2.5,\n4,5,6\n", "Heights;;\n1;2,5;NA\n4;5;6\n;;\n", "1\t2.5\t?\n4\t5\t6", "1 2.5 nan\n\n4 5 6\n"]
    {
        assert_eq!(format!("{:?}", from_text(text).numbers), NUMBERS, "{text}");
    }
}

#[test]
fn a_damaged_binary_file_is_refused_or_read_but_never_panics() {
    for whole in [RasterFormat::Tiff, RasterFormat::Npy].map(written) {
        assert!(Raster::from_bytes(whole[..whole.len() / 2].into()).is_err());
        for (at, byte) in (0..whole.len()).flat_map(|at| [0, b'9', 255].map(|byte| (at, byte))) {
            let mut damaged = whole.clone();
            damaged[at] = byte;
            if let Ok(raster) = Raster::from_bytes(damaged) {
                assert_eq!(raster.numbers.len(), raster.size.iter().product::<usize>());
            }
        }
    }
}

#[test]
fn a_raster_gives_the_size_or_must_fit_it() {
    let load = |clauses: &str, raster: &str| {
        load_with(&format!("[c] {clauses} localTransition : r [r] rule : 1 1 {{ t }}"), &[("h.asc", raster)])
    };
    let model = sound(load("stateVariables : h initialRaster : h.asc $h", ASCII));
    assert_eq!(
        (&model.spaces[0].lattice.size[..], model.spaces[0].initial_variables[0].number(1)),
        (&[2, 3][..], 2.5)
    );

    for (clauses, raster, mentions) in [
        ("dim : (3,2)", ASCII, ["model.ma:1", "has 2 by 3 cells, but the space has 3 by 2"]),
        ("", &ASCII.replace(" 6", ""), ["h.asc:8", "ends after 5"]),
        ("", &ASCII.replace("ncols 3", "ncols 900000000"), ["h.asc:1", "limit"]),
    ] {
        let loaded = load(&format!("{clauses} initialRaster : h.asc"), raster);
        let text = render_all(&loaded.diagnostics, &loaded.sources, false);
        assert!(loaded.model.is_none() && mentions.iter().all(|word| text.contains(word)), "{text}");
    }
}
