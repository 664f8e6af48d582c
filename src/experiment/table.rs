//! The CSV of a sweep: `run`, `seed`, each varied parameter, `time`, each measure, and `error`.
//!
//! Numbers are written in full, so reading a file gives back the very outcomes that were written. No field holds a
//! line end, so a row is whole if its line is.

use std::fmt::{Display, Write as _};
use std::io::{self, Read, Write};
use std::ops::Range;

use super::sweep::{Row, RunFailure};
use super::{Outcome, Sweep};
use crate::formats::spreadsheet_text;
use crate::source::printable;
use crate::value::{Time, Value, parse_number};

/// Writes CSV a field at a time.
pub(super) struct Fields<W: Write> {
    csv: csv::Writer<W>,
    field: String,
}

impl<W: Write> Fields<W> {
    pub fn new(out: W) -> Self {
        Self { csv: csv::Writer::from_writer(out), field: String::new() }
    }

    pub fn number(&mut self, number: impl Display) -> io::Result<()> {
        self.field.clear();
        write!(self.field, "{number}").map_err(io::Error::other)?;
        Ok(self.csv.write_field(&self.field)?)
    }

    pub fn text(&mut self, text: &str) -> io::Result<()> {
        Ok(self.csv.write_field(&*as_field(text))?)
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        Ok(self.csv.write_record(None::<&[u8]>)?)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.csv.flush()
    }
}

/// One line, that no spreadsheet runs as a formula. Doing it twice changes nothing more.
fn as_field(text: &str) -> String {
    spreadsheet_text(&printable(text)).into()
}

fn header(sweep: &Sweep) -> Vec<String> {
    let mut names = vec!["run", "seed"];
    names.extend(sweep.design.varied.iter().map(|varied| &*varied.name));
    names.push("time");
    names.extend(sweep.model.measures.iter().map(|measure| &*measure.name));
    names.push("error");
    names.into_iter().map(as_field).collect()
}

/// The fields with which each row of a run begins.
fn key(sweep: &Sweep, run: u64) -> Vec<String> {
    let mut key = vec![(run + 1).to_string(), sweep.seed_of(run).to_string()];
    let values = sweep.design.values(sweep.design.setting_of(run));
    key.extend(values.into_iter().map(|value| Value::from(value).to_string()));
    key
}

pub fn write_header(sweep: &Sweep, out: impl Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(header(sweep))?;
    csv.flush()
}

/// Writes the rows of these runs, and flushes `out`.
pub fn write_rows(sweep: &Sweep, outcomes: &[Outcome], out: impl Write) -> io::Result<()> {
    let mut fields = Fields::new(out);
    for outcome in outcomes {
        let key = key(sweep, outcome.run);
        for row in &outcome.rows {
            key.iter().try_for_each(|field| fields.number(field))?;
            fields.number(row.time.millis())?;
            row.measures.iter().try_for_each(|number| fields.number(Value::from(*number)))?;
            fields.text("")?;
            fields.end_row()?;
        }
        if let Some(RunFailure { time, message }) = &outcome.failure {
            key.iter().try_for_each(|field| fields.number(field))?;
            fields.number(time.map_or(String::new(), |time| time.millis().to_string()))?;
            sweep.model.measures.iter().try_for_each(|_| fields.text(""))?;
            fields.text(message)?;
            fields.end_row()?;
        }
    }
    fields.flush()
}

/// Reads the runs that a file holds whole. The file may be cut short anywhere.
pub struct Reader<'a, R: Read> {
    sweep: &'a Sweep,
    csv: csv::Reader<LineEnds<R>>,
    /// The row that has been read and not yet used, unless the file has ended.
    record: csv::ByteRecord,
    has_ended: bool,
    unread: Range<u64>,
    is_finished: bool,
    whole_bytes: u64,
}

impl<'a, R: Read> Reader<'a, R> {
    /// `runs` are those that the file is for. `is_finished` says that it is known not to be cut short.
    pub fn new(sweep: &'a Sweep, file: R, runs: Range<u64>, is_finished: bool) -> Result<Self, String> {
        let file = LineEnds { inner: file, bytes: 0, whole_bytes: 0 };
        let csv = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(file);
        let record = csv::ByteRecord::new();
        let mut reader =
            Self { sweep, csv, record, has_ended: false, unread: runs, is_finished, whole_bytes: 0 };
        reader.read_record()?;
        if !reader.has_ended {
            if reader.record != header(sweep) {
                return Err(reader.misfit());
            }
            reader.whole_bytes = reader.csv.position().byte();
            reader.read_record()?;
        }
        Ok(reader)
    }

    /// How much of the file holds the header and the runs given so far.
    pub fn whole_bytes(&self) -> u64 {
        self.whole_bytes
    }

    /// `None` after the last run that is whole.
    pub fn next_outcome(&mut self) -> Result<Option<Outcome>, String> {
        if self.has_ended {
            return Ok(None);
        }
        let run = self.unread.next().ok_or_else(|| self.misfit())?;
        let key = key(self.sweep, run);
        let mut outcome = Outcome { run, rows: vec![], failure: None };
        loop {
            self.add_row(&key, &mut outcome).ok_or_else(|| self.misfit())?;
            let end = self.csv.position().byte();
            self.read_record()?;
            let has_last_row = self.sweep.design.every.is_none() || outcome.failure.is_some();
            if self.has_ended && !has_last_row && !self.is_finished {
                return Ok(None);
            }
            if self.has_ended || has_last_row || self.record.get(0) != Some(key[0].as_bytes()) {
                self.whole_bytes = end;
                return Ok(Some(outcome));
            }
        }
    }

    /// `None` if the record is not a row of that run.
    fn add_row(&self, key: &[String], outcome: &mut Outcome) -> Option<()> {
        let fields: Vec<&str> =
            self.record.iter().map(|field| str::from_utf8(field).ok()).collect::<Option<_>>()?;
        let (found, [time, measures @ .., error]) = fields.split_at_checked(key.len())? else { return None };
        if found != key || measures.len() != self.sweep.model.measures.len() {
            return None;
        }
        let time = time.parse().ok().map(Time::from_millis);
        if error.is_empty() {
            let measures = measures.iter().map(|field| parse_number(field).ok()).collect::<Option<_>>()?;
            outcome.rows.push(Row { time: time?, measures });
        } else {
            outcome.failure = Some(RunFailure { time, message: error.to_string() });
        }
        Some(())
    }

    /// A last line with no line end was being written when the program stopped, and counts for nothing.
    fn read_record(&mut self) -> Result<(), String> {
        let has_record = self.csv.read_byte_record(&mut self.record).map_err(|error| error.to_string())?;
        self.has_ended = !has_record || self.csv.position().byte() > self.csv.get_ref().whole_bytes;
        Ok(())
    }

    fn misfit(&self) -> String {
        let line = self.record.position().map_or(1, csv::Position::line);
        format!("line {line} is not what this sweep writes there")
    }
}

/// Notes where the last line end is in what passes through it.
struct LineEnds<R> {
    inner: R,
    bytes: u64,
    whole_bytes: u64,
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        // A spreadsheet that has saved the file may have changed its line ends, and its numbers too.
        if buffer[..count].contains(&b'\r') {
            return Err(io::Error::other("another program has rewritten it"));
        }
        if let Some(last) = buffer[..count].iter().rposition(|byte| *byte == b'\n') {
            self.whole_bytes = self.bytes + last as u64 + 1;
        }
        self.bytes += count as u64;
        Ok(count)
    }
}
