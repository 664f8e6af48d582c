//! `cells` and `edges`: a space that is a graph.

use super::Loader;
use super::given::{Given, Values};
use crate::formats::findings::Findings;
use crate::formats::graph::{self, CellList, Edge, Wanted};
use crate::model::{Graph, Lattice, MAX_VALUES};
use crate::source::Diagnostic;
use crate::syntax::{Section, Word};
use crate::value::Coordinates;

/// CD++ ignores a clause such as `cells : 400` beside a size, and so do we.
pub fn is_graph(section: &Section) -> bool {
    section.first("cells").is_some() && ["dim", "width"].iter().all(|key| section.first(key).is_none())
}

impl Loader<'_> {
    pub(super) fn graph(&mut self, section: &Section, given: &mut Given) -> Option<Lattice> {
        self.ignore_lattice_clauses(section);
        let (file, text) = self.data_file(section, "cells")?;
        let (names, mut findings) = (&|name: &str| self.constants.value(name), Findings::default());
        let most_cells = graph::MAX_CELLS.min((MAX_VALUES - self.values) / given.holders.len());
        let wanted = Wanted { holders: &given.holders, names, most_cells };
        let read = if text.trim_start().starts_with('{') { graph::read_features } else { graph::read_table };
        let cells = read(file, &text, &wanted, &mut findings);
        self.diagnostics.extend(findings.into_diagnostics());

        let cells = cells?;
        self.values += cells.ids.len() * given.holders.len();
        let edges = self.edges(section, &cells)?;
        given.values = cells.values.into_iter().map(Values::Sparse).collect();
        given.zones = cells.zones;
        Some(Lattice::of_graph(Graph::new(cells.ids, &edges, cells.points, cells.shapes)))
    }

    fn edges(&mut self, section: &Section, cells: &CellList) -> Option<Vec<Edge>> {
        if section.first("edges").is_none() {
            if cells.shapes.is_empty() {
                let message =
                    format!("[{}] has no `edges`, so no cell is ever woken by another", section.name);
                self.warn("missing-key", section.span(), message);
            }
            return Some(graph::borders(&cells.shapes));
        }
        let (file, text) = self.data_file(section, "edges")?;
        let (names, mut findings) = (&|name: &str| self.constants.value(name), Findings::default());
        let edges = graph::read_edges(file, &text, &cells.ids, names, &mut findings);
        self.diagnostics.extend(findings.into_diagnostics());
        edges
    }

    fn ignore_lattice_clauses(&mut self, section: &Section) {
        let shape = ["neighbors", "border", "borderValue", "lattice", "height"];
        self.ignore(
            section,
            &shape,
            "means nothing in a graph, and is ignored",
            "`edges` says who hears whom",
        );
        let rows = ["initialRow", "initialRowValue", "initialRaster"];
        self.ignore(
            section,
            &rows,
            "needs rows, which a graph lacks, and is ignored",
            "the file of `cells` can give initial values",
        );
    }

    pub(super) fn ignore_graph_clauses(&mut self, section: &Section) {
        let hint = "a graph has `cells : FILE` in place of its size";
        self.ignore(section, &["cells", "edges"], "means nothing on a lattice, and is ignored", hint);
    }

    fn ignore(&mut self, section: &Section, keys: &[&str], effect: &str, hint: &str) {
        for key in keys.iter().filter_map(|key| section.first(key)).map(|clause| &clause.key) {
            self.add(
                Diagnostic::warning("unknown-key", key.span, format!("`{}` {effect}", key.item)).hint(hint),
            );
        }
    }

    /// `(2,3)`, which may lie outside the space, or the cell of a graph that `(Ottawa)` names.
    pub(super) fn place(&mut self, word: Word, lattice: &Lattice) -> Option<Coordinates> {
        let Some(graph) = &lattice.graph else { return self.coordinates(word, lattice.dimensions()) };
        graph.find(word.text).map(|cell| lattice.coordinates(cell)).or_else(|| {
            let is_bracketed = word.text.starts_with('(') && word.text.ends_with(')');
            let id = if is_bracketed { word.slice(1..word.text.len() - 1) } else { word };
            self.report(graph::unknown_id(&graph.ids, id.text, id.span()))
        })
    }
}
