//! The simulator beside its baselines. Each workload is an ordinary `.ma` file, written to a temporary folder.
//!
//! `speed NAME…` runs only the named workloads.

mod dense;
mod experiments;
mod fire;
mod graph;
mod heat;
mod life;
mod loops;
mod packed;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::timed;
use crate::atomic::AtomicKinds;
use crate::engine::{Options, Simulation, Unobserved};
use crate::model::Model;
use crate::source::{Disk, render_all};
use crate::value::Time;

/// Each side runs in turn with the other, this often or for this long, and its best time counts.
const MOST_TRIES: usize = 25;
const ENOUGH: Duration = Duration::from_secs(6);

struct Bench<'a> {
    program: &'a Path,
    folder: tempfile::TempDir,
}

type Workload = fn(&Bench);

pub fn run(program: &Path, names: &[String]) {
    let bench = Bench { program, folder: tempfile::tempdir().expect("a temporary folder") };
    let workloads: [(&str, Workload); 16] = [
        ("dense", dense::beside_loops),
        ("threads", dense::on_two_threads),
        ("history", dense::with_history),
        ("golly", life::beside_golly),
        ("hierarchy", life::beside_hierarchy),
        ("small", life::small),
        ("glider", life::glider),
        ("heat", heat::beside_loop),
        ("fire", fire::with_states),
        ("ignition", fire::with_ignition_times),
        ("graph", graph::beside_loop),
        ("packed", packed::beside_scalar),
        ("scaling", life::scaling),
        ("sweeps", experiments::sweeps),
        ("measures", experiments::measures),
        ("memory", memory),
    ];
    for (name, workload) in workloads {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            workload(&bench);
        }
    }
}

impl Bench<'_> {
    fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).expect("a writable temporary folder");
        path
    }

    fn model(&self, text: &str) -> Arc<Model> {
        let loaded = crate::model::load(&Disk, &self.write("model.ma", text), &AtomicKinds::default());
        loaded.model.unwrap_or_else(|| panic!("{}", render_all(&loaded.diagnostics, &loaded.sources, false)))
    }
}

fn one_thread() -> Options {
    Options { threads: Some(1), ..Options::default() }
}

fn simulate(model: &Arc<Model>, options: Options, until: Time) -> Simulation {
    let mut run = Simulation::new(model.clone(), options);
    run.run_until(until, &mut Unobserved).expect("a run with no errors");
    run
}

fn numbers(run: &Simulation) -> Vec<f64> {
    run.published(0, 0).iter().map(|value| value.number()).collect()
}

/// The best time and the last result of each side.
fn race<A, B>(
    mut ours: impl FnMut() -> A,
    mut baseline: impl FnMut() -> B,
) -> ((Duration, A), (Duration, B)) {
    let started = std::time::Instant::now();
    let (mut a, mut b) = (timed(&mut ours), timed(&mut baseline));
    for _ in (1..MOST_TRIES).take_while(|_| started.elapsed() < ENOUGH) {
        let (next_a, next_b) = (timed(&mut ours), timed(&mut baseline));
        (a, b) = ((a.0.min(next_a.0), next_a.1), (b.0.min(next_b.0), next_b.1));
    }
    (a, b)
}

/// Prints our time over the baseline's, which should be `target` or less.
fn report(workload: &str, ours: Duration, baseline_name: &str, baseline: Duration, target: f64) {
    let ratio = ours.as_secs_f64() / baseline.as_secs_f64();
    let verdict = if ratio <= target { "met" } else { "MISSED" };
    println!(
        "{workload}: {ours:.2?}; {baseline_name}: {baseline:.2?}; ratio {ratio:.3}, target {target:.3}, {verdict}"
    );
}

/// The most bytes that the program holds while it runs with these arguments; `None` where /proc does not say.
fn peak_memory(bench: &Bench, arguments: &[&str]) -> Option<f64> {
    let mut command = std::process::Command::new(bench.program);
    let mut child =
        command.args(arguments).stderr(std::process::Stdio::null()).spawn().expect("our own program");
    let mut peak = None;
    while child.try_wait().expect("our own child").is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
        peak = peak.max(kibibytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak.map(|kibibytes| kibibytes as f64 * 1024.0)
}

/// The peak resident memory of the whole process, less that of a run of a few cells.
fn memory(bench: &Bench) {
    let peak = |text: &str, until: &str| {
        peak_memory(bench, &["run", &bench.write("memory.ma", text).to_string_lossy(), "--until", until])
    };
    let Some(program) = peak(&heat::model(8), "2000s") else {
        return println!("Memory: measured only where /proc gives it");
    };
    let restless = |kind: &str, neighbours: &str, longest: u32| {
        format!(
            "[c] delay : {kind} dim : (2048,2048) neighbors : {neighbours} localTransition : r
             [r] rule : {{ random }} {{ 1 + randInt({longest} - 1) }} {{ t }}"
        )
    };
    let workloads = [
        ("Life, 4096x4096", life::soup_model(4096, 4096), "2s", 4096 * 4096),
        ("Heat, 256x256x256", heat::model(256), "2s", 1 << 24),
        (
            "Reaction and diffusion, two real ports, 2048x2048",
            dense::reaction_on_ports(2048),
            "10s",
            2048 * 2048,
        ),
        ("Fire, 2048x2048", fire::states_model(), "1h", 2048 * 2048),
        ("A random delay waiting in every cell", restless("transport", "(0,0)", 100), "200ms", 2048 * 2048),
        ("The same, inertial", restless("inertial", "(0,0)", 100), "200ms", 2048 * 2048),
        ("The same, mostly preempted", restless("inertial", "vonNeumann(1)", 100), "150ms", 2048 * 2048),
        ("Inertial, of 1 or 2 ms", restless("inertial", "(0,0)", 2), "10ms", 2048 * 2048),
    ];
    for (name, text, until, cells) in workloads {
        let bytes = (peak(&text, until).unwrap_or(program) - program) / f64::from(cells);
        println!(
            "Memory, {name}: {bytes:.1} bytes a cell, target 48, {}",
            if bytes <= 48.0 { "met" } else { "MISSED" }
        );
    }
}
