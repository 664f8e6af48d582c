//! A made-up situation for one section of rules, and the fields through which it is edited.

use std::sync::Arc;

use crate::analysis::{Holder, Witness};
use crate::model::{Channel, Model, Space};
use crate::rules::working::on_one_line;
use crate::rules::{DrawId, Evaluator, Expr, ExprKind, InputPort, Node, SectionId, Situation};
use crate::syntax::same_name;
use crate::value::{Coordinates, DEFAULT_TOLERANCE, Value, parse_number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Neighbour {
        port: usize,
        neighbour: usize,
    },
    /// A port of the cell itself, if that is not among its neighbours.
    Own(usize),
    Variable(usize),
    /// This round's messages on a cell input.
    Messages(usize),
    /// The last input on one.
    Input(usize),
    Position,
    Time,
    Draw(DrawId),
}

#[derive(Clone)]
pub struct Trial {
    pub model: Arc<Model>,
    pub space: usize,
    pub entry: SectionId,
    pub situation: Situation,
    /// The port on show, and the neighbour whose value can be typed.
    pub port: usize,
    pub neighbour: usize,
    /// What the rules read apart from their neighbours, each with its label.
    pub fields: Vec<(Field, String)>,
    /// The field last typed in, with its text as typed, and what is wrong with that.
    pub typed: Option<(Field, String, Option<String>)>,
}

impl Trial {
    pub fn new(model: Arc<Model>, index: usize, entry: SectionId, situation: Situation) -> Self {
        let space = &model.spaces[index];
        let neighbour = space.neighbours.iter().position(Coordinates::is_origin).unwrap_or(0);
        let port = crate::render::main_port(space);
        let mut trial =
            Self { fields: vec![], model, space: index, entry, situation, port, neighbour, typed: None };
        trial.find_fields();
        trial
    }

    /// Starts on the first neighbour that the finding rests on.
    pub fn of_witness(model: &Arc<Model>, witness: &Witness) -> Self {
        let mut trial = Self::new(model.clone(), witness.space, witness.entry, witness.situation.clone());
        if let Some(first) = witness.facts.iter().filter(|fact| fact.matters).find_map(|fact| fact.reference)
        {
            trial.port = first.port;
            trial.neighbour = first.neighbour;
        }
        trial
    }

    /// `None` if the model has no cells.
    pub fn first(model: &Arc<Model>) -> Option<Self> {
        let space = model.spaces.first()?;
        Some(Self::of_section(model.clone(), 0, space.section_of(space.lattice.cells() / 2)))
    }

    /// What a cell that runs the section sees at the start.
    pub fn of_section(model: Arc<Model>, index: usize, entry: SectionId) -> Self {
        let space = &model.spaces[index];
        let message = space.port_rules.iter().find(|(_, section)| **section == entry).map(|(at, _)| *at);
        let middle: Vec<i32> = space.lattice.size.iter().map(|size| (size / 2) as i32).collect();
        let middle = space
            .lattice
            .index(&middle)
            .filter(|cell| space.section_of(*cell) == entry || !space.zone_map.contains(&entry));
        let cell = message
            .map(|(cell, _)| cell)
            .or(middle)
            .or_else(|| space.zone_map.iter().position(|section| *section == entry))
            .unwrap_or(0);
        let mut situation = space.blank_situation();
        look_at_start(space, cell, &mut situation);
        situation.variables = space.initial_variables.iter().map(|column| column.get(cell)).collect();
        if let Some((_, port)) = message {
            situation.inputs[port] = 1.0.into();
            situation.bag.push((port, 1.0.into()));
        }
        Self::new(model, index, entry, situation)
    }

    /// The same trial after an edit of the model, with the values of all that kept its name.
    pub fn carried_to(self, model: &Arc<Model>) -> Option<Self> {
        let old = self.space();
        let was = &self.situation;
        let index = model.spaces.iter().position(|space| same_name(&space.name, &old.name))?;
        let space = &model.spaces[index];
        let entry = space
            .rules
            .sections
            .iter()
            .position(|section| same_name(&section.name, &old.rules.section(self.entry).name))?;
        let mut new = Self::of_section(model.clone(), index, SectionId(entry as u16));
        let now = &mut new.situation;
        let matched = |theirs: &[String], ours: &[String]| -> Vec<(usize, usize)> {
            theirs
                .iter()
                .enumerate()
                .filter_map(|(to, name)| Some((to, ours.iter().position(|own| same_name(own, name))?)))
                .collect()
        };
        for (to, offset) in space.neighbours.iter().enumerate() {
            let Some(from) = old.neighbours.iter().position(|own| own == offset) else { continue };
            for (to_port, from_port) in matched(&space.ports, &old.ports) {
                now.neighbours[to_port][to] = was.neighbours[from_port][from].clone();
                if (from_port, from) == (self.port, self.neighbour) {
                    new.port = to_port;
                    new.neighbour = to;
                }
            }
        }
        let is_same_graph = space.graph().is_some() && space.lattice == old.lattice;
        if is_same_graph {
            look_at_start(space, was.position[0] as usize, now);
            new.neighbour = self.neighbour;
        }
        for (to, from) in matched(&space.ports, &old.ports) {
            if let (Some(own), Some(held)) = (now.own.get_mut(to), was.own.get(from)) {
                *own = held.clone();
            }
            if is_same_graph {
                now.neighbours[to] = was.neighbours[from].clone();
            }
        }
        for (to, from) in matched(&space.variables, &old.variables) {
            now.variables[to] = was.variables[from].clone();
        }
        if space.cell_inputs == old.cell_inputs {
            now.inputs = was.inputs.clone();
            now.bag = was.bag.clone();
        }
        if space.graph().is_none() && space.lattice.index(&was.position).is_some() {
            now.position = was.position.clone();
        }
        now.time = was.time;
        now.key = was.key;
        now.fixed_draws = was.fixed_draws.clone();
        new.find_fields();
        Some(new)
    }

    pub fn space(&self) -> &Space {
        &self.model.spaces[self.space]
    }

    fn each_expression<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        for (_, rule) in self.space().rules.chain(self.entry) {
            rule.walk(&mut |node| {
                if let Node::Expr(expr) = node {
                    visit(expr);
                }
            });
        }
    }

    fn find_fields(&mut self) {
        let space = self.space();
        let sources = &self.model.sources;
        let mut fields = std::collections::BTreeMap::new();
        let messages =
            |port: usize| (Field::Messages(port), format!("messages on {}", space.cell_inputs[port]));
        let input = |port: InputPort| match port {
            InputPort::This if space.cell_inputs.is_empty() => None,
            InputPort::This => Some(self.situation.bag.first().map_or(0, |(port, _)| *port)),
            InputPort::Named(port) => {
                if port < space.cell_inputs.len() {
                    Some(port)
                } else {
                    None
                }
            }
        };
        let mut draws = Vec::new();
        let position = if space.graph().is_some() { "cell" } else { "cellPos" };
        // In a graph, the cell decides which neighbours there are.
        fields.extend(space.graph().map(|_| (Field::Position, position.into())));
        self.each_expression(|expr| {
            fields.extend(match expr.kind {
                ExprKind::Variable(variable) => {
                    Some((Field::Variable(variable), Holder::Variable(variable).name(space)))
                }
                ExprKind::PortValue(port @ InputPort::Named(_)) => {
                    input(port).map(|port| (Field::Input(port), Holder::Input(port).name(space)))
                }
                ExprKind::PortValue(port) | ExprKind::BagSize(port) | ExprKind::BagValue(port, _) => {
                    input(port).map(messages)
                }
                ExprKind::Own(port) => Some((Field::Own(port), space.with_port("self", port))),
                ExprKind::Position(_) => Some((Field::Position, position.into())),
                ExprKind::Time => Some((Field::Time, "time".into())),
                ExprKind::Draw(id, ..) => {
                    let line = sources.position(sources.outermost(expr.span)).line;
                    draws.push((
                        Field::Draw(id),
                        format!("{}, line {line}", crate::source::shorten(&on_one_line(sources, expr.span))),
                    ));
                    None
                }
                _ => None,
            });
        });
        self.fields = fields.into_iter().chain(draws).collect();
    }

    /// The field for the chosen neighbour, with its label.
    pub fn chosen(&self) -> Option<(Field, String)> {
        let port = self.port;
        let neighbour = self.neighbour;
        if neighbour < self.situation.neighbours[port].len() {
            Some((Field::Neighbour { port, neighbour }, self.name_of(port, neighbour)))
        } else {
            None
        }
    }

    /// `(0,1)~p`, or `Ottawa~p`.
    pub fn name_of(&self, port: usize, neighbour: usize) -> String {
        self.space().with_port(self.space().neighbour_name(&self.situation.position, neighbour), port)
    }

    pub fn text(&self, field: Field) -> String {
        let situation = &self.situation;
        match field {
            Field::Neighbour { port, neighbour } => {
                situation.neighbours[port][neighbour].tidied().to_string()
            }
            Field::Own(port) => situation.own[port].tidied().to_string(),
            Field::Variable(variable) => situation.variables[variable].tidied().to_string(),
            Field::Messages(port) => {
                situation.bag_of(InputPort::Named(port)).map(Value::to_string).collect::<Vec<_>>().join(" ")
            }
            Field::Input(port) => situation.inputs[port].tidied().to_string(),
            Field::Position if let Some(graph) = self.space().graph() => {
                graph.ids[situation.position[0] as usize].to_string()
            }
            Field::Position => situation.position.to_string(),
            Field::Time => situation.time.millis().to_string(),
            Field::Draw(wanted) => {
                let mut drawn = Value::Undefined;
                self.each_expression(|expr| {
                    if matches!(expr.kind, ExprKind::Draw(id, ..) if id == wanted) {
                        drawn = Evaluator::new(situation, DEFAULT_TOLERANCE).value(expr);
                    }
                });
                drawn.to_string()
            }
        }
    }

    /// Text that is not a value yet changes nothing but the field.
    pub fn set(&mut self, field: Field, text: String) {
        let fault = self.read(field, text.trim()).err();
        self.typed = Some((field, text, fault));
    }

    fn read(&mut self, field: Field, text: &str) -> Result<(), String> {
        let space = &self.model.spaces[self.space];
        let situation = &mut self.situation;
        let named =
            space.states.iter().find(|state| state.name.as_ref().is_some_and(|name| same_name(name, text)));
        let value = || named.map_or_else(|| text.parse(), |state| Ok(state.value.clone()));
        match field {
            Field::Neighbour { port, neighbour } => situation.neighbours[port][neighbour] = value()?,
            Field::Own(port) => situation.own[port] = value()?,
            Field::Variable(variable) => situation.variables[variable] = value()?,
            Field::Input(port) => situation.inputs[port] = value()?,
            Field::Messages(port) => {
                let messages: Vec<Value> =
                    text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
                let place =
                    situation.bag.iter().position(|(own, _)| *own == port).unwrap_or(situation.bag.len());
                situation.bag.retain(|(own, _)| *own != port);
                situation.inputs[port] = messages.first().unwrap_or(&situation.inputs[port]).clone();
                situation.bag.splice(place..place, messages.into_iter().map(|message| (port, message)));
            }
            Field::Position if let Some(graph) = space.graph() => {
                look_at_start(space, graph.find(text).ok_or("there is no such cell")?, situation);
            }
            Field::Position => {
                let cell: Coordinates = text.parse()?;
                let corner = space.lattice.coordinates(space.lattice.cells() - 1);
                space.lattice.index(&cell).ok_or(format!("there is no such cell: the last is {corner}"))?;
                situation.position = cell;
            }
            Field::Time => {
                situation.time =
                    text.parse().map(crate::value::Time::from_millis).or_else(|_| text.parse())?
            }
            Field::Draw(id) => {
                let number = parse_number(text)?;
                situation.fixed_draws.retain(|(own, _)| *own != id);
                situation.fixed_draws.push((id, number));
            }
        }
        Ok(())
    }
}

fn look_at_start(space: &Space, cell: usize, situation: &mut Situation) {
    let ports: Vec<_> = (0..space.ports.len()).map(|port| space.initial_of(Channel::Port(port))).collect();
    space.look_around(cell, |port, cell| ports[port].get(cell), situation, &mut vec![]);
}
