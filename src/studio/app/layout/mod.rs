//! Where the panes are: a tree of tiles for working, and another for presenting.

mod arrangement;
mod workbench;

pub use arrangement::Arrangement;
pub use workbench::is_pressed;

use egui::{Key, Modifiers};
use egui_tiles::{Container, Tile, Tree};

use super::panes::{self, Panes};
use crate::studio::workspace::layout::{Command, Guidance};
use crate::studio::workspace::{Action, Menu, MenuTarget, PaneId, Screen, Workspace, keyboard};

pub struct Layout {
    guide: Guidance,
    /// The panes that have been asked for since the model was opened. They have a tab even if they are not offered.
    asked_for: Vec<PaneId>,
    is_presenting: bool,
    working: Tree<PaneId>,
    presentation: Tree<PaneId>,
    /// Stands in for the others while one pane has the window to itself.
    enlarged: Option<Tree<PaneId>>,
}

impl Default for Layout {
    fn default() -> Self {
        let panes = panes::ids();
        let mut layout = Self {
            guide: Guidance::Nothing,
            asked_for: vec![],
            is_presenting: false,
            working: Arrangement::working().with_exactly(&panes).tree("working"),
            presentation: Arrangement::presentation().with_exactly(&panes).tree("presentation"),
            enlarged: None,
        };
        layout.offer_guide(Guidance::Nothing);
        layout
    }
}

impl Layout {
    /// The arrangement for working, which is the one that is saved.
    pub fn arrangement(&self) -> Arrangement {
        let tree = &self.working;
        tree.root.and_then(|root| Arrangement::of(&tree.tiles, root)).unwrap_or_else(Arrangement::working)
    }

    pub fn arrange(&mut self, saved: &Arrangement) {
        self.working = saved.migrated().with_exactly(&panes::ids()).tree("working");
        self.offer_guide(self.guide);
    }

    fn offer_guide(&mut self, guide: Guidance) {
        self.guide = guide;
        give_guide_room(&mut self.working, guide != Guidance::Nothing);
        give_guide_room(&mut self.presentation, guide == Guidance::Lesson);
    }

    /// Takes their tabs from the panes that the model has no use for, and gives them back.
    pub fn offer(&mut self, panes: &Panes, workspace: &Workspace) {
        for pane in panes.iter().filter(|pane| pane.id() != PaneId::GUIDE) {
            let has_tab = pane.is_offered(workspace) || self.asked_for.contains(&pane.id());
            give_tab(&mut self.working, pane.id(), has_tab);
            give_tab(&mut self.presentation, pane.id(), has_tab);
        }
    }

    pub fn forget_model(&mut self) {
        self.asked_for.clear();
    }

    /// The one in use.
    fn tree(&self) -> &Tree<PaneId> {
        self.enlarged.as_ref().unwrap_or(if self.is_presenting { &self.presentation } else { &self.working })
    }

    fn tree_mut(&mut self) -> &mut Tree<PaneId> {
        self.enlarged.as_mut().unwrap_or(if self.is_presenting {
            &mut self.presentation
        } else {
            &mut self.working
        })
    }

    /// The panes that are in front of their tabs.
    pub fn in_front(&self) -> Vec<PaneId> {
        let tree = self.tree();
        tree.active_tiles().iter().filter_map(|tile| tree.tiles.get_pane(tile)).copied().collect()
    }

    fn are_tabs_together(&self, a: PaneId, b: PaneId) -> bool {
        let tiles = &self.tree().tiles;
        let [a, b] = [a, b].map(|pane| tiles.parent_of(tiles.find_pane(&pane)?));
        a == b
    }

    fn reveal(&mut self, workspace: &mut Workspace, pane: PaneId) {
        workspace.layout.screen = Screen::Workbench;
        self.enlarged.take_if(|tree| tree.tiles.find_pane(&pane).is_none());
        if pane == PaneId::GUIDE {
            give_guide_room(self.tree_mut(), true);
        }
        if !self.asked_for.contains(&pane) {
            self.asked_for.push(pane);
        }
        give_tab(self.tree_mut(), pane, true);
        self.tree_mut().make_active(|_, tile| *tile == Tile::Pane(pane));
    }

    fn focus(&mut self, workspace: &mut Workspace, pane: PaneId) {
        workspace.layout.focused = pane;
        self.reveal(workspace, pane);
        workspace.ctx.memory_mut(|memory| {
            if pane == PaneId::EDITOR {
                memory.request_focus(keyboard::text_id());
            } else {
                memory.stop_text_input();
            }
        });
    }

    pub fn apply(&mut self, workspace: &mut Workspace, command: Command) {
        match command {
            Command::Reveal(pane) => self.reveal(workspace, pane),
            Command::RevealBehind(pane, front) => {
                if workspace.layout.shows(front) && self.are_tabs_together(pane, front) {
                    self.reveal(workspace, pane);
                }
            }
            Command::Focus(pane) => self.focus(workspace, pane),
            Command::Use(pane) => workspace.layout.focused = pane,
            Command::Leave(pane) => {
                leave(workspace, pane);
                workspace.ctx.memory_mut(|memory| memory.stop_text_input());
            }
            Command::OfferGuide(guide) => self.offer_guide(guide),
            Command::CloseGuide => {
                give_guide_room(self.tree_mut(), false);
                leave(workspace, PaneId::GUIDE);
            }
            Command::Show(screen) => workspace.layout.screen = screen,
            Command::Present(is_presenting) => {
                let front = [PaneId::COMPARISON, PaneId::VIEWER]
                    .into_iter()
                    .find(|pane| workspace.layout.shows(*pane));
                self.is_presenting = is_presenting;
                self.enlarged = None;
                if let Some(pane) = front {
                    self.reveal(workspace, pane);
                }
            }
            Command::Enlarge(Some(pane)) => {
                self.enlarged = Some(Tree::new_tabs(egui::Id::unique("enlarged"), vec![pane]));
                self.focus(workspace, pane);
            }
            Command::Enlarge(None) => self.enlarged = None,
            Command::Reset => {
                let guide = self.guide;
                *self = Self { is_presenting: self.is_presenting, ..Self::default() };
                self.offer_guide(guide);
                workspace.layout = Default::default();
            }
        }
        workspace.layout.is_presenting = self.is_presenting;
        workspace.layout.in_front = self.in_front();
    }

    pub fn actions(&self, panes: &Panes, workspace: &Workspace, table: &mut Vec<Action>) {
        use Key::{Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9};
        let keys = [Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9];
        for (index, pane) in panes.iter().enumerate() {
            let action =
                Action::new(Menu::View, 80, pane.title(), Command::Focus(pane.id())).submenu("Go to pane");
            table.push(match keys.get(index) {
                Some(&key) => action.key(Modifiers::COMMAND, key),
                None => action,
            });
        }
        let is_enlarged = self.enlarged.is_some();
        let enlarge = Command::Enlarge(if is_enlarged { None } else { Some(workspace.layout.focused) });
        table.push(
            Action::new(Menu::View, 80, "Enlarge the pane in use", enlarge)
                .key(Modifiers::COMMAND, Key::M)
                .checked(is_enlarged),
        );
        table.push(Action::new(Menu::View, 80, "Reset the layout", Command::Reset).at(MenuTarget::PaneTab));
    }
}

/// Gives the keyboard to the viewer, if `pane` has it.
fn leave(workspace: &mut Workspace, pane: PaneId) {
    if workspace.layout.focused == pane {
        workspace.layout.focused = PaneId::VIEWER;
    }
}

/// A group goes too if the pane is all that it has.
fn give_tab(tree: &mut Tree<PaneId>, pane: PaneId, has_tab: bool) {
    let Some(tile) = tree.tiles.find_pane(&pane).filter(|tile| tree.tiles.is_visible(*tile) != has_tab)
    else {
        return;
    };
    tree.tiles.set_visible(tile, has_tab);
    let is_alone = |group: &egui_tiles::TileId| {
        tree.tiles.get_container(*group).is_some_and(|group| group.num_children() == 1)
    };
    if let Some(group) = tree.tiles.parent_of(tile).filter(is_alone) {
        tree.tiles.set_visible(group, has_tab);
    }
}

/// A guide that shares its tabs with other panes takes no room, and stays among them.
fn give_guide_room(tree: &mut Tree<PaneId>, has_room: bool) {
    let Some(guide) = tree.tiles.find_pane(&PaneId::GUIDE) else { return };
    let Some(group) = tree.tiles.parent_of(guide) else { return };
    match tree.tiles.get_container(group) {
        Some(Container::Tabs(tabs)) if tabs.children.len() == 1 => tree.tiles.set_visible(group, has_room),
        _ => {}
    }
}
