//! `--measures`: a row for each instant.

use std::io::{self, Write};

use crate::cli::Failure;
use crate::cli::output::OutputFile;
use crate::formats::measures::{write_header, write_row};
use crate::model::Model;
use crate::value::Time;

pub struct MeasureFile(OutputFile);

impl MeasureFile {
    pub fn new(file: OutputFile, model: &Model) -> Result<Self, Failure> {
        let mut this = Self(file);
        this.write(|file| write_header(file, model.measures.iter().map(|measure| &*measure.name)))?;
        Ok(this)
    }

    pub fn add(&mut self, time: Time, measures: &[f64]) -> Result<(), Failure> {
        self.write(|file| write_row(file, time, measures))
    }

    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        self.write(OutputFile::flush)
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.0.finish()
    }

    fn write(&mut self, write: impl FnOnce(&mut OutputFile) -> io::Result<()>) -> Result<(), Failure> {
        write(&mut self.0).map_err(|error| self.0.failure(&error))
    }
}
