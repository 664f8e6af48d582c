//! The diagram of components and links, one level of the hierarchy at a time.

mod graph;
mod placement;

use std::any::Any;
use std::collections::BTreeMap;

use egui::epaint::CubicBezierShape;
use egui::{
    Align2, Color32, FontId, Pos2, Rect, Role, ScrollArea, Sense, Shape, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};
use graph::{Graph, Node, Part};
use placement::Placement;

use crate::engine::{Event, Interest, Observer};
use crate::history::trace::Subject;
use crate::model::{Component, ComponentKind, Model, Network, Pin};
use crate::studio::panes::Pane;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::debugger::watches::Watch;
use crate::studio::workspace::debugger::{Command, selected_atomic};
use crate::studio::workspace::run::{self, Query, Snapshot};
use crate::studio::workspace::{Broadcast, Commands, LocalCommand, PaneId, Workspace, layout, words};
use crate::value::{Moment, Value};

const HEADING: f32 = 36.0;
const PIN_PITCH: f32 = 17.0;
/// How far a link runs straight before it bends.
const PULL: f32 = 32.0;

pub const ID: PaneId = PaneId("Coupling");

#[derive(Default)]
pub struct Coupling {
    /// The component whose inside is shown.
    level: usize,
    traffic: Query<(), Traffic>,
}

impl Pane for Coupling {
    fn id(&self) -> PaneId {
        ID
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn poll(&mut self, workspace: &Workspace, out: &mut Commands) {
        if let Some(snapshot) = workspace.run.snapshot()
            && let Err(cause) = find_traffic(self, workspace, snapshot)
        {
            out.report_failed_replay(&cause);
        }
    }

    fn is_busy(&self) -> bool {
        self.traffic.is_busy()
    }

    fn apply(&mut self, _: &Workspace, command: &dyn Any, _: &mut Commands) {
        if let Some(&Enter(component)) = command.downcast_ref() {
            self.level = component;
        }
    }

    fn receive(&mut self, _: &Workspace, broadcast: &Broadcast, _: &mut Commands) {
        if let Broadcast::ModelReloaded = broadcast {
            self.traffic = Query::default();
        }
    }
}

/// Shows the inside of this component.
struct Enter(usize);

impl LocalCommand for Enter {}

/// The last message at each pin in the present instant.
#[derive(Default)]
struct Traffic(BTreeMap<Pin, Value>);

impl Observer for Traffic {
    fn interest(&self) -> Interest {
        Interest::messages()
    }

    fn event(&mut self, _: Moment, event: Event<'_>) {
        if let Event::Message { pin, value } = event {
            self.0.insert(pin, value.clone());
        }
    }
}

fn find_traffic(coupling: &mut Coupling, workspace: &Workspace, snapshot: &Snapshot) -> Result<(), String> {
    let now = snapshot.now();
    let is_wanted = workspace.layout.shows(ID) && !snapshot.model().network.links.is_empty();
    coupling.traffic.ask(
        &workspace.ctx,
        (&snapshot.past, now),
        if is_wanted { Some(()) } else { None },
        move |past, (), _, stop| {
            let mut traffic = Traffic::default();
            past.observe(Moment::first_of(now.time), now, &mut traffic, stop).map(|()| traffic)
        },
    )
}

struct Drawing<'a> {
    workspace: &'a Workspace,
    traffic: Option<&'a Traffic>,
    model: &'a Model,
    level: usize,
    /// Every length here is multiplied by it.
    scale: f32,
}

fn draw(coupling: &mut Coupling, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some(model) = workspace.run.snapshot().map(|snapshot| &**snapshot.model()) else {
        return widgets::empty(ui, "Once the model loads, its components and links are drawn here.");
    };
    let components = &model.network.components;
    let level = Some(coupling.level).filter(|level| *level < components.len()).unwrap_or(Network::ROOT);
    ui.horizontal(|ui| {
        let path: Vec<usize> =
            std::iter::successors(Some(level), |component| components[*component].parent).collect();
        for &outer in path[1..].iter().rev() {
            if ui.link(&components[outer].name).clicked() {
                coupling.level = outer;
            }
            ui.weak("›");
        }
        ui.strong(&components[level].name);
        ui.add(
            egui::Label::new(
                egui::RichText::new("  Click a port to give it a lane, or a box to look inside.").weak(),
            )
            .truncate(),
        );
    });
    let graph = Graph::inside(model, level);
    if graph.nodes.is_empty() {
        return widgets::empty(
            ui,
            "This cell space has no ports. Give it `in`, `out` and `link` clauses to couple it.",
        );
    }
    let traffic = coupling.traffic.answer().map(|traffic| &**traffic);
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    ScrollArea::both()
        .id_salt(level)
        .auto_shrink(false)
        .show(ui, |ui| Drawing { workspace, traffic, model, level, scale: 1.0 }.show(&graph, ui, out));
}

impl Drawing<'_> {
    fn headings(&self, part: Part) -> [String; 2] {
        let component = match part {
            Part::Entrance => {
                return ["inputs".into(), format!("of {}", self.model.network.components[self.level].name)];
            }
            Part::Exit => {
                return ["outputs".into(), format!("of {}", self.model.network.components[self.level].name)];
            }
            Part::Cell(cell) => return [self.model.cell_name(cell), "cell".into()],
            Part::Component(component) => &self.model.network.components[component],
        };
        let kind = match component.kind {
            ComponentKind::Coupled => "coupled model".into(),
            ComponentKind::Atomic(atomic) => self.model.atomics[atomic].kind.clone(),
            ComponentKind::Space(space) if let Some(graph) = self.model.spaces[space].graph() => {
                format!("a graph of {}", crate::source::count_of(graph.ids.len(), "cell"))
            }
            ComponentKind::Space(space) => {
                let sides: Vec<_> =
                    self.model.spaces[space].lattice.size.iter().map(usize::to_string).collect();
                format!("{} cells", sides.join("×"))
            }
        };
        let due = match (component.kind, self.workspace.run.snapshot()) {
            (ComponentKind::Atomic(atomic), Some(run)) => {
                run.simulation.atomic(atomic).due.map(|due| due - run.clock)
            }
            _ => None,
        };
        [
            component.name.clone(),
            due.map_or(kind.clone(), |due| format!("{kind}, σ {}", words::duration(due))),
        ]
    }

    fn pin_label(&self, pin: Pin) -> String {
        let is_foreign_cell = pin.cell.is_some() && pin.component != self.level;
        if is_foreign_cell { self.model.pin_name(pin) } else { self.model.port_name(pin).into() }
    }

    /// What a node needs for its words.
    fn size(&self, node: &Node) -> Vec2 {
        let widest =
            |pins: &Vec<Pin>| pins.iter().map(|pin| self.pin_label(*pin).chars().count()).max().unwrap_or(0);
        // Not by the second heading, which changes as the run goes on.
        let letters = (node.pins.iter().map(widest).sum::<usize>() + 2)
            .max(self.headings(node.part)[0].chars().count());
        let pins = node.pins[0].len().max(node.pins[1].len());
        vec2(letters as f32 * 7.0 + 20.0, HEADING + pins as f32 * PIN_PITCH + 4.0)
    }

    fn show(mut self, graph: &Graph, ui: &mut Ui, out: &mut Commands) {
        let sizes: Vec<Vec2> = graph.nodes.iter().map(|node| self.size(node)).collect();
        let placement = Placement::fitting(graph, &sizes, ui.available_size());
        let scale = placement.scale_in(ui.available_size());
        self.scale = scale;
        let (area, _) =
            ui.allocate_exact_size((placement.size * scale).max(ui.available_size()), Sense::hover());
        let corner = (area.center() - placement.size * scale / 2.0).round().to_vec2();
        let boxes: Vec<Rect> = placement.boxes.iter().map(|rect| (*rect * scale).translate(corner)).collect();
        let mut places = BTreeMap::new();
        for ((node, rect), floor) in graph.nodes.iter().zip(&boxes).zip(&placement.floors) {
            let floor = corner.y + floor * scale;
            for (pins, x) in node.pins.iter().zip([rect.left(), rect.right()]) {
                let place =
                    |row: usize| pos2(x, rect.top() + (HEADING + (row as f32 + 0.5) * PIN_PITCH) * scale);
                places.extend(pins.iter().enumerate().map(|(row, pin)| (*pin, (place(row), floor))));
            }
        }

        for (index, link) in graph.links.iter().enumerate() {
            let message = self.traffic.and_then(|traffic| traffic.0.get(&link.from));
            let (from, from_floor) = places[&link.from];
            let (to, to_floor) = places[&link.to];
            let between = |rect: &&Rect| {
                rect.left() > from.x
                    && rect.right() < to.x
                    && rect.y_range().intersects(Rect::from_two_pos(from, to).y_range().expand(4.0))
            };
            let is_direct =
                from_floor == to_floor && from.x < to.x && !boxes.iter().any(|rect| between(&rect));
            let detour = if is_direct {
                None
            } else {
                Some(from_floor.min(to_floor) + (index % 4) as f32 * 4.0 * scale)
            };
            paint_link(ui, from, to, detour, message, scale);
        }
        for (node, rect) in graph.nodes.iter().zip(boxes) {
            if ui.is_rect_visible(rect.expand(8.0)) {
                self.node(node, rect, ui, out);
                for (edge, pins) in node.pins.iter().enumerate() {
                    for pin in pins {
                        self.pin(*pin, places[pin].0, edge == 0, ui, out);
                    }
                }
            }
        }
    }

    fn node(&self, node: &Node, rect: Rect, ui: &mut Ui, out: &mut Commands) {
        let colours = theme::colours(ui);
        let [title, subtitle] = self.headings(node.part);
        let is_border = matches!(node.part, Part::Entrance | Part::Exit);
        let response = ui.interact(
            rect,
            ui.scope_id().with((&title, is_border)),
            if is_border { Sense::hover() } else { Sense::click() },
        );
        response.widget_info(|| {
            WidgetInfo::labeled(
                if is_border { Role::Label } else { Role::Button },
                true,
                format!("{title}, {subtitle}"),
            )
        });
        let selected = selected_atomic(self.workspace).map(|atomic| self.model.atomics[atomic].component);
        let is_selected = matches!(node.part, Part::Component(component) if Some(component) == selected);
        let is_lit = is_selected || (!is_border && (response.hovered() || response.has_focus()));
        let outline = Stroke::new(
            if is_selected { 2.0 } else { 1.0 },
            if is_lit { colours.accent } else { colours.border },
        );
        let painter = ui.painter().with_clip_rect(rect.expand(2.0));
        painter.rect(
            rect,
            6,
            if is_border { colours.pane } else { colours.raised },
            outline,
            StrokeKind::Inside,
        );
        painter.text(
            rect.center_top() + vec2(0.0, 4.0 * self.scale),
            Align2::CENTER_TOP,
            title,
            FontId::proportional(13.5 * self.scale),
            colours.text,
        );
        painter.text(
            rect.center_top() + vec2(0.0, 20.0 * self.scale),
            Align2::CENTER_TOP,
            subtitle,
            FontId::proportional(11.0 * self.scale),
            colours.weak,
        );
        match node.part {
            _ if !response.clicked() => {}
            Part::Cell(cell) => out.push(run::Command::Select(Some(cell))),
            Part::Component(index) => match &self.model.network.components[index] {
                &Component { kind: ComponentKind::Atomic(atomic), span, .. } => {
                    let behaviour = self.model.atomics[atomic].definition.behaviour();
                    out.push(Broadcast::ShowText(
                        self.model.sources.clone(),
                        behaviour.map_or(span, |kind| kind.span),
                    ));
                    out.push(Command::InspectAtomic(Some(atomic)));
                    out.push(layout::Command::RevealBehind(PaneId::INSPECTOR, ID));
                }
                _ => out.push(Enter(index)),
            },
            Part::Entrance | Part::Exit => {}
        }
    }

    fn pin(&self, pin: Pin, place: Pos2, is_on_left: bool, ui: &mut Ui, out: &mut Commands) {
        let colours = theme::colours(ui);
        let is_watched = self.workspace.debugger.watched.contains(&Subject::Pin(pin));
        let (anchor, inward) =
            if is_on_left { (Align2::LEFT_CENTER, 9.0) } else { (Align2::RIGHT_CENTER, -9.0) };
        let label = ui.painter().text(
            place + vec2(inward * self.scale, 0.0),
            anchor,
            self.pin_label(pin),
            FontId::proportional(12.0 * self.scale),
            colours.text,
        );
        let target = label.union(Rect::from_center_size(place, vec2(14.0, 14.0)));
        let response = ui.interact(target, ui.scope_id().with(pin), Sense::click());
        let name = format!(
            "{} {}",
            if is_watched { "Stop watching port" } else { "Watch port" },
            self.model.pin_name(pin)
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let radius = if response.hovered() || response.has_focus() { 5.5 } else { 4.0 };
        let colour = if is_watched { colours.series[5] } else { colours.weak };
        ui.painter().circle(
            place,
            radius * self.scale,
            if is_watched { colour } else { colours.pane },
            Stroke::new(1.5, colour),
        );
        if response.on_hover_text(name).clicked() {
            out.push(Command::ToggleWatch(Watch::of(self.model, Subject::Pin(pin))));
        }
    }
}

/// A link that carries a `message` in this instant is bold, and shows it. A `detour` is a height to pass at.
fn paint_link(ui: &Ui, from: Pos2, to: Pos2, detour: Option<f32>, message: Option<&Value>, scale: f32) {
    let colours = theme::colours(ui);
    let painter = ui.painter();
    let stroke =
        if message.is_some() { Stroke::new(2.4, colours.accent) } else { Stroke::new(1.2, colours.weak) };
    let curve = |points| {
        painter.add(CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, stroke))
    };
    let end = to - vec2(10.0, 0.0);
    let longest_pull = PULL * scale;
    let pull =
        vec2(if detour.is_some() { longest_pull } else { longest_pull.min((end.x - from.x) * 0.55) }, 0.0);
    if let Some(y) = detour {
        let way = if to.x > from.x { 1.0 } else { -1.0 };
        let reach = if way > 0.0 { longest_pull * 1.5 } else { 0.0 };
        let down = pos2(from.x + reach, y);
        let up = pos2(end.x - reach, y);
        curve([from, from + pull, down - pull * way, down]);
        painter.line_segment([down, up], stroke);
        curve([up, up + pull * way, end - pull, end]);
    } else {
        curve([from, from + pull, end - pull, end]);
    }
    painter.add(Shape::convex_polygon(
        vec![end + vec2(-1.0, -4.0), end + vec2(6.0, 0.0), end + vec2(-1.0, 4.0)],
        stroke.color,
        Stroke::NONE,
    ));
    if let Some(value) = message {
        painter.text(
            from + vec2(9.0, -2.0),
            Align2::LEFT_BOTTOM,
            words::brief(value),
            FontId::proportional(12.0),
            colours.accent,
        );
    }
}
