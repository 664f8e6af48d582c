//! `celldevs import`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::output::{OutputFile, cannot_write};
use super::{Failure, terminal};
use crate::formats::{MAX_DATA_BYTES, patterns};
use crate::import::{self, Imported, Size};
use crate::source::{Buffers, Diagnostic, Disk, Sources, Span, file_name};

const EXAMPLES: &str = "\
Examples:
  celldevs import scenario.json -o epidemic.ma
  celldevs import heights.tif -o land.ma
  celldevs import gun.rle -o gun.ma
  celldevs import B36/S23 --size 40x60 --fill 0.2 -o highlife.ma
  celldevs import B2/S/C3 -o brain.ma
  celldevs import 110 -o rule-110.ma";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A Cadmium scenario (.json), a raster, a GeoJSON map, a pattern (.rle, .cells, .lif or .mc, gzipped or not), a rule such as B3/S23, 23/3 or B2/S/C3, or a Wolfram number
    source: PathBuf,
    /// The .ma file to write; - is standard output
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// ROWSxCOLUMNS, or one number for a square or a line [default: the rule's grid, or room for the pattern]
    #[arg(long)]
    size: Option<Size>,
    /// For a rule: the share of cells that start alive [default: 0.3, or one cell for a Wolfram number]
    #[arg(long, value_name = "DENSITY", value_parser = density)]
    fill: Option<f64>,
    /// For a rule: the seed of the random start [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// For a pattern: the rule to use in place of its own
    #[arg(long)]
    rule: Option<String>,
    /// Replace MODEL if it exists
    #[arg(short, long)]
    force: bool,
}

fn density(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("expected a number from 0 to 1")
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { source, output, .. } = &arguments;
    let mut inputs = Sources::default();
    // No rule has a dot in it.
    let imported = if import::is_data(source) && !is_a_pattern(source) {
        from_data(&arguments, &mut inputs)?
    } else if source.is_file() || source.extension().is_some() {
        from_file(&arguments, &mut inputs)?
    } else if arguments.rule.is_some() {
        return Err(Failure::Usage("--rule is for a pattern, and SOURCE is not a file".into()));
    } else {
        // A seed asks for a random start, also where that is not the default.
        let fill = arguments.fill.or(arguments.seed.and(Some(import::DENSITY)));
        let seed = arguments.seed.unwrap_or_default();
        import::from_rule(&source.to_string_lossy(), arguments.size, fill, seed).map_err(Failure::Message)?
    };
    if output == Path::new("-") && !imported.files.is_empty() {
        return Err(Failure::Usage("this model needs data files beside it, so -o must name a file".into()));
    }
    let beside = imported.files.iter().map(|(name, bytes)| (output.with_file_name(name), &bytes[..]));
    // The data may be in its place already. The model comes last, so that it never names a file that is not there.
    let contents = beside
        .filter(|(path, bytes)| !holds(path, bytes))
        .chain([(output.clone(), imported.text.as_bytes())]);
    let mut files = Vec::new();
    for (path, bytes) in contents {
        let mut file = OutputFile::create(&path, &inputs)?;
        if !arguments.force && would_lose_work(&path, bytes) {
            return Err(Failure::Message(format!("{} exists; add --force to replace it", path.display())));
        }
        file.write_all(bytes).map_err(|error| cannot_write(&path, &error))?;
        files.push(file);
    }
    files.into_iter().try_for_each(OutputFile::finish)?;
    for note in &imported.notes {
        terminal::say(&format!("note: {note}"));
    }
    if output != Path::new("-") {
        terminal::say(&format!("Wrote {}: {}", output.display(), imported.summary));
    }
    Ok(())
}

/// A pattern is told by what it holds, whatever its file is called.
fn is_a_pattern(path: &Path) -> bool {
    let is_small = path.metadata().is_ok_and(|file| file.len() < 1 << 20);
    is_small
        && patterns::read(path).is_ok_and(|text| {
            text.trim_start().starts_with(['#', 'x', '!', '[']) && patterns::parse(&text).is_ok()
        })
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    Disk::read_bytes(path, bytes.len() as u64).is_ok_and(|held| held == bytes)
}

fn would_lose_work(output: &Path, bytes: &[u8]) -> bool {
    let holds_something = output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    output != Path::new("-") && holds_something && !holds(output, bytes)
}

fn from_data(arguments: &Arguments, inputs: &mut Sources) -> Result<Imported, Failure> {
    let Arguments { source, output, size: None, fill: None, seed: None, rule: None, .. } = arguments else {
        return Err(Failure::Usage("--size, --fill, --seed and --rule are for patterns and rules".into()));
    };
    let bytes = Disk::read_bytes(source, MAX_DATA_BYTES);
    let bytes =
        bytes.map_err(|cause| Failure::Message(format!("cannot read {}: {cause}", source.display())))?;
    let imported = import::from_data(source, bytes, output, inputs).map_err(|error| {
        terminal::report(&[*error], inputs);
        Failure::Reported
    })?;
    inputs.binaries.push((source.clone(), 0, 0));

    // Faults in the data are better told now than by the first run.
    let name = PathBuf::from(file_name(output));
    let mut files = Buffers::default().with(&name, &*imported.text);
    imported.files.iter().for_each(|(name, bytes)| files.insert_bytes(name, bytes[..].into()));
    let loaded = crate::model::load(&files, &name, &Default::default());
    if loaded.model.is_none() {
        terminal::report(&loaded.diagnostics, &loaded.sources);
        return Err(Failure::Reported);
    }
    Ok(imported)
}

fn from_file(arguments: &Arguments, inputs: &mut Sources) -> Result<Imported, Failure> {
    let path = &arguments.source;
    let text = patterns::read(path);
    let text = text.map_err(|cause| Failure::Message(format!("cannot read {}: {cause}", path.display())))?;
    if arguments.fill.is_some() || arguments.seed.is_some() {
        return Err(Failure::Usage("--fill and --seed are for a rule; a pattern has its own cells".into()));
    }
    let file = inputs.add(path, text.as_str().into());
    let mut pattern = patterns::parse(&text).map_err(|error| {
        terminal::report(
            &[Diagnostic::error("bad-pattern", Span::new(file, error.place), error.message)],
            inputs,
        );
        Failure::Reported
    })?;
    pattern.rule = arguments.rule.clone().or(pattern.rule);
    import::from_pattern(pattern, arguments.size)
        .map_err(|cause| Failure::Message(format!("{}: {cause}", path.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn import(source: impl Into<PathBuf>, output: &Path, force: bool) -> Result<(), Failure> {
        let (source, output) = (source.into(), output.into());
        run(Arguments { source, output, size: None, fill: None, seed: None, rule: None, force })
    }

    #[test]
    fn a_model_is_replaced_only_on_request_and_a_source_never() {
        let folder = tempfile::tempdir().unwrap();
        let (model, pattern) = (folder.path().join("m.ma"), folder.path().join("p.rle"));
        let model_says = |text| std::fs::read_to_string(&model).unwrap().contains(text);
        std::fs::write(&pattern, "3o!").unwrap();
        import("30", &model, false).unwrap();
        import("30", &model, false).unwrap();
        assert!(import(&pattern, &model, false).is_err() && model_says("rule 30"));
        assert!(import("B9/S", &model, true).is_err() && model_says("rule 30"));
        assert!(import(&pattern, &model, true).is_ok() && model_says("B3/S23"));
        assert!(import(&pattern, &pattern, true).is_err());
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
