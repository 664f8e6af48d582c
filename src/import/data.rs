//! A first model around a raster, a map or a table of cells: it shows the data, and waits for rules.

use std::path::Path;

use super::Imported;
use super::names::{Names, fit_for_a_clause};
use crate::formats::graph::numeric_properties;
use crate::formats::table::Table;
use crate::source::{FileId, file_name};

/// A map may have hundreds of properties.
const MOST_PORTS: usize = 12;

fn model(path: &Path, bytes: Vec<u8>, key: &str, rest: &str, what: &str) -> Imported {
    let name = fit_for_a_clause(&file_name(path));
    let text = format!("[top]\ncomponents : space\n\n[space]\ntype : cell\n{key} : {name}\n{rest}");
    Imported { text, summary: format!("{what} of {name}"), notes: vec![], files: vec![(name, bytes)] }
}

pub fn from_raster(path: &Path, bytes: Vec<u8>) -> Imported {
    let rest = "\
% To keep the raster as terrain under other values, add
% `neighborPorts : height`, and `~height` after its name.
neighbors : moore(1)
localTransition : rules

[rules]
% Each cell keeps its value. To smooth them,
% try { meanOver(other) } in place of { self }.
rule : { self } 100 { t }
";
    model(path, bytes, "initialRaster", rest, "a lattice with the values")
}

pub fn from_map(path: &Path, text: &str, bytes: Vec<u8>) -> Imported {
    model(
        path,
        bytes,
        "cells",
        &around_cells(numeric_properties(FileId::MODEL, text), ""),
        "a graph with the features",
    )
}

pub fn from_table(path: &Path, table: &Table, bytes: Vec<u8>) -> Imported {
    let edges = "% No cell hears another until `edges : FILE` names\n% a table with the columns from, to and weight.\n";
    model(path, bytes, "cells", &around_cells(table.numeric_columns(), edges), "a graph with the rows")
}

/// Each column of numbers becomes a port, if its name can be that of one.
fn around_cells(columns: Vec<String>, advice: &str) -> String {
    let mut names = Names::besides(&["id", "x", "y", "zone"]);
    let ports: Vec<&String> =
        columns.iter().filter(|column| names.take(column) == **column).take(MOST_PORTS).collect();
    let has_values = columns.iter().any(|column| column.eq_ignore_ascii_case("value"));
    let (result, port) = match ports.first() {
        Some(port) if !has_values => (format!("~{port} := self~{port};"), format!("~{port}")),
        _ => ("self".into(), String::new()),
    };
    let ports: String = ports.iter().map(|port| format!(" {port}")).collect();
    let ports = if ports.is_empty() { ports } else { format!("neighborPorts :{ports}\n") };
    format!(
        "{advice}{ports}initialValue : 0\nlocalTransition : rules\n\n[rules]\n% Each cell keeps its value. To spread them, try\n\
         % meanOver(other{port}) in place of self{port}.\nrule : {{ {result} }} 100 {{ t }}\n"
    )
}
