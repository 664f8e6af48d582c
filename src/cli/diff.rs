//! `celldevs diff`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use serde_json::{Value as Json, json};

use super::check::json::{domain_json, escape_controls, finding_json, place_json, witness_json};
use super::check::{domain_line, drawing};
use super::output::OutputFile;
use super::simulate::Flags;
use super::{Failure, batch, terminal};
use crate::analysis::diff::{Comparison, Conclusion, Difference, Likeness, compare};
use crate::atomic::AtomicKinds;
use crate::checkup::{Parting, first_parting};
use crate::engine::Simulation;
use crate::model::Loaded;
use crate::platform;
use crate::source::{Span, printable, printable_lines};
use crate::value::Time;

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 proved the same, 1 a difference or an error, 3 undecided.")]
pub struct Arguments {
    /// A .ma file, such as a model answer
    #[arg(value_name = "A", value_parser = batch::input())]
    first: PathBuf,
    /// The .ma files to compare with it
    #[arg(value_name = "B", required = true, value_parser = batch::input())]
    others: Vec<PathBuf>,
    /// Also run both up to this time, and say where they first part
    #[arg(short = 't', long, value_name = "TIME")]
    until: Option<Time>,
    /// Print one line of JSON for each comparison
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags,
}

/// One comparison.
struct Marked<'a> {
    paths: [&'a Path; 2],
    loaded: [&'a Loaded; 2],
    comparison: Comparison,
    parting: Option<Parting>,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    let first = arguments.flags.settings.read(&arguments.first, kinds)?;
    if first.model.is_none() {
        terminal::report(&first.diagnostics, &first.sources);
        return Err(Failure::Reported);
    }
    let mut out = OutputFile::standard_output()?;
    let mut worst = Conclusion::Same;
    for path in &arguments.others {
        let second = arguments.flags.settings.read(path, kinds)?;
        let (paths, loaded) = ([&*arguments.first, path], [&first, &second]);
        let (conclusion, text) = match compare(loaded, &AtomicBool::new(false)) {
            Some(comparison) => {
                let marked = Marked { paths, loaded, comparison, parting: parting(&arguments, loaded)? };
                (
                    marked.conclusion(),
                    if arguments.json { marked.json().to_string() } else { marked.text(arguments.until) },
                )
            }
            None => (Conclusion::Different, unloaded(paths, &second, arguments.json)),
        };
        let text = if arguments.json { escape_controls(&text) } else { printable_lines(&text).into() };
        out.send(|out| writeln!(out, "{text}"))?;
        worst = worst.max(conclusion);
    }
    match worst {
        Conclusion::Same => Ok(()),
        Conclusion::Undecided => Err(Failure::Undecided),
        Conclusion::Different => Err(Failure::Reported),
    }
}

fn parting(arguments: &Arguments, loaded: [&Loaded; 2]) -> Result<Option<Parting>, Failure> {
    let (Some(until), [Some(first), Some(second)]) =
        (arguments.until, loaded.map(|loaded| loaded.model.clone()))
    else {
        return Ok(None);
    };
    let [ours, theirs] = [&first, &second].map(|model| arguments.flags.options(model, None));
    let runs = [Simulation::new(first, ours?.0), Simulation::new(second, theirs?.0)];
    platform::catch_interrupt();
    let parting = first_parting(runs, until, || !platform::was_interrupted());
    if platform::was_interrupted() { Err(Failure::Message("interrupted".into())) } else { Ok(parting) }
}

fn unloaded(paths: [&Path; 2], loaded: &Loaded, is_json: bool) -> String {
    let errors =
        &loaded.diagnostics[..loaded.diagnostics.partition_point(|diagnostic| diagnostic.is_error())];
    if is_json {
        let errors: Json =
            errors.iter().map(|error| finding_json(&error.clone().into(), paths[1], loaded)).collect();
        return json!({"models": paths.map(Path::to_string_lossy), "result": "error", "diagnostics": errors})
            .to_string();
    }
    terminal::report(errors, &loaded.sources);
    format!("{} has errors, and cannot be compared", paths[1].display())
}

fn name(conclusion: Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Same => "same",
        Conclusion::Undecided => "undecided",
        Conclusion::Different => "different",
    }
}

impl Marked<'_> {
    fn conclusion(&self) -> Conclusion {
        if self.parting.is_some() { Conclusion::Different } else { self.comparison.conclusion() }
    }

    /// Where the rule that one side fires stands in that side's text.
    fn rule(&self, difference: &Difference, side: usize) -> Option<Span> {
        let book = &self.comparison.joint.spaces[difference.witness.space].rules;
        Some(self.loaded[side].sources.outermost(book.rule(difference.rules[side]?).span))
    }

    fn text(&self, until: Option<Time>) -> String {
        let names = self.paths.map(|path| printable(&path.to_string_lossy()).into_owned());
        let verdict = match self.conclusion() {
            Conclusion::Same => "are the same",
            Conclusion::Undecided => "may be the same",
            Conclusion::Different => "differ",
        };
        let mut lines = vec![format!("{} and {} {verdict}", names[0], names[1])];
        lines.extend(self.comparison.settings.iter().map(|setting| format!("  {setting}")));
        for pair in &self.comparison.sections {
            lines.push(format!("  {}", pair.summary()));
            let Likeness::Differ(difference) = &pair.likeness else { continue };
            let witness = &difference.witness;
            if witness.facts.iter().filter(|fact| fact.matters).count() > 2 {
                let drawn = drawing(&self.comparison.joint.spaces[witness.space], witness);
                lines.extend(drawn.lines().map(|line| format!("    {line}")));
            }
            for (side, outcome) in difference.outcomes.iter().enumerate() {
                let line = self
                    .rule(difference, side)
                    .map(|span| format!(":{}", self.loaded[side].sources.position(span).line));
                lines.push(format!("    {}{}: {outcome}", names[side], line.unwrap_or_default()));
            }
        }
        match (&self.parting, until) {
            (Some(parting), _) => lines.push(format!("  {}", parting.message)),
            (None, Some(until)) => lines.push(format!("  the runs are the same up to {until}")),
            (None, None) => {}
        }
        if self.comparison.sections.iter().any(|pair| pair.likeness.conclusion() == Conclusion::Same) {
            lines.push("  compared for these values:".into());
            lines.extend(self.comparison.values.iter().map(|line| format!("  {}", domain_line(line))));
        }
        lines.join("\n")
    }

    fn json(&self) -> Json {
        let sections = self.comparison.sections.iter().map(|pair| {
            let mut json = json!({"names": pair.names, "result": name(pair.likeness.conclusion()), "message": pair.summary()});
            if let Likeness::Differ(difference) = &pair.likeness {
                json["witness"] = witness_json(&difference.witness);
                json["outcomes"] = json!(difference.outcomes);
                json["rules"] = json!([0, 1].map(|side| self.rule(difference, side).map(|span| place_json(&self.loaded[side].sources, span))));
            }
            json
        });
        let parting = self.parting.as_ref().map(|Parting { time, cell, message }| {
            json!({"time": time.millis(), "cell": cell.map(|cell| self.comparison.joint.cell_name(cell)), "message": message})
        });
        json!({
            "models": self.paths.map(Path::to_string_lossy),
            "result": name(self.conclusion()),
            "settings": self.comparison.settings,
            "sections": sections.collect::<Json>(),
            "parting": parting,
            "domains": self.comparison.values.iter().cloned().map(domain_json).collect::<Json>(),
        })
    }
}
