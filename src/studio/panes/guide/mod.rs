//! The page beside a model: `MODEL.md`, or that of the sample which the model began as.

mod exercise;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::load::{LoadError, SizeHint, TextureLoadResult, TextureLoader, TexturePoll};
use egui::{
    ColorImage, Context, FontId, Id, RichText, ScrollArea, TextStyle, TextureHandle, TextureOptions, Ui,
};
use egui_commonmark::{CommonMarkCache, CommonMarkViewer};

use self::exercise::{Exercise, Home};
use crate::library::{self, Illustrated, Page, Sample, passages};
use crate::platform::Worker;
use crate::source::{Disk, Files, ReadError, locate};
use crate::studio::panes::Pane;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::document::file_name;
use crate::studio::workspace::gallery::Command;
use crate::studio::workspace::layout::{self, Guidance};
use crate::studio::workspace::{Commands, PaneId, Screen, Workspace};

/// A page is laid out whole in every frame.
const LARGEST_PAGE: u64 = 64 << 10;
const LARGEST_PICTURE: u64 = 16 << 20;

/// A page's pictures, under the names that its Markdown gives them.
type Pictures = Arc<BTreeMap<String, TextureHandle>>;

struct LoadedPage {
    title: String,
    /// Its Markdown, in pieces that may each end with an exercise.
    passages: Vec<(String, Option<Exercise>)>,
    pictures: Pictures,
}

impl LoadedPage {
    fn new(
        ctx: &Context,
        page: Page,
        home: &Home,
        read_file: impl Fn(&str) -> Result<Vec<u8>, ReadError>,
    ) -> Self {
        let Illustrated { markdown, pictures } = page.illustrate(read_file);
        let mut textures = BTreeMap::new();
        for (name, picture) in pictures {
            let size = [picture.width() as usize, picture.height() as usize];
            let pixels = ColorImage::from_rgba_unmultiplied(size, &picture);
            // Mipmaps keep thin lines whole when a picture shrinks to the width of the pane.
            let options = TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
            textures.insert(name.clone(), ctx.load_texture(name, pixels, options));
        }
        let passages = passages(&markdown).into_iter();
        let passages = passages.map(|passage| {
            (passage.markdown.into(), passage.answer.map(|answer| Exercise::new(home.clone(), answer)))
        });
        Self { title: page.title.into(), passages: passages.collect(), pictures: Arc::new(textures) }
    }

    /// The page in a file, or a page that says why the file cannot be read. `None` if there is no such file.
    fn read(ctx: &Context, path: &Path) -> Option<Self> {
        let text = match Disk.read(path, LARGEST_PAGE) {
            Ok(text) => text,
            Err(ReadError::Missing) => return None,
            Err(ReadError::TooLarge { limit }) => {
                format!("`{}` is too long for a page; the limit is {} KiB.", path.display(), limit >> 10)
                    .into()
            }
            Err(cause) => format!("Cannot read `{}`: {cause}.", path.display()).into(),
        };
        let folder = path.parent()?;
        let read_file = |name: &str| Disk::read_bytes(&locate(&Disk, folder, name), LARGEST_PICTURE);
        Some(Self::new(ctx, Page::parse(&text), &Home::Folder(folder.into()), read_file))
    }
}

#[derive(Default)]
pub struct Guide {
    /// The model whose page was looked for since the pane came into view.
    asked: Option<PathBuf>,
    own_page: Option<LoadedPage>,
    reader: Worker<Option<LoadedPage>>,
    /// The sample that the model began as, and its page.
    sample_name: Option<String>,
    sample_page: Option<LoadedPage>,
    /// Whether the first search since the model was opened has ended.
    has_looked: bool,
}

impl Pane for Guide {
    fn id(&self) -> PaneId {
        PaneId::GUIDE
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn poll(&mut self, workspace: &Workspace, out: &mut Commands) {
        poll(self, workspace, out);
    }

    fn is_busy(&self) -> bool {
        let passages = self.own_page.iter().chain(&self.sample_page).flat_map(|page| &page.passages);
        self.reader.is_busy()
            || passages.flat_map(|(_, exercise)| exercise).any(|exercise| exercise.marking.is_busy())
    }
}

fn poll(guide: &mut Guide, workspace: &Workspace, out: &mut Commands) {
    let document = &workspace.document;
    let is_wanted = !guide.has_looked || workspace.layout.shows(PaneId::GUIDE);
    let wanted = if document.is_on_disk() && is_wanted { Some(document.path()) } else { None };
    if guide.asked.as_deref() != wanted {
        guide.asked = wanted.map(PathBuf::from);
        if let Some(path) = wanted.map(|model| model.with_extension("md")) {
            let ctx = workspace.ctx.clone();
            guide.reader.start(&workspace.ctx, move |_| LoadedPage::read(&ctx, &path));
        }
    }
    if guide.sample_name != workspace.gallery.saved.sample {
        guide.sample_name = workspace.gallery.saved.sample.clone();
        let sample = guide.sample_name.as_deref().and_then(Sample::named);
        guide.sample_page = sample.map(|sample| {
            LoadedPage::new(&workspace.ctx, sample.page(), &Home::Gallery(sample), |name| {
                sample.picture(name)
            })
        });
    }
    if let Some(page) = guide.reader.poll() {
        guide.own_page = page.ok().flatten();
    }
    // The sample's page is hidden by the model's own.
    for (place, page) in guide.own_page.iter_mut().chain(&mut guide.sample_page).enumerate() {
        for exercise in page.passages.iter_mut().flat_map(|(_, exercise)| exercise) {
            exercise.marking.poll();
            if place == 0 && workspace.layout.shows(PaneId::GUIDE) {
                exercise.follow(workspace);
            }
        }
    }
    if !guide.reader.is_busy() && !std::mem::replace(&mut guide.has_looked, true) {
        offer_page(guide, workspace, out);
    }
}

/// Makes room for a newly opened model's page, and leaves no empty pane in front of another.
fn offer_page(guide: &mut Guide, workspace: &Workspace, out: &mut Commands) {
    let has_own_page = guide.own_page.is_some();
    let sample = workspace.gallery.saved.sample.as_deref().and_then(Sample::named);
    let guidance = match sample {
        _ if has_own_page => Guidance::Lesson,
        Some(sample) if sample.lesson().is_some() => Guidance::Lesson,
        Some(_) => Guidance::Page,
        None => Guidance::Nothing,
    };
    out.push(layout::Command::OfferGuide(guidance));
    if has_own_page && workspace.layout.screen == Screen::Workbench {
        out.push(layout::Command::Reveal(PaneId::GUIDE));
    } else if guidance == Guidance::Nothing {
        out.push(layout::Command::RevealBehind(PaneId::INSPECTOR, PaneId::GUIDE));
    }
}

fn draw(guide: &Guide, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let sample = workspace.gallery.saved.sample.as_deref().and_then(Sample::named);
    let Some(page) = guide.own_page.as_ref().or(guide.sample_page.as_ref()) else {
        let name = workspace.document.path().with_extension("md");
        let name = file_name(&name);
        widgets::empty(
            ui,
            &format!(
                "To give this model a page, write {name} beside it. Every model in the gallery has one."
            ),
        );
        ui.vertical_centered(|ui| {
            if ui.button("Open the gallery").clicked() {
                out.push(layout::Command::Show(Screen::Gallery));
            }
        });
        return;
    };
    let course = library::course();
    let lesson = sample.and_then(Sample::lesson);
    // A page is mostly longer than its pane, which a bar that hides would not tell.
    ui.spacing_mut().scroll = egui::style::ScrollStyle::thin();
    ScrollArea::vertical().id_salt(workspace.document.id()).auto_shrink(false).show(ui, |ui| {
        ui.set_max_width((ui.available_width() - 8.0).min(640.0));
        if let Some(lesson) = lesson {
            ui.weak(format!("Lesson {} of {}", lesson + 1, course.len()));
        }
        draw_page(ui, page, |exercise, ui| exercise.show(workspace, ui));
        ui.add_space(6.0);
        if let Some(next) = lesson.and_then(|lesson| course.get(lesson + 1))
            && widgets::primary_button(ui, "Next lesson").on_hover_text(next.page().title).clicked()
        {
            out.push(Command::Open(next));
        }
    });
}

fn draw_page(ui: &mut Ui, page: &LoadedPage, draw_exercise: impl Fn(&Exercise, &mut Ui)) {
    if !page.title.is_empty() {
        ui.label(RichText::new(&page.title).heading().strong());
    }
    PagePictures::offer(ui.ctx(), page.pictures.clone());
    for (place, (markdown, exercise)) in page.passages.iter().enumerate() {
        ui.push_id(place, |ui| {
            draw_markdown(ui, markdown);
            exercise.iter().for_each(|exercise| draw_exercise(exercise, ui));
        });
    }
}

fn draw_markdown(ui: &mut Ui, markdown: &str) {
    ui.scope(|ui| {
        let strong = theme::colours(ui).series[1];
        let line_height = ui.text_style_height(&TextStyle::Body);
        let style = ui.style_mut();
        // The typeface has no bold, so headings and strong words get a colour. egui takes it from here.
        style.visuals.widgets.active.fg_stroke.color = strong;
        style.text_styles.insert(TextStyle::Heading, FontId::proportional(15.5));
        style.interaction.selectable_labels = true;
        style.url_in_tooltip = true;
        // Rows of lists and tables are at least this high, and a button's height would misalign them.
        style.spacing.interact_size.y = line_height;
        let viewer = CommonMarkViewer::new().explicit_image_uri_scheme(true);
        viewer.show(ui, &mut CommonMarkCache::default(), markdown);
    });
}

/// Answers egui's requests for pictures with those of the page being drawn. The program has no other loader,
/// so drawing a page reads no file and never reaches the network.
struct PagePictures;

impl PagePictures {
    const ID: &str = egui::generate_loader_id!(PagePictures);

    fn offer(ctx: &Context, pictures: Pictures) {
        if !ctx.is_loader_installed(Self::ID) {
            ctx.add_texture_loader(Arc::new(Self));
        }
        ctx.data_mut(|data| data.insert_temp(Id::unique(Self::ID), pictures));
    }
}

impl TextureLoader for PagePictures {
    fn id(&self) -> &str {
        Self::ID
    }

    fn load(&self, ctx: &Context, uri: &str, _: TextureOptions, _: SizeHint) -> TextureLoadResult {
        let pictures: Pictures = ctx.data(|data| data.get_temp(Id::unique(Self::ID))).unwrap_or_default();
        // egui asks for a frame of a GIF as `NAME#FRAME`.
        let name = egui::decode_animated_image_uri(uri).map_or(uri, |(name, _)| name);
        let picture = pictures.get(uri).or(pictures.get(name)).ok_or(LoadError::NotSupported)?;
        Ok(TexturePoll::Ready { texture: picture.into() })
    }

    // The textures belong to their page, so there is nothing here to forget or to count.
    fn forget(&self, _: &str) {}

    fn forget_all(&self) {}

    fn byte_size(&self) -> usize {
        0
    }
}

#[cfg(test)]
mod tests {
    use egui_kittest::Harness;
    use egui_kittest::kittest::Queryable;
    use proptest::prelude::*;

    use super::*;

    /// A window that shows the page `a.md`, which lies beside `a.png` and `a.gif`, both of 30 by 20 pixels.
    fn showing(text: &str) -> Harness<'static> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.md"), text).unwrap();
        for name in ["a.png", "a.gif"] {
            image::RgbaImage::new(30, 20).save(folder.path().join(name)).unwrap();
        }
        let mut page = None;
        Harness::new_ui(move |ui| {
            // The button that copies a block of code takes its icon from the system's fonts, which tests lack.
            ui.ctx().set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
            let read = || LoadedPage::read(ui.ctx(), &folder.path().join("a.md")).unwrap();
            let page = page.get_or_insert_with(read);
            draw_page(ui, page, |_, _| {});
        })
    }

    #[test]
    fn a_page_shows_its_tables_and_pictures_and_names_a_missing_picture() {
        let harness = showing("|Kind|Delay|\n|-|-|\n|ant|5|\n\n![](A.PNG) ![](a.gif) ![](b.png)");
        let place = |label| harness.get_by_label(label).rect().min;
        assert!(place("Delay").x == place("5").x && place("ant").y == place("5").y);
        let pictures = harness.get_all_by_role(egui::accesskit::Role::Image);
        let sizes: Vec<_> = pictures.map(|picture| picture.rect().size()).collect();
        assert_eq!(sizes, [egui::vec2(30.0, 20.0); 2]);
        harness.get_by_label_contains("there is no such file");
    }

    #[test]
    fn a_click_on_a_web_link_asks_for_the_browser() {
        let mut harness = showing("See [the course](https://example.org/course).");
        harness.get_by_label("the course").click();
        harness.step();
        let request = egui::OutputCommand::OpenUrl(egui::OpenUrl::same_tab("https://example.org/course"));
        assert!(harness.output().platform_output.commands.contains(&request));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn any_mixture_of_markdown_is_drawn(parts in prop::collection::vec(prop::sample::select(&[
            "\n", "\n\n", "  ", "- ", "1. ", "> ", "## ", ": ", "|a|b|\n|-|-|\n", "|", "```", "`", "**", "é",
            "[", "](b)", "![](a.png)", "![](b)", "[^1]", "[^1]: ", "[x] ", "[!NOTE]", "<p>", "---",
        ][..]), 0..120)) {
            showing(&format!("# Title\n{}", parts.concat())).get_by_label("Title");
        }
    }
}
