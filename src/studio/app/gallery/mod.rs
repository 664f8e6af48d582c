//! The shelves of built-in models, on which the studio opens.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Button, Color32, ColorImage, Context, CornerRadius, CursorIcon, FontId, Image, Layout,
    Rect, Response, RichText, Role, ScrollArea, Sense, StrokeKind, TextureHandle, TextureOptions, Ui,
    UiBuilder, Vec2, WidgetInfo, vec2,
};

use crate::library::{self, SHELVES, Sample, Shelf};
use crate::platform::Worker;
use crate::render::Picture;
use crate::studio::NAME;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::document::file_name;
use crate::studio::workspace::files::{self, Choice};
use crate::studio::workspace::gallery::Command;
use crate::studio::workspace::{self, Commands, Workspace, layout};

const WIDEST: f32 = 1440.0;
const MARGIN: f32 = 28.0;
const GAP: f32 = 14.0;
const NARROWEST_CARD: f32 = 170.0;
const CAPTION_HEIGHT: f32 = 80.0;
/// Enough for a card at twice the usual density.
const POSTER_PIXELS: [usize; 2] = [420, 280];
const MOST_RECENT: usize = 5;

/// Drawn one at a time, in the order of the shelves.
#[derive(Default)]
pub struct Posters {
    /// By the sample's path. `None` if it could not be drawn.
    done: BTreeMap<&'static str, Option<TextureHandle>>,
    worker: Worker<Option<Picture>>,
}

impl Posters {
    pub fn next(&self) -> Option<&'static Sample> {
        library::samples().find(|sample| !self.done.contains_key(sample.path))
    }

    pub fn poll(&mut self, ctx: &Context) {
        if let Some((sample, outcome)) = self.next().zip(self.worker.poll()) {
            let texture = outcome.ok().flatten().map(|picture| {
                let image = ColorImage::from_rgba_premultiplied(picture.size, picture.bytes());
                ctx.load_texture(sample.path, image, TextureOptions::LINEAR)
            });
            self.done.insert(sample.path, texture);
        }
        if let Some(sample) = self.next()
            && !self.worker.is_busy()
        {
            self.worker.start(ctx, |_| sample.poster(POSTER_PIXELS));
        }
    }

    pub fn get(&self, sample: &Sample) -> Option<&TextureHandle> {
        self.done.get(sample.path)?.as_ref()
    }
}

pub fn show(posters: &Posters, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let whole = ui.max_rect();
        let margin = ((whole.width() - WIDEST) / 2.0).max(MARGIN);
        ui.scope_builder(UiBuilder::new().max_rect(whole.shrink2(vec2(margin, 0.0))), |ui| {
            ui.add_space(16.0);
            header(workspace, ui, out);
            for shelf in SHELVES {
                ui.add_space(16.0);
                cards(posters, ui, shelf, out);
            }
            ui.add_space(MARGIN);
        });
    });
}

fn header(workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(NAME).size(28.0).strong());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().button_padding = vec2(14.0, 7.0);
            if ui
                .button("Import…")
                .on_hover_text("Make a model from a Cadmium scenario, a map, a raster or a Golly pattern")
                .clicked()
            {
                out.push(workspace::gallery::import_choice());
            }
            if ui.button("Open…").clicked() {
                out.push(Choice::open("Open a model", &["ma"], files::Command::OpenAny));
            }
            if widgets::primary_button(ui, "New model…").clicked() {
                out.push(super::space_form::Open::NewModel);
            }
        });
    });
    ui.label(
        RichText::new("Choose a model to play with. You get a copy, so change whatever you like.")
            .size(15.0)
            .weak(),
    );
    if !workspace.files.recent.is_empty() {
        ui.add_space(8.0);
        ui.horizontal_wrapped(|ui| {
            ui.weak("Recent");
            for path in workspace.files.recent.iter().take(MOST_RECENT) {
                if ui
                    .add(Button::new(file_name(path)).truncate())
                    .on_hover_text(path.to_string_lossy())
                    .clicked()
                {
                    out.push(files::Command::Open(path.clone()));
                }
            }
        });
    }
}

fn cards(posters: &Posters, ui: &mut Ui, shelf: &Shelf, out: &mut Commands) {
    ui.heading(shelf.title);
    // Most shelves hold six, and five across would leave one alone on its row.
    let width_of = |count: usize| ((ui.available_width() + GAP) / count as f32 - GAP).floor();
    let across = [6, 4, 3, 2].into_iter().find(|count| width_of(*count) >= NARROWEST_CARD).unwrap_or(1);
    let width = width_of(across);
    for (row, samples) in shelf.samples.chunks(across).enumerate() {
        ui.add_space(if row == 0 { 2.0 } else { GAP - ui.spacing().item_spacing.y });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            for (sample, number) in samples.iter().zip(row * across + 1..) {
                let lesson = if shelf.is_course { Some(number) } else { None };
                let card = card(ui, sample, posters.get(sample), lesson, width);
                widgets::offer_menu(&card, out, || card_menu(sample));
                if card.clicked() {
                    out.push(Command::Open(sample));
                }
            }
        });
    }
}

fn card_menu(sample: &'static Sample) -> ContextMenu {
    let present = vec![layout::Command::Present(true).into(), Command::Open(sample).into()];
    let entries = vec![
        Entry::new("Open a copy", Command::Open(sample)),
        Entry::new("Open a copy in presentation mode", workspace::Command::Many(present)),
    ];
    let text = sample.text("ma").unwrap_or_default();
    ContextMenu::new(sample.page().title).group(entries).copying("Copy the model's text", text)
}

fn card(
    ui: &mut Ui,
    sample: &Sample,
    poster: Option<&TextureHandle>,
    lesson: Option<usize>,
    width: f32,
) -> Response {
    let height = (width * POSTER_PIXELS[1] as f32 / POSTER_PIXELS[0] as f32).round();
    let (rect, response) = ui.allocate_exact_size(vec2(width, height + CAPTION_HEIGHT), Sense::click());
    let page = sample.page();
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, page.title));
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    let colours = theme::colours(ui);
    let painter = ui.painter();
    let is_lit = response.hovered() || response.has_focus();
    if is_lit {
        painter.add(ui.visuals().popup_shadow.as_shape(rect, 8));
    }
    painter.rect_filled(rect, 8, colours.pane);
    let frame = Rect::from_min_size(rect.min, vec2(width, height));
    let top = CornerRadius { nw: 8, ne: 8, sw: 0, se: 0 };
    painter.rect_filled(frame, top, colours.raised);
    if let Some(poster) = poster {
        Image::new(poster).corner_radius(top).paint_at(ui, frame);
    }
    if let Some(number) = lesson {
        let centre = frame.min + Vec2::splat(20.0);
        painter.circle(centre, 12.0, colours.accent, (1.5, colours.canvas));
        painter.text(centre, Align2::CENTER_CENTER, number, FontId::proportional(15.0), colours.canvas);
    }
    let mut at = frame.left_bottom() + vec2(10.0, 8.0);
    for (text, size, colour) in
        [(page.title, 14.5, ui.visuals().strong_text_color()), (page.summary(), 12.0, colours.weak)]
    {
        let mut job = LayoutJob::simple(text.into(), FontId::proportional(size), colour, width);
        let max_rows = ((rect.bottom() - 4.0 - at.y) / (size * 1.17)) as usize;
        job.wrap = TextWrapping { max_width: width - 20.0, max_rows, ..TextWrapping::default() };
        let galley = painter.layout_job(job);
        painter.galley(at, galley.clone(), Color32::PLACEHOLDER);
        at.y += galley.size().y + 3.0;
    }
    let edge = if is_lit { (2.0, colours.accent) } else { (1.0, colours.border) };
    painter.rect_stroke(rect, 8, edge, StrokeKind::Inside);
    response.on_hover_cursor(CursorIcon::PointingHand)
}
