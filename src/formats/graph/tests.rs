use crate::model::Graph;
use crate::source::render_all;
use crate::testing::{load_with, sound};

const MODEL: &str =
    "[c] type : cell cells : cells edges : edges neighborPorts : p localTransition : r [r] rule : 1 1 { t }";
const EDGES: &str = "from,to,weight\nHull,York,0.5\n";

/// `Hull 1 ~2.5 <`, and then each edge by which it hears.
fn described(model: &str, cells: &str, edges: &str) -> Vec<String> {
    let model = sound(load_with(model, &[("cells", cells), ("edges", edges)]));
    let space = &model.spaces[0];
    let (graph, port): (&Graph, _) =
        (space.graph().unwrap(), space.initial_of(crate::model::Channel::Port(1)));
    let cell = |cell: usize| {
        let edges = graph.heard_by(cell).iter().zip(graph.weights_of(cell));
        let edges: String =
            edges.map(|(heard, weight)| format!(" {}*{weight:.3}", graph.ids[*heard as usize])).collect();
        format!("{} {} ~{} <{edges}", graph.ids[cell], space.initial.get(cell), port.get(cell))
    };
    (0..graph.ids.len()).map(cell).collect()
}

#[track_caller]
fn assert_refused(model: &str, cells: &str, edges: &str, mentions: &[&str]) {
    let loaded = load_with(model, &[("cells", cells), ("edges", edges)]);
    let text = render_all(&loaded.diagnostics, &loaded.sources, false);
    assert!(loaded.model.is_none() && mentions.iter().all(|word| text.contains(word)), "{text}");
}

#[test]
fn tables_read_alike_however_a_spreadsheet_saves_them() {
    for (cells, edges) in [
        ("id,value,p\nHull,1,2.5\nYork,0,7\n", EDGES),
        ("ID;Value;P\nHull;1;2,5\nYork;0;7\n", "From;To;Weight\nHull;York;0,5\n"),
        (
            "Towns of the north,,\n,,\nid,value,~p\n\"Hull\",1,2.5\n,,\n York ,,7",
            "sep=;\nweight;to;from\n0,5;York;Hull\n;;\n",
        ),
        ("p\tid\tvalue\tnotes\n2.5\tHull\t1\ta, b\n7\tYork\t0\t\n", EDGES),
    ] {
        assert_eq!(described(MODEL, cells, edges), ["Hull 1 ~2.5 <", "York 0 ~7 < Hull*0.500"], "{cells}");
    }
}

#[test]
fn a_row_of_totals_is_not_taken_for_a_cell_in_silence() {
    let loaded = load_with(MODEL, &[("cells", "id,p\nHull,1\nYork,2\nTOTAL,3\n"), ("edges", EDGES)]);
    assert!(loaded.diagnostics.iter().any(|found| found.code == "total-row"));
}

#[test]
fn a_fault_in_a_table_is_named_with_its_place() {
    let towns = "id\nHull\nYork\n";
    assert_refused(MODEL, "id\nHull\nYork\nHull\n", EDGES, &["cells:4", "already a cell `Hull`"]);
    assert_refused(MODEL, towns, "from,to\nHull,York\nYrok,Hull\n", &["edges:3", "`Yrok`", "`York`"]);
    assert_refused(MODEL, towns, "source,target\nHull,York\n", &["edges:1", "`from`"]);
    assert_refused(MODEL, towns, "from,to,weight\nHull,York,0,5\n", &["edges:2", "decimal points"]);
    assert_refused(MODEL, "id,p\nHull,\"1,234\"\nYork,1\n", EDGES, &["cells:2", "decimals or thousands"]);
    assert_refused(MODEL, "id,p\nHull,15%\nYork,1\n", EDGES, &["cells:2", "percentage"]);
}

fn map(features: &[(&str, &str)]) -> String {
    let feature = |(name, ring): &(&str, &str)| {
        format!(
            r#"{{"type":"Feature","properties":{{"name":"{name}","p":3}},"geometry":{{"type":"Polygon","coordinates":[[{ring}]]}}}}"#
        )
    };
    format!(
        "{{\"type\":\"FeatureCollection\",\"features\":[\n{}]}}",
        features.iter().map(feature).collect::<Vec<_>>().join(",\n")
    )
}

#[test]
fn regions_hear_each_other_by_the_shares_of_border_that_they_have_in_common() {
    let regions = map(&[
        ("tall", "[0,0],[1,0],[1,2],[0,2],[0,0]"),
        ("low", "[1,0],[2,0],[2,1],[1,1],[1,0]"),
        ("corner", "[2,1],[3,1],[3,2],[2,2],[2,1]"),
    ]);
    // A sixth of one perimeter, and a quarter of the other.
    assert_eq!(
        described(&MODEL.replace("edges : edges", ""), &regions, ""),
        ["tall 0 ~3 < tall*1.000 low*0.208", "low 0 ~3 < low*1.000 tall*0.208", "corner 0 ~3 < corner*1.000"]
    );
}

#[test]
fn a_broken_polygon_is_named_with_its_place() {
    for (ring, cause) in [
        ("[0,0],[1,1],[1,0],[0,1],[0,0]", "crosses itself at [0.5, 0.5]"),
        ("[0,0],[1,0],[1,1],[0,1]", "does not end"),
        ("[0,0],[1,0],[0,0]", "fewer than three"),
    ] {
        let regions = map(&[("Hull", "[5,5],[6,5],[6,6],[5,5]"), ("York", ring)]);
        assert_refused(MODEL, &regions, EDGES, &["cells:3", "`York`", cause]);
    }
}
