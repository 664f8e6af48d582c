//! The help window. Its pages are made from the tables that the program itself works from.

use egui::{Context, RichText, ScrollArea, TextEdit, Ui, Window, vec2};

use super::window;
use crate::model::{KEYS, Place};
use crate::rules::{BUILTINS, Builtin, Meaning};
use crate::studio::NAME;
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::vocabulary::{DIRECTIVES, KEYWORDS};
use crate::studio::workspace::{Action, Commands};

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Language,
    Keys,
    About,
}

impl Page {
    pub fn title(self) -> &'static str {
        match self {
            Self::Language => "Language reference",
            Self::Keys => "Keyboard shortcuts",
            Self::About => "About",
        }
    }
}

pub struct Help {
    page: Page,
    search: String,
    is_new: bool,
}

impl Help {
    pub fn new(page: Page) -> Self {
        Self { page, search: String::new(), is_new: true }
    }
}

/// A heading, a term and what it means.
type Entry = (String, String, String);

fn language() -> Vec<Entry> {
    let clauses = KEYS.iter().map(|key| {
        let heading = match key.place {
            Place::Coupled | Place::Composite => "Coupled models",
            Place::Space => "Cell spaces",
            Place::Anywhere => "Any section",
            Place::Rules => "Rules",
            Place::Behaviour => "Atomic models",
            Place::Atomic => "Built-in atomic models",
        };
        (heading, format!("{} : {}", key.name, key.example), key.help)
    });
    let words = KEYWORDS
        .iter()
        .filter(|word| word.key == "rule")
        .map(|word| ("Words in rules", word.name.to_string(), word.help));
    let directives = DIRECTIVES.iter().map(|word| ("Macros", word.name.to_string(), word.help));
    let (constants, functions): (Vec<&Builtin>, Vec<_>) =
        BUILTINS.iter().partition(|known| matches!(known.meaning, Meaning::Constant(_)));
    let builtins =
        [("Functions", functions), ("Constants", constants)].into_iter().flat_map(|(heading, builtins)| {
            builtins.into_iter().map(move |known| (heading, known.signature.to_string(), known.help))
        });
    let totals = crate::rules::TotalKind::ALL
        .map(|total| ("Totals, in measures", total.signature().to_string(), total.help()));
    let of_atomics = crate::rules::ATOMIC_WORDS
        .iter()
        .map(|word| ("Words in atomic models", word.signature.to_string(), word.help));
    let sums = crate::rules::SUM_WORDS
        .map(|(signature, help)| ("Sums over neighbours", signature.to_string(), help));
    let all =
        clauses.chain(words).chain(sums).chain(of_atomics).chain(totals).chain(directives).chain(builtins);
    all.map(|(heading, term, help)| (heading.into(), term, help.into())).collect()
}

fn keys(table: &[Action], ctx: &Context) -> Vec<Entry> {
    let entry = |action: &Action| {
        let mut keys = widgets::keys_text(ctx, action.shortcut?);
        if let Some(chord) = action.chord {
            keys += &format!(", {}", widgets::keys_text(ctx, chord));
        }
        Some((action.menu.title(), keys, action.full_title()))
    };
    let in_text = [
        ("Tab, Shift+Tab", "Indent or outdent; Tab also takes a completion"),
        ("Escape", "Close the completions or the find bar, or drop the selection"),
        ("Ctrl+2", "Leave the editor for the viewer"),
        ("Ctrl+click", "Go to the section or macro"),
    ];
    let in_text = in_text.map(|(keys, meaning)| ("In the editor".into(), keys.into(), meaning.into()));
    table.iter().filter_map(entry).chain(in_text).collect()
}

pub fn show(help: &mut Help, table: &[Action], ctx: &Context, out: &mut Commands) {
    let mut is_open = true;
    let screen = ctx.content_rect();
    let size = vec2(620.0, 480.0).min(screen.size() - vec2(60.0, 110.0));
    let frame = Window::new("Help").id(egui::Id::unique("help")).collapsible(false).open(&mut is_open);
    frame.default_size(size).default_pos(screen.center() - size / 2.0 - vec2(12.0, 24.0)).show(ctx, |ui| {
        ui.horizontal(|ui| {
            for page in [Page::Language, Page::Keys, Page::About] {
                if ui.selectable_label(help.page == page, page.title()).clicked() {
                    out.push(window::Command::ShowHelp(Some(page)));
                }
            }
            if help.page != Page::About {
                let search = &mut help.search;
                let field = widgets::labelled(
                    ui.add(TextEdit::singleline(search).hint_text("Search").desired_width(f32::INFINITY)),
                    "Search the help",
                );
                if !ui.is_sizing_pass() && std::mem::take(&mut help.is_new) {
                    field.request_focus();
                }
            }
        });
        ui.separator();
        ScrollArea::vertical().id_salt(help.page.title()).auto_shrink(false).show(ui, |ui| match help.page {
            Page::Language => list(ui, language(), &help.search),
            Page::Keys => list(ui, keys(table, ctx), &help.search),
            Page::About => about(ui),
        });
    });
    if widgets::is_dismissed(ctx, is_open) {
        out.push(window::Command::ShowHelp(None));
    }
}

fn list(ui: &mut Ui, mut entries: Vec<Entry>, search: &str) {
    let search = search.trim().to_lowercase();
    entries.retain(|(_, term, meaning)| format!("{term} {meaning}").to_lowercase().contains(&search));
    if entries.is_empty() {
        widgets::empty(ui, "Nothing here has those letters. Try fewer.");
    }
    let term_width = ui.available_width() * 0.38;
    for group in entries.chunk_by(|a, b| a.0 == b.0) {
        ui.add_space(6.0);
        ui.label(RichText::new(&group[0].0).size(15.5).strong());
        for (_, term, meaning) in group {
            ui.horizontal_top(|ui| {
                ui.vertical(|ui| {
                    ui.set_width(term_width);
                    ui.label(RichText::new(term).monospace().color(theme::colours(ui).accent));
                });
                ui.vertical(|ui| ui.label(meaning));
            });
        }
    }
}

fn about(ui: &mut Ui) {
    ui.vertical_centered(|ui| {
        ui.add_space(40.0);
        ui.heading(format!("{NAME} {}", env!("CARGO_PKG_VERSION")));
        ui.add_space(6.0);
        ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
        ui.weak(concat!("Free software under the ", env!("CARGO_PKG_LICENSE"), " licence."));
    });
}
