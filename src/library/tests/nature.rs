use super::*;
use crate::engine::Event;
use crate::rules::DelayKind;

#[test]
fn fire_spreads_by_the_delay_of_each_direction() {
    let reached = Play::of("fire").at(3000).places(&[1, 2]);
    let along = |step: [i32; 2]| {
        (1..).take_while(|n| reached.contains(&vec![19 + n * step[0], 10 + n * step[1]])).count()
    };
    assert_eq!([[0, 1], [1, 0], [0, -1]].map(along), [3000 / 200, 3000 / 500, 3000 / 900]);
}

#[test]
fn rain_saves_the_trees_that_were_about_to_catch() {
    let mut inertial = Play::of("fire-and-rain");
    let mut transport = inertial.variant(Variant::OtherDelayKind);
    let mut rained_on = BTreeSet::new();
    for time in (4000..=8000).step_by(100) {
        rained_on.extend(inertial.at(time).places(&[3]));
        assert!(inertial.places(&[1, 2]).is_disjoint(&rained_on));
    }
    assert!(inertial.0.totals().preemptions > 10);
    // The cell that the page watches was beside the fire when the rain came.
    assert!(rained_on.contains(&vec![18, 32]) && inertial.cell(&[18, 31]) == 4.0);
    assert!((4000..=8000).step_by(100).any(|time| !transport.at(time).places(&[1]).is_disjoint(&rained_on)));
}

#[test]
fn only_fire_kills_ants() {
    const ANTS: &[u8] = &[1, 2, 3, 4];
    let no_hatching = ("link : out@queen egg@meadow", "");
    let mut peaceful = Play::edited(
        "ecomodel",
        &[
            no_hatching,
            ("rule : fire inertial", "rule : ash inertial"),
            ("rule : fire transport", "rule : ash transport"),
        ],
    );
    let start = peaceful.places(ANTS);
    assert!(peaceful.at(8000).count(ANTS) == start.len() && peaceful.places(ANTS) != start);
    assert!(Play::edited("ecomodel", &[no_hatching]).at(8000).count(ANTS) < start.len());
}

#[test]
fn rain_preempts_fire_but_no_ant() {
    let transport_entries_lost = |edits| {
        let (mut meadow, mut lost) = (Play::edited("ecomodel", edits), 0);
        let mut count = |_, event: Event<'_>| {
            lost += usize::from(
                matches!(event, Event::Preempted { entry, .. } if entry.kind == DelayKind::Transport),
            );
        };
        meadow.0.run_until(Time::from_millis(7000), &mut count).unwrap();
        assert!(meadow.0.totals().preemptions > 0);
        lost
    };
    assert_eq!(transport_entries_lost(&[]), 0);
    assert!(transport_entries_lost(&[("preempt_last(1)", "")]) > 0);
}

#[test]
fn the_predator_catches_every_prey_and_no_animal_is_doubled() {
    let mut maze = Play::of("predator-prey");
    let mut prey = maze.count(&[5]);
    for time in (0..80_000).step_by(100) {
        let left = maze.at(time).count(&[5]);
        assert!(left <= prey && maze.count(&[6]) == 1, "at {time}");
        prey = left;
        if prey == 0 {
            return assert!(time > 10_000);
        }
    }
    panic!("{prey} got away");
}

#[test]
fn the_birds_end_up_together() {
    const BIRDS: &[u8] = &[1, 2, 3, 4];
    let flock_of_the_first = |sky: &Play| {
        let birds: Vec<_> = sky.places(BIRDS).into_iter().collect();
        let is_near = |a: &[i32], b: &[i32]| {
            [20, 28].iter().enumerate().all(|(axis, size)| (a[axis] - b[axis] + 3).rem_euclid(*size) <= 6)
        };
        let grow = |flock: Vec<_>, _| {
            birds.iter().filter(|bird| flock.iter().any(|mate: &&Vec<i32>| is_near(bird, mate))).collect()
        };
        (0..birds.len()).fold(vec![&birds[0]], grow).len()
    };
    let mut sky = Play::of("flock");
    assert_eq!((flock_of_the_first(&sky), sky.count(BIRDS)), (1, 12));
    assert_eq!((flock_of_the_first(sky.at(8000)), sky.count(BIRDS)), (12, 12));
}

#[test]
fn masks_slow_the_epidemic_and_some_fall_ill_twice() {
    let mut town = Play::of("epidemic");
    let bouts: Vec<f64> = town.at(16_000).0.variable(0, 2).iter().map(|bouts| bouts.number()).collect();
    let ill_in = |columns: std::ops::Range<usize>| {
        bouts.chunks(52).flat_map(|row| &row[columns.clone()]).filter(|bouts| **bouts > 0.0).count()
    };
    assert!(
        ill_in(0..10) > 300 && ill_in(32..42) > 0 && ill_in(32..42) < 180,
        "{} {}",
        ill_in(0..10),
        ill_in(32..42)
    );
    assert!(bouts.contains(&2.0));
}

#[test]
fn an_epidemic_crosses_the_island_only_with_travel_and_enough_contagion() {
    let regions_hit = |edits: &[(&str, &str)]| {
        let mut play = Play::edited("regions", edits);
        play.at(60_000);
        assert!(play.is_at_rest());
        play.0.variable(0, 1).iter().filter(|immune| immune.number() > 0.5).count()
    };
    assert_eq!(regions_hit(&[]), 36);
    assert_eq!(regions_hit(&[("travel = 0.1", "travel = 0")]), 1);
    assert_eq!(regions_hit(&[("contagion = 0.35", "contagion = 0.1")]), 0);
}

#[test]
fn a_fire_runs_with_the_wind_and_up_a_hill() {
    let reached = |edits: &[(&str, &str)]| Play::edited("hills", edits).at(5000).places(&[5, 6]);
    let east = |cells: BTreeSet<Vec<i32>>| cells.iter().map(|cell| cell[1]).max().unwrap();
    assert!(east(reached(&[])) > east(reached(&[("wind = 0.5", "wind = -0.5")])) + 10);
    let on_the_slope = vec![17, 31];
    assert!(
        !Play::edited("hills", &[("climb = 2", "climb = 0")])
            .at(4200)
            .places(&[5, 6])
            .contains(&on_the_slope)
    );
    assert!(Play::of("hills").at(4200).places(&[5, 6]).contains(&on_the_slope));
}
