//! `celldevs draw`

mod figure;
mod subject;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};

use subject::Subject;

use super::output::{OutputFile, cannot_write};
use super::replay::read_text;
use super::simulate::Flags;
use super::{Failure, batch, terminal};
use crate::atomic::AtomicKinds;
use crate::figure::{Format, Size, parse_times};
use crate::formats::log::NumberFormat;
use crate::formats::palette::{Band, PaletteFile};
use crate::model::Lattice;
use crate::render::{Diagram, Framing, Gif, Palette, Reel, Schedule, Sheet, Shot, Slice, TextGrid, Theme};
use crate::source::Sources;
use crate::value::{Column, Time};

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma file
    #[arg(required_unless_present_any = ["cdpp_model", "log"], value_parser = batch::input())]
    model: Option<PathBuf>,
    /// The .ma file, as CD++ takes it
    #[arg(short = 'm', value_name = "MODEL", conflicts_with = "model", value_parser = batch::input())]
    cdpp_model: Option<PathBuf>,
    /// Draw this log of CD++ or Cadmium instead of running the model
    #[arg(short, long, value_name = "FILE", value_parser = batch::input())]
    log: Option<PathBuf>,
    /// The cell space to draw [default: the first]
    #[arg(short = 'c', long, value_name = "NAME")]
    space: Option<String>,
    /// The neighbour port to draw [default: the first that is written]
    #[arg(short = 'n', long, value_name = "NAME")]
    port: Option<String>,
    /// The time of the first frame
    #[arg(short = 't', long, value_name = "TIME", default_value = "0")]
    from: Time,
    /// The time between frames [default: a frame for each instant]
    #[arg(short = 'i', long, value_name = "TIME")]
    interval: Option<Time>,
    /// The time of the last frame [default: when nothing is scheduled]
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// One slice only, by its coordinates after the row and the column; as text it has no frame
    #[arg(short = 'f', long, value_name = "N[,N…]", value_delimiter = ',')]
    slice: Vec<usize>,
    /// The characters that a number takes
    #[arg(short, long, value_name = "N", default_value_t = 10)]
    width: u8,
    /// The digits after the point
    #[arg(short, long, value_name = "N", default_value_t = 3)]
    precision: u8,
    /// Leave cells that hold 0 blank
    #[arg(short = '0', long)]
    no_zeros: bool,
    /// Write a .png of the end, or a .gif of the whole, instead of text
    #[arg(long, value_name = "FILE", group = "picture", value_parser = batch::output())]
    image: Option<PathBuf>,
    /// Write an .svg or a .png for a paper, with a key, axes and the time; with -i or --at, a strip of times
    #[arg(long, value_name = "FILE", group = "picture", value_parser = batch::output())]
    figure: Option<PathBuf>,
    /// The times that the figure shows, such as 0,500ms,2s
    #[arg(long, value_name = "TIMES", requires = "figure", conflicts_with_all = ["from", "interval", "until"], value_parser = |text: &str| parse_times(text).map(Times))]
    at: Option<Times>,
    /// The figure's size in pixels
    #[arg(long, value_name = "WxH", requires = "figure", default_value_t = Size::USUAL)]
    size: Size,
    /// The image's colours [default: the .pal of the model's name, if there is one]
    #[arg(long, value_name = "FILE", requires = "picture", value_parser = batch::input())]
    palette: Option<PathBuf>,
    /// The frames a second of a GIF
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=50))]
    fps: u32,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone)]
struct Times(Vec<Time>);

impl Arguments {
    fn model(&self) -> Option<&Path> {
        self.model.as_deref().or(self.cdpp_model.as_deref())
    }

    fn schedule(&self) -> Schedule {
        Schedule::new(self.from, self.interval, self.until.unwrap_or(Time::NEVER))
    }

    /// The one slice that `-f` asks for.
    fn slice(&self, lattice: &Lattice) -> Result<Option<Slice>, Failure> {
        if self.slice.is_empty() {
            return Ok(None);
        }
        let mut slice = Slice::first(lattice);
        let sizes = lattice.size.get(2..).filter(|sizes| !sizes.is_empty()).unwrap_or(&[1]);
        if self.slice.len() != sizes.len() || self.slice.iter().zip(sizes).any(|(at, size)| at >= size) {
            let last: Vec<String> = sizes.iter().map(|size| (size - 1).to_string()).collect();
            let first = vec!["0"; sizes.len()].join(",");
            return Err(Failure::Usage(format!(
                "the slices of this space go from -f{first} to -f{}",
                last.join(",")
            )));
        }
        for (at, given) in slice.through.iter_mut().skip(2).zip(&self.slice) {
            *at = *given as i32;
        }
        Ok(Some(slice))
    }
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    draw(&arguments, kinds, Path::new("-"))
}

/// Grids go to the path `text`.
fn draw(arguments: &Arguments, kinds: &AtomicKinds, text: &Path) -> Result<(), Failure> {
    if arguments.until.is_some_and(|until| until < arguments.from) {
        return Err(Failure::Usage(
            "--until lies before -t, which here is the time of the first frame".into(),
        ));
    }
    let kind = |path: &Path| path.extension().unwrap_or_default().to_ascii_lowercase();
    if arguments.image.as_ref().is_some_and(|path| kind(path) != "png" && kind(path) != "gif") {
        return Err(Failure::Usage(
            "the name after --image must end in .png or .gif; for an .svg, use --figure".into(),
        ));
    }
    let wrong_name = || Failure::Usage("the name after --figure must end in .svg or .png".into());
    let format = arguments.figure.as_ref().map(|path| Format::of(path).ok_or_else(wrong_name)).transpose()?;
    let mut subject = Subject::open(arguments, kinds)?;
    match (&arguments.image, arguments.figure.as_ref().zip(format)) {
        (Some(path), _) => write_image(arguments, &mut subject, path, kind(path) == "gif"),
        (_, Some((path, format))) => figure::write(arguments, &mut subject, path, format),
        _ => write_text(arguments, &mut subject, text),
    }?;
    if subject.was_interrupted() { Err(Failure::Message("interrupted".into())) } else { Ok(()) }
}

fn write_text(arguments: &Arguments, subject: &mut Subject, path: &Path) -> Result<(), Failure> {
    let grid = TextGrid {
        bare: arguments.slice(&subject.lattice)?,
        lattice: subject.lattice.clone(),
        numbers: NumberFormat { width: arguments.width.into(), precision: arguments.precision.into() },
        hides_zeros: arguments.no_zeros,
    };
    let mut out = OutputFile::create(path, &subject.sources)?;
    let mut schedule = arguments.schedule();
    let mut frames = 0;
    let mut shown: Option<Column> = None;
    while !out.is_closed()
        && let Some(time) = schedule.next(subject)?
    {
        // An instant may belong to another space, or publish nothing new.
        if arguments.interval.is_none() && shown.as_ref() == Some(subject.column()) {
            continue;
        }
        frames += 1;
        shown = Some(subject.column().clone());
        subject.progress.suspend(|| out.send(|out| grid.write(out, frames, time, subject.column())))?;
    }
    out.finish()
}

fn write_image(
    arguments: &Arguments,
    subject: &mut Subject,
    path: &Path,
    is_film: bool,
) -> Result<(), Failure> {
    let lattice = &subject.lattice;
    let framing = match arguments.slice(lattice)? {
        Some(slice) => Framing::Sheet(Sheet::one(lattice, &slice)),
        None if Diagram::suits(lattice) => Framing::past(lattice.cells(), is_film),
        None => Framing::Sheet(all_slices(lattice, 1.5)?),
    };
    let mut shot = Shot::new(framing, 0, if is_film { Shot::FILM_SIDE } else { Shot::STILL_SIDE });
    let bands = bands(arguments, &mut subject.sources)?;
    let mut file = OutputFile::create(path, &subject.sources)?;
    let failed = |error: io::Error| cannot_write(path, &error);
    let palette = |subject: &mut Subject| palette(arguments, subject, &bands);

    let mut gif = if is_film { Some(Gif::new(&mut file, arguments.fps).map_err(failed)?) } else { None };
    let mut schedule = arguments.schedule();
    let mut frames = 0;
    let mut last = Time::ZERO;
    let outcome = loop {
        last = match schedule.next(subject) {
            Ok(Some(time)) => time,
            // What ran before an error is still worth having.
            ended => break ended,
        };
        frames += 1;
        shot.see(last, subject.column());
        if let Some(gif) = &mut gif {
            let palette = palette(subject);
            gif.add(shot.picture(subject.column(), &palette)).map_err(failed)?;
        }
    };
    drop(gif);
    if frames == 0 {
        return outcome.map(drop);
    }
    if !is_film {
        let palette = palette(subject);
        shot.picture(subject.column(), &palette).write_png(&mut file).map_err(failed)?;
    }
    file.finish()?;
    subject.progress.finish_and_clear();
    let what =
        if is_film { format!("{} up to", terminal::counted(frames, "frame")) } else { "the state at".into() };
    terminal::say(&format!("Wrote {}: {what} {last}", path.display()));
    if !palette(subject).gaps().is_empty() {
        terminal::say("note: some values lie outside every range of the .pal; their cells are dotted");
    }
    outcome.map(drop)
}

fn all_slices(lattice: &Lattice, aspect: f64) -> Result<Sheet, Failure> {
    if lattice.size.iter().skip(2).product::<usize>() > Sheet::MOST_PANELS {
        let most = Sheet::MOST_PANELS;
        return Err(Failure::Usage(format!("an image holds {most} slices at most; choose one with -f")));
    }
    Ok(Sheet::all(lattice, Slice::first(lattice).axes, aspect))
}

fn palette(arguments: &Arguments, subject: &mut Subject, bands: &[Band]) -> Palette {
    let is_main = arguments.port.as_ref().is_none_or(|port| port.eq_ignore_ascii_case("out"))
        || arguments.palette.is_some();
    let survey = subject.survey();
    Palette::new(if survey.suits(bands, is_main) { bands } else { &[] }, survey, Theme::Light)
}

fn bands(arguments: &Arguments, sources: &mut Sources) -> Result<Vec<Band>, Failure> {
    let namesake = arguments.model().or(arguments.log.as_deref()).map(|path| path.with_extension("pal"));
    let path = match (&arguments.palette, namesake.map(batch::input_path)) {
        (Some(named), _) => named.clone(),
        (None, Some(namesake)) if namesake.is_file() => namesake,
        _ => return Ok(vec![]),
    };
    let text = read_text(&path)?;
    let (palette, warnings) = PaletteFile::parse(sources.add(path, text.clone()), &text);
    terminal::report(&warnings[..warnings.len().min(3)], sources);
    Ok(palette.bands)
}
