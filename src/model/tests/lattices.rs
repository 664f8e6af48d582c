use proptest::prelude::*;

use crate::model::{Lattice, Reach, Stencil, Tiling};
use crate::testing::{self, seeded};
use crate::value::Coordinates;

fn lattices() -> impl Strategy<Value = Lattice> {
    (prop::sample::select(&Tiling::ALL[..]), prop::collection::vec(1..8_usize, 2..4), any::<bool>()).prop_map(
        |(tiling, mut size, wrapped)| {
            let even_axes =
                if wrapped { Tiling::ALL.iter().position(|other| *other == tiling).unwrap() } else { 0 };
            size[..even_axes].iter_mut().for_each(|side| *side += *side % 2);
            Lattice::new(size, tiling, wrapped)
        },
    )
}

/// Where a cell's middle lies on paper, for cells with sides of 1.
fn centre(tiling: Tiling, cell: &[i32]) -> [f64; 2] {
    let (row, column, height) = (f64::from(cell[0]), f64::from(cell[1]), 0.75_f64.sqrt());
    match tiling {
        Tiling::Square => [column, row],
        Tiling::Hexagonal => [column + f64::from(cell[0] % 2) / 2.0, row * height],
        Tiling::Triangular => {
            [column / 2.0, (row + if (cell[0] + cell[1]) % 2 == 0 { 2.0 } else { 1.0 } / 3.0) * height]
        }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn neighbourhoods_are_symmetric_across_a_wrapped_border_too(lattice in lattices(), is_moore: bool, radius in 1..3_usize) {
        let offsets = lattice.ball(if is_moore { Reach::Moore } else { Reach::VonNeumann }, radius).unwrap();
        let mut pairs = Vec::new();
        for cell in 0..lattice.cells() {
            pairs.extend(offsets.iter().filter_map(|offset| Some((cell, lattice.neighbour(&lattice.coordinates(cell), offset)?))));
        }
        let mut reversed: Vec<_> = pairs.iter().map(|(a, b)| (*b, *a)).collect();
        pairs.sort_unstable();
        reversed.sort_unstable();
        prop_assert_eq!(pairs, reversed);
    }

    #[test]
    fn a_stencil_agrees_with_the_lattice_and_its_opposite_leads_back(lattice in lattices(), steps in prop::array::uniform3(-9..9)) {
        let offset = Coordinates::from(&steps[..lattice.dimensions()]);
        let [there, back] = [offset.clone(), lattice.opposite(&offset)].map(|offset| Stencil::new(&lattice, vec![offset]));
        let step = |stencil: &Stencil, cell| stencil.around(cell, &mut vec![]).next().flatten();
        for cell in 0..lattice.cells() {
            prop_assert_eq!(step(&there, cell), lattice.neighbour(&lattice.coordinates(cell), &offset));
            prop_assert!(step(&there, cell).is_none_or(|other| step(&back, other) == Some(cell)));
        }
    }

    #[test]
    fn an_offset_reaches_equally_far_from_every_cell(tiling in prop::sample::select(&Tiling::ALL[..]), offset in prop::array::uniform2(-4..5)) {
        let lattice = Lattice::new(vec![20, 20], tiling, false);
        let reach = |cell: [i32; 2]| {
            let (from, to) = (centre(tiling, &cell), centre(tiling, &lattice.coordinates(lattice.neighbour(&cell, &offset).unwrap())));
            [to[0] - from[0], (to[1] - from[1]).abs()]
        };
        for cell in [[8, 9], [9, 8], [9, 9]] {
            prop_assert!(reach(cell).iter().zip(reach([8, 8])).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }
}

#[test]
fn named_neighbourhoods_have_their_sizes() {
    let size = |dim: &str, lattice: &str, ball: &str| {
        testing::model(&format!(
            "[c] dim : {dim} lattice : {lattice} neighbors : {ball} localTransition : r [r]"
        ))
        .spaces[0]
            .neighbours
            .len()
    };
    assert_eq!(
        [
            size("(9)", "square", "moore(2)"),
            size("(9,9)", "square", "vonNeumann(2)"),
            size("(3,3,3)", "square", "moore(1) (0,0,0)")
        ],
        [5, 13, 27]
    );
    assert_eq!(
        [size("(9,9)", "hexagonal", "moore(1)"), size("(9,9)", "hexagonal", "vonNeumann(2)")],
        [7, 19]
    );
    assert_eq!(
        [size("(9,9)", "triangular", "vonNeumann(1)"), size("(9,9)", "triangular", "moore(1)")],
        [4, 13]
    );
}

#[test]
fn a_size_that_cannot_wrap_is_refused() {
    for (dim, lattice) in [("(3,4)", "hexagonal"), ("(4,3)", "triangular"), ("(3,4)", "triangular")] {
        let loaded = testing::load(&format!(
            "[c] dim : {dim} lattice : {lattice} border : wrapped neighbors : moore(1) localTransition : r [r]"
        ));
        assert_eq!((loaded.diagnostics[0].code, loaded.model.is_none()), ("cannot-wrap", true));
    }
}
