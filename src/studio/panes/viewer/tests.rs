use egui::{Event, Key, Modifiers, MouseWheelUnit, Pos2, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use image::AnimationDecoder;

use super::Viewer;
use super::*;
use crate::studio::testing::{Driver, LIFE};
use crate::studio::widgets::swatch::colour_of;
use crate::studio::workspace::view::{Overlay, dropped};
use crate::studio::workspace::{PaneId, paint};
use crate::value::Time;

const NONE: Modifiers = Modifiers::NONE;

/// One cell that is set, in a space of four dimensions.
const DEEP: [(&str, &str); 2] = [
    (
        "m.ma",
        "[s] dim : (3,4,5,2) neighbors : (0,0,0,0) initialCellsValue : m.val localTransition : r
              [r] rule : { (0,0,0,0) } 1 { t }",
    ),
    ("m.val", "(1,2,3,0) = 1"),
];

impl Driver {
    pub fn space_view(&self) -> SpaceView<'_> {
        SpaceView::of(self.workspace()).unwrap()
    }

    /// Where a cell is on screen.
    pub fn cell(&self, cell: &[i32]) -> Pos2 {
        self.pane::<Viewer>().canvas.position_of(self.space_view().lattice.index(cell).unwrap()).unwrap()
    }

    /// The values on view, with a space after each row.
    pub fn cells(&self) -> String {
        let (space_view, values) = (
            self.space_view(),
            self.space_view().column.iter().map(|value| value.to_string()).collect::<Vec<_>>(),
        );
        values
            .chunks(*space_view.lattice.size.last().unwrap())
            .map(<[String]>::concat)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// What a click on this entry of a menu puts on the clipboard.
    pub fn copied_by(&mut self, entry: &str) -> String {
        self.harness.get_by_label(entry).click_accesskit();
        self.harness.step();
        match &self.harness.output().platform_output.commands[..] {
            [egui::OutputCommand::CopyText(text)] => text.clone(),
            others => panic!("{others:?}"),
        }
    }

    fn selected_on_view(&self) -> String {
        self.space_view().selected.map(|cell| self.space_view().describe(cell)).unwrap_or_default()
    }
}

#[test]
fn a_click_selects_a_cell_and_the_arrows_move_on_from_it() {
    let mut driver = Driver::with_model(&LIFE.replace("type : cell", "states : 0=dead 1=alive"));
    driver.click_at(driver.cell(&[2, 3]));
    assert_eq!(driver.selected_on_view(), "(2,3) = 1 alive");
    driver.press(NONE, Key::ArrowUp);
    driver.press(Modifiers::SHIFT, Key::ArrowRight);
    assert_eq!(driver.selected_on_view(), "(1,5) = 0 dead");
    assert!(driver.shows("Key: 1 alive"));
}

#[test]
fn a_click_on_another_space_turns_to_it() {
    let space = |name| format!("[{name}] dim : (3,3) neighbors : (0,0) localTransition : r\n");
    let text = format!("[top] components : a b\n{}{}[r] rule : 0 1 {{ t }}", space("a"), space("b"));
    let mut driver = Driver::with_model(&text);
    driver.click("Cells of b");
    assert_eq!((driver.space_view().name, &*driver.selected_on_view()), ("b", "(1,1) = 0"));
    assert!(driver.shows("Cells of a"));
    driver.act("Show the other cell spaces too");
    assert!(!driver.shows("Cells of a"));
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_f_fits_again() {
    let mut driver = Driver::with_model(LIFE);
    let fitted = [driver.cell(&[1, 1]), driver.cell(&[1, 2])];
    driver.harness.hover_at(fitted[0]);
    let (unit, phase) = (MouseWheelUnit::Point, TouchPhase::Move);
    driver.harness.event(Event::MouseWheel {
        unit,
        delta: vec2(0.0, 150.0),
        modifiers: NONE,
        phase,
        source: egui::MouseWheelSource::Wheel,
    });
    driver.harness.run_steps(30);
    assert!(driver.cell(&[1, 1]).distance(fitted[0]) < 0.1);
    assert!(driver.cell(&[1, 2]).x > fitted[1].x + 10.0);
    driver.press(NONE, Key::F);
    assert_eq!(driver.cell(&[1, 2]), fitted[1]);
}

#[test]
fn a_cell_is_found_among_all_slices_and_in_any_two_axes() {
    let mut driver = Driver::with_files(&DEEP);
    driver.click("All slices");
    driver.click_at(driver.cell(&[1, 2, 3, 0]));
    assert_eq!(driver.selected_on_view(), "(1,2,3,0) = 1");
    driver.click("One slice");
    driver.click("Axis that runs across");
    driver.click("→ axis 2");
    driver.click_at(driver.cell(&[0, 2, 4, 0]));
    assert_eq!(driver.selected_on_view(), "(0,2,4,0) = 0");
    driver.press(NONE, Key::OpenBracket);
    assert_eq!(driver.space_view().slice.through.to_string(), "(0,1,4,0)");
}

#[test]
fn a_cube_is_picked_through_hidden_values_but_not_through_shown_ones() {
    let mut driver = Driver::with_files(&[DEEP[0], ("m.val", "(1,2,2,0) = 1")]);
    driver.click("Voxels");
    let middle = driver.harness.get_by_label("Cubes").rect().center() + vec2(12.0, 0.0);
    driver.click_at(middle);
    assert_eq!(driver.selected_on_view(), "(1,2,2,0) = 1");
    driver.click("Key: 0");
    driver.click_at(middle);
    assert!(driver.selected_on_view().ends_with("= 0"));
}

#[test]
fn a_line_of_cells_shows_its_past() {
    let mut driver = Driver::with_model(
        "[s] dim : (3) border : wrapped neighbors : (-1) (0) initialRowValue : 0 100 localTransition : r
         [r] rule : { cell(-1) } 50 { t }",
    );
    (0..2).for_each(|_| driver.press(NONE, Key::Space));
    let diagram = driver.workspace().view.diagram.as_ref().unwrap();
    assert_eq!(diagram.column.iter().map(|value| value.to_string()).collect::<String>(), "100010001");
    assert_eq!(diagram.times, [0, 50, 100].map(Time::from_millis));
}

#[test]
fn a_port_a_variable_and_a_tuple_item_can_be_shown() {
    let mut driver = Driver::with_model(
        "[s] dim : (1,1) neighbors : (0,0) neighborPorts : p stateVariables : v stateValues : 3 localTransition : r
         [r] rule : { ~p := [7,8]; } { $v := 4; } 10 { t }",
    );
    driver.press(NONE, Key::Space);
    driver.click("Tuple item");
    driver.click("item 1");
    assert_eq!((driver.cells(), driver.space_view().field().number(0)), ("[7,8]".into(), 8.0));
    driver.act("Port or variable: $v");
    assert_eq!((driver.cells(), driver.space_view().field().number(0)), ("4".into(), 4.0));
}

#[test]
fn the_pal_is_left_out_for_a_port_whose_values_it_lacks() {
    let model = "[s] dim : (1,1) neighbors : (0,0) neighborPorts : a b c localTransition : r
                 [r] rule : { ~a := 1; ~b := 50; ~c := 1; } 10 { t }";
    let driver = Driver::with_files(&[("m.ma", model), ("m.pal", "[0;2] 9 9 9")]);
    let is_from_pal =
        |port| colour_of(driver.workspace(), 0, port, &0.0.into()) == egui::Color32::from_gray(9);
    assert_eq!([1, 2, 3].map(is_from_pal), [true, false, true]);
}

#[test]
fn an_edit_to_the_colours_creates_a_pal_and_can_be_undone() {
    let mut driver = Driver::with_model(LIFE);
    let alive = |driver: &Driver| colour_of(driver.workspace(), 0, 0, &1.0.into());
    let chosen = alive(&driver);
    driver.click("Edit the colours");
    driver.click("Add a range");
    driver.click("Remove range 1");
    driver.act("Save");
    let saved = std::fs::read_to_string(driver.path("model.pal")).unwrap();
    assert!(saved.starts_with("[1;1] 92 184 245\n[2;3] "), "{saved}");
    assert_eq!(alive(&driver), chosen);
    (0..2).for_each(|_| driver.act("Undo colouring"));
    assert_eq!(alive(&driver), chosen);
}

#[test]
fn a_change_in_the_colour_editor_leaves_the_other_colours_in_either_theme() {
    for theme in ["Theme: Dark", "Theme: Light"] {
        let mut driver = Driver::with_model(LIFE);
        driver.act(theme);
        let colours =
            |driver: &Driver| [0.0, 1.0].map(|state| colour_of(driver.workspace(), 0, 0, &state.into()));
        let before = colours(&driver);
        driver.click("Edit the colours");
        driver.click("Add a range");
        assert!(driver.workspace().document.palette().is_some());
        assert_eq!(colours(&driver), before, "{theme}");
    }
}

#[test]
fn the_key_owns_up_to_values_outside_the_pal_until_they_are_given_a_colour() {
    let mut driver = Driver::with_files(&[("m.ma", LIFE), ("m.pal", "[1;1] 9 9 9")]);
    driver.click("Key: not in the .pal");
    driver.click("Add a range");
    assert!(driver.workspace().document.palette().unwrap().text().contains("[0;0]"));
    assert!(!driver.shows("not in the .pal"));
}

#[test]
fn cubes_outside_the_pal_can_be_hidden_together() {
    let model = DEEP[0].1.replace("{ (0,0,0,0) }", "{ (0,0,0,0) / 3 }");
    let values = "(0,0,0,0) = -4.5\n(1,1,1,0) = 7.25";
    let mut driver = Driver::with_files(&[("m.ma", &*model), ("m.val", values), ("m.pal", "[0;1] 9 9 9")]);
    driver.click("Voxels");
    driver.click("Key: not in the .pal");
    let hidden = driver.space_view().settings.voxels.hidden.clone().unwrap();
    assert!(crate::render::Hidden::any(&hidden, -4.5) && crate::render::Hidden::any(&hidden, 7.25));
}

#[test]
fn a_long_key_stays_inside_its_pane() {
    let states: String = (0..30).map(|state| format!(" {state}=a_state_with_a_long_name_{state}")).collect();
    let named = LIFE.replace("type : cell", &format!("states :{states}"));
    let scale =
        LIFE.replace("rule : 0 100 { t }", "rule : { (0,0) / 3 } 100 { t }").replace("011100", "0111?0");
    let ranges: String = (2..300).map(|low| format!("[{low}000;{}000] 9 9 9\n", low + 1)).collect();
    for files in [[("m.ma", &*named), ("m.pal", "")], [("m.ma", &*scale), ("m.pal", &*ranges)]] {
        let driver = Driver::with_files(&files);
        let cells = driver.harness.get_by_label("Cells").rect();
        let entries: Vec<_> =
            driver.harness.get_all_by_label_contains("Key: ").map(|entry| entry.rect()).collect();
        assert!(entries.len() > 3 && cells.height() > 250.0);
        for entry in entries {
            assert!(
                entry.right() <= cells.right() + 1.0 && entry.bottom() < cells.bottom() + 60.0,
                "{entry:?}"
            );
        }
    }
    let mut driver = Driver::with_model(&named);
    driver.harness.get_by_label_contains("more…").click();
    driver.settle();
    assert!(driver.shows("Key: 29 a state"));
}

#[test]
fn the_cells_keep_their_size_when_the_run_stops_or_the_text_breaks() {
    let mut driver = Driver::with_model(&LIFE.replace("rule : 0 100 { t }", "rule : 0 100 { time < 50 }"));
    driver.act("Pencil");
    let picture = |driver: &Driver| driver.harness.get_by_label("Cells").rect();
    let before = picture(&driver);
    driver.press(NONE, Key::Space);
    assert!(driver.shows("Stopped"));
    assert_eq!(picture(&driver), before);
    driver.press(NONE, Key::Home);
    driver.rewrite("(6,6)", "(6,");
    assert!(driver.shows("mend its errors first"));
    assert_eq!(picture(&driver), before);
}

#[test]
fn the_menu_of_a_cell_acts_on_it_and_closing_it_paints_nothing() {
    let mut driver = Driver::with_model(LIFE);
    driver.act("Pencil");
    let (cells, cell) = (driver.cells(), driver.cell(&[2, 3]));
    driver.right_click_at(cell);
    driver.click_at(driver.cell(&[0, 0]));
    assert!(!driver.shows("Copy the value"));
    driver.right_click_at(cell);
    driver.press(NONE, Key::Escape);
    assert!(!driver.shows("Copy the value") && paint::has_tool(driver.workspace(), &driver.space_view()));

    for entry in ["Watch", "Stop when it changes", "Inspect"] {
        driver.right_click_at(cell);
        driver.click(entry);
    }
    assert_eq!(driver.selected_on_view(), "(2,3) = 1");
    assert!(driver.shows("Stop watching life(2,3)"));
    driver.right_click_at(cell);
    assert!(driver.shows("Remove its breakpoint"));
    assert_eq!(driver.copied_by("Copy the value"), "1");
    assert_eq!(driver.cells(), cells);
}

#[test]
fn a_drag_with_the_right_button_pans_and_opens_no_menu() {
    let mut driver = Driver::with_model(LIFE);
    driver.act("Pencil");
    let (from, button) = (driver.cell(&[2, 2]), egui::PointerButton::Secondary);
    let to = from + vec2(40.0, 0.0);
    for event in [
        Event::PointerMoved(from),
        Event::PointerButton { pos: from, button, pressed: true, modifiers: NONE },
        Event::PointerMoved(to),
        Event::PointerButton { pos: to, button, pressed: false, modifiers: NONE },
    ] {
        driver.harness.event(event);
        driver.settle();
    }
    assert!(driver.cell(&[2, 2]).distance(to) < 1.0 && !driver.shows("Copy the value"));
}

#[test]
fn a_menu_closes_when_its_model_is_replaced() {
    let mut driver = Driver::with_model(LIFE);
    driver.right_click_at(driver.cell(&[5, 5]));
    assert!(driver.shows("life(5,5)"));
    driver.rewrite("(6,6)", "(4,6)");
    assert!(!driver.shows("life(5,5)"));
}

#[test]
fn the_log_of_a_model_that_cannot_run_is_replayed() {
    let model = LIFE.replace("components : life", "components : life pump@Pump");
    let log = "0 / L / Y / 00:00:00:100:0 / life(0,1)(03) / out / 5.00000 / life(01)\n";
    let mut driver = Driver::with_files(&[
        ("m.ma", &*model),
        ("m.log", log),
        ("bad.log", "Mensaje Y / 1 / a(0)(1) / out / 1 para a\n"),
    ]);
    assert!(driver.shows("Replay a log"));
    driver.apply(dropped(&driver.path("bad.log")).unwrap());
    assert!(driver.shows("Cannot replay bad.log, line 1: `1` is not a time"));
    driver.act("Replay a log…");
    driver.choose("m.log");
    assert!(driver.cells().starts_with("000000 000000 011100"));
    driver.press(NONE, Key::Space);
    assert!(driver.cells().starts_with("050000 000000 011100"));
    driver.press(Modifiers::SHIFT, Key::Space);
    assert!(driver.cells().starts_with("000000"));
    assert!(driver.shows("A log holds only published values"));
    driver.click("Close log");
    assert!(SpaceView::of(driver.workspace()).is_none());
}

#[test]
fn a_log_that_is_an_index_is_followed_and_its_missing_parts_are_named() {
    let mut driver = Driver::with_files(&[
        ("m.ma", LIFE),
        ("m.log", "[logfiles]\ntop : old/m.log09\nlife : old/m.log01\n"),
        ("m.log01", "0 / L / Y / 00:00:00:000:0 / life(0,1)(03) / out / 5.00000 / life(01)\n"),
    ]);
    driver.apply(dropped(&driver.path("m.log")).unwrap());
    assert!(driver.cells().starts_with("050000 000000 011100"));
    assert!(driver.shows("some are missing: `old/m.log09`"));
}

#[test]
fn a_gif_goes_from_the_start_to_where_the_run_has_been() {
    let mut driver = Driver::with_model(LIFE);
    (0..2).for_each(|_| driver.press(NONE, Key::Space));
    driver.act("Export the run as GIF…");
    driver.click("Export…");
    driver.choose("run.gif");
    let file = std::io::Cursor::new(std::fs::read(driver.path("run.gif")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    let [first, second, third] = &frames[..] else { panic!("{} frames", frames.len()) };
    assert!(first.buffer() == third.buffer() && first.buffer() != second.buffer());
}

#[test]
fn a_cancelled_gif_leaves_no_file() {
    let mut driver = Driver::with_model(LIFE);
    let film = export::GifOptions {
        until: Time::NEVER,
        every: Some(Time::from_millis(1 << 50)),
        frames_a_second: 10,
    };
    let path = driver.path("run.gif");
    driver.studio_mut().apply(export::Command::Gif(path, film));
    driver.harness.run_steps(3);
    driver.click("Cancel");
    assert!(!driver.path("run.gif").exists());
}

#[test]
fn settings_of_the_first_release_still_open() {
    let saved = r#"(version: 1, viewer: (space: Some("S"), channel: Some(""), item: 0, mode: Some(Voxels),
        axes: Some((2, 0)), through: [0, 9, 0, 1], overlays: [Zones, Waiting], hides_values: true,
        ignores_palette_file: true, states: {"s": [(1.0, "lit")]},
        voxels: (orbit: (yaw: 1.0, pitch: 0.2, zoom: 2.0, shift: (0.0, 0.1)), upright: Some(1),
            cut: Some((axis: 2, at: 3, keeps_high: true)), hidden: Some([Undefined, Value(0.0), Between(4.0, 5.0)]))),
        paint: (brush_width: 5, eraser_width: 2, is_filled: false, density: 0.5))"#;
    let driver = Driver::with_files(&[DEEP[0], DEEP[1], ("m.studio.ron", saved)]);
    let space_view = driver.space_view();
    let cutaway = space_view.cutaway(&space_view.palette(driver.workspace()));
    assert_eq!(
        (space_view.mode, cutaway.axes(), cutaway.keep),
        (Mode::Voxels, [0, 2, 1], [0..3, 3..5, 0..4])
    );
    assert_eq!(space_view.slice.through.to_string(), "(0,3,0,1)");
    assert!(driver.shows("Key: 1 lit"));
    assert_eq!(paint::save(driver.workspace()).brush_width, 5);
}

#[test]
fn every_overlay_is_drawn() {
    let mut driver = Driver::with_model(
        "[top] components : s  in : go  out : end  link : go in@s  link : out@s end
         [s] dim : (3,5)  neighbors : (0,-1) (0,0)  delay : inertial  initialRowValue : 0 10?00  initialRowValue : 2 01000
             in : in  out : out  link : in in@s(0,0)  link : out@s(2,4) out  localTransition : r  zone : slow { (1,2)..(2,3) }
         [r] rule : 1 100 { (0,-1) = 1 }  rule : 0 100 { (0,0) = 1 }  rule : { (0,0) } 100 { t }
         [slow] rule : 1 300 { (0,-1) = 1 }  rule : 0 50 { t }",
    );
    Overlay::ALL.into_iter().for_each(|overlay| driver.act(&format!("Overlays: {}", overlay.title())));
    driver.press(NONE, Key::Space);
    driver.click_at(driver.cell(&[1, 1]));
    driver.snapshot("viewer", [520.0, 400.0], PaneId::VIEWER);
}
