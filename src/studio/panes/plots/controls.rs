//! The row above the plot: what to plot, and what to do with it.

use egui::{ComboBox, Ui};

use super::{Command, EXPORT_TITLE, FIGURE_TITLE, KEEP_TITLE, Kind, Plots, Subject, export_choice};
use crate::history::Record;
use crate::model::{Channel, Model};
use crate::studio::widgets::{self, icons, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::debugger::watches;
use crate::studio::workspace::{Commands, Workspace, tuning, view, window};

pub fn exports(workspace: &Workspace) -> Vec<Entry> {
    vec![Entry::new(FIGURE_TITLE, Command::Figure), Entry::new(EXPORT_TITLE, export_choice(workspace))]
}

pub fn show(plots: &Plots, workspace: &Workspace, model: &Model, ui: &mut Ui, out: &mut Commands) {
    let (series, readings) = (plots.series.record(), plots.readings.record());
    let can_count = series.is_none_or(|series| series.states.is_some());
    let shown = match plots.kind(workspace) {
        Kind::Counts if !can_count => Kind::Summary,
        kind => kind,
    };
    let kinds = [
        (Kind::Measures, "Measures"),
        (Kind::Counts, "State counts"),
        (Kind::Summary, "Minimum, mean, maximum"),
        (Kind::Watched, "Watched cells"),
    ];
    for (kind, title) in kinds.into_iter().skip(model.measures.is_empty().into()) {
        let button =
            ui.add_enabled(can_count || kind != Kind::Counts, egui::Button::selectable(shown == kind, title));
        if button.on_disabled_hover_text("This space has too many different values to count.").clicked() {
            out.push(Command::Show(kind));
        }
    }
    if let (Kind::Counts | Kind::Summary, Some(on_view)) = (shown, Subject::on_view(workspace)) {
        field_list(model, on_view, ui, out);
    }
    if !model.spaces.is_empty() && ui.button("Add a measure…").clicked() {
        out.push(tuning::Command::AskForMeasure(true));
    }
    if ui
        .button(KEEP_TITLE)
        .on_hover_text("Leave these curves on the plot, to compare with later runs")
        .clicked()
    {
        out.push(Command::Keep);
    }
    let button = icons::button(ui, "Export the plot", icons::export);
    if button.clicked() {
        out.push(window::Command::OpenMenu(
            ContextMenu::new("Plot").group(exports(workspace)),
            button.rect.left_bottom(),
        ));
    }
    let last_sample =
        series.filter(|series| series.is_full()).and_then(|series| Some(series.samples.last()?.time));
    let last_reading =
        readings.filter(|readings| readings.is_full()).and_then(|readings| readings.times.last().copied());
    if let Some(last) = last_sample.or(last_reading) {
        ui.colored_label(theme::colours(ui).warning, format!("The plot is full at {last}."));
    }
}

/// Everything that can be plotted of a whole space, with its name. Ports that no rule sets are left out, unless on view.
fn fields(model: &Model, on_view: Subject) -> Vec<((usize, Channel), String)> {
    let mut fields = Vec::new();
    for (index, space) in model.spaces.iter().enumerate() {
        let in_use = watches::ports_in_use(space);
        for (port, name) in space.ports.iter().enumerate() {
            if in_use.contains(&port) || (index, Channel::Port(port)) == (on_view.space, on_view.field) {
                let title = if port == 0 { space.name.clone() } else { format!("{} ~{name}", space.name) };
                fields.push(((index, Channel::Port(port)), title));
            }
        }
        for (variable, name) in space.variables.iter().enumerate() {
            fields.push(((index, Channel::Variable(variable)), format!("{} ${name}", space.name)));
        }
    }
    fields
}

fn field_list(model: &Model, on_view: Subject, ui: &mut Ui, out: &mut Commands) {
    let fields = fields(model, on_view);
    if fields.len() < 2 {
        return;
    }
    let mut chosen =
        fields.iter().position(|(field, _)| *field == (on_view.space, on_view.field)).unwrap_or(0);
    // A list does not move to the next row by itself.
    if ui.available_size_before_wrap().x < 130.0 {
        ui.end_row();
    }
    let list =
        ComboBox::from_id_salt("field")
            .truncate()
            .show_index(ui, &mut chosen, fields.len(), |index| &fields[index].1);
    if widgets::labelled(list, "Values to plot").changed() {
        let ((space, field), _) = fields[chosen];
        out.push(view::Command::Show(space, field));
    }
}
