//! The form for a new model, which also edits the settings of a space.

mod design;
mod neighbourhood;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use design::Design;
use egui::{Align, Context, DragValue, Grid, Layout, ScrollArea, TextEdit, Ui};

use crate::model::{Loaded, Reach, Tiling};
use crate::rules::DelayKind;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::paint::{self, Tool};
use crate::studio::workspace::view::{self, SpaceView};
use crate::studio::workspace::{
    Action, Command, Commands, LocalCommand, Menu, Screen, Workspace, files, layout,
};

#[derive(Clone)]
pub enum Open {
    NewModel,
    SpaceOnView,
}

impl LocalCommand for Open {}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    table.push(
        Action::new(Menu::File, 10, "New model…", Open::NewModel).key(egui::Modifiers::COMMAND, egui::Key::N),
    );
    // The form knows nothing of graphs, of sizes that a raster gives, or of hybrid delays.
    let suits = |(_, space): (_, &crate::model::Space)| {
        let section = workspace.document.loaded().and_then(|loaded| loaded.tree.section(&space.name));
        !space.is_hybrid
            && section.is_some_and(|section| ["dim", "width"].iter().any(|key| section.first(key).is_some()))
    };
    let has_space = SpaceView::of(workspace).and_then(|space_view| space_view.run).is_some_and(suits);
    let settings = Action::new(Menu::Edit, 70, "Cell space settings…", Open::SpaceOnView);
    table.push(settings.enabled(has_space && !workspace.document.is_out_of_date()));
}

pub struct Form {
    design: Design,
    /// How far the grid of neighbours reaches.
    reach: i64,
    /// The space that is being edited, if the model is not new.
    original: Option<(Arc<Loaded>, usize)>,
}

impl Form {
    pub fn new() -> Self {
        Self { design: Design::default(), reach: 2, original: None }
    }

    pub fn of_space(workspace: &Workspace) -> Option<Self> {
        let space_view = SpaceView::of(workspace)?;
        let loaded = workspace.document.loaded()?;
        let design = Design::of(loaded.model.as_ref()?.spaces.get(space_view.space)?, &space_view.states);
        Some(Self {
            reach: neighbourhood::reach(&design),
            design,
            original: Some((loaded.clone(), space_view.space)),
        })
    }

    /// Returns whether the form is done with.
    pub fn show(&mut self, workspace: &Workspace, ctx: &Context, out: &mut Commands) -> bool {
        let is_new = self.original.is_none();
        let mut is_done = false;
        let title = if is_new { "New model".into() } else { format!("Settings of {}", self.design.name) };
        // Asked first, so that an Enter which ends the typing in a field does not count.
        let is_entered = ctx
            .memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_some())
            && ctx.input(|input| input.key_pressed(egui::Key::Enter));
        let is_dismissed = widgets::modal(
            ctx,
            &title,
            if self.design.lattice.dimensions() > 2 { 650.0 } else { 600.0 },
            |ui| {
                let height = ctx.content_rect().height() - 170.0;
                ScrollArea::both().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                    ui.horizontal_top(|ui| {
                        ui.vertical(|ui| {
                            Grid::new("design")
                                .spacing([10.0, 8.0])
                                .show(ui, |ui| fields(ui, &mut self.design, is_new))
                        });
                        ui.add_space(14.0);
                        ui.vertical(|ui| {
                            ui.set_width(if self.design.lattice.dimensions() > 2 { 300.0 } else { 250.0 });
                            ui.label("Click the neighbours that a cell reads");
                            neighbourhood::show(ui, &mut self.design, &mut self.reach);
                        });
                    });
                });
                ui.separator();
                let fault = self.design.fault(is_new);
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    let accept = ui
                        .add_enabled_ui(fault.is_none(), |ui| {
                            widgets::primary_button(ui, if is_new { "Create" } else { "Apply" })
                        })
                        .inner;
                    let is_accepted = accept.clicked() || (is_entered && fault.is_none());
                    if is_accepted {
                        out.push(self.outcome(workspace));
                    }
                    is_done = ui.button("Cancel").clicked() || is_accepted;
                    let colours = theme::colours(ui);
                    let (colour, remark) = match (fault, &self.design.new_features()[..]) {
                        (Some(fault), _) => (colours.error, fault),
                        (None, _) if self.shifts_a_map() => (
                            colours.warning,
                            "The .map gives values in order, so a new size moves them.".into(),
                        ),
                        (None, []) => (colours.weak, "CD++ can read these settings too.".into()),
                        (None, features) => {
                            (colours.weak, format!("CD++ cannot read {}.", features.join(" or ")))
                        }
                    };
                    ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
                        ui.add(egui::Label::new(egui::RichText::new(remark).color(colour)).wrap())
                    });
                });
            },
        );
        is_done || is_dismissed
    }

    fn shifts_a_map(&self) -> bool {
        self.original.as_ref().is_some_and(|(loaded, space)| {
            let has_map = loaded
                .tree
                .section(&self.design.name)
                .is_some_and(|section| section.first("initialMapValue").is_some());
            has_map && loaded.spaces()[*space].lattice.size[1..] != self.design.lattice.size[1..]
        })
    }

    fn outcome(&self, workspace: &Workspace) -> Command {
        let design = &self.design;
        // States that the text does not declare are kept for the legend beside it.
        let mut settings = if self.original.is_some() { view::save(workspace) } else { Default::default() };
        let states = design
            .parsed_states()
            .unwrap_or_default()
            .into_iter()
            .filter(|(value, _)| !design.declares_states && value.number().is_finite());
        settings
            .states
            .insert(design.name.clone(), states.map(|(value, name)| (value.number(), name)).collect());
        settings.states.retain(|_, states| !states.is_empty());
        let note = view::Command::Set(Box::new(settings)).into();
        match &self.original {
            Some((loaded, space)) => {
                let edits = design.edits(loaded, &loaded.spaces()[*space]);
                Command::Many(vec![
                    Change::new("changing the settings").edits(&loaded.sources, edits).into(),
                    note,
                ])
            }
            None => {
                let then = vec![
                    note,
                    layout::Command::Show(Screen::Workbench).into(),
                    paint::Command::Take(Tool::Pencil).into(),
                ];
                files::Command::OpenCopy {
                    files: vec![(format!("{}.ma", design.name), design.to_text().into())],
                    then,
                }
                .into()
            }
        }
    }
}

fn row(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui)) {
    ui.label(label);
    ui.horizontal(contents);
    ui.end_row();
}

fn fields(ui: &mut Ui, design: &mut Design, is_new: bool) {
    let before = design.lattice.clone();
    // The rules of a model that exists name its cells, so its name and dimensions stay.
    if is_new {
        row(ui, "Name", |ui| {
            _ = widgets::labelled(
                ui.add(TextEdit::singleline(&mut design.name).desired_width(150.0)),
                "Name of the model",
            )
        });
        row(ui, "Dimensions", |ui| {
            for count in 1..=4 {
                if ui.selectable_label(before.dimensions() == count, format!("{count}-D")).clicked() {
                    design.lattice.size =
                        [&[61][..], &[20, 20], &[12, 12, 6], &[8, 8, 3, 3]][count - 1].to_vec();
                }
            }
        });
    }
    row(ui, "Size", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (axis, side) in design.lattice.size.iter_mut().enumerate() {
            if axis > 0 {
                ui.weak("×");
            }
            let name = if before.dimensions() == 1 { "cells".into() } else { view::axis_name(axis) };
            widgets::labelled(
                ui.add(DragValue::new(side).range(1..=crate::model::MAX_VALUES).speed(0.25)),
                &format!("Size: {name}"),
            )
            .on_hover_text(name);
        }
    });
    if design.lattice.dimensions() == 1 {
        design.lattice.tiling = Tiling::Square;
    } else {
        row(ui, "Lattice", |ui| {
            for tiling in Tiling::ALL {
                ui.selectable_value(&mut design.lattice.tiling, tiling, tiling.name());
            }
        });
    }
    if is_new && (design.lattice.dimensions(), design.lattice.tiling) != (before.dimensions(), before.tiling)
    {
        let reach = if design.lattice.dimensions() == 2 && design.lattice.tiling == Tiling::Square {
            Reach::Moore
        } else {
            Reach::VonNeumann
        };
        design.neighbours = design.lattice.ball(reach, 1).unwrap_or_default();
    }
    row(ui, "Border", |ui| {
        ui.selectable_value(&mut design.lattice.wrapped, true, "wrapped")
            .on_hover_text("Opposite edges meet");
        ui.selectable_value(&mut design.lattice.wrapped, false, "not wrapped")
            .on_hover_text("Beyond the edge, every value is ?");
    });
    row(ui, "Delay", |ui| {
        for (kind, help) in [
            (DelayKind::Transport, "Every change comes out after its delay"),
            (DelayKind::Inertial, "A newer change preempts one that is waiting"),
        ] {
            ui.selectable_value(&mut design.delay_kind, kind, kind.name()).on_hover_text(help);
        }
        widgets::labelled(ui.add(DragValue::new(&mut design.default_delay).suffix(" ms")), "Default delay")
            .on_hover_text("The default delay");
    });
    row(ui, "States", |ui| {
        let field =
            TextEdit::singleline(&mut design.states).desired_width(250.0).hint_text("0=empty 1=tree 2=fire");
        widgets::labelled(ui.add(field), "Values and names of the states");
    });
    row(ui, "", |ui| {
        let help = "A `states` clause lets the rules be checked against the states. Without it, they only name the colours.";
        ui.checkbox(&mut design.declares_states, "Declare them in the model").on_hover_text(help);
    });
}
