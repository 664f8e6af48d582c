//! Adds an atomic model, `Thermostat`, and couples it to a rod that loses heat at its far end.
//!
//! `cargo run --example thermostat` prints each time that the heater is switched.

use celldevs::{Atomic, AtomicKinds, Context, Error, Message, Model, Settings, Simulation, Time};

const MODEL: &str = "
[top]
components : rod control@Thermostat
out : heater
link : probe@rod temperature@control
link : heat@control heater@rod heater

[control]
low : 20
high : 24

[rod]
dim : (6)
borderValue : 0
neighbors : (-1) (0) (1)
localTransition : conduct
zone : hold { (0) }
in : heater
out : probe
link : heater in@rod(0)
link : out@rod(3) probe

[conduct]
rule : { (cell(-1) + cell(0) + cell(1)) / 3 } 1000 { t }

[hold]
rule : { cell(0) } 0 { t }
";

#[derive(Clone)]
struct Thermostat {
    low: f64,
    high: f64,
    is_heating: bool,
    must_announce: bool,
}

impl Thermostat {
    fn new(settings: &mut Settings) -> Self {
        let (low, high) =
            (settings.require("low").unwrap_or(0.0), settings.require("high").unwrap_or(f64::MAX));
        if low >= high {
            settings.refuse("high", "`high` must be above `low`");
        }
        Self { low, high, is_heating: false, must_announce: false }
    }
}

impl Atomic for Thermostat {
    fn inputs(&self) -> &[&str] {
        &["temperature"]
    }

    fn outputs(&self) -> &[&str] {
        &["heat"]
    }

    fn time_advance(&self) -> Option<Time> {
        self.must_announce.then_some(Time::ZERO)
    }

    fn output(&self) -> Vec<Message> {
        vec![(0, if self.is_heating { 100.0 } else { 0.0 }.into())]
    }

    fn internal(&mut self, _: &mut Context) {
        self.must_announce = false;
    }

    fn external(&mut self, _: &mut Context, _: Time, bag: &[Message]) {
        for (_, temperature) in bag {
            let should_heat = temperature.number() < if self.is_heating { self.high } else { self.low };
            self.must_announce |= should_heat != self.is_heating;
            self.is_heating = should_heat;
        }
    }
}

fn switches() -> Result<Vec<celldevs::Output>, Error> {
    // `celldevs::main(kinds)` would give the whole command line and the studio, with this kind in them.
    let kinds = AtomicKinds::default().with("Thermostat", Thermostat::new);
    Simulation::new(&Model::parse(MODEL, &kinds)?).run_until(Time::from_millis(60_000))
}

fn main() -> Result<(), Error> {
    switches()?.iter().for_each(|output| println!("{} {} {}", output.time, output.port, output.value));
    Ok(())
}

#[test]
fn the_heater_goes_on_and_off_in_turn() {
    let heats: Vec<f64> = switches().unwrap().iter().map(|output| output.value.number()).collect();
    assert_eq!(heats[..4], [100.0, 0.0, 100.0, 0.0]);
}
