//! Which rules each cell runs: `localTransition`, zones, port rules and `else`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Loader;
use super::clauses::sound;
use super::given::Given;
use super::links::ends;
use crate::model::{Pin, Side, Space, Zone};
use crate::rules::{Compiler, RuleBook, RuleSection, Scope, SectionId};
use crate::source::{Diagnostic, Edit, Span, shorten};
use crate::syntax::{Clause, Section, Word, same_name};
use crate::value::Coordinates;

/// Marks a cell that no section covers, and is one more than the most sections that a space may use.
const NO_SECTION: SectionId = SectionId(u16::MAX);

/// Zones may overlap, but each is painted onto the map in turn.
const MOST_ZONED_CELLS: u64 = 1 << 30;

/// The rule sections that one space uses, in the order of their ids.
#[derive(Default)]
struct Used<'a> {
    sections: Vec<&'a Section>,
    ids: FxHashMap<Span, SectionId>,
}

impl<'a> Loader<'a> {
    pub(super) fn transitions(&mut self, section: &Section, given: &Given, space: &mut Space) {
        let mut used = Used::default();
        let reported = self.diagnostics.len();
        space.local = self.named_by(section, "localTransition", &mut used);
        self.zones_of_cells(given, space, &mut used);
        for clause in sound(section, "zone") {
            self.zones(clause, space, &mut used);
        }
        let volume = |zone: &Zone| {
            zone.low.iter().zip(zone.high.iter()).map(|(low, high)| (high - low + 1) as u64).product::<u64>()
        };
        if space.zones.iter().map(volume).sum::<u64>() > MOST_ZONED_CELLS {
            self.error(
                "limit",
                space.span,
                format!("the sizes of the zones add up to more than the limit of {MOST_ZONED_CELLS} cells"),
            );
            space.zones.clear();
        }
        let clauses_are_sound = !self.diagnostics[reported..].iter().any(Diagnostic::is_error);
        if let Some(cell) =
            map_zones(space).filter(|_| clauses_are_sound && !section.clauses.iter().any(Clause::is_broken))
        {
            let message = format!("cell {} of [{}] has no rules", space.lattice.name(cell), space.name);
            let mut error = Diagnostic::error("no-rules", space.span, message)
                .hint("name a section of rules with `localTransition : rules`");
            if let Some(rule) = section.rules.first() {
                let (first, clause) =
                    (self.sources.outermost(rule.span), format!("localTransition : {}", space.name));
                let start = first.with_range(first.range().start..first.range().start);
                error = error
                    .hint("the rules in the space's own section run only if `localTransition` names it")
                    .fix(format!("Add {clause}"), vec![Edit { span: start, text: clause + "\n" }]);
            }
            self.add(error);
        }
        let linked = self.network.links_leaving(space.component).map(|link| link.to).collect();
        for clause in sound(section, "portInTransition") {
            self.port_rules(clause, space, &linked, &mut used);
        }
        space.confluent = self.named_by(section, "confluentTransition", &mut used);
        let last_clause = section.all("neighbors").last().map(|clause| self.sources.outermost(clause.span));
        let neighbours_end = last_clause.map(|span| span.with_range(span.range().end..span.range().end));
        space.rules = self.compile(Scope { neighbours_end, ..space.scope() }, used);
    }

    fn named_by(&mut self, section: &Section, key: &str, used: &mut Used<'a>) -> Option<SectionId> {
        let name = section.single(key, &mut self.diagnostics)?;
        self.use_section(name, used)
    }

    fn use_section(&mut self, name: Word, used: &mut Used<'a>) -> Option<SectionId> {
        let section = self.section_named(name.text, name.span())?;
        self.number_section(section, name.span(), used)
    }

    /// The zones that the file of a graph's cells names.
    fn zones_of_cells(&mut self, given: &Given, space: &mut Space, used: &mut Used<'a>) {
        for (name, (span, cells)) in &given.zones {
            let section =
                self.section_named(name, *span).and_then(|section| self.number_section(section, *span, used));
            let Some(section) = section else { continue };
            for run in cells.chunk_by(|cell, next| cell + 1 == *next) {
                let [low, high] = [run[0], run[run.len() - 1]].map(|cell| space.lattice.coordinates(cell));
                space.zones.push(Zone { section, low, high });
            }
        }
    }

    /// `span` is where it is named.
    fn number_section(&mut self, section: &'a Section, span: Span, used: &mut Used<'a>) -> Option<SectionId> {
        self.used_rules.insert(section.span());
        let next = SectionId(used.sections.len() as u16);
        if next == NO_SECTION {
            return self.refuse(
                "limit",
                span,
                format!("a space passes the limit of {} sections of rules", NO_SECTION.0),
            );
        }
        Some(*used.ids.entry(section.span()).or_insert_with(|| {
            used.sections.push(section);
            next
        }))
    }

    /// `name { (0,0)..(0,9) (3,3) }`, once or several times.
    fn zones(&mut self, clause: &Clause, space: &mut Space, used: &mut Used<'a>) -> Option<()> {
        const SHAPE: &str = "a zone is written `zone : section { (0,0)..(0,9) (3,3) }`";
        let mut rest = clause.value();
        loop {
            let parts = rest.split_once("{").and_then(|(name, tail)| Some((name, tail.split_once("}")?)));
            let Some((name, (inside, tail))) = parts.filter(|(name, _)| !name.text.is_empty()) else {
                return self.refuse("bad-value", rest.span(), SHAPE);
            };
            let section = self.use_section(name, used);
            let has_bare_ids = space.graph().is_some() && !inside.text.contains('(');
            for id in inside.words().filter(|_| has_bare_ids) {
                if let (Some(cell), Some(section)) = (self.place(id.unlisted(), &space.lattice), section) {
                    space.zones.push(Zone { section, low: cell.clone(), high: cell });
                }
            }
            let mut corners = inside.brackets().filter(|_| !has_bare_ids).peekable();
            while let Some((lead, first)) = corners.next() {
                if !unnamed(lead, space).trim_matches([',', ';', ' ']).is_empty() {
                    return self.refuse("bad-value", lead.span(), SHAPE);
                }
                if first.text.is_empty() {
                    break;
                }
                let last = corners
                    .next_if(|(lead, _)| is_dots(unnamed(*lead, space)))
                    .map_or(first, |(_, last)| last);
                if let (Some((low, high)), Some(section)) = (self.zone_box(first, last, space), section) {
                    space.zones.push(Zone { section, low, high });
                }
            }
            if tail.text.is_empty() {
                return Some(());
            }
            rest = tail;
        }
    }

    fn zone_box(&mut self, first: Word, last: Word, space: &Space) -> Option<(Coordinates, Coordinates)> {
        let lattice = &space.lattice;
        let (a, b) = (self.place(first, lattice)?, self.place(last, lattice)?);
        let low: Coordinates = a.iter().zip(b.iter()).map(|(a, b)| *a.min(b).max(&0)).collect();
        let high: Coordinates = a
            .iter()
            .zip(b.iter())
            .zip(&lattice.size)
            .map(|((a, b), size)| *a.max(b).min(&(*size as i32 - 1)))
            .collect();
        if lattice.index(&a).is_none() || lattice.index(&b).is_none() {
            let corner = lattice.coordinates(lattice.cells() - 1);
            self.warn(
                "outside-space",
                first.through(last).span(),
                format!("this zone reaches outside the space, whose last cell is {corner}"),
            );
        }
        low.iter().zip(high.iter()).all(|(low, high)| low <= high).then_some((low, high))
    }

    /// `in@name(2,3) in@name(4,5) section`, once or several times.
    fn port_rules(
        &mut self,
        clause: &Clause,
        space: &mut Space,
        linked: &BTreeSet<Pin>,
        used: &mut Used<'a>,
    ) {
        const SHAPE: &str = "write `portInTransition : port@space(row,column) section`";
        let ends = ends(clause.value());
        if ends.is_empty() {
            self.error("bad-value", clause.span, SHAPE);
        }
        for group in ends.split_inclusive(|word| !word.text.contains('@')) {
            let Some((name, cells)) =
                group.split_last().filter(|(name, cells)| !cells.is_empty() && !name.text.contains('@'))
            else {
                return self.error("bad-value", group[0].span(), SHAPE);
            };
            let section = self.use_section(*name, used);
            for (end, (port, place)) in cells.iter().filter_map(|end| Some((end, end.split_once("@")?))) {
                let (Some(cell), Some(section)) = (self.cell(place, space), section) else { continue };
                let port = space.cell_inputs.iter().position(|known| same_name(known, port.text));
                let is_linked = |port: &usize| {
                    linked.contains(&Pin {
                        component: space.component,
                        side: Side::Input,
                        cell: Some(cell),
                        port: *port,
                    })
                };
                match port.filter(is_linked) {
                    Some(port) => {
                        if space.port_rules.insert((cell, port), section).is_some_and(|old| old != section) {
                            let message =
                                format!("`{}` already has rules, which these replace", shorten(end.text));
                            self.warn("repeated-name", end.span(), message);
                        }
                    }
                    None => self.warn(
                        "unlinked-port",
                        end.span(),
                        format!("nothing links to `{}`, so these rules never run there", shorten(end.text)),
                    ),
                }
            }
        }
    }

    fn compile(&mut self, scope: Scope, mut used: Used<'a>) -> RuleBook {
        let mut book = RuleBook::default();
        while let Some(&section) = used.sections.get(book.sections.len()) {
            let (id, first) = (SectionId(book.sections.len() as u16), book.rules.len() as u32);
            let mut compiler = Compiler::new(scope, &mut self.diagnostics);
            book.rules.extend(
                section
                    .rules
                    .iter()
                    .zip(1..)
                    .map(|(rule, number)| compiler.rule(rule, id, &section.name, number)),
            );
            let otherwise = self.named_by(section, "else", &mut used);
            book.sections.push(RuleSection {
                name: section.name.clone(),
                span: section.span(),
                rules: first..book.rules.len() as u32,
                otherwise,
            });
        }
        if let Some(cycle) = else_cycle(&book) {
            let names: Vec<&str> =
                cycle.iter().chain(cycle.first()).map(|id| book.section(*id).name.as_str()).collect();
            let closing = used.sections[cycle[cycle.len() - 1].0 as usize];
            let span = closing.first("else").map_or(closing.span(), |clause| clause.span);
            self.error("cycle", span, format!("these `else` sections form a cycle: {}", names.join(" -> ")));
        }
        book
    }
}

/// The text before a cell's bracket, without the name of the space that CD++ allows there.
fn unnamed<'a>(lead: Word<'a>, space: &Space) -> &'a str {
    match lead.text.split_at_checked(lead.text.len().saturating_sub(space.name.len())) {
        Some((before, name)) if same_name(name, &space.name) => before.trim_end(),
        _ => lead.text,
    }
}

/// CD++ reads any more dots as two.
fn is_dots(text: &str) -> bool {
    text.len() >= 2 && text.bytes().all(|byte| byte == b'.')
}

/// Fills the map of zones, and returns the first cell that has no rules.
fn map_zones(space: &mut Space) -> Option<usize> {
    if space.zones.is_empty() {
        return space.local.is_none().then_some(0);
    }
    space.zone_map = vec![space.local.unwrap_or(NO_SECTION); space.lattice.cells()];
    for zone in &space.zones {
        space.lattice.for_each_row(&zone.low, &zone.high, |row| space.zone_map[row].fill(zone.section));
    }
    space.zone_map.iter().position(|section| *section == NO_SECTION)
}

fn else_cycle(book: &RuleBook) -> Option<Vec<SectionId>> {
    let mut reached_from = vec![None; book.sections.len()];
    (0..book.sections.len()).find_map(|start| {
        let mut path = Vec::new();
        let mut next = Some(SectionId(start as u16));
        while let Some(id) = next {
            if let Some(earlier) = reached_from[id.0 as usize] {
                return (earlier == start).then(|| path.into_iter().skip_while(|step| *step != id).collect());
            }
            reached_from[id.0 as usize] = Some(start);
            path.push(id);
            next = book.section(id).otherwise;
        }
        None
    })
}
