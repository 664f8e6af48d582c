//! The commands. Knows nothing of egui.

mod check;
mod draw;
mod import;
mod output;
mod run;
mod simulate;
mod terminal;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::atomic::AtomicKinds;
use crate::source::did_you_mean;
use crate::syntax::on_a_deep_stack;

const EXAMPLES: &str = "\
Examples:
  celldevs                                     open the gallery
  celldevs life.ma                             open a model in the studio
  celldevs run life.ma --until 10s --csv life.csv
  celldevs run -mlife.ma -t00:01:00:000 -llife.log
  celldevs check --strict homework/*.ma
  celldevs draw life.ma --until 5s --image life.gif
  celldevs import B3/S23 -o life.ma

Exit status: 0 done, 1 the model or its run failed, 2 wrong usage.";

/// Build, check and debug Cell-DEVS models. Opens CD++ .ma files unchanged.
#[derive(Parser)]
#[command(name = "celldevs", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// A model to open in the studio
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one, made once")]
enum Command {
    /// Simulate a model with no window
    Run(run::Arguments),
    /// Find errors, and rules that are incomplete, ambiguous, non-deterministic or unreachable
    Check(check::Arguments),
    /// Show a run or a log as text grids, a PNG or an animated GIF
    Draw(draw::Arguments),
    /// Write a model from a Golly pattern, a rule such as B3/S23, or a Wolfram number
    Import(import::Arguments),
}

impl Command {
    fn run(self, kinds: &AtomicKinds) -> Result<(), Failure> {
        match self {
            Self::Run(arguments) => run::run(arguments, kinds),
            Self::Check(arguments) => check::run(arguments, kinds),
            Self::Draw(arguments) => draw::run(arguments, kinds),
            Self::Import(arguments) => import::run(arguments),
        }
    }
}

/// Why a command stopped.
#[derive(Debug)]
enum Failure {
    /// The diagnostics have been printed.
    Reported,
    Message(String),
    /// Wrong usage, which has an exit status of its own.
    Usage(String),
}

/// The whole `celldevs` program, on this process's arguments. Its commands know the atomic models in `kinds`.
pub fn main(kinds: AtomicKinds) -> ExitCode {
    let result = check_first_word().and_then(|()| match Arguments::parse() {
        Arguments { command: Some(command), .. } => on_a_deep_stack(|| command.run(&kinds)),
        Arguments { file, .. } => studio(file, kinds).map_err(Failure::Message),
    });
    if let Err(Failure::Message(message) | Failure::Usage(message)) = &result {
        terminal::say(&format!("error: {message}"));
    }
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(_)) => ExitCode::from(2),
        Err(_) => ExitCode::FAILURE,
    }
}

/// clap would take a misspelt command for a file, and CD++'s flags for nothing at all.
fn check_first_word() -> Result<(), Failure> {
    let word = std::env::args_os().nth(1).unwrap_or_default();
    let word = &*word.to_string_lossy();
    let program = Arguments::command();
    match did_you_mean(word, program.get_subcommands().map(clap::Command::get_name)) {
        Some(near) if near != word && !Path::new(word).exists() => {
            Err(Failure::Usage(format!("there is no command or file `{word}`; did you mean `{near}`?")))
        }
        _ if word.starts_with("-m") => {
            Err(Failure::Usage(format!("CD++'s flags go after `run`: celldevs run {word} …")))
        }
        _ => Ok(()),
    }
}

#[cfg(feature = "studio")]
fn studio(file: Option<PathBuf>, kinds: AtomicKinds) -> Result<(), String> {
    crate::studio::run(file, kinds)
}

#[cfg(not(feature = "studio"))]
fn studio(_: Option<PathBuf>, _: AtomicKinds) -> Result<(), String> {
    Err("this build has no studio; its commands are run, check, draw and import (see --help)".into())
}
