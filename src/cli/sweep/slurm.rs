//! `--slurm N`: a job array, each task of which runs this very command for one part.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::parts::{Parts, remove_if_there, remove_part};
use super::results::Results;
use crate::cli::Failure;
use crate::cli::output::cannot_write;
use crate::cli::terminal::{self, counted};
use crate::experiment::{Part, Stamp, Sweep};
use crate::platform::{self, Instant, output_of, write_atomically};
use crate::source::{Disk, Files};

/// The states that a task does not leave.
const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];
/// A cluster's controller serves many users, so a long job asks it no more often than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// A busy controller may miss a few questions.
const MOST_SILENCE: Duration = Duration::from_secs(300);
const MOST_TASKS_NAMED: usize = 20;

/// The last state that Slurm gave for each task, by its number.
type States = BTreeMap<u32, String>;

/// Finds what would stop a submission, before the output is touched.
pub fn check_ready(parts: &Parts, resume: bool) -> Result<(), Failure> {
    output_of("sbatch", ["--version"])
        .map_err(|cause| Failure::Message(format!("--slurm needs Slurm, but {cause}")))?;
    match Job::earlier(parts) {
        Some(Job { id, .. }) if !resume => Err(Failure::Message(format!(
            "job {id} is still working on {}; add --resume to wait for it, or end it with `scancel {id}`",
            parts.whole.display()
        ))),
        _ => Ok(()),
    }
}

/// A job outlives the command that submitted it, if that loses its terminal.
pub fn wait_for_earlier_job(parts: &Parts) -> Result<(), Failure> {
    if let Some(job) = Job::earlier(parts) {
        terminal::say(&format!("Waiting for job {}, which was submitted earlier", job.id));
        job.wait(parts)?;
    }
    if !platform::was_interrupted() {
        _ = remove_if_there(&Job::record(parts));
    }
    Ok(())
}

/// Has the cluster write each part that is needed. Fails if any of them is then unfinished.
pub fn run(
    results: &Results,
    parts: &Parts,
    shares: u32,
    options: &[OsString],
    resume: bool,
) -> Result<(), Failure> {
    let tasks = Tasks::new(results.sweep, parts, shares);
    let stamp_of = |number: u32| results.stamp().read_alike(&tasks.table(number));
    let is_finished =
        |number: u32| stamp_of(number).is_ok_and(|stamp| stamp.is_finished(&tasks.table(number)));
    let mut needed = Vec::new();
    for number in (1..=tasks.count).filter(|number| tasks.runs(*number).end > results.missing().start) {
        if !resume || stamp_of(number).is_err() {
            remove_part(&tasks.table(number)).map_err(|error| cannot_write(parts.folder(), &error))?;
        }
        if !is_finished(number) {
            needed.push(number);
        }
    }
    if needed.is_empty() || platform::was_interrupted() {
        return Ok(());
    }
    let job = Job::submit(&tasks, &needed, options)?;
    terminal::say(&format!("Submitted job {}, of {}", job.id, counted(needed.len() as u64, "task")));
    let states = job.wait(parts)?;
    needed.retain(|number| !is_finished(*number));
    if needed.is_empty() || platform::was_interrupted() {
        return Ok(());
    }
    for &number in needed.iter().take(MOST_TASKS_NAMED) {
        let (runs, log) = (tasks.runs(number), tasks.table(number).with_extension("log"));
        let state = states.get(&number).filter(|state| is_final(state));
        let state = state.map_or(String::new(), |state| format!(": {state}"));
        let log = if log.exists() { format!("; see {}", log.display()) } else { "; it left no log".into() };
        let task =
            format!("task {number} (job {}_{number}, runs {} to {})", job.id, runs.start + 1, runs.end);
        terminal::say(&format!("error: {task} did not finish{state}{log}"));
    }
    let unfinished = counted(needed.len() as u64, "task");
    Err(Failure::Message(format!(
        "{unfinished} did not finish; add --resume to do only the runs that are missing"
    )))
}

/// Slurm may give a task fewer cores than its node has, without hiding the others.
pub fn cores_of_task() -> Option<usize> {
    let given: usize = std::env::var("SLURM_CPUS_ON_NODE").ok()?.parse().ok()?;
    Some(given.clamp(1, platform::cores()))
}

/// What a task does on its node. Runs that fail are no failure of the task's.
pub fn do_task(
    sweep: &Sweep,
    mut stamp: Stamp,
    parts: &Parts,
    number: u32,
    shares: u32,
) -> Result<(), Failure> {
    let tasks = Tasks::new(sweep, parts, shares);
    if number > tasks.count {
        return Err(Failure::Usage(format!("this sweep has no task {number}")));
    }
    // The model may have been edited while the task waited in the queue.
    stamp.read_alike(&parts.whole).map_err(|cause| {
        Failure::Message(format!("this task cannot add to {}: {cause}", parts.whole.display()))
    })?;
    stamp.runs = tasks.runs(number);
    let mut results = Results::in_file(sweep, stamp, None, &tasks.table(number), true)?;
    results.run_up_to(u64::MAX)?;
    results.close().map(drop)
}

/// How the runs are shared out. Tasks count from 1.
struct Tasks<'a> {
    sweep: &'a Sweep,
    parts: &'a Parts,
    count: u32,
}

impl<'a> Tasks<'a> {
    fn new(sweep: &'a Sweep, parts: &'a Parts, shares: u32) -> Self {
        Self { sweep, parts, count: sweep.design.runs().min(shares.into()) as u32 }
    }

    fn runs(&self, number: u32) -> std::ops::Range<u64> {
        Part { number, count: self.count }.runs(&self.sweep.design)
    }

    fn table(&self, number: u32) -> PathBuf {
        self.parts.folder().join(format!("{number}-of-{}.csv", self.count))
    }
}

struct Job {
    id: u64,
    /// Given only where there are several.
    cluster: Option<String>,
}

impl Job {
    /// The file that names a job until it is seen to end.
    fn record(parts: &Parts) -> PathBuf {
        parts.folder().join("celldevs-job.id")
    }

    /// From what `sbatch --parsable` prints: `17` or `17;cluster`. A site's own lines may come before it.
    fn parse(text: &str) -> Option<Self> {
        let mut fields = text.trim().lines().last()?.split(';');
        Some(Self { id: fields.next()?.trim().parse().ok()?, cluster: fields.next().map(String::from) })
    }

    fn submit(tasks: &Tasks, numbers: &[u32], options: &[OsString]) -> Result<Self, Failure> {
        let parts = tasks.parts;
        let text =
            own_script().map_err(|cause| Failure::Message(format!("cannot write the job: {cause}")))?;
        std::fs::create_dir_all(parts.folder())
            .and_then(|()| write_atomically(&parts.script(), &text))
            .map_err(|error| cannot_write(&parts.script(), &error))?;
        let mut words: Vec<OsString> = vec![
            "--parsable".into(),
            "--job-name=celldevs".into(),
            format!("--array={}", ranges(numbers)).into(),
            format!("--output={}", log_pattern(parts.folder(), tasks.count)).into(),
            "--chdir".into(),
            parts.folder().into(),
        ];
        words.extend_from_slice(options);
        words.push(parts.script().into());
        let answer = output_of("sbatch", words).map_err(Failure::Message)?;
        let job = Self::parse(&answer).ok_or(Failure::Message("`sbatch` gave no job's number".into()))?;
        // Without the record, all that is lost is a later command's way to wait for this job.
        _ = write_atomically(&Self::record(parts), answer.as_bytes());
        Ok(job)
    }

    /// The job that an earlier command submitted for these parts, if it has not ended.
    fn earlier(parts: &Parts) -> Option<Self> {
        let job = Self::parse(&Disk.read(&Self::record(parts), 1 << 16).ok()?)?;
        // Numbers are used again, so the job must be seen to run our script.
        let scripts = job.ask("squeue", &["--noheader", "--format=%o", "--jobs"]).ok()?;
        if scripts.contains(&*parts.script().to_string_lossy()) { Some(job) } else { None }
    }

    /// Runs one of Slurm's commands, with the job's number as its last word.
    fn ask(&self, program: &str, words: &[&str]) -> Result<String, String> {
        let cluster = self.cluster.iter().map(|cluster| format!("--clusters={cluster}"));
        output_of(
            program,
            cluster.chain(words.iter().map(|word| word.to_string())).chain([self.id.to_string()]),
        )
    }

    fn states(&self) -> Result<States, String> {
        match self.ask("squeue", &["--noheader", "--array", "--states=all", "--format=%K %T", "--jobs"]) {
            Ok(answer) => Ok(parse_states(&answer)),
            // Slurm forgets a job soon after it ends.
            Err(cause) if cause.contains("Invalid job id") => Ok(States::new()),
            Err(cause) => Err(cause),
        }
    }

    /// Waits until every task has ended. Ctrl+C cancels the job.
    fn wait(&self, parts: &Parts) -> Result<States, Failure> {
        let progress = terminal::progress(None);
        let (started, mut answered, mut states) = (Instant::now(), Instant::now(), States::new());
        while !platform::was_interrupted() {
            match self.states() {
                Ok(now) => {
                    let is_over = now.values().all(|state| is_final(state));
                    states.extend(now);
                    if is_over {
                        _ = remove_if_there(&Self::record(parts));
                        return Ok(states);
                    }
                    answered = Instant::now();
                    progress.set_message(format!("job {}: {}", self.id, census(&states)));
                }
                Err(cause) if answered.elapsed() > MOST_SILENCE => {
                    let advice = "It may still be running; add --resume to wait for it";
                    return Err(Failure::Message(format!(
                        "lost sight of job {}: {cause}. {advice}",
                        self.id
                    )));
                }
                Err(cause) => progress.set_message(cause),
            }
            let next = Instant::now() + (started.elapsed() / 10).clamp(Duration::from_secs(1), LONGEST_PAUSE);
            while Instant::now() < next && !platform::was_interrupted() {
                platform::sleep(Duration::from_millis(100));
                progress.tick();
            }
        }
        progress.finish_and_clear();
        self.ask("scancel", &[]).map_err(Failure::Message)?;
        terminal::say(&format!("Cancelled job {}", self.id));
        Ok(states)
    }
}

/// Where each task's messages go. Slurm replaces `%j` and the like in the whole path, even in that of the working
/// folder, and has no way to write a `\`: tasks in such a folder keep no log.
fn log_pattern(folder: &Path, tasks: u32) -> String {
    match folder.to_str().filter(|folder| !folder.contains('\\')) {
        Some(folder) => format!("{}/%a-of-{tasks}.log", folder.replace('%', "%%")),
        None => "/dev/null".into(),
    }
}

fn is_final(state: &str) -> bool {
    FINAL_STATES.contains(&state)
}

/// From lines such as `3 RUNNING`.
fn parse_states(text: &str) -> States {
    let state = |line: &str| {
        let (number, state) = line.trim().split_once(' ')?;
        Some((number.parse().ok()?, state.trim().into()))
    };
    text.lines().filter_map(state).collect()
}

/// `5 pending, 2 running`
fn census(states: &States) -> String {
    let mut counts = BTreeMap::<String, usize>::new();
    for state in states.values() {
        *counts.entry(state.to_lowercase()).or_default() += 1;
    }
    counts.iter().map(|(state, count)| format!("{count} {state}")).collect::<Vec<_>>().join(", ")
}

/// `1-3,7`
fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// The script that runs this process's own command again, less the options for `sbatch`.
fn own_script() -> std::io::Result<Vec<u8>> {
    let mut command = vec![std::env::current_exe()?.into_os_string()];
    command.extend(std::env::args_os().skip(1).take_while(|word| word != "--"));
    script(&std::env::current_dir()?, &command).map_err(std::io::Error::other)
}

fn script(folder: &Path, command: &[OsString]) -> Result<Vec<u8>, shlex::QuoteError> {
    let folder = shlex::bytes::try_quote(folder.as_os_str().as_encoded_bytes())?;
    let command = shlex::bytes::try_join(command.iter().map(|word| word.as_encoded_bytes()))?;
    let task = b" --slurm-task \"$SLURM_ARRAY_TASK_ID\"\n";
    Ok([b"#!/bin/sh\ncd ", &*folder, b" || exit\nexec ", &command, task].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurms_answers_are_read() {
        let job = Job::parse("Welcome to the cluster\n17;east\n").unwrap();
        assert_eq!((job.id, job.cluster.as_deref()), (17, Some("east")));
        assert!(Job::parse("").is_none());
        let states = parse_states("CLUSTER: east\n2 CANCELLED\n1 RUNNING\n3 RUNNING\n");
        assert_eq!(census(&states), "1 cancelled, 2 running");
        assert_eq!(ranges(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
        assert_eq!(log_pattern(Path::new("/a 100%j"), 3), "/a 100%%j/%a-of-3.log");
    }

    #[cfg(unix)]
    #[test]
    fn every_word_reaches_the_task_whole() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("it's \"a\" $folder");
        std::fs::create_dir(&folder).unwrap();
        let words = ["a b", "it's", "\"q\"", "$HOME `id` *", "", "two\nlines", "back\\slash; é!"];
        let command: Vec<OsString> = ["printf", "<%s>"].iter().chain(&words).map(OsString::from).collect();
        let path = root.path().join("job.sh");
        std::fs::write(&path, script(&folder, &command).unwrap()).unwrap();
        let printed = output_of("sh", [path]).unwrap();
        assert!(printed.starts_with(&format!("<{}><--slurm-task>", words.join("><"))), "{printed}");
    }
}
