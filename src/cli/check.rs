//! `celldevs check`

mod json;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::output::OutputFile;
use super::settings::Settings;
use super::{Failure, batch, terminal};
use crate::analysis::{self, Finding, Report, Witness};
use crate::atomic::AtomicKinds;
use crate::model::{Loaded, Space};
use crate::source::{Diagnostic, Severity, printable};
use crate::value::{Coordinates, Value};

/// How many warnings or notes of one kind are printed in full, unless all are asked for.
const MOST_OF_A_KIND: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma files
    #[arg(required = true, value_parser = batch::input())]
    models: Vec<PathBuf>,
    /// Print one line of JSON for each model
    #[arg(long)]
    json: bool,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print every finding in full, not just the first five of each kind
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    let mut out = OutputFile::standard_output()?;
    let mut failures = 0;
    for path in &arguments.models {
        let loaded = arguments.settings.read(path, kinds)?;
        let report = analysis::check(&loaded, &AtomicBool::new(false)).unwrap_or_default();
        let text = if arguments.json {
            json::line(path, &loaded, &report)
        } else {
            for diagnostic in to_print(&loaded, &report, arguments.all) {
                terminal::report(&[diagnostic], &loaded.sources);
            }
            summary(path, &loaded, &report)
        };
        // A reader that has gone away, such as `head`, does not change the result.
        out.send(|out| writeln!(out, "{text}"))?;
        let worst = if arguments.strict { Severity::Warning } else { Severity::Error };
        failures += u64::from(report.findings.iter().any(|finding| finding.diagnostic.severity <= worst));
    }
    if arguments.models.len() > 1 && !arguments.json {
        terminal::say(&format!(
            "{failures} of {} failed",
            terminal::counted(arguments.models.len() as u64, "model")
        ));
    }
    if failures == 0 { Ok(()) } else { Err(Failure::Reported) }
}

/// The findings by kind. Past the first few of a kind, one more diagnostic lists only the lines of the rest.
fn to_print(loaded: &Loaded, report: &Report, all: bool) -> Vec<Diagnostic> {
    const MOST_ERRORS: usize = 100;
    // Errors are all of one kind. Warnings and notes go by their code.
    let kind_of = |finding: &Finding| {
        let diagnostic = &finding.diagnostic;
        (diagnostic.severity, if diagnostic.is_error() { "" } else { diagnostic.code })
    };
    let mut kinds: Vec<Vec<&Finding>> = Vec::new();
    for finding in &report.findings {
        match kinds.iter_mut().find(|kind| kind_of(kind[0]) == kind_of(finding)) {
            Some(kind) => kind.push(finding),
            None => kinds.push(vec![finding]),
        }
    }
    let mut printed = Vec::new();
    for kind in kinds {
        let most = if kind[0].diagnostic.is_error() { MOST_ERRORS } else { MOST_OF_A_KIND };
        // "1 more" would save nothing.
        let (shown, rest) = kind.split_at(if all || kind.len() <= most + 1 { kind.len() } else { most });
        printed.extend(shown.iter().map(|finding| with_drawing(loaded, finding)));
        if !rest.is_empty() {
            printed.push(lines_of(loaded, rest));
        }
    }
    printed
}

/// "7 more, on lines 12, 13, …"
fn lines_of(loaded: &Loaded, findings: &[&Finding]) -> Diagnostic {
    const MOST_LINES: usize = 20;
    let spans = findings.iter().filter_map(|finding| finding.diagnostic.span).take(MOST_LINES);
    let mut lines: Vec<String> =
        spans.map(|span| loaded.sources.position(loaded.sources.outermost(span)).line.to_string()).collect();
    if findings.len() > MOST_LINES {
        lines.push("…".into());
    }
    let first = &findings[0].diagnostic;
    let message = format!("{} more, on lines {}", findings.len(), lines.join(", "));
    Diagnostic::new(first.severity, first.code, None, message).hint("`--all` prints them")
}

/// Adds a witness that is too large for a sentence.
fn with_drawing(loaded: &Loaded, finding: &Finding) -> Diagnostic {
    let mut diagnostic = finding.diagnostic.clone();
    if let (Some(model), Some(witness)) = (&loaded.model, &finding.witness)
        && !witness.fits_a_sentence()
    {
        diagnostic.hints.insert(0, drawing(&model.spaces[witness.space], witness));
    }
    diagnostic
}

/// A flat neighbourhood as a grid, with the cell itself in brackets, and whatever else matters as a list.
fn drawing<'s>(space: &'s Space, witness: &Witness) -> String {
    let is_flat =
        space.neighbours.iter().all(|offset| offset.len() == 2 && offset.iter().all(|step| step.abs() <= 10));
    let (drawn, listed): (Vec<_>, Vec<_>) =
        witness.facts.iter().partition(|fact| is_flat && fact.is_neighbours_value());
    let mut lines = vec!["the cell sees".to_string()];
    if drawn.iter().any(|fact| fact.matters) {
        let cell = |(offset, value): (&'s Coordinates, &Value)| {
            (&offset[..], if offset.is_origin() { format!("[{value}]") } else { format!("{value} ") })
        };
        let cells: BTreeMap<&[i32], String> =
            space.neighbours.iter().zip(&witness.situation.neighbours[0]).map(cell).collect();
        let width = cells.values().map(String::len).max().unwrap_or(0) + 1;
        let along = |axis: usize| {
            cells.keys().map(|at| at[axis]).min().unwrap_or(0)
                ..=cells.keys().map(|at| at[axis]).max().unwrap_or(0)
        };
        let cell =
            |row, column| format!("{:>width$}", cells.get(&[row, column][..]).map_or("", String::as_str));
        lines.extend(
            along(0)
                .map(|row| along(1).map(|column| cell(row, column)).collect::<String>().trim_end().into()),
        );
    }
    let facts: Vec<String> = listed
        .iter()
        .filter(|fact| fact.matters)
        .map(|fact| format!("{} = {}", fact.name, fact.value))
        .collect();
    lines.extend(facts.chunks(5).map(|facts| format!("  {}", facts.join(", "))));
    lines.join("\n")
}

fn summary(path: &Path, loaded: &Loaded, report: &Report) -> String {
    let counts = [Severity::Error, Severity::Warning, Severity::Note]
        .map(|severity| (report.count(severity) as u64, severity.name()));
    let counts: Vec<String> = counts
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| terminal::counted(count, noun))
        .collect();
    let mut lines = vec![format!(
        "{}: {}",
        path.display(),
        if counts.is_empty() { "no findings".into() } else { counts.join(", ") }
    )];
    for section in &report.sections {
        let reasons: String = section.unknown_reasons().iter().map(|reason| format!(" ({reason})")).collect();
        lines.push(format!("  [{}] is {}{reasons}", section.name, section.summary()));
    }
    for line in loaded.model.iter().flat_map(|model| report.domains.lines(model)) {
        let cells = if line.cells.is_empty() { String::new() } else { format!(" in {}", line.cells) };
        lines.push(format!(
            "  {} {}{cells}: {}{}",
            line.space,
            line.holder,
            line.values,
            if line.is_declared { " (declared)" } else { "" }
        ));
    }
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}
