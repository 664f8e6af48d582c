//! A comparison of two models: what is proved the same, and a neighbourhood for each difference.

use egui::{Label, Ui};

use super::{truth_icon, witness};
use crate::analysis::diff::{Comparison, Conclusion, Difference, Likeness};
use crate::rules::Truth;
use crate::source::Sources;
use crate::studio::widgets::{prose, theme};
use crate::studio::workspace::Workspace;
use crate::studio::workspace::words::capitalised;

/// One of the two models.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    /// "the saved file", or "the answer"
    pub name: &'a str,
    /// `None` keeps its rules from the reader.
    pub sources: Option<&'a Sources>,
}

pub fn show(workspace: &Workspace, comparison: &Comparison, sides: [Side; 2], ui: &mut Ui) {
    for setting in &comparison.settings {
        let named = setting.replace("only the first", &format!("only {}", sides[0].name));
        verdict(
            Conclusion::Different,
            &named.replace("only the second", &format!("only {}", sides[1].name)),
            ui,
        );
    }
    for (place, pair) in comparison.sections.iter().enumerate() {
        verdict(pair.likeness.conclusion(), &pair.summary(), ui);
        if let Likeness::Differ(difference) = &pair.likeness {
            ui.push_id(place, |ui| case(workspace, comparison, difference, sides, ui));
        }
    }
}

/// A sentence with a tick, a question mark or a cross.
pub fn verdict(conclusion: Conclusion, text: &str, ui: &mut Ui) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let truth = match conclusion {
            Conclusion::Same => Truth::True,
            Conclusion::Undecided => Truth::Undefined,
            Conclusion::Different => Truth::False,
        };
        truth_icon(ui, truth);
        ui.add(Label::new(prose(ui, &capitalised(text), theme::colours(ui).text)).wrap());
    });
}

fn case(
    workspace: &Workspace,
    comparison: &Comparison,
    difference: &Difference,
    sides: [Side; 2],
    ui: &mut Ui,
) {
    let Difference { witness: shown, rules, outcomes } = difference;
    let outcomes = |ui: &mut Ui| {
        for ((side, rule), outcome) in sides.iter().zip(rules).zip(outcomes) {
            ui.add(Label::new(format!("In {}, {outcome}.", side.name)).wrap());
            if let (Some(sources), Some(rule)) = (side.sources, rule) {
                witness::work_out(&comparison.joint, sources, shown, *rule, "Work it out", ui);
            }
        }
    };
    let is_narrow = ui.available_width() < 380.0;
    ui.horizontal_top(|ui| {
        ui.add_space(20.0);
        ui.vertical(|ui| {
            ui.scope(|ui| witness::show(workspace, &comparison.joint, shown, ui));
            if is_narrow {
                outcomes(ui);
            }
        });
        if !is_narrow {
            ui.vertical(outcomes);
        }
    });
}
