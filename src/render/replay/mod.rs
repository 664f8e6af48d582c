//! The states that a log of CD++ or of Cadmium passed through, forwards and backwards.

mod found;

use self::found::Found;
use super::{Field, Survey};
use crate::formats::cadmium_log::{self, Entry};
use crate::formats::log_index::{self, LogParts};
use crate::formats::log_reader::{Output, outputs};
use crate::model::{Lattice, Loaded, Space, State};
use crate::source::{Diagnostic, FileId, Files, Severity, Sources};
use crate::value::{Column, Time, Value};

#[derive(Clone)]
pub struct Replay {
    pub spaces: Vec<ReplayedSpace>,
    /// If the log is an index: a warning about the files that it lists in vain.
    pub missing_parts: Option<Diagnostic>,
    /// In order of time.
    swaps: Vec<Swap>,
    /// The first is at time 0.
    instants: Vec<Instant>,
    instant: usize,
}

#[derive(Clone, Copy)]
struct Instant {
    time: Time,
    /// How many swaps have been made when it is over.
    end: usize,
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

/// An output of the log. It holds the value that its cell does not: the new one until it is applied, then the old.
/// So the same exchange steps forwards and backwards.
#[derive(Clone)]
struct Swap {
    time: Time,
    space: u16,
    port: u16,
    cell: u32,
    value: Value,
}

impl Replay {
    /// Reads the log `file`, and its parts if it is an index. The replay stands at the end of time 0.
    ///
    /// `known` are the spaces of the model, which add what a log leaves out.
    pub fn open(
        files: &dyn Files,
        file: FileId,
        sources: &mut Sources,
        known: &[Space],
    ) -> Result<Self, Box<Diagnostic>> {
        let LogParts { files: parts, missing } = log_index::follow(files, file, sources)?;
        let text = &sources.file(file).text;
        let cadmium = cadmium_log::separator(text);
        let all_outputs = || -> Box<dyn Iterator<Item = _>> {
            match cadmium {
                Some(separator) => Box::new(
                    cadmium_log::entries(file, text, separator)
                        .flat_map(|entry| outputs_of(entry, known.first())),
                ),
                None => Box::new(parts.iter().flat_map(|part| outputs(*part, &sources.file(*part).text))),
            }
        };

        let mut found = Found::new(known, cadmium.is_some());
        for output in all_outputs() {
            let output = output?;
            found.make_room(&output).map_err(|cause| Diagnostic::error("bad-log", output.span, cause))?;
        }
        let spaces = found.spaces();
        if spaces.is_empty() {
            return Err(no_outputs(missing).into());
        }
        let mut swaps: Vec<Swap> =
            all_outputs().flatten().filter_map(|output| found.swap_of(output, &spaces)).collect();
        swaps.sort_by_key(|swap| swap.time);

        let mut instants = vec![Instant { time: Time::ZERO, end: 0 }];
        for (swap, end) in swaps.iter().zip(1..) {
            instants.pop_if(|last| last.time == swap.time);
            instants.push(Instant { time: swap.time, end });
        }
        let mut replay = Self { spaces, missing_parts: missing, swaps, instants, instant: 0 };
        for swap in 0..replay.instants[0].end {
            replay.swap(swap);
        }
        replay.find_main_ports(cadmium.is_some());
        Ok(replay)
    }

    /// Cadmium publishes a whole state at once, so there only a port that `must_change` counts.
    fn find_main_ports(&mut self, must_change: bool) {
        let mut busy_ports = vec![None; self.spaces.len()];
        for swap in &self.swaps[self.instants[0].end..] {
            let at_first = || {
                self.spaces[usize::from(swap.space)].columns[usize::from(swap.port)].get(swap.cell as usize)
            };
            if !must_change || swap.value != at_first() {
                let first = busy_ports[usize::from(swap.space)].get_or_insert(swap.port);
                *first = swap.port.min(*first);
            }
        }
        for (space, port) in self.spaces.iter_mut().zip(busy_ports) {
            space.main_port = port.map_or(0, usize::from);
        }
    }

    /// Goes back to time 0, and from then on stops only where this port of this space has an output.
    pub fn keep_instants_of(&mut self, space: usize, port: usize) {
        self.seek(0);
        let mut kept = vec![self.instants[0]];
        for pair in self.instants.windows(2) {
            if self.swaps[pair[0].end..pair[1].end].iter().any(|swap| swap.is_of(space, port)) {
                kept.push(pair[1]);
            }
        }
        self.instants = kept;
    }

    fn swap(&mut self, swap: usize) {
        let Swap { space, port, cell, value, .. } = &mut self.swaps[swap];
        let column = &mut self.spaces[usize::from(*space)].columns[usize::from(*port)];
        let held = column.get(*cell as usize);
        column.set(*cell as usize, &std::mem::replace(value, held));
    }

    /// Of the whole log, so that colours hold from its start to its end.
    pub fn survey(&self, space: usize, port: usize, item: usize) -> Survey {
        let mut survey = Survey::default();
        let replayed = &self.spaces[space];
        if replayed.ports[port].is_empty() {
            survey.declare(&replayed.states, item);
        }
        survey.observe(Field { column: &replayed.columns[port], item });
        for swap in &self.swaps[self.instants[0].end..] {
            if swap.is_of(space, port) {
                survey.note(swap.value.items().get(item).copied().unwrap_or(f64::NAN));
            }
        }
        survey
    }

    pub fn instant(&self) -> usize {
        self.instant
    }

    pub fn last_instant(&self) -> usize {
        self.instants.len() - 1
    }

    pub fn time_of(&self, instant: usize) -> Option<Time> {
        self.instants.get(instant).map(|instant| instant.time)
    }

    pub fn time(&self) -> Time {
        self.instants[self.instant].time
    }

    /// Goes to the end of an instant, or of the last.
    pub fn seek(&mut self, instant: usize) {
        let from = self.instants[self.instant].end;
        self.instant = instant.min(self.last_instant());
        let to = self.instants[self.instant].end;
        // One of the two ranges is empty.
        for swap in (from..to).chain((to..from).rev()) {
            self.swap(swap);
        }
    }
}

impl Swap {
    fn is_of(&self, space: usize, port: usize) -> bool {
        usize::from(self.space) == space && usize::from(self.port) == port
    }
}

impl Loaded {
    /// The spaces that loaded, even if the model as a whole did not.
    pub fn spaces(&self) -> &[Space] {
        self.model.as_ref().map_or(&self.salvaged, |model| &model.spaces)
    }
}

/// A state of Cadmium's fills the ports of the model's first space if it has as many numbers, and else the value.
fn outputs_of<'a>(
    entry: Result<Entry<'a>, Diagnostic>,
    model: Option<&'a Space>,
) -> Vec<Result<Output<'a>, Diagnostic>> {
    let Entry { time, cell, numbers, span } = match entry {
        Ok(entry) => entry,
        Err(error) => return vec![Err(error)],
    };
    let space = model.map_or("cells", |model| &model.name);
    let output = |port, value| Output { time, space, cell, port, value, span };
    match model {
        Some(model) if model.ports.len() == numbers.len() + 1 => model.ports[1..]
            .iter()
            .zip(numbers)
            .map(|(port, number)| output(port, number.into()))
            .map(Ok)
            .collect(),
        _ if numbers.len() == 1 => vec![Ok(output("", numbers[0].into()))],
        _ => vec![Ok(output("", Value::tuple(numbers)))],
    }
}

/// The error for a log with nothing to replay. If parts of it are missing, that is the cause.
fn no_outputs(missing_parts: Option<Diagnostic>) -> Diagnostic {
    match missing_parts {
        Some(warning) => Diagnostic { severity: Severity::Error, ..warning },
        None => Diagnostic::new(Severity::Error, "bad-log", None, "the log holds no output of any cell")
            .hint(
                "such a line reads `Mensaje Y / 00:00:00:100 / life(0,1)(04) / out / 1.00000 para life(02)`",
            ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "Mensaje Y / 00:00:00:200 / a(0,1)(04) / out / 3 para a(02)\n\
                       Mensaje Y / 00:00:00:100 / a(0,1)(04) / out / 1 para a(02)\n\
                       Mensaje Y / 00:00:00:100 / A(0,1)(04) / out / 2 para a(02)\n";

    fn read(text: &str, known: &[Space]) -> Result<Replay, Box<Diagnostic>> {
        let mut sources = Sources::default();
        let file = sources.add("a.log", text.into());
        Replay::open(&crate::source::Buffers::default(), file, &mut sources, known)
    }

    fn row(replay: &mut Replay, instant: usize) -> String {
        replay.seek(instant);
        replay.spaces[0].columns[0].iter().map(|value| value.to_string()).collect()
    }

    #[test]
    fn a_log_plays_both_ways_in_order_of_time() {
        let mut replay = read(LOG, &[]).unwrap();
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
        assert_eq!(row(&mut read(LOG, &model.spaces).unwrap(), 1), "727");
    }

    const CADMIUM: &str = "time;model_id;model_name;port_name;data\n\
        0;1;(-1,5);outputNeighborhood;<100,1>\n0;2;(-1,6);outputNeighborhood;<100,0>\n\
        1;2;(-1,6);;<100,7>\n2;2;(-1,6);outputNeighborhood;<100,7>\n";

    #[test]
    fn a_grid_of_cadmium_starts_at_its_origin_and_fills_the_ports_of_a_model() {
        let mut alone = read(CADMIUM, &[]).unwrap();
        assert_eq!(row(&mut alone, 1), "[100,1][100,7]");
        assert_eq!((alone.time().millis(), &alone.spaces[0].lattice.size[..]), (2000, &[1, 2][..]));

        let model = crate::testing::model(
            "[a] dim : (1,2) neighborPorts : p i localTransition : r [r] rule : 1 1 { t }",
        );
        let space = &read(CADMIUM, &model.spaces).unwrap().spaces[0];
        assert_eq!((&*space.ports[space.main_port], space.columns[1].number(0)), ("i", 1.0));
    }

    #[test]
    fn cells_with_ids_replay_with_their_model_or_without() {
        let text = "[a] cells : c.csv localTransition : r [r] rule : 1 1 { t }";
        let model = crate::testing::sound(crate::testing::load_with(text, &[("c.csv", "id\nHull\n7\n")]));
        let ours = "Mensaje Y / 00:00:00:100 / a(7)(04) / out / 3 para a(02)\n";
        assert_eq!(row(&mut read(ours, &model.spaces).unwrap(), 1), "03");
        let theirs = "time;model_id;model_name;port_name;data\n0;1;7;;4\n0;2;Hull;;5\n";
        assert_eq!(row(&mut read(theirs, &model.spaces).unwrap(), 0), "54");
        assert_eq!(row(&mut read(theirs, &[]).unwrap(), 0), "45");
        assert_eq!(
            read(&theirs.replace("Hull", "York"), &model.spaces).err().unwrap().message,
            "the model has no cell `York`"
        );
    }

    #[test]
    fn a_huge_coordinate_is_refused_before_memory_is_taken() {
        let error = read(&LOG.replace("(0,1)", "(900000,900000)"), &[]).err().unwrap();
        assert!(error.message.contains("limit"));
    }
}
