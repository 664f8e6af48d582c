//! What `draw` draws: one port of one space, of a run or of a log.

use std::path::Path;

use indicatif::ProgressBar;

use super::Arguments;
use crate::atomic::AtomicKinds;
use crate::cli::replay::{OpenLog, choose_port, choose_space, open_log};
use crate::cli::simulate::Run;
use crate::cli::{Failure, terminal};
use crate::engine::Unobserved;
use crate::model::{Channel, Lattice, State};
use crate::render::{LogReel, Reel, Survey, main_port};
use crate::source::Sources;
use crate::value::{Column, Time};

pub(super) struct Subject {
    origin: Origin,
    pub lattice: Lattice,
    pub states: Vec<State>,
    /// The name of the port, or for the cells' own values that of the space.
    pub title: String,
    /// Every file that was read.
    pub sources: Sources,
    pub progress: ProgressBar,
    survey: Survey,
}

enum Origin {
    Run { run: Box<Run>, space: usize, port: usize },
    Log(Box<LogReel>),
}

impl Subject {
    pub fn open(arguments: &Arguments, kinds: &AtomicKinds) -> Result<Self, Failure> {
        if let Some(log) = &arguments.log {
            return Self::of_log(arguments, log, kinds);
        }
        let model = arguments.flags.settings.load(arguments.model().unwrap_or(Path::new("")), kinds)?;
        let space = choose_space(arguments.space.as_deref(), model.spaces.iter().map(|space| &*space.name))?;
        let chosen = &model.spaces[space];
        let port = match &arguments.port {
            Some(name) => choose_port(name, &chosen.ports)?,
            None => main_port(chosen),
        };
        let run = Box::new(arguments.flags.start(model.clone(), arguments.until)?);
        Ok(Self {
            lattice: chosen.lattice.clone(),
            states: chosen.named_states(Channel::Port(port)).cloned().collect(),
            title: if port == 0 { &chosen.name } else { &chosen.ports[port] }.clone(),
            sources: run.sources.clone(),
            progress: run.progress.clone(),
            survey: Survey::of_port(chosen, port, 0),
            origin: Origin::Run { run, space, port },
        })
    }

    fn of_log(arguments: &Arguments, path: &Path, kinds: &AtomicKinds) -> Result<Self, Failure> {
        let OpenLog { replay, space, sources } =
            open_log(path, arguments.model(), &arguments.flags.settings, arguments.space.as_deref(), kinds)?;
        let chosen = &replay.spaces[space];
        let port = match &arguments.port {
            Some(name) => choose_port(name, &chosen.ports)?,
            None => chosen.main_port,
        };
        Ok(Self {
            lattice: chosen.lattice.clone(),
            states: if chosen.ports[port].is_empty() { chosen.states.clone() } else { vec![] },
            title: if chosen.ports[port].is_empty() { &chosen.name } else { &chosen.ports[port] }.clone(),
            sources,
            progress: terminal::progress(Some(replay.last_instant() as u64)),
            survey: replay.survey(space, port, 0),
            origin: Origin::Log(Box::new(LogReel::new(replay, space, port))),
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
