//! The table of a sweep as it fills. It always holds the first so many runs, in order.

use std::fs::File;
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::cli::Failure;
use crate::cli::output::{OutputFile, cannot_write};
use crate::cli::terminal::{self, counted};
use crate::experiment::{Outcome, Stamp, Summary, Sweep, table};
use crate::platform::{self, GrowingFile};

pub struct Results<'a> {
    pub sweep: &'a Sweep,
    stamp: Stamp,
    sink: Sink,
    tally: Tally,
}

enum Sink {
    File(GrowingFile, PathBuf),
    Stream(OutputFile),
}

/// What the runs in the table come to.
pub struct Tally {
    pub summary: Option<Summary>,
    /// The runs that are still to come.
    pub missing: Range<u64>,
    done: u64,
    /// How many of those were in the file already.
    kept: u64,
    failed: u64,
    first_failure: Option<(u64, String)>,
    can_resume: bool,
    has_lost_its_reader: bool,
}

impl<'a> Results<'a> {
    pub fn in_stream(
        sweep: &'a Sweep,
        stamp: Stamp,
        summary: Option<Summary>,
        stream: OutputFile,
    ) -> Result<Self, Failure> {
        let tally = Tally::new(&stamp, summary, false);
        let mut results = Self { sweep, stamp, sink: Sink::Stream(stream), tally };
        results.sink.send(|out| table::write_header(sweep, out))?;
        Ok(results)
    }

    /// With `resume`, the runs that the file holds whole are kept. A file that is refused is left as it is.
    pub fn in_file(
        sweep: &'a Sweep,
        stamp: Stamp,
        summary: Option<Summary>,
        path: &Path,
        resume: bool,
    ) -> Result<Self, Failure> {
        let failed = |error| cannot_write(path, &error);
        let mut tally = Tally::new(&stamp, summary, true);
        let mut file = GrowingFile::open(path).map_err(failed)?;
        let mut kept_bytes = 0;
        if resume && file.settle().map_err(failed)? > 0 {
            let contents = file.contents().map_err(failed)?;
            kept_bytes = tally.take_back(sweep, &stamp, path, contents).map_err(|cause| {
                let advice = "To start again, leave out --resume";
                Failure::Message(format!("cannot resume {}: {cause}. {advice}", path.display()))
            })?;
        }
        // In this order, a kill in between leaves no old rows under a new stamp.
        file.keep(kept_bytes).map_err(failed)?;
        write_stamp(&stamp, path)?;
        let mut results = Self { sweep, stamp, sink: Sink::File(file, path.into()), tally };
        if kept_bytes == 0 {
            results.sink.send(|out| table::write_header(sweep, out))?;
        }
        Ok(results)
    }

    pub fn stamp(&self) -> &Stamp {
        &self.stamp
    }

    pub fn missing(&self) -> Range<u64> {
        self.tally.missing.clone()
    }

    /// Does the missing runs that come before `end`, unless Ctrl+C stops it.
    pub fn run_up_to(&mut self, end: u64) -> Result<(), Failure> {
        let runs = self.tally.missing.start..self.tally.missing.end.min(end);
        if runs.is_empty() || self.must_stop() {
            return Ok(());
        }
        let all = self.stamp.runs.end - self.stamp.runs.start;
        let progress = terminal::progress(Some(all)).with_position(self.tally.done);
        progress.reset_eta();
        let sweep = self.sweep;
        let flow = sweep.run(runs, |outcomes| {
            let added = self.add_behind(&progress, &outcomes);
            progress.set_message(format!("{} of {}", self.tally.done, counted(all, "run")));
            progress.set_position(self.tally.done);
            if added.is_err() || self.must_stop() {
                ControlFlow::Break(added)
            } else {
                ControlFlow::Continue(())
            }
        });
        flow.break_value().unwrap_or(Ok(()))
    }

    /// The rows may be going to the terminal that shows the bar.
    fn add_behind(&mut self, progress: &ProgressBar, outcomes: &[Outcome]) -> Result<(), Failure> {
        match self.sink {
            _ if outcomes.is_empty() => Ok(()),
            Sink::Stream(_) => progress.suspend(|| self.add(outcomes)),
            Sink::File(..) => self.add(outcomes),
        }
    }

    fn must_stop(&self) -> bool {
        platform::was_interrupted() || (self.sink.is_closed() && self.tally.summary.is_none())
    }

    /// Takes the runs of a part that follow on from those in the table, if any do.
    pub fn copy_from(&mut self, path: &Path, stamp: &Stamp) -> Result<(), Failure> {
        if !stamp.runs.contains(&self.tally.missing.start) {
            return Ok(());
        }
        let failed = |cause: String| {
            Failure::Message(format!("cannot join {}: {cause}. Delete it, and resume", path.display()))
        };
        let file = File::open(path).map_err(|error| failed(error.to_string()))?;
        let mut reader = table::Reader::new(self.sweep, &file, stamp.runs.clone(), stamp.is_finished(path))
            .map_err(failed)?;
        while let Some(outcome) = reader.next_outcome().map_err(failed)? {
            if self.tally.missing.contains(&outcome.run) {
                self.add(&[outcome])?;
            }
        }
        Ok(())
    }

    fn add(&mut self, outcomes: &[Outcome]) -> Result<(), Failure> {
        self.sink.send(|out| table::write_rows(self.sweep, outcomes, out))?;
        outcomes.iter().for_each(|outcome| self.tally.count(outcome));
        Ok(())
    }

    pub fn close(mut self) -> Result<Tally, Failure> {
        self.tally.has_lost_its_reader = self.sink.is_closed();
        match self.sink {
            Sink::Stream(stream) => stream.finish()?,
            Sink::File(file, path) => {
                let bytes = file.settle().map_err(|error| cannot_write(&path, &error))?;
                if self.tally.missing.is_empty() {
                    self.stamp.finished_bytes = Some(bytes);
                    write_stamp(&self.stamp, &path)?;
                }
            }
        }
        Ok(self.tally)
    }
}

fn write_stamp(stamp: &Stamp, table: &Path) -> Result<(), Failure> {
    stamp.write(table).map_err(|error| cannot_write(&Stamp::path_for(table), &error))
}

impl Sink {
    fn send(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        match self {
            Self::File(file, path) => write(file).map_err(|error| cannot_write(path, &error)),
            Self::Stream(stream) => stream.send(|stream| write(stream)),
        }
    }

    fn is_closed(&self) -> bool {
        matches!(self, Self::Stream(stream) if stream.is_closed())
    }
}

impl Tally {
    fn new(stamp: &Stamp, summary: Option<Summary>, can_resume: bool) -> Self {
        Self {
            summary,
            missing: stamp.runs.clone(),
            done: 0,
            kept: 0,
            failed: 0,
            first_failure: None,
            can_resume,
            has_lost_its_reader: false,
        }
    }

    fn count(&mut self, outcome: &Outcome) {
        self.missing.start = outcome.run + 1;
        self.done += 1;
        if let Some(failure) = &outcome.failure {
            self.failed += 1;
            self.first_failure.get_or_insert_with(|| (outcome.run, failure.message.clone()));
        }
        if let Some(summary) = &mut self.summary {
            summary.add(outcome);
        }
    }

    /// Counts the whole runs of an earlier file, and says how many of its bytes hold them.
    fn take_back(&mut self, sweep: &Sweep, stamp: &Stamp, path: &Path, file: &File) -> Result<u64, String> {
        let earlier = stamp.read_alike(path)?;
        if earlier.runs != stamp.runs {
            return Err("it was made with another `--part`".into());
        }
        let mut reader = table::Reader::new(sweep, file, earlier.runs.clone(), earlier.is_finished(path))?;
        while let Some(outcome) = reader.next_outcome()? {
            self.count(&outcome);
        }
        self.kept = self.done;
        Ok(reader.whole_bytes())
    }

    /// Says how the sweep ended. It has failed if any run has, or if any is missing.
    pub fn report(&self, sweep: &Sweep, took: Duration) -> Result<(), Failure> {
        // In a pipe to `head`, a program ends without a word.
        if self.has_lost_its_reader {
            return Ok(());
        }
        let runs = counted(self.done + self.missing.end - self.missing.start, "run");
        if self.missing.is_empty() {
            let kept =
                if self.kept > 0 { format!(" ({} kept from before)", self.kept) } else { String::new() };
            terminal::say(&format!("Finished {runs}{kept} in {}", terminal::duration(took)));
        } else {
            let advice = if self.can_resume { "; add --resume to go on" } else { "" };
            terminal::say(&format!("Interrupted after {} of {runs}{advice}", self.done));
        }
        match &self.first_failure {
            Some((run, message)) => Err(Failure::Message(format!(
                "{} failed; see the column `error`. The first is run {} ({}): {message}",
                counted(self.failed, "run"),
                run + 1,
                sweep.describe(*run)
            ))),
            None if self.missing.is_empty() => Ok(()),
            None => Err(Failure::Reported),
        }
    }
}
