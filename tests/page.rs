//! `celldevs page`. The page itself is tried in a browser, by `scripts/check-page`.

mod common;

use std::fs;

use tempfile::TempDir;

const STUDIO: &str = include_str!("../web/page.html");

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let model = "% </script>\n[top] components : s
        [s] type : cell  dim : (2)  neighbors : (0)  initialCellsValue : s.val  localTransition : stay
        [stay] rule : 1 100 { t }";
    for (name, text) in [
        ("m.ma", model),
        ("s.val", "(0) = 1"),
        ("m.md", "# Lesson"),
        ("marks.csv", ""),
        ("studio.html", STUDIO),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn a_page_carries_the_model_with_its_data_and_lesson_and_no_markup() {
    let folder = folder();
    let done = common::celldevs(folder.path(), &["page", "m.ma", "--studio", "studio.html"]);
    assert_eq!((done.status, done.stdout.as_str()), (0, ""));
    assert_eq!(done.stderr.trim(), "Wrote m.html, with `m.ma`, `s.val` and `m.md`");
    let page = fs::read_to_string(folder.path().join("m.html")).unwrap();
    assert!(page.len() > STUDIO.len());
    assert_eq!(page.matches('<').count(), STUDIO.matches('<').count());
}

#[test]
fn a_page_needs_the_studio_and_replaces_none_of_its_inputs() {
    let folder = folder();
    for (arguments, cause) in [
        (&["page", "m.ma"][..], "celldevs.html, did not come with this program"),
        (&["page", "m.ma", "--studio", "m.md"], "is not the studio's"),
        (&["page", "m.ma", "--studio", "studio.html", "-o", "m.md"], "m.md"),
    ] {
        let done = common::celldevs(folder.path(), arguments);
        assert!(done.status != 0 && done.stderr.contains(cause), "{}", done.stderr);
    }
    assert_eq!(fs::read_to_string(folder.path().join("m.md")).unwrap(), "# Lesson");
}
