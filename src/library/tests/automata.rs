use super::*;

fn bits(play: &Play) -> String {
    play.cells().iter().map(f64::to_string).collect()
}

#[test]
fn the_glider_moves() {
    let mut life = Play::of("life");
    let glider = |life: &Play, by: i32| -> Vec<_> {
        let cells = life.places(&[1]).into_iter().filter(|at| at[0] < 10 && at[1] < 10);
        cells.map(|at| [at[0] - by, at[1] - by]).collect()
    };
    let start = glider(life.at(0), 0);
    assert_eq!((start.len(), glider(life.at(1200), 3)), (5, start));
}

#[test]
fn an_input_preempts_births_that_transport_delays_let_through() {
    let mut inertial = Play::of("life-inertial");
    let mut transport = inertial.variant(Variant::OtherDelayKind);
    assert_eq!((inertial.at(3000).cell(&[2, 13]), inertial.0.totals().preemptions), (0.0, 2));
    assert_eq!(transport.at(3000).cell(&[2, 13]), 1.0);
    // Four blinkers and a glider
    assert_eq!(inertial.at(12_000).count(&[1]), 4 * 3 + 5);
}

#[test]
fn six_gliders_cross_the_cube_and_come_back() {
    let mut life = Play::of("life-3d");
    let start = life.at(0).places(&[1]);
    let halfway = life.at(6400).places(&[1]);
    assert_eq!(halfway.len(), start.len());
    assert!(halfway.difference(&start).count() > 50);
    assert_eq!(life.at(12_800).places(&[1]), start);
}

#[test]
fn a_perfect_ring_oscillates_and_a_flawed_one_unravels() {
    let mut flawed = Play::of("life-1d");
    let start = bits(&flawed);
    assert!(flawed.at(5000).is_at_rest() && flawed.count(&[1]) < 5);
    let mut ring = Play::edited("life-1d", &[("(80)", "(4)"), (&start, "1011")]);
    assert_eq!([100, 200, 900].map(|time| bits(ring.at(time))), ["1110", "1011", "1110"]);
}

#[test]
fn rule_110_follows_the_bits_of_its_number() {
    let mut line = Play::of("rule-110");
    for time in (100..3000).step_by(100) {
        let before = line.cells();
        let next = |three: &[f64]| f64::from(110 >> (three[0] * 4.0 + three[1] * 2.0 + three[2]) as u8 & 1);
        assert_eq!(line.at(time).cells()[1..119], before.windows(3).map(next).collect::<Vec<_>>());
    }
    assert!(line.count(&[1]) > 10);
}

#[test]
fn the_spirals_keep_turning() {
    let mut tissue = Play::of("spirals");
    let first = tissue.at(5000).cells();
    assert!(tissue.count(&[1]) > 200);
    assert_ne!(tissue.at(5100).cells(), first);
    assert!((5200..7000).step_by(100).any(|time| tissue.at(time).cells() == first));
}
