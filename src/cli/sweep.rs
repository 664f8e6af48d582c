//! `celldevs sweep`
//!
//! `results` is the table as it fills. `parts` are shares of it that other processes wrote, and `slurm` has a cluster
//! write them.

mod parts;
mod results;
mod slurm;

use std::ffi::OsString;
use std::path::PathBuf;

use parts::Parts;
use results::Results;

use super::output::{Claims, cannot_write};
use super::simulate::Flags;
use super::{Failure, batch, terminal};
use crate::atomic::AtomicKinds;
use crate::experiment::saved::Saved;
use crate::experiment::{Design, Part, Stamp, Summary, Sweep, Varied};
use crate::platform::{self, Instant};
use crate::source::{Buffers, Sources};
use crate::syntax::same_name;
use crate::value::Time;

const EXAMPLES: &str = "\
Examples:
  celldevs sweep fire.ma --vary density=0.5..0.7:0.02 --vary wind=0,1 --seeds 20 --until 60s -o runs.csv
  celldevs sweep fire.ma --experiment threshold -o runs.csv --summary means.csv
  celldevs sweep fire.ma --experiment threshold -o runs.csv --slurm 50 -- --time=30";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The .ma file
    #[arg(value_parser = batch::input())]
    model: PathBuf,
    /// A parameter and its values: a list such as wind=0,1 or a range such as density=0.5..0.7:0.02
    #[arg(long, value_name = "NAME=VALUES")]
    vary: Vec<Varied>,
    /// How many seeds to run each setting with, from --seed up [default: 1]
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// The stop time of each run: hh:mm:ss:mmm, 500ms or 2s [default: when nothing is scheduled]
    #[arg(short = 't', long, value_name = "TIME")]
    until: Option<Time>,
    /// Write a row at each multiple of this time, and not only at the end of each run
    #[arg(long, value_name = "TIME")]
    every: Option<Time>,
    /// Run an experiment that the studio saved with the model; other flags override its form
    #[arg(long, value_name = "NAME")]
    experiment: Option<String>,
    /// Write the rows here, as CSV (- is standard output)
    #[arg(short, long, value_name = "FILE", default_value = "-", value_parser = batch::output())]
    output: PathBuf,
    /// Write each measure's mean, deviation and 95% interval for each setting
    #[arg(long, value_name = "FILE", value_parser = batch::output())]
    summary: Option<PathBuf>,
    /// Keep the finished rows of the output, and do only the runs that it lacks
    #[arg(long)]
    resume: bool,
    /// Do only the Kth of N shares of the runs
    #[arg(long, value_name = "K/N", conflicts_with = "slurm")]
    part: Option<Part>,
    /// Submit N shares to Slurm as a job array, wait, and join them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    slurm: Option<u32>,
    /// What the job's script adds to the command, to make it one of the tasks.
    #[arg(long, hide = true, requires = "slurm", value_parser = clap::value_parser!(u32).range(1..))]
    slurm_task: Option<u32>,
    /// Options for sbatch
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<OsString>,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    let started = Instant::now();
    let (mut sweep, sources) = prepare(&arguments, kinds)?;
    let runs = arguments.part.unwrap_or(Part::WHOLE).runs(&sweep.design);
    let stamp = Stamp::new(&sweep, &sources, runs);
    let parts = Parts::of(&arguments.output);
    if let (Some(number), Some(shares)) = (arguments.slurm_task, arguments.slurm) {
        sweep.options.threads = sweep.options.threads.or_else(slurm::cores_of_task);
        return slurm::do_task(&sweep, stamp, &parts, number, shares);
    }

    let mut claims = Claims::new(&sources);
    let output = claims.claim(&arguments.output)?;
    if !output.is_stream() {
        claims.claim(&Stamp::path_for(&arguments.output))?;
    } else if arguments.resume || arguments.slurm.is_some() {
        let flag = if arguments.resume { "--resume" } else { "--slurm" };
        return Err(Failure::Usage(format!("{flag} needs a file for the rows: give -o FILE")));
    }
    let summary_claim = arguments.summary.as_ref().map(|path| claims.claim(path)).transpose()?;
    let summary = summary_claim.as_ref().map(|_| Summary::new(&sweep)).transpose().map_err(Failure::Usage)?;
    // A summary that cannot be written should be known of before the runs, not after.
    let summary_file = summary_claim.map(|claim| claim.open()).transpose()?;
    if arguments.slurm.is_some() {
        slurm::check_ready(&parts, arguments.resume)?;
    }

    let mut results = if output.is_stream() {
        Results::in_stream(&sweep, stamp, summary, output.open()?)?
    } else {
        Results::in_file(&sweep, stamp, summary, &arguments.output, arguments.resume)?
    };
    platform::catch_interrupt();
    let filled = fill(&mut results, &parts, &arguments);
    let tally = results.close()?;
    terminal::report(&sweep.notices(), &sources);
    if let (Some(mut file), Some(summary)) = (summary_file, &tally.summary) {
        file.send(|file| summary.write(&sweep, file))?;
        file.finish()?;
    }
    let joined = filled?;
    if tally.missing.is_empty() {
        parts.remove(&joined).map_err(|error| cannot_write(parts.folder(), &error))?;
    }
    tally.report(&sweep, started.elapsed())
}

/// Gets the runs that the table lacks, from parts where there are any. Returns the parts that it then has no need of.
fn fill(results: &mut Results, parts: &Parts, arguments: &Arguments) -> Result<Vec<PathBuf>, Failure> {
    if arguments.resume {
        slurm::wait_for_earlier_job(parts)?;
    }
    let mut unfinished = Ok(());
    if let Some(shares) = arguments.slurm {
        unfinished = slurm::run(results, parts, shares, &arguments.sbatch, arguments.resume);
    }
    let found =
        if arguments.resume || arguments.slurm.is_some() { parts.alike(results.stamp()) } else { vec![] };
    for (path, stamp) in &found {
        if arguments.slurm.is_none() {
            results.run_up_to(stamp.runs.start)?;
        }
        results.copy_from(path, stamp)?;
    }
    if arguments.slurm.is_none() {
        results.run_up_to(u64::MAX)?;
    }
    unfinished.map(|()| found.into_iter().map(|(path, _)| path).collect())
}

/// The sweep that the flags ask for, and every file that it reads.
fn prepare(arguments: &Arguments, kinds: &AtomicKinds) -> Result<(Sweep, Sources), Failure> {
    let path = &arguments.model;
    let mut saved = None;
    let mut design = Design { varied: vec![], fixed: vec![], seeds: 1, until: None, every: None };
    if let Some(name) = &arguments.experiment {
        let saved = saved.insert(Saved::beside(path).map_err(Failure::Message)?);
        let experiment = saved.experiment(name).map_err(Failure::Usage)?;
        design =
            experiment.design().map_err(|cause| Failure::Message(format!("in the experiment, {cause}")))?;
    }
    let design = overridden(design, arguments);
    design.check().map_err(Failure::Usage)?;

    let model = arguments.flags.settings.load(path, kinds)?;
    if model.measures.is_empty() {
        terminal::say("note: the model has no `measure`, so the rows say only when each run ended");
    }
    let events = saved.as_ref().and_then(|saved| saved.events(path, &model));
    let (mut options, sources) = arguments.flags.options(&model, events.as_deref())?;
    if let Some(saved) = &saved {
        saved.fill_in(&mut options);
    }
    let sweep = Sweep::new(design, model, Buffers::over_disk(), kinds, options).map_err(Failure::Usage)?;
    Ok((sweep, sources))
}

/// A parameter that the flags set or vary is no longer varied as the saved experiment says.
fn overridden(mut design: Design, arguments: &Arguments) -> Design {
    design.fixed = arguments.flags.settings.all.clone();
    let mut named: Vec<&str> = design.fixed.iter().map(|fixed| &*fixed.name).collect();
    named.extend(arguments.vary.iter().map(|varied| &*varied.name));
    design.varied.retain(|varied| !named.iter().any(|name| same_name(name, &varied.name)));
    design.varied.extend(arguments.vary.iter().cloned());
    design.seeds = arguments.seeds.unwrap_or(design.seeds);
    design.until = arguments.until.or(design.until);
    design.every = arguments.every.or(design.every);
    design
}
