//! Assertions, in the engine and in the formalism.

use crate::engine::{Options, Simulation, Unobserved};
use crate::reference::Reference;
use crate::testing::{load, model};
use crate::value::Time;

/// Two cars drive off the end of a road, at 300 and at 600 ms.
fn road(clauses: &str) -> String {
    format!(
        "[road] dim : (1,6)  borderValue : 0  neighbors : (0,-1) (0,0) (0,1)  initialRowValue : 0 100100
         measure : cars = count((0,0) = 1)  localTransition : r
         {clauses}
         [r] rule : 1 100 {{ (0,0) = 0 and (0,-1) = 1 }}  rule : 0 100 {{ (0,0) = 1 and (0,1) = 0 }}  rule : {{ (0,0) }} 100 {{ t }}"
    )
}

/// The message with which a run up to `until` fails; empty if it does not.
#[track_caller]
fn failure(clauses: &str, until: u64) -> String {
    let (model, until) = (model(&road(clauses)), Time::from_millis(until));
    let mut run = Simulation::new(model.clone(), Options::default());
    let result = run.run_until(until, &mut Unobserved).and_then(|()| run.finish());
    let mut reference = Reference::new(model.clone(), &Options::default());
    let mut expected = Ok(());
    while expected.is_ok() && reference.next_moment().is_some_and(|next| next.time <= until) {
        expected = reference.step_instant(&mut Unobserved);
    }
    assert_eq!(result, expected.and_then(|()| reference.finish()));
    result.err().map(|error| error.diagnostic(&model).message).unwrap_or_default()
}

#[test]
fn a_broken_assertion_names_the_cell_whose_loss_no_neighbour_made_up() {
    assert_eq!(failure("assert : cars = 2", 200), "");
    let expected =
        "the assertion `cars = 2` fails at 00:00:00:300, where `cars` is 1; it was broken by cell road(0,5)";
    assert_eq!(failure("assert : cars = 2", 5000), expected);
    assert!(
        failure("assert : highest(cellPos(1), (0,0) = 1) < 5", 5000)
            .ends_with("is 5; it was broken by cell road(0,5)")
    );
    assert!(failure("assert : count((0,0) = 1 and cellPos(1) = 3) = 0", 0).ends_with("cell road(0,3)"));
}

#[test]
fn of_two_cells_beside_one_gain_the_rules_say_which_has_moved() {
    // Both balls head for (0,1), and the one that comes first in the rules gets it.
    for (winner, lost) in [("(0,-1)", "c(0,2)"), ("(0,1)", "c(0,0)")] {
        let model = model(&format!(
            "[c] dim : (1,3)  borderValue : 0  neighbors : (0,-1) (0,0) (0,1)  initialRowValue : 0 101
             assert : count((0,0) = 1) = 2  localTransition : r
             [r] rule : 1 100 {{ (0,0) = 0 and {winner} = 1 }}  rule : 0 100 {{ t }}"
        ));
        let error = Simulation::new(model.clone(), Options::default())
            .run_until(Time::NEVER, &mut Unobserved)
            .unwrap_err();
        assert_eq!(model.cell_name(error.cell.unwrap()), lost);
    }
}

#[test]
fn an_assertion_at_a_time_is_checked_then_even_if_nothing_happens_then() {
    assert_eq!(failure("assert : cars = 1 and time = 350 at 350ms", 5000), "");
    assert_eq!(failure("assert : cars = 2 at 350ms", 340), "");
    assert_eq!(
        failure("assert : cars = 2 at 350ms", 350),
        "the assertion `cars = 2` fails at 00:00:00:350, where `cars` is 1"
    );
    assert!(
        failure("assert : cars > 0 at 4s", 5000).contains("at 00:00:04:000"),
        "the model is at rest by then"
    );
    assert_eq!(failure("assert : cars > 0 at 4s  stop : cars = 1", 5000), "");
}

#[test]
fn the_end_is_rest_or_a_stop_or_the_stop_time() {
    assert_eq!(failure("assert : cars = 0 at end", 5000), "");
    assert!(failure("assert : cars = 0 at end", 400).contains("at 00:00:00:400"));
    assert!(failure("assert : cars = 0 at end  stop : cars = 1", 5000).contains("at 00:00:00:300"));
}

#[test]
fn a_bad_time_is_an_error() {
    let loaded = load(&road("assert : cars = 2 at noon"));
    assert!(loaded.model.is_none() && loaded.sources.text(loaded.diagnostics[0].span.unwrap()) == "noon");
}
