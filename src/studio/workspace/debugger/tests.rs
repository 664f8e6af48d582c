use egui::{Event, PointerButton, Role};
use egui_kittest::kittest::Queryable;

use super::*;
use crate::history::tests::{follower, pulses};
use crate::studio::panes::{coupling, events, plots};
use crate::studio::testing::{Driver, LIFE};
use crate::studio::workspace::{PaneId, layout, run, view, words};
use crate::value::{Time, Value};

const NONE: Modifiers = Modifiers::NONE;

/// A source cell behind a `Queue`.
const QUEUED: &str = "\
[top] components : c q@Queue  in : job done
link : job in@q  link : done done@q  link : out@q x@c
[c] type : cell  dim : (1,2)  defaultDelayTime : 0  neighbors : (0,-1) (0,0)  initialValue : 0
localTransition : rules  in : x  link : x x@c(0,0)
[rules] rule : { (0,0) } 1 { t }
[q] preparation : 00:00:00:010";

fn queued() -> Driver {
    Driver::with_files(&[
        ("model.ma", QUEUED),
        ("model.ev", "00:00:00:005 job 4\n00:00:00:007 job 9\n00:00:00:040 done 1"),
    ])
}

impl Driver {
    fn lanes(&self) -> Vec<String> {
        let trace = self.workspace().debugger.trace.record();
        trace.map_or(vec![], |trace| {
            trace.lanes.iter().map(|lane| words::subject(&trace.model, lane.subject)).collect()
        })
    }

    fn exported(&mut self, title: &str, name: &str) -> Vec<u8> {
        self.act(title);
        self.choose(name);
        std::fs::read(self.path(name)).unwrap()
    }

    /// Moves the pointer over the lanes until a tooltip holds `text`.
    fn find_in_lanes(&mut self, text: &str, across: f32) -> egui::Pos2 {
        let lanes = self.harness.get_by_label("Lanes").rect();
        let places = (0..lanes.height() as usize / 4)
            .rev()
            .map(|row| egui::pos2(lanes.lerp_inside([across, 0.0]).x, lanes.top() + row as f32 * 4.0));
        self.workspace().ctx.all_styles_mut(|style| {
            (style.interaction.tooltip_delay, style.interaction.show_tooltips_only_when_still) = (0.0, false);
        });
        let mut is_there = |place: &egui::Pos2| {
            self.harness.hover_at(*place);
            self.harness.run_steps(2);
            self.shows(text)
        };
        places
            .into_iter()
            .find(|place| is_there(place))
            .unwrap_or_else(|| panic!("no tooltip holds {text:?}"))
    }
}

/// The timeline of each kind of delay, after the figures and tables of the papers.
mod figures {
    use egui::Theme::{self, Dark, Light};

    use super::*;

    fn draw(name: &str, mut driver: Driver, theme: Theme, height: f32) {
        driver.workspace().ctx.set_theme(theme);
        driver.act("Go to the furthest time");
        driver.snapshot(&format!("timeline-{name}"), [900.0, height], PaneId::TIMELINE);
    }

    fn follow(name: &str, rules: &str, times: &[u64], theme: Theme) {
        draw(
            name,
            Driver::with_files(&[("model.ma", follower(rules)), ("model.ev", pulses(times))]),
            theme,
            340.0,
        );
    }

    fn mixed(name: &str, last: &str, theme: Theme) {
        let kinds = [
            "transport 17 { time < 50 }",
            "inertial 6 { time < 60 }",
            "inertial 9 { time < 70 }",
            "transport 26 { time < 90 }",
            last,
        ];
        let rules = kinds.map(|rest| format!("rule : {{ (0,-1) }} {rest}\n")).concat();
        follow(name, &rules, &[30, 40, 58, 63, 72, 77, 82, 87, 92, 97], theme);
    }

    #[test]
    fn transport() {
        follow("transport", "rule : { (0,-1) } 5 { t }", &[5, 10, 14, 16], Light);
    }

    #[test]
    fn inertial() {
        draw("inertial", Driver::inertial(), Light, 340.0);
    }

    #[test]
    fn combined() {
        mixed("combined", "inertial 6 { t }", Light);
    }

    #[test]
    fn preempt_last() {
        mixed("preempt-last", "inertial 6 preempt_last(3) { t }", Dark);
    }

    #[test]
    fn preempt_range() {
        mixed("preempt-range", "inertial 26 preempt(2,2) { t }", Light);
    }

    #[test]
    fn rise_and_fall() {
        follow("rise-fall", "rule : 1 10 { (0,-1) = 1 }\nrule : 0 5 { t }", &[30, 42, 50, 56], Dark);
    }

    #[test]
    fn direct_preemption() {
        let rules = "rule : { (0,-1) } silent { time < 45 }\nrule : { (0,-1) } 10 { t }";
        follow("direct-preemption", rules, &[30, 42, 50, 56], Light);
    }

    #[test]
    fn quantum() {
        let model = "[c] dim : (1,7) border : wrapped neighbors : (0,-1) (0,0) (0,1) initialValue : 0 quantum : 4
            initialRow : 0 0 0 0 100 0 0 0  localTransition : r [r] rule : { ((0,-1) + (0,0) + (0,1)) / 3 } 10 { t }";
        draw("quantum", Driver::with_model(model), Light, 640.0);
    }

    #[test]
    fn queue_atomic() {
        draw("queue-atomic", queued(), Dark, 340.0);
    }
}

#[test]
fn a_jump_zooms_in_on_a_short_entry_and_a_narrow_pane_puts_names_above() {
    let model = follower("rule : { (0,-1) } inertial 5 { t }");
    let mut driver = Driver::with_files(&[("model.ma", model), ("model.ev", pulses(&[5000, 5002, 9000]))]);
    driver.press(NONE, Key::K);
    assert_eq!(driver.place(), (5002, 1));
    driver.snapshot("timeline-narrow", [420.0, 300.0], PaneId::TIMELINE);
}

#[test]
fn a_crowded_lane_merges_its_entries() {
    let mut driver = Driver::with_model(
        "[c] dim : (1,1) neighbors : (0,0) initialValue : 0 localTransition : r
         [r] rule : { round(100 * sin(time / 900)) + randInt(30) + time / 1e4 } { if(time < 9000, 3, 400) } { t }",
    );
    driver.go_to(19_000);
    assert!(driver.workspace().debugger.trace.record().unwrap().lanes[0].bars.len() > 3000);
    driver.snapshot("timeline-crowded", [700.0, 200.0], PaneId::TIMELINE);
}

#[test]
fn rounds_open_out_and_markers_measure() {
    let mut driver = Driver::inertial();
    driver.go_to(7);
    driver.apply(run::injection(driver.workspace(), 0, 0, [(1, Value::from(0.0))]).unwrap());
    driver.go_to(35);
    driver.act("Timeline: Set a marker here");
    driver.press(NONE, Key::K);
    assert_eq!((driver.place(), driver.selected_name()), ((39, 1), "c(0,1)".into()));
    driver.act("Timeline: Set a marker here");
    driver.go_to(19);
    driver.click("Open out the rounds of this instant");
    driver.snapshot("timeline-rounds", [900.0, 340.0], PaneId::TIMELINE);
}

#[test]
fn hovering_a_bar_explains_it_and_a_click_goes_there() {
    let mut driver = Driver::inertial();
    let bar = driver.find_in_lanes(
        "Preempted at 00:00:00:019 round 1 by 1, from rule 1 of [rules], after c(0,0) published",
        0.425,
    );
    driver.click_at(bar);
    assert_eq!((driver.place(), driver.selected_name()), ((15, 1), "c(0,1)".into()));
    assert!(driver.shows("Gives 0 after 5 ms, inertial."));
    let places = [NONE, NONE, Modifiers::SHIFT].map(|modifiers| {
        driver.press(modifiers, Key::J);
        driver.place().0
    });
    assert_eq!(places, [19, 35, 19]);

    // A drag pans, so the same place is now a later time.
    driver.press(NONE, Key::Z);
    let button =
        |pos, pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: NONE };
    let (lanes, left) = (driver.harness.get_by_label("Lanes").rect(), egui::vec2(-200.0, 0.0));
    let ruler = lanes.center_top() + egui::vec2(0.0, 5.0);
    driver.click_at(ruler);
    let before = driver.place().0;
    for event in [
        button(lanes.center(), true),
        Event::PointerMoved(lanes.center() + left),
        button(lanes.center() + left, false),
    ] {
        driver.harness.event(event);
        driver.harness.step();
    }
    driver.click_at(ruler);
    assert!((before + 5..before + 12).contains(&driver.place().0), "{before} then {:?}", driver.place());
}

#[test]
fn a_cell_chosen_late_shows_its_whole_past() {
    let mut driver = Driver::with_model(LIFE);
    driver.go_to(2000);
    assert!(driver.lanes().is_empty());
    driver.select("2,1");
    driver.press(NONE, Key::W);
    driver.select("1,2");
    assert_eq!(driver.lanes(), ["life(1,2)", "life(2,1)"]);
    assert_eq!(driver.workspace().debugger.trace.record().unwrap().lanes[1].published.len(), 21);
    driver.click("Stop watching life(2,1)");
    assert_eq!(driver.lanes(), ["life(1,2)"]);
}

/// The fire should spread only from burning cells, but its second rule also takes ash (3) for fire.
const WRONG_FIRE: &str = "\
[forest] type : cell  dim : (5,5)  border : nowrapped  initialValue : 0  initialRowValue : 2 31000
neighbors : (0,-1) (0,0) (-1,0) (1,0) (0,1)  localTransition : fire
[fire]
rule : 2 100 { (0,0) = 1 }
rule : 1 100 { (0,0) = 0 and (0,-1) >= 2 }
rule : { (0,0) } 100 { t }";

#[test]
fn a_wrong_cell_leads_to_its_rule_and_its_cause_in_three_clicks() {
    let mut driver = Driver::with_model(WRONG_FIRE);
    driver.go_to(900);
    let middle = driver.harness.get_by_role_and_label(Role::Image, "Cells").rect().center();
    driver.click_at(middle);
    assert_eq!(driver.selected_name(), "forest(2,2)");
    assert!(driver.shows("Turned 2 at 00:00:00:300") && driver.shows("Rule 1 of [fire] fired"));

    driver.click("itself published\u{a0}1");
    assert!(
        driver.shows("Rule 2 of [fire] fired")
            && driver.shows("(0,-1) >= 2: true")
            && driver.shows("(0,-1) is 2")
    );
    assert!(driver.shows("(0,0) = 1: false") && driver.shows("(0,0) is 0"));
    let (sources, span) = highlighted_rule(driver.workspace()).unwrap();
    assert!(sources.text(span).contains("(0,-1) >= 2"));
    driver.snapshot("inspector", [300.0, 430.0], PaneId::INSPECTOR);

    driver.click("forest(2,1) published\u{a0}2");
    assert_eq!((driver.selected_name(), driver.place()), ("forest(2,1)".into(), (100, 0)));
    assert!(driver.shows("The start of the run"));
    driver.click("Back");
    driver.click("Back");
    assert_eq!((driver.selected_name(), driver.place().0), ("forest(2,2)".into(), 900));
}

#[test]
fn the_inspector_lists_the_queue_of_a_typed_cell() {
    let mut driver = Driver::inertial();
    driver.go_to(17);
    driver.press(Modifiers::COMMAND, Key::L);
    driver.type_text("(0, 1)");
    driver.press(NONE, Key::Enter);
    assert!(["active", "3 ms", "at 00:00:00:020"].iter().all(|text| driver.shows(text)));
    driver.click("rule 1");
    assert_eq!(driver.place(), (15, 1));
}

#[test]
fn play_stops_at_a_rule_that_an_edit_has_moved() {
    let mut driver = Driver::with_model(WRONG_FIRE);
    driver.apply(toggle_breakpoint(driver.workspace(), crate::model::RuleOwner::Space(0), RuleId(1)));
    driver.rewrite("[fire]\n", "[fire]\nrule : 9 100 { f }\n");
    assert_eq!(
        [1, 2].map(|rule| has_breakpoint(
            driver.workspace(),
            crate::model::RuleOwner::Space(0),
            RuleId(rule)
        )),
        [false, true]
    );
    for (millis, cell) in [(100, "forest(2,2)"), (300, "forest(2,3)")] {
        driver.play_until_it_stops();
        assert_eq!((driver.place().0, driver.selected_name()), (millis, cell.into()));
    }
    assert!(driver.shows("Breakpoint: rule 3 of [fire] fires, at forest(2,3)."));
}

#[test]
fn a_typed_condition_is_checked_and_then_stops_play() {
    let mut driver = Driver::with_model(WRONG_FIRE);
    driver.act("Breakpoints…");
    for text in ["(0,2) = 1", "(0,0) = 1 and cellPos(1) = 4"] {
        assert!(driver.workspace().debugger.breakpoints.settings.is_empty());
        driver.harness.get_by_label("Condition").focus();
        driver.press(Modifiers::COMMAND, Key::A);
        driver.type_text(text);
        driver.press(NONE, Key::Enter);
        assert_eq!(driver.shows("(0,2) is not in `neighbors`"), text.starts_with("(0,2)"));
    }
    driver.play_until_it_stops();
    assert_eq!((driver.place().0, driver.selected_name()), (600, "forest(2,4)".into()));
}

#[test]
fn lanes_and_plots_export() {
    let mut driver = Driver::inertial();
    let dump = String::from_utf8(driver.exported("Export the timeline as VCD…", "a.vcd")).unwrap();
    assert!(dump.contains("$scope module c_0_1 $end\n$var real 64 e computed $end"), "{dump}");
    assert!(dump.contains("#19\nr1.0 a\nr1.0 b\nr1.0 e\n1h\n#24\nr0.0 g\n"), "{dump}");
    driver.act("Export the timeline as a figure…");
    driver.click("Save as PNG…");
    driver.choose("a.png");
    let picture = image::open(driver.path("a.png")).unwrap().into_rgba8();
    let crosses = picture
        .pixels()
        .filter(|pixel| pixel.0 == crate::studio::widgets::theme::ON_PAPER.error.to_array())
        .count();
    assert!(picture.width() == 2200 && crosses > 100 && picture[(0, 0)].0 == [255; 4], "{crosses}");

    driver.apply(layout::Command::Reveal(plots::ID));
    driver.snapshot("plots", [700.0, 240.0], plots::ID);
    let counts = String::from_utf8(driver.exported("Export the plot as CSV…", "counts.csv")).unwrap();
    assert!(counts.starts_with("time,cells at 0,cells at 1\n0,2,0\n5,1,1\n10,0,2\n"), "{counts}");
    driver.click("Watched cells");
    let cells = String::from_utf8(driver.exported("Export the plot as CSV…", "cells.csv")).unwrap();
    assert!(cells.starts_with("time,\"c(0,0)\",\"c(0,1)\"\n0,0,0\n5,1,0\n10,1,1\n15,0,1\n"), "{cells}");
}

#[test]
fn the_event_table_filters_and_its_rows_lead_to_their_moments() {
    let mut driver = Driver::inertial();
    driver.apply(layout::Command::Reveal(events::ID));
    driver.snapshot("events", [800.0, 240.0], events::ID);
    driver.harness.get_by_label("Filter events").focus();
    driver.settle();
    driver.type_text("(0,1) preempted");
    assert!(!driver.shows("c(0,1) published"));
    driver.click("00:00:00:019 1 c(0,1) preempted 0 inertial, due 00:00:00:020, by rule 1 of [rules]");
    assert_eq!((driver.place(), driver.selected_name()), ((19, 1), "c(0,1)".into()));
    assert!(driver.shows("Preempts 0, due at 00:00:00:020."));
}

#[test]
fn the_coupling_diagram_gives_ports_lanes_and_opens_components() {
    let mut driver = queued();
    driver.apply(Command::UnwatchAll);
    driver.apply(layout::Command::Reveal(coupling::ID));
    driver.go_to(15);
    driver.click("Watch port out@q");
    driver.snapshot("coupling", [700.0, 200.0], coupling::ID);
    let lane = &driver.workspace().debugger.trace.record().unwrap().lanes[0];
    let messages: Vec<_> = lane.published.iter().map(|step| (step.at.time, step.value.number())).collect();
    assert_eq!(messages, [(Time::from_millis(15), 4.0), (Time::from_millis(50), 9.0)]);
    driver.click("c, 1×2 cells");
    driver.click("c(0,0), cell");
    assert!(driver.shows("out@q sent 4 to x"));
}

/// Most rules write `wall`, but it is `heat` that keeps changing.
const PORTS: &str = "\
[s] dim : (3,3)  neighbors : (0,0)  initialValue : 1  neighborPorts : wall heat  localTransition : r
[r] rule : { ~wall := 2; } 10 { (0,0)~wall = 1 }  rule : { ~wall := 3; } 10 { (0,0)~wall = 2 }
rule : { ~heat := (0,0)~heat * 0.9; } 10 { time < 90 }  rule : { ~heat := 0; } 10 { t }";

#[test]
fn every_pane_shows_the_port_that_changes_most_until_one_of_them_chooses() {
    let mut driver = Driver::with_model(PORTS);
    driver.apply(layout::Command::Reveal(plots::ID));
    driver.select("1,1");
    let lists = |driver: &Driver| {
        ["Port or variable", "Port of the neighbours", "Values to plot"]
            .map(|list| driver.harness.get_by_label(list).value().unwrap())
    };
    assert_eq!(lists(&driver), ["~heat", "~heat", "s ~heat"]);
    assert_eq!(driver.lanes(), ["s(1,1)~heat", "s(1,1)~wall"]);

    driver.click("Values to plot");
    driver.click("s ~wall");
    assert_eq!(lists(&driver), ["~wall", "~wall", "s ~wall"]);
    assert_eq!(driver.lanes(), ["s(1,1)~wall", "s(1,1)~heat"]);
    driver.click("~heat");
    assert_eq!(lists(&driver), ["~heat", "~heat", "s ~heat"]);
}

#[test]
fn the_inspector_explains_the_port_on_view() {
    let mut driver = Driver::with_model(PORTS);
    driver.go_to(50);
    driver.select("1,1");
    driver.go_to(200);
    assert!(driver.shows("Turned ~heat 0 at 00:00:00:100"));
    driver.harness.get_by_role_and_label(Role::Button, "~wall").click();
    driver.settle();
    assert!(driver.shows("Turned ~wall 3 at 00:00:00:020"));
}

#[test]
fn a_saved_port_wins_over_the_busiest() {
    let saved = r#"(version: 1, viewer: (channel: Some("~wall")))"#;
    let driver = Driver::with_files(&[("m.ma", PORTS), ("m.studio.ron", saved)]);
    assert_eq!((driver.workspace().run.busiest_port(0), view::port_on_view(driver.workspace(), 0)), (2, 1));
}

#[test]
fn no_label_shows_rounding_error_but_a_table_keeps_every_digit() {
    let mut driver = Driver::with_model(PORTS);
    driver.go_to(50);
    driver.select("1,1");
    assert_eq!(driver.space_view().describe(4), "(1,1) = 0.729");
    for pane in [events::ID, plots::ID] {
        driver.apply(layout::Command::Reveal(pane));
        assert!(driver.shows("0.729") && !driver.shows("0.72900"), "{pane:?}");
    }
    let counts = String::from_utf8(driver.exported("Export the plot as CSV…", "counts.csv")).unwrap();
    assert!(counts.contains("cells at 0.7290000000000001"), "{counts}");
}

#[test]
fn the_plot_follows_the_tuple_item_on_view() {
    let mut driver = Driver::with_model(
        "[s] dim : (1,1) neighbors : (0,0) localTransition : r [r] rule : { [7,8] } 10 { t }",
    );
    driver.go_to(10);
    driver.click("Tuple item");
    driver.click("item 1");
    let counts = String::from_utf8(driver.exported("Export the plot as CSV…", "counts.csv")).unwrap();
    assert!(counts.contains("cells at 8") && !counts.contains("cells at 7"), "{counts}");
}

#[test]
fn the_key_of_a_plot_with_many_lines_stays_inside_it_and_hides_them() {
    let mut driver = Driver::with_model(
        "[s] dim : (1,22) neighbors : (0,0) initialValue : 0 localTransition : r [r] rule : { cellPos(1) * 1000 } 10 { t }",
    );
    driver.go_to(10);
    driver.apply(layout::Command::Enlarge(Some(plots::ID)));
    let plot = driver.harness.get_by_label("Plot").rect();
    assert!(
        driver
            .harness
            .get_all_by_label_contains("Key: ")
            .all(|entry| entry.rect().right() <= plot.right() + 1.0)
    );
    driver.click("Key: 1000");
    driver.right_click_at(plot.center());
    driver.click("Show every line");
    driver.right_click_at(plot.center());
    assert!(driver.shows("Go to 00:00:00:005") && !driver.shows("Show every line"));
}

#[test]
fn the_menus_of_lanes_events_and_breakpoints() {
    let mut driver = Driver::inertial();
    let lanes = driver.harness.get_by_label("Lanes").rect();
    for (across, entry) in
        [(0.5, "Measure from here"), (0.7, "Measure to here"), (0.7, "Stop when it changes")]
    {
        driver.right_click_at(lanes.lerp_inside([across, 0.6]));
        driver.click(entry);
    }
    driver.right_click_at(lanes.lerp_inside([0.7, 0.6]));
    assert!(driver.shows("Clear the markers"));
    driver.click("Stop watching");
    assert_eq!(driver.lanes(), ["c(0,0)"]);

    driver.apply(layout::Command::Reveal(events::ID));
    let row = |driver: &Driver| {
        driver.harness.get_all_by_label_contains("c(0,1) published").next().unwrap().rect().center()
    };
    driver.right_click_at(row(&driver));
    driver.click("List only its events");
    assert!(!driver.shows("c(0,0) published"));
    driver.right_click_at(row(&driver));
    assert!(driver.copied_by("Copy the row").contains("\tc(0,1)\tpublished\t"));

    driver.act("Breakpoints…");
    driver.right_click_at(driver.harness.get_by_label("c(0,1) changes").rect().center());
    driver.click("Remove");
    assert!(driver.workspace().debugger.breakpoints.settings.is_empty());
}

#[test]
fn what_version_one_saved_still_opens() {
    let saved = r#"(version: 1,
        run: (settings: (seed: 7, quantum: Some(0.5), history_mib: 64), speed: Proportional(0.25),
            selected: Some((space: "c", at: [0, 1])),
            injected: [(time: 2, space: "c", port: "", cells: [([0, 1], "3"), ([9, 9], "1")])]),
        debugger: (watches: Some([Port("x@top"), Cell(cell: (space: "c", at: [0, 1]), port: ""), Output("gone@top")]),
            breakpoints: [(on: Rule(section: "rules", number: 1, text: ""), enabled: false),
                (on: Change((space: "gone", at: [0])), enabled: true), (on: Preemption, enabled: false),
                (on: Condition(space: "c", at: Some([0, 1]), text: "(0,0) = 3"), enabled: true)]))"#;
    let model = follower("rule : { (0,-1) } inertial 5 { t }");
    let mut driver =
        Driver::with_files(&[("a.ma", &*model), ("a.ev", &pulses(&[5])), ("a.studio.ron", saved)]);
    assert_eq!(
        (driver.run().simulation.options().seed, driver.lanes()),
        (7, vec!["x@top".into(), "c(0,1)".into()])
    );
    driver.play_until_it_stops();
    assert_eq!(driver.place(), (2, 1));
    driver.act("Breakpoints…");
    assert!(driver.shows("Not in force: the model has no such cell."));
}
