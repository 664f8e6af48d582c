//! `celldevs drawlog`, which stands in for CD++'s program of that name.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::output::OutputFile;
use super::replay::{OpenLog, choose_port, open_log};
use super::settings::Settings;
use super::{Failure, batch, terminal};
use crate::atomic::AtomicKinds;
use crate::formats::log::NumberFormat;
use crate::model::Lattice;
use crate::render::{DrawlogGrid, LogReel, Reel, Schedule};
use crate::value::Time;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma file, which gives the size and the initial values [default: the size is the log's]
    #[arg(short, value_name = "MODEL", value_parser = batch::input())]
    model: Option<PathBuf>,
    /// The cell space to draw [default: the first]
    #[arg(short = 'c', value_name = "NAME")]
    space: Option<String>,
    /// The log, or the index that CD++ 4 writes in its place [default: standard input]
    #[arg(short, value_name = "FILE", value_parser = batch::input())]
    log: Option<PathBuf>,
    /// The neighbour port to draw [default: the cell's own value]
    #[arg(short = 'n', value_name = "NAME")]
    port: Option<String>,
    /// The time of the first frame
    #[arg(short = 't', value_name = "TIME", default_value = "0")]
    from: Time,
    /// The time between frames [default: a frame whenever a cell has an output]
    #[arg(short, value_name = "TIME")]
    interval: Option<Time>,
    /// Only the values of one slice, counted from 1, with no times and no frame
    #[arg(short = 'f', value_name = "N", num_args = 0..=1, default_missing_value = "1")]
    slice: Option<usize>,
    /// The characters that a number takes
    #[arg(short, value_name = "N", default_value_t = 10)]
    width: u8,
    /// The digits after the point
    #[arg(short, value_name = "N", default_value_t = 3)]
    precision: u8,
    /// Leave cells that hold 0 blank
    #[arg(short = '0')]
    no_zeros: bool,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    if arguments.log.is_none() && std::io::stdin().is_terminal() {
        return Err(Failure::Usage("name the log with -l, or send it to standard input".into()));
    }
    let log = arguments.log.as_deref().unwrap_or(Path::new("-"));
    let OpenLog { mut replay, space, sources } =
        open_log(log, arguments.model.as_deref(), &arguments.settings, arguments.space.as_deref(), kinds)?;
    let chosen = &replay.spaces[space];
    let port = match &arguments.port {
        Some(name) => choose_port(name, &chosen.ports)?,
        None => 0,
    };
    if arguments.port.is_none() && !chosen.ports[chosen.main_port].is_empty() && chosen.ports[0].is_empty() {
        let busy = &chosen.ports[chosen.main_port];
        terminal::say(&format!("note: the cells' own values never change; -n{busy} draws a port that does"));
    }
    let grid = DrawlogGrid {
        bare_slice: arguments.slice.map(|number| slice_index(number, &chosen.lattice)).transpose()?,
        lattice: chosen.lattice.clone(),
        numbers: NumberFormat { width: arguments.width.into(), precision: arguments.precision.into() },
        hides_zeros: arguments.no_zeros,
    };

    replay.keep_instants_of(space, port);
    let mut reel = LogReel::new(replay, space, port);
    let mut schedule = Schedule::new(arguments.from, arguments.interval, Time::NEVER);
    let mut out = OutputFile::create(Path::new("-"), &sources)?;
    let mut frame = 0;
    while !out.is_closed()
        && let Ok(Some(time)) = schedule.next(&mut reel)
    {
        frame += 1;
        grid.write(&mut out, frame, time, reel.column()).map_err(|error| out.failure(&error))?;
    }
    out.finish()
}

/// The third coordinate of the slice that `-f` numbers from 1.
fn slice_index(number: usize, lattice: &Lattice) -> Result<usize, Failure> {
    let [_, _, slices] = lattice.size[..] else { return Ok(0) };
    if number == 0 {
        return Err(Failure::Usage(format!("drawlog counts slices from 1: these go from -f1 to -f{slices}")));
    }
    if number > slices {
        terminal::say(&format!(
            "warning: the slices go from -f1 to -f{slices}; for -f{number}, as in CD++, the first is drawn"
        ));
        return Ok(0);
    }
    Ok(number - 1)
}
