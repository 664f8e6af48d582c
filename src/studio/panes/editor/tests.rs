use egui::{Event, Key, Modifiers, Pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::{Command, Selection, current, marks};
use crate::studio::testing::{Driver, LIFE};
use crate::studio::workspace::document::{BufferId, Change};
use crate::studio::workspace::{self, PaneId, files};

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;

/// Opens `text` with the keyboard in the editor, and the caret where the text has `|`.
fn editing(text: &str) -> Driver {
    let mut driver = Driver::with_model(&text.replace('|', ""));
    driver.click("Model text");
    driver.apply(Command::Select(Selection::at(text.find('|').unwrap())));
    driver
}

fn in_any_script(text: &str) -> Driver {
    let mut driver = Driver::with_model("\n");
    driver.allow_any_script();
    driver.apply(Change::new("typing").file(driver.path("model.ma"), text));
    driver.apply(Command::Select(Selection::at(0)));
    driver
}

/// The text on show, with `|` at the caret.
fn shown(driver: &Driver) -> String {
    let (buffer, selection) = current(driver.pane(), driver.workspace());
    format!("{}|{}", &buffer.text()[..selection.caret], &buffer.text()[selection.caret..])
}

/// The middle of a character, counting rows on screen.
fn place(driver: &Driver, row: usize, column: usize) -> Pos2 {
    let area = driver.harness.get_by_label("Model text").rect();
    area.min + vec2(7.53 * (column as f32 + 0.5), 3.0 + 18.0 * (row as f32 + 0.5))
}

fn hover(driver: &mut Driver, row: usize, column: usize) {
    driver.harness.hover_at(place(driver, row, column));
    driver.harness.run_steps(40);
}

#[test]
fn keys_move_and_edit_and_undo_goes_word_by_word() {
    let mut driver = editing("  é|\nlonger line");
    for letter in ["a", "b", " ", "c"] {
        driver.harness.event(Event::Text(letter.into()));
    }
    driver.press(NONE, Key::Enter);
    assert_eq!(shown(&driver), "  éab c\n  |\nlonger line");
    driver.press(CTRL, Key::Z);
    assert_eq!(shown(&driver), "  éab |\nlonger line");
    driver.press(CTRL, Key::Z);
    driver.press(CTRL, Key::Y);
    driver.press(NONE, Key::ArrowDown);
    assert_eq!(shown(&driver), "  éab \nlonger| line");
    driver.press(CTRL, Key::Delete);
    driver.press(SHIFT, Key::Home);
    driver.harness.event(Event::Paste("x\r\ny".into()));
    driver.press(NONE, Key::Backspace);
    assert_eq!(shown(&driver), "  éab \nx\n|");
}

#[test]
fn lines_are_commented_moved_and_cut_whole() {
    let mut driver = editing("a\n  b|c\nd");
    driver.press(CTRL, Key::Slash);
    assert_eq!(shown(&driver), "a\n  % b|c\nd");
    driver.press(CTRL, Key::Slash);
    driver.press(Modifiers::ALT, Key::ArrowDown);
    assert_eq!(shown(&driver), "a\nd\n  b|c");
    driver.press(SHIFT, Key::Tab);
    driver.press(Modifiers::ALT, Key::ArrowUp);
    assert_eq!(shown(&driver), "a\nb|c\nd");
    driver.harness.event(Event::Cut);
    driver.settle();
    assert_eq!(shown(&driver), "a\n|d");
}

#[test]
fn a_click_puts_the_caret() {
    let mut driver = editing("|one\ntwo three");
    driver.click_at(place(&driver, 1, 5) - vec2(2.0, 0.0));
    assert_eq!(shown(&driver), "one\ntwo t|hree");
}

#[test]
fn a_finding_is_marked_without_moving_the_caret_and_its_fix_is_one_step() {
    let mut driver = editing(&LIFE.replace("border : wrapped", "bord|r : wrapped"));
    let before = shown(&driver);
    let (range, _) = marks::findings(driver.pane(), driver.workspace())[0].clone();
    assert_eq!(&driver.text()[range], "bordr");
    hover(&mut driver, 7, 2);
    assert!(driver.shows("Did you mean border"));
    assert_eq!(shown(&driver), before);
    driver.press(CTRL, Key::Period);
    assert_eq!(driver.text(), LIFE);
    driver.press(CTRL, Key::Z);
    assert_eq!(driver.text(), before.replace('|', ""));
}

#[test]
fn a_change_from_elsewhere_leaves_the_caret_beside_the_same_text() {
    let mut driver = editing("first\nmid|dle\nlast");
    let buffer = &driver.workspace().document[BufferId::MODEL];
    driver.apply(Change::new("painting").replace(buffer, 0..5, "1").replace(buffer, 13..17, "the end"));
    assert_eq!(shown(&driver), "1\nmid|dle\nthe end");
}

#[test]
fn painting_leaves_the_rules_in_view() {
    let (space, rules) = LIFE.split_once("[conway]").unwrap();
    let space = space.replace("(6,6)", "(12,6)");
    let rules_last = format!("{space}[conway]{rules}");
    let rules_first = format!("[conway]{rules}{space}");
    for (text, first_rule) in [(rules_last, 26), (rules_first, 2)] {
        let mut driver = Driver::with_model(&text);
        driver.act("Fill the slice");
        assert_eq!(driver.text().matches("initialRowValue").count(), 12);
        for line in first_rule..first_rule + 3 {
            let rule = driver.harness.get_by_label(&format!("Breakpoint on line {line}")).rect();
            let area = driver.harness.get_by_label("Model text").rect();
            assert!(area.top() <= rule.top() && rule.bottom() <= area.bottom(), "line {line}");
        }
    }
}

#[test]
fn a_screen_reader_reads_the_text_and_moves_the_selection() {
    use egui::accesskit::{Action, ActionData, ActionRequest, TreeId};

    let text = format!("% 生命 é\n{LIFE}");
    let mut driver = in_any_script(&text);
    driver.harness.get_by_label("Model text").focus();
    driver.settle();
    driver.press(NONE, Key::ArrowRight);
    driver.press(SHIFT, Key::End);
    let node = driver.harness.get_by_label("Model text").accesskit_node();
    assert_eq!(node.document_range().text(), text);
    assert_eq!(node.text_selection().unwrap().text(), " 生命 é");

    let second_line = node.line_range_from_index(1).unwrap().to_text_selection();
    driver.harness.event(Event::AccessKitActionRequest(ActionRequest {
        action: Action::SetTextSelection,
        target_tree: TreeId::ROOT,
        target_node: workspace::keyboard::text_id().accesskit_id(),
        data: Some(ActionData::SetTextSelection(second_line)),
    }));
    driver.settle();
    assert_eq!(&driver.text()[current(driver.pane(), driver.workspace()).1.range()], "[top]\n");
}

#[test]
fn the_caret_and_the_pointer_agree_among_wide_characters() {
    let mut driver = in_any_script("% 生命游戏e\u{301}\n0123456789");
    driver.click_at(place(&driver, 0, 6) - vec2(2.0, 0.0));
    assert_eq!(shown(&driver), "% 生命|游戏e\u{301}\n0123456789");
    driver.press(NONE, Key::ArrowDown);
    assert!(shown(&driver).ends_with("012345|6789"));
    driver.press(NONE, Key::Home);
    driver.press(NONE, Key::ArrowLeft);
    driver.press(NONE, Key::ArrowLeft);
    assert!(shown(&driver).starts_with("% 生命游戏|e"));
}

#[test]
fn a_right_click_offers_what_can_be_done_at_that_place() {
    let mut driver = Driver::with_model(&LIFE.replace("border", "bordr"));
    driver.right_click_at(place(&driver, 7, 2));
    driver.pick("Change to border, which may change the run");
    assert_eq!(driver.text(), LIFE);
    driver.right_click_at(place(&driver, 0, 2));
    driver.pick("Toggle comment");
    assert_eq!(driver.text(), format!("% {LIFE}"));
    driver.right_click_at(place(&driver, 0, 2));
    driver.press(NONE, Key::Escape);
    driver.press(NONE, Key::Home);
    driver.type_keys("%");
    assert_eq!(driver.text(), format!("%% {LIFE}"));
}

#[test]
fn completion_knows_clauses_functions_sections_macros_and_variables() {
    let model = format!("#include(m.inc)\n{}", LIFE.replace("type : cell", "stateVariables : hunger"));
    let mut driver =
        Driver::with_files(&[("a.ma", &*model), ("m.inc", "#BeginMacro(is-dead)\n(0,0) = 0\n#EndMacro")]);
    driver.click("Model text");
    for (typed, completed) in [
        ("\nneighborP", "neighborPorts : |"),
        ("\nelse : con", "else : conway|"),
        ("\nrule : 1 1 { statec", "{ stateCount(|"),
        ("$h", "$hunger|"),
        (" #macro(is-", "#macro(is-dead)|"),
    ] {
        driver.press(CTRL, Key::End);
        driver.type_text(typed);
        driver.press(NONE, Key::Tab);
        assert!(shown(&driver).ends_with(completed), "{}", shown(&driver));
    }
    driver.type_text(" and t");
    driver.press(NONE, Key::Enter);
    assert!(shown(&driver).ends_with("and t\n|"), "a whole word is left alone");
}

#[test]
fn hovering_explains_a_clause_and_draws_a_neighbour() {
    let mut driver = Driver::with_model(LIFE);
    hover(&mut driver, 6, 2);
    assert!(driver.shows("inertial lets a newer change"));
    hover(&mut driver, 8, 22);
    assert!(driver.shows("The cell 1 up.") && driver.shows("Neighbourhood of life"));
}

#[test]
fn on_macos_replace_leaves_cmd_h_to_the_system() {
    let mut driver = editing("|text");
    driver.harness.ctx.set_os(egui::os::OperatingSystem::Mac);
    driver.press(CTRL, Key::H);
    assert!(driver.harness.query_by_label("Replacement").is_none());
    driver.press(CTRL | SHIFT, Key::F);
    assert!(driver.harness.query_by_label("Replacement").is_some());
}

#[test]
fn find_ignores_case_and_replace_all_is_one_step() {
    let text = "Ab ab\nAB".repeat(10);
    let mut driver = editing(&format!("|{text}"));
    driver.press(CTRL, Key::H);
    driver.type_text("ab");
    driver.press(NONE, Key::Enter);
    assert!(driver.shows("2 of 30"));
    driver.harness.get_by_label("Replacement").focus();
    driver.type_text("é");
    driver.click("Replace");
    assert!(driver.text().starts_with("Ab é\nAB"));
    driver.click("Replace all");
    assert_eq!(driver.text(), "é é\né".repeat(10));
    driver.act("Undo replacing");
    driver.act("Undo replacing");
    assert_eq!(driver.text(), text);
}

#[test]
fn going_to_a_line_or_a_definition_moves_the_caret() {
    let mut driver = editing(&format!("|{LIFE}"));
    driver.press(CTRL, Key::G);
    driver.type_text("12");
    driver.press(NONE, Key::Enter);
    assert!(shown(&driver).contains("\n|localTransition"));
    driver.press(NONE, Key::End);
    driver.press(NONE, Key::F12);
    assert!(shown(&driver).contains("|[conway]"));
}

#[test]
fn a_frame_draws_no_more_for_a_huge_file_than_for_a_small_one() {
    let shapes = |repeats| {
        let values = "(1,1) = 1\n".repeat(repeats) + &"1 ".repeat(repeats + 5000);
        let mut driver = Driver::with_files(&[("a.ma", LIFE), ("big.val", &values)]);
        driver.apply(files::Command::OpenCompanion(driver.path("big.val")));
        driver.click("Model text");
        driver.press(CTRL, Key::End);
        driver.type_text("7");
        assert!(shown(&driver).ends_with("1 7|"));
        driver.harness.output().shapes.len()
    };
    assert!(shapes(100_000) < shapes(100) * 5 / 4);
}

#[test]
fn an_invalid_edit_keeps_the_last_good_model_as_out_of_date() {
    let mut driver = editing(&LIFE.replace("{ t }", "{ t| }"));
    driver.type_text(" and");
    let document = &driver.workspace().document;
    assert!(document.is_out_of_date() && document.runnable().is_some());
    driver.type_text(" t");
    assert!(!driver.workspace().document.is_out_of_date());
}

#[test]
fn the_editor_looks_as_it_did() {
    let text = LIFE.replace("delay :", "dlay :").replace("[conway]", "% Born with three.\n[conway]");
    Driver::with_model(&text).snapshot("editor", [440.0, 420.0], PaneId::EDITOR);
}
