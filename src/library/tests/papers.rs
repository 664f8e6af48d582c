//! The papers' own models do what the papers report.

use super::Play;

impl Play {
    /// Steps through every instant up to `millis`.
    fn each_instant(&mut self, millis: u64, mut look: impl FnMut(&Self)) {
        while let Some(next) = self.0.next_moment().filter(|next| next.time.millis() <= millis) {
            look(self.at(next.time.millis()));
        }
    }

    fn plane(&self, plane: usize, of: usize) -> Vec<f64> {
        self.cells().into_iter().skip(plane).step_by(of).collect()
    }
}

#[test]
fn a_wave_in_five_planes_fades_and_comes_back_from_each_bank() {
    let mut play = Play::of("five-planes");
    // The phase 1 that leads the front, in the planes for east and west.
    let mut front = |millis| {
        let play = play.at(millis);
        let mut places = [1, 2].into_iter().flat_map(|plane| (0..32).map(move |column| (plane, column)));
        let (plane, column) =
            places.find(|&(plane, column)| play.cell(&[7, column, plane]).trunc() == 1.0).unwrap();
        (plane, column, play.cell(&[7, column, plane]).fract())
    };
    for (millis, plane, column) in [(1000, 1, 11), (4000, 2, 22), (7000, 1, 7)] {
        let (found, at, intensity) = front(millis);
        assert_eq!((found, at), (plane, column));
        assert!((intensity - 0.9 * 0.97_f64.powi(millis as i32 / 100)).abs() < 1e-9);
    }
    let highest = |play: &Play| play.plane(0, 5).into_iter().fold(0.0, f64::max);
    assert!(
        highest(Play::of("five-planes").at(1500)) > 9.0,
        "two crests add up to more than either began with"
    );
    assert!(play.at(31_000).is_at_rest() && highest(&play) == 0.0);
}

#[test]
fn the_predator_eats_the_slower_prey_and_a_faster_one_gets_out() {
    for (fleeing, is_eaten) in [("fleeing = 1000", true), ("fleeing = 700", false)] {
        let mut play = Play::edited("labyrinth", &[("fleeing = 1000", fleeing)]);
        let (mut was_caught, mut last_seen) = (false, vec![]);
        play.each_instant(120_000, |play| {
            assert!(play.count(&[5, 7]) <= 1 && play.count(&[6]) <= 1);
            was_caught |= play.count(&[7]) == 1;
            last_seen = play.places(&[5]).pop_first().unwrap_or(last_seen.clone());
        });
        assert_eq!((was_caught, last_seen[0] == 19), (is_eaten, !is_eaten));
        assert!(play.is_at_rest() && play.count(&[1, 2, 3, 4, 5, 6, 7]) == 0);
    }
}

#[test]
fn people_leave_the_deck_one_at_a_time_and_queue_at_the_exits() {
    let mut play = Play::of("deck");
    let aboard = |play: &Play| play.plane(0, 2).into_iter().filter(|value| *value > 0.0).count();
    let (mut before, mut longest_queue) = (aboard(play.at(0)), 0);
    assert!(before > 50);
    play.each_instant(60_000, |play| {
        assert!((before.saturating_sub(2)..=before).contains(&aboard(play)), "only an exit takes anyone");
        before = aboard(play);
        let deck = play.plane(0, 2).into_iter().zip(play.plane(1, 2));
        longest_queue = longest_queue
            .max(deck.filter(|(person, potential)| *person > 0.0 && *potential <= 102.0).count());
    });
    assert!(before == 0 && longest_queue >= 12, "{longest_queue}");
    assert!(aboard(Play::edited("deck", &[("panic = 0.05", "panic = 0.3")]).at(40_000)) > 10);
}

#[test]
fn four_lone_birds_come_to_share_a_course_and_a_speed() {
    let mut play = Play::of("eight-courses");
    let kinds = |play: &Play| {
        let birds = play.cells().into_iter().zip(play.numbers(0, 1)).filter(|(course, _)| *course != 0.0);
        birds
            .map(|(course, speed)| (course as u8, speed as u8))
            .collect::<std::collections::BTreeSet<_>>()
            .len()
    };
    assert_eq!(kinds(play.at(0)), 4);
    assert_eq!(kinds(play.at(20_000)), 1);
    let columns: Vec<i32> = play.places(&[6]).iter().map(|place| place[1]).collect();
    assert!(columns.len() == 4 && columns.iter().all(|column| (column - columns[0]).abs() <= 4));
}

#[test]
fn the_life_of_figure_14_is_extinct_at_one_second() {
    let mut play = Play::of("dying-life");
    assert_eq!([0, 900, 1000].map(|millis| play.at(millis).count(&[1])), [56, 9, 0]);
    assert!(play.is_at_rest());
}

#[test]
fn the_small_cube_takes_its_four_inputs_and_evens_them_out() {
    let mut play = Play::of("small-cube");
    play.at(1000);
    assert!([[3, 3, 0], [2, 2, 1]].iter().all(|heated| (24.0..80.0).contains(&play.cell(heated))));
    assert!([[3, 3, 2], [1, 3, 3]].iter().all(|cooled| (-45.0..10.0).contains(&play.cell(cooled))));
    let mut spreads = Vec::new();
    play.each_instant(20_000, |play| {
        let [low, high] = [f64::min, f64::max].map(|pick| play.cells().into_iter().reduce(pick).unwrap());
        assert!(low >= -45.0 && high <= 80.0);
        spreads.push(high - low);
    });
    assert!(spreads.iter().any(|spread| *spread < 0.01));
}

#[test]
fn cars_pass_trucks_only_if_they_may_change_lanes() {
    for (passing, lead) in [("passing = 1 in", 2.3..3.1), ("passing = 0 in", 0.9..1.3)] {
        let mut play = Play::edited("avenue", &[("passing = 1 in", passing)]);
        let vehicles = [1, 2, 3].map(|kind| play.at(0).count(&[kind]));
        assert_eq!([1, 2, 3].map(|kind| play.at(20_000).count(&[kind])), vehicles);
        let driven = |kind: u8| {
            let own = play
                .cells()
                .into_iter()
                .zip(play.numbers(0, 2))
                .filter(|(value, _)| *value == f64::from(kind));
            own.map(|(value, driven)| driven - value).sum::<f64>() / play.count(&[kind]) as f64
        };
        assert!(lead.contains(&(driven(3) / driven(1))), "{passing}");
    }
}
