//! Which panes there are, and where.

use std::cell::{Cell, RefCell};

use egui::{Color32, Frame, Key, Margin, Modifiers, Panel, Stroke, Ui, UiBuilder, Visuals, WidgetText};
use egui_tiles::{
    Behavior, Linear, LinearDir, ResizeState, SimplificationOptions, TabState, Tile, TileId, Tiles, Tree,
    UiResponse,
};
use serde::{Deserialize, Serialize};

use super::theme::{self, Colours};
use super::{Action, Commands, Menu, Studio, debugger, editor, gallery, problems, run, viewer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pane {
    Editor,
    Viewer,
    Inspector,
    Problems,
    Tester,
    Timeline,
    Plots,
    Events,
    Coupling,
    Guide,
    Comparison,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Screen {
    Gallery,
    Workbench,
}

pub struct Layout {
    screen: Screen,
    presenting: bool,
    focused: Cell<Pane>,
    working: RefCell<Tree<Pane>>,
    presentation: RefCell<Tree<Pane>>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            screen: Screen::Workbench,
            presenting: false,
            focused: Cell::new(Pane::Viewer),
            working: RefCell::new(working_tree()),
            presentation: RefCell::new(presentation_tree()),
        }
    }
}

fn tabs(tiles: &mut Tiles<Pane>, panes: &[Pane]) -> TileId {
    let children = panes.iter().map(|&pane| tiles.insert_pane(pane)).collect();
    tiles.insert_tab_tile(children)
}

fn split(tiles: &mut Tiles<Pane>, direction: LinearDir, parts: &[(TileId, f32)]) -> TileId {
    let mut linear = Linear::new(direction, parts.iter().map(|(tile, _)| *tile).collect());
    for &(tile, share) in parts {
        linear.shares.set_share(tile, share * parts.len() as f32);
    }
    tiles.insert_container(linear)
}

fn working_tree() -> Tree<Pane> {
    use Pane::*;
    let mut tiles = Tiles::default();
    let groups: [&[Pane]; 5] = [
        &[Editor],
        &[Problems, Tester],
        &[Viewer, Comparison],
        &[Inspector, Guide],
        &[Timeline, Plots, Events, Coupling],
    ];
    let [editor, problems, viewer, inspector, timeline] = groups.map(|panes| tabs(&mut tiles, panes));
    let left = split(&mut tiles, LinearDir::Vertical, &[(editor, 0.68), (problems, 0.32)]);
    let top = split(&mut tiles, LinearDir::Horizontal, &[(viewer, 0.64), (inspector, 0.36)]);
    let right = split(&mut tiles, LinearDir::Vertical, &[(top, 0.68), (timeline, 0.32)]);
    let root = split(&mut tiles, LinearDir::Horizontal, &[(left, 0.35), (right, 0.65)]);
    Tree::new(egui::Id::unique("working"), root, tiles)
}

fn presentation_tree() -> Tree<Pane> {
    use Pane::*;
    let mut tiles = Tiles::default();
    let left = tabs(&mut tiles, &[Viewer, Comparison, Coupling]);
    let right = tabs(&mut tiles, &[Timeline, Guide, Editor, Inspector, Plots, Events, Problems, Tester]);
    let root = split(&mut tiles, LinearDir::Horizontal, &[(left, 0.5), (right, 0.5)]);
    Tree::new(egui::Id::unique("presentation"), root, tiles)
}

impl Layout {
    pub fn screen(&self) -> Screen {
        self.screen
    }

    pub fn is_presenting(&self) -> bool {
        self.presenting
    }

    /// The pane that was last clicked.
    pub fn focused(&self) -> Pane {
        self.focused.get()
    }

    fn tree(&self) -> &RefCell<Tree<Pane>> {
        if self.presenting { &self.presentation } else { &self.working }
    }

    /// Whether `pane` is on screen. Not for use while panes are drawn.
    pub fn shows(&self, pane: Pane) -> bool {
        let tree = self.tree().borrow();
        self.screen == Screen::Workbench
            && tree.tiles.find_pane(&pane).is_some_and(|tile| tree.active_tiles().contains(&tile))
    }
}

#[derive(Clone)]
pub enum Command {
    /// Brings a pane to the front of its tabs, and leaves the keyboard where it is.
    Reveal(Pane),
    /// Reveals a pane and gives it the keyboard.
    Focus(Pane),
    Show(Screen),
    /// Large type and fewer panes.
    Present(bool),
    Reset,
}

pub fn apply(studio: &mut Studio, command: Command) {
    let layout = &mut studio.layout;
    match command {
        Command::Reveal(pane) => {
            layout.screen = Screen::Workbench;
            layout.tree().borrow_mut().make_active(|_, tile| *tile == Tile::Pane(pane));
        }
        Command::Focus(pane) => {
            layout.focused.set(pane);
            studio.apply(Command::Reveal(pane));
            studio.ctx.memory_mut(|memory| memory.stop_text_input());
        }
        Command::Show(screen) => layout.screen = screen,
        Command::Present(presenting) => {
            layout.presenting = presenting;
            studio.ctx.set_zoom_factor(if presenting { 1.4 } else { 1.0 });
        }
        Command::Reset => *layout = Layout { presenting: layout.presenting, ..Layout::default() },
    }
}

pub fn actions(_studio: &Studio, table: &mut Vec<Action>) {
    use Key::{Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9};
    let keys = [Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9];
    for (index, pane) in Pane::ALL.into_iter().enumerate() {
        let action = Action::new(Menu::View, 80, pane.title(), Command::Focus(pane)).submenu("Go to pane");
        table.push(match keys.get(index) {
            Some(&key) => action.key(Modifiers::COMMAND, key),
            None => action,
        });
    }
    table.push(Action::new(Menu::View, 80, "Reset the layout", Command::Reset));
}

impl Pane {
    const ALL: [Self; 11] = {
        use Pane::*;
        [Editor, Viewer, Inspector, Problems, Tester, Timeline, Plots, Events, Coupling, Guide, Comparison]
    };

    fn title(self) -> String {
        if self == Self::Tester { "Rule tester".into() } else { format!("{self:?}") }
    }

    fn drawing(self) -> fn(&Studio, &mut Ui, &mut Commands) {
        match self {
            Self::Editor => editor::pane,
            Self::Viewer => viewer::pane,
            Self::Inspector => debugger::inspector_pane,
            Self::Problems => problems::problems_pane,
            Self::Tester => problems::tester_pane,
            Self::Timeline => debugger::timeline_pane,
            Self::Plots => debugger::plots_pane,
            Self::Events => debugger::events_pane,
            Self::Coupling => debugger::coupling_pane,
            Self::Guide => gallery::guide_pane,
            Self::Comparison => gallery::comparison_pane,
        }
    }
}

pub fn workbench(studio: &Studio, ui: &mut Ui, out: &mut Commands) {
    let colours = theme::colours(ui);
    let strip = Frame::new().fill(colours.pane).inner_margin(Margin::symmetric(8, 5));
    Panel::bottom("transport").frame(strip).show(ui, |ui| run::transport_bar(studio, ui, out));
    Frame::new().inner_margin(Margin { left: 4, right: 4, top: 0, bottom: 4 }).show(ui, |ui| {
        studio.layout.tree().borrow_mut().ui(&mut Panes { studio, out, colours }, ui);
    });
}

struct Panes<'a> {
    studio: &'a Studio,
    out: &'a mut Commands,
    colours: &'static Colours,
}

impl Behavior<Pane> for Panes<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        let rect = ui.max_rect();
        ui.painter().rect_filled(rect, egui::CornerRadius { nw: 0, ne: 6, sw: 6, se: 6 }, self.colours.pane);
        if ui.rect_contains_pointer(rect) && ui.input(|input| input.pointer.any_pressed()) {
            self.studio.layout.focused.set(*pane);
        }
        let mut inside = ui.new_child(UiBuilder::new().id_salt(*pane).max_rect(rect.shrink(6.0)));
        inside.shrink_clip_rect(rect);
        pane.drawing()(self.studio, &mut inside, self.out);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        match (pane, problems::count(self.studio)) {
            (Pane::Problems, count @ 1..) => format!("Problems ({count})").into(),
            _ => pane.title().into(),
        }
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions { all_panes_must_have_tabs: true, ..Default::default() }
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        4.0
    }

    fn min_size(&self) -> f32 {
        60.0
    }

    fn resize_stroke(&self, _: &egui::Style, state: ResizeState) -> Stroke {
        if state == ResizeState::Idle { Stroke::NONE } else { Stroke::new(2.0, self.colours.accent) }
    }

    fn tab_bar_color(&self, _: &Visuals) -> Color32 {
        self.colours.backdrop
    }

    fn tab_bar_hline_stroke(&self, _: &Visuals) -> Stroke {
        Stroke::NONE
    }

    fn tab_bg_color(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, state: &TabState) -> Color32 {
        if state.active { self.colours.pane } else { Color32::TRANSPARENT }
    }

    fn tab_outline_stroke(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, _: &TabState) -> Stroke {
        Stroke::NONE
    }

    fn tab_text_color(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, state: &TabState) -> Color32 {
        if state.active { self.colours.text } else { self.colours.weak }
    }
}
