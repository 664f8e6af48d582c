use super::Experiments;
use crate::experiment::Reading;
use crate::experiment::saved::{Experiment, Saved, Variation};
use crate::studio::testing::Driver;
use crate::studio::workspace::experiments::{self, Command};

const WALK: &str = "[walk]\ndim : (1,3)\nneighbors : (0,0)\nlocalTransition : walk
parameter : gain = 1 in 0..4 step 0.5\nparameter : bias = 0\nmeasure : total = sum(0,0)
rule : { (0,0) + bias + gain * random } 100 { t }\n";

fn set_up(vary: &[(&str, &str)], seeds: u64, until: &str) -> Driver {
    let mut driver = Driver::with_model(WALK);
    driver.click("Experiment…");
    let vary = vary
        .iter()
        .map(|(name, values)| Variation { parameter: name.to_string(), values: values.to_string() })
        .collect();
    driver.apply(Command::Edit(Experiment {
        name: "walk".into(),
        vary,
        seeds,
        until: until.into(),
        every: String::new(),
    }));
    driver
}

#[test]
fn a_click_on_a_dot_opens_that_very_run() {
    let mut driver = set_up(&[("gain", "1..3")], 4, "500ms");
    driver.click("Run the experiment");
    let places = &driver.pane::<Experiments>().view.places;
    let &(place, spot) =
        places.iter().find(|(_, spot)| spot.run == 8 && matches!(spot.reading, Reading::OneRun(_))).unwrap();
    driver.harness.hover_at(place);
    driver.settle();
    driver.click_at(place);
    let run = driver.run();
    assert_eq!((run.clock.millis(), run.simulation.options().seed, run.measures[0]), (500, 2, spot.at[1]));
    assert!(driver.shows("Trying gain = 3") && driver.text() == WALK && !driver.shows("has changed"));
    driver.click("Write it into the model");
    assert_eq!(driver.text(), WALK.replace("gain = 1", "gain = 3"));
}

#[test]
fn two_parameters_give_a_heat_map_and_the_experiment_is_saved_with_the_model() {
    let mut driver = set_up(&[("gain", "0,1"), ("bias", "10,20,30")], 1, "100ms");
    driver.click("Run the experiment");
    let means = driver.pane::<Experiments>().view.places.iter().filter_map(|(_, spot)| match spot.reading {
        Reading::Mean(moments) if spot.at[0] == 0.0 => Some(moments.mean()),
        _ => None,
    });
    assert_eq!(means.collect::<Vec<_>>(), [30.0, 60.0, 90.0]);
    let texts = driver.exported_svg("Export the experiment as a figure…");
    assert!(["gain", "bias", "total"].iter().all(|text| texts.contains(&text.to_string())), "{texts:?}");

    driver.act("Save");
    let experiment = experiments::chosen(driver.workspace());
    assert_eq!(Saved::beside(&driver.path("model.ma")).unwrap().experiment("walk"), Ok(&experiment));
    let mut driver = driver.restart(Some("model.ma"));
    assert_eq!(experiments::chosen(driver.workspace()), experiment);
    driver.apply(experiments::removal(driver.workspace()).unwrap());
    driver.act("Undo removing an experiment");
    assert_eq!(driver.workspace().experiments.saved, [experiment]);
}

#[test]
fn a_slip_is_named_and_an_endless_experiment_can_be_cancelled() {
    assert!(set_up(&[("gain", "0..1e9")], 1, "1s").shows("over the limit of ten million runs"));
    assert!(set_up(&[("gian", "1")], 1, "1s").shows("did you mean"));
    let mut driver = set_up(&[], 1000, "9999h");
    driver.studio_mut().apply(Command::Start);
    driver.wait_until(experiments::is_busy);
    driver.click("Cancel");
    assert!(driver.shows("Cancelled after 0 of 1,000 runs"));
}
