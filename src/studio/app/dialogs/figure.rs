//! The dialog that shows a figure as it will be, and asks for its size.

use std::sync::Arc;

use crate::render::Picture;
use egui::{
    Align, ComboBox, DragValue, Layout, Rect, Sense, StrokeKind, TextEdit, TextureHandle, Ui, Vec2, vec2,
};

use crate::figure::{Format, Size};
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::figures::{self, Command, PREVIEW, Request};
use crate::studio::workspace::{Commands, Workspace};

const SIZES: [(&str, u32, u32); 5] = [
    ("Usual", 1800, 1200),
    ("Square", 1500, 1500),
    ("Wide", 2400, 900),
    ("Slide", 1920, 1080),
    ("Web page", 900, 600),
];

pub fn dialog(workspace: &Workspace, request: &Request, out: &mut Commands) {
    let mut choices = request.choices.clone();
    let is_dismissed = widgets::modal(&workspace.ctx, "Export a figure", PREVIEW[0], |ui| {
        preview(workspace, choices.size, ui);
        ui.add_space(4.0);
        ui.horizontal(|ui| size(&mut choices.size, ui));
        if let Some(times) = &mut choices.times {
            ui.horizontal(|ui| {
                let label = ui.label("Times");
                ui.add(TextEdit::singleline(times).hint_text("0, 500ms, 2s").desired_width(f32::INFINITY))
                    .labelled_by(label.id);
            });
        }
        ui.add_space(4.0);
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let times = request.times();
            ui.add_enabled_ui(times.is_ok(), |ui| {
                if widgets::primary_button(ui, "Save as SVG…").clicked() {
                    out.push(Command::Save(Format::Svg));
                }
                if ui.button("Save as PNG…").clicked() {
                    out.push(Command::Save(Format::Png));
                }
            });
            if ui.button("Cancel").clicked() {
                out.push(Command::Close);
            }
            if let Err(cause) = times {
                ui.add(egui::Label::new(widgets::prose(ui, &cause, theme::colours(ui).error)).truncate());
            }
        });
    });
    if is_dismissed {
        out.push(Command::Close);
    } else if choices != request.choices {
        out.push(Command::Choose(choices));
    }
}

fn preview(workspace: &Workspace, size: Size, ui: &mut Ui) {
    let height = PREVIEW[1].min(ui.ctx().content_rect().height() - 210.0).max(60.0);
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let texture = workspace.figures.preview.as_ref().map(|picture| texture_of(picture, ui.ctx()));
    let texture = texture.as_ref();
    let extent = texture.map_or(vec2(size.width as f32, size.height as f32), |texture| texture.size_vec2());
    let rect = Rect::from_center_size(room.center(), extent * (room.size() / extent).min_elem());
    ui.painter().rect(rect, 0, egui::Color32::WHITE, (1.0, theme::colours(ui).border), StrokeKind::Outside);
    if let Some(texture) = texture {
        egui::Image::new(texture).paint_at(ui, rect);
    }
    if figures::is_busy(workspace) {
        egui::Spinner::new()
            .paint_at(ui, Rect::from_min_size(rect.min + Vec2::splat(6.0), Vec2::splat(16.0)));
    }
}

/// The last one is kept in egui's memory.
fn texture_of(picture: &Arc<Picture>, ctx: &egui::Context) -> TextureHandle {
    let id = egui::Id::unique("figure");
    let kept: Option<(Arc<Picture>, TextureHandle)> = ctx.data(|data| data.get_temp(id));
    if let Some((_, texture)) = kept.filter(|(kept, _)| Arc::ptr_eq(kept, picture)) {
        return texture;
    }
    let image = egui::ColorImage::from_rgba_unmultiplied(picture.size, picture.bytes());
    let texture = ctx.load_texture("figure", image, Default::default());
    ctx.data_mut(|data| data.insert_temp(id, (picture.clone(), texture.clone())));
    texture
}

fn size(size: &mut Size, ui: &mut Ui) {
    let label = ui.label("Size");
    let known = SIZES.map(|(title, width, height)| (title, Size { width, height }));
    let title = known.iter().find(|(_, known)| known == size).map_or("Other", |(title, _)| title);
    let list = ComboBox::from_id_salt("size").selected_text(title).show_ui(ui, |ui| {
        for (title, known) in known {
            ui.selectable_value(size, known, title);
        }
    });
    list.response.labelled_by(label.id);
    for (side, name, after) in [(&mut size.width, "Width", "×"), (&mut size.height, "Height", "pixels")] {
        widgets::labelled(
            ui.add(DragValue::new(side).range(Size::SIDES).speed(10).update_while_editing(false)),
            name,
        );
        ui.label(after);
    }
}
