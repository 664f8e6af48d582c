//! Life: a dense torus beside Golly, a small one, one glider, and how the cost grows.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::{Bench, numbers, one_thread, race, report, simulate};
use crate::engine::{Options, Path as EnginePath, Simulation, Unobserved};
use crate::random::Key;
use crate::reference::Reference;
use crate::value::Time;

fn model(rows: usize, columns: usize, initial_rows: &str) -> String {
    format!(
        "[top]\ncomponents : life\n[life]\ntype : cell\ndim : ({rows},{columns})\nborder : wrapped\n\
         neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)\nlocalTransition : rules\n{initial_rows}\
         [rules]\nrule : 1 100 {{ (0,0) = 1 and (trueCount = 3 or trueCount = 4) }}\n\
         rule : 1 100 {{ (0,0) = 0 and trueCount = 3 }}\nrule : 0 100 {{ t }}\n"
    )
}

/// Rows of 0 and 1, with 35% alive.
fn soup(rows: usize, columns: usize) -> impl Iterator<Item = String> {
    let digit = |cell: usize| if Key::seed(cell as u64).unit() < 0.35 { '1' } else { '0' };
    (0..rows).map(move |row| (row * columns..(row + 1) * columns).map(digit).collect())
}

pub fn soup_model(rows: usize, columns: usize) -> String {
    model(
        rows,
        columns,
        &soup(rows, columns)
            .enumerate()
            .map(|(row, digits)| format!("initialRowValue : {row} {digits}\n"))
            .collect::<String>(),
    )
}

pub fn generations(count: u64) -> Time {
    Time::from_millis(100 * count)
}

fn run_program(bench: &Bench, path: &Path, count: u64, more: &[&str]) -> String {
    let mut command = Command::new(bench.program);
    let output = command
        .arg("run")
        .arg(path)
        .args(["--until", &generations(count).to_string()])
        .args(more)
        .output()
        .expect("our own program");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

fn population(bench: &Bench, path: &Path, count: u64) -> usize {
    run_program(bench, path, count, &["--final", "-"]).lines().filter(|line| line.ends_with("= 1")).count()
}

pub fn beside_golly(bench: &Bench) {
    const SIDE: usize = 1024;
    let ours = bench.write("soup.ma", &soup_model(SIDE, SIDE));
    let rows: Vec<String> = soup(SIDE, SIDE).map(|row| row.replace('0', "b").replace('1', "o")).collect();
    let pattern = |name: &str, bounds: &str| {
        let header =
            format!("#CXRLE Pos=-{0},-{0}\nx = {SIDE}, y = {SIDE}, rule = B3/S23{bounds}\n", SIDE / 2);
        bench.write(name, &(header + &rows.join("$\n") + "!\n"))
    };
    let (torus, unbounded) =
        (pattern("torus.rle", &format!(":T{SIDE},{SIDE}")), pattern("unbounded.rle", ""));
    let golly = |pattern: &Path, flags: &[&str]| {
        Command::new("bgolly").args(["-m", "1000"]).args(flags).arg(pattern).output()
    };
    let Ok(output) = golly(&torus, &[]) else {
        return println!("Life, 1024x1024: skipped, since bgolly is not installed");
    };
    let last = String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or_default().replace(',', "");
    assert_eq!(last, format!("1000: {}", population(bench, &ours, 1000)), "the populations differ");
    // A border slows Golly down a great deal, and so does stopping after every generation.
    let baselines: [(&str, &Path, &[&str]); 3] = [
        ("bgolly on the same torus", &torus, &["-q", "-q"]),
        ("bgolly with no border, each generation", &unbounded, &["-q", "-q", "-i", "1"]),
        ("bgolly with no border, in one step", &unbounded, &["-q", "-q", "-i", "1000"]),
    ];
    for (name, pattern, flags) in baselines {
        let ((time, _), (baseline, _)) =
            race(|| run_program(bench, &ours, 1000, &["--threads", "1"]), || golly(pattern, flags));
        report("Life, 1024x1024, 1,000 generations, whole process, one thread", time, name, baseline, 1.0);
    }
}

/// The comparison of Wainer and Giambiasi's "Timed Cell-DEVS", where the flat simulator was 2 to 7 times faster.
/// Both sides use the scalar evaluator, so only the way of passing messages differs.
pub fn beside_hierarchy(bench: &Bench) {
    let (model, end) = (bench.model(&soup_model(100, 100)), generations(100));
    let flat = || simulate(&model, Options { forced_path: Some(EnginePath::Scalar), ..one_thread() }, end);
    let hierarchical = || {
        let mut run = Reference::new(model.clone(), &Options::default());
        while run.root.next_moment().is_some_and(|next| next.time <= end) {
            run.step_instant(&mut Unobserved).expect("a run with no errors");
        }
        run.root.published(0, 0)
    };
    let ((time, run), (baseline, cells)) = race(flat, hierarchical);
    assert!(run.published(0, 0).iter().eq(cells), "the cells differ");
    report("Life, 100x100, flat with no fast path", time, "hierarchical", baseline, 0.5);
}

pub fn small(bench: &Bench) {
    let text = soup_model(100, 100);
    let scalar = simulate(
        &bench.model(&text),
        Options { forced_path: Some(EnginePath::Scalar), ..one_thread() },
        generations(100),
    );
    let path = bench.write("small.ma", &text);
    assert_eq!(
        population(bench, &path, 100) as f64,
        numbers(&scalar).iter().sum::<f64>(),
        "the populations differ"
    );
    let ((time, _), _) = race(|| run_program(bench, &path, 100, &[]), || ());
    report("Life, 100x100, 100 generations, whole process", time, "the goal", Duration::from_millis(15), 1.0);
}

pub fn glider(bench: &Bench) {
    /// A whole number of laps of both spaces.
    const GENERATIONS: u64 = 4 * 4096 * 4;
    bench.write("glider.val", "(1,2) = 1\n(2,3) = 1\n(3,1) = 1\n(3,2) = 1\n(3,3) = 1\n");
    let [mut large, mut small] = [4096, 64].map(|side| {
        simulate(
            &bench.model(&model(side, side, "initialCellsValue : glider.val\n")),
            one_thread(),
            generations(1),
        )
    });
    let before = [&large, &small].map(numbers);
    let fly = |run: &mut Simulation| {
        run.run_until(run.time() + generations(GENERATIONS), &mut Unobserved).expect("a run with no errors")
    };
    let ((time, ()), (baseline, ())) = race(|| fly(&mut large), || fly(&mut small));
    assert!(before == [&large, &small].map(numbers), "a glider did not come back");
    report(
        "One glider, 4096x4096, a generation",
        time / GENERATIONS as u32,
        "64x64",
        baseline / GENERATIONS as u32,
        2.0,
    );
}

/// The baseline is the mean of ten runs: a short run alone would be likelier to find the machine at its quickest.
pub fn scaling(bench: &Bench) {
    let [small, large] = [256, 2560].map(|rows| bench.model(&soup_model(rows, 1024)));
    let run = |model, count| drop(simulate(model, one_thread(), generations(count)));
    for (name, model, count) in [("cells", &large, 200), ("generations", &small, 2000)] {
        let ((time, ()), (ten_small, ())) =
            race(|| run(model, count), || (0..10).for_each(|_| run(&small, 200)));
        report(&format!("Life, ten times the {name}"), time, "256x1024 for 200", ten_small / 10, 12.0);
    }
}
