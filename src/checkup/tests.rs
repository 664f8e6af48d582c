//! What the trial run adds to a report.

use super::*;
use crate::engine::Simulation;
use crate::testing::{load, model};
use crate::value::Time;

const RING: &str = "[road] dim : (1,8)  border : wrapped  neighbors : (0,-1) (0,0) (0,1)  initialRowValue : 0 10010000  localTransition : r";
const DRIVE: &str = "[r] rule : 1 10 { (0,0) = 0 and (0,-1) = 1 }  rule : 0 10 { (0,0) = 1 and (0,1) = 0 }  rule : { (0,0) } 10 { t }";

fn checked(text: &str) -> (Loaded, Checkup) {
    let loaded = load(text);
    let checkup = check(&loaded, &Options::default(), &AtomicBool::new(false)).unwrap();
    (loaded, checkup)
}

/// Each warning's code, and where the run meets it.
fn told(text: &str) -> Vec<String> {
    let (loaded, checkup) = checked(text);
    let warnings =
        checkup.report.findings.iter().filter(|finding| finding.diagnostic.severity == Severity::Warning);
    let met = |finding| {
        sighting_in_words(finding, loaded.model.as_ref().unwrap())
            .map_or(String::new(), |met| format!(": {met}"))
    };
    warnings.map(|finding| format!("{}{}", finding.diagnostic.code, met(finding))).collect()
}

#[test]
fn dead_rules_and_faults_that_happen_come_before_those_that_might() {
    let rules = "[r] rule : 0 10 { (0,-1) = 1 and (0,0) = 1 and (0,1) = 1 }
        rule : 1 10 { (0,-1) = 1 and (0,1) = 1 }
        rule : 1 10 { (0,-1) = 1 and (0,1) = 0 and (0,0) = 0 }
        rule : 0 10 { (0,0) = 0 and (0,1) = 0 and cellPos(1) = 5 }
        rule : 1 10 { (0,0) > 1 and (0,0) < 1 }
        rule : 0 10 { t }";
    let met = "nondeterministic: the run first meets this at 00:00:00:010, in cell road(0,5)";
    assert_eq!(told(&format!("{RING} {rules}")), ["unreachable", met, "nondeterministic"]);
}

#[test]
fn a_failure_that_no_proof_foretold_is_reported_unless_it_is_allowed() {
    let chase = "[r] rule : { (0,-1) } 0 { t }";
    assert_eq!(
        told(&format!("{RING} {chase}")),
        ["endless-instant: the run stops on this at 00:00:00:000, in cell road(0,0)"]
    );
    assert_eq!(told(&format!("{RING}\n{chase} % allow(endless-instant)")), [""; 0]);
    let long_but_finite = "[r] rule : { min((0,0) + 1, 200) } 0 { t }";
    assert_eq!(told(&format!("{RING} {long_but_finite}")), [""; 0]);
    assert_eq!(told(&format!("{RING} assert : count((0,0) = 1) = 3 {DRIVE}")).len(), 1);
}

#[test]
fn many_findings_fold_into_ten_lines_that_hide_no_cause() {
    let dead =
        (0..30).map(|n| format!("rule : 1 10 {{ (0,0) = {n} and (0,0) > {n} + 1 }}\n")).collect::<String>();
    let (_, checkup) = checked(&format!("{RING} [r] {dead} rule : 1 0.5 {{ (0,0) = 1 }}"));
    let findings: Vec<&Finding> = checkup.report.findings.iter().collect();
    let lines = lines(&findings);
    let mut codes: Vec<&str> = lines.iter().map(|line| findings[line.shown].diagnostic.code).collect();
    assert_eq!((lines.len(), lines.iter().map(|line| 1 + line.folded.len()).sum()), (10, findings.len()));
    codes.dedup();
    assert_eq!(codes, ["incomplete", "unreachable", "fractional-delay", "unused-neighbour"]);
    assert_eq!(lines[7].rest_in_words(&findings), "23 more like it");
}

#[test]
fn a_count_that_holds_while_cells_move_is_offered_as_an_assertion() {
    let counts = |text: String| checked(&text).1.constant_counts;
    assert_eq!(counts(format!("{RING} {DRIVE}"))[0].clause(), "assert : count((0,0) = 1) = 2");
    assert_eq!(counts(format!("{RING} assert : count((0,0) = 1) = 2 {DRIVE}")), []);
    assert_eq!(counts(format!("{RING} [r] rule : {{ max((0,0), (0,-1)) }} 10 {{ t }}")), []);
    let lossy = &counts(format!("{} {DRIVE}", RING.replace("border : wrapped", "borderValue : 0")))[0];
    assert_eq!((lossy.until.millis(), lossy.is_broken), (40, true));
}

#[test]
fn two_runs_part_at_the_first_cell_that_differs() {
    let parting = |other: &str, until| {
        let runs = [DRIVE, other]
            .map(|rules| Simulation::new(model(&format!("{RING} {rules}")), Options::default()));
        first_parting(runs, Time::from_millis(until), || true).map(|parting| parting.message)
    };
    let walled = DRIVE.replace("(0,-1) = 1", "(0,-1) = 1 and cellPos(1) != 6");
    assert_eq!(parting(&walled, 20), None);
    assert_eq!(
        parting(&walled, 1000).unwrap(),
        "the runs differ at 00:00:00:030, in cell road(0,6): 1 against 0"
    );
    assert!(parting("[r] rule : 0 10 { (0,0) = 0 }", 1000).unwrap().contains("only the second stops"));
}
