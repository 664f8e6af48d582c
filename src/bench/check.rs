//! How many verdicts are decided, and how fast, over a folder of models. Each model is then run against its report.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::timed;
use crate::analysis::Report;
use crate::analysis::evidence::Evidence;
use crate::atomic::AtomicKinds;
use crate::checkup;
use crate::engine::{Evaluation, Event, Options, Simulation};
use crate::model::{Model, load, load_events};

use crate::source::Disk;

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
            let report = checkup::check(&loaded, &Options::default(), &AtomicBool::new(false))
                .unwrap_or_default()
                .report;
            (loaded, report)
        });
        let name = path.strip_prefix(&folder).unwrap_or(&path).display().to_string();
        for section in &report.sections {
            verdicts.extend([section.complete.name(), section.deterministic.name()]);
            section
                .unknown_reasons()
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
    let mut evidence = Evidence::new(model, report);
    for _round in 0..EVALUATIONS {
        let mut observer = |_, event: Event<'_>| {
            if let Event::Evaluated(Evaluation { cell, section: Some(entry), situation, .. }) = event {
                evidence.add(*cell, *entry, situation);
            }
        };
        if !simulation.step_round(&mut observer).unwrap_or(false) || evidence.evaluations >= EVALUATIONS {
            break;
        }
    }
    assert_eq!(evidence.contradiction(false), None, "{}", path.display());
    evidence.evaluations
}
