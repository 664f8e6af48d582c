//! A sample's picture, drawn from a run of it.

use super::Sample;
use crate::engine::{Options, Simulation, Unobserved};
use crate::formats::palette::PaletteFile;
use crate::model::{Lattice, Tiling};
use crate::render::{
    self, Camera, Cutaway, Hidden, Orbit, Palette, Picture, Plane, Sheet, Slice, Theme, Volume,
};
use crate::source::FileId;
use crate::value::{Column, Value};

impl Sample {
    /// The sample at its poster time, with transparent margins.
    pub fn poster(&self, size: [usize; 2]) -> Option<Picture> {
        let mut run = self.simulation(Options { threads: Some(1), ..Options::default() })?;
        let model = run.model().clone();
        let first = model.spaces.first()?;
        let (file, _) = PaletteFile::parse(FileId::MODEL, self.text("pal")?);
        let (lattice, palette) = (&first.lattice, Palette::of_space(first, &file.bands, Theme::Dark));
        if first.graph().is_some() {
            run.run_until(self.poster_time, &mut Unobserved).ok()?;
            let sheet = Sheet::one(lattice, &Slice::first(lattice));
            return Some(framed(&sheet, run.published(0, 0), &palette, size));
        }
        // A line shows its past, a row an instant.
        let mut rows = Vec::new();
        while lattice.dimensions() == 1
            && run.time() < self.poster_time
            && run.step_instant(&mut Unobserved).ok()?
        {
            rows.extend(run.published(0, 0).iter());
        }
        run.run_until(self.poster_time, &mut Unobserved).ok()?;
        // A few wide planes each hold something else, and the first is the one to look at.
        if let [height, width, planes] = lattice.size[..]
            && 3 * planes < height
        {
            rows.extend(run.published(0, 0).iter().step_by(planes));
            return Some(flat(&rows, lattice.tiling, width, &palette, size));
        }
        if lattice.dimensions() > 2 {
            return Some(volume(&run, lattice, &palette, size));
        }
        // Spaces of one shape stand one above another.
        if lattice.dimensions() == 2 {
            let alike = (0..model.spaces.len()).filter(|space| model.spaces[*space].lattice == *lattice);
            rows.extend(alike.flat_map(|space| run.published(space, 0).iter()));
        }
        Some(flat(&rows, lattice.tiling, *lattice.size.last()?, &palette, size))
    }
}

fn flat(values: &[Value], tiling: Tiling, columns: usize, palette: &Palette, size: [usize; 2]) -> Picture {
    let mut column = Column::filled(values.len(), &Value::Undefined);
    values.iter().enumerate().for_each(|(cell, value)| column.set(cell, value));
    framed(&Plane::whole(tiling, values.len() / columns, columns).into(), &column, palette, size)
}

fn framed(sheet: &Sheet, column: &Column, palette: &Palette, size: [usize; 2]) -> Picture {
    let (extent, frame) = (sheet.extent(), size.map(|side| side as f64));
    let (across, down) = (frame[0] / extent[0], frame[1] / extent[1]);
    // It fills the frame, unless that would cut off more than a quarter.
    let (fits, fills) = (across.min(down), across.max(down));
    let scale = if fits / fills > 0.75 { fills } else { fits };
    let camera = Camera { origin: [0, 1].map(|axis| (extent[axis] - frame[axis] / scale) / 2.0), scale };
    render::draw(sheet, column.into(), palette, camera, size)
}

fn volume(run: &Simulation, lattice: &Lattice, palette: &Palette, size: [usize; 2]) -> Picture {
    let cutaway = Cutaway {
        lattice: lattice.clone(),
        slice: Slice::first(lattice),
        upright: 2,
        keep: [1, 0, 2].map(|axis| 0..lattice.size[axis]),
        hidden: vec![Hidden::Between(palette.background() - 0.5, palette.background() + 0.5)],
    };
    Volume::new(&cutaway, run.published(0, 0).into(), palette)
        .draw(Orbit { zoom: 1.35, ..Orbit::default() }, size)
}
