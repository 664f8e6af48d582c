//! Initial values from `.val`, `.var` and `.map` files.

use std::path::PathBuf;
use std::sync::Arc;

use super::Loader;
use super::clauses::sound;
use super::numbers::dimension_mismatch;
use crate::formats::MAX_DATA_BYTES;
use crate::formats::findings::{Findings, empty_file};
use crate::formats::graph::unknown_id;
use crate::formats::lines::{Line, is_padding, lines};
use crate::formats::map::Map;
use crate::formats::values::{Assignment, BadValue, Names, named_value, read_value};
use crate::model::Lattice;
use crate::source::{Diagnostic, Edit, FileId, Span, count_of};
use crate::syntax::{Section, Word};
use crate::value::{Column, Value};

/// What the lines of a file give values to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    /// As in CD++, a value that is not one is an error.
    Cells,
    /// CD++ runs whatever these lines hold, so here such a value is `?`, with a warning.
    Variables,
}

impl Loader<'_> {
    pub(super) fn cells_from_file(&mut self, section: &Section, lattice: &Lattice, column: &mut Column) {
        self.assignments(section, "initialCellsValue", Target::Cells, lattice, std::slice::from_mut(column));
    }

    pub(super) fn ports_from_file(&mut self, section: &Section, lattice: &Lattice, columns: &mut [Column]) {
        self.assignments(section, "initialPortsValue", Target::Cells, lattice, columns);
    }

    pub(super) fn variables_from_file(
        &mut self,
        section: &Section,
        lattice: &Lattice,
        columns: &mut [Column],
    ) {
        self.assignments(section, "initialVariablesValue", Target::Variables, lattice, columns);
    }

    fn assignments(
        &mut self,
        section: &Section,
        key: &str,
        target: Target,
        lattice: &Lattice,
        columns: &mut [Column],
    ) {
        let Some((file, text)) = self.data_file(section, key) else { return };
        let names = &|name: &str| self.constants.value(name);
        let reader = Assignments { target, lattice, names, columns, findings: Findings::default() };
        self.diagnostics.extend(reader.read(file, &text).into_diagnostics());
    }

    pub(super) fn map_from_file(&mut self, section: &Section, lattice: &Lattice, column: &mut Column) {
        let Some((file, text)) = self.data_file(section, "initialMapValue") else { return };
        let names = &|name: &str| self.constants.value(name);
        let map = Map::new(file, &text, lattice.cells(), lattice.size[lattice.dimensions() - 1], names);
        let (mut findings, mut unread_by_cdpp) = (Findings::default(), None);
        map.read(&mut findings, |entry, value| {
            // CD++ reads no grid, with or without a line end.
            if !entry.has_line_end && !map.is_grid() && column.get(entry.cell) != value {
                unread_by_cdpp = Some(entry.field.span);
            }
            column.set(entry.cell, &value);
        });
        if let Some(span) = unread_by_cdpp {
            findings.add(no_line_end(span, &text));
        }
        self.diagnostics.extend(findings.into_diagnostics());
    }

    pub(super) fn data_file(&mut self, section: &Section, key: &str) -> Option<(FileId, Arc<str>)> {
        let whole = sound(section, key).next()?.value();
        // A name may hold spaces, unless only its first word is a file.
        let is_one_name = whole.text.contains(' ')
            && !whole.text.contains('\n')
            && (self.finder.exists(whole.text) || !self.finder.exists(whole.words().next()?.text));
        let name = if is_one_name { whole } else { section.single(key, &mut self.diagnostics)? };
        let path = self.finder.find(name.text, name.span(), &mut self.diagnostics)?;
        self.read_text(name, path)
    }

    /// `name` is how the model writes `path`.
    pub(super) fn read_text(&mut self, name: Word, path: PathBuf) -> Option<(FileId, Arc<str>)> {
        let read = match self.sources.find(&path) {
            Some(file) => Ok(self.sources.file(file).text.clone()),
            None => self.finder.files.read(&path, MAX_DATA_BYTES),
        };
        match read {
            Ok(text) => Some((self.sources.add(path, text.clone()), text)),
            Err(cause) => {
                let message = format!("cannot read `{}`: {cause}", name.text);
                let mut error = Diagnostic::error("unreadable-file", name.span(), message);
                let extension = path.extension().unwrap_or_default();
                if ["xlsx", "xls", "ods"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
                    error = error.hint("save the sheet as CSV, and name that file; a grid of values goes in `initialMapValue`");
                }
                self.report(error)
            }
        }
    }
}

/// Reads lines `(r,c) = v …`, with one value for each of `columns`.
struct Assignments<'a> {
    target: Target,
    lattice: &'a Lattice,
    names: Names<'a>,
    columns: &'a mut [Column],
    findings: Findings,
}

impl Lattice {
    /// A line of a `.val` file for this space: `(2,3) = 1`, or on a graph `Ottawa = 1`.
    pub fn assignment<'a>(&self, line: &Line<'a>, findings: &mut Findings) -> Option<Assignment<'a>> {
        let Some(graph) = &self.graph else { return Assignment::parse(line, findings) };
        Assignment::parse_with(line, findings, |place, findings| {
            let id = place.trim_matches(is_padding);
            let cell = graph.find(id.text);
            findings.extend(cell.is_none().then(|| unknown_id(&graph.ids, id.text, id.span)));
            cell.map(|cell| self.coordinates(cell))
        })
    }
}

impl Assignments<'_> {
    fn read(mut self, file: FileId, text: &str) -> Findings {
        let Some(first) = lines(file, text).next() else {
            self.findings.add(empty_file(file, text, "values"));
            return self.findings;
        };
        let (mut any_fits, mut first_misfit) = (false, None);
        for line in lines(file, text) {
            if self.findings.is_full() {
                break;
            }
            let Some(assignment) = self.lattice.assignment(&line, &mut self.findings) else { continue };
            if assignment.cell.len() == self.lattice.dimensions() {
                any_fits = true;
                self.assign(&assignment, &line, text);
            } else {
                let cause = dimension_mismatch(&assignment.cell, self.lattice.dimensions());
                self.findings.warn("dimensions", line.span(), format!("{cause}, so this line is skipped"));
                first_misfit.get_or_insert(Diagnostic::error("bad-value", line.span(), cause));
            }
        }
        if any_fits || self.findings.has_errors() {
            return self.findings;
        }
        // One odd line is a slip, but a file of nothing else is the wrong file.
        if let Some(error) = first_misfit {
            self.findings = Findings::default();
            self.findings.add(error.hint("no line of this file names a cell of the space"));
        } else {
            let warning = Diagnostic::warning("empty-file", first.span(), "no line of this file sets a cell");
            self.findings.add(warning.hint(
                "its lines should be like `(2,3) = 1`; for a list or a grid of values, use `initialMapValue`",
            ));
        }
        self.findings
    }

    fn assign(&mut self, assignment: &Assignment, line: &Line, text: &str) {
        let cell = self.lattice.index(&assignment.cell);
        let mut count = 0;
        for field in assignment.fields() {
            count += 1;
            let Some(column) = self.columns.get_mut(count - 1) else { continue };
            let value = match named_value(field, self.names)
                .map_or_else(|| read_value(field, &mut self.findings), Ok)
            {
                Ok(value) => value,
                Err(BadValue::Other(cause)) if self.target == Target::Variables => {
                    self.findings.warn(
                        "bad-value",
                        field.span,
                        format!("{cause}, so this variable starts as ?"),
                    );
                    Value::Undefined
                }
                Err(bad) => return self.findings.refuse(field, bad.into_cause()),
            };
            let Some(cell) = cell else { continue };
            if !line.has_line_end && column.get(cell) != value && !self.findings.has("no-line-end") {
                self.findings.add(no_line_end(line.span(), text));
            }
            column.set(cell, &value);
        }
        if let Some(warning) = line.percentage() {
            self.findings.add(warning);
        }
        if count != self.columns.len() {
            let message = format!(
                "this line has {}, but a cell takes {}",
                count_of(count, "value"),
                self.columns.len()
            );
            let hint = "values are read in order, with spaces between them, and any extra ones are ignored";
            self.findings.add(Diagnostic::warning("value-count", line.span(), message).hint(hint));
        }
        if cell.is_none() {
            let message = format!("{} lies outside the space, and is skipped", assignment.cell);
            self.findings.warn("outside-space", line.span(), message);
        }
    }
}

/// The note for the last line of `text`, at `span`, where reading it has changed a value.
fn no_line_end(span: Span, text: &str) -> Diagnostic {
    let edit = Edit { span: span.with_range(text.len()..text.len()), text: "\n".into() };
    Diagnostic::note(
        "no-line-end",
        span,
        "this last line is read here, but CD++ 4 drops it, since it has no line end",
    )
    .hint("end the line, and CD++ reads it too; or delete it, to get the results that CD++ gave")
    .fix("End the line", vec![edit])
}
