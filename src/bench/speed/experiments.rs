//! What sweeps and measures cost beyond the simulation itself.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Bench, life, one_thread, peak_memory, race, report, simulate};
use crate::atomic::AtomicKinds;
use crate::engine::{Options, Simulation, Unobserved};
use crate::experiment::{Design, Sweep, table};
use crate::model::Model;
use crate::source::Buffers;
use crate::syntax::Setting;
use crate::value::Time;

/// The lesson's forest, at a size that takes a fraction of a millisecond.
fn forest() -> String {
    include_str!("../../../sample_models/course/experiments.ma").replace("size = 64", "size = 32")
}

/// From the text to the CSV, with the loading of each setting.
fn sweep(model: &Arc<Model>, design: &Design, threads: usize) -> Vec<u8> {
    let options = Options { threads: Some(threads), ..Options::default() };
    let sweep =
        Sweep::new(design.clone(), model.clone(), Buffers::default(), &AtomicKinds::default(), options)
            .unwrap();
    let mut csv = Vec::new();
    _ = sweep.run(0..design.runs(), |outcomes| {
        table::write_rows(&sweep, &outcomes, &mut csv).unwrap();
        ControlFlow::<()>::Continue(())
    });
    csv
}

pub fn sweeps(bench: &Bench) {
    let varied = vec!["density=0.55..0.64:0.01".parse().unwrap()];
    let design = Design { varied, fixed: vec![], seeds: 100, until: None, every: None };
    let model = bench.model(&forest());
    let set = |settings: Vec<Setting>| {
        bench.model(&forest().replace("density = 0.6 ", &format!("density = {} ", settings[0].value)))
    };
    let models: Vec<_> = (0..design.settings()).map(|setting| set(design.assignments(setting))).collect();
    let alone = || {
        let run = |run| {
            simulate(
                &models[design.setting_of(run) as usize],
                Options { seed: design.repeat_of(run), ..one_thread() },
                Time::NEVER,
            )
        };
        (0..design.runs()).map(|number| run(number).time().millis()).collect::<Vec<_>>()
    };
    let ((ours, csv), (baseline, ends)) = race(|| sweep(&model, &design, 1), alone);
    let times = String::from_utf8_lossy(&csv)
        .lines()
        .map(|row| row.split(',').nth(3).unwrap().parse().unwrap())
        .collect::<Vec<u64>>();
    assert_eq!(times, ends);
    report("A sweep of 1,000 fires on 32x32", ours, "their simulation alone", baseline, 1.2);

    let ((two, on_two), (one, on_one)) = race(|| sweep(&model, &design, 2), || sweep(&model, &design, 1));
    assert_eq!(on_two, on_one);
    report("The same on two threads", two, "one thread", one, 1.0 / 1.8);
    // Two cores of a shared host are often less than twice one.
    let side_by_side = || {
        std::thread::scope(|scope| {
            scope.spawn(alone);
            alone()
        })
    };
    let ((both, _), (one, _)) = race(side_by_side, alone);
    println!("Two threads that share no work, over one: {:.3}", both.div_duration_f64(one) / 2.0);

    let (path, output) = (bench.write("forest.ma", &forest()), bench.write("runs.csv", ""));
    let peak = |seeds: &str| {
        let (path, output) = (path.to_string_lossy(), output.to_string_lossy());
        peak_memory(
            bench,
            &[
                "sweep",
                &path,
                "--set",
                "size=8",
                "--vary",
                "density=0.55..0.64:0.01",
                "--seeds",
                seeds,
                "-o",
                &output,
            ],
        )
    };
    if let (Some(few), Some(many)) = (peak("1000"), peak("100000")) {
        println!(
            "The peak memory of a million runs is {:.1} MB, and {:.2} times that of 10,000",
            many / 1e6,
            many / few
        );
    }
}

pub fn measures(bench: &Bench) {
    let plain = life::soup_model(1024, 1024);
    let counts = "measure : alive = count((0,0) = 1)  measure : dead = count((0,0) = 0)  measure : other = count((0,0) > 1)";
    let measured = bench.model(&format!("{plain}\n[life]\n{counts}"));
    let (plain, until) = (bench.model(&plain), life::generations(1000));
    let read_each_instant = || {
        let (mut run, mut last) = (Simulation::new(measured.clone(), one_thread()), vec![]);
        while run.next_moment().is_some_and(|next| next.time <= until) {
            run.step_instant(&mut Unobserved).unwrap();
            last = run.measures();
        }
        last
    };
    let ((ours, last), (baseline, run)) = race(read_each_instant, || simulate(&plain, one_thread(), until));
    assert_eq!(last[0], super::numbers(&run).iter().sum::<f64>());
    report("Life, 1024x1024, with three counts at each instant", ours, "no measures", baseline, 1.5);
}
