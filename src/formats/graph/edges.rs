//! A table of `from`, `to` and perhaps `weight`.

use super::{Ids, MAX_EDGES, unknown_id};
use crate::formats::findings::Findings;
use crate::formats::table::{Row, Table};
use crate::formats::values::Names;
use crate::source::{Diagnostic, FileId, Span, did_you_mean, shorten};
use crate::value::Value;

/// `to` hears `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub weight: f64,
}

/// The edges in the order of the file.
pub fn read_edges(
    file: FileId,
    text: &str,
    ids: &Ids,
    names: Names,
    findings: &mut Findings,
) -> Option<Vec<Edge>> {
    let table = Table::open(file, text, &["from", "to"]).map_err(|error| findings.add(*error)).ok()?;
    if text.len() > MAX_EDGES && text.bytes().filter(|byte| *byte == b'\n').count() > MAX_EDGES {
        let message = format!("the edges pass the limit of {MAX_EDGES}");
        findings.add(Diagnostic::error("limit", table.heading_span(0), message));
        return None;
    }
    let (ends, weight) = ([table.column("from")?, table.column("to")?], table.column("weight"));
    for (column, heading) in table.headings.iter().enumerate() {
        if weight.is_none() && !ends.contains(&column) && !heading.is_empty() {
            let message = format!("`{}` is not used, and every edge has weight 1", shorten(heading));
            let report = if did_you_mean(heading, ["weight"]).is_some() {
                Diagnostic::warning
            } else {
                Diagnostic::note
            };
            findings.add(
                report("unused-column", table.heading_span(column), message)
                    .hint("weights go in a column `weight`"),
            );
        }
    }
    let mut edges = Vec::new();
    table.for_each_row(findings, |row, findings| {
        let [from, to] = ends.map(|column| cell_in(row, column, ids, findings));
        let weight = weight.map_or(Some(1.0), |column| weight_in(row, column, names, findings));
        if let (Some(from), Some(to), Some(weight)) = (from, to, weight) {
            edges.push(Edge { from, to, weight });
        }
    });
    if findings.has_errors() {
        return None;
    }
    if let Some(span) = first_repeat(&edges).and_then(|index| span_of_row(&table, index)) {
        findings.warn("repeated-edge", span, "this edge is listed before, so the cell is heard twice");
    }
    Some(edges)
}

fn cell_in(row: &Row, column: usize, ids: &Ids, findings: &mut Findings) -> Option<u32> {
    let id = row.text(column);
    let found = ids.get_index_of(id);
    if id.is_empty() {
        findings.add(Diagnostic::error(
            "missing-value",
            row.span,
            "an edge needs a cell in `from` and one in `to`",
        ));
    } else if found.is_none() {
        findings.add(unknown_id(ids, id, row.span_of(column)));
    }
    found.map(|cell| cell as u32)
}

fn weight_in(row: &Row, column: usize, names: Names, findings: &mut Findings) -> Option<f64> {
    if row.text(column).is_empty() {
        findings.warn("missing-value", row.span, "this edge has no weight, so it gets 1");
        return Some(1.0);
    }
    match row.value(column, names, findings)? {
        Value::Number(weight) if weight.is_finite() => Some(weight),
        _ => {
            findings.add(Diagnostic::error("bad-value", row.span_of(column), "a weight is one number"));
            None
        }
    }
}

/// The index of the first edge that joins the same cells as an earlier one, in the same direction.
fn first_repeat(edges: &[Edge]) -> Option<usize> {
    let mut pairs: Vec<u64> =
        edges.iter().map(|edge| u64::from(edge.to) << 32 | u64::from(edge.from)).collect();
    pairs.sort_unstable();
    let twice = pairs.windows(2).find(|pair| pair[0] == pair[1])?[0];
    let is_it = |(_, edge): &(usize, &Edge)| (edge.to, edge.from) == ((twice >> 32) as u32, twice as u32);
    edges.iter().enumerate().filter(is_it).nth(1).map(|(index, _)| index)
}

fn span_of_row(table: &Table, wanted: usize) -> Option<Span> {
    let (mut index, mut found) = (0, None);
    table.for_each_row(&mut Findings::default(), |row, _| {
        found = found.or((index == wanted).then_some(row.span));
        index += 1;
    });
    found
}
