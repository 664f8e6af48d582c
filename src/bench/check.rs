//! How many verdicts are decided, and how fast, over a folder of models. Each model is then run against its report.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::timed;
use crate::analysis::{self, Holder, Report, Verdict};
use crate::atomic::AtomicKinds;
use crate::engine::{Event, Options, Simulation};
use crate::model::{Model, load, load_events};
use crate::rules::{Evaluator, Outcome, Truth};
use crate::source::Disk;
use crate::value::DEFAULT_TOLERANCE;

/// How many evaluations of each model are held against its report.
const EVALUATIONS: usize = 30_000;

/// Takes a folder, by default the sample models.
pub fn run(arguments: &[String]) {
    let folder =
        arguments.first().map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_models"), PathBuf::from);
    let (mut times, mut verdicts, mut witnessed) = (Vec::new(), Vec::new(), 0);
    for path in files(&folder, "ma") {
        let (time, (loaded, report)) = timed(|| {
            let loaded = load(&Disk, &path, &AtomicKinds::default());
            let report = analysis::check(&loaded, &AtomicBool::new(false)).unwrap_or_default();
            (loaded, report)
        });
        let name = path.strip_prefix(&folder).unwrap_or(&path).display().to_string();
        for section in &report.sections {
            verdicts.extend([section.complete.name(), section.deterministic.name()]);
            section
                .doubts()
                .iter()
                .for_each(|reason| println!("unknown: {name} [{}]: {reason}", section.name));
        }
        if let Some(model) = loaded.model {
            witnessed += hold_against_a_run(&path, &model, &report);
        }
        times.push((time, name));
    }
    times.sort();
    let Some((median, _)) = times.get(times.len() / 2) else {
        return println!("no models under {}", folder.display());
    };
    let [yes, no, unknown] =
        ["yes", "no", "unknown"].map(|name| verdicts.iter().filter(|verdict| **verdict == name).count());
    let decided = 100.0 * (yes + no) as f64 / verdicts.len().max(1) as f64;
    println!(
        "{} models; verdicts: {yes} yes, {no} no, {unknown} unknown; {decided:.1}% decided (target: 90%)",
        times.len()
    );
    println!("load and check: median {median:.1?} (target: under 100 ms)");
    times
        .iter()
        .rev()
        .take(5)
        .for_each(|(time, name)| println!("slow: {time:.1?} {name} (target: under 5 s)"));
    println!("{witnessed} evaluations in runs of these models agree with the domains and with every `yes`");
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    let is_wanted = |path: &PathBuf| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let inside = |path: PathBuf| {
        if path.is_dir() { files(&path, extension) } else { Vec::from_iter(Some(path).filter(is_wanted)) }
    };
    entries.into_iter().flat_map(inside).collect()
}

/// Panics if the run shows what the report rules out. Returns the number of evaluations.
fn hold_against_a_run(path: &Path, model: &Arc<Model>, report: &Report) -> usize {
    let beside = files(path.parent().unwrap_or(path), "ev");
    let events = beside
        .iter()
        .find_map(|events| load_events(&Disk, events, model, &mut (*model.sources).clone()).ok());
    let mut simulation = Simulation::new(
        model.clone(),
        Options { events: events.unwrap_or_default().into(), ..Options::default() },
    );
    let evaluations = std::cell::Cell::new(0);
    let mut observer = |_, event: Event<'_>| {
        let Event::Evaluated(evaluation) = event else { return };
        evaluations.set(evaluations.get() + 1);
        let (cell, situation) = (evaluation.cell, evaluation.situation);
        let (book, place) =
            (&model.spaces[cell.space].rules, || format!("{} {}", path.display(), model.cell_name(cell)));
        let variables =
            situation.variables.iter().enumerate().map(|(at, value)| (Holder::Variable(at), value));
        for (holder, value) in
            evaluation.results.iter().map(|(port, value)| (Holder::Port(*port), value)).chain(variables)
        {
            let domain = report.domains.of_cell(model, cell.space, cell.index, holder);
            assert!(
                domain.is_some_and(|domain| domain.contains(value)),
                "{}: {value} is outside the domain",
                place()
            );
        }
        let Some(entry) = evaluation.section else { return };
        let verdicts = |id| report.sections.iter().find(|section| section.span == book.section(id).span);
        let mut evaluator = Evaluator::new(situation, DEFAULT_TOLERANCE);
        let fired = match evaluator.run(book, entry) {
            Ok(Outcome::Fired(fired)) => fired,
            Ok(Outcome::NoRule { .. }) => {
                return assert!(
                    verdicts(entry).is_some_and(|own| own.complete != Verdict::Yes),
                    "{}",
                    place()
                );
            }
            Err(_) => return,
        };
        let rule = book.rule(fired.rule);
        let is_called_unreachable = |finding: &analysis::Finding| {
            finding.diagnostic.span == Some(rule.span) && finding.diagnostic.code == "unreachable"
        };
        assert!(
            !report.findings.iter().any(is_called_unreachable),
            "{}: {} fires",
            place(),
            book.describe(fired.rule)
        );
        if verdicts(rule.section).is_some_and(|own| own.deterministic == Verdict::Yes) {
            for (id, other) in book
                .chain(rule.section)
                .filter(|(id, other)| *id > fired.rule && other.section == rule.section)
            {
                let clashes = !book.is_otherwise(id) && evaluator.test(id, other) == Ok(Truth::True);
                let agrees = |evaluator: &mut Evaluator| {
                    evaluator
                        .fire(id, other)
                        .is_ok_and(|other| book.agree(&fired, &other, situation, DEFAULT_TOLERANCE))
                };
                assert!(!clashes || agrees(&mut evaluator), "{}: {} differs", place(), book.describe(id));
            }
        }
    };
    for _ in 0..EVALUATIONS {
        if evaluations.get() >= EVALUATIONS || !simulation.step_round(&mut observer).unwrap_or(false) {
            break;
        }
    }
    evaluations.get()
}
