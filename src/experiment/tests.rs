use std::ops::ControlFlow;

use super::*;
use crate::atomic::AtomicKinds;
use crate::engine::Options;
use crate::source::Buffers;
use crate::testing::model;
use crate::value::Time;

const FUSE: &str = "[fuse] dim : (1,length) borderValue : 0 neighbors : (0,-1) (0,0) localTransition : fuse
    parameter : length = 3  parameter : chance = 1
    initialValue : { if(cellPos(1) = 0, 1, if(random < chance, 0, 2)) }  measure : burnt = count((0,0) = 1)
    rule : 1 100 { (0,-1) = 1 and (0,0) = 0 }  rule : { (0,0) } 100 { t }\n";

fn design(varied: &str, seeds: u64) -> Design {
    let varied = varied.split_whitespace().map(|varied| varied.parse().unwrap()).collect();
    Design { varied, fixed: vec![], seeds, until: None, every: None }
}

fn sweep(text: &str, design: Design) -> Sweep {
    Sweep::new(design, model(text), Buffers::default(), &AtomicKinds::default(), Options::default()).unwrap()
}

fn outcomes(sweep: &Sweep) -> Vec<Outcome> {
    let mut all = Vec::new();
    _ = sweep.run(0..sweep.design.runs(), |outcomes| {
        all.extend(outcomes);
        ControlFlow::<()>::Continue(())
    });
    all
}

fn csv(sweep: &Sweep) -> String {
    let mut bytes = Vec::new();
    table::write_header(sweep, &mut bytes).unwrap();
    table::write_rows(sweep, &outcomes(sweep), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_run_that_fails_fills_its_error_and_the_rest_go_on() {
    assert_eq!(
        csv(&sweep(FUSE, design("LENGTH=2,0,4", 1))),
        "run,seed,length,time,burnt,error\n1,0,2,100,2,\n\
         2,0,0,,,\"model.ma:1: a side of a space is a whole number from 1 up, not `length`, which is 0\"\n3,0,4,300,4,\n"
    );
}

#[test]
fn rows_come_at_each_time_until_the_end_or_a_stop() {
    let every =
        Design { every: Some(Time::from_millis(150)), until: Some(Time::from_millis(400)), ..design("", 1) };
    assert_eq!(
        csv(&sweep(FUSE, every.clone())),
        "run,seed,time,burnt,error\n1,0,0,1,\n1,0,150,2,\n1,0,300,3,\n1,0,400,3,\n"
    );
    assert!(csv(&sweep(&format!("{FUSE}stop : burnt = 2"), every)).ends_with("1,0,0,1,\n1,0,100,2,\n"));
}

#[test]
fn a_run_that_never_ends_fails_rather_than_hangs() {
    let mut sweep = sweep(
        "[c] dim : (1) neighbors : (0) localTransition : c rule : { 1 - cell(0) } 1 { t }",
        design("", 1),
    );
    sweep.most_instants = 50;
    assert!(csv(&sweep).contains("has not ended after 50 instants"));
}

#[test]
fn a_file_that_is_cut_anywhere_gives_back_its_whole_runs() {
    for every in [None, Some(Time::from_millis(100))] {
        let sweep = sweep(FUSE, Design { every, ..design("length=0,4 chance=0.7", 2) });
        let (all, text) = (outcomes(&sweep), csv(&sweep));
        for cut in 0..=text.len() {
            let mut reader =
                table::Reader::new(&sweep, &text.as_bytes()[..cut], 0..4, cut == text.len()).unwrap();
            let read: Vec<Outcome> = std::iter::from_fn(|| reader.next_outcome().unwrap()).collect();
            assert_eq!(read, all[..read.len()]);
            let mut joined = text.as_bytes()[..reader.whole_bytes() as usize].to_vec();
            if joined.is_empty() {
                table::write_header(&sweep, &mut joined).unwrap();
            }
            table::write_rows(&sweep, &all[read.len()..], &mut joined).unwrap();
            assert_eq!(String::from_utf8(joined).unwrap(), text);
        }
    }
}

#[test]
fn a_summary_has_the_mean_that_theory_gives() {
    let sweep = sweep(FUSE, design("chance=0.5,1", 400));
    let mut summary = Summary::new(&sweep).unwrap();
    outcomes(&sweep).iter().for_each(|outcome| summary.add(outcome));
    let [low, high] = summary.groups[0].at_end[0].interval();
    assert!((low..high).contains(&1.75) && high - low < 0.2, "{low} {high}");
    let mut bytes = Vec::new();
    summary.write(&sweep, &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.starts_with("chance,runs,failed,burnt_mean,burnt_sd,burnt_low,burnt_high\n0.5,400,0,"));
    assert!(text.ends_with("\n1,400,0,3,0,3,3\n"), "{text}");
}

#[test]
fn over_ten_million_runs_are_refused() {
    assert!(design("a=1..1000 b=1..1000", 10).check().is_ok());
    assert!(design("a=1..1000 b=1..1000", 11).check().unwrap_err().contains("ten million"));
    assert!(design("a=0..1e30 b=0..1e30", 1).check().is_err());
}
