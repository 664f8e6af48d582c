//! The Problems pane and the tester, as a user meets them.

use egui::{Key, Modifiers};

use crate::model::CellId;
use crate::studio::panes::tester;
use crate::studio::testing::Driver;
use crate::studio::workspace::findings::{count, findings};
use crate::studio::workspace::{Broadcast, PaneId, document, layout, run};

const SPACE: &str = "[c]\ndim : (4,4)\nborder : wrapped\nneighbors : moore(1)\nstates : 0=dead 1=alive\n\
                     initialRowValue : 1 0110\nlocalTransition : rules\n";
const LIFE: &str = "rule : 1 100 { (0,0) = 1 and (trueCount = 3 or trueCount = 4) }\n\
                    rule : 1 100 { (0,0) = 0 and trueCount = 3 }\n";
const OTHERWISE: &str = "rule : 0 100 { t }\n";

fn open(clauses: &str, rules: &str) -> Driver {
    Driver::with_model(&format!("{SPACE}{clauses}\n[rules]\n{rules}"))
}

fn codes(driver: &Driver) -> Vec<&'static str> {
    findings(driver.workspace()).iter().map(|(_, finding)| finding.code).collect()
}

fn type_into(driver: &mut Driver, label: &str, text: &str) {
    driver.click(&format!("Value of {label}"));
    driver.press(Modifiers::COMMAND, Key::A);
    driver.type_text(text);
}

#[test]
fn a_sound_model_is_told_so() {
    let driver = open("", &format!("{LIFE}{OTHERWISE}"));
    assert!(driver.shows("[rules] is proved complete and deterministic"));
    assert!(driver.shows("value: 0, 1"));
    assert_eq!(count(driver.workspace()), 0);
}

#[test]
fn rules_in_the_section_of_the_space_are_moved_before_the_closing_rule() {
    let stray = "rule : 1 100 { trueCount = 3 } % born\n  1 100 { trueCount = 4 and (0,0) = 1 }\n";
    let mut driver = open(stray, OTHERWISE);
    assert!(driver.shows("rules in [c] never run") && driver.shows("Some rules never run"));
    driver.click("Move the rules to [rules], which makes them run");
    let moved = stray.replace("\n  1", "\nrule : 1");
    assert_eq!(driver.text(), format!("{SPACE}\n[rules]\n{moved}{OTHERWISE}"));
    assert!(driver.shows("[rules] is proved complete") && !driver.shows("never run"));
}

#[test]
fn rules_in_any_other_wrong_section_are_never_called_proved() {
    let mut driver = open(&format!("[top]\ncomponents : c\n{LIFE}"), OTHERWISE);
    assert!(driver.shows("Some rules never run"));
    driver.click("Move the rules to [rules], which makes them run");
    assert!(driver.text().ends_with(&format!("components : c\n\n[rules]\n{LIFE}{OTHERWISE}")));
    assert!(open(&format!("[mine]\n{LIFE}"), OTHERWISE).shows("Some rules never run"));

    let mut driver =
        Driver::with_model(&SPACE.replace("localTransition : rules\n", &format!("{LIFE}{OTHERWISE}")));
    driver.click("Add localTransition : c");
    assert!(driver.shows("[c] is proved complete"));
}

#[test]
fn a_gap_is_drawn_and_closed_with_a_click_that_can_be_undone() {
    let mut driver = open("", "rule : 1 100 { trueCount < 9 }\n");
    assert!(driver.shows("No rule of [rules] is true when every neighbour is 1"));
    assert!(driver.shows("(-1,1) = 1 (alive)"));
    driver.click("Add a closing rule, which keeps the cell as it is");
    assert!(driver.text().ends_with("rule : { (0,0) } 100 { t }\n"));
    assert!(driver.shows("proved complete and deterministic"));
    driver.press(Modifiers::COMMAND, Key::Z);
    assert!(codes(&driver).contains(&"incomplete"));
}

#[test]
fn typing_goes_on_in_the_editor_after_a_fix_and_a_failed_rerun() {
    let mut driver = open("", "rule : 1 100 { truCount = 9 }\n");
    driver.click("Change to trueCount");
    assert!(driver.shows("Stopped: no rule"));
    let before = driver.text().to_string();
    driver.type_text("% t");
    assert_eq!(driver.text(), format!("% t{before}"));
}

#[test]
fn findings_follow_the_typing_and_never_move_the_caret() {
    let mut driver = open("", &format!("{LIFE}{OTHERWISE}"));
    let loaded = driver.workspace().document.loaded().unwrap().clone();
    let last = loaded.tree.section("rules").unwrap().rules[2].span;
    driver.apply(Broadcast::ShowText(loaded.sources.clone(), last));
    driver.apply(layout::Command::Focus(PaneId::EDITOR));
    driver.type_text("rule : 0 5 { (0,1) =");
    assert!(driver.shows("once the errors are mended"));
    driver.type_text(" 1 } ");
    assert!(driver.text().contains("\nrule : 0 5 { (0,1) = 1 } "), "{}", driver.text());
    assert_eq!(codes(&driver), ["nondeterministic"]);
}

#[test]
fn a_run_that_stops_is_listed_first() {
    let driver = open("", LIFE);
    let listed = findings(driver.workspace());
    assert!(listed[0].1.is_error());
    assert_eq!(listed[1].1.code, "incomplete");
}

#[test]
fn many_findings_of_a_kind_fold_away() {
    let rules: String = (2..17).map(|state| format!("rule : 0 1 {{ trueCount = 1{state} }}\n")).collect();
    let mut driver = open("", &format!("{rules}{OTHERWISE}"));
    assert!(driver.shows("Rule 10 never fires") && !driver.shows("Rule 11 never fires"));
    driver.apply(layout::Command::Enlarge(Some(PaneId::PROBLEMS)));
    driver.click("Show 5 more like it");
    assert!(driver.shows("Rule 15 never fires"));
}

#[test]
fn a_fault_that_happens_leads_to_its_cell_and_time() {
    let mut driver = open("", "rule : 2 100 { (0,0) = 1 }\nrule : 0 100 { (0,0) = 0 }");
    driver.click("The run stops on this at 00:00:00:100, in cell c(1,1)");
    let run = &driver.workspace().run;
    assert_eq!(
        (run.selected(), run.snapshot().unwrap().now().time.millis()),
        (Some(CellId { space: 0, index: 5 }), 100)
    );
    assert!(driver.shows("No rule is true"));
}

#[test]
fn a_constant_count_is_asserted_with_a_click() {
    let mut driver = open("", "rule : { (0,-1) } 100 { t }");
    driver.apply(layout::Command::Enlarge(Some(PaneId::PROBLEMS)));
    driver.click("Assert it");
    assert!(driver.text().starts_with("[c]\nassert : count((0,0) = 1) = 2\n") && !driver.shows("Assert it"));
}

#[test]
fn an_edit_is_compared_with_the_saved_file() {
    let mut driver = open("", &format!("{LIFE}{OTHERWISE}"));
    driver.act("What did my edit change?");
    driver.replace("trueCount = 3 or trueCount = 4", "trueCount > 2 and trueCount < 5");
    assert!(driver.shows("The rules of [rules] are proved the same"));
    driver.replace("< 5", "< 4");
    assert!(
        driver.shows("In the saved file, rule 1 gives 1.") && driver.shows("In your edit, rule 3 gives 0.")
    );
}

#[test]
fn an_exercise_says_when_the_rules_are_those_of_its_answer() {
    let [start, answer] =
        [OTHERWISE.into(), format!("{LIFE}{OTHERWISE}")].map(|rules| format!("{SPACE}[rules]\n{rules}"));
    let page = "Write Life.\n\n<!-- answer: key.ma -->\n";
    let mut driver = Driver::with_files(&[("a.ma", &*start), ("a.md", page), ("key.ma", &*answer)]);
    assert!(driver.shows("not the model answer yet"));
    driver.replace(
        "rule : 0",
        "rule : 1 100 { trueCount = 3 } rule : { (0,0) } 100 { trueCount = 4 } rule : 0",
    );
    assert!(driver.shows("Right. Your rules are proved"));
}

#[test]
fn notes_can_be_hidden_and_that_is_kept() {
    let model = format!(
        "{SPACE}[rules]\nrule : 1 1 {{ trueCount > 1 }}\nrule : 1 1 {{ trueCount > 0 }}\n{OTHERWISE}"
    );
    let mut driver = Driver::with_files(&[
        ("a.ma", &*model),
        ("a.studio.ron", "(version: 1, problems: (hides_notes: true))"),
    ]);
    assert_eq!(codes(&driver), [""; 0]);
    driver.act("Show notes among the problems");
    assert_eq!(codes(&driver), ["overlap"]);
}

#[test]
fn a_witness_opens_in_the_tester_where_clicks_change_it() {
    let mut driver =
        open("", &format!("rule : 1 10 {{ (0,-1) = 1 }}\nrule : 0 20 {{ (0,1) = 1 }}\n{OTHERWISE}"));
    driver.click("Try in tester");
    assert!(
        driver.shows("Rule 1 fires: 1 (alive) after 10 ms") && driver.shows("Rule 2: true, but too late")
    );
    driver.click("Change (0,-1)");
    assert!(driver.shows("Rule 1: false") && driver.shows("Rule 2 fires: 0 (dead) after 20 ms"));
    type_into(&mut driver, "(0,-1)", "7");
    assert!(driver.shows("The verdicts do not cover (0,-1) = 7"));
    type_into(&mut driver, "(0,-1)", "alive");
    assert!(driver.shows("(0,-1) is 1"));
    driver.click("Rule 2: true, but too late");
    assert!(driver.shows("(0,1) is 1") && !driver.shows("(0,-1) is 1"));
}

#[test]
fn the_tester_takes_variables_time_and_draws_and_keeps_them_through_an_edit() {
    let mut driver = open("stateVariables : v", "rule : 1 { time } { $v > 2 and random < 0.5 }\n");
    driver.apply(layout::Command::Enlarge(Some(tester::ID)));
    type_into(&mut driver, "random, line 10", "0.25");
    assert!(driver.shows("Rule 1: undefined") && driver.shows("would keep its value"));
    type_into(&mut driver, "$v", "3,5");
    assert!(driver.shows("decimal point"));
    type_into(&mut driver, "$v", "3");
    type_into(&mut driver, "time", "2s");
    assert!(driver.shows("Rule 1 fires: 1 (alive) after 2000 ms"));
    let (path, text) = (
        driver.workspace().document.path().to_owned(),
        driver.text().replace(": v", ": u v").replace("rule : 1", "rule : 0"),
    );
    driver.apply(document::Change::new("editing").file(path, text));
    assert!(driver.shows("Rule 1 fires: 0 (dead) after 2000 ms"));
}

#[test]
fn the_selected_cell_can_be_tried() {
    let mut driver = open("", &format!("rule : 1 7 {{ (0,0) = 1 and (0,1) = 1 }}\n{OTHERWISE}"));
    driver.apply(run::Command::Select(Some(CellId { space: 0, index: 5 })));
    driver.press(Modifiers::NONE, Key::F7);
    assert!(driver.shows("Rule 1 fires: 1 (alive) after 7 ms"));
}

fn clash(a: &str, b: &str) -> String {
    format!("rule : 1 10 {{ {a} = 1 }}\nrule : 0 10 {{ {b} = 1 and (1,0) = 0 }}\n{OTHERWISE}")
}

#[test]
fn a_hexagonal_witness_looks_right() {
    open("lattice : hexagonal", &clash("(0,-1)", "(-1,0)")).snapshot(
        "problems-hexagonal",
        [405.0, 240.0],
        PaneId::PROBLEMS,
    );
}

#[test]
fn a_witness_in_three_dimensions_looks_right() {
    let space = "[c]\ndim : (4,4,4)\nborder : wrapped\nneighbors : vonNeumann(1)\nstates : 0 1\nlocalTransition : c\n";
    let rules = clash("(0,0,1)", "(0,1,0)").replace("(1,0) = 0", "trueCount = 3");
    Driver::with_model(&format!("{space}{rules}")).snapshot("problems-3d", [405.0, 240.0], PaneId::PROBLEMS);
}

#[test]
fn the_tester_looks_right_on_triangles() {
    open("lattice : triangular", &clash("(0,-1)", "(0,1)")).snapshot(
        "tester-triangular",
        [405.0, 170.0],
        tester::ID,
    );
}
