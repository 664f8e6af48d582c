//! Atomic models in the debugger.

use egui_kittest::kittest::Queryable;

use super::{Command, selected_atomic, toggle_breakpoint};
use crate::history::trace::Subject;
use crate::model::RuleOwner;
use crate::rules::RuleId;
use crate::studio::panes::coupling;
use crate::studio::testing::Driver;
use crate::studio::workspace::run::{self, Move};
use crate::studio::workspace::{PaneId, layout, words};
use crate::value::Time;

const MODEL: &str = "[top]
components : clock@Generator desk@Server
link : out@clock job@desk
[clock]
distribution : constant value : 0.4
[Server]
type : atomic
in : job
out : done
states : 0=idle 1=busy
stateVariables : phase served
stateValues : idle 0
timeAdvance : { if($phase = busy, 500 + 300 * $served, inf) }
external : { $phase := busy; } { $phase = idle }
output : done { $served + 1 } { t }
internal : { $phase := idle; $served := $served + 1; } { t }
";

fn at_the_desk(millis: u64) -> Driver {
    let mut driver = Driver::with_model(MODEL);
    driver.apply(layout::Command::Reveal(coupling::ID));
    driver.harness.get_by_label_contains("desk, Server").click();
    driver.settle();
    driver.apply(run::Command::Go(Move::to_time(Time::from_millis(millis))));
    driver
}

fn clock(driver: &Driver) -> u64 {
    driver.workspace().run.snapshot().unwrap().clock.millis()
}

#[test]
fn a_click_in_the_diagram_gives_lanes_for_functions_sigma_variables_and_ports() {
    let mut driver = at_the_desk(2000);
    let trace = driver.workspace().debugger.trace.record().unwrap();
    let told = trace.lanes.iter().map(|lane| {
        let steps = lane.published.iter().map(|step| match lane.subject {
            Subject::Atomic { atomic, aspect } => words::of_aspect(&trace.model, atomic, aspect, &step.value),
            _ => step.value.to_string(),
        });
        format!("{}: {}", words::subject(&trace.model, lane.subject), steps.collect::<Vec<_>>().join(", "))
    });
    assert_eq!(
        told.collect::<Vec<_>>(),
        [
            "job@desk: 0, 1, 2, 3, 4, 5",
            "desk: δext, ignored, λ δint, δext, ignored, λ δcon, ignored",
            "desk σ: ∞, 500 ms, ∞, 800 ms, 1.1 s",
            "desk $phase: idle, busy, idle, busy",
            "desk $served: 0, 1, 2",
            "out@clock: 0, 1, 2, 3, 4, 5",
            "done@desk: 1, 2",
        ]
    );
    driver.snapshot("timeline-atomic", [900.0, 330.0], PaneId::TIMELINE);
}

#[test]
fn the_inspector_works_out_each_function_and_leads_to_the_sender() {
    let mut driver = at_the_desk(1600);
    driver.apply(layout::Command::Reveal(PaneId::INSPECTOR));
    for text in [
        "just as it was due",
        "λ: rule 2 fired",
        "δint: rule 3 fired",
        "δext: rule 1 fired",
        "σ = 1100",
        "$phase = busy",
    ] {
        assert!(driver.shows(text), "{text}");
    }
    driver.click("out@clock sent 4 to job");
    assert_eq!(selected_atomic(driver.workspace()), Some(0));
    assert!(driver.shows("Generator is built in"));
}

#[test]
fn breakpoints_stop_at_a_rule_or_at_any_transition_and_are_saved_with_the_lanes() {
    let mut driver = Driver::with_model(MODEL);
    let run_on = |driver: &mut Driver| {
        driver.apply(run::Command::Play);
        driver.wait_until(|workspace| !workspace.run.is_playing());
        clock(driver)
    };
    // The rules of the output function come first.
    driver.apply(toggle_breakpoint(driver.workspace(), RuleOwner::Atomic(1), RuleId(1)));
    assert_eq!((run_on(&mut driver), selected_atomic(driver.workspace())), (500, Some(1)));
    driver.act("Stop at its transitions");
    assert_eq!(run_on(&mut driver), 800);

    driver.apply(Command::WatchAtomic(1));
    let saved = ron::to_string(&super::save(driver.workspace())).unwrap();
    let watched = driver.workspace().debugger.watched.clone();
    super::restore(driver.workspace_mut(), ron::from_str(&saved).unwrap());
    driver.settle();
    assert_eq!((watched.len(), &driver.workspace().debugger.watched), (7, &watched));
    assert_eq!(driver.workspace().debugger.breakpoints.faults, [None, None]);
}
