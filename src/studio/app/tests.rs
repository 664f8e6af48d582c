//! The window as a whole.

use std::time::Duration;

use egui::{Key, Modifiers, ViewportId};

use crate::studio::panes::plots;
use crate::studio::testing::{Driver, LIFE};
use crate::studio::widgets;
use crate::studio::workspace::{Action, PaneId, files, layout};
use crate::value::Time;

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

fn clock(driver: &Driver) -> Time {
    driver.workspace().run.snapshot().unwrap().clock
}

#[test]
fn a_model_is_stepped_edited_rerun_and_saved() {
    let mut driver = Driver::with_model(LIFE);
    while clock(&driver) < Time::from_millis(100) {
        driver.press(NONE, Key::Space);
    }
    let above_the_middle =
        |driver: &Driver| driver.workspace().run.snapshot().unwrap().simulation.published(0, 0).get(8);
    assert_eq!(above_the_middle(&driver), 1.0.into());

    driver.press(CTRL, Key::F);
    driver.type_text("1 100 { (0,0) = 0");
    driver.press(NONE, Key::Escape);
    driver.type_text("7 100 { (0,0) = 0");
    assert_eq!((clock(&driver), above_the_middle(&driver)), (Time::from_millis(100), 7.0.into()));

    driver.press(NONE, Key::Space);
    assert_eq!(clock(&driver), Time::from_millis(100), "Space does not step while typing");
    driver.press(CTRL, Key::S);
    let saved = std::fs::read_to_string(driver.path("model.ma")).unwrap();
    assert_eq!(saved, LIFE.replace("1 100 { (0,0) = 0", "7 100 { (0,0) = 0"));
}

#[test]
fn the_palette_runs_the_best_match() {
    let mut driver = Driver::with_model(LIFE);
    driver.press(CTRL, Key::P);
    driver.type_text("keyb short");
    driver.press(NONE, Key::Enter);
    assert!(driver.shows("Ctrl+Shift+S"));
    driver.press(NONE, Key::F1);
    assert!(driver.shows("stateCount(v)"));
}

#[test]
fn a_pane_fills_the_window_until_another_is_needed() {
    let mut driver = Driver::with_model(LIFE);
    let shown = |driver: &Driver| {
        [PaneId::EDITOR, PaneId::VIEWER, plots::ID].map(|pane| driver.workspace().layout.shows(pane))
    };
    driver.click("Enlarge Editor");
    assert_eq!(shown(&driver), [true, false, false]);
    driver.act("Go to pane: Plots");
    assert_eq!(shown(&driver), [true, true, true]);
    driver.act("Reset the layout");
    assert_eq!(shown(&driver), [true, true, false]);
}

#[test]
fn nothing_repaints_while_nothing_changes() {
    let mut driver = Driver::with_model(LIFE);
    for pane in super::panes::ids() {
        driver.apply(layout::Command::Focus(pane));
        driver.wait_until(|workspace| !workspace.is_busy() && !workspace.ctx.has_requested_repaint());
        let delay = driver.harness.output().viewport_output[&ViewportId::ROOT].repaint_delay;
        assert_eq!(delay, Duration::MAX, "{pane:?}: {:?}", driver.workspace().ctx.repaint_causes());
    }
}

#[test]
fn the_manual_lists_every_shortcut() {
    let manual = include_str!("../../../docs/studio.md");
    let driver = Driver::with_model(LIFE);
    let row = |action: Action| {
        let keys = widgets::keys_text(&driver.workspace().ctx, action.shortcut?);
        (!manual.contains(&format!("| {keys} |"))).then(|| format!("| {keys} | {} |\n", action.full_title()))
    };
    let missing: String = driver.studio().actions().into_iter().filter_map(row).collect();
    assert!(missing.is_empty(), "docs/studio.md lacks:\n{missing}");
}

#[test]
fn tab_starts_in_the_pane_in_use_and_never_edits_the_text() {
    let mut driver = Driver::with_model(LIFE);
    driver.press(CTRL, Key::Num3);
    driver.press(NONE, Key::Tab);
    driver.type_text("(2,3)");
    driver.press(NONE, Key::Enter);
    assert_eq!(driver.workspace().run.selected().map(|cell| cell.index), Some(15));
    for _ in 0..120 {
        driver.harness.key_press(Key::Tab);
        driver.harness.run_steps(2);
    }
    assert_eq!(driver.text(), LIFE);
}

#[test]
fn tab_goes_from_the_text_to_find_to_its_replacement() {
    let mut driver = Driver::with_model(LIFE);
    driver.press(CTRL, Key::H);
    driver.type_text("conway");
    driver.press(NONE, Key::Tab);
    driver.type_text("rules");
    driver.click("Replace all");
    assert_eq!(driver.text(), LIFE.replace("conway", "rules"));
}

#[test]
fn a_dragged_tab_splits_or_joins_a_whole_group() {
    use egui_kittest::kittest::Queryable;

    use super::layout::Arrangement::{self, Column, Row, Tabs};

    fn groups(arrangement: &Arrangement) -> Vec<String> {
        match arrangement {
            Row(parts) | Column(parts) => parts.iter().flat_map(|(_, part)| groups(part)).collect(),
            Tabs(tabs) => {
                vec![format!("{tabs:?}").replace("Pane(PaneId", "").replace(['"', '(', ')', '[', ']'], "")]
            }
            Arrangement::Pane(pane) => panic!("{pane:?} has no tab"),
        }
    }
    let mut driver = Driver::with_model(LIFE);
    let mut drag = |tab: &str, to: [f32; 2]| {
        let from = driver.harness.get_by_label(tab).rect().center();
        driver.harness.hover_at(from);
        driver.harness.drag_at(from);
        for step in 1..=4 {
            driver.harness.hover_at(from.lerp(to.into(), step as f32 / 4.0));
            driver.settle();
        }
        driver.harness.drop_at(to.into());
        driver.settle();
        groups(&driver.studio().layout.arrangement())
    };
    assert_eq!(drag("Plots", [1200.0, 580.0])[5..], ["Timeline, Events, Coupling, Experiments", "Plots"]);
    assert_eq!(drag("Events", [210.0, 610.0])[1], "Problems, Events, Tester");
}

#[test]
fn tabs_problems_and_cards_have_right_click_menus() {
    use egui_kittest::kittest::Queryable;

    let unclosed = LIFE.replace("{ t }", "{ trueCount < 9 } % allow(nondeterministic)");
    let mut driver = Driver::with_files(&[("a.ma", &*unclosed), ("a.pal", ""), ("warm.pal", "")]);
    let choose = |driver: &mut Driver, label: &str, title: &str| {
        let thing = driver.harness.get_all_by_label_contains(label).next().unwrap().rect();
        driver.right_click_at(thing.center());
        driver.pick(title);
    };
    choose(
        &mut driver,
        "is true when every neighbour is 1",
        "Add a closing rule, which keeps the cell as it is",
    );
    assert!(driver.text().ends_with("{ t }\n"));
    choose(&mut driver, "a.pal", "Save");
    assert!(!driver.workspace().document.is_dirty());
    driver.apply(files::Command::OpenCompanion(driver.path("warm.pal")));
    choose(&mut driver, "a.pal", "Use as the palette");
    assert_eq!(driver.workspace().document.palette().unwrap().name(), "a.pal");
    choose(&mut driver, "Plots", "Enlarge this pane");
    assert!(driver.workspace().layout.shows(plots::ID) && !driver.workspace().layout.shows(PaneId::VIEWER));

    let mut driver = Driver::new();
    let sample = crate::library::samples().next().unwrap();
    choose(&mut driver, sample.page().title, "Open a copy in presentation mode");
    assert!(driver.workspace().layout.is_presenting && driver.text() == &*sample.files()[0].1);
}
