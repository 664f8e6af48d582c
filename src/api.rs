//! The library's interface: a few thin types, so that everything behind them is free to change.

use std::path::Path;
use std::sync::Arc;

use crate::atomic::AtomicKinds;
use crate::engine::{self, Event, Interest, Observer, Options};
use crate::model::{self, ExternalEvent, Network, Side};
use crate::source::{Buffers, Disk, Files, render, render_all};
use crate::syntax::{on_a_deep_stack, same_name};
use crate::value::{Moment, Time, Value};

/// Why a model could not be loaded or run. It prints as the command line would, with file, line and cause.
#[derive(Clone)]
pub struct Error(String);

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// A model that has been checked and can run. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Model(Arc<model::Model>);

impl Model {
    /// Reads a `.ma` file and the files that it names.
    pub fn load(path: impl AsRef<Path>, kinds: &AtomicKinds) -> Result<Self, Error> {
        Self::read(&Disk, path.as_ref(), kinds)
    }

    /// Reads the text of a model that names no other files.
    pub fn parse(text: &str, kinds: &AtomicKinds) -> Result<Self, Error> {
        let text = crate::source::decode(text.as_bytes()).0;
        Self::read(&Buffers::default().with("model.ma", text), Path::new("model.ma"), kinds)
    }

    fn read(files: &dyn Files, path: &Path, kinds: &AtomicKinds) -> Result<Self, Error> {
        let loaded = on_a_deep_stack(|| model::load(files, path, kinds));
        loaded.model.map(Self).ok_or_else(|| Error(render_all(&loaded.diagnostics, &loaded.sources, false)))
    }

    /// The number of cells along each axis of the cell space with this name.
    pub fn size(&self, space: &str) -> Option<&[usize]> {
        self.0.spaces.iter().find(|known| same_name(&known.name, space)).map(|space| &space.lattice.size[..])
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

/// A run of a model. A clone goes on exactly as the original would.
#[derive(Clone)]
pub struct Simulation(engine::Simulation);

impl Simulation {
    /// A run with seed 0 and no external events.
    pub fn new(model: &Model) -> Self {
        Self(engine::Simulation::new(model.0.clone(), Options::default()))
    }

    /// A run with this seed, fed with values for the top model's input ports at the given times.
    pub fn with_inputs(model: &Model, seed: u64, inputs: &[(Time, &str, Value)]) -> Result<Self, Error> {
        let root = model.0.network.root();
        let event = |(time, name, value): &(Time, &str, Value)| match root
            .inputs
            .iter()
            .position(|port| same_name(port, name))
        {
            Some(port) => Ok(ExternalEvent { time: *time, port, value: Value::tuple(value.items().into()) }),
            None => Err(Error(format!("[{}] has no input port `{name}`", root.name))),
        };
        let mut events = inputs.iter().map(event).collect::<Result<Vec<_>, _>>()?;
        events.sort_by_key(|event| event.time);
        Ok(Self(engine::Simulation::new(
            model.0.clone(),
            Options { seed, events: events.into(), ..Options::default() },
        )))
    }

    /// The time of the last instant that ran.
    pub fn time(&self) -> Time {
        self.0.time()
    }

    /// The time of the next instant; `None` if nothing is scheduled.
    pub fn next_time(&self) -> Option<Time> {
        self.0.next_moment().map(|moment| moment.time)
    }

    /// Runs every instant up to and including `time`, and returns what the top model emitted.
    pub fn run_until(&mut self, time: Time) -> Result<Vec<Output>, Error> {
        let model = self.0.model().clone();
        let mut collector = Collector { model: &model, outputs: vec![] };
        match self.0.run_until(time, &mut collector) {
            Ok(()) => Ok(collector.outputs),
            Err(error) => Err(Error(render(&error.diagnostic(&model), &model.sources, false))),
        }
    }

    /// The published value of a cell; `None` if there is no such space or cell.
    pub fn value(&self, space: &str, cell: &[usize]) -> Option<Value> {
        self.port_value(space, cell, "")
    }

    /// The published value of one of a cell's `neighborPorts`.
    pub fn port_value(&self, space: &str, cell: &[usize], port: &str) -> Option<Value> {
        let (index, space) =
            self.0.model().spaces.iter().enumerate().find(|(_, known)| same_name(&known.name, space))?;
        let cell: Vec<i32> = cell.iter().map(|at| i32::try_from(*at).ok()).collect::<Option<_>>()?;
        let port = space.ports.iter().position(|known| same_name(known, port))?;
        Some(self.0.published(index, port).get(space.lattice.index(&cell)?))
    }
}

struct Collector<'a> {
    model: &'a model::Model,
    outputs: Vec<Output>,
}

impl Observer for Collector<'_> {
    fn interest(&self) -> Interest {
        Interest::messages()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        if let Event::Message { pin, value } = event
            && (pin.component, pin.side, pin.cell) == (Network::ROOT, Side::Output, None)
        {
            self.outputs.push(Output {
                time: at.time,
                port: self.model.port_name(pin).into(),
                value: value.clone(),
            });
        }
    }
}
