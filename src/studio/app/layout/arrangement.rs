//! Where the panes are, in a form of our own that can be saved.

use egui_tiles::{Container, Linear, LinearDir, Tile, TileId, Tiles, Tree};
use serde::{Deserialize, Serialize};

use crate::studio::panes::{coupling, events, plots, tester};
use crate::studio::workspace::PaneId;

/// The numbers are shares of the width or height.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Arrangement {
    Pane(#[serde(with = "pane_name")] PaneId),
    Tabs(Vec<Self>),
    Row(Vec<(f32, Self)>),
    Column(Vec<(f32, Self)>),
}

impl Arrangement {
    fn tabs(panes: &[PaneId]) -> Self {
        Self::Tabs(panes.iter().copied().map(Self::Pane).collect())
    }

    pub fn working() -> Self {
        Self::around(
            &[PaneId::EXPERIMENTS],
            vec![
                (46.0, Self::tabs(&[PaneId::VIEWER, PaneId::COMPARISON])),
                (24.0, Self::tabs(&[PaneId::INSPECTOR])),
                (30.0, Self::tabs(&[PaneId::GUIDE])),
            ],
        )
    }

    /// The text to the left of a row of panes, and below that the timeline with `more` among its tabs.
    fn around(more: &[PaneId], row: Vec<(f32, Self)>) -> Self {
        let text = Self::Column(vec![
            (70.0, Self::tabs(&[PaneId::EDITOR])),
            (30.0, Self::tabs(&[PaneId::PROBLEMS, tester::ID])),
        ]);
        let run = Self::Column(vec![
            (66.0, Self::Row(row)),
            (34.0, Self::tabs(&[&[PaneId::TIMELINE, plots::ID, events::ID, coupling::ID], more].concat())),
        ]);
        Self::Row(vec![(33.0, text), (67.0, run)])
    }

    pub fn presentation() -> Self {
        let cells = Self::Column(vec![
            (58.0, Self::tabs(&[PaneId::VIEWER, PaneId::COMPARISON, PaneId::PROBLEMS, tester::ID])),
            (42.0, Self::tabs(&[PaneId::GUIDE])),
        ]);
        Self::Row(vec![
            (47.0, cells),
            (
                53.0,
                Self::tabs(&[
                    PaneId::TIMELINE,
                    PaneId::EDITOR,
                    PaneId::INSPECTOR,
                    plots::ID,
                    events::ID,
                    coupling::ID,
                    PaneId::EXPERIMENTS,
                ]),
            ),
        ])
    }

    /// The first release saved its own arrangement too, with the guide behind the inspector. Whoever never changed
    /// that gets today's; any other is the user's, and stays.
    pub fn migrated(&self) -> Self {
        let first = Self::around(
            &[],
            vec![
                (66.0, Self::tabs(&[PaneId::VIEWER, PaneId::COMPARISON])),
                (34.0, Self::tabs(&[PaneId::INSPECTOR, PaneId::GUIDE])),
            ],
        );
        if *self == first { Self::working() } else { self.clone() }
    }

    /// The same arrangement with each of `panes` once and no other, which one saved by another release may not have.
    ///
    /// A pane that is missing gets a tab beside one that it usually shares its tabs with, or else beside the viewer.
    pub fn with_exactly(&self, panes: &[PaneId]) -> Self {
        let mut missing = panes.to_vec();
        let Some(mut kept) = self.keeping(&mut missing) else { return Self::tabs(panes) };
        for pane in missing {
            let mut hosts = Self::working().tabs_around(pane);
            hosts.push(PaneId::VIEWER);
            hosts.extend(panes);
            for host in hosts {
                if kept.add_tab(host, pane) {
                    break;
                }
            }
        }
        kept
    }

    /// Keeps the first place of each pane in `wanted`, and takes that pane off the list. `None` if nothing is left.
    fn keeping(&self, wanted: &mut Vec<PaneId>) -> Option<Self> {
        let mut keep = |parts: &[(f32, Self)]| -> Vec<_> {
            parts.iter().filter_map(|(share, part)| Some((*share, part.keeping(wanted)?))).collect()
        };
        let kept = match self {
            Self::Row(parts) => Self::Row(keep(parts)),
            Self::Column(parts) => Self::Column(keep(parts)),
            Self::Tabs(tabs) => Self::Tabs(tabs.iter().filter_map(|tab| tab.keeping(wanted)).collect()),
            Self::Pane(pane) => Self::Pane(wanted.remove(wanted.iter().position(|other| other == pane)?)),
        };
        match &kept {
            Self::Tabs(tabs) if tabs.is_empty() => None,
            Self::Row(parts) | Self::Column(parts) if parts.is_empty() => None,
            _ => Some(kept),
        }
    }

    /// The panes in the group of tabs that holds `pane`.
    fn tabs_around(&self, pane: PaneId) -> Vec<PaneId> {
        match self {
            Self::Tabs(tabs) if tabs.contains(&Self::Pane(pane)) => tabs
                .iter()
                .filter_map(|tab| if let Self::Pane(pane) = tab { Some(*pane) } else { None })
                .collect(),
            Self::Row(parts) | Self::Column(parts) => {
                parts.iter().flat_map(|(_, part)| part.tabs_around(pane)).collect()
            }
            Self::Pane(_) | Self::Tabs(_) => vec![],
        }
    }

    /// Makes `pane` the last tab of `host`'s group. Returns whether `host` was found.
    fn add_tab(&mut self, host: PaneId, pane: PaneId) -> bool {
        match self {
            Self::Pane(only) if *only == host => *self = Self::tabs(&[host, pane]),
            Self::Pane(_) => return false,
            Self::Tabs(tabs) if tabs.contains(&Self::Pane(host)) => tabs.push(Self::Pane(pane)),
            Self::Tabs(tabs) => return tabs.iter_mut().any(|tab| tab.add_tab(host, pane)),
            Self::Row(parts) | Self::Column(parts) => {
                return parts.iter_mut().any(|(_, part)| part.add_tab(host, pane));
            }
        }
        true
    }

    pub fn tree(&self, name: &str) -> Tree<PaneId> {
        let mut tiles = Tiles::default();
        let root = self.insert(&mut tiles);
        Tree::new(egui::Id::unique(name), root, tiles)
    }

    fn insert(&self, tiles: &mut Tiles<PaneId>) -> TileId {
        let (direction, parts) = match self {
            Self::Pane(pane) => return tiles.insert_pane(*pane),
            Self::Tabs(tabs) => {
                let children = tabs.iter().map(|tab| tab.insert(tiles)).collect();
                return tiles.insert_tab_tile(children);
            }
            Self::Row(parts) => (LinearDir::Horizontal, parts),
            Self::Column(parts) => (LinearDir::Vertical, parts),
        };
        let mut linear = Linear::new(direction, vec![]);
        for (percent, part) in parts {
            let child = part.insert(tiles);
            linear.add_child(child);
            // A pane that is dropped beside these gets a share of 1.
            let percent = if percent.is_finite() { percent.clamp(1.0, 100.0) } else { 50.0 };
            linear.shares.set_share(child, percent / 100.0 * parts.len() as f32);
        }
        tiles.insert_container(linear)
    }

    pub fn of(tiles: &Tiles<PaneId>, tile: TileId) -> Option<Self> {
        let container = match tiles.get(tile)? {
            Tile::Pane(pane) => return Some(Self::Pane(*pane)),
            Tile::Container(container) => container,
        };
        let share =
            |child| if let Container::Linear(linear) = container { linear.shares[child] } else { 1.0 };
        let total: f32 = container.children().map(|&child| share(child)).sum();
        let parts = container
            .children()
            .filter_map(|&child| Some(((100.0 * share(child) / total).round(), Self::of(tiles, child)?)));
        Some(match container {
            Container::Tabs(_) => Self::Tabs(parts.map(|(_, part)| part).collect()),
            Container::Linear(linear) if linear.dir == LinearDir::Vertical => Self::Column(parts.collect()),
            _ => Self::Row(parts.collect()),
        })
    }
}

/// A pane's name is written bare, like the variant of an enum: `Pane(Editor)`.
mod pane_name {
    use serde::de::{DeserializeSeed, EnumAccess, Error, VariantAccess, Visitor};
    use serde::{Deserializer, Serializer};

    use crate::studio::app::panes;
    use crate::studio::workspace::PaneId;

    /// Stands for any pane that this release lacks.
    const UNKNOWN: PaneId = PaneId("Unknown");

    pub fn serialize<S: Serializer>(pane: &PaneId, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit_variant("Pane", 0, pane.0)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PaneId, D::Error> {
        deserializer.deserialize_enum("Pane", &[], Name)
    }

    struct Name;

    impl<'de> Visitor<'de> for Name {
        type Value = PaneId;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("the name of a pane")
        }

        fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<PaneId, A::Error> {
            let (pane, variant) = data.variant_seed(self)?;
            variant.unit_variant()?;
            Ok(pane)
        }

        fn visit_str<E: Error>(self, name: &str) -> Result<PaneId, E> {
            Ok(panes::ids().into_iter().find(|pane| pane.0 == name).unwrap_or(UNKNOWN))
        }
    }

    impl<'de> DeserializeSeed<'de> for Name {
        type Value = PaneId;

        fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<PaneId, D::Error> {
            deserializer.deserialize_identifier(self)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::studio::app::panes;
    use crate::studio::testing::{Driver, LIFE};

    #[test]
    fn an_arrangement_survives_a_round_trip() {
        for arrangement in [Arrangement::working(), Arrangement::presentation()] {
            let tree = arrangement.tree("test");
            assert_eq!(Arrangement::of(&tree.tiles, tree.root.unwrap()).as_ref(), Some(&arrangement));
            assert_eq!(ron::from_str(&ron::to_string(&arrangement).unwrap()), Ok(arrangement));
        }
    }

    #[test]
    fn a_new_pane_gets_a_tab_and_moves_no_other() {
        let mut ids = panes::ids();
        ids.push(PaneId("Histogram"));
        let before = ron::to_string(&Arrangement::working().with_exactly(&panes::ids())).unwrap();
        let after = ron::to_string(&Arrangement::working().with_exactly(&ids)).unwrap();
        assert!(after.contains("Pane(Histogram)"));
        assert_eq!(after.replace(",Pane(Histogram)", ""), before);
    }

    #[test]
    fn a_saved_layout_that_lacks_a_pane_or_names_an_unknown_one_keeps_its_arrangement() {
        let text =
            "Tabs([Pane(Editor), Pane(Problems), Pane(Tester), Pane(Guide), Pane(Inspector), Pane(Editor)])";
        let run = "Tabs([Pane(Timeline), Pane(Histogram), Pane(Events)])";
        let cells = "Tabs([Pane(Viewer)])";
        let saved = format!(
            "(version: 1, zoom_percent: 110, panes: Row([(20.0, {cells}), (30.0, {run}), (50.0, {text}), (10.0, Tabs([Pane(Notes)]))]))"
        );
        let driver = Driver::with_files(&[("a.ma", LIFE), (".settings/settings.ron", &saved)]);
        let Arrangement::Row(parts) = driver.studio().layout.arrangement() else { panic!("it is no row") };
        let shares: Vec<f32> = parts.iter().map(|(share, _)| *share).collect();
        assert_eq!(shares, [20.0, 30.0, 50.0]);
        assert!(parts[0].1.tabs_around(PaneId::VIEWER).contains(&PaneId::COMPARISON));
        assert_eq!(
            parts[1].1,
            Arrangement::tabs(&[PaneId::TIMELINE, events::ID, plots::ID, coupling::ID, PaneId::EXPERIMENTS])
        );
        assert_eq!(parts[2].1.tabs_around(PaneId::EDITOR).len(), 5);
        assert_eq!(driver.studio().window.zoom_percent, 110);
    }

    #[test]
    fn a_saved_layout_with_no_known_pane_still_gives_every_pane() {
        let empty: Arrangement = ron::from_str("Row([(50.0, Tabs([])), (50.0, Pane(Notes))])").unwrap();
        assert_eq!(empty.with_exactly(&panes::ids()), Arrangement::tabs(&panes::ids()));
    }
}
