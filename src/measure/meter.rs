//! Totals that are kept from one reading to the next.

use std::sync::Arc;

use super::blocks::ByBlocks;
use super::census::{Census, Terms};
use super::stale::Changes;
use super::{Gauge, Scene};
use crate::model::Channel;
use crate::rules::{Read, Total};

/// It must be told of every change. It keeps nothing for a total until that is first read.
#[derive(Default)]
pub struct Meter {
    kept: Vec<Kept>,
    /// Each with its space and its column.
    censuses: Vec<(usize, Channel, Census)>,
}

struct Kept {
    space: usize,
    total: Arc<Total>,
    way: Way,
}

enum Way {
    /// With an index into the censuses.
    Census(usize, Terms),
    Blocks(Box<ByBlocks>),
}

impl Meter {
    #[inline]
    pub fn is_in_use(&self) -> bool {
        !self.kept.is_empty()
    }

    pub fn note(&mut self, space: usize, changes: &Changes) {
        for (_, _, census) in self.censuses.iter_mut().filter(|(of, ..)| *of == space) {
            census.stale.note(changes);
        }
        for kept in self.kept.iter_mut().filter(|kept| kept.space == space) {
            if let Way::Blocks(blocks) = &mut kept.way {
                blocks.stale.note(changes);
            }
        }
    }

    /// How many totals are served by a census, and how many block by block.
    #[cfg(test)]
    pub fn ways(&self) -> [usize; 2] {
        let by_census = self.kept.iter().filter(|kept| matches!(kept.way, Way::Census(..))).count();
        [by_census, self.kept.len() - by_census]
    }

    fn keep(&mut self, scene: Scene, space: usize, total: &Arc<Total>) -> usize {
        // A formula that was only tried out is gone by now.
        self.kept.retain(|kept| Arc::strong_count(&kept.total) > 1);
        let way = match Census::read_of(total) {
            Some(read) => Way::Census(self.census_of(scene, space, read), Terms::default()),
            None => Way::Blocks(ByBlocks::new(&scene.model.spaces[space], total).into()),
        };
        self.kept.push(Kept { space, total: total.clone(), way });
        self.kept.len() - 1
    }

    fn census_of(&mut self, scene: Scene, space: usize, read: &Read) -> usize {
        let channel = Channel::of(read);
        self.censuses.iter().position(|known| (known.0, known.1) == (space, channel)).unwrap_or_else(|| {
            self.censuses.push((space, channel, Census::new(&scene.model.spaces[space], read)));
            self.censuses.len() - 1
        })
    }
}

impl Gauge for Meter {
    fn total(&mut self, scene: Scene, space: usize, total: &Arc<Total>) -> f64 {
        let known = self.kept.iter().position(|kept| Arc::ptr_eq(&kept.total, total));
        let index = known.unwrap_or_else(|| self.keep(scene, space, total));
        let way = &mut self.kept[index].way;
        loop {
            match way {
                Way::Blocks(blocks) => return blocks.total(scene, space, total),
                Way::Census(census, terms) => {
                    let (_, channel, census) = &mut self.censuses[*census];
                    let column = (scene.column)(space, *channel);
                    if let Some(dictionary) = column.dictionary() {
                        terms.extend(total, dictionary, scene.tolerance);
                        if terms.are_exact(total.kind) {
                            return terms.total(total.kind, census.counts(column, dictionary.len()));
                        }
                    }
                    *way = Way::Blocks(ByBlocks::new(&scene.model.spaces[space], total).into());
                }
            }
        }
    }
}
