mod assertions;
mod atomics;
mod collisions;
mod coupling;
mod delays;
mod errors;
mod graphs;

use super::{Event, Options, Simulation};
use crate::testing;
use crate::value::{Moment, Time};

fn start(text: &str, events: &str, options: Options) -> Simulation {
    testing::simulation(testing::model(text), events, options)
}

/// Lines `time port value`, with the time in milliseconds, as the lines of an `.ev` file.
fn events(port: &str, values: &[(u64, &str)]) -> String {
    values.iter().map(|(time, value)| format!("{} {port} {value}\n", Time::from_millis(*time))).collect()
}

/// Each change after the initial values and each output of the top model, as `time what=value`, in order.
fn story(mut run: Simulation, until: u64) -> Vec<String> {
    let (model, mut story) = (run.model().clone(), Vec::new());
    let mut observer = |at: Moment, event: Event| match event {
        Event::Published { cell, value, is_change: true, .. } if at != Moment::default() => {
            story.push(format!("{} {}={value}", at.time.millis(), model.cell_name(cell)));
        }
        Event::Message { pin, value }
            if (pin.component, pin.side, pin.cell) == (0, crate::model::Side::Output, None) =>
        {
            story.push(format!("{} {}={value}", at.time.millis(), model.port_name(pin)));
        }
        _ => {}
    };
    run.run_until(Time::from_millis(until), &mut observer).unwrap();
    story
}

fn row(run: &Simulation) -> String {
    run.published(0, 0).iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}
