//! Simultaneous events: bags, the confluent transition, and serial order.

use super::*;
use crate::engine::Unobserved;

const TWO_PORTS: &str = "[c] dim : (1,2) neighbors : (0,0) (0,1) in : a b link : a p@c(0,0) link : b q@c(0,0) localTransition : keep
    [keep] rule : { (0,0) } 1 { t }";

#[test]
fn of_several_messages_the_first_counts() {
    let inputs = events("b", &[(5, "7"), (5, "8")]) + &events("a", &[(5, "9")]);
    assert_eq!(story(start(TWO_PORTS, &inputs, Options::default()), 9), ["5 c(0,0)=7"]);
}

#[test]
fn the_confluent_transition_reads_the_bags_and_runs_only_in_a_collision() {
    let text = format!(
        "{TWO_PORTS} [c] confluentTransition : both [both] rule : {{ [bagSize(p), bagSize(q), bagValue(q,1), bagValue(q,2)] }} 1 {{ t }}"
    );
    let inputs = events("b", &[(2, "4"), (5, "7"), (5, "8")]) + &events("a", &[(5, "9")]);
    assert_eq!(story(start(&text, &inputs, Options::default()), 9), ["2 c(0,0)=4", "6 c(0,0)=[1,2,8,?]"]);
}

#[test]
fn a_message_or_a_neighbour_collides_with_an_entry_that_is_due() {
    let text = |rules: &str| {
        format!(
            "{TWO_PORTS} [c] zone : z {{ {rules} }} confluentTransition : both [both] rule : 9 1 {{ t }} [z] rule : 1 5 {{ time = 0 }} else : keep"
        )
    };
    assert_eq!(story(start(&text("(0,0)"), "", Options::default()), 9), ["5 c(0,0)=1"]);
    assert_eq!(
        story(start(&text("(0,0)"), &events("a", &[(5, "2")]), Options::default()), 9),
        ["5 c(0,0)=1", "6 c(0,0)=9"]
    );
    assert_eq!(
        story(start(&text("(0,0) (0,1)"), "", Options::default()), 9),
        ["5 c(0,0)=1", "5 c(0,1)=1", "6 c(0,0)=9"]
    );
}

/// Two cells both want a seat, and give up if they see the other in it.
fn rivals(select: &str, serial: bool) -> String {
    let text = format!(
        "[c] dim : (1,2) delay : inertial borderValue : 0 neighbors : (0,-1) (0,1) localTransition : r {select}
         [r] rule : 1 10 {{ trueCount = 0 }} rule : 0 10 {{ t }}"
    );
    let mut run = start(&text, "", Options { serial, ..Options::default() });
    run.run_until(Time::from_millis(10), &mut Unobserved).unwrap();
    row(&run)
}

#[test]
fn the_serial_order_changes_a_result_and_the_parallel_run_ignores_it() {
    let orders = ["", "select : (0,-1) (0,0) (0,1)", "select : (0,1) (0,0) (0,-1)"];
    assert_eq!(orders.map(|select| rivals(select, true)), ["1 0", "1 0", "0 1"]);
    assert_eq!(orders.map(|select| rivals(select, false)), ["1 1"; 3]);
}

#[test]
fn components_go_in_select_order_in_a_serial_run() {
    let last = |select: &str, serial| {
        let text = format!(
            "[top] components : c a@Generator b@Generator link : out@a x@c link : out@b x@c select : {select}
             [a] distribution : constant value : 9 initial : 1 [b] distribution : constant value : 9 initial : 2
             [c] dim : (1) neighbors : (1) defaultDelayTime : 1 in : x link : x x@c(0) localTransition : r [r]"
        );
        story(start(&text, "", Options { serial, ..Options::default() }), 5).join(" ")
    };
    assert_eq!([last("a b", true), last("b a", true)], ["1 c(0)=2", "1 c(0)=1"]);
    assert_eq!([last("a b", false), last("b a", false)], ["1 c(0)=1"; 2]);
}
