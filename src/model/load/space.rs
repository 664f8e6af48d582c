//! A cell space's section.

use super::Loader;
use super::clauses::{sound, words};
use super::given::Given;
use super::graphs::is_graph;
use crate::model::{Lattice, Semantics, Space, State};
use crate::rules::{Constant, DelayKind, is_name};
use crate::source::shorten;
use crate::syntax::{Section, Word};
use crate::value::{Coordinates, Time, Value};

const DELAYS: [&str; 3] = ["inertial", "transport", "hybrid"];

impl Loader<'_> {
    pub(super) fn space(&mut self, section: &Section, component: usize) -> Option<Space> {
        let parameters = self.constants.clone();
        let states = self.states(section);
        let space = self.space_with(states, section, component);
        self.constants = parameters;
        space
    }

    fn space_with(&mut self, states: Vec<State>, section: &Section, component: usize) -> Option<Space> {
        self.choice(section, "type", &[("cell", ()), ("flat", ())]);
        let ports = [vec![String::new()], self.names(section, "neighborPorts")].concat();
        let variables = self.names(section, "stateVariables");
        let delay = DELAYS[self.loose_choice(section, "delay", &DELAYS)];
        let semantics =
            self.choice(section, "semantics", &[("cdpp", Semantics::Cdpp), ("formal", Semantics::Formal)]);
        let mut given = Given::new(&ports, &variables);
        let (lattice, neighbours) = if is_graph(section) {
            (self.graph(section, &mut given)?, vec![])
        } else {
            self.ignore_graph_clauses(section);
            let rasters = self.rasters(section, &given)?;
            let lattice = self.lattice(section, given.holders.len(), rasters.first())?;
            self.lay_rasters(rasters, &lattice, &mut given);
            let neighbours = self.neighbours(section, &lattice);
            (lattice, neighbours)
        };
        let mut space = Space {
            component,
            select: self.selected_cells(section, &lattice),
            border_value: self
                .single_value(section, "borderValue")
                .and_then(|word| self.value(word))
                .unwrap_or_default(),
            delay_kind: if delay == "inertial" { DelayKind::Inertial } else { DelayKind::Transport },
            is_hybrid: delay == "hybrid",
            default_delay: self.default_delay(section).unwrap_or_default(),
            semantics: semantics.unwrap_or_default(),
            quantum: self.amount(section, "quantum").filter(|quantum| *quantum > 0.0),
            site: given.site.take(),
            states,
            constants: self.constants.clone(),
            ports,
            variables,
            ..Space::bare(section.name.clone(), section.span(), lattice, neighbours)
        };
        self.initial_values(section, &given, &mut space);
        self.initial_variables(section, &given, &mut space);
        self.cell_links(section, &mut space);
        space.carried = space.cell_outputs.iter().map(|output| carried_port(&space.ports, output)).collect();
        self.transitions(section, &given, &mut space);
        Some(space)
    }

    fn selected_cells(&mut self, section: &Section, lattice: &Lattice) -> Vec<Coordinates> {
        let mut cells = Vec::new();
        for (lead, bracket) in sound(section, "select").flat_map(|clause| clause.value().brackets()) {
            if bracket.text.is_empty() {
                let message = format!("`{}` is not a cell such as (0,1), and is ignored", shorten(lead.text));
                self.warn("bad-value", lead.span(), message);
            } else if let Some(cell) = self.place(bracket, lattice) {
                if lattice.index(&cell).is_none() {
                    self.warn("outside-space", bracket.span(), format!("{cell} lies outside the space"));
                }
                cells.push(cell);
            }
        }
        cells
    }

    fn default_delay(&mut self, section: &Section) -> Option<Time> {
        const KEY: &str = "defaultDelayTime";
        let first = words(section, KEY).next();
        if first.is_some_and(|word| word.text.contains(':')) {
            let word = section.single(KEY, &mut self.diagnostics)?;
            return self.parse(word);
        }
        let millis = self.amount(section, KEY)?;
        if millis.fract() > 0.0 {
            let message = format!("delays are whole milliseconds, so this is read as {}", millis.trunc());
            self.warn("bad-value", first?.span(), message);
        }
        Time::from_delay(millis)
    }

    /// `0=dead 1 = alive 2`. The names become constants.
    pub(super) fn states(&mut self, section: &Section) -> Vec<State> {
        const MOST: usize = 1 << 16;
        let mut items: Vec<Word> = Vec::new();
        for word in words(section, "states") {
            match items.last_mut() {
                Some(last)
                    if word.follows(*last) && (word.text.starts_with('=') || last.text.ends_with('=')) =>
                {
                    *last = last.through(word)
                }
                _ => items.push(word),
            }
            if items.len() > MOST {
                self.error("limit", word.span(), format!("`states` passes the limit of {MOST} values"));
                return vec![];
            }
        }
        let mut seen = std::collections::BTreeSet::new();
        let state = |item: Word| {
            let item = item.unlisted();
            let (word, name) = item.split_once("=").map_or((item, None), |(value, name)| (value, Some(name)));
            let value = self.value(word)?;
            if !seen.insert(value.to_string()) {
                self.warn("repeated-name", word.span(), format!("`states` already has {value}"));
                return None;
            }
            let name = name.filter(|name| !name.text.is_empty());
            name.inspect(|name| self.name_state(*name, &value));
            Some(State { value, name: name.map(|name| name.text.into()) })
        };
        items.into_iter().filter_map(state).collect()
    }

    fn name_state(&mut self, name: Word, value: &Value) {
        if let Some(Constant::Parameter(_)) = self.constants.get(name.text) {
            self.error("repeated-name", name.span(), format!("there is already a parameter `{}`", name.text));
        } else if is_name(name.text) {
            self.constants.add_state(name.text, value);
        }
    }
}

/// `out` carries a cell's own value, and `p` or `out_p` its neighbour port `p`.
fn carried_port(ports: &[String], output: &str) -> Option<usize> {
    let name = output.to_lowercase();
    let is_named =
        |port: &String| [Some(&*name), name.strip_prefix("out_")].contains(&Some(&port.to_lowercase()));
    ports.iter().position(is_named).or((name == "out").then_some(0))
}
