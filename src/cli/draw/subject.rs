//! What `draw` draws: one port of one space, of a run or of a log.

use std::path::Path;

use indicatif::ProgressBar;

use super::Arguments;
use crate::atomic::AtomicKinds;
use crate::cli::simulate::Run;
use crate::cli::{Failure, terminal};
use crate::engine::Unobserved;
use crate::model::Lattice;
use crate::render::{LogReel, Reel, Replay, Survey, main_port};
use crate::source::{Disk, Sources, quoted_list};
use crate::syntax::same_name;
use crate::value::{Column, Time};

pub(super) struct Subject {
    origin: Origin,
    pub lattice: Lattice,
    /// Every file that was read.
    pub sources: Sources,
    pub progress: ProgressBar,
    survey: Survey,
}

enum Origin {
    Run { run: Box<Run>, space: usize, port: usize },
    Log(LogReel),
}

impl Subject {
    pub fn open(arguments: &Arguments, kinds: &AtomicKinds) -> Result<Self, Failure> {
        if let Some(log) = &arguments.log {
            return Self::of_log(arguments, log, kinds);
        }
        let model = terminal::load(arguments.model().unwrap_or(Path::new("")), kinds)?;
        let space = choose_space(arguments, model.spaces.iter().map(|space| &*space.name))?;
        let chosen = &model.spaces[space];
        let port = choose_port(arguments, &chosen.ports)?.unwrap_or_else(|| main_port(chosen));
        let run = Box::new(arguments.flags.start(model.clone(), arguments.until)?);
        Ok(Self {
            lattice: chosen.lattice.clone(),
            sources: run.sources.clone(),
            progress: run.progress.clone(),
            survey: Survey::of_port(chosen, port, 0),
            origin: Origin::Run { run, space, port },
        })
    }

    /// The model need not be one that can run: CD++ may have had atomic models that we lack.
    fn of_log(arguments: &Arguments, path: &Path, kinds: &AtomicKinds) -> Result<Self, Failure> {
        let loaded = arguments.model().map(|model| crate::model::load(&Disk, model, kinds));
        if let Some(unread) = loaded.as_ref().filter(|loaded| loaded.sources.files().is_empty()) {
            terminal::report(&unread.diagnostics, &unread.sources);
            return Err(Failure::Reported);
        }
        let known = loaded.as_ref().map_or(&[][..], |loaded| loaded.spaces());
        let mut sources = loaded.as_ref().map(|loaded| (*loaded.sources).clone()).unwrap_or_default();
        let text = super::read(path)?;
        let replay = Replay::read(sources.add(path, text.clone()), &text, known).map_err(|error| {
            terminal::report(&[*error], &sources);
            Failure::Reported
        })?;
        let space = choose_space(arguments, replay.spaces.iter().map(|space| &*space.name))?;
        let chosen = &replay.spaces[space];
        if !chosen.is_in_model && !known.is_empty() {
            terminal::say(&format!(
                "warning: the model has no space that fits `{}`, so its size is the log's",
                chosen.name
            ));
        }
        let port = choose_port(arguments, &chosen.ports)?.unwrap_or(chosen.main_port);
        Ok(Self {
            lattice: chosen.lattice.clone(),
            sources,
            progress: terminal::progress(Some(replay.last_instant() as u64)),
            survey: replay.survey(space, port, 0),
            origin: Origin::Log(LogReel::new(replay, space, port)),
        })
    }

    /// With the present values taken in.
    pub fn survey(&mut self) -> &Survey {
        if let Origin::Run { run, space, port } = &self.origin {
            self.survey.observe(run.simulation.published(*space, *port).into());
        }
        &self.survey
    }

    pub fn was_interrupted(&self) -> bool {
        matches!(&self.origin, Origin::Run { run, .. } if run.was_interrupted())
    }
}

impl Reel for Subject {
    type Error = Failure;

    fn next_time(&self) -> Option<Time> {
        match &self.origin {
            _ if self.was_interrupted() => None,
            Origin::Run { run, .. } => run.simulation.next_moment().map(|next| next.time),
            Origin::Log(log) => log.next_time(),
        }
    }

    fn advance(&mut self) -> Result<(), Failure> {
        match &mut self.origin {
            Origin::Run { run, .. } => run.step_instant(&mut Unobserved).map(drop),
            Origin::Log(log) => {
                let Ok(()) = log.advance();
                self.progress.set_position(log.replay.instant() as u64);
                Ok(())
            }
        }
    }

    fn column(&self) -> &Column {
        match &self.origin {
            Origin::Run { run, space, port } => run.simulation.published(*space, *port),
            Origin::Log(log) => log.column(),
        }
    }
}

fn choose_space<'a>(arguments: &Arguments, names: impl Iterator<Item = &'a str>) -> Result<usize, Failure> {
    let names: Vec<&str> = names.collect();
    match &arguments.space {
        _ if names.is_empty() => Err(Failure::Message("this model has no cell space to draw".into())),
        None => Ok(0),
        Some(wanted) => names.iter().position(|name| same_name(name, wanted)).ok_or_else(|| {
            Failure::Usage(format!("there is no cell space `{wanted}`, only {}", quoted_list(&names)))
        }),
    }
}

/// A port may be named as in the model, or as in a log: `out` for the cell's own value, `out_p` for `p`.
fn choose_port(arguments: &Arguments, ports: &[String]) -> Result<Option<usize>, Failure> {
    let Some(wanted) = &arguments.port else { return Ok(None) };
    let logged = |port: &String| if port.is_empty() { "out".into() } else { format!("out_{port}") };
    let port = ports.iter().position(|port| same_name(port, wanted));
    port.or_else(|| ports.iter().position(|port| same_name(&logged(port), wanted))).map(Some).ok_or_else(
        || {
            let names = ports.iter().map(|port| if port.is_empty() { "out" } else { port });
            Failure::Usage(format!("there is no port `{wanted}`, only {}", quoted_list(names)))
        },
    )
}
