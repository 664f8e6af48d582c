//! Parameters, the names of states, and initial values from formulas.

use std::path::Path;

use super::{SPACE, assert_says, initial, messages};
use crate::atomic::AtomicKinds;
use crate::model::{self, Channel, Loaded, Origin, unknown_parameter};
use crate::source::Buffers;
use crate::testing::{load, load_with, model, sound};
use crate::value::Time;

fn load_set(text: &str, macros: &str, settings: &str) -> Loaded {
    let files = Buffers::default().with("m.ma", text).with("m.inc", macros);
    let settings: Vec<_> = settings.split_whitespace().map(|setting| setting.parse().unwrap()).collect();
    model::load_with(&files, Path::new("m.ma"), &AtomicKinds::default(), &settings)
}

#[test]
fn a_parameter_has_its_range_its_step_and_its_help() {
    let model =
        model(&format!("{SPACE}[notes]\nparameter : Wind = -0.5 in -1 .. 1 step 0.25  % From the west\n"));
    let wind = &model.parameters[0];
    assert_eq!(
        (&*wind.name, wind.value, wind.range, wind.step),
        ("Wind", -0.5, Some([-1.0, 1.0]), Some(0.25))
    );
    assert_eq!((&*wind.help, model.sources.text(wind.span)), ("From the west", "-0.5"));
}

#[test]
fn a_parameter_stands_wherever_a_number_can() {
    let text = "[top] components : c g@Generator q@Queue  link : out@g in@c
        parameter : n = 4  parameter : half = 0.5
        [g] distribution : constant  value : half * 3
        [q] preparation : { n * 100 }
        [c] dim : (n, max(n, 2) + 1)  neighbors : moore(n / 2) (0, -n)  quantum : half  borderValue : 2 * n
        in : in  link : in in@c(n - 1, 0)  defaultDelayTime : n * 10  localTransition : r
        zone : z { (0,0)..(n / 2, 1) }  stateVariables : a b  stateValues : n { half + 1 }
        [r] rule : n half { t } [z] rule : 0 0 { t }";
    let loaded = load_set(text, "", "N=6");
    assert_eq!(messages(&loaded.diagnostics), [""; 0]);
    let model = sound(loaded);
    let space = &model.spaces[0];
    assert_eq!((&space.lattice.size[..], space.neighbours.len()), (&[6, 7][..], 50));
    assert_eq!((space.quantum, space.border_value.number()), (Some(0.5), 12.0));
    assert_eq!((space.default_delay, &space.zones[0].high[..]), (Time::from_millis(60), &[3, 1][..]));
    assert_eq!(space.initial_variables.iter().map(|column| column.number(0)).collect::<Vec<_>>(), [6.0, 1.5]);
    assert_eq!((model.parameters[0].written, model.parameters[0].value), (4.0, 6.0));
}

#[test]
fn a_states_name_stands_wherever_a_value_can() {
    let states = "states : 0=bare 1=tree 2=fire\n";
    assert_eq!(
        initial(&format!("{states}initialValue : tree  initialRow : 1 fire bare 7"), &[]),
        ["1 1 1 2 0 7"]
    );
    let val = [("a.val", "(0,1) = Fire\n")];
    assert_eq!(initial(&format!("{states}initialCellsValue : a.val"), &val), ["0 2 0 0 0 0"]);
    let map = [("a.map", "tree,fire,bare\nfire,1,tree\n")];
    assert_eq!(initial(&format!("{states}initialMapValue : a.map"), &map), ["1 2 0 2 1 1"]);
}

#[test]
fn a_built_in_word_wins_over_a_state_with_a_warning() {
    assert_says(
        &SPACE.replace("rule : 0", "rule : pi").replace("dim", "states : 0=pi dim"),
        "warning: `pi` is a built-in",
    );
    assert_eq!(initial("states : 3=inf  initialValue : inf", &[]), ["inf inf inf inf inf inf"]);
}

#[test]
fn rows_and_files_override_a_formula() {
    let clauses = "initialValue : { 10 * cellPos(0) + cellPos(1) }  initialCellsValue : a.val";
    assert_eq!(initial(clauses, &[("a.val", "(1,1) = ?\n")]), ["0 1 2 10 ? 12"]);
    assert_eq!(
        initial("initialValue : { [cellPos(1), 1] }  initialRowValue : 0 555", &[]),
        ["5 5 5 [0,1] [1,1] [2,1]"]
    );
}

#[test]
fn a_random_start_follows_the_seed_and_only_grows_with_a_density() {
    let text = "[c] dim : (100,100) neighbors : (0,0) localTransition : c  rule : 0 0 { t }
        parameter : density = 0.3  initialValue : { if(random < density, 1, 0) }  initialRowValue : 0 7
        stateVariables : a b  stateValues : random random";
    let [sparse, dense] = ["", "density=0.6"].map(|setting| sound(load_set(text, "", setting)));
    let (first, second) = (sparse.spaces[0].start(0), sparse.spaces[0].start(1));
    assert!(first.ports[0] == sparse.spaces[0].initial && first.ports[0] != second.ports[0]);
    assert!(second.variables[0] != second.variables[1] && second.ports[0].number(0) == 7.0);
    let trees = second.ports[0].iter().filter(|value| value.number() == 1.0).count();
    assert!((2850..3150).contains(&trees), "{trees}");
    let denser = dense.spaces[0].start(1).ports.remove(0);
    assert!(second.ports[0].iter().zip(denser.iter()).all(|(a, b)| a.number() <= b.number()));
}

#[test]
fn each_slip_is_named_once() {
    for (clauses, says) in [
        ("parameter : a = x  initialValue : a", "error: `x` is not a plain number"),
        ("parameter : a = 0,5", "error: `0,5`"),
        ("parameter : a =", "error: a number is missing"),
        ("parameter : a = 1 in 0-2", "error: `0-2` is not a range"),
        ("parameter : a = 1 in 2..0", "error: a range goes from a lower"),
        ("parameter : a = 3 in 0..2", "warning: 3 lies outside"),
        ("parameter : a = 1 step 0", "error: a step must be more"),
        ("parameter : a b = 1", "error: `a b` cannot name a parameter"),
        ("parameter : pi = 3", "error: `pi` is a built-in word"),
        ("parameter : a = 1  parameter : A = 2", "error: there is already a parameter"),
        ("parameter : a = 1  states : 0=a", "error: there is already a parameter"),
        (
            "parameter : a = 0.5  neighbors : moore(a)",
            "error: a coordinate is a whole number, not `a`, which is 0.5",
        ),
        ("parameter : a = -1  quantum : a", "error: `quantum` cannot be `a`, which is -1"),
        ("initialValue : { (0,0) }", "error: an initial value cannot read this"),
        ("borderValue : { random }", "error: this is not known before the run"),
        ("measure : m = (0,0)", "error: this reads a cell, so it must stand inside a total"),
        ("measure : m = count(random < 1)", "error: a measure cannot be random"),
        ("measure : m = sum(count(t))", "error: there is no function or constant `count`"),
        ("measure : m = later  measure : later = 1", "error: there is no function or constant `later`"),
        ("measure : m = mean(1, t, 3)", "error: `mean` takes one or two arguments"),
        ("measure : m = 1  measure : M = 2", "error: there is already a measure"),
        ("measure : time = 1", "error: `time` is a built-in word"),
        ("measure : m = 1 +  stop : m > 1", "error: the formula ends here"),
        ("measure : m = sum((0,0,0) + 1)", "error: (0,0,0) has 3 coordinates"),
        // The first release ignored these, as CD++ does.
        ("stop : 100", "warning: this `stop` has no formula"),
        ("parameter : 3", "warning: this `parameter` has no formula"),
    ] {
        assert_says(&format!("{SPACE}{clauses}"), says);
    }
}

#[test]
fn an_unknown_name_lists_those_that_there_are() {
    let loaded = load(&format!("{SPACE}parameter : wind = 1  parameter : rain = 0"));
    let says = |name| unknown_parameter(&loaded.parameters, [name].into_iter());
    assert_eq!(says("WIND"), None);
    assert_eq!(
        says("wnid").unwrap(),
        "there is no parameter `wnid`; did you mean `wind`? The model has `wind` and `rain`"
    );
}

const MACROS: &str =
    "#BeginMacro(well)\n0\n#EndMacro\n#BeginMacro(ill)\n1\n#EndMacro\n#BeginMacro(dead)\n-1\n#EndMacro
#BeginMacro(buried)\n-2\n#EndMacro
% The chance to die\n#BeginMacro(risk)\n(0.25)\n#EndMacro\n#BeginMacro(pause) 100 % In ms\n#EndMacro
#BeginMacro(oldest)\n9\n#EndMacro\n#BeginMacro(sum)\n1 + 2\n#EndMacro";
const EPIDEMIC: &str = "#include(m.inc)\n[c] dim : (2,2) neighbors : (0,0) (0,1) localTransition : c stateVariables : age
    rule : #macro(ill) #macro(pause) { (0,0) = #macro(well) and stateCount(#macro(ill)) > 0 }
    rule : { if(random < #macro(risk) or $age = #macro(oldest), #macro(dead), (0,0)) } { $age := $age + #macro(sum); } 100 { t }";

#[test]
fn macros_that_name_states_go_in_the_key_and_the_others_on_sliders() {
    let model = sound(load_with(EPIDEMIC, &[("m.inc", MACROS)]));
    let tunable = model.parameters.iter().filter(|known| known.is_tunable());
    let tunable: Vec<_> =
        tunable.map(|known| format!("{} {} {}", known.name, known.value, known.help)).collect();
    assert_eq!(tunable, ["risk 0.25 The chance to die", "pause 100 In ms", "oldest 9 "]);
    let states = model.spaces[0].named_states(Channel::Port(0)).map(|state| state.label().unwrap());
    assert_eq!(states.collect::<Vec<_>>(), ["well", "ill", "dead", "buried"]);
    assert_eq!(model.parameters[0].origin, Origin::StateMacro);
}

#[test]
fn a_macro_that_is_set_runs_as_if_it_were_edited() {
    let rules = |loaded: Loaded| {
        let mut run = crate::testing::simulation(sound(loaded), "", Default::default());
        run.run_until(Time::from_millis(400), &mut crate::engine::Unobserved).unwrap();
        run.describe()
    };
    let set = rules(load_set(EPIDEMIC, MACROS, "risk=0.9 dead=-7"));
    assert_eq!(set, rules(load_set(EPIDEMIC, &MACROS.replace("0.25", "0.9").replace("-1", "-7"), "")));
    assert_ne!(set, rules(load_set(EPIDEMIC, MACROS, "")));
}

#[test]
fn a_file_gives_each_port_a_start_of_its_own() {
    let text = format!("{SPACE}neighborPorts : a b  initialValue : 5  initialPortsValue : m.ports");
    let start = sound(load_with(&text, &[("m.ports", "(0,1) = 1 [2,3]\n")])).spaces[0].start(0);
    let cell = |cell| start.ports.iter().map(|port| port.get(cell).to_string()).collect::<Vec<_>>().join(" ");
    assert_eq!([cell(0), cell(1)], ["5 5 5", "5 1 [2,3]"]);
}
