//! What the form describes, and its text: a whole new model, or edits to a space that exists.

use crate::model::{Lattice, Loaded, MAX_VALUES, Reach, Space, State, Tiling};
use crate::rules::DelayKind;
use crate::source::{Edit, Sources};
use crate::studio::workspace::paint::{clauses, initial};
use crate::syntax::Section;
use crate::value::{Coordinates, Value};

#[derive(Clone, PartialEq)]
pub struct Design {
    pub name: String,
    pub lattice: Lattice,
    pub delay_kind: DelayKind,
    /// In ms.
    pub default_delay: u64,
    /// As in a `states` clause.
    pub states: String,
    /// Whether to write that clause, which CD++ lacks.
    pub declares_states: bool,
    pub neighbours: Vec<Coordinates>,
}

impl Default for Design {
    fn default() -> Self {
        let lattice = Lattice::new(vec![20, 20], Tiling::Square, true);
        Self {
            name: "cells".into(),
            neighbours: lattice.ball(Reach::Moore, 1).unwrap_or_default(),
            lattice,
            delay_kind: DelayKind::Transport,
            default_delay: 100,
            states: "0=dead 1=alive".into(),
            declares_states: false,
        }
    }
}

impl Design {
    /// `states` are the space's own, or those noted for it.
    pub fn of(space: &Space, states: &[State]) -> Self {
        let state = |State { value, name }: &State| {
            name.as_ref().map_or(value.to_string(), |name| format!("{value}={name}"))
        };
        Self {
            name: space.name.clone(),
            lattice: space.lattice.clone(),
            delay_kind: space.delay_kind,
            default_delay: space.default_delay.millis(),
            states: states.iter().map(state).collect::<Vec<_>>().join(" "),
            declares_states: !space.states.is_empty(),
            neighbours: space.neighbours.clone(),
        }
    }

    /// Each state's value and name.
    pub fn parsed_states(&self) -> Result<Vec<(Value, String)>, String> {
        let text = self.states.split('=').map(str::trim).collect::<Vec<_>>().join("=");
        let state = |item: &str| {
            let (value, name) =
                item.trim_end_matches(',').split_once('=').unwrap_or((item.trim_end_matches(','), ""));
            if name.contains(|c| "%:#[]()=".contains(c)) {
                return Err(format!("`{name}` cannot be the name of a state"));
            }
            Ok((value.parse()?, name.to_string()))
        };
        crate::formats::fields(&text).map(state).collect()
    }

    /// What is wrong, in words for the form.
    pub fn fault(&self, is_new: bool) -> Option<String> {
        let Lattice { size, tiling, wrapped, .. } = &self.lattice;
        let is_name = self.name.starts_with(|c: char| c.is_ascii_alphabetic())
            && self.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !["top", "moore", "vonneumann"].contains(&&*self.name.to_lowercase());
        let fault = match (tiling, &size[..]) {
            _ if is_new && !is_name => {
                "A name is a letter, then letters, digits or _. The language keeps top, moore and vonNeumann."
            }
            _ if size.iter().fold(1, |cells: usize, side| cells.saturating_mul(*side)) > MAX_VALUES => {
                "A space may have 2^28 cells at most."
            }
            (Tiling::Hexagonal, [rows, ..]) if *wrapped && rows % 2 == 1 => {
                "Hexagons wrap only with an even number of rows."
            }
            (Tiling::Triangular, [rows, columns, ..]) if *wrapped && (rows | columns) % 2 == 1 => {
                "Triangles wrap only with even numbers of rows and columns."
            }
            _ if is_new && self.neighbours.is_empty() => "Click at least one neighbour.",
            _ => return self.parsed_states().err().map(|cause| format!("States: {cause}.")),
        };
        Some(fault.into())
    }

    /// The choices that CD++ cannot read.
    pub fn new_features(&self) -> Vec<&'static str> {
        let features = [
            (self.lattice.dimensions() == 1, "one dimension"),
            (self.lattice.tiling != Tiling::Square, "this lattice"),
            (self.states_clause().is_some(), "the states clause"),
        ];
        features.into_iter().filter(|(is_used, _)| *is_used).map(|(_, name)| name).collect()
    }

    fn dim(&self) -> String {
        self.lattice.size.iter().map(|side| *side as i32).collect::<Coordinates>().to_string()
    }

    fn border(&self) -> &'static str {
        if self.lattice.wrapped { "wrapped" } else { "nowrapped" }
    }

    fn lattice_clause(&self) -> Option<&str> {
        if self.lattice.tiling != Tiling::Square { Some(self.lattice.tiling.name()) } else { None }
    }

    fn states_clause(&self) -> Option<&str> {
        Some(self.states.trim()).filter(|states| self.declares_states && !states.is_empty())
    }

    /// One clause for each row of offsets. CD++ needs the space's name before each.
    fn neighbour_clauses(&self, mut offsets: Vec<Coordinates>) -> Vec<String> {
        offsets.sort();
        let rows = offsets.chunk_by(|a, b| a.len() == 1 || a[0] == b[0]).flat_map(|row| row.chunks(3));
        rows.map(|row| {
            row.iter().fold("neighbors :".into(), |line, offset| format!("{line} {}{offset}", self.name))
        })
        .collect()
    }

    pub fn to_text(&self) -> String {
        let Self { name, default_delay: delay, .. } = self;
        let blank = self
            .parsed_states()
            .ok()
            .and_then(|states| Some(states.first()?.0.clone()))
            .unwrap_or(0.0.into());
        let own = Coordinates::origin(self.lattice.dimensions());
        let mut lines =
            vec![format!("[top]\ncomponents : {name}\n\n[{name}]\ntype : cell\ndim : {}", self.dim())];
        lines.extend(self.lattice_clause().map(|tiling| format!("lattice : {tiling}")));
        lines.push(format!(
            "delay : {}\ndefaultDelayTime : {delay}\nborder : {}",
            self.delay_kind.name(),
            self.border()
        ));
        lines.extend(self.neighbour_clauses(self.neighbours.clone()));
        lines.extend(self.states_clause().map(|states| format!("states : {states}")));
        lines.push(format!("initialValue : {blank}\nlocalTransition : {name}-rules\n\n[{name}-rules]"));
        lines.push("% rule : VALUE DELAY { CONDITION }\n% The first rule that is true fires,\n% so write yours above this last one.".into());
        lines.push(match (self.neighbours.contains(&own), own.len()) {
            (true, 1) => format!("rule : {{ cell(0) }} {delay} {{ t }}\n"),
            (true, _) => format!("rule : {{ {own} }} {delay} {{ t }}\n"),
            (false, _) => format!("rule : {blank} {delay} {{ t }}\n"),
        });
        lines.join("\n")
    }

    /// Edits to just those clauses whose settings differ from the space's.
    pub fn edits(&self, loaded: &Loaded, space: &Space) -> Vec<Edit> {
        let Some(section) = loaded.tree.section(&space.name) else { return vec![] };
        let sources = &*loaded.sources;
        let old = Self::of(space, &space.states);
        let mut edits = Vec::new();
        let settings = |design: &Self| {
            let side = |axis: usize| design.lattice.size.get(axis).map(usize::to_string);
            let has_dim = section.first("dim").is_some();
            [
                ("dim", Some(design.dim()).filter(|_| has_dim)),
                ("height", side(0).filter(|_| !has_dim)),
                ("width", side(1).filter(|_| !has_dim)),
                ("lattice", design.lattice_clause().map(String::from)),
                ("border", Some(design.border().into())),
                ("delay", Some(design.delay_kind.name().into())),
                ("defaultDelayTime", Some(design.default_delay.to_string())),
                ("states", design.states_clause().map(String::from)),
            ]
        };
        for ((key, value), _) in
            settings(self).into_iter().zip(settings(&old)).filter(|(new, old)| new != old)
        {
            edits.extend(clauses::set(sources, section, key, value.as_deref()));
        }
        if self.neighbours != old.neighbours || self.lattice.tiling != old.lattice.tiling {
            edits.extend(self.neighbour_edits(sources, section));
        }
        if self.lattice.size != old.lattice.size {
            edits.extend(self.row_edits(section));
        }
        edits
    }

    /// Takes out the offsets that are no longer wanted, and adds the new ones in clauses of their own.
    fn neighbour_edits(&self, sources: &Sources, section: &Section) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut missing = self.neighbours.clone();
        for clause in section.all("neighbors") {
            let mut unwanted = Vec::new();
            let mut keeps_some = false;
            for (lead, bracket) in clause.value().brackets().filter(|(_, bracket)| !bracket.text.is_empty()) {
                // `moore(1)` and its like are written out.
                let is_ball = !bracket.text.contains(',')
                    && ["moore", "vonneumann"].iter().any(|ball| lead.text.to_lowercase().ends_with(ball));
                match bracket.text.parse().ok().filter(|offset| !is_ball && self.neighbours.contains(offset))
                {
                    Some(offset) => {
                        keeps_some = true;
                        missing.retain(|other| *other != offset);
                    }
                    None => unwanted
                        .push(if lead.text.is_empty() { bracket } else { lead.through(bracket) }.span()),
                }
            }
            edits.extend(
                if keeps_some { unwanted } else { vec![clause.span] }
                    .into_iter()
                    .map(|span| clauses::remove(sources, span)),
            );
        }

        edits.extend(
            self.neighbour_clauses(missing).iter().map(|line| clauses::add(sources, section, "border", line)),
        );
        edits
    }

    /// Cuts or pads rows of digits to the new width.
    fn row_edits(&self, section: &Section) -> Vec<Edit> {
        let width = self.lattice.size[self.lattice.dimensions() - 1];
        let blank = section.first("initialValue").map_or("0", |clause| clause.value().text);
        // A name is no digit.
        let blank = if blank.len() == 1 && blank.parse::<crate::value::Value>().is_ok() { blank } else { "" };
        let rows =
            initial::digit_rows(section).filter(|(_, digits)| blank.len() == 1 && !digits.span().is_pasted());
        rows.map(|(_, digits)| Edit {
            span: digits.span(),
            text: digits.text.chars().chain(blank.chars().cycle()).take(width).collect(),
        })
        .collect()
    }
}
