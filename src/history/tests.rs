use proptest::prelude::*;

use super::listing::{Filter, Kind, Listing};
use super::trace::{Fate, Subject, Trace};
use super::*;
use crate::engine::{Event, Options};
use crate::model::Channel;
use crate::rules::RuleId;
use crate::testing::random_model::{Dice, RandomModel};
use crate::testing::{model, seeded, simulation};

const NEVER: Stop = &|| false;
const FOLLOWER: CellId = CellId { space: 0, index: 1 };

/// A source cell fed by the input `x`, and a cell that follows it by `rules`.
pub fn follower(rules: &str) -> String {
    format!(
        "[top]\ncomponents : c\nin : x\nlink : x x@c\n\n[c]\ntype : cell\ndim : (1,2)\ndefaultDelayTime : 0\n\
         border : nowrapped\nneighbors : (0,-1) (0,0)\ninitialValue : 0\nlocalTransition : rules\nsemantics : formal\n\
         in : x\nlink : x x@c(0,0)\nzone : source {{ (0,0) }}\n\n[rules]\n{rules}\n\n[source]\nrule : {{ (0,0) }} 0 {{ t }}\n"
    )
}

/// Events that set `x` to 1 and 0 in turn.
pub fn pulses(times: &[u64]) -> String {
    times
        .iter()
        .zip([1, 0].iter().cycle())
        .map(|(time, value)| format!("{} x {value}\n", ms(*time)))
        .collect()
}

fn ms(millis: u64) -> Time {
    Time::from_millis(millis)
}

fn at(millis: u64, round: u32) -> Moment {
    Moment { time: ms(millis), round }
}

/// With a checkpoint after every round, as far as the budget allows.
fn history_of(start: Simulation, budget: usize) -> History {
    History { spacing: None, ..History::new(start, budget) }
}

fn inertial() -> History {
    let model = model(&follower("rule : { (0,-1) } inertial 5 { t }"));
    let options = Options { count_firings: true, ..Options::default() };
    history_of(simulation(model, &pulses(&[5, 15, 19, 35, 39, 45]), options), DEFAULT_BUDGET)
}

/// A small random model that has not run, unless the seed gives a large one.
fn random_start(dice: &mut Dice) -> Option<Simulation> {
    let RandomModel { text, events } = RandomModel::new(dice);
    let options =
        Options { count_firings: true, max_rounds: 6, serial: dice.one_in(6), ..Options::default() };
    let start = simulation(model(&text), &events, options);
    (start.published(0, 0).len() <= 80).then_some(start)
}

/// The run before its first round, and after each of the next few.
fn straight_run(start: &Simulation, injections: &[Injection]) -> Vec<Simulation> {
    let mut run = start.clone();
    run.set_injections(injections.to_vec());
    let mut states = vec![run.clone()];
    while states.len() < 24 && run.next_moment().is_some() {
        let _ = run.step_round(&mut Unobserved);
        states.push(run.clone());
    }
    // An instant that never ends fails without running a round.
    states.dedup_by_key(|state| state.now());
    states
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_mix_of_steps_seeks_and_injections_reaches_the_state_of_a_straight_run(seed: u64) {
        let dice = &mut Dice::new(seed);
        let Some(start) = random_start(dice) else { return Ok(()) };
        let budget = start.memory() * *dice.pick(&[0, 3, 10, 1000]);
        let (mut history, mut injections) = (history_of(start.clone(), budget), Vec::new());
        let mut states = straight_run(&start, &injections);
        let mut place = 0;
        for _ in 0..30 {
            let now = history.present().now().unwrap_or_default();
            let mut target = match dice.below(8) {
                0 | 1 if place + 1 < states.len() => {
                    history.step();
                    states[place + 1].now()
                }
                2 => now.before(),
                3 => Moment::first_of(now.time).before(),
                4 => Some(Moment::end_of(now.time + ms(dice.below(20) as u64))),
                5 => {
                    if dice.one_in(3) && !injections.is_empty() {
                        injections.remove(dice.below(injections.len()));
                    } else {
                        let time = dice.pick(&states).time() + ms(dice.below(2) as u64);
                        let cell = CellId { space: 0, index: dice.below(start.published(0, 0).len()) };
                        let (value, delay) = ((dice.below(3) as f64).into(), ms(*dice.pick(&[0, 7])));
                        injections.push(Injection { time, cell, port: 0, value, delay });
                    }
                    history.set_injections(injections.clone());
                    states = straight_run(&start, &injections);
                    Some(now)
                }
                _ => dice.pick(&states).now(),
            };
            target = target.max(Some(Moment::START)).min(states[states.len() - 1].now());
            // Sometimes a round at a time, as the studio does between requests.
            let is_hasty = dice.one_in(3);
            while !history.seek(target.unwrap(), &|| is_hasty) {}
            place = states.iter().rposition(|state| state.now() <= target).unwrap();
            prop_assert_eq!(history.present().describe(), states[place].describe());
            prop_assert!(history.past().memory() <= budget);
        }
    }

    #[test]
    fn what_is_replayed_for_a_cell_agrees_with_the_run(seed: u64) {
        let dice = &mut Dice::new(seed);
        let Some(start) = random_start(dice) else { return Ok(()) };
        let states = &straight_run(&start, &[])[1..];
        let mut history = history_of(start.clone(), start.memory() * 8);
        let last = states[states.len() - 1].now().unwrap();
        history.seek(last, NEVER);
        let cell = CellId { space: 0, index: dice.below(start.published(0, 0).len()) };
        let blank = Trace::new(start.model().clone(), &[Subject::Cell { cell, port: 0 }]);
        let trace = history.past().gather(blank, last, NEVER).unwrap();
        let (lane, mut earlier, mut rows) = (&trace.lanes[0], None, None);
        for state in states {
            let now = state.now().unwrap();
            for (steps, column) in [(&lane.published, state.published(0, 0)), (&lane.computed, state.computed(0, 0))] {
                prop_assert_eq!(&steps.iter().rfind(|step| step.at <= now).unwrap().value, &column.get(cell.index));
            }
            let has_left = |fate: &Fate| matches!(fate, Fate::Published(at) | Fate::Preempted(at, _) if *at <= now);
            let waiting = lane.bars.iter().filter(|bar| bar.scheduled <= now && !has_left(&bar.fate));
            let queue = state.queue(cell).into_iter().filter(|entry| entry.values[0].0 == 0);
            prop_assert_eq!(
                waiting.map(|bar| (bar.scheduled, bar.due)).collect::<Vec<_>>(),
                queue.map(|entry| (entry.scheduled, entry.due)).collect::<Vec<_>>()
            );

            let why = history.past().why(cell, None, now, earlier.as_ref(), NEVER).unwrap();
            let afresh = history.past().why(cell, None, now, None, NEVER).unwrap();
            prop_assert_eq!(format!("{why:?}"), format!("{afresh:?}"));
            let output = why.output.as_ref().unwrap();
            prop_assert_eq!(&output.value, &state.published(0, output.port).get(cell.index));
            if let Some(origin) = &why.origin {
                let values = &origin.scheduled.as_ref().unwrap().values;
                prop_assert!(values.contains(&(output.port, output.value.clone())));
            }
            earlier = Some(why);

            let latest = Rows::of(history.past(), state, 0, Channel::Port(0), 3, rows.as_ref(), NEVER).unwrap();
            prop_assert_eq!(latest.rows.len() as u64, state.totals().instants.min(3));
            for (time, column) in &latest.rows {
                let then = states.iter().rfind(|then| then.time() <= *time && then.now() <= state.now()).unwrap();
                prop_assert_eq!((then.time(), then.published(0, 0)), (*time, &**column));
            }
            rows = Some(latest);
        }
    }
}

#[test]
fn thinning_keeps_to_the_budget_and_leaves_no_long_gap() {
    let blinker = model(
        "[c] dim : (1,1) neighbors : (0,0) initialValue : 0 localTransition : r [r] rule : { 1 - (0,0) } 1 { t }",
    );
    let mut history = history_of(Simulation::new(blinker, Options::default()), DEFAULT_BUDGET);
    history.seek(at(9, 0), NEVER);
    let budget = history.past().memory() * 4;
    history.set_budget(budget);
    history.seek(at(2000, 0), NEVER);
    assert!(history.past().memory() <= budget);
    let even_gap = 2000 / history.past().checkpoint_count() as u64;
    let replayed = |time| time - history.past().restore(Some(at(time, 0))).time().millis();
    assert!((0..=2000).map(replayed).max().unwrap() < 3 * even_gap);
    assert!(replayed(1999) < even_gap);
}

#[test]
fn a_trace_tells_what_became_of_each_entry() {
    let history = inertial();
    let blank = Trace::new(history.past().model().clone(), &[Subject::Cell { cell: FOLLOWER, port: 0 }]);
    let trace = history.past().gather(blank, at(200, 0), NEVER).unwrap();
    let story = trace.lanes[0].bars.iter().map(|bar| {
        let broken = if let Fate::Preempted(at, _) = bar.fate {
            format!(" broken {}", at.time.millis())
        } else {
            String::new()
        };
        format!("{} {}-{} row {}{broken}", bar.value, bar.scheduled.time.millis(), bar.due.millis(), bar.row)
    });
    let expected = [
        "1 5-10 row 0",
        "0 15-20 row 0 broken 19",
        "1 19-24 row 1",
        "0 35-40 row 0 broken 39",
        "1 39-44 row 1",
        "0 45-50 row 0",
    ];
    assert_eq!(story.collect::<Vec<_>>(), expected);
    assert_eq!([5, 10].map(|time| trace.rounds_at(ms(time))), [2, 1]);
    assert!(trace.has_ended);
}

#[test]
fn the_chain_of_causes_leads_back_to_the_input() {
    let mut history = inertial();
    history.seek(at(200, 0), NEVER);
    let origin = |cell, now| history.past().why(cell, None, now, None, NEVER).unwrap().origin.unwrap();
    let follower = origin(FOLLOWER, at(50, 0));
    let source = CellId { space: 0, index: 0 };
    assert_eq!((follower.at, &follower.cause.neighbours[..]), (at(45, 1), &[(0, source)][..]));
    let input = origin(source, follower.at);
    assert_eq!(
        (input.at, history.past().model().pin_name(input.sources[0].from)),
        (at(45, 0), "x@top".into())
    );
}

#[test]
fn each_kind_of_breakpoint_stops_where_it_should() {
    let model = inertial().past().model().clone();
    let stops = |breakpoint: Breakpoint| {
        let mut history = inertial();
        history.step();
        let mut monitor = BreakpointMonitor::new([breakpoint].into(), history.present());
        let mut stops = Vec::new();
        while history.step() {
            let hit = monitor.check(&history, NEVER);
            stops.extend(hit.map(|hit| (history.present().time().millis(), hit.cell.unwrap().index)));
        }
        stops
    };
    assert_eq!(stops(Breakpoint::Preemption), [(19, 1), (39, 1)]);
    assert_eq!(stops(Breakpoint::Change(FOLLOWER)), [(10, 1), (50, 1)]);
    let rule =
        (0..2).map(RuleId).find(|rule| model.spaces[0].rules.describe(*rule).contains("source")).unwrap();
    assert_eq!(
        stops(Breakpoint::Rule { owner: crate::model::RuleOwner::Space(0), rule })[..2],
        [(5, 0), (15, 0)]
    );
    let condition = |cell, text| Condition::new(&model, 0, cell, text);
    assert_eq!(
        stops(Breakpoint::Condition(condition(None, "(0,0) = 1").unwrap())),
        [(5, 0), (10, 1), (19, 0), (39, 0)]
    );
    assert_eq!(
        stops(Breakpoint::Condition(condition(Some(1), "(0,-1) = 0 and time > 20").unwrap())),
        [(35, 1), (45, 1)]
    );
    assert!(condition(None, "(5,5) = 1").unwrap_err().contains("neighbors"));
    assert!(condition(None, "(0,0) =").is_err());
}

#[test]
fn overlays_series_and_listings_count_the_same_events() {
    let mut history = inertial();
    history.seek(at(200, 0), NEVER);
    let (past, end) = (history.past(), history.horizon());
    let mark = Marks::of(past, 0, at(19, 1), NEVER).unwrap().get(1);
    assert_eq!(
        (mark.evaluated, mark.published, mark.preempted, mark.rule.is_some()),
        (true, false, true, true)
    );
    assert_eq!(*past.gather(Activity::new(past, 0), end, NEVER).unwrap().changes, [6, 2]);

    let series = past.gather(Series::new(0, Channel::Port(0)), end, NEVER).unwrap();
    let sample = series.samples.iter().find(|sample| sample.time == ms(15)).unwrap();
    assert_eq!(
        (series.states.as_deref(), sample.summary, sample.count(1)),
        (Some(&[0.0, 1.0][..]), [0.0, 0.5, 1.0], 1)
    );

    let mut published = 0;
    let mut count =
        |_: Moment, event: Event<'_>| published += usize::from(matches!(event, Event::Published { .. }));
    past.observe(Moment::START, end, &mut count, NEVER);
    let list = |kind, words: &[&str]| {
        let filter = Filter {
            kinds: vec![kind],
            subjects: None,
            words: words.iter().map(|word| word.to_string()).collect(),
        };
        Listing::of(past, history.present().totals().rounds, &filter, NEVER).unwrap().rows
    };
    assert_eq!(list(Kind::Published, &[]).len(), published);
    assert_eq!(
        list(Kind::Preempted, &["inertial"]).iter().map(|row| row.at).collect::<Vec<_>>(),
        [at(39, 1), at(19, 1)]
    );
}
