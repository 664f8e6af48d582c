//! The comparison's pane: two pictures on one clock, with the cells that differ marked.

mod pair;

use std::sync::Arc;

use egui::{
    Align, Color32, ComboBox, DragValue, Frame, Layout, Panel, Pos2, Rect, RichText, Shape, Stroke, Ui,
    UiBuilder, Vec2, vec2,
};
use indicatif::HumanCount;
use pair::{Pair, Subject};

use crate::library::Variant;
use crate::model::CellId;
use crate::render::{Field, Sheet};
use crate::studio::panes::Pane;
use crate::studio::widgets::canvas::{Canvas, Scene, Shown};
use crate::studio::widgets::{self, legend, theme};
use crate::studio::workspace::context_menu::ContextMenu;
use crate::studio::workspace::gallery::{self, Command};
use crate::studio::workspace::run::{self, Query};
use crate::studio::workspace::view::{self, Mode, SpaceView};
use crate::studio::workspace::{Commands, PaneId, Workspace, tuning};

const CAPTION_HEIGHT: f32 = 22.0;
/// Beyond this many, outlines would hide the picture.
const MOST_OUTLINES: usize = 24;
/// Beyond this many, only the cells in sight are looked at.
const MOST_DOTS: usize = 10_000;
/// Stands out from every palette of the gallery, and is never the only sign: a mark is a shape too.
const MARK: Color32 = Color32::from_rgb(255, 40, 190);

#[derive(Default)]
pub struct Comparison {
    query: Query<Subject, Pair>,
    /// The last answer, which stays on show while the next is worked out.
    pub pair: Option<Arc<Pair>>,
    /// Rises with each new pair.
    version: u64,
    hides_marks: bool,
    canvases: [Canvas; 2],
}

impl Pane for Comparison {
    fn id(&self) -> PaneId {
        PaneId::COMPARISON
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn needs_the_run(&self) -> bool {
        true
    }

    fn poll(&mut self, workspace: &Workspace, out: &mut Commands) {
        pair::poll(self, workspace, out);
    }

    fn is_busy(&self) -> bool {
        self.query.is_busy()
    }
}

fn draw(comparison: &mut Comparison, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some((space_view, (snapshot, _))) =
        SpaceView::of(workspace).and_then(|space_view| space_view.run.map(|run| (space_view, run)))
    else {
        return widgets::empty(ui, "Open a model with a cell space, to run it beside a variant of itself.");
    };
    let choices = gallery::variants(workspace);
    let Some(variant) = workspace.gallery.saved.variant else {
        widgets::empty(ui, "Run this model beside a variant of itself, on one clock.");
        ui.vertical_centered(|ui| {
            for choice in choices.into_iter().filter(|choice| ui.button(choice.title()).clicked()) {
                out.push(Command::Compare(Some(choice)));
            }
        });
        return;
    };
    ui.horizontal_wrapped(|ui| {
        choose(ui, variant, choices, out);
        let mut shows_marks = !comparison.hides_marks;
        ui.checkbox(&mut shows_marks, "Mark cells");
        comparison.hides_marks = !shows_marks;
    });
    if let Some(obstacle) = pair::obstacle(workspace) {
        return widgets::empty(ui, obstacle);
    }
    // After an edit, the last pair may be of another shape than the space on view.
    let fits =
        |pair: &Arc<Pair>| pair.runs[0].model().spaces[pair.subject.space].lattice == *space_view.lattice;
    let Some(pair) = comparison.pair.clone().filter(fits) else {
        return widgets::empty(ui, "Running the variant…");
    };
    let bar = Panel::bottom("verdict").resizable(false).show_separator_line(false).frame(Frame::new());
    bar.show(ui, |ui| {
        ui.horizontal_wrapped(|ui| legend::key(workspace, ui, &space_view));
        verdict(ui, &pair, comparison.query.is_busy() && pair.clock != snapshot.clock, out)
    });
    pictures(comparison, workspace, ui, &space_view, &pair, out);
}

fn choose(ui: &mut Ui, variant: Variant, choices: Vec<Variant>, out: &mut Commands) {
    let label = ui.label("Compare with");
    let mut chosen = variant;
    let list = ComboBox::from_id_salt("variant").selected_text(variant.title()).show_ui(ui, |ui| {
        for choice in choices {
            let choice = if choice.title() == variant.title() { variant } else { choice };
            ui.selectable_value(&mut chosen, choice, choice.title());
        }
    });
    list.response.labelled_by(label.id);
    match &mut chosen {
        Variant::Quantum(quantum) => {
            let field = ui.add(
                DragValue::new(quantum)
                    .range(0.0..=1e9)
                    .speed(0.01)
                    .custom_formatter(
                        |quantum, _| if quantum == 0.0 { "none".into() } else { quantum.to_string() },
                    )
                    .update_while_editing(false),
            );
            widgets::labelled(field, "The variant's quantum").on_hover_text("0 is no quantum");
        }
        Variant::Seed(seed) => {
            let field = ui.add(DragValue::new(seed).speed(0.1).update_while_editing(false));
            widgets::labelled(field, "The variant's seed");
        }
        Variant::BeforeEdit => {
            let button =
                ui.button("From now on").on_hover_text("Compare later edits with the model as it is now");
            if button.clicked() {
                out.push(tuning::Command::StartOver);
            }
        }
        Variant::OtherDelayKind | Variant::OtherOrder => {}
    }
    if chosen != variant {
        out.push(Command::Compare(Some(chosen)));
    }
}

fn line(ui: &mut Ui, text: RichText) {
    ui.add(egui::Label::new(text).truncate());
}

fn verdict(ui: &mut Ui, pair: &Pair, is_behind: bool, out: &mut Commands) {
    let mut text = match pair.differing.len() {
        0 => "No cell differs".into(),
        1 => "1 cell differs".into(),
        count => format!("{} cells differ", HumanCount(count as u64)),
    };
    if let Some(quantum) = pair.quantum {
        text += &format!(" by {quantum} or more; the largest gap is {:.2}", pair.largest_gap);
    }
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let (_, key) = ui.allocate_space(Vec2::splat(11.0));
        ui.painter().add(match is_outlined(pair) {
            true => Shape::rect_stroke(key, 0, (2.0, MARK), egui::StrokeKind::Inside),
            false => flag(key.right_top(), key.width()),
        });
        line(ui, RichText::new(format!("{text}.")).strong());
        if is_behind {
            line(ui, RichText::new(format!("At {}", pair.clock)).weak());
        }
        if pair.quantum.is_none() {
            remark(ui, pair, out);
        }
    });
    // A remark never adds a line of its own, so the pictures keep their size.
    if pair.quantum.is_some() {
        ui.horizontal(|ui| remark(ui, pair, out));
    }
}

fn remark(ui: &mut Ui, pair: &Pair, out: &mut Commands) {
    let colours = theme::colours(ui);
    let [model, variant] = &pair.runs;
    if let Some(failure) = variant.failure() {
        let message = failure.diagnostic(variant.model()).message;
        line(ui, RichText::new(format!("The variant stopped: {message}")).color(colours.error));
    } else if let (None, Some(next)) = (model.next_moment(), variant.next_moment()) {
        if ui.button("The model has stopped. Step the variant").clicked() {
            out.push(run::Command::Go(run::Move::to_time(next.time)));
        }
    } else if pair.quantum.is_some() {
        let mut counts =
            pair.runs.each_ref().map(|run| (run.totals().changes, pair.subject.variant.describe(run)));
        counts.sort();
        let [fewer, more] = counts;
        let share = 100.0 * (more.0 - fewer.0) as f64 / more.0.max(1) as f64;
        line(ui, RichText::new(format!("{} saves {share:.0}% of the events.", fewer.1)).color(colours.good));
    }
}

fn pictures(
    comparison: &mut Comparison,
    workspace: &Workspace,
    ui: &mut Ui,
    space_view: &SpaceView,
    pair: &Pair,
    out: &mut Commands,
) {
    // Even sides give two halves of the same size.
    let area = ui.available_rect_before_wrap();
    let area = Rect::from_min_size(area.min.round(), (area.size() / 2.0).floor() * 2.0);
    let sheet = match space_view.mode {
        Mode::AllSlices => space_view.sheet(f64::from(area.aspect_ratio()) / 2.0),
        _ => Sheet::one(space_view.lattice, &space_view.slice),
    };
    // Side by side, or one above the other: whichever gives larger cells.
    let cell_size = |half: &Rect| {
        let [width, height] = sheet.extent();
        ((half.width() - 30.0) / width as f32).min((half.height() - CAPTION_HEIGHT - 20.0) / height as f32)
    };
    let across = area.split_left_right_at_fraction(0.5);
    let down = area.split_top_bottom_at_fraction(0.5);
    let halves = <[Rect; 2]>::from(if cell_size(&down.0) > cell_size(&across.0) { down } else { across });
    let palette = space_view.palette(workspace);
    let mut titles = pair.runs.each_ref().map(|run| pair.subject.variant.describe(run));
    if titles[0] == titles[1] && pair.subject.variant == Variant::OtherDelayKind {
        titles[1] = "Each kind swapped".into();
    }
    if pair.subject.variant == Variant::BeforeEdit {
        let differences =
            tuning::differences(&pair.runs.each_ref().map(|run| (&run.model().parameters[..], 0)));
        let title = |side: usize| {
            [["Now", "Before"][side], &differences[side]].join(": ").trim_end_matches(": ").into()
        };
        titles = [0, 1].map(title);
    }
    let canvases = &mut comparison.canvases;
    for (side, (half, run)) in halves.into_iter().zip(&pair.runs).enumerate() {
        let (caption, rect) = half.shrink(2.0).split_top_bottom_at_y(half.top() + CAPTION_HEIGHT);
        if rect.size().min_elem() < 24.0 {
            return;
        }
        let mut row =
            ui.new_child(UiBuilder::new().max_rect(caption).layout(Layout::left_to_right(Align::Center)));
        row.strong(&titles[side]);
        row.add(
            egui::Label::new(RichText::new(format!("{} events", HumanCount(run.totals().changes))).weak())
                .truncate(),
        )
        .on_hover_text("Published values that were changes, so far");
        let field = Field { column: pair.columns()[side], item: space_view.item };
        let scene = Scene { sheet: &sheet, field, palette: &palette, version: comparison.version };
        let shown = canvases[side].show(ui, rect, ["The model", "The variant"][side], &scene, true);
        if !comparison.hides_marks {
            mark(&shown, pair);
        }
        if let Some(cell) = shown.hovered {
            let [left, right] = pair.columns().map(|column| {
                let value = column.get(cell);
                space_view.state_name(&value).unwrap_or_else(|| value.tidied().to_string())
            });
            shown.response.clone().on_hover_text_at_pointer(format!(
                "{}: {left} against {right}",
                space_view.lattice.name(cell)
            ));
        }
        if let Some(index) = shown.hovered {
            let menu = || {
                ContextMenu::of_cell(run.model(), CellId { space: space_view.space, index })
                    .copying("Copy the value", field.column.get(index))
            };
            widgets::offer_menu(&shown.response, out, menu);
        }
        if shown.response.clicked() {
            out.push(view::Command::Select(shown.hovered));
        }
        let [first, second] = &mut *canvases;
        if side == 0 { second.follow(first) } else { first.follow(second) }
    }
}

fn is_outlined(pair: &Pair) -> bool {
    pair.differing.len() <= MOST_OUTLINES && pair.quantum.is_none()
}

/// A triangle in the upper right corner of a cell.
fn flag(corner: Pos2, side: f32) -> Shape {
    Shape::convex_polygon(
        vec![corner - vec2(side, 0.0), corner, corner + vec2(0.0, side)],
        MARK,
        Stroke::NONE,
    )
}

/// Outlines a few cells. Many get a flag each, which for a quantum grows with the gap.
fn mark(shown: &Shown, pair: &Pair) {
    let cells = &pair.differing;
    let room = shown.room();
    if is_outlined(pair) {
        cells.iter().for_each(|cell| shown.outline(*cell, ((room / 8.0).clamp(1.0, 3.0), MARK)));
        return;
    }
    let [left, right] = pair.columns();
    let dot = |cell, centre: Pos2| {
        let gap =
            pair.quantum.map_or(1.0, |_| (left.number(cell) - right.number(cell)).abs() / pair.largest_gap);
        // In a corner, clear of the cell's number.
        let corner = centre + vec2(room, -room) * 0.5;
        let side = (room * 0.5 * gap.min(1.0).sqrt() as f32).max(2.0);
        shown.painter.add(flag(corner, side));
    };
    if cells.len() <= MOST_DOTS {
        for (cell, centre) in cells.iter().filter_map(|cell| Some((*cell, shown.centre(*cell)?))) {
            dot(cell, centre);
        }
    } else {
        shown.for_each_visible(|cell, centre| {
            if cells.binary_search(&cell).is_ok() {
                dot(cell, centre);
            }
        });
    }
}
