//! Nothing is lost to a closed window, another program, a crash or a later release.

use std::fs;

use egui::{Key, ThemePreference, ViewportEvent, ViewportId};

use super::{CTRL, FED};
use crate::formats::versioned;
use crate::studio::app::layout::Arrangement;
use crate::studio::testing::{Driver, LIFE};
use crate::studio::workspace::document;
use crate::studio::workspace::files::sidecar::Sidecar;
use crate::studio::workspace::files::{self, Command};

macro_rules! fixture {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/studio/", $name))
    };
}

fn close_the_window(driver: &mut Driver) {
    driver
        .harness
        .input_mut()
        .viewports
        .entry(ViewportId::ROOT)
        .or_default()
        .events
        .push(ViewportEvent::Close);
    driver.settle();
}

#[test]
fn closing_with_unsaved_work_asks() {
    let mut driver = Driver::with_model(LIFE);
    driver.append("% mine");
    close_the_window(&mut driver);
    driver.click("Cancel");
    assert!(!driver.workspace().files.may_close && driver.is_dirty());
    close_the_window(&mut driver);
    driver.click("Save");
    assert!(driver.workspace().files.may_close && driver.on_disk("model.ma").ends_with("% mine"));
    assert_eq!(driver.names_in(".recovery"), [""; 0]);
}

#[test]
fn opening_another_model_asks_and_discarded_work_is_not_offered_again() {
    let mut driver = Driver::with_files(&[("a.ma", LIFE), ("b.ma", "% b")]);
    driver.append("% mine");
    driver.apply(Command::Open(driver.path("missing.ma")));
    assert!(driver.shows("there is no such file") && driver.text().ends_with("% mine"));
    driver.apply(Command::Open(driver.path("b.ma")));
    driver.click("Discard");
    assert_eq!([driver.text(), &driver.on_disk("a.ma")], ["% b", LIFE]);
    assert!(!driver.restart(None).shows("Recover"));
}

#[test]
fn a_change_on_disk_reloads_or_asks() {
    let mut driver = Driver::with_model(LIFE);
    fs::write(driver.path("model.ma"), "% theirs\n").unwrap();
    driver.wait_until(|workspace| {
        workspace.document.buffers().all(|(_, buffer)| &**buffer.text() == "% theirs\n")
    });
    assert!(!driver.is_dirty());

    driver.append("% mine");
    for (text, answer, kept) in [("% 2", "Keep mine", "% theirs\n% mine"), ("% 3", "Load from disk", "% 3")] {
        crate::platform::write_atomically(&driver.path("model.ma"), text.as_bytes()).unwrap();
        driver.wait_until(|workspace| workspace.files.question.is_some());
        driver.settle();
        driver.click(answer);
        assert_eq!([driver.text(), &driver.on_disk("model.ma")], [kept, text]);
    }
    driver.act("Undo reloading");
    assert_eq!(driver.text(), "% theirs\n% mine");
}

#[test]
fn reloading_goes_on_after_a_folder_is_replaced() {
    let mut driver = Driver::with_files(&[("outer/inner/a.ma", "% first")]);
    let write = |driver: &mut Driver, text: &str| {
        fs::create_dir_all(driver.path("outer/inner")).unwrap();
        fs::write(driver.path("outer/inner/a.ma"), text).unwrap();
        driver
            .wait_until(|workspace| workspace.document.buffers().all(|(_, buffer)| &**buffer.text() == text));
        driver.settle();
        assert!(!driver.is_dirty() && !driver.shows("no longer on disk"));
    };
    for (folder, aside) in [("outer/inner", "old-inner"), ("outer", "old-outer")] {
        fs::rename(driver.path(folder), driver.path(aside)).unwrap();
        write(&mut driver, "% in the new folder");
        write(&mut driver, "% and again");
    }
    fs::remove_dir_all(driver.path("outer")).unwrap();
    driver.wait_until(|workspace| workspace.document.is_dirty());
    write(&mut driver, "% made anew");
    write(&mut driver, "% and once more");
}

#[test]
fn a_file_that_is_deleted_counts_as_unsaved() {
    let mut driver = Driver::with_model(LIFE);
    fs::remove_file(driver.path("model.ma")).unwrap();
    driver.wait_until(|workspace| workspace.document.is_dirty());
    driver.press(CTRL, Key::S);
    assert_eq!(driver.on_disk("model.ma"), LIFE);
}

#[test]
fn work_survives_a_kill_and_another_during_recovery() {
    let mut driver = Driver::with_files(&[("a.ma", b"% caf\xE9\r\n")]);
    driver.append("% half a wo");
    for _ in 0..2 {
        driver = driver.restart(None);
        driver.click("Recover");
        assert_eq!(driver.text(), "% café\n% half a wo");
    }
    driver.press(CTRL, Key::S);
    assert_eq!(fs::read(driver.path("a.ma")).unwrap(), b"% caf\xE9\r\n% half a wo");
    assert!(!driver.restart(None).shows("Recover"));
}

#[test]
fn recovered_work_does_not_bury_a_later_change_on_disk() {
    let mut driver = Driver::with_model(LIFE);
    driver.append("% mine");
    let path = driver.path("model.ma");
    let mut driver = driver.restart(None);
    fs::write(path, "% theirs").unwrap();
    driver.click("Recover");
    assert!(driver.shows("A file has changed on disk"));
}

#[test]
fn the_draft_of_a_studio_that_is_still_running_is_left_alone() {
    let mut running = Driver::with_model(LIFE);
    running.append("% mine");
    let mut second = Driver::with_model("");
    files::recovery::start(second.workspace_mut(), running.path(".recovery"));
    second.settle();
    assert!(!second.shows("Recover") && running.names_in(".recovery").len() == 2);
}

/// serde passes over a field that it does not know, so a renamed one would be lost with no error.
#[test]
fn every_field_of_version_1_is_read_and_written_again() {
    let fixture = fixture!("every-field-1.studio.ron");
    let written = versioned::print(&versioned::parse::<Sidecar>(fixture).unwrap()).unwrap();
    let is_gap = |c: char| c.is_whitespace() || "()[]{},".contains(c);
    let mut rest = written.split(is_gap);
    for word in fixture.split(is_gap).filter(|word| !word.is_empty()) {
        assert!(rest.any(|written| written == word), "`{word}` is lost");
    }
}

#[test]
fn files_of_version_1_still_open() {
    let mut driver = Driver::with_files(&[
        ("a.ma", FED),
        ("start.val", ""),
        ("a.ev", ""),
        ("late.ev", "00:00:09:000 poke 1"),
        ("a.pal", ""),
        ("warm.pal", ""),
        ("a.studio.ron", fixture!("model-1.studio.ron")),
        (".settings/settings.ron", fixture!("settings-1.ron")),
        (".recovery/draft.ron", fixture!("draft-1.ron")),
    ]);
    let workspace = driver.workspace();
    assert_eq!(workspace.document.runnable().unwrap().events.len(), 1);
    assert_eq!(workspace.document.palette().unwrap().name(), "warm.pal");
    assert_eq!(
        (driver.studio().window.theme, driver.studio().window.zoom_percent, workspace.files.recent.len()),
        (ThemePreference::Light, 120, 2)
    );
    assert!(matches!(&driver.studio().layout.arrangement(), Arrangement::Row(parts) if parts[0].0 == 40.0));
    driver.press(egui::Modifiers::NONE, Key::Enter);
    assert_eq!(driver.text(), "[row]\ndim : (1,3) % half typed");
}

#[test]
fn settings_and_the_choice_of_events_are_kept() {
    let mut driver = Driver::with_files(&[("a.ma", FED), ("start.val", ""), ("a.ev", "00:00:01:000 poke 1")]);
    driver.act("External events: None");
    driver.act("Theme: Light");
    driver.press(CTRL, Key::S);
    let driver = driver.restart(Some("a.ma"));
    assert!(driver.workspace().document.runnable().unwrap().events.is_empty());
    assert_eq!(driver.studio().window.theme, ThemePreference::Light);
}

#[test]
fn a_damaged_or_newer_file_is_named_and_never_simply_written_over() {
    for (text, cause) in
        [("(version: 1,\nevents: [", "damaged at line 2"), ("(version: 99)", "newer release")]
    {
        let mut driver = Driver::with_files(&[
            ("a.ma", LIFE),
            ("a.studio.ron", text),
            (".settings/settings.ron", text),
            (".recovery/d.ron", text),
        ]);
        assert!(driver.workspace().document.runnable().is_some() && driver.shows(cause));
        assert!(
            ["a.studio.ron", "settings.ron", "d.ron"]
                .iter()
                .all(|name| driver.shows(&format!("{name} was not read")))
        );
        driver.press(CTRL, Key::S);
        for backup in ["a.studio.ron.bak", ".settings/settings.ron.bak", ".recovery/d.ron.bak"] {
            assert_eq!(driver.on_disk(backup), text);
        }
    }
}

#[test]
fn a_studio_file_opens_however_an_editor_saved_it() {
    let text = "// café\r\n(\r\n\tversion: 1,\r\n\tevents: Off,\r\n)";
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|c| c as u8).collect();
    let only_returns = text.replace("\r\n", "\r").into_bytes();
    for form in [format!("\u{FEFF}{text}").into_bytes(), utf16, latin, only_returns] {
        let driver = Driver::with_files(&[("a.ma", LIFE.as_bytes()), ("a.studio.ron", &form)]);
        assert_eq!(*driver.workspace().document.event_file(), document::EventFile::None);
    }
}
