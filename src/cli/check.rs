//! `celldevs check`

pub(super) mod json;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::output::OutputFile;
use super::settings::Settings;
use super::{Failure, batch, terminal};
use crate::analysis::{DomainLine, Finding, Report, Witness};
use crate::atomic::AtomicKinds;
use crate::checkup;
use crate::engine::Options;
use crate::model::{Loaded, Space};
use crate::source::{Diagnostic, Severity, printable};
use crate::value::{Coordinates, Value};

const MOST_ERRORS: usize = 100;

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
    /// Print every finding, not just the ten that matter most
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
        let report =
            checkup::check(&loaded, &Options::default(), &AtomicBool::new(false)).unwrap_or_default().report;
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

/// Each line of the report. One that has others folded under it ends with where those are.
fn to_print(loaded: &Loaded, report: &Report, all: bool) -> Vec<Diagnostic> {
    let findings: Vec<&Finding> = report.findings.iter().collect();
    if all {
        return findings.iter().map(|finding| in_full(loaded, finding)).collect();
    }
    let errors = report.count(Severity::Error);
    let mut printed = Vec::new();
    for line in checkup::lines(&findings) {
        if line.shown == MOST_ERRORS && errors > MOST_ERRORS {
            let message = format!(
                "{} more, on {}",
                errors - MOST_ERRORS,
                places(loaded, &findings[MOST_ERRORS..errors])
            );
            let code = findings[MOST_ERRORS].diagnostic.code;
            printed.push(Diagnostic::new(Severity::Error, code, None, message).hint("`--all` prints them"));
        } else if !(MOST_ERRORS..errors).contains(&line.shown) {
            let mut diagnostic = in_full(loaded, findings[line.shown]);
            if !line.folded.is_empty() {
                let (rest, places) = (line.rest_in_words(&findings), places(loaded, &findings[line.folded]));
                diagnostic.hints.push(format!("`--all` prints {rest}, on {places}"));
            }
            printed.push(diagnostic);
        }
    }
    printed
}

/// "lines 12, 13, …"
fn places(loaded: &Loaded, findings: &[&Finding]) -> String {
    const MOST_LINES: usize = 20;
    let spans = findings.iter().filter_map(|finding| finding.diagnostic.span).take(MOST_LINES);
    let mut lines: Vec<String> =
        spans.map(|span| loaded.sources.position(loaded.sources.outermost(span)).line.to_string()).collect();
    if findings.len() > MOST_LINES {
        lines.push("…".into());
    }
    format!("line{} {}", if lines.len() == 1 { "" } else { "s" }, lines.join(", "))
}

/// Adds where the run meets it, and a witness that is too large for a sentence.
fn in_full(loaded: &Loaded, finding: &Finding) -> Diagnostic {
    let mut diagnostic = finding.diagnostic.clone();
    if let Some(model) = &loaded.model {
        let witness = finding.witness.as_ref().filter(|witness| !witness.fits_a_sentence());
        let drawn = witness.map(|witness| drawing(&model.spaces[witness.space], witness));
        diagnostic.hints.splice(0..0, drawn.into_iter().chain(checkup::sighting_in_words(finding, model)));
    }
    diagnostic
}

/// A flat neighbourhood as a grid, with the cell itself in brackets, and whatever else matters as a list.
pub(super) fn drawing<'s>(space: &'s Space, witness: &Witness) -> String {
    let is_flat = space.graph().is_none()
        && space
            .neighbours
            .iter()
            .all(|offset| offset.len() == 2 && offset.iter().all(|step| step.abs() <= 10));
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
    lines.extend(
        loaded.model.iter().flat_map(|model| report.domains.lines(model)).map(|line| domain_line(&line)),
    );
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}

pub(super) fn domain_line(line: &DomainLine) -> String {
    let cells = if line.cells.is_empty() { String::new() } else { format!(" in {}", line.cells) };
    let declared = if line.is_declared { " (declared)" } else { "" };
    format!("  {} {}{cells}: {}{declared}", line.space, line.holder, line.values)
}
