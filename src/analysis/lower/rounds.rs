//! A cell that wakes itself with no delay, round after round, while its neighbours stay as they are.

use std::collections::BTreeMap;

use super::{LoweredRule, Lowering, Parts};
use crate::analysis::domains::Holder;
use crate::analysis::logic::Formula;

/// Some rounds of one instant.
#[derive(Clone, Copy)]
pub struct Rounds {
    /// That in each of them a rule gives a change with no delay.
    pub go_on: Formula,
    /// That they leave the cell as they found it.
    pub come_back: Formula,
}

impl Lowering<'_> {
    /// That the rule fires with no delay.
    pub fn is_immediate(&mut self, rule: &LoweredRule) -> Formula {
        let Some(delay) = rule.delay else { return Formula::FALSE };
        let is_zero = self.terms.is(delay, 0.0);
        self.terms.all([is_zero, rule.is_tried, rule.holds])
    }

    /// The first round, the first two, and so on up to `most`.
    pub fn rounds(&mut self, most: usize) -> Vec<Rounds> {
        let mut all: Vec<Rounds> = Vec::new();
        let mut start = BTreeMap::new();
        while all.len() < most {
            let (after, goes_on) = self.round();
            for holder in after.keys() {
                if !start.contains_key(holder) {
                    start.extend(self.held(*holder).map(|before| (*holder, before)));
                }
            }
            self.own.extend(after);
            let same: Vec<Formula> = start
                .iter()
                .map(|(holder, before)| self.equal_values(before, &self.own[holder].clone()))
                .collect();
            let go_on = self.terms.all([all.last().map_or(Formula::TRUE, |earlier| earlier.go_on), goes_on]);
            all.push(Rounds { go_on, come_back: self.terms.all(same) });
        }
        all
    }

    /// What the rules with no delay leave in the cell, and that one of them gives a change.
    fn round(&mut self) -> (BTreeMap<Holder, Parts>, Formula) {
        let mut after = BTreeMap::new();
        let mut changes = Vec::new();
        for rule in self.chain(self.scenario.entry).rules {
            let fires = self.is_immediate(&rule);
            if fires == Formula::FALSE {
                continue;
            }
            for write in &rule.writes {
                let Some(before) = self.held(write.holder) else { continue };
                if matches!(write.holder, Holder::Port(_)) {
                    let is_new = !self.equal_values(&before, &write.parts);
                    changes.push(self.terms.all([fires, is_new]));
                }
                let otherwise = after.remove(&write.holder).unwrap_or(before);
                after.insert(write.holder, self.choose(fires, &write.parts, &otherwise));
            }
        }
        (after, self.terms.any(changes))
    }
}
