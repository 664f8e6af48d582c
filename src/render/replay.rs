//! The states that a CD++ log passed through, forwards and backwards.

use super::{Field, Survey};
use crate::formats::log_reader::outputs;
use crate::model::{Lattice, Loaded, MAX_VALUES, Space, State, Tiling};
use crate::source::{Diagnostic, FileId, Severity};
use crate::syntax::same_name;
use crate::value::{Column, Time, Value};

#[derive(Clone)]
pub struct Replay {
    pub spaces: Vec<ReplayedSpace>,
    /// In order of time. Each holds the value that its cell does not: the new one until it is applied, then the old.
    swaps: Vec<Swap>,
    /// The time of each instant, and the end of its swaps. The first is at time 0.
    instants: Vec<(Time, usize)>,
    instant: usize,
}

#[derive(Clone)]
pub struct ReplayedSpace {
    pub name: String,
    pub lattice: Lattice,
    /// Whether the model has this space. If not, all that is known of it comes from the log.
    pub is_in_model: bool,
    pub states: Vec<State>,
    /// The names of those that the log mentions; the cell's own value has none.
    pub ports: Vec<String>,
    /// The first port that publishes anything after time 0.
    pub main_port: usize,
    /// By port.
    pub columns: Vec<Column>,
}

#[derive(Clone)]
struct Swap {
    time: Time,
    space: u16,
    port: u16,
    cell: u32,
    value: Value,
}

impl Replay {
    /// Stands at time 0. `known` are the spaces of the model, which add what a log leaves out.
    pub fn read(file: FileId, text: &str, known: &[Space]) -> Result<Self, Box<Diagnostic>> {
        let mut spaces = measure(file, text)?;
        for space in &mut spaces {
            let holds = |model: &Lattice| {
                model.dimensions() == space.lattice.dimensions()
                    && model.size.iter().zip(&space.lattice.size).all(|(model, log)| model >= log)
            };
            let model =
                known.iter().find(|model| same_name(&model.name, &space.name) && holds(&model.lattice));
            let initial = match model {
                Some(model) => {
                    (space.lattice, space.states) = (model.lattice.clone(), model.states.clone());
                    model.initial.clone()
                }
                None => Column::filled(space.lattice.cells(), &Value::Undefined),
            };
            space.is_in_model = model.is_some();
            space.ports.sort_by_key(|port| !port.is_empty());
            space.columns = vec![initial; space.ports.len()];
        }
        let swaps = outputs(file, text).flatten().filter_map(|output| {
            let space = spaces.iter().position(|space| same_name(&space.name, output.space))?;
            let port = spaces[space].ports.iter().position(|port| same_name(port, output.port))? as u16;
            let cell = spaces[space].lattice.index(&output.cell)? as u32;
            Some(Swap { time: output.time, space: space as u16, port, cell, value: output.value })
        });
        let mut swaps: Vec<Swap> = swaps.collect();
        swaps.sort_by_key(|swap| swap.time);
        let mut instants = vec![(Time::ZERO, 0)];
        for (swap, end) in swaps.iter().zip(1..) {
            instants.pop_if(|(time, _)| *time == swap.time);
            instants.push((swap.time, end));
        }
        for (index, space) in spaces.iter_mut().enumerate() {
            let later = swaps[instants[0].1..].iter().filter(|swap| usize::from(swap.space) == index);
            space.main_port = later.map(|swap| usize::from(swap.port)).min().unwrap_or(0);
        }
        let mut replay = Self { spaces, swaps, instants, instant: 0 };
        (0..replay.instants[0].1).for_each(|swap| replay.swap(swap));
        Ok(replay)
    }

    fn swap(&mut self, swap: usize) {
        let Swap { space, port, cell, value, .. } = &mut self.swaps[swap];
        let column = &mut self.spaces[usize::from(*space)].columns[usize::from(*port)];
        let held = column.get(*cell as usize);
        column.set(*cell as usize, &std::mem::replace(value, held));
    }

    /// Of the whole log, so that colours hold from its start to its end.
    pub fn survey(&self, space: usize, port: usize, item: usize) -> Survey {
        let (mut survey, replayed) = (Survey::default(), &self.spaces[space]);
        if replayed.ports[port].is_empty() {
            survey.declare(&replayed.states, item);
        }
        survey.observe(Field { column: &replayed.columns[port], item });
        let swaps = self.swaps[self.instants[0].1..].iter();
        let values = swaps.filter(|swap| [swap.space, swap.port].map(usize::from) == [space, port]);
        values.for_each(|swap| survey.note(swap.value.items().get(item).copied().unwrap_or(f64::NAN)));
        survey
    }

    pub fn instant(&self) -> usize {
        self.instant
    }

    pub fn last_instant(&self) -> usize {
        self.instants.len() - 1
    }

    pub fn time_of(&self, instant: usize) -> Option<Time> {
        self.instants.get(instant).map(|(time, _)| *time)
    }

    pub fn time(&self) -> Time {
        self.instants[self.instant].0
    }

    /// Goes to the end of an instant, or of the last.
    pub fn seek(&mut self, instant: usize) {
        let from = self.instants[self.instant].1;
        self.instant = instant.min(self.last_instant());
        let to = self.instants[self.instant].1;
        (from..to).chain((to..from).rev()).for_each(|swap| self.swap(swap));
    }
}

impl Loaded {
    /// The spaces that loaded, even if the model as a whole did not.
    pub fn spaces(&self) -> &[Space] {
        self.model.as_ref().map_or(&self.salvaged, |model| &model.spaces)
    }
}

/// The smallest spaces that hold every cell in the log, with no values yet.
fn measure(file: FileId, text: &str) -> Result<Vec<ReplayedSpace>, Box<Diagnostic>> {
    const MOST_NAMES: usize = 4096;
    let mut spaces: Vec<ReplayedSpace> = Vec::new();
    for output in outputs(file, text) {
        let output = output?;
        let refuse = |message: String| Err(Diagnostic::error("bad-log", output.span, message).into());
        let at = spaces.iter().position(|space| same_name(&space.name, output.space)).unwrap_or(spaces.len());
        if at == spaces.len() {
            let lattice =
                Lattice { size: vec![1; output.cell.len()], tiling: Tiling::Square, wrapped: false };
            let name = output.space.into();
            spaces.push(ReplayedSpace {
                name,
                lattice,
                is_in_model: false,
                states: vec![],
                ports: vec![],
                main_port: 0,
                columns: vec![],
            });
        }
        let ReplayedSpace { lattice, ports, .. } = &mut spaces[at];
        if lattice.dimensions() != output.cell.len() {
            return refuse(format!("earlier cells of this space have {} coordinates", lattice.dimensions()));
        }
        let is_new_port = !ports.iter().any(|port| same_name(port, output.port));
        if !is_new_port && lattice.index(&output.cell).is_some() {
            continue;
        }
        ports.extend(is_new_port.then(|| output.port.to_string()));
        lattice
            .size
            .iter_mut()
            .zip(output.cell.iter())
            .for_each(|(size, at)| *size = (*size).max(*at as usize + 1));
        if at.max(ports.len()) > MOST_NAMES {
            return refuse(format!("the spaces or the ports pass the limit of {MOST_NAMES}"));
        }
        let values = |space: &ReplayedSpace| {
            space.lattice.size.iter().fold(space.ports.len(), |n, side| n.saturating_mul(*side))
        };
        if spaces.iter().map(values).fold(0, usize::saturating_add) > MAX_VALUES {
            return refuse(format!("cells times ports pass the limit of 2^28 ({MAX_VALUES})"));
        }
    }
    if spaces.is_empty() {
        let error = Diagnostic::new(Severity::Error, "bad-log", None, "the log holds no output of any cell");
        return Err(error
            .hint(
                "such a line reads `Mensaje Y / 00:00:00:100 / life(0,1)(04) / out / 1.00000 para life(02)`",
            )
            .into());
    }
    Ok(spaces)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "Mensaje Y / 00:00:00:200 / a(0,1)(04) / out / 3 para a(02)\n\
                       Mensaje Y / 00:00:00:100 / a(0,1)(04) / out / 1 para a(02)\n\
                       Mensaje Y / 00:00:00:100 / A(0,1)(04) / out / 2 para a(02)\n";

    fn row(replay: &mut Replay, instant: usize) -> String {
        replay.seek(instant);
        replay.spaces[0].columns[0].iter().map(|value| value.to_string()).collect()
    }

    #[test]
    fn a_log_plays_both_ways_in_order_of_time() {
        let mut replay = Replay::read(FileId::MODEL, LOG, &[]).unwrap();
        assert_eq!(
            [0, 1, 9, 1, 0, 2].map(|instant| row(&mut replay, instant)),
            ["??", "?2", "?3", "?2", "??", "?3"]
        );
    }

    #[test]
    fn the_model_gives_the_size_and_the_cells_that_never_spoke() {
        let model = crate::testing::model(
            "[a] dim : (1,3) initialValue : 7 localTransition : r [r] rule : 1 1 { t }",
        );
        assert_eq!(row(&mut Replay::read(FileId::MODEL, LOG, &model.spaces).unwrap(), 1), "727");
    }

    #[test]
    fn a_huge_coordinate_is_refused_before_memory_is_taken() {
        let error = Replay::read(FileId::MODEL, &LOG.replace("(0,1)", "(900000,900000)"), &[]).err().unwrap();
        assert!(error.message.contains("limit"));
    }
}
