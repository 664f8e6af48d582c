use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::kittest::Queryable;

use crate::model::Channel;
use crate::studio::panes::comparison::Comparison;
use crate::studio::panes::{editor, plots};
use crate::studio::testing::{Driver, LIFE};
use crate::studio::workspace::run::{Command as Run, Move};
use crate::studio::workspace::{Broadcast, PaneId, layout};
use crate::value::Time;

const RAMP: &str = "[ramp]\ndim : (1,4)\nneighbors : (0,0)\nlocalTransition : ramp
parameter : gain = 1 in 0..4 step 0.5\nmeasure : total = sum(0,0)\nrule : { (0,0) + gain } 100 { t }\n";

impl Driver {
    fn at_300(files: &[(&str, &str)]) -> Self {
        let mut driver = Self::with_files(files);
        driver.apply(Run::Go(Move::to_time(Time::from_millis(300))));
        driver
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.harness.hover_at(pos);
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.settle();
    }

    fn set(&mut self, setting: &str) {
        self.apply(super::Command::Write(vec![setting.parse().unwrap()]));
    }

    /// The texts of the figure that an action exports.
    pub fn exported_svg(&mut self, action: &str) -> Vec<String> {
        self.act(action);
        self.click("Save as SVG…");
        self.choose("figure.svg");
        let svg = std::fs::read_to_string(self.path("figure.svg")).unwrap();
        std::fs::remove_file(self.path("figure.svg")).unwrap();
        let document = resvg::usvg::roxmltree::Document::parse(&svg).unwrap();
        document
            .descendants()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text().map(String::from))
            .collect()
    }
}

#[test]
fn a_plain_model_shows_nothing_new() {
    let driver = Driver::with_model(LIFE);
    assert!(!driver.shows("Experiment"));
    assert!(Driver::with_model(RAMP).shows("Experiments"));
}

#[test]
fn a_slider_reruns_as_it_moves_and_is_one_edit_when_let_go() {
    let mut driver = Driver::at_300(&[("model.ma", RAMP)]);
    assert!(driver.shows("total is 12"));
    let rail = driver.harness.get_by_label("Slider of gain").rect();
    driver.button(rail.center(), true);
    assert!(driver.shows("total is 24") && driver.text() == RAMP);
    driver.harness.hover_at(rail.right_center());
    driver.settle();
    assert!(driver.shows("total is 48") && driver.text() == RAMP);
    driver.button(rail.right_center() + vec2(3.0, 0.0), false);
    assert_eq!(driver.text(), RAMP.replace("gain = 1", "gain = 4"));
    assert!(driver.shows("total is 48") && !driver.shows("Trying"));
    driver.act("Undo setting gain");
    assert!(driver.shows("total is 12") && driver.text() == RAMP);
}

#[test]
fn a_macro_has_a_slider_that_edits_its_own_file() {
    let text = format!("#include(m.inc)\n{}", RAMP.replace("+ gain", "+ #macro(e)"));
    let mut driver =
        Driver::at_300(&[("model.ma", &text), ("m.inc", "#BeginMacro(e)\n0.25 % Rate\n#EndMacro\n")]);
    driver.harness.get_by_label("Slider of e").focus();
    driver.settle();
    driver.press(Modifiers::NONE, Key::ArrowRight);
    assert!(driver.workspace().document.buffers().any(|(_, buffer)| buffer.text().contains("\n0.26 % Rate")));
    assert!(driver.shows("total is 3.12"));
}

#[test]
fn a_number_becomes_a_parameter() {
    let mut driver = Driver::with_model(LIFE);
    let (sources, at) =
        (driver.workspace().document.loaded().unwrap().sources.clone(), LIFE.find(" 100 ").unwrap() + 1);
    driver
        .apply(Broadcast::ShowText(sources, crate::source::Span::new(crate::source::FileId::MODEL, at..at)));
    driver.apply(editor::Command::MakeParameter);
    driver.harness.get_by_label_contains("In all").click();
    driver.click("Make it");
    assert_eq!(driver.text().replace("parameter : pause = 100\n", "").replace("pause", "100"), LIFE);
    assert!(driver.shows("Slider of pause") && !driver.text().contains(" 100 "));
}

#[test]
fn kept_runs_are_named_by_what_differs_and_go_into_the_figure() {
    let mut driver = Driver::at_300(&[("model.ma", RAMP)]);
    driver.apply(layout::Command::Reveal(plots::ID));
    for gain in ["gain=2", "gain=3"] {
        driver.click("Keep this run");
        driver.set(gain);
    }
    let texts = driver.exported_svg("Export the plot as a figure…");
    assert!(
        ["gain = 1", "gain = 2", "gain = 3", "total", "time (ms)"]
            .iter()
            .all(|text| texts.contains(&text.to_string())),
        "{texts:?}"
    );
    driver.click("Key: gain = 1");
    assert!(!driver.shows("Key: gain = 1") && driver.shows("Key: gain = 2"));
}

#[test]
fn the_form_writes_a_measure_with_the_name_of_a_state() {
    let mut driver = Driver::with_model(&LIFE.replace("dim :", "states : 0=dead 1=alive\ndim :"));
    driver.act("Add a measure…");
    assert!(driver.shows("It is now 3."));
    driver.click("Add");
    assert!(driver.text().contains("\nmeasure : alive = count((0,0) = alive)\n"), "{}", driver.text());
    assert!(driver.shows("alive is 3") && driver.shows("Key: alive"));
}

#[test]
fn the_comparison_runs_the_model_as_it_was_before_an_edit() {
    let mut driver = Driver::at_300(&[("model.ma", RAMP)]);
    let values = |driver: &Driver| {
        driver.pane::<Comparison>().pair.as_ref().unwrap().columns().map(|column| column.number(0))
    };
    driver.set("gain=2");
    // Two keystrokes of one edit.
    driver.rewrite("+ gain", "+ gain+1");
    driver.rewrite("+1", "+10");
    driver.act("Compare with: Before the last edit");
    assert_eq!(values(&driver), [36.0, 6.0]);
    driver.set("gain=3");
    assert_eq!(values(&driver), [39.0, 6.0]);
    driver.rewrite("(1,4)", "(1,5)");
    assert!(driver.shows("changed the shape") && driver.workspace().layout.shows(PaneId::COMPARISON));
}

#[test]
fn a_state_becomes_the_start_with_its_ports_and_variables_under_any_seed() {
    let space = |name: &str| {
        format!(
            "[{name}]\ndim : (3,3)\nneighbors : (0,0)\nlocalTransition : r\nneighborPorts : p\nstateVariables : age\n\
             stateValues : 0\ninitialValue : {{ randInt(1) }}\n"
        )
    };
    let rules = "[r]\nrule : { ~out := randInt(1); ~p := (0,0)~p + random; } { $age := $age + cellPos(0); } 100 { t }\n";
    let text = format!("[top]\ncomponents : a b\n{}{}{rules}", space("a"), space("b"));
    let mut driver = Driver::at_300(&[("model.ma", &text)]);
    let channels = [Channel::Port(0), Channel::Port(1), Channel::Variable(0)];
    let wanted =
        [0, 1].map(|space| channels.map(|channel| driver.run().simulation.column(space, channel).clone()));
    driver.act("Use this state as the start");
    assert!(
        driver.run().is_at_start() && driver.workspace().document.loaded().unwrap().diagnostics.is_empty()
    );
    for (space, wanted) in driver.run().model().spaces.iter().zip(wanted) {
        let start = space.start(5);
        assert_eq!([start.ports, start.variables].concat(), wanted);
    }
    driver.act("Undo using a state as the start");
    assert_eq!((driver.text(), driver.workspace().document.buffers().count()), (&*text, 1));
}

#[test]
fn the_view_a_strip_and_the_timeline_export_as_figures() {
    let mut driver = Driver::at_300(&[("model.ma", LIFE)]);
    assert!(driver.exported_svg("Export the view as a figure…").contains(&"t = 300 ms".into()));
    let times =
        driver.exported_svg("Export a strip of times…").into_iter().filter(|text| text.starts_with("t ="));
    assert_eq!(times.collect::<Vec<_>>(), ["t = 0 ms", "t = 100 ms", "t = 200 ms", "t = 300 ms"]);
    let mut driver = Driver::inertial();
    driver.apply(Run::Select(Some(crate::model::CellId { space: 0, index: 1 })));
    assert!(driver.exported_svg("Export the timeline as a figure…").contains(&"published".into()));
}
