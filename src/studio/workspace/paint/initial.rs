//! New initial values as edits to the text, in forms that CD++ reads.
//!
//! A value is changed where it is written: in the `.map`, the `.val`, or a row clause, looked at in that order
//! because that is the order in which they override each other. A cell that none of them names, or whose place
//! cannot take its value, goes into a new `initialRowValue` if the space is small, and otherwise into the `.val`.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::clauses;
use crate::engine::Simulation;
use crate::formats::findings::Findings;
use crate::formats::lines::lines;
use crate::formats::map::Map;
use crate::formats::values::Assignment;
use crate::model::{Channel, Loaded, Space};
use crate::source::{Edit, FileId, Files, Sources, Span, find_named, locate};
use crate::syntax::{Section, Word};
use crate::value::{Column, Value};

/// Longer or more rows than this would bury the model under its digits.
const MOST_DIGITS: usize = 80;
const MOST_ROWS: usize = 12;

#[derive(Default)]
pub struct Rewrite {
    pub edits: Vec<Edit>,
    pub new_files: Vec<(PathBuf, String)>,
}

/// What a cell holds that no row or file gives a value; `None` if a formula gives each its own.
pub fn blank(section: &Section, space: &Space, variable: Option<usize>) -> Option<Value> {
    let (key, word, otherwise) =
        variable.map_or(("initialValue", 0, 0.0), |variable| ("stateValues", variable, f64::NAN));
    match section.all(key).flat_map(|clause| clause.value().values()).nth(word) {
        Some(word) => {
            word.unlisted().text.parse().ok().or_else(|| space.constants.value(word.unlisted().text))
        }
        None => Some(otherwise.into()),
    }
}

/// Gives `cells` of a space new initial values. A port starts as the cell's own value, unless ports have a file.
pub fn rewrite(
    loaded: &Loaded,
    files: &dyn Files,
    space: &Space,
    channel: Channel,
    cells: &[(usize, Value)],
) -> Rewrite {
    let Some(section) = loaded.tree.section(&space.name) else { return Rewrite::default() };
    let mut writer = Writer {
        loaded,
        sources: &loaded.sources,
        files,
        section,
        space,
        cells: BTreeMap::new(),
        done: Rewrite::default(),
    };
    let channel = if matches!(channel, Channel::Port(_)) && space.given_ports.is_empty() {
        Channel::Port(0)
    } else {
        channel
    };
    writer.take(channel, cells.iter().cloned().collect());
    match channel {
        Channel::Port(0) => writer.values(),
        Channel::Port(_) => {
            writer.one_of(&PORTS, (1..space.ports.len()).map(Channel::Port).collect(), channel)
        }
        Channel::Variable(_) => {
            writer.one_of(&VARIABLES, (0..space.variables.len()).map(Channel::Variable).collect(), channel)
        }
    }
    writer.done
}

/// Makes all that `run` shows the start of its model, which is that of `loaded`.
pub fn rewrite_all(loaded: &Loaded, files: &dyn Files, run: &Simulation) -> Rewrite {
    let mut done = Rewrite::default();
    for (index, space) in run.model().spaces.iter().enumerate() {
        let Some(section) = loaded.tree.section(&space.name) else { continue };
        let mut writer =
            Writer { loaded, sources: &loaded.sources, files, section, space, cells: BTreeMap::new(), done };
        let own = run.published(index, 0);
        writer.take(Channel::Port(0), own.iter().enumerate().collect());
        writer.values();
        let ports: Vec<&Column> = (1..space.ports.len()).map(|port| run.published(index, port)).collect();
        writer.whole_file(&PORTS, &ports, |_, cell| Some(own.get(cell)));
        let variables: Vec<&Column> =
            (0..space.variables.len()).map(|variable| run.variable(index, variable)).collect();
        let blanks: Vec<_> =
            (0..variables.len()).map(|variable| blank(section, space, Some(variable))).collect();
        writer.whole_file(&VARIABLES, &variables, |variable, _| blanks[variable].clone());
        done = writer.done;
    }
    done
}

/// A kind of file whose lines give a cell several values.
struct ListFile {
    key: &'static str,
    extension: &'static str,
}

const PORTS: ListFile = ListFile { key: "initialPortsValue", extension: "ports" };
const VARIABLES: ListFile = ListFile { key: "initialVariablesValue", extension: "var" };

struct Writer<'a> {
    loaded: &'a Loaded,
    sources: &'a Sources,
    files: &'a dyn Files,
    section: &'a Section,
    space: &'a Space,
    /// Those that have yet to be written.
    cells: BTreeMap<usize, Value>,
    done: Rewrite,
}

/// Changes to one data file, which need not exist yet.
struct DataFile {
    key: &'static str,
    file: Option<FileId>,
    splices: Vec<(Range<usize>, String)>,
}

fn digit(value: &Value) -> Option<String> {
    Some(value.to_string()).filter(|text| text.len() == 1)
}

impl<'a> Writer<'a> {
    /// Takes on those of `cells` that do not start so already, under every seed.
    fn take(&mut self, channel: Channel, mut cells: BTreeMap<usize, Value>) {
        let now = self.space.initial_of(channel);
        let drawn =
            self.space.initial_formula(super::commit::variable(channel)).filter(|formula| formula.draws());
        cells.retain(|cell, value| {
            now.get(*cell) != *value || drawn.is_some_and(|formula| !formula.is_given(*cell))
        });
        self.cells = cells;
    }

    /// Whether a raster, or the file of a graph's cells, may give a cell values. Painting leaves those files alone.
    fn has_a_table(&self) -> bool {
        self.space.graph().is_some() || self.section.first("initialRaster").is_some()
    }

    fn values(&mut self) {
        let mut map = self.open("initialMapValue");
        if let Some(file) = map.file {
            let names = &|name: &str| self.space.constants.value(name);
            let entries = Map::new(
                file,
                &self.sources.file(file).text,
                self.space.lattice.cells(),
                self.width(),
                names,
            );
            entries.entries(&mut Findings::default(), |entry, _| {
                // A blank cell takes its value from the other clauses.
                if !entry.field.text.is_empty()
                    && let Some(value) = self.cells.remove(&entry.cell)
                {
                    map.splices.push((entry.field.span.range(), value.to_string()));
                }
            });
        }
        self.close(map, "map");

        let mut val = self.open("initialCellsValue");
        let has_rows = ["initialRow", "initialRowValue"].iter().any(|key| self.section.first(key).is_some());
        let blank = blank(self.section, self.space, None).filter(|_| !has_rows && !self.has_a_table());
        self.assignments(&mut val, |_, value| {
            if Some(value) != blank.as_ref() { Some(value.to_string()) } else { None }
        });
        if self.space.graph().is_none() {
            self.rows();
        }
        if val.file.is_none() && self.space.initial_formula(None).is_none() && !self.has_a_table() {
            self.new_rows();
        }
        self.append(&mut val, |_, value| value.to_string());
        self.close(val, "val");
    }

    /// Changes one of the `channels` that the lines of a file give.
    fn one_of(&mut self, kind: &ListFile, channels: Vec<Channel>, changed: Channel) {
        let columns: Vec<_> = channels.iter().map(|channel| self.space.initial_of(*channel)).collect();
        let text = |cell: usize, value: &Value| {
            let held =
                |at: usize| if channels[at] == changed { value.clone() } else { columns[at].get(cell) };
            (0..columns.len()).map(|at| held(at).to_string()).collect::<Vec<_>>().join(" ")
        };
        let mut file = self.open(kind.key);
        self.assignments(&mut file, |cell, value| Some(text(cell, value)));
        self.append(&mut file, text);
        self.close(file, kind.extension);
    }

    /// Writes the file anew. A cell needs no line if, by column and cell, it has the `usual` values.
    fn whole_file(
        &mut self,
        kind: &ListFile,
        columns: &[&Column],
        usual: impl Fn(usize, usize) -> Option<Value>,
    ) {
        let mut file = self.open(kind.key);
        let must_list_all = self.has_a_table() && !columns.is_empty();
        let is_usual = |cell: usize| {
            !must_list_all
                && columns.iter().enumerate().all(|(at, column)| usual(at, cell) == Some(column.get(cell)))
        };
        let line = |cell: usize| {
            let values: Vec<String> = columns.iter().map(|column| column.get(cell).to_string()).collect();
            format!("{} = {}\n", self.space.lattice.safe_name(cell), values.join(" "))
        };
        let mut text: String =
            (0..self.space.lattice.cells()).filter(|cell| !is_usual(*cell)).map(line).collect();
        if text.is_empty() && file.file.is_some() && !columns.is_empty() {
            // An empty file would get a warning.
            text = line(0);
        }
        if !text.is_empty() {
            file.splices.push((0..file.file.map_or(0, |file| self.sources.file(file).text.len()), text));
            self.close(file, kind.extension);
        }
    }

    fn folder(&self) -> &'a Path {
        self.sources.file(FileId::MODEL).path.parent().unwrap_or(Path::new(""))
    }

    /// The file that a clause names, with the name.
    fn named(&self, section: &'a Section, key: &str) -> Option<(FileId, Word<'a>)> {
        let value = section.first(key)?.value();
        let model = &self.sources.file(FileId::MODEL).path;
        let find =
            |name: Word<'a>| Some((self.sources.find(&find_named(self.files, model, name.text)?)?, name));
        value.words().next().and_then(find).or_else(|| find(value))
    }

    fn open(&self, key: &'static str) -> DataFile {
        DataFile { key, file: self.named(self.section, key).map(|(file, _)| file), splices: vec![] }
    }

    /// Rewrites the last line of each cell that has one. Where `text` is `None` the cell needs no line.
    fn assignments(&mut self, data: &mut DataFile, text: impl Fn(usize, &Value) -> Option<String>) {
        let Some(file) = data.file else { return };
        let whole = &self.sources.file(file).text;
        let mut last = BTreeMap::new();
        for line in lines(file, whole) {
            let lattice = &self.space.lattice;
            let Some(Assignment { cell, values }) = lattice.assignment(&line, &mut Findings::default())
            else {
                continue;
            };
            if cell.len() == lattice.dimensions()
                && let Some(cell) = lattice.index(&cell)
                && self.cells.contains_key(&cell)
            {
                last.insert(cell, (line.span().range(), values.span.range(), last.contains_key(&cell)));
            }
        }
        for (cell, (line, written, overrides)) in last {
            let Some(value) = self.cells.remove(&cell) else { continue };
            let is_alone = whole[line.end..].starts_with('\n')
                && whole[..line.start].chars().next_back().is_none_or(|c| c == '\n');
            data.splices.push(match text(cell, &value) {
                None if is_alone && !overrides => (line.start..line.end + 1, String::new()),
                text => (written, text.unwrap_or_else(|| value.to_string())),
            });
        }
    }

    fn append(&mut self, data: &mut DataFile, text: impl Fn(usize, &Value) -> String) {
        let old = data.file.map_or("", |file| &self.sources.file(file).text);
        let line =
            |(cell, value)| format!("{} = {}\n", self.space.lattice.safe_name(cell), text(cell, &value));
        let added: String = std::mem::take(&mut self.cells).into_iter().map(line).collect();
        if !added.is_empty() {
            let gap = if old.is_empty() || old.ends_with('\n') { "" } else { "\n" };
            data.splices.push((old.len()..old.len(), format!("{gap}{added}")));
        }
    }

    fn close(&mut self, mut data: DataFile, extension: &str) {
        data.splices.sort_by_key(|(range, _)| range.start);
        let Some(start) = data.splices.first().map(|(range, _)| range.start) else { return };
        let old = data.file.map_or("", |file| &self.sources.file(file).text);
        let mut text = String::new();
        let mut end = start;
        for (range, new) in &data.splices {
            text.extend([&old[end..range.start], new]);
            end = range.end;
        }
        // A file that other spaces or clauses read too must stay as it is for them.
        let sections = self.loaded.spaces().iter().filter_map(|space| self.loaded.tree.section(&space.name));
        let keys = ["initialMapValue", "initialCellsValue", PORTS.key, VARIABLES.key];
        let readers = sections.flat_map(|section| keys.map(|key| self.named(section, key))).flatten();
        let is_shared = readers.filter(|(file, _)| Some(*file) == data.file).count() > 1;
        if let Some(file) = data.file
            && !is_shared
        {
            return self.done.edits.push(Edit { span: Span::new(file, start..end), text });
        }
        let name = self.unused_name(extension);
        self.done.new_files.push((self.folder().join(&name), [&old[..start], &text, &old[end..]].concat()));
        let clause = format!("{} : {name}", data.key);
        self.done.edits.push(match (self.named(self.section, data.key), self.section.first(data.key)) {
            (_, Some(old)) if old.span.is_pasted() => {
                // The macro is the other spaces' too. The first clause wins, so ours goes before it.
                clauses::add_before(self.sources, self.sources.outermost(old.span), &clause)
            }
            (Some((_, old)), _) => Edit { span: self.sources.outermost(old.span()), text: name },
            _ => clauses::add(self.sources, self.section, "initial", &clause),
        });
    }

    /// After the model, since other models in its folder may have a space of the same name.
    fn unused_name(&self, extension: &str) -> String {
        let stem = self.sources.file(FileId::MODEL).path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_").to_lowercase();
        let names = (1..).map(|number| {
            if number == 1 { format!("{stem}.{extension}") } else { format!("{stem}-{number}.{extension}") }
        });
        names
            .into_iter()
            .filter(|name| self.done.new_files.iter().all(|(path, _)| !path.ends_with(name)))
            .find(|name| !self.files.exists(&locate(self.files, self.folder(), name)))
            .unwrap_or_default()
    }

    fn width(&self) -> usize {
        self.space.lattice.size[self.space.lattice.dimensions() - 1]
    }

    /// Changes digits of `initialRowValue` and numbers of `initialRow`, unless a macro that others may use holds them.
    fn rows(&mut self) {
        let section = self.section;
        let width = self.width();
        let start = |number: Word| number.text.parse::<usize>().ok()?.checked_mul(width);
        // By cell: the word that gives its value, and whether that is one digit.
        let mut places: BTreeMap<usize, (Word, bool)> = BTreeMap::new();
        let numbers: Vec<Vec<Word>> =
            section.all("initialRow").map(|clause| clause.words().collect()).collect();
        if numbers.iter().all(|words| words.len().is_multiple_of(width + 1)) {
            for row in numbers.iter().flat_map(|words| words.chunks(width + 1)) {
                places.extend(
                    start(row[0])
                        .into_iter()
                        .flat_map(|start| (start..).zip(&row[1..]))
                        .map(|(cell, word)| (cell, (*word, false))),
                );
            }
        }
        for (number, digits) in digit_rows(section) {
            let cells =
                start(number).into_iter().flat_map(|start| (start..).zip(0..digits.text.len().min(width)));
            places.extend(cells.map(|(cell, at)| (cell, (digits.slice(at..at + 1), true))));
        }
        self.cells.retain(|cell, value| {
            let place = places.get(cell).filter(|(word, _)| !word.span().is_pasted());
            let edit = place.and_then(|(word, is_digit)| {
                let text = if *is_digit {
                    digit(value)?
                } else {
                    Some(value.to_string()).filter(|_| !value.is_tuple())?
                };
                Some(Edit { span: word.span(), text })
            });
            edit.map(|edit| self.done.edits.push(edit)).is_none()
        });
    }

    /// Adds rows of digits, if they can take every cell that is left.
    fn new_rows(&mut self) {
        let lattice = &self.space.lattice;
        let width = self.width();
        let is_small = lattice.dimensions() <= 2 && lattice.size.iter().all(|side| *side <= MOST_DIGITS);
        let rows: BTreeSet<usize> = self.cells.keys().map(|cell| cell / width).collect();
        // A row that is written already, in any way, would come to be written twice.
        let is_written = self.section.first("initialRow").is_some()
            || digit_rows(self.section)
                .any(|(number, _)| number.text.parse().is_ok_and(|row| rows.contains(&row)));
        let are_few = digit_rows(self.section).count() + rows.len() <= MOST_ROWS;
        if !is_small || !are_few || is_written || rows.is_empty() {
            return;
        }
        let value =
            |cell: usize| self.cells.get(&cell).cloned().unwrap_or_else(|| self.space.initial.get(cell));
        let line = |row: &usize| {
            let digits: Option<String> =
                (row * width..(row + 1) * width).map(|cell| digit(&value(cell))).collect();
            Some((
                *row,
                format!("initialRowValue : {row:<0$} {1}", (lattice.size[0] - 1).to_string().len(), digits?),
            ))
        };
        let Some(lines) = rows.iter().map(line).collect::<Option<Vec<_>>>() else { return };
        for (row, line) in lines {
            // In order among the rows that are there, so that the digits make a picture.
            let is_later = |word: Word| word.text.parse().is_ok_and(|later: usize| later > row);
            let mut own = self.section.all("initialRowValue").filter(|clause| !clause.span.is_pasted());
            self.done.edits.push(match own.find(|clause| clause.words().next().is_some_and(is_later)) {
                Some(later) => clauses::add_before(self.sources, later.span, &line),
                None => clauses::add(self.sources, self.section, "initial", &line),
            });
        }
        self.cells.clear();
    }
}

/// The number and the digits of each `initialRowValue` row.
pub fn digit_rows(section: &Section) -> impl Iterator<Item = (Word<'_>, Word<'_>)> {
    section.all("initialRowValue").flat_map(|clause| {
        let mut words = clause.words();
        std::iter::from_fn(move || words.next().zip(words.next()))
    })
}
