//! Writes the CSV, the log and the output events while a run goes on.

use std::borrow::Cow;
use std::io::Write;

use crate::cli::Failure;
use crate::cli::output::OutputFile;
use crate::engine::{Event, Interest, Observer};
use crate::formats::changes::ChangeWriter;
use crate::formats::log::{NumberFormat, Party, write_output};
use crate::formats::spreadsheet_text;
use crate::model::{CellId, CellName, ComponentKind, Model, Network, Pin, Side};
use crate::source::printable;
use crate::value::{Moment, Time, Value};

pub struct Recorder<'a> {
    model: &'a Model,
    numbers: NumberFormat,
    csv: Option<ChangeWriter<OutputFile>>,
    log: Option<Log<'a>>,
    events: Option<OutputFile>,
    /// The first write that failed. An observer cannot return it.
    failure: Option<Failure>,
}

/// The outputs that were asked for.
pub struct Outputs {
    pub csv: Option<OutputFile>,
    pub log: Option<OutputFile>,
    pub events: Option<OutputFile>,
}

impl<'a> Recorder<'a> {
    pub fn new(model: &'a Model, numbers: NumberFormat, outputs: Outputs) -> Result<Self, Failure> {
        let csv = outputs.csv.map(ChangeWriter::new).transpose();
        Ok(Self {
            model,
            numbers,
            csv: csv.map_err(|error| Failure::Message(format!("cannot begin the CSV: {error}")))?,
            log: outputs.log.map(|file| Log::new(model, numbers, file)),
            events: outputs.events,
            failure: None,
        })
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// For each output, whether its reader has gone away.
    pub fn are_closed(&self) -> impl Iterator<Item = bool> {
        self.files().map(OutputFile::is_closed)
    }

    fn files(&self) -> impl Iterator<Item = &OutputFile> {
        let csv = self.csv.as_ref().map(ChangeWriter::get_ref);
        let log = self.log.as_ref().map(|log| &log.file);
        [csv, log, self.events.as_ref()].into_iter().flatten()
    }

    /// Writes out what is still in buffers, so that a full disk is known before any file is replaced.
    pub fn flush(&mut self) -> Result<(), Failure> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        if let Some(csv) = &mut self.csv {
            csv.flush().map_err(|error| csv.get_ref().failure(&error))?;
        }
        let log = self.log.as_mut().map(|log| &mut log.file);
        for file in [log, self.events.as_mut()].into_iter().flatten() {
            file.flush().map_err(|error| file.failure(&error))?;
        }
        Ok(())
    }

    /// Puts the files in place, after [`flush`](Self::flush).
    pub fn finish(self) -> Result<(), Failure> {
        let csv = self.csv.map(ChangeWriter::into_inner).transpose();
        let csv = csv.map_err(|error| Failure::Message(format!("cannot end the CSV: {error}")))?;
        for file in [csv, self.log.map(|log| log.file), self.events].into_iter().flatten() {
            file.finish()?;
        }
        Ok(())
    }

    fn published(
        &mut self,
        time: Time,
        cell: CellId,
        port: usize,
        value: &Value,
        is_change: bool,
    ) -> Result<(), Failure> {
        let space = &self.model.spaces[cell.space];
        if is_change && let Some(csv) = &mut self.csv {
            let space_name = name_for(csv.get_ref(), &space.name);
            let port_name = name_for(csv.get_ref(), &space.ports[port]);
            let name = match space.lattice.name(cell.index) {
                CellName::Id(id) => {
                    CellName::Id(spreadsheet_text(&name_for(csv.get_ref(), &id)).into_owned().into())
                }
                position => position,
            };
            csv.write(time, &space_name, &name, &port_name, value)
                .map_err(|error| csv.get_ref().failure(&error))?;
        }
        let Some(log) = &mut self.log else { return Ok(()) };
        match port {
            0 => log.cell_output(time, cell, "out", value),
            _ => log.cell_output(time, cell, &format!("out_{}", space.ports[port]), value),
        }
    }

    fn emitted(&mut self, time: Time, pin: Pin, value: &Value) -> Result<(), Failure> {
        let port = self.model.port_name(pin);
        let leaves_the_model = pin.component == Network::ROOT && pin.cell.is_none();
        if leaves_the_model && let Some(events) = &mut self.events {
            let port = name_for(events, port);
            writeln!(events, "{time} {port} {}", self.numbers.show(value))
                .map_err(|error| events.failure(&error))?;
        }
        let Some(log) = &mut self.log else { return Ok(()) };
        match (pin.cell, self.model.network.components[pin.component].kind) {
            (Some(index), ComponentKind::Space(space)) => {
                // A port that carries one of the cell's values was logged when that value was published.
                if self.model.spaces[space].carried[pin.port].is_some() {
                    return Ok(());
                }
                log.cell_output(time, CellId { space, index }, port, value)
            }
            _ => log.component_output(time, pin.component, port, value),
        }
    }
}

impl Observer for Recorder<'_> {
    fn interest(&self) -> Interest {
        if self.csv.is_some() || self.log.is_some() {
            Interest::Outputs
        } else if self.events.is_some() {
            Interest::messages()
        } else {
            Interest::Nothing
        }
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        if self.has_failed() {
            return;
        }
        let written = match event {
            Event::Published { cell, port, value, is_change } => {
                self.published(at.time, cell, port, value, is_change)
            }
            Event::Message { pin, value } if pin.side == Side::Output => self.emitted(at.time, pin, value),
            _ => Ok(()),
        };
        self.failure = written.err();
    }
}

/// A log numbers its senders: 0 is the root coordinator, then come the components, then all their cells.
struct Log<'a> {
    model: &'a Model,
    numbers: NumberFormat,
    file: OutputFile,
    /// By component.
    names: Vec<Cow<'a, str>>,
    /// By space: the number of its first cell.
    first_cells: Vec<usize>,
}

impl<'a> Log<'a> {
    fn new(model: &'a Model, numbers: NumberFormat, file: OutputFile) -> Self {
        let components = &model.network.components;
        let names = components.iter().map(|component| name_for(&file, &component.name)).collect();
        let mut first_cells = Vec::new();
        let mut next = components.len() + 1;
        for space in &model.spaces {
            first_cells.push(next);
            next += space.lattice.cells();
        }
        Self { model, numbers, file, names, first_cells }
    }

    /// A cell sends to its space.
    fn cell_output(&mut self, time: Time, cell: CellId, port: &str, value: &Value) -> Result<(), Failure> {
        let space = &self.model.spaces[cell.space];
        let to = party(&self.names, space.component);
        let position = match space.lattice.safe_name(cell.index) {
            CellName::Id(id) => CellName::Id(format!("({id})").into()),
            position => position,
        };
        let number = self.first_cells[cell.space] + cell.index;
        let from = Party { name: to.name, cell: Some(&position), number };
        let port = name_for(&self.file, port);
        write_output(&mut self.file, time, &from, &port, &self.numbers.show(value), &to)
            .map_err(|error| self.file.failure(&error))
    }

    /// A component sends to the coupled model that holds it.
    fn component_output(
        &mut self,
        time: Time,
        component: usize,
        port: &str,
        value: &Value,
    ) -> Result<(), Failure> {
        let from = party(&self.names, component);
        let to = match self.model.network.components[component].parent {
            Some(parent) => party(&self.names, parent),
            None => Party { name: "Root", cell: None, number: 0 },
        };
        let port = name_for(&self.file, port);
        write_output(&mut self.file, time, &from, &port, &self.numbers.show(value), &to)
            .map_err(|error| self.file.failure(&error))
    }
}

fn party<'a>(names: &'a [Cow<str>], component: usize) -> Party<'a> {
    Party { name: &names[component], cell: None, number: component + 1 }
}

/// A file gets a name as the model has it. A stream may end on a terminal, so it gets no control characters.
fn name_for<'a>(file: &OutputFile, name: &'a str) -> Cow<'a, str> {
    if file.is_stream() { printable(name) } else { name.into() }
}
