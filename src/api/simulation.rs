//! Running a model, and reading its cells and measures.

use super::model::{find, find_for, well_formed};
use super::{Error, Finding, Model};
use crate::engine::{self, Event, Injection, Interest, Observer};
use crate::model::{self, CellId, Channel, ExternalEvent, Network, Side};
use crate::syntax::same_name;
use crate::value::{Moment, Time, Value};

/// What a run depends on besides its model. Start from `Options::default()`, which is what the command line uses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Of every random draw.
    pub seed: u64,
    /// Values for the top model's input ports, each with its time and the port's name.
    pub inputs: Vec<(Time, String, Value)>,
    /// Numbers closer than this are equal.
    pub tolerance: f64,
    /// In place of each space's own; 0 for none.
    pub quantum: Option<f64>,
    /// Classic DEVS: one imminent cell or component at a time.
    pub serial: bool,
    /// Test every rule, and fail where two true ones differ.
    pub check_rules: bool,
    /// The most rounds in one instant.
    pub max_rounds: u32,
    /// The most threads; `None` for all cores. The results are the same.
    pub threads: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        let engine::Options { seed, tolerance, quantum, serial, check_rules, max_rounds, threads, .. } =
            Default::default();
        Self { seed, inputs: vec![], tolerance, quantum, serial, check_rules, max_rounds, threads }
    }
}

/// A value that left an output port of the top model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// When it left.
    pub time: Time,
    /// The port's name.
    pub port: String,
    /// What it carried.
    pub value: Value,
}

/// A cell has published its initial value, or one that differs from its last.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change<'a> {
    /// When it was published.
    pub time: Time,
    /// The name of the cell's space.
    pub space: &'a str,
    /// The cell's coordinates.
    pub cell: &'a [usize],
    /// The name of the neighbour port; empty for the cell's own value.
    pub port: &'a str,
    /// What was published.
    pub value: &'a Value,
}

/// A run of a model. A clone goes on exactly as the original would.
#[derive(Clone)]
pub struct Simulation {
    run: engine::Simulation,
    injections: Vec<Injection>,
}

impl Simulation {
    /// A run with seed 0 and no external events.
    pub fn new(model: &Model) -> Self {
        Self { run: engine::Simulation::new(model.checked.clone(), Default::default()), injections: vec![] }
    }

    /// A run with this seed, fed with values for the top model's input ports at the given times.
    pub fn with_inputs(model: &Model, seed: u64, inputs: &[(Time, &str, Value)]) -> Result<Self, Error> {
        let inputs =
            inputs.iter().map(|(time, port, value)| (*time, port.to_string(), value.clone())).collect();
        Self::with_options(model, &Options { seed, inputs, ..Options::default() })
    }

    /// A run with these options.
    pub fn with_options(model: &Model, options: &Options) -> Result<Self, Error> {
        let &Options { seed, ref inputs, tolerance, quantum, serial, check_rules, max_rounds, threads } =
            options;
        if ![tolerance, quantum.unwrap_or(0.0)].iter().all(|number| (0.0..f64::INFINITY).contains(number)) {
            return Err(Error::misuse(
                "the tolerance and the quantum must be numbers that are not negative".into(),
            ));
        }
        let root = model.checked.network.root();
        let event = |(time, name, value): &(Time, String, Value)| {
            let port = root.inputs.iter().position(|port| same_name(port, name));
            let port =
                port.ok_or_else(|| Error::misuse(format!("[{}] has no input port `{name}`", root.name)))?;
            Ok(ExternalEvent { time: *time, port, value: well_formed(value) })
        };
        let mut events = inputs.iter().map(event).collect::<Result<Vec<_>, Error>>()?;
        events.sort_by_key(|event| event.time);
        let (events, threads) = (events.into(), threads.map(|threads| threads.clamp(1, 1024)));
        let options = engine::Options {
            seed,
            tolerance,
            quantum,
            serial,
            check_rules,
            max_rounds,
            threads,
            events,
            ..Default::default()
        };
        Ok(Self { run: engine::Simulation::new(model.checked.clone(), options), injections: vec![] })
    }

    /// The time of the last instant that ran.
    pub fn time(&self) -> Time {
        self.run.time()
    }

    /// The time of the next instant; `None` if nothing is scheduled, or a `stop` has ended the run.
    pub fn next_time(&self) -> Option<Time> {
        self.run.next_moment().map(|moment| moment.time)
    }

    /// Whether one of the model's `stop` conditions has ended the run.
    pub fn has_stopped(&self) -> bool {
        self.run.stopped_by().is_some()
    }

    /// Runs every instant up to and including `time`, and returns what the top model emitted.
    pub fn run_until(&mut self, time: Time) -> Result<Vec<Output>, Error> {
        self.run(time, None)
    }

    /// As [`run_until`](Self::run_until), and calls `on_change` with each change, in order of time.
    pub fn watch_until(
        &mut self,
        time: Time,
        mut on_change: impl FnMut(Change<'_>),
    ) -> Result<Vec<Output>, Error> {
        self.run(time, Some(&mut on_change))
    }

    fn run(
        &mut self,
        time: Time,
        on_change: Option<&mut dyn FnMut(Change<'_>)>,
    ) -> Result<Vec<Output>, Error> {
        let model = self.run.model().clone();
        let mut collector = Collector { model: &model, outputs: vec![], on_change, cell: vec![] };
        match self.run.run_until(time, &mut collector) {
            Ok(()) => Ok(collector.outputs),
            Err(error) => Err(Error::of(&[error.diagnostic(&model)], &model.sources)),
        }
    }

    /// The published value of a cell; `None` if there is no such space or cell.
    pub fn value(&self, space: &str, cell: &[usize]) -> Option<Value> {
        self.port_value(space, cell, "")
    }

    /// The published value of one of a cell's `neighborPorts`.
    pub fn port_value(&self, space: &str, cell: &[usize], port: &str) -> Option<Value> {
        let (index, _) = find(self.run.model(), space, "")?;
        let space = &self.run.model().spaces[index];
        let cell: Vec<i32> = cell.iter().map(|at| i32::try_from(*at).ok()).collect::<Option<_>>()?;
        let port = space.ports.iter().position(|known| same_name(known, port))?;
        Some(self.run.published(index, port).get(space.lattice.index(&cell)?))
    }

    /// What every cell of a space holds, with `what` and the order as in [`Model::with_values`].
    pub fn values(&self, space: &str, what: &str) -> Option<Vec<Value>> {
        let (space, channel) = find(self.run.model(), space, what)?;
        Some(self.run.column(space, channel).iter().collect())
    }

    /// Gives every cell of a space a value at the end of the instant `time`, which must not have run yet.
    ///
    /// It is as if the cells' rules had given those results with no delay. So `what` can be a port, but no variable.
    pub fn set_values(&mut self, time: Time, space: &str, what: &str, values: &[Value]) -> Result<(), Error> {
        let (space, Channel::Port(port)) = find_for(self.run.model(), space, what, values)? else {
            return Err(Error::misuse("only rules can set a variable during a run".into()));
        };
        if self.run.now().is_some_and(|now| now.time >= time) {
            return Err(Error::misuse(format!("the instant {time} has run already")));
        }
        self.injections.retain(|injection| injection.time >= self.run.time());
        let injection = |(index, value)| Injection {
            time,
            cell: CellId { space, index },
            port,
            value,
            delay: Time::ZERO,
        };
        self.injections.extend(values.iter().map(well_formed).enumerate().map(injection));
        self.run.set_injections(self.injections.clone());
        Ok(())
    }

    /// The present value of a measure; `None` if there is none of that name.
    pub fn measure(&self, name: &str) -> Option<Value> {
        use crate::measure::Gauge;
        let measure = self.run.model().measures.iter().find(|known| same_name(&known.name, name))?;
        Some(self.run.with_meter(|meter, scene| meter.value(scene, &measure.formula)).into())
    }

    /// The warnings of the run so far, each given once.
    pub fn warnings(&self) -> Vec<Finding> {
        Finding::all(self.run.notices(), &self.run.model().sources)
    }
}

struct Collector<'a, 'f> {
    model: &'a model::Model,
    outputs: Vec<Output>,
    on_change: Option<&'f mut dyn FnMut(Change<'_>)>,
    cell: Vec<usize>,
}

impl Observer for Collector<'_, '_> {
    fn interest(&self) -> Interest {
        if self.on_change.is_some() { Interest::Outputs } else { Interest::messages() }
    }

    fn event(&mut self, Moment { time, .. }: Moment, event: Event<'_>) {
        match (event, &mut self.on_change) {
            (Event::Message { pin, value }, _)
                if (pin.component, pin.side, pin.cell) == (Network::ROOT, Side::Output, None) =>
            {
                self.outputs.push(Output {
                    time,
                    port: self.model.port_name(pin).into(),
                    value: value.clone(),
                });
            }
            (Event::Published { cell, port, value, is_change: true }, Some(on_change)) => {
                let space = &self.model.spaces[cell.space];
                self.cell.clear();
                self.cell.extend(space.lattice.coordinates(cell.index).iter().map(|at| *at as usize));
                on_change(Change {
                    time,
                    space: &space.name,
                    cell: &self.cell,
                    port: &space.ports[port],
                    value,
                });
            }
            _ => {}
        }
    }
}
