//! `link` clauses, between components and to single cells.

use std::collections::{BTreeMap, BTreeSet};

use super::Loader;
use super::clauses::{sound, words};
use super::hierarchy::is_space;
use crate::model::{Link, Pin, Side, Space};
use crate::source::{Diagnostic, has_room, quoted_list, shorten};
use crate::syntax::{Section, Word, same_name};

/// How many pins one message may pass. Links that part and meet again multiply it.
const MAX_PATHS: usize = 1 << 20;

/// Splits at white space, except before a bracket: `in@room (2,3)` is one end.
pub fn ends(value: Word<'_>) -> Vec<Word<'_>> {
    let mut ends: Vec<Word> = Vec::new();
    for word in value.words() {
        match ends.last_mut() {
            Some(last) if word.text.starts_with(['(', '@']) || last.text.ends_with('@') => {
                *last = last.through(word)
            }
            _ => ends.push(word),
        }
    }
    ends
}

impl Loader<'_> {
    pub(super) fn coupled_links(&mut self, section: &Section, owner: usize) {
        let bare_name = |word: Word| word.unlisted().text.split('@').next().map(str::to_lowercase);
        let listed: BTreeSet<String> = words(section, "components").filter_map(bare_name).collect();
        self.links(section, owner, |loader, port, name, side| {
            if let Some(child) = loader.child_named(name.text, owner) {
                return loader.pin(child, side, port);
            }
            // A component that failed to load has its own error.
            if listed.contains(&name.text.to_lowercase()) {
                return None;
            }
            let message = format!("`{}` is not a component of [{}]", shorten(name.text), section.name);
            let mut error = Diagnostic::error("unknown-name", name.span(), message);
            if name.text.contains('(') {
                error = error.hint(
                    "link to a port of the space here, and from that port to the cell in the space's own section",
                );
            }
            if has_room(&loader.diagnostics) {
                error = error.suggest(name.span(), name.text, listed.iter().map(String::as_str));
            }
            loader.report(error)
        });
    }

    /// Reads a space's links, which also name its cells' ports.
    pub(super) fn cell_links(&mut self, section: &Section, space: &mut Space) {
        self.links(section, space.component, |loader, port, name, side| {
            let cell = loader.cell(name, space)?;
            let ports = if side == Side::Input { &mut space.cell_inputs } else { &mut space.cell_outputs };
            let port = ports.iter().position(|known| same_name(known, port.text)).unwrap_or_else(|| {
                ports.push(port.text.into());
                ports.len() - 1
            });
            Some(Pin { component: space.component, side, cell: Some(cell), port })
        });
    }

    /// The cell `name(2,3)`. That of a graph is `name(Ottawa)`, or just `Ottawa`.
    pub(super) fn cell(&mut self, word: Word, space: &Space) -> Option<usize> {
        if space.graph().is_some_and(|graph| graph.find(word.text).is_some() || !word.text.contains('(')) {
            return space.lattice.index(&self.place(word, &space.lattice)?);
        }
        let Some(open) = word.text.find('(') else {
            let example = space.lattice.coordinates(0);
            return self.refuse(
                "bad-value",
                word.span(),
                format!("a cell is needed here, such as `{}{example}`", space.name),
            );
        };
        let (name, place) = word.split_at(open);
        if !same_name(name.text, &space.name) && self.tree.section(name.text).is_some_and(is_space) {
            let message =
                format!("a space links only to its own cells, so this is a cell of [{}]", space.name);
            let hint = "link the ports of two spaces in the coupled model that holds them";
            self.add(Diagnostic::warning("other-space", name.span(), message).hint(hint));
        }
        let cell = self.place(place, &space.lattice)?;
        space.lattice.index(&cell).or_else(|| {
            let last = space.lattice.coordinates(space.lattice.cells() - 1);
            self.refuse(
                "outside-space",
                place.span(),
                format!("{cell} lies outside the space, whose last cell is {last}"),
            )
        })
    }

    /// `inner` finds the pin `port@name` on the given side of something inside `owner`.
    fn links(
        &mut self,
        section: &Section,
        owner: usize,
        mut inner: impl FnMut(&mut Self, Word, Word, Side) -> Option<Pin>,
    ) {
        for clause in sound(section, "link") {
            let ends = ends(clause.value());
            if ends.len() < 2 {
                self.error(
                    "bad-value",
                    clause.span,
                    "a link needs a port to leave and a port to reach, as in `link : out@a in@b`",
                );
                continue;
            }
            let mut pin = |loader: &mut Self, end: Word, is_source: bool| {
                let (own_side, inner_side) =
                    if is_source { (Side::Input, Side::Output) } else { (Side::Output, Side::Input) };
                match end.split_once("@") {
                    Some((port, name)) if same_name(name.text, &section.name) => {
                        loader.pin(owner, own_side, port)
                    }
                    Some((port, name)) => inner(loader, port, name, inner_side),
                    None => loader.pin(owner, own_side, end),
                }
            };
            let is_pairs = self.is_pairs(&ends, owner);
            for group in ends.chunks(if is_pairs { 2 } else { ends.len() }) {
                let from = pin(self, group[0], true);
                for end in &group[1..] {
                    let (Some(from), Some(to)) = (from, pin(self, *end, false)) else { continue };
                    self.network.links.entry(from).or_default().push(Link { from, to, span: end.span() });
                }
            }
        }
    }

    /// CD++ reads a longer list as pairs, and we as one source with several targets. The third end tells which.
    fn is_pairs(&mut self, ends: &[Word], owner: usize) -> bool {
        let [first, second, third, fourth, ..] = *ends else { return false };
        if !ends.len().is_multiple_of(2) {
            return false;
        }
        let is_cell = |end: Word| end.text.contains('(');
        let has = |ports: &[String], port: Word| ports.iter().any(|known| same_name(known, port.text));
        let components = &self.network.components;
        let (can_be_left, can_be_reached) = match third.split_once("@") {
            // A cell's ports are named by their links, so only the shape of the list can tell.
            Some((port, _)) if is_cell(third) => {
                let alternates = is_cell(first) && !is_cell(second) && !is_cell(fourth);
                return same_name(port.text, "out") || (alternates && !same_name(port.text, "in"));
            }
            Some((port, name)) => match self.component_named(name.text) {
                Some(inner) if inner != owner => {
                    (has(&components[inner].outputs, port), has(&components[inner].inputs, port))
                }
                _ => (has(&components[owner].inputs, port), has(&components[owner].outputs, port)),
            },
            None => (has(&components[owner].inputs, third), has(&components[owner].outputs, third)),
        };
        if can_be_left && can_be_reached {
            let message = format!(
                "`{}` is read as one more target, but CD++ starts a new link here",
                shorten(third.text)
            );
            self.add(
                Diagnostic::warning("long-link", third.span(), message)
                    .hint("give each link a clause of its own"),
            );
        }
        can_be_left && !can_be_reached
    }

    fn pin(&mut self, component: usize, side: Side, name: Word) -> Option<Pin> {
        let owner = &self.network.components[component];
        let ports = owner.ports(side);
        if let Some(port) = ports.iter().position(|port| same_name(port, name.text)) {
            return Some(Pin { component, side, cell: None, port });
        }
        let (kind, key) = if side == Side::Input { ("input", "in") } else { ("output", "out") };
        let hint = match &ports[..] {
            [] => format!("declare it with `{key} : {}` in [{}]", shorten(name.text), owner.name),
            _ => format!("its {kind} ports are {}", quoted_list(ports.iter().take(20))),
        };
        let error = Diagnostic::error(
            "unknown-name",
            name.span(),
            format!("`{}` has no {kind} port `{}`", owner.name, shorten(name.text)),
        );
        self.report(error.suggest(name.span(), name.text, ports.iter().map(String::as_str)).hint(hint))
    }

    /// Drops repeated links, and refuses links that a message would follow for ever, or nearly.
    pub(super) fn check_paths(&mut self) {
        for links in self.network.links.values_mut() {
            links.sort_by_key(|link| link.to);
            links.dedup_by_key(|link| link.to);
        }
        // `None` while a pin is on the path being walked.
        let mut reached: BTreeMap<Pin, Option<usize>> = BTreeMap::new();
        for start in self.network.links.keys().copied().collect::<Vec<_>>() {
            let mut path = vec![(start, 0, 1)];
            while let Some((pin, next, count)) = path.last_mut() {
                let Some(link) = self.network.links_from(*pin).get(*next).copied() else {
                    reached.insert(*pin, Some(*count));
                    path.pop();
                    continue;
                };
                reached.insert(*pin, None);
                match reached.get(&link.to) {
                    None => path.push((link.to, 0, 1)),
                    Some(Some(beyond)) if *count + beyond <= MAX_PATHS => {
                        (*next, *count) = (*next + 1, *count + beyond)
                    }
                    Some(Some(_)) => {
                        return self.error(
                            "limit",
                            link.span,
                            format!("one message would pass the limit of {MAX_PATHS} ports"),
                        );
                    }
                    Some(None) => {
                        let cycle =
                            path.iter().map(|step| step.0).skip_while(|pin| *pin != link.to).chain([link.to]);
                        let name = |pin: Pin| {
                            let component = &self.network.components[pin.component];
                            format!("{}@{}", component.ports(pin.side)[pin.port], component.name)
                        };
                        let names: Vec<String> = cycle.take(20).map(name).collect();
                        return self.error(
                            "cycle",
                            link.span,
                            format!("these links form a cycle: {}", names.join(" -> ")),
                        );
                    }
                }
            }
        }
    }
}
