//! The first model, with the second one's rules added to its spaces.
//!
//! Each cell there begins with an empty section that stands for a pair of real ones, and whose `else` leads to the
//! first of them. So the usual steps sort the cells by the zones of both models, and find the first model's domains.

use std::collections::BTreeMap;

use super::{Likeness, SectionPair, draws};
use crate::model::{Model, Semantics, Space, Zone};
use crate::rules::{Expr, ExprKind, InputPort, Node, Rule, RuleSection, SectionId};
use crate::syntax::same_name;
use crate::value::Coordinates;

const MOST_ZONES: usize = 10_000;

pub struct Joint {
    pub model: Model,
    /// By space and empty section: the two sections that it stands for.
    pub entries: BTreeMap<(usize, SectionId), [SectionId; 2]>,
    /// Each space that has both sets of rules, with its counterpart in the second model.
    pub spaces: Vec<[usize; 2]>,
    /// The spaces whose rules cannot be compared.
    pub refused: Vec<SectionPair>,
}

impl Joint {
    pub fn new([first, second]: [&Model; 2], spaces: &[[usize; 2]]) -> Self {
        let mut joint =
            Self { model: first.clone(), entries: BTreeMap::new(), spaces: vec![], refused: vec![] };
        for &[ours, theirs] in spaces {
            let pair = [&first.spaces[ours], &second.spaces[theirs]];
            if let Some(reason) = obstacle(pair) {
                let names = pair.map(|space| space.name.clone());
                joint.refused.push(SectionPair { names, likeness: Likeness::Unknown(reason) });
                continue;
            }
            let space = &mut joint.model.spaces[ours];
            add_rules(space, pair[1]);
            let stand_ins = pair_sections(space, pair);
            joint.entries.extend(stand_ins.into_iter().map(|(entries, empty)| ((ours, empty), entries)));
            joint.spaces.push([ours, theirs]);
        }
        joint
    }
}

fn obstacle([ours, theirs]: [&Space; 2]) -> Option<&'static str> {
    let counts = |space: &Space| {
        let mut counts = false;
        let mut note = |node: Node| {
            counts |= matches!(node, Node::Expr(expr) if matches!(expr.kind, ExprKind::Count { .. }))
        };
        space.rules.rules.iter().for_each(|rule| rule.walk(&mut note));
        counts
    };
    let would_miscount = |space: &Space, other: &Space| {
        counts(space) && other.neighbours.iter().any(|offset| !space.neighbours.contains(offset))
    };
    let size = |space: &Space| space.zones.len() + space.rules.sections.len();
    if ours.lattice.graph != theirs.lattice.graph {
        Some("the spaces are not the same graph")
    } else if ours.lattice.dimensions() != theirs.lattice.dimensions() {
        Some("the spaces have different numbers of dimensions")
    } else if would_miscount(ours, theirs) || would_miscount(theirs, ours) {
        Some("they count over different neighbours")
    } else if size(ours) * size(theirs) > MOST_ZONES {
        Some("the spaces have too many zones")
    } else {
        None
    }
}

/// Adds to `ours` each of `theirs` that it lacks, and says where they all stand now.
fn merge<T: Clone>(ours: &mut Vec<T>, theirs: &[T], is_same: impl Fn(&T, &T) -> bool) -> Vec<usize> {
    let place = |item: &T| {
        ours.iter().position(|own| is_same(own, item)).unwrap_or_else(|| {
            ours.push(item.clone());
            ours.len() - 1
        })
    };
    theirs.iter().map(place).collect()
}

fn add_rules(space: &mut Space, other: &Space) {
    // A port that no link uses has the number after the last.
    let unlinked = [space.cell_inputs.len(), space.cell_outputs.len()];
    let neighbours = merge(&mut space.neighbours, &other.neighbours, PartialEq::eq);
    let own = space.own_neighbour();
    let by_name = |ours: &mut Vec<String>, theirs: &[String]| merge(ours, theirs, |a, b| same_name(a, b));
    let theirs = Numbers {
        neighbours,
        ports: by_name(&mut space.ports, &other.ports),
        variables: by_name(&mut space.variables, &other.variables),
        inputs: by_name(&mut space.cell_inputs, &other.cell_inputs),
        outputs: by_name(&mut space.cell_outputs, &other.cell_outputs),
        own,
        is_second: true,
    };
    merge(&mut space.states, &other.states, |a, b| a.value == b.value);
    space.carried.resize(space.cell_outputs.len(), None);
    if other.semantics == Semantics::Formal {
        space.semantics = Semantics::Formal;
    }
    let unchanged = |count: usize| (0..count).collect();
    let ours = Numbers {
        neighbours: unchanged(space.neighbours.len()),
        ports: unchanged(space.ports.len()),
        variables: unchanged(space.variables.len()),
        inputs: unchanged(unlinked[0]),
        outputs: unchanged(unlinked[1]),
        own,
        is_second: false,
    };
    let unlinked = [space.cell_inputs.len(), space.cell_outputs.len()];
    let book = &mut space.rules;
    book.rules.iter_mut().for_each(|rule| ours.apply(rule, unlinked));
    let (sections, rules) = (book.sections.len() as u16, book.rules.len() as u32);
    for mut rule in other.rules.rules.iter().cloned() {
        theirs.apply(&mut rule, unlinked);
        book.rules.push(Rule { section: SectionId(rule.section.0 + sections), ..rule });
    }
    book.sections.extend(other.rules.sections.iter().map(|section| RuleSection {
        rules: section.rules.start + rules..section.rules.end + rules,
        otherwise: section.otherwise.map(|next| SectionId(next.0 + sections)),
        ..section.clone()
    }));
}

/// The numbers that one model's neighbours, ports and variables have in the joint space.
struct Numbers {
    neighbours: Vec<usize>,
    ports: Vec<usize>,
    variables: Vec<usize>,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    /// The cell itself, if either model has it as a neighbour.
    own: Option<usize>,
    is_second: bool,
}

impl Numbers {
    fn apply(&self, rule: &mut Rule, [no_input, no_output]: [usize; 2]) {
        let renumber = &mut |expr: &mut Expr| match &mut expr.kind {
            ExprKind::Neighbour { neighbour, port } => {
                (*neighbour, *port) = (self.neighbours[*neighbour], self.ports[*port])
            }
            ExprKind::Chosen { port, among, .. } => {
                *among =
                    among.iter().map(|(offset, index)| (offset.clone(), self.neighbours[*index])).collect();
                *port = self.ports[*port];
            }
            ExprKind::Own(port) if let Some(neighbour) = self.own => {
                expr.kind = ExprKind::Neighbour { neighbour, port: self.ports[*port] }
            }
            ExprKind::Count { port, .. } | ExprKind::Own(port) | ExprKind::Other(port) => {
                *port = self.ports[*port]
            }
            ExprKind::Variable(variable) => *variable = self.variables[*variable],
            ExprKind::PortValue(InputPort::Named(port))
            | ExprKind::BagSize(InputPort::Named(port))
            | ExprKind::BagValue(InputPort::Named(port), _) => {
                *port = self.inputs.get(*port).copied().unwrap_or(no_input)
            }
            ExprKind::Send(port, _) => *port = self.outputs.get(*port).copied().unwrap_or(no_output),
            ExprKind::Draw(id, ..) if self.is_second => *id = draws::counterpart(*id),
            _ => {}
        };
        rule.condition.change_all(renumber);
        rule.delay.iter_mut().for_each(|delay| delay.change_all(renumber));
        for (variable, expr) in &mut rule.assignments {
            *variable = self.variables[*variable];
            expr.change_all(renumber);
        }
        for (port, expr) in &mut rule.results {
            *port = port.map(|port| self.ports[port]);
            expr.change_all(renumber);
        }
    }
}

/// Has each cell begin with an empty section, and returns those by the pair that they stand for.
fn pair_sections(space: &mut Space, [ours, theirs]: [&Space; 2]) -> BTreeMap<[SectionId; 2], SectionId> {
    let mut stand_ins = BTreeMap::new();
    let sections = &mut space.rules.sections;
    let mut stand_in = |first: SectionId, second: SectionId| {
        let second = SectionId(second.0 + ours.rules.sections.len() as u16);
        *stand_ins.entry([first, second]).or_insert_with(|| {
            sections.push(RuleSection {
                rules: 0..0,
                otherwise: Some(first),
                ..ours.rules.section(first).clone()
            });
            SectionId(sections.len() as u16 - 1)
        })
    };
    let counterpart = |cell: usize| theirs.lattice.index(&ours.lattice.coordinates(cell));
    space.local = ours.local.zip(theirs.local).map(|(first, second)| stand_in(first, second));
    if !ours.zones.is_empty() || !theirs.zones.is_empty() {
        space.zones.clear();
        for first in zones_of(ours) {
            for second in zones_of(theirs) {
                let low: Coordinates =
                    first.low.iter().zip(&second.low[..]).map(|(a, b)| *a.max(b)).collect();
                let high: Coordinates =
                    first.high.iter().zip(&second.high[..]).map(|(a, b)| *a.min(b)).collect();
                if low.iter().zip(&high[..]).all(|(low, high)| low <= high) {
                    space.zones.push(Zone { section: stand_in(first.section, second.section), low, high });
                }
            }
        }
        let section =
            |cell| stand_in(ours.section_of(cell), theirs.section_of(counterpart(cell).unwrap_or(0)));
        space.zone_map = (0..ours.lattice.cells()).map(section).collect();
    }
    if let (Some(first), Some(second)) = (ours.confluent, theirs.confluent) {
        space.confluent = Some(stand_in(first, second));
    }
    for (&(cell, port), section) in &mut space.port_rules {
        let port = theirs.cell_inputs.iter().position(|name| same_name(name, &ours.cell_inputs[port]));
        if let Some(second) = counterpart(cell).zip(port).and_then(|input| theirs.port_rules.get(&input)) {
            *section = stand_in(*section, *second);
        }
    }
    stand_ins
}

/// With the local rules as a first zone, over the whole space.
fn zones_of(space: &Space) -> impl Iterator<Item = Zone> {
    let lattice = &space.lattice;
    let whole = |section| Zone {
        section,
        low: lattice.coordinates(0),
        high: lattice.coordinates(lattice.cells() - 1),
    };
    space.local.map(whole).into_iter().chain(space.zones.iter().cloned())
}
