use proptest::prelude::*;

use super::*;
use crate::engine::{Options, Unobserved};
use crate::testing;
use crate::value::Time;

/// The cells at generation 0, 1, 2 and so on.
fn generations(imported: Result<Imported, String>) -> impl Iterator<Item = Vec<u8>> {
    let loaded = testing::load(&imported.unwrap().text);
    assert_eq!(loaded.diagnostics, []);
    let mut run = testing::simulation(testing::sound(loaded), "", Options::default());
    (0..).map(move |generation| {
        run.run_until(Time::from_millis(generation * 100), &mut Unobserved).unwrap();
        run.published(0, 0).iter().map(|value| value.number() as u8).collect()
    })
}

fn of_rle(text: &str) -> Result<Imported, String> {
    from_pattern(Pattern::parse(text).unwrap(), None)
}

fn digits(mask: u16) -> String {
    (0..9).filter(|count| mask >> count & 1 == 1).map(|count| count.to_string()).collect()
}

/// One step of a plain synchronous loop. `next` is given a cell's state and a way to tell if a neighbour is alive.
fn step(cells: &[u8], grid: Grid, next: impl Fn(u8, &dyn Fn([i32; 2]) -> bool) -> u8) -> Vec<u8> {
    let (rows, columns) = (grid.rows as i32, grid.columns as i32);
    let is_alive = |row: i32, column: i32| {
        (grid.wrapped || ((0..rows).contains(&row) && (0..columns).contains(&column)))
            && cells[(row.rem_euclid(rows) * columns + column.rem_euclid(columns)) as usize] == 1
    };
    let of_cell = |(at, state): (i32, &u8)| {
        next(*state, &|[down, right]| is_alive(at / columns + down, at % columns + right))
    };
    (0..).zip(cells).map(of_cell).collect()
}

proptest! {
    #![proptest_config(testing::seeded(60))]

    #[test]
    fn a_counting_rule_equals_a_plain_loop(
        (birth, survival) in (0..512u16, 0..512u16),
        states in prop::sample::select(&[2u8, 2, 3, 4, 12][..]),
        (suffix, reach) in prop::sample::select(&[("", 8), ("H", 6), ("V", 4)][..]),
        (rows, columns, wrapped) in (1..8usize, 1..8usize, any::<bool>()),
        seed: u64,
    ) {
        const AROUND: [[i32; 2]; 8] = [[0, 1], [1, 0], [0, -1], [-1, 0], [1, 1], [-1, -1], [1, -1], [-1, 1]];
        let [birth, survival] = [birth, survival].map(|mask| mask % (2 << reach));
        let shape = if wrapped { 'T' } else { 'P' };
        let rule = format!("{}/{}/{states}{suffix}:{shape}{columns},{rows}", digits(survival), digits(birth));
        let seen: Vec<_> = generations(from_rule(&rule, None, Some(0.4), seed)).take(15).collect();
        for pair in seen.windows(2) {
            let expected = step(&pair[0], Grid { rows, columns, wrapped }, |state, is_alive| {
                let count = AROUND[..reach].iter().filter(|offset| is_alive(**offset)).count();
                match state {
                    0 => (birth >> count & 1) as u8,
                    1 if survival >> count & 1 == 1 => 1,
                    _ => (state + 1) % states,
                }
            });
            prop_assert_eq!(&pair[1], &expected, "{}", rule);
        }
    }

    #[test]
    fn a_wolfram_rule_equals_a_plain_loop(number: u8, columns in 1..20usize, wrapped: bool, seed: u64) {
        let rule = format!("W{number}:{}", if wrapped { "T0" } else { "P0" });
        let size = Size { rows: None, columns };
        let seen: Vec<_> = generations(from_rule(&rule, Some(size), Some(0.5), seed)).take(12).collect();
        for pair in seen.windows(2) {
            let expected = step(&pair[0], Grid { rows: 1, columns, wrapped }, |_, is_alive| {
                number >> (-1..=1).fold(0, |case, at| case * 2 + u8::from(is_alive([0, at]))) & 1
            });
            prop_assert_eq!(&pair[1], &expected, "{}", rule);
        }
    }
}

/// The expected values are every tenth line of `bgolly -m 60 -i 1`, with `-a Generations` for the last.
#[test]
fn populations_are_those_of_golly() {
    let cells = "2ob3o2bo2bo$bo2b2ob3o$3o3bo2b2o$o2b2obo3bo$b2o2b3obobo$2bobo3b3o$ob2o2bobo2bo!";
    for (rule, expected) in [
        ("B3/S23:T19,14", [42, 28, 40, 37, 15, 19, 20]),
        ("B3/S23:P19,14", [42, 28, 10, 10, 10, 10, 10]),
        ("B2/S34H:T19,14", [42, 33, 24, 10, 3, 3, 3]),
        ("B13/S012V:T19,14", [42, 152, 142, 146, 143, 140, 139]),
        ("345/2/4:T19,14", [42, 58, 82, 41, 27, 8, 8]),
    ] {
        let seen = generations(of_rle(&format!("x = 12, y = 7, rule = {rule}\n{cells}"))).step_by(10).take(7);
        let populations: Vec<_> =
            seen.map(|cells| cells.iter().filter(|state| **state > 0).count()).collect();
        assert_eq!(populations, expected, "{rule}");
    }
}

#[test]
fn every_spelling_of_a_rule_means_the_same() {
    for (spellings, rule) in [
        (&["B3/S23", "b3s23", "S32/B3", "23/3", "Life", " B3 / S23 ", "B3_S23", "23/3/2"][..], "B3/S23"),
        (&["/2/3", "B2/S/C3", "B2/S/G3", "B2/S/3"], "B2/S/C3"),
        (&["110", "W110", "rule 110"], "Wolfram's rule 110"),
    ] {
        for spelling in spellings {
            assert_eq!(rule::parse(spelling).unwrap().0.to_string(), rule);
        }
    }
}

#[test]
fn a_pattern_keeps_its_place_and_its_states() {
    let start = |text| generations(of_rle(text)).next().unwrap();
    assert_eq!(start("#CXRLE Pos=-2,0\nx = 2, y = 1, rule = /2/30:T4,2\nApB!"), [0, 0, 0, 0, 1, 26, 0, 0]);
    assert_eq!(start("x = 3, y = 2, rule = W30:T5,2\nbo$3o!"), [0, 1, 1, 1, 0]);
    assert_eq!(start("#CXRLE Pos=900,-2\nx = 1, y = 1, rule = B3/S23:P0,4\no!")[32], 1);
    assert!(of_rle("3o!").unwrap().notes[0].contains("no end"));
}

#[test]
fn what_cannot_be_imported_faithfully_is_refused() {
    for (rule, cause) in [
        ("256", "at most 255"),
        ("B3", "both births and survivals"),
        ("B9/S23", "8 neighbours"),
        ("B5/S2V", "4 neighbours"),
        ("B2-a/S12", "only rules that count"),
        ("B3/S23c", "only rules that count"),
        ("B3/S2c3", "only rules that count"),
        ("B3/S23/4/5", "only rules that count"),
        ("WireWorld", "only rules that count"),
        ("23/3/1", "from 2 to 256"),
        ("B3/S23:K20*,20", "plain torus"),
        ("B3/S23:T20+3,20", "plain torus"),
        ("B3/S23:T99999,99999", "limit"),
        ("B3/S23:T2,2", "does not fit"),
        ("B03/S23", "swapped"),
    ] {
        let error = of_rle(&format!("x = 3, y = 1, rule = {rule}\n3o!")).err().unwrap();
        assert!(error.contains(cause), "{rule}: {error}");
    }
    assert!(of_rle("AB!").err().unwrap().contains("state 2"));
}
