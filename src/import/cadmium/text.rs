//! The model of a scenario, and its data files.

use indexmap::IndexMap;

use super::fields::{Field, fields};
use super::json::Json;
use super::scenario::{Cells, Kind, Links};
use crate::formats::graph::{Edge, Ids};
use crate::formats::spreadsheet_text;
use crate::import::Imported;
use crate::import::names::Names;
use crate::model::Lattice;
use crate::source::count_of;
use crate::value::{Coordinates, Value};

const ADVICE: &str = "\
% LEFT TO WRITE: the body of localComputation, and the delay that outputDelay gives.
% Each rule below only keeps its cell as it is. In the language of rules:
%   state.x                            is self~x, as the cell last published it
%   a neighbour's state->x             is other~x, inside sumOver and its kin
%   its vicinity                       is weight
%   a loop that adds over neighbours   is sumOver(other~x * weight)
%   one unit of time                   is 1000 ms
";

struct Writer<'a> {
    kinds: &'a [Kind<'a>],
    cells: &'a Cells,
    stem: &'a str,
    value: Option<Field>,
    ports: Vec<Field>,
    variables: Vec<Field>,
    /// By class and kind of delay, the name of a section of rules. That of the first cell comes first.
    sections: IndexMap<(&'a str, &'a str), String>,
    files: Vec<(String, Vec<u8>)>,
}

pub fn write(kinds: &[Kind], cells: &Cells, stem: &str, mut notes: Vec<String>) -> Imported {
    let mut names = Names::default();
    let (mut value, ports): (Vec<_>, _) =
        fields(kinds, "state", &mut names, &mut notes).into_iter().partition(|field| field.name.is_empty());
    let (parameters, variables): (Vec<_>, Vec<_>) = fields(kinds, "config", &mut names, &mut notes)
        .into_iter()
        .partition(|field| field.common_value(&cells.kinds).is_some());
    let mut section_names = Names::besides(&["top", "space"]);
    let mut sections = IndexMap::new();
    // In a grid, `default` serves every cell that no zone names.
    let default = matches!(cells.links, Links::Lattice(..)).then_some(&0);
    for kind in default.into_iter().chain(&cells.kinds).map(|kind| &kinds[*kind]) {
        let class = if kind.class() == "default" { "rules" } else { kind.class() };
        sections.entry((kind.class(), kind.delay)).or_insert_with(|| section_names.take(class));
    }
    let mut writer =
        Writer { kinds, cells, stem, value: value.pop(), ports, variables, sections, files: vec![] };

    let mut text = "% Imported from a scenario of Cadmium.\n\n[top]\ncomponents : space\n".to_string();
    for field in &parameters {
        text += &format!(
            "parameter : {} = {}\n{}",
            field.name,
            field.values[cells.kinds[0]],
            field.key_to_texts()
        );
    }
    text += &writer.space();
    text += &format!("\n{ADVICE}{}", writer.rules(&mut notes));

    if kinds.iter().any(|kind| ["eic", "eoc"].iter().any(|key| *kind.json.get(key) != Json::Null)) {
        notes.push("the couplings of `eic` and `eoc` are not imported: write them with `link`".into());
    }
    notes.push("the rules are left to write; the end of the model says how".into());
    let shape = match &cells.links {
        Links::Lattice(lattice, _) => format!("a lattice of {} cells", lattice.size_in_words()),
        Links::Graph { ids, edges, .. } => {
            format!("a graph of {} and {}", count_of(ids.len(), "cell"), count_of(edges.len(), "edge"))
        }
    };
    let summary = format!(
        "{shape}, with {} and {}",
        count_of(writer.ports.len(), "port"),
        count_of(parameters.len(), "parameter")
    );
    Imported { text, summary, notes, files: writer.files }
}

/// Nothing, if there are no words.
fn clause(key: &str, words: impl Iterator<Item = impl ToString>) -> String {
    let words: Vec<String> = words.map(|word| word.to_string()).collect();
    if words.is_empty() { String::new() } else { format!("{key} : {}\n", words.join(" ")) }
}

impl Writer<'_> {
    fn space(&mut self) -> String {
        let (&(_, delay), section) = self.sections.first().expect("a scenario has a cell");
        let mut text = format!(
            "delay : {delay}\n% As in Cadmium, a result is a change if it differs from the last result.\nsemantics : formal\n"
        );
        text += &clause("neighborPorts", self.ports.iter().map(|field| &field.name));
        text += &clause("stateVariables", self.variables.iter().map(|field| &field.name));
        text.extend(self.value.iter().chain(&self.ports).chain(&self.variables).map(Field::key_to_texts));
        text += &format!("localTransition : {section}\n");
        let cells = match &self.cells.links {
            Links::Lattice(lattice, offsets) => self.lattice(lattice, offsets),
            Links::Graph { ids, edges, points } => self.graph(ids, edges, points),
        };
        format!("\n[space]\ntype : cell\n{cells}{text}")
    }

    /// The index of the section that the cells of a kind run.
    fn section_of(&self, kind: usize) -> usize {
        self.sections.get_index_of(&(self.kinds[kind].class(), self.kinds[kind].delay)).unwrap_or(0)
    }

    /// Returns the clause that names it.
    fn add_file(&mut self, key: &str, ending: &str, bytes: Vec<u8>) -> String {
        if bytes.is_empty() {
            return String::new();
        }
        self.files.push((format!("{}{ending}", self.stem), bytes));
        format!("{key} : {}{ending}\n", self.stem)
    }

    fn lattice(&mut self, lattice: &Lattice, offsets: &[Coordinates]) -> String {
        let size: Coordinates = lattice.size.iter().map(|side| *side as i32).collect();
        let mut text =
            format!("dim : {size}\nborder : {}\n", if lattice.wrapped { "wrapped" } else { "nowrapped" });
        text.extend(offsets.chunks(9).map(|offsets| clause("neighbors", offsets.iter())));
        let cells =
            || self.cells.kinds.iter().enumerate().map(|(cell, kind)| (lattice.coordinates(cell), *kind));
        for (index, section) in self.sections.values().enumerate().skip(1) {
            let zone: Vec<String> = cells()
                .filter(|(_, kind)| self.section_of(*kind) == index)
                .map(|(cell, _)| cell.to_string())
                .collect();
            text.extend(zone.chunks(10).map(|cells| format!("zone : {section} {{ {} }}\n", cells.join(" "))));
        }
        text += &format!(
            "initialValue : {}\n",
            self.value.as_ref().map_or(&Value::Number(0.0), |field| &field.values[0])
        );
        text += &clause("stateValues", self.variables.iter().map(|field| &field.values[0]));

        let lines = |fields: &[Field], lists_all: bool| {
            let values = |kind: usize| {
                fields.iter().map(|field| field.values[kind].to_string()).collect::<Vec<_>>().join(" ")
            };
            let by_kind: Vec<String> = (0..self.kinds.len()).map(values).collect();
            let listed =
                cells().filter(|(_, kind)| !fields.is_empty() && (lists_all || by_kind[*kind] != by_kind[0]));
            listed
                .map(|(cell, kind)| format!("{cell} = {}\n", by_kind[kind]))
                .collect::<String>()
                .into_bytes()
        };
        // No clause gives a port one value for all cells.
        let files = [
            ("initialCellsValue", ".val", lines(self.value.as_slice(), false)),
            ("initialPortsValue", ".ports", lines(&self.ports, true)),
            ("initialVariablesValue", ".var", lines(&self.variables, false)),
        ];
        text.extend(files.map(|(key, ending, bytes)| self.add_file(key, ending, bytes)));
        text
    }

    fn graph(&mut self, ids: &Ids, edges: &[Edge], points: &[[i64; 2]]) -> String {
        let id = |cell: usize| spreadsheet_text(&ids[cell]).into_owned();
        let has_zones = self.sections.len() > 1;
        let mut columns: Vec<(String, &Field)> =
            self.value.iter().map(|field| ("value".into(), field)).collect();
        columns.extend(self.ports.iter().map(|field| (format!("~{}", field.name), field)));
        columns.extend(self.variables.iter().map(|field| (format!("${}", field.name), field)));

        let mut headings = vec!["id".to_string()];
        headings.extend(
            ["x", "y"]
                .into_iter()
                .filter(|_| !points.is_empty())
                .chain(has_zones.then_some("zone"))
                .map(String::from),
        );
        headings.extend(columns.iter().map(|(heading, _)| heading.clone()));
        let row = |(cell, kind): (usize, &usize)| {
            let mut row = vec![id(cell)];
            row.extend(points.get(cell).into_iter().flatten().map(i64::to_string));
            row.extend(has_zones.then(|| self.sections[self.section_of(*kind)].clone()));
            row.extend(columns.iter().map(|(_, field)| field.values[*kind].to_string()));
            row
        };
        let cells = table(headings, self.cells.kinds.iter().enumerate().map(row));
        let edge = |edge: &Edge| {
            vec![id(edge.from as usize), id(edge.to as usize), Value::from(edge.weight).to_string()]
        };
        let edges = table(["from", "to", "weight"].map(String::from).into(), edges.iter().map(edge));
        self.add_file("cells", ".cells.csv", cells)
            + &self.add_file("edges", ".edges.csv", edges)
            + "initialValue : 0\n"
    }

    fn rules(&self, notes: &mut Vec<String>) -> String {
        let kept: String = self.ports.iter().map(|field| format!("~{0} := self~{0}; ", field.name)).collect();
        let results = if kept.is_empty() { "self ".into() } else { kept };
        let usual = self.sections.keys()[0].1;
        let mut text = String::new();
        for (&(_, delay), name) in &self.sections {
            let kind = match delay {
                _ if delay == usual => String::new(),
                "hybrid" => "transport ".into(),
                _ => format!("{delay} "),
            };
            if delay != usual && [delay, usual].contains(&"hybrid") {
                notes.push(format!(
                    "only a whole space can be hybrid, so [{name}] will not preempt quite as in Cadmium"
                ));
            }
            text += &format!("\n[{name}]\nrule : {{ {results}}} {kind}1000 {{ t }}\n");
        }
        text
    }
}

fn table(headings: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(headings).chain(rows) {
        csv.write_record(row).expect("rows of one length, written to memory");
    }
    csv.into_inner().expect("rows written to memory")
}
