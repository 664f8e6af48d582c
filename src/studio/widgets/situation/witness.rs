//! A witness as a coloured neighbourhood.

use std::sync::Arc;

use egui::{CollapsingHeader, RichText, Sense, Stroke, Ui, vec2};

use super::{Diagram, Explainer};
use crate::analysis::Witness;
use crate::model::Model;
use crate::rules::RuleId;
use crate::source::Sources;
use crate::studio::widgets::{swatch, theme};
use crate::studio::workspace::{Broadcast, Workspace, view, words};
use crate::value::DEFAULT_TOLERANCE;

const MOST_PORTS: usize = 3;
const MOST_FACTS: usize = 8;

pub fn try_out(model: &Arc<Model>, witness: &Witness) -> Broadcast {
    Broadcast::TryWitness(model.clone(), witness.clone().into())
}

/// A heading that opens on the rule, worked out on the witness. `sources` are those that the rule stands in.
pub fn work_out(
    model: &Model,
    sources: &Sources,
    witness: &Witness,
    rule: RuleId,
    heading: &str,
    ui: &mut Ui,
) {
    let (space, situation) = (&model.spaces[witness.space], &witness.situation);
    CollapsingHeader::new(heading).id_salt(rule).show_unindented(ui, |ui| {
        Explainer { space, sources, situation, tolerance: DEFAULT_TOLERANCE, link: None }.show(rule, ui);
    });
}

/// The neighbours that the finding rests on are outlined, and the others faded.
pub fn show(workspace: &Workspace, model: &Model, witness: &Witness, ui: &mut Ui) {
    let space = &model.spaces[witness.space];
    let colours = theme::colours(ui);
    let room =
        vec2((ui.available_width() * 0.45).min(260.0), if space.neighbours.len() > 9 { 104.0 } else { 74.0 });
    let diagram = Diagram::new(space, &witness.situation.position, room);
    let mut ports: Vec<usize> = witness
        .facts
        .iter()
        .filter(|fact| fact.matters)
        .filter_map(|fact| Some(fact.reference?.port))
        .collect();
    ports.dedup();
    for &port in ports.iter().take(MOST_PORTS) {
        if port > 0 {
            ui.label(RichText::new(format!("~{}", space.ports[port])).monospace().weak());
        }
        let mut facts = vec![None; witness.situation.neighbours[port].len()];
        for fact in &witness.facts {
            if let Some(reference) = fact.reference
                && reference.port == port
            {
                facts[reference.neighbour] = Some(fact);
            }
        }
        let palette = view::palette_of(workspace, witness.space, port, 0);
        ui.push_id(port, |ui| {
            diagram.show(ui, |ui, tile| {
                let Some(fact) = facts[tile.neighbour] else { return };
                let fill = swatch::colour_in(palette.as_deref(), 0, &fact.value);
                match fact.matters {
                    true => tile.paint(ui, &fact.value, fill, Stroke::new(1.5, colours.text)),
                    false => tile.paint_faded(ui, &fact.value, fill),
                }
                let place = if fact.is_beyond_border { ", beyond the border" } else { "" };
                let text = format!(
                    "{}{place}{}",
                    super::reading(space, port, &tile, &fact.value),
                    if fact.matters { "" } else { ", which does not matter here" }
                );
                tile.respond(ui, &text, Sense::hover()).on_hover_text(&text);
            });
        });
    }
    ui.set_max_width(room.x);
    for fact in witness.facts.iter().filter(|fact| fact.reference.is_none()).take(MOST_FACTS) {
        let text =
            RichText::new(format!("{} = {}", fact.name, words::brief(&fact.value))).monospace().size(11.0);
        ui.label(text).on_hover_text(format!("{} = {}", fact.name, fact.value.tidied()));
    }
}
