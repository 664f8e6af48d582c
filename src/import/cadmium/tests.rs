use std::sync::Arc;

use super::*;
use crate::engine::{Options, Simulation, Unobserved};
use crate::model::{Channel, Model};
use crate::source::Sources;
use crate::testing::{load_with, sound};
use crate::value::Time;

/// Also checks that it loads with no warning, and that it runs.
fn imported(json: &str) -> (Arc<Model>, Imported) {
    let imported = from_scenario(FileId::MODEL, json, "m").unwrap();
    let files: Vec<_> =
        imported.files.iter().map(|(name, bytes)| (&**name, str::from_utf8(bytes).unwrap())).collect();
    let loaded = load_with(&imported.text, &files);
    assert_eq!(loaded.diagnostics, [], "{}", imported.text);
    let model = sound(loaded);
    Simulation::new(model.clone(), Options::default())
        .run_until(Time::from_millis(3000), &mut Unobserved)
        .unwrap();
    (model, imported)
}

fn initial(model: &Model, channel: Channel) -> String {
    model.spaces[0].initial_of(channel).iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_graph_keeps_its_cells_edges_ports_and_settings() {
    let (model, _) = imported(
        r#"{"cells": {
            "default": {"state": {"sick": 0, "e": 1, "ages": [1, 2]}, "config": {"rate": 0.5, "masks": false}},
            "=north, upper": {"state": {"sick": 3}, "neighborhood": {"south": 0.25, "=north, upper": 1}},
            "south": {"model": "port town", "delay": "transport", "config": {"masks": true}, "state": {"e": null}}}}"#,
    );
    let space = &model.spaces[0];
    let graph = space.graph().unwrap();
    assert_eq!(graph.ids.iter().map(|id| &**id).collect::<Vec<_>>(), ["=north, upper", "south"]);
    assert_eq!(
        (graph.heard_by(0), graph.weights_of(0), graph.heard_by(1)),
        (&[1, 0][..], &[0.25, 1.0][..], &[][..])
    );
    assert_eq!(space.ports, ["", "sick", "e_", "ages_0", "ages_1"]);
    assert_eq!(
        [Channel::Port(1), Channel::Port(2), Channel::Variable(0)].map(|channel| initial(&model, channel)),
        ["3 0", "1 ?", "0 1"]
    );
    assert_eq!(
        (&*model.parameters[0].name, model.parameters[0].value, space.delay_name()),
        ("rate", 0.5, "inertial")
    );
    assert_eq!(space.rules.section(space.section_of(1)).name, "port_town");
}

const GRID: &str = r#"{"scenario": {"shape": [3, 4], "origin": [-1, 10], "wrapped": true},
"cells": {"default": {"delay": "hybrid", "state": 0, "neighborhood": [{"type": "von_neumann", "vicinity": 1}]},
"seed": {"state": 7, "model": "town", "cell_map": [[0, 11]]}}}"#;

#[test]
fn a_grid_whose_weights_are_all_1_becomes_a_lattice() {
    let (model, _) = imported(GRID);
    let space = &model.spaces[0];
    assert_eq!(
        (&space.lattice.size[..], space.lattice.wrapped, space.neighbours.len(), space.delay_name()),
        (&[3, 4][..], true, 5, "hybrid")
    );
    assert_eq!(initial(&model, Channel::Port(0)), "0 0 0 0 0 7 0 0 0 0 0 0");
    assert_eq!([4, 5].map(|cell| &*space.rules.section(space.section_of(cell)).name), ["rules", "town"]);

    let neighbours = |entry: &str| {
        let json = format!(
            r#"{{"scenario": {{"shape": [9, 9]}}, "cells": {{"default": {{"state": {{"a": 1}}, "neighborhood": [{entry}]}}}}}}"#
        );
        imported(&json).0.spaces[0].neighbours.len()
    };
    let entries = [
        r#"{"type": "moore", "range": 2}"#,
        r#"{"type": "euclidean", "range": 2.5}"#,
        r#"{"type": "minkowski", "p": 1, "range": 2}"#,
    ];
    assert_eq!(entries.map(neighbours), [25, 21, 13]);
}

#[test]
fn a_grid_with_weights_becomes_a_graph_that_is_drawn_as_squares() {
    let entries = r#""vicinity": 0.25}, {"type": "relative", "vicinity": 1, "neighbors": [[0, 0]]}, {"type": "absolute", "vicinity": 9, "neighbors": [[1, 12]]}"#;
    let (model, _) = imported(&GRID.replace(r#""vicinity": 1}"#, entries));
    let graph = model.spaces[0].graph().unwrap();
    let corner = graph.find("(-1,10)").unwrap();
    let heard = graph
        .heard_by(corner)
        .iter()
        .zip(graph.weights_of(corner))
        .map(|(cell, weight)| format!("{}:{weight}", graph.ids[*cell as usize]));
    assert_eq!(
        heard.collect::<Vec<_>>(),
        ["-1,10:1", "-1,11:0.25", "-1,13:0.25", "0,10:0.25", "1,10:0.25", "1,12:9"]
    );
    assert!(graph.layout().is_map());
}

#[test]
fn a_fault_is_named_with_its_line() {
    let refusal = |json: &str| {
        let mut sources = Sources::default();
        let error = from_scenario(sources.add("s.json", json.into()), json, "m").err().unwrap();
        format!("{}: {}", sources.position(error.span.unwrap()).line, error.message)
    };
    for (from, to, start) in [
        ("[[0, 11]]", "[[2, 11]]", "3: in `seed`, [2, 11] lies outside the grid"),
        ("[[0, 11]]", "[0, 11]", "3: in `seed`, `cell_map` must be a list"),
        ("von_neumann", "hex", "2: in `default`, `hex` is none of"),
        ("hybrid", "slow", "2: a delay is"),
        ("[3, 4]", "[90000, 90000]", "1: the cells pass the limit"),
        ("\"state\": 7,", "\"state\": 7", "3: this is not valid JSON"),
    ] {
        let message = refusal(&GRID.replace(from, to));
        assert!(message.starts_with(start), "{message}");
    }
    assert_eq!(refusal("{\"cells\": {\"a\": {\n\"neighborhood\": {\"b\": 1}}}}"), "2: there is no cell `b`");
}
