//! What a file says of each cell: its id, its initial values, its position and its zone.

use indexmap::IndexMap;

use super::{Ids, Shape};
use crate::formats::findings::Findings;
use crate::formats::table::Table;
use crate::formats::values::Names;
use crate::source::{Diagnostic, FileId, Span, did_you_mean, shorten};
use crate::value::Value;

/// What the model has a use for.
pub struct Wanted<'a> {
    /// `value`, then `~p` for each port and `$v` for each variable. A heading may leave out the sign.
    pub holders: &'a [String],
    pub names: Names<'a>,
    pub most_cells: usize,
}

#[derive(Default)]
pub struct CellList {
    pub ids: Ids,
    /// By holder and then by cell. A list ends with the last cell that is given a value.
    pub values: Vec<Vec<Option<Value>>>,
    /// By cell; empty unless every cell has a position.
    pub points: Vec<[f64; 2]>,
    /// By cell; empty unless every cell has a polygon.
    pub shapes: Vec<Shape>,
    /// By the name of a section, where it is first named and the cells that run it.
    pub zones: IndexMap<String, (Span, Vec<usize>)>,
    /// By cell, where its id stands.
    places: Vec<Span>,
}

impl Wanted<'_> {
    /// The holders that a column or a property gives values to.
    pub(super) fn holders_of(&self, heading: &str) -> Vec<usize> {
        let heading = heading.to_lowercase();
        let fits = |holder: &usize| {
            let name = self.holders[*holder].to_lowercase();
            name == heading || name.trim_start_matches(['~', '$']) == heading
        };
        (0..self.holders.len()).filter(fits).collect()
    }

    /// For a heading that nothing uses: a warning if it looks like a slip, and else a note.
    pub(super) fn unused(&self, heading: &str, span: Span) -> Diagnostic {
        let message = format!("`{}` is no port or variable, so its values are not used", shorten(heading));
        let bare = self.holders.iter().map(|holder| holder.trim_start_matches(['~', '$']));
        match did_you_mean(heading, bare).filter(|_| heading.len() > 2) {
            Some(near) => {
                Diagnostic::warning("misspelt-column", span, message).hint(format!("did you mean `{near}`?"))
            }
            None => Diagnostic::note("unused-column", span, message)
                .hint("to use them, add the name to `neighborPorts` or `stateVariables`"),
        }
    }
}

impl CellList {
    pub(super) fn new(wanted: &Wanted) -> Self {
        Self { values: vec![vec![]; wanted.holders.len()], ..Self::default() }
    }

    /// Begins a cell. The other functions then speak of that one.
    pub(super) fn add(&mut self, id: &str, span: Span, wanted: &Wanted) -> Result<(), Box<Diagnostic>> {
        let error = if id.is_empty() {
            Diagnostic::error("missing-value", span, "this cell has no id")
        } else if self.ids.len() == wanted.most_cells {
            Diagnostic::error("limit", span, format!("the cells pass the limit of {}", wanted.most_cells))
        } else if let (first, false) = self.ids.insert_full(id.into()) {
            Diagnostic::error("repeated-name", span, format!("there is already a cell `{}`", shorten(id)))
                .related(self.places[first], "it is first named here")
        } else {
            self.places.push(span);
            return Ok(());
        };
        Err(error.into())
    }

    pub(super) fn give(&mut self, holders: &[usize], value: &Value) {
        for holder in holders {
            self.values[*holder].resize(self.ids.len() - 1, None);
            self.values[*holder].push(Some(value.clone()));
        }
    }

    pub(super) fn put_in_zone(&mut self, section: &str, span: impl FnOnce() -> Span) {
        if !section.is_empty() {
            let (_, cells) = self.zones.entry(section.into()).or_insert_with(|| (span(), vec![]));
            cells.push(self.ids.len() - 1);
        }
    }

    /// `point` is `None` for a cell that lacks one.
    pub(super) fn place_at(&mut self, point: Option<[f64; 2]>, findings: &mut Findings) {
        match point.filter(|point| point.iter().all(|at| at.is_finite())) {
            Some(point) => self.points.push(point),
            None => findings.warn(
                "missing-position",
                self.places[self.places.len() - 1],
                "this cell has no position, so the whole graph is laid out by itself",
            ),
        }
    }

    pub(super) fn finish(mut self, file: FileId, findings: &mut Findings) -> Option<Self> {
        if self.ids.is_empty() && !findings.has_errors() {
            findings.add(Diagnostic::error("empty-file", Span::new(file, 0..0), "this file holds no cells"));
        }
        if self.points.len() < self.ids.len() {
            self.points.clear();
        }
        (!findings.has_errors()).then_some(self)
    }
}

pub fn read_table(file: FileId, text: &str, wanted: &Wanted, findings: &mut Findings) -> Option<CellList> {
    let table = Table::open(file, text, &["id"]).map_err(|error| findings.add(*error)).ok()?;
    let (id, zone, position) =
        (table.column("id")?, table.column("zone"), table.column("x").zip(table.column("y")));
    let mut used = Vec::new();
    for (column, heading) in table.headings.iter().enumerate() {
        let holders = wanted.holders_of(heading);
        let has_a_role =
            column == id || zone == Some(column) || position.is_some_and(|(x, y)| [x, y].contains(&column));
        if !holders.is_empty() {
            used.push((column, holders));
        } else if !has_a_role && !heading.is_empty() {
            findings.add(wanted.unused(heading, table.heading_span(column)));
        }
    }
    let mut list = CellList::new(wanted);
    table.for_each_row(findings, |row, findings| {
        if let Err(error) = list.add(row.text(id), row.span_of(id), wanted) {
            return findings.add(*error);
        }
        if ["total", "totals", "grand total"].iter().any(|word| row.text(id).eq_ignore_ascii_case(word)) {
            findings.warn(
                "total-row",
                row.span_of(id),
                "this row is read as a cell: delete it if it adds up the others",
            );
        }
        for (column, holders) in &used {
            if let Some(value) = row.value(*column, wanted.names, findings) {
                list.give(holders, &value);
            }
        }
        if let Some((x, y)) = position {
            let [x, y] = [x, y].map(|column| row.value(column, wanted.names, findings));
            list.place_at(x.zip(y).map(|(x, y)| [x.number(), y.number()]), findings);
        }
        if let Some(zone) = zone {
            list.put_in_zone(row.text(zone), || row.span_of(zone));
        }
    });
    list.finish(file, findings)
}
