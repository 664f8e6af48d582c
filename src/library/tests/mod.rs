//! Every built-in model is whole, and does what its page says.

mod automata;
mod course;
mod nature;
mod papers;
mod physics;
mod systems;

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::*;
use crate::engine::Unobserved;
use crate::formats::palette::PaletteFile;
use crate::source::FileId;

/// A run of a sample, read by the cell.
#[derive(Clone)]
struct Play(Simulation);

impl Play {
    fn of(name: &str) -> Self {
        Self::edited(name, &[])
    }

    fn edited(name: &str, edits: &[(&str, &str)]) -> Self {
        let sample = Sample::named(name).unwrap();
        Self(sample.simulation_of(&edited_files(sample, edits), Options::default()).unwrap())
    }

    fn variant(&self, variant: Variant) -> Self {
        Self(variant.of(&self.0))
    }

    fn at(&mut self, millis: u64) -> &Self {
        self.0.run_until(Time::from_millis(millis), &mut Unobserved).unwrap();
        self
    }

    fn numbers(&self, space: usize, port: usize) -> Vec<f64> {
        self.0.published(space, port).iter().map(|value| value.number()).collect()
    }

    fn cells(&self) -> Vec<f64> {
        self.numbers(0, 0)
    }

    fn cell(&self, at: &[i32]) -> f64 {
        self.0.published(0, 0).number(self.0.model().spaces[0].lattice.index(at).unwrap())
    }

    /// The coordinates of the cells that hold any of these values.
    fn places(&self, values: &[u8]) -> BTreeSet<Vec<i32>> {
        let (lattice, column) = (&self.0.model().spaces[0].lattice, self.0.published(0, 0));
        let cells = (0..column.len()).filter(|cell| values.contains(&(column.number(*cell) as u8)));
        cells.map(|cell| lattice.coordinates(cell).to_vec()).collect()
    }

    fn count(&self, values: &[u8]) -> usize {
        self.places(values).len()
    }

    fn is_at_rest(&self) -> bool {
        self.0.next_moment().is_none()
    }
}

/// The sample's files after the edits that its page asks a reader to make.
fn edited_files(sample: &Sample, edits: &[(&str, &str)]) -> Buffers {
    let mut files = sample.files();
    for (from, to) in edits {
        let (_, text) = files
            .iter_mut()
            .find(|(name, text)| !name.ends_with(".md") && text.contains(from))
            .unwrap_or_else(|| panic!("no `{from}` in {}", sample.path));
        *text = text.replace(from, to).into();
    }
    files.into_iter().fold(Buffers::default(), |files, (name, text)| files.with(name, text))
}

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&folder) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![folder],
    }
}

#[test]
fn the_table_and_the_folder_agree() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_models");
    let listed = samples().flat_map(|sample| {
        sample.texts.iter().map(|(extension, _)| root.join(sample.path).with_extension(extension))
    });
    let listed = listed.chain(PICTURES.iter().map(|(path, _)| root.join(path)));
    let listed = listed.chain(ANSWERS.iter().map(|(path, _)| root.join(path)));
    assert_eq!(listed.collect::<BTreeSet<_>>(), files_under(root.clone()).into_iter().collect());
}

#[test]
fn every_sample_has_a_page_and_a_name_and_colour_for_each_state() {
    for sample in samples() {
        let page = sample.page();
        let headings = page
            .body
            .lines()
            .filter(|line| line.starts_with("## ") && !["## Source", "## Exercise"].contains(line));
        let illustrated = page.illustrate(|name| sample.picture(name));
        assert_eq!(illustrated.markdown, page.body, "a picture or a link leads nowhere");
        assert!(!page.summary().contains(['[', '*']), "a card shows the summary as plain text");
        assert!(
            !page.title.is_empty() && !page.summary().is_empty() && headings.count() == 3,
            "{}",
            sample.path
        );
        let (palette, warnings) = PaletteFile::parse(FileId::MODEL, sample.text("pal").unwrap());
        assert_eq!(warnings, []);
        for state in Play::of(sample.name()).0.model().spaces.iter().flat_map(|space| &space.states) {
            let has_colour = palette.bands.iter().any(|band| band.low == state.value.number());
            assert!(state.name.is_some() && has_colour, "{}: {state:?}", sample.path);
        }
    }
}

/// The codes of the errors and warnings that `celldevs check --strict` fails on.
fn faults(sample: &Sample, edits: &[(&str, &str)]) -> BTreeSet<&'static str> {
    let report = crate::checkup::check(
        &sample.load(&edited_files(sample, edits)),
        &Default::default(),
        &Default::default(),
    )
    .unwrap()
    .report;
    let failing =
        report.findings.iter().filter(|finding| finding.diagnostic.severity < crate::source::Severity::Note);
    failing.map(|finding| finding.diagnostic.code).collect()
}

#[test]
fn only_the_faulty_samples_fail_a_strict_check() {
    for sample in samples() {
        let faults = faults(sample, &[]);
        assert_eq!(faults.is_empty(), !sample.path.starts_with("faulty/"), "{}: {faults:?}", sample.path);
    }
}
