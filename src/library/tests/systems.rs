use super::*;

#[test]
fn everyone_gets_out_though_some_panic() {
    let mut floor = Play::of("evacuation");
    let (mut inside, mut has_panicked) = (90, false);
    for time in (0..60_000).step_by(500) {
        let left = floor.at(time).count(&[7, 8]);
        // Three exits, each of which takes at least 400 ms a person
        assert!(left <= inside && inside - left <= 6, "at {time}");
        (inside, has_panicked) = (left, has_panicked || floor.count(&[8]) > 0);
    }
    assert!(inside == 0 && has_panicked && floor.is_at_rest());
}

#[test]
fn cars_wait_at_the_light_and_none_is_lost() {
    let mut town = Play::of("traffic");
    let cars = |town: &Play| [town.count(&[2]), town.count(&[3])];
    let start = cars(&town);
    let mut crossed = BTreeSet::new();
    for time in (0..15_000).step_by(100) {
        assert_eq!(cars(town.at(time)), start);
        if time % 3000 >= 1500 && town.cell(&[6, 9]) > 1.0 {
            crossed.insert([town.cell(&[5, 8]), town.cell(&[6, 9])].map(|value| value as u8));
        }
    }
    assert_eq!(crossed, BTreeSet::from([[6, 2], [7, 3]]));
}

#[test]
fn every_grain_passes_through_the_queue() {
    let grains = |glass: &Play, space| {
        [2.0, 3.0, 4.0].map(|colour| glass.numbers(space, 0).iter().filter(|value| **value == colour).count())
    };
    let mut glass = Play::of("hourglass");
    let start = grains(&glass, 0);
    assert_eq!(grains(glass.at(28_000), 0), [0; 3]);
    assert_ne!(grains(&glass, 1), start);
    assert_eq!(grains(glass.at(40_000), 1), start);
}
