//! The steps of each lesson have the outcome that it promises.

use super::*;
use crate::analysis::diff::{Conclusion, compare};
use crate::engine::Event;

#[test]
fn the_arrow_moves_trails_and_falls() {
    let tip = |edits| Play::edited("first-rule", edits).at(1000).places(&[1]);
    assert!(tip(&[]).contains(&vec![4, 5]) && tip(&[]).len() == 5);
    assert!(tip(&[("rule : 0  500", "rule : 0  1500")]).len() > 5);
    assert_eq!(tip(&[("rule : 0", "% rule : 0")]).len(), 15);
    assert!(tip(&[("(0,-1)", "(-1,0)")]).contains(&vec![6, 3]));
}

#[test]
fn a_short_pulse_passes_an_inertial_delay_only_if_it_lasts() {
    let first_cells = |edits, time| {
        let mut wires = Play::edited("two-delays", edits);
        [wires.at(time).cell(&[1, 1]), wires.cell(&[3, 1])]
    };
    assert_eq!(first_cells(&[], 1000), [1.0, 1.0]);
    assert_eq!(first_cells(&[], 3500), [1.0, 0.0]);
    assert_eq!(first_cells(&[("03:300", "03:499")], 3500), [1.0, 0.0]);
    assert_eq!(first_cells(&[("03:300", "03:500")], 3500), [1.0, 1.0]);
    assert_eq!(first_cells(&[("inertial 500", "inertial 200")], 3200), [0.0, 1.0]);
}

#[test]
fn each_plot_loses_what_its_rule_says() {
    let shown = |edits| {
        let mut plots = Play::edited("mixed-delays", edits);
        [5000, 6000, 7000, 8000]
            .map(|time| plots.at(time).cells().iter().map(f64::to_string).collect::<String>())
    };
    assert_eq!(shown(&[]), ["010", "020", "023", "444"]);
    assert_eq!(shown(&[("preempt_first(2)", "preempt(2,3)")]), ["011", "021", "021", "444"]);
    assert_eq!(shown(&[("4 transport 4000", "4 silent")]), ["010", "020", "023", "023"]);
}

#[test]
fn only_a_serial_duel_has_a_victor() {
    let fates = |duel: &Play| [duel.cell(&[1, 1]), duel.cell(&[1, 4])];
    for (select, serial) in [("(1,1) (1,4)", [3.0, 2.0]), ("(1,4) (1,1)", [2.0, 3.0])] {
        let mut duel = Play::edited("simultaneous", &[("(1,1) (1,4)", select)]);
        assert_eq!(fates(duel.variant(Variant::OtherOrder).at(2000)), serial);
        assert_eq!((fates(duel.at(2000)), duel.numbers(1, 0)), ([2.0, 2.0], vec![7.0]));
    }
    let mut no_bag = Play::edited("simultaneous", &[("confluentTransition", "% confluentTransition")]);
    assert_eq!(no_bag.at(5000).numbers(1, 0), [6.0]);
}

#[test]
fn the_belt_sets_the_pace_of_deliveries() {
    let deliveries = |edits| {
        let mut run = Play::edited("coupling", edits).0;
        let (model, mut times) = (run.model().clone(), Vec::new());
        let mut note = |at: crate::value::Moment, event: Event<'_>| {
            if matches!(event, Event::Message { pin, .. } if model.pin_name(pin) == "delivered@top") {
                times.push(at.time.millis());
            }
        };
        run.run_until(Time::from_millis(7000), &mut note).unwrap();
        times
    };
    assert_eq!(deliveries(&[]), [3000, 6000]);
    assert_eq!(deliveries(&[(" 300 {", " 100 {")]), [1200, 3200, 5200]);
    assert_eq!(deliveries(&[(" done@shelf", "")]), [3000]);
    assert_eq!(
        deliveries(&[(" done@shelf", ""), ("load@belt\n", "load@belt done@shelf\n")]),
        [3000, 5000, 7000]
    );
}

#[test]
fn the_faulty_models_have_the_faults_that_their_pages_mend() {
    let wood = [
        ("trueCount > 4 }", "trueCount > 4 }\nrule : { (0,0) } 500 { t }"),
        ("trueCount > 0", "trueCount > 0 and stateCount(3) = 0"),
        ("trueCount > 4", "trueCount = 4"),
    ];
    let twins = [("(0,0) != 1 and falseCount = 6", "(0,0) = 1 and trueCount < 3")];
    let rain = [("or (0,0) = 0 and (-1,0) = 1", "or ((0,0) = 0 and (-1,0) = 1)")];
    for (name, codes, mends) in [
        ("faulty-rules", &["incomplete", "nondeterministic", "unreachable"][..], &wood[..]),
        ("twin-rules", &["ambiguous"], &twins),
        ("and-or", &["precedence"], &rain),
    ] {
        for mended in 0..=mends.len() {
            let left = faults(Sample::named(name).unwrap(), &mends[..mended]);
            assert_eq!(Vec::from_iter(left), codes[mended..], "{name}");
        }
    }
    let mut broken = Play::of("faulty-rules").0;
    assert_eq!(
        broken.run_until(Time::from_millis(9000), &mut Unobserved).unwrap_err().at.time.millis(),
        1500
    );
    assert_eq!(Play::edited("faulty-rules", &wood).at(20_000).cell(&[5, 8]), 0.0);
    assert_eq!(Play::edited("twin-rules", &twins).at(400).cell(&[5, 5]), 1.0);
}

/// In a square, the chance to cross is one half at the threshold, whatever its size.
#[test]
fn half_of_the_fires_cross_the_forest_at_the_percolation_threshold() {
    let crossings = |density: &str| {
        let sample = Sample::named("experiments").unwrap();
        let files = edited_files(sample, &[("density = 0.6", density), ("size = 64", "size = 32")]);
        let model = sample.simulation_of(&files, Options::default()).unwrap().model().clone();
        let crossed = |seed| {
            Play(Simulation::new(model.clone(), Options { seed, ..Options::default() }))
                .at(1_000_000)
                .0
                .measures()[0]
        };
        (0..300).map(crossed).sum::<f64>() / 300.0
    };
    let (below, above) = (crossings("density = 0.58"), crossings("density = 0.605"));
    assert!(below < 0.5 && above > 0.5, "{below} {above}");
}

#[test]
fn the_solution_of_each_exercise_is_marked_right_and_its_start_is_not() {
    let mending = [
        ("trueCount > 0 }", "trueCount > 0 and stateCount(3) = 0 }"),
        ("trueCount > 4 }", "trueCount = 4 }\nrule : { (0,0) } 500 { t }"),
    ];
    for (name, solution) in [("first-rule", &[("(0,-1)", "(-1,0)")][..]), ("faulty-rules", &mending)] {
        let sample = Sample::named(name).unwrap();
        let answer = sample.answer(&passages(sample.page().body).remove(0).answer.unwrap().unwrap());
        let mark = |edits| {
            compare([&answer, &sample.load(&edited_files(sample, edits))], &Default::default())
                .unwrap()
                .conclusion()
        };
        assert_eq!([mark(&[]), mark(solution)], [Conclusion::Different, Conclusion::Same], "{name}");
    }
}

#[test]
fn the_line_of_lesson_8_has_the_mean_length_of_an_m_m_1_queue() {
    use crate::engine::Event;
    use crate::value::Moment;
    const MILLIS: u64 = 40_000_000;
    for (service, load) in [("service = 500", 0.5), ("service = 700", 0.7)] {
        let edits = [("service = 800", service), (" hall\n", "\n"), ("link : size@line size@hall", "")];
        let Play(mut run) = Play::edited("atomic-models", &edits);
        let (model, mut area, mut last) = (run.model().clone(), 0.0, (0, 0.0));
        let mut observer = |at: Moment, event: Event| {
            if let Event::Message { pin, value } = event
                && model.port_name(pin) == "size"
            {
                area += last.1 * (at.time.millis() - last.0) as f64;
                last = (at.time.millis(), value.number());
            }
        };
        run.run_until(Time::from_millis(MILLIS), &mut observer).unwrap();
        let (mean, theory) = (area / MILLIS as f64, load * load / (1.0 - load));
        assert!((mean / theory - 1.0).abs() < 0.1, "{mean} against {theory}");
    }
    let mut play = Play::of("atomic-models");
    let waiting = play.at(44000).0.atomic(1).variables()[0].number();
    assert!(waiting > 0.0 && play.count(&[1]) == waiting as usize);
    let unclosed =
        faults(Sample::named("atomic-models").unwrap(), &[("internal : { $news := 0; } { t }", "")]);
    assert!(unclosed.contains("incomplete"));
}
