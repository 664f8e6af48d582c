use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::*;
use crate::studio::app::panes;
use crate::studio::panes::comparison::Comparison;
use crate::studio::testing::{Driver, LIFE};
use crate::studio::workspace::run::{self, Move};
use crate::studio::workspace::{PaneId, Screen, files, layout};
use crate::value::Time;

fn with_sample(name: &str) -> Driver {
    let mut driver = Driver::new();
    driver.apply(Command::Open(Sample::named(name).unwrap()));
    driver
}

fn go_to(driver: &mut Driver, millis: u64) {
    driver.apply(run::Command::Go(Move::to_time(Time::from_millis(millis))));
}

#[test]
fn the_studio_opens_on_a_gallery_whose_cards_open_a_copy_with_its_page() {
    let mut driver = Driver::new();
    assert_eq!(driver.workspace().layout.screen, Screen::Gallery);
    driver.wait_for_studio(|studio| studio.posters.get(Sample::named("first-rule").unwrap()).is_some());
    driver.click("A first rule");
    assert!(!driver.workspace().document.is_on_disk() && !driver.workspace().document.is_dirty());
    assert!(driver.shows("Lesson 1 of 8") && driver.shows("Things to do"));

    driver.harness.get_by_label("Next lesson").click_accesskit();
    driver.settle();
    assert_eq!(driver.workspace().document.name(), "two-delays.ma");
}

#[test]
fn the_settings_of_every_sample_are_read() {
    let mut driver = Driver::new();
    for sample in library::samples() {
        let Some(settings) = sample.text("studio.ron") else { continue };
        // Settling would wait for each model to be checked, which takes seconds.
        driver.studio_mut().apply(Command::Open(sample));
        assert_eq!(
            driver.workspace().gallery.saved.variant.is_some(),
            settings.contains("variant"),
            "{}",
            sample.path
        );
        driver.wait_until(|workspace| workspace.run.snapshot().is_some());
        assert!(!driver.shows("was not read"), "{}", sample.path);
        assert_eq!(
            driver.workspace().run.selected().is_some(),
            settings.contains("selected"),
            "{}",
            sample.path
        );
        assert_eq!(driver.workspace().document.events_path().is_some(), sample.text("ev").is_some());
    }
}

#[test]
fn a_saved_copy_keeps_its_page_and_a_model_may_have_its_own() {
    let mut driver = with_sample("traffic");
    driver.act("Save as…");
    driver.choose("mine.ma");
    let mut driver = driver.restart(Some("mine.ma"));
    driver.act("Go to pane: Guide");
    assert!(driver.shows("queue at the lights"));

    std::fs::write(driver.path("mine.md"), "# Mine\n\nHomework for **Monday**").unwrap();
    driver.click("Close the guide");
    assert!(!driver.shows("queue at the lights"));
    driver.act("Go to pane: Guide");
    assert!(driver.shows("Homework for") && driver.shows("Monday") && !driver.shows("queue at the lights"));
}

#[test]
fn the_guide_has_room_only_for_a_model_with_a_page() {
    let mut driver = with_sample("first-rule");
    assert!(driver.workspace().layout.shows(PaneId::GUIDE));
    std::fs::write(driver.path("a.ma"), LIFE).unwrap();
    driver.apply(files::Command::Open(driver.path("a.ma")));
    assert!(
        driver.workspace().layout.shows(PaneId::INSPECTOR) && !driver.workspace().layout.shows(PaneId::GUIDE)
    );
    std::fs::write(driver.path("a.md"), "Read me first").unwrap();
    driver.apply(files::Command::Open(driver.path("a.ma")));
    driver.settle();
    assert!(driver.shows("Read me first"));
}

#[test]
fn what_release_1_saved_still_opens() {
    let settings = r#"(version: 1, gallery: (sample: Some("life"), variant: Some(Seed(7))))"#;
    let mut driver = Driver::with_files(&[("a.ma", LIFE), ("a.studio.ron", settings)]);
    driver.act("Go to pane: Guide");
    driver.act("Go to pane: Comparison");
    assert!(driver.shows("Conway's game") && driver.shows("Seed 7"));
}

#[test]
fn a_lesson_stays_in_sight_beside_every_other_pane() {
    let mut driver = with_sample("first-rule");
    driver.click_at(driver.cell(&[1, 1]));
    assert!(driver.shows("Why this value") && driver.shows("Things to do"));
    for is_presenting in [false, true] {
        driver.apply(layout::Command::Present(is_presenting));
        for pane in panes::ids() {
            driver.apply(layout::Command::Reveal(pane));
            assert!(driver.workspace().layout.shows(PaneId::GUIDE), "{pane:?}");
        }
    }
    driver.apply(Command::Open(Sample::named("life").unwrap()));
    assert!(!driver.workspace().layout.shows(PaneId::GUIDE));
}

#[test]
fn a_layout_with_the_guide_behind_the_inspector_is_migrated_only_if_it_was_never_changed() {
    for (text_share, is_kept) in [(33, false), (45, true)] {
        let settings = format!(
            "(version: 1, panes: Row([
                ({text_share}.0, Column([(70.0, Tabs([Pane(Editor)])), (30.0, Tabs([Pane(Problems), Pane(Tester)]))])),
                ({}.0, Column([
                    (66.0, Row([(66.0, Tabs([Pane(Viewer), Pane(Comparison)])), (34.0, Tabs([Pane(Inspector), Pane(Guide)]))])),
                    (34.0, Tabs([Pane(Timeline), Pane(Plots), Pane(Events), Pane(Coupling)]))]))]))",
            100 - text_share
        );
        let files = [("a.ma", LIFE), ("a.md", "Read me first"), (".settings/settings.ron", &settings)];
        let mut driver = Driver::with_files(&files);
        assert!(driver.shows("Read me first"));
        driver.click_at(driver.cell(&[1, 1]));
        assert!(driver.shows("Why this value"));
        assert_eq!(driver.shows("Read me first"), !is_kept);
    }
}

#[test]
fn the_coupling_lesson_fits_a_small_projector() {
    let mut driver = with_sample("coupling");
    driver.press(Modifiers::NONE, Key::F5);
    driver.harness.set_size(egui::vec2(1280.0, 720.0) / 1.4);
    driver.act("Go to pane: Coupling");
    let edge = driver.workspace().ctx.content_rect().right();
    let outputs = driver.harness.get_by_label("outputs, of top").rect();
    assert!(edge < 920.0 && outputs.right() < edge - 4.0, "{outputs:?} in {edge}");
}

#[test]
fn the_comparison_follows_the_clock_both_ways() {
    let mut driver = with_sample("two-delays");
    driver.act("Compare with: The other delay kind");
    go_to(&mut driver, 3600);
    assert!(driver.shows("2 cells differ"));
    assert_eq!(driver.pane::<Comparison>().pair.as_ref().unwrap().differing, [9, 25]);
    go_to(&mut driver, 2000);
    assert!(driver.shows("No cell differs"));
}

#[test]
fn the_comparison_shows_a_serial_run_and_the_events_that_a_quantum_saves() {
    let mut driver = with_sample("simultaneous");
    driver.act("Go to pane: Comparison");
    go_to(&mut driver, 2000);
    assert!(driver.shows("Serial") && driver.shows("1 cell differs"));

    let ramp = "[c] dim : (2,2) neighbors : (0,0) localTransition : r [r] rule : { (0,0) + 0.2 } 100 { t }";
    let mut driver = Driver::with_model(ramp);
    driver.act("Go to pane: Comparison");
    driver.click("Another quantum");
    go_to(&mut driver, 1000);
    assert!(driver.shows("Quantum 0.5 saves 100% of the events") && driver.shows("40 events"));
}

#[test]
fn the_variant_gets_what_is_painted_during_the_run() {
    let mut driver = Driver::with_model(LIFE);
    driver.act("Compare with: Another seed");
    go_to(&mut driver, 300);
    let stroke = run::injection(driver.workspace(), 0, 0, [0, 1, 2].map(|cell| (cell, 1.0.into()))).unwrap();
    driver.apply(stroke);
    let pair = driver.pane::<Comparison>().pair.clone().unwrap();
    assert_eq!((pair.runs[1].published(0, 0).number(0), pair.differing.len()), (1.0, 0));
}

#[test]
fn f5_enlarges_the_type_and_puts_it_back() {
    let mut driver = Driver::with_model(LIFE);
    driver.press(Modifiers::NONE, Key::F5);
    assert!(driver.workspace().ctx.zoom_factor() > 1.3 && !driver.workspace().layout.shows(PaneId::EDITOR));
    driver.press(Modifiers::NONE, Key::F5);
    assert!(driver.workspace().ctx.zoom_factor() == 1.0 && driver.workspace().layout.shows(PaneId::EDITOR));
}

#[test]
fn a_pattern_is_imported_and_a_bad_one_leaves_the_model_open() {
    let files = [
        ("a.ma", LIFE),
        ("bad.rle", "x = 1, y = 1\n?!"),
        ("bar.rle", "x = 3, y = 1, rule = B3/S23:T7,5\n3o!"),
        ("dot.cells", "!Name: dot\nO"),
    ];
    let mut driver = Driver::with_files(&files);
    driver.act("Import…");
    driver.choose("bad.rle");
    assert!(driver.shows("line 2") && driver.workspace().document.name() == "a.ma");
    driver.apply(files::Command::OpenAny(driver.path("bar.rle")));
    assert_eq!(driver.workspace().document.name(), "bar.ma");
    assert_eq!(driver.workspace().run.snapshot().unwrap().model().spaces[0].lattice.size, [5, 7]);
    driver.apply(files::Command::OpenAny(driver.path("dot.cells")));
    assert_eq!(driver.workspace().document.name(), "dot.ma");
}
