//! An epidemic over a graph whose edges join cells at random, beside a loop over the same arrays.

use std::sync::Arc;

use super::loops::settle;
use super::{Bench, numbers, one_thread, peak_memory, race, report, simulate};
use crate::model::{Graph, Model};
use crate::random::Key;
use crate::value::Time;

const CELLS: usize = 100_000;
const STEPS: u64 = 100;
const END: Time = Time::from_millis(100 * STEPS);

const MODEL: &str = "[c]\ncells : cells.csv\nedges : edges.csv\nneighborPorts : s\nstateVariables : caught\nlocalTransition : day\n\
    [day]\nrule : { ~out := self + $caught - 0.05 * self; ~s := self~s - $caught; }\n\
    { $caught := self~s * min(1, 0.1 * sumOver(other * weight)); } 100 { t }\n";

fn first_ill(cell: usize) -> f64 {
    if cell.is_multiple_of(100) { 0.125 } else { 0.0 }
}

/// Each cell hears itself, and `edges - 1` others.
fn load(bench: &Bench, cells: usize, edges: usize) -> Arc<Model> {
    let rows: String = (0..cells).map(|cell| format!("c{cell},{},1\n", first_ill(cell))).collect();
    bench.write("cells.csv", &format!("id,value,s\n{rows}"));
    let mut rows = String::from("from,to,weight\n");
    for (to, place) in (0..cells).flat_map(|to| (0..edges).map(move |place| (to, place))) {
        let stretch = cells / edges;
        let step = if place == 0 {
            0
        } else {
            place * stretch + (Key::seed(to as u64).with(place as u64).unit() * stretch as f64) as usize
        };
        rows += &format!("c{},c{to},{}\n", (to + step) % cells, 2.0 / edges as f64);
    }
    bench.write("edges.csv", &rows);
    bench.model(MODEL)
}

fn plain_loop(graph: &Graph) -> Vec<f64> {
    let mut ill: Vec<f64> = (0..CELLS).map(first_ill).collect();
    let (mut next, mut well) = (ill.clone(), vec![1.0; CELLS]);
    for _ in 0..STEPS {
        for cell in 0..CELLS {
            let edges = graph.heard_by(cell).iter().zip(graph.weights_of(cell));
            let heard = edges.fold(0.0, |sum, (other, weight)| sum + ill[*other as usize] * weight);
            let caught = well[cell] * (0.1 * heard).min(1.0);
            next[cell] = settle(ill[cell] + caught - 0.05 * ill[cell], ill[cell]);
            well[cell] = settle(well[cell] - caught, well[cell]);
        }
        std::mem::swap(&mut ill, &mut next);
    }
    ill
}

pub fn beside_loop(bench: &Bench) {
    let path = bench.write("model.ma", MODEL);
    let peak = || peak_memory(bench, &["run", &path.to_string_lossy(), "--until", "1s"]);
    load(bench, 10, 10);
    let program = peak();
    let model = load(bench, CELLS, 10);
    let memory = peak();
    let graph = model.spaces[0].graph().expect("a graph");
    let ((time, run), (baseline, expected)) =
        race(|| simulate(&model, one_thread(), END), || plain_loop(graph));
    assert!(
        numbers(&run).iter().zip(expected).all(|(ours, theirs)| (ours - theirs).abs() < 1e-5),
        "the epidemics differ"
    );
    report(
        "Epidemic, 100,000 cells with 10 edges each, 100 steps, one thread",
        time,
        "a plain loop",
        baseline,
        4.0,
    );

    for (cells, edges) in [(CELLS, 100), (10 * CELLS, 10)] {
        let larger = load(bench, cells, edges);
        let ((more, _), (fewer, _)) =
            race(|| simulate(&larger, one_thread(), END), || simulate(&model, one_thread(), END));
        report(
            &format!("The same on {cells} cells with {edges} edges each"),
            more,
            "a tenth of the edges",
            fewer,
            12.0,
        );
        if let (Some(program), Some(fewer), Some(more)) = (program, memory, peak()) {
            let ratio = (more - program) / (fewer - program);
            println!(
                "  peak memory, with its files read: {:.0} MB against {:.0} MB, ratio {ratio:.1}",
                more / 1e6,
                fewer / 1e6
            );
        }
    }
}
