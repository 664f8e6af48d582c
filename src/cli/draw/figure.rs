//! `draw --figure`: the cells at chosen times, with a key and axes.

use std::path::Path;

use super::Arguments;
use super::subject::Subject;
use crate::cli::output::OutputFile;
use crate::cli::{Failure, terminal};
use crate::figure::{CellFigure, CellLayout, Format, MOST_FRAMES};
use crate::render::{Diagram, Reel, Sheet};
use crate::value::{Column, Time};

pub fn write(
    arguments: &Arguments,
    subject: &mut Subject,
    path: &Path,
    format: Format,
) -> Result<(), Failure> {
    let lattice = subject.lattice.clone();
    let is_strip = arguments.at.is_some() || arguments.interval.is_some();
    let slice = arguments.slice(&lattice)?;
    let is_diagram = slice.is_none() && Diagram::suits(&lattice) && arguments.at.is_none();
    let sheet = match slice {
        Some(slice) => Sheet::one(&lattice, &slice),
        None => {
            super::all_slices(&lattice, f64::from(arguments.size.width) / f64::from(arguments.size.height))?
        }
    };
    let bands = super::bands(arguments, &mut subject.sources)?;
    let mut file = OutputFile::create(path, &subject.sources)?;
    let mut frames = match &arguments.at {
        Some(times) => at_times(subject, &times.0)?,
        None if is_diagram => scheduled(arguments, subject, 4 * Diagram::most_rows(lattice.cells()), false)?,
        None => scheduled(arguments, subject, if is_strip { MOST_FRAMES } else { 1 }, is_strip)?,
    };
    let Some(&(last, _)) = frames.last().filter(|_| !subject.was_interrupted()) else { return Ok(()) };
    let mut layout = CellLayout::Slices(sheet, lattice.clone(), [0, 1.min(lattice.dimensions() - 1)]);
    if is_diagram {
        let diagram = Diagram::new(lattice.cells(), frames.iter().map(|(time, row)| (*time, row)));
        layout = CellLayout::Past(diagram.sheet(), diagram.times);
        frames = vec![(last, diagram.column)];
    }
    let palette = super::palette(arguments, subject, &bands);
    let figure = CellFigure {
        layout,
        frames,
        item: 0,
        palette,
        states: subject.states.clone(),
        title: subject.title.clone(),
    };
    let bytes = figure.draw(arguments.size).file(format, arguments.size).map_err(Failure::Message)?;
    file.send(|file| std::io::Write::write_all(file, &bytes))?;
    file.finish()?;
    subject.progress.finish_and_clear();
    terminal::say(&format!("Wrote {}: a figure up to {last}", path.display()));
    Ok(())
}

fn at_times(subject: &mut Subject, times: &[Time]) -> Result<Vec<(Time, Column)>, Failure> {
    let mut frames = Vec::new();
    for &time in times {
        while subject.next_time().is_some_and(|next| next <= time) {
            subject.advance()?;
        }
        subject.survey();
        frames.push((time, subject.column().clone()));
    }
    Ok(frames)
}

/// The last `most` frames of `-t`, `-i` and `--until`. If they `must_fit`, it is wrong usage to have more.
fn scheduled(
    arguments: &Arguments,
    subject: &mut Subject,
    most: usize,
    must_fit: bool,
) -> Result<Vec<(Time, Column)>, Failure> {
    let (mut schedule, mut frames) = (arguments.schedule(), std::collections::VecDeque::new());
    while let Some(time) = schedule.next(subject)? {
        if frames.len() == most {
            if must_fit {
                return Err(Failure::Usage(format!(
                    "a strip holds {most} times at most; give a longer -i or an earlier --until"
                )));
            }
            frames.pop_front();
        }
        if most > 1 {
            subject.survey();
        }
        frames.push_back((time, subject.column().clone()));
    }
    Ok(frames.into())
}
