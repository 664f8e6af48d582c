//! `--set`, `--measures` and `sweep`, as a user runs them. `scripts/check-slurm` tries `--slurm`.

mod common;

use std::fs;

use common::{Done, celldevs};
use tempfile::TempDir;

const FIRE: &str = "[fire] dim : (size,size) borderValue : 0 neighbors : vonNeumann(1) localTransition : fire
    parameter : size = 12  parameter : density = 0.6
    initialValue : { if(cellPos(1) = 0, 2, if(random < density, 1, 0)) }
    measure : burnt = count((0,0) = 2)  measure : place = mean(cellPos(1) / 7, (0,0) = 2)
    rule : 2 100 { (0,0) = 1 and stateCount(2) > 0 }  rule : { (0,0) } 100 { t }\n";
const SWEEP: &str = "sweep m.ma --vary density=0.5..0.7:0.02 --vary size=6,9 --seeds 3";

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ma"), FIRE).unwrap();
    folder
}

fn run(folder: &TempDir, line: &str) -> Done {
    celldevs(folder.path(), &line.split(' ').collect::<Vec<_>>())
}

#[track_caller]
fn printed(folder: &TempDir, line: &str) -> String {
    let done = run(folder, line);
    assert_eq!(done.status, 0, "{line}: {}", done.stderr);
    done.stdout
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_file_is_the_same_however_the_work_is_divided() {
    let folder = folder();
    let whole = printed(&folder, &format!("{SWEEP} --threads 1"));
    assert!(whole.lines().count() == 67 && whole.contains("\n3,0,0.52,6,"), "{whole}");
    assert_eq!(printed(&folder, &format!("{SWEEP} --threads 2")), whole);

    fs::create_dir(folder.path().join("runs.csv.parts")).unwrap();
    for part in [3, 1, 4] {
        printed(&folder, &format!("{SWEEP} --part {part}/4 -o runs.csv.parts/{part}.csv"));
    }
    printed(&folder, &format!("{SWEEP} --resume -o runs.csv"));
    assert_eq!(read(&folder, "runs.csv"), whole);
    assert!(!folder.path().join("runs.csv.parts").exists());
}

#[test]
fn a_row_is_what_run_gives_for_its_setting_and_seed() {
    let folder = folder();
    let rows = printed(&folder, SWEEP);
    for flags in ["", " --reference"] {
        let single = printed(
            &folder,
            &format!("run m.ma --set density=0.7 --set size=9 --seed 2 --measures -{flags}"),
        );
        assert!(single.starts_with("time,burnt,place\n0,9,0\n"), "{single}");
        assert!(rows.ends_with(&format!("66,2,0.7,9,{},\n", single.lines().last().unwrap())), "{rows}");
    }
}

#[test]
fn resume_completes_a_cut_file_and_refuses_another_sweep() {
    let folder = folder();
    let line = format!("{SWEEP} --every 300ms -o runs.csv --summary means.csv");
    printed(&folder, &line);
    let (whole, means) = (read(&folder, "runs.csv"), read(&folder, "means.csv"));
    let cut = &whole[..whole.len() / 2];
    fs::write(folder.path().join("runs.csv"), cut).unwrap();

    let refused = run(&folder, &format!("{line} --resume --until 1s"));
    assert!(refused.status == 1 && refused.stderr.contains("--until"), "{}", refused.stderr);
    fs::write(folder.path().join("m.ma"), FIRE.replace("2 100", "2 200")).unwrap();
    assert!(run(&folder, &format!("{line} --resume")).stderr.contains("m.ma, which has changed"));
    assert_eq!(read(&folder, "runs.csv"), cut);

    fs::write(folder.path().join("m.ma"), FIRE).unwrap();
    assert!(run(&folder, &format!("{line} --resume")).stderr.contains("kept from before"));
    assert_eq!((read(&folder, "runs.csv"), read(&folder, "means.csv")), (whole, means));
}

#[test]
fn an_unknown_name_is_wrong_usage_in_every_command() {
    let folder = folder();
    printed(&folder, "run m.ma -l m.log");
    for command in ["run m.ma", "check m.ma", "draw m.ma", "drawlog -m m.ma -l m.log", "sweep m.ma"] {
        printed(&folder, &format!("{command} --set Density=0.5"));
        let done = run(&folder, &format!("{command} --set wind=1"));
        assert!(
            done.status == 2 && done.stderr.contains("`size` and `density`"),
            "{command}: {}",
            done.stderr
        );
    }
    assert_eq!(run(&folder, "sweep m.ma --vary wind=1").status, 2);
    assert_eq!(run(&folder, "sweep m.ma --vary size=1..1e7 --seeds 2").status, 2);
}

#[test]
fn a_saved_experiment_runs_by_its_name() {
    let folder = folder();
    let vary = r#"[(parameter: "density", values: "0.5..0.7:0.02"), (parameter: "size", values: "6,9")]"#;
    let saved = format!(r#"(version: 1, experiments: [(name: "Threshold", vary: {vary}, seeds: 3)])"#);
    fs::write(folder.path().join("m.studio.ron"), saved).unwrap();
    assert_eq!(printed(&folder, "sweep m.ma --experiment threshold"), printed(&folder, SWEEP));
    assert!(run(&folder, "sweep m.ma --experiment other").stderr.contains("the model has `Threshold`"));
}
