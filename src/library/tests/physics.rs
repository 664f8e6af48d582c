use super::*;

#[test]
fn the_heater_warms_one_corner_and_the_cooler_chills_the_other() {
    let mut room = Play::of("heat");
    assert!(room.at(8000).cell(&[11, 0, 3]) > 24.0 && room.cell(&[0, 11, 3]) < 16.0);
    assert!(room.cells().iter().all(|degrees| (-30.0..=70.0).contains(degrees)));
}

#[test]
fn a_quantum_saves_most_events_for_a_small_error() {
    let mut coarse = Play::of("heat-quantum");
    let mut exact = coarse.variant(Variant::Quantum(0.0));
    let (_, error) =
        differing_cells(coarse.at(10_000).0.published(0, 0), exact.at(10_000).0.published(0, 0), 0.0);
    assert!(coarse.0.totals().changes * 2 < exact.0.totals().changes);
    assert!(error > 0.1 && error < 3.0, "{error}");
}

#[test]
fn the_waves_cancel_down_the_middle_and_come_back_from_the_bank() {
    let height = |pond: &Play, column| (0..37).map(|row| pond.cell(&[row, column]).abs()).fold(0.0, f64::max);
    let mut pond = Play::of("waves");
    assert!(height(pond.at(2200), 25) < 1e-6 && height(&pond, 22) > 0.2);
    assert!(height(Play::edited("waves", &[("second * sin", "2 * sin")]).at(1500), 25) > 0.5);

    // In a pond with more room, no echo has reached this cell yet.
    let mut small = Play::edited("waves", &[("(37,51)", "(22,51)")]);
    assert!((small.at(2200).cell(&[14, 19]) - pond.cell(&[14, 19])).abs() > 0.05);
}

#[test]
fn the_border_between_oil_and_water_shrinks() {
    let length = |jar: &Play| jar.cells().windows(2).filter(|pair| pair[0] != pair[1]).count();
    let mut jar = Play::of("surface-tension");
    let lengths = [0, 500, 4000].map(|time| length(jar.at(time)));
    assert!(lengths[0] > 2 * lengths[1] && lengths[1] > 2 * lengths[2] && lengths[2] > 0, "{lengths:?}");
}

#[test]
fn the_gas_keeps_its_particles_as_it_spreads() {
    let particles = |gas: &Play| (1..=4).flat_map(|port| gas.numbers(0, port)).sum::<f64>();
    let on_the_right = |gas: &Play| gas.places(&[1, 2, 3, 4]).iter().filter(|at| at[1] > 18).count();
    let mut gas = Play::of("lattice-gas");
    let start = particles(gas.at(100));
    assert!(start > 1000.0 && on_the_right(&gas) == 0);
    for time in (200..=3000).step_by(100) {
        assert_eq!(particles(gas.at(time)), start);
    }
    assert!(on_the_right(&gas) > 50);
}

#[test]
fn the_crystal_is_the_same_after_a_sixth_of_a_turn() {
    let mut cloud = Play::of("crystal");
    let from_the_seed = |at: Vec<i32>| [at[1] - at[0] / 2 - (29 - 28 / 2), at[0] - 28];
    let ice: BTreeSet<_> = cloud.at(8000).places(&[3]).into_iter().map(from_the_seed).collect();
    assert!(ice.len() > 1000 && cloud.is_at_rest());
    assert_eq!(ice.iter().map(|[along, down]| [-down, along + down]).collect::<BTreeSet<_>>(), ice);
}
