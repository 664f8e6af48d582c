//! The commands. Knows nothing of egui.
//!
//! Start at [`main`], which parses the command line and turns a [`Failure`] into an exit status. Each command has a
//! file of its name; `run` is the one to read first. They share:
//!
//! - `batch`: the flags and file names of CD++'s batch files;
//! - `simulate`: the flags of a simulation, and its progress; `simulator`: the engine or the formalism behind it;
//! - `settings`: loading a model, with `--set`;
//! - `replay`: opening a log;
//! - `output` and `terminal`: results go through the first, and messages through the second.

mod batch;
mod check;
mod diff;
mod draw;
mod drawlog;
mod import;
mod output;
mod page;
mod replay;
mod run;
mod settings;
mod simulate;
mod simulator;
mod sweep;
mod terminal;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::atomic::AtomicKinds;
use crate::platform::console;
use crate::source::{did_you_mean, is_terminal_control};
use crate::syntax::{Setting, on_a_deep_stack};

const EXAMPLES: &str = "\
Examples:
  celldevs                                     open the gallery
  celldevs life.ma                             open a model in the studio
  celldevs run life.ma --until 10s --csv life.csv
  celldevs run -mlife.ma -t00:01:00:000 -llife.log
  celldevs sweep fire.ma --vary density=0.5..0.7:0.02 --seeds 20 -o runs.csv
  celldevs check --strict homework/*.ma
  celldevs diff answer.ma homework/*.ma
  celldevs draw life.ma --until 5s --image life.gif
  celldevs drawlog -mlife.ma -clife -llife.log
  celldevs import B3/S23 -o life.ma
  celldevs page lesson.ma -o lesson.html

Exit status: 0 done, 1 the model or its run failed, 2 wrong usage.";

/// Build, check and debug Cell-DEVS models. Opens CD++ .ma files unchanged.
#[derive(Parser)]
#[command(name = "celldevs", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// A model to open in the studio
    #[arg(value_parser = batch::input())]
    file: Option<PathBuf>,
    #[command(flatten)]
    settings: settings::Settings,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one, made once")]
enum Command {
    /// Simulate a model with no window
    Run(run::Arguments),
    /// Run a model under many values of its parameters and many seeds, and tabulate its measures
    Sweep(sweep::Arguments),
    /// Find errors, and rules that are incomplete, ambiguous, non-deterministic or unreachable
    Check(check::Arguments),
    /// Prove that two models' rules give the same, or show a neighbourhood on which they differ
    Diff(diff::Arguments),
    /// Show a run or a log as text grids, a PNG, an animated GIF or a figure for a paper
    Draw(draw::Arguments),
    /// Print a log as CD++'s drawlog does, with drawlog's flags
    Drawlog(drawlog::Arguments),
    /// Write a model from a Cadmium scenario, a raster, a map, a Golly pattern or a rule such as B3/S23
    Import(import::Arguments),
    /// Write a web page that holds the whole studio, and opens on a model and its lesson
    Page(page::Arguments),
}

impl Command {
    fn run(self, kinds: &AtomicKinds) -> Result<(), Failure> {
        match self {
            Self::Run(arguments) => run::run(arguments, kinds),
            Self::Sweep(arguments) => sweep::run(arguments, kinds),
            Self::Check(arguments) => check::run(arguments, kinds),
            Self::Diff(arguments) => diff::run(arguments, kinds),
            Self::Draw(arguments) => draw::run(arguments, kinds),
            Self::Drawlog(arguments) => drawlog::run(arguments, kinds),
            Self::Import(arguments) => import::run(arguments),
            Self::Page(arguments) => page::run(arguments, kinds),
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
    /// Wrong usage that clap has explained.
    ReportedUsage,
    /// A question could not be answered, which has an exit status of its own too.
    Undecided,
}

/// The whole `celldevs` program, on this process's arguments. Its commands know the atomic models in `kinds`.
pub fn main(kinds: AtomicKinds) -> ExitCode {
    crate::platform::clean_up_when_ended();
    let result = execute(console::arguments(), kinds);
    if let Err(Failure::Message(message) | Failure::Usage(message)) = &result {
        terminal::say(&format!("error: {message}"));
    }
    console::exit_status(match result {
        Ok(()) => 0,
        Err(Failure::Usage(_) | Failure::ReportedUsage) => 2,
        Err(Failure::Undecided) => 3,
        Err(_) => 1,
    })
}

fn execute(mut words: Vec<OsString>, kinds: AtomicKinds) -> Result<(), Failure> {
    let first = words.get(1).cloned().unwrap_or_default();
    check_first_word(&first.to_string_lossy())?;
    let mut notes = Vec::new();
    if first == "run" || first == "draw" || first == "drawlog" {
        let mut program = Arguments::command();
        program.build();
        if let Some(command) = program.find_subcommand(first) {
            let rewritten = batch::rewrite(command, words.split_off(2));
            words.extend(rewritten.words);
            notes = rewritten.notes;
        }
    }
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(answer) => return print_claps_answer(&answer, &words),
    };
    for note in notes {
        terminal::say(&format!("note: {note}"));
    }
    match arguments.command {
        Some(command) => on_a_deep_stack(|| command.run(&kinds)),
        None => {
            if !arguments.settings.all.is_empty() {
                let file = arguments
                    .file
                    .as_ref()
                    .ok_or(Failure::Usage("--set needs a model to set it in".into()))?;
                on_a_deep_stack(|| arguments.settings.read(file, &kinds).map(drop))?;
            }
            studio(arguments.file, arguments.settings.all, kinds).map_err(Failure::Message)
        }
    }
}

/// clap answers wrong usage with an `Error`, and `--help` and `--version` too.
fn print_claps_answer(answer: &clap::Error, words: &[OsString]) -> Result<(), Failure> {
    if answer.use_stderr() {
        // clap quotes the word that it refuses, as it is.
        if words.iter().any(|word| word.to_string_lossy().contains(is_terminal_control)) {
            terminal::say(answer.to_string().trim_end());
        } else {
            _ = answer.print();
        }
        return Err(Failure::ReportedUsage);
    }
    match answer.print().and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(output::cannot_write(Path::new("-"), &error))
        }
        _ => Ok(()),
    }
}

/// clap would take a misspelt command for a file, and CD++'s flags for nothing at all.
fn check_first_word(word: &str) -> Result<(), Failure> {
    let program = Arguments::command();
    match did_you_mean(word, program.get_subcommands().map(clap::Command::get_name)) {
        Some(near) if near != word && Path::new(word).extension().is_none() && !Path::new(word).exists() => {
            Err(Failure::Usage(format!("there is no command or file `{word}`; did you mean `{near}`?")))
        }
        _ if word.starts_with("-m") => {
            Err(Failure::Usage(format!("CD++'s flags go after `run`: celldevs run {word} …")))
        }
        _ => Ok(()),
    }
}

#[cfg(feature = "studio")]
fn studio(file: Option<PathBuf>, trial: Vec<Setting>, kinds: AtomicKinds) -> Result<(), String> {
    crate::studio::run(file, trial, kinds)
}

#[cfg(not(feature = "studio"))]
fn studio(_: Option<PathBuf>, _: Vec<Setting>, _: AtomicKinds) -> Result<(), String> {
    Err("this build has no studio; its commands are run, sweep, check, diff, draw, drawlog, import and page (see --help)"
        .into())
}
