//! The JSON of a scenario: the kinds of cell, each a patch on `default`, and perhaps a grid.

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Refusal;
use super::grid::Grid;
use super::json::Json;
use crate::formats::graph::{Edge, Ids, MAX_CELLS, MAX_EDGES, unknown_id};
use crate::formats::json::json_error;
use crate::formats::lines::Field;
use crate::model::Lattice;
use crate::source::{Diagnostic, FileId, Span, shorten};
use crate::value::Coordinates;

pub struct Scenario<'a> {
    pub grid: Option<Grid>,
    /// `default` is first. In a graph, each other one is a cell.
    pub kinds: Vec<Kind<'a>>,
}

/// One entry of `cells`.
pub struct Kind<'a> {
    pub name: String,
    /// With what `default` gives.
    pub json: Json,
    pub delay: &'static str,
    /// Its own text, and that of `default`.
    texts: [Field<'a>; 2],
}

/// The cells of a scenario, in order.
pub struct Cells {
    /// By cell, an index into the scenario's kinds.
    pub kinds: Vec<usize>,
    pub links: Links,
}

pub enum Links {
    /// Every cell hears these offsets, with weight 1.
    Lattice(Lattice, Vec<Coordinates>),
    /// The cells of a grid have positions.
    Graph { ids: Ids, edges: Vec<Edge>, points: Vec<[i64; 2]> },
}

#[derive(Deserialize)]
struct Top<'a> {
    #[serde(borrow)]
    scenario: Option<&'a RawValue>,
    #[serde(borrow)]
    cells: Option<IndexMap<String, &'a RawValue>>,
}

pub fn read(file: FileId, text: &str) -> Result<Scenario<'_>, Refusal> {
    let whole = Field { text, span: Span::new(file, 0..text.len()) };
    let top: Top = serde_json::from_str(text).map_err(|error| json_error(file, text, &error))?;
    let Some(cells) = top.cells else {
        let error = Diagnostic::error("bad-value", whole.slice(0..0).span, "this file has no `cells`");
        return Err(error.hint("a scenario of Cadmium 2 has `cells`, with `default` in it").into());
    };
    let part = |raw: &RawValue| {
        let start = raw.get().as_ptr().addr() - text.as_ptr().addr();
        let field = whole.slice(start..start + raw.get().len());
        match serde_json::from_str(field.text) {
            Ok(json @ Json::Object(_)) => Ok((json, field)),
            Ok(_) => Err(refuse(&[field], "", "this must be an object, in braces".into())),
            Err(error) => Err(refuse(&[field], "", crate::formats::json::describe(&error))),
        }
    };
    if cells.len() > MAX_CELLS {
        return Err(refuse(&[whole], "cells", format!("the cells pass the limit of {MAX_CELLS}")));
    }
    let (default, default_text) =
        cells.get("default").map_or(Ok((Json::Null, whole.slice(0..0))), |raw| part(raw))?;
    let mut kinds = vec![Kind::new("default".into(), default.clone(), [default_text; 2])?];
    for (name, raw) in cells.into_iter().filter(|(name, _)| name != "default") {
        let (patch, own_text) = part(raw)?;
        let mut json = default.clone();
        json.patch(patch);
        kinds.push(Kind::new(name, json, [own_text, default_text])?);
    }
    let grid = match top.scenario.map(part).transpose()? {
        Some((json, text)) if *json.get("shape") != Json::Null => Some(Grid::read(&json, text)?),
        _ if kinds.len() == 1 => {
            return Err(refuse(
                &[whole],
                "cells",
                "there is no cell but `default`, and no `scenario` with a `shape`".into(),
            ));
        }
        _ => None,
    };
    Ok(Scenario { grid, kinds })
}

/// Where the first of `texts` that has this key has it, or else where the first begins.
fn place_of(texts: &[Field], key: &str) -> Span {
    let found = |text: &Field| {
        text.text.find(&format!("\"{key}\"")).map(|at| text.slice(at + 1..at + 1 + key.len()).span)
    };
    texts.iter().find_map(found).unwrap_or(texts[0].slice(0..texts[0].text.ceil_char_boundary(1)).span)
}

pub fn refuse(texts: &[Field], key: &str, message: String) -> Refusal {
    Diagnostic::error("bad-value", place_of(texts, key), message).into()
}

impl<'a> Kind<'a> {
    fn new(name: String, json: Json, texts: [Field<'a>; 2]) -> Result<Self, Refusal> {
        let delay = match json.get("delay") {
            Json::Null => Some("inertial"),
            Json::Text(given) => ["inertial", "transport", "hybrid"].into_iter().find(|known| known == given),
            _ => None,
        };
        let delay = delay.ok_or_else(|| {
            refuse(&texts, "delay", "a delay is `inertial`, `transport` or `hybrid`".into())
        })?;
        Ok(Self { name, json, delay, texts })
    }

    pub fn refuse(&self, key: &str, message: impl std::fmt::Display) -> Refusal {
        refuse(&self.texts, key, format!("in `{}`, {message}", shorten(&self.name)))
    }

    /// The name of its C++ class.
    pub fn class(&self) -> &str {
        if let Json::Text(class) = self.json.get("model") { class } else { "default" }
    }
}

/// An edge has one number, while a vicinity may have several.
pub fn weight(vicinity: &Json, notes: &mut Vec<String>) -> f64 {
    let leaves = vicinity.leaves();
    let first = leaves
        .iter()
        .find_map(|(path, leaf)| if let Json::Number(number) = leaf { Some((path, *number)) } else { None });
    let note = match first {
        Some((path, _)) if leaves.len() > 1 => {
            format!("an edge has one weight, so of each vicinity only `{path}` is kept")
        }
        None if !leaves.is_empty() => "a vicinity that holds no number has become a weight of 1".into(),
        _ => return first.map_or(1.0, |(_, number)| number),
    };
    if !notes.contains(&note) && notes.len() < 10 {
        notes.push(note);
    }
    first.map_or(1.0, |(_, number)| number)
}

impl Scenario<'_> {
    /// For a scenario with no grid.
    pub fn named_cells(&self, notes: &mut Vec<String>) -> Result<Cells, Refusal> {
        let kinds = &self.kinds[1..];
        if let Some(kind) = kinds.iter().find(|kind| kind.name.is_empty() || kind.name.trim() != kind.name) {
            return Err(kind.refuse("", "the name of the cell is empty, or has spaces around it"));
        }
        let ids: Ids = kinds.iter().map(|kind| (*kind.name).into()).collect();
        let mut edges = Vec::new();
        for (kind, to) in kinds.iter().zip(0..) {
            let heard = match kind.json.get("neighborhood") {
                Json::Null => continue,
                Json::Object(heard) => heard,
                _ => {
                    return Err(kind.refuse(
                        "neighborhood",
                        "with no `scenario.shape`, `neighborhood` maps ids to weights",
                    ));
                }
            };
            if edges.len() + heard.len() > MAX_EDGES {
                return Err(kind.refuse("neighborhood", format!("the edges pass the limit of {MAX_EDGES}")));
            }
            for (id, vicinity) in heard {
                let from =
                    ids.get_index_of(&**id).ok_or_else(|| unknown_id(&ids, id, place_of(&kind.texts, id)))?;
                edges.push(Edge { from: from as u32, to, weight: weight(vicinity, notes) });
            }
        }
        Ok(Cells {
            kinds: (1..self.kinds.len()).collect(),
            links: Links::Graph { ids, edges, points: vec![] },
        })
    }
}
