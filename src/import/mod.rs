//! Models from other programs' files. This file serves cellular automata, and [`from_data`] all else.
//!
//! With one transport delay everywhere, all the changes of a generation are published in one round. A cell that is
//! not evaluated has the neighbourhood it had before, so it would have computed the value that it holds.

mod cadmium;
mod data;
mod file;
mod names;
mod rule;
#[cfg(test)]
mod tests;
mod text;

use std::str::FromStr;

#[cfg(feature = "studio")]
pub use file::EXTENSIONS;
pub use file::{from_data, is_data};
#[cfg(feature = "studio")]
pub use names::fit_for_a_clause;
use rule::{Grid, Rule};

use crate::formats::rle::{self, Pattern};
use crate::model::MAX_VALUES;
use crate::random::Key;

/// The side of a space that nothing gives a size to.
const SIDE: usize = 64;
const LINE_LENGTH: usize = 121;
/// Room on each side of a pattern from a grid with no end.
const MARGIN: usize = 24;
/// Of a random start, unless another is asked for.
pub const DENSITY: f64 = 0.3;

/// `ROWSxCOLUMNS`, or one number for the side of a square or the length of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    rows: Option<usize>,
    columns: usize,
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok().filter(|n| *n > 0).ok_or("expected 64, or 40x60");
        Ok(match text.split_once(['x', 'X', '×', ',']) {
            Some((rows, columns)) => Self { rows: Some(number(rows)?), columns: number(columns)? },
            None => Self { rows: None, columns: number(text)? },
        })
    }
}

pub struct Imported {
    /// The `.ma` file.
    pub text: String,
    /// "B3/S23 on a torus of 30 rows and 40 columns"
    pub summary: String,
    /// Where the model is not quite what the source described.
    pub notes: Vec<String>,
    /// The data files that go beside it, each with its name.
    pub files: Vec<(String, Vec<u8>)>,
}

/// A rule on a finite grid.
struct Automaton {
    rule: Rule,
    grid: Grid,
}

impl Automaton {
    /// `size` comes before the rule's own grid, and `fallback` stands in where that has no end.
    fn new(rule: Rule, own: Grid, size: Option<Size>, fallback: [usize; 2]) -> Result<Self, String> {
        let is_wolfram = matches!(rule, Rule::Wolfram(_));
        let given_rows = size.and_then(|size| size.rows);
        let finite = |own, fallback| if own == 0 { fallback } else { own };
        let [rows, columns] = match size {
            Some(size) => [size.rows.unwrap_or(size.columns), size.columns],
            None => [finite(own.rows, fallback[0]), finite(own.columns, fallback[1])],
        };
        if is_wolfram && given_rows.is_some_and(|rows| rows > 1) {
            return Err(format!("{rule} runs on one row; give the size as {columns}"));
        }
        let rows = if is_wolfram { 1 } else { rows };
        if rows.saturating_mul(columns) > MAX_VALUES {
            return Err(format!(
                "{rows} rows of {columns} cells are more than the limit of {MAX_VALUES} cells"
            ));
        }
        Ok(Self { rule, grid: Grid { rows, columns, ..own } })
    }
}

/// A model of a rule alone. It starts at random with this `density`; with none, a line starts from one cell.
pub fn from_rule(
    rule: &str,
    size: Option<Size>,
    density: Option<f64>,
    seed: u64,
) -> Result<Imported, String> {
    let (rule, grid) = rule::parse(rule)?;
    let is_wolfram = matches!(rule, Rule::Wolfram(_));
    let automaton = Automaton::new(rule, grid, size, [SIDE, if is_wolfram { LINE_LENGTH } else { SIDE }])?;
    let Grid { rows, columns, .. } = automaton.grid;
    let (start, corner) = match density.or((!is_wolfram).then_some(DENSITY)) {
        None => (Pattern { rows: 1, columns: 1, cells: vec![1], ..Pattern::default() }, [0, columns / 2]),
        Some(0.0) => (Pattern::default(), [0, 0]),
        Some(_) if rows * columns > rle::MAX_CELLS => return Err(text::too_large()),
        Some(density) => {
            let cells =
                (0..rows * columns).map(|cell| u8::from(Key::seed(seed).with(cell as u64).unit() < density));
            let comments = vec![format!("It starts at random, with density {density} and seed {seed}.")];
            (Pattern { rows, columns, cells: cells.collect(), comments, ..Pattern::default() }, [0, 0])
        }
    };
    text::write(&automaton, &start, corner, vec![])
}

/// A model that starts from a pattern, under the pattern's rule or else Life's.
pub fn from_pattern(mut pattern: Pattern, size: Option<Size>) -> Result<Imported, String> {
    let (rule, own) = rule::parse(pattern.rule.as_deref().unwrap_or("B3/S23"))?;
    let mut notes = std::mem::take(&mut pattern.doubts);
    let states = match &rule {
        Rule::Counting(counting) if counting.birth.contains(&0) => {
            return Err(format!(
                "Golly stores patterns for {rule} with dead and alive swapped in some generations, so this one \
                 cannot be read safely; import the rule alone, and paste the pattern in the studio"
            ));
        }
        Rule::Counting(counting) => counting.states,
        Rule::Wolfram(_) => {
            if pattern.rows > 1 {
                notes.push("Golly draws each generation as a row; the model starts from the last".into());
                pattern = Pattern { rows: 1, cells: pattern.row(pattern.rows - 1).into(), ..pattern };
            }
            pattern.position = None;
            2
        }
    };
    if let Some(state) = pattern.cells.iter().max().filter(|state| usize::from(**state) >= states) {
        return Err(format!("the pattern has state {state}, but {rule} has only 0 to {}", states - 1));
    }
    let extent = [pattern.rows, pattern.columns];
    let automaton = Automaton::new(rule, own, size, extent.map(|side| (side + 2 * MARGIN).max(SIDE)))?;
    let Grid { rows, columns, .. } = automaton.grid;
    if size.is_none() && (own.rows == 0 || own.columns == 0) {
        notes.push(
            "Golly's grid has no end, and this one has: what reaches an edge will go differently".into(),
        );
    }
    let position = pattern.position.filter(|_| size.is_none());
    let corner = |axis: usize, side: usize| {
        // A position means something only along an axis that has a size of its own.
        let position = position.filter(|_| [own.rows, own.columns][axis] > 0);
        let from_middle = position.map_or(-(extent[axis] as i64 / 2), |position| position[axis]);
        usize::try_from(side as i64 / 2 + from_middle).ok().filter(|corner| corner + extent[axis] <= side)
    };
    let (Some(top), Some(left)) = (corner(0, rows), corner(1, columns)) else {
        let place = if position.is_some() { " at its position" } else { "" };
        return Err(format!(
            "a pattern of {} rows and {} columns does not fit{place} in {rows} rows and {columns} columns",
            pattern.rows, pattern.columns
        ));
    };
    text::write(&automaton, &pattern, [top, left], notes)
}
