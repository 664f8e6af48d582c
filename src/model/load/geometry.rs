//! A space's size, tiling, border and neighbours.

use std::collections::BTreeSet;

use super::Loader;
use super::clauses::sound;
use super::rasters::Layer;
use crate::model::{Lattice, MAX_NEIGHBOURS, MAX_VALUES, Reach, Tiling};
use crate::source::{Diagnostic, Span, shorten};
use crate::syntax::{Section, Word};
use crate::value::{Coordinates, MAX_DIMENSIONS};

/// Keeps sums of coordinates and offsets from overflowing.
const LONGEST_OFFSET: u32 = 1 << 28;

impl Loader<'_> {
    /// `per_cell` is the number of ports and variables. A raster gives the size if no clause does.
    pub(super) fn lattice(
        &mut self,
        section: &Section,
        per_cell: usize,
        raster: Option<&Layer>,
    ) -> Option<Lattice> {
        let tiling = self
            .choice(section, "lattice", &Tiling::ALL.map(|tiling| (tiling.name(), tiling)))
            .unwrap_or_default();
        let wrapped = self.is_chosen(section, "border", &["wrapped", "nowrapped", "nonwrapped", "unwrapped"]);
        let (size, span) = match raster
            .filter(|_| ["dim", "width", "height"].iter().all(|key| section.first(key).is_none()))
        {
            Some(layer) => (layer.raster.size.clone(), layer.span),
            None => self.size(section)?,
        };
        let values = size.iter().fold(per_cell, |product, side| product.saturating_mul(*side));
        if size.len() > MAX_DIMENSIONS {
            return self.refuse(
                "limit",
                span,
                format!("{} dimensions pass the limit of {MAX_DIMENSIONS}", size.len()),
            );
        }
        if values > MAX_VALUES - self.values {
            return self.refuse(
                "limit",
                span,
                format!("cells times ports and variables pass the limit of 2^28 ({MAX_VALUES})"),
            );
        }
        self.values += values;
        match (tiling, &size[..]) {
            (Tiling::Hexagonal | Tiling::Triangular, [_]) => {
                return self.refuse(
                    "dimensions",
                    span,
                    format!("a {} lattice needs two dimensions or more", tiling.name()),
                );
            }
            (Tiling::Hexagonal, [rows, ..]) if wrapped && rows % 2 == 1 => {
                self.error("cannot-wrap", span, "a hexagonal lattice wraps only with an even number of rows");
            }
            (Tiling::Triangular, [rows, columns, ..]) if wrapped && (rows | columns) % 2 == 1 => {
                self.error(
                    "cannot-wrap",
                    span,
                    "a triangular lattice wraps only with even numbers of rows and columns",
                );
            }
            _ => {}
        }
        Some(Lattice::new(size, tiling, wrapped))
    }

    fn size(&mut self, section: &Section) -> Option<(Vec<usize>, Span)> {
        let (sides, span) = if section.first("dim").is_some() {
            let word = section.single("dim", &mut self.diagnostics)?;
            if let Some(clause) = section.first("width").or(section.first("height")) {
                self.warn(
                    "extra-value",
                    clause.span,
                    "`dim` gives the size, so `width` and `height` are ignored",
                );
            }
            let Some(sides) = word.items() else {
                return self.refuse(
                    "bad-value",
                    word.span(),
                    "write the size in brackets, as in `dim : (20,30)`",
                );
            };
            (sides, word.span())
        } else {
            let mut side = |key| {
                if section.first(key).is_none() {
                    let error = Diagnostic::error(
                        "missing-key",
                        section.span(),
                        format!("[{}] has no {key}", section.name),
                    );
                    return self
                        .report(error.hint("write `dim : (rows,columns)`, or both `width` and `height`"));
                }
                self.single_value(section, key)
            };
            let width = side("width")?;
            (vec![side("height")?, width], width.span())
        };
        let size = sides.into_iter().map(|side| match self.number(side)? {
            number if number >= 1.0 && number.fract() == 0.0 => Some(number as usize),
            number => {
                let message = format!(
                    "a side of a space is a whole number from 1 up, not {}",
                    self.quote(side, number)
                );
                self.refuse_value(side, message)
            }
        });
        Some((size.collect::<Option<_>>()?, span))
    }

    pub(super) fn neighbours(&mut self, section: &Section, lattice: &Lattice) -> Vec<Coordinates> {
        if section.first("neighbors").is_none() {
            let message =
                format!("[{}] has no `neighbors`, so no cell is ever woken by another", section.name);
            self.warn("missing-key", section.span(), message);
        }
        let (mut neighbours, mut seen) = (Vec::new(), BTreeSet::new());
        for (lead, bracket) in sound(section, "neighbors").flat_map(|clause| clause.value().brackets()) {
            let offsets = self.offsets(lead, bracket, section, lattice).unwrap_or_default();
            neighbours.extend(offsets.into_iter().filter(|offset| seen.insert(offset.clone())));
            if neighbours.len() > MAX_NEIGHBOURS {
                self.too_many_neighbours(bracket);
                neighbours.truncate(MAX_NEIGHBOURS);
                break;
            }
        }
        neighbours
    }

    /// `name(-1,0)`, `moore(1)` or `vonNeumann(2)`.
    fn offsets(
        &mut self,
        lead: Word,
        bracket: Word,
        section: &Section,
        lattice: &Lattice,
    ) -> Option<Vec<Coordinates>> {
        let name = lead.text.trim_matches(|c: char| c == ',' || c.is_whitespace());
        if bracket.text.is_empty() || name.contains(char::is_whitespace) {
            let message =
                format!("`{}` is not an offset such as (0,1), `moore(1)` or `vonNeumann(1)`", shorten(name));
            return if name.is_empty() { None } else { self.refuse("bad-value", lead.span(), message) };
        }
        let reach = [("moore", Reach::Moore), ("vonNeumann", Reach::VonNeumann)]
            .into_iter()
            .find(|(word, _)| name.eq_ignore_ascii_case(word));
        // A space may itself be called `moore`.
        if let Some((_, reach)) = reach.filter(|_| bracket.items().is_none_or(|items| items.len() == 1)) {
            let Ok(radius) = usize::try_from(self.whole_numbers(bracket)?[0]) else {
                return self.refuse("bad-value", bracket.span(), "a radius cannot be negative");
            };
            return lattice.ball(reach, radius).or_else(|| self.too_many_neighbours(bracket));
        }
        if !bracket.text.contains(',')
            && lattice.dimensions() > 1
            && !name.is_empty()
            && !name.eq_ignore_ascii_case(&section.name)
        {
            let error = Diagnostic::error(
                "unknown-name",
                lead.span(),
                format!("there is no neighbourhood `{}`", shorten(name)),
            );
            return self.report(error.suggest(lead.span(), name, ["moore", "vonNeumann"]));
        }
        let offset = self.coordinates(bracket, lattice.dimensions())?;
        // A range, a sign or a comment, rather than the name that CD++ wants here.
        let is_mark = name.starts_with(|c: char| !c.is_alphanumeric() && !"_;{".contains(c));
        if is_mark || (reach.is_some() && !name.eq_ignore_ascii_case(&section.name)) {
            let message = format!("`{name}` is ignored here, so this is the one neighbour {offset}");
            let warning = Diagnostic::warning("bad-value", lead.through(bracket).span(), message);
            self.add(warning.hint("list each offset, or write `moore(1)` or `vonNeumann(1)`"));
        }
        if offset.iter().any(|step| step.unsigned_abs() > LONGEST_OFFSET) {
            return self.refuse(
                "limit",
                bracket.span(),
                format!("an offset passes the limit of {LONGEST_OFFSET} cells"),
            );
        }
        Some(vec![offset])
    }

    fn too_many_neighbours(&mut self, at: Word) -> Option<Vec<Coordinates>> {
        self.refuse(
            "limit",
            at.span(),
            format!("the neighbourhood passes the limit of {MAX_NEIGHBOURS} neighbours"),
        )
    }
}
